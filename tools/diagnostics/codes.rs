//! The table of error codes, from which both the messages and `ambitg explain` come.
//!
//! The table is the files in `codes/`. An entry is one or more rows, and then the explanation that
//! they share:
//!
//! ```text
//! ## CODE: the message
//! ## CODE/CASE: the message in a special case
//! > a line of help for the rows above it that are of the same case, or of none
//!
//! The explanation, which runs to the next row.
//! ```
//!
//! Braces mark a blank, that is, a placeholder such as `{rule}`. The caller supplies its text, and
//! for the error of a run `blanks` does.

use std::sync::LazyLock;

use super::message::Diagnostic;

const FILES: &[&str] = &[
    include_str!("codes/interpreter.md"),
    include_str!("codes/loader.md"),
    include_str!("codes/notation.md"),
    include_str!("codes/primitives.md"),
    include_str!("codes/files.md"),
    include_str!("codes/hints.md"),
    include_str!("codes/patches.md"),
    include_str!("codes/check.md"),
    include_str!("codes/extensions.md"),
];

static TABLE: LazyLock<Vec<Row>> = LazyLock::new(|| FILES.iter().flat_map(|f| rows(f)).collect());

struct Row {
    /// The code, with its case if it has one.
    key: &'static str,
    message: &'static str,
    help: Option<&'static str>,
    explanation: &'static str,
}

impl Row {
    fn code(&self) -> &'static str {
        self.key.split_once('/').map_or(self.key, |(code, _)| code)
    }

    fn case(&self) -> Option<&'static str> {
        self.key.split_once('/').map(|(_, case)| case)
    }

    /// The message, with a word in capitals for each blank.
    fn outline(&self) -> String {
        fill(self.message, &|blank| match blank.split_once(':') {
            Some((_, "word" | "letters")) => "NAME".to_owned(),
            Some((_, form)) => form.to_uppercase(),
            None if blank.parse::<u8>().is_ok() => "NODE".to_owned(),
            None => blank.to_uppercase(),
        })
    }
}

fn rows(file: &'static str) -> Vec<Row> {
    let mut rows: Vec<Row> = Vec::new();
    // A copy of the sources may have CRLF line ends. The table is read once, and kept for good.
    let mut rest = if file.contains('\r') { file.replace("\r\n", "\n").leak() } else { file };
    while let Some((heading, after)) = rest.split_once("\n\n") {
        let (explanation, next) = after.split_at(after.find("\n## ").unwrap_or(after.len()));
        let entry = rows.len();
        for line in heading.lines() {
            if let Some(help) = line.strip_prefix("> ") {
                let case = rows.last().and_then(Row::case);
                let alike = rows[entry..].iter_mut().filter(|row| row.case() == case);
                alike.for_each(|row| row.help = row.help.or(Some(help)));
            } else if let Some((key, message)) = line.trim_start_matches("## ").split_once(": ") {
                rows.push(Row { key, message, help: None, explanation: explanation.trim_end() });
            }
        }
        rest = next;
    }
    rows
}

fn fill(template: &str, blank: &dyn Fn(&str) -> String) -> String {
    let mut pieces = template.split('{');
    let mut text = pieces.next().unwrap_or_default().to_owned();
    for piece in pieces {
        let (name, after) = piece.split_once('}').unwrap_or((piece, ""));
        text += &blank(name);
        text += after;
    }
    text
}

/// The error that a row describes, with its blanks filled, if there is such a row.
pub fn word<'t>(key: &str, blank: &dyn Fn(&str) -> String) -> Option<Diagnostic<'t>> {
    let row = TABLE.iter().find(|row| row.key == key)?;
    let mut diagnostic = Diagnostic::error(fill(row.message, blank));
    diagnostic.code = Some(row.code().to_owned());
    if let Some(help) = row.help {
        diagnostic.help(fill(help, blank));
    }
    Some(diagnostic)
}

/// The error that a row describes, with the blanks that are given filled.
pub fn filled<'t>(key: &str, blanks: &[(&str, &str)]) -> Diagnostic<'t> {
    let fill = |blank: &str| {
        let given = blanks.iter().find(|(name, _)| *name == blank);
        given.map_or("...", |(_, text)| text).to_owned()
    };
    word(key, &fill).unwrap_or_else(|| Diagnostic::error(key))
}

/// Every code, in order, with the outline of its message.
pub fn all() -> Vec<(&'static str, String)> {
    let general = TABLE.iter().filter(|row| row.key == row.code());
    let mut codes: Vec<_> = general.map(|row| (row.key, row.outline())).collect();
    codes.sort_by_key(|&(code, _)| {
        let family = code.trim_end_matches(|c: char| c.is_ascii_digit());
        (family == code, family, code.len(), code)
    });
    codes
}

/// The messages of a code, and what they mean.
pub fn explain(code: &str) -> Option<String> {
    let mut rows: Vec<&Row> = TABLE.iter().filter(|row| row.code() == code).collect();
    rows.sort_by_key(|row| row.key != code);
    let messages: String = rows.iter().map(|row| format!("{code}: {}\n", row.outline())).collect();
    Some(format!("{messages}\n{}\n", rows.first()?.explanation))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::vocabulary::FLAGS;

    #[test]
    fn every_code_has_a_message_and_an_explanation() {
        let flags = FLAGS.iter().filter(|flag| flag.ends_with(|c: char| c.is_ascii_digit()));
        let hints = (1..=9).map(|number| format!("hint{number}"));
        for code in flags.map(|&flag| flag.to_owned()).chain(hints) {
            assert!(word(&code, &|_| String::new()).is_some(), "{code} has no row");
            assert!(explain(&code).is_some_and(|text| text.len() > 100), "{code} is unexplained");
        }
    }

    #[test]
    fn the_table_is_the_same_with_crlf_line_ends() {
        let fields = |file| {
            rows(file).into_iter().map(|row| (row.key, row.message, row.help, row.explanation))
        };
        for file in FILES {
            assert!(
                fields(file).eq(fields(file.replace("\r\n", "\n").replace('\n', "\r\n").leak()))
            );
        }
    }

    #[test]
    fn every_heading_is_one_row_with_a_key_of_its_own() {
        let lines = FILES.iter().flat_map(|file| file.lines());
        let keys: std::collections::BTreeSet<_> = TABLE.iter().map(|row| row.key).collect();
        assert_eq!(keys.len(), lines.filter(|line| line.starts_with("## ")).count());
        assert!(TABLE.iter().all(|row| keys.contains(row.code())));
    }
}
