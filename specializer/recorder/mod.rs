//! Makes a trace by running plain rules on symbolic values, without touching the graph.
//!
//! Each value is an expression together with the node that it is right now. Where the rules branch
//! on a value that is not constant, the node decides, and a guard records the decision.

mod constraints;
mod facts;
mod memory;
mod primitives;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};
use smallvec::SmallVec;

use super::assumptions::{Assumptions, Lookup};
use super::expr::{Exprs, Id};
use super::trace::{Key, Residue, Site, Trace};
use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::plain::{Mode, PlainRule};
use crate::kernel::stepper::{self, Stepper};
use crate::kernel::vocabulary::{UNDEF, link};
use crate::machine::tower::Tower;
use facts::Facts;
use memory::Memory;
pub use primitives::MOST_OPERANDS;

/// The most rules of the program in one trace.
const MOST_STEPS: u64 = 16;
/// The most rules of the program's interpreter in one trace, and of any level.
const LONGEST: u64 = 40_000;
const LONGEST_AT_TOP: u64 = 20_000_000;
/// The most cuts in one of the program's rules.
const MOST_CUTS: u32 = 200;

#[derive(Clone, Copy, Debug)]
struct Value {
    id: Id,
    now: Node,
}

/// Why a recording did not come to an end.
#[derive(Debug)]
pub enum Halt {
    /// Only the stepper can do what comes next.
    Stepper,
    /// The next plain rule has a call, and so needs a trace to itself.
    Cut,
    /// A value has been too many different nodes, in this pool, to be guarded on again.
    Fluid(Id, PoolId),
}

type Recorded<T> = Result<T, Halt>;

pub enum End {
    Rule(Key),
    /// Before this plain rule.
    Cut(Node),
    Stepper,
}

pub struct Recording {
    pub residue: Residue,
    pub end: End,
    /// The steady links and the definitions that it relies on.
    pub reads: IndexMap<Link, Node, FxBuildHasher>,
    pub lookups: FxHashSet<Lookup>,
    /// The tracked links that have been stored to since the program's rule began.
    pub known: Vec<(Link, Id)>,
}

/// All that a recording consults.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub kernel: &'a Kernel,
    pub tower: &'a Tower,
    pub assumptions: &'a Assumptions,
    pub site: &'a Site,
    pub traces: &'a [Trace],
    /// The mailboxes.
    pub words: &'a [i64],
}

struct Recorder<'a> {
    context: Context<'a>,
    exprs: &'a mut Exprs,
    facts: Facts,
    memory: Memory,
    residue: Residue,
    lookups: FxHashSet<Lookup>,
    /// The program's rules that the trace has been in, and the number of plain rules before each.
    visited: Vec<(Key, u64)>,
    /// How many plain rules have run to their exit.
    finished: u64,
}

/// Records what the stepper would do from a site, and tells how many plain rules that took.
pub fn record(
    context: Context,
    exprs: &mut Exprs,
    stepper: &mut Stepper,
) -> (Recorded<Recording>, u64) {
    let (mut length, mut effort) = (u64::MAX, 0);
    loop {
        let mut recorder = Recorder::new(context, exprs);
        let outcome = recorder.run(stepper, length);
        effort += recorder.finished;
        let last_rule_begun = recorder.visited.last().map_or(0, |&(_, before)| before);
        // To end a trace at an earlier point, record it again that far.
        length = match outcome {
            Ok(end) => return (Ok(recorder.finish(end)), effort),
            Err(Halt::Cut) => recorder.finished,
            Err(Halt::Stepper) if (1..length).contains(&last_rule_begun) => last_rule_begun,
            Err(Halt::Stepper) => return (Ok(recorder.finish(End::Stepper)), effort),
            Err(fluid) => return (Err(fluid), effort),
        };
    }
}

/// Whether a rule is part of the program's text, and not a record that only has a rule's links.
/// One that the trace being recorded has located is not in the graph yet, and counts as a record.
pub fn is_code(kernel: &Kernel, rule: Node) -> bool {
    let has_contents = || kernel.follow(rule, link!("contents")).type_of() == Type::LINKREP;
    rule.type_of() == Type::RULE
        && kernel.graph.contains(rule)
        && (has_contents() || kernel.names.subname(rule).is_some())
}

