//! What the command line shows of a run's work: `--stats` and `--residual`.

use anyhow::{Result, bail};
use clap::Args;

use super::output;
use crate::kernel::node::Type;
use crate::machine::Machine;
use crate::specializer::Specializer;
use crate::tools::inspect::residual::Names;

#[derive(Args)]
pub struct Statistics {
    /// Print counts of the work done, on standard error
    #[arg(long)]
    stats: bool,
    /// After the run, print what the specializer left of this rule and the interpreter (repeatable)
    #[arg(long, value_name = "LABEL", conflicts_with = "no_specialize")]
    residual: Vec<String>,
}

impl Statistics {
    pub fn is_wanted(&self) -> bool {
        self.stats
    }

    /// A rule that is to be shown is specialized on its second pass, so that small programs will do.
    pub fn prepare(&self, machine: &mut Machine, threshold: u32) {
        if !self.residual.is_empty() {
            machine.specializer = Specializer::rule_by_rule(threshold.min(1));
        }
    }

    pub fn show(&self, machine: &Machine) -> Result<()> {
        if self.stats {
            print_stats(machine);
        }
        for label in &self.residual {
            let Some(rule) = machine.kernel.find(0, Type::RULE, label) else {
                bail!("the program has no rule `{label}`");
            };
            let specializer = machine.specializer.as_ref();
            match specializer.and_then(|specializer| {
                specializer.residual(&machine.kernel, &Names::of(&machine.kernel), rule)
            }) {
                Some(code) => output::print(&code)?,
                None => output::inform(&format!(
                    "no trace begins at rule {label}: it ran too seldom, or only within a trace of its caller"
                )),
            }
        }
        Ok(())
    }
}

fn print_stats(machine: &Machine) {
    for level in 0..=machine.tower.top() {
        output::inform(&format!("rules at level {level}: {}", machine.count(level)));
    }
    let Some(specializer) = &machine.specializer else { return };
    let counts = specializer.statistics();
    for (what, count) in [
        ("rules run as native code", counts.native),
        ("rules run as uncompiled traces", counts.evaluated),
        ("traces recorded", counts.traces),
        ("units compiled", counts.units),
        ("exits to the stepper", counts.exits),
        ("traces discarded", counts.discards),
    ] {
        output::inform(&format!("{what}: {count}"));
    }
}
