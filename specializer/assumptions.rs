//! What traces take for granted, and what has turned out not to hold.
//!
//! The interpreter spends most of its time reading rules and writing its own registers. Traces can
//! leave out both, on three assumptions about single links. Each is made until it proves false.
//!
//! - **Tracked:** every store to the link names it as a constant, so it is plain which traces write
//!   it. This is assumed of code and variables (see [`super::roles`]). When a trace reaches such a
//!   node through a value that is not constant, it first guards that the node is not a tracked one.
//!   If it is, and there are too many to make a trace for each, then the whole *column*, that slot
//!   in every node of the pool, is given up as *scattered*.
//! - **Steady:** the link is tracked, and has the same destination whenever a trace begins, whatever
//!   happens to it in between. A trace treats it as a constant. `contents` is steady, and so is the
//!   `state` of a rule that calls nothing. Each time that one is found with another destination
//!   counts as a *strike*, and discards the traces that read it. After a few it is loaded like data.
//! - **Deferred:** the link is tracked, and no trace loads it, so stores to it can wait (see
//!   [`super::plan`]). A load through a value that is not constant *exposes* the whole column.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::SmallVec;

use super::expr::Id;
use super::link_map::LinkMap;
use super::roles::{Role, Roles};
use super::trace::{SiteId, TraceId};
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};

/// One slot, or with `None` every slot, of all the nodes of a pool.
pub type Column = (PoolId, Option<u32>);

/// A level, a class and a link name.
pub type Lookup = (usize, Class, Node);

/// What the traces say about one tracked link.
#[derive(Default)]
struct Claim {
    strikes: u32,
    /// When the change that was its last strike will have been made, as a count of plain rules.
    struck_until: u64,
    /// The destination that traces rely on, and the sites of those traces.
    read: Option<Node>,
    readers: SmallVec<[u32; 4]>,
    /// The destination that traces leave behind.
    written: Option<Node>,
    is_loaded: bool,
    /// The traces that store to it.
    writers: SmallVec<[u32; 4]>,
}

/// What has been learned about the program. It outlives the traces.
#[derive(Default)]
pub struct Lessons {
    strikes: Vec<(Link, u32)>,
    scattered: FxHashSet<Column>,
    /// How often each name has been defined anew while traces relied on it.
    redefinitions: FxHashMap<Lookup, u32>,
    /// How often a node beyond a boundary has had to be tracked.
    trespasses: u32,
}

#[derive(Default)]
pub struct Assumptions {
    pub roles: Roles,
    /// The integers that have been outside [`Range::SMALL`](super::range::Range::SMALL).
    pub large: FxHashSet<Id>,
    lessons: Lessons,
    /// The strikes that a steady link may have. The first is often just the compiling of a rule.
    patience: u32,
    claims: LinkMap<Claim>,
    boundaries: Vec<Node>,
    exposed: FxHashSet<Column>,
    definitions: FxHashMap<Lookup, Vec<Definition>>,
    /// How many links each type that traces touch has.
    shapes: FxHashMap<Type, usize>,
}

fn covers(columns: &FxHashSet<Column>, link: Link) -> bool {
    let pool = link.origin.pool();
    !columns.is_empty()
        && (columns.contains(&(pool, Some(link.slot))) || columns.contains(&(pool, None)))
}

impl Assumptions {
    pub fn new(roles: Roles, patience: u32, mut lessons: Lessons) -> Assumptions {
        let mut claims = LinkMap::<Claim>::default();
        lessons
            .strikes
            .drain(..)
            .for_each(|(link, count)| claims.get_or_default(link).strikes = count);
        Assumptions { roles, patience, claims, lessons, ..Assumptions::default() }
    }

    pub fn take_lessons(&mut self) -> Lessons {
        let struck = self.claims.entries().iter().filter(|(_, claim)| claim.strikes > 0);
        let strikes = struck.map(|(link, claim)| (*link, claim.strikes)).collect();
        Lessons { strikes, ..std::mem::take(&mut self.lessons) }
    }

    #[inline]
    pub fn is_tracked(&self, link: Link) -> bool {
        self.roles.of(link.origin.pool()).is_tracked() && !covers(&self.lessons.scattered, link)
    }

    /// Of a tracked link. A variable is not even presumed steady.
    pub fn is_steady(&self, link: Link) -> bool {
        self.roles.of(link.origin.pool()) == Role::Code
            && self.claims.get(link).is_none_or(|claim| claim.strikes < self.patience)
    }

    /// Of a tracked link.
    pub fn may_defer(&self, link: Link) -> bool {
        self.claims.get(link).is_none_or(|claim| !claim.is_loaded) && !covers(&self.exposed, link)
    }

    pub fn note_writer(&mut self, link: Link, trace: TraceId) {
        self.claims.get_or_default(link).writers.push(trace as u32);
    }

    pub fn writers(&self, link: Link) -> impl Iterator<Item = TraceId> {
        self.claims.get(link).into_iter().flat_map(|it| &it.writers).map(|&it| it as TraceId)
    }

    /// Says whether any trace counts on finding a link in the graph.
    pub fn set_loaded(&mut self, link: Link, is_loaded: bool) {
        self.claims.get_or_default(link).is_loaded = is_loaded;
    }

