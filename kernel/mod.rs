//! The bottom layer: the data graph, its names and definitions, the primitives, and a stepper for
//! plain rules.
//!
//! The kernel does no input or output and knows no syntax. It knows nothing of user functions,
//! pipes, rule states or hooks either: those exist only in `programs/interpreter`.

pub mod code;
pub mod constraints;
pub mod definitions;
pub mod devices;
pub mod graph;
mod inline_cache;
pub mod level;
pub mod names;
pub mod node;
pub mod plain;
pub mod pool;
pub mod primitives;
pub mod signal;
pub mod stepper;
pub mod vocabulary;
mod work;

use definitions::Class;
use devices::Devices;
use graph::{Graph, Link};
use level::{Actor, Level, Limits};
use names::Names;
use node::{Node, SHARED, Type};
use primitives::{Primitive, Signature};
use signal::{Fallible, Fault, Need, Report, Signal, ensure};
use vocabulary::{COMPLAINT, UNDEF, builtin, flag, link};

/// Everything that a primitive can read or change.
#[derive(Clone)]
pub struct Kernel {
    pub graph: Graph,
    pub names: Names,
    /// The user's program is level 0; each further level interprets the one before it.
    pub levels: Vec<Level>,
    pub devices: Box<dyn Devices>,
    /// The most that [`Kernel::bytes`] may come to, as the machine last set it.
    pub memory_limit: Option<usize>,
}

impl Kernel {
    /// A kernel with no types and no levels.
    pub fn new(devices: Box<dyn Devices>) -> Kernel {
        let (graph, names, levels) = Default::default();
        Kernel { graph, names, levels, devices, memory_limit: None }
    }

    /// The limits that bind `actor`. Hints do not bind a package while it is being loaded.
    pub fn limits(&self, actor: Actor) -> &Limits {
        if self.is_metered(actor) { &self.levels[actor.level].limits } else { &level::UNLIMITED }
    }

    fn is_metered(&self, actor: Actor) -> bool {
        actor.limited && !self.devices.is_loading_package()
    }

    /// The node that `level` knows by this name, if it has been located.
    pub fn find(&self, level: usize, of: Type, subname: &str) -> Option<Node> {
        self.names.find(level, of, subname)
    }

    /// The destination of a link, or `undef undef` where there is no such link.
    pub fn follow(&self, origin: Node, name: Node) -> Node {
        self.graph.read(origin, name).unwrap_or(UNDEF)
    }

    /// Where the `ptr` or `circle` of this name points at `level`.
    pub fn register(&self, level: usize, of: Type, subname: &str) -> Node {
        let register = self.find(level, of, subname).unwrap_or(UNDEF);
        self.follow(register, link!("value"))
    }

    /// The nodes of a list linked by `next`, up to its end or the first node of another type. A
    /// circular list is cut off, possibly after a second lap.
    pub fn list(&self, first: Node, next: Node, end: Node) -> impl Iterator<Item = Node> + '_ {
        let (mut landmark, mut walked) = (end, 0u64);
        std::iter::successors(Some(first), move |&node| Some(self.follow(node, next))).take_while(
            move |&node| {
                let fresh = node != end && node != landmark && node.type_of() == end.type_of();
                walked += 1;
                if walked.is_power_of_two() {
                    landmark = node;
                }
                fresh
            },
        )
    }

    /// Puts a fault where the system programs look for it.
    pub fn complain(&mut self, fault: &Fault) {
        self.graph.write(COMPLAINT, link!("code"), fault.code);
        for (name, culprit) in signal::CULPRIT_LINKS.into_iter().zip(fault.culprits) {
            self.graph.write(COMPLAINT, name, culprit);
        }
    }

    /// The bytes held by everything that a program can make grow.
    pub fn bytes(&self) -> usize {
        let definitions = self.levels.iter().map(|level| level.definitions.bytes());
        self.graph.bytes() + self.names.bytes() + self.devices.bytes() + definitions.sum::<usize>()
    }
}
