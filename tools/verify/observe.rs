//! What a user would see of a run: its error, and where its links lead.

use super::case::Arrow;
use super::isomorphism::full_name;
use super::trial::Run;
use crate::bootstrap::Refusal;
use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, Type};
use crate::kernel::signal::Report;
use crate::machine::devices::tape::{Note, Role};
use crate::machine::{Machine, Outcome};
use crate::tools::diagnostics::{self, Diagnostic};
use crate::tools::inspect::source_map::Place;

/// An error as it is reported.
#[derive(Debug, PartialEq)]
pub struct Complaint {
    pub code: String,
    pub line: Option<usize>,
    /// The source text that it points at.
    pub blamed: String,
    /// All that the report says, without the source that it quotes. The message comes first.
    pub words: String,
}

impl Complaint {
    pub fn headline(&self) -> String {
        format!("error[{}]: {}", self.code, self.words.lines().next().unwrap_or_default())
    }
}

pub fn refusal(refusal: &Refusal) -> Complaint {
    complaint(&diagnostics::of_refusal(refusal))
}

pub fn failure(machine: &Machine, report: &Report) -> Complaint {
    complaint(&diagnostics::of_report(machine, report))
}

fn complaint(diagnostic: &Diagnostic) -> Complaint {
    let parts = std::iter::once(diagnostic).chain(&diagnostic.remarks);
    let lines = parts.flat_map(|part| {
        std::iter::once(&*part.title).chain(part.marks.iter().map(|mark| &*mark.label))
    });
    Complaint {
        code: diagnostic.code.clone().unwrap_or_default(),
        line: diagnostic.place().map(Place::line),
        blamed: diagnostic.place().map_or("", Place::text).to_owned(),
        words: lines.collect::<Vec<_>>().join("\n"),
    }
}

/// The error in which a run ended, if it did.
pub fn report(run: &Run) -> Option<Complaint> {
    match &run.outcome {
        Outcome::Failed(report) => Some(failure(&run.machine, report)),
        _ => None,
    }
}

/// The program's entries in the source map, as a case writes them.
pub fn notes(kernel: &Kernel) -> impl Iterator<Item = String> {
    let role = |note: &Note| kernel.tape().source_at(note.span.start).map(|source| source.role);
    kernel.notes().iter().filter(move |note| role(note) == Some(Role::Program)).map(|note| {
        let [kind, word] = [note.kind, note.word].map(|node| kernel.names.subname(node));
        let (kind, word) = (kind.unwrap_or_default(), word.unwrap_or_default());
        let text = Place::on_tape(kernel, &note.span).map_or("", |place| place.text());
        format!("{kind}, {}, {word}, `{text}`", full_name(kernel, note.node))
    })
}

/// The full name of the node that a link leads to.
pub fn destination(kernel: &Kernel, walk: &str) -> Result<String, String> {
    Ok(full_name(kernel, kernel.graph.get(link_at(kernel, walk)?)))
}

/// Sets links after an error, as someone in the debugger would.
pub fn mend(machine: &mut Machine, outcome: &Outcome, mends: &[Arrow]) -> Result<(), String> {
    if !matches!(outcome, Outcome::Failed(_)) {
        return Err("expected an error to mend, got none".into());
    }
    let kernel = &mut machine.kernel;
    for Arrow { link, destination } in mends {
        let swung = kernel.graph.try_set(link_at(kernel, link)?, node_named(kernel, destination)?);
        swung.map_err(|_| format!("a constraint keeps `{link}` from `{destination}`"))?;
    }
    Ok(())
}

/// The last link of a walk such as `ptr x/value/next`.
fn link_at(kernel: &Kernel, walk: &str) -> Result<Link, String> {
    let mut steps = walk.split('/');
    let (mut node, mut last) = (node_named(kernel, steps.next().unwrap_or_default())?, None);
    for step in steps {
        let name = kernel.find(0, Type::LINK, step).or_else(|| node_named(kernel, step).ok());
        let link = name.and_then(|name| kernel.graph.link(node, name));
        let link = link.ok_or_else(|| format!("`{}` has no `{step}`", full_name(kernel, node)))?;
        (node, last) = (kernel.graph.get(link), Some(link));
    }
    last.ok_or_else(|| "it names no link".into())
}

fn node_named(kernel: &Kernel, name: &str) -> Result<Node, String> {
    let found = name.split_once(' ').and_then(|(of, subname)| {
        kernel.find(0, kernel.find(0, Type::TYPE, of)?.as_type()?, subname)
    });
    found.ok_or_else(|| format!("there is no node `{name}`"))
}
