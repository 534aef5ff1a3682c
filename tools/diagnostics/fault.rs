//! Words the error that has ended a run: picks its row of the table, and its places in the source.

use std::ops::Range;

use super::message::{Diagnostic, Severity};
use super::scene::Scene;
use super::words::{listed, quoted};
use super::{advice, blanks, codes, hazards, loading, running};
use crate::kernel::node::Type;
use crate::kernel::signal::{Fault, Report};
use crate::kernel::vocabulary::{CHARCONN_END, UNDEF};
use crate::machine::Machine;
use crate::tools::inspect::naming;

/// The errors that come between links. The current link is then one that has finished.
const BETWEEN_LINKS: &[&str] =
    &["int5", "int6", "int7", "int8", "int31", "int32", "int34", "int35", "int36", "int37"];

/// The faults of the definition's own rules, whose first culprit is the rule.
pub const OF_THE_DEFINITION: &[&str] =
    &["int1", "int2", "int3", "int4", "ldr1", "ldr2", "ldr3", "ldr4", "ldr13"];

/// A fault, its code as text, and the rule and link at which it happened.
pub struct Case<'m> {
    pub scene: Scene<'m>,
    pub fault: Fault,
    pub code: String,
}

/// The error that has ended a run, and how far the run had come.
pub fn of_report<'m>(machine: &'m Machine, report: &Report) -> Diagnostic<'m> {
    let case = Case::of(machine, report);
    let mut diagnostic = case.diagnose();
    if case.blamed().is_some() {
        loading::show_progress(&case.scene, &mut diagnostic);
    }
    case.scene.show_calls(&mut diagnostic);
    diagnostic
}

/// The error alone.
pub fn of_fault<'m>(machine: &'m Machine, report: &Report) -> Diagnostic<'m> {
    Case::of(machine, report).diagnose()
}

impl<'m> Case<'m> {
    fn of(machine: &'m Machine, report: &Report) -> Case<'m> {
        let code = naming::subname(&machine.kernel, report.fault.code);
        let level = report.level.min(machine.tower.top());
        let scene = match BETWEEN_LINKS.contains(&code.as_str()) {
            true if Scene::inside(machine, level).is_none() => Scene::at_rule(machine, level),
            _ => Scene::at_link(machine, level),
        };
        Case { scene, fault: report.fault.clone(), code }
    }

    /// The stretch of the program's text to blame, if it was being loaded.
    fn blamed(&self) -> Option<Range<usize>> {
        loading::blamed(self.scene.kernel).filter(|_| self.scene.level == 0)
    }

    fn diagnose(&self) -> Diagnostic<'m> {
        let mut diagnostic = match self.blamed() {
            Some(span) => loading::diagnose(self, &span),
            None => {
                let mut diagnostic = match Scene::inside(self.scene.machine, self.scene.level) {
                    Some(inside) => self.diagnose_from(inside),
                    None => running::diagnose(self),
                };
                hazards::semicolon(&mut diagnostic);
                diagnostic
            }
        };
        if OF_THE_DEFINITION.contains(&self.code.as_str()) {
            let marks = std::mem::take(&mut diagnostic.marks);
            diagnostic
                .mark(self.scene.place(self.fault.culprits[0]), "this rule of the definition");
            let note = Diagnostic::new(Severity::Note, "the program had come this far");
            diagnostic.remarks.extend((!marks.is_empty()).then_some(Diagnostic { marks, ..note }));
        }
        if self.scene.level > 0 {
            diagnostic.note("this is a fault in the interpreter or the loader that no trap caught");
        }
        diagnostic
    }

    /// An error inside a built-in of the program's own, or inside a constraint. The message is that of
    /// the inner link that failed, but it points at the outer link, with a note at the inner one.
    fn diagnose_from(&self, mut scene: Scene<'m>) -> Diagnostic<'m> {
        scene.link.take_if(|_| BETWEEN_LINKS.contains(&self.code.as_str()));
        let inner = Case { scene, fault: self.fault.clone(), code: self.code.clone() };
        let mut diagnostic = running::diagnose(&inner);
        let marks = std::mem::take(&mut diagnostic.marks);
        diagnostic.remarks.retain(|remark| remark.severity == Severity::Help);
        self.scene.show(&mut diagnostic);
        let note = Diagnostic::new(Severity::Note, "it began in a rule that ran for this link");
        diagnostic.remarks.push(Diagnostic { marks, ..note });
        diagnostic.remarks.sort_by_key(|remark| remark.severity);
        diagnostic
    }

    /// The message for this code in one of its special cases, or with `""` in general. The blanks
    /// that are not `given` are filled from the fault and the scene.
    pub fn word(&self, case: &str, given: &[(&str, &str)]) -> Diagnostic<'m> {
        let key = if case.is_empty() { self.code.clone() } else { format!("{}/{case}", self.code) };
        let fill = |blank: &str| match given.iter().find(|(name, _)| *name == blank) {
            Some((_, text)) => (*text).to_owned(),
            None => blanks::fill(&self.scene, &self.fault, blank),
        };
        codes::word(&key, &fill).unwrap_or_else(|| self.word_invented())
    }

    /// The message for a code that an edited interpreter or loader has made up.
    fn word_invented(&self) -> Diagnostic<'m> {
        let culprits = self.fault.culprits.iter().filter(|&&node| node != UNDEF);
        let culprits = listed(culprits.map(|&node| quoted(self.scene.name(node))));
        let about = if culprits.is_empty() { culprits } else { format!(", about {culprits}") };
        let title = format!("the definition reports an error of its own{about}");
        Diagnostic { code: Some(self.code.clone()), ..Diagnostic::error(title) }
    }

    /// The message for a fault that may as well come from a statement as from a link.
    pub fn word_primitive(&self) -> Diagnostic<'m> {
        let Scene { kernel, level, .. } = self.scene;
        let [first, second, _] = self.fault.culprits;
        match self.code.as_str() {
            "loc7" if (first, second) == (Type::INTEGER.node(), CHARCONN_END) => {
                self.word("nameless", &[])
            }
            "loc7" if first == Type::INTEGER.node() => {
                let numeral = blanks::letters(kernel, second);
                let is_numeral =
                    numeral.trim_start_matches('-').bytes().all(|it| it.is_ascii_digit());
                self.word(if is_numeral { "integer" } else { "numeral" }, &[])
            }
            "loc7" if first == Type::TYPE.node() => {
                let mut diagnostic = self.word("type", &[]);
                let types = advice::names_of(kernel, level, Type::TYPE).map(|(name, _)| name);
                let near = super::near::suggestion(&blanks::letters(kernel, second), types);
                diagnostic.help(near.unwrap_or("add it there, with its count of nodes".into()));
                diagnostic
            }
            "drf6" | "dwf6" if second.as_type().is_some_and(Type::is_terminal) => {
                self.word("terminal", &[])
            }
            _ => self.word("", &[]),
        }
    }
}
