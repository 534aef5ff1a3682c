//! Records a stretch of a run, and writes it as one page that needs nothing else.
//!
//! All the geometry is worked out here. The page's script only shows the state at one step.

mod board;
mod grid;
mod recorder;
mod recording;
mod tables;
mod watch;
mod wires;

use super::markup::escaped;
use super::svg::Drawing;
use super::theme;
use crate::machine::{Budget, Host, Limit, Machine, Outcome};
use crate::tools::diagnostics;
use crate::tools::diagnostics::words::counted;
use crate::tools::inspect::stepping::{Follower, Grain};
use recorder::Recorder;
use recording::Recording;

const BODY: &str = include_str!("../web/view.html");
const STYLE: &str = include_str!("../web/view.css");
const SCRIPT: [&str; 6] = [
    include_str!("../web/timeline.js"),
    include_str!("../web/source.js"),
    include_str!("../web/rule.js"),
    include_str!("../web/board.js"),
    include_str!("../web/inside.js"),
    include_str!("../web/main.js"),
];

/// No more is kept of what was written before the window.
const EARLIER_OUTPUT: usize = 4000;

/// The rules of the program that are recorded.
#[derive(Clone, Copy, Debug)]
pub struct Window {
    pub skip: u64,
    pub rules: u64,
}

pub struct Recorded {
    /// There is none if the run ended before the window.
    pub page: Option<String>,
    /// Which part of the run the page has, in words.
    pub window: String,
    /// `Paused` if the window ended before the run did.
    pub outcome: Outcome,
}

/// Runs a loaded program to the end of the window.
pub fn record(
    machine: &mut Machine,
    title: &str,
    window: Window,
    host: &mut dyn Host,
    budget: &Budget,
) -> Recorded {
    let mut host = Tee { host, output: String::new(), length: 0 };
    match skip(machine, window.skip, &mut host, budget) {
        Outcome::Paused => host.forget_earlier(),
        outcome => return Recorded { page: None, window: String::new(), outcome },
    }
    let (first, mut recorder) = (machine.count(0) + 1, Recorder::new(machine));
    let outcome = follow(machine, &mut recorder, window.rules, &mut host, budget);
    let message = match &outcome {
        Outcome::Paused | Outcome::Stopped => None,
        Outcome::Failed(report) => Some(diagnostics::of_report(machine, report).to_string()),
        Outcome::Limit(limit) => Some(diagnostics::of_limit(machine, *limit, budget).to_string()),
        Outcome::Host(error) => Some(format!("error: {error}")),
    };
    let goes_on = matches!(outcome, Outcome::Paused);
    if !goes_on {
        recorder.end(machine, message);
    }
    let window = match (first, machine.count(0), goes_on) {
        (1, last, false) => format!("the whole run, {}", counted(last as usize, "rule")),
        (_, last, false) => format!("rules {first} to {last}, the end of the run"),
        (_, last, true) => format!("rules {first} to {last} of a longer run"),
    };
    let recording = recorder.finish(&machine.kernel);
    let recording = Recording { window: window.clone(), output: host.output, ..recording };
    Recorded { page: Some(page(title, &recording)), window, outcome }
}

/// Runs at full speed until `count` rules have been begun.
fn skip(machine: &mut Machine, count: u64, host: &mut dyn Host, budget: &Budget) -> Outcome {
    if budget.steps.is_some_and(|most| most < count) {
        return machine.run(host, budget);
    }
    match machine.run(host, &Budget { steps: Some(count), ..budget.clone() }) {
        Outcome::Limit(Limit::Steps) => Outcome::Paused,
        outcome => outcome,
    }
}

/// Steps the interpreter rule by rule, and so sees both its work and the program's.
fn follow(
    machine: &mut Machine,
    recorder: &mut Recorder,
    rules: u64,
    host: &mut Tee,
    budget: &Budget,
) -> Outcome {
    let last = machine.count(0).saturating_add(rules);
    let (mut program, mut interpreter) = (Follower::new(machine, 0), Follower::new(machine, 1));
    while machine.beginning() > 0 || machine.count(0) < last {
        let (step, mut events) = (interpreter.step(machine, Grain::Rule, host, budget), Vec::new());
        recorder.output = host.length;
        if !step.events.is_empty() {
            program.observe(machine, &mut events);
            recorder.observe(machine, &step.events, &events);
        }
        if !matches!(step.outcome, Outcome::Paused) {
            return step.outcome;
        }
    }
    Outcome::Paused
}

fn page(title: &str, recording: &Recording) -> String {
    // With no `<` in it, nothing in the data can end its element or open a comment.
    let data = serde_json::to_string(recording).unwrap_or_default().replace('<', "\\u003c");
    let legend = Drawing::legend(&recording.legend, f64::MAX).inline("Legend");
    let body = format!(
        "{}<script id=\"recording\" type=\"application/json\">{data}</script>\n\
         <script type=\"module\">\n{}</script>\n",
        BODY.replace("{legend}", &legend).replace("{title}", &escaped(title)),
        SCRIPT.join("\n")
    );
    theme::page(title, STYLE, &body)
}

/// A host that keeps a copy of the output.
struct Tee<'h> {
    host: &'h mut dyn Host,
    output: String,
    /// In UTF-16 units.
    length: usize,
}

impl Tee<'_> {
    fn forget_earlier(&mut self) {
        let cut = self.output.ceil_char_boundary(self.output.len().saturating_sub(EARLIER_OUTPUT));
        if cut > 0 {
            self.output.replace_range(..cut, "…");
            self.length = self.output.encode_utf16().count();
        }
    }
}

impl Host for Tee<'_> {
    fn read(&mut self) -> std::io::Result<Option<String>> {
        self.host.read()
    }

    fn write(&mut self, text: &str) -> std::io::Result<()> {
        self.output.push_str(text);
        self.length += text.encode_utf16().count();
        self.host.write(text)
    }

    fn write_error(&mut self, text: &str) -> std::io::Result<()> {
        self.output.push_str(text);
        self.length += text.encode_utf16().count();
        self.host.write_error(text)
    }
}
