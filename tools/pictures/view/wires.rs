//! Routes the board's arrows through the gutters between its cards, so that none crosses a card.
//!
//! A gutter has several lanes. An arrow takes a free one when it is swung, and keeps it.

use super::grid::Cell;
use crate::tools::pictures::layout::{Point, Size};
use crate::tools::pictures::markup::put;

pub const GUTTER: Size = Size { width: 58.0, height: 42.0 };
/// How far from the middle of its gutter each lane is, in the order in which they are taken.
const LANES: [f64; 5] = [0.0, -1.0, 1.0, -2.0, 2.0];
const LANE: Size = Size { width: 7.0, height: 6.0 };
const CORNER: f64 = 7.0;

/// Where a card is.
#[derive(Clone, Copy, Debug)]
pub struct Placement {
    pub cell: Cell,
    pub corner: Point,
    pub size: Size,
}

/// Where an arrow sets out: a card, how far down it, and whether that is its last link.
pub struct Port {
    pub placement: Placement,
    pub down: f64,
    pub is_last: bool,
}

/// A stretch of a lane.
#[derive(Clone, Copy)]
struct Run {
    upright: bool,
    at: f64,
    from: f64,
    to: f64,
}

#[derive(Clone, Default)]
pub struct Wire {
    points: Vec<Point>,
    runs: Vec<Run>,
}

impl Wire {
    pub fn new(from: &Port, to: Placement, others: &[&Wire]) -> Wire {
        let mut wire = Wire::default();
        let (here, there) = (from.placement.cell, to.cell);
        let Placement { corner, size, .. } = from.placement;
        if from.is_last && there.row == here.row + 1 {
            let x = corner.x + size.width / 2.0 - 10.0;
            wire.points.push(Point { x, y: corner.y + size.height });
            wire.enter_from_above(to, others);
            return wire;
        }
        // Arrows that go left keep to other heights than those that go right.
        let (side, x, y) = match there.column >= here.column {
            true => (1.0, corner.x + size.width, corner.y + from.down - 2.0),
            false => (-1.0, corner.x, corner.y + from.down + 3.0),
        };
        wire.points.push(Point { x, y });
        let gutter = x + side * GUTTER.width / 2.0;
        if here.column.abs_diff(there.column) > 1 {
            wire.follow_lane(true, gutter, to.corner.y - GUTTER.height / 2.0, others);
            wire.enter_from_above(to, others);
        } else {
            let (across, down) =
                if gutter < to.corner.x { (0.0, 24.0) } else { (to.size.width, 12.0) };
            let end = to.corner.moved(Point { x: across, y: down });
            wire.follow_lane(true, gutter, end.y, others);
            wire.points.push(end);
        }
        wire
    }

    fn enter_from_above(&mut self, to: Placement, others: &[&Wire]) {
        let (middle, last) = (to.corner.x + to.size.width / 2.0, self.last());
        let is_straight = self.points.len() == 1 && (last.x - middle).abs() <= 10.0;
        let x = if is_straight { last.x } else { middle + 10.0 };
        if self.points.len() > 1 {
            self.points.pop();
        }
        if !is_straight {
            self.follow_lane(false, to.corner.y - GUTTER.height / 2.0 - 3.0, x, others);
        }
        self.points.push(Point { x, y: to.corner.y });
    }

    /// Turns into the emptiest lane of a gutter, and runs along it.
    fn follow_lane(&mut self, upright: bool, middle: f64, until: f64, others: &[&Wire]) {
        let (start, pitch) =
            if upright { (self.last().y, LANE.width) } else { (self.last().x, LANE.height) };
        let (from, to) = (start.min(until), start.max(until));
        let traffic = |at: &f64| {
            let runs = others.iter().flat_map(|other| &other.runs);
            let alongside = runs.filter(|it| it.upright == upright && (it.at - at).abs() < 1.0);
            alongside.filter(|it| it.from < to + 16.0 && from < it.to + 16.0).count()
        };
        let at = LANES.map(|lane| middle + lane * pitch).into_iter().min_by_key(traffic);
        let at = at.unwrap_or(middle);
        self.runs.push(Run { upright, at, from, to });
        let point =
            |along| if upright { Point { x: at, y: along } } else { Point { x: along, y: at } };
        self.points.extend([point(start), point(until)]);
    }

    fn last(&self) -> Point {
        self.points.last().copied().unwrap_or_default()
    }

    /// The path of the line, with rounded corners, and that of the arrowhead.
    pub fn paths(&self) -> (String, String) {
        let ([first, ..], [.., before, tip]) = (&self.points[..], &self.points[..]) else {
            return Default::default();
        };
        let (before, tip) = (*before, *tip);
        let mut line = format!("M{:.0},{:.0}", first.x, first.y);
        for bend in self.points.windows(3) {
            let [entry, exit] = [bend[0], bend[2]]
                .map(|other| toward(bend[1], other, CORNER.min(distance(bend[1], other) / 2.0)));
            put!(&mut line, "L{:.0},{:.0}Q{:.0},{:.0} ", entry.x, entry.y, bend[1].x, bend[1].y);
            put!(&mut line, "{:.0},{:.0}", exit.x, exit.y);
        }
        let base = toward(tip, before, 8.0);
        put!(&mut line, "L{:.0},{:.0}", base.x, base.y);
        let (dx, dy) = ((tip.y - base.y) * 0.55, (tip.x - base.x) * 0.55);
        let corners = [(tip.x, tip.y), (base.x + dx, base.y - dy), (base.x - dx, base.y + dy)];
        (line, format!("M{}z", corners.map(|(x, y)| format!("{x:.1},{y:.1}")).join(" ")))
    }
}

fn distance(one: Point, other: Point) -> f64 {
    (one.x - other.x).hypot(one.y - other.y)
}

fn toward(from: Point, to: Point, length: f64) -> Point {
    let share = length / distance(from, to).max(0.01);
    from.moved(Point { x: (to.x - from.x) * share, y: (to.y - from.y) * share })
}
