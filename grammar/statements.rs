//! Chapter 5's lexical conventions: from characters to the words and marks of statements.

use std::borrow::Cow;
use std::iter::Peekable;
use std::ops::Range;

use logos::{Logos, SpannedIter};

use super::Mistake;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
enum Piece {
    #[regex(r"[^ \t\n$;/!?():*,]+")]
    Letters,
    #[regex(r"\$[^ \t\n]")]
    Protected,
    #[regex(r"\$[ \t]*\n[ \t]*")]
    Continuation,
    #[regex(r"[ \t/]+|\$[ \t]")]
    Separator,
    #[regex(r"[;\n]")]
    End,
    #[token(",")]
    Comma,
    #[regex(r"[!?():*]")]
    Mark,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Token<'t> {
    Word(Cow<'t, str>),
    Keyword(&'static str),
    Mark(char),
    End,
}

const KEYWORDS: [&str; 8] =
    ["-page-", "-rule-", "-ruleref-", "-endrule-", "-links-", "-deflinks-", "-start-", "---"];

type Located<'t> = (usize, Token<'t>, usize);

struct Scanner<'t> {
    text: &'t str,
    pieces: Peekable<SpannedIter<'t, Piece>>,
    tokens: Vec<Located<'t>>,
}

/// The tokens up to the end of the `-start-` statement, without comments and empty statements.
pub fn scan(text: &str) -> Result<Vec<Located<'_>>, Mistake> {
    let pieces = Piece::lexer(text).spanned().peekable();
    let mut scanner = Scanner { text, pieces, tokens: Vec::with_capacity(text.len() / 4) };
    while scanner.peek().is_some() && scanner.statement()? != Some("-start-") {}
    Ok(scanner.tokens)
}

impl<'t> Scanner<'t> {
    fn peek(&mut self) -> Option<(Piece, Range<usize>)> {
        // The only text that is no piece is a dollar sign at the very end.
        self.pieces.peek().map(|(piece, span)| (piece.unwrap_or(Piece::Separator), span.clone()))
    }

    fn take_if(&mut self, wanted: impl Fn(Piece) -> bool) -> Option<(Piece, Range<usize>)> {
        let found = self.peek().filter(|(piece, _)| wanted(*piece))?;
        self.pieces.next();
        Some(found)
    }

    fn skip_space(&mut self) {
        while self
            .take_if(|piece| matches!(piece, Piece::Separator | Piece::Continuation))
            .is_some()
        {}
    }

    /// Scans one statement, and gives its keyword.
    fn statement(&mut self) -> Result<Option<&'static str>, Mistake> {
        self.skip_space();
        let first = self.tokens.len();
        let opening = self.peek().map_or("", |(_, span)| &self.text[span]);
        let mut keyword = None;
        if opening == "*" {
            self.rest();
        } else if opening.starts_with('-') {
            keyword = Some(self.keyword()?);
        }
        if keyword == Some("-page-") {
            self.title(first);
        }
        self.words();
        let end = self.take_if(|_| true).map_or(self.text.len(), |(_, span)| span.start);
        if self.tokens.len() > first {
            self.tokens.push((end, Token::End, end));
        }
        Ok(keyword)
    }

    /// Scans a keyword, and the word that may be joined to it.
    fn keyword(&mut self) -> Result<&'static str, Mistake> {
        let (word, span) = self.word(false);
        let opens = |keyword: &&str| {
            word.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
        };
        let keyword = KEYWORDS.into_iter().find(opens).ok_or_else(|| {
            Mistake::new("ldr6", span.clone(), format!("no statement begins with `{word}`"))
        })?;
        let middle =
            if let Cow::Borrowed(_) = word { span.start + keyword.len() } else { span.end };
        self.tokens.push((span.start, Token::Keyword(keyword), middle));
        if word.len() > keyword.len() {
            let joined = word[keyword.len()..].to_owned();
            self.tokens.push((middle, Token::Word(joined.into()), span.end));
        }
        Ok(keyword)
    }

    /// Makes one word, possibly empty, of all that follows the keyword at `header`.
    fn title(&mut self, header: usize) {
        let from = self.tokens[header].2;
        let to = self.rest().unwrap_or(self.tokens.last().map_or(from, |last| last.2));
        let title = self.text[from..to].trim();
        let to = from + self.text[from..to].trim_end().len();
        self.tokens.truncate(header + 1);
        self.tokens.push((to - title.len(), Token::Word(title.into()), to));
    }

    /// Passes over the rest of the statement, and gives its end unless there was none.
    fn rest(&mut self) -> Option<usize> {
        std::iter::from_fn(|| self.take_if(|piece| piece != Piece::End))
            .last()
            .map(|last| last.1.end)
    }

    fn words(&mut self) {
        let mut in_list = false;
        loop {
            self.skip_space();
            match self.peek() {
                None | Some((Piece::End, _)) => return,
                Some((piece, span))
                    if piece == Piece::Mark || (piece == Piece::Comma && in_list) =>
                {
                    let mark = char::from(self.text.as_bytes()[span.start]);
                    in_list = mark == '(' || (in_list && mark != ')');
                    self.tokens.push((span.start, Token::Mark(mark), span.end));
                    self.pieces.next();
                }
                Some(_) => {
                    let (word, span) = self.word(in_list);
                    self.tokens.push((span.start, Token::Word(word), span.end));
                }
            }
        }
    }

    fn word(&mut self, in_list: bool) -> (Cow<'t, str>, Range<usize>) {
        let start = self.peek().map_or(0, |(_, span)| span.start);
        let (mut word, mut end) = (Cow::Borrowed(""), start);
        let belongs = |piece| match piece {
            Piece::Letters | Piece::Protected | Piece::Continuation => true,
            other => other == Piece::Comma && !in_list,
        };
        while let Some((piece, span)) = self.take_if(belongs) {
            let letters = match piece {
                Piece::Continuation => continue,
                Piece::Protected => &self.text[span.start + 1..span.end],
                _ => &self.text[span.clone()],
            };
            word += letters;
            end = span.end;
        }
        (word, start..end)
    }
}
