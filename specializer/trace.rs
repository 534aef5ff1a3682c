//! Traces, and the sites at which they begin.
//!
//! ```text
//!         guards            call      commit
//! site -+- g1 - g2 - g3 ------------- stores, new nodes, output --> site
//!       |       `-- g4 --- locate --- stores --------------------> site
//!       `- g5 --------------------------------------------------> the stepper
//! ```
//!
//! A trace is all or nothing. If a guard or the call fails, the graph is still as it was at the
//! site, so there is no state to rebuild: the next trace is tried, or the stepper takes over.

use rustc_hash::FxHashSet;

use super::expr::{Guard, Id};
use crate::kernel::graph::Link;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, PoolId};
use crate::kernel::primitives::Primitive;

pub type SiteId = usize;
pub type TraceId = usize;

/// The values of the interpreter's registers: the program's rule, and its caller if that is known.
/// Keeping callers apart gives each call of a function its own copy, in which the return is a jump.
pub type Key = (Node, Option<Node>);

/// The beginning of one of the program's rules, or the place where a trace was cut.
pub struct Site {
    pub key: Key,
    /// The plain rule that the stepper would run next.
    pub start: Node,
    /// How many cuts lie between the beginning of the rule and here.
    pub cuts: u32,
    /// The links whose destinations are known here, whatever the graph holds.
    pub known: Vec<(Link, Id)>,
    pub traces: Vec<TraceId>,
    /// The traces that were last discarded, which can still be shown.
    pub former: Vec<TraceId>,
    /// How often no trace has fitted since one was last recorded.
    pub misses: u32,
    /// The values that have been too many different nodes to be worth a trace for each.
    pub fluid: FxHashSet<Id>,
    /// Whether a trace from here follows the calls that it makes.
    pub inlines: bool,
}

#[derive(Clone, Copy, Debug)]
pub struct Store {
    pub origin: Id,
    pub pool: PoolId,
    pub slot: Id,
    pub value: Id,
}

/// A primitive that the kernel carries out itself.
#[derive(Clone, Debug)]
pub struct Call {
    pub primitive: Primitive,
    pub actor: Actor,
    pub arguments: Vec<Id>,
    /// The pool in which it may make or lose a node.
    pub pool: Option<PoolId>,
}

/// What the plain rules did, with everything constant folded away.
#[derive(Default)]
pub struct Residue {
    pub guards: Vec<Guard>,
    pub call: Option<Call>,
    /// The last store to each link, in order.
    pub stores: Vec<Store>,
    /// How many nodes each pool makes.
    pub fresh: Vec<(PoolId, u32)>,
    pub output: Vec<Id>,
    /// How many rules are begun at each level, the top one included.
    pub counts: Vec<u64>,
}

/// Most stores are the interpreter's bookkeeping, which no trace ever loads. A trace leaves those
/// undone. It only stamps its mailbox with the time and saves there the few values they depend on,
/// and when the stepper takes over, the mailboxes are replayed in the order of their stamps.
#[derive(Default)]
pub struct Plan {
    pub eager: Vec<Store>,
    pub lazy: Vec<(Link, Id)>,
}

pub struct Trace {
    pub site: SiteId,
    pub residue: Residue,
    pub plan: Plan,
    /// The word that holds the stamp. The saved values follow it.
    pub mailbox: u32,
    pub saves: Vec<Id>,
    /// What must be computed before the call or any store: the roots of all that is stored.
    pub inputs: Vec<Id>,
    /// With none, the guards describe a case that only the stepper handles.
    pub next: Option<SiteId>,
    /// How often it has been evaluated, which is what happens before it is compiled.
    pub runs: u64,
}

impl Site {
    pub fn new(key: Key, start: Node, cuts: u32, known: Vec<(Link, Id)>) -> Site {
        let fluid = FxHashSet::default();
        Site {
            key,
            start,
            cuts,
            known,
            traces: Vec::new(),
            former: Vec::new(),
            misses: 0,
            fluid,
            inlines: true,
        }
    }

    /// Its traces, or if it has none now, those that it had.
    pub fn latest(&self) -> &[TraceId] {
        if self.traces.is_empty() { &self.former } else { &self.traces }
    }
}

impl Residue {
    /// The rules of the user's program.
    pub fn steps(&self) -> u64 {
        self.counts[0]
    }

    /// The rules of the top level.
    pub fn ticks(&self) -> u64 {
        self.counts[self.counts.len() - 1]
    }
}
