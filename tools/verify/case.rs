//! A case of the corpus: a program whose comments say what must come of it. Runs nothing.
//!
//! `tests/corpus/README.md` describes the format.

use std::collections::BTreeMap;

use crate::bootstrap::catalog::Kind;
use crate::machine::devices::tape::Text;

const FOLDER: &str = "tests/corpus/";
const FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/corpus.rs"));

/// The endings of the files that may lie beside a case.
pub const COMPANIONS: [&str; 2] = [".hints", ".patch"];

/// The files of a corpus, by their paths within it.
pub type Files = BTreeMap<String, Text>;

/// A link, given as a walk, and the full name of a node.
#[derive(Clone, Debug, PartialEq)]
pub struct Arrow {
    pub link: String,
    pub destination: String,
}

#[derive(Clone, Debug, PartialEq)]
pub struct ExpectedError {
    pub code: String,
    pub line: Option<usize>,
}

#[derive(Clone, Debug)]
pub struct Case {
    /// Its path within the corpus, without the extension.
    pub name: String,
    /// The sentence that it opens with.
    pub behaviour: String,
    pub program: Text,
    pub packages: Vec<Text>,
    pub hints: Option<Text>,
    /// Pages that plant a mistake in the definition, to show how it reports one of its own.
    pub patch: Option<Text>,
    pub stdin: String,
    /// The links to set at the first error, before the run is carried on.
    pub mends: Vec<Arrow>,
    pub stdout: String,
    pub shown: Vec<Arrow>,
    /// How many of the program's rules run.
    pub steps: Option<u64>,
    pub error: Option<ExpectedError>,
    pub says: Vec<String>,
    /// The source text that the error points at.
    pub blames: Option<String>,
    /// Entries that the source map must have.
    pub noted: Vec<String>,
}

#[derive(Debug, thiserror::Error)]
#[error("{file}:{line}: {problem}")]
pub struct Malformed {
    file: String,
    line: usize,
    problem: String,
}

/// The files of the corpus that is built into the binary.
pub fn built_in() -> Files {
    let file = |&(path, content): &(&str, &str)| {
        (path.trim_start_matches(FOLDER).to_owned(), Text::new(path, content))
    };
    FILES.iter().map(file).collect()
}

/// The cases among some files, in the order of their names.
pub fn read_all(files: &Files) -> Result<Vec<Case>, Malformed> {
    let cases = files.iter().filter_map(|(path, text)| {
        let name = path.strip_suffix(".ambitg")?;
        let [hints, patch] = COMPANIONS.map(|ending| files.get(&format!("{name}{ending}")));
        Some(Case::read(name, text, hints).map(|case| Case { patch: patch.cloned(), ..case }))
    });
    cases.collect()
}

impl Case {
    pub fn read(name: &str, program: &Text, hints: Option<&Text>) -> Result<Case, Malformed> {
        let case = Case::parse(name, program, hints)?;
        let problem = if case.expects_nothing() {
            "a case needs a `stdout`, a `show` or an `error`"
        } else if case.error.is_none() && (case.blames.is_some() || !case.says.is_empty()) {
            "`says` and `blames` need an `error` to describe"
        } else {
            return Ok(case);
        };
        Err(Malformed { file: file_of(name, program).to_owned(), line: 1, problem: problem.into() })
    }

    /// A program whose comments say at most how it is to be run, if they are well formed.
    pub fn without_expectations(program: &str) -> Option<Case> {
        Case::parse("case", &Text::new("case.ambitg", program), None).ok()
    }

    /// Whether it can run in a plain copy of the definition's kernel.
    pub fn takes_any_kernel(&self) -> bool {
        self.hints.is_none() && self.patch.is_none()
    }

    fn expects_nothing(&self) -> bool {
        self.stdout.is_empty() && self.shown.is_empty() && self.error.is_none()
    }

