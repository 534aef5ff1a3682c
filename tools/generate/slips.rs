//! Slips of the hand, which lead the loader where no well-formed program does.

use fastrand::Rng;

/// A text cut into words and single other characters.
pub fn tokens(text: &str) -> Vec<&str> {
    let is_letter = |character: char| character.is_alphanumeric() || character == '_';
    let (mut tokens, mut rest) = (Vec::new(), text);
    while let Some(first) = rest.chars().next() {
        let word = rest.find(|character| !is_letter(character)).unwrap_or(rest.len());
        let token;
        (token, rest) = rest.split_at(word.max(first.len_utf8()));
        tokens.push(token);
    }
    tokens
}

/// The text with one token dropped, doubled or changed, with `stray` put in, or with a line cut.
pub fn slip(text: &str, stray: &str, rng: &mut Rng) -> String {
    let tokens = tokens(text);
    // Indentation is much of a text, and a slip there is like any at the start of a line.
    let places =
        (0..tokens.len()).filter(|&at| tokens[at] != " " || tokens.get(at + 1) != Some(&" "));
    let Some(place) = rng.choice(places.collect::<Vec<_>>()) else { return stray.to_owned() };
    let (before, token, after) =
        (tokens[..place].concat(), tokens[place], tokens[place + 1..].concat());
    let next_lines = &after[after.find('\n').unwrap_or(after.len())..];
    match rng.u8(..16) {
        0..2 => format!("{before}{after}"),
        2..6 => format!("{before}{stray}{token}{after}"),
        6..9 => format!("{before}{stray}{after}"),
        9..12 => format!("{before}{next_lines}"),
        12 => format!("{before}{token} {token}{after}"),
        13 => format!("{before}{}{after}", token.to_uppercase()),
        14 => format!("{before} \t{token}\t {after}"),
        _ => format!("{before}{}{after}", if token == " " { "" } else { token }.replace('\n', ";")),
    }
}
