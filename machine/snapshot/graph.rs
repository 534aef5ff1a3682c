//! The data graph to and from the format's types.
//!
//! A graph is rebuilt by the operations that a program would use, and is accepted only if every
//! word in it is one of its nodes, the built-in types have their slots, and every constraint holds.
//! Native code relies on all three. The memory that it takes is bounded by the size of the image.

use super::writing::words;
use super::{Checked, SnapshotError, damaged, format, require};
use crate::bootstrap::{BUILT_IN_LINKS, SHARED_NODES};
use crate::kernel::constraints::{Admission, Constraints};
use crate::kernel::graph::{Graph, Link};
use crate::kernel::node::{Node, PoolId, SHARED, Type};
use crate::kernel::vocabulary::listed;
use crate::vocabulary::LINKS;

pub fn image(graph: &Graph) -> format::Graph {
    let types = || (0..graph.type_count()).map(|number| Type(number as u16));
    let pools = types().flat_map(|of| (0..=SHARED).map(move |level| of.pool(level)));
    let numbers = |types: &[Type]| types.iter().map(|of| of.0).collect();
    let Constraints { of_types, of_links, fixed } = graph.constraints();
    format::Graph {
        types: types().map(|of| words(graph.link_names(of).iter().copied())).collect(),
        pools: pools.filter(|&id| graph.pool(id).len > 0).map(|id| pool_image(graph, id)).collect(),
        type_constraints: (of_types.iter())
            .map(|(&(of, slot), Admission { types, initial })| {
                (of.0, slot, numbers(types), initial.0)
            })
            .collect(),
        link_constraints: (of_links.iter())
            .map(|(link, types)| (link.origin.0, link.slot, numbers(types)))
            .collect(),
        fixed_links: fixed.iter().map(|link| (link.origin.0, link.slot)).collect(),
    }
}

fn pool_image(graph: &Graph, id: PoolId) -> format::Pool {
    let (pool, mut destinations) = (graph.pool(id), Vec::new());
    let mut last = vec![0; graph.link_names(id.type_of()).len()];
    for node in graph.nodes(id) {
        for (link, last) in graph.links(node).zip(&mut last) {
            let word = graph.get(link).0;
            put_varint(&mut destinations, word.wrapping_sub(std::mem::replace(last, word)));
        }
        destinations.extend(last.is_empty().then_some(0));
    }
    let (of, level) = (id.type_of().0, id.level() as u8);
    let mut lost: Vec<u32> = pool.lost().map(Node::index).collect();
    lost.reverse();
    format::Pool { of, level, nodes: pool.len, built_in: pool.built_in, lost, destinations }
}

/// Zigzag, and then seven bits to a byte with the lowest first, as postcard has it.
fn put_varint(bytes: &mut Vec<u8>, value: i64) {
    let mut rest = (value << 1 ^ value >> 63) as u64;
    while rest >= 0x80 {
        bytes.push(rest as u8 | 0x80);
        rest >>= 7;
    }
    bytes.push(rest as u8);
}

/// The node of this word, if the graph has it.
pub fn node(graph: &Graph, word: format::Word) -> Checked<Node> {
    require(graph.contains(Node(word)), "it mentions a node that it does not hold")?;
    Ok(Node(word))
}

pub fn type_numbered(graph: &Graph, number: format::TypeNumber) -> Checked<Type> {
    require(usize::from(number) < graph.type_count(), "it mentions a type that it does not hold")?;
    Ok(Type(number))
}

pub fn rebuild(image: &format::Graph, levels: usize) -> Checked<Graph> {
    let mut graph = Graph::default();
    require(image.types.len() >= Type::RESERVED.into(), "it lacks the built-in types")?;
    for names in &image.types {
        add_type(&mut graph, names)?;
    }
    let in_order =
        image.pools.is_sorted_by(|one, next| (one.of, one.level) < (next.of, next.level));
    require(in_order, "its pools are out of order")?;
    for pool in &image.pools {
        add_pool(&mut graph, pool, levels)?;
    }
    for &name in image.types.iter().flatten() {
        node(&graph, name)?;
    }
    add_constraints(&mut graph, image)?;
    for pool in &image.pools {
        fill_pool(&mut graph, pool)?;
    }
    Ok(graph)
}

