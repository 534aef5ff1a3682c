//! Watches one run, a rule of the interpreter at a time, for breaches of the properties.
//!
//! It sees only what the language shows to a program: the registers, the rules' states, and the
//! links that are written. So it knows no label, and fits any definition.
//!
//! Progress and the compiler's property are asked of every program. The others cannot hold of one
//! that *meddles*: that edits rules, pipes or the registers of calls, loads more rules as it runs, or
//! enters a rule that is waiting. They are asked up to the moment that it does.

use rustc_hash::FxHashMap;

use super::calls::{self, Pipes, is_waiting};
use super::compiler;
use super::own::Own;
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{COMPLAINT, UNDEF, builtin, flag, link};
use crate::machine::{Budget, Machine, Outcome, Scripted};
use crate::tools::diagnostics::OF_THE_DEFINITION;
use crate::tools::inspect::naming;
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::verify::bookkeeping::{self, is_called};
use crate::tools::verify::{observe, trial};

/// A run is watched for this many of its own rules, and this many of the interpreter's.
const MOST_STEPS: u64 = 60;
const MOST_RULES: u64 = 50_000;
const MOST_RULES_TO_LOAD: u64 = 1 << 20;

#[derive(Clone, Copy)]
pub enum Property {
    Progress,
    Compiler,
    Failure,
    Calls,
    Own,
}

/// What was seen of each property.
#[derive(Default)]
pub struct Record {
    /// How often it was put to the test.
    pub occasions: [usize; 5],
    /// The first breach, in words.
    pub violations: [Option<String>; 5],
}

#[derive(Default)]
struct Monitor {
    record: Record,
    has_meddled: bool,
    pipes: Pipes,
    /// For each rule that has begun, the first thing that it has changed.
    changes: FxHashMap<Node, String>,
}

/// Where the program was when a rule of the interpreter began.
struct Moment {
    rule: Node,
    link: LinkView,
    /// The nodes at which the link begins, if it is one that writes.
    targets: Vec<Node>,
}

impl Record {
    fn note(&mut self, property: Property, verdict: Result<(), String>) {
        let violation = &mut self.violations[property as usize];
        *violation = violation.take().or(verdict.err());
    }

    fn count(&mut self, property: Property) {
        self.occasions[property as usize] += 1;
    }
}

pub fn watch(mut machine: Machine, input: &str, own: Option<&Own>) -> Record {
    let (mut monitor, mut host) = (Monitor::default(), Scripted::new(input));
    let mut outcome =
        trial::bounded(&mut machine, MOST_RULES_TO_LOAD, |it, by| it.load(&mut host, by));
    // The load is not watched, but the rule that asked for it has been compiled like any other.
    let start = machine.tower.start(0);
    if machine.kernel.follow(start, link!("state")) != flag!("clear") {
        monitor.record.note(Property::Compiler, compiler::check(&machine.kernel, start));
    }
    let budget = Budget { steps: Some(MOST_STEPS), ..Budget::default() };
    let (end, loaded) = (machine.stepper.count + MOST_RULES, machine.kernel.tape().position());
    let registers =
        ["r", "l"].map(|name| machine.kernel.find(0, Type::CIRCLE, name).unwrap_or(UNDEF));
    let mut moment = Moment::of(&machine.kernel, UNDEF, UNDEF);
    let mut begun = machine.rule(0);
    machine.kernel.graph.journal = Some(Vec::new());
    while matches!(outcome, Outcome::Paused) && machine.stepper.count < end {
        let [rule, linkrep] = registers.map(|at| machine.kernel.follow(at, link!("value")));
        if (rule, linkrep) != (moment.rule, moment.link.linkrep) {
            moment = Moment::of(&machine.kernel, rule, linkrep);
        }
        let (written, defined) = (host.output.len(), machine.kernel.levels[0].definitions.version);
        outcome = machine.step(1, &mut host, &budget);
        let journal = machine.kernel.graph.journal.replace(Vec::new()).unwrap_or_default();
        let kernel = &machine.kernel;
        if host.output.len() != written || kernel.levels[0].definitions.version != defined {
            monitor.changes.entry(rule).or_insert("the output or a definition".into());
        }
        for write in
            journal.into_iter().filter(|write| bookkeeping::is_the_programs(write.0.origin))
        {
            monitor.see_write(kernel, &moment, write);
        }
        let is_between_rules = match outcome {
            Outcome::Paused => machine.beginning() == 0,
            _ => matches!(outcome, Outcome::Stopped),
        };
        if is_between_rules {
            monitor.has_meddled |= kernel.tape().position() != loaded;
            monitor.between_rules(&machine, std::mem::replace(&mut begun, machine.rule(0)), own);
        }
    }
    monitor.record.count(Property::Progress);
    if let Outcome::Failed(report) = &outcome
        && (report.level > 0 || is_own_fault(&machine.kernel, report.fault.code))
    {
        let reason = format!("the run ends in {}", observe::failure(&machine, report).headline());
        monitor.record.violations[Property::Progress as usize] = Some(reason);
    }
    // These are the errors of a return that finds no call, or the wrong number of results.
    if let Outcome::Failed(report) = &outcome
        && is_called(&machine.kernel, report.fault.code, &["int5", "int8", "int33"])
        && !monitor.has_meddled
    {
        let reason = format!("the run ends in {}", observe::failure(&machine, report).headline());
        monitor.record.note(Property::Calls, Err(reason));
    }
    monitor.record
}

