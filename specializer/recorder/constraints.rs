//! What a program's constraints mean for a trace. A load needs no guard for what they promise, and
//! a store needs guards that it keeps the promise.

use super::memory::Place;
use super::{Halt, Recorded, Recorder, Value};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, SHARED};
use crate::specializer::expr::{Expr, Id};

impl Recorder<'_> {
    /// Notes what the constraints say of the destination of a link.
    pub(super) fn trust_constraints(&mut self, place: Place, destination: Id) {
        let graph = &self.context.kernel.graph;
        let admitted =
            match (self.exprs.link(place.origin.id, place.slot.id), self.known(place.slot.id)) {
                (Some(link), _) => graph.admitted_at(link),
                (None, Some(slot)) => graph.admitted(place.pool.type_of(), slot.0 as u32),
                (None, None) => None,
            };
        let Some(&[of]) = admitted else { return };
        self.facts.types.insert(destination, of);
        // Should another level ever make a node of this type, the graph's shape version changes.
        if !of.is_terminal() && (1..=SHARED).all(|level| graph.pool(of.pool(level)).len == 0) {
            self.facts.pools.insert(destination, of.pool(0));
        }
    }

    /// Guards that a store breaks no constraint. One that does is for the stepper to report.
    pub(super) fn obey_constraints(&mut self, place: Place, destination: Value) -> Recorded<()> {
        let graph = &self.context.kernel.graph;
        if graph.pool(place.pool).guarded == 0 {
            return Ok(());
        }
        let link = Link { origin: place.origin.now, slot: self.pin(place.slot)?.0 as u32 };
        let constraints = graph.constraints();
        let mut own = constraints.fixed.iter().chain(constraints.of_links.keys());
        if self.known(place.origin.id).is_none()
            && own.any(|own| (own.origin.pool(), own.slot) == (place.pool, link.slot))
        {
            let singled_out =
                self.derive(|ids| Expr::SingledOut(ids[0], link.slot), &[place.origin]);
            let no = self.constant(Node::integer(0));
            if !self.equal(singled_out, no)? {
                self.pin(place.origin)?;
            }
        }
        if graph.is_fixed(link) {
            let current = self.constant(graph.get(link));
            self.equal(destination, current)?.then_some(()).ok_or(Halt::Stepper)?;
        }
        let Some(admitted) = graph.admitted_at(link) else { return Ok(()) };
        let of = destination.now.type_of();
        let is_admitted = self.has_type(destination, of)? && admitted.contains(&of);
        if is_admitted { Ok(()) } else { Err(Halt::Stepper) }
    }
}
