//! Arithmetic on symbolic values. A check for overflow is left out where the ranges rule it out.

use super::primitives::Results;
use super::{Halt, Recorded, Recorder, Value};
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, Type};
use crate::kernel::primitives::arithmetic::Operation;
use crate::kernel::vocabulary::UNDEF;
use crate::specializer::expr::{Expr, Operator};
use crate::specializer::range::Range;

impl Recorder<'_> {
    pub(super) fn arithmetic(
        &mut self,
        operation: Operation,
        actor: Actor,
        operands: &[Value],
    ) -> Recorded<Results> {
        let allowed = &self.context.kernel.limits(actor).integers;
        let (left, right) = (operands[0], operands.get(1).copied().unwrap_or(UNDEF.into()));
        // By the time that this is needed, the guards have settled which fault it is.
        let fault = || match operation.apply(left.now, right.now, allowed) {
            Err(fault) => Halt::Fault(fault.code, [left, right].into()),
            Ok(_) => Halt::Stepper,
        };
        for &operand in operands {
            self.has_type(operand, Type::INTEGER)?.then_some(()).ok_or_else(fault)?;
        }
        let (first, second) = match operation {
            Operation::Add => (self.sum(left, right), None),
            Operation::Subtract => (self.difference(left, right), None),
            Operation::Multiply => (self.product(left, right), None),
            Operation::Sign => (self.derive([left], |[number]| Expr::Sign(number)), None),
            Operation::Divide if self.is(right, Node::integer(0))? => return Err(fault()),
            Operation::Divide => {
                let operators = match self.range(left).low.min(self.range(right).low) {
                    0.. => [Operator::UnsignedQuotient, Operator::UnsignedRemainder],
                    _ => [Operator::Quotient, Operator::Remainder],
                };
                let [quotient, remainder] = operators.map(|it| self.operate(it, left, right));
                (quotient, Some(remainder))
            }
        };
        for result in [first].into_iter().chain(second) {
            let fits = self.within(result, Range::new(*allowed.start(), *allowed.end()))?;
            fits.then_some(()).ok_or_else(fault)?;
        }
        Ok([first, second.unwrap_or(UNDEF.into())])
    }

    fn sum(&mut self, left: Value, right: Value) -> Value {
        match (self.resolve(left).id, self.resolve(right).id) {
            (_, None) => self.offset(left, right.now.0),
            (None, _) => self.offset(right, left.now.0),
            _ => self.operate(Operator::Add, left, right),
        }
    }

    fn difference(&mut self, left: Value, right: Value) -> Value {
        match self.resolve(right).id {
            None => self.offset(left, -right.now.0),
            Some(_) => self.operate(Operator::Subtract, left, right),
        }
    }

    fn product(&mut self, left: Value, right: Value) -> Value {
        let most = self.range(left).magnitude().checked_mul(self.range(right).magnitude());
        let operator = if most.is_some() { Operator::Multiply } else { Operator::MultiplyWide };
        match self.resolve(left).id {
            None => self.operate(operator, right, left),
            Some(_) => self.operate(operator, left, right),
        }
    }

    /// A value's word plus a constant. `(n - 1) - 1` is the same expression as `n - 2`.
    pub(super) fn offset(&mut self, value: Value, by: i64) -> Value {
        let Some(id) = self.resolve(value).id else { return Node(value.now.0 + by).into() };
        let (base, earlier) = self.exprs.split_offset(id);
        let base = Value { id: Some(base), now: Node(value.now.0 - earlier) };
        match earlier + by {
            0 => base,
            total => self.operate(Operator::Add, base, Node(total).into()),
        }
    }

    fn operate(&mut self, operator: Operator, left: Value, right: Value) -> Value {
        self.derive([left, right], |[left, right]| Expr::Arithmetic(operator, left, right))
    }
}
