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

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::expr::{Guard, Id};
use super::paths::Point;
use super::plan::Plan;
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
    /// Whether a trace begins or ends here.
    pub is_wanted: bool,
    /// How often its short traces have been evaluated, and whether its traces are now long ones.
    pub heat: u32,
    pub is_hot: bool,
    pub history: History,
}

/// What a site's traces have met, which decides how general the next one is.
#[derive(Default)]
pub struct History {
    /// For each value that a trace has pinned, the nodes that it has been.
    pub pins: FxHashMap<Id, SmallVec<[Node; 2]>>,
    /// The values that have been too many different nodes to be worth a trace for each.
    pub megamorphic: FxHashSet<Id>,
    /// The integers that a trace has taken to be small.
    pub small: FxHashSet<Id>,
    pub carriers: Carriers,
    /// Whether it has been hot before, and has then looked for a better place to begin.
    pub has_looked_ahead: bool,
    /// Whether it has had so many traces that each now covers one rule only.
    pub is_brief: bool,
}

/// How alike the carriers are from one visit of a site to the next, as far as is known.
#[derive(Clone, Copy, Default, PartialEq)]
pub enum Carriers {
    /// They are the same nodes, as the pipes of a loop are.
    #[default]
    Same,
    /// They are the same distances apart, as pipes are that come from a stack at different depths.
    Shifted,
    Unrelated,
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
}

/// What the plain rules did, with everything constant folded away.
#[derive(Default)]
pub struct Residue {
    pub guards: Vec<Guard>,
    /// It comes before all the changes below, and may fail.
    pub call: Option<Call>,
    /// The last store to each tracked link.
    pub tracked: Vec<(Link, Id)>,
    /// The last store to each other place, in order.
    pub stores: Vec<Store>,
    /// How many nodes each pool appends.
    pub fresh: Vec<(PoolId, u32)>,
    /// How much is read of each [`Stream`](crate::kernel::devices::Stream).
    pub consumed: [u32; 2],
    /// The characters for the terminal.
    pub output: Vec<Id>,
    /// The calls of `note`, which cannot fail and which change nothing that a trace reads.
    pub notes: Vec<Call>,
    /// How many rules are begun at each level from the base to the top.
    pub counts: SmallVec<[u64; 3]>,
}

pub struct Trace {
    pub site: SiteId,
    pub residue: Residue,
    pub plan: Plan,
    /// The word that holds the stamp. The saved values follow it.
    pub mailbox: u32,
    /// The values that the rest of it needs, if it is cut.
    pub handed_on: Vec<Id>,
    /// The tracked links that it loads, and whether all traces keep those up to date in the graph.
    /// If not, the mailboxes must be replayed before it is evaluated.
    pub loads: Vec<Link>,
    pub is_supplied: bool,
    /// With none, the guards describe a case that only the stepper handles.
    pub next: Option<SiteId>,
    /// For each guard, the trace to try if it fails, and how many guards that shares with this one.
    pub alternatives: Vec<Option<(u32, u32)>>,
    /// The points that it passes through.
    pub points: Vec<Point>,
    /// How often it has been evaluated, which is what happens before it is compiled.
    pub runs: u64,
}

impl Site {
    pub fn new(key: Key, start: Node, cuts: u32, known: Vec<(Link, Id)>) -> Site {
        let (traces, former, history) = Default::default();
        let (misses, is_wanted, heat, is_hot) = Default::default();
        Site { key, start, cuts, known, traces, former, misses, is_wanted, heat, is_hot, history }
    }

    /// Its traces, or if it has none now, those that it had.
    pub fn latest(&self) -> &[TraceId] {
        if self.traces.is_empty() { &self.former } else { &self.traces }
    }
}

impl Residue {
    /// The rules of the program.
    pub fn steps(&self) -> u64 {
        self.counts.first().copied().unwrap_or(0)
    }

    /// The rules of the top level.
    pub fn ticks(&self) -> u64 {
        self.counts.last().copied().unwrap_or(0)
    }
}

impl Trace {
    /// Its size, in operations. The time to evaluate it and the time to compile it both follow this.
    pub fn weight(&self) -> u64 {
        let Plan { values, eager, saves, .. } = &self.plan;
        (values.len() + eager.len() + self.residue.guards.len() + saves.len() + 4) as u64
    }
}
