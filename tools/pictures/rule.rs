//! The diagram of one rule: a box for each `noderep` and an arrow for each `linkrep`.
//!
//! As in the report, two things are sugared: a link's name is written on its arrow where it can be,
//! and a dummy's type is written in its box.

use indexmap::IndexMap;

use super::diagram::{Diagram, Figure, Line, Picture, Shape};
use super::subject::Subject;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED};
use crate::kernel::vocabulary::{flag, link};
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::{naming, rules::fixed};

/// A rule with more links than this is cut.
const MOST_LINKS: usize = 200;

/// A longer term is no caption.
const LONGEST_TERM: usize = 18;

/// Boxes have the keys `n0`, `n1` and so on, and arrows `l0`, `l1`: places in these lists.
pub struct RuleDiagram {
    pub diagram: Diagram,
    /// The `noderep` of each box.
    pub nodes: Vec<Node>,
    /// The caption of each box, which may be empty.
    pub captions: Vec<String>,
    /// The rule's `contents`.
    pub links: Vec<LinkView>,
}

pub fn picture(subject: &Subject, rule: Node) -> Picture {
    let diagram = RuleDiagram::of(subject.kernel, &subject.map, rule).diagram;
    let exits = [link!("success"), link!("fail")].into_iter().filter_map(|exit| {
        let next = super::exits::rule_at(subject.kernel, rule, exit)?;
        Some(format!("{} → {}", naming::subname(subject.kernel, exit), subject.rule_name(next)))
    });
    let remark = exits.collect::<Vec<_>>().join(",  ");
    Picture { remark, ..Picture::of(format!("rule {}", subject.rule_name(rule)), diagram) }
}

impl RuleDiagram {
    pub fn of(kernel: &Kernel, map: &SourceMap, rule: Node) -> RuleDiagram {
        let links = rules::links(kernel, rule);
        let staged = links.iter().any(|link| link.mode == flag!("stage"));
        let mut builder =
            Builder { kernel, map, diagram: Diagram::default(), boxes: IndexMap::new(), stage: 1 };
        for (number, link) in links.iter().enumerate().take(MOST_LINKS) {
            if link.mode == flag!("stage") {
                builder.stage += 1;
            } else if !builder.write_type(link) {
                builder.arrow(link, &format!("l{number}"), staged);
            }
        }
        builder.caption_terms(&links);
        let Builder { mut diagram, boxes, .. } = builder;
        if links.len() > MOST_LINKS {
            diagram.add(Shape::Cut { label: format!("{} more links", links.len() - MOST_LINKS) });
        } else if links.is_empty() {
            diagram.add(Shape::Note { lines: vec!["no links".to_owned()] });
        }
        // The frame gives the picture its shape, and the other links are laid over it.
        diagram.arrows.sort_by_key(|arrow| arrow.line);
        diagram.staged = staged;
        let captions = boxes.values().map(|&it| diagram.figures[it].caption.clone()).collect();
        RuleDiagram { diagram, nodes: boxes.into_keys().collect(), captions, links }
    }
}

pub fn node_shape(kernel: &Kernel, level: usize, node: Node) -> Shape {
    let (of, subname) = name_at(kernel, level, node);
    Shape::Node { of, subname }
}

/// A node's type and subname as `level` writes them: with a `^` for each level that it is below.
pub fn name_at(kernel: &Kernel, level: usize, node: Node) -> (String, String) {
    let below = kernel.names.subname(node).map_or(0, |_| level.saturating_sub(node.level()));
    (naming::type_name(kernel, node.type_of()), "^".repeat(below) + &naming::subname(kernel, node))
}

pub fn line_of(mode: Node) -> Line {
    let lines = [
        (flag!("frame"), Line::Frame),
        (flag!("test"), Line::Test),
        (flag!("negated"), Line::Negated),
        (flag!("modify"), Line::Modify),
    ];
    lines.into_iter().find(|(known, _)| *known == mode).map_or(Line::OtherMode, |(_, line)| line)
}

struct Builder<'k> {
    kernel: &'k Kernel,
    map: &'k SourceMap,
    diagram: Diagram,
    /// The figure of each `noderep`.
    boxes: IndexMap<Node, usize>,
    stage: usize,
}

