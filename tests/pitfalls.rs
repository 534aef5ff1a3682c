//! A program does what its writer plainly meant, or else both `run` and `check` warn at the line.
//!
//! Each program in `tests/pitfalls` says in comments what must come of it. Those after a statement
//! are about its line, and any warning or error that is not listed fails the test.
//!
//! | Comment | Meaning |
//! |---|---|
//! | `* warns: CODE` | `run` and `check` both warn. |
//! | `* check: CODE` | Only `check` does. |
//! | `* error: CODE` | The run ends in this error. |
//! | `* stdout: TEXT` | A line of its output. |
//! | `* says: TEXT` | Some message has this text. |
//! | `* any ending` | Its output and its error do not matter. |

mod harness;

use std::fs;

use harness::{Folder, ambitg};
use pretty_assertions::assert_eq;

/// The values of one key, each with its line.
fn expected(text: &str, key: &str) -> Vec<(usize, String)> {
    let comments =
        (1..).zip(text.lines()).flat_map(|(n, line)| line.split("; ").map(move |c| (n, c)));
    let value = |comment: &str| Some(comment.strip_prefix(&format!("* {key}:"))?.trim().to_owned());
    comments.filter_map(|(line, comment)| Some((line, value(comment)?))).collect()
}

/// The line and the code of each message of a severity, sorted.
fn reported(stderr: &str, severity: &str) -> Vec<(usize, String)> {
    let lines: Vec<&str> = stderr.lines().collect();
    let message = |pair: &[&str]| {
        let (code, _) = pair[0].strip_prefix(&format!("{severity}["))?.split_once(']')?;
        Some((pair[1].rsplit(':').nth(1)?.parse().ok()?, code.to_owned()))
    };
    sorted(lines.windows(2).filter_map(message).collect())
}

fn sorted(mut messages: Vec<(usize, String)>) -> Vec<(usize, String)> {
    messages.sort();
    messages
}

#[test]
fn each_pitfall_is_avoided_or_warned_of() {
    for file in fs::read_dir(format!("{}/tests/pitfalls", env!("CARGO_MANIFEST_DIR"))).unwrap() {
        let path = file.unwrap().path().to_str().unwrap().to_owned();
        let text = fs::read_to_string(&path).unwrap();
        let ran = ambitg(&["run", &path, "--max-steps=100000"], "");
        assert_eq!(
            reported(&ran.stderr, "warning"),
            expected(&text, "warns"),
            "{path}\n{}",
            ran.stderr
        );
        if !text.contains("* any ending") {
            assert_eq!(reported(&ran.stderr, "error"), expected(&text, "error"), "{path}");
            let lines: Vec<String> = expected(&text, "stdout").into_iter().map(|it| it.1).collect();
            assert_eq!(ran.stdout.lines().map(str::trim_end).collect::<Vec<_>>(), lines, "{path}");
        }
        // `check` may know that what `run` warns of is certain to be an error.
        let found = ambitg(&["check", &path], "").stderr;
        let errors = reported(&found, "error");
        let mut wanted = sorted([expected(&text, "warns"), expected(&text, "check")].concat());
        wanted.retain(|(line, _)| !errors.iter().any(|error| error.0 == *line));
        assert_eq!(reported(&found, "warning"), wanted, "{path}\n{found}");
        for (_, words) in expected(&text, "says") {
            assert!(ran.stderr.contains(&words) || found.contains(&words), "{path}: {words}");
        }
    }
}

#[test]
fn a_warning_is_given_once_on_every_route_and_not_on_resuming() {
    let (program, folder) = ("tests/pitfalls/variable-across-recursion", Folder::new());
    let usual = ambitg(&["run", program], "");
    assert_eq!((usual.status, usual.stderr.matches("warning[").count()), (0, 1));
    for route in ["--levels=2", "--no-specialize", "--threshold=0"] {
        assert_eq!(ambitg(&["run", program, route], ""), usual, "{route}");
    }
    let saved = format!("{}/run.save", folder.path());
    ambitg(&["run", program, "--max-steps=5", "--save", &saved], "");
    assert_eq!(ambitg(&["resume", &saved], "").stderr, "");
}

