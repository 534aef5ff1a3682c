//! The syntax of the debugger's requests: chapter 7's lexical rules, names and walks. The commands
//! are in [`super::commands`]. Whether a name means anything is for the debugger to say.

use std::fmt;
use std::ops::Range;

use lalrpop_util::ParseError;
use logos::Logos;

use super::commands::{self, Request};
use crate::grammar::Mistake;

lalrpop_util::lalrpop_mod!(
    #[allow(clippy::all)]
    parser,
    "/tools/debugger/grammar/requests.rs"
);

/// The characters that mean something unless a `$` stands before them.
const SPECIAL: [char; 5] = [';', ',', '/', '&', '$'];

#[derive(Logos, Clone, Debug, PartialEq)]
pub enum Token {
    #[regex(r"([^;,/&$\s]|\$\S)+", |lexer| unprotect(lexer.slice()))]
    Word(String),
    #[regex(r"&([^;,/&$\s]|\$\S)*", |lexer| unprotect(&lexer.slice()[1..]))]
    Marked(String),
    #[regex(r"\$?\s")]
    Space,
    #[regex("[/,]")]
    Separator,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Name {
    Plain(String),
    /// `&12`
    Internal(i64),
    /// `&cell`: the node of that page-name, in the current rule or else in the data.
    Bound(String),
}

/// A subname, with or without a type before it. As a link name, the type is `link` if left out.
#[derive(Clone, Debug, PartialEq)]
pub struct NodeName {
    pub of: Option<Name>,
    pub subname: Name,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Walk {
    pub start: NodeName,
    pub steps: Vec<NodeName>,
}

/// A request that changes nothing.
#[derive(Clone, Debug, PartialEq)]
pub enum Query {
    Node(Walk),
    Link(Walk, NodeName),
    Statistics(String),
    LinkNames(String),
    InternalName(NodeName),
    Where,
    Calls,
    Rule(Option<NodeName>),
    Bindings,
}

/// A statement that cannot be read.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[error("{message}")]
pub struct RequestError {
    pub message: String,
    /// Whether it was found before the statement's end, in which case the line is given up.
    pub early: bool,
}

impl RequestError {
    pub fn early(message: impl Into<String>) -> RequestError {
        RequestError { message: message.into(), early: true }
    }
}

impl Name {
    fn marked(text: String, span: Range<usize>) -> Result<Name, Mistake> {
        let digits = text.strip_prefix('-').unwrap_or(&text);
        if digits.starts_with(|first: char| !first.is_ascii_digit()) {
            return Ok(Name::Bound(text));
        }
        text.parse().map(Name::Internal).map_err(|_| {
            let message =
                format!("`&{text}` is no internal subname: that is `&` and a whole number");
            Mistake::new("", span, message)
        })
    }
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Name::Plain(text) => write!(formatter, "{text}"),
            Name::Internal(number) => write!(formatter, "&{number}"),
            Name::Bound(page_name) => write!(formatter, "&{page_name}"),
        }
    }
}

/// A name as it must be typed.
pub fn protect(name: &str) -> String {
    let marked = name.chars().flat_map(|c| [SPECIAL.contains(&c).then_some('$'), Some(c)]);
    marked.flatten().collect()
}

pub fn unprotect(typed: &str) -> String {
    let mut characters = typed.chars();
    let mut next =
        || characters.next().and_then(|c| if c == '$' { characters.next() } else { Some(c) });
    std::iter::from_fn(&mut next).collect()
}

/// The places at which one of these characters stands unprotected.
pub fn unprotected(text: &str, wanted: &[char]) -> Vec<usize> {
    let mut protected = false;
    let found = text.char_indices().filter(|&(_, character)| {
        let bare = !std::mem::take(&mut protected);
        protected = bare && character == '$';
        bare && wanted.contains(&character)
    });
    found.map(|(place, _)| place).collect()
}

/// A line without its last `$`, if that protects the line end, so that the next line goes on.
pub fn continued(line: &str) -> Option<&str> {
    let rest = line.strip_suffix('$')?;
    (unprotected(line, &['$']).last() == Some(&rest.len())).then_some(rest)
}

/// The statements of a line, without the null ones.
pub fn parse(line: &str) -> Vec<Result<Request, RequestError>> {
    let line = line.replace("$\n", "");
    let line = continued(&line).unwrap_or(&line);
    let ends = unprotected(line, &[';', '\n']).into_iter().chain([line.len()]);
    let mut from = 0;
    let statements = ends.filter_map(|to| {
        let text = line[std::mem::replace(&mut from, to + 1)..to].trim_start();
        (!text.is_empty()).then(|| statement(text, line[to..].starts_with(';')))
    });
    statements.collect()
}

