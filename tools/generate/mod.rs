//! Makes up small programs, varies them and shrinks them, for those who look for a counterexample.
//!
//! It runs nothing and knows no definition. What a program may look like is said by the files in
//! `grammar/`, and nothing is taken from the corpus.

mod grammar;
mod shrink;
mod slips;

use std::sync::LazyLock;

use fastrand::Rng;

use grammar::{Grammar, Tree};
pub use shrink::shrink_text;

static GRAMMAR: LazyLock<Grammar> = LazyLock::new(|| {
    Grammar::parse(concat!(
        include_str!("grammar/1-programs.txt"),
        include_str!("grammar/2-clauses.txt"),
        include_str!("grammar/3-built-ins.txt"),
        include_str!("grammar/4-pages.txt"),
    ))
});

/// A program, with the derivation by which it can be varied.
#[derive(Clone)]
pub struct Program {
    tree: Tree,
    pub text: String,
}

impl Program {
    fn of(mut tree: Tree) -> Program {
        Program { text: GRAMMAR.write(&mut tree), tree }
    }

    pub fn random(rng: &mut Rng) -> Program {
        Program::of(GRAMMAR.random(GRAMMAR.symbol("program"), rng))
    }

    /// This program with one part made anew, or else taken from `donor`.
    pub fn varied(&self, donor: &Program, rng: &mut Rng) -> Program {
        let parts = self.tree.parts();
        let place = rng.usize(..parts.len());
        let symbol = parts[place].symbol;
        let mut offered = donor.tree.parts();
        offered.retain(|part| part.symbol == symbol && *part != parts[place]);
        let borrowed = rng.choice(offered).filter(|_| rng.u8(..4) == 0).cloned();
        let part = borrowed.unwrap_or_else(|| GRAMMAR.random(symbol, rng));
        Program::of(self.tree.with(place, part))
    }

    /// This program with a slip of the hand in its text, which a variation of it will not have.
    pub fn mistyped(&self, rng: &mut Rng) -> Program {
        let stray = GRAMMAR.write(&mut GRAMMAR.random(GRAMMAR.symbol("slip"), rng));
        Program { text: slips::slip(&self.text, &stray, rng), tree: self.tree.clone() }
    }

    /// A short text that `is_wanted` still accepts, as it does this program's.
    pub fn shrunk(&self, is_wanted: &mut dyn FnMut(&str) -> bool) -> String {
        let simplified = shrink::shrink_tree(self.clone(), is_wanted);
        let varied = shrink::shrink_by_chance(simplified, is_wanted);
        shrink_text(&shrink::shrink_tree(varied, is_wanted).text, is_wanted)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bootstrap::Setup;
    use crate::machine::devices::tape::Text;
    use crate::machine::{Budget, Machine, Outcome, Scripted};

    #[test]
    fn most_programs_load_and_are_a_few_lines_long() {
        let mut rng = Rng::with_seed(1);
        let programs: Vec<_> = (0..100).map(|_| Program::random(&mut rng)).collect();
        let loads = |program: &&Program| {
            let mut machine = Machine::new(&Setup::new(Text::new("", &program.text))).unwrap();
            !matches!(
                machine.load(&mut Scripted::default(), &Budget::default()),
                Outcome::Failed(_)
            )
        };
        assert!(programs.iter().filter(loads).count() > 60);
        assert!(programs.iter().filter(|program| program.text.lines().count() < 25).count() > 60);
    }

    #[test]
    fn shrinking_keeps_only_what_is_wanted() {
        let mut rng = Rng::with_seed(2);
        let mut is_wanted = |text: &str| text.contains("@ret");
        let programs = std::iter::repeat_with(|| Program::random(&mut rng));
        for program in programs.filter(|program| program.text.contains("@ret")).take(10) {
            let shrunk = program.shrunk(&mut is_wanted);
            assert!(shrunk.contains("@ret") && shrunk.lines().count() == 1, "{shrunk}");
        }
    }
}
