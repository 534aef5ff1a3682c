//! A user's property: a test function `property(rule)?`, which is asked after each step.
//!
//! Its text is loaded before the program, as a package would be. It is asked in a copy of the
//! machine, so nothing that it does disturbs the run.

use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{LINKREP_END, UNDEF, builtin, flag, link};
use crate::machine::devices::tape::{Role, Text};
use crate::machine::{Machine, Outcome, Scripted};
use crate::tools::diagnostics;
use crate::tools::inspect::rules;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::verify::observe;
use crate::tools::verify::trial::{Bench, bounded};

/// How many of the interpreter's rules a property may take to load, or to answer.
const MOST_RULES: u64 = 20_000_000;

/// The answer is the rule that this comes to.
const QUESTION: &str = "\
-do- property.ask
  property(@property.rule)? -> holds else fails
  holds: -> holds
  fails: -> fails
-start-";

pub struct Own {
    text: Text,
    /// A machine in which the text has been loaded, and no program.
    alone: Machine,
}

impl Own {
    /// The error is the whole report of what is wrong with the text.
    pub fn new(bench: &Bench, text: &Text) -> Result<Own, String> {
        let name = text.files.first().map_or("", |(_, name)| name);
        let text = Text::join([(name, &*text.content), (&format!("the end of {name}"), "-start-")]);
        let mut alone = Machine::on(bench.pristine().clone());
        alone.finder = bench.setup().finder;
        match load(&mut alone, &text) {
            Outcome::Stopped => {}
            Outcome::Failed(report) => {
                return Err(diagnostics::of_report(&alone, &report).to_string());
            }
            _ => return Err(format!("error: {name} does not come to an end")),
        }
        let kernel = &alone.kernel;
        let function = kernel.find(0, Type::LINK, "property").unwrap_or(UNDEF);
        if kernel.levels[0].definitions.find(Class::Test, function, &[Type::RULE.node()])
            == builtin!("error")
        {
            return Err(format!(
                "error: {name} must define the test function `-def- property(rule)?`"
            ));
        }
        Ok(Own { text, alone })
    }

    pub fn name(&self) -> &str {
        &self.text.files[0].1
    }

    /// Loads the property into a kernel like the bench's, which has yet to load a program.
    pub fn install(&self, kernel: &mut Kernel) {
        let mut machine = Machine { finder: self.alone.finder, ..Machine::on(kernel.clone()) };
        load(&mut machine, &self.text);
        *kernel = machine.kernel;
    }

    /// Asks about a machine that is between two rules. There is no answer if the program would have
    /// a say in it, by a hook, a constraint or a function of the same name as one that is used.
    pub fn ask(&self, machine: &Machine, last: Node) -> Option<Result<(), String>> {
        let alone = &self.alone.kernel;
        let node = |of, subname| alone.find(0, of, subname).unwrap_or(UNDEF);
        let is_kept = |(label, name)| {
            let hook = node(Type::RULE, label);
            machine.kernel.follow(hook, name) == alone.follow(hook, name)
        };
        let hooks =
            [("go", link!("contents")), ("ret", link!("contents")), ("ret", link!("success"))];
        hooks.into_iter().all(is_kept).then_some(())?;

        let mut copy = machine.clone();
        for (class, name, definition) in alone.levels[0].definitions.iter() {
            copy.kernel.levels[0].definitions.define(class, name, definition.clone());
        }
        copy.kernel.graph.journal = None;
        // Every interpreter begins at the program's `rule start`, so that is made to ask.
        let start = node(Type::RULE, "start");
        for (origin, name, destination) in [
            (start, link!("contents"), LINKREP_END),
            (start, link!("state"), flag!("clear")),
            (start, link!("success"), node(Type::RULE, "property.ask")),
            (node(Type::PTR, "property.rule"), link!("value"), last),
            (node(Type::PTR, "trap"), link!("value"), UNDEF),
        ] {
            copy.kernel.graph.write(origin, name, destination);
        }
        copy.stepper.rule = copy.tower.start(copy.tower.top());
        let answers = ["property.ask.holds", "property.ask.fails"].map(|it| node(Type::RULE, it));
        let (most, mut host) = (copy.stepper.count + MOST_RULES, Scripted::default());
        let reason = loop {
            match bounded(&mut copy, most, |copy, by| copy.step(0, &mut host, by)) {
                Outcome::Paused if copy.rule(0) == answers[0] => return Some(Ok(())),
                Outcome::Paused if copy.rule(0) == answers[1] => break "fails".into(),
                Outcome::Paused if !alone.graph.contains(copy.rule(0)) => return None,
                Outcome::Paused if copy.stepper.count < most => {}
                Outcome::Failed(report) => {
                    break format!("ends in {}", observe::failure(&copy, &report).headline());
                }
                _ => break "gives no answer".into(),
            }
        };
        let kernel = &machine.kernel;
        let rule = rules::rule_name(kernel, &SourceMap::of(kernel), last);
        Some(Err(format!("after `rule {rule}` the property {reason}")))
    }
}

/// Loads the text and runs its start rule, and then loads the question.
fn load(machine: &mut Machine, text: &Text) -> Outcome {
    let tape = machine.kernel.tape_mut();
    tape.unread.clear();
    tape.push(Text::new("the question", QUESTION), Role::Package);
    tape.push(text.clone(), Role::Package);
    bounded(machine, MOST_RULES, |machine, by| machine.run(&mut Scripted::default(), by))
}
