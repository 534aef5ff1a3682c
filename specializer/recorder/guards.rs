//! Questions about values. One that the facts do not answer is answered by the node that the value
//! is now, and becomes a guard.
//!
//! To *pin* a value is to guard that it is the very node that it is now. It is a constant from then
//! on, and each other node that it turns out to be needs another trace.

use super::{Halt, Lesson, Recorded, Recorder, Value, require};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};
use crate::specializer::expr::{Expr, Guard, Id, Test};
use crate::specializer::range::Range;

const MOST_GUARDS: usize = 4000;

impl Recorder<'_> {
    /// A value in its simplest known form, which is often a constant.
    #[inline(always)]
    pub(super) fn resolve(&self, value: Value) -> Value {
        value.id.map_or(value, |id| self.resolve_varying(id, value))
    }

    fn resolve_varying(&self, id: Id, value: Value) -> Value {
        let value = self.carriers.iter().find(|it| it.0 == id).map_or(value, |it| it.1);
        match value.id {
            Some(id) if self.facts.node(self.exprs, id).is_none() => value,
            _ => value.now.into(),
        }
    }

    pub(super) fn range(&self, value: Value) -> Range {
        self.resolve(value)
            .id
            .map_or(Range::exactly(value.now), |id| self.facts.range(self.exprs, id))
    }

    pub(super) fn guard(&mut self, test: Test, holds: bool) -> Recorded<bool> {
        if let Some(decided) = self.facts.decide(self.exprs, test) {
            return Ok(decided);
        }
        // All guards come before the call, so none can be about its result.
        let is_about_result = || {
            let (roots, _) = self.exprs.roots(test.operands());
            roots.iter().any(|&root| self.exprs[root] == Expr::Result)
        };
        let residue = &self.recording.residue;
        require(
            residue.guards.len() < MOST_GUARDS && !(residue.call.is_some() && is_about_result()),
        )?;
        let guard = self.facts.learn(self.exprs, Guard { test, holds });
        self.walk.pass(guard);
        let guards = &mut self.recording.residue.guards;
        while guards.pop_if(|last| implies(guard, *last)).is_some() {}
        guards.push(guard);
        Ok(holds)
    }

    pub(super) fn within(&mut self, value: Value, range: Range) -> Recorded<bool> {
        match self.examine(value)?.id {
            Some(id) => self.within_as(id, range, range.contains(value.now)),
            None => Ok(range.contains(value.now)),
        }
    }

    /// A bound on `n - 2` is put as a bound on `n`, where it also tells of `n - 1`.
    fn within_as(&mut self, id: Id, range: Range, holds: bool) -> Recorded<bool> {
        let (base, offset) = self.exprs.split_offset(id);
        self.guard(Test::Within(base, range.shifted(-offset)), holds)
    }

    /// Guards that a value is in a range that it is in now. This is no choice of the program's, and
    /// will seldom fail, so it can take the place of an earlier and weaker guard on the same value.
    pub(super) fn speculate(&mut self, value: Value, range: Range) -> Recorded<()> {
        require(self.within(value, range)?)?;
        let subject = value.id.map(|id| self.exprs.split_offset(id).0);
        let guards = &mut self.recording.residue.guards;
        if let Some((&mut last, earlier)) = guards.split_last_mut()
            && matches!(last.test, Test::Within(id, _) if Some(id) == subject)
            && let Some(weaker) = earlier.iter_mut().rfind(|it| it.holds && implies(last, **it))
        {
            *weaker = last;
            guards.pop();
        }
        Ok(())
    }

    #[inline(always)]
    pub(super) fn equal(&mut self, left: Value, right: Value) -> Recorded<bool> {
        let are_constant = left.id.is_none() && right.id.is_none();
        if are_constant { Ok(left.now == right.now) } else { self.equal_varying(left, right) }
    }

    fn equal_varying(&mut self, left: Value, right: Value) -> Recorded<bool> {
        match (self.examine(left)?.id, self.examine(right)?.id) {
            (None, None) => Ok(left.now == right.now),
            (Some(_), None) => self.is(left, right.now),
            (None, Some(_)) => self.is(right, left.now),
            (Some(one), Some(other)) => self.guard(Test::equal(one, other), left.now == right.now),
        }
    }

    /// Whether two values are known to differ, with no further guard.
    pub(super) fn differ(&self, left: Value, right: Value) -> bool {
        let decided = match (self.resolve(left).id, self.resolve(right).id) {
            (None, None) => Some(left.now == right.now),
            (Some(one), Some(other)) => self.facts.equal(self.exprs, one, other),
            (Some(id), None) => {
                self.facts.decide(self.exprs, Test::Within(id, Range::exactly(right.now)))
            }
            (None, Some(_)) => return self.differ(right, left),
        };
        decided == Some(false)
    }

    /// Whether a value is this node. A question about a type or a sign is put to its operand.
    pub(super) fn is(&mut self, value: Value, node: Node) -> Recorded<bool> {
        let Some(id) = value.id else { return Ok(value.now == node) };
        let typed = self.typed.iter().rfind(|&&(known, _)| known == id);
        match (&self.exprs[id], typed, node.as_type()) {
            (_, Some(&(_, subject)), Some(of)) => self.has_type(subject, of),
            (&Expr::Sign(number), ..) if (-1..=1).contains(&node.0) => {
                let (low, high) = [(i64::MIN, -1), (0, 0), (1, i64::MAX)][(node.0 + 1) as usize];
                self.within_as(number, Range::new(low, high), value.now == node)
            }
            _ => self.within(value, Range::exactly(node)),
        }
    }

    /// A yes is made as strong as it can be at no cost: the node's pool, or that an integer is small.
    pub(super) fn has_type(&mut self, value: Value, of: Type) -> Recorded<bool> {
        let (value, whole) = (self.examine(value)?, Range::of_type(of));
        match value.id {
            Some(id) if whole.contains(value.now) && !self.range(value).is_within(whole) => {
                let range = match of {
                    Type::INTEGER => self.integer_range(id, value.now)?,
                    _ if of.is_terminal() && of != Type::CHAR => whole,
                    _ => self.pool_range(value.now),
                };
                self.within(value, range)
            }
            _ => self.within(value, whole),
        }
    }

    fn integer_range(&mut self, id: Id, now: Node) -> Recorded<Range> {
        if Range::SMALL.contains(now) && !self.context.assumptions.large.contains(&id) {
            self.recording.small.push(id);
            Ok(Range::SMALL)
        } else if self.context.site.history.small.contains(&id) {
            Err(Halt::Lesson(Lesson::Large(id)))
        } else {
            self.recording.large.push(id);
            Ok(Range::INTEGERS)
        }
    }

    /// A node's pool, less the built-in nodes if it is none of them, so that it cannot be
    /// `pipe free`, and less all that may be tracked if it is beyond those.
    pub(super) fn pool_range(&self, node: Node) -> Range {
        let (pool, whole) = (node.pool(), Range::of_pool(node.pool()));
        let first_made = pool.node(self.context.kernel.graph.pool(pool).built_in).0;
        let bounds = [first_made, self.context.assumptions.boundary(pool)].into_iter();
        Range::new(bounds.filter(|&low| low <= node.0).max().unwrap_or(whole.low), whole.high)
    }

    /// Makes sure of the pool of a node that is no integer.
    pub(super) fn pool(&mut self, value: Value) -> Recorded<PoolId> {
        if self.range(value).pool().is_none() {
            self.speculate(value, self.pool_range(value.now))?;
        }
        Ok(value.now.pool())
    }

    pub(super) fn pin(&mut self, value: Value) -> Recorded<Node> {
        match self.resolve(value).id.map(|id| &self.exprs[id]) {
            None => {}
            Some(Expr::TypeOf(_) | Expr::Sign(_)) => require(self.is(value, value.now)?)?,
            // This fails for a fresh node, which is never the same twice.
            Some(_) => self.speculate(value, Range::exactly(value.now))?,
        }
        Ok(value.now)
    }

    #[inline]
    pub(super) fn pinned(&mut self, link: Link) -> Recorded<Node> {
        let destination = self.load_link(link)?;
        if destination.id.is_none() { Ok(destination.now) } else { self.pin(destination) }
    }

    /// Pins a value unless this site has seen it be more than `most` nodes, and tells which.
    pub(super) fn try_pin(&mut self, value: Value, most: usize) -> Recorded<bool> {
        let Some(id) = self.resolve(value).id else { return Ok(true) };
        let history = &self.context.site.history;
        if history.megamorphic.contains(&id) || matches!(self.exprs[id], Expr::Fresh(..)) {
            return Ok(false);
        }
        let seen = history.pins.get(&id);
        if seen.is_some_and(|seen| seen.len() >= most && !seen.contains(&value.now)) {
            return Err(Halt::Lesson(Lesson::Megamorphic(id)));
        }
        self.recording.pins.push((id, value.now));
        self.pin(value).map(|_| true)
    }
}

/// Whether one guard makes another needless.
fn implies(guard: Guard, other: Guard) -> bool {
    match (guard.test, other.test) {
        (Test::Within(id, known), Test::Within(same, range)) if guard.holds && id == same => {
            if other.holds {
                known.is_within(range)
            } else {
                known.is_disjoint(range)
            }
        }
        _ => false,
    }
}
