//! The size and the SVG of each shape. Font sizes here are those of `diagram.css`.

use super::{Drawing, key_attribute, lines};
use crate::tools::pictures::diagram::{Figure, Line, Shape};
use crate::tools::pictures::layout::{Block, Point, Size};
use crate::tools::pictures::markup::{clipped, escaped, put, width};

const NODE_HEIGHT: f64 = 40.0;
/// The strip that holds the label of a rule whose contents are drawn.
const TITLE_HEIGHT: f64 = 26.0;
const PADDING: f64 = 14.0;
const NOTE_LEADING: f64 = 14.0;

/// A figure that has been measured.
pub struct Body<'d> {
    figure: &'d Figure,
    size: Size,
    contents: Option<Drawing>,
}

impl Body<'_> {
    /// A box that many `lines` meet is made larger, to keep their arrowheads apart.
    pub fn of(figure: &Figure, lines: u32) -> Body<'_> {
        let contents = match &figure.shape {
            Shape::Rule { contents: Some(contents), .. } => Some(Drawing::of(contents)),
            _ => None,
        };
        let mut size = measure(&figure.shape);
        let side = f64::from(lines.min(16)) * 8.0;
        size.width = size.width.max(side);
        if let Shape::Node { .. } | Shape::Dummy { .. } | Shape::Junction { .. } = figure.shape {
            size.height = size.height.max(side - 6.0);
        }
        if let Some(Drawing { size: inner, .. }) = &contents {
            size.width = size.width.max(inner.width.ceil() + 2.0 * PADDING);
            size.height = TITLE_HEIGHT + inner.height.ceil() + 2.0 * PADDING;
        }
        Body { figure, size, contents }
    }

    pub fn block(&self) -> Block {
        let caption = match self.figure.caption.as_str() {
            "" => Size::default(),
            caption => Size { width: width(&clipped(caption), 11.0) + 5.0, height: 14.0 },
        };
        Block { size: self.size, caption }
    }

    pub fn draw(&self, out: &mut String, Point { x, y }: Point, down: bool) {
        let Figure { shape, caption, lit, key, target } = self.figure;
        if !target.is_empty() {
            put!(out, r##"<a href="#{}">"##, escaped(target));
        }
        let (class, key) = (class(shape) + if *lit { " lit" } else { "" }, key_attribute(key));
        put!(out, r#"<g class="{class}"{key} transform="translate({x:.1} {y:.1})">"#);
        self.draw_shape(out);
        if !caption.is_empty() {
            let Size { width, height } = self.size;
            let above = (-width.max(self.block().caption.width) / 2.0 + 1.0, -height / 2.0 - 4.0);
            let (x, y) = if down { (width / 2.0 + 5.0, -height / 2.0 + 11.0) } else { above };
            text(out, "caption", Point { x, y }, caption);
        }
        out.push_str(if target.is_empty() { "</g>\n" } else { "</g></a>\n" });
    }

    fn draw_shape(&self, out: &mut String) {
        let row = |y| Point { x: 0.0, y };
        match &self.figure.shape {
            Shape::Node { of, subname } => {
                rectangle(out, self.size, 2.0);
                text(out, "of", row(-5.0), of);
                let class = if subname.starts_with('&') { "subname unnamed" } else { "subname" };
                text(out, class, row(12.0), subname);
            }
            Shape::Dummy { of } => {
                rectangle(out, self.size, 2.0);
                if let Some((of, line)) = of {
                    text(out, &format!("of {}", line.class()), row(-5.0), of);
                }
            }
            Shape::Junction { label, .. } => lines::plate(out, label, row(0.0), self.size),
            Shape::Rule { label, .. } => self.draw_rule(out, label),
            Shape::Elsewhere { label } | Shape::Cut { label } => {
                rectangle(out, self.size, self.size.height / 2.0);
                text(out, "words", row(4.5), label);
            }
            Shape::Note { lines } => {
                rectangle(out, self.size, 5.0);
                for (line, number) in lines.iter().zip(1..) {
                    let y = f64::from(number) * NOTE_LEADING - self.size.height / 2.0;
                    text(out, "words", row(y), line);
                }
            }
        }
    }

    /// As in the report, a rule is a box with its label in the upper left corner.
    fn draw_rule(&self, out: &mut String, label: &str) {
        rectangle(out, self.size, 6.0);
        let Some(contents) = &self.contents else {
            return text(out, "name", Point { x: 0.0, y: 4.5 }, label);
        };
        let (left, top) = (-self.size.width / 2.0, -self.size.height / 2.0);
        let (width, height) = (self.size.width - 6.0, self.size.height - TITLE_HEIGHT - 3.0);
        put!(out, r#"<rect class="inside" x="{}" y="{}" "#, left + 3.0, top + TITLE_HEIGHT);
        put!(out, r#"width="{width}" height="{height}" rx="4"/>"#);
        text(out, "name corner", Point { x: left + 11.0, y: top + 18.0 }, label);
        let corner = Point { x: -contents.size.width / 2.0, y: top + TITLE_HEIGHT + PADDING };
        out.push_str(&contents.at(corner));
    }
}

fn measure(shape: &Shape) -> Size {
    let wide = |text: &str, font_size| width(&clipped(text), font_size);
    let (width, height) = match shape {
        Shape::Node { of, subname } => {
            ((wide(of, 11.0).max(wide(subname, 13.0)) + 16.0).max(48.0), NODE_HEIGHT)
        }
        Shape::Dummy { of } => {
            let of = of.as_ref().map_or(0.0, |(of, _)| wide(of, 11.0));
            ((of + 16.0).max(58.0), NODE_HEIGHT)
        }
        Shape::Junction { label, .. } => ((lines::label_size(label).width + 10.0).max(26.0), 26.0),
        Shape::Rule { label, .. } => (wide(label, 13.0).max(30.0) + 24.0, 32.0),
        Shape::Elsewhere { label } | Shape::Cut { label } => (wide(label, 13.0) + 26.0, 26.0),
        Shape::Note { lines } => {
            let widest = lines.iter().map(|line| wide(line, 11.0)).fold(0.0, f64::max);
            (widest + 14.0, lines.len() as f64 * NOTE_LEADING + 7.0)
        }
    };
    Size { width, height }
}

fn class(shape: &Shape) -> String {
    let junction = |line: &Line| format!("junction {}", line.class());
    match shape {
        Shape::Node { .. } => "node".into(),
        Shape::Dummy { .. } => "node dummy".into(),
        Shape::Junction { line, .. } => junction(line),
        Shape::Rule { .. } => "rule".into(),
        Shape::Elsewhere { .. } => "elsewhere".into(),
        Shape::Note { .. } => "note".into(),
        Shape::Cut { .. } => "cut".into(),
    }
}

fn rectangle(out: &mut String, Size { width, height }: Size, radius: f64) {
    put!(out, r#"<rect class="box" x="{}" y="{}" "#, -width / 2.0, -height / 2.0);
    put!(out, r#"width="{width}" height="{height}" rx="{radius}"/>"#);
}

/// Text that has to be clipped keeps its whole self as a tooltip.
fn text(out: &mut String, class: &str, Point { x, y }: Point, text: &str) {
    let shown = clipped(text);
    put!(out, r#"<text class="{class}" x="{x}" y="{y}">{}"#, escaped(&shown));
    if shown != text {
        put!(out, "<title>{}</title>", escaped(text));
    }
    out.push_str("</text>");
}
