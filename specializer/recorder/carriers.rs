//! Guesses about carriers, such as pipes, which are made when a trace first looks at one.
//!
//! A call handles many pipes, and any two that are unknown might be the same. That takes a guard for
//! each pair, besides one for each pool. But in a loop they are the same nodes each time, and can be
//! pinned. Under recursion they differ, but they come from a list that is used as a stack, in the
//! order in which they were made. So each is the first one's word plus a constant, and one guard
//! tells both where it is and that it is none of the others.

use super::{Halt, Lesson, Recorded, Recorder, Value};
use crate::kernel::node::Node;
use crate::specializer::expr::{Expr, Test};
use crate::specializer::range::Range;
use crate::specializer::roles::Role;
use crate::specializer::trace::Carriers;

impl Recorder<'_> {
    /// Resolves a value that is about to be tested or used as an origin.
    #[inline]
    pub(super) fn examine(&mut self, value: Value) -> Recorded<Value> {
        if value.id.is_none() { Ok(value) } else { self.examine_varying(self.resolve(value)) }
    }

    fn examine_varying(&mut self, value: Value) -> Recorded<Value> {
        let history = &self.context.site.history;
        let is_carrier = value.now.as_integer().is_none()
            && self.context.assumptions.roles.of(value.now.pool()) == Role::Carrier;
        let is_new = |id: &_| {
            let is_node = matches!(self.exprs[*id], Expr::Load { slot, .. } if self.exprs.constant(slot).is_none_or(|slot| slot.0 >= 0));
            (is_node || matches!(self.exprs[*id], Expr::Saved(_)))
                && self.carriers.iter().all(|it| it.0 != *id)
        };
        let Some(id) = value.id.filter(|id| is_carrier && is_new(id)) else { return Ok(value) };
        let first =
            self.carriers.iter().map(|it| it.1).find(|it| it.now.pool() == value.now.pool());
        let guess = match (history.carriers, first) {
            (Carriers::Same, _) => value.now.into(),
            (Carriers::Shifted, Some(first)) => self.offset(first, value.now.0 - first.now.0),
            (Carriers::Shifted, None) => {
                self.carriers.push((id, value));
                return self.pool(value).map(|_| value);
            }
            (Carriers::Unrelated, _) => return Ok(value),
        };
        // What is remembered is the node, or as one of the same pool, its distance from the first.
        let distance = |first: Value| value.now.index().wrapping_sub(first.now.index());
        let seen: Node = first
            .filter(|_| guess.id.is_some())
            .map_or(value.now, |it| value.now.pool().node(distance(it)));
        let most = if history.carriers == Carriers::Same { 1 } else { MOST_DISTANCES };
        if history.pins.get(&id).is_some_and(|known| known.len() >= most && !known.contains(&seen))
        {
            return Err(Halt::Lesson(Lesson::Carriers));
        }
        self.recording.pins.push((id, seen));
        match guess.id {
            Some(other) => _ = self.guard(Test::equal(id, other), true)?,
            None => {
                self.carriers.push((id, guess));
                self.guard(Test::Within(id, Range::exactly(value.now)), true)?;
                return Ok(guess);
            }
        }
        self.carriers.push((id, guess));
        Ok(guess)
    }
}

/// How many distances a carrier may have at one site. Each kind of caller may bring another.
const MOST_DISTANCES: usize = 8;
