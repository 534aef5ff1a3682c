//! `ambitg compare`.

use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use clap::Args;

use crate::bootstrap::{MOST_LEVELS, Setup};
use crate::cli::args::System;
use crate::cli::console::{Batch, Console};
use crate::cli::grants::Grants;
use crate::cli::{Status, files, output, quantities, storing};
use crate::machine::devices::tape::Text;
use crate::machine::{Budget, Host, Limit, Scripted};
use crate::tools::compare::lockstep::{Pair, Parting, Row, Verdict};
use crate::tools::compare::mutants::{self, Fate};
use crate::tools::compare::search::{Plan, Search};
use crate::tools::compare::{self, Strictness};
use crate::tools::diagnostics::words::{counted, listed, quoted};
use crate::tools::verify::case::Case;
use crate::tools::verify::rig::Rig;
use crate::tools::verify::trial::Bench;
use crate::tools::verify::{self, survivors};

/// How long a search lasts if it is given no limit.
const USUAL_TIMEOUT: Duration = Duration::from_secs(10);

const SIDES: [&str; 2] = ["built-in", "yours"];

#[derive(Args)]
pub struct Arguments {
    /// The program to run under both definitions. Without one, a program is searched for
    #[arg(index = 1)]
    program: Option<PathBuf>,
    #[command(flatten)]
    system: System,
    /// Also count the interpreter's bookkeeping: states, compiled order, pipes and registers
    #[arg(long)]
    exact: bool,
    /// Stop after this long. A search stops after 10 seconds if it has no other limit
    #[arg(long, value_name = "SECONDS", value_parser = quantities::seconds)]
    timeout: Option<Duration>,
    #[command(flatten)]
    given: Given,
    #[command(flatten)]
    searching: Searching,
}

#[derive(Args)]
#[command(next_help_heading = "With PROGRAM")]
struct Given {
    /// Load a package first: a built-in one or a file (repeatable)
    #[arg(long = "with", value_name = "PACKAGE", requires = "program")]
    packages: Vec<PathBuf>,
    /// Run under this many copies of each interpreter
    #[arg(long, value_name = "N", requires = "program", value_parser = clap::value_parser!(u8).range(1..=MOST_LEVELS as i64))]
    levels: Option<u8>,
    /// Give the program this file as its terminal input
    #[arg(long, value_name = "FILE", requires = "program")]
    input: Option<PathBuf>,
    /// Stop after this many of the program's rules
    #[arg(long, value_name = "N", requires = "program")]
    max_steps: Option<u64>,
    /// Stop when the nodes, names and definitions of either side take more than this
    #[arg(long, value_name = "SIZE", value_parser = quantities::size, default_value = "1G")]
    max_memory: usize,
    /// Arguments for the program. One that names a file lets the program read that file
    #[arg(index = 2, last = true, value_name = "ARGUMENT", requires = "program")]
    arguments: Vec<String>,
}

#[derive(Args)]
#[command(next_help_heading = "Without PROGRAM")]
struct Searching {
    /// Begin the search from this seed. The same seed tries the same programs
    #[arg(long, value_name = "N", default_value_t = 0, conflicts_with = "program")]
    seed: u64,
    /// Stop after trying this many programs
    #[arg(long, value_name = "N", conflicts_with = "program")]
    programs: Option<usize>,
    /// Save what is found as a case of the corpus. With --mutants, a folder for the cases
    #[arg(short, long, value_name = "FILE", conflicts_with = "program")]
    output: Option<PathBuf>,
    /// Search instead for this many mutants of the definition, drawn by the seed, and give figures
    #[arg(long, value_name = "N", conflicts_with = "program")]
    mutants: Option<usize>,
    /// Draw the mutants from those in this file: a list of survivors, or what `verify` printed
    #[arg(long, value_name = "FILE", requires = "mutants")]
    among: Option<PathBuf>,
}

pub fn compare(arguments: &Arguments) -> Result<Status> {
    match (&arguments.program, arguments.searching.mutants) {
        (_, None) if arguments.system.is_built_in() => bail!(
            "there is nothing to compare: give --patch, --loader-patch, --interpreter or --loader"
        ),
        (Some(program), _) => arguments.on_program(program),
        (None, None) => arguments.search(),
        (None, Some(size)) => arguments.on_mutants(size),
    }
}

impl Arguments {
    fn strictness(&self) -> Strictness {
        if self.exact { Strictness::Exact } else { Strictness::Behaviour }
    }

