//! Tests `ambitg compare`, on a given program and as a search.

mod harness;

use harness::{Folder, Ran, ambitg, assert_has, edited};

const SUBTRACT: [&str; 2] = ["(actor, left, right) subtract", "(actor, right, left) subtract"];

/// A scratch folder that holds an edited interpreter or loader.
struct Edit {
    folder: Folder,
    flag: String,
}

impl Edit {
    fn of(text: &str, [old, new]: [&str; 2]) -> Edit {
        let folder = Folder::new();
        let flag = format!("--{text}={}", folder.file("mine.ambitg", &edited(text, old, new)));
        Edit { folder, flag }
    }

    fn compare(&self, program: &str, stdin: &str, flags: &[&str]) -> Ran {
        let program = self.folder.file("program.ambitg", program);
        ambitg(&[&["compare", &program, &self.flag], flags].concat(), stdin)
    }

    /// The case that a search saves, once it has been shown to tell the definitions apart.
    #[track_caller]
    fn search(&self) -> String {
        let cases = Folder::new();
        let path = format!("{}/searched.ambitg", cases.path());
        let found = ambitg(&["compare", &self.flag, "--programs", "5000", "-o", &path], "");
        assert_has(&parting(found), &["tells them apart", "They part"]);
        let verify = ["verify", "--only", "corpus", "--corpus", cases.path(), "--case", "searched"];
        assert_has(&ambitg(&verify, "").output(), &["1 of 1 cases"]);
        assert_eq!(ambitg(&[&verify[..], &[&self.flag]].concat(), "").status, 1);
        parting(ambitg(&["compare", &path, &self.flag, "--exact"], ""));
        std::fs::read_to_string(path).unwrap()
    }
}

#[track_caller]
fn parting(ran: Ran) -> String {
    assert_eq!(ran.status, 1, "{}{}", ran.stdout, ran.stderr);
    ran.stdout
}

#[test]
fn the_first_step_is_shown_though_a_later_one_hides_it() {
    let program = "-do- main\n  @a := 0 - 0\n  odd: @a := 5 - 2\n  @a := 0\n-start- main";
    let edit = Edit::of("interpreter", ["one value! difference", "one value! left"]);
    for levels in ["1", "2"] {
        let report = edit.compare(program, "", &["--levels", levels]);
        let parts = [
            "They part at step 2, in `rule main.odd`",
            "program.ambitg:3",
            "ptr a/value\n  built-in  integer 3\n  yours     integer 5",
            "built-in  `rule subtract` (programs/interpreter/",
            "mine.ambitg:",
        ];
        assert_has(&parting(report), &parts);
    }
}

#[test]
fn both_sides_read_the_same_input_and_their_output_is_compared() {
    let edit = Edit::of("interpreter", SUBTRACT);
    let program =
        "-do- main\n  c = char('T'), c == 'a' -> main\n  2 - 1 == 1, print(\"yes\")\n-start- main";
    let parts = ["at step 4", "output\n  built-in  \"yes\"\n  yours     \"\"", "after `rule"];
    assert_has(&parting(edit.compare(program, "aab", &[])), &parts);
}

#[test]
fn runs_that_end_alike_agree_even_in_an_error() {
    let edit = Edit::of("interpreter", SUBTRACT);
    let report = edit.compare("-do- main: @a := 1 // 0\n-start- main", "", &[]).output();
    assert_has(&report, &["They agree for 1 step", "error[div3]"]);
    assert_has(
        &ambitg(&["compare", "reverse1", "--patch", "early-tests"], "").output(),
        &["a normal end"],
    );
}

#[test]
fn bookkeeping_counts_only_if_asked_for() {
    let edit = Edit::of("interpreter", ["  node sets! matched\n", ""]);
    let program = "-do- main: @a := 1\n-start- main";
    assert_has(&edit.compare(program, "", &[]).output(), &["bookkeeping differs", "/sets`"]);
    assert_has(&parting(edit.compare(program, "", &["--exact"])), &["diamond matched"]);
    assert_has(&edit.search(), &["diamond matched"]);
}

