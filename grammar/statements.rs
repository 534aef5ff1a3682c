//! Chapter 5's lexical conventions: from characters to the words and marks of statements.

use std::borrow::Cow;
use std::collections::VecDeque;

use logos::{Lexer, Logos};

use super::Mistake;

#[derive(Logos, Clone, Copy, Debug, PartialEq)]
enum Piece {
    #[regex(r"[^ \t\n$;/!?():*,]+|\$[^ \t\n]")]
    Letters,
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

/// All that is left of a comment or a title.
#[derive(Logos)]
enum Rest {
    #[regex(r"([^;\n$]|\$[ \t]*\n|\$[^\n])+")]
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Token {
    Word,
    Page,
    Rule,
    Ruleref,
    Endrule,
    Links,
    Deflinks,
    Start,
    Divider,
    Mark(char),
    End,
}

const KEYWORDS: [(&str, Token); 8] = [
    ("-page-", Token::Page),
    ("-rule-", Token::Rule),
    ("-ruleref-", Token::Ruleref),
    ("-endrule-", Token::Endrule),
    ("-links-", Token::Links),
    ("-deflinks-", Token::Deflinks),
    ("-start-", Token::Start),
    ("---", Token::Divider),
];

type Located = (usize, Token, usize);

/// The tokens up to the end of the `-start-` statement, without comments and empty statements.
pub struct Scanner<'t> {
    lexer: Lexer<'t, Piece>,
    /// The piece that the lexer has just read.
    piece: Option<Piece>,
    statement: VecDeque<Located>,
    has_started: bool,
}

/// What a word spells, without its dollar signs and the line ends that they protect.
pub fn spelling(word: &str) -> Cow<'_, str> {
    if !word.contains('$') {
        return word.into();
    }
    let pieces =
        Piece::lexer(word).spanned().filter(|(piece, _)| *piece != Ok(Piece::Continuation));
    pieces.map(|(_, span)| &word[span]).map(|text| text.strip_prefix('$').unwrap_or(text)).collect()
}

impl Iterator for Scanner<'_> {
    type Item = Result<Located, Mistake>;

    fn next(&mut self) -> Option<Self::Item> {
        while self.statement.is_empty() && self.piece.is_some() && !self.has_started {
            if let Err(mistake) = self.scan_statement() {
                return Some(Err(mistake));
            }
        }
        self.statement.pop_front().map(Ok)
    }
}

impl<'t> Scanner<'t> {
    pub fn new(text: &'t str) -> Scanner<'t> {
        let (lexer, piece) = (Piece::lexer(text), Some(Piece::Separator));
        Scanner { lexer, piece, statement: VecDeque::new(), has_started: false }
    }

    fn advance(&mut self) {
        // The only text that is no piece is a dollar sign at the very end.
        self.piece = self.lexer.next().map(|piece| piece.unwrap_or(Piece::Separator));
    }

    fn here(&self) -> usize {
        self.lexer.span().start
    }

    fn skip_space(&mut self) {
        while matches!(self.piece, Some(Piece::Separator | Piece::Continuation)) {
            self.advance();
        }
    }

    /// Passes over the rest of the statement.
    fn skip_rest(&mut self) {
        if self.piece.is_some_and(|piece| piece != Piece::End) {
            let mut rest = Rest::lexer(self.lexer.remainder());
            let length = rest.next().and_then(Result::ok).map_or(0, |Rest::Rest| rest.span().end);
            self.lexer.bump(length);
            self.advance();
        }
    }

    fn scan_statement(&mut self) -> Result<(), Mistake> {
        self.skip_space();
        match self.lexer.slice().as_bytes().first() {
            Some(b'*') => self.skip_rest(),
            Some(b'-') => self.keyword()?,
            _ => {}
        }
        self.words();
        if !self.statement.is_empty() {
            self.statement.push_back((self.here(), Token::End, self.here()));
        }
        self.advance();
        Ok(())
    }

    /// Scans a keyword, and the title or the word that may be joined to it.
    fn keyword(&mut self) -> Result<(), Mistake> {
        let text = self.lexer.source();
        let (from, to) = self.word(false);
        let word = spelling(&text[from..to]);
        let opens = |(keyword, _): &(&str, Token)| {
            word.get(..keyword.len()).is_some_and(|start| start.eq_ignore_ascii_case(keyword))
        };
        let (keyword, token) = KEYWORDS.into_iter().find(opens).ok_or_else(|| {
            Mistake::new("ldr6", from..to, format!("no statement begins with `{word}`"))
        })?;
        let spells_keyword = |&end: &usize| {
            text.get(from..end).is_some_and(|start| spelling(start).eq_ignore_ascii_case(keyword))
        };
        let middle = (from + keyword.len()..to).find(spells_keyword).unwrap_or(to);
        self.statement.push_back((from, token, middle));
        self.has_started = token == Token::Start;
        if token == Token::Page {
            self.skip_rest();
            let title = text[middle..self.here()].trim_end();
            let end = middle + title.len();
            self.statement.push_back((end - title.trim_start().len(), Token::Word, end));
        } else if middle < to {
            self.statement.push_back((middle, Token::Word, to));
        }
        Ok(())
    }

    fn words(&mut self) {
        let mut in_list = false;
        loop {
            self.skip_space();
            match self.piece {
                None | Some(Piece::End) => return,
                Some(piece) if piece == Piece::Mark || (piece == Piece::Comma && in_list) => {
                    let (mark, at) = (char::from(self.lexer.slice().as_bytes()[0]), self.here());
                    in_list = mark == '(' || (in_list && mark != ')');
                    self.statement.push_back((at, Token::Mark(mark), at + 1));
                    self.advance();
                }
                Some(_) => {
                    let (from, to) = self.word(in_list);
                    self.statement.push_back((from, Token::Word, to));
                }
            }
        }
    }

    /// Passes over a word, and gives its two ends.
    fn word(&mut self, in_list: bool) -> (usize, usize) {
        let (from, mut to) = (self.here(), self.here());
        loop {
            match self.piece {
                Some(Piece::Comma) if in_list => return (from, to),
                Some(Piece::Letters | Piece::Comma) => to = self.lexer.span().end,
                Some(Piece::Continuation) => {}
                _ => return (from, to),
            }
            self.advance();
        }
    }
}
