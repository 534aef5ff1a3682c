//! Parsers for the texts that Rust must read. They build syntax trees and know nothing of the graph.
//!
//! No user's program comes this way: those are read by `programs/loader`.

pub mod hints;
pub mod notation;
mod statements;

use std::ops::Range;

use lalrpop_util::ParseError;

/// A mistake in a text.
#[derive(Clone, Debug, PartialEq)]
pub struct Mistake {
    pub code: &'static str,
    pub message: String,
    /// In bytes from the start of the text.
    pub span: Range<usize>,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Spanned<T> {
    pub value: T,
    pub span: Range<usize>,
}

impl Mistake {
    pub fn new(code: &'static str, span: Range<usize>, message: impl Into<String>) -> Mistake {
        Mistake { code, message: message.into(), span }
    }

    /// Words a parser's error. `code` picks the code from the token that did not fit, if any.
    pub fn from_parser<T>(
        error: ParseError<usize, T, Mistake>,
        code: impl Fn(Option<&T>) -> &'static str,
    ) -> Mistake {
        let (token, span, expected) = match error {
            ParseError::User { error } => return error,
            ParseError::InvalidToken { location } => (None, location..location, vec![]),
            ParseError::UnrecognizedEof { location, expected } => {
                (None, location..location, expected)
            }
            ParseError::ExtraToken { token: (from, token, to) } => (Some(token), from..to, vec![]),
            ParseError::UnrecognizedToken { token: (from, token, to), expected } => {
                (Some(token), from..to, expected)
            }
        };
        let expected: Vec<&str> = expected.iter().map(|name| name.trim_matches('"')).collect();
        let message = match (&token, expected.join(" or ")) {
            (_, expected) if expected.is_empty() => "nothing more was expected here".to_owned(),
            (None, expected) => format!("the text ends where {expected} should come"),
            (Some(_), expected) => format!("expected {expected}"),
        };
        Mistake::new(code(token.as_ref()), span, message)
    }
}
