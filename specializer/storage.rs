//! The words of the graph that traces load and store.
//!
//! They are the links, and two words of the allocator that get slot numbers of their own. So
//! `locate` and `lose` become loads and stores like any others, and a node that is made and lost
//! within one trace cancels out with no special case.

use crate::kernel::graph::Graph;
use crate::kernel::node::Node;

/// The slot of a node's status. See [`crate::kernel::pool`].
pub const STATUS: Node = Node::integer(-1);
/// The slot of a pool's last lost node. The origin is the first word of the pool.
pub const LAST_LOST: Node = Node::integer(-2);

#[inline]
pub fn read(graph: &Graph, origin: Node, slot: Node) -> Node {
    let pool = graph.pool(origin.pool());
    match slot {
        STATUS => Node(pool.status(origin.index())),
        LAST_LOST => Node(pool.last_lost),
        _ => pool.rows[origin.index() as usize * pool.stride + slot.0 as usize],
    }
}

/// Ignores watches and constraints: a trace is admitted only if its stores offend neither.
#[inline]
pub fn write(graph: &mut Graph, origin: Node, slot: Node, value: Node) {
    let pool = graph.pool_mut(origin.pool());
    match slot {
        STATUS => *pool.status_mut(origin.index()) = value.0,
        LAST_LOST => pool.last_lost = value.0,
        _ => pool.rows[origin.index() as usize * pool.stride + slot.0 as usize] = value,
    }
}
