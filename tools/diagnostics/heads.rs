//! Words a call or a `return` whose heads do not match a function's header.
//!
//! The interpreter knows only pipes and links. These messages speak of what the user wrote instead.

use super::codes;
use super::fault::Case;
use super::message::Diagnostic;
use super::words::counted;
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::Type;
use crate::kernel::vocabulary::{UNDEF, link};
use crate::tools::inspect::blocks::{self, Block};
use crate::tools::inspect::source_map::Place;
use crate::tools::inspect::{naming, rules, state};

fn word<'k>(
    kernel: &'k Kernel,
    key: &str,
    function: &Block,
    given: &str,
    place: Place<'k>,
) -> Diagnostic<'k> {
    let (name, heads) = (naming::subname(kernel, function.name.word), function.heads());
    let blanks = [("name", &*name), ("heads", &counted(heads, "head")), ("given", given)];
    let mut diagnostic = codes::filled(key, &blanks);
    diagnostic.mark(Some(place), "");
    let header = function.header.and_then(|header| Place::on_tape(kernel, &header.span));
    diagnostic.mark(header, "the header");
    diagnostic
}

fn count(given: usize) -> String {
    if given == 0 { "none".to_owned() } else { given.to_string() }
}

pub fn of_call<'k>(
    kernel: &'k Kernel,
    key: &str,
    function: &Block,
    given: usize,
    place: Place<'k>,
) -> Diagnostic<'k> {
    word(kernel, key, function, &count(given), place)
}

pub fn of_return<'k>(
    kernel: &'k Kernel,
    function: &Block,
    given: usize,
    place: Place<'k>,
) -> Diagnostic<'k> {
    word(kernel, "short7/return", function, &count(given), place)
}

/// Whether a term comes straight after `return`.
pub fn is_returned(place: &Place) -> bool {
    let before = place.content[..place.span.start].trim_end_matches([' ', '\t', '(']);
    before.strip_suffix("return").is_some_and(|rest| !rest.ends_with(char::is_alphanumeric))
}

/// The error `short7`, if its clause is a `return`.
pub(super) fn refused_return<'m>(
    kernel: &'m Kernel,
    position: usize,
    place: &Place<'m>,
) -> Option<Diagnostic<'m>> {
    let term = place.text().strip_prefix("return")?;
    let block =
        blocks::before(kernel, position).filter(|_| !term.starts_with(char::is_alphanumeric))?;
    let key = match block.function() {
        None => "short7/block",
        Some((Class::Read, _)) => {
            let given = items(&place.content[place.span.start + "return".len()..]);
            return Some(of_return(kernel, &block, given, place.clone()));
        }
        Some((Class::Test, _)) => "short7/test",
        Some(_) => "short7/headless",
    };
    Some(word(kernel, key, &block, "", place.clone()))
}

/// How many items the tuple at the start of a text has. Any other term is one.
fn items(text: &str) -> usize {
    let text = super::habits::without_quotes(text.trim_start().lines().next().unwrap_or_default());
    let depths = text.chars().scan(0, |depth, character| {
        *depth += i32::from(character == '(') - i32::from(character == ')');
        (*depth > 0).then_some((*depth, character))
    });
    1 + depths.filter(|&found| found == (1, ',')).count()
}

/// The error of a built-in that a `return` has asked for several heads.
pub fn short_return<'k>(
    kernel: &'k Kernel,
    code: &str,
    position: usize,
    place: Place<'k>,
) -> Option<Diagnostic<'k>> {
    let function = blocks::before(kernel, position).filter(|it| it.heads() > 1)?;
    let given = if code == "int22" { 2 } else { 1 };
    let diagnostic = is_returned(&place).then(|| of_return(kernel, &function, given, place))?;
    Some(Diagnostic { code: Some(code.to_owned()), ..diagnostic })
}

/// The error of a function that has walked off the end of its caller's heads.
pub(super) fn too_few<'m>(case: &Case<'m>) -> Option<Diagnostic<'m>> {
    let (scene, kernel) = (&case.scene, case.scene.kernel);
    let (failed, end) = (scene.link.as_ref()?, kernel.find(0, Type::PIPE, "end")?);
    let &tail = failed.tails.first()?;
    let links = rules::links(kernel, scene.rule);
    let step = links.iter().find(|link| link.heads == [tail] && scene.binding(tail) == UNDEF)?;
    let function = blocks::before(kernel, scene.map.note(kernel, failed.linkrep)?.span.start)?;
    let &(caller, call) = state::callers(scene.machine, scene.level).first()?;
    let given = kernel.list(kernel.follow(caller, link!("heads")), link!("next"), end).count();
    let is_cause = given < function.heads() && scene.binding(*step.tails.first()?) == end;
    let diagnostic = of_call(kernel, "chk9", &function, given, scene.place(call)?);
    is_cause.then(|| Diagnostic { code: Some(case.code.clone()), ..diagnostic })
}
