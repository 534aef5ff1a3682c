//! One of two runs that go side by side, and how its latest step differs from the other's.
//!
//! Comparing two whole graphs after every step would be slow. So the writes of the two steps are
//! compared first, and the graphs only if those are not the same. The graphs may still be: the two
//! sides may have given different internal subnames to the same unnamed node.

use std::collections::BTreeMap;
use std::io;

use super::deciders::{self, Path};
use super::{Strictness, evidence};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::link;
use crate::machine::{Budget, Host, Machine, Outcome};
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::{naming, rules, stepping};
use crate::tools::verify::case::Arrow;
use crate::tools::verify::isomorphism::{self, Difference};
use crate::tools::verify::{bookkeeping, observe};

/// Something that differs, and what it is on each side.
pub type Row = (String, [String; 2]);

/// The program's input as it has arrived, so that both sides read the same, and can read it again.
pub struct Input<'h> {
    source: &'h mut dyn Host,
    pieces: Vec<Option<String>>,
}

impl Input<'_> {
    pub fn new(source: &mut dyn Host) -> Input<'_> {
        Input { source, pieces: Vec::new() }
    }
}

/// One side's view of the input, and its output in the current step.
struct Terminal<'t, 'h> {
    input: &'t mut Input<'h>,
    read: &'t mut usize,
    output: &'t mut String,
}

impl Host for Terminal<'_, '_> {
    fn read(&mut self) -> io::Result<Option<String>> {
        if *self.read == self.input.pieces.len() {
            self.input.pieces.push(self.input.source.read()?);
        }
        *self.read += 1;
        Ok(self.input.pieces[*self.read - 1].clone())
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.push_str(text);
        Ok(())
    }
}

#[derive(Clone)]
pub struct Side {
    pub machine: Machine,
    map: SourceMap,
    /// How many pieces of the input it has taken.
    read: usize,
    output: String,
    /// The links that count and that the current step has written.
    written: Vec<Link>,
}

impl Side {
    pub fn new(machine: Machine) -> Side {
        let (output, written) = Default::default();
        Side { map: SourceMap::of(&machine.kernel), machine, read: 0, output, written }
    }

    pub fn begin_step(&mut self) {
        (self.output, self.written) = Default::default();
    }

    pub fn path_of_next_step(mut self, input: &mut Input, budget: &Budget) -> Path {
        let mut terminal = Terminal { input, read: &mut self.read, output: &mut self.output };
        Path::of_next_step(self.machine, &mut terminal, budget)
    }

    /// Runs the step, or as much of it as the budget allows. Its writes are seen only if the
    /// graph keeps a journal.
    pub fn step(&mut self, input: &mut Input, budget: &Budget, strictness: Strictness) -> Outcome {
        let mut terminal = Terminal { input, read: &mut self.read, output: &mut self.output };
        let outcome = self.machine.step(0, &mut terminal, budget);
        let kernel = &mut self.machine.kernel;
        let journal = kernel.graph.journal.as_mut().map(std::mem::take).unwrap_or_default();
        let counts = |link: &Link| {
            bookkeeping::is_the_programs(link.origin)
                && !strictness.ignores(kernel, link.origin, bookkeeping::name_of(kernel, *link))
        };
        self.written.extend(journal.into_iter().map(|(link, ..)| link).filter(counts));
        self.map.update(kernel);
        outcome
    }

    /// A link that cannot be set is left as it is, and the runs then fail again.
    pub fn mend(&mut self, failed: &Outcome, mends: &[Arrow]) {
        let _ = observe::mend(&mut self.machine, failed, mends);
    }

    /// Where the links that the step wrote now lead, by the names of the nodes.
    fn writes(&self) -> BTreeMap<[String; 2], String> {
        let kernel = &self.machine.kernel;
        let name = |node| naming::full_name(kernel, node);
        let write = |&link: &Link| {
            (
                [link.origin, bookkeeping::name_of(kernel, link)].map(name),
                name(kernel.graph.get(link)),
            )
        };
        self.written.iter().map(write).collect()
    }

    fn rule_name(&self, rule: Node) -> String {
        format!("rule {}", rules::rule_name(&self.machine.kernel, &self.map, rule))
    }

