//! The data graph: a function from (origin, name) to destination. Knows nothing of subnames.
//!
//! Each [`Pool`] stores its nodes as rows of destinations. A link name has the same slot in every
//! row of its type, and keeps that slot for good.

use indexmap::IndexSet;
use rustc_hash::FxBuildHasher;

use super::constraints::{Admission, Breach, Constraints};
use super::node::{LARGEST_INTEGER, Node, POOLS_PER_TYPE, PoolId, SHARED, Type};
use super::pool::{NONE_LOST, Pool, SPECIAL, TRACKED};
use super::vocabulary::UNDEF;

/// One link of one node, by its slot.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Link {
    pub origin: Node,
    pub slot: u32,
}

#[derive(Clone, Default)]
pub struct Graph {
    /// For each type, its link names in the order of their slots.
    shapes: Vec<IndexSet<Node, FxBuildHasher>>,
    pools: Vec<Pool>,
    /// The watched links that have been written, and so are no longer watched.
    pub touched: Vec<Link>,
    /// While there is one, it gets every write: the link, its old destination and its new one.
    pub journal: Option<Vec<(Link, Node, Node)>>,
    constraints: Constraints,
    /// Changes whenever a type gains a link.
    pub shape_version: u64,
    /// Changes whenever a link gains a constraint, or a system level makes its first node of a type
    /// that a constraint may mention.
    pub constraint_version: u64,
    /// An estimate of the work done since the limits were last checked. See [`super::work`].
    pub work: usize,
}

impl Graph {
    pub fn type_count(&self) -> usize {
        self.shapes.len()
    }

    /// Makes a type with no nodes and no links, unless there are too many.
    pub fn add_type(&mut self) -> Option<Type> {
        let number = Some(self.shapes.len()).filter(|&number| number < Type::LIMIT)?;
        self.shapes.push(IndexSet::default());
        self.pools.resize_with(self.pools.len() + POOLS_PER_TYPE, Pool::default);
        Some(Type(number as u16))
    }

    pub fn pool(&self, id: PoolId) -> &Pool {
        &self.pools[id.0 as usize]
    }

    pub fn pool_mut(&mut self, id: PoolId) -> &mut Pool {
        &mut self.pools[id.0 as usize]
    }

    /// The nodes of a pool, oldest first. Integers, characters and types are in no pool.
    pub fn nodes(&self, id: PoolId) -> impl Iterator<Item = Node> + use<> {
        (0..self.pool(id).len).map(move |index| id.node(index))
    }

    /// Whether a word is a node of this graph.
    pub fn contains(&self, node: Node) -> bool {
        let well_formed = node == node.type_of().pool(node.level()).node(node.index());
        match (node.type_of(), node.level()) {
            (Type::INTEGER, _) => node.0.abs() <= LARGEST_INTEGER,
            (Type::CHAR, SHARED) => well_formed && node.as_character().is_some(),
            (Type::TYPE, SHARED) => well_formed && (node.index() as usize) < self.type_count(),
            _ => {
                let pool = self.pools.get(node.pool().0 as usize);
                well_formed && pool.is_some_and(|pool| node.index() < pool.len)
            }
        }
    }

    /// Makes a node whose links are all blank, in the place of a lost one if there is any, unless
    /// the pool is full.
    pub fn add_node(&mut self, id: PoolId) -> Option<Node> {
        let pool = self.pool_mut(id);
        if pool.last_lost == NONE_LOST {
            return self.append_node(id);
        }
        let node = Node(pool.last_lost);
        pool.last_lost = pool.swap_status(node.index(), 0);
        self.blank(node);
        Some(node)
    }

