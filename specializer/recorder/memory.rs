//! Loads and stores. A store only waits for the end of the trace, and a load sees it there.
//!
//! Tracked links are kept in a table, since each store to one names it. Any other two accesses meet
//! only if their pools, slots and origins are the same. Where that is not plain to see, it becomes
//! a guard.

use rustc_hash::FxHashMap;

use super::places::Place;
use super::{End, Halt, Lesson, Recorded, Recorder, Value, require};
use crate::kernel::definitions::Class;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::kernel::primitives::Signature;
use crate::specializer::expr::{Expr, Id};
use crate::specializer::link_map::LinkMap;
use crate::specializer::range::Range;
use crate::specializer::storage::{self, STATUS};
use crate::specializer::trace::Store;

#[derive(Clone, Copy)]
struct Tracked {
    value: Value,
    /// What it held when the trace began, if that has been asked or was known.
    initial: Option<Value>,
    origin: Origin,
    is_stored: bool,
}

/// Where the first knowledge of a tracked link came from.
#[derive(Clone, Copy, PartialEq)]
enum Origin {
    Site,
    SteadyRead,
    Other,
}

/// What a recording knows of the graph. It is kept from one to the next for the sake of its room.
#[derive(Default)]
pub struct Memory {
    tracked: LinkMap<Tracked>,
    /// The other stores, oldest first.
    stores: Vec<(Place, Value)>,
}

impl Memory {
    pub(super) fn clear(&mut self) {
        self.tracked.clear();
        self.stores.clear();
    }

    /// Whether a store that is not tracked waits for a node of this type.
    pub(super) fn has_stored_to(&self, of: Type) -> bool {
        self.stores.iter().any(|(place, _)| place.pool().type_of() == of)
    }
}

