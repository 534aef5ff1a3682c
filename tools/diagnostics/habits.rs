//! Recognizes a habit from another language in a line that has an error, and shows our form. It
//! reads the text alone.

use crate::tools::inspect::source_map::Place;

const COMMENT: &str = "a comment begins with `*`, and beside a rule with `; *`";
const CHOICE: &str = "a line is already a choice, and ends at a test that fails: `n < 2, return n`";
const OTHERWISE: &str =
    "when a test fails the next line runs, so end the first case with `return` or `-> label`";
const LOOP: &str =
    "a loop is a line that goes back to its label: `loop: i < n, i := i + 1 -> loop`";
const JUMP: &str = "a line goes elsewhere by its exit: `-> label`";
const NO_BRACKETS: &str = "a block needs no brackets and no `end`: it runs to the next keyword";
const VARIABLE: &str =
    "`x := 1` makes a variable, and `let x := 1` one that each call has for itself";
const FUNCTION: &str = "a function begins with a header: `-def- square(n) -> m`";
const PACKAGE: &str = "a package or a file is loaded by `-use- name`";
const AND: &str = "tests are joined by commas, and all must pass: `a > 0, b > 0`";
const OR: &str = "alternatives are joined by `or`, with no parentheses: `a == 0 or b == 0`";
const NOT: &str = "each test has its opposite: `a != b`, `x is not pair`, `x lacks left`, `f(x)?!`";
const NOTHING: &str = "write `undef`, or name a node of your own for the purpose: `[list end]`";
const TRUTH: &str = "the truth values are `true` and `false`";
const UPDATE: &str = "write the sum out: `n := n + 1`";
const INDEX: &str =
    "with `-use- array` write `array.at(a, i)`, and with `-use- table`, `table.at(t, key)`";
const POWER: &str = "there is no operator for powers: multiply in a loop";
pub const DIVIDE: &str = "`/` follows a link; to divide, write `x // y`";

/// Words that other languages begin a statement with.
const OPENINGS: &[(&[&str], &str)] = &[
    (&["if", "unless", "when", "switch", "case", "match"], CHOICE),
    (&["elif", "elsif", "elseif", "else", "otherwise"], OTHERWISE),
    (&["while", "for", "foreach", "repeat", "until", "do"], LOOP),
    (&["goto", "break", "continue"], JUMP),
    (&["end", "begin", "{", "}", "fi", "done"], NO_BRACKETS),
    (&["var", "local", "const", "int", "let"], VARIABLE),
    (&["def", "function", "func", "fn"], FUNCTION),
    (&["import", "use", "require", "include"], PACKAGE),
];

/// Words that mean nothing here, wherever they stand.
const WORDS: &[(&[&str], &str)] = &[
    (&["and", "&&", "&"], AND),
    (&["or", "||", "|"], OR),
    (&["not"], NOT),
    (&["then"], CHOICE),
    (&["{", "}"], NO_BRACKETS),
    (&["nil", "null", "NULL", "None", "none", "undefined"], NOTHING),
    (&["True", "False", "TRUE", "FALSE"], TRUTH),
    (&["mod", "div"], "the quotient is `a // b`, and the remainder `a % b`"),
    (&["^"], POWER),
];

/// Signs that mean nothing here, wherever they stand.
const SIGNS: &[(&[&str], &str)] = &[
    (&["&&"], AND),
    (&["||"], OR),
    (&["+=", "-=", "*=", "++"], UPDATE),
    (&["**"], POWER),
    (&["<>", "~=", "/="], "the test for a difference is `!=`"),
    (&["===", "!=="], "the tests are `==` and `!=`"),
];

/// A line with each letter that is in quotes replaced by an underscore, so that no habit is found there.
pub fn without_quotes(line: &str) -> String {
    let (mut masked, mut quote, mut escaped) = (String::new(), None, false);
    for character in line.chars() {
        let is_prime = character == '\'' && masked.ends_with(char::is_alphanumeric);
        match quote {
            None if "\"'".contains(character) && !is_prime => quote = Some(character),
            Some(closing) if character == closing && !escaped => quote = None,
            Some(_) => {
                escaped = character == '\\' && !escaped;
                masked.extend(std::iter::repeat_n('_', character.len_utf8()));
                continue;
            }
            None => {}
        }
        masked.push(character);
    }
    masked
}

/// The line that holds an error, cut where the error begins and where it ends.
struct Line {
    text: String,
    from: usize,
    to: usize,
}

