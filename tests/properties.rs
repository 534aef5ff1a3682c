//! Shows that each of `verify`'s properties fails on some wrong definition, and that a user can add
//! one. That all hold of the built-in definition is tested with the corpus.

mod harness;

use harness::{Folder, Ran, ambitg, assert_has, edited};

/// Enough to find most faults, and quick.
const FEW: [&str; 4] = ["--size", "1", "--programs", "150"];

fn properties(flags: &[&str]) -> Ran {
    ambitg(&[&["verify", "--only", "properties"], flags].concat(), "")
}

/// What is said of one check, which must have failed with a short counterexample.
#[track_caller]
fn counterexample(ran: &Ran, check: &str) -> String {
    assert_eq!(ran.status, 1, "{}{}", ran.stdout, ran.stderr);
    let mut lines =
        ran.stdout.lines().skip_while(|line| !line.starts_with(&format!("FAIL {check}")));
    assert!(lines.next().is_some(), "{}", ran.stdout);
    let details: Vec<&str> = lines.take_while(|line| line.starts_with("       ")).collect();
    assert!((1..16).contains(&details.len()), "{}", ran.stdout);
    details.join("\n")
}

#[track_caller]
fn assert_fails(check: &str, [old, new]: [&str; 2], flags: &[&str], reason: &str) {
    let folder = Folder::new();
    let mine = folder.file("mine.ambitg", &edited("interpreter", old, new));
    let ran = properties(&[&["--interpreter", &mine], flags].concat());
    assert_has(&counterexample(&ran, check), &[reason]);
}

#[test]
fn progress_fails_where_the_interpreter_lacks_an_exit() {
    assert_fails("progress", ["\nmismatch success raise", ""], &FEW, "error[int4]");
}

#[test]
fn the_compiler_must_bind_before_use_and_keep_every_link() {
    let careless = ["binds_heads fail matched", "binds_heads fail take"];
    assert_fails("compiler", careless, &FEW, "uses `x` before anything binds it");
    let hasty = ["is_unmatched success pass_over", "is_unmatched success next_node"];
    assert_fails("compiler", hasty, &FEW, "before anything binds it, in any program");
    let forgetful = ["sort_negated success enqueue", "sort_negated success sort_next"];
    assert_fails("compiler", forgetful, &FEW, "the compiler drops the link");
}

#[test]
fn failure_has_changed_something_if_changes_are_ordered_among_the_tests() {
    let edit =
        ["Queue circle queue; modifies queue modifies", "Queue circle queue; modifies queue tests"];
    assert_fails("failure", edit, &["--programs", "0"], "after it has changed `ptr a/value`");
}

#[test]
fn calls_must_pair_off_and_keep_their_pipes() {
    let lost = ["  free next! first\n", ""];
    assert_fails("calls", lost, &FEW, "a pipe is neither in use nor free");
    let shared = ["  free next! rest\n", ""];
    assert_fails("calls", shared, &FEW, "a pipe is in two places at once");
    let skipped = ["  caller saveret! outer\n", "  caller saveret! caller\n"];
    assert_fails("calls", skipped, &FEW, "waits for a call that can never return to it");
}

#[test]
fn a_property_of_ones_own_holds_or_has_a_counterexample() {
    let folder = Folder::new();
    let ask =
        |text| properties(&[&FEW[..], &["--property", &folder.file("mine.ambitg", text)]].concat());
    let report = ask("-def- property(rule)?: rule/state != [flag clear]").output();
    assert_has(&report, &["ok   property", "mine.ambitg holds"]);
    let ran = ask("-def- property(rule)?: rule/state == [flag compiled]");
    assert_has(&counterexample(&ran, "property"), &["the property fails", "-def-"]);
    let ran = ask("-def- property(rule)?: rule/colour == 1");
    assert_has(&ran.stdout, &["the property ends in error[int9]"]);
    for (text, message) in [
        ("-def- property(rule)?: rule ==", "mine.ambitg:1"),
        ("-def- other(rule)?: rule == 1", "must define the test function"),
        ("", "must define the test function"),
    ] {
        let ran = ask(text);
        assert_eq!(ran.status, 1);
        assert_has(&ran.stderr, &[message]);
    }
}