    /// The text of a case that began [without expectations](Case::without_expectations), with those
    /// that it has since been given.
    pub fn written(&self, behaviour: &str) -> String {
        let mut lines = vec![behaviour.to_owned()];
        lines.extend(self.stdout.lines().map(|line| format!("stdout: {}", escape(line))));
        lines.extend(self.error.iter().map(|error| format!("error: {}", error.code)));
        lines.extend(self.says.iter().map(|words| format!("says: {}", escape(words))));
        lines.extend(self.blames.iter().map(|text| format!("blames: {}", escape(text))));
        lines
            .extend(self.shown.iter().map(|it| format!("show: {} -> {}", it.link, it.destination)));
        lines.extend(self.noted.iter().map(|entry| format!("noted: {entry}")));
        lines.extend(self.steps.map(|steps| format!("steps: {steps}")));
        // This is so at any normal end.
        lines.extend(self.expects_nothing().then(|| "show: ptr ret/value -> rule stop".into()));
        let comment = |line: &String| format!("* {}\n", line.replace('$', "$$").replace(';', "$;"));
        lines.iter().map(comment).collect::<String>() + &self.program.content
    }

    fn parse(name: &str, program: &Text, hints: Option<&Text>) -> Result<Case, Malformed> {
        let first_line = program.content.lines().next().unwrap_or_default();
        let mut case = Case {
            name: name.to_owned(),
            behaviour: first_line.strip_prefix('*').unwrap_or_default().trim().to_owned(),
            program: program.clone(),
            packages: Vec::new(),
            hints: hints.cloned(),
            patch: None,
            stdin: String::new(),
            mends: Vec::new(),
            stdout: String::new(),
            shown: Vec::new(),
            steps: None,
            error: None,
            says: Vec::new(),
            blames: None,
            noted: Vec::new(),
        };
        let file = file_of(name, program);
        let malformed = |line, problem| Malformed { file: file.to_owned(), line, problem };
        let mut hint_lines = Vec::new();
        for (line, text) in (1..).zip(program.content.lines()) {
            for (place, statement) in statements(text).iter().enumerate() {
                let Some((key, value)) = expectation(statement) else { continue };
                case.expect(key, value, (place > 0).then_some(line), &mut hint_lines)
                    .map_err(|problem| malformed(line, problem))?;
            }
        }
        if !hint_lines.is_empty() {
            case.hints = Some(Text::new(&format!("{name}.hints"), &hint_file(&hint_lines)));
        }
        Ok(case)
    }

    /// Takes in one expectation. `line` is given if it follows a statement.
    fn expect(
        &mut self,
        key: &str,
        value: &str,
        line: Option<usize>,
        hint_lines: &mut Vec<String>,
    ) -> Result<(), String> {
        match key {
            "stdout" => self.stdout += &unescape(&format!("{value}\n")),
            "stdin" => self.stdin += &unescape(&format!("{value}\n")),
            "says" if value.is_empty() => return Err("`says` needs some words".into()),
            "says" => self.says.push(unescape(value)),
            "blames" => self.blames = Some(unescape(value)),
            "noted" => self.noted.push(value.to_owned()),
            "show" => self.shown.push(arrow(value)?),
            "mend" => self.mends.push(arrow(value)?),
            "steps" => self.steps = Some(value.parse().map_err(|_| "expected a number")?),
            "hint" => hint_lines.push(value.to_owned()),
            "with" => {
                let package = Kind::Package.text(value);
                self.packages.push(package.ok_or(format!("there is no package `{value}`"))?);
            }
            "error" if self.error.is_some() => return Err("a run has only one error".into()),
            "error" => self.error = Some(ExpectedError { code: value.to_owned(), line }),
            _ => return Err(format!("`{key}` is no kind of expectation")),
        }
        Ok(())
    }
}

fn file_of<'t>(name: &'t str, program: &'t Text) -> &'t str {
    program.files.first().map_or(name, |(_, file)| file)
}