fn add_type(graph: &mut Graph, names: &[format::Word]) -> Checked {
    let of = graph.add_type().ok_or_else(|| damaged("it has too many types"))?;
    require(names.is_empty() || !of.is_terminal(), "a terminal type has links")?;
    for &name in names {
        graph.add_link(of, Node(name));
    }
    require(graph.link_names(of).len() == names.len(), "a type has the same link twice")?;
    let built_in = BUILT_IN_LINKS.iter().find(|(known, _)| *known == of).map_or(&[][..], |it| it.1);
    let built_in = words(built_in.iter().map(|name| listed(Type::LINK, LINKS, name)));
    require(names.starts_with(&built_in), "a built-in type lacks its links")
}

fn add_pool(graph: &mut Graph, pool: &format::Pool, levels: usize) -> Checked {
    let (of, level) = (type_numbered(graph, pool.of)?, usize::from(pool.level));
    let is_possible =
        (level < levels || level == SHARED) && of != Type::INTEGER && of != Type::TYPE;
    require(is_possible, "it has a pool that no level could make")?;
    let shared = SHARED_NODES.iter().find(|(known, _)| *known == of).map_or(0, |it| it.1.len());
    if level == SHARED && pool.nodes as usize > shared {
        return Err(SnapshotError::Newer("it has built-in nodes that this one lacks".to_owned()));
    }
    let least_bytes = u64::from(pool.nodes) * graph.link_names(of).len().max(1) as u64;
    require(least_bytes <= pool.destinations.len() as u64, "a pool lacks some of its links")?;
    require(pool.built_in <= pool.nodes, "a pool lacks some of its built-in nodes")?;
    let id = of.pool(level);
    for _ in 0..pool.nodes {
        graph.add_node(id);
    }
    graph.pool_mut(id).built_in = pool.built_in;
    for &index in &pool.lost {
        let lost = node(graph, id.node(index).0)?;
        let can_be_lost = !of.is_terminal() && !graph.is_built_in(lost) && !graph.is_lost(lost);
        require(can_be_lost, "a node is lost that cannot be")?;
        graph.lose(lost);
    }
    Ok(())
}

fn add_constraints(graph: &mut Graph, image: &format::Graph) -> Checked {
    const IMPOSSIBLE: &str = "it has a constraint that no program could make";
    let types = |graph: &Graph, numbers: &[format::TypeNumber]| -> Checked<Vec<Type>> {
        numbers.iter().map(|&number| type_numbered(graph, number)).collect()
    };
    let has_slot = |graph: &Graph, of, slot: u32| (slot as usize) < graph.link_names(of).len();
    let own_link = |graph: &Graph, origin, slot| -> Checked<Link> {
        let origin = node(graph, origin)?;
        let is_own = origin.type_of().0 >= Type::RESERVED || origin.type_of() == Type::PTR;
        require(is_own && has_slot(graph, origin.type_of(), slot), IMPOSSIBLE)?;
        require(!graph.is_built_in(origin) && !graph.is_lost(origin), IMPOSSIBLE)?;
        Ok(Link { origin, slot })
    };
    for (of, slot, admitted, initial) in &image.type_constraints {
        let (of, initial) = (type_numbered(graph, *of)?, node(graph, *initial)?);
        let types = types(graph, admitted)?;
        require(of.0 >= Type::RESERVED && has_slot(graph, of, *slot), IMPOSSIBLE)?;
        require(types.contains(&initial.type_of()), IMPOSSIBLE)?;
        graph.admit(of, *slot, Admission { types, initial });
    }
    for (origin, slot, admitted) in &image.link_constraints {
        graph.admit_at(own_link(graph, *origin, *slot)?, types(graph, admitted)?);
    }
    for &(origin, slot) in &image.fixed_links {
        graph.fix(own_link(graph, origin, slot)?);
    }
    Ok(())
}

fn fill_pool(graph: &mut Graph, pool: &format::Pool) -> Checked {
    let id = Type(pool.of).pool(pool.level.into());
    let mut last = vec![0i64; graph.link_names(id.type_of()).len()];
    let mut rest = &pool.destinations[..];
    if last.is_empty() {
        return require(rest.len() == pool.nodes as usize, "a pool has links to spare");
    }
    for origin in graph.nodes(id) {
        for (link, last) in graph.links(origin).zip(&mut last) {
            let difference: i64;
            (difference, rest) = postcard::take_from_bytes(rest)
                .map_err(|_| damaged("a pool lacks some of its links"))?;
            *last = last.wrapping_add(difference);
            let destination = node(graph, *last)?;
            let breach = || graph.constraints().breach(link, destination, destination);
            require(!graph.is_guarded(link) || breach().is_none(), "a link breaks its constraint")?;
            graph.set(link, destination);
        }
    }
    require(rest.is_empty(), "a pool has links to spare")
}