fn statement(text: &str, before_semicolon: bool) -> Result<Request, RequestError> {
    let last_name = text.rsplit(['/', ',']).next().unwrap_or(text);
    if let Some(word) = last_name.strip_suffix(' ').filter(|_| before_semicolon)
        && !word.is_empty()
        && !word.contains(' ')
        && text.strip_prefix('/') != Some(last_name)
    {
        let message = format!(
            "a subname should follow `{last_name}`, but the `;` ends the statement; \
             write `{last_name}$;` if it is the subname"
        );
        return Err(RequestError { message, early: false });
    }
    let text = text.trim_end();
    let text = continued(text).unwrap_or(text);
    match text.strip_prefix('/') {
        Some(command) => commands::parse(command),
        None => examination(text).map(Request::Query),
    }
}

pub fn examination(text: &str) -> Result<Query, RequestError> {
    parser::ExaminationParser::new().parse(tokens(text)).map_err(|error| request_error(text, error))
}

pub fn node_name(text: &str) -> Result<NodeName, RequestError> {
    parser::NodeNameParser::new().parse(tokens(text)).map_err(|error| request_error(text, error))
}

fn tokens(text: &str) -> impl Iterator<Item = Result<(usize, Token, usize), Mistake>> {
    Token::lexer(text).spanned().map(|(token, span)| match token {
        Ok(token) => Ok((span.start, token, span.end)),
        Err(()) => Err(Mistake::new("", span, "this character cannot stand in a request")),
    })
}

fn request_error(text: &str, error: ParseError<usize, Token, Mistake>) -> RequestError {
    let (from, token) = match error {
        ParseError::User { error } => {
            return RequestError { message: error.message, early: error.span.end < text.len() };
        }
        ParseError::UnrecognizedToken { token: (from, token, _), .. }
        | ParseError::ExtraToken { token: (from, token, _) } => (from, token),
        _ => {
            return RequestError {
                message: format!("a name should follow `{text}`"),
                early: false,
            };
        }
    };
    let read = &text[..from];
    RequestError::early(match token {
        Token::Space => {
            format!("no space may follow `{read}`: just one stands between a type and a subname")
        }
        Token::Separator if read.is_empty() => format!("`{text}` should begin with a node's name"),
        Token::Separator if read.ends_with(' ') => format!(
            "a subname should follow `{read}`; write `{read}${}` if that is the subname",
            &text[from..=from]
        ),
        Token::Separator if read.ends_with(['/', ',']) => format!("a name should follow `{read}`"),
        Token::Separator => format!("one node's name is wanted, so nothing may follow `{read}`"),
        Token::Word(_) | Token::Marked(_) => {
            format!(
                "the `&` after `{read}` begins an internal subname; write `$&` for the character"
            )
        }
    })
}

#[cfg(test)]
mod tests {
    use super::*;
    use pretty_assertions::assert_eq;

    fn lone(subname: &str) -> NodeName {
        NodeName { of: None, subname: Name::Plain(subname.to_owned()) }
    }

    fn node(subname: &str) -> Result<Request, RequestError> {
        Ok(Request::Query(Query::Node(Walk { start: lone(subname), steps: vec![] })))
    }

    #[test]
    fn a_dollar_protects_a_special_character_and_is_otherwise_ignored() {
        assert_eq!(parse("x$&$$y$;$,$/$z"), [node("x&$y;,/z")]);
        assert_eq!(parse("$&12"), [node("&12")]);
        assert_eq!(parse("a$\nb"), [node("ab")]);
        assert_eq!(parse("p$ y"), parse("p y"));
    }

    #[test]
    fn only_an_unprotected_dollar_continues_a_line() {
        assert_eq!(["a$", "a$$", "a$$$", "a"].map(continued), [Some("a"), None, Some("a$$"), None]);
    }

    #[test]
    fn null_statements_are_dropped() {
        assert_eq!(parse(";a;; b; "), [node("a"), node("b")]);
    }

    #[test]
    fn a_last_separator_turns_a_link_into_its_destination() {
        let walk = |steps| Walk { start: lone("a"), steps };
        assert_eq!(examination("a,b/c"), Ok(Query::Link(walk(vec![lone("b")]), lone("c"))));
        assert_eq!(examination("a/b/c,"), Ok(Query::Node(walk(vec![lone("b"), lone("c")]))));
    }

    #[test]
    fn every_name_can_be_typed() {
        for name in [";", "$", "&1", "a/b,c", "é$$"] {
            assert_eq!(parse(&protect(name)), [node(name)]);
        }
    }
}
