//! Turns the events of a run into the steps of a recording, each with a sentence about it.
//!
//! It does not move the machine, and knows no label of the interpreter.

use super::board;
use super::recording::{Call, Kind, Recording, Step, Turn, Work};
use super::tables::{self, Tables};
use super::watch::Watch;
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::link;
use crate::machine::Machine;
use crate::tools::inspect::events::{Event, Exit, Phase};
use crate::tools::inspect::rules::LinkView;
use crate::tools::inspect::{naming, state};
use crate::tools::pictures::{Part, Subject};

/// No more of the interpreter's rules are kept for one step. Compiling and loading take more.
const MOST_TURNS: usize = 150;

/// One run of one rule.
#[derive(Clone, Copy)]
struct Activation {
    rule: Node,
    entry: usize,
    last_step: Option<usize>,
}

pub struct Recorder {
    recording: Recording,
    tables: Tables,
    watch: Watch,
    current: Activation,
    /// The rules that wait, each with its call.
    waiting: Vec<(Activation, usize)>,
    /// What the interpreter has done since the last step.
    work: Work,
    /// The length of the output, which the caller keeps up to date.
    pub output: usize,
}

impl Recorder {
    /// Begins at a machine whose program is about to begin a rule.
    pub fn new(machine: &Machine) -> Recorder {
        let (kernel, rule) = (&machine.kernel, machine.rule(0));
        let subject = Subject::new(kernel, Part::Program, "");
        let mut tables = Tables::new(&subject);
        let mut recorder = Recorder {
            recording: Recording::default(),
            current: Activation { rule, entry: tables.rule(kernel, rule), last_step: None },
            tables,
            watch: Watch::new(&subject),
            waiting: Vec::new(),
            work: Work::default(),
            output: 0,
        };
        for (rule, _) in state::callers(machine, 0).into_iter().rev() {
            let caller = recorder.activate(kernel, rule);
            let name = naming::link_name(kernel, kernel.follow(rule, link!("spur")));
            recorder.suspend(kernel, caller, format!("{name}(…)"));
        }
        recorder
    }

    /// Takes in one rule of the interpreter, and what it has meant for the program.
    pub fn observe(&mut self, machine: &Machine, interpreter: &[Event], program: &[Event]) {
        let turn = self.turn(&machine.kernel, interpreter);
        self.work.0.extend(turn.filter(|_| self.work.1 < MOST_TURNS));
        self.work.1 += 1;
        let is_detail = |event: &Event| {
            matches!(event, Event::Bound { .. } | Event::Swung(_) | Event::Wrote { .. })
        };
        for events in program.chunk_by(|_, next| is_detail(next)) {
            self.happen(machine, &events[0], &events[1..]);
        }
        // Finding and compiling a rule belong to its beginning, and not to its first link.
        let steps = &mut self.recording.steps;
        if let Some(begin) = steps.last_mut().filter(|step| step.kind == Kind::Begin)
            && self.recording.works[begin.work].1 == 0
            && Phase::of_rule(&machine.kernel, self.current.rule).is_some()
        {
            begin.work = self.recording.works.insert_full(std::mem::take(&mut self.work)).0;
        }
    }

    /// Adds the last step of a run that has ended, with the message if there is one.
    pub fn end(&mut self, machine: &Machine, message: Option<String>) {
        let (kernel, rule) = (&machine.kernel, machine.rule(0));
        if rule != self.current.rule || self.recording.steps.is_empty() {
            self.current = self.activate(kernel, rule);
        }
        let Some(message) = message else {
            self.push(
                machine,
                Step { kind: Kind::Stop, ..Step::default() },
                "The run ends.".into(),
            );
            return;
        };
        let linkrep =
            state::current_link(machine, 0).filter(|_| Phase::of_rule(kernel, rule).is_some());
        let link = linkrep.and_then(|linkrep| self.tables.link_of(self.current.entry, linkrep));
        let step = Step { kind: Kind::Error, link, failed: true, ..Step::default() };
        self.push(machine, step, message.lines().next().unwrap_or_default().to_owned());
        self.recording.error = message;
    }

    pub fn finish(mut self, kernel: &Kernel) -> Recording {
        self.recording.board = board::lay_out(kernel, self.watch, &mut self.tables);
        self.tables.move_into(&mut self.recording);
        self.recording
    }