impl Builder<'_> {
    fn figure(&mut self, noderep: Node) -> usize {
        if let Some(&figure) = self.boxes.get(&noderep) {
            return figure;
        }
        let (shape, caption) = match fixed(self.kernel, noderep) {
            Some(node) => (node_shape(self.kernel, noderep.level() % SHARED, node), None),
            None => (Shape::Dummy { of: None }, self.map.page_name(self.kernel, noderep)),
        };
        let (key, caption) = (format!("n{}", self.boxes.len()), caption.unwrap_or_default());
        let figure = self.diagram.add(Figure { key, caption, ..shape.into() });
        self.boxes.insert(noderep, figure);
        figure
    }

    /// A dummy of the short notation has no page-name, so it gets the term that it stands for. A
    /// term may take several steps, and then it is the last dummy that has its value.
    fn caption_terms(&mut self, links: &[LinkView]) {
        // Nothing tells which of several results the term is, as with `a // b`.
        let results = links.iter().filter(|it| it.mode == flag!("frame") && it.heads.len() > 1);
        let unsure: Vec<Node> = results.flat_map(|link| &link.heads).copied().collect();
        let mut seen = Vec::new();
        for (&noderep, &figure) in self.boxes.iter().rev() {
            let figure = &mut self.diagram.figures[figure];
            let place = self.map.place(self.kernel, noderep);
            if let (Shape::Dummy { .. }, Some(place)) = (&figure.shape, place)
                && figure.caption.is_empty()
                && !seen.contains(&place.span)
                && place.text().chars().count() <= LONGEST_TERM
            {
                if !unsure.contains(&noderep) {
                    figure.caption = place.text().trim().to_owned();
                }
                seen.push(place.span);
            }
        }
    }

    /// Writes a type link in its dummy's box, and tells whether it was one that can be.
    fn write_type(&mut self, link: &LinkView) -> bool {
        let line = line_of(link.mode);
        let wanted = rules::type_required(self.kernel, link).filter(|_| line < Line::Modify);
        let Some(wanted) = wanted else { return false };
        let text =
            naming::type_name(self.kernel, wanted) + &rules::mode_mark(self.kernel, link.mode);
        let figure = self.figure(link.tails[0]);
        match &mut self.diagram.figures[figure].shape {
            Shape::Dummy { of: of @ None } => *of = Some((text, line)),
            _ => return false,
        }
        true
    }

    fn arrow(&mut self, link: &LinkView, key: &str, staged: bool) {
        let (line, name) = (line_of(link.mode), rules::label(self.kernel, link.name));
        let stage = if staged { stage_mark(self.stage) } else { String::new() };
        let mark = rules::mode_mark(self.kernel, link.mode);
        let label = format!("{stage}{}{mark}", name.as_deref().unwrap_or("•"));
        let tails: Vec<usize> = link.tails.iter().map(|&tail| self.figure(tail)).collect();
        let heads: Vec<usize> = link.heads.iter().map(|&head| self.figure(head)).collect();
        let first = self.diagram.arrows.len();
        if let ([tail], [head], Some(_)) = (&tails[..], &heads[..], &name) {
            self.diagram.join(*tail, *head, line, &label);
        } else {
            let middle = Figure { key: key.to_owned(), ..Shape::Junction { label, line }.into() };
            let middle = self.diagram.add(middle);
            self.fan(middle, &tails, &heads, line);
            if name.is_none() {
                let spur = self.figure(link.name);
                self.diagram.join(spur, middle, Line::Spur, "").pointed = false;
            }
        }
        self.diagram.arrows[first..].iter_mut().for_each(|arrow| arrow.key = key.to_owned());
    }

    /// Joins a junction to its tails and heads, which are numbered where there are several.
    fn fan(&mut self, middle: usize, tails: &[usize], heads: &[usize], line: Line) {
        let numeral = |ends: &[usize], place: usize| match ends.len() {
            1 => String::new(),
            _ => (place + 1).to_string(),
        };
        for (place, &tail) in tails.iter().enumerate() {
            self.diagram.join(tail, middle, line, &numeral(tails, place)).pointed = false;
        }
        for (place, &head) in heads.iter().enumerate() {
            self.diagram.join(middle, head, line, &numeral(heads, place));
        }
    }
}

/// What goes before the name of a link, in a rule that has stages.
fn stage_mark(stage: usize) -> String {
    let circled = ('①'..='⑳').nth(stage - 1);
    circled.map_or_else(|| format!("({stage}) "), |numeral| format!("{numeral} "))
}
