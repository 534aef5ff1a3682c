//! Steps one level of a machine by rule, phase or link, and tells what happened.
//!
//! An interpreted level is followed by stepping the level above it and reading what the language
//! promises to keep up to date: `circle r`, `circle l`, `ptr ret`, `ptr trap` and the rule's
//! `state`. So this knows no label of the interpreter. The top level's rules are indivisible: any
//! step there is a whole rule.

use super::events::{Event, Exit, Phase, Swing};
use super::rules::LinkView;
use super::state;
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, builtin, flag, link};
use crate::machine::{Budget, Host, Machine, Outcome};

/// How many rules of the level above run between two looks at the budget.
const RULES_PER_BUDGET_CHECK: u32 = 512;

/// A step is cut short after this many events, which only a circular list of links can cause.
const MOST_EVENTS: usize = 1 << 20;

/// How far a step goes. Every step ends where a rule begins, if not before.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Grain {
    Link,
    Phase,
    Rule,
}

pub struct Step {
    pub events: Vec<Event>,
    /// `Paused`, unless the run ended first.
    pub outcome: Outcome,
}

/// Where a level stands between two steps.
#[derive(Clone, Debug, PartialEq)]
pub struct Position {
    pub rule: Node,
    /// The `linkrep` that runs next or is running, and its phase. None before the rule begins.
    pub link: Option<(Node, Phase)>,
    /// The dummies that have been bound so far: each `noderep`, and the node that it stands for.
    pub bindings: Vec<(Node, Node)>,
}

impl Position {
    pub fn of(machine: &Machine, level: usize) -> Position {
        let (kernel, rule) = (&machine.kernel, machine.rule(level));
        let begun = machine.beginning() > level && Phase::of_rule(kernel, rule).is_some();
        if !begun {
            return Position { rule, link: None, bindings: Vec::new() };
        }
        let linkrep = state::current_link(machine, level);
        let link = linkrep.and_then(|at| Some((at, Phase::of_link(kernel, rule, at)?)));
        Position { rule, link, bindings: bindings_before(kernel, rule, linkrep) }
    }
}

/// The bindings made by the links of a compiled rule that run before `linkrep`, or by all.
pub fn bindings_before(kernel: &Kernel, rule: Node, linkrep: Option<Node>) -> Vec<(Node, Node)> {
    let lists = [link!("frame"), link!("test"), link!("modify")].into_iter();
    let order =
        lists.flat_map(|list| kernel.list(kernel.follow(rule, list), link!("next1"), LINKREP_END));
    let done = order.take_while(|&earlier| Some(earlier) != linkrep);
    done.flat_map(|earlier| bindings_by(kernel, earlier)).collect()
}

/// The heads that get their binding from a link: those whose `sets` leads back to it.
fn bindings_by(kernel: &Kernel, linkrep: Node) -> impl Iterator<Item = (Node, Node)> + '_ {
    let diamonds = kernel.list(kernel.follow(linkrep, link!("dest")), link!("next"), DIAMOND_END);
    diamonds.filter_map(move |diamond| {
        let head = kernel.follow(diamond, link!("value"));
        let binds = kernel.follow(head, link!("sets")) == diamond;
        binds.then(|| (head, kernel.follow(head, link!("rep"))))
    })
}

/// A link that has begun.
#[derive(Clone)]
struct Running {
    linkrep: Node,
    phase: Phase,
    /// What it will have done when it ends.
    effect: Option<Event>,
}

#[derive(Clone, Copy, PartialEq)]
enum Progress {
    /// The rule is about to begin.
    Before,
    Within,
    /// The rule was entered while it waits for a call, so its `state` is not about this entry.
    Reentered,
    /// The last rule has been left, and the next has yet to be looked at.
    Between,
    /// A call has returned to a rule of the interpreter's that kept it in the caller's place.
    StandingIn,
}

/// Follows one level. Make a new one whenever the machine has moved or changed without it.
#[derive(Clone)]
pub struct Follower {
    level: usize,
    /// The level's `circle r`, `circle l` and `ptr trap`.
    registers: [Node; 3],
    rule: Node,
    handler: Node,
    progress: Progress,
    link: Option<Running>,
    /// The phase of the link that ended last in this rule.
    last_phase: Option<Phase>,
    ticks: u32,
}

impl Follower {
    pub fn new(machine: &Machine, level: usize) -> Follower {
        let kernel = &machine.kernel;
        let registers = [(Type::CIRCLE, "r"), (Type::CIRCLE, "l"), (Type::PTR, "trap")]
            .map(|(of, name)| kernel.find(level, of, name).unwrap_or(UNDEF));
        let Position { rule, link, .. } = Position::of(machine, level);
        Follower {
            level,
            registers,
            rule,
            handler: kernel.follow(registers[2], link!("value")),
            progress: if machine.beginning() > level { Progress::Within } else { Progress::Before },
            link: link.map(|(linkrep, phase)| Running::new(kernel, level, linkrep, phase)),
            last_phase: None,
            ticks: 0,
        }
    }

