//! Files as people bring them, closed pipes, and the commands that only print.

mod harness;

use std::fs;
use std::process::Command;

use harness::{Folder, ambitg};
use pretty_assertions::assert_eq;

const PROGRAM: &str = "-page- café\n-rule- main main\n  tty char T; e char é; big integer 5000\n  \
    ---\n  tty char! $\n  e\n-endrule-\n-ruleref- stop stop\n-links-\nmain success stop\n-start- main";
const HINTS: &str = "largest_integer = 5000\n;\n\"mark\" 1\n\"\"\n\"\"";

/// The ways in which editors save a text.
fn variants(text: &str) -> Vec<Vec<u8>> {
    let utf16 = |bytes: fn(u16) -> [u8; 2]| {
        format!("\u{feff}{text}").replace('\n', "\r\n").encode_utf16().flat_map(bytes).collect()
    };
    let edits = [("\n", "\r\n"), ("\n", "\r"), (" ", "\t"), (" ", "\u{a0}"), ("\n", " \n\n")];
    let mut variants: Vec<_> = edits.map(|(old, new)| text.replace(old, new).into_bytes()).into();
    variants.push(text.replace("\"\"", "“”").into_bytes());
    variants.push(format!("\u{feff}{text}").into_bytes());
    variants.push(text.chars().map(|latin| latin as u8).collect());
    variants.extend([utf16(u16::to_le_bytes), utf16(u16::to_be_bytes)]);
    variants
}

#[test]
fn a_program_and_its_hints_mean_the_same_however_they_were_saved() {
    let folder = Folder::new();
    let (program, hints) = (folder.file("p.v2.ambitg", ""), folder.file("p.v2.hints", ""));
    for (text, hint_text) in variants(PROGRAM).into_iter().zip(variants(HINTS)) {
        fs::write(&program, text).unwrap();
        fs::write(&hints, hint_text).unwrap();
        assert_eq!(ambitg(&[&program], "").output(), "é");
    }
    fs::write(&hints, HINTS.replace("5000", "4999")).unwrap();
    assert!(ambitg(&[&program], "").stderr.starts_with("error[loc7]"));
}

#[test]
fn what_cannot_be_read_is_named_with_its_cause() {
    let folder = Folder::new();
    let large = folder.file("large.ambitg", "");
    fs::File::options().write(true).open(&large).unwrap().set_len((64 << 20) + 1).unwrap();
    for (path, status, says) in [
        (folder.file("empty.ambitg", ""), 1, "the program is empty"),
        (folder.file("binary.ambitg", "\x7fELF\x02\0\0\0"), 2, "line 1 has a zero byte"),
        (folder.path().to_owned(), 2, "it is a folder"),
        (format!("{}/emtpy", folder.path()), 2, "empty.ambitg`?"),
        ("revers1".to_owned(), 2, "did you mean `reverse1`?"),
        (large, 3, "larger than 64 MiB"),
    ] {
        for command in ["run", "check"] {
            let ran = ambitg(&[command, &path], "");
            assert!(ran.status == status && ran.stderr.contains(says), "{command} {path}: {ran:?}");
        }
    }
}

#[test]
fn a_slip_in_a_name_gets_a_suggestion() {
    for (arguments, meant) in [
        (&["reverse1", "--with", "recusion"][..], "`recursion`"),
        (&["source", "Loader"], "`loader`"),
        (&["explain", "itn24"], "`int24`"),
        (&["chekc", "reverse1"], "`check`"),
    ] {
        let ran = ambitg(arguments, "");
        assert!(ran.status == 2 && ran.stderr.contains(meant), "{ran:?}");
    }
}

#[test]
fn a_closed_pipe_ends_every_command_quietly() {
    let commands = [
        "run reverse1",
        "source loader",
        "examples",
        "explain",
        "completions bash",
        "check reverse1 --format=json",
        "expand reverse1",
        "--help",
    ];
    for command in commands {
        let (reader, writer) = std::io::pipe().unwrap();
        drop(reader);
        let mut ambitg = Command::new(env!("CARGO_BIN_EXE_ambitg"));
        let done = ambitg.args(command.split(' ')).stdout(writer).output().unwrap();
        assert_eq!((done.status.code(), &done.stderr[..]), (Some(0), &[][..]), "{command}");
    }
}

#[test]
fn input_from_windows_reads_as_any_other() {
    assert_eq!(ambitg(&["octdec"], "\u{feff}17\r\n"), ambitg(&["octdec"], "17\n"));
}

#[test]
fn a_source_that_is_saved_runs_as_the_original_does() {
    let folder = Folder::new();
    let saved = folder.file("mine.ambitg", &ambitg(&["source", "quicksort"], "").output());
    assert_eq!(ambitg(&[&saved], "").output(), ambitg(&["quicksort"], "").output());
}

#[test]
fn completions_know_the_commands_and_their_flags() {
    for shell in ["bash", "zsh", "fish", "powershell", "elvish"] {
        let script = ambitg(&["completions", shell], "").output();
        assert!(script.contains("explain") && script.contains("no-specialize"), "{shell}");
    }
}
