//! Sorts a connected graph into layers, and places each layer's members across the flow.
//!
//! This is the only module that knows `dagre`. It gives no lengths along the flow.

use dagre::graph::{Graph, GraphOptions};
use dagre::layout::types::LabelPos;
use dagre::{Align, EdgeLabel, LayoutOptions, NodeLabel};

#[derive(Clone, Copy, Debug, Default)]
pub struct Spot {
    pub layer: usize,
    pub across: f64,
}

/// An edge that runs with the flow. The edges of a graph must make no cycle.
pub struct Edge {
    pub from: usize,
    pub to: usize,
    /// The room that its label takes across the flow.
    pub breadth: f64,
    /// How much it matters that it be short.
    pub weight: i32,
}

pub struct Layers {
    pub nodes: Vec<Spot>,
    /// For each edge, where it passes each layer between its ends.
    pub edges: Vec<Vec<Spot>>,
    /// For each edge, the layer that has room for its label.
    pub labels: Vec<usize>,
}

/// The least space between a line or its label and its neighbours.
pub const CLEARANCE: f64 = 11.0;

/// Every node and label is given this length, so that a coordinate along the flow tells its layer.
const PITCH: f64 = 10.0;

/// A graph with more edges than this gets one attempt.
const EDGES_WORTH_RETRYING: usize = 120;
/// How much bending is as bad as one crossing.
const CROSSING: f64 = 260.0;

/// The best of several attempts: `dagre`'s answer depends on the order in which it is told things.
pub fn arrange(breadths: &[f64], edges: &[Edge]) -> Layers {
    let attempt = |mix, align| attempt(breadths, edges, mix, align);
    let mut best = attempt(0, None);
    if !(2..=EDGES_WORTH_RETRYING).contains(&edges.len()) {
        return best;
    }
    let mut best_mix = 0;
    for mix in 1..(240 / edges.len()).clamp(2, 8) {
        if best.crossings(edges) == 0 {
            break;
        }
        let other = attempt(mix, None);
        if other.cost(edges) < best.cost(edges) {
            (best, best_mix) = (other, mix);
        }
    }
    for align in [Align::UL, Align::UR, Align::DL] {
        let other = attempt(best_mix, Some(align));
        if other.cost(edges) < best.cost(edges) {
            best = other;
        }
    }
    best
}

/// The numbers below `count`: in order, in reverse, or in an order that `mix` picks.
fn mixed(count: usize, mix: usize) -> Vec<usize> {
    let mut order: Vec<usize> = (0..count).collect();
    match mix {
        0 => {}
        1 => order.reverse(),
        _ => order.sort_by_key(|&index| (index + mix).pow(3).wrapping_mul(7919 + mix) % 1009),
    }
    order
}

fn attempt(breadths: &[f64], edges: &[Edge], mix: usize, align: Option<Align>) -> Layers {
    let options = GraphOptions { directed: true, multigraph: true, compound: true };
    let mut graph = Graph::with_options(options);
    for index in mixed(breadths.len(), mix) {
        let label = NodeLabel { width: breadths[index], height: PITCH, ..NodeLabel::default() };
        graph.set_node(index.to_string(), Some(label));
    }
    for index in mixed(edges.len(), mix) {
        let Edge { from, to, breadth, weight } = edges[index];
        let (width, labelpos) = (breadth.max(1.0), LabelPos::Center);
        let label = EdgeLabel { width, height: PITCH, weight, labelpos, ..EdgeLabel::default() };
        graph.set_edge(from.to_string(), to.to_string(), Some(label), Some(&index.to_string()));
    }
    let spacing = LayoutOptions { nodesep: 18.0, edgesep: CLEARANCE, ..LayoutOptions::default() };
    dagre::layout(&mut graph, Some(LayoutOptions { tie_keep_first: true, align, ..spacing }));
    read(&graph, breadths.len(), edges)
}

impl Layers {
    /// Each stretch of an edge from one layer to the next, with the edge's weight.
    fn stretches(&self, edges: &[Edge]) -> Vec<(Spot, Spot, i32)> {
        let stretches = edges.iter().zip(&self.edges).flat_map(|(edge, via)| {
            let starts = [&self.nodes[edge.from]].into_iter().chain(via);
            let ends = via.iter().chain([&self.nodes[edge.to]]);
            starts.zip(ends).map(|(&start, &end)| (start, end, edge.weight))
        });
        stretches.collect()
    }

    fn crossings(&self, edges: &[Edge]) -> usize {
        let all = self.stretches(edges);
        let pairs = all.iter().enumerate().flat_map(|(i, a)| all[..i].iter().map(move |b| (a, b)));
        let pairs = pairs.filter(|(a, b)| a.0.layer == b.0.layer);
        pairs.filter(|(a, b)| (a.0.across - b.0.across) * (a.1.across - b.1.across) < 0.0).count()
    }

    fn cost(&self, edges: &[Edge]) -> f64 {
        let bend = |(start, end, weight): &(Spot, Spot, i32)| {
            (start.across - end.across).abs().sqrt() * 5.0 * f64::from(*weight)
        };
        let bends: f64 = self.stretches(edges).iter().map(bend).sum();
        bends + CROSSING * self.crossings(edges) as f64
    }
}

fn read(graph: &Graph<NodeLabel, EdgeLabel>, count: usize, edges: &[Edge]) -> Layers {
    let centre = |index: usize| {
        let node = graph.node(&index.to_string());
        node.and_then(|node| node.x.zip(node.y)).unwrap_or_default()
    };
    let route = |(index, edge): (usize, &Edge)| {
        let (from, to, name) = (edge.from.to_string(), edge.to.to_string(), index.to_string());
        let label = graph.edge(&from, &to, Some(&name)).cloned().unwrap_or_default();
        let inner = label.points.get(1..label.points.len().saturating_sub(1)).unwrap_or_default();
        (inner.iter().map(|point| (point.x, point.y)).collect(), label.y.unwrap_or_default())
    };
    let nodes: Vec<(f64, f64)> = (0..count).map(centre).collect();
    let (routes, labels): (Vec<Vec<_>>, Vec<f64>) = edges.iter().enumerate().map(route).unzip();
    let points = nodes.iter().chain(routes.iter().flatten());
    let mut heights: Vec<i64> = points.map(|(_, y)| y.round() as i64).collect();
    heights.sort_unstable();
    heights.dedup();
    let layer = |y: f64| heights.partition_point(|&height| height < y.round() as i64);
    let spots = |points: &[(f64, f64)]| {
        points.iter().map(|&(across, y)| Spot { layer: layer(y), across }).collect()
    };
    Layers {
        nodes: spots(&nodes),
        edges: routes.iter().map(|route| spots(route)).collect(),
        labels: labels.into_iter().map(layer).collect(),
    }
}
