//! Runs the binary for the tests of the definition, the packages and the examples.

#![allow(dead_code)] // Each test file uses a part of it.

use std::io::{Seek, Write};
use std::process::Command;

use tempfile::TempDir;

/// The flags for the definition as it was first released. Users have edited copies of it.
pub const RELEASED: [&str; 4] = [
    "--interpreter",
    "tests/fixtures/released-interpreter.ambitg",
    "--loader",
    "tests/fixtures/released-loader.ambitg",
];

#[derive(Debug, PartialEq)]
pub struct Ran {
    pub status: i32,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    /// The output of a run that must have ended well.
    #[track_caller]
    pub fn output(self) -> String {
        assert_eq!(self.status, 0, "{}{}", self.stdout, self.stderr);
        self.stdout
    }
}

/// Runs `ambitg` in the root of the project.
pub fn ambitg(arguments: &[&str], stdin: &str) -> Ran {
    let mut input = tempfile::tempfile().unwrap();
    input.write_all(stdin.as_bytes()).unwrap();
    input.rewind().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_ambitg"));
    command.current_dir(env!("CARGO_MANIFEST_DIR")).args(arguments).stdin(input);
    let output = command.output().unwrap();
    let [stdout, stderr] = [output.stdout, output.stderr].map(|it| String::from_utf8(it).unwrap());
    Ran { status: output.status.code().unwrap(), stdout, stderr }
}

#[track_caller]
pub fn assert_has(report: &str, parts: &[&str]) {
    for part in parts {
        assert!(report.contains(part), "no {part:?} in:\n{report}");
    }
}

/// A file of the project.
pub fn read(path: &str) -> String {
    std::fs::read_to_string(format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))).unwrap()
}

/// A built-in program with one piece of its text, which must occur once, replaced.
#[track_caller]
pub fn edited(name: &str, old: &str, new: &str) -> String {
    let source = ambitg(&["source", name], "").output();
    assert_eq!(source.matches(old).count(), 1, "{old:?} in the {name}");
    source.replace(old, new)
}

/// A folder that is removed when the test ends.
pub struct Folder(TempDir);

impl Folder {
    pub fn new() -> Folder {
        Folder(TempDir::new().unwrap())
    }

    pub fn path(&self) -> &str {
        self.0.path().to_str().unwrap()
    }

    /// Writes a file, and gives its path.
    pub fn file(&self, name: &str, content: &str) -> String {
        let path = format!("{}/{name}", self.path());
        std::fs::write(&path, content).unwrap();
        path
    }
}
