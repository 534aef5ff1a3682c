//! The devices of `char` that concern the process as a whole: its arguments, standard error, and
//! the ways in which a program fails of its own accord. `docs/files.md` describes them.

use super::files::{ACKNOWLEDGE, Device, misused};
use super::{Answer, Peripherals, Unanswered, Want, character};
use crate::kernel::graph::Graph;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::signal::Fault;
use crate::kernel::vocabulary::{CELL_END, UNDEF, flag, link};

const ARGUMENTS: Node = flag!("process_arguments");
const TERMINAL: Node = flag!("process_terminal");
const ERROR: Node = flag!("process_error");
const FAIL: Node = flag!("process_fail");
const RAISE: Node = flag!("process_raise");

/// The code under which the machine reports that the program has read `flag process_fail`.
pub const FAILED: Node = flag!("proc1");

const NEGATIVE_ACKNOWLEDGE: Node = Node::character('\x15');

#[derive(Clone, Debug, Default)]
pub struct Process {
    /// None has a NUL in it.
    pub arguments: Vec<String>,
    /// Whether a person is typing the input. Whoever starts or resumes the run says so.
    pub is_interactive: bool,
}

/// Whether `char` with this tail is a matter for these devices.
pub fn claims(tail: Node) -> bool {
    matches!(tail, ARGUMENTS | TERMINAL | ERROR | FAIL | RAISE)
}

/// The list that describes an error, if a program has raised it through `flag process_raise`.
pub fn raised(fault: &Fault) -> Option<Node> {
    (fault.culprits[1] == RAISE && fault.code.level() != SHARED).then_some(fault.culprits[0])
}

impl Peripherals {
    pub(super) fn read_process(&mut self, tail: Node, graph: &mut Graph) -> Answer {
        match tail {
            ARGUMENTS => {
                let framed = self.process.arguments.iter().map(|it| format!("\x02{it}\0"));
                self.files.open(Device::Input { text: framed.collect(), offset: 0 }, graph)
            }
            TERMINAL if self.process.is_interactive => Ok(ACKNOWLEDGE),
            TERMINAL => Ok(NEGATIVE_ACKNOWLEDGE),
            FAIL => Err(Unanswered::Want(Want::Exit)),
            _ => Err(misused(tail).into()),
        }
    }

    pub(super) fn write_process(
        &mut self,
        tail: Node,
        head: Node,
        graph: &Graph,
    ) -> Result<(), Fault> {
        match tail {
            ERROR => character(head).map(|character| self.terminal.write_error(character)),
            RAISE => Err(raise(head, graph)),
            _ => Err(misused(tail)),
        }
    }
}

/// The fault that a list describes. Its code must be a flag of the program's own, because the
/// interpreter takes some of the built-in codes for signs of a mistake in its own text.
fn raise(list: Node, graph: &Graph) -> Fault {
    let is_list = list.type_of() == Type::CELL && list != CELL_END;
    let code = graph.read(list, link!("value")).filter(|_| is_list).unwrap_or(UNDEF);
    if code.type_of() == Type::FLAG && code.level() != SHARED {
        Fault::new(code, &[list, RAISE])
    } else {
        Fault::new(flag!("proc2"), &[if is_list { code } else { list }])
    }
}