#[test]
fn a_limit_decides_nothing_but_a_looping_interpreter_differs() {
    let program = "-do- main: -> main\n-start- main";
    let edit = Edit::of("interpreter", SUBTRACT);
    for limit in [["--max-steps", "9"], ["--timeout", "0.1"]] {
        let ran = edit.compare(program, "", &limit);
        assert_eq!(ran.status, 3);
        assert_has(&ran.stdout, &[limit[0]]);
    }
    let edit = Edit::of("interpreter", ["boot success arrive", "boot success boot"]);
    assert_has(&parting(edit.compare(program, "", &[])), &["yours     the step never ends"]);
}

#[test]
fn loaders_part_while_the_program_is_loaded() {
    let edit = Edit::of("loader", ["denied meaning negated", "denied meaning test"]);
    let program = "-page-\n-rule- r r\na ptr a\n---\na value?! a\n-endrule-\n-start-";
    let parts = ["while the program is loaded", "rule r/contents/mode", "flag negated"];
    assert_has(&parting(edit.compare(program, "", &[])), &parts);
    assert_has(&edit.search(), &["?!"]);
}

#[test]
fn the_search_covers_calls_hooks_self_modification_and_the_extensions() {
    for (edit, sign) in [
        (SUBTRACT, "-start-"),
        (["  caller spur! name\n", ""], "-def-"),
        (["ask_for_help success arrive", "ask_for_help success raise"], "-start-"),
        (["  complaint code! int37\n", ""], "int37"),
        (["broken success undo", "broken success raise"], "require_rule"),
        (["  Definition value! body\n", ""], "builtin_rule"),
    ] {
        let case = Edit::of("interpreter", edit).search();
        assert!(case.contains(sign) && case.lines().count() < 20, "{edit:?}:\n{case}");
    }
}

#[test]
fn each_variant_agrees_on_a_plain_program_and_the_search_finds_one_that_shows_it() {
    let variants = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/programs/variants"));
    for folder in variants.unwrap().map(|entry| entry.unwrap().path()).filter(|it| it.is_dir()) {
        let flag = format!("--patch={}", folder.file_name().unwrap().display());
        assert_has(&ambitg(&["compare", "reverse1", &flag], "").output(), &["They agree"]);
        parting(ambitg(&["compare", folder.join("demo.ambitg").to_str().unwrap(), &flag], ""));
        let report = parting(ambitg(&["compare", &flag, "--programs", "5000"], ""));
        assert!(!report.contains("bookkeeping alone"), "{report}");
    }
}

#[test]
fn a_search_that_finds_nothing_says_how_far_it_came_and_saves_nothing() {
    let idle = "-page-\n-rule- idle idle\n-endrule-\n-start- boot";
    let edit = Edit::of("interpreter", ["-start- boot", idle]);
    let path = format!("{}/found.ambitg", edit.folder.path());
    let search = || ambitg(&["compare", &edit.flag, "--programs", "200", "-o", &path], "").output();
    assert_has(&search(), &["No difference in 200 programs", "none reached `rule idle`"]);
    assert_eq!(search(), search());
    assert!(!std::path::Path::new(&path).exists());
}

#[test]
fn the_search_can_be_turned_on_chosen_mutants() {
    let folder = Folder::new();
    let list = "- `one value! sum` dropped from rule add\n- `complaint code! int2` dropped from rule own_mismatch";
    let list = folder.file("list.md", list);
    let flags =
        ["compare", "--mutants", "9", "--among", &list, "--programs", "200", "-o", folder.path()];
    assert_has(&ambitg(&flags, "").output(), &["Found 1 of 2 (50.0%)", "missed    200"]);
    let flags = ["verify", "--only", "corpus", "--corpus", folder.path(), "--case", "mutant-"];
    assert_has(&ambitg(&flags, "").output(), &["1 of 1 cases"]);
}

#[test]
fn bad_usage_is_refused() {
    for (arguments, message) in [
        (&["reverse1", "--seed", "1"][..], "cannot be used with"),
        (&["--max-steps", "1"], "<PROGRAM>"),
        (&["reverse1"], "there is nothing to compare"),
        (
            &["no-such-program", "--patch=early-tests"],
            "there is no file or example `no-such-program`",
        ),
        (
            &["--patch=early-tests", "-o", "no-such-folder/case.ambitg"],
            "cannot write `no-such-folder/case.ambitg`",
        ),
        (&["--mutants", "0"], "there is no mutant to search for"),
    ] {
        let ran = ambitg(&[&["compare"], arguments].concat(), "");
        assert_eq!(ran.status, 2, "{arguments:?}");
        assert_has(&ran.stderr, &[message]);
    }
}