    fn turn(&mut self, kernel: &Kernel, events: &[Event]) -> Option<usize> {
        let Some(&Event::Began { rule }) = events.first().filter(|_| self.work.1 < MOST_TURNS)
        else {
            return None;
        };
        let entry = self.tables.rule(kernel, rule);
        let succeeded = matches!(events.last(), Some(Event::Left { exit: Exit::Success, .. }));
        let turn = Turn(entry, succeeded, self.bindings(kernel, 1, entry, events));
        Some(self.recording.turns.insert_full(turn).0)
    }

    fn bindings(
        &mut self,
        kernel: &Kernel,
        level: usize,
        rule: usize,
        events: &[Event],
    ) -> Vec<(usize, usize)> {
        let binding = |event: &Event| match *event {
            Event::Bound { noderep, node } => {
                Some((self.tables.box_of(rule, noderep)?, self.tables.node(kernel, level, node)))
            }
            _ => None,
        };
        events.iter().filter_map(binding).collect()
    }

    fn happen(&mut self, machine: &Machine, event: &Event, details: &[Event]) {
        let kernel = &machine.kernel;
        let plain = |kind| Step { kind, ..Step::default() };
        let (step, text) = match *event {
            Event::Began { rule } => (plain(Kind::Begin), self.begin(kernel, rule)),
            Event::Ran { linkrep, phase, held } => self.ran(kernel, linkrep, phase, held, details),
            Event::Called { name, ref arguments, .. } => {
                return self.call(machine, name, arguments);
            }
            Event::Returned { caller, name, ref results } => {
                self.resume(kernel, caller, name, results)
            }
            Event::Left { exit: Exit::Success, to } => (
                plain(Kind::Success),
                format!("The rule succeeds. Next is {}.", self.words(kernel, &[to])),
            ),
            Event::Left { exit: Exit::Fail, to } => (
                plain(Kind::Fail),
                format!("The rule fails. Next is {}.", self.words(kernel, &[to])),
            ),
            Event::Trapped { code, handler } => {
                let (code, handler) =
                    (naming::subname(kernel, code), self.words(kernel, &[handler]));
                (plain(Kind::Jump), format!("Error {code} is trapped. Next is {handler}."))
            }
            Event::Diverted { to } if tables::hook(kernel, to) == Some("help") => (
                plain(Kind::Jump),
                "This rule still waits for a call, so next is rule help.".into(),
            ),
            Event::Diverted { to } => {
                (plain(Kind::Jump), format!("Next is {}.", self.words(kernel, &[to])))
            }
            Event::Bound { .. } | Event::Swung(_) | Event::Wrote { .. } => return,
        };
        self.push(machine, step, text);
    }

    fn push(&mut self, machine: &Machine, step: Step, text: String) {
        let number = self.recording.steps.len();
        let work =
            if step.kind == Kind::Begin { Work::default() } else { std::mem::take(&mut self.work) };
        self.watch.look(&machine.kernel, number);
        self.recording.steps.push(Step {
            rule: self.current.entry,
            count: machine.count(0),
            after: self.current.last_step.replace(number),
            text: self.recording.texts.insert_full(text).0,
            call: self.waiting.last().map(|&(_, call)| call),
            output: self.output,
            work: self.recording.works.insert_full(work).0,
            ..step
        });
    }

    fn words(&mut self, kernel: &Kernel, nodes: &[Node]) -> String {
        nodes.iter().map(|&node| self.tables.words(kernel, node)).collect::<Vec<_>>().join(", ")
    }

    fn activate(&mut self, kernel: &Kernel, rule: Node) -> Activation {
        Activation { rule, entry: self.tables.rule(kernel, rule), last_step: None }
    }

    fn begin(&mut self, kernel: &Kernel, rule: Node) -> String {
        self.current = self.activate(kernel, rule);
        let hook = tables::hook(kernel, rule);
        if let (Some(hook), Some((_, place))) = (hook, self.waiting.last_mut()) {
            let mut call = self.recording.calls[*place].clone();
            call.hooks.retain(|earlier| earlier != hook);
            call.hooks.push(hook.to_owned());
            *place = self.recording.calls.insert_full(call).0;
        }
        match hook {
            Some("go") => "Every call passes through rule go.".into(),
            Some("ret") => "A function returns through rule ret.".into(),
            Some(_) => "It is for rule help to say what becomes of a rule that is in use.".into(),
            None => format!("The run comes to {}.", self.words(kernel, &[rule])),
        }
    }