    /// Runs one link, the rest of a phase, or up to the beginning of the next rule. A step into
    /// which a return falls goes on in the caller.
    pub fn step(
        &mut self,
        machine: &mut Machine,
        grain: Grain,
        host: &mut dyn Host,
        budget: &Budget,
    ) -> Step {
        let mut events = Vec::new();
        let outcome = loop {
            self.ticks = self.ticks.wrapping_add(1);
            if self.ticks.is_multiple_of(RULES_PER_BUDGET_CHECK)
                && let Some(limit) = budget.exceeded(&machine.kernel)
            {
                break Outcome::Limit(limit);
            }
            if self.level == machine.tower.top() {
                break self.run_plain_rule(machine, host, budget, &mut events);
            }
            let time = machine.stepper.count;
            let outcome = machine.step(self.level + 1, host, budget);
            let moved = machine.stepper.count != time;
            let boundary = moved.then(|| self.observe(machine, &mut events)).flatten();
            if !matches!(outcome, Outcome::Paused)
                || boundary >= Some(grain)
                || events.len() > MOST_EVENTS
            {
                break outcome;
            }
        };
        Step { events, outcome }
    }

    /// Takes in one rule of the level above, for those who step that level themselves. Gives the
    /// largest kind of step that ends here.
    pub fn observe(&mut self, machine: &Machine, events: &mut Vec<Event>) -> Option<Grain> {
        let kernel = &machine.kernel;
        let [rule, linkrep, handler] = self.registers.map(|at| kernel.follow(at, link!("value")));
        if self.progress == Progress::Before {
            events.push(Event::Began { rule: self.rule });
            let waits = Phase::of_rule(kernel, self.rule).is_some();
            self.progress = if waits { Progress::Reentered } else { Progress::Within };
        }
        let beginning = machine.beginning() <= self.level;
        let mut boundary = None;
        if rule != self.rule || (beginning && self.progress != Progress::Between) {
            self.change_rule(kernel, [rule, linkrep, handler], events);
        } else if self.progress == Progress::Within && Phase::of_rule(kernel, rule).is_some() {
            boundary = self.change_link(kernel, linkrep, events);
        }
        (self.rule, self.handler) = (rule, handler);
        if beginning {
            self.progress = Progress::Before;
            return Some(Grain::Rule);
        }
        boundary
    }

    fn change_link(&mut self, kernel: &Kernel, to: Node, events: &mut Vec<Event>) -> Option<Grain> {
        if self.link.as_ref().is_some_and(|running| running.linkrep == to) {
            return None;
        }
        if let Some(Running { linkrep, phase, effect }) = self.link.take() {
            events.push(Event::Ran { linkrep, phase, held: true });
            let bindings = bindings_by(kernel, linkrep);
            events.extend(bindings.map(|(noderep, node)| Event::Bound { noderep, node }));
            events.extend(effect);
            self.last_phase = Some(phase);
        }
        let phase = Phase::of_link(kernel, self.rule, to).filter(|_| to != LINKREP_END)?;
        self.link = Some(Running::new(kernel, self.level, to, phase));
        self.last_phase.map(|last| if last == phase { Grain::Link } else { Grain::Phase })
    }

    /// Works out why the level is now at another rule, or at the same one anew.
    fn change_rule(&mut self, kernel: &Kernel, now: [Node; 3], events: &mut Vec<Event>) {
        let [to, linkrep, handler] = now;
        let (from, running) = (self.rule, self.link.take());
        let was = std::mem::replace(&mut self.progress, Progress::Between);
        let pointer = |name| kernel.register(self.level, Type::PTR, name);
        let stop = kernel.find(self.level, Type::RULE, "stop");
        let leads_here = |exit| was == Progress::Within && to == kernel.follow(from, exit);
        self.last_phase = None;
        if to == self.handler && handler == UNDEF && pointer("next_rule") == from {
            events.push(Event::Trapped { code: pointer("fault"), handler: to });
        } else if to.level() > self.level && Some(from) == stop {
            self.progress = Progress::StandingIn;
        } else if (Some(from) == stop || was == Progress::StandingIn)
            && let Some(phase) = Phase::of_link(kernel, to, linkrep)
        {
            events.push(returned(kernel, to, if Some(from) == stop { to } else { from }));
            self.link = Some(Running { linkrep, phase, effect: None });
            self.progress = Progress::Within;
        } else if let Some(running) = &running
            && Phase::of_rule(kernel, from).is_some()
            && kernel.follow(pointer("ret"), link!("savel")) == running.linkrep
        {
            // A write to a link that has a `require_rule` is made first, and the rule called after.
            events.extend(running.effect.clone().filter(|effect| is_done(kernel, effect)));
            events.push(called(kernel, pointer("ret"), pointer("next_rule")));
        } else if linkrep == LINKREP_END && leads_here(link!("success")) {
            events.push(Event::Left { exit: Exit::Success, to });
        } else if running.is_none_or(|running| running.phase == Phase::Test)
            && leads_here(link!("fail"))
        {
            events.push(Event::Ran { linkrep, phase: Phase::Test, held: false });
            events.push(Event::Left { exit: Exit::Fail, to });
        } else if was != Progress::Between || Some(to) != stop {
            events.push(Event::Diverted { to });
        }
    }

