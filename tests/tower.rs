//! The interpreter interprets itself, and an edited definition takes effect at every level.
//!
//! That each case of the corpus has the same results and final graph at two levels is a part of
//! `tests/corpus.rs`.

mod harness;

use harness::{Folder, Ran, ambitg, edited};
use pretty_assertions::assert_eq;

const SUBTRACT: &str = "tests/corpus/arithmetic/subtract";

fn at(levels: &str, arguments: &[&str]) -> Ran {
    ambitg(&[&["run", "--levels", levels], arguments].concat(), "")
}

#[test]
fn output_and_examined_nodes_are_the_same_at_two_levels() {
    let arguments = ["reverse1", "--show", "p y/d/", "--show", "rule move"];
    let once = at("1", &arguments);
    assert!(once.stdout.starts_with("STOP\n") && once.stdout.contains("d/char S"), "{once:?}");
    assert_eq!(at("2", &arguments), once);
}

#[test]
fn an_error_is_reported_in_the_same_words_at_two_levels() {
    for case in
        ["functions/int24-result-differs", "hints/default-range", "stages/int35-bound-too-late"]
    {
        let path = format!("tests/corpus/{case}");
        assert_eq!(at("2", &[&path]), at("1", &[&path]));
    }
}

#[test]
fn a_small_program_runs_at_three_levels_and_each_is_counted() {
    let folder = Folder::new();
    let text = "-page-\n-rule- r r;t char T;---;t char! t;-endrule-;-ruleref- s stop\n\
                -links-;r success s;-start- r";
    let ran = at("3", &[&folder.file("small.ambitg", text), "--stats"]);
    assert_eq!((ran.status, &*ran.stdout), (0, "T"));
    let count = |level| {
        let line =
            ran.stderr.lines().find(|line| line.contains(&format!("level {level}"))).unwrap();
        let digits = line.rsplit(' ').find(|word| word.starts_with(char::is_numeric)).unwrap();
        digits.replace(',', "").parse::<u64>().unwrap()
    };
    assert_eq!(count(0), 1);
    assert!((0..3).all(|level| count(level + 1) > 20 * count(level)), "{}", ran.stderr);
}

#[test]
fn an_edited_interpreter_changes_what_a_program_means() {
    let folder = Folder::new();
    let text = edited("interpreter", "one value! sum", "one value! left");
    let mine = folder.file("mine.ambitg", &text);
    let program = "tests/corpus/arithmetic/add";
    let shown = at("1", &[program, "--interpreter", &mine, "--show", "ptr out/value"]).output();
    assert!(shown.contains("value/integer 3"), "{shown}");
}

#[test]
fn an_edited_loader_changes_how_a_program_is_read() {
    let folder = Folder::new();
    let text = ambitg(&["source", "loader"], "").output().replace("char $!", "char =");
    let mine = folder.file("mine.ambitg", &text);
    let program = "-page-\n-rule- r r;t char T;---;t char= t;-endrule-;-ruleref- s stop\n\
                   -links-;r success s;-start- r";
    let program = folder.file("program.ambitg", program);
    assert_eq!(at("1", &[&program]).status, 1);
    for levels in ["1", "2"] {
        assert_eq!(at(levels, &[&program, "--loader", &mine]).output(), "T");
    }
}

/// No program can bring these about, so they are the part of the interpreter that the corpus lacks.
#[test]
fn a_fault_in_an_edited_interpreter_is_reported_at_its_own_line() {
    let sound = "  one value! difference\n";
    for (code, fault) in [
        ("int1", "  one value! nowhere\n"),
        ("int2", "  one tail right\n"),
        ("int3", "  one colour left\n"),
        ("int3", "  one colour! left\n"),
        ("int4", "  one tail? right\n"),
    ] {
        let text = edited("interpreter", sound, fault)
            .replace("; difference\n", "; difference; nowhere\n");
        assert_reported(&text, code, fault);
    }
    let text = edited("interpreter", "subtract success deliver;", "");
    assert_reported(&text, "int4", "-rule- subtract subtract");
}

#[test]
fn a_rule_that_the_definition_never_defines_is_reported_where_it_is_named() {
    let folder = Folder::new();
    for (program, code, label) in
        [("interpreter", "int1", "compile"), ("loader", "ldr1", "load.blanks")]
    {
        let text = ambitg(&["source", program], "").output();
        let reference = format!(" {label}");
        let mut lines =
            text.lines().filter(|line| line.contains("-ruleref-") && line.contains(&reference));
        let line = lines.next().unwrap();
        let (before, after) = line.rsplit_once(&reference).unwrap();
        let mine = folder
            .file("mine.ambitg", &text.replacen(line, &format!("{before} misspelt{after}"), 1));
        for levels in ["1", "2"] {
            let stderr = at(levels, &[SUBTRACT, &format!("--{program}"), &mine]).stderr;
            assert!(stderr.starts_with(&format!("error[{code}]")), "{stderr}");
            assert!(stderr.lines().nth(1).unwrap().contains(&mine), "{stderr}");
            assert!(stderr.contains(&format!("{before} misspelt")), "{stderr}");
        }
    }
}

#[track_caller]
fn assert_reported(interpreter: &str, code: &str, fault: &str) {
    let folder = Folder::new();
    let mine = folder.file("mine.ambitg", interpreter);
    let line_of = |offset: usize| interpreter[..offset].matches('\n').count() + 1;
    let start = interpreter.find("-rule- subtract subtract").unwrap();
    let end = start + interpreter[start..].find("-endrule-").unwrap();
    let stderr = at("1", &[SUBTRACT, "--interpreter", &mine]).stderr;
    assert!(stderr.starts_with(&format!("error[{code}]")), "{fault}: {stderr}");
    let place = stderr.split_once(&format!("--> {mine}:")).expect(&stderr).1;
    let line: usize = place.split(':').next().unwrap().parse().unwrap();
    assert!((line_of(start)..line_of(end)).contains(&line), "{fault}: {stderr}");
}

#[test]
fn a_fault_in_an_edited_loader_names_its_rule() {
    let folder = Folder::new();
    for (code, fault) in [
        ("ldr2", "parser section letter"),
        ("ldr3", "parser type letter"),
        ("ldr4", "parser section? outset"),
        ("ldr13", "parser colour! outset"),
    ] {
        let text = edited("loader", "parser section! outset", fault);
        let line = 1 + text.lines().position(|line| line.ends_with(" load.reset")).unwrap();
        let mine = folder.file("mine.ambitg", &text);
        let stderr = at("1", &[SUBTRACT, "--loader", &mine]).stderr;
        assert!(stderr.starts_with(&format!("error[{code}]")), "{stderr}");
        assert!(stderr.contains(&format!("--> {mine}:{line}:")), "{stderr}");
    }
}
