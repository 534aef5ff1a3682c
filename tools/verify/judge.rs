//! Holds a run against what its case expects, and words the first difference.

use super::case::Case;
use super::observe::{self, Complaint};
use super::trial::Run;
use crate::bootstrap::Refusal;
use crate::machine::Outcome;

pub fn judge(case: &Case, run: Result<&Run, &Refusal>) -> Result<(), String> {
    let run = match run {
        Ok(run) => run,
        Err(refusal) => return ending(case, Some(observe::refusal(refusal))),
    };
    if let Some(reason) = &run.unmended {
        return Err(reason.clone());
    }
    match &run.outcome {
        Outcome::Stopped => ending(case, None)?,
        Outcome::Failed(report) => ending(case, Some(observe::failure(&run.machine, report)))?,
        _ => return Err("it does not come to an end".into()),
    }
    if run.stdout != case.stdout && Some(&*run.stdout) != case.stdout.strip_suffix('\n') {
        let expected = case.stdout.strip_suffix('\n').unwrap_or(&case.stdout);
        return Err(format!("expected the output {expected:?}, got {:?}", clipped(&run.stdout)));
    }
    if let Some(steps) = case.steps.filter(|&steps| steps != run.machine.count(0)) {
        return Err(format!("expected {steps} rules to run, got {}", run.machine.count(0)));
    }
    let is_noted = |entry: &String| {
        let times = case.noted.iter().filter(|other| *other == entry).count();
        observe::notes(&run.machine.kernel).filter(|note| note == entry).nth(times - 1).is_some()
    };
    if let Some(entry) = case.noted.iter().find(|entry| !is_noted(entry)) {
        return Err(format!("expected the source map to have: {entry}"));
    }
    case.shown.iter().try_for_each(|arrow| {
        let (link, expected) = (&arrow.link, &arrow.destination);
        match observe::destination(&run.machine.kernel, link) {
            Ok(found) if found == *expected => Ok(()),
            Ok(found) => Err(format!("expected `{link}` to be `{expected}`, got `{found}`")),
            Err(reason) => Err(format!("cannot follow `{link}`: {reason}")),
        }
    })
}

fn ending(case: &Case, complaint: Option<Complaint>) -> Result<(), String> {
    let (expected, found) = match (&case.error, complaint) {
        (None, None) => return Ok(()),
        (None, Some(found)) => return Err(format!("expected no error, got {}", found.headline())),
        (Some(expected), None) => return Err(format!("expected {}, got no error", expected.code)),
        (Some(expected), Some(found)) => (expected, found),
    };
    if found.code != expected.code {
        return Err(format!("expected {}, got {}", expected.code, found.headline()));
    }
    if let Some(line) = expected.line.filter(|&line| Some(line) != found.line) {
        let place = found.line.map_or("none".into(), |line| format!("line {line}"));
        return Err(format!("expected {} on line {line}, got it on {place}", found.code));
    }
    if let Some(text) = case.blames.as_ref().filter(|&text| *text != found.blamed) {
        return Err(format!("expected the error to point at {text:?}, got {:?}", found.blamed));
    }
    match case.says.iter().find(|words| !found.words.contains(*words)) {
        Some(words) => Err(format!("expected the report to say {words:?}: {}", found.headline())),
        None => Ok(()),
    }
}

/// The start of an output, which a faulty definition can make very long.
fn clipped(text: &str) -> &str {
    &text[..text.floor_char_boundary(200)]
}