impl Recorder<'_> {
    /// Takes in what is known at the site.
    pub(super) fn inherit(&mut self) {
        let (known, mut values) = (self.context.site.known.iter(), FxHashMap::default());
        for &(link, id) in known.filter(|&&(link, _)| self.context.assumptions.is_tracked(link)) {
            let value = self.saved(id, &mut values);
            let tracked =
                Tracked { value, initial: Some(value), origin: Origin::Site, is_stored: false };
            if self.memory.tracked.get(link).is_none() {
                self.memory.tracked.insert(link, tracked);
            }
        }
    }

    /// The value of an expression over the last trace's mailbox.
    fn saved(&mut self, id: Id, values: &mut FxHashMap<Id, Value>) -> Value {
        let now = match (self.exprs[id].clone(), values.get(&id)) {
            (_, Some(&value)) => return value,
            (Expr::Const(node), _) => return node.into(),
            (Expr::Saved(word), _) => Node(self.context.words[word as usize]),
            (expr, None) => {
                for operand in expr.operands() {
                    let value = self.saved(operand, values);
                    values.insert(operand, value);
                    if let Expr::TypeOf(_) = expr {
                        self.typed.push((id, value));
                    }
                }
                expr.compute(self.context.kernel, |operand| values[&operand].now)
            }
        };
        Value { id: Some(id), now }
    }

    #[inline]
    pub(super) fn load_link(&mut self, link: Link) -> Recorded<Value> {
        require(!link.origin.type_of().is_terminal())?;
        self.load(link.into())
    }

    /// Of a node whose pool is known.
    pub(super) fn load_status(&mut self, origin: Value) -> Recorded<Value> {
        self.load(Place { origin: self.resolve(origin), slot: STATUS.into() })
    }

    #[inline(always)]
    pub(super) fn load(&mut self, place: Place) -> Recorded<Value> {
        let Some(link) = place.link() else { return self.load_untracked(place) };
        let number = match self.memory.tracked.number(link) {
            Some(number) => number,
            None if self.context.assumptions.is_tracked(link) => self.begin_tracking(link)?,
            None => return self.load_untracked(place),
        };
        Ok(self.load_tracked(link, number))
    }

    /// The tracked link of this name and origin, with its number, if the trace has met it before
    /// and no constraint stands in the way. Most of what the interpreter does is to such links.
    #[inline(always)]
    pub(super) fn met_before(
        &self,
        class: Class,
        name: Value,
        origin: Value,
    ) -> Option<(Link, usize)> {
        let graph = &self.context.kernel.graph;
        if name.id.is_some() || origin.id.is_some() || Signature::find(class, name.now, 1).is_some()
        {
            return None;
        }
        let link = graph.link(origin.now, name.now)?;
        let is_free = class != Class::Write || graph.pool(origin.now.pool()).guarded == 0;
        Some((link, self.memory.tracked.number(link).filter(|_| is_free)?))
    }

    #[inline(always)]
    pub(super) fn load_tracked(&mut self, link: Link, number: usize) -> Value {
        self.walk.note_load(link, number);
        self.resolve(self.memory.tracked[number].value)
    }

    fn begin_tracking(&mut self, link: Link) -> Recorded<usize> {
        let (assumptions, now) = (self.context.assumptions, self.context.kernel.graph.get(link));
        // A record must not become a constant, for it would then have to be tracked.
        let is_steady = assumptions.is_steady(link) && now.0 < assumptions.boundary(now.pool());
        let (value, origin) = match is_steady {
            true => (now.into(), Origin::SteadyRead),
            false => (self.load_from_graph(link.into())?, Origin::Other),
        };
        let tracked = Tracked { value, initial: Some(value), origin, is_stored: false };
        Ok(self.memory.tracked.insert(link, tracked))
    }

    fn load_untracked(&mut self, place: Place) -> Recorded<Value> {
        require(!self.is_changed_by_call(place.pool().type_of()))?;
        let in_pool = |&(other, _): &(Place, Value)| other.pool() == place.pool();
        let mut rivals: Vec<_> = self.memory.stores.iter().copied().filter(in_pool).collect();
        if self.may_be_tracked(place)? {
            self.recording.exposed.push(place.column());
            // What was stored before this trace is in the graph, now that its column is exposed.
            let stored =
                self.memory.tracked.entries().iter().filter(|(_, tracked)| tracked.is_stored);
            rivals.extend(stored.map(|&(link, it)| (link.into(), it.value)).filter(in_pool));
        }
        for (other, value) in rivals.into_iter().rev() {
            if !self.differ(place.origin, other.origin)
                && self.equal(place.slot, other.slot)?
                && self.equal(place.origin, other.origin)?
            {
                return Ok(self.resolve(value));
            }
        }
        self.load_from_graph(place)
    }

    /// What a place held when the trace began.
    fn load_from_graph(&mut self, place: Place) -> Recorded<Value> {
        let (graph, pool) = (&self.context.kernel.graph, place.pool());
        self.depend_on_shape(pool.type_of());
        if place.origin.id.is_some_and(|id| matches!(self.exprs[id], Expr::Fresh(..))) {
            return self.load_from_fresh(place);
        }
        let now = storage::read(graph, place.origin.now, place.slot.now);
        if place.link().is_some_and(|link| graph.is_fixed(link)) {
            return Ok(now.into());
        }
        let (origin, slot) = (self.id(place.origin), self.id(place.slot));
        let id = self.exprs.intern(Expr::Load { origin, pool, slot });
        self.trust_constraints(place, id);
        Ok(self.resolve(Value { id: Some(id), now }))
    }

    fn load_from_fresh(&mut self, place: Place) -> Recorded<Value> {
        let graph = &self.context.kernel.graph;
        if graph.pool(place.pool()).guarded != 0 {
            self.pin(place.slot)?;
        }
        Ok(Value::from(match place.slot.now {
            STATUS => Node(0),
            slot => graph.initial(place.pool().type_of(), slot.0 as u32),
        }))
    }

    /// Whether a place that does not name a tracked link may be one all the same.
    fn may_be_tracked(&mut self, place: Place) -> Recorded<bool> {
        let assumptions = self.context.assumptions;
        let is_link = place.slot.now.0 >= 0;
        if !is_link
            || !assumptions.roles.of(place.pool()).is_tracked()
            || assumptions.is_scattered(place.column())
        {
            return Ok(false);
        }
        if place.origin.id.is_none() || place.pool().level() != self.base() {
            return Ok(true);
        }
        Ok(!self.is_untracked(place.origin)?)
    }

    /// Of a node of the base whose pool is known.
    pub(super) fn is_untracked(&mut self, node: Value) -> Recorded<bool> {
        if self.range(node).low >= self.context.assumptions.boundary(node.now.pool()) {
            return Ok(true);
        }
        let status = self.load_status(node)?;
        self.within(status, Range::NOT_NEGATIVE)
    }

    /// A store that the program asks for.
    #[inline(always)]
    pub(super) fn store(&mut self, place: Place, value: Value) -> Recorded<()> {
        self.obey_constraints(place, value)?;
        self.put(place, value)
    }

    /// A store that is known to break no constraint.
    #[inline(always)]
    pub(super) fn put(&mut self, place: Place, value: Value) -> Recorded<()> {
        let Some(link) = place.link() else { return self.put_untracked(place, value) };
        let number = match self.memory.tracked.number(link) {
            Some(number) => number,
            None if self.context.assumptions.is_tracked(link) => {
                let value = self.context.kernel.graph.get(link).into();
                let unread =
                    Tracked { value, initial: None, origin: Origin::Other, is_stored: true };
                self.memory.tracked.insert(link, unread)
            }
            None => return self.put_untracked(place, value),
        };
        self.put_tracked(link, number, value);
        Ok(())
    }

    #[inline(always)]
    pub(super) fn put_tracked(&mut self, link: Link, number: usize, value: Value) {
        let tracked = &mut self.memory.tracked[number];
        let old = std::mem::replace(&mut tracked.value, value);
        tracked.is_stored = true;
        self.walk.note_store(&self.context, link, number, old.now, value.now);
    }

    fn put_untracked(&mut self, place: Place, value: Value) -> Recorded<()> {
        if self.may_be_tracked(place)? {
            return Err(Halt::Lesson(Lesson::Scattered(place.column())));
        }
        self.depend_on_shape(place.pool().type_of());
        self.memory.stores.retain(|&(old, _)| old != place);
        self.memory.stores.push((place, value));
        Ok(())
    }

    /// Enters in the recording what it has read, and the stores that change something.
    pub(super) fn finish_memory(&mut self, end: &End) {
        for number in 0..self.memory.tracked.entries().len() {
            let (link, tracked) = self.memory.tracked.entries()[number];
            let value = self.resolve(tracked.value);
            let initial = tracked.initial.map(|initial| self.resolve(initial));
            let nodes = &self.recording.tracked_nodes;
            if link.origin.pool().level() == self.base() && nodes.last() != Some(&link.origin) {
                self.recording.tracked_nodes.push(link.origin);
            }
            if let (Origin::SteadyRead, Some(initial)) = (&tracked.origin, initial) {
                self.recording.reads.push((link, initial.now));
                if value != initial && matches!(end, End::Rule(_)) {
                    self.recording.unsteady.push(link);
                }
            }
            if tracked.is_stored || tracked.origin == Origin::Site {
                let id = self.id(value);
                self.recording.known.push((link, id));
                if Some(value) != initial {
                    self.depend_on_shape(link.origin.type_of());
                    self.recording.residue.tracked.push((link, id));
                }
            }
        }
        let mut kept: Vec<Place> = Vec::new();
        for (place, value) in std::mem::take(&mut self.memory.stores) {
            let may_meet = |other: &Place| {
                other.pool() == place.pool()
                    && !self.differ(other.origin, place.origin)
                    && !self.differ(other.slot, place.slot)
            };
            if kept.iter().any(may_meet) || !self.restores(place, value) {
                let parts = [place.origin, place.slot, value].map(|it| self.resolve(it));
                let [origin, slot, value] = parts.map(|it| self.id(it));
                self.recording.residue.stores.push(Store {
                    origin,
                    pool: place.pool(),
                    slot,
                    value,
                });
                kept.push(place);
            }
        }
    }

    /// Whether a value is what a place held when the trace began, so that storing it does nothing.
    fn restores(&mut self, place: Place, value: Value) -> bool {
        let (origin, slot) = (self.id(place.origin), self.id(place.slot));
        let load = self.exprs.find(&Expr::Load { origin, pool: place.pool(), slot });
        let is_same = |load: Id| {
            let (known, value) =
                (self.carriers.iter().find(|it| it.0 == load), self.resolve(value));
            value.id == Some(load)
                || known.is_some_and(|it| self.resolve(it.1) == value)
                || value.id.is_none() && self.facts.node(self.exprs, load) == Some(value.now)
        };
        load.is_some_and(is_same) && !self.is_changed_by_call(place.pool().type_of())
    }
}