    /// Makes a node after all the others.
    pub fn append_node(&mut self, id: PoolId) -> Option<Node> {
        let pool = self.pool_mut(id);
        let index = pool.len;
        pool.len = index.checked_add(1)?;
        let rows = pool.len as usize;
        if pool.rows.len() < rows * pool.stride {
            let spare = (rows / 64).max(rows.min(1024)).max(8);
            pool.rows.resize((rows + spare) * pool.stride, UNDEF);
            self.work += size_of::<Node>() * spare * self.pool(id).stride;
            self.blank_rows_from(id, index);
        }
        self.constraint_version +=
            u64::from(index == 0 && id.level() > 0 && self.constraints.bytes() > 0);
        Some(id.node(index))
    }

    /// Blanks a node of a pool and keeps its place for the next that is made.
    pub fn lose(&mut self, node: Node) {
        self.blank(node);
        let pool = self.pool_mut(node.pool());
        pool.swap_status(node.index(), pool.last_lost);
        pool.last_lost = node.0;
    }

    fn status(&self, node: Node) -> i64 {
        let pool = self.pools.get(node.pool().0 as usize).filter(|_| node.level() != SHARED);
        pool.map_or(0, |pool| pool.status(node.index()))
    }

    pub fn is_lost(&self, node: Node) -> bool {
        !matches!(self.status(node) & !TRACKED, 0 | SPECIAL)
    }

    /// Notes that a node in use has been given a name or a constraint.
    pub fn mark_special(&mut self, node: Node) {
        if !node.type_of().is_terminal() && node.level() != SHARED && !self.is_lost(node) {
            self.pool_mut(node.pool()).swap_status(node.index(), SPECIAL);
        }
    }

    pub fn mark_tracked(&mut self, node: Node) {
        *self.pool_mut(node.pool()).status_mut(node.index()) |= TRACKED;
    }

    pub fn is_marked_tracked(&self, node: Node) -> bool {
        self.status(node) < 0
    }

    /// Counts all the nodes made so far as built in.
    pub fn seal(&mut self) {
        self.pools.iter_mut().for_each(|pool| pool.built_in = pool.len);
    }

    pub fn is_built_in(&self, node: Node) -> bool {
        node.level() == SHARED || node.index() < self.pool(node.pool()).built_in
    }

    /// The true links of a node.
    pub fn links(&self, origin: Node) -> impl Iterator<Item = Link> + use<> {
        (0..self.link_names(origin.type_of()).len() as u32).map(move |slot| Link { origin, slot })
    }

    fn blank(&mut self, node: Node) {
        for link in self.links(node) {
            self.set(link, self.initial(node.type_of(), link.slot));
        }
    }

    /// Puts the initial destinations in rows that are not yet in use.
    fn blank_rows_from(&mut self, id: PoolId, first: u32) {
        let pool = &mut self.pools[id.0 as usize];
        for (&(of, slot), admission) in &self.constraints.of_types {
            if of == id.type_of() {
                let rows = pool.rows.chunks_mut(pool.stride).skip(first as usize);
                rows.for_each(|row| row[slot as usize] = admission.initial);
            }
        }
    }

    pub fn link_names(&self, of: Type) -> &IndexSet<Node, FxBuildHasher> {
        &self.shapes[of.0 as usize]
    }

    /// Gives every node of a type, present and future, a link of this name.
    pub fn add_link(&mut self, to: Type, name: Node) {
        let shape = &mut self.shapes[to.0 as usize];
        self.shape_version += u64::from(shape.insert(name));
        let stride = stride_for(shape.len());
        self.work += self.bytes_in_rows_of(to, stride);
        for level in 0..=SHARED {
            self.pool_mut(to.pool(level)).widen(stride);
        }
    }

    /// The bytes of the new rows that one more link would need.
    pub fn bytes_to_widen(&self, of: Type) -> usize {
        self.bytes_in_rows_of(of, stride_for(self.link_names(of).len() + 1))
    }

    fn bytes_in_rows_of(&self, of: Type, stride: usize) -> usize {
        let pools = (0..=SHARED).map(|level| self.pool(of.pool(level)));
        let nodes = pools.filter(|pool| pool.stride != stride).map(|pool| pool.len as usize);
        nodes.sum::<usize>() * stride * size_of::<Node>()
    }

