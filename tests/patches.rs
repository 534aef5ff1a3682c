//! `--patch` and `--loader-patch`, and the built-in variants.

mod harness;

use ambitg::{Error, Machine};
use harness::{Folder, ambitg};
use pretty_assertions::assert_eq;

const SUM: &str = "-do- main: char('T') := link'(60 + 5, [link char])\n-start- main";

/// Replaces one rule, so that `add` adds its second tail twice.
const TWICE: &str = "-page- Adding twice
-rule- add add
  Actor circle actor; actor; one operand 1; two operand 2; left; right; once; sum
  ---
  Actor value actor;  one tail left;  two tail right
  (actor, left, right) add once
  (actor, once, right) add sum
  one value! sum
-endrule-
";

/// Changes one exit and adds a rule, so that `add` gives its first tail.
const FIRST: &str = "-page- Adding nothing
-rule- first first_tail
  one operand 1; left
  ---
  one tail left
  one value! left
-endrule-
-ruleref- add add; -ruleref- deliver deliver
-links-
add success first
first success deliver
";

/// Each variant, and what its demonstration prints or ends in, without it and with it.
const VARIANTS: [(&str, &str, &str); 6] = [
    ("atomic-rules", "overdrawn\n", "refused\n"),
    ("built-in-recursion", "error[int6]", "1213121\n"),
    ("early-tests", "error[int9]", "no cell\n"),
    ("failing-frames", "error[int9]", "too short\n"),
    ("order-1971", "ok\n", "ko\n"),
    ("simultaneous", "new\n", "old\n"),
];

/// Runs a command on a program, with each text as a patch.
fn patched(command: &[&str], program: &str, patches: &[&str]) -> harness::Ran {
    let folder = Folder::new();
    let mut arguments: Vec<String> = command.iter().map(|&word| word.into()).collect();
    arguments.extend((!program.is_empty()).then(|| folder.file("main.ambitg", program)));
    for (number, patch) in patches.iter().enumerate() {
        arguments.extend(["--patch".into(), folder.file(&format!("{number}.ambitg"), patch)]);
    }
    ambitg(&arguments.iter().map(String::as_str).collect::<Vec<_>>(), "")
}

#[test]
fn a_patch_replaces_rules_adds_rules_and_changes_exits() {
    assert_eq!(patched(&["run"], SUM, &[]).output(), "A");
    for route in [&["run"][..], &["run", "--threshold", "0"]] {
        assert_eq!(patched(route, SUM, &[TWICE]).output(), "F");
        assert_eq!(patched(route, SUM, &[FIRST]).output(), "<");
        assert_eq!(patched(route, SUM, &[FIRST, TWICE]).output(), "<");
    }
    // The upper interpreter doubles each of the two additions of the lower one.
    assert_eq!(patched(&["run", "--levels", "2"], SUM, &[TWICE]).output(), "P");
}

#[test]
fn a_loader_patch_changes_what_a_text_means() {
    let folder = Folder::new();
    let refuse = "-page- No short notation
        -ruleref- unknown load.unknown; -ruleref- refuse load.refuse_keyword
        -links-
        unknown success refuse";
    let (program, patch) = (folder.file("sum.ambitg", SUM), folder.file("1971.ambitg", refuse));
    for command in ["run", "check", "expand"] {
        let ran = ambitg(&[command, &program, "--loader-patch", &patch], "");
        assert!(ran.status == 1 && ran.stderr.contains("error[ldr"), "{ran:?}");
    }
    assert_eq!(ambitg(&["reverse1", "--loader-patch", &patch], "").output(), "STOP\n");
}

#[test]
fn a_patched_definition_can_be_printed_and_saved() {
    let folder = Folder::new();
    let whole =
        folder.file("whole.ambitg", &patched(&["source", "interpreter"], "", &[TWICE]).output());
    assert_eq!(patched(&["run", "--interpreter", &whole], SUM, &[]).output(), "F");
    assert_eq!(patched(&["run", "--interpreter", &whole], SUM, &[FIRST]).output(), "<");
    let saved = folder.file("run.save", "");
    patched(&["run", "--max-steps", "0", "--save", &saved], SUM, &[TWICE]);
    assert_eq!(ambitg(&["resume", &saved], "").output(), "F");
    assert_eq!(patched(&["agd", &saved], "", &[TWICE]).status, 2);
}

#[test]
fn errors_point_into_the_patch() {
    for (patch, code, line, words) in [
        (FIRST.replace("add add;", "add ad;"), "patch1", 8, "did you mean `add`?"),
        (FIRST.replace("deliver deliver", "deliver mismatch"), "patch1", 8, "no rule `mismatch`"),
        (FIRST.replace("; left", "; left; x rule nowhere"), "patch1", 3, "no rule `nowhere`"),
        ("-page-\n-ruleref- a load\n-links-\na success a".into(), "patch1", 2, "--loader-patch"),
        (TWICE.replace("add add", "add addd"), "patch2", 2, "did you mean `add`?"),
        (TWICE.replace("add add", "add"), "patch2", 2, "no label"),
        (TWICE.replace("-endrule-", ""), "ldr6", 10, "ends too soon"),
        (TWICE.replace("-page- Adding twice", ""), "ldr6", 2, "-page-"),
        (TWICE.replace("value! sum", "value! total"), "ldr12", 8, "`total`"),
        (TWICE.replace("two tail", "two tale"), "int3", 2, "`tale`"),
    ] {
        let ran = patched(&["run"], SUM, &[&patch]);
        assert!(ran.status == 1 && ran.stderr.starts_with(&format!("error[{code}]")), "{ran:?}");
        assert!(ran.stderr.contains(&format!("0.ambitg:{line}:")), "{ran:?}");
        assert!(ran.stderr.contains(words), "{ran:?}");
    }
    let ran = ambitg(&["reverse1", "--patch", "early-test"], "");
    assert!(ran.status == 2 && ran.stderr.contains("did you mean `early-tests`?"), "{ran:?}");
}

