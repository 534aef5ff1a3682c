//! Gives coordinates to boxes and to the lines between them. Knows sizes, and not what is drawn.
//!
//! Each connected part is laid out alone, and the parts are then packed in rows.

mod layers;
mod order;
mod routes;
mod springs;

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Point {
    pub x: f64,
    pub y: f64,
}

#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Size {
    pub width: f64,
    pub height: f64,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Block {
    pub size: Size,
    /// Goes above the block when the flow is to the right, and on its right when it is down.
    pub caption: Size,
}

#[derive(Clone, Copy, Debug)]
pub struct Connection {
    pub from: usize,
    pub to: usize,
    pub label: Size,
    pub weight: i32,
}

/// A line: its first point, then three points for each cubic curve.
#[derive(Clone, Debug, Default)]
pub struct Route {
    pub points: Vec<Point>,
    pub label: Point,
}

#[derive(Clone, Debug, Default)]
pub struct Layout {
    pub size: Size,
    pub down: bool,
    pub centres: Vec<Point>,
    pub routes: Vec<Route>,
}

impl Point {
    pub fn moved(self, by: Point) -> Point {
        Point { x: self.x + by.x, y: self.y + by.y }
    }
}

/// Lays a graph out, and puts its parts side by side as far as `width` allows.
pub fn lay_out(blocks: &[Block], connections: &[Connection], down: bool, width: f64) -> Layout {
    let parts = parts(blocks.len(), connections);
    let laid: Vec<Layout> = parts.iter().map(|it| it.lay_out(blocks, connections, down)).collect();
    let (size, corners) = pack(&laid.iter().map(|part| part.size).collect::<Vec<_>>(), width, 26.0);
    let mut whole = Layout {
        size,
        down,
        centres: vec![Point::default(); blocks.len()],
        routes: vec![Route::default(); connections.len()],
    };
    for ((part, layout), corner) in parts.iter().zip(laid).zip(corners) {
        for (&block, centre) in part.blocks.iter().zip(layout.centres) {
            whole.centres[block] = centre.moved(corner);
        }
        for (&connection, route) in part.connections.iter().zip(layout.routes) {
            let points = route.points.iter().map(|point| point.moved(corner)).collect();
            whole.routes[connection] = Route { points, label: route.label.moved(corner) };
        }
    }
    whole
}

/// Puts rectangles in rows, in order, and gives the size of the whole and their top left corners.
pub fn pack(sizes: &[Size], width: f64, gap: f64) -> (Size, Vec<Point>) {
    let width = sizes.iter().map(|size| size.width).fold(width, f64::max);
    let (mut whole, mut next, mut corners) = (Size::default(), Point::default(), Vec::new());
    for size in sizes {
        if next.x > 0.0 && next.x + size.width > width {
            next = Point { x: 0.0, y: whole.height + gap };
        }
        corners.push(next);
        whole.width = whole.width.max(next.x + size.width);
        whole.height = whole.height.max(next.y + size.height);
        next.x += size.width + gap * 1.5;
    }
    (whole, corners)
}

#[derive(Default)]
struct Part {
    blocks: Vec<usize>,
    connections: Vec<usize>,
}

impl Part {
    fn lay_out(&self, blocks: &[Block], connections: &[Connection], down: bool) -> Layout {
        let local = |block| self.blocks.binary_search(&block).unwrap_or_default();
        let renumbered = |&index: &usize| {
            let connection = connections[index];
            Connection { from: local(connection.from), to: local(connection.to), ..connection }
        };
        let blocks: Vec<Block> = self.blocks.iter().map(|&block| blocks[block]).collect();
        routes::lay_out(&blocks, &self.connections.iter().map(renumbered).collect::<Vec<_>>(), down)
    }
}

/// The connected parts, in the order of their first blocks.
fn parts(count: usize, connections: &[Connection]) -> Vec<Part> {
    let mut leaders: Vec<usize> = (0..count).collect();
    for connection in connections {
        let (one, other) = (leaders[connection.from], leaders[connection.to]);
        let merged = leaders.iter_mut().filter(|leader| **leader == one.max(other));
        merged.for_each(|leader| *leader = one.min(other));
    }
    let mut parts: Vec<Part> = (0..count).map(|_| Part::default()).collect();
    for (block, &leader) in leaders.iter().enumerate() {
        parts[leader].blocks.push(block);
    }
    for (index, connection) in connections.iter().enumerate() {
        parts[leaders[connection.from]].connections.push(index);
    }
    parts.retain(|part| !part.blocks.is_empty());
    parts
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;
    use proptest::test_runner::RngSeed;

    use super::*;

    fn overlap((one, size): (Point, Size), (other, other_size): (Point, Size)) -> bool {
        (one.x - other.x).abs() * 2.0 < size.width + other_size.width - 0.1
            && (one.y - other.y).abs() * 2.0 < size.height + other_size.height - 0.1
    }

    proptest! {
        #![proptest_config(ProptestConfig {
            cases: 64, rng_seed: RngSeed::Fixed(1971), failure_persistence: None,
            ..ProptestConfig::default()
        })]

        #[test]
        fn no_box_is_covered_by_a_box_a_label_or_a_bend(
            widths in prop::collection::vec(20.0..160.0, 1..10),
            ends in prop::collection::vec((0..100usize, 0..100usize, 10.0..90.0), 0..16),
            down: bool,
        ) {
            let sized = |width| Size { width, height: 30.0 };
            let block = |&width| Block { size: sized(width), ..Block::default() };
            let blocks: Vec<Block> = widths.iter().map(block).collect();
            let connections: Vec<Connection> = ends.iter().map(|&(from, to, width)| Connection {
                from: from % blocks.len(), to: to % blocks.len(), label: sized(width), weight: 1,
            }).collect();
            let layout = lay_out(&blocks, &connections, down, 600.0);
            let boxes = layout.centres.iter().zip(&blocks).map(|(&at, block)| (at, block.size));
            let labels = layout.routes.iter().zip(&connections).map(|(r, c)| (r.label, c.label));
            let all: Vec<_> = boxes.clone().chain(labels).collect();
            for (index, &one) in all.iter().enumerate() {
                prop_assert!(!all[..index].iter().any(|&other| overlap(one, other)));
            }
            for &point in layout.routes.iter().flat_map(|route| &route.points) {
                prop_assert!(!boxes.clone().any(|it| overlap(it, (point, Size::default()))));
            }
        }
    }
}
