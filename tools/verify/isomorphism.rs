//! Tells whether the programs of two kernels have the same graph, and if not, where they differ.
//!
//! Named nodes correspond by name. Unnamed nodes correspond if the same walk from a named node
//! reaches them, and each has one partner, so sharing counts. What no walk reaches is ignored.
//! Knows nothing of what the nodes mean.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, PoolId, SHARED, Type};
use crate::kernel::vocabulary::COMPLAINT;

/// A node's type and subname, with `&` for the subname of an unnamed node.
pub fn full_name(kernel: &Kernel, node: Node) -> String {
    let of = kernel.names.subname(node.type_of().node()).unwrap_or_default();
    format!("{of} {}", kernel.names.subname(node).unwrap_or("&".into()))
}

/// The walk is given up after this many differences.
const MOST_DIFFERENCES: usize = 8;

pub enum Difference {
    /// A link, given as a walk, leads to nodes that do not correspond. If their full names are the
    /// same, one of them is also reached by a walk that does not reach the other.
    Link { walk: String, ends: [String; 2], is_its_name: bool },
    /// A node has more links on one side.
    Links { walk: String, counts: [usize; 2] },
    /// Only one side has a named node or a definition.
    OneSided { what: String, side: usize, is_built_in: bool },
}

impl std::fmt::Display for Difference {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        match self {
            Difference::Link { walk, ends: [one, other], is_its_name } => {
                let verb = if *is_its_name { "is named" } else { "leads to" };
                let other = if one == other { "another" } else { &format!("`{other}`") };
                write!(formatter, "`{walk}` {verb} `{one}`, against {other}")
            }
            Difference::Links { walk, counts: [one, other] } => {
                write!(formatter, "`{walk}` has {one} links, against {other}")
            }
            Difference::OneSided { what, side, .. } => {
                write!(formatter, "only the {} has {what}", ["first", "second"][*side])
            }
        }
    }
}

/// The first difference between the level-0 graphs and definitions of two kernels, in words.
/// The links of the nodes whose full names are in `except` are not compared.
pub fn difference(left: &Kernel, right: &Kernel, except: &[&str]) -> Option<String> {
    let named = named_nodes(left);
    let except: Vec<&Node> = except.iter().filter_map(|&name| named.get(name)).collect();
    let found = differences([left, right], &|origin, _| except.contains(&&origin));
    found.first().map(Difference::to_string)
}

/// The first few differences, nearest to a named node first. `is_ignored` is asked about each link
/// of the first kernel, by its origin and its name.
pub fn differences(
    kernels: [&Kernel; 2],
    is_ignored: &dyn Fn(Node, Node) -> bool,
) -> Vec<Difference> {
    if are_identical(kernels) {
        return Vec::new();
    }
    let (partners, pairs, found) = Default::default();
    let mut walk = Walk { kernels, is_ignored, partners, pairs, found };
    walk.compare();
    walk.found
}

/// Whether two graphs are the same word for word, which is usual and far quicker to find out.
fn are_identical([left, right]: [&Kernel; 2]) -> bool {
    let is_same_type = |of: Type| {
        let is_same_pool = |id| left.graph.pool(id).rows == right.graph.pool(id).rows;
        left.graph.link_names(of).iter().eq(right.graph.link_names(of))
            && (of == Type::COMPLAINT
                || [0, SHARED].map(|it| of.pool(it)).into_iter().all(is_same_pool))
    };
    let [one, other] = [left, right].map(|kernel| kernel.names.iter().filter(is_visible));
    left.graph.type_count() == right.graph.type_count()
        && (0..left.graph.type_count() as u16).map(Type).all(is_same_type)
        && one.eq(other)
        && left.levels[0].definitions.iter().eq(right.levels[0].definitions.iter())
}

/// How a pair of nodes was reached: from which pair, by which link of the left one.
type Step = Option<(usize, Node)>;

struct Walk<'k> {
    kernels: [&'k Kernel; 2],
    is_ignored: &'k dyn Fn(Node, Node) -> bool,
    partners: [FxHashMap<Node, Node>; 2],
    /// Every pair met so far, in the order in which their links are compared.
    pairs: Vec<([Node; 2], Step)>,
    found: Vec<Difference>,
}

