//! Arrows and their labels in SVG. Each kind differs in its stroke as well as its colour.

use super::key_attribute;
use crate::tools::pictures::diagram::{Arrow, Line};
use crate::tools::pictures::layout::{Connection, Point, Route, Size};
use crate::tools::pictures::markup::{clipped, escaped, put, width};

const HEAD_LENGTH: f64 = 9.0;

/// What the layout needs to know of an arrow.
pub fn connection(arrow: &Arrow) -> Connection {
    let label = if arrow.label.is_empty() { Size::default() } else { label_size(&arrow.label) };
    Connection { from: arrow.from, to: arrow.to, label, weight: arrow.weight }
}

pub fn label_size(label: &str) -> Size {
    Size { width: width(&clipped(label), 12.0) + 7.0, height: 16.0 }
}

pub fn arrow(out: &mut String, arrow: &Arrow, route: &Route) {
    put!(out, r#"<g class="{}"{}>"#, arrow.line.class(), key_attribute(&arrow.key));
    stroke(out, arrow.line, &route.points, arrow.pointed);
    if !arrow.label.is_empty() {
        plate(out, &arrow.label, route.label, label_size(&arrow.label));
    }
    out.push_str("</g>\n");
}

/// A short arrow for the legend.
pub fn sample(out: &mut String, line: Line) {
    let points = [0.0, 14.0, 28.0, 42.0].map(|x| Point { x, y: 8.0 });
    put!(out, r#"<g class="{}">"#, line.class());
    match line {
        Line::Stage => plate(out, "②", points[2], label_size("②")),
        _ => stroke(out, line, &points, line != Line::Spur),
    }
    out.push_str("</g>");
}

/// A label on a patch of paper, which hides the line beneath.
pub fn plate(out: &mut String, label: &str, Point { x, y }: Point, Size { width, height }: Size) {
    let (left, top, radius) = (x - width / 2.0, y - height / 2.0, (height / 2.0 - 2.0).min(11.0));
    put!(out, r#"<rect class="plate" x="{left:.1}" y="{top:.1}" width="{width}" "#);
    put!(out, r#"height="{height}" rx="{radius}"/>"#);
    let (label, y) = (escaped(&clipped(label)), y + 4.0);
    put!(out, r#"<text class="label" x="{x:.1}" y="{y:.1}">{label}</text>"#);
}

fn stroke(out: &mut String, line: Line, points: &[Point], pointed: bool) {
    let Some(&tip) = points.last() else { return };
    let distance = |point: &Point| (tip.x - point.x).hypot(tip.y - point.y);
    let before = points.iter().rev().find(|point| distance(point) > 0.5).unwrap_or(&tip);
    let length = distance(before).max(0.5);
    let (dx, dy) = ((tip.x - before.x) / length, (tip.y - before.y) / length);
    let near_tip = |back: f64, aside: f64| Point {
        x: tip.x - dx * back - dy * aside,
        y: tip.y - dy * back + dx * aside,
    };
    // The line stops inside its arrowhead, which would else be blunt.
    let short = |point: &Point| match pointed && distance(point) < HEAD_LENGTH - 1.0 {
        true => near_tip(HEAD_LENGTH - 1.0, 0.0),
        false => *point,
    };
    let path = curves(&points.iter().map(short).collect::<Vec<_>>());
    put!(out, r#"<path class="line" d="{path}"/>"#);
    if line == Line::Modify {
        put!(out, r#"<path class="core" d="{path}"/>"#);
    }
    let spread = if line == Line::Modify { 5.6 } else { 4.2 };
    if pointed {
        let corners = [tip, near_tip(HEAD_LENGTH, spread), near_tip(HEAD_LENGTH, -spread)];
        put!(out, r#"<path class="head" d="M{}z"/>"#, corners.map(pair).join(" "));
    }
    if pointed && line == Line::Negated {
        let ends = [near_tip(12.0, -7.0), near_tip(18.0, 7.0)];
        put!(out, r#"<path class="slash" d="M{}"/>"#, ends.map(pair).join(" "));
    }
    if line == Line::Spur {
        put!(out, r#"<circle class="head" cx="{:.1}" cy="{:.1}" r="3"/>"#, tip.x, tip.y);
    }
}

fn curves(points: &[Point]) -> String {
    let mut path = format!("M{}", pair(points[0]));
    for curve in points.windows(4).step_by(3) {
        let (from, to) = (curve[0], curve[3]);
        if (from.x - to.x).abs() < 0.05 || (from.y - to.y).abs() < 0.05 {
            put!(&mut path, "L{}", pair(to));
        } else {
            put!(&mut path, "C{} {} {}", pair(curve[1]), pair(curve[2]), pair(to));
        }
    }
    path
}

fn pair(point: Point) -> String {
    format!("{},{}", (point.x * 10.0).round() / 10.0, (point.y * 10.0).round() / 10.0)
}