    pub fn slot(&self, of: Type, name: Node) -> Option<u32> {
        Some(self.link_names(of).get_index_of(&name)? as u32)
    }

    pub fn link(&self, origin: Node, name: Node) -> Option<Link> {
        let slot = self.slot(origin.type_of(), name)?;
        Some(Link { origin, slot })
    }

    pub fn read(&self, origin: Node, name: Node) -> Option<Node> {
        Some(self.get(self.link(origin, name)?))
    }

    /// Swings a link, and tells whether there is one of that name that may point there.
    pub fn write(&mut self, origin: Node, name: Node, destination: Node) -> bool {
        self.link(origin, name).is_some_and(|link| self.try_set(link, destination).is_ok())
    }

    /// Swings a link, unless a constraint forbids it.
    pub fn try_set(&mut self, link: Link, destination: Node) -> Result<(), Breach> {
        if self.is_guarded(link)
            && let Some(breach) = self.constraints.breach(link, self.get(link), destination)
        {
            return Err(breach);
        }
        self.set(link, destination);
        Ok(())
    }

    /// Whether a link may have a constraint. If not, any write to it is safe.
    #[inline]
    pub fn is_guarded(&self, link: Link) -> bool {
        self.pool(link.origin.pool()).guarded & watch_bit(link) != 0
    }

    #[inline]
    pub fn get(&self, link: Link) -> Node {
        let pool = self.pool(link.origin.pool());
        pool.rows[pool.offset(link)]
    }

    /// Swings a link whatever its constraints. The caller must know that none is broken.
    #[inline]
    pub fn set(&mut self, link: Link, destination: Node) {
        let pool = &mut self.pools[link.origin.pool().0 as usize];
        let offset = pool.offset(link);
        let old = std::mem::replace(&mut pool.rows[offset], destination);
        if let Some(journal) = &mut self.journal {
            record(journal, link, old, destination);
        }
        if let Some(watched) = pool.watched.get_mut(link.origin.index() as usize)
            && *watched & watch_bit(link) != 0
        {
            if link.slot < LAST_WATCH_BIT {
                *watched &= !watch_bit(link);
            }
            self.touched.push(link);
        }
    }

    /// The rows alone, for a loop that makes no nodes.
    #[inline(always)]
    pub fn rows(&mut self) -> Rows<'_> {
        Rows { shapes: &self.shapes, pools: &mut self.pools }
    }

    /// Asks that the next write to `link` be listed in `touched`.
    pub fn watch(&mut self, link: Link) {
        let watched = &mut self.pool_mut(link.origin.pool()).watched;
        let index = link.origin.index() as usize;
        watched.resize(watched.len().max(index + 1), 0);
        watched[index] |= watch_bit(link);
    }

    pub fn bytes(&self) -> usize {
        let pools = self.pools.iter().map(|pool| {
            // A node with no links counts as the byte that it takes in a snapshot.
            size_of_val(pool.rows.as_slice()).max(pool.len as usize)
                + usize::from(pool.last_lost != NONE_LOST) * size_of_val(pool.statuses.as_slice())
                    / 2
        });
        pools.sum::<usize>() + size_of_val(self.pools.as_slice()) + self.constraints.bytes()
    }
}

/// Constraints. Whoever adds one has seen to it that the links in use conform.
impl Graph {
    pub fn constraints(&self) -> &Constraints {
        &self.constraints
    }

    /// The only types to which this slot of any node of a type can ever point.
    pub fn admitted(&self, of: Type, slot: u32) -> Option<&[Type]> {
        Some(&self.constraints.of_types.get(&(of, slot))?.types)
    }

    /// The only types to which this very link can ever point.
    pub fn admitted_at(&self, link: Link) -> Option<&[Type]> {
        let own = self.constraints.of_links.get(&link).map(Vec::as_slice);
        own.or_else(|| self.admitted(link.origin.type_of(), link.slot))
    }

