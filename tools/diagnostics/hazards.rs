//! Points out what is hard to see in a text: a semicolon that has ended a comment, and characters
//! that only look like the notation's. It reads the text alone, and knows nothing of the graph.

use std::ops::Range;

use super::message::{Diagnostic, Mark, Severity};
use crate::tools::inspect::source_map::Place;

/// The statements of a line, which end at each semicolon that has no `$` to protect it.
pub fn statements(line: &str) -> Vec<Range<usize>> {
    let (mut statements, mut from, mut protected) = (Vec::new(), 0, false);
    for (offset, character) in line.char_indices() {
        if character == ';' && !protected {
            statements.push(from..offset);
            from = offset + 1;
        }
        protected = character == '$' && !protected;
    }
    statements.push(from..line.len());
    statements
}

/// Says so, if the diagnostic's place looks like part of a comment.
pub fn semicolon(diagnostic: &mut Diagnostic) {
    let Some(place) = diagnostic.place().cloned() else { return };
    let from = place.content[..place.span.start].rfind('\n').map_or(0, |line_end| line_end + 1);
    let before = &place.content[from..place.span.start];
    let mut earlier = statements(before);
    earlier.pop();
    let is_comment = |span: &Range<usize>| before[span.clone()].trim_start().starts_with('*');
    if let Some(comment) = earlier.into_iter().rfind(is_comment) {
        let place = Place { span: from + comment.end..from + comment.end + 1, ..place };
        diagnostic.marks.push(Mark { place, label: "this semicolon ends the comment".to_owned() });
        help_first(diagnostic, "to keep a semicolon inside a comment, write `$;`");
    }
}

/// Says so, if the diagnostic's place holds a look-alike, or a keyword since `from` has one.
pub fn look_alikes(diagnostic: &mut Diagnostic, from: usize) {
    let Some(place) = diagnostic.place().cloned() else { return };
    let unquoted = place.text().split('"').next().unwrap_or_default();
    let within = unquoted.char_indices().map(|(offset, c)| (place.span.start + offset, c));
    let from = place.content.floor_char_boundary(from.min(place.span.start));
    let mut suspects = first_words(&place.content[from..place.span.end])
        .filter(|(_, word)| is_spoilt_keyword(word))
        .flat_map(|(at, word)| word.char_indices().map(move |(offset, c)| (from + at + offset, c)))
        .chain(within);
    let found = suspects.find_map(|(at, character)| Some((at, character, original(character)?)));
    if let Some((at, character, meant)) = found {
        let label = format!("this is U+{:04X}, not {meant}", u32::from(character));
        let place = Place { span: at..at + character.len_utf8(), ..place };
        diagnostic.marks.push(Mark { place, label });
        help_first(diagnostic, "a word processor or a terminal may have put it there: retype it");
    }
}

/// Puts help in front of the rest, since a bad character is a surer cause than a misspelt name.
fn help_first(diagnostic: &mut Diagnostic, text: &str) {
    diagnostic.remarks.insert(0, Diagnostic::new(Severity::Help, text));
}

/// The first word of each statement, with its offset.
fn first_words(text: &str) -> impl Iterator<Item = (usize, &str)> {
    let words = text.split(['\n', ';']).filter_map(|statement| statement.split_whitespace().next());
    words.map(move |word| (word.as_ptr() as usize - text.as_ptr() as usize, word))
}

fn is_spoilt_keyword(word: &str) -> bool {
    let has_dash =
        word.starts_with(|first| first == '-' || is_dash(first)) && word.contains(is_dash);
    has_dash || word.starts_with('\x1b')
}

fn is_dash(character: char) -> bool {
    matches!(character, '\u{2010}'..='\u{2015}' | '\u{2212}' | '\u{ad}' | '\u{ff0d}')
}

/// What was probably typed, where a program has put this character in its place.
fn original(character: char) -> Option<&'static str> {
    match character {
        _ if is_dash(character) => Some("the hyphen `-`"),
        '‘' | '’' => Some("the apostrophe `'`"),
        '“' | '”' | '„' => Some("the straight quote `\"`"),
        '\u{200b}'..='\u{200d}' | '\u{2060}' | '\u{feff}' => Some("a visible character"),
        '\x1b' => Some("text, and it begins a terminal's colour code"),
        _ if character.is_control() && !character.is_whitespace() => Some("a visible character"),
        _ => None,
    }
}
