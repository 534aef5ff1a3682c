//! Writes pictures in Graphviz's DOT language, which leaves the layout to whoever reads the file.

use super::diagram::{Arrow, Diagram, Figure, Flow, Line, Picture, Shape};
use super::markup::{put, visible};
use super::theme::light;

pub fn file(picture: &Picture) -> String {
    let down = picture.panels.iter().any(|(_, diagram)| diagram.flow == Flow::Down);
    let title = quoted(format!("{}\n{}", picture.title, picture.remark).trim_end());
    let mut out = format!("digraph {} {{\n", quoted(&picture.title));
    let direction = if down { "TB" } else { "LR" };
    put!(&mut out, "  graph [label={title}, labelloc=t, rankdir={direction}, fontname=sans];\n");
    out.push_str("  node [shape=box, fontname=monospace];\n  edge [fontname=monospace];\n");
    for (number, (heading, diagram)) in picture.panels.iter().enumerate() {
        panel(&mut out, &format!("p{number}"), heading, diagram);
    }
    let mut legend = Diagram::default();
    for line in picture.legend() {
        // Graphviz draws no line between nodes that have no size.
        let [from, to] = [(); 2].map(|()| legend.add(Shape::Note { lines: vec![" ".into()] }));
        let mark = if line == Line::Stage { "② " } else { "" };
        legend.join(from, to, line, &format!("{mark}{}", line.meaning()));
    }
    if !legend.arrows.is_empty() {
        panel(&mut out, "legend", "Legend", &legend);
    }
    out + "}\n"
}

fn panel(out: &mut String, id: &str, heading: &str, diagram: &Diagram) {
    if !heading.is_empty() {
        put!(out, "  subgraph cluster_{id} {{\n  label={}; color=gray;\n", quoted(heading));
    }
    for (number, figure) in diagram.figures.iter().enumerate() {
        put!(out, "  {id}_{number} [{}];\n", figure_attributes(figure));
    }
    for arrow in &diagram.arrows {
        put!(out, "  {id}_{} -> {id}_{} [{}];\n", arrow.from, arrow.to, arrow_attributes(arrow));
    }
    if !heading.is_empty() {
        out.push_str("  }\n");
    }
}

fn figure_attributes(figure: &Figure) -> String {
    let (label, look) = match &figure.shape {
        Shape::Node { of, subname } => (format!("{of}\n{subname}"), String::new()),
        Shape::Dummy { of } => (of.iter().map(|(of, _)| format!("{of}\n ")).collect(), "".into()),
        Shape::Junction { label, line } => {
            (label.clone(), format!(", shape=ellipse, color=\"{}\"", colour(*line)))
        }
        Shape::Rule { label, .. } => (label.clone(), ", style=\"rounded,bold\"".into()),
        Shape::Elsewhere { label } => (label.clone(), ", shape=ellipse".into()),
        Shape::Note { lines } => (lines.join("\n"), ", shape=plain".into()),
        Shape::Cut { label } => (label.clone(), ", style=dashed".into()),
    };
    let caption = match figure.caption.as_str() {
        "" => String::new(),
        caption => format!(", xlabel={}", quoted(caption)),
    };
    let fill = if figure.lit {
        format!(", style=filled, fillcolor=\"{}\"", light("lit"))
    } else {
        String::new()
    };
    format!("label={}{look}{fill}{caption}", quoted(&label))
}

fn arrow_attributes(arrow: &Arrow) -> String {
    let colour = colour(arrow.line);
    let style = match arrow.line {
        Line::Test | Line::Negated | Line::Fail => "dashed",
        Line::Spur | Line::LaterSuccess | Line::LaterFail => "dotted",
        Line::OtherMode => "bold",
        _ => "solid",
    };
    let head = match arrow.line {
        Line::Spur => "dot",
        _ if !arrow.pointed => "none",
        Line::Negated => "normalnonetee",
        _ => "normal",
    };
    let stroke = match arrow.line {
        Line::Modify => format!("{colour}:invis:{colour}"),
        _ => colour.to_owned(),
    };
    let label = quoted(&arrow.label);
    format!("label={label}, style={style}, arrowhead={head}, color=\"{stroke}\"")
}

fn colour(line: Line) -> &'static str {
    light(match line {
        Line::Link | Line::Frame | Line::Stage => "ink",
        Line::Test | Line::Negated => "test",
        Line::Modify => "modify",
        Line::OtherMode => "other",
        Line::Spur | Line::Entry => "faint",
        Line::Success | Line::LaterSuccess => "success",
        Line::Fail | Line::LaterFail => "fail",
    })
}

/// Graphviz reads entities even in a quoted string, so `&` is written as one.
fn quoted(text: &str) -> String {
    let text: String = text.chars().map(visible).collect();
    let text = text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;");
    format!("\"{}\"", text.replace('\n', "\\n"))
}
