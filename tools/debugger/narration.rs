//! Puts a level's events into words, for the trace and for the debugger's steps.

use rustc_hash::FxHashMap;

use super::Viewpoint;
use crate::kernel::node::Node;
use crate::tools::inspect::events::{Event, Swing};
use crate::tools::inspect::naming::{full_name, link_name, subname};

/// Calls deeper than this are indented no further.
const DEEPEST_INDENT: usize = 16;

#[derive(Default)]
pub struct Narrator {
    /// How many calls have been seen that have not returned.
    depth: usize,
    /// Bindings wait here, so that those of a frame share a line.
    bindings: Vec<String>,
    /// The place of each rule, which takes a pass over its file to find.
    places: FxHashMap<Node, String>,
    lines: Vec<String>,
}

impl Narrator {
    pub fn observe(&mut self, view: &Viewpoint, event: &Event) {
        let kernel = view.kernel();
        let name = |node: &Node| full_name(kernel, *node);
        let list = |nodes: &[Node]| nodes.iter().map(name).collect::<Vec<_>>().join(", ");
        match event {
            Event::Began { rule } => {
                let place = self.places.entry(*rule).or_insert_with(|| view.located(*rule));
                let count = view.machine.count(view.level);
                let header = format!("step {count}, {}{place}", view.rule_name(*rule));
                self.line(0, &header);
            }
            Event::Bound { noderep, node } => self.bindings.push(view.binding(*noderep, *node)),
            Event::Ran { held: true, .. } => {}
            Event::Ran { linkrep, .. } => {
                self.line(1, &format!("`{}` does not hold", view.link_text(*linkrep)));
            }
            Event::Swung(Swing { origin, name: link, old, new }) => {
                let link = format!("{}/{}", name(origin), link_name(kernel, *link));
                self.line(1, &format!("{link}: {} -> {}", name(old), name(new)));
            }
            Event::Wrote { character } => self.line(1, &format!("writes {}", name(character))),
            Event::Called { name, function, arguments } => {
                let call = format!("{} ({})", link_name(kernel, *name), list(arguments));
                self.line(1, &format!("calls {call} -> {}", view.rule_name(*function)));
                self.depth += 1;
            }
            Event::Returned { caller, name, results } => {
                self.depth = self.depth.saturating_sub(1);
                let call = format!("{} gives ({})", link_name(kernel, *name), list(results));
                self.line(0, &format!("back in {}: {call}", view.rule_name(*caller)));
            }
            Event::Left { exit, to } => {
                self.line(1, &format!("{} -> {}", exit.word(), view.rule_name(*to)));
            }
            Event::Trapped { code, handler } => {
                let code = subname(kernel, *code);
                self.line(1, &format!("error {code} -> {}", view.rule_name(*handler)));
            }
            Event::Diverted { to } => self.line(1, &format!("no exit -> {}", view.rule_name(*to))),
        }
        if self.bindings.len() >= 64 {
            self.pause();
        }
    }

    /// Tells of the bindings that wait.
    pub fn pause(&mut self) {
        if !self.bindings.is_empty() {
            let bindings = std::mem::take(&mut self.bindings).join(", ");
            self.line(1, &bindings);
        }
    }

    /// The lines that are ready, each after `margin` and with its line end.
    pub fn take(&mut self, margin: &str) -> String {
        self.lines.drain(..).flat_map(|line| [margin.to_owned(), line]).collect()
    }

    fn line(&mut self, indent: usize, text: &str) {
        self.pause();
        let width = 4 * (self.depth.min(DEEPEST_INDENT) + indent);
        self.lines.push(format!("{:width$}{text}\n", ""));
    }
}
