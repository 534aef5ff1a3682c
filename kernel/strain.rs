//! Lets the limits keep up with primitives whose cost has no small bound. Knows no clock.
//!
//! Limits are looked at between slices of rules, which is enough while each rule is cheap. A dear
//! primitive adds to a tally, and once that is high the slice ends after the rule in hand. The
//! tally changes only when the looks are taken, and never what a program does.

use super::Kernel;
use super::node::Node;
use super::primitives::Primitive;
use super::signal::{Need, Signal};
use super::vocabulary::link;

/// The tally, in bytes taken or list elements walked, at which a slice ends.
const BEARABLE: usize = 1 << 22;

impl Kernel {
    #[inline]
    pub fn is_strained(&self) -> bool {
        self.graph.toil > BEARABLE
    }

    /// Tallies the most that a call could cost. The graph tallies its own growth.
    #[inline]
    pub(super) fn tally(&mut self, primitive: Primitive) {
        let limits = &self.levels[0].limits;
        self.graph.toil += match primitive {
            Primitive::Locate | Primitive::Name => limits.name_length,
            Primitive::FindDefinition(_) => limits.tails,
            Primitive::Define(_) | Primitive::Forget => limits.tails + BEARABLE / 64,
            Primitive::AdmitTypes => BEARABLE,
            _ => 0,
        };
    }

    /// Refuses to give the type in a list a new link if its nodes would outgrow the ceiling, as
    /// they could many times over in that one step.
    pub(super) fn ensure_room_for_link(&self, types: Node, name: Node) -> Result<(), Signal> {
        let owner = self.follow(types, link!("value")).as_type();
        let owner = owner.filter(|&of| !of.is_terminal() && self.graph.slot(of, name).is_none());
        let needed = owner.map_or(0, |of| self.graph.bytes_to_widen(of));
        if needed > BEARABLE && self.ceiling.is_some_and(|most| self.bytes() + needed > most) {
            return Err(Signal::Need(Need::Memory));
        }
        Ok(())
    }
}