    fn run_plain_rule(
        &mut self,
        machine: &mut Machine,
        host: &mut dyn Host,
        budget: &Budget,
        events: &mut Vec<Event>,
    ) -> Outcome {
        let (rule, time) = (machine.stepper.rule, machine.stepper.count);
        machine.kernel.graph.journal = Some(Vec::new());
        machine.stepper.succeeded = None;
        let outcome = machine.step(self.level, host, budget);
        let journal = machine.kernel.graph.journal.take().unwrap_or_default();
        let (kernel, to) = (&machine.kernel, machine.stepper.rule);
        if machine.stepper.count == time {
            return outcome;
        }
        events.push(Event::Began { rule });
        let Some(succeeded) = machine.stepper.succeeded else {
            let code = kernel.register(self.level, Type::PTR, "fault");
            let trapped = matches!(outcome, Outcome::Paused);
            events.extend(trapped.then_some(Event::Trapped { code, handler: to }));
            return outcome;
        };
        if let Some(code) = machine.stepper.code(rule) {
            let nodes = code.rule.nodes.iter().zip(&code.bindings);
            let dummies = nodes.filter(|(plain, _)| plain.fixed.is_none());
            events.extend(
                dummies.map(|(plain, &node)| Event::Bound { noderep: plain.noderep, node }),
            );
        }
        events.extend(journal.into_iter().map(|(link, old, new)| {
            let name = kernel.graph.link_names(link.origin.type_of())[link.slot as usize];
            Event::Swung(Swing { origin: link.origin, name, old, new })
        }));
        events.push(Event::Left { exit: if succeeded { Exit::Success } else { Exit::Fail }, to });
        outcome
    }
}

/// Whether the call that a rule keeps gives results, as opposed to taking its heads as arguments.
fn gives_results(kernel: &Kernel, record: Node) -> bool {
    [flag!("frame"), flag!("test")].contains(&kernel.follow(record, link!("state")))
}

fn called(kernel: &Kernel, record: Node, function: Node) -> Event {
    let mut arguments = piped(kernel, record, link!("tails"));
    if !gives_results(kernel, record) {
        arguments.extend(piped(kernel, record, link!("heads")));
    }
    Event::Called { name: kernel.follow(record, link!("spur")), function, arguments }
}

fn returned(kernel: &Kernel, caller: Node, record: Node) -> Event {
    let results = gives_results(kernel, record).then(|| piped(kernel, record, link!("heads")));
    let name = kernel.follow(record, link!("spur"));
    Event::Returned { caller, name, results: results.unwrap_or_default() }
}

fn is_done(kernel: &Kernel, effect: &Event) -> bool {
    matches!(effect, Event::Swung(swing) if kernel.follow(swing.origin, swing.name) == swing.new)
}

/// The values in the pipes that hang from a link of a rule.
pub fn piped(kernel: &Kernel, rule: Node, side: Node) -> Vec<Node> {
    let end = kernel.find(0, Type::PIPE, "end").unwrap_or(UNDEF);
    let pipes = kernel.list(kernel.follow(rule, side), link!("next"), end);
    pipes.map(|pipe| kernel.follow(pipe, link!("value"))).collect()
}

impl Running {
    fn new(kernel: &Kernel, level: usize, linkrep: Node, phase: Phase) -> Running {
        let effect = (phase == Phase::Modify).then(|| effect(kernel, level, linkrep)).flatten();
        Running { linkrep, phase, effect }
    }
}

/// What a modify link is about to do, if its definition is a built-in that swings or writes.
fn effect(kernel: &Kernel, level: usize, linkrep: Node) -> Option<Event> {
    let view = LinkView::of(kernel, linkrep);
    let bound = |&noderep: &Node| kernel.follow(noderep, link!("rep"));
    let tails: Vec<Node> = view.tails.iter().map(bound).collect();
    let types: Vec<Node> = tails.iter().map(|tail| tail.type_of().node()).collect();
    let (name, new) = (bound(&view.name), bound(view.heads.first()?));
    let definition = kernel.levels[level].definitions.find(Class::Write, name, &types);
    let (origin, name) = match tails[..] {
        [origin] if definition == builtin!("link") => (origin, name),
        [origin, name] if definition == builtin!("link'") => (origin, name),
        _ => return (definition == builtin!("char")).then_some(Event::Wrote { character: new }),
    };
    Some(Event::Swung(Swing { origin, name, old: kernel.graph.read(origin, name)?, new }))
}
