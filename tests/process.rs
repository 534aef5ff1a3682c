//! A program's arguments, its standard error, and the ways in which it fails of its own accord.

mod harness;

use std::fs;
use std::process::Command;

use ambitg::{Error, Machine, Status};
use harness::{Folder, ambitg, read};
use pretty_assertions::assert_eq;

const ROUTES: [&[&str]; 3] = [&["--no-specialize"], &["--threshold", "0"], &["--levels", "2"]];

/// Prints each argument in brackets.
const ARGUMENTS: &str = "tests/programs/arguments.ambitg";

/// Writes to both streams by turns, and then fails.
const BOTH_STREAMS: &str = "-do- main
        n := 0
  loop: n < 3, print('o'), char([flag process_error]) := 'e', n := n + 1 -> loop
        print('.'), @trap := [rule stop], _ = char([flag process_fail]), print('!')
-start- main";

/// `half` refuses an odd number.
const HALVING: &str = "-use- errors
-def- half(n) -> m
  n % 2 != 0, errors.raise([flag odd1], \"cannot halve \", n, \" for \", [ptr you]) -> return
  return n // 2
";

fn run(program: &str, flags: &[&str]) -> harness::Ran {
    let folder = Folder::new();
    ambitg(&[&["run", &folder.file("mine.ambitg", program)], flags].concat(), "")
}

#[test]
fn a_character_and_its_code_point_convert() {
    let program = "-do- main
        char('T') := link'(link'('é', [link code]) - 1, [link char])
        char('T') := link'(128512, [link char])
        -start- main";
    for route in ROUTES {
        assert_eq!(run(program, route).output(), "è😀");
    }
    let refused = ["-1, [link char]", "55296, [link char]", "4294967361, [link char]"];
    for tails in refused.into_iter().chain(["65, [link code]", "'a', [link char]"]) {
        let ran = run(&format!("-do- main: _ = link'({tails})\n-start- main"), &[]);
        assert!(ran.stderr.starts_with("error[rl1]"), "{tails}: {ran:?}");
    }
}

#[test]
fn the_arguments_arrive_whole() {
    for route in ROUTES {
        let arguments = ["--", "a b", "", "--save", "\x04é", "--"];
        let ran = ambitg(&[&["run", ARGUMENTS], route, &arguments].concat(), "");
        assert_eq!(ran.output(), "[a b][][--save][\x04é][--]");
    }
    assert_eq!(ambitg(&[ARGUMENTS], "").output(), "");
    assert_eq!(ambitg(&["run", "--", ARGUMENTS, "x"], "").output(), "[x]");
    assert!(ambitg(&["agd", ARGUMENTS, "--", "x"], "/R\n").output().starts_with("[x]"));
    assert_eq!(ambitg(&["view", ARGUMENTS, "--", "x"], "").stderr, "[x]");
    assert_eq!(ambitg(&["run", ARGUMENTS, "x"], "").status, 2);
}

#[test]
fn a_program_may_come_from_standard_input() {
    assert_eq!(ambitg(&["run", "-", "--", "x"], &read(ARGUMENTS)).output(), "[x]");
    let ran = ambitg(&["-"], "-do- main\r\n  _ = 1 // 0\r\n-start- main");
    assert!(ran.status == 1 && ran.stderr.contains("<stdin>:2:"), "{ran:?}");
}

#[test]
fn an_argument_grants_reading_the_file_that_it_names_and_no_more() {
    let program = |path: &str, action: &str| {
        format!(
            "-do- main
                   name := \"{path}\"
             name: name != \"\", char([flag file_name]) := name/value, name := name/next -> name
                   file := char([flag {action}])
             copy: c = char(file), c != [char EOT], char('T') := c -> copy
             -start- main"
        )
    };
    let folder = Folder::new();
    let (named, other) = (folder.file("named", ""), folder.file("other", ""));
    for bytes in [&b"caf\xe9\r\n"[..], b"\xff\xfec\0a\0f\0\xe9\0\r\0\n\0", "café\r\n".as_bytes()] {
        fs::write(&named, bytes).unwrap();
        assert_eq!(run(&program(&named, "file_open"), &["--", &named]).output(), "café\r\n");
    }
    for (path, action) in [(&other, "file_open"), (&named, "file_erase")] {
        let ran = run(&program(path, action), &["--", &named, folder.path()]);
        assert!(ran.stderr.starts_with("error[file1]"), "{ran:?}");
    }
}

