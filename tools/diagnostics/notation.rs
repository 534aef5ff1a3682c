//! Words the mistakes of the short notation, which quote the text that is to blame.

use super::fault::Case;
use super::message::Diagnostic;
use super::{advice, habits, heads, near};
use crate::bootstrap::catalog::Kind;
use crate::kernel::node::Type;
use crate::tools::inspect::naming;
use crate::tools::inspect::source_map::Place;

/// For `short1` the first culprit is the kind of token that was found. The second is named for what
/// was wanted, with underscores for spaces.
pub fn mistake<'m>(case: &Case<'m>, position: usize, place: Option<&Place<'m>>) -> Diagnostic<'m> {
    let kernel = case.scene.kernel;
    if case.code == "short7"
        && let Some(diagnostic) =
            place.and_then(|place| heads::refused_return(kernel, position, place))
    {
        return diagnostic;
    }
    let text = place.and_then(|place| place.text().lines().next()).unwrap_or_default();
    let [found, wanted, _] = case.fault.culprits.map(|node| naming::subname(kernel, node));
    let before = place.map_or("", |place| place.content[..place.span.start].trim_end());
    let (special, text) = match (case.code.as_str(), text.strip_suffix(" or")) {
        ("short1", _) if found == "end" => ("end", text),
        ("short3", _) if before.trim_end_matches(['(', ' ']).ends_with(" let") => ("let", text),
        ("short10", Some(clause)) => ("or", clause),
        ("short10", None) if before.ends_with(" or") => ("or", text),
        _ => ("", text),
    };
    let mut diagnostic =
        case.word(special, &[("text", text), ("wanted", &wanted.replace('_', " "))]);
    let is_syntax = ["short1", "short2", "short8", "short10"].contains(&case.code.as_str());
    let habit = place.filter(|_| is_syntax && special != "or").and_then(habits::in_a_block);
    if habit.is_some() {
        diagnostic.remarks.clear();
        diagnostic.offer(habit);
        return diagnostic;
    }
    let help = match case.code.as_str() {
        "short2" => place.and_then(|place| unknown_name(case, place)),
        "short4" => {
            let rules = advice::names_of(kernel, case.scene.level, Type::RULE);
            let defined = rules.map(|(name, _)| name).filter(|&name| name != text);
            near::suggestion(text, defined.flat_map(|name| name.rsplit('.').take(1).chain([name])))
        }
        _ => None,
    };
    diagnostic.offer(help);
    diagnostic
}

fn unknown_name(case: &Case, place: &Place) -> Option<String> {
    let name = place.text();
    if case.scene.kernel.find(case.scene.level, Type::PTR, name).is_some() {
        return Some(format!("the global variable is written `@{name}`"));
    }
    let before = &place.content[..place.span.start];
    let block = &before[before.rfind("\n-").unwrap_or(0)..];
    let words = || block.split(|c: char| !c.is_alphanumeric() && !"_.'".contains(c));
    match words().any(|word| word == name) {
        true => Some("a dummy lasts only to the end of its line; `:=` makes a variable".to_owned()),
        false => near::suggestion(name, words()),
    }
}

pub fn missing_package<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let mut diagnostic = case.word("", &[]);
    let name = naming::subname(case.scene.kernel, case.fault.culprits[0]);
    diagnostic.offer(near::suggestion(&name, Kind::Package.names()));
    diagnostic
}