#[test]
fn check_looks_at_the_patched_definition() {
    let astray =
        "-page-\n-rule- add add; -endrule-\n-rule- new new; -endrule-\n-links-\nadd success new";
    let ran = patched(&["check", "interpreter"], "", &[astray]);
    assert!(ran.stderr.contains("0.ambitg:3:"), "{ran:?}");
}

#[test]
fn verify_counts_a_replaced_rule_and_a_changed_exit_once() {
    let coverage = |patches: &[&str]| {
        let command = ["verify", "--only", "coverage", "--case", "rules/empty-rule"];
        let output = patched(&command, "", patches).stdout;
        let line = output.lines().find(|line| line.contains("interpreter: ")).unwrap().to_owned();
        let totals = line.split(" of ").skip(1).map(|rest| rest.split(' ').next().unwrap());
        totals.map(|total| total.parse().unwrap()).collect::<Vec<usize>>()
    };
    let plain = coverage(&[]);
    assert_eq!(coverage(&[TWICE]), plain);
    assert_eq!(coverage(&[FIRST]), [plain[0] + 1, plain[1] + 1]);
}

#[test]
fn draw_shows_just_what_a_patch_changes() {
    let dot = patched(&["draw", "interpreter", "--format", "dot"], "", &[FIRST]).output();
    assert!(["first_tail", "add", "deliver"].iter().all(|label| dot.contains(label)), "{dot}");
    assert!(!dot.contains("subtract"), "{dot}");
    let book = ambitg(&["draw", "early-tests", "--format", "html"], "").output();
    assert!(book.contains("turn_to_tests") && !book.contains("read_link"));
}

#[test]
fn source_prints_a_case_of_the_corpus() {
    let case = ambitg(&["source", "rules/int32-no-fail-exit"], "").output();
    assert_eq!(case, harness::read("tests/corpus/rules/int32-no-fail-exit.ambitg"));
}

#[test]
fn the_library_takes_patches() {
    let mut machine = Machine::builder(SUM).patch("twice", TWICE).build().unwrap();
    machine.run().unwrap();
    assert_eq!(machine.take_output(), "F");
    let refused = Machine::builder(SUM).loader_patch("lost", "-page-\n-ruleref- x nowhere").build();
    assert!(matches!(refused, Err(Error::Program { code, .. }) if code == "patch1"));
}

#[test]
fn every_variant_does_what_its_demonstration_says_on_every_route() {
    let listed = ambitg(&["examples"], "").output();
    let listed = listed.split("\n\n").find(|section| section.starts_with("Variants")).unwrap();
    assert_eq!(listed.lines().count() - 1, VARIANTS.len());
    for (name, usual, varied) in VARIANTS {
        let demo = format!("{name}/demo");
        let ran = ambitg(&[&demo], "");
        assert!((ran.stdout + &ran.stderr).starts_with(usual), "{name}");
        for route in [&["--no-specialize"][..], &["--threshold", "0"], &["--levels", "2"]] {
            let ran = ambitg(&[&[&demo, "--patch", name], route].concat(), "");
            assert_eq!(ran.output(), varied, "{name} {route:?}");
        }
    }
}

/// A variant is a patch of an interpreter that may change, so this is what shows one broken.
#[test]
fn every_variant_leaves_alone_what_it_is_not_about() {
    let common = ["arithmetic/", "functions/nested-calls", "functions/calls-in", "functions/pipes"];
    for (name, more) in [
        ("atomic-rules", &["rules/", "functions/", "recovery/", "hooks/"][..]),
        (
            "built-in-recursion",
            &["rules/frame", "test-functions/passes", "built-ins/nested", "modes/"],
        ),
        ("early-tests", &["functions/", "stages/", "recovery/", "hooks/"]),
        ("failing-frames", &["negation/", "hooks/", "dispatch/"]),
        ("order-1971", &["functions/", "stages/", "representation/", "negation/", "modes/"]),
        (
            "simultaneous",
            &["rules/frame", "rules/modify", "rules/test", "functions/", "stages/", "hooks/"],
        ),
    ] {
        let cases = common.iter().chain(more).flat_map(|case| ["--case", case]);
        let command = ["verify", "--patch", name, "--only", "grammar,corpus"];
        ambitg(&command.into_iter().chain(cases).collect::<Vec<_>>(), "").output();
    }
}

#[test]
fn built_in_recursion_keeps_each_calls_dummies() {
    let program = "-def- fib(n) -> f
          n < 2, return n
          return fib(n - 1) + fib(n - 2)
        -def- is_even(n)?
          n == 0 -> pass
          is_even(n - 1)?!
        -do- main: fib(15) == 610, is_even(300)?, is_even(7)?!, print(\"right\")
        -start- main";
    for route in [&["--no-specialize"][..], &["--threshold", "1"]] {
        let command = [&["run", "--patch", "built-in-recursion"], route].concat();
        assert_eq!(patched(&command, program, &[]).output(), "right");
    }
}

#[test]
fn simultaneous_changes_may_not_disagree() {
    let run = |second: &str| {
        let program = format!("-do- main: @x := 1, @x := {second}\n-start- main");
        patched(&["run", "--patch", "simultaneous"], &program, &[])
    };
    assert_eq!(run("1").status, 0);
    assert!(run("2").stderr.starts_with("error[clash1]: one rule swings"), "{:?}", run("2"));
}
