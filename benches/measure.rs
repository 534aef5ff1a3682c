//! Times whole processes, and prints figures beside their targets.

use std::ffi::OsStr;
use std::io::{Read, Seek, Write};
use std::path::PathBuf;
use std::process::{Command, Stdio};
use std::sync::atomic::{AtomicUsize, Ordering};
use std::time::Instant;

use anyhow::{Context, Result, ensure};
use wait4::Wait4;

/// A command and its standard input.
#[derive(Clone)]
pub struct Job {
    program: PathBuf,
    arguments: Vec<PathBuf>,
    input: String,
}

#[derive(Clone, Default)]
pub struct Measure {
    pub seconds: f64,
    /// The peak resident size.
    pub megabytes: f64,
    pub output: String,
}

impl Job {
    pub fn new(program: impl Into<PathBuf>) -> Job {
        Job { program: program.into(), arguments: Vec::new(), input: String::new() }
    }

    /// The binary under test: the one that `AMBITG` names, or else the one that Cargo has built.
    pub fn ambitg() -> Job {
        Job::new(std::env::var_os("AMBITG").unwrap_or(env!("CARGO_BIN_EXE_ambitg").into()))
    }

    /// A run of a program in `benches/programs`.
    pub fn program(name: &str) -> Job {
        Job::ambitg().with("run").with(path(&format!("programs/{name}.ambitg")))
    }

    pub fn with(&self, argument: impl AsRef<OsStr>) -> Job {
        let mut job = self.clone();
        job.arguments.push(argument.as_ref().into());
        job
    }

    pub fn given(&self, input: impl Into<String>) -> Job {
        Job { input: input.into(), ..self.clone() }
    }

    /// The same run on the stepper alone.
    pub fn stepped(&self) -> Job {
        self.with("--no-specialize")
    }

    /// A run that has no rival to agree with, and so must print this.
    pub fn printing(&self, expected: &str) -> Result<Measure> {
        let measure = self.run()?;
        ensure!(measure.output.trim() == expected, "expected {expected}, got {}", measure.output);
        Ok(measure)
    }

    pub fn run(&self) -> Result<Measure> {
        let mut input = tempfile::tempfile()?;
        input.write_all(self.input.as_bytes())?;
        input.rewind()?;
        let mut command = Command::new(&self.program);
        command.args(&self.arguments).stdin(input).stdout(Stdio::piped());
        let begun = Instant::now();
        let mut child = command.spawn().with_context(|| format!("cannot start {command:?}"))?;
        let mut output = String::new();
        child.stdout.take().context("no output")?.read_to_string(&mut output)?;
        let usage = child.wait4()?;
        let seconds = begun.elapsed().as_secs_f64();
        ensure!(usage.status.success(), "{command:?} ended with {}", usage.status);
        Ok(Measure { seconds, megabytes: usage.rusage.maxrss as f64 / 1e6, output })
    }
}

/// The path of a file in `benches`.
pub fn path(file: &str) -> PathBuf {
    [env!("CARGO_MANIFEST_DIR"), "benches", file].iter().collect()
}

/// The quickest of several runs of each job, taken in turns.
pub fn best<const N: usize>(rounds: usize, jobs: [Job; N]) -> Result<[Measure; N]> {
    let mut best = [(); N].map(|()| Measure { seconds: f64::INFINITY, ..Measure::default() });
    for _ in 0..rounds {
        for (job, best) in jobs.iter().zip(&mut best) {
            let measure = job.run()?;
            if measure.seconds < best.seconds {
                *best = measure;
            }
        }
    }
    Ok(best)
}

/// As [`best`], for jobs that must all print the same.
pub fn rivals<const N: usize>(rounds: usize, jobs: [Job; N]) -> Result<[Measure; N]> {
    let measures = best(rounds, jobs)?;
    let outputs = measures.each_ref().map(|measure| measure.output.trim());
    ensure!(outputs.iter().all(|&output| output == outputs[0]), "they disagree: {outputs:?}");
    ensure!(!outputs[0].is_empty(), "they print nothing, so their agreeing shows nothing");
    Ok(measures)
}

pub fn geometric_mean(ratios: &[f64]) -> f64 {
    (ratios.iter().map(|ratio| ratio.ln()).sum::<f64>() / ratios.len() as f64).exp()
}

pub fn worst(ratios: &[f64]) -> f64 {
    ratios.iter().copied().fold(0.0, f64::max)
}

pub enum Target {
    AtMost(f64),
    AtLeast(f64),
    None,
}

static MISSED: AtomicUsize = AtomicUsize::new(0);

/// How many of the figures reported so far have missed their targets.
pub fn missed() -> usize {
    MISSED.load(Ordering::Relaxed)
}

/// Prints a figure. One that comes from a difference of times can be made negative by noise, and
/// then meets no target.
pub fn report(what: &str, figure: f64, target: Target) {
    let verdict = |is_within: bool| {
        let is_met = is_within && figure.is_finite() && figure > 0.0;
        MISSED.fetch_add(usize::from(!is_met), Ordering::Relaxed);
        if is_met { "met" } else { "MISSED" }
    };
    let target = match target {
        Target::AtMost(most) => format!("at most {most}: {}", verdict(figure <= most)),
        Target::AtLeast(least) => format!("at least {least}: {}", verdict(figure >= least)),
        Target::None => String::new(),
    };
    println!("{}", format!("  {what:<66}{figure:>9.2}  {target}").trim_end());
}
