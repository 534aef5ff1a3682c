//! Sets source text for reading: comment lines as prose, and all other lines as they stand.
//!
//! It looks only at how lines begin, and decides nothing about what a program means.

use crate::tools::pictures::markup::{escaped, put};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Blank,
    Paragraph,
    /// Comment lines that are indented further: a table or a sketch.
    Sketch,
    Code,
}

/// The text of a line that is a comment and nothing else. A semicolon would end the comment.
pub fn comment(line: &str) -> Option<&str> {
    line.trim_start().strip_prefix('*').filter(|rest| !rest.contains(';'))
}

fn classify(line: &str) -> (Kind, &str) {
    match comment(line) {
        _ if line.trim_matches([' ', '\t', ';']).is_empty() => (Kind::Blank, ""),
        Some(text) if text.trim().is_empty() => (Kind::Blank, ""),
        Some(text) if text.starts_with("  ") => (Kind::Sketch, text),
        Some(text) => (Kind::Paragraph, text.trim()),
        None => (Kind::Code, line),
    }
}

pub fn set(out: &mut String, text: &str) {
    let mut lines: Vec<(Kind, &str)> = text.lines().map(classify).collect();
    for place in 1..lines.len().saturating_sub(1) {
        let around = lines[place - 1].0;
        if lines[place].0 == Kind::Blank
            && around == lines[place + 1].0
            && around != Kind::Paragraph
        {
            lines[place].0 = around;
        }
    }
    for run in lines.chunk_by(|one, next| one.0 == next.0) {
        let lines: Vec<&str> = run.iter().map(|(_, text)| *text).collect();
        match run[0].0 {
            Kind::Blank => {}
            Kind::Paragraph => put!(out, "<p>{}</p>\n", with_code(&lines.join(" "))),
            Kind::Sketch => put!(out, "<pre class=\"sketch\">{}</pre>\n", escaped(&flush(&lines))),
            Kind::Code => listing(out, &lines.join("\n")),
        }
    }
}

pub fn listing(out: &mut String, text: &str) {
    let line = |line: &str| match comment(line) {
        Some(_) => format!("<i>{}</i>", escaped(line)),
        None => escaped(line),
    };
    let lines: Vec<&str> = text.lines().collect();
    let lines: Vec<String> = flush(&lines).lines().map(line).collect();
    put!(out, "<pre class=\"source\">{}</pre>\n", lines.join("\n"));
}

/// Lines without the spaces that all of them begin with.
fn flush(lines: &[&str]) -> String {
    let indents = lines.iter().filter_map(|line| line.find(|character| character != ' '));
    let indent = indents.min().unwrap_or(0);
    lines.iter().map(|line| line.get(indent..).unwrap_or("")).collect::<Vec<_>>().join("\n")
}

/// A paragraph in which words between backquotes are code.
fn with_code(text: &str) -> String {
    if text.matches('`').count() % 2 == 1 {
        return escaped(text);
    }
    let piece = |(place, piece)| match place % 2 {
        0 => escaped(piece),
        _ => format!("<code>{}</code>", escaped(piece)),
    };
    text.split('`').enumerate().map(piece).collect()
}

#[cfg(test)]
mod tests {
    use pretty_assertions::assert_eq;

    #[test]
    fn comments_become_prose_and_the_rest_stays() {
        let mut out = String::new();
        super::set(&mut out, "* One `a<b`\n* two.\n*\n*   x --> y\n* gone; a cell\n");
        let expected = "<p>One <code>a&lt;b</code> two.</p>\n\
                        <pre class=\"sketch\">x --&gt; y</pre>\n\
                        <pre class=\"source\">* gone; a cell</pre>\n";
        assert_eq!(out, expected);
    }
}
