//! Makes a trace by running plain rules on symbolic values, without touching the graph.
//!
//! Each value is an expression together with the node that it is right now. Where the rules branch
//! on a value that is not constant, the node decides, and a guard records the decision.

mod allocation;
mod arithmetic;
mod carriers;
mod constraints;
mod devices;
mod guards;
mod memory;
mod places;
mod primitives;
mod route;

use smallvec::{SmallVec, smallvec};

use super::assumptions::{Assumptions, Column, Lookup};
use super::expr::{Expr, Exprs, Id};
use super::facts::Facts;
use super::paths::{Head, Paths};
use super::trace::{Key, Residue, Site, SiteId};
use crate::bootstrap::tower::Tower;
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::kernel::plain::{Mode, PlainLink, PlainRule};
use crate::kernel::signal::CULPRIT_LINKS;
use crate::kernel::stepper::{self, Stepper};
use crate::kernel::vocabulary::{COMPLAINT, UNDEF, link};
pub use memory::Memory;
use route::{Decision, Route, Walk};

/// The most rules of the program's interpreter in one trace, and of any level.
const LONGEST: u64 = 100_000;
const LONGEST_AT_TOP: u64 = 20_000_000;
/// The most cuts in one of the program's rules.
const MOST_CUTS: u32 = 200;

#[derive(Clone, Copy, Debug, PartialEq)]
struct Value {
    /// Nearly all values are constants, which get an id only if they end up in the trace.
    id: Option<Id>,
    now: Node,
}

impl From<Node> for Value {
    fn from(now: Node) -> Value {
        Value { id: None, now }
    }
}

/// Why a plain rule could not be recorded to its exit.
#[derive(Debug)]
enum Halt {
    /// Only the stepper can do what comes next.
    Stepper,
    /// The trace is to end before this many plain rules have run.
    Earlier(u64),
    /// A primitive finds fault, with this code and these culprits.
    Fault(Node, Box<[Value]>),
    Lesson(Lesson),
}

/// What must be learned before a site can be recorded.
#[derive(Debug)]
pub enum Lesson {
    /// A value has been too many different nodes to be pinned again.
    Megamorphic(Id),
    /// An integer that the site has taken to be small is not.
    Large(Id),
    /// The carriers are less alike than the site has supposed.
    Carriers,
    /// A store may reach a tracked link without naming it.
    Scattered(Column),
}

type Recorded<T> = Result<T, Halt>;

fn require(condition: bool) -> Recorded<()> {
    if condition { Ok(()) } else { Err(Halt::Stepper) }
}

#[derive(Default)]
pub enum End {
    Rule(Key),
    /// Before this plain rule.
    Cut(Node),
    #[default]
    Stepper,
}

#[derive(Default)]
pub struct Recording {
    pub residue: Residue,
    pub end: End,
    pub route: Route,
    /// The tracked links that have been stored to since the site, or since the first before a cut.
    pub known: Vec<(Link, Id)>,
    /// The steady links that it relies on, and those of them that it leaves changed.
    pub reads: Vec<(Link, Node)>,
    pub unsteady: Vec<Link>,
    /// The program's nodes of which it tracks a link.
    pub tracked_nodes: Vec<Node>,
    pub exposed: Vec<Column>,
    pub lookups: Vec<Lookup>,
    /// The types whose rows it depends on.
    pub types: Vec<Type>,
    pub pins: Vec<(Id, Node)>,
    /// The integers that it takes to be small, and those that it has found not to be.
    pub small: Vec<Id>,
    pub large: Vec<Id>,
}

/// All that a recording consults.
#[derive(Clone, Copy)]
pub struct Context<'a> {
    pub kernel: &'a Kernel,
    pub tower: &'a Tower,
    pub assumptions: &'a Assumptions,
    pub paths: &'a Paths,
    pub site: &'a Site,
    pub site_id: SiteId,
    /// The mailboxes.
    pub words: &'a [i64],
    /// Whether the trace may go on to further rules of the function that it begins in.
    pub is_long: bool,
}

struct Recorder<'a> {
    context: Context<'a>,
    exprs: &'a mut Exprs,
    facts: Facts,
    memory: &'a mut Memory,
    walk: Walk,
    recording: Recording,
    /// For each `TypeOf`, the value whose type it is.
    typed: Vec<(Id, Value)>,
    /// The first carrier that has been examined, and the later ones in terms of it.
    carriers: Vec<(Id, Value)>,
    /// The type whose nodes the trace's call may make or change.
    changed_by_call: Option<Type>,
    /// How many plain rules have run to their exit.
    finished: u64,
}

