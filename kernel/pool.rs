//! The storage of the nodes of one type at one level: a row of destinations for each, and a status.
//!
//! The status of a node in use is 0, or [`SPECIAL`]. That of a lost node is the node that was lost
//! before it, or [`NONE_LOST`], so the lost nodes form a stack. Either may have [`TRACKED`] added.
//! Native code makes and loses nodes by itself where it finds the usual values here.

use super::graph::Link;
use super::{Node, UNDEF};

pub const NONE_LOST: i64 = 1;
/// The node has a name or a constraint of its own, so there is more to losing it than its row.
pub const SPECIAL: i64 = 2;
/// The specializer knows the node by its identity. This makes the status negative.
pub const TRACKED: i64 = i64::MIN;

#[derive(Clone)]
pub struct Pool {
    /// The rows, then blank rows for the nodes to come.
    pub rows: Vec<Node>,
    /// The slots in a row: at least as many as the type has links.
    pub stride: usize,
    pub len: u32,
    /// The nodes below this index were there before any program.
    pub built_in: u32,
    /// Those beyond its end are 0.
    pub statuses: Vec<i64>,
    /// The word of the node that is the first to be used again, or [`NONE_LOST`].
    pub last_lost: i64,
    /// A bit for each slot that has a constraint in some row, as in `watched`.
    pub guarded: u64,
    /// For each node, a bit for each watched slot. The last bit stands for all further slots.
    pub(super) watched: Vec<u64>,
}

impl Default for Pool {
    fn default() -> Pool {
        let (rows, statuses, watched, (stride, len, built_in, guarded)) = Default::default();
        Pool { rows, stride, len, built_in, statuses, last_lost: NONE_LOST, guarded, watched }
    }
}

impl Pool {
    /// Where in `rows` a link is kept.
    #[inline]
    pub fn offset(&self, link: Link) -> usize {
        link.origin.index() as usize * self.stride + link.slot as usize
    }

    pub fn status(&self, index: u32) -> i64 {
        self.statuses.get(index as usize).copied().unwrap_or(0)
    }

    pub fn status_mut(&mut self, index: u32) -> &mut i64 {
        if self.statuses.len() <= index as usize {
            // The system supplies zeros that take no memory until they are written.
            let old = std::mem::replace(&mut self.statuses, vec![0; 2 * index as usize + 8]);
            self.statuses
                .iter_mut()
                .zip(old)
                .filter(|it| it.1 != 0)
                .for_each(|(new, old)| *new = old);
        }
        &mut self.statuses[index as usize]
    }

    /// Gives a node another status, and tells the old one. It stays tracked if it is.
    pub(super) fn swap_status(&mut self, index: u32, new: i64) -> i64 {
        let status = self.status_mut(index);
        std::mem::replace(status, *status & TRACKED | new) & !TRACKED
    }

    /// The lost nodes, in the order in which they will be used again.
    pub fn lost(&self) -> impl Iterator<Item = Node> {
        let node = |word| (word != NONE_LOST).then_some(Node(word));
        std::iter::successors(node(self.last_lost), move |it| {
            node(self.status(it.index()) & !TRACKED)
        })
    }

    pub(super) fn widen(&mut self, stride: usize) {
        if stride != self.stride {
            let mut rows = vec![UNDEF; self.len as usize * stride];
            for (new, old) in rows.chunks_mut(stride).zip(self.rows.chunks(self.stride.max(1))) {
                new[..old.len()].copy_from_slice(old);
            }
            (self.rows, self.stride) = (rows, stride);
        }
    }
}