    /// Whether a link will point where it does for good.
    pub fn is_fixed(&self, link: Link) -> bool {
        self.constraints.fixed.contains(&link)
    }

    /// Where a slot of a fresh node points.
    pub fn initial(&self, of: Type, slot: u32) -> Node {
        self.constraints.of_types.get(&(of, slot)).map_or(UNDEF, |admission| admission.initial)
    }

    pub fn admit(&mut self, of: Type, slot: u32, admission: Admission) {
        for (link, types) in &mut self.constraints.of_links {
            if (link.origin.type_of(), link.slot) == (of, slot) {
                types.retain(|own| admission.types.contains(own));
            }
        }
        let initial = admission.initial;
        self.constraints.of_types.insert((of, slot), admission);
        for id in (0..=SHARED).map(|level| of.pool(level)) {
            self.guard(Link { origin: id.node(0), slot });
            self.blank_rows_from(id, self.pool(id).len);
            for origin in self.pool(id).lost().collect::<Vec<_>>() {
                self.set(Link { origin, slot }, initial);
            }
        }
    }

    pub fn admit_at(&mut self, link: Link, types: Vec<Type>) {
        self.constraints.of_links.insert(link, types);
        self.mark_special(link.origin);
        self.guard(link);
    }

    pub fn fix(&mut self, link: Link) {
        self.constraints.fixed.insert(link);
        self.mark_special(link.origin);
        self.guard(link);
    }

    fn guard(&mut self, link: Link) {
        self.pool_mut(link.origin.pool()).guarded |= watch_bit(link);
        self.constraint_version += 1;
    }
}

/// Small rows are exact, to save memory. Large ones double, to keep widening linear.
fn stride_for(links: usize) -> usize {
    if links <= 16 { links } else { links.next_power_of_two() }
}

#[cold]
fn record(journal: &mut Vec<(Link, Node, Node)>, link: Link, old: Node, new: Node) {
    journal.push((link, old, new));
}

const LAST_WATCH_BIT: u32 = u64::BITS - 1;

fn watch_bit(link: Link) -> u64 {
    1 << link.slot.min(LAST_WATCH_BIT)
}

pub struct Rows<'g> {
    shapes: &'g [IndexSet<Node, FxBuildHasher>],
    pools: &'g mut [Pool],
}

/// A link, taken apart for [`Rows`].
#[derive(Clone, Copy)]
pub struct Address {
    pool: u32,
    index: u32,
    pub slot: u32,
}

impl Address {
    pub const NOWHERE: Address = Address { pool: 0, index: 0, slot: 0 };
}

impl From<Link> for Address {
    #[inline(always)]
    fn from(Link { origin, slot }: Link) -> Address {
        Address { pool: origin.pool().0, index: origin.index(), slot }
    }
}

impl Rows<'_> {
    #[inline(always)]
    pub fn find(&self, origin: Node, name: Node) -> Option<Address> {
        let slot = self.shapes[usize::from(origin.type_of().0)].get_index_of(&name)? as u32;
        Some(Link { origin, slot }.into())
    }

    #[inline(always)]
    pub fn get(&self, at: Address) -> Node {
        let pool = &self.pools[at.pool as usize];
        pool.rows[at.index as usize * pool.stride + at.slot as usize]
    }

    /// Swings a link that is neither constrained nor watched, and tells whether this was one.
    /// Keeps no journal.
    #[inline(always)]
    pub fn set(&mut self, at: Address, destination: Node) -> bool {
        let pool = &mut self.pools[at.pool as usize];
        let special = pool.guarded | pool.watched.get(at.index as usize).copied().unwrap_or(0);
        let is_plain = special == 0 || special >> at.slot.min(LAST_WATCH_BIT) & 1 == 0;
        if is_plain {
            pool.rows[at.index as usize * pool.stride + at.slot as usize] = destination;
        }
        is_plain
    }
}
