//! The program's rules that a trace passes through, and the choice of where it ends.
//!
//! A trace goes on from rule to rule, into calls and out of them, until it comes to a loop's head,
//! finds a loop that has none yet, grows too long, or meets too many [`paths`](super::super::paths).
//!
//! Coming to a rule again is not always a loop. A function may be called twice in a row, so calls
//! are followed by way of the caller's register. And a hook may walk along a rule or a list that is
//! known, and will end after a known number of laps. Its *cursor*, the last piece of code that was
//! put in a variable, tells those laps apart.

use std::hash::{BuildHasher, Hash};

use rustc_hash::{FxBuildHasher, FxHashSet};

use super::Context;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::specializer::expr::Guard;
use crate::specializer::paths::{Head, Path, Point};
use crate::specializer::roles::Role;
use crate::specializer::trace::Key;

/// The most rules in a short trace, which is one rule and the functions and hooks that it leads to.
const SHORT: usize = 8;
/// The rules and the guards after which a trace ends at the next good place, and at any place.
const LONG: (usize, usize) = (64, 48);
const TOO_LONG: (usize, usize) = (400, 200);
/// How many laps make a loop. A rule that is tried again after making room takes only one, and a
/// loop within a call is followed for longer, in the hope of seeing the return.
const LAPS: usize = 2;
const INNER_LAPS: usize = 4;
/// How many paths may lead through a point. Within a call or a hook's walk there may be more, since
/// much would have to pass through the graph if a trace ended there.
const MOST_PATHS: usize = 4;
const MOST_INNER_PATHS: usize = 6;

#[derive(Default)]
pub struct Route {
    /// The rules that the trace goes on into, and the paths by which it passes their beginnings.
    pub keys: Vec<Key>,
    pub paths: Vec<(Point, Path)>,
    /// The head that it ends at, which may be a new one.
    pub head: Option<Head>,
}

pub enum Decision {
    GoOn,
    End,
    /// It should have ended after this many plain rules.
    EndAfter(u64),
}

struct Visit {
    key: Key,
    cursor: u64,
    /// How many calls were open, and how many functions had returned that the trace did not call.
    depth: usize,
    returns: usize,
    /// Whether it was in a call that has returned since.
    is_over: bool,
    /// Whether the rule has called a function.
    calls: bool,
    /// How many plain rules, and how many accesses, came before it.
    finished: u64,
    accesses: usize,
}

/// A call that the trace has made.
struct Frame {
    /// What the caller's register held before, and will hold again after the return.
    outer: Node,
    /// The rule that made it, and how many calls that had made before.
    rule: Node,
    ordinal: usize,
}

pub struct Walk {
    pub route: Route,
    base: usize,
    visits: Vec<Visit>,
    frames: Vec<Frame>,
    /// The rule in progress, and how many calls it has made.
    rule: (Node, usize),
    returns: usize,
    cursor: u64,
    path: Path,
    /// How many paths lead through the last point.
    paths_before: usize,
    /// The loads (false) and stores (true) of the program's tracked links, each by its number.
    accesses: Vec<(usize, bool)>,
}

fn hash(value: impl Hash) -> u64 {
    FxBuildHasher.hash_one(value)
}

impl Walk {
    pub fn new(context: Context, head: Option<Head>) -> Walk {
        let mut walk = Walk {
            route: Route { head, ..Route::default() },
            base: context.assumptions.roles.base,
            visits: Vec::new(),
            frames: Vec::new(),
            rule: (context.site.key.0, 0),
            returns: 0,
            cursor: 0,
            path: (context.site_id, 0),
            paths_before: 0,
            accesses: Vec::new(),
        };
        walk.enter(context, context.site.key, walk.point(context.site.key, 0), 0);
        walk
    }

    /// How many plain rules had run when the program's latest rule began.
    pub fn last_rule_begun(&self) -> u64 {
        self.visits.last().map_or(0, |visit| visit.finished)
    }

    pub fn pass(&mut self, guard: Guard) {
        self.path.1 = hash((self.path.1, guard));
    }

    #[inline]
    pub fn note_load(&mut self, link: Link, number: usize) {
        if link.origin.pool().level() == self.base {
            self.accesses.push((number, false));
        }
    }

    #[inline(always)]
    pub fn note_store(
        &mut self,
        context: &Context,
        link: Link,
        number: usize,
        old: Node,
        new: Node,
    ) {
        if link.origin.pool().level() == self.base {
            self.accesses.push((number, true));
            if matches!(link.origin.type_of(), Type::PTR | Type::CIRCLE) {
                self.note_variable(context, link, old, new);
            }
        }
    }

    fn note_variable(&mut self, context: &Context, link: Link, old: Node, new: Node) {
        let is_code = |node: Node| {
            (node.level(), node.type_of() != Type::RULE) == (self.base, true)
                && context.assumptions.roles.of(node.pool()) == Role::Code
        };
        let has_interpreter = self.base < context.tower.top();
        if has_interpreter && context.tower.registers(self.base + 1).get(1) == Some(&link) {
            self.change_caller(old, new);
        } else if link.origin.type_of() == Type::PTR && (is_code(old) || is_code(new)) {
            self.cursor = hash((link, is_code(new).then_some(new)));
        }
    }