    fn on_program(&self, path: &Path) -> Result<Status> {
        let Given { packages, levels, input, max_steps, max_memory, arguments } = &self.given;
        let (program, hints) = files::program(path)?;
        // The comments of a case say how it is to be run.
        let case = Case::read("case", &program, hints.as_ref()).ok();
        let packages: Vec<Text> =
            packages.iter().map(|it| files::package(it)).collect::<Result<_>>()?;
        let mut setup = Setup {
            packages,
            hints,
            levels: levels.unwrap_or(1).into(),
            ..self.system.setup(program)?
        };
        let mut script = input.as_deref().map(Console::read_as_input).transpose()?;
        let mut mends = Vec::new();
        if let Some(case) = case {
            setup.packages.extend(case.packages);
            (setup.hints, mends, script) = (case.hints, case.mends, script.or(Some(case.stdin)));
        }
        let budget = Budget {
            steps: *max_steps,
            deadline: self.timeout.map(|timeout| Instant::now() + timeout),
            memory: Some(*max_memory),
            ..Budget::default()
        };
        Console::obey(&budget);
        let host: &mut dyn Host = match script {
            Some(script) => &mut Scripted::new(&script),
            None => &mut Batch,
        };
        let mut pair = Pair::new(&setup, host, &mends, self.strictness(), &budget)?;
        for machine in pair.machines() {
            machine.disk = Some(Arc::new(Grants::default().with_files_named(arguments)));
            machine.kernel.peripherals_mut().process.arguments.clone_from(arguments);
        }
        report(pair.compare())
    }

    fn plan(&self) -> (Plan, Option<Duration>) {
        let Searching { seed, programs, .. } = self.searching;
        let timeout = self.timeout.or(programs.is_none().then_some(USUAL_TIMEOUT));
        let deadline = timeout.map(|timeout| Instant::now() + timeout);
        let most_programs = programs.unwrap_or(usize::MAX);
        (Plan { seed, most_programs, deadline, strictness: self.strictness() }, timeout)
    }

    fn search(&self) -> Result<Status> {
        let target = self.searching.output.as_deref();
        if let Some(path) = target {
            storing::check_place(path).with_context(|| unwritable(path))?;
        }
        let setup = self.system.setup(Text::new("", ""))?;
        let benches = [Bench::new(&compare::built_in(&setup))?, Bench::new(&setup)?];
        let rigs = benches.each_ref().map(|bench| Rig::new(bench, |_| {}));
        let mut search = Search::new(rigs.each_ref());
        let found = search.find(&self.plan().0);
        let tried = counted(search.tried, "program");
        let Some(found) = found else {
            let reached = counted(search.rules_reached(), "rule");
            say(&format!(
                "No difference in {tried}, which reached {reached} of the built-in definition.\n"
            ));
            let missed = search.changes_not_reached();
            if !missed.is_empty() {
                say(&format!(
                    "Of the rules that differ, none reached {}.\n",
                    listed(missed.iter().map(quoted))
                ));
            }
            return Ok(Status::Normal);
        };
        let text =
            search.shrink(&found, "The built-in definition does this, and another does not.");
        if let Some(path) = target {
            storing::replace(path, text.as_bytes()).with_context(|| unwritable(path))?;
        }
        let strictness = found.evidence.strictness;
        let how = if strictness == Strictness::Exact { ", by their bookkeeping alone" } else { "" };
        say(&format!("After {tried}, this one tells them apart{how}:\n\n"));
        say(&text
            .lines()
            .map(|line| format!("    {line}\n"))
            .chain(["\n".into()])
            .collect::<String>());
        let name = target.map_or("the case".into(), |path| path.display().to_string());
        let case = Case::read("case", &Text::new(&name, &text), None)?;
        let setup = Setup { program: case.program, hints: case.hints, ..setup };
        let budget = Budget { memory: Some(self.given.max_memory), ..Budget::default() };
        let mut host = Scripted::new(&case.stdin);
        report(Pair::new(&setup, &mut host, &case.mends, strictness, &budget)?.compare())?;
        Ok(Status::Error)
    }

