//! A recorded run, in the form in which the page's script reads it. `web/recording.d.ts` declares
//! the same types for the script.
//!
//! Things that recur are kept once, in tables, and referred to by their places there.

use indexmap::IndexSet;
use serde::Serialize;

use crate::tools::pictures::diagram::Line;

/// A stretch of a file, in the UTF-16 units by which a script counts.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Span {
    pub file: usize,
    pub from: usize,
    pub to: usize,
}

#[derive(Debug, Serialize)]
pub struct File {
    pub name: String,
    pub text: String,
}

/// A rule with the contents that it had when it ran. A rule that was edited has an entry for each.
#[derive(Debug, Serialize)]
pub struct Rule {
    pub name: String,
    /// Whether the user wrote it, or it is a hook: a rule that is not stepped over.
    pub shown: bool,
    pub span: Option<Span>,
    pub svg: String,
    /// For each box, the node that it is fixed to.
    pub boxes: Vec<Option<usize>>,
    pub links: Vec<Link>,
}

#[derive(Debug, Serialize)]
pub struct Link {
    pub written: String,
    pub span: Option<Span>,
    /// Its tails, name and heads, as far as they have boxes.
    pub boxes: Vec<usize>,
}

/// A call in progress.
#[derive(Clone, Debug, Hash, PartialEq, Eq, Serialize)]
pub struct Call {
    pub outer: Option<usize>,
    /// The function and its arguments.
    pub text: String,
    pub caller: String,
    /// Those of `go`, `help` and `ret` that it has passed through so far.
    pub hooks: Vec<String>,
}

/// One rule of the interpreter, run once: the rule, whether it succeeded, and its bindings.
#[derive(Clone, Debug, Hash, PartialEq, Eq, Serialize)]
pub struct Turn(pub usize, pub bool, pub Vec<(usize, usize)>);

#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize)]
#[serde(rename_all = "lowercase")]
pub enum Kind {
    #[default]
    Begin,
    Frame,
    Test,
    Modify,
    Call,
    Return,
    Success,
    Fail,
    /// The run went to another rule by no exit.
    Jump,
    Stop,
    Error,
}

/// The state of the run just after something has happened.
#[derive(Clone, Debug, Default, Serialize)]
pub struct Step {
    pub kind: Kind,
    pub rule: usize,
    /// How many rules the run has begun.
    pub count: u64,
    /// The step before this one in the same run of the same rule.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub after: Option<usize>,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub link: Option<usize>,
    #[serde(skip_serializing_if = "std::ops::Not::not")]
    pub failed: bool,
    /// The boxes that this step bound, each with its node.
    #[serde(skip_serializing_if = "Vec::is_empty")]
    pub bound: Vec<(usize, usize)>,
    /// A sentence about it, in `texts`.
    pub text: usize,
    #[serde(skip_serializing_if = "Option::is_none")]
    pub call: Option<usize>,
    /// How much of the output has been written.
    pub output: usize,
    /// What the interpreter did for it, in `works`.
    pub work: usize,
}

/// The first turns that the interpreter took for a step, and how many it took in all.
#[derive(Clone, Debug, Default, Hash, PartialEq, Eq, Serialize)]
pub struct Work(pub Vec<usize>, pub usize);

/// The data graph, with every node at a fixed place.
#[derive(Debug, Default, Serialize)]
pub struct Board {
    pub svg: String,
    pub cards: Vec<Card>,
    pub slots: Vec<Slot>,
    /// The path of a line, and that of its arrowhead.
    pub wires: IndexSet<(String, String)>,
    /// How many nodes had no room.
    pub omitted: usize,
}

#[derive(Debug, Serialize)]
pub struct Card {
    pub node: usize,
    /// The step at which it is first shown.
    pub since: usize,
    /// Whether it can be reached by name, and so is never garbage.
    pub root: bool,
}

/// One link of one card.
#[derive(Debug, Serialize)]
pub struct Slot {
    pub card: usize,
    /// Each change: its step, the new destination, and the wire to it if it has a card.
    pub history: Vec<(usize, usize, Option<usize>)>,
}

#[derive(Debug, Default, Serialize)]
pub struct Recording {
    /// Which part of the run this is, in words.
    pub window: String,
    pub files: Vec<File>,
    pub rules: Vec<Rule>,
    /// The type and the subname of each node.
    pub nodes: Vec<(String, String)>,
    pub texts: IndexSet<String>,
    pub calls: IndexSet<Call>,
    pub turns: IndexSet<Turn>,
    pub works: IndexSet<Work>,
    pub steps: Vec<Step>,
    pub board: Board,
    pub output: String,
    /// The message with which the run ended, if not normally.
    pub error: String,
    /// The lines that its rules have. The script has no need of them.
    #[serde(skip)]
    pub legend: Vec<Line>,
}
