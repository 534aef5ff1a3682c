//! Standard streams that are full, non-blocking or in another encoding, and limits within packages.

#![cfg(unix)]

mod harness;

use std::fs;
use std::io::{Read, Write};
use std::os::fd::OwnedFd;
use std::os::unix::net::UnixStream;
use std::process::{Command, Stdio};
use std::thread::sleep;
use std::time::Duration;

use ambitg::{Limits, Machine, Status};
use harness::{Folder, ambitg};
use pretty_assertions::assert_eq;

const ECHO: &str = "tests/programs/echo.ambitg";

const MOMENT: Duration = Duration::from_millis(300);

/// Writes far more than a pipe holds, in letters of two bytes.
const FLOOD: &str = "-do- main
        n := 0
  loop: n < 50000, print(\"éééé\\n\"), n := n + 1 -> loop
-start- main";

fn command(arguments: &[&str]) -> Command {
    let mut command = Command::new(env!("CARGO_BIN_EXE_ambitg"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments).stdin(Stdio::null());
    command
}

/// Our end of a stream, and a non-blocking end for the child.
fn non_blocking() -> (UnixStream, OwnedFd) {
    let (ours, theirs) = UnixStream::pair().unwrap();
    theirs.set_nonblocking(true).unwrap();
    (ours, theirs.into())
}

#[test]
fn a_run_whose_output_is_blocked_is_saved_however_often_it_is_asked_to_terminate() {
    let folder = Folder::new();
    let (program, saved) = (folder.file("flood.ambitg", FLOOD), folder.file("run.save", ""));
    let (mut reader, writer) = std::io::pipe().unwrap();
    let mut run = command(&[&program, "--save", &saved]);
    let mut child = run.stdout(writer.try_clone().unwrap()).stderr(writer).spawn().unwrap();
    drop(run);
    let mut output = vec![0];
    reader.read_exact(&mut output).unwrap();
    sleep(MOMENT);
    let twice = format!("kill -TERM {0}; kill -TERM {0}", child.id());
    Command::new("sh").args(["-c", &twice]).status().unwrap();
    assert_eq!(child.wait().unwrap().code(), Some(3));
    reader.read_to_end(&mut output).unwrap();
    let output = String::from_utf8(output).unwrap();
    let before = output.split("error").next().unwrap().to_owned();
    assert!(before + &ambitg(&["resume", &saved], "").output() == "éééé\n".repeat(50000));
}

#[test]
fn a_non_blocking_output_is_waited_for() {
    let folder = Folder::new();
    let flood = folder.file("flood.ambitg", FLOOD);
    for arguments in [
        &[&*flood][..],
        &[&flood, "--timeout", "600"],
        &["draw", "interpreter", "--format", "html"],
    ] {
        let (mut ours, theirs) = non_blocking();
        let mut child = command(arguments).stdout(theirs).spawn().unwrap();
        let mut output = vec![0];
        ours.read_exact(&mut output).unwrap();
        sleep(MOMENT);
        ours.read_to_end(&mut output).unwrap();
        assert!(child.wait().unwrap().success(), "{arguments:?}");
        assert!(output == ambitg(arguments, "").output().as_bytes(), "{arguments:?}");
    }
}

#[test]
fn a_non_blocking_input_is_waited_for() {
    let program = "-do- main: print(\"late\")\n-start- main\n";
    for (arguments, input) in
        [(&[ECHO][..], "late"), (&["agd", ECHO], "/R\nlate\n"), (&["run", "-"], program)]
    {
        let (mut ours, theirs) = non_blocking();
        let mut run = command(arguments);
        let child = run.stdin(theirs).stdout(Stdio::piped()).stderr(Stdio::null()).spawn().unwrap();
        sleep(MOMENT);
        ours.write_all(input.as_bytes()).unwrap();
        drop(ours);
        let ran = child.wait_with_output().unwrap();
        assert!(ran.status.success() && ran.stdout.starts_with(b"late"), "{arguments:?}: {ran:?}");
    }
}

#[test]
fn input_in_windows_1252_keeps_its_letters_apart() {
    let folder = Folder::new();
    let input = folder.file("input", "");
    for (bytes, warns) in [(&b"\xe9\xe8"[..], false), (b"\xc3\xa9\xe8", true)] {
        fs::write(&input, bytes).unwrap();
        let piped = command(&[ECHO]).stdin(fs::File::open(&input).unwrap()).output().unwrap();
        for ran in [piped, command(&[ECHO, "--input", &input]).output().unwrap()] {
            assert_eq!(String::from_utf8_lossy(&ran.stdout), "éè");
            assert_eq!(ran.stderr.starts_with(b"warning: "), warns);
        }
    }
}

const SLOW_PACKAGE: &str = "-do- warm
        n := 0
  loop: n < 70, n := n + 1, print('p') -> loop
-start- warm";

#[test]
fn a_step_limit_makes_progress_within_a_package() {
    let folder = Folder::new();
    let (package, saved) = (folder.file("slow.ambitg", SLOW_PACKAGE), folder.file("run.save", ""));
    let limit = ["--max-steps", "9", "--save", &saved];
    let mut ran = ambitg(&[&["reverse1", "--with", &package], &limit[..]].concat(), "");
    let mut output = ran.stdout;
    for _ in 0..20 {
        ran = ambitg(&[&["resume", &saved], &limit[..]].concat(), "");
        output += &ran.stdout;
        assert!(ran.status == 0 || ran.stderr.contains("limit of 9 rules"), "{ran:?}");
    }
    assert_eq!(output, ambitg(&["reverse1", "--with", &package], "").output());
}

#[test]
fn a_step_limit_that_began_in_a_package_gives_the_program_no_more() {
    let endless = "-do- main: print('m') -> main\n-start- main";
    let mut machine = Machine::builder(endless).package_text("slow", SLOW_PACKAGE).build().unwrap();
    for _ in 0..20 {
        assert_eq!(machine.run_within(Limits::default().steps(10)).unwrap(), Status::StepLimit);
        assert!(machine.take_output().matches('m').count() <= 10);
    }
    assert!(machine.steps() > 100);
}
