//! The ways in which a primitive or a rule does not simply finish. Puts nothing into words.

use super::{Node, UNDEF, link};

/// The links of `complaint last` that hold a fault's culprits.
pub const CULPRIT_LINKS: [Node; 3] = [link!("first"), link!("second"), link!("third")];

#[derive(Clone, Debug, PartialEq)]
pub struct Fault {
    /// The flag whose subname is the error code.
    pub code: Node,
    /// The nodes that the message should name, then `undef undef`.
    pub culprits: [Node; 3],
}

pub type Fallible<T = ()> = Result<T, Fault>;

impl Fault {
    pub fn new(code: Node, named: &[Node]) -> Fault {
        let culprits = std::array::from_fn(|index| named.get(index).copied().unwrap_or(UNDEF));
        Fault { code, culprits }
    }
}

/// A fault that no trap caught, and the level whose program it ends.
#[derive(Clone, Debug, PartialEq)]
pub struct Report {
    pub level: usize,
    pub fault: Fault,
}

/// Something that the host must supply. The rule that asked then starts again, so only a
/// primitive that reads may ask, or one whose rule can bear being cut short.
#[derive(Clone, Debug, PartialEq)]
pub enum Need {
    /// What a device lacks, such as input. The device knows what that is.
    Device,
    /// More than the memory limit allows. No host supplies that, but a later run may.
    Memory,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Signal {
    /// The primitive changed nothing, and a trap may catch this.
    Fault(Fault),
    Need(Need),
    /// The `error` primitive was called.
    Report(Report),
}

impl From<Fault> for Signal {
    fn from(fault: Fault) -> Signal {
        Signal::Fault(fault)
    }
}

/// Fails with `code` unless the condition holds.
pub fn ensure(condition: bool, code: Node, culprits: &[Node]) -> Fallible {
    if condition { Ok(()) } else { Err(Fault::new(code, culprits)) }
}
