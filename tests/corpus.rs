//! Holds the built-in definition to the corpus on every route, and tests `verify`, which does that.

mod harness;

use harness::{Folder, Ran, ambitg, assert_has, edited};

fn verify(arguments: &[&str]) -> Ran {
    ambitg(&[&["verify"], arguments].concat(), "")
}

/// The findings of a check that must have found a difference.
#[track_caller]
fn differences(arguments: &[&str]) -> String {
    let ran = verify(arguments);
    assert_eq!(ran.status, 1, "{}{}", ran.stdout, ran.stderr);
    ran.stdout
}

#[test]
fn every_case_passes_on_every_route_and_together_they_reach_every_rule() {
    let report = verify(&[]).output();
    let checks = ["bootstrap", "grammar", "primitives", "corpus", "two levels", "specialized"];
    for check in checks.into_iter().chain(["progress", "compiler", "failure", "calls"]) {
        assert_has(&report, &[&format!("ok   {check}")]);
    }
    assert!(!report.contains("never reached"), "{report}");
    assert_has(&report, &["steps in native code"]);
}

#[test]
fn a_check_with_nothing_to_compare_does_not_pass() {
    let folder = Folder::new();
    folder.file("wrong.ambitg", "* stdout: a\n-start-");
    let routes = ["--only", "levels,specialized", "--case"];
    let report = differences(&[&routes[..], &["wrong.", "--corpus", folder.path()]].concat());
    assert_eq!(report.matches("not checked: no case passes").count(), 2, "{report}");
    assert!(!report.contains("ok "), "{report}");

    let report = verify(&[&routes[..], &["ldr5-no-page"]].concat()).output();
    assert_has(&report, &["not checked: these cases have no rule that runs as native code"]);

    let empty = folder.file("empty.txt", "-start-");
    let report = differences(&["--interpreter", &empty, "--loader", &empty, "--only", "grammar"]);
    assert_has(&report, &["the definition has no rules"]);
}

#[test]
fn an_interpreter_that_never_reaches_native_code_is_found() {
    let folder = Folder::new();
    let mine = folder.file("mine.ambitg", &edited("interpreter", "ptr registers", "ptr unheeded"));
    let report =
        differences(&["--interpreter", &mine, "--only", "specialized", "--case", "arithmetic/add"]);
    assert_has(&report, &["ok   corpus", "FAIL specialized  no rule runs as native code"]);
}

#[test]
fn an_edited_interpreter_has_its_changed_behaviours_listed() {
    let folder = Folder::new();
    let text =
        edited("interpreter", "(actor, left, right) subtract", "(actor, right, left) subtract");
    let mine = folder.file("mine.ambitg", &text);
    let report =
        differences(&["--interpreter", &mine, "--only", "corpus", "--case", "arithmetic/"]);
    assert_has(
        &report,
        &["arithmetic/subtract: Subtracting", "to be `integer -1`, got `integer 1`"],
    );
    assert!(!report.contains("arithmetic/add"), "{report}");
}

#[test]
fn an_interpreter_that_loops_is_cut_off() {
    let folder = Folder::new();
    let mine = folder
        .file("mine.ambitg", &edited("interpreter", "boot success arrive", "boot success boot"));
    let report =
        differences(&["--interpreter", &mine, "--only", "corpus", "--case", "rules/steps"]);
    assert_has(&report, &["it does not come to an end"]);
}

#[test]
fn a_loader_that_builds_another_graph_does_not_close_the_bootstrap() {
    let folder = Folder::new();
    let loader = ambitg(&["source", "loader"], "").output().replace("flag clear", "flag compiled");
    let report =
        differences(&["--loader", &folder.file("mine.ambitg", &loader), "--only", "bootstrap"]);
    assert_has(&report, &["/state` leads to `flag compiled`, against `flag clear`"]);
}

#[test]
fn rules_that_break_the_grammar_are_found_though_they_never_run() {
    let folder = Folder::new();
    let broken = "-page-\n-ruleref- misspelt arive\n\
                  a rule one; b rule other; l linkrep; n noderep\n\
                  clear flag clear; test flag test\n\
                  dummy flag dummy; no_links linkrep end; end diamond end\n-links-\n\
                  a contents l; b contents l; a state clear; b state clear; n variability dummy\n\
                  l mode test; l name n; l org end; l dest end; l next no_links\n-start- boot";
    let mine = folder.file("mine.ambitg", &edited("interpreter", "-start- boot", broken));
    let report = differences(&["--interpreter", &mine, "--only", "grammar"]);
    assert_has(&report, &["`rule arive` is never defined"]);
    assert_has(&report, &["`l` belongs both to `rule one` and to `rule other`"]);
}

#[test]
fn each_kind_of_expectation_can_fail() {
    let program = "-page-\n-rule- r r\nx ptr x; one integer 1\n---\nx value! one\n\
                   x colour! one\n-endrule-\n-start- r";
    let folder = Folder::new();
    let wrong = [
        ("* stdout: a", "expected no error, got error[int25]"),
        ("* error: int9", "expected int9, got error[int25]"),
        ("*; * error: int25", "expected int25 on line 1, got it on line 7"),
        ("* error: int25\n* says: purple", "expected the report to say \"purple\""),
        ("* error: int25\n* stdout: a", "expected the output \"a\", got \"\""),
        ("* error: int25\n* steps: 2", "expected 2 rules to run, got 1"),
        ("* error: int25\n* show: ptr x/value -> integer 2", "to be `integer 2`, got `integer 1`"),
    ];
    for (number, (expectations, _)) in wrong.iter().enumerate() {
        folder.file(&format!("wrong-{number}.ambitg"), &format!("{expectations}\n{program}"));
    }
    let report = differences(&["--corpus", folder.path(), "--case", "wrong-", "--only", "corpus"]);
    assert_has(&report, &wrong.map(|(_, reason)| reason));
}

#[test]
fn coverage_and_mutants_show_what_a_corpus_leaves_out() {
    let narrow = ["--only", "coverage", "--mutants", "--focus", "Arithmetic", "--case"];
    let report = verify(&[&narrow[..], &["arithmetic/add"]].concat()).output();
    assert_has(&report, &["2 of 5 rules reached", "never reached: `-rule- sign sign`"]);
    assert_has(&report, &["survives: `one value! sign` dropped from rule sign"]);
    assert!(!report.contains("dropped from rule add"), "{report}");
}

#[test]
fn bad_usage_is_refused() {
    let folder = Folder::new();
    folder.file("typo.ambitg", "* Why.\n* stdot: a\n");
    let empty = Folder::new();
    for (arguments, message) in [
        (["--corpus", empty.path()], "has no `.ambitg` file"),
        (["--case=add", "--case=no-such-case"], "no case has `no-such-case` in its path"),
        (["--focus=add", "--focus=no-such-rule"], "has `no-such-rule` in its name"),
        (["--corpus", folder.path()], "typo.ambitg:2: `stdot` is no kind of expectation"),
        (["--corpus", "no-such-folder"], "cannot read the folder no-such-folder"),
        (["--focus", "no-such-rule"], "no file, page or rule has `no-such-rule` in its name"),
        (["--case", "no-such-case"], "no case has `no-such-case` in its path"),
    ] {
        let ran = verify(&arguments);
        assert_eq!(ran.status, 2);
        assert_has(&ran.stderr, &[message]);
    }
}
