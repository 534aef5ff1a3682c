//! The blocks of the short notation, with their headers and variables, from the loader's notes.
//!
//! The notation adds four kinds of note to those of the 1971 loader:
//!
//! | Kind | Node | Word | Span |
//! |---|---|---|---|
//! | `at_block` | the block's first rule | its name | the name |
//! | `at_header` | the function's link name | the link that defines it | the name to the last head |
//! | `at_variable` | its `ptr`, or else `link tails` or `link heads` | its name | its first mention |
//! | `at_doubt` | `link name` for a dummy that is bound again, or `link node` for a term that is a whole clause | the dummy | the dummy or the term |

use std::ops::Range;

use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{flag, link};
use crate::machine::devices::tape::Note;

/// A `-do-` or a `-def-`.
pub struct Block<'k> {
    pub name: &'k Note,
    pub header: Option<&'k Note>,
    /// In the order of their first mentions, which is that of their pipes.
    pub variables: Vec<&'k Note>,
    /// The clauses that may have been meant as tests.
    pub doubts: Vec<&'k Note>,
    /// Its rules, in the order of the text.
    pub rules: Vec<Node>,
    /// The stretch of the tape from its name to the end of its last rule.
    pub span: Range<usize>,
}

impl Block<'_> {
    /// The link name that the header defines, and for which class of links.
    pub fn function(&self) -> Option<(Class, Node)> {
        let header = self.header?;
        Some((class_defined_by(header.word)?, header.node))
    }

    /// How many heads the header names.
    pub fn heads(&self) -> usize {
        self.variables.iter().filter(|variable| variable.node == link!("heads")).count()
    }
}

/// The class of definitions that a link of this name makes when it is written.
pub fn class_defined_by(name: Node) -> Option<Class> {
    let definers = [
        (link!("read_function"), Class::Read),
        (link!("write_function"), Class::Write),
        (link!("test_function"), Class::Test),
    ];
    definers.into_iter().find_map(|(definer, class)| (definer == name).then_some(class))
}

/// Every block that has been loaded or begun, in that order.
pub fn all(kernel: &Kernel) -> Vec<Block<'_>> {
    let [at_block, at_header, at_variable, at_doubt] =
        ["at_block", "at_header", "at_variable", "at_doubt"]
            .map(|kind| kernel.find(1, Type::FLAG, kind));
    let (mut blocks, mut is_open) = (Vec::<Block>::new(), false);
    for note in kernel.notes() {
        if Some(note.kind) == at_block {
            let (variables, doubts, rules) = Default::default();
            blocks.push(Block {
                name: note,
                header: None,
                variables,
                doubts,
                rules,
                span: note.span.clone(),
            });
            is_open = true;
        }
        let Some(block) = blocks.last_mut().filter(|_| is_open) else { continue };
        match note.kind {
            kind if kind == flag!("at_rule") => block.rules.push(note.node),
            kind if kind == flag!("at_endrule") => {
                block.span.end = note.span.end.max(block.span.end)
            }
            kind if kind == flag!("at_page") || kind == flag!("at_start") => is_open = false,
            kind if Some(kind) == at_header => block.header = Some(note),
            kind if Some(kind) == at_variable => block.variables.push(note),
            kind if Some(kind) == at_doubt => block.doubts.push(note),
            _ => {}
        }
    }
    blocks
}

/// The last block that begins before a position of the tape, in the same text.
pub fn before(kernel: &Kernel, position: usize) -> Option<Block<'_>> {
    let text = kernel.tape().source_at(position)?.base..=position;
    all(kernel).into_iter().rfind(|block| text.contains(&block.span.start))
}
