//! Measures the product against its targets, as ratios between whole processes in one run.
//!
//! `cargo bench` runs every section, and `cargo bench -- NAME...` the named ones. Each time is the
//! least of a few runs, taken in turns so that a busy moment spoils none of the contenders alone.
//! The run ends with status 1 if any target is missed. `AMBITG` names another binary to measure.

mod baselines;
mod basics;
mod clisp;
mod conversations;
mod costs;
mod everyday;
mod guests;
mod library;
mod measure;
mod onepak;
mod released;
mod speed;
mod statistics;

use std::io::Read;

use anyhow::{Context, Result, bail, ensure};

type Section = fn() -> Result<()>;

const SECTIONS: &[(&str, Section)] = &[
    ("start", basics::start),
    ("loading", basics::loading),
    ("stepper", basics::stepper),
    ("memory", basics::memory),
    ("drawing", basics::drawing),
    ("workloads", speed::workloads),
    ("tower", speed::tower),
    ("everyday", everyday::everyday),
    ("library", library::speed),
    ("library-growth", library::growth),
    ("control", everyday::control),
    ("storage", costs::storage),
    ("warming", costs::warming),
    ("packages", costs::packages),
    ("depth", costs::depth),
    ("recovery", costs::recovery),
    ("editing", speed::editing),
    ("constraints", speed::constraints),
    ("trac", guests::trac),
    ("trac-calls", guests::trac_calls),
    ("tramp", guests::tramp),
    ("clisp", clisp::guest_itself),
    ("lisps", clisp::against_lisps),
    ("eliza", conversations::eliza),
    ("glurp", conversations::glurp),
    ("minorca", conversations::minorca),
    ("statistics", statistics::statistics),
    ("1pak", onepak::onepak),
];

fn main() -> Result<()> {
    let arguments: Vec<String> = std::env::args().skip(1).collect();
    if let [role, name] = &arguments[..]
        && role == "--baseline"
    {
        return baseline(name);
    }
    // Cargo passes this flag to benchmarks, and not when it runs them as tests.
    if !arguments.iter().any(|argument| argument == "--bench") {
        return Ok(());
    }
    let wanted: Vec<_> = arguments.iter().filter(|argument| !argument.starts_with('-')).collect();
    if let Some(unknown) = wanted.iter().find(|name| SECTIONS.iter().all(|known| known.0 != **name))
    {
        bail!("there is no section `{unknown}`");
    }
    for (name, section) in SECTIONS {
        if wanted.is_empty() || wanted.iter().any(|wanted| wanted == name) {
            println!("\n{name}");
            section().with_context(|| format!("in the section `{name}`"))?;
        }
    }
    ensure!(measure::missed() == 0, "targets missed: {}", measure::missed());
    Ok(())
}

/// Acts as the hand-written twin of a workload, so that it too is timed as a whole process.
fn baseline(name: &str) -> Result<()> {
    let mut input = String::new();
    std::io::stdin().read_to_string(&mut input)?;
    let (n, k) = input.trim().split_once(' ').context("the input must be `N K`")?;
    let workload = speed::WORKLOADS.iter().find(|workload| workload.name == name);
    println!("{}", (workload.context("no such workload")?.baseline)(n.parse()?, k.parse()?));
    Ok(())
}
