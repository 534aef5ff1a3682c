//! Where traces end, as far as that depends on the traces before them.
//!
//! A long trace is fast, because a value that is stored and loaded within it never touches the
//! graph. But a trace is one path, so `n` choices in a row would take 2^n of them. Two things keep
//! their number in proportion to the program:
//!
//! - Every loop has a *head*, at which all traces end.
//! - Only a few different paths may lead through any point. A further one ends there, and goes on
//!   by the traces of that point's own site.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::trace::{Key, SiteId};

/// The beginning of a rule, as a hash of its key and of what else tells one visit from another.
pub type Point = u64;

/// A way to a point: the site that it starts from, and a hash of its guards.
pub type Path = (SiteId, u64);

#[derive(Clone, Copy)]
pub struct Head {
    pub key: Key,
    /// Whether a trace ends here even within a call that it has made. It need not if the loop is one
    /// of returns from deep recursion, for it knows where its own call returns to.
    pub stops_calls: bool,
}

#[derive(Default)]
pub struct Paths {
    heads: FxHashMap<Key, bool>,
    through: FxHashMap<Point, SmallVec<[Path; 2]>>,
}

impl Paths {
    /// The head at which a trace must end, if it has come to one.
    pub fn head(&self, key: Key, is_outside_calls: bool) -> Option<Head> {
        let stops_calls = *self.heads.get(&key)?;
        (stops_calls || is_outside_calls).then_some(Head { key, stops_calls })
    }

    pub fn add_head(&mut self, head: Head) {
        *self.heads.entry(head.key).or_default() |= head.stops_calls;
    }

    /// How many paths lead through a point, if this one does.
    pub fn count_with(&self, point: Point, path: Path) -> usize {
        let known = self.through.get(&point).map_or(&[][..], |known| known);
        known.len() + usize::from(!known.contains(&path))
    }

    /// Whether a path may go on through a point that has room for `most`.
    pub fn admits(&self, point: Point, path: Path, most: usize) -> bool {
        let is_known = self.through.get(&point).is_some_and(|known| known.contains(&path));
        is_known || self.count_with(point, path) <= most
    }

    pub fn add(&mut self, point: Point, path: Path) {
        let known = self.through.entry(point).or_default();
        if !known.contains(&path) {
            known.push(path);
        }
    }

    /// Forgets the paths that lead from a site through these points.
    pub fn remove(&mut self, site: SiteId, points: &[Point]) {
        for &point in points {
            self.through.entry(point).and_modify(|known| known.retain(|path| path.0 != site));
        }
    }
}
