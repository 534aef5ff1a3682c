//! The exact text of errors and of `check`'s findings.
//!
//! Each program in `tests/messages` is named for the command that it is given to, and the file
//! beside it holds what comes of that. `UPDATE=1 cargo test --test messages` rewrites those files.

mod harness;

use std::fs;

use harness::{Folder, ambitg, edited};
use pretty_assertions::assert_eq;

fn programs(command: &str) -> Vec<String> {
    let files = fs::read_dir(format!("{}/tests/messages", env!("CARGO_MANIFEST_DIR"))).unwrap();
    let names = files.map(|file| file.unwrap().file_name().into_string().unwrap());
    let stems = names.filter_map(|name| Some(name.strip_suffix(".ambitg")?.to_owned()));
    let stems = stems.filter(|stem| stem.starts_with(command));
    let paths: Vec<_> = stems.map(|stem| format!("tests/messages/{stem}")).collect();
    assert!(!paths.is_empty());
    paths
}

fn transcript(arguments: &[&str]) -> String {
    let ran = ambitg(arguments, "");
    format!("{}status {}\n", ran.stderr.replace("tests/messages/", ""), ran.status)
}

fn expect(program: &str, actual: &str) {
    let path = format!("{}/{program}.txt", env!("CARGO_MANIFEST_DIR"));
    if std::env::var_os("UPDATE").is_some() {
        fs::write(&path, actual).unwrap();
    }
    assert_eq!(fs::read_to_string(path).unwrap(), actual, "{program}");
}

#[test]
fn an_error_reads_the_same_on_every_route() {
    for program in programs("run") {
        let by = |route| transcript(&["run", &program, "--max-steps=100", route]);
        let message = by("--no-specialize");
        expect(&program, &message);
        assert_eq!(by("--levels=2"), message);
        assert_eq!(by("--threshold=0"), message);
    }
}

#[test]
fn check_reports_every_problem() {
    for program in programs("check") {
        expect(&program, &transcript(&["check", &program]));
    }
}

const NO_EXIT: &str = "-page- case\n-rule- main main\n-endrule-\n-start- main\n";

#[test]
fn a_code_that_an_edited_interpreter_invents_is_worded() {
    let folder = Folder::new();
    let old = "complaint complaint last; int31 flag int31\n  ---\n  Rule value rule";
    let text = edited("interpreter", old, &old.replace("flag int31", "flag lost1"));
    let (mine, program) = (folder.file("mine.ambitg", &text), folder.file("p.ambitg", NO_EXIT));
    let message = transcript(&["run", &program, "--interpreter", &mine]);
    assert!(message.starts_with("error[lost1]: the definition reports an error of its own\n"));
    assert!(message.contains("in `rule main`"), "{message}");
}

#[test]
fn a_fault_of_the_definition_is_shown_in_its_own_text() {
    let folder = Folder::new();
    let text = edited("interpreter", "\nsucceed success take_success\n", "\n");
    let (mine, program) = (folder.file("mine.ambitg", &text), folder.file("p.ambitg", NO_EXIT));
    let message = transcript(&["run", &program, "--interpreter", &mine]);
    assert!(message.starts_with("error[int4]: the interpreter's `rule succeed`"), "{message}");
    assert!(message.contains("| -rule- succeed succeed\n"), "{message}");

    let findings = transcript(&["check", &mine]);
    assert!(findings.contains("[int31]: `rule succeed` has no success exit"), "{findings}");
}
