//! Text on its way into a picture: how wide it is, and how it stays text in SVG and HTML.
//!
//! Every name that a program chose passes through here. Knows nothing of graphs.

use unicode_width::UnicodeWidthStr;

/// The width of a character of a monospaced font, as a share of the font's size.
const ADVANCE: f64 = 0.61;

/// A longer name is cut short in a box. Its tooltip has all of it.
const LONGEST: usize = 32;

/// Appends formatted text to a `String`, which cannot fail.
macro_rules! put {
    ($out:expr, $($format:tt)*) => {{
        let _ = std::fmt::Write::write_fmt(&mut *$out, format_args!($($format)*));
    }};
}
pub(super) use put;

pub fn width(text: &str, font_size: f64) -> f64 {
    (text.width() as f64 * font_size * ADVANCE).ceil()
}

pub fn clipped(text: &str) -> String {
    match text.char_indices().nth(LONGEST) {
        Some(_) => text.chars().take(LONGEST - 1).chain(['…']).collect(),
        None => text.to_owned(),
    }
}

/// A stand-in for a character that XML forbids or that would not show.
pub fn visible(character: char) -> char {
    match character {
        '\n' | '\t' => character,
        '\0'..' ' => char::from_u32(0x2400 + character as u32).unwrap_or('\u{fffd}'),
        '\u{7f}'..='\u{9f}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ => character,
    }
}

/// Text for an element's content or for an attribute in double quotes.
pub fn escaped(text: &str) -> String {
    let mut out = String::with_capacity(text.len());
    for character in text.chars() {
        match character {
            '&' => out.push_str("&amp;"),
            '<' => out.push_str("&lt;"),
            '>' => out.push_str("&gt;"),
            '"' => out.push_str("&quot;"),
            _ => out.push(visible(character)),
        }
    }
    out
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_and_control_characters_become_text() {
        assert_eq!(escaped("</b>&\"\u{1}"), "&lt;/b&gt;&amp;&quot;␁");
    }

    #[test]
    fn only_a_name_that_is_too_long_is_clipped() {
        assert_eq!(clipped(&"é".repeat(LONGEST)), "é".repeat(LONGEST));
        assert_eq!(clipped(&"é".repeat(LONGEST + 1)), "é".repeat(LONGEST - 1) + "…");
    }

    #[test]
    fn a_wide_character_takes_two_columns() {
        assert_eq!(width("語", 13.0), width("ab", 13.0));
    }
}