impl Moment {
    fn of(kernel: &Kernel, rule: Node, linkrep: Node) -> Moment {
        let link = LinkView::of(kernel, linkrep);
        let tails = link.tails.iter().filter(|_| link.mode == flag!("modify"));
        let targets = tails.map(|&tail| kernel.follow(tail, link!("rep"))).collect();
        Moment { rule, link, targets }
    }

    /// Whether the link calls one of the two built-ins that change the graph as they read.
    fn reads_with_effect(&self, kernel: &Kernel) -> bool {
        let name = kernel.follow(self.link.name, link!("rep"));
        let definitions = kernel.levels[0].definitions.of(Class::Read, name);
        definitions.iter().any(|it| [builtin!("name"), builtin!("load")].contains(&it.body))
    }

    /// Whether the link is a test of its rule's first stage. A check of a node's type is written
    /// first, but may have to wait for a later stage.
    fn is_first_test(&self, kernel: &Kernel) -> bool {
        let links = rules::links(kernel, self.rule);
        let first_stage = links.split(|link| link.mode == flag!("stage")).next().unwrap_or(&[]);
        let may_wait = first_stage.len() < links.len()
            && rules::fixed(kernel, self.link.name) == Some(link!("type"));
        [flag!("test"), flag!("negated")].contains(&self.link.mode)
            && first_stage.contains(&self.link)
            && !may_wait
    }
}

impl Monitor {
    fn see_write(
        &mut self,
        kernel: &Kernel,
        moment: &Moment,
        (link, old, new): (Link, Node, Node),
    ) {
        let (origin, name) = (link.origin, bookkeeping::name_of(kernel, link));
        let is_asked_for = moment.targets.contains(&origin);
        if is_asked_for {
            self.has_meddled |= is_meddling(kernel, origin, name, [old, new]);
        } else if (origin, name) == (moment.rule, link!("state")) {
            self.see_state(kernel, moment, old, new);
        }
        // Recovery from an error sets these two.
        let is_the_definitions = bookkeeping::includes(kernel, origin, name)
            || origin.type_of() == Type::PTR && is_called(kernel, origin, &["trap", "fault"]);
        if old != new && !is_the_definitions && !moment.reads_with_effect(kernel) {
            self.changes.entry(moment.rule).or_insert_with(|| {
                format!(
                    "`{}/{}`",
                    naming::full_name(kernel, origin),
                    naming::link_name(kernel, name)
                )
            });
        }
    }

    /// The interpreter has changed the state of the current rule.
    fn see_state(&mut self, kernel: &Kernel, moment: &Moment, old: Node, new: Node) {
        if old == flag!("clear") && is_waiting(kernel, moment.rule) {
            self.record.count(Property::Compiler);
            self.record.note(Property::Compiler, compiler::check(kernel, moment.rule));
        } else if new == flag!("compiled") && old != flag!("clear") {
            let change = self.changes.remove(&moment.rule);
            if !self.has_meddled && moment.is_first_test(kernel) {
                let reason = change.map(|what| format!("a rule fails after it has changed {what}"));
                self.record.count(Property::Failure);
                self.record.note(Property::Failure, reason.map_or(Ok(()), Err));
            }
        }
    }

    /// `last` began the step that has just ended.
    fn between_rules(&mut self, machine: &Machine, last: Node, own: Option<&Own>) {
        let (kernel, next) = (&machine.kernel, machine.rule(0));
        let code = kernel.follow(COMPLAINT, link!("code"));
        if is_own_fault(kernel, code) {
            let reason =
                format!("the program's trap is given `{}`", naming::full_name(kernel, code));
            self.record.note(Property::Progress, Err(reason));
        }
        if !self.has_meddled {
            if kernel.find(0, Type::RULE, "go") == Some(next) {
                self.record.count(Property::Calls);
            }
            self.record.note(Property::Calls, calls::check(machine, &mut self.pipes));
            if let Some(verdict) = own.and_then(|own| own.ask(machine, last)) {
                self.record.count(Property::Own);
                self.record.note(Property::Own, verdict);
            }
        }
        self.has_meddled |= is_waiting(kernel, next);
        self.changes.remove(&next);
    }
}

/// Setting an exit, giving a result and failing a test are the ways that the language provides.
fn is_meddling(kernel: &Kernel, origin: Node, name: Node, swing: [Node; 2]) -> bool {
    match origin.type_of() {
        Type::RULE => {
            let is_exit = [link!("success"), link!("fail")].contains(&name);
            !is_exit && swing != [flag!("deciding"), flag!("refuted")]
        }
        Type::LINKREP | Type::DIAMOND | Type::NODEREP => true,
        Type::PIPE => name != link!("value"),
        Type::CIRCLE => is_called(kernel, origin, &["r", "l"]),
        Type::PTR => is_called(kernel, origin, &["ret"]),
        _ => false,
    }
}

fn is_own_fault(kernel: &Kernel, code: Node) -> bool {
    is_called(kernel, code, OF_THE_DEFINITION)
}
