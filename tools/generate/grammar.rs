//! A weighted grammar, and the derivations that it allows. Knows nothing of AMBIT/G.
//!
//! A symbol is named at the margin, and its alternatives follow, each after its weight and a bar.
//! An indented line with no weight goes on from the line above. The first alternative is the
//! simplest: always taking it must come to an end, and shrinking aims at it.
//!
//! | In an alternative | Stands for |
//! |---|---|
//! | `~` | a line end |
//! | `{term}` | any text of the symbol `term` |
//! | `{+pair}` | no text, but says that a `pair` is needed |
//! | `{?pair}` | a text of `pair` if anything within this alternative needs one, and else nothing |
//!
//! The last two keep declarations in step with their uses. A call says `f(1){+read}`, and the whole
//! program has a `{?read}`, so the function is defined once if it is called and otherwise left out.

use fastrand::Rng;
use indexmap::IndexMap;
use rustc_hash::FxHashSet;

/// Below this depth only first alternatives are taken, which bounds the size of a text.
const DEEPEST: usize = 12;

type Symbol = usize;

enum Piece {
    Text(String),
    Part(Symbol),
    Need(Symbol),
    IfNeeded(Symbol),
}

struct Alternative {
    weight: u32,
    pieces: Vec<Piece>,
}

pub struct Grammar(IndexMap<&'static str, Vec<Alternative>>);

/// A derivation: the alternative that was taken for a symbol, and a tree for each symbol in that.
#[derive(Clone, PartialEq)]
pub struct Tree {
    pub symbol: Symbol,
    alternative: usize,
    /// False for a `{?...}` that nothing needs at present.
    is_written: bool,
    children: Vec<Tree>,
}

impl Grammar {
    /// # Panics
    /// If the text is malformed. It is part of this program, and no user's.
    pub fn parse(text: &'static str) -> Grammar {
        let mut symbols = IndexMap::<&str, Vec<(u32, String)>>::new();
        for line in text.lines().filter(|line| !line.is_empty() && !line.starts_with('#')) {
            if !line.starts_with(' ') {
                assert!(symbols.insert(line, Vec::new()).is_none(), "`{line}` is defined twice");
                continue;
            }
            let (_, alternatives) = symbols.last_mut().expect("a symbol comes first");
            let weighted = line.split_once('|');
            match weighted.and_then(|(weight, rest)| Some((weight.trim().parse().ok()?, rest))) {
                Some((weight, rest)) => {
                    alternatives.push((weight, rest.strip_prefix(' ').unwrap_or(rest).to_owned()));
                }
                None => alternatives.last_mut().expect("a weight comes first").1 += line.trim(),
            }
        }
        let find = |name: &str| symbols.get_index_of(name).unwrap_or_else(|| panic!("no `{name}`"));
        let piece = |(place, text): (usize, &str)| match text.split_at_checked(1) {
            _ if place.is_multiple_of(2) => Piece::Text(text.replace('~', "\n")),
            Some(("+", name)) => Piece::Need(find(name)),
            Some(("?", name)) => Piece::IfNeeded(find(name)),
            _ => Piece::Part(find(text)),
        };
        let alternative = |(weight, text): &(u32, String)| Alternative {
            weight: *weight,
            pieces: text.split(['{', '}']).enumerate().map(piece).collect(),
        };
        let parsed =
            symbols.iter().map(|(&name, all)| (name, all.iter().map(alternative).collect()));
        Grammar(parsed.collect())
    }

    /// # Panics
    /// If there is none of this name.
    pub fn symbol(&self, name: &str) -> Symbol {
        self.0.get_index_of(name).expect("the symbol is in the grammar")
    }

    pub fn random(&self, symbol: Symbol, rng: &mut Rng) -> Tree {
        self.derive(symbol, 0, &mut |alternatives, depth| {
            let total: u32 = alternatives.iter().map(|alternative| alternative.weight).sum();
            let mut rest = if depth < DEEPEST { rng.u32(..total) } else { 0 };
            let is_chosen = |alternative: &Alternative| {
                rest.checked_sub(alternative.weight).map(|less| rest = less).is_none()
            };
            alternatives.iter().position(is_chosen).unwrap_or(0)
        })
    }

    pub fn simplest(&self, symbol: Symbol) -> Tree {
        self.derive(symbol, 0, &mut |_, _| 0)
    }

    fn derive(
        &self,
        symbol: Symbol,
        depth: usize,
        choose: &mut dyn FnMut(&[Alternative], usize) -> usize,
    ) -> Tree {
        let alternative = choose(&self.0[symbol], depth);
        let child = |piece: &Piece| match *piece {
            Piece::Part(part) | Piece::IfNeeded(part) => Some(self.derive(part, depth + 1, choose)),
            Piece::Text(_) | Piece::Need(_) => None,
        };
        let children = self.0[symbol][alternative].pieces.iter().filter_map(child).collect();
        Tree { symbol, alternative, is_written: true, children }
    }

    /// The text of a tree. This also settles which of its parts are written.
    pub fn write(&self, tree: &mut Tree) -> String {
        self.meet_needs(tree, &mut FxHashSet::default());
        let mut text = String::new();
        self.append(tree, &mut text);
        text
    }

    /// Marks the optional parts that are needed, and passes up the needs that are still unmet.
    fn meet_needs(&self, tree: &mut Tree, unmet: &mut FxHashSet<Symbol>) {
        let (mut needs, mut optional) = (FxHashSet::default(), Vec::new());
        let mut children = tree.children.iter_mut();
        for piece in &self.0[tree.symbol][tree.alternative].pieces {
            match piece {
                Piece::Text(_) => {}
                Piece::Need(symbol) => drop(needs.insert(*symbol)),
                Piece::IfNeeded(_) => optional.extend(children.next()),
                Piece::Part(_) => {
                    children.next().into_iter().for_each(|child| self.meet_needs(child, &mut needs))
                }
            }
        }
        optional.iter_mut().for_each(|child| child.is_written = false);
        // A part that is needed may need others, such as a function that calls a function.
        while let Some(child) =
            optional.iter_mut().find(|child| !child.is_written && needs.contains(&child.symbol))
        {
            child.is_written = true;
            self.meet_needs(child, &mut needs);
        }
        needs.retain(|&need| optional.iter().all(|child| child.symbol != need));
        unmet.extend(needs);
    }

    fn append(&self, tree: &Tree, text: &mut String) {
        let mut children = tree.children.iter();
        for piece in &self.0[tree.symbol][tree.alternative].pieces {
            match piece {
                Piece::Text(words) => text.push_str(words),
                Piece::Need(_) => {}
                Piece::Part(_) | Piece::IfNeeded(_) => {
                    if let Some(child) = children.next().filter(|child| child.is_written) {
                        self.append(child, text);
                    }
                }
            }
        }
    }
}

impl Tree {
    /// This tree and all that are written within it, each before its own parts.
    pub fn parts(&self) -> Vec<&Tree> {
        let (mut parts, mut waiting) = (Vec::new(), vec![self]);
        while let Some(part) = waiting.pop() {
            parts.push(part);
            waiting.extend(part.children.iter().rev().filter(|child| child.is_written));
        }
        parts
    }

    /// A copy with another tree for the one at `place` among its [`Tree::parts`].
    pub fn with(&self, place: usize, replacement: Tree) -> Tree {
        let mut copy = self.clone();
        let mut waiting = vec![&mut copy];
        for _ in 0..place {
            let children = waiting.pop().into_iter().flat_map(|part| &mut part.children);
            waiting.extend(children.rev().filter(|child| child.is_written));
        }
        if let Some(part) = waiting.pop() {
            *part = replacement;
        }
        copy
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn what_is_needed_is_written_once_with_what_it_needs_in_turn() {
        let grammar = Grammar::parse(
            "all\n 1| {?f}{?g}{?h}{call}\n    {call}\ncall\n 1| g(){+g}\n\
             f\n 1| f: 1~\ng\n 1| g: f(){+f}~\nh\n 1| h: 2~",
        );
        assert_eq!(grammar.write(&mut grammar.simplest(0)), "f: 1\ng: f()\ng()g()");
    }
}
