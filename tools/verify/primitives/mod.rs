//! Holds the kernel's primitives to their definition in AMBIT/G, on random sequences of calls.
//!
//! The seeds are fixed, so every run makes the same calls. Most arguments are sensible, so that a
//! sequence builds something, and the rest are any node at all, so that it meets the errors.

mod twins;

use std::collections::BTreeSet;

use fastrand::Rng;

use super::{Finding, Progress, in_parallel};
use crate::bootstrap::Setup;
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::primitives::Primitive;
use crate::kernel::vocabulary::{CELL_END, CHARCONN_END, UNDEF, builtin, flag, link};
use twins::{Difference, Twins};

const SEQUENCES: u64 = 32;
/// The moves in a sequence. A move is one call, after those that build its arguments.
const MOVES: usize = 120;

const SUBNAMES: &[&str] =
    &["", "", "", "a", "b", "ab", "0", "-1", "10", "01", "-", "SP", "end", "a b", "abab"];
const CLASSES: [(Class, Node); 3] = [
    (Class::Read, link!("read_function")),
    (Class::Write, link!("write_function")),
    (Class::Test, link!("test_function")),
];

pub fn finding(setup: &Setup, progress: Progress) -> Finding {
    let seeds: Vec<u64> = (1..=SEQUENCES).collect();
    let tallies = match Twins::new(setup) {
        Ok(twins) => in_parallel(&seeds, "primitives", progress, |&seed| play(&twins, seed)),
        Err(difference) => vec![Err(difference)],
    };
    let details: Vec<String> = tallies.iter().filter_map(|tally| tally.clone().err()).collect();
    let calls: usize = tallies.iter().flatten().map(|tally| tally.calls).sum();
    let codes: BTreeSet<_> = tallies.iter().flatten().flat_map(|tally| &tally.codes).collect();
    let summary = match details.len() {
        0 => {
            format!("{calls} random calls, with {} error codes, agree with the model", codes.len())
        }
        _ => "the kernel and the model disagree".into(),
    };
    Finding { check: "primitives", passed: Some(details.is_empty()), summary, details }
}

#[derive(Clone, Default)]
struct Tally {
    calls: usize,
    codes: BTreeSet<Node>,
}

struct Sequence {
    twins: Twins,
    rng: Rng,
    tally: Tally,
    /// Each list of types that has been built, with the link name that it was for.
    signatures: Vec<[Node; 2]>,
}

fn play(twins: &Twins, seed: u64) -> Result<Tally, Difference> {
    let (twins, rng) = (twins.clone(), Rng::with_seed(seed));
    let mut sequence = Sequence { twins, rng, tally: Tally::default(), signatures: Vec::new() };
    match sequence.run() {
        Ok(()) => Ok(sequence.tally),
        Err(why) => Err(format!("sequence {seed}, call {}: {why}", sequence.tally.calls)),
    }
}

impl Sequence {
    fn run(&mut self) -> Result<(), Difference> {
        self.twins.limit(3, 2, self.rng.u64(2..20), self.rng.u64(10..120));
        for of in [Type::TYPE, Type::TYPE, Type::RULE, Type::RULE, Type::BUILTIN] {
            if let Some(own) = self.fresh(of)?.as_type() {
                self.twins.limit_type(own, self.rng.u64(1..4), self.rng.u64(0..3));
            }
        }
        (0..MOVES).try_for_each(|_| self.make_move())?;
        self.read_everything()
    }

    fn make_move(&mut self) -> Result<(), Difference> {
        let (class, maker) = CLASSES[self.rng.usize(..CLASSES.len())];
        let (primitive, arguments) = match self.rng.u8(..16) {
            0 => (Primitive::Type, vec![self.any()]),
            1 => (Primitive::Lose, vec![self.any()]),
            2 => (Primitive::ReadLink, self.link().to_vec()),
            3 => (Primitive::WriteLink, [&self.link()[..], &[self.any()]].concat()),
            4..=6 => (Primitive::Locate, vec![self.mostly(Type::TYPE), self.letters()?]),
            7 => (Primitive::Name, vec![self.any(), self.letters()?]),
            8..=10 => (Primitive::FindDefinition(class), self.signature()?.to_vec()),
            11 => (Primitive::Forget, [&self.signature()?[..], &[self.or_any(maker)]].concat()),
            _ => (Primitive::Define(class), [&self.signature()?[..], &[self.body()]].concat()),
        };
        self.call(primitive, &arguments).map(drop)
    }

    /// Compares every link, in case a call has changed one that it should not have.
    fn read_everything(&mut self) -> Result<(), Difference> {
        let nodes: Vec<Node> = self.twins.pairs.keys().copied().collect();
        for node in nodes {
            for name in self.link_names(node) {
                self.call(Primitive::ReadLink, &[node, name])?;
            }
        }
        Ok(())
    }

