//! Loads and stores. A store only waits for the end of the trace, and a load sees it there.
//!
//! Two accesses can meet only within one pool, and there only if their slots and their origins are
//! the same. Where that is not plain to see, it becomes a guard.

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{Halt, Recorded, Recorder, Value, is_code};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::vocabulary::UNDEF;
use crate::specializer::assumptions::steers;
use crate::specializer::expr::{Expr, Id};
use crate::specializer::trace::Store;

/// How many nodes an origin may be at one site, and how many a link's name.
const MOST_ORIGINS: usize = 12;
const MOST_NAMES: usize = 4;

/// A link whose origin or slot need not be constant.
#[derive(Clone, Copy)]
pub struct Place {
    pub origin: Value,
    pub pool: PoolId,
    pub slot: Value,
}

#[derive(Clone, Copy)]
struct Pending {
    place: Place,
    value: Value,
    /// From 1, in the order of the stores. What is known on entry has 0.
    time: usize,
}

#[derive(Default)]
pub struct Memory {
    constant: IndexMap<Link, Pending, FxBuildHasher>,
    /// The stores whose origin or slot is not constant, oldest first.
    variable: Vec<Pending>,
    clock: usize,
    pub reads: IndexMap<Link, Node, FxBuildHasher>,
}

impl Memory {
    pub fn is_untouched(&self) -> bool {
        self.clock == 0
    }
}