#[test]
fn profile_changes_nothing_and_reports_after_a_halt() {
    let ran = ambitg(&["run", "tests/pitfalls/profile-changes-the-run", "--with", "profile"], "");
    assert!(ran.stdout.starts_with("top level\n") && ran.stdout.contains("1\tsame\n"), "{ran:?}");
}

/// A line of a function, and a piece of the message that it must get.
const HABITS: &[(&str, &str)] = &[
    ("# one more", "a comment begins with `*`"),
    ("# don't", "a comment begins with `*`"),
    ("// one more", "a comment begins with `*`"),
    ("/* one more */", "a comment begins with `*`"),
    ("x := 1 # one more", "a comment begins with `*`"),
    ("x := 1 // one more", "a comment begins with `*`"),
    ("if n < 2, return", "a line is already a choice"),
    ("if (n < 2) {", "a line is already a choice"),
    ("top: if n < 2 then return", "a line is already a choice"),
    ("n < 2 then return", "a line is already a choice"),
    ("else if n < 2, return", "the next line runs"),
    ("while n > 0, n := n - 1", "a loop is a line"),
    ("while (n > 0)", "a loop is a line"),
    ("for i in list", "a loop is a line"),
    ("n > 0 and n < 5, return", "joined by commas"),
    ("n > 0 && n < 5, return", "joined by commas"),
    ("0 < n < 5, return", "joined by commas"),
    ("n > 0 || n < 5, return", "joined by `or`"),
    ("(n == 0 or n == 1), return", "with no parentheses"),
    ("n == 0 or 1, return", "each side of `or` is a whole test"),
    ("small(n) or small(1), return", "`small(n)` is not a test"),
    ("not small(n)?, return", "each test has its opposite"),
    ("!small(n)?, return", "each test has its opposite"),
    ("x := n / 2", "to divide, write `x // y`"),
    ("x := 6 / n", "to divide, write `x // y`"),
    ("x := 6/n", "to divide, write `x // y`"),
    ("x := n.key", "with a slash: `n/key`"),
    ("n == nil, return", "write `undef`"),
    ("x := True", "`true` and `false`"),
    ("n += 1", "`n := n + 1`"),
    ("x := n[0]", "array.at(a, i)"),
    ("x := 1.5", "all numbers are whole"),
    ("x := \"a\" + \"b\"", "text.join"),
    ("var x := 1", "`x := 1` makes a variable"),
    ("let x = 1", "`let x := 1`"),
    ("x := 1, let x := 2", "put `let` before the first"),
    ("-n < 0, return", "write `-(n)`"),
    ("small(n), return", "is called as a test: `small(...)?`"),
    ("twice(n)", "`_ = twice(...)`"),
    ("x := f(1)", "its header must be `f(...) -> result`"),
    ("return n", "`f` has no head to return a value in"),
    ("return\n-def- g()?: return true", "`-> pass` or `-> fail`"),
    ("return\n-do- g: return 1", "`g` is no function"),
    (
        "return\n-def- g() -> a: return (1, twice(2), \",\")",
        "has 1 head, but this `return` gives 3",
    ),
    ("[table t]/:'b' := 2", "table.at(t, key) := x"),
    ("x := new point(x: 1)", "write `-type- point(x)`"),
];

#[test]
fn a_habit_from_another_language_is_shown_our_form() {
    let folder = Folder::new();
    let says = |text: &str, help: &str| {
        let ran = ambitg(&["run", &folder.file("p.ambitg", text)], "");
        assert!(ran.status == 1 && ran.stderr.contains(help), "{text}\n{}", ran.stderr);
    };
    let rest = "-def- small(n)?: n < 5\n-def- twice(n) -> m: return n + n\n\
                -data-: [table t]('a': 1)\n-do- main: f(3)\n-start- main\n";
    for (line, help) in HABITS {
        says(&format!("-def- f(n)\n  {line}\n{rest}"), help);
    }
    for opening in ["# A program.", "// A program.", "-use- text\n# A program."] {
        says(&format!("{opening}\n{rest}"), "a comment begins with `*`");
    }
    says(&format!("def f(n):\n{rest}"), "begins with a header");
}
