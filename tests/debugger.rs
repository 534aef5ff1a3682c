//! The debugger, `--show`, `--debug` and `--trace`, through the binary.
//!
//! A file in `tests/sessions` is a transcript: a command line, and then requests after `agd> `, each
//! followed by what comes of it on either stream. Places in built-in programs read `(...)`.

mod harness;

use std::fs;
use std::io::{Seek, Write};
use std::process::Command;

use harness::{Folder, ambitg};
use pretty_assertions::assert_eq;

const DOUBLE: &str = "tests/programs/double";
const ECHO: &str = "tests/programs/echo";

/// All that a command writes on both streams, in order.
fn both_streams(arguments: &str, input: &str) -> String {
    let (mut stdin, mut output) = (tempfile::tempfile().unwrap(), tempfile::tempfile().unwrap());
    stdin.write_all(input.as_bytes()).unwrap();
    stdin.rewind().unwrap();
    Command::new(env!("CARGO_BIN_EXE_ambitg"))
        .current_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/programs"))
        .args(arguments.split(' '))
        .stdin(stdin)
        .stdout(output.try_clone().unwrap())
        .stderr(output.try_clone().unwrap())
        .status()
        .unwrap();
    output.rewind().unwrap();
    let text = std::io::read_to_string(output).unwrap();
    let lines = text.lines().map(|line| match line.split_once("(programs/") {
        Some((before, _)) => format!("{before}(...)\n"),
        None => format!("{line}\n"),
    });
    lines.collect()
}

#[test]
fn every_session_goes_as_its_transcript_has_it() {
    for entry in fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/tests/sessions")).unwrap() {
        let transcript = fs::read_to_string(entry.unwrap().path()).unwrap();
        let (command, rest) = transcript.split_once('\n').unwrap();
        let (typed, expected): (Vec<_>, Vec<_>) =
            rest.split_inclusive('\n').partition(|line| line.starts_with("agd> "));
        let input: String = typed.iter().map(|line| &line["agd> ".len()..]).collect();
        let arguments = command.strip_prefix("$ ambitg ").unwrap();
        assert_eq!(expected.concat(), both_streams(arguments, &input), "{command}");
    }
}

#[test]
fn show_answers_on_standard_output_however_the_run_ends() {
    let ended = ambitg(&["reverse1", "--show", "p y/d/d", "--show", "p x/d;/l p"], "").output();
    let answers = "c &465:\n\td/char S\np x:\n\td/end nil\nnodes of type p have links:\n\td\n";
    assert_eq!(ended, format!("STOP\n{answers}"));

    let failed = ambitg(&[DOUBLE, "--show", "total"], "");
    assert_eq!((failed.status, &*failed.stdout), (1, "ptr total:\n\tvalue/integer 12\n"));
    let limited = ambitg(&[ECHO, "--max-steps", "2", "--show", "ptr last/value"], "abc");
    assert_eq!((limited.status, &*limited.stdout), (3, "ab\nptr last:\n\tvalue/char b\n"));
}

#[test]
fn a_request_that_show_cannot_read_wastes_no_run() {
    for request in ["p  y", "/R", "/s p y/d/p x"] {
        let ran = ambitg(&["reverse1", "--show", request], "");
        assert_eq!((ran.status, &*ran.stdout), (2, ""), "{request}");
    }
}

#[test]
fn a_request_with_no_answer_spoils_no_other() {
    let ran = ambitg(&["reverse1", "--show", "p z", "--show", "char A"], "");
    assert_eq!((ran.status, &*ran.stdout), (2, "STOP\nchar A: no links\n"));
    assert!(ran.stderr.contains("no node of type `p` has the subname `z`"), "{}", ran.stderr);
}

#[test]
fn under_debug_the_status_is_that_of_the_run_as_it_is_left() {
    assert_eq!(ambitg(&[DOUBLE, "--debug"], "/q\n").status, 1);
    assert_eq!(ambitg(&[DOUBLE, "--debug"], "/s box/value/cell spare\n/R\n").status, 0);
    assert_eq!(ambitg(&["reverse1", "--debug"], "p y\n").output(), "STOP\n");
}

#[test]
fn a_limit_applies_to_each_request_afresh() {
    let ran = ambitg(&["reverse1", "--max-steps", "2", "--debug"], "/R\n");
    assert!(ran.stdout.starts_with("before step 5, "), "{}", ran.stdout);
    assert_eq!((ran.status, ran.stderr.matches("its limit of 2 rules").count()), (3, 2));
}

#[test]
fn a_program_that_does_not_load_can_be_examined() {
    let folder = Folder::new();
    let program = folder.file("bad.ambitg", "-page-\na ptr a\n-links-\na value b\n");
    let ran = ambitg(&["agd", &program], "circle page/value\n");
    assert!(ran.stderr.starts_with("error[ldr"), "{}", ran.stderr);
    assert!(ran.stdout.starts_with("circle page:\n\tvalue/integer "), "{}", ran.stdout);
    assert_eq!(ran.status, 1);
}

#[test]
fn input_from_a_file_leaves_the_pipe_to_the_requests() {
    let folder = Folder::new();
    let ran = ambitg(&["agd", ECHO, "--input", &folder.file("in", "hi")], "/R\r\n/l ptr\r\n");
    assert_eq!(ran.output(), "hi\nended after step 3\nnodes of type ptr have links:\n\tvalue\n");
}

#[test]
fn an_edit_of_the_interpreter_takes_effect_at_once() {
    let skip_the_modify_links = "/s rule begin_modifies/success/rule succeed";
    let requests = format!("/step 2\n/into\n{skip_the_modify_links}\n/out\n/step 2\np x/d/d\n");
    assert!(ambitg(&["agd", "reverse1"], &requests).output().ends_with("\td/char T\n"));
}

#[test]
fn the_trace_is_on_standard_error_and_the_same_under_two_interpreters() {
    let [one, two] =
        ["1", "2"].map(|levels| ambitg(&["reverse3", "--trace", "--levels", levels], ""));
    assert_eq!(one, two);
    assert!(one.stderr.starts_with("step 1, rule "), "{}", one.stderr);
    assert_eq!(one.output(), ambitg(&["reverse3"], "").output());
}

#[test]
fn the_trace_of_the_definition_adds_the_interpreters_rules_and_nothing_else() {
    let program = ambitg(&[DOUBLE, "--trace"], "").stderr;
    for levels in ["1", "2"] {
        let whole = ambitg(&[DOUBLE, "--trace=definition", "--levels", levels], "").stderr;
        let (added, rest): (Vec<_>, Vec<_>) =
            whole.split_inclusive('\n').partition(|line| line.starts_with("    | "));
        assert_eq!(rest.concat(), program);
        assert!(added[0].contains(", rule cycle (programs/interpreter/"), "{}", added[0]);
        assert!(added.contains(&"    |     ptr total/value: integer 3 -> integer 12\n"));
    }
}
