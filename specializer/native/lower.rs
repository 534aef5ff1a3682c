//! Expressions and tests as Cranelift instructions. Each is emitted where it is first needed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, TrapCode, Value, types};

use super::abi::{self, Helper};
use super::emit::Emitter;
use super::layout::{self, ANSWERS, CAPACITY, LENGTH, ROWS, STATUSES};
use crate::kernel::devices::Stream;
use crate::kernel::node::{PoolId, TYPE_BIAS, TYPE_SHIFT, Type};
use crate::specializer::expr::{Expr, Id, Operator, Test};
use crate::specializer::range::Range;
use crate::specializer::storage::{LAST_LOST, STATUS};
use crate::specializer::words::{OPERANDS, STREAM_END, TEXT_END, UNREAD};

const WORD: i64 = size_of::<i64>() as i64;

impl Emitter<'_> {
    /// A value that takes no load to get.
    pub fn at_hand(&mut self, id: Id) -> Option<Value> {
        match self.known.facts.node(&self.library.exprs, id) {
            Some(node) => Some(self.constant(node.0)),
            None => self.known.values.get(&id).copied(),
        }
    }

    pub fn value(&mut self, id: Id) -> Value {
        if let Some(value) = self.at_hand(id) {
            return value;
        }
        let value = match self.library.exprs[id] {
            Expr::Const(node) => self.constant(node.0),
            Expr::Load { origin, pool, slot } => {
                let (address, offset) = self.address(origin, pool, slot);
                self.builder.ins().load(types::I64, MemFlagsData::trusted(), address, offset)
            }
            Expr::Saved(word) => self.word(word),
            Expr::Result => self.word(OPERANDS),
            Expr::TypeOf(node) => {
                let node = self.value(node);
                let biased = self.builder.ins().iadd_imm_s(node, TYPE_BIAS);
                let number = self.builder.ins().ushr_imm_u(biased, i64::from(TYPE_SHIFT));
                self.builder.ins().iadd_imm_s(number, Type(0).node().0)
            }
            Expr::Arithmetic(operator, left, right) => self.arithmetic(operator, left, right),
            Expr::Sign(number) => {
                let number = self.value(number);
                let (least, greatest) = (self.constant(-1), self.constant(1));
                let raised = self.builder.ins().smax(number, least);
                self.builder.ins().smin(raised, greatest)
            }
            Expr::Fresh(pool, earlier) => {
                let length = self.pool_word(pool, LENGTH);
                self.builder.ins().iadd_imm_s(length, pool.node(earlier).0)
            }
            Expr::Room(pool) => {
                let (capacity, length) =
                    (self.pool_word(pool, CAPACITY), self.pool_word(pool, LENGTH));
                self.builder.ins().isub(capacity, length)
            }
            Expr::Unread(stream) => self.unread(stream),
            Expr::Ahead(stream, earlier) => self.ahead(stream, earlier),
            Expr::Position => {
                let (end, unread) = (self.word(TEXT_END), self.unread(Stream::Text));
                self.builder.ins().isub(end, unread)
            }
            Expr::Slot(..) | Expr::Definition(..) | Expr::SingledOut(..) => self.ask_kernel(id),
            Expr::Named(_, _, letters) => {
                self.pass(&[letters]);
                self.call_with(abi::compute, id.0.into())
            }
        };
        self.known.facts.remember(&self.library.exprs, id);
        self.known.values.insert(id, value);
        value
    }

    fn arithmetic(&mut self, operator: Operator, left: Id, right: Id) -> Value {
        let constant = self.library.exprs.constant(right).map(|node| node.0);
        let (left, right) = (self.value(left), self.value(right));
        match (operator, constant) {
            (Operator::Add, _) => self.builder.ins().iadd(left, right),
            (Operator::Subtract, _) => self.builder.ins().isub(left, right),
            (Operator::Multiply, Some(factor)) => self.times(left, factor),
            (Operator::Multiply, None) => self.builder.ins().imul(left, right),
            (Operator::MultiplyWide, _) => {
                let (product, overflowed) = self.builder.ins().smul_overflow(left, right);
                let beyond = self.constant(i64::MAX);
                self.builder.ins().select(overflowed, beyond, product)
            }
            (Operator::UnsignedRemainder, Some(divisor)) if divisor.count_ones() == 1 => {
                self.builder.ins().band_imm_u(left, divisor - 1)
            }
            (Operator::UnsignedQuotient, Some(divisor)) => self.over(left, divisor),
            (Operator::Quotient, Some(divisor @ 1..)) => self.signed_over(left, divisor),
            (Operator::UnsignedRemainder | Operator::Remainder, Some(divisor @ 1..)) => {
                let quotient = match operator {
                    Operator::Remainder => self.signed_over(left, divisor),
                    _ => self.over(left, divisor),
                };
                let multiple = self.times(quotient, divisor);
                self.builder.ins().isub(left, multiple)
            }
            (Operator::UnsignedQuotient, None) => self.builder.ins().udiv(left, right),
            (Operator::UnsignedRemainder, _) => self.builder.ins().urem(left, right),
            (Operator::Quotient, _) => self.builder.ins().sdiv(left, right),
            (Operator::Remainder, _) => self.builder.ins().srem(left, right),
        }
    }

    fn times(&mut self, value: Value, factor: i64) -> Value {
        match factor {
            1 => value,
            2 => self.builder.ins().iadd(value, value),
            3 | 5 | 9 => {
                let shifted = self.builder.ins().ishl_imm_u(value, i64::from((factor - 1).ilog2()));
                self.builder.ins().iadd(value, shifted)
            }
            4.. if factor.count_ones() == 1 => {
                self.builder.ins().ishl_imm_u(value, i64::from(factor.ilog2()))
            }
            _ => self.builder.ins().imul_imm_s(value, factor),
        }
    }

    /// Divides a value that is not negative by a positive constant, as a multiplication by its
    /// reciprocal. That is rounded up to 64 bits, which is exact for dividends of up to 63.
    fn over(&mut self, dividend: Value, divisor: i64) -> Value {
        let bits = divisor.ilog2();
        if divisor.count_ones() == 1 {
            return self.builder.ins().ushr_imm_u(dividend, i64::from(bits));
        }
        let reciprocal = self.constant(((1u128 << (64 + bits)) / divisor as u128 + 1) as i64);
        let product = self.builder.ins().umulhi(dividend, reciprocal);
        self.builder.ins().ushr_imm_u(product, i64::from(bits))
    }

    /// The same for any integer, rounding toward zero.
    fn signed_over(&mut self, dividend: Value, divisor: i64) -> Value {
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        let with_sign = |emitter: &mut Self, value| {
            let flipped = emitter.builder.ins().bxor(value, sign);
            emitter.builder.ins().isub(flipped, sign)
        };
        let magnitude = with_sign(self, dividend);
        let quotient = self.over(magnitude, divisor);
        with_sign(self, quotient)
    }

    fn unread(&mut self, stream: Stream) -> Value {
        self.layout.has_streams = true;
        self.word(UNREAD + stream as u32)
    }

    fn ahead(&mut self, stream: Stream, earlier: u32) -> Value {
        let (end, unread) = (self.word(STREAM_END + stream as u32), self.unread(stream));
        if cfg!(debug_assertions) {
            let earlier = self.constant(earlier.into());
            self.check_bound(earlier, unread);
        }
        let size = if stream == Stream::Terminal { size_of::<char>() } else { 1 };
        let distance = self.times(unread, size as i64);
        let next = self.builder.ins().isub(end, distance);
        let (flags, offset) = (MemFlagsData::trusted(), earlier as i32 * size as i32);
        match stream {
            Stream::Terminal => self.builder.ins().uload32(flags, next, offset),
            Stream::Text => self.builder.ins().uload8(types::I64, flags, next, offset),
        }
    }

    /// Has the kernel compute an expression. Unless several operands vary, a table remembers the
    /// answers, indexed by that node's low bits.
    fn ask_kernel(&mut self, id: Id) -> Value {
        let operands = self.library.exprs[id].operands();
        let mut varying = operands.iter().filter(|&&id| self.library.exprs.constant(id).is_none());
        let (Some(&question), None) = (varying.next().or(operands.first()), varying.next()) else {
            self.pass(&operands);
            return self.call_with(abi::compute, id.0.into());
        };
        let question = self.value(question);
        let table = self.layout.answers(self.words, id) as i32 * WORD as i32;
        let index = self.builder.ins().band_imm_u(question, ANSWERS as i64 - 1);
        let offset = self.times(index, WORD);
        let place = self.builder.ins().iadd(self.base, offset);
        let (flags, answers) = (MemFlagsData::trusted(), table + ANSWERS as i32 * WORD as i32);
        let remembered = self.builder.ins().load(types::I64, flags, place, answers);
        let asked = self.builder.ins().load(types::I64, flags, place, table);
        let same = self.builder.ins().icmp(IntCC::Equal, asked, question);
        let (ask, done) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(same, done, &[remembered.into()], ask, &[]);

        self.builder.switch_to_block(ask);
        self.builder.set_cold_block(ask);
        self.pass(&operands);
        let answer = self.call_with(abi::compute, id.0.into());
        self.builder.ins().store(flags, question, place, table);
        self.builder.ins().store(flags, answer, place, answers);
        self.builder.ins().jump(done, &[answer.into()]);

        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, types::I64)
    }

    /// One comparison, which leaves out a bound that is known to hold.
    pub fn test(&mut self, test: Test) -> Value {
        let (id, wanted) = match test {
            Test::Equal(left, right) => return self.relate(IntCC::Equal, left, right),
            Test::Within(id, wanted) => (id, wanted),
        };
        let known = self.known.facts.range(&self.library.exprs, id);
        let Range { low, high } = wanted;
        let (condition, bound) = match (low > known.low, high < known.high) {
            _ if low == high => (IntCC::Equal, low),
            (false, _) => (IntCC::SignedLessThanOrEqual, high),
            (true, false) => (IntCC::SignedGreaterThanOrEqual, low),
            (true, true) if low as u32 == 0 && high == low | i64::from(u32::MAX) => {
                // A pool is the upper half of a word.
                let value = self.value(id);
                let swapped = self.builder.ins().rotr_imm_u(value, 32);
                let upper = self.builder.ins().ireduce(types::I32, swapped);
                return self.builder.ins().icmp_imm_s(IntCC::Equal, upper, low >> 32);
            }
            (true, true) => {
                let (value, least) = (self.value(id), self.constant(low));
                let above = if low == 0 { value } else { self.builder.ins().isub(value, least) };
                return self.compare(IntCC::UnsignedLessThanOrEqual, above, high.wrapping_sub(low));
            }
        };
        // The sign of a difference is how `a < b` is written.
        match (&self.library.exprs[id], condition, bound) {
            (&Expr::Arithmetic(Operator::Subtract, a, b), _, 0) => self.relate(condition, a, b),
            (&Expr::Arithmetic(Operator::Subtract, a, b), IntCC::SignedLessThanOrEqual, -1) => {
                self.relate(IntCC::SignedLessThan, a, b)
            }
            (&Expr::Arithmetic(Operator::Subtract, a, b), IntCC::SignedGreaterThanOrEqual, 1) => {
                self.relate(IntCC::SignedGreaterThan, a, b)
            }
            _ => {
                let value = self.value(id);
                self.compare(condition, value, bound)
            }
        }
    }

    fn relate(&mut self, condition: IntCC, left: Id, right: Id) -> Value {
        let (left, right) = (self.value(left), self.value(right));
        self.builder.ins().icmp(condition, left, right)
    }

    /// Where a word of a pool is kept, as an address and an offset from it.
    pub fn address(&mut self, origin: Id, pool: PoolId, slot: Id) -> (Value, i32) {
        let (facts, exprs) = (&self.known.facts, &self.library.exprs);
        let (node, known_slot) = (facts.node(exprs, origin), exprs.constant(slot));
        let (array, stride, mut offset) = match known_slot {
            Some(LAST_LOST) => {
                let word = self.layout.pool_word(self.words, pool, layout::LAST_LOST);
                return (self.base, word as i32 * WORD as i32);
            }
            Some(STATUS) => (STATUSES, 1, 0),
            _ => {
                (ROWS, self.kernel.graph.pool(pool).stride as i64, known_slot.map_or(0, |it| it.0))
            }
        };
        if cfg!(debug_assertions) {
            self.check_bounds(origin, pool, (array == ROWS).then_some((slot, stride)));
        }
        let (origin, ahead) = exprs.split_offset(origin);
        offset += node.map_or(ahead, |node| node.index().into()) * stride;
        let row = node.is_none().then(|| self.row(origin, stride, array == ROWS));
        let slot = known_slot.is_none().then(|| self.value(slot));
        let mut address = self.pool_address(pool, array);
        if let Some(index) =
            row.into_iter().chain(slot).reduce(|a, b| self.builder.ins().iadd(a, b))
        {
            let distance = self.times(index, WORD);
            address = self.builder.ins().iadd(address, distance);
        }
        match i32::try_from(offset * WORD) {
            Ok(offset) => (address, offset),
            Err(_) => (self.builder.ins().iadd_imm_s(address, offset * WORD), 0),
        }
    }

    /// A node's index times a stride. Multiplying in 32 bits drops the rest of its word for nothing.
    fn row(&mut self, origin: Id, stride: i64, is_kept: bool) -> Value {
        if let Some(&row) = self.known.rows.get(&origin).filter(|_| is_kept) {
            return row;
        }
        let node = self.value(origin);
        let index = self.builder.ins().ireduce(types::I32, node);
        let scaled = self.times(index, stride);
        let row = self.builder.ins().uextend(types::I64, scaled);
        self.known.rows.extend(is_kept.then_some((origin, row)));
        row
    }

    /// Traps unless an origin is a node of its pool that has a row, and a slot is within a stride.
    fn check_bounds(&mut self, origin: Id, pool: PoolId, slot: Option<(Id, i64)>) {
        let (node, first) = (self.value(origin), self.constant(pool.node(0).0));
        let (index, capacity) =
            (self.builder.ins().isub(node, first), self.pool_word(pool, CAPACITY));
        self.check_bound(index, capacity);
        if let Some((slot, stride)) = slot {
            let (slot, stride) = (self.value(slot), self.constant(stride));
            self.check_bound(slot, stride);
        }
    }

    fn check_bound(&mut self, index: Value, bound: Value) {
        let is_within = self.builder.ins().icmp(IntCC::UnsignedLessThan, index, bound);
        self.builder.ins().trapz(is_within, TrapCode::HEAP_OUT_OF_BOUNDS);
    }

    fn pool_address(&mut self, pool: PoolId, which: u32) -> Value {
        let word = self.layout.pool_word(self.words, pool, which);
        self.known.addresses.get(&word).copied().unwrap_or_else(|| {
            let address = self.word(word);
            *self.known.addresses.entry(word).or_insert(address)
        })
    }

    fn pool_word(&mut self, pool: PoolId, which: u32) -> Value {
        let word = self.layout.pool_word(self.words, pool, which);
        self.word(word)
    }

    pub fn word(&mut self, word: u32) -> Value {
        let offset = word as i32 * WORD as i32;
        self.builder.ins().load(types::I64, MemFlagsData::trusted(), self.base, offset)
    }

    pub fn set_word(&mut self, word: u32, value: Value) {
        let offset = word as i32 * WORD as i32;
        self.builder.ins().store(MemFlagsData::trusted(), value, self.base, offset);
    }

    pub fn constant(&mut self, value: i64) -> Value {
        self.builder.ins().iconst(types::I64, value)
    }

    pub fn compare(&mut self, condition: IntCC, left: Value, right: i64) -> Value {
        let right = self.constant(right);
        self.builder.ins().icmp(condition, left, right)
    }

    pub fn call(&mut self, helper: Helper, operand: Value) -> Value {
        let address = self.constant(helper as usize as i64);
        let call = self.builder.ins().call_indirect(self.helper, address, &[self.base, operand]);
        self.builder.inst_results(call)[0]
    }

    pub fn call_with(&mut self, helper: Helper, operand: i64) -> Value {
        let operand = self.constant(operand);
        self.call(helper, operand)
    }
}