#[test]
fn a_snapshot_keeps_the_arguments() {
    let folder = Folder::new();
    let saved = format!("{}/run.save", folder.path());
    ambitg(&[ARGUMENTS, "--max-steps", "0", "--save", &saved, "--", "one", "two"], "");
    assert_eq!(ambitg(&["resume", &saved], "").output(), "[one][two]");
    assert_eq!(ambitg(&["resume", &saved, "--", "three"], "").output(), "[three]");
}

/// The file must never be written again: it stands for those that users have kept. It is a run of
/// `tests/programs/arguments` with the arguments `kept` and `é`, saved before its first step.
#[test]
fn a_version_2_file_resumes() {
    assert_eq!(ambitg(&["resume", "tests/fixtures/version-2.save"], "").output(), "[kept][é]");
}

#[test]
fn the_two_streams_keep_their_order_and_a_failure_is_silent() {
    let folder = Folder::new();
    let (program, both) = (folder.file("mine.ambitg", BOTH_STREAMS), folder.file("both", ""));
    for route in ROUTES {
        let ran = ambitg(&[&[&*program], route].concat(), "");
        assert_eq!((ran.status, &*ran.stdout, &*ran.stderr), (1, "ooo.", "eee"));
        let file = fs::File::create(&both).unwrap();
        let mut command = Command::new(env!("CARGO_BIN_EXE_ambitg"));
        command.arg(&program).args(route).stdout(file.try_clone().unwrap()).stderr(file);
        command.status().unwrap();
        assert_eq!(fs::read_to_string(&both).unwrap(), "oeoeoe.");
    }
}

#[test]
fn a_file_is_no_terminal() {
    let program =
        "-do- main: char([flag process_terminal]) == [char NAK], print('n')\n-start- main";
    assert_eq!(run(program, &[]).output(), "n");
}

#[test]
fn the_library_has_arguments_and_a_second_stream() {
    let mut machine = Machine::builder(&read(ARGUMENTS)).arguments(["a", "b"]).build().unwrap();
    machine = Machine::restore(&machine.save()).unwrap();
    assert_eq!((machine.run().unwrap(), &*machine.take_output()), (Status::Stopped, "[a][b]"));
    assert!(matches!(Machine::builder("").arguments(["\0"]).build(), Err(Error::Argument)));

    let mut machine = Machine::new(BOTH_STREAMS).unwrap();
    assert_eq!([machine.run().unwrap(), machine.run().unwrap()], [Status::Failed; 2]);
    assert_eq!([machine.take_output(), machine.take_error_output()], ["ooo.", "eee"]);
}

#[test]
fn a_raised_error_is_reported_at_the_call_in_the_words_of_its_raiser() {
    for call in ["_ = half(7)", "half(7) == 3", "x = half(4), x != 0, @y := half(7)"] {
        for route in &ROUTES[..2] {
            let ran = run(&format!("{HALVING}-do- main\n  {call}\n-start- main"), route);
            let headline = "error[odd1]: cannot halve 7 for `ptr you`\n";
            assert!(ran.status == 1 && ran.stderr.starts_with(headline), "{ran:?}");
            assert!(ran.stderr.contains("mine.ambitg:6:"), "{ran:?}");
            assert!(!ran.stderr.contains("inside the call"), "{ran:?}");
        }
    }
}

#[test]
fn a_raised_error_is_caught_with_no_call_left_open() {
    let program = format!(
        "{HALVING}-do- main
                   n := 0
          loop:    n < 6, n := n + 1, @trap := [rule main.caught] else stop
          call:    _ = half(n), print('+') -> loop
          caught:  @fault == [flag odd1], @next_rule == [rule main.call], @ret == [rule stop],
                     print('-') -> loop
        -start- main"
    );
    for flags in [ROUTES[0], ROUTES[1], &["--with", "recursion"]] {
        assert_eq!(run(&program, flags).output(), "-+-+-+");
    }
}

#[test]
fn a_built_in_code_cannot_be_raised() {
    for tails in ["[flag int24]", "7", ""] {
        let ran =
            run(&format!("-use- errors\n-do- main: errors.raise({tails})\n-start- main"), &[]);
        assert!(ran.stderr.starts_with("error[proc2]"), "{ran:?}");
    }
}

#[test]
fn a_newer_package_does_not_hide_a_file_of_its_name() {
    let folder = Folder::new();
    folder.file("errors.ambitg", "-def- mine(): print('m')");
    let program = folder.file("main.ambitg", "-use- errors\n-do- main: mine()\n-start- main");
    assert_eq!(ambitg(&[&program], "").output(), "m");
}
