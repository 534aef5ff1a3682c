//! The syntax of a hint file. Whether its numbers make sense is for `bootstrap::hints` to say.

use logos::Logos;

use super::{Mistake, Spanned};

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/grammar/hints.rs"
);

#[derive(Logos, Clone, Debug, PartialEq)]
#[logos(skip r"[ \t\n]+")]
pub enum Token {
    #[regex("[A-Za-z_][A-Za-z_0-9]*", |lexer| lexer.slice().to_owned())]
    Variable(String),
    #[regex("-?[0-9]+", |lexer| numeral(lexer.slice()))]
    Integer(i64),
    #[regex(r#""([^"\s]|"")+""#, |lexer| unquote(lexer.slice()))]
    Type(String),
    #[token("\"\"")]
    Close,
    #[token("=")]
    Equals,
    #[token(";")]
    Semicolon,
}

pub struct HintFile {
    pub settings: Vec<(Spanned<String>, Spanned<i64>)>,
    pub types: Vec<TypeHint>,
}

pub struct TypeHint {
    pub name: Spanned<String>,
    pub nodes: Spanned<i64>,
    /// A terminal type has no count of links.
    pub links: Option<Spanned<i64>>,
}

/// A numeral too long for a word is as good as the largest word: both are out of every range.
fn numeral(digits: &str) -> i64 {
    digits.parse().unwrap_or(if digits.starts_with('-') { i64::MIN } else { i64::MAX })
}

fn unquote(quoted: &str) -> String {
    quoted[1..quoted.len() - 1].replace("\"\"", "\"")
}

pub fn parse(text: &str) -> Result<HintFile, Mistake> {
    let tokens = Token::lexer(text).spanned().map(|(token, span)| match token {
        Ok(token) => Ok((span.start, token, span.end)),
        Err(()) => {
            let message = "this is no variable, integer or quoted type name";
            Err(Mistake::new("hint1", span, message))
        }
    });
    let parsed = parser::HintFileParser::new().parse(tokens);
    parsed.map_err(|error| Mistake::from_parser(error, |_| "hint1"))
}
