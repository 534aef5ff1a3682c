//! `ambitg run`.

use anyhow::Result;
use clap::Args;

use super::Status;
use super::args::{Program, Running};
use super::console::Console;
use crate::machine::{Machine, Outcome};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    program: Program,
    #[command(flatten)]
    running: Running,
    /// Print counts of the work done, on standard error
    #[arg(long)]
    stats: bool,
}

pub fn run(arguments: &Arguments) -> Result<Status> {
    let mut machine = Machine::new(&arguments.program.setup()?)?;
    let budget = arguments.running.prepare(&mut machine);
    let outcome = machine.run(&mut Console, &budget);
    if arguments.stats {
        for level in 0..=machine.tower.top() {
            eprintln!("rules at level {level}: {}", machine.count(level));
        }
    }
    let name = |node: crate::kernel::node::Node| {
        let names = &machine.kernel.names;
        format!(
            "{} {}",
            names.subname(node.type_of().node()).unwrap_or_default(),
            names.subname(node).unwrap_or_default()
        )
    };
    Ok(match outcome {
        Outcome::Stopped | Outcome::Paused => Status::Normal,
        Outcome::Failed(report) => {
            let code = machine.kernel.names.subname(report.fault.code).unwrap_or_default();
            let from = machine
                .kernel
                .follow(
                    crate::kernel::vocabulary::COMPLAINT,
                    crate::kernel::vocabulary::link!("from"),
                )
                .as_integer();
            let text = from.and_then(|from| {
                let source = machine.kernel.tape.source_at(from as usize)?;
                source.text.content.get(from as usize - source.base..)?.lines().next()
            });
            eprintln!(
                "error[{code}]: {:?} in {} at level {} {text:?}",
                report.fault.culprits.map(name),
                name(machine.rule(report.level)),
                report.level
            );
            Status::Error
        }
        Outcome::Limit(limit) => {
            eprintln!("error: limit {limit:?}");
            Status::Limit
        }
        Outcome::Host(error) => return Err(error.into()),
    })
}
