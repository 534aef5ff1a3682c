//! Turns the layers of one connected graph into coordinates and curves.
//!
//! A line runs straight through each layer and bends only in the gaps between layers, so it can
//! cross no box and no label. The work is done as if the flow were down: `x` is across and `y` is
//! along. For a flow to the right, sizes are turned on the way in and points on the way out.

use super::layers::{self, CLEARANCE, Edge, Layers, MOST_TO_STRAIGHTEN, Spot};
use super::{Block, Connection, Layout, Point, Route, Size};

/// The straight stretch with which a line meets a box, where its arrowhead goes.
const STUB: f64 = 9.0;
const PORT_SPACING: f64 = 13.0;
/// The clearance around the label of a line from a box to itself.
const LOOP_GAP: f64 = 14.0;

pub fn lay_out(blocks: &[Block], connections: &[Connection], down: bool) -> Layout {
    let turn = |it: Size| if down { it } else { Size { width: it.height, height: it.width } };
    let blocks: Vec<Block> =
        blocks.iter().map(|it| Block { size: turn(it.size), caption: turn(it.caption) }).collect();
    let connections: Vec<Connection> =
        connections.iter().map(|it| Connection { label: turn(it.label), ..*it }).collect();
    // Captions go on the right or above, and loops on the other side.
    let mut layout = Plan::new(&blocks, &connections, if down { -1.0 } else { 1.0 }).finish();
    if !down {
        let routes = layout.routes.iter_mut();
        let points = routes.flat_map(|route| route.points.iter_mut().chain([&mut route.label]));
        for point in points.chain(&mut layout.centres) {
            *point = Point { x: point.y, y: point.x };
        }
    }
    Layout { size: turn(layout.size), down, ..layout }
}

struct Plan<'g> {
    blocks: &'g [Block],
    connections: &'g [Connection],
    /// The sign of the side on which loops go.
    loop_side: f64,
    /// The connections that are not loops, and the edge that each became.
    chosen: Vec<usize>,
    edges: Vec<Edge>,
    layers: Layers,
    /// For each edge, how far across it leaves its first box and meets its second.
    ports: Vec<[f64; 2]>,
    /// Where each layer begins and ends.
    bands: Vec<(f64, f64)>,
}