    /// The first word of a pool from which on no node is tracked. See [`Self::check_boundaries`].
    pub fn boundary(&self, pool: PoolId) -> i64 {
        self.boundaries.iter().find(|it| it.pool() == pool).map_or(i64::MAX, |boundary| boundary.0)
    }

    /// Supposes that the rules and variables which the program makes from now on are all records.
    /// One guard then shows both that a node is in such a pool, and that it is not tracked.
    pub fn set_boundaries(&mut self, kernel: &Kernel) {
        let pools = [Type::RULE, Type::PTR, Type::CIRCLE].map(|of| of.pool(self.roles.base));
        let boundary = |pool: PoolId| {
            let mut nodes = (0..kernel.graph.pool(pool).len).rev().map(|index| pool.node(index));
            let last = nodes.find(|&node| self.roles.is_individual(kernel, node));
            pool.node(last.map_or(0, |last| last.index() + 1).max(kernel.graph.pool(pool).built_in))
        };
        let is_worthwhile = self.lessons.trespasses <= self.patience;
        self.boundaries = pools.into_iter().filter(|_| is_worthwhile).map(boundary).collect();
    }

    /// Tells whether these nodes can be tracked. If not, no trace may run again.
    pub fn check_boundaries(&mut self, nodes: &[Node]) -> bool {
        let hold = nodes.iter().all(|node| node.0 < self.boundary(node.pool()));
        self.lessons.trespasses += u32::from(!hold);
        hold
    }

    /// Tells whether that is news.
    pub fn note_exposed(&mut self, column: Column) -> bool {
        self.exposed.insert(column)
    }

    pub fn is_scattered(&self, column @ (pool, _): Column) -> bool {
        [column, (pool, None)].iter().any(|column| self.lessons.scattered.contains(column))
    }

    /// No trace that was recorded before this may run again.
    pub fn note_scattered(&mut self, column: Column) {
        self.lessons.scattered.insert(column);
    }

    /// Whether a trace may rely on a steady link's having this destination.
    pub fn may_read(&self, link: Link, destination: Node) -> bool {
        let written = self.claims.get(link).and_then(|claim| claim.written);
        written.is_none_or(|left| left == destination)
    }

    /// Whether a trace may leave a link with this destination, or with an unknown one.
    pub fn may_write(&self, link: Link, destination: Option<Node>) -> bool {
        self.claims.get(link).is_none_or(|claim| claim.read.is_none() || claim.read == destination)
    }

    /// Tells whether no trace has relied on the link before, so that it must now be watched.
    pub fn claim_read(&mut self, link: Link, destination: Node, reader: SiteId) -> bool {
        let claim = self.claims.get_or_default(link);
        if claim.readers.last() != Some(&(reader as u32)) {
            claim.readers.push(reader as u32);
        }
        claim.read.replace(destination).is_none()
    }

    /// Records a write that [`Self::may_write`] has allowed.
    pub fn claim_write(&mut self, link: Link, destination: Option<Node>) {
        let claim = self.claims.get_or_default(link);
        if destination.is_none() || claim.written.is_some() && claim.written != destination {
            claim.strikes = self.patience;
        }
        claim.written = destination;
    }

    /// The destination of a link that some trace relies on.
    pub fn relied_on(&self, link: Link) -> Option<Node> {
        self.claims.get(link)?.read
    }

    /// Counts a strike against a link for a change within this stretch of the run, and tells whether
    /// it is now no longer steady. Several recordings may foresee one change, which counts once.
    pub fn strike(&mut self, link: Link, when: Range<u64>) -> bool {
        let claim = self.claims.get_or_default(link);
        if when.start >= claim.struck_until {
            (claim.strikes, claim.struck_until) = (claim.strikes + 1, when.end);
        }
        claim.strikes >= self.patience
    }

    /// Ends all reliance on a link, and gives the sites whose traces must go.
    pub fn withdraw(&mut self, link: Link) -> impl Iterator<Item = SiteId> + use<> {
        let claim = self.claims.get_or_default(link);
        claim.read = None;
        std::mem::take(&mut claim.readers).into_iter().map(|site| site as SiteId)
    }

    pub fn is_definition_steady(&self, lookup: Lookup) -> bool {
        self.lessons.redefinitions.get(&lookup).is_none_or(|&times| times <= self.patience)
    }

    pub fn claim_definition(&mut self, kernel: &Kernel, lookup @ (level, class, name): Lookup) {
        let current = || kernel.levels[level].definitions.of(class, name).to_vec();
        self.definitions.entry(lookup).or_insert_with(current);
    }

    /// Tells whether the definitions relied on still stand, and learns from those that do not.
    pub fn check_definitions(&mut self, kernel: &Kernel) -> bool {
        let mut stand = true;
        for (&lookup @ (level, class, name), claimed) in &self.definitions {
            if kernel.levels[level].definitions.of(class, name) != claimed {
                *self.lessons.redefinitions.entry(lookup).or_default() += 1;
                stand = false;
            }
        }
        stand
    }

    pub fn claim_shape(&mut self, kernel: &Kernel, of: Type) {
        self.shapes.insert(of, kernel.graph.link_names(of).len());
    }

    /// Whether every type that traces touch still has the links that it had.
    pub fn check_shapes(&self, kernel: &Kernel) -> bool {
        self.shapes.iter().all(|(&of, &links)| kernel.graph.link_names(of).len() == links)
    }
}
