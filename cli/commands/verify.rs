//! `ambitg verify`.

use std::io::{IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, bail, ensure};
use clap::{Args, ValueEnum};

use crate::cli::args::System;
use crate::cli::stdio::{Stream, Writer};
use crate::cli::{Status, files, output};
use crate::machine::devices::tape::Text;
use crate::tools::verify::{self, Check, Finding, Plan, Refused, case, properties};

#[derive(Args)]
pub struct Arguments {
    #[command(flatten)]
    system: System,
    /// Also alter the definition one link or exit at a time, and list what no case notices
    #[arg(long)]
    mutants: bool,
    /// Run only the mutants in this file: a list of survivors, or what an earlier run printed
    #[arg(long, value_name = "FILE", requires = "mutants")]
    among: Option<PathBuf>,
    /// Make only these checks, and those that they need
    #[arg(long, value_name = "CHECK", value_delimiter = ',')]
    only: Vec<Check>,
    /// Narrow coverage and mutants to files, pages or rules whose name has this text (repeatable)
    #[arg(long, value_name = "TEXT")]
    focus: Vec<String>,
    /// Add the cases in this folder. One with the path of a built-in case replaces it
    #[arg(long, value_name = "FOLDER")]
    corpus: Option<PathBuf>,
    /// Run only the cases whose path has this text (repeatable)
    #[arg(long = "case", value_name = "TEXT")]
    cases: Vec<String>,
    /// Also try the test function `property(rule)?` of this file after every step (repeatable)
    #[arg(long = "property", value_name = "FILE")]
    properties: Vec<PathBuf>,
    /// Try the properties on every rule of up to this many links
    #[arg(long, value_name = "N", default_value_t = 2, value_parser = clap::value_parser!(u8).range(..=3))]
    size: u8,
    /// Try the properties on this many random programs
    #[arg(long, value_name = "N", default_value_t = 1000, value_parser = clap::value_parser!(u32).range(..=100_000))]
    programs: u32,
    /// The seed of those programs
    #[arg(long, value_name = "N", default_value_t = 0)]
    seed: u64,
}

pub fn verify(arguments: &Arguments) -> Result<Status> {
    let setup = arguments.system.setup(Text::new("", ""))?;
    let cases = arguments.cases()?;
    let checks = if arguments.only.is_empty() { Check::value_variants() } else { &arguments.only };
    let read = |path: &PathBuf| files::read_named(path);
    let own: Vec<Text> = arguments.properties.iter().map(read).collect::<Result<_>>()?;
    let Arguments { size, programs, seed, .. } = *arguments;
    let properties = properties::Plan { size, programs: programs as usize, seed, own: &own };
    let among = arguments.among.as_deref().map(files::read).transpose()?;
    let among = among.as_ref().map(|list| &*list.content);
    let plan =
        Plan { checks, mutants: arguments.mutants, among, focus: &arguments.focus, properties };
    let progress = |task: &str, done, all| status_line(&format!("{task}: {done} of {all}"));
    let mut failed = Vec::new();
    let done = verify::verify(&setup, &cases, &plan, &progress, &mut |finding| {
        failed.extend((finding.passed == Some(false)).then_some(finding.check));
        status_line("");
        // A closed pipe must not change the verdict.
        let _ = print(&finding);
    });
    match done {
        Ok(()) => {}
        Err(Refused::Definition(refusal)) => return Err(refusal.into()),
        Err(Refused::Focus(text)) => bail!("no file, page or rule has `{text}` in its name"),
        Err(Refused::NoMutants) => {
            bail!("the file of `--among` names no mutant of this definition")
        }
        Err(Refused::Property(report)) => {
            output::inform(&report);
            return Ok(Status::Error);
        }
    }
    let (status, verdict) = match failed.is_empty() {
        true => (Status::Normal, "Nothing differs.".into()),
        false => (Status::Error, format!("Differences found: {}.", failed.join(", "))),
    };
    let _ = writeln!(Writer(Stream::Output), "\n{verdict}");
    Ok(status)
}

impl Arguments {
    fn cases(&self) -> Result<Vec<case::Case>> {
        let mut files = case::built_in();
        if let Some(folder) = &self.corpus {
            let mut own = case::Files::new();
            read_folder(folder, "", &mut own)?;
            let has_case = own.keys().any(|path| path.ends_with(".ambitg"));
            ensure!(has_case, "the folder {} has no `.ambitg` file", folder.display());
            files.extend(own);
        }
        for text in &self.cases {
            let is_named = |path: &String| path.ends_with(".ambitg") && path.contains(text);
            ensure!(files.keys().any(is_named), "no case has `{text}` in its path");
        }
        if !self.cases.is_empty() {
            let wanted = |path: &str| self.cases.iter().any(|text| path.contains(text));
            files.retain(|path, _| !path.ends_with(".ambitg") || wanted(path));
        }
        Ok(case::read_all(&files)?)
    }
}

fn read_folder(folder: &Path, prefix: &str, corpus: &mut case::Files) -> Result<()> {
    let unreadable = || format!("cannot read the folder {}", folder.display());
    for entry in folder.read_dir().with_context(unreadable)? {
        let entry = entry.with_context(unreadable)?;
        let name = format!("{prefix}{}", entry.file_name().to_string_lossy());
        if entry.file_type().with_context(unreadable)?.is_dir() {
            read_folder(&entry.path(), &format!("{name}/"), corpus)?;
        } else if case::COMPANIONS.iter().chain(&[".ambitg"]).any(|it| name.ends_with(it)) {
            corpus.insert(name, files::read(&entry.path())?);
        }
    }
    Ok(())
}

/// Replaces the line that shows progress, if someone is watching.
fn status_line(text: &str) {
    let mut stderr = Writer(Stream::Error);
    if std::io::stderr().is_terminal() {
        let _ = write!(stderr, "\r{:40}\r{text}", "");
    }
}

fn print(finding: &Finding) -> std::io::Result<()> {
    let mut stdout = Writer(Stream::Output);
    let mark = finding.passed.map_or("", |passed| if passed { "ok" } else { "FAIL" });
    writeln!(stdout, "{mark:5}{:13}{}", finding.check, finding.summary)?;
    finding.details.iter().try_for_each(|detail| writeln!(stdout, "       {detail}"))
}
