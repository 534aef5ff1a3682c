//! Makes the stepper yield after costly primitives, so that limits are noticed in time.
//!
//! The machine checks its limits between slices of a fixed number of rules, which is often enough
//! while each rule is cheap. But one `admit_types` may walk a million nodes. So such primitives add
//! an estimate of their cost to `Graph::work`, and once that is high the slice ends after the
//! current rule. The estimate changes only when limits are checked, never what a program does.

use super::{Kernel, Need, Node, Primitive, Signal, link};

/// The work, in bytes allocated or list elements walked, after which a slice ends.
const WORK_PER_SLICE: usize = 1 << 22;

impl Kernel {
    /// Whether so much work has been done that the machine should check its limits now.
    #[inline]
    pub fn should_yield(&self) -> bool {
        self.graph.work > WORK_PER_SLICE
    }

    /// Charges the most that a call could cost. The graph charges for its own growth.
    #[inline]
    pub(super) fn charge(&mut self, primitive: Primitive) {
        let limits = &self.levels[0].limits;
        self.graph.work += match primitive {
            Primitive::Locate | Primitive::Name => limits.name_length,
            Primitive::FindDefinition(_) => limits.tails,
            Primitive::Define(_) | Primitive::Forget => limits.tails + WORK_PER_SLICE / 64,
            Primitive::AdmitTypes => WORK_PER_SLICE,
            _ => 0,
        };
    }

    /// Refuses to give the first type in a list a new link if widening all its nodes would pass the
    /// memory limit, as that one step could many times over.
    pub(super) fn ensure_room_for_link(&self, types: Node, name: Node) -> Result<(), Signal> {
        let owner = self.follow(types, link!("value")).as_type();
        let owner = owner.filter(|&of| !of.is_terminal() && self.graph.slot(of, name).is_none());
        let needed = owner.map_or(0, |of| self.graph.bytes_to_widen(of));
        let fits = || self.memory_limit.is_none_or(|most| self.bytes() + needed <= most);
        if needed <= WORK_PER_SLICE || fits() { Ok(()) } else { Err(Signal::Need(Need::Memory)) }
    }
}
