//! Checks a hint file against chapter 6's conditions, and turns it into the limits of level 0.

use std::collections::BTreeSet;
use std::ops::{Range, RangeInclusive};

use crate::grammar::hints::{self, TypeHint};
use crate::grammar::{Mistake, Spanned};
use crate::kernel::Kernel;
use crate::kernel::level::{Actor, Limits};
use crate::kernel::node::{LARGEST_INTEGER, Type};

/// The names that the report's system enters before a program is loaded.
const BUILT_IN_NAMES: u64 = 162;
/// The words that the report's built-in definitions take, besides two for each possible tail.
const BUILT_IN_DEFINITIONS: i64 = 347;
/// The nodes of type `link` that a program gets without asking.
const SPARE_LINKS: u64 = 100;
/// No list of tails or letters may be longer, so that a circular one is soon found out.
pub const LONGEST_LIST: i64 = 1_000_000;

/// Each variable, its default, and the values that it may have whatever the others are.
const VARIABLES: [(&str, i64, RangeInclusive<i64>); 6] = [
    ("smallest_integer", -999, -LARGEST_INTEGER..=LARGEST_INTEGER),
    ("largest_integer", 999, -LARGEST_INTEGER..=LARGEST_INTEGER),
    ("function_arguments", 10, 2..=LONGEST_LIST),
    ("defns_size", 5000, BUILT_IN_DEFINITIONS..=64_999),
    ("names_size", 1000, 200..=LARGEST_INTEGER),
    ("name_length", 25, 14..=LONGEST_LIST),
];

pub fn apply(kernel: &mut Kernel, text: &str) -> Result<(), Mistake> {
    let file = hints::parse(text)?;
    let mut limits = limits(&file.settings)?;
    let mut seen = BTreeSet::new();
    for hint in &file.types {
        let name = &hint.name;
        require(seen.insert(&name.value), "hint6", &name.span, || {
            format!("type `{}` is given twice", name.value)
        })?;
        declare(kernel, &mut limits, hint)?;
    }
    kernel.levels[0].limits = limits;
    Ok(())
}

fn limits(settings: &[(Spanned<String>, Spanned<i64>)]) -> Result<Limits, Mistake> {
    let mut values = VARIABLES.map(|(_, value, _)| Spanned { value, span: 0..0 });
    for (name, given) in settings {
        let place = VARIABLES.iter().position(|(known, ..)| *known == name.value);
        let place = place.ok_or_else(|| {
            let known = VARIABLES.map(|(known, ..)| known).join(", ");
            let message = format!("`{}` is not one of the hint variables: {known}", name.value);
            Mistake::new("hint2", name.span.clone(), message)
        })?;
        let allowed = &VARIABLES[place].2;
        require(allowed.contains(&given.value), "hint3", &given.span, || {
            format!("`{}` must be from {} to {}", name.value, allowed.start(), allowed.end())
        })?;
        values[place] = given.clone();
    }
    let [smallest, largest, tails, definitions, names, name_length] = values;
    require(smallest.value <= largest.value, "hint4", later(&smallest, &largest), || {
        format!(
            "`smallest_integer`, {}, is above `largest_integer`, {}",
            smallest.value, largest.value
        )
    })?;
    let taken = BUILT_IN_DEFINITIONS + 2 * tails.value;
    require(definitions.value >= taken, "hint4", later(&tails, &definitions), || {
        format!(
            "with `function_arguments` at {}, `defns_size` must be {taken} or more",
            tails.value
        )
    })?;
    let terminals = (0..=Type::TYPE.0).map(Type);
    Ok(Limits {
        integers: smallest.value..=largest.value,
        tails: tails.value as usize,
        name_length: name_length.value as usize,
        names: Some(names.value as u64 - BUILT_IN_NAMES),
        definitions: Some((definitions.value - taken) as u64),
        nodes: terminals.map(|of| (of, if of == Type::LINK { SPARE_LINKS } else { 0 })).collect(),
        links: Default::default(),
    })
}

fn declare(kernel: &mut Kernel, limits: &mut Limits, hint: &TypeHint) -> Result<(), Mistake> {
    let TypeHint { name: Spanned { value: name, span }, nodes, links } = hint;
    require(nodes.value > 0, "hint5", &nodes.span, || "a count of nodes must be 1 or more".into())?;
    let built_in = kernel.find(0, Type::TYPE, name).and_then(|node| node.as_type());
    if let Some(links) = links {
        let least = i64::from(built_in.is_none());
        require(links.value >= least, "hint5", &links.span, || {
            format!("the count of links of type `{name}` must be {least} or more")
        })?;
    }
    if let Some(of) = built_in {
        require(of != Type::INTEGER && of != Type::TYPE, "hint7", span, || {
            format!(
                "the number of `{name}` nodes follows from the other hints, and cannot be given"
            )
        })?;
        require(of.is_terminal() == links.is_none(), "hint8", span, || {
            let (kind, part) =
                if links.is_none() { ("has", "third") } else { ("has no", "second") };
            format!("built-in type `{name}` {kind} links, so it belongs in the {part} part")
        })?;
        // The pools of the built-in types that have links always grow.
        limits.nodes.entry(of).and_modify(|room| *room += nodes.value as u64);
        return Ok(());
    }
    require(name.chars().count() <= limits.name_length, "hint9", span, || {
        format!("this name is longer than `name_length`, which is {}", limits.name_length)
    })?;
    let made = limits.names.and_then(|room| {
        limits.names = Some(room.checked_sub(1)?);
        kernel.locate(Actor::unlimited(0), Type::TYPE, name).ok()?.as_type()
    });
    let of =
        made.ok_or_else(|| Mistake::new("hint9", span.clone(), "there is no room for this type"))?;
    limits.nodes.insert(of, nodes.value as u64);
    limits.links.insert(of, links.as_ref().map_or(0, |links| links.value as u64));
    Ok(())
}

fn require(
    condition: bool,
    code: &'static str,
    span: &Range<usize>,
    message: impl FnOnce() -> String,
) -> Result<(), Mistake> {
    if condition { Ok(()) } else { Err(Mistake::new(code, span.clone(), message())) }
}

/// Of two settings that disagree, the place of the one written last.
fn later<'a>(one: &'a Spanned<i64>, other: &'a Spanned<i64>) -> &'a Range<usize> {
    if one.span.start > other.span.start { &one.span } else { &other.span }
}