    pub fn name_step(&self, rule: Node, turns: u64) -> String {
        match self.machine.count(0) {
            _ if turns == 0 => "before the program is loaded".into(),
            0 => "while the program is loaded".into(),
            step => {
                let place = deciders::bracketed(self.map.place(&self.machine.kernel, rule));
                format!("at step {step}, in `{}`{place}", self.rule_name(rule))
            }
        }
    }

    /// What comes after the step.
    pub fn ending(&self, outcome: &Option<Outcome>) -> String {
        match outcome {
            None => "the step never ends".into(),
            Some(Outcome::Paused) => self.rule_name(self.machine.rule(0)),
            Some(Outcome::Failed(report)) => observe::failure(&self.machine, report).headline(),
            Some(_) => "a normal end".into(),
        }
    }

    /// The rest of an error's report, line by line.
    fn report(&self, outcome: &Option<Outcome>) -> Vec<String> {
        let Some(Outcome::Failed(report)) = outcome else { return Vec::new() };
        let complaint = observe::failure(&self.machine, report);
        let place = complaint.line.map(|line| format!("`{}` on line {line}", complaint.blamed));
        place.into_iter().chain(evidence::sayings(&complaint).map(without_numbers)).collect()
    }

    /// What is in the pipes of the call that is under way.
    fn arguments(&self) -> String {
        let kernel = &self.machine.kernel;
        let caller = kernel.register(0, Type::PTR, "ret");
        let [tails, heads] = [link!("tails"), link!("heads")].map(|side| {
            let nodes = stepping::piped(kernel, caller, side).into_iter();
            Vec::from_iter(nodes.map(|node| isomorphism::full_name(kernel, node))).join(", ")
        });
        format!("({tails}) to ({heads})")
    }
}

/// How the steps that two sides have just taken differ. A side with no outcome is in a loop.
pub fn differences(sides: &[Side; 2], outcomes: &[Option<Outcome>; 2], by: Strictness) -> Vec<Row> {
    let goes_on = outcomes.iter().all(|outcome| matches!(outcome, Some(Outcome::Paused)));
    let mut rows = Vec::new();
    if !goes_on || sides[0].writes() != sides[1].writes() {
        rows = links(sides, by);
    }
    let mut add = |what: &str, both: [String; 2]| {
        let differs = both[0] != both[1];
        rows.extend(differs.then(|| (what.to_owned(), both)));
        differs
    };
    add("output", sides.each_ref().map(|side| format!("{:?}", side.output)));
    if goes_on {
        add("the call's pipes", sides.each_ref().map(Side::arguments));
    }
    if !add("next", [0, 1].map(|side| without_numbers(&sides[side].ending(&outcomes[side])))) {
        add("the report", one_sided([0, 1].map(|side| sides[side].report(&outcomes[side]))));
    }
    if by == Strictness::Exact && (!goes_on || sides[0].machine.count(0) == 0) {
        let notes = sides.each_ref().map(|side| observe::notes(&side.machine.kernel).collect());
        add("the source map", one_sided(notes));
    }
    rows
}

fn without_numbers(text: &str) -> String {
    Vec::from_iter(evidence::between_numbers(text)).join("&")
}

/// The first line on each side that the other lacks.
fn one_sided(lines: [Vec<String>; 2]) -> [String; 2] {
    if lines[0] == lines[1] {
        return Default::default();
    }
    [0, 1].map(|side| {
        let odd = lines[side].iter().find(|line| !lines[1 - side].contains(line));
        odd.map_or("nothing more".into(), String::clone)
    })
}

/// How the graphs of two sides differ.
pub fn links(sides: &[Side; 2], strictness: Strictness) -> Vec<Row> {
    let kernels = sides.each_ref().map(|side| &side.machine.kernel);
    let found = strictness.differences(kernels);
    let row = |difference| match difference {
        Difference::Link { walk, ends: [one, other], .. } if one == other => {
            Some((walk, [one, format!("another {other}")]))
        }
        Difference::Link { walk, ends, .. } => Some((walk, ends)),
        Difference::Links { walk, counts } => Some((walk, counts.map(|n| format!("{n} links")))),
        // A definition may name nodes of its own at the program's level.
        Difference::OneSided { is_built_in: true, .. } => None,
        Difference::OneSided { what, side, .. } => {
            Some((what, [0, 1].map(|at| if at == side { "exists" } else { "does not" }.into())))
        }
    };
    found.into_iter().filter_map(row).collect()
}