impl Line {
    fn at(place: &Place) -> Line {
        let start = place.content[..place.span.start].rfind('\n').map_or(0, |end| end + 1);
        let text = without_quotes(place.content[start..].lines().next().unwrap_or_default());
        let [from, to] =
            [place.span.start, place.span.end].map(|it| text.floor_char_boundary(it - start));
        Line { text, from, to }
    }

    /// The first word, or the one after a label.
    fn opening(&self) -> &str {
        let labelled = self.text.split_once(": ").filter(|(label, _)| {
            label.len() < self.from && (label.starts_with('-') || first_word(label) == label.trim())
        });
        let rest = labelled.filter(|(label, _)| label.trim() != "else").map(|(_, rest)| rest);
        first_word(rest.unwrap_or(&self.text))
    }

    fn has_comment(&self) -> bool {
        let starts =
            ["#", "//", "/*", "-- "].iter().any(|it| self.text.trim_start().starts_with(it));
        starts || self.text[..self.to].split_whitespace().any(|word| word.starts_with('#'))
    }
}

fn first_word(text: &str) -> &str {
    text.trim_start().split(|c: char| c.is_whitespace() || "(),:=".contains(c)).next().unwrap_or("")
}

fn look_up(table: &[(&[&str], &'static str)], fits: impl Fn(&str) -> bool) -> Option<&'static str> {
    table.iter().find(|(forms, _)| forms.iter().any(|form| fits(form))).map(|&(_, help)| help)
}

/// Our name for a type that other languages call by this one.
pub fn of_type(name: &str) -> Option<&'static str> {
    const TYPES: &[(&[&str], &str)] = &[
        (&["int", "number", "num"], "the type of numbers is `integer`"),
        (&["string", "str", "text"], "a text is a list of nodes of type `charconn`"),
        (&["character"], "the type of characters is `char`"),
        (&["bool"], "the type of `true` and `false` is `boolean`"),
        (&["list"], "a list is made of nodes of type `cell`"),
        (
            &["nil", "null", "None", "none"],
            "a link that has not been written is `undef`: `x == undef`",
        ),
    ];
    look_up(TYPES, |other| other == name)
}

/// Help for a statement that the 1971 loader has refused, outside any block.
pub fn outside_blocks(place: &Place) -> Option<&'static str> {
    let line = Line::at(place);
    let help = look_up(OPENINGS, |word| word == first_word(&line.text));
    let help = help.filter(|help| [FUNCTION, PACKAGE].contains(help));
    line.has_comment().then_some(COMMENT).or(help)
}

/// Help for a line of a block that the short notation has refused.
pub fn in_a_block(place: &Place) -> Option<String> {
    let line = Line::at(place);
    let (before, at, after) =
        (line.text[..line.from].trim_end(), &line.text[line.from..line.to], &line.text[line.to..]);
    let is_blamed = |word: &str| word == at || word == first_word(after);
    let is_opening = |word: &str| {
        let is_assigned = line.text.contains(&format!("{word} :="));
        word == line.opening() && !is_assigned && (word != "let" || at == "=")
    };
    let is_comparison = ["<", "<=", ">", ">="].contains(&at) && before.contains(['<', '>']);
    let help = (line.has_comment().then_some(COMMENT))
        .or_else(|| look_up(OPENINGS, is_opening))
        .or_else(|| look_up(WORDS, is_blamed))
        .or_else(|| look_up(SIGNS, |sign| line.text.contains(sign)))
        .or((at == "!").then_some(NOT))
        .or((before.ends_with('/') && !before.ends_with("//")).then_some(DIVIDE))
        .or((line.text.contains(" or ") && before.contains('(') && at.contains(['=', '<', '>']))
            .then_some(OR))
        .or(is_comparison.then_some(AND))
        .or((after.starts_with('[') || (at == "[" && before.len() == line.from)).then_some(INDEX));
    if let Some(help) = help {
        return Some(help.to_owned());
    }
    if before.contains(" //") && at.starts_with(char::is_alphabetic) {
        return Some(format!("`//` divides; {COMMENT}"));
    }
    let is_field = at.contains('.') && at.starts_with(char::is_alphabetic) && !at.contains(' ');
    is_field.then(|| format!("a link is followed with a slash: `{}`", at.replace('.', "/")))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quotes_are_masked_and_keep_their_length() {
        assert_eq!(without_quotes(r#"f'("a#\"é", '#') # x"#), r#"f'("______", '_') # x"#);
    }
}
