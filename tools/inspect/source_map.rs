//! Where things were written, and under which page-names, from the notes that the loader keeps.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{UNDEF, flag};
use crate::machine::devices::tape::{Note, Text};

/// A stretch of one file.
#[derive(Clone, Debug)]
pub struct Place<'t> {
    pub file: &'t str,
    /// The whole of the file.
    pub content: &'t str,
    /// In bytes from the start of `content`.
    pub span: Range<usize>,
}

impl<'t> Place<'t> {
    /// The place of a stretch of a text, cut to fit the file in which it begins.
    pub fn in_text(text: &'t Text, span: Range<usize>) -> Option<Place<'t>> {
        let index = text.files.iter().rposition(|(offset, _)| *offset <= span.start)?;
        let (from, file) = &text.files[index];
        let to = text.files.get(index + 1).map_or(text.content.len(), |(next, _)| *next);
        let content = text.content.get(*from..to)?;
        let start = content.floor_char_boundary(span.start - from);
        let end = content.floor_char_boundary(span.end.saturating_sub(*from)).max(start);
        Some(Place { file, content, span: start..end })
    }

    /// The place of a stretch of the tape.
    pub fn on_tape(kernel: &'t Kernel, span: &Range<usize>) -> Option<Place<'t>> {
        let source = kernel.tape().source_at(span.start)?;
        Place::in_text(&source.text, span.start - source.base..span.end.saturating_sub(source.base))
    }

    pub fn text(&self) -> &'t str {
        &self.content[self.span.clone()]
    }

    /// Counted from 1.
    pub fn line(&self) -> usize {
        self.content[..self.span.start].matches('\n').count() + 1
    }

    /// In characters, counted from 1.
    pub fn column(&self) -> usize {
        self.content[..self.span.start].chars().rev().take_while(|&c| c != '\n').count() + 1
    }
}

impl std::fmt::Display for Place<'_> {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        write!(formatter, "{}:{}:{}", self.file, self.line(), self.column())
    }
}

/// An index of a kernel's notes by node.
#[derive(Clone, Default)]
pub struct SourceMap {
    /// For each node, the place in the notes of the one that defines it.
    defining: FxHashMap<Node, usize>,
    /// For a rule with no page-name, the last rule before it that has one, and how far back that is.
    landmarks: FxHashMap<Node, (Node, usize)>,
    last_landmark: Option<(Node, usize)>,
    indexed: usize,
}

impl SourceMap {
    pub fn of(kernel: &Kernel) -> SourceMap {
        let mut map = SourceMap::default();
        map.update(kernel);
        map
    }

    /// Takes in what has been loaded since.
    pub fn update(&mut self, kernel: &Kernel) {
        for (place, note) in kernel.notes().iter().enumerate().skip(self.indexed) {
            if [flag!("at_rule"), flag!("at_rule_node"), flag!("at_rule_link")].contains(&note.kind)
            {
                self.defining.insert(note.node, place);
            } else if [flag!("at_node"), flag!("at_ruleref")].contains(&note.kind) {
                self.defining.entry(note.node).or_insert(place);
            }
            if note.kind == flag!("at_rule") && note.word != UNDEF {
                self.last_landmark = Some((note.node, 0));
            } else if let Some(landmark) = &mut self.last_landmark
                && note.kind == flag!("at_rule")
            {
                landmark.1 += 1;
                self.landmarks.insert(note.node, *landmark);
            }
        }
        self.indexed = kernel.notes().len();
    }

    /// The note of a rule's last definition, or of any other node's first mention.
    pub fn note<'k>(&self, kernel: &'k Kernel, node: Node) -> Option<&'k Note> {
        kernel.notes().get(*self.defining.get(&node)?)
    }

    /// A rule with no page-name has no header either, so its place is its whole text.
    pub fn place<'k>(&self, kernel: &'k Kernel, node: Node) -> Option<Place<'k>> {
        if self.landmarks.contains_key(&node) {
            return self.rule_place(kernel, node);
        }
        Place::on_tape(kernel, &self.note(kernel, node)?.span)
    }

    /// A rule that was written without one is called `loop+2` if it is the second after `loop`.
    pub fn page_name(&self, kernel: &Kernel, node: Node) -> Option<String> {
        if let Some(&(landmark, distance)) = self.landmarks.get(&node) {
            return Some(format!("{}+{distance}", kernel.names.subname(landmark)?));
        }
        let word = self.note(kernel, node).map(|note| note.word).filter(|&word| word != UNDEF)?;
        kernel.names.subname(word).map(Into::into)
    }

    /// The note of a node's definition, or else of the first statement that names it.
    pub fn mention<'k>(&self, kernel: &'k Kernel, node: Node) -> Option<&'k Note> {
        let names_it = |note: &&Note| {
            note.node == node
                || (note.kind == flag!("at_rule_node")
                    && super::rules::fixed(kernel, note.node) == Some(node))
        };
        self.note(kernel, node).or_else(|| kernel.notes().iter().find(names_it))
    }

    /// The last statement that set a link of the data, or an exit.
    pub fn link_place<'k>(
        &self,
        kernel: &'k Kernel,
        origin: Node,
        name: Node,
    ) -> Option<Place<'k>> {
        let sets_it =
            |note: &&Note| (note.kind, note.node, note.word) == (flag!("at_link"), origin, name);
        Place::on_tape(kernel, &kernel.notes().iter().rfind(sets_it)?.span)
    }

    /// The rule in whose text a `linkrep` or a `noderep` was written.
    pub fn rule_around(&self, kernel: &Kernel, part: Node) -> Option<Node> {
        let before = kernel.notes().get(..*self.defining.get(&part)?)?;
        let bounds = [flag!("at_rule"), flag!("at_endrule")];
        let last = before.iter().rfind(|note| bounds.contains(&note.kind))?;
        (last.kind == flag!("at_rule")).then_some(last.node)
    }

    /// The notes of a rule, from its header to its end.
    pub fn rule_notes<'k>(&self, kernel: &'k Kernel, rule: Node) -> &'k [Note] {
        let header = self.defining.get(&rule).and_then(|&first| kernel.notes().get(first..));
        let notes =
            header.filter(|notes| notes.first().is_some_and(|n| n.kind == flag!("at_rule")));
        let notes = notes.unwrap_or_default();
        let end = notes.iter().position(|note| note.kind == flag!("at_endrule"));
        &notes[..end.map_or(notes.len(), |end| end + 1)]
    }

    /// The whole text of a rule.
    pub fn rule_place<'k>(&self, kernel: &'k Kernel, rule: Node) -> Option<Place<'k>> {
        let notes = self.rule_notes(kernel, rule);
        let end = notes.iter().map(|note| note.span.end).max()?;
        Place::on_tape(kernel, &(notes.first()?.span.start..end))
    }
}