impl<'g> Plan<'g> {
    fn new(blocks: &'g [Block], connections: &'g [Connection], loop_side: f64) -> Plan<'g> {
        let (chosen, edges) = acyclic_edges(blocks.len(), connections);
        let breadth = |(index, block): (usize, &Block)| {
            let loops = loop_reach(connections, index, connections.len());
            block.size.width + 2.0 * block.caption.width.max(loops)
        };
        let breadths: Vec<f64> = blocks.iter().enumerate().map(breadth).collect();
        let layers = layers::arrange(&breadths, &edges);
        let (ports, bands) = (vec![[0.0; 2]; edges.len()], Vec::new());
        let mut plan = Plan { blocks, connections, loop_side, chosen, edges, layers, ports, bands };
        plan.place_ports();
        let bends: usize = plan.layers.edges.iter().map(Vec::len).sum();
        for _ in 0..if bends <= MOST_TO_STRAIGHTEN { 2 } else { 0 } {
            (0..plan.edges.len()).for_each(|edge| plan.straighten(edge, &breadths));
            plan.place_ports();
        }
        plan.bands = plan.measure_bands();
        plan
    }

    fn place_ports(&mut self) {
        for block in 0..self.blocks.len() {
            self.spread_ports(block, 0);
            self.spread_ports(block, 1);
        }
    }

    /// Moves a line into line with one of its ends, or as near as its neighbours allow.
    fn straighten(&mut self, edge: usize, breadths: &[f64]) {
        let via = &self.layers.edges[edge];
        let rooms: Vec<(f64, f64)> = via.iter().map(|&it| self.room(edge, it, breadths)).collect();
        let narrowest =
            |(low, high): (f64, f64), room: &(f64, f64)| (low.max(room.0), high.min(room.1));
        let (low, high) = rooms.iter().fold((f64::MIN, f64::MAX), narrowest);
        if low > high {
            return;
        }
        let [start, end] = self.ports[edge];
        let fitting = [end, start].into_iter().find(|port| (low..=high).contains(port));
        let across = fitting.unwrap_or(f64::midpoint(start, end).clamp(low, high));
        self.layers.edges[edge].iter_mut().for_each(|spot| spot.across = across);
    }

    /// How far a line can move either way in one layer.
    fn room(&self, edge: usize, at: Spot, breadths: &[f64]) -> (f64, f64) {
        let breadth = |edge: usize| match self.layers.labels[edge] == at.layer {
            true => self.edges[edge].breadth,
            false => 0.0,
        };
        let others = self.layers.edges.iter().enumerate().filter(|(other, _)| *other != edge);
        let lines = others.flat_map(|(other, via)| via.iter().map(move |it| (it, breadth(other))));
        let boxes = self.layers.nodes.iter().zip(breadths.iter().copied());
        let neighbours = lines.chain(boxes).filter(|(spot, _)| spot.layer == at.layer);
        neighbours.fold((f64::MIN, f64::MAX), |(low, high), (spot, other)| {
            let apart = f64::midpoint(breadth(edge), other) + CLEARANCE * 0.9;
            match spot.across < at.across {
                true => (low.max(spot.across + apart), high),
                false => (low, high.min(spot.across - apart)),
            }
        })
    }

    /// Shares one side of a box among the lines that meet it, and keeps them straight if it can.
    fn spread_ports(&mut self, block: usize, end: usize) {
        let centre = self.layers.nodes[block].across;
        let meeting = self.edges.iter().zip(&self.layers.edges).enumerate();
        let mut wanted: Vec<(usize, f64)> = meeting
            .filter(|(_, (edge, _))| [edge.from, edge.to][end] == block)
            .map(|(index, (_, via))| (index, [via.first(), via.last()][end]))
            .map(|(index, next)| (index, next.map_or(0.0, |next| next.across - centre)))
            .collect();
        wanted.sort_by(|one, other| one.1.total_cmp(&other.1));
        let reach = (self.blocks[block].size.width / 2.0 - 6.0).max(0.0);
        let gaps = wanted.len().saturating_sub(1) as f64;
        let step = PORT_SPACING.min(2.0 * reach / gaps.max(1.0));
        let huddle = (step * gaps / 2.0).max(reach - 24.0);
        let mut least = -reach;
        for (place, (edge, offset)) in wanted.into_iter().enumerate() {
            let offset = if offset.abs() <= reach { offset } else { huddle.copysign(offset) };
            let offset = offset.max(least).min(reach - step * (gaps - place as f64));
            self.ports[edge][end] = centre + offset;
            least = offset + step;
        }
    }

    /// An edge's place across the flow in each of its layers, from the first.
    fn course(&self, edge: usize) -> impl Iterator<Item = (usize, f64)> {
        let end =
            |block: usize, end: usize| (self.layers.nodes[block].layer, self.ports[edge][end]);
        let via = self.layers.edges[edge].iter().map(|spot| (spot.layer, spot.across));
        [end(self.edges[edge].from, 0)].into_iter().chain(via).chain([end(self.edges[edge].to, 1)])
    }

    /// A layer is as long as its longest member. A gap grows with the sharpest bend in it.
    fn measure_bands(&self) -> Vec<(f64, f64)> {
        let count = self.layers.nodes.iter().map(|spot| spot.layer + 1).max().unwrap_or(0);
        let (mut lengths, mut bends) = (vec![0.0f64; count], vec![0.0f64; count]);
        for (index, (block, spot)) in self.blocks.iter().zip(&self.layers.nodes).enumerate() {
            let loops = loops(self.connections, index).map(|it| it.label.height);
            let length = loops.fold(block.size.height.max(block.caption.height), f64::max);
            lengths[spot.layer] = lengths[spot.layer].max(length + 2.0 * STUB);
        }
        for (edge, &layer) in self.layers.labels.iter().enumerate() {
            lengths[layer] = lengths[layer].max(self.connections[self.chosen[edge]].label.height);
            for ((layer, from), (_, to)) in self.course(edge).zip(self.course(edge).skip(1)) {
                bends[layer] = bends[layer].max((to - from).abs());
            }
        }
        let mut next = 0.0;
        let band = |(length, bend): (f64, f64)| {
            let band = (next, next + length);
            next += length + (bend.sqrt() * 4.0).clamp(8.0, 80.0);
            band
        };
        lengths.into_iter().zip(bends).map(band).collect()
    }

    fn middle(&self, layer: usize) -> f64 {
        f64::midpoint(self.bands[layer].0, self.bands[layer].1)
    }

    fn centre(&self, block: usize) -> Point {
        let spot = self.layers.nodes[block];
        Point { x: spot.across, y: self.middle(spot.layer) }
    }

    fn route(&self, edge: usize) -> Route {
        let Edge { from, to, .. } = self.edges[edge];
        let side =
            |block, sign: f64| self.centre(block).y + sign * self.blocks[block].size.height / 2.0;
        let mut pen = Pen(vec![Point { x: self.ports[edge][0], y: side(from, 1.0) }]);
        let mut label = Point::default();
        for ((layer, x), (next, next_x)) in self.course(edge).zip(self.course(edge).skip(1)) {
            pen.bend_to(Point { x, y: self.bands[layer].1 });
            pen.bend_to(Point { x: next_x, y: self.bands[next].0 });
            if next == self.layers.labels[edge] {
                label = Point { x: next_x, y: self.middle(next) };
            }
        }
        pen.bend_to(Point { x: self.ports[edge][1], y: side(to, -1.0) });
        if self.connections[self.chosen[edge]].from != from {
            pen.0.reverse();
        }
        Route { points: pen.0, label }
    }

    fn self_loop(&self, index: usize) -> Route {
        let Connection { from, label, .. } = self.connections[index];
        let (centre, size) = (self.centre(from), self.blocks[from].size);
        let at = |out: f64, y: f64| {
            centre.moved(Point { x: self.loop_side * (size.width / 2.0 + out), y })
        };
        let inner = loop_reach(self.connections, from, index);
        let out = inner + LOOP_GAP + 8.0 + label.width / 2.0;
        let half = (9.0 + inner / 8.0).min(size.height / 2.0 - 4.0);
        let mut points = vec![at(0.0, half), at(0.0, half), at(STUB, half), at(STUB, half)];
        points.extend([at(out - 4.0, half), at(out, half), at(out, 0.0)]);
        points.extend([at(out, -half), at(out - 4.0, -half), at(STUB, -half)]);
        points.extend([at(STUB, -half), at(0.0, -half), at(0.0, -half)]);
        Route { points, label: at(out, 0.0) }
    }

    fn finish(&self) -> Layout {
        let route = |index| match self.chosen.binary_search(&index) {
            Ok(edge) => self.route(edge),
            Err(_) => self.self_loop(index),
        };
        let mut routes: Vec<Route> = (0..self.connections.len()).map(route).collect();
        let mut centres: Vec<Point> = (0..self.blocks.len()).map(|it| self.centre(it)).collect();
        let (left, right) = self.extent(&routes);
        let points = routes.iter_mut().flat_map(|it| it.points.iter_mut().chain([&mut it.label]));
        for point in points.chain(&mut centres) {
            *point = point.moved(Point { x: -left, y: -STUB });
        }
        let height = self.bands.last().map_or(0.0, |band| band.1 - 2.0 * STUB);
        Layout { size: Size { width: right - left, height }, down: true, centres, routes }
    }

    /// How far the drawing reaches across the flow, on either side.
    fn extent(&self, routes: &[Route]) -> (f64, f64) {
        let boxes = self.blocks.iter().zip(&self.layers.nodes).flat_map(|(block, spot)| {
            let half = block.size.width / 2.0;
            [half, -half - block.caption.width].map(|reach| spot.across + self.loop_side * reach)
        });
        let lines = routes.iter().zip(self.connections).flat_map(|(route, connection)| {
            let label = [-0.5, 0.5].map(|half| route.label.x + half * connection.label.width);
            route.points.iter().map(|point| point.x).chain(label)
        });
        boxes.chain(lines).fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
    }
}

