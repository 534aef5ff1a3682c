//! What a program's constraints mean for a trace. A load needs no guard for what they promise, and
//! a store needs guards that it keeps the promise.

use super::places::Place;
use super::{Recorded, Recorder, Value, require};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, SHARED};
use crate::specializer::expr::{Expr, Id};
use crate::specializer::range::Range;

impl Recorder<'_> {
    /// Notes what the constraints say of the destination of a link.
    pub(super) fn trust_constraints(&mut self, place: Place, destination: Id) {
        let graph = &self.context.kernel.graph;
        let admitted = match (place.link(), place.column()) {
            _ if place.slot.now.0 < 0 => None,
            (Some(link), _) => graph.admitted_at(link),
            (None, (pool, slot)) => slot.and_then(|slot| graph.admitted(pool.type_of(), slot)),
        };
        let Some(&[of]) = admitted else { return };
        // Should another level ever make a node of this type, all traces go. The stepper makes that
        // node, unless a system level is the one that is being specialized.
        let has_one_pool = !of.is_terminal()
            && self.base() == 0
            && (1..=SHARED).all(|level| graph.pool(of.pool(level)).len == 0);
        let range = if has_one_pool { Range::of_pool(of.pool(0)) } else { Range::of_type(of) };
        self.facts.narrow(destination, range);
    }

    /// Guards that a store breaks no constraint. One that does is for the stepper to report.
    #[inline]
    pub(super) fn obey_constraints(&mut self, place: Place, destination: Value) -> Recorded<()> {
        let is_free = self.context.kernel.graph.pool(place.pool()).guarded == 0;
        if is_free { Ok(()) } else { self.obey(place, destination) }
    }

    fn obey(&mut self, place: Place, destination: Value) -> Recorded<()> {
        let graph = &self.context.kernel.graph;
        let link = Link { origin: place.origin.now, slot: self.pin(place.slot)?.0 as u32 };
        let constraints = graph.constraints();
        let mut own = constraints.fixed.iter().chain(constraints.of_links.keys());
        if place.origin.id.is_some()
            && own.any(|own| (own.origin.pool(), own.slot) == (place.pool(), link.slot))
        {
            let singled_out = self.derive([place.origin], |[it]| Expr::SingledOut(it, link.slot));
            if !self.is(singled_out, Node::integer(0))? {
                self.pin(place.origin)?;
            }
        }
        if graph.is_fixed(link) {
            require(self.is(destination, graph.get(link))?)?;
        }
        let Some(admitted) = graph.admitted_at(link) else { return Ok(()) };
        let of = destination.now.type_of();
        require(self.has_type(destination, of)? && admitted.contains(&of))
    }
}
