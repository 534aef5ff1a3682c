//! Tells whether the programs of two kernels have the same graph, and if not, where they differ.
//!
//! Named nodes correspond by name. Unnamed nodes correspond if the same walk from a named node
//! reaches them, and each has one partner, so sharing counts. What no walk reaches is ignored.
//! Knows nothing of what the nodes mean.

use std::collections::{BTreeMap, BTreeSet, VecDeque};

use rustc_hash::FxHashMap;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED};
use crate::kernel::vocabulary::COMPLAINT;

/// A node's type and subname, with `&` for the subname of an unnamed node.
pub fn full_name(kernel: &Kernel, node: Node) -> String {
    let of = kernel.names.subname(node.type_of().node()).unwrap_or_default();
    format!("{of} {}", kernel.names.subname(node).unwrap_or("&".into()))
}

/// The first difference between the level-0 graphs and definitions of two kernels, in words.
/// The links of the nodes whose full names are in `except` are not compared.
pub fn difference(left: &Kernel, right: &Kernel, except: &[&str]) -> Option<String> {
    let mut walk = Walk { kernels: [left, right], partners: Default::default(), pairs: Vec::new() };
    walk.compare(except).err()
}

/// How a pair of nodes was reached: from which pair, by which link of the left one.
type Step = Option<(usize, Node)>;

struct Walk<'k> {
    kernels: [&'k Kernel; 2],
    partners: [FxHashMap<Node, Node>; 2],
    /// Every pair met so far, in the order in which their links are compared.
    pairs: Vec<([Node; 2], Step)>,
}

impl Walk<'_> {
    fn compare(&mut self, except: &[&str]) -> Result<(), String> {
        let [left, right] = self.kernels.map(named_nodes);
        one_sided(left.keys().collect(), right.keys().collect(), "the node")?;
        for ((name, &left), &right) in left.iter().zip(right.values()) {
            if !except.contains(&name.as_str()) {
                self.pairs.push(([left, right], None));
            }
        }
        let mut next = 0;
        while next < self.pairs.len() {
            self.compare_links(next)?;
            next += 1;
        }
        let [left, right] = self.kernels.map(definitions);
        one_sided(left, right, "the definition")
    }

    fn compare_links(&mut self, place: usize) -> Result<(), String> {
        let origins = self.pairs[place].0;
        let [left, right] =
            [0, 1].map(|side| self.kernels[side].graph.link_names(origins[side].type_of()));
        if left.len() != right.len() {
            let path = self.path(place);
            return Err(format!("`{path}` has {} links, against {}", left.len(), right.len()));
        }
        for (&left, &right) in left.iter().zip(right) {
            let names = [left, right];
            let ends = [0, 1].map(|side| self.kernels[side].follow(origins[side], names[side]));
            for (pair, verb) in [(names, "is named"), (ends, "leads to")] {
                if !self.pair_up(pair, Some((place, left))) {
                    let [one, other] = [0, 1].map(|side| full_name(self.kernels[side], pair[side]));
                    let path = format!("{}/{}", self.path(place), self.link_name(left));
                    let other = if one == other { "another" } else { &format!("`{other}`") };
                    return Err(format!("`{path}` {verb} `{one}`, against {other}"));
                }
            }
        }
        Ok(())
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
        if one != other || self.partners[1].insert(right, left).is_some() {
            return false;
        }
        self.partners[0].insert(left, right);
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

/// The nodes that the program can name.
fn named_nodes(kernel: &Kernel) -> BTreeMap<String, Node> {
    let visible = kernel
        .names
        .iter()
        .filter(|&(scope, _, node)| [0, SHARED].contains(&scope.level()) && node != COMPLAINT);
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

fn one_sided<T>(left: BTreeSet<T>, right: BTreeSet<T>, what: &str) -> Result<(), String>
where
    T: Ord + std::fmt::Display,
{
    match left.symmetric_difference(&right).next() {
        Some(odd) if left.contains(odd) => Err(format!("only the first has {what} `{odd}`")),
        Some(odd) => Err(format!("only the second has {what} `{odd}`")),
        None => Ok(()),
    }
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
