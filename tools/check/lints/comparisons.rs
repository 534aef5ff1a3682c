//! Tests that cannot tell what they were meant to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Link, Outline, Term, Variable};
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{CHARCONN_END, link};
use crate::tools::diagnostics::{Diagnostic, advice};

/// The functions of the library whose result is a list of fresh `charconn`s.
const MAKERS_OF_TEXT: [&str; 7] = [
    "text.read_line",
    "text.join",
    "text.of",
    "text.slice",
    "text.upper",
    "text.lower",
    "file.read",
];

/// `==` and `!=` between two terms of which one holds a text. They compare nodes, not letters.
pub fn texts_by_identity<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let texts = Texts::of(outline);
    let is_at_fault = |&(left, link): &(Term, &Link)| {
        outline.heads(link).iter().any(|&right| texts.are_compared(left, right))
    };
    let found = tests(outline).filter(is_at_fault);
    found.map(|(_, link)| outline.warning("chk10", outline.place(link.linkrep), &[])).collect()
}

/// The test links of the program's blocks that no test function decides, each with the term that
/// it compares with its heads.
fn tests<'o>(outline: &'o Outline) -> impl Iterator<Item = (Term, &'o Link)> {
    let same = Variable::Pointer(outline.named(Type::PTR, "short.same"));
    let rules = outline.own_blocks().flat_map(|block| &block.rules);
    let pairs = rules.flat_map(|&rule| {
        let links = outline.links_of(rule);
        std::iter::once(None).chain(links.iter().map(Some)).zip(links)
    });
    pairs.filter(|(_, link)| link.is_test()).filter_map(move |(before, link)| {
        // Two plain nodes are compared by writing one to `ptr short.same` and testing that.
        let left = match link.variable {
            Some(variable) if variable == same => *outline.heads(before?).first()?,
            Some(variable) => Term::Value(variable),
            None => Term::Result(link.name.filter(|&name| !is_test_function(outline, name))?),
        };
        Some((left, link))
    })
}

fn is_test_function(outline: &Outline, name: Node) -> bool {
    !outline.kernel.levels[0].definitions.of(Class::Test, name).is_empty()
}

/// Which terms are known to be whole texts.
struct Texts<'o, 'k> {
    outline: &'o Outline<'k>,
    makers: [Node; MAKERS_OF_TEXT.len()],
    /// The variables that are given a text, by `:=` or as a tail.
    holders: FxHashSet<Variable>,
    /// Those that are given the rest of a list, and so mark a place in a text. To compare places is
    /// just what `==` is for.
    cursors: FxHashSet<Variable>,
    /// The pairs of variables of which the first is given the second's value.
    copies: FxHashSet<(Variable, Variable)>,
}

impl<'o, 'k> Texts<'o, 'k> {
    fn of(outline: &'o Outline<'k>) -> Self {
        let makers = MAKERS_OF_TEXT.map(|name| outline.kernel.find(0, Type::LINK, name));
        let makers = makers.map(|name| name.unwrap_or(CHARCONN_END));
        let (holders, cursors, copies) = Default::default();
        let mut texts = Texts { outline, makers, holders, cursors, copies };
        for link in outline.own_links() {
            match (link.variable, outline.heads(link)) {
                (Some(variable), &[term]) if link.writes() => texts.give(variable, term),
                (None, _) if outline.is_call(link) => texts.pass(link),
                _ => {}
            }
        }
        texts
    }

    fn give(&mut self, variable: Variable, term: Term) {
        match term {
            Term::Result(name) if name == link!("next") => _ = self.cursors.insert(variable),
            Term::Value(source) => _ = self.copies.insert((variable, source)),
            _ if self.is_fresh(term) => _ = self.holders.insert(variable),
            _ => {}
        }
    }

    fn pass(&mut self, call: &Link) {
        for (pipe, term) in self.outline.passed_by(call) {
            self.give(Variable::Pipe(pipe), term);
        }
    }

    /// Whether a term is a text in quotes, or one that has just been made.
    fn is_fresh(&self, term: Term) -> bool {
        match term {
            Term::Fixed(node) if node.type_of() == Type::CHARCONN => {
                self.outline.kernel.names.subname(node).is_some_and(|name| name.starts_with('#'))
            }
            Term::Result(name) => self.makers.contains(&name),
            _ => false,
        }
    }

    fn are_compared(&self, left: Term, right: Term) -> bool {
        let is_text = |term| {
            self.is_fresh(term) || matches!(term, Term::Value(it) if self.holders.contains(&it))
        };
        let is_place = |term| match term {
            Term::Fixed(_) => !self.is_fresh(term),
            Term::Value(variable) => self.cursors.contains(&variable),
            _ => term == Term::Result(link!("next")),
        };
        let is_copy = |a, b| matches!((a, b), (Term::Value(a), Term::Value(b)) if self.copies.contains(&(a, b)));
        (is_text(left) || is_text(right))
            && !(is_place(left) || is_place(right))
            && !(is_copy(left, right)
                || is_copy(right, left)
                || left == right && !self.is_fresh(left))
    }
}

