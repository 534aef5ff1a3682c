//! The texts that `char D` reads, and the source map that loaders keep. Opens no files.
//!
//! Every text has its own stretch of one range of positions, so one integer is a place in any.

use std::ops::Range;
use std::sync::Arc;

use crate::kernel::node::Node;

/// The characters of a program, with LF line ends and a last one.
#[derive(Clone, Debug, PartialEq)]
pub struct Text {
    pub content: Arc<str>,
    /// The files that were joined to make it: the offset at which each begins, and its name.
    pub files: Vec<(usize, String)>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Role {
    System,
    /// Loaded like a program, but not counted against the hints.
    Package,
    Program,
}

#[derive(Clone, Debug)]
pub struct Source {
    pub text: Text,
    pub role: Role,
    /// The position of its first character.
    pub base: usize,
}

/// An entry in the source map.
#[derive(Clone, Debug, PartialEq)]
pub struct Note {
    /// One of the flags `at_page`, `at_node`, `at_rule` and so on.
    pub kind: Node,
    pub node: Node,
    pub span: Range<usize>,
    /// A node whose subname is the page-name, or `undef undef`. For `at_link`, the link name.
    pub word: Node,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Cursor {
    pub source: usize,
    pub offset: usize,
}

#[derive(Clone, Default)]
pub struct Tape {
    pub sources: Vec<Source>,
    /// The texts still to be read. The last is being read now, and the first is the program.
    pub unread: Vec<Cursor>,
    /// The host's answer to `use`, until the rule that asked comes for it: whether a text was put
    /// in front, or the flag of an error code.
    pub answer: Option<Result<bool, Node>>,
}

impl Text {
    pub fn new(name: &str, content: &str) -> Text {
        Text::join([(name, content)])
    }

    /// One text from several files, each given by its name and content. CRLF becomes LF, since the
    /// built-in programs have whatever line ends the sources had when this binary was built.
    pub fn join<'a>(parts: impl IntoIterator<Item = (&'a str, &'a str)>) -> Text {
        let parts: Vec<_> = parts.into_iter().collect();
        let length = parts.iter().map(|(_, part)| part.len() + 2).sum();
        let (mut content, mut files) = (String::with_capacity(length), Vec::new());
        for (name, part) in parts {
            if !content.is_empty() {
                content.push('\n');
            }
            files.push((content.len(), name.to_owned()));
            match part.contains('\r') {
                true => content.push_str(&part.replace("\r\n", "\n")),
                false => content.push_str(part),
            }
            if !part.is_empty() && !part.ends_with('\n') {
                content.push('\n');
            }
        }
        Text { content: content.into(), files }
    }
}

impl Tape {
    /// Gives a text its positions, and returns the first.
    pub fn add(&mut self, text: Text, role: Role) -> usize {
        let last = self.sources.last();
        let base = last.map_or(0, |last| last.base + last.text.content.len() + 1);
        self.sources.push(Source { text, role, base });
        base
    }

    /// Puts a text in front of all that is still to be read.
    pub fn push(&mut self, text: Text, role: Role) {
        self.unread.push(Cursor { source: self.sources.len(), offset: 0 });
        self.add(text, role);
    }

    /// Drops the rest of the text being read, unless that is the last, and tells whether it did.
    pub fn skip(&mut self) -> bool {
        !self.is_at_program() && self.unread.pop().is_some()
    }

    /// Whether no package or used file is left in front of the program's own text.
    pub fn is_at_program(&self) -> bool {
        self.unread.len() <= 1
    }

    pub fn in_package(&self) -> bool {
        self.unread.last().is_some_and(|at| self.sources[at.source].role == Role::Package)
    }

    /// The next character. One text runs on into the next.
    pub fn read(&mut self) -> Option<char> {
        loop {
            let at = self.unread.last_mut()?;
            let rest = &self.sources[at.source].text.content[at.offset..];
            if let Some(character) = rest.chars().next() {
                at.offset += character.len_utf8();
                return Some(character);
            }
            self.skip().then_some(())?;
        }
    }

    pub fn position(&self) -> usize {
        self.unread.last().map_or(0, |at| self.sources[at.source].base + at.offset)
    }

    /// The text in which a position lies.
    pub fn source_at(&self, position: usize) -> Option<&Source> {
        self.sources.iter().rfind(|source| source.base <= position)
    }
}