impl<'a> Recorder<'a> {
    fn new(context: Context<'a>, exprs: &'a mut Exprs) -> Recorder<'a> {
        let residue = Residue { counts: vec![0; context.tower.top() + 1], ..Residue::default() };
        let mut recorder = Recorder {
            context,
            exprs,
            facts: Facts::default(),
            memory: Memory::default(),
            residue,
            lookups: FxHashSet::default(),
            visited: vec![(context.site.key, 0)],
            finished: 0,
        };
        recorder.inherit();
        recorder
    }

    /// Runs plain rules until the trace ends, or until `length` of them have run.
    fn run(&mut self, stepper: &mut Stepper, length: u64) -> Recorded<End> {
        let mut rule = self.context.site.start;
        loop {
            if self.residue.call.is_some() {
                return self.cut(rule);
            }
            let beginning = self.beginning(rule)?;
            if beginning == 0 && (self.finished > 0 || self.context.site.cuts > 0) {
                let key = self.key()?;
                if self.finished == length || !self.follows(key) {
                    return Ok(End::Rule(key));
                }
                self.visited.push((key, self.finished));
            }
            if self.finished == length {
                return self.cut(rule);
            }
            self.residue.counts[beginning..].iter_mut().for_each(|count| *count += 1);
            if self.residue.counts[1] > LONGEST || self.finished > LONGEST_AT_TOP {
                return Err(Halt::Stepper);
            }
            let plain = stepper.plain(self.context.kernel, rule).ok_or(Halt::Stepper)?;
            let succeeded = self.links(plain)?;
            rule = self.pinned(stepper::exit(rule, succeeded))?;
            self.finished += 1;
        }
    }

    fn cut(&self, rule: Node) -> Recorded<End> {
        let may_cut = self.context.site.cuts < MOST_CUTS && rule.type_of() == Type::RULE;
        if may_cut { Ok(End::Cut(rule)) } else { Err(Halt::Stepper) }
    }

    fn beginning(&mut self, rule: Node) -> Recorded<usize> {
        let mut halt = None;
        let tower = self.context.tower;
        let level = tower.beginning(rule, |register| {
            self.pinned(register).unwrap_or_else(|reason| {
                halt = Some(reason);
                UNDEF
            })
        });
        halt.map_or(Ok(level), Err)
    }

    fn key(&mut self) -> Recorded<Key> {
        let registers = self.context.tower.registers(1);
        let rule = self.pinned(*registers.first().ok_or(Halt::Stepper)?)?;
        let Some(&register) = registers.get(1) else { return Ok((rule, None)) };
        let caller = self.load_link(register)?;
        let is_known =
            is_code(self.context.kernel, caller.now) && self.try_pin(caller, usize::MAX)?;
        Ok((rule, is_known.then_some(caller.now)))
    }

    /// Whether to go on into a rule: only within a call that this trace made, and not round a loop.
    fn follows(&self, key @ (_, caller): Key) -> bool {
        self.context.site.inlines
            && self.residue.steps() < MOST_STEPS
            && self.visited.iter().any(|&((rule, _), _)| Some(rule) == caller)
            && self.visited.iter().all(|&(earlier, _)| earlier != key)
    }

    /// Runs the links of a plain rule, and tells whether it succeeded.
    fn links(&mut self, plain: &PlainRule) -> Recorded<bool> {
        let unbound = self.constant(UNDEF);
        let mut bindings = Vec::with_capacity(plain.nodes.len());
        bindings.extend(
            plain.nodes.iter().map(|node| node.fixed.map_or(unbound, |node| self.constant(node))),
        );
        for link in &plain.links {
            let tails: SmallVec<[Value; 4]> =
                link.tails.iter().map(|&tail| bindings[tail]).collect();
            let heads = link.heads.iter().map(|head| bindings[head.register]);
            let heads: SmallVec<[Value; 2]> = heads.collect();
            let results = self.link(link.mode.class(), bindings[link.name], &tails, &heads)?;
            for (head, found) in link.heads.iter().zip(results) {
                let expected = &mut bindings[head.register];
                match link.mode {
                    Mode::Frame if head.binds => *expected = found,
                    Mode::Frame if !self.equal(found, *expected)? => return Err(Halt::Stepper),
                    Mode::Test if !self.equal(found, *expected)? => return Ok(false),
                    _ => {}
                }
            }
        }
        Ok(true)
    }

    fn constant(&mut self, node: Node) -> Value {
        Value { id: self.exprs.of_node(node), now: node }
    }

    fn finish(mut self, end: End) -> Recording {
        let (stores, known) = self.final_stores();
        let guards = self.facts.guards;
        let (residue, known) = match end {
            End::Stepper => (Residue { guards, ..Residue::default() }, Vec::new()),
            _ => (Residue { guards, stores, ..self.residue }, known),
        };
        Recording { residue, end, reads: self.memory.reads, lookups: self.lookups, known }
    }
}