impl Walk<'_> {
    fn compare(&mut self) {
        let named = self.kernels.map(named_nodes);
        for side in [0, 1] {
            for (name, &node) in &named[side] {
                match named[1 - side].get(name) {
                    Some(&other) if side == 0 => self.pairs.push(([node, other], None)),
                    Some(_) => {}
                    None => self.found.push(Difference::OneSided {
                        what: format!("the node `{name}`"),
                        side,
                        is_built_in: self.kernels[side].graph.is_built_in(node),
                    }),
                }
            }
        }
        let (mut next, most) = (0, self.found.len() + MOST_DIFFERENCES);
        while next < self.pairs.len() && self.found.len() < most {
            self.compare_links(next);
            next += 1;
        }
        let all = self.kernels.map(definitions);
        for side in [0, 1] {
            self.found.extend(all[side].difference(&all[1 - side]).map(|odd| {
                let what = format!("the definition `{odd}`");
                Difference::OneSided { what, side, is_built_in: false }
            }));
        }
    }

    fn compare_links(&mut self, place: usize) {
        let origins = self.pairs[place].0;
        let [left, right] =
            [0, 1].map(|side| self.kernels[side].graph.link_names(origins[side].type_of()));
        if left.len() != right.len() {
            let counts = [left.len(), right.len()];
            return self.found.push(Difference::Links { walk: self.path(place), counts });
        }
        for (&left, &right) in left.iter().zip(right) {
            if (self.is_ignored)(origins[0], left) {
                continue;
            }
            let (names, step) = ([left, right], Some((place, left)));
            let ends = [0, 1].map(|side| self.kernels[side].follow(origins[side], names[side]));
            let Some(odd) = [names, ends].into_iter().find(|&pair| !self.pair_up(pair, step))
            else {
                continue;
            };
            let walk = format!("{}/{}", self.path(place), self.link_name(left));
            let ends = [0, 1].map(|side| full_name(self.kernels[side], odd[side]));
            // Two nodes that only have other partners may differ further on, where names can say so.
            if ends[0] == ends[1] {
                self.pairs.push((odd, step));
            }
            self.found.push(Difference::Link { walk, ends, is_its_name: odd == names });
        }
    }

    /// Whether two nodes correspond. Unnamed nodes that are both new to the walk are made to.
    fn pair_up(&mut self, pair: [Node; 2], step: Step) -> bool {
        let [left, right] = pair;
        if let Some(&partner) = self.partners[0].get(&left) {
            return partner == right;
        }
        let [one, other] = [0, 1].map(|side| {
            let names = &self.kernels[side].names;
            (names.subname(pair[side].type_of().node()), names.subname(pair[side]))
        });
        if one != other || self.partners[1].contains_key(&right) {
            return false;
        }
        self.partners[0].insert(left, right);
        self.partners[1].insert(right, left);
        if one.1.is_none() {
            self.pairs.push((pair, step));
        }
        true
    }

    /// The walk that reached a pair, as the debugger would take it.
    fn path(&self, mut place: usize) -> String {
        let mut parts = VecDeque::new();
        while let Some((from, name)) = self.pairs[place].1 {
            parts.push_front(self.link_name(name));
            place = from;
        }
        parts.push_front(full_name(self.kernels[0], self.pairs[place].0[0]));
        Vec::from(parts).join("/")
    }

    fn link_name(&self, name: Node) -> String {
        let full = full_name(self.kernels[0], name);
        full.strip_prefix("link ").unwrap_or(&full).to_owned()
    }
}

/// Whether the program can use an entry of the table of names.
fn is_visible(&(scope, _, node): &(PoolId, &str, Node)) -> bool {
    [0, SHARED].contains(&scope.level()) && node != COMPLAINT
}

fn named_nodes(kernel: &Kernel) -> BTreeMap<String, Node> {
    let visible = kernel.names.iter().filter(is_visible);
    visible.map(|(_, _, node)| (full_name(kernel, node), node)).collect()
}

fn definitions(kernel: &Kernel) -> BTreeSet<String> {
    let name = |&node: &Node| full_name(kernel, node);
    let all = kernel.levels[0].definitions.iter().map(|(class, link, definition)| {
        let tails = definition.tails.as_ref().map(|tails| tails.iter().map(name));
        let tails = tails.map_or("any tails".into(), |tails| Vec::from_iter(tails).join(", "));
        format!("{class:?} {} ({tails}) = {}", name(&link), name(&definition.body))
    });
    all.collect()
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bootstrap::Setup;
    use crate::machine::devices::tape::Text;
    use crate::machine::{Budget, Machine, Scripted};

    fn compare(left: &str, right: &str) -> Option<String> {
        let [left, right] = [left, right].map(|data| {
            let text = Text::new("data", &format!("-page-\nx ptr x; y ptr y; {data}\n-start-"));
            let mut machine = Machine::new(&Setup::new(text)).unwrap();
            machine.run(&mut Scripted::default(), &Budget::default());
            machine.kernel
        });
        difference(&left, &right, &["circle page"])
    }

    #[test]
    fn the_order_of_making_and_garbage_do_not_count() {
        let links = "-links-; x value a; y value b; a next b; b next b";
        let (left, right) = ("a cell; b cell", "lost cell; b cell; a cell");
        assert_eq!(compare(&format!("{left}; {links}"), &format!("{right}; {links}")), None);
    }

    #[test]
    fn a_difference_comes_with_its_walk() {
        let data = |item| format!("a cell; n integer {item}; -links-; x value a; a value n");
        let expected = "`ptr x/value/value` leads to `integer 1`, against `integer 2`";
        assert_eq!(compare(&data(1), &data(2)).unwrap(), expected);
    }

    #[test]
    fn sharing_counts_in_both_directions() {
        let data = |second| format!("a cell; b cell; -links-; x value a; y value {second}");
        let expected = "`ptr y/value` leads to `cell &`, against another";
        assert_eq!(compare(&data("a"), &data("b")).unwrap(), expected);
        assert_eq!(compare(&data("b"), &data("a")).unwrap(), expected);
    }

    #[test]
    fn a_name_on_one_side_counts() {
        assert_eq!(compare("", "z ptr z").unwrap(), "only the second has the node `ptr z`");
    }
}
