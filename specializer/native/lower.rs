//! Expressions and tests as Cranelift instructions. Each is emitted where it is first needed.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{InstBuilder, MemFlagsData, Value, types};

use super::abi::{self, ANSWERS, CAPACITY, Helper, LENGTH, ROWS};
use super::emit::Emitter;
use crate::kernel::node::{POOL_SHIFT, PoolId, TYPE_BIAS, TYPE_SHIFT, Type};
use crate::specializer::expr::{Expr, Id, Operator, Test};
use crate::specializer::words::OPERANDS;

const WORD: i64 = size_of::<i64>() as i64;

impl Emitter<'_> {
    pub fn value(&mut self, id: Id) -> Value {
        if let Some(&value) = self.values.get(&id) {
            return value;
        }
        let value = match self.library.exprs[id] {
            Expr::Const(node) => return self.constant(node.0),
            Expr::Load { .. } => self.load(id),
            Expr::Saved(word) => self.word(word),
            Expr::Result(index) => self.word(OPERANDS + index as u32),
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
            Expr::Slot(..) | Expr::Definition(..) | Expr::SingledOut(..) => self.ask_kernel(id),
        };
        self.values.insert(id, value);
        value
    }

    /// What the link of a load holds at this point, which after a trace's stores may be news.
    pub fn load(&mut self, id: Id) -> Value {
        let Expr::Load { origin, pool, slot } = self.library.exprs[id] else {
            return self.value(id);
        };
        let (address, offset) = self.address(origin, pool, slot);
        self.builder.ins().load(types::I64, MemFlagsData::trusted(), address, offset)
    }

    fn arithmetic(&mut self, operator: Operator, left: Id, right: Id) -> Value {
        let (left, right) = (self.value(left), self.value(right));
        match operator {
            Operator::Add => self.builder.ins().iadd(left, right),
            Operator::Subtract => self.builder.ins().isub(left, right),
            Operator::Multiply => self.builder.ins().imul(left, right),
            Operator::MultiplyWide => {
                let (product, overflowed) = self.builder.ins().smul_overflow(left, right);
                let beyond = self.constant(i64::MAX);
                self.builder.ins().select(overflowed, beyond, product)
            }
            Operator::Quotient => self.builder.ins().sdiv(left, right),
            Operator::Remainder => self.builder.ins().srem(left, right),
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
        let offset = self.builder.ins().imul_imm_s(index, 2 * WORD);
        let pair = self.builder.ins().iadd(self.base, offset);
        let (flags, beside) = (MemFlagsData::trusted(), table + WORD as i32);
        let asked = self.builder.ins().load(types::I64, flags, pair, table);
        let remembered = self.builder.ins().load(types::I64, flags, pair, beside);
        let same = self.builder.ins().icmp(IntCC::Equal, asked, question);
        let (ask, done) = (self.builder.create_block(), self.builder.create_block());
        self.builder.ins().brif(same, done, &[remembered.into()], ask, &[]);

        self.builder.switch_to_block(ask);
        self.builder.set_cold_block(ask);
        self.pass(&operands);
        let answer = self.call_with(abi::compute, id.0.into());
        self.builder.ins().store(flags, question, pair, table);
        self.builder.ins().store(flags, answer, pair, beside);
        self.builder.ins().jump(done, &[answer.into()]);

        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, types::I64)
    }

    pub fn test(&mut self, test: Test) -> Value {
        let subject = self.value(test.operands()[0]);
        let mut shifted_is = |shift: u32, wanted: u32| {
            let shifted = self.builder.ins().ushr_imm_u(subject, i64::from(shift));
            self.compare(IntCC::Equal, shifted, wanted.into())
        };
        match test {
            // Every node but an integer is a large positive word.
            Test::HasType(_, Type::INTEGER) => {
                self.compare(IntCC::SignedLessThan, subject, TYPE_BIAS)
            }
            Test::HasType(_, of) => shifted_is(TYPE_SHIFT, of.0.into()),
            Test::InPool(_, pool) => shifted_is(POOL_SHIFT, pool.0),
            Test::Equal(_, other) => {
                let other = self.value(other);
                self.builder.ins().icmp(IntCC::Equal, subject, other)
            }
            Test::Within(_, i64::MIN, high) => {
                self.compare(IntCC::SignedLessThanOrEqual, subject, high)
            }
            Test::Within(_, low, i64::MAX) => {
                self.compare(IntCC::SignedGreaterThanOrEqual, subject, low)
            }
            Test::Within(_, low, high) => {
                let above = self.builder.ins().iadd_imm_s(subject, -low);
                self.compare(IntCC::UnsignedLessThanOrEqual, above, high - low)
            }
        }
    }

    /// Where a link is kept, as an address and an offset from it.
    pub fn address(&mut self, origin: Id, pool: PoolId, slot: Id) -> (Value, i32) {
        let row = self.kernel.graph.pool(pool).stride as i64 * WORD;
        let (mut address, mut offset) = (self.pool_word(pool, ROWS), 0);
        for (id, size) in [(origin, row), (slot, WORD)] {
            if let Some(node) = self.library.exprs.constant(id) {
                offset += i64::from(node.index()) * size;
            } else {
                let node = self.value(id);
                let index = self.builder.ins().ireduce(types::I32, node);
                let index = self.builder.ins().uextend(types::I64, index);
                let distance = self.builder.ins().imul_imm_s(index, size);
                address = self.builder.ins().iadd(address, distance);
            }
        }
        match i32::try_from(offset) {
            Ok(offset) => (address, offset),
            Err(_) => (self.builder.ins().iadd_imm_s(address, offset), 0),
        }
    }

    fn pool_word(&mut self, pool: PoolId, which: u32) -> Value {
        let first = self.layout.pool(self.words, pool);
        self.word(first + which)
    }

    pub fn word(&mut self, word: u32) -> Value {
        self.builder.ins().load(
            types::I64,
            MemFlagsData::trusted(),
            self.base,
            word as i32 * WORD as i32,
        )
    }

    pub fn set_word(&mut self, word: u32, value: Value) {
        self.builder.ins().store(
            MemFlagsData::trusted(),
            value,
            self.base,
            word as i32 * WORD as i32,
        );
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
