//! A case of the corpus: a program whose comments say what must come of it. Runs nothing.
//!
//! `tests/corpus/README.md` describes the format.

use std::collections::BTreeMap;

use crate::bootstrap::catalog::Kind;
use crate::machine::devices::tape::Text;

const FOLDER: &str = "tests/corpus/";
const FILES: &[(&str, &str)] = &include!(concat!(env!("OUT_DIR"), "/corpus.rs"));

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
        Some(Case::read(name, text, files.get(&format!("{name}.hints"))))
    });
    cases.collect()
}

impl Case {
    fn read(name: &str, program: &Text, hints: Option<&Text>) -> Result<Case, Malformed> {
        let first_line = program.content.lines().next().unwrap_or_default();
        let mut case = Case {
            name: name.to_owned(),
            behaviour: first_line.strip_prefix('*').unwrap_or_default().trim().to_owned(),
            program: program.clone(),
            packages: Vec::new(),
            hints: hints.cloned(),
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
        let file = program.files.first().map_or(name, |(_, file)| file);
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
        if case.stdout.is_empty() && case.shown.is_empty() && case.error.is_none() {
            return Err(malformed(1, "a case needs a `stdout`, a `show` or an `error`".into()));
        }
        if case.error.is_none() && (case.blames.is_some() || !case.says.is_empty()) {
            return Err(malformed(1, "`says` and `blames` need an `error` to describe".into()));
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
