//! What the tests of ELIZA, GLURP and MINORCA ask of each in the same way.

#![allow(dead_code)] // Each test file uses a part of it.

use pretty_assertions::assert_eq;
use proptest::test_runner::{Config, RngSeed};

use crate::harness::{Folder, Ran, ambitg};

pub struct Guest(pub &'static str);

impl Guest {
    pub fn run(&self, script: impl AsRef<[u8]>, input: &str) -> Ran {
        let folder = Folder::new();
        let path = format!("{}/script", folder.path());
        std::fs::write(&path, script).unwrap();
        ambitg(&["run", self.0, "--", &path], input)
    }

    /// Runs a script, and expects these lines of output and nothing on standard error.
    #[track_caller]
    pub fn shows(&self, script: &str, input: &str, lines: &[&str]) {
        let ran = self.run(script, input);
        assert_eq!(ran.stderr, "");
        assert_eq!(ran.output().lines().collect::<Vec<_>>(), lines);
    }

    /// Expects each script to be refused at that line, for a cause that has those words.
    #[track_caller]
    pub fn refuses(&self, scripts: &[(&str, usize, &str)]) {
        for (script, line, cause) in scripts {
            let Ran { status, stdout, stderr } = self.run(script, "HELLO\n");
            assert_eq!((status, stdout.as_str()), (1, ""), "{script}\n{stderr}");
            let is_told = stderr.contains(&format!(", line {line}: ")) && stderr.contains(cause);
            assert!(is_told && stderr.lines().count() == 1, "{script}\n{stderr}");
        }
    }

    /// Expects the same conversation however the script and the input were saved. The script must
    /// be within Latin-1, and may have curly apostrophes.
    #[track_caller]
    pub fn reads_every_encoding(&self, script: &str, input: &str, expected: &str) {
        let windows = |text: &str| -> Vec<u8> {
            text.chars().map(|c| if c == '’' { 0x92 } else { u8::try_from(c).unwrap() }).collect()
        };
        let crlf = script.replace('\n', "\r\n");
        let utf16 = format!("\u{feff}{crlf}").encode_utf16().flat_map(u16::to_le_bytes).collect();
        for (script, input) in [
            (script.into(), input.to_owned()),
            (format!("\u{feff}{crlf}").into(), format!("\u{feff}{}", input.replace('\n', "\r\n"))),
            (script.replace('\n', "\r").into(), input.replace('\n', "\r")),
            (script.trim_end().into(), input.trim_end().replace(' ', "\u{a0}")),
            (windows(&crlf), input.replace('\'', "’")),
            (utf16, input.replace(' ', "\t")),
        ] {
            assert_eq!(self.run(&script, &input).output(), expected, "{input:?}");
        }
        let folder = Folder::new();
        let typed = format!("{}/typed", folder.path());
        std::fs::write(&typed, windows(&input.replace('\'', "’"))).unwrap();
        let script = folder.file("script", script);
        assert_eq!(
            ambitg(&["run", self.0, "--input", &typed, "--", &script], "").output(),
            expected
        );
    }

    /// Stops a conversation with the built-in script halfway, and expects a resumed run to end it.
    #[track_caller]
    pub fn resumes(&self, input: &str) {
        let folder = Folder::new();
        let (save, whole) = (format!("{}/save", folder.path()), self.built_in(input));
        let (mut low, mut high) = (0, 1 << 16);
        let begun = loop {
            let steps = usize::midpoint(low, high);
            assert!(low < steps, "no step is in mid-conversation");
            let limit = ["run", self.0, "--max-steps", &steps.to_string(), "--save", &save];
            let ran = ambitg(&limit, input);
            match ran.stdout.lines().count() {
                0 | 1 => low = steps,
                lines if lines >= whole.lines().count() - 1 => high = steps,
                _ => break ran.stdout,
            }
        };
        assert_eq!(begun + &ambitg(&["resume", &save], "").output(), whole);
    }

    pub fn built_in(&self, input: &str) -> String {
        ambitg(&["run", self.0], input).output()
    }

    #[track_caller]
    pub fn is_sound_and_draws(&self) {
        let checked = ambitg(&["check", self.0], "");
        assert_eq!((checked.status, checked.stderr.contains("warning")), (0, false), "{checked:?}");
        let folder = Folder::new();
        let book = format!("{}/book.html", folder.path());
        ambitg(&["draw", self.0, "-o", &book], "").output();
        assert!(std::fs::read_to_string(book).unwrap().contains("The state of a search"));
    }
}

pub fn seeded(cases: u32) -> Config {
    Config { cases, rng_seed: RngSeed::Fixed(1966), failure_persistence: None, ..Config::default() }
}
