//! The guest `1pak`.
//!
//! Each file in `cases` is a program that says what it prints: a comment `*> TEXT` stands for a
//! line of output. `paper-*.1pak` hold the examples that the 1973 paper describes.

#[path = "../harness/mod.rs"]
mod harness;
mod model;

use harness::{Folder, Ran, ambitg, read};
use pretty_assertions::assert_eq;

fn run(flags: &[&str], program: &str, input: &str) -> Ran {
    let folder = Folder::new();
    let file = folder.file("program.1pak", program);
    ambitg(&[&["run", "1pak"], flags, &["--", &file]].concat(), input)
}

fn output(program: &str) -> String {
    run(&[], program, "").output()
}

fn cases() -> Vec<(String, String)> {
    let folder = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/onepak/cases"));
    let names = folder.unwrap().map(|entry| entry.unwrap().file_name().into_string().unwrap());
    names.map(|name| (read(&format!("tests/onepak/cases/{name}")), name)).collect()
}

fn promised(program: &str) -> String {
    let lines = program.lines().filter_map(|line| line.strip_prefix("*>"));
    lines.map(|line| format!("{}\n", line.strip_prefix(' ').unwrap_or(line))).collect()
}

#[test]
fn every_case_prints_what_it_says() {
    for (program, name) in cases() {
        assert_eq!(output(&program), promised(&program), "in {name}");
    }
}

/// Whatever the definition forgets to hold is then taken back at once.
#[test]
fn the_cases_survive_a_collection_at_every_chance() {
    let folder = Folder::new();
    let eager = harness::edited("1pak", "@used > @due, ", "");
    let eager = folder.file("eager.ambitg", &eager);
    for (program, name) in cases() {
        let ran = ambitg(&["run", &eager, "--", &folder.file(&name, &program)], "");
        assert_eq!(ran.output(), promised(&program), "in {name}");
    }
}

#[test]
fn the_railway_finds_its_routes() {
    let found = output(&read("programs/guests/railway.1pak"));
    assert!(
        found.starts_with("QUAY IS A JUNCTION\nNORTHPORT IS A JUNCTION\nMARKET IS A JUNCTION\n")
    );
    let legs = |journey: &str| journey.matches("BY THE").count();
    assert_eq!(found.split("FROM ").skip(1).map(legs).collect::<Vec<_>>(), [5, 7, 0, 2], "{found}");
}

#[test]
fn input_is_read_by_lines_until_it_ends() {
    let program = "\u{feff}* Windows\r\nA: $OUTPUT = DATATYPE($INPUT) ‘!’ :S(A);\r\n$OUTPUT = été;";
    let ran = run(&[], program, "12\r\n\nlast");
    assert_eq!(ran.output(), "INTEGER!\nNULL!\nSTRING!\nété\n");
}

#[track_caller]
fn refused(cases: &[(&str, &str)], before: &str) {
    for (program, message) in cases {
        let ran = run(&[], &format!("$OUTPUT = BEFORE;\n{program}"), "");
        let expected = format!("ERROR IN LINE {message}\n");
        assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (1, before, &*expected));
    }
}

#[test]
fn a_faulty_program_is_refused_before_it_runs() {
    refused(
        &[
            ("$X = (1,\n2;", "3: EXPECTED ')', BUT FOUND ';'"),
            ("$X = 1\n\n", "2: EXPECTED ';', BUT THE PROGRAM ENDS"),
            ("$X = 'open;\n';", "2: A QUOTATION IS NOT CLOSED"),
            ("A: ;\nBEGIN.F; :(A); END.F;", "3: THERE IS NO LABEL A"),
            ("A: ;\nA: ;", "3: THERE IS ALREADY A LABEL A"),
            ("BEGIN.F;\n", "2: THERE IS NO END.F"),
            ("\nPDEFINE(F(), G);", "3: THERE IS NO BODY NAMED G"),
            ("PDEFINE(F(), F, XLOCAL);", "2: EXPECTED A LOCAL WORD, BUT FOUND 'XLOCAL'"),
            ("SEARCH(<(A),$X>);", "2: A PATH MUST BEGIN WITH A NODE"),
            ("1 + 2 = 3;", "2: ONLY A VARIABLE, A FIELD OR AN ELEMENT CAN BE ASSIGNED TO"),
            (&"(".repeat(5000), "2: AN EXPRESSION IS NESTED TOO DEEPLY"),
        ],
        "",
    );
}

#[test]
fn an_error_in_a_run_is_the_guests_own() {
    refused(
        &[
            ("PDEFINE(F()); BEGIN.F;\n$F = A; END.F;\n1 + F();", "4: 'A' IS NOT A NUMBER"),
            ("REMDR(1, 0);", "2: DIVISION BY ZERO"),
            ("$X = 2; A: $X = $X * $X :(A);", "2: INTEGER OVERFLOW"),
            ("$$X = 1;", "2: A VALUE OF TYPE NULL NAMES NO VARIABLE"),
            ("PDEFINE(F()); F();\nBEGIN.F; F(); END.F;", "3: THE STACK IS FULL"),
            ("$X = A; A: $X = $X $X :(A);", "2: THE STORE IS FULL"),
        ],
        "BEFORE\n",
    );
}

#[test]
fn garbage_is_collected() {
    let program = "$HOME = NEWNODE(); $T = TABLE();
        MORE: $N = $N + 1; $T = TABLE(); T(KEY $N) = ADD(<$HOME,(TO_$N),?X>); DEL(<-$X>);
        LT($N, 40000) :S(MORE); $OUTPUT = $N;";
    assert_eq!(run(&["--max-memory", "24M"], program, "").output(), "40000\n");
}

#[test]
fn a_run_can_be_saved_and_resumed() {
    let folder = Folder::new();
    let save = format!("{}/run.save", folder.path());
    let program = "A: $N = $N + 1; $OUTPUT = $N; LT($N, 200) :S(A);";
    let first = run(&["--max-steps", "20000", "--save", &save], program, "");
    assert!(first.status == 3 && first.stdout.starts_with("1\n2\n"), "{first:?}");
    assert_eq!(first.stdout + &ambitg(&["resume", &save], "").output(), output(program));
}