    /// The result of a call, or `undef undef` after an error.
    fn call(&mut self, primitive: Primitive, arguments: &[Node]) -> Result<Node, Difference> {
        self.tally.calls += 1;
        let answer = self.twins.ask(primitive, arguments)?;
        self.tally.codes.extend(answer.err());
        Ok(answer.unwrap_or(UNDEF))
    }

    fn fresh(&mut self, of: Type) -> Result<Node, Difference> {
        self.call(Primitive::Locate, &[of.node(), CHARCONN_END])
    }

    fn any(&mut self) -> Node {
        let nodes = self.twins.pairs.keys().copied();
        // The characters that do not print would crowd out the rest.
        let nodes = nodes.filter(|node| !node.as_character().is_some_and(char::is_control));
        self.rng.choice(nodes.collect::<Vec<_>>()).unwrap_or(UNDEF)
    }

    fn or_any(&mut self, sensible: Node) -> Node {
        if self.rng.u8(..10) == 0 { self.any() } else { sensible }
    }

    fn mostly(&mut self, of: Type) -> Node {
        let nodes = self.twins.pairs.keys().copied().filter(|node| node.type_of() == of);
        let sensible = self.rng.choice(nodes.collect::<Vec<_>>());
        self.or_any(sensible.unwrap_or(UNDEF))
    }

    fn link_names(&self, node: Node) -> Vec<Node> {
        let names = self.twins.kernel.graph.link_names(node.type_of()).iter().copied();
        names.filter(|name| self.twins.pairs.contains_key(name)).collect()
    }

    fn link(&mut self) -> [Node; 2] {
        let origin = self.any();
        let names = self.link_names(origin);
        let name = self.rng.choice(names).unwrap_or(link!("next"));
        [origin, self.or_any(name)]
    }

    fn body(&mut self) -> Node {
        match self.rng.u8(..4) {
            0 => builtin!("link"),
            1 => self.mostly(Type::BUILTIN),
            _ => self.mostly(Type::RULE),
        }
    }

    fn letters(&mut self) -> Result<Node, Difference> {
        let subname = SUBNAMES[self.rng.usize(..SUBNAMES.len())];
        let letters = subname.chars().map(|letter| match letter {
            ' ' => Ok(Node::character(' ')),
            _ => self.twins.character(letter),
        });
        let letters = letters.collect::<Result<Vec<_>, _>>()?;
        self.list(&letters, CHARCONN_END)
    }

    /// A list of types and a link name, often ones that were used before.
    fn signature(&mut self) -> Result<[Node; 2], Difference> {
        if let Some(&old) = self.rng.choice(&self.signatures).filter(|_| self.rng.bool()) {
            return Ok(old);
        }
        let length = [0, 1, 1, 1, 1, 2, 2, 3][self.rng.usize(..8)];
        let mut element = || match self.rng.u8(..5) {
            0 => flag!("any"),
            _ => self.mostly(Type::TYPE),
        };
        let types: Vec<Node> = (0..length).map(|_| element()).collect();
        let list = match self.rng.u8(..8) {
            0 => flag!("general"),
            _ => self.list(&types, CELL_END)?,
        };
        let name = if self.rng.bool() { link!("next") } else { self.mostly(Type::LINK) };
        self.signatures.push([list, name]);
        Ok([list, name])
    }

    /// Builds a list by calls, now and then with a flaw.
    fn list(&mut self, elements: &[Node], end: Node) -> Result<Node, Difference> {
        let mut list = self.or_any(end);
        for &element in elements.iter().rev() {
            let (connector, element) = (self.fresh(end.type_of())?, self.or_any(element));
            self.call(Primitive::WriteLink, &[connector, link!("value"), element])?;
            self.call(Primitive::WriteLink, &[connector, link!("next"), list])?;
            list = connector;
        }
        Ok(list)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::machine::devices::tape::Text;

    fn twins() -> Twins {
        Twins::new(&Setup::new(Text::new("none", ""))).unwrap()
    }

    #[test]
    fn a_link_that_only_the_kernel_has_swung_is_found() {
        let mut twins = twins();
        twins.kernel.graph.write(CELL_END, link!("value"), flag!("any"));
        let difference = twins.ask(Primitive::ReadLink, &[CELL_END, link!("value")]).unwrap_err();
        assert!(difference.ends_with("the kernel gives `flag any`, the model `undef undef`"));
    }

    #[test]
    fn the_sequences_notice_a_kernel_that_runs_out_of_room_by_itself() {
        let mut twins = twins();
        twins.kernel.levels[0].limits.nodes.insert(Type::CELL, 20);
        let difference = play(&twins, 1).err().unwrap();
        assert!(difference.contains("the kernel gives flag loc7"), "{difference}");
    }
}
