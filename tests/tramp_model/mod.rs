//! A naive model of TRAMP: a relation is a set of pairs, and a definition is applied until nothing
//! changes. Knows nothing of clauses, goals or the order of answers.

use std::collections::BTreeSet;

use proptest::collection::vec;
use proptest::prelude::*;

/// Relations are numbered, and each may be defined by itself and by those before it.
pub const RELATIONS: [&str; 5] = ["A", "B", "P", "Q", "R"];
const UNDEFINED: usize = 2;

/// Their order as numbers is not their order as text.
pub const THINGS: [u8; 4] = [2, 9, 10, 31];

const COMPARATORS: [&str; 6] = ["EQ", "NE", "LT", "LE", "GE", "GT"];

pub type Fact = (usize, u8, u8);
type Pairs = BTreeSet<(u8, u8)>;

#[derive(Clone, Debug)]
pub enum Formula {
    Relation(usize),
    Converse(Box<Formula>),
    Compose(Box<Formula>, Box<Formula>),
    And(Box<Formula>, Box<Formula>),
    Or(Box<Formula>, Box<Formula>),
    Without(Box<Formula>, Box<Formula>),
    /// Those pairs whose two sides compare in this way.
    Where(Box<Formula>, usize),
}
use Formula::*;

#[derive(Clone, Debug)]
pub struct World {
    pub stored: Vec<Fact>,
    pub killed: Vec<Fact>,
    /// For each relation that is defined, its definitions.
    pub definitions: Vec<Vec<Formula>>,
}

impl Formula {
    fn pairs(&self, known: &[Pairs]) -> Pairs {
        match self {
            Relation(relation) => known[*relation].clone(),
            Converse(a) => a.pairs(known).into_iter().map(|(x, y)| (y, x)).collect(),
            Compose(a, b) => {
                let (firsts, seconds) = (a.pairs(known), b.pairs(known));
                let joins = firsts.iter().flat_map(|&a| seconds.iter().map(move |&b| (a, b)));
                joins.filter(|(a, b)| a.1 == b.0).map(|(a, b)| (a.0, b.1)).collect()
            }
            And(a, b) => &a.pairs(known) & &b.pairs(known),
            Or(a, b) => &a.pairs(known) | &b.pairs(known),
            Without(a, b) => &a.pairs(known) - &b.pairs(known),
            Where(a, how) => {
                let holds =
                    |&(x, y): &(u8, u8)| [x == y, x != y, x < y, x <= y, x >= y, x > y][*how];
                a.pairs(known).into_iter().filter(holds).collect()
            }
        }
    }

    /// A formula with a comparison has no short form.
    fn short(&self) -> Option<String> {
        Some(match self {
            Relation(relation) => RELATIONS[*relation].to_owned(),
            Converse(a) => format!("(.CON.{})", a.short()?),
            Compose(a, b) => format!("({}/{})", a.short()?, b.short()?),
            And(a, b) => format!("({} .A. {})", a.short()?, b.short()?),
            Or(a, b) => format!("({} .V. {})", a.short()?, b.short()?),
            Without(a, b) => format!("(.N.{} .A. {})", b.short()?, a.short()?),
            Where(..) => return None,
        })
    }

    fn expanded(&self, x: &str, y: &str, dummies: &mut usize) -> String {
        *dummies += 1;
        let z = &format!("Z{dummies}");
        let mut text = |formula: &Formula, x, y| formula.expanded(x, y, dummies);
        match self {
            Relation(relation) => format!("{}({x},{y})", RELATIONS[*relation]),
            Converse(a) => text(a, y, x),
            Compose(a, b) => format!("({}.A.{})", text(a, x, z), text(b, z, y)),
            And(a, b) => format!("({}.A.{})", text(a, x, y), text(b, x, y)),
            Or(a, b) => format!("({}.V.{})", text(a, x, y), text(b, x, y)),
            Without(a, b) => format!("({}.A..N.{})", text(a, x, y), text(b, x, y)),
            Where(a, how) => format!("({x}.{}.{y}.A.{})", COMPARATORS[*how], text(a, x, y)),
        }
    }
}

impl World {
    /// The calls that make this world.
    pub fn script(&self) -> String {
        let call = |name, &(a, o, v): &Fact| format!("#({name},{},{o},{v})\n", RELATIONS[a]);
        let mut script: String = self.stored.iter().map(|fact| call("dr", fact)).collect();
        script.extend(self.killed.iter().map(|fact| call("kr", fact)));
        for (name, formulas) in RELATIONS[UNDEFINED..].iter().zip(&self.definitions) {
            for formula in formulas {
                script += &match formula.short() {
                    Some(short) => format!("#(ddr,({name} := {short}))\n"),
                    None => {
                        format!("#(ddr,({name}(X,Y) := {}))\n", formula.expanded("X", "Y", &mut 0))
                    }
                };
            }
        }
        script
    }

    /// Everything that is stored or follows.
    pub fn facts(&self) -> Vec<Fact> {
        let mut left = self.stored.clone();
        for fact in &self.killed {
            left.iter().position(|other| other == fact).map(|place| left.remove(place));
        }
        let mut known = vec![Pairs::new(); RELATIONS.len()];
        for (a, o, v) in left {
            known[a].insert((o, v));
        }
        for (relation, formulas) in (UNDEFINED..).zip(&self.definitions) {
            // Each round but the last adds a pair, so this many are enough.
            for formula in formulas.iter().cycle().take(formulas.len() * THINGS.len().pow(2)) {
                let pairs = formula.pairs(&known);
                known[relation].extend(pairs);
            }
        }
        let facts = known.into_iter().enumerate();
        facts.flat_map(|(a, pairs)| pairs.into_iter().map(move |(o, v)| (a, o, v))).collect()
    }
}

pub fn fact() -> impl Strategy<Value = Fact> + Clone {
    let thing = proptest::sample::select(&THINGS[..]);
    (prop_oneof![4 => 0..UNDEFINED, 1 => 0..RELATIONS.len()], thing.clone(), thing)
}

/// A formula that may mention `relation`, but denies only those before it.
fn formula(relation: usize, may_recur: bool, depth: u32) -> BoxedStrategy<Formula> {
    let leaf = (0..relation + usize::from(may_recur)).prop_map(Relation);
    if depth == 0 {
        return leaf.boxed();
    }
    let part = formula(relation, may_recur, depth - 1).prop_map(Box::new);
    let denied = formula(relation, false, depth - 1).prop_map(Box::new);
    let two = (part.clone(), part.clone());
    prop_oneof![
        2 => leaf,
        1 => part.clone().prop_map(Converse),
        2 => two.clone().prop_map(|(a, b)| Compose(a, b)),
        1 => two.clone().prop_map(|(a, b)| And(a, b)),
        2 => two.prop_map(|(a, b)| Or(a, b)),
        2 => (part.clone(), denied).prop_map(|(a, b)| Without(a, b)),
        1 => (part, 0..COMPARATORS.len()).prop_map(|(a, how)| Where(a, how)),
    ]
    .boxed()
}

pub fn world() -> impl Strategy<Value = World> {
    let definitions = |relation| {
        let itself = || Box::new(Relation(relation));
        let transitive = Just(Compose(itself(), itself()));
        vec(prop_oneof![5 => formula(relation, true, 2), 1 => transitive], 1..3)
    };
    let definitions: Vec<_> = (UNDEFINED..RELATIONS.len()).map(definitions).collect();
    (vec(fact(), 4..14), vec(fact(), 0..4), definitions)
        .prop_map(|(stored, killed, definitions)| World { stored, killed, definitions })
}
