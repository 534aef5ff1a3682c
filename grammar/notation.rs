//! The syntax tree of the 1971 notation, as far as plain rules need it.
//!
//! The system programs are parsed at every start, so the tree is small: a word is only its place in
//! the text, and each page is handed over as soon as it is whole.

use std::borrow::Cow;
use std::ops::Range;

use smallvec::SmallVec;

use super::Mistake;
use super::statements::{self, Scanner, Token};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/grammar/notation.rs"
);

#[derive(Clone, Copy)]
pub struct Span(u32, u32);

pub type Word = Span;
pub type Ends = SmallVec<[Word; 2]>;
pub type Statement<T> = (T, Span);

/// The label of the start rule.
pub type Start = Statement<Option<Word>>;

pub struct Page {
    pub title: Span,
    pub items: Vec<Statement<Item>>,
    pub links: Vec<Statement<DataLink>>,
}

pub enum Item {
    Node {
        page_name: Word,
        of: Word,
        subname: Option<Word>,
    },
    /// The statement is the rule's header.
    Rule {
        page_name: Word,
        label: Option<Word>,
        body: Box<Body>,
    },
    Reference {
        page_name: Word,
        label: Option<Word>,
    },
}

pub struct Body {
    pub nodes: Vec<Statement<RuleNode>>,
    pub links: Vec<Statement<RuleLink>>,
    pub end: Span,
}

pub struct RuleNode {
    pub page_name: Word,
    pub kind: NodeKind,
}

pub enum NodeKind {
    Dummy,
    Typed(Word, Mode),
    Named(Word, Word),
}

#[derive(Clone, Copy)]
pub enum Mode {
    Frame,
    Test,
    Modify,
}

#[derive(Clone, Copy)]
pub enum LinkName {
    Label(Word),
    Spur(Word),
}

pub struct RuleLink {
    pub tails: Ends,
    pub name: LinkName,
    pub mode: Mode,
    pub heads: Ends,
}

pub enum DataLink {
    Define { of: Word, names: Vec<LinkName> },
    Set { origin: Word, name: LinkName, destination: Word },
}

impl Span {
    /// No file that is read is too long for this.
    pub fn new(from: usize, to: usize) -> Span {
        Span(from as u32, to as u32)
    }

    pub fn range(self) -> Range<usize> {
        self.0 as usize..self.1 as usize
    }

    pub fn spelling(self, text: &str) -> Cow<'_, str> {
        statements::spelling(&text[self.range()])
    }
}

pub type PageHandler<'h> = dyn FnMut(Page) -> Result<(), Mistake> + 'h;

pub fn parse(text: &str, handle: &mut PageHandler) -> Result<Start, Mistake> {
    parser::ProgramParser::new().parse(handle, Scanner::new(text)).map_err(|error| {
        Mistake::from_parser(error, |token| match token {
            None => "rc1",
            Some(Token::End) => "ldr10",
            Some(Token::Mark(_)) => "ldr11",
            Some(Token::Word) => "ldr15",
            Some(_) => "ldr6",
        })
    })
}