struct Pen(Vec<Point>);

impl Pen {
    /// Draws a curve that sets out and arrives along the flow.
    fn bend_to(&mut self, to: Point) {
        let from = self.0.last().copied().unwrap_or(to);
        let y = f64::midpoint(from.y, to.y);
        if from != to {
            self.0.extend([Point { y, ..from }, Point { y, ..to }, to]);
        }
    }
}

fn loops(connections: &[Connection], block: usize) -> impl Iterator<Item = &Connection> {
    connections.iter().filter(move |it| it.from == block && it.to == block)
}

/// How far from its box the loops among the first `count` connections reach.
fn loop_reach(connections: &[Connection], block: usize, count: usize) -> f64 {
    loops(&connections[..count], block).map(|it| LOOP_GAP + 8.0 + it.label.width).sum()
}

/// Makes an edge of each connection that is no loop, and turns those that would close a cycle.
fn acyclic_edges(count: usize, connections: &[Connection]) -> (Vec<usize>, Vec<Edge>) {
    let mut onward = vec![Vec::new(); count];
    let proper = connections.iter().enumerate().filter(|(_, it)| it.from != it.to);
    let edge = |(index, it): (usize, &Connection)| {
        let turned = leads(&onward, it.to, it.from);
        let (from, to) = if turned { (it.to, it.from) } else { (it.from, it.to) };
        onward[from].push(to);
        (index, Edge { from, to, breadth: it.label.width, weight: it.weight })
    };
    proper.map(edge).unzip()
}

fn leads(onward: &[Vec<usize>], from: usize, to: usize) -> bool {
    let (mut seen, mut waiting) = (vec![false; onward.len()], vec![from]);
    while let Some(block) = waiting.pop() {
        if !std::mem::replace(&mut seen[block], true) {
            waiting.extend(&onward[block]);
        }
    }
    seen[to]
}
