//! Turns two runs of one program into a case of the corpus that the first passes and the second
//! fails. For the search, that there is such a case is what it means for them to differ.

use super::Strictness;
use crate::machine::Outcome;
use crate::tools::verify::case::{Arrow, Case, ExpectedError};
use crate::tools::verify::isomorphism::Difference;
use crate::tools::verify::judge::judge;
use crate::tools::verify::observe::{self, Complaint};
use crate::tools::verify::trial::Run;

pub struct Evidence {
    /// The program's case, with as few expectations as tell the runs apart.
    pub case: Case,
    /// The least by which they differ.
    pub strictness: Strictness,
}

/// `case` expects nothing yet, and the first run must have ended.
pub fn find(case: &Case, runs: [&Run; 2]) -> Option<Evidence> {
    let [expected, found] = runs;
    let complaint = observe::report(expected);
    let error = complaint.as_ref().map(|it| ExpectedError { code: it.code.clone(), line: None });
    let plain = Case { stdout: expected.stdout.clone(), error, ..case.clone() };
    let telling = |case: Case, strictness| {
        let tells = judge(&case, Ok(found)).is_err() && judge(&case, Ok(expected)).is_ok();
        tells.then_some(Evidence { case, strictness })
    };
    let other = observe::report(found);
    let has_ended = matches!(found.outcome, Outcome::Stopped | Outcome::Failed(_));
    let mut candidates = Vec::new();
    if !has_ended || complaint != other || expected.stdout != found.stdout {
        candidates.push(plain.clone());
    }
    if let Some(complaint) = complaint.filter(|complaint| Some(complaint) != other.as_ref()) {
        let says = |words: &str| Case { says: vec![words.to_owned()], ..plain.clone() };
        let phrases = sayings(&complaint).flat_map(between_numbers).map(str::trim);
        candidates.extend(phrases.filter(|phrase| !phrase.is_empty()).map(says));
        let blames = Some(complaint.blamed).filter(|text| !text.contains('\n'));
        candidates.push(Case { blames, ..plain.clone() });
    }
    let kernels = runs.map(|run| &run.machine.kernel);
    let showing = |differences: Vec<Difference>| {
        differences.into_iter().filter_map(|difference| {
            let Difference::Link { walk, ends: [destination, _], .. } = difference else {
                return None;
            };
            Some(Case { shown: vec![Arrow { link: walk, destination }], ..plain.clone() })
        })
    };
    let exact = Strictness::Exact.differences(kernels);
    if !exact.is_empty() {
        candidates.extend(showing(Strictness::Behaviour.differences(kernels)));
    }
    if expected.machine.count(0) != found.machine.count(0) {
        candidates.push(Case { steps: Some(expected.machine.count(0)), ..plain.clone() });
    }
    let behaviour = candidates.into_iter().find_map(|case| telling(case, Strictness::Behaviour));
    behaviour.or_else(|| {
        let [notes, others] = kernels.map(|kernel| Vec::from_iter(observe::notes(kernel)));
        let are_unlike = notes != others;
        let copies = |all: &[String], note: &String| {
            Vec::from_iter(all.iter().filter(|it| *it == note).cloned())
        };
        let noting =
            notes.iter().filter(|note| are_unlike && !note.contains('\n')).filter_map(|note| {
                let noted = copies(&notes, note);
                (copies(&others, note).len() < noted.len()).then(|| Case { noted, ..plain.clone() })
            });
        showing(exact).chain(noting).find_map(|case| telling(case, Strictness::Exact))
    })
}

/// The pieces of a text between its internal subnames, such as `&344`. Their numbers depend on how
/// many nodes a definition has made, so they never count as a difference.
pub fn between_numbers(text: &str) -> impl Iterator<Item = &str> {
    let is_of_number = |character: char| character == '-' || character.is_ascii_digit();
    let mut pieces = text.split('&');
    let first = pieces.next();
    first.into_iter().chain(pieces.map(move |piece| piece.trim_start_matches(is_of_number)))
}

/// The lines of a report, but for the one that names the interpreter's rule that noticed a broken
/// representation. Which rule does that is no part of the language.
pub fn sayings(complaint: &Complaint) -> impl Iterator<Item = &str> {
    let is_about_program =
        |line: &&str| !line.is_empty() && !line.starts_with("the interpreter found");
    complaint.words.lines().filter(is_about_program)
}
