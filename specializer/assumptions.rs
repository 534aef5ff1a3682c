//! What traces take for granted, and what has turned out not to hold.
//!
//! A link is *steady* if it has the same destination whenever one of the program's rules begins,
//! whatever happens to it in between. A trace treats a steady link as a constant. Each link is
//! taken to be steady until a trace or the stepper shows otherwise, and is *changing* from then on.

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::SiteId;
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};

/// One slot, or with `None` every slot, of all the nodes of a pool.
pub type Column = (PoolId, Option<u32>);

/// A level, a class and a link name.
pub type Lookup = (usize, Class, Node);

#[derive(Default)]
struct Claim {
    /// The destination that traces rely on, and the sites of those traces.
    read: Option<Node>,
    readers: Vec<SiteId>,
    /// The destination that traces leave behind.
    written: Option<Node>,
}

/// What has been learned about the program. It outlives the traces.
#[derive(Default)]
pub struct Lessons {
    /// How often each link has belied a claim. Once may be the compiling of a rule.
    strikes: FxHashMap<Link, u32>,
    /// The columns in which a store has an origin or a name that is not constant.
    scattered: FxHashSet<Column>,
    /// How often each name has been defined anew while traces relied on it.
    redefinitions: FxHashMap<Lookup, u32>,
    /// The pools whose nodes are too many to be told apart.
    pub crowded: FxHashSet<PoolId>,
}

#[derive(Default)]
pub struct Assumptions {
    pub lessons: Lessons,
    /// The strikes that make a link changing.
    patience: u32,
    claims: FxHashMap<Link, Claim>,
    definitions: FxHashMap<Lookup, Vec<Definition>>,
    /// What traces load from the graph, so that no store to it can be put off.
    loaded: FxHashSet<Link>,
    exposed: FxHashSet<Column>,
}

/// Whether a pool's nodes steer the interpreter, as opposed to being the program's data.
pub fn steers(pool: PoolId) -> bool {
    match pool.type_of() {
        Type::RULE | Type::LINKREP | Type::DIAMOND | Type::NODEREP | Type::PIPE => true,
        Type::PTR | Type::CIRCLE => true,
        // Primitives that the kernel carries out read and write these.
        Type::CHARCONN => false,
        _ => pool.level() > 0,
    }
}

fn covers(columns: &FxHashSet<Column>, link: Link) -> bool {
    let pool = link.origin.pool();
    columns.contains(&(pool, Some(link.slot))) || columns.contains(&(pool, None))
}

impl Assumptions {
    pub fn new(patience: u32, lessons: Lessons) -> Assumptions {
        Assumptions { patience, lessons, ..Assumptions::default() }
    }

    /// Whether every store to a link is one that names it, so that traces can keep track of it.
    pub fn is_tracked(&self, link: Link) -> bool {
        steers(link.origin.pool()) && !covers(&self.lessons.scattered, link)
    }

    /// The program's own registers are variables, and are not even presumed steady.
    pub fn is_steady(&self, link: Link) -> bool {
        let is_register = matches!(link.origin.type_of(), Type::PTR | Type::CIRCLE);
        self.is_tracked(link)
            && !(is_register && link.origin.level() == 0)
            && self.lessons.strikes.get(&link).is_none_or(|&strikes| strikes < self.patience)
    }

    pub fn may_put_off(&self, link: Link) -> bool {
        self.is_tracked(link) && !self.loaded.contains(&link) && !covers(&self.exposed, link)
    }

    pub fn note_loaded(&mut self, link: Link) {
        self.loaded.insert(link);
    }

    /// This and the next tell whether it is news that matters.
    pub fn note_exposed(&mut self, column: Column) -> bool {
        steers(column.0) && self.exposed.insert(column)
    }

    pub fn note_scattered(&mut self, column: Column) -> bool {
        // Rules that are written at large are records of calls, and will hoard pipes without end.
        if column.0.type_of() == Type::RULE {
            self.lessons.crowded.insert(Type::PIPE.pool(column.0.level()));
        }
        steers(column.0) && self.lessons.scattered.insert(column)
    }

    /// Whether a trace may rely on a steady link's having this destination.
    pub fn may_read(&self, link: Link, destination: Node) -> bool {
        self.claims
            .get(&link)
            .and_then(|claim| claim.written)
            .is_none_or(|left| left == destination)
    }

    /// Whether a trace may leave a link with this destination, or with an unknown one.
    pub fn may_write(&self, link: Link, destination: Option<Node>) -> bool {
        self.claims.get(&link).is_none_or(|claim| claim.read.is_none() || claim.read == destination)
    }

    pub fn claim_read(&mut self, link: Link, destination: Node, reader: SiteId) {
        let claim = self.claims.entry(link).or_default();
        claim.read = Some(destination);
        if claim.readers.last() != Some(&reader) {
            claim.readers.push(reader);
        }
    }

    /// Records a write that [`Self::may_write`] has allowed.
    pub fn claim_write(&mut self, link: Link, destination: Option<Node>) {
        if self.is_steady(link) {
            let written = &mut self.claims.entry(link).or_default().written;
            if destination.is_none() || written.is_some() && *written != destination {
                self.lessons.strikes.insert(link, self.patience);
            }
            *written = destination;
        }
    }

    /// The destination of a link that some trace relies on.
    pub fn relied_on(&self, link: Link) -> Option<Node> {
        self.claims.get(&link)?.read
    }

    /// Counts against a link, and tells whether it is now changing.
    pub fn strike(&mut self, link: Link) -> bool {
        let strikes = self.lessons.strikes.entry(link).or_default();
        *strikes += 1;
        *strikes >= self.patience
    }

    /// Ends all reliance on a link, and gives the sites whose traces must go.
    pub fn withdraw(&mut self, link: Link) -> Vec<SiteId> {
        self.claims.get_mut(&link).map_or_else(Vec::new, |claim| {
            claim.read = None;
            std::mem::take(&mut claim.readers)
        })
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
}