    fn on_mutants(&self, size: usize) -> Result<Status> {
        let Searching { seed, output: folder, among, .. } = &self.searching;
        let bench = Bench::new(&self.system.setup(Text::new("", ""))?)?;
        let among = among.as_deref().map(files::read).transpose()?;
        let mut parts = verify::mutants::all(bench.pristine());
        parts.retain(|part| {
            let mutant = verify::mutants::describe(bench.pristine(), part);
            match &among {
                Some(list) => survivors::is_in(&list.content, &mutant),
                None => !survivors::is_in(survivors::BUILT_IN, &mutant),
            }
        });
        let all = parts.len();
        let parts = mutants::sample(parts, size, *seed);
        ensure!(!parts.is_empty(), "there is no mutant to search for");
        if let Some(folder) = folder {
            std::fs::create_dir_all(folder).with_context(|| unwritable(folder))?;
        }
        // The corpus pins the bookkeeping too, so it counts here.
        let (plan, timeout) = self.plan();
        let plan = Plan { strictness: Strictness::Exact, ..plan };
        let mut fates = Vec::new();
        for fate in mutants::fates(&bench, &parts, plan, timeout, folder.is_some()) {
            let (verdict, programs) =
                (if fate.is_found { "found" } else { "missed" }, fate.programs);
            output::print(&format!("{verdict:7}{programs:6}  {}\n", fate.mutant))?;
            if let (Some(folder), Some(case)) = (folder, &fate.case) {
                let path = folder.join(format!("mutant-{}.ambitg", fates.len() + 1));
                storing::replace(&path, case.as_bytes()).with_context(|| unwritable(&path))?;
            }
            fates.push(fate);
        }
        output::print(&figures(&fates, all))?;
        Ok(Status::Normal)
    }
}

fn unwritable(path: &Path) -> String {
    format!("cannot write `{}`", path.display())
}

/// A closed pipe must not change the verdict.
fn say(text: &str) {
    let _ = output::print(text);
}

fn report(verdict: Verdict) -> Result<Status> {
    match verdict {
        Verdict::Agree { steps, ending, bookkeeping } => {
            let all = if steps > 1 { "all " } else { "" };
            say(&format!(
                "They agree for {all}{}, and both come to {ending}.\n",
                counted(steps as usize, "step")
            ));
            if let Some((link, _)) = bookkeeping {
                say(&format!(
                    "Their bookkeeping differs, as at `{link}`. `--exact` counts that too.\n"
                ));
            }
            Ok(Status::Normal)
        }
        Verdict::Part(parting) => {
            say(&account(&parting)?);
            Ok(Status::Error)
        }
        Verdict::Undecided { steps, limit } => {
            let flag = match limit {
                Limit::Steps => "--max-steps",
                Limit::Memory => "--max-memory",
                Limit::Time | Limit::Interrupt => "--timeout",
            };
            say(&format!(
                "They agree for {}, where `{flag}` ends the run.\n",
                counted(steps as usize, "step")
            ));
            Ok(Status::Limit)
        }
        Verdict::Host(error) => Err(error).context("the program's input failed"),
    }
}

fn account(Parting { step, rows, deciders }: &Parting) -> Result<String> {
    let mut text = format!("They part {step}.\n");
    let mut add = |(heading, both): Row| {
        writeln!(text, "\n{heading}")?;
        SIDES.iter().zip(both).try_for_each(|(side, value)| {
            writeln!(text, "  {side:10}{}", value.replace('\n', &format!("\n{:12}", "")))
        })
    };
    rows.iter().cloned().try_for_each(&mut add)?;
    let or = |text: String, empty: &str| if text.is_empty() { empty.to_owned() } else { text };
    let accounts = deciders.accounts.each_ref();
    if accounts.iter().any(|account| !account.changed.is_empty()) {
        let changed =
            accounts.map(|account| or(account.changed.join("\n"), "nothing that differs"));
        add(("decided by".into(), changed))?;
    }
    if let Some(fork) = &deciders.fork {
        let paths = accounts.map(|account| or(account.after_fork.join(", "), "nothing more"));
        add((format!("after `rule {fork}` the interpreter goes on to"), paths))?;
    }
    Ok(text)
}

/// A mutant that was missed counts in the medians, with the effort that was spent on it.
fn figures(fates: &[Fate], all: usize) -> String {
    let found = fates.iter().filter(|fate| fate.is_found).count();
    let mut programs: Vec<_> = fates.iter().map(|fate| fate.programs).collect();
    let mut times: Vec<_> = fates.iter().map(|fate| fate.time).collect();
    programs.sort();
    times.sort();
    format!(
        "\nFound {found} of {} ({:.1}%), drawn from {}. The median search took {} and {:.2} s, and all took {}.\n",
        fates.len(),
        100.0 * found as f64 / fates.len() as f64,
        counted(all, "mutant"),
        counted(programs[fates.len() / 2], "program"),
        times[fates.len() / 2].as_secs_f64(),
        counted(programs.iter().sum(), "program"),
    )
}