impl Recorder<'_> {
    /// Takes in what is known at the site.
    pub(super) fn inherit(&mut self) {
        let mut values = FxHashMap::default();
        for &(link, id) in &self.context.site.known {
            let value = Value { id, now: self.saved(id, &mut values) };
            let place = self.place_of(link);
            self.memory.constant.insert(link, Pending { place, value, time: 0 });
        }
    }

    /// The value of an expression over the last trace's mailbox.
    fn saved(&self, id: Id, values: &mut FxHashMap<Id, Node>) -> Node {
        let expr = &self.exprs[id];
        match (expr, values.get(&id)) {
            (_, Some(&node)) | (&Expr::Const(node), _) => node,
            (&Expr::Saved(word), _) => Node(self.context.words[word as usize]),
            _ => {
                let operands = expr.operands().into_iter().map(|id| self.saved(id, values));
                let node = expr.compute(self.context.kernel, &operands.collect::<Vec<_>>());
                *values.entry(id).or_insert(node.unwrap_or(UNDEF))
            }
        }
    }

    fn place_of(&mut self, link: Link) -> Place {
        let slot = self.constant(Node::integer(link.slot.into()));
        Place { origin: self.constant(link.origin), pool: link.origin.pool(), slot }
    }

    /// Pins the name of a link, if it is one of a few.
    pub(super) fn try_pin_name(&mut self, name: Value) -> Recorded<bool> {
        self.try_pin(name, MOST_NAMES)
    }

    /// The true link of this origin and name. Where there is none, the stepper finds fault.
    pub(super) fn place(&mut self, origin: Value, name: Value) -> Recorded<Place> {
        let (kernel, of) = (self.context.kernel, origin.now.type_of());
        if [origin, name].iter().all(|value| self.exprs.constant(value.id).is_some()) {
            let link = kernel.graph.link(origin.now, name.now).ok_or(Halt::Stepper)?;
            return Ok(self.place_of(link));
        }
        if kernel.graph.link_names(of).is_empty() {
            self.has_type(origin, of)?;
            return Err(Halt::Stepper);
        }
        let pool = origin.now.pool();
        let crowded = self.context.assumptions.lessons.crowded.contains(&pool);
        if steers(pool) && !crowded && (of != Type::RULE || is_code(kernel, origin.now)) {
            self.try_pin(origin, MOST_ORIGINS)?;
        }
        let pool = self.pool(origin)?;
        self.try_pin_name(name)?;
        let slot = self.derive(|operands| Expr::Slot(of, operands[0]), &[name]);
        self.facts.bounds.insert(slot.id, (-1, i64::MAX));
        let exists = self.within(slot, (0, i64::MAX))?;
        let origin = self.resolve(origin);
        if exists { Ok(Place { origin, pool, slot }) } else { Err(Halt::Stepper) }
    }

    pub(super) fn load_link(&mut self, link: Link) -> Recorded<Value> {
        if link.origin.type_of().is_terminal() {
            return Err(Halt::Stepper);
        }
        let place = self.place_of(link);
        self.load(place)
    }

    pub(super) fn load(&mut self, place: Place) -> Recorded<Value> {
        let link = self.exprs.link(place.origin.id, place.slot.id);
        for pending in self.rivals(place, link) {
            if self.meet(place, pending.place)? {
                return Ok(self.resolve(pending.value));
            }
        }
        if let Some(pending) = link.and_then(|link| self.memory.constant.get(&link)) {
            return Ok(self.resolve(pending.value));
        }
        let graph = &self.context.kernel.graph;
        if let Expr::Fresh(..) = self.exprs[place.origin.id] {
            let slot = self.pin(place.slot)?.0 as u32;
            return Ok(self.constant(graph.initial(place.pool.type_of(), slot)));
        }
        let now = graph.get(Link { origin: place.origin.now, slot: place.slot.now.0 as u32 });
        if link.is_some_and(|link| graph.is_fixed(link)) {
            return Ok(self.constant(now));
        }
        if let Some(link) = link.filter(|&link| self.context.assumptions.is_steady(link)) {
            self.memory.reads.insert(link, now);
            return Ok(self.constant(now));
        }
        if self.residue.call.is_some() {
            return Err(Halt::Stepper);
        }
        let load = Expr::Load { origin: place.origin.id, pool: place.pool, slot: place.slot.id };
        let id = self.exprs.intern(load);
        self.trust_constraints(place, id);
        Ok(self.resolve(Value { id, now }))
    }

    /// The stores that may or may not be the last to a place, newest first.
    fn rivals(&self, place: Place, link: Option<Link>) -> Vec<Pending> {
        if link.is_some() && self.memory.variable.is_empty() {
            return Vec::new();
        }
        let in_pool = |pending: &&Pending| pending.place.pool == place.pool;
        let mut rivals: Vec<Pending> =
            self.memory.variable.iter().filter(in_pool).copied().collect();
        match link {
            Some(link) => {
                let since = self.memory.constant.get(&link).map_or(0, |pending| pending.time);
                rivals.retain(|pending| pending.time > since);
            }
            // What was stored before this trace is in the graph, since its column is loaded from.
            None => {
                rivals.extend(self.memory.constant.values().filter(in_pool).filter(|p| p.time > 0))
            }
        }
        rivals.sort_unstable_by_key(|pending| std::cmp::Reverse(pending.time));
        rivals
    }

    fn meet(&mut self, one: Place, other: Place) -> Recorded<bool> {
        let origins = (self.resolve(one.origin).id, self.resolve(other.origin).id);
        Ok(self.equal_on_sight(origins.0, origins.1) != Some(false)
            && self.equal(one.slot, other.slot)?
            && self.equal(one.origin, other.origin)?)
    }

    pub(super) fn store(&mut self, place: Place, value: Value) -> Recorded<()> {
        self.obey_constraints(place, value)?;
        self.memory.clock += 1;
        let pending = Pending { place, value, time: self.memory.clock };
        if let Some(link) = self.exprs.link(place.origin.id, place.slot.id) {
            self.memory.constant.insert(link, pending);
        } else {
            let same =
                |old: Place| (old.origin.id, old.slot.id) == (place.origin.id, place.slot.id);
            self.memory.variable.retain(|old| !same(old.place));
            self.memory.variable.push(pending);
        }
        Ok(())
    }

    /// This trace's stores, and the tracked links that have been stored to by it or before it.
    pub(super) fn final_stores(&mut self) -> (Vec<Store>, Vec<(Link, Id)>) {
        let mut all: Vec<Pending> = self.memory.constant.values().copied().collect();
        all.extend(&self.memory.variable);
        all.sort_unstable_by_key(|pending| pending.time);
        let (mut stores, mut known) = (Vec::new(), Vec::new());
        for Pending { place: Place { origin, pool, slot }, value, time } in all {
            let value = self.resolve(value).id;
            let tracked = self.exprs.link(origin.id, slot.id);
            let tracked = tracked.filter(|&link| self.context.assumptions.is_tracked(link));
            known.extend(tracked.map(|link| (link, value)));
            if time > 0 && !tracked.is_some_and(|link| self.restores(link, value)) {
                stores.push(Store { origin: origin.id, pool, slot: slot.id, value });
            }
        }
        (stores, known)
    }

    /// Whether a value is what the link held when the trace began, so that storing it does nothing.
    fn restores(&mut self, link: Link, value: Id) -> bool {
        if let Some(&(_, known)) = self.context.site.known.iter().find(|(known, _)| *known == link)
        {
            return known == value;
        }
        let Place { origin, pool, slot } = self.place_of(link);
        let load = self.exprs.intern(Expr::Load { origin: origin.id, pool, slot: slot.id });
        let before = self.memory.reads.get(&link).copied().or_else(|| self.known(load));
        value == load || before.is_some() && before == self.exprs.constant(value)
    }
}
