//! `--save`, `/S`, `resume` and `agd SNAPSHOT`, through the binary.

mod harness;

use std::fs;

use harness::{Folder, ambitg, edited};
use pretty_assertions::assert_eq;

const DOUBLE: &str = "tests/programs/double";
const ECHO: &str = "tests/programs/echo";

fn place(folder: &Folder) -> String {
    format!("{}/run.save", folder.path())
}

#[test]
fn a_run_in_instalments_writes_what_the_unbroken_run_does() {
    let folder = Folder::new();
    let saving = ["--max-steps", "150", "--save", &place(&folder)];
    let mut ran = ambitg(&[&["fact"], &saving[..]].concat(), "");
    let (mut output, mut instalments) = (ran.stdout, 1);
    while ran.status == 3 {
        ran = ambitg(&[&["resume", &place(&folder)], &saving[..]].concat(), "");
        (output, instalments) = (output + &ran.stdout, instalments + 1);
    }
    assert!(instalments > 2);
    assert_eq!((ran.status, output), (0, ambitg(&["fact"], "").output()));
    assert_eq!(ambitg(&["resume", &place(&folder)], "").output(), "");
}

#[test]
fn the_rest_of_the_input_is_kept_and_new_input_follows_it() {
    let folder = Folder::new();
    for (steps, before, after) in [("0", "", "one\ntwo\nmore"), ("2", "on", "e\ntwo\nmore")] {
        let first = ambitg(&[ECHO, "--max-steps", steps, "--save", &place(&folder)], "one\ntwo\n");
        assert_eq!((first.status, &*first.stdout), (3, before));
        assert_eq!(ambitg(&["resume", &place(&folder)], "more").output(), after);
    }
}

#[test]
fn a_snapshot_needs_none_of_the_files_that_it_came_from() {
    let (sources, folder) = (Folder::new(), Folder::new());
    let shouting =
        edited("interpreter", "  device char! character\n", &"device char! character\n".repeat(2));
    let interpreter = sources.file("mine.ambitg", &shouting);
    let program = sources.file("echo.ambitg", &harness::read("tests/programs/echo.ambitg"));
    let flags = ["--interpreter", &interpreter, "--max-steps", "1", "--save", &place(&folder)];
    assert_eq!(ambitg(&[&[&*program], &flags[..]].concat(), "abc").stdout, "aa");
    drop(sources);
    assert_eq!(ambitg(&["resume", &place(&folder)], "").output(), "bbcc");
}

#[test]
fn a_failed_run_is_saved_mended_saved_again_and_resumed() {
    let folder = Folder::new();
    let failed = ambitg(&[DOUBLE, "--save", &place(&folder)], "");
    assert_eq!((failed.status, &failed), (1, &ambitg(&["resume", &place(&folder)], "")));
    let mended = format!("{}/mended", folder.path());
    let requests = format!("/s box/value/cell spare\n/S {mended}\n");
    ambitg(&["agd", &place(&folder)], &requests).output();
    let ended = ambitg(&["resume", &mended, "--show", "spare/value"], "");
    assert_eq!(ended.output(), ".\ncell spare:\n\tvalue/integer 12\n");
}

#[test]
fn input_that_the_debugger_has_stepped_back_from_is_saved() {
    let folder = Folder::new();
    ambitg(&["agd", ECHO], &format!("/step 2\nabc\n/back 2\n/S {}\n", place(&folder))).output();
    assert_eq!(ambitg(&["resume", &place(&folder)], "").output(), "abc\n");
}

#[test]
fn a_truncated_damaged_or_newer_file_is_refused() {
    let folder = Folder::new();
    ambitg(&["reverse1", "--save", &place(&folder)], "").output();
    let good = fs::read(place(&folder)).unwrap();
    let with = |place: usize, byte: u8| [&good[..place], &[byte], &good[place + 1..]].concat();
    for (bytes, reason) in [
        (good[..good.len() / 2].to_vec(), "is truncated"),
        (with(5000, !good[5000]), "is damaged"),
        (with(8, 99), "needs a newer release"),
    ] {
        fs::write(place(&folder), bytes).unwrap();
        for command in ["resume", "agd"] {
            let ran = ambitg(&[command, &place(&folder)], "");
            assert!(ran.status == 2 && ran.stderr.contains(reason), "{ran:?}");
        }
    }
    for other in ["Cargo.toml", "tests", "no such file"] {
        assert_eq!(ambitg(&["resume", other], "").status, 2);
    }
}

#[test]
fn a_bad_place_is_found_before_the_run() {
    let folder = Folder::new();
    let program = folder.file("mine.ambitg", "-start-");
    for place in [folder.path(), &format!("{}/no/such", folder.path()), &program] {
        let ran = ambitg(&["reverse1", "--save", place], "");
        assert_eq!((ran.status, &*ran.stdout), (2, ""), "{place}");
    }
    assert_eq!(fs::read_to_string(program).unwrap(), "-start-");
}

#[cfg(unix)]
#[test]
fn a_failed_write_leaves_the_old_file_whole_and_nothing_else() {
    let folder = Folder::new();
    ambitg(&["reverse1", "--max-steps", "1", "--save", &place(&folder)], "");
    let old = fs::read(place(&folder)).unwrap();
    let cramped = r#"trap '' XFSZ; ulimit -f 8; exec "$0" reverse2 --save "$1""#;
    let ran = std::process::Command::new("sh")
        .args(["-c", cramped, env!("CARGO_BIN_EXE_ambitg"), &place(&folder)])
        .output()
        .unwrap();
    assert_eq!(ran.status.code(), Some(2));
    assert!(fs::read(place(&folder)).unwrap() == old);
    assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
}

/// The file must never be written again: it stands for those that users have kept. It is a run of
/// `tests/programs/everything` on the input `snapshot`, saved after four steps.
#[test]
fn a_version_1_file_resumes() {
    let shown = ["--show", "pair kept;pair kept/right/;/t pair"];
    let ran = ambitg(&[&["resume", "tests/fixtures/version-1.save"], &shown[..]].concat(), "");
    let expected = "pshot\npair kept:\n\tleft/integer 7\n\tright/pair &264\n\
        pair &264:\n\tleft/\n\tright/pair first\n\
        type pair has 2/2 links and 3/3 nodes: &164 to &364\n";
    assert_eq!(ran.stdout, expected);
    assert!(ran.stderr.starts_with("error[con7]"), "{}", ran.stderr);
}