/// Records what the stepper would do from a site, and tells how many plain rules that took.
pub fn record(
    context: Context,
    (exprs, memory): (&mut Exprs, &mut Memory),
    stepper: &mut Stepper,
) -> (Result<Recording, Lesson>, u64) {
    let (mut length, mut effort, mut head) = (u64::MAX, 0, None);
    loop {
        let mut recorder = Recorder::new(context, exprs, memory, head);
        let outcome = recorder.run(stepper, length);
        (effort, head) = (effort + recorder.finished, recorder.walk.route.head);
        let last_rule_begun = recorder.walk.last_rule_begun();
        // To end a trace at an earlier point, record it again that far.
        length = match outcome {
            Ok(end) => return (Ok(recorder.finish(end)), effort),
            Err(Halt::Lesson(lesson)) => return (Err(lesson), effort),
            Err(Halt::Earlier(earlier)) if earlier < length => earlier,
            Err(_) if (1..length).contains(&last_rule_begun) => last_rule_begun,
            Err(_) => return (Ok(recorder.finish(End::Stepper)), effort),
        };
    }
}

impl<'a> Recorder<'a> {
    fn new(
        context: Context<'a>,
        exprs: &'a mut Exprs,
        memory: &'a mut Memory,
        head: Option<Head>,
    ) -> Recorder<'a> {
        memory.clear();
        let counts = smallvec![0; context.tower.top() + 1 - context.assumptions.roles.base];
        let residue = Residue { counts, ..Residue::default() };
        let mut recorder = Recorder {
            context,
            exprs,
            facts: Facts::default(),
            memory,
            walk: Walk::new(context, head),
            recording: Recording { residue, ..Recording::default() },
            typed: Vec::new(),
            carriers: Vec::new(),
            changed_by_call: None,
            finished: 0,
        };
        recorder.inherit();
        recorder
    }

    fn base(&self) -> usize {
        self.context.assumptions.roles.base
    }

    /// Runs plain rules until the trace ends, or until `length` of them have run.
    fn run(&mut self, stepper: &mut Stepper, length: u64) -> Recorded<End> {
        let (mut rule, mut bindings) = (self.context.site.start, Vec::new());
        let top = self.context.tower.top();
        loop {
            // What a call gives is not known until the trace runs, so the rest needs its own.
            if self.recording.residue.call.is_some() {
                return self.cut(rule);
            }
            let is_cycle = rule == self.context.tower.cycle(top);
            let beginning = if is_cycle { self.beginning(rule)? } else { top };
            if beginning <= self.base() && (self.finished > 0 || self.context.site.cuts > 0) {
                let key = self.key(rule)?;
                let must_end = self.finished == length || beginning < self.base();
                let guards = self.recording.residue.guards.len();
                match self.walk.arrive(self.context, key, self.finished, guards, must_end) {
                    Decision::GoOn => {}
                    Decision::End => return Ok(End::Rule(key)),
                    Decision::EndAfter(earlier) => return Err(Halt::Earlier(earlier)),
                }
            }
            if self.finished == length {
                return self.cut(rule);
            }
            let lowest = beginning.checked_sub(self.base()).ok_or(Halt::Stepper)?;
            let counts = &mut self.recording.residue.counts;
            counts[lowest..].iter_mut().for_each(|count| *count += 1);
            require(counts.get(1) <= Some(&LONGEST) && self.finished <= LONGEST_AT_TOP)?;
            let plain = stepper.plain(self.context.kernel, rule).ok_or(Halt::Stepper)?;
            rule = match self.links(plain, &mut bindings) {
                Ok(succeeded) => self.pinned(stepper::exit(rule, succeeded))?,
                Err(Halt::Fault(code, culprits)) => self.trap(rule, code, &culprits)?,
                Err(halt) => return Err(halt),
            };
            require(rule.type_of() == Type::RULE)?;
            self.finished += 1;
        }
    }

    fn cut(&self, rule: Node) -> Recorded<End> {
        require(self.context.site.cuts < MOST_CUTS).map(|()| End::Cut(rule))
    }

    /// The lowest level that is about to begin a rule.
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

    /// Where the program is, when the top level is about to begin `top_rule`.
    fn key(&mut self, top_rule: Node) -> Recorded<Key> {
        let Context { kernel, tower, assumptions, .. } = self.context;
        if self.base() == tower.top() {
            return Ok((top_rule, None));
        }
        let registers = tower.registers(self.base() + 1);
        let rule = self.pinned(*registers.first().ok_or(Halt::Stepper)?)?;
        let Some(&register) = registers.get(1) else { return Ok((rule, None)) };
        let caller = self.load_link(register)?;
        if assumptions.roles.is_caller(kernel, caller.now) {
            return Ok((rule, self.try_pin(caller, usize::MAX)?.then_some(caller.now)));
        }
        // A site with no known caller is best kept for records, which need no trace each.
        if caller.id.is_some() && caller.now.pool() == Type::RULE.pool(self.base()) {
            self.pool(caller)?;
            self.is_untracked(caller)?;
        }
        Ok((rule, None))
    }

    /// Runs the links of a plain rule, and tells whether it succeeded.
    fn links(&mut self, plain: &PlainRule, bindings: &mut Vec<Value>) -> Recorded<bool> {
        bindings.clear();
        bindings.extend(plain.nodes.iter().map(|node| Value::from(node.fixed.unwrap_or(UNDEF))));
        for link in &plain.links {
            let (class, name) = (link.mode.class(), bindings[link.name]);
            if let ([tail], [head]) = (&link.tails[..], &link.heads[..])
                && let Some((tracked, number)) = self.met_before(class, name, bindings[*tail])
            {
                if head.binds {
                    bindings[head.register] = self.load_tracked(tracked, number);
                    continue;
                } else if class == Class::Write {
                    self.put_tracked(tracked, number, bindings[head.register]);
                    continue;
                }
            }
            // Nearly every link has one tail and one head, and is worth a way of its own.
            let results = match (&link.tails[..], &link.heads[..]) {
                (&[tail], [head]) => {
                    self.link(class, name, &[bindings[tail]], &[bindings[head.register]])?
                }
                _ => self.long_link(link, bindings)?,
            };
            for (head, found) in link.heads.iter().zip(results) {
                let expected = &mut bindings[head.register];
                match link.mode {
                    Mode::Frame if head.binds => *expected = found,
                    Mode::Frame => require(self.equal(found, *expected)?)?,
                    Mode::Test if !self.equal(found, *expected)? => return Ok(false),
                    Mode::Test | Mode::Modify => {}
                }
            }
        }
        Ok(true)
    }

    fn long_link(&mut self, link: &PlainLink, bindings: &[Value]) -> Recorded<primitives::Results> {
        let tails: SmallVec<[Value; 4]> = link.tails.iter().map(|&tail| bindings[tail]).collect();
        let heads: SmallVec<[Value; 2]> =
            link.heads.iter().map(|it| bindings[it.register]).collect();
        self.link(link.mode.class(), bindings[link.name], &tails, &heads)
    }

    /// Does what the stepper does when a primitive finds fault, and gives the handler.
    fn trap(&mut self, failed: Node, code: Node, culprits: &[Value]) -> Recorded<Node> {
        let Context { kernel, tower, .. } = self.context;
        let ptr = |name| kernel.find(tower.top(), Type::PTR, name).ok_or(Halt::Stepper);
        let value = link!("value");
        let handler = self.pinned(kernel.graph.link(ptr("trap")?, value).ok_or(Halt::Stepper)?)?;
        let culprits = culprits.iter().copied().chain(std::iter::repeat(UNDEF.into()));
        let described =
            CULPRIT_LINKS.into_iter().zip(culprits).map(|(name, it)| (COMPLAINT, name, it));
        let writes = [
            (COMPLAINT, link!("code"), code.into()),
            (ptr("trap")?, value, UNDEF.into()),
            (ptr("fault")?, value, code.into()),
            (ptr("next_rule")?, value, failed.into()),
        ];
        for (origin, name, destination) in described.chain(writes) {
            let place = self.place(origin.into(), name.into())?.ok_or(Halt::Stepper)?;
            self.store(place, destination)?;
        }
        Ok(handler)
    }

    /// The id of a value, which a constant gets now.
    fn id(&mut self, value: Value) -> Id {
        value.id.unwrap_or_else(|| self.exprs.intern(Expr::Const(value.now)))
    }

    /// The value of an expression of some operands. It is a constant if that much is known.
    fn derive<const N: usize>(
        &mut self,
        operands: [Value; N],
        expr: impl Fn([Id; N]) -> Expr,
    ) -> Value {
        let operands = operands.map(|operand| self.resolve(operand));
        let ids = operands.map(|operand| self.id(operand));
        self.computed(expr(ids), &ids, &operands)
    }

    fn computed(&mut self, expr: Expr, ids: &[Id], operands: &[Value]) -> Value {
        let operand =
            |id| ids.iter().zip(operands).find(|it| *it.0 == id).map_or(UNDEF, |it| it.1.now);
        let now = expr.compute(self.context.kernel, operand);
        let folds = expr.is_pure() || matches!(expr, Expr::Slot(..));
        if folds && operands.iter().all(|operand| operand.id.is_none()) {
            return now.into();
        }
        let id = self.exprs.intern(expr);
        self.facts.remember(self.exprs, id);
        self.resolve(Value { id: Some(id), now })
    }

    fn finish(mut self, end: End) -> Recording {
        self.finish_memory(&end);
        let mut recording = self.recording;
        if let End::Stepper = end {
            let guards = recording.residue.guards;
            (recording.residue, recording.known) =
                (Residue { guards, ..Residue::default() }, Vec::new());
        }
        Recording { end, route: self.walk.route, ..recording }
    }
}