/// The statements of a line, without their protecting dollar signs.
fn statements(line: &str) -> Vec<String> {
    let (mut all, mut current) = (Vec::new(), String::new());
    let mut characters = line.chars();
    while let Some(character) = characters.next() {
        match character {
            ';' => all.push(std::mem::take(&mut current)),
            '$' => current.extend(characters.next()),
            other => current.push(other),
        }
    }
    all.push(current);
    all
}

/// The key and the value of a comment that begins with a word in lower case and a colon.
fn expectation(statement: &str) -> Option<(&str, &str)> {
    let (key, value) = statement.trim().strip_prefix("* ")?.split_once(':')?;
    let is_key = !key.is_empty() && key.chars().all(|letter| letter.is_ascii_lowercase());
    is_key.then(|| (key, value.trim()))
}

fn arrow(value: &str) -> Result<Arrow, String> {
    let (link, destination) = value.split_once(" -> ").ok_or("expected `LINK -> NODE`")?;
    Ok(Arrow { link: link.trim().to_owned(), destination: destination.trim().to_owned() })
}

fn escape(text: &str) -> String {
    let text = text.replace('\\', "\\\\").replace('\t', "\\t");
    if text.trim() == text { text } else { text.replace(' ', "\\s") }
}

fn unescape(text: &str) -> String {
    let piece = |piece: &str| piece.replace("\\s", " ").replace("\\t", "\t").replace("\\c\n", "");
    text.split("\\\\").map(piece).collect::<Vec<_>>().join("\\")
}

/// Sorts lines into the three parts of a hint file, which their numbers of words tell apart.
fn hint_file(lines: &[String]) -> String {
    let mut parts = [const { String::new() }; 3];
    for line in lines.iter().filter(|line| !line.is_empty()) {
        let words = if line.contains('=') { 1 } else { line.split_whitespace().count() };
        parts[words.min(3) - 1] += &format!("{line}\n");
    }
    let [variables, terminals, others] = parts;
    format!("{variables};\n{terminals}\"\"\n{others}\"\"\n")
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str) -> Result<Case, Malformed> {
        Case::read("case", &Text::new("case.ambitg", text), None)
    }

    #[test]
    fn values_may_be_protected_and_escaped() {
        let case = read("* Why.\n* stdout: a$;$$\\s\n* stdin: \\\\s\\t\\c").unwrap();
        assert_eq!([case.behaviour, case.stdout, case.stdin], ["Why.", "a;$ \n", "\\s\t"]);
    }

    #[test]
    fn what_is_written_is_read_back() {
        let plain = Case::without_expectations("-start-").unwrap();
        let case = Case { stdout: " a;$\\s\t\n\nb \n".into(), ..plain };
        assert_eq!(read(&case.written("Why; so.")).unwrap().stdout, case.stdout);
    }

    #[test]
    fn an_error_has_a_line_only_after_a_statement() {
        let line = |text| read(text).unwrap().error.unwrap().line;
        assert_eq!(line("* Why.\n* error: int9"), None);
        assert_eq!(line("* Why.\na next b; * error: int9"), Some(2));
    }

    #[test]
    fn hints_go_to_their_parts() {
        let case = read("* error: x\n* hint: \"c\" 4 2\n* hint: \"m\" 3\n* hint: names_size=200");
        let expected = "names_size=200\n;\n\"m\" 3\n\"\"\n\"c\" 4 2\n\"\"\n";
        assert_eq!(&*case.unwrap().hints.unwrap().content, expected);
    }

    #[test]
    fn a_case_that_could_not_fail_is_refused() {
        let problem = |text| read(text).unwrap_err().to_string();
        assert_eq!(problem("*\n* stdot: a"), "case.ambitg:2: `stdot` is no kind of expectation");
        assert!(problem("* Why.").contains("a case needs"));
        assert!(problem("* stdout: a\n* says: b").contains("need an `error`"));
        assert!(problem("* stdout: a\n* blames: b").contains("need an `error`"));
        assert!(problem("* error: int9\n* says:").contains("needs some words"));
    }
}
