//! Runs the commands that the README and the manual show, and holds them to the output shown.
//!
//! Each page has a scratch folder, and its blocks run in order. A block whose info string has
//! `file=NAME` is written to that file. In a `console` block, a line that begins with `$ ` is given
//! to `sh`, with any lines that a final backslash joins to it. The lines after it are what it
//! writes on either stream, and `...` stands for any number of lines.

#![cfg(unix)]

use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::{env, fs, thread};

/// These would build or fetch the project.
const SKIPPED: &[&str] = &["cargo ", "git ", ".ci/"];

struct Block<'p> {
    info: &'p str,
    lines: Vec<&'p str>,
}

fn blocks(page: &str) -> Vec<Block<'_>> {
    let (mut lines, mut blocks) = (page.lines(), Vec::new());
    while let Some(info) = lines.find_map(|line| line.strip_prefix("```")) {
        blocks.push(Block { info, lines: lines.by_ref().take_while(|&l| l != "```").collect() });
    }
    blocks
}

/// Each command of a `console` block, with the lines that should come of it.
fn commands<'p>(lines: &[&'p str]) -> Vec<(String, Vec<&'p str>)> {
    let mut commands: Vec<(String, Vec<&str>)> = Vec::new();
    for &line in lines {
        match (commands.last_mut(), line.strip_prefix("$ ")) {
            (Some((command, _)), _) if command.ends_with('\\') => *command += &format!("\n{line}"),
            (_, Some(command)) => commands.push((command.to_owned(), Vec::new())),
            (Some((_, expected)), None) => expected.push(line),
            (None, None) => panic!("a console block begins with output: {line}"),
        }
    }
    commands
}

fn fits(expected: &[&str], actual: &[&str]) -> bool {
    match (expected, actual) {
        (["...", rest @ ..], _) => (0..=actual.len()).any(|skip| fits(rest, &actual[skip..])),
        ([line, rest @ ..], [other, others @ ..]) => {
            line.trim_end() == other.trim_end() && fits(rest, others)
        }
        _ => expected.iter().chain(actual).all(|line| line.trim().is_empty()),
    }
}

/// Runs a command that sees `status` as `$?`, and gives its output and its own status.
fn shell(command: &str, folder: &Path, status: i32) -> (String, i32) {
    let binary = Path::new(env!("CARGO_BIN_EXE_ambitg")).parent().unwrap().to_owned();
    let inherited = env::var_os("PATH").unwrap_or_default();
    let path = env::join_paths([binary].into_iter().chain(env::split_paths(&inherited))).unwrap();
    let done = Command::new("sh")
        .args(["-c", &format!("exec 2>&1; (exit {status}); {command}")])
        .current_dir(folder)
        .env("PATH", path)
        .stdin(Stdio::null())
        .output()
        .unwrap();
    (String::from_utf8_lossy(&done.stdout).into_owned(), done.status.code().unwrap_or(-1))
}

fn failures(page: &Path) -> Vec<String> {
    let (text, folder) = (fs::read_to_string(page).unwrap(), tempfile::tempdir().unwrap());
    let (mut failures, mut status) = (Vec::new(), 0);
    for Block { info, lines } in blocks(&text) {
        if let Some((_, name)) = info.split_once("file=") {
            let file = folder.path().join(name.trim());
            fs::create_dir_all(file.parent().unwrap()).unwrap();
            fs::write(file, lines.join("\n") + "\n").unwrap();
        } else if info == "console" {
            for (command, expected) in commands(&lines) {
                if SKIPPED.iter().any(|start| command.starts_with(start)) {
                    continue;
                }
                let output;
                (output, status) = shell(&command, folder.path(), status);
                // A page that shows no message promises that the command works.
                let fails_unseen = status != 0 && expected.iter().all(|&line| line == "...");
                if fails_unseen || !fits(&expected, &output.lines().collect::<Vec<_>>()) {
                    let (page, shown) = (page.display(), expected.join("\n"));
                    failures.push(format!(
                        "{page}: $ {command}\n{shown}\n--- but got status {status} and:\n{output}"
                    ));
                }
            }
        }
    }
    failures
}

/// The pages in a folder and in all below it.
fn pages_in(folder: &Path) -> Vec<PathBuf> {
    let paths = fs::read_dir(folder).unwrap().map(|entry| entry.unwrap().path());
    let all = paths.flat_map(|path| if path.is_dir() { pages_in(&path) } else { vec![path] });
    all.filter(|path| path.extension().is_some_and(|extension| extension == "md")).collect()
}

fn pages() -> Vec<PathBuf> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let others = ["README.md", "CONTRIBUTING.md"].map(|page| root.join(page));
    pages_in(&root.join("docs")).into_iter().chain(others).collect()
}

/// The anchors that GitHub makes of a page's headings.
fn anchors(page: &Path) -> Vec<String> {
    let text = fs::read_to_string(page).unwrap();
    let titles = text.lines().filter_map(|line| Some(line.strip_prefix('#')?.split_once(' ')?.1));
    let is_kept = |letter: &char| letter.is_alphanumeric() || "-_".contains(*letter);
    let anchor =
        |title: &str| title.to_lowercase().replace(' ', "-").chars().filter(is_kept).collect();
    titles.map(anchor).collect()
}

#[test]
fn every_command_gives_the_output_shown() {
    let runs: Vec<_> = pages().into_iter().map(|p| thread::spawn(move || failures(&p))).collect();
    let failures: Vec<String> = runs.into_iter().flat_map(|run| run.join().unwrap()).collect();
    assert!(failures.is_empty(), "\n{}", failures.join("\n"));
}

#[test]
fn every_link_leads_to_a_file_and_a_heading() {
    let mut broken = Vec::new();
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split('`').step_by(2).collect();
        let targets = prose.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for target in targets.filter(|target| !target.is_empty() && !target.contains("://")) {
            let (file, anchor) = target.split_once('#').unwrap_or((target, ""));
            let file = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            if !file.exists() || !(anchor.is_empty() || anchors(&file).contains(&anchor.into())) {
                broken.push(format!("{}: {target}", page.display()));
            }
        }
    }
    assert!(broken.is_empty(), "{broken:#?}");
}

#[test]
fn dots_stand_for_any_lines_and_nothing_else_does() {
    assert!(fits(&["a", "...", "d"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a", "...", "c"], &["a", "b", "c", "d"]));
    assert!(!fits(&["a"], &["a", "b"]));
}
