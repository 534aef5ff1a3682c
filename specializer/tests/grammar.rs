//! Draws random texts from a weighted grammar. Knows nothing of what they mean.
//!
//! ```text
//! * A comment.
//! sum:
//!   3 one
//!   1 {sum} + {sum}
//!     and a second line
//! ```
//!
//! A name and a colon open a list of alternatives. Each has its weight after two spaces, and goes
//! on over the lines that are indented further. `{name}` stands for a text drawn from that list.
//! The first alternative of a list must not lead back to the list.

use std::collections::BTreeMap;

use fastrand::Rng;

/// Below this depth only first alternatives are taken, so that every text is finite.
const DEEPEST: usize = 9;

#[derive(Clone)]
pub struct Grammar(BTreeMap<String, Vec<(u32, String)>>);

impl Grammar {
    pub fn parse(text: &str) -> Grammar {
        let mut lists: Vec<(String, Vec<(u32, String)>)> = Vec::new();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('*')) {
            let Some(indented) = line.strip_prefix("  ") else {
                lists.push((line.trim_end_matches(':').to_owned(), Vec::new()));
                continue;
            };
            let alternatives = &mut lists.last_mut().unwrap().1;
            if let Some(more) = indented.strip_prefix("  ") {
                alternatives.last_mut().unwrap().1 += &format!("\n{more}");
            } else {
                let (weight, text) = indented.split_once(' ').unwrap_or((indented, ""));
                alternatives.push((weight.parse().expect(line), text.to_owned()));
            }
        }
        Grammar(lists.into_iter().collect())
    }

    /// The grammar without some of its alternatives, but with the first of each list. If every
    /// program had a little of everything, none would run undisturbed for long, or do one odd thing
    /// often. This is known as swarm testing.
    pub fn thinned(&self, rng: &mut Rng) -> Grammar {
        let mut thinned = self.clone();
        for alternatives in thinned.0.values_mut() {
            let others = alternatives.split_off(1);
            alternatives.extend(others.into_iter().filter(|_| rng.u8(..5) < 3));
        }
        thinned
    }

    pub fn draw(&self, name: &str, rng: &mut Rng) -> String {
        self.expand(name, 0, rng)
    }

    fn expand(&self, name: &str, depth: usize, rng: &mut Rng) -> String {
        let all = self.0.get(name).unwrap_or_else(|| panic!("the grammar has no `{name}`"));
        let alternatives = if depth < DEEPEST { &all[..] } else { &all[..1] };
        let tickets =
            alternatives.iter().flat_map(|(weight, text)| (0..*weight).map(move |_| text));
        let mut pieces = rng.choice(tickets.collect::<Vec<_>>()).unwrap().split('{');
        let mut text = pieces.next().unwrap().to_owned();
        for piece in pieces {
            let (inner, rest) = piece.split_once('}').unwrap();
            text = text + &self.expand(inner, depth + 1, rng) + rest;
        }
        text
    }
}
