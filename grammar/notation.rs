//! The syntax tree of the 1971 notation, as far as plain rules need it.

use std::borrow::Cow;
use std::ops::Range;

use super::statements::{self, Token};
use super::{Mistake, Spanned};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/grammar/notation.rs"
);

pub type Word<'t> = Spanned<Cow<'t, str>>;

pub struct Program<'t> {
    pub pages: Vec<Page<'t>>,
    pub start: Spanned<Option<Word<'t>>>,
}

pub struct Page<'t> {
    pub title: Word<'t>,
    pub items: Vec<Spanned<Item<'t>>>,
    pub links: Vec<Spanned<DataLink<'t>>>,
}

pub enum Item<'t> {
    Node {
        page_name: Word<'t>,
        of: Word<'t>,
        subname: Option<Word<'t>>,
    },
    /// The span of this item is that of the header.
    Rule {
        page_name: Word<'t>,
        label: Option<Word<'t>>,
        body: Body<'t>,
    },
    Reference {
        page_name: Word<'t>,
        label: Option<Word<'t>>,
    },
}

pub struct Body<'t> {
    pub nodes: Vec<Spanned<RuleNode<'t>>>,
    pub links: Vec<Spanned<RuleLink<'t>>>,
    pub end: Range<usize>,
}

pub struct RuleNode<'t> {
    pub page_name: Word<'t>,
    pub kind: NodeKind<'t>,
}

pub enum NodeKind<'t> {
    Dummy,
    Typed(Word<'t>, Mode),
    Named(Word<'t>, Word<'t>),
}

#[derive(Clone, Copy)]
pub enum Mode {
    Frame,
    Test,
    Modify,
}

pub enum LinkName<'t> {
    Label(Word<'t>),
    Spur(Word<'t>),
}

pub struct RuleLink<'t> {
    pub tails: Vec<Word<'t>>,
    pub name: LinkName<'t>,
    pub mode: Mode,
    pub heads: Vec<Word<'t>>,
}

pub enum DataLink<'t> {
    Define { of: Word<'t>, names: Vec<LinkName<'t>> },
    Set { origin: Word<'t>, name: LinkName<'t>, destination: Word<'t> },
}

pub fn parse(text: &str) -> Result<Program<'_>, Mistake> {
    let tokens = statements::scan(text)?.into_iter().map(Ok);
    parser::ProgramParser::new().parse(tokens).map_err(|error| {
        Mistake::from_parser(error, |token| match token {
            None => "rc1",
            Some(Token::End) => "ldr10",
            Some(Token::Mark(_)) => "ldr11",
            Some(Token::Keyword(_)) => "ldr6",
            Some(Token::Word(_)) => "ldr15",
        })
    })
}
