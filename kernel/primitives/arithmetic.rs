//! `add`, `subtract`, `multiply`, `divide` and `sign`.

use crate::kernel::{Fallible, Fault, Node, UNDEF, flag};

type Range = std::ops::RangeInclusive<i64>;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Operation {
    Add,
    Subtract,
    Multiply,
    /// Truncates toward zero, so the remainder has the sign of the dividend.
    Divide,
    Sign,
}

impl Operation {
    /// The results, which must lie in `range`. A fault names the operands.
    pub fn apply(self, left: Node, right: Node, range: &Range) -> Fallible<[Node; 2]> {
        let fault = |code| Fault::new(code, &[left, right]);
        let within = |result: i64, code| {
            if range.contains(&result) { Ok(Node::integer(result)) } else { Err(fault(code)) }
        };
        let [bad_left, bad_right, too_large] = self.codes();
        let left = left.as_integer().ok_or_else(|| fault(bad_left))?;
        let right = right.as_integer().ok_or_else(|| fault(bad_right));
        let result = match self {
            Operation::Add => left + right?,
            Operation::Subtract => left - right?,
            Operation::Multiply => left.saturating_mul(right?),
            Operation::Sign => left.signum(),
            Operation::Divide => {
                let right = right?;
                let quotient = left.checked_div(right).ok_or_else(|| fault(flag!("div3")))?;
                return Ok([within(quotient, too_large)?, within(left % right, flag!("div5"))?]);
            }
        };
        Ok([within(result, too_large)?, UNDEF])
    }

    /// The codes for a bad first tail, a bad second tail and a result out of range.
    fn codes(self) -> [Node; 3] {
        match self {
            Operation::Add => [flag!("add1"), flag!("add2"), flag!("add3")],
            Operation::Subtract => [flag!("sub1"), flag!("sub2"), flag!("sub3")],
            Operation::Multiply => [flag!("mul1"), flag!("mul2"), flag!("mul3")],
            Operation::Divide => [flag!("div1"), flag!("div2"), flag!("div4")],
            Operation::Sign => [flag!("sgn1"), flag!("sgn1"), flag!("sgn2")],
        }
    }
}
