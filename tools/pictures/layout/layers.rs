//! Sorts a connected graph into layers, and places each layer's members across the flow.
//!
//! This is Sugiyama's method. Boxes are in the even layers and labels in the odd, and an edge has a
//! member in every layer that it passes. It gives no lengths along the flow.

use super::order;
use super::springs::{Gap, Spring, relax};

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
    /// How much it matters that it be short and straight.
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
const BOX_CLEARANCE: f64 = 16.0;

/// A graph with more members is a tangle at best, and would take long to straighten.
pub const MOST_TO_STRAIGHTEN: usize = 1200;

/// A box, or a point on an edge.
struct Member {
    layer: usize,
    /// Its breadth and its share of the space around it.
    room: f64,
}

pub fn arrange(breadths: &[f64], edges: &[Edge]) -> Layers {
    let boxes = ranks(breadths.len(), edges).into_iter().zip(breadths);
    let mut members: Vec<Member> = boxes
        .map(|(rank, breadth)| Member { layer: 2 * rank, room: breadth + BOX_CLEARANCE })
        .collect();
    let (mut springs, mut runs, mut labels) = (Vec::new(), Vec::new(), Vec::new());
    for edge in edges {
        let (first, from, to) = (members.len(), members[edge.from].layer, members[edge.to].layer);
        let label = *labels.push_mut(((from + to - 1) / 2) | 1);
        let room = |layer| CLEARANCE + if layer == label { edge.breadth } else { 0.0 };
        members.extend((from + 1..to).map(|layer| Member { layer, room: room(layer) }));
        let via = runs.push_mut(first..members.len()).clone();
        let starts = [edge.from].into_iter().chain(via.clone());
        springs.extend(starts.zip(via.chain([edge.to])).map(|(start, end)| {
            // A bend in the middle of an edge looks worse than one at a box.
            let stiffness = if start.min(end) >= first { 3 } else { 1 };
            Spring { ends: [start, end], weight: i64::from(edge.weight) * stiffness }
        }));
    }
    let layers = order::untangle(first_order(&members, &springs), springs.iter().map(|it| it.ends));
    let places = places(&members, &layers, &springs);
    let spot = |member: usize| Spot { layer: members[member].layer, across: places[member] as f64 };
    let edges = runs.into_iter().map(|run| run.map(spot).collect()).collect();
    Layers { nodes: (0..breadths.len()).map(spot).collect(), edges, labels }
}

/// How many boxes along the flow each box is, such that the edges are shortest.
fn ranks(count: usize, edges: &[Edge]) -> Vec<usize> {
    let mut ranks = vec![0; count];
    while let Some(edge) = edges.iter().find(|edge| ranks[edge.to] <= ranks[edge.from]) {
        ranks[edge.to] = ranks[edge.from] + 1;
    }
    let spring = |edge: &Edge| Spring { ends: [edge.from, edge.to], weight: edge.weight.into() };
    let gap = |edge: &Edge| Gap { before: edge.from, after: edge.to, least: 1 };
    let (springs, gaps): (Vec<_>, Vec<_>) = edges.iter().map(|it| (spring(it), gap(it))).unzip();
    relax(&mut ranks, &springs, &gaps, 1);
    let least = ranks.iter().copied().min().unwrap_or(0);
    ranks.into_iter().map(|rank| (rank - least) as usize).collect()
}

/// The layers in the order of a walk along the edges, which keeps what was written first on top.
fn first_order(members: &[Member], springs: &[Spring]) -> Vec<Vec<usize>> {
    let mut onward = vec![Vec::new(); members.len()];
    springs.iter().rev().for_each(|spring| onward[spring.ends[0]].push(spring.ends[1]));
    let mut layers = vec![Vec::new(); members.iter().map(|it| it.layer + 1).max().unwrap_or(0)];
    let mut waiting: Vec<usize> = (0..members.len()).rev().collect();
    while let Some(member) = waiting.pop() {
        if !layers[members[member].layer].contains(&member) {
            layers[members[member].layer].push(member);
            waiting.extend(&onward[member]);
        }
    }
    layers
}

/// The places across the flow at which the edges are straightest.
fn places(members: &[Member], layers: &[Vec<usize>], springs: &[Spring]) -> Vec<i64> {
    let (mut places, mut gaps) = (vec![0; members.len()], Vec::new());
    for pair in layers.iter().flat_map(|layer| layer.windows(2)) {
        let (before, after) = (pair[0], pair[1]);
        let least = f64::midpoint(members[before].room, members[after].room).ceil() as i64;
        places[after] = places[before] + least;
        gaps.push(Gap { before, after, least });
    }
    if members.len() <= MOST_TO_STRAIGHTEN {
        relax(&mut places, springs, &gaps, 64);
    }
    places
}