/// Comparisons between a character, a text and an integer, such as `c == "y"`.
pub fn unlike_types<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let types = Types::of(outline);
    let report = |(left, link): (Term, &Link)| {
        let &[right] = outline.heads(link) else { return None };
        // A comparison with a text begins by testing for a `charconn`.
        let is_text =
            link.name == Some(link!("type")) && right == Term::Fixed(Type::CHARCONN.node());
        let (left, right) = match outline.tails(link) {
            &[tail] if is_text => (types.of_term(tail)?, Type::CHARCONN),
            _ => (types.of_term(left)?, types.of_term(right)?),
        };
        let place = (left != right).then(|| outline.place(link.linkrep))??;
        let blanks = [("left", noun(left)?), ("right", noun(right)?)];
        let is_written = !is_text || place.text().contains('"');
        is_written.then(|| outline.warning("chk10/types", Some(place), &blanks))
    };
    tests(outline).filter_map(report).collect()
}

fn noun(of: Type) -> Option<&'static str> {
    let nouns =
        [(Type::CHAR, "a character"), (Type::CHARCONN, "a text"), (Type::INTEGER, "an integer")];
    nouns.into_iter().find_map(|(known, noun)| (known == of).then_some(noun))
}

/// The types of those terms that can have only one.
struct Types {
    results: Vec<(Node, Type)>,
    variables: FxHashMap<Variable, Option<Type>>,
}

impl Types {
    fn of(outline: &Outline) -> Types {
        let giving = |names: &'static [&str], of| {
            names
                .iter()
                .filter_map(move |name| Some((outline.kernel.find(0, Type::LINK, name)?, of)))
        };
        let results = giving(&MAKERS_OF_TEXT, Type::CHARCONN)
            .chain(giving(&["char", "text.read_char", "text.at", "text.char"], Type::CHAR))
            .chain(giving(&["text.read_number"], Type::INTEGER));
        let mut types = Types { results: results.collect(), variables: FxHashMap::default() };
        let declared = super::variables::declared(outline).into_iter();
        let locals: FxHashSet<Variable> =
            declared.filter(|it| it.1.node != link!("heads")).map(|it| it.2).collect();
        let mut variables = FxHashMap::default();
        for link in outline.own_links().filter(|link| link.writes()) {
            if let Some(variable) = link.variable.filter(|it| locals.contains(it)) {
                let given = outline.heads(link).first().and_then(|&term| types.of_term(term));
                let known = variables.entry(variable).or_insert(given);
                *known = given.filter(|_| *known == given);
            }
        }
        types.variables = variables;
        types
    }

    fn of_term(&self, term: Term) -> Option<Type> {
        match term {
            Term::Fixed(node) => Some(node.type_of()),
            Term::Value(variable) => *self.variables.get(&variable)?,
            Term::Result(name) => self.results.iter().find(|row| row.0 == name).map(|row| row.1),
            _ => None,
        }
    }
}

/// Tests for a type of which there can be no node, such as `x is string`.
pub fn unknown_types<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let (kernel, graph) = (outline.kernel, &outline.kernel.graph);
    let can_be_made = |of: Type| {
        let ways = [Term::Fixed(of.node()), Term::Fixed(Type::TYPE.node())];
        let mut data = outline.data_links();
        outline.links.iter().any(|link| {
            let ends = || outline.tails(link).iter().chain(outline.heads(link));
            let is_own = outline.is_own(link.rule);
            (link.name != Some(link!("type"))
                && ends().any(|end| ways[..1 + usize::from(is_own)].contains(end)))
                || (is_own && link.name == Some(link!("load")))
        }) || data.any(|note| kernel.follow(note.node, note.word) == of.node())
    };
    let report = |(_, link): (Term, &Link)| {
        let &[Term::Fixed(wanted)] = outline.heads(link) else { return None };
        let of = wanted
            .as_type()
            .filter(|of| link.name == Some(link!("type")) && of.0 >= Type::RESERVED)?;
        if !graph.link_names(of).is_empty() || graph.pool(of.pool(0)).len > 0 || can_be_made(of) {
            return None;
        }
        let blanks = [("name", &*outline.word(wanted))];
        let mut warning = outline.warning("chk5", outline.place(link.linkrep), &blanks);
        warning.offer(advice::type_name(kernel, 0, of));
        Some(warning)
    };
    tests(outline).filter_map(report).collect()
}
