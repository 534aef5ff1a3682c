//! Seeded random calls of the primitives keep every promise that a constraint has made.

use fastrand::Rng;

use crate::bootstrap::Setup;
use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, Type};
use crate::kernel::primitives::Primitive;
use crate::kernel::vocabulary::{CELL_END, CHARCONN_END, UNDEF, link};
use crate::machine::devices::tape::Text;

const NAMES: [Node; 3] = [link!("next"), link!("value"), link!("first")];

/// A list of the types of some nodes.
fn types_of(kernel: &mut Kernel, nodes: &[Node]) -> Node {
    nodes.iter().fold(CELL_END, |rest, node| {
        let cell = kernel.locate(Actor::at(0), Type::CELL, "").unwrap();
        kernel.graph.write(cell, link!("value"), node.type_of().node());
        kernel.graph.write(cell, link!("next"), rest);
        cell
    })
}

fn random_call(kernel: &mut Kernel, of: Type, dice: &mut Rng) -> (Primitive, Vec<Node>) {
    let own = dice.choice(kernel.graph.nodes(of.pool(0)).collect::<Vec<_>>()).unwrap_or(UNDEF);
    let name = NAMES[dice.usize(..NAMES.len())];
    let mut any = || [own, UNDEF, CELL_END, Node::integer(dice.i64(0..3))][dice.usize(..4)];
    let (node, some) = (any(), [any(), any(), any(), any()]);
    match dice.u8(..20) {
        0 => (Primitive::FixLink, vec![own, name]),
        1 => (Primitive::AdmitTypes, vec![own, name, types_of(kernel, &some), node]),
        2..=4 => (Primitive::AdmitTypes, vec![of.node(), name, types_of(kernel, &some), node]),
        5..=7 => (Primitive::Lose, vec![own]),
        8..=12 => (Primitive::Locate, vec![of.node(), CHARCONN_END]),
        _ => (Primitive::WriteLink, vec![own, name, node]),
    }
}

fn destinations(kernel: &Kernel, of: Type) -> Vec<(Link, Node)> {
    let links = kernel.graph.nodes(of.pool(0)).flat_map(|node| kernel.graph.links(node));
    links.map(|link| (link, kernel.graph.get(link))).collect()
}

#[test]
fn no_call_breaks_a_constraint_and_one_that_is_refused_changes_nothing() {
    let pristine = Setup::new(Text::new("none", "")).build().unwrap();
    for seed in 0..40 {
        let (mut kernel, mut dice) = (pristine.clone(), Rng::with_seed(seed));
        let of = kernel.graph.add_type().unwrap();
        for turn in 0..150 {
            kernel.graph.add_link(of, NAMES[turn / 50]);
            let (primitive, arguments) = random_call(&mut kernel, of, &mut dice);
            let mut kept = destinations(&kernel, of);
            let fixed = kernel.graph.constraints().fixed.clone();
            if kernel.apply(primitive, Actor::at(0), &arguments).is_ok() {
                kept.retain(|(link, _)| fixed.contains(link));
            }
            let graph = &kernel.graph;
            assert!(kept.iter().all(|&(link, old)| graph.get(link) == old), "{seed}, {turn}");
            for (link, node) in destinations(&kernel, of) {
                let promises = [graph.admitted_at(link), graph.admitted(of, link.slot)];
                let kept = promises.iter().flatten().all(|of| of.contains(&node.type_of()));
                assert!(kept, "{seed}, {turn}");
            }
        }
    }
}
