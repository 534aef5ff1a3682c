//! Writes diagrams and pictures as SVG. Knows how things look, and not what they mean.

pub mod lines;
mod shapes;

use super::diagram::{Diagram, Flow, Line, Picture};
use super::layout::{self, Block, Connection, Layout, Point, Size};
use super::markup::{escaped, put, width};
use super::theme;
use shapes::Body;

/// The room for a lone diagram, and for one of several.
const SCREEN: Size = Size { width: 1100.0, height: 640.0 };
const PANEL: Size = Size { width: 720.0, height: 560.0 };
const MARGIN: f64 = 22.0;

/// SVG elements that fill a rectangle whose top left corner is the origin.
#[derive(Clone, Default)]
pub struct Drawing {
    pub size: Size,
    pub elements: String,
}

impl Drawing {
    pub fn of(diagram: &Diagram) -> Drawing {
        Drawing::within(diagram, PANEL)
    }

    /// The drawing that has to shrink least to fit in `room`.
    pub fn within(diagram: &Diagram, room: Size) -> Drawing {
        let mut lines = vec![0; diagram.figures.len()];
        diagram.arrows.iter().flat_map(|it| [it.from, it.to]).for_each(|end| lines[end] += 1);
        let bodies: Vec<Body> = diagram
            .figures
            .iter()
            .zip(lines)
            .map(|(figure, lines)| Body::of(figure, lines))
            .collect();
        let layout = best_layout(diagram, &bodies, room);
        let mut elements = String::new();
        for (arrow, route) in diagram.arrows.iter().zip(&layout.routes) {
            lines::arrow(&mut elements, arrow, route);
        }
        for (body, &centre) in bodies.iter().zip(&layout.centres) {
            body.draw(&mut elements, centre, layout.down);
        }
        Drawing { size: layout.size, elements }
    }

    /// A sample of each line with its meaning, in rows no wider than `room`.
    pub fn legend(lines: &[Line], room: f64) -> Drawing {
        let entry = |&line: &Line| {
            let mut elements = String::new();
            lines::sample(&mut elements, line);
            put!(&mut elements, r#"<text class="meaning" x="50" y="12">{}</text>"#, line.meaning());
            let size = Size { width: 52.0 + width(line.meaning(), 10.5), height: 16.0 };
            Drawing { size, elements }
        };
        Drawing::packed(&lines.iter().map(entry).collect::<Vec<_>>(), room, 10.0)
    }

    /// An `svg` element for a page that has the style sheet.
    pub fn inline(&self, description: &str) -> String {
        let (width, height) = ((self.size.width + 12.0).ceil(), (self.size.height + 12.0).ceil());
        format!(
            "<svg class=\"diagram\" role=\"group\" aria-label=\"{}\" width=\"{width}\" \
             height=\"{height}\" viewBox=\"-6 -6 {width} {height}\">\n{}</svg>",
            escaped(description),
            self.elements
        )
    }

    fn text(class: &str, text: &str, font_size: f64) -> Drawing {
        let elements = format!(r#"<text class="{class}" y="{font_size}">{}</text>"#, escaped(text));
        Drawing { size: Size { width: width(text, font_size), height: font_size + 2.0 }, elements }
    }

    fn packed(parts: &[Drawing], room: f64, gap: f64) -> Drawing {
        let sizes: Vec<Size> = parts.iter().map(|part| part.size).collect();
        let (size, corners) = layout::pack(&sizes, room, gap);
        let placed = parts.iter().zip(corners).map(|(part, corner)| part.at(corner));
        Drawing { size, elements: placed.collect() }
    }

    /// One under another, leaving out the empty ones.
    fn stacked(parts: &[Drawing], gap: f64) -> Drawing {
        let mut whole = Drawing::default();
        for part in parts.iter().filter(|part| part.size.width > 0.0) {
            let y = if whole.elements.is_empty() { 0.0 } else { whole.size.height + gap };
            whole.elements += &part.at(Point { x: 0.0, y });
            whole.size.width = whole.size.width.max(part.size.width);
            whole.size.height = y + part.size.height;
        }
        whole
    }

    fn at(&self, Point { x, y }: Point) -> String {
        format!("<g transform=\"translate({x:.0} {y:.0})\">\n{}</g>\n", self.elements)
    }

    /// The same on a sheet of paper.
    fn framed(&self) -> Drawing {
        let [width, height] =
            [self.size.width, self.size.height].map(|it| it.ceil() + 2.0 * MARGIN);
        let paper = format!(r#"<rect class="paper" width="{width}" height="{height}" rx="8"/>"#);
        let elements = paper + &self.at(Point { x: MARGIN, y: MARGIN });
        Drawing { size: Size { width, height }, elements }
    }
}

fn best_layout(diagram: &Diagram, bodies: &[Body], room: Size) -> Layout {
    let blocks: Vec<Block> = bodies.iter().map(Body::block).collect();
    let connections: Vec<Connection> = diagram.arrows.iter().map(lines::connection).collect();
    let lay_out = |down, width| layout::lay_out(&blocks, &connections, down, width);
    if diagram.flow == Flow::Down {
        return lay_out(true, room.width * 1.3);
    }
    let across = lay_out(false, room.width * 0.8);
    if across.size.width <= room.width {
        return across;
    }
    let down = lay_out(true, room.width);
    let excess = |size: Size| (size.width / room.width).max(size.height / room.height);
    if excess(down.size) < excess(across.size) { down } else { across }
}

/// A picture's title, diagrams and legend on one sheet.
fn sheet(picture: &Picture) -> Drawing {
    let panel = |(heading, diagram): &(String, Diagram)| match heading.as_str() {
        "" => Drawing::within(diagram, SCREEN),
        _ => {
            let parts = [Drawing::text("heading", heading, 14.0), Drawing::of(diagram)];
            Drawing::stacked(&parts, 16.0).framed()
        }
    };
    let panels: Vec<Drawing> = picture.panels.iter().map(panel).collect();
    let area: f64 = panels.iter().map(|panel| panel.size.width * panel.size.height).sum();
    let panels = Drawing::packed(&panels, (area * 2.0).sqrt().max(SCREEN.width), 18.0);
    let legend = Drawing::legend(&picture.legend(), panels.size.width.max(380.0));
    let title = Drawing::text("title", &picture.title, 17.0);
    let head = Drawing::stacked(&[title, Drawing::text("remark", &picture.remark, 12.0)], 6.0);
    Drawing::stacked(&[head, panels, legend], 22.0).framed()
}

/// An SVG file. It brings its own paper, so it can be read on any background.
pub fn file(picture: &Picture) -> String {
    let Drawing { size, elements } = sheet(picture);
    let (width, height) = (size.width + 2.0, size.height + 2.0);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" class=\"diagram\" width=\"{width}\" \
         height=\"{height}\" viewBox=\"-1 -1 {width} {height}\">\n<title>{}</title>\n\
         <style>\n{}</style>\n{elements}</svg>\n",
        escaped(&picture.title),
        theme::svg_style()
    )
}

/// An HTML file that holds just the picture.
pub fn page(picture: &Picture) -> String {
    theme::page(&picture.title, "", &sheet(picture).inline(&picture.title))
}

/// The attribute by which a script finds an element, if it has a key.
fn key_attribute(key: &str) -> String {
    if key.is_empty() { String::new() } else { format!(r#" data-key="{}""#, escaped(key)) }
}