    fn ran(
        &mut self,
        kernel: &Kernel,
        linkrep: Node,
        phase: Phase,
        held: bool,
        details: &[Event],
    ) -> (Step, String) {
        let entry = self.current.entry;
        let bound = self.bindings(kernel, 0, entry, details);
        let view = LinkView::of(kernel, linkrep);
        let [name, origin] = [Some(&view.name), view.tails.first()]
            .map(|noderep| kernel.follow(noderep.copied().unwrap_or(linkrep), link!("rep")));
        if self.tables.is_users(self.current.rule) {
            self.watch.touch(kernel, origin, name, self.recording.steps.len());
        }
        let sentences: Vec<String> = details.iter().map(|it| self.detail(kernel, it)).collect();
        let (kind, otherwise) = match phase {
            Phase::Frame => (Kind::Frame, "The data agrees with the frame."),
            Phase::Test if held => (Kind::Test, "The test passes."),
            Phase::Test => (Kind::Test, "The test fails."),
            Phase::Modify => (Kind::Modify, "The link has been carried out."),
        };
        let text = if sentences.is_empty() { otherwise.to_owned() } else { sentences.join(" ") };
        let link = self.tables.link_of(entry, linkrep);
        (Step { kind, link, failed: !held, bound, ..Step::default() }, text)
    }

    fn detail(&mut self, kernel: &Kernel, event: &Event) -> String {
        match *event {
            Event::Bound { noderep, node } => {
                let dummy = self.tables.caption(noderep).unwrap_or("a dummy".into());
                format!("Binds {dummy} to {}.", self.words(kernel, &[node]))
            }
            Event::Swung(swing) => {
                let nodes = [swing.origin, swing.old, swing.new];
                let [origin, old, new] = nodes.map(|node| self.words(kernel, &[node]));
                let name = naming::link_name(kernel, swing.name);
                format!("Swings link {name} of {origin} from {old} to {new}.")
            }
            Event::Wrote { character } => format!("Writes {}.", self.words(kernel, &[character])),
            _ => String::new(),
        }
    }

    fn call(&mut self, machine: &Machine, name: Node, arguments: &[Node]) {
        let kernel = &machine.kernel;
        let text =
            format!("{}({})", naming::link_name(kernel, name), self.words(kernel, arguments));
        let step = Step { kind: Kind::Call, link: self.calling_link(kernel), ..Step::default() };
        let caller = Activation { last_step: Some(self.recording.steps.len()), ..self.current };
        self.suspend(kernel, caller, text.clone());
        self.push(machine, step, format!("Calls {text}, and waits."));
    }

    fn calling_link(&self, kernel: &Kernel) -> Option<usize> {
        self.tables.link_of(self.current.entry, kernel.follow(self.current.rule, link!("savel")))
    }

    fn suspend(&mut self, kernel: &Kernel, caller: Activation, text: String) {
        let outer = self.waiting.last().map(|&(_, call)| call);
        let name = self.tables.labels.name(kernel, caller.rule);
        let call = Call { outer, text, caller: name, hooks: Vec::new() };
        self.waiting.push((caller, self.recording.calls.insert_full(call).0));
    }

    /// A program may return past several calls at once, or to one from before the recording began.
    fn resume(
        &mut self,
        kernel: &Kernel,
        caller: Node,
        name: Node,
        results: &[Node],
    ) -> (Step, String) {
        let depth = self.waiting.iter().rposition(|(waiting, _)| waiting.rule == caller);
        let waited = depth.and_then(|depth| self.waiting.drain(depth..).next());
        self.current = waited.map_or_else(|| self.activate(kernel, caller), |(waited, _)| waited);
        let results = self.words(kernel, results);
        let text = format!("{} returns {results}", naming::link_name(kernel, name));
        let step = Step { kind: Kind::Return, link: self.calling_link(kernel), ..Step::default() };
        (step, format!("The call of {}.", text.trim_end()))
    }
}
