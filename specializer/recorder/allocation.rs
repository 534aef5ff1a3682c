//! `locate` and `lose`. The usual cases become loads and stores, and the rest are calls.

use super::places::Place;
use super::{Recorded, Recorder, Value, require};
use crate::kernel::graph::Link;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::primitives::Primitive;
use crate::kernel::vocabulary::{CHARCONN_END, UNDEF};
use crate::specializer::expr::Expr;
use crate::specializer::range::Range;
use crate::specializer::storage::{LAST_LOST, STATUS};

/// A longer row is blanked by the kernel, and not by a store for each link.
const LONGEST_ROW: usize = 16;

fn last_lost(pool: PoolId) -> Place {
    Place { origin: pool.node(0).into(), slot: LAST_LOST.into() }
}

fn status(origin: Value) -> Place {
    Place { origin, slot: STATUS.into() }
}

impl Recorder<'_> {
    pub(super) fn locate(&mut self, actor: Actor, of: Value, letters: Value) -> Recorded<Value> {
        let arguments = [of, letters];
        let of = self.pin(of)?.as_type().unwrap_or(Type::UNDEF);
        if of.is_terminal() {
            return self.call(Primitive::Locate, actor, &arguments);
        }
        let (kernel, pool) = (self.context.kernel, of.pool(actor.level));
        let is_nameless = self.is(letters, CHARCONN_END)?;
        if !is_nameless && let Some(known) = self.look_up(actor, of, letters)? {
            return Ok(known);
        }
        // A name that a level above the base locates may be that of a tracked node of the base, and
        // that level's first node of a type is news to the constraints.
        require(actor.level <= self.base() || is_nameless && kernel.graph.pool(pool).len > 0)?;
        self.depend_on_shape(of);
        let lost = self.load(last_lost(pool))?;
        let is_reused = self.within(lost, Range::of_pool(pool))?;
        if is_reused && self.context.assumptions.roles.of(pool).is_tracked() {
            require(actor.level == self.base())?;
            let status = self.load_status(lost)?;
            require(self.within(status, Range::NOT_NEGATIVE)?)?;
        }
        match is_nameless && !self.is_counted(actor, of) {
            true if !is_reused => self.append(pool),
            true if self.has_short_rows(of) => self.reuse(self.resolve(lost)),
            _ => self.call(Primitive::Locate, actor, &arguments),
        }
    }

    /// The node that has a name already, where the program is itself in plain rules. They use the
    /// node at once, and so could not wait for a call.
    fn look_up(&mut self, actor: Actor, of: Type, letters: Value) -> Recorded<Option<Value>> {
        let top = self.context.tower.top();
        if self.base() != top || actor != Actor::at(top) {
            return Ok(None);
        }
        require(self.recording.residue.call.is_none())?;
        self.wait_if(self.has_changed(Type::CHARCONN))?;
        let node = self.derive([letters], |[letters]| Expr::Named(top, of, letters));
        Ok((!self.is(node, UNDEF)?).then_some(node))
    }

    /// Whether the hints count the nodes of a type.
    fn is_counted(&self, actor: Actor, of: Type) -> bool {
        self.context.kernel.limits(actor).nodes.contains_key(&of)
    }

    fn has_short_rows(&self, of: Type) -> bool {
        self.context.kernel.graph.link_names(of).len() <= LONGEST_ROW
    }

    fn append(&mut self, pool: PoolId) -> Recorded<Value> {
        let fresh = &self.recording.residue.fresh;
        let place = fresh.iter().position(|&(known, _)| known == pool);
        let earlier = place.map_or(0, |place| fresh[place].1);
        let room = self.derive([], |[]| Expr::Room(pool));
        require(self.within(room, Range::new(i64::from(earlier) + 1, i64::MAX))?)?;
        match place {
            Some(place) => self.recording.residue.fresh[place].1 += 1,
            None => self.recording.residue.fresh.push((pool, 1)),
        }
        let node = self.derive([], |[]| Expr::Fresh(pool, earlier));
        let range = self.pool_range(node.now);
        node.id.into_iter().for_each(|id| self.facts.narrow(id, range));
        Ok(node)
    }

    fn reuse(&mut self, node: Value) -> Recorded<Value> {
        // No built-in node is ever lost.
        let range = self.pool_range(node.now);
        node.id.into_iter().for_each(|id| self.facts.narrow(id, range));
        let earlier = self.load(status(node))?;
        self.put(last_lost(node.now.pool()), earlier)?;
        self.put(status(node), Node(0).into())?;
        self.blank(node).map(|()| node)
    }

    pub(super) fn lose(&mut self, actor: Actor, node: Value) -> Recorded<()> {
        let (graph, of) = (&self.context.kernel.graph, node.now.type_of());
        require(self.has_type(node, of)? && !of.is_terminal())?;
        let pool = self.pool(node)?;
        require(pool.level() == actor.level && actor.level <= self.base())?;
        require(!graph.is_built_in(node.now) && self.within(node, self.pool_range(node.now))?)?;
        self.depend_on_shape(of);
        let node = self.resolve(node);
        let before = self.load(status(node))?;
        if self.is_counted(actor, of) || !self.has_short_rows(of) || !self.is(before, Node(0))? {
            // The kernel would blank a tracked node unseen.
            require(self.within(before, Range::NOT_NEGATIVE)?)?;
            return self.call(Primitive::Lose, actor, &[node]).map(|_| ());
        }
        self.blank(node)?;
        let earlier = self.load(last_lost(pool))?;
        self.put(status(node), earlier)?;
        self.put(last_lost(pool), node)
    }

    fn blank(&mut self, origin: Value) -> Recorded<()> {
        let (graph, of) = (&self.context.kernel.graph, origin.now.type_of());
        for Link { slot, .. } in graph.links(of.pool(0).node(0)) {
            let place = Place { origin, slot: Node::integer(slot.into()).into() };
            self.put(place, graph.initial(of, slot).into())?;
        }
        Ok(())
    }
}