    fn change_caller(&mut self, old: Node, new: Node) {
        self.cursor = 0;
        if new == self.rule.0 {
            self.visits.last_mut().into_iter().for_each(|visit| visit.calls |= visit.key.0 == new);
            self.frames.push(Frame { outer: old, rule: self.rule.0, ordinal: self.rule.1 });
        } else if let Some(frame) = self.frames.pop_if(|frame| frame.outer == new) {
            self.rule = (frame.rule, frame.ordinal + 1);
            let inner = self.visits.iter_mut().filter(|visit| visit.depth > self.frames.len());
            inner.for_each(|visit| visit.is_over = true);
        } else if self.frames.is_empty() && old.type_of() == Type::RULE {
            // Either a return to a caller from before the trace, or a hook's doing.
            (self.rule, self.returns) = ((old, 0), self.returns + 1);
        }
    }

    /// Decides at the beginning of a rule, after so many plain rules and guards.
    pub fn arrive(
        &mut self,
        context: Context,
        key: Key,
        finished: u64,
        guards: usize,
        must_end: bool,
    ) -> Decision {
        let is_plain = self.frames.is_empty() && self.cursor == 0;
        let ends_short_trace = is_plain || self.visits.len() >= SHORT;
        let is_brief = context.site.history.is_brief || !context.is_long && ends_short_trace;
        if let Some(head) = context.paths.head(key, self.frames.is_empty()) {
            return self.end_at(head);
        } else if must_end || is_brief || context.site.cuts > 0 {
            return Decision::End;
        }
        let earlier: Vec<usize> =
            (0..self.visits.len()).filter(|&it| self.repeats(it, key)).collect();
        if let Some(&last) = earlier.last()
            && (earlier.len() >= if is_plain { LAPS } else { INNER_LAPS }
                || self.visits[last].depth < self.frames.len())
        {
            return self.end_loop(last);
        }
        let exceeds = |(rules, most): (usize, usize)| self.visits.len() >= rules || guards >= most;
        if is_plain && exceeds(LONG) {
            return self.end_at(Head { key, stops_calls: false });
        } else if exceeds(TOO_LONG) {
            return Decision::End;
        }
        let point = self.point(key, earlier.len());
        // With no more paths here than at the last point, none meet here, and ending saves nothing.
        let most = self.paths_before.max(if is_plain { MOST_PATHS } else { MOST_INNER_PATHS });
        if !context.paths.admits(point, self.path, most) {
            return Decision::End;
        }
        self.route.keys.push(key);
        self.enter(context, key, point, finished);
        Decision::GoOn
    }

    fn end_at(&mut self, head: Head) -> Decision {
        self.route.head = Some(head);
        Decision::End
    }

    fn point(&self, key: Key, lap: usize) -> Point {
        hash((key, self.frames.last().map_or(0, |frame| frame.ordinal), self.cursor, lap))
    }

    fn enter(&mut self, context: Context, key: Key, point: Point, finished: u64) {
        self.paths_before = context.paths.count_with(point, self.path);
        self.route.paths.push((point, self.path));
        self.rule = (key.0, 0);
        self.visits.push(Visit {
            key,
            cursor: self.cursor,
            depth: self.frames.len(),
            returns: self.returns,
            is_over: false,
            calls: false,
            finished,
            accesses: self.accesses.len(),
        });
    }

    /// Whether coming to a rule now repeats an earlier visit, by a loop or by recursion.
    fn repeats(&self, earlier: usize, key: Key) -> bool {
        let visit = &self.visits[earlier];
        (visit.key, visit.cursor, visit.is_over) == (key, self.cursor, false)
            && (visit.depth == self.frames.len() || visit.returns == self.returns)
    }

    /// Chooses the head of the loop that began with a visit: a rule at which few values pass from
    /// before to after, since each of those must go through the graph. Of such rules the one that
    /// was loaded first is taken, which is usually the one that a person would call the head.
    fn end_loop(&mut self, first: usize) -> Decision {
        const SLACK: usize = 2;
        let lap = &self.visits[first..];
        let live = self.live_links(lap);
        let least = live.iter().min().copied().unwrap_or(0);
        let good = lap.iter().zip(live).filter(|&(_, live)| live <= least + SLACK);
        let best = good
            .map(|(visit, _)| visit)
            .min_by_key(|it| (it.is_over, it.cursor != 0 && !it.calls, it.key));
        let key = best.unwrap_or(&lap[0]).key;
        self.route.head = Some(Head { key, stops_calls: lap[0].returns == self.returns });
        match self.visits[1..].iter().find(|visit| visit.key == key) {
            Some(visit) => Decision::EndAfter(visit.finished),
            None => Decision::End,
        }
    }

    /// For each visit in a lap, how many links the loop has stored before it and loads after it.
    fn live_links(&self, lap: &[Visit]) -> Vec<usize> {
        let accesses = self.accesses[lap[0].accesses..].iter();
        let stored: FxHashSet<usize> = accesses.filter(|it| it.1).map(|it| it.0).collect();
        let (mut live, mut counts) = (FxHashSet::default(), vec![0; lap.len()]);
        // Backwards, and twice, since the end of a lap leads to its beginning.
        for _ in 0..2 {
            let mut end = self.accesses.len();
            for (visit, count) in lap.iter().zip(&mut counts).rev() {
                for &(link, is_store) in self.accesses[visit.accesses..end].iter().rev() {
                    if is_store {
                        live.remove(&link);
                    } else if stored.contains(&link) {
                        live.insert(link);
                    }
                }
                (*count, end) = (live.len(), visit.accesses);
            }
        }
        counts
    }
}
