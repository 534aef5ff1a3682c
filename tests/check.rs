//! `ambitg check` must not cry wolf, and must serve editors. Its findings are in `messages.rs`.

mod harness;

use harness::{Folder, Ran, ambitg};
use pretty_assertions::assert_eq;
use serde_json::{Value, json};

const SILENCE: Ran = Ran { status: 0, stdout: String::new(), stderr: String::new() };

#[test]
fn it_is_silent_on_all_that_is_built_in() {
    let listing = ambitg(&["examples"], "").output();
    let programs = listing.split("\n\n").filter(|section| !section.starts_with("Variants"));
    let lines = programs.flat_map(str::lines);
    let entries = lines.filter_map(|line| line.strip_prefix("  ")?.split(' ').next());
    let names: Vec<&str> = entries.collect();
    assert!(["interpreter", "loader", "recursion", "trac"].iter().all(|name| names.contains(name)));
    for name in names {
        assert_eq!(ambitg(&["check", name], ""), SILENCE, "{name}");
    }
}

#[test]
fn it_is_silent_on_the_definition_saved_under_any_name() {
    let folder = Folder::new();
    for name in ["interpreter", "loader"] {
        let saved = folder.file("mine.ambitg", &ambitg(&["source", name], "").output());
        assert_eq!(ambitg(&["check", &saved], ""), SILENCE, "{name}");
    }
}

#[test]
fn it_sees_what_a_later_load_defines() {
    let text = "-page- first\n-rule- main main\n  next\n  ---\n  () load next\n-endrule-\n\
        -ruleref- later later\n-links-\nmain success later\n-start- main\n\
        -page- second\n-rule- later later\n-endrule-\n-ruleref- stop stop\n\
        -links-\nlater success stop\n-start-\n";
    let folder = Folder::new();
    assert_eq!(ambitg(&["check", &folder.file("two.ambitg", text)], ""), SILENCE);
}

#[test]
fn it_does_not_run_the_program() {
    let folder = Folder::new();
    let program = folder.file("p.ambitg", "-do- main: print(\"ran\") -> main\n-start- main\n");
    assert_eq!(ambitg(&["check", &program], ""), SILENCE);
}

#[test]
fn a_flood_of_warnings_is_counted_and_hides_no_error() {
    let idle: String = (0..300).map(|n| format!("-rule- r{n} r{n}\n-endrule-\n")).collect();
    let folder = Folder::new();
    let program = folder.file("p.ambitg", &format!("-page- idle\n{idle}-start- r299\n"));
    let ran = ambitg(&["check", &program], "");
    assert_eq!(ran.status, 1);
    assert!(ran.stderr.contains("error[int31]: `rule r299` has no success exit"));
    assert!(ran.stderr.contains("that are not shown: 100\n"));
}

#[test]
fn json_gives_the_code_the_span_and_the_help() {
    let ran = ambitg(&["check", "tests/messages/run-misspelt-label", "--format", "json"], "");
    assert_eq!((ran.status, &*ran.stderr), (1, ""));
    let mut findings: Value = serde_json::from_str(&ran.stdout).unwrap();
    let mut finding = findings[1].take();
    let rendered = finding.as_object_mut().unwrap().remove("rendered").unwrap();
    assert!(rendered.as_str().unwrap().starts_with("error[int7]"));
    let expected = json!({
        "code": "int7",
        "severity": "error",
        "message": "`rule mian` is never defined",
        "file": "tests/messages/run-misspelt-label.ambitg",
        "line": 5, "column": 1, "end_line": 5, "end_column": 13,
        "related": [{ "severity": "help", "message": "did you mean `main`?" }],
    });
    assert_eq!(finding, expected);
    assert_eq!(ambitg(&["check", "reverse1", "--format", "json"], "").output(), "[]\n");
}
