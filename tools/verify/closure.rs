//! Checks that the bootstrap closes: given the system's own texts as a program, the loader builds
//! what the Rust parser builds. So the parser adds no meaning of its own.

use super::trial::{Bench, bounded};
use super::{Finding, Progress, in_parallel, isomorphism, observe};
use crate::bootstrap::{Setup, first_load};
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::machine::devices::tape::Text;
use crate::machine::{Machine, Outcome, Scripted};

/// What a load leaves behind apart from the program: the rule that asked for it, and registers.
const TRACES_OF_LOADING: &[&str] =
    &["rule start", "circle r", "circle l", "circle page", "circle line"];

/// How many rules the loader may take for each byte of text, and how many times more a level costs.
const MOST_RULES: u64 = 500;

pub fn finding(bench: &Bench, progress: Progress) -> Finding {
    let setup = bench.setup();
    let texts = [("loader", &setup.loader), ("interpreter", &setup.interpreter)];
    let verdicts = in_parallel(&texts, "bootstrap", progress, |&(name, text)| {
        let failure = |levels| Some((levels, compare(setup, text, levels).err()?));
        let (levels, reason) = (1..=2).find_map(failure)?;
        let how = if levels == 1 { "" } else { " while interpreted" };
        Some(format!("loading the {name}{how}: {reason}"))
    });
    let details: Vec<String> = verdicts.into_iter().flatten().collect();
    let summary = match details.is_empty() {
        true => "the loader builds itself and the interpreter as the parser does, also interpreted",
        false => "the loader (first) does not build what the parser does (second)",
    };
    Finding {
        check: "bootstrap",
        passed: Some(details.is_empty()),
        summary: summary.into(),
        details,
    }
}

fn compare(setup: &Setup, text: &Text, levels: usize) -> Result<(), String> {
    let setup = Setup { program: text.clone(), levels, ..setup.clone() };
    let (loaded, loaded_start) = by_loader(&setup)?;
    let (parsed, parsed_start) = by_parser(&setup)?;
    let [one, other] = [(&loaded, loaded_start), (&parsed, parsed_start)]
        .map(|(kernel, start)| isomorphism::full_name(kernel, start));
    if one != other {
        return Err(format!("the start is `{one}`, against `{other}`"));
    }
    isomorphism::difference(&loaded, &parsed, TRACES_OF_LOADING).map_or(Ok(()), Err)
}

/// The program, loaded and not run, and its start rule.
fn by_loader(setup: &Setup) -> Result<(Kernel, Node), String> {
    let mut machine = Machine::new(setup).map_err(|refusal| refusal.to_string())?;
    let most = setup.program.content.len() as u64 * MOST_RULES.pow(setup.levels as u32);
    match bounded(&mut machine, most, |machine, by| machine.load(&mut Scripted::default(), by)) {
        Outcome::Paused | Outcome::Stopped => {
            let start = machine.rule(0);
            Ok((machine.kernel, start))
        }
        Outcome::Failed(report) => Err(observe::failure(&machine, &report).headline()),
        _ => Err("it does not come to an end".into()),
    }
}

fn by_parser(setup: &Setup) -> Result<(Kernel, Node), String> {
    let mut kernel = setup.build().map_err(|refusal| refusal.to_string())?;
    let start = first_load::load(&mut kernel, 0, &setup.program.content, 0)
        .map_err(|mistake| mistake.message)?;
    Ok((kernel, start))
}
