//! Calls and `return`s that have another number of heads than the header has.

use super::outline::{Link, Outline};
use crate::kernel::definitions::Class;
use crate::kernel::node::Type;
use crate::kernel::vocabulary::{builtin, flag};
use crate::tools::diagnostics::{Diagnostic, Severity, codes, heads};
use crate::tools::inspect::blocks::Block;

pub fn miscounted<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |link: &Link| match outline.is_call(link) {
        true => call(outline, link),
        false => short_return(outline, link),
    };
    outline.own_links().filter_map(report).collect()
}

/// A call that fits none of the functions that it may run.
fn call<'k>(outline: &Outline<'k>, link: &Link) -> Option<Diagnostic<'k>> {
    let given = outline.heads(link).len();
    let mut function = None;
    for body in outline.bodies(link) {
        let block =
            outline.block_of(body).filter(|it| it.name.node == body && it.header.is_some())?;
        if block.heads() == given || counts_its_own_heads(outline, block) {
            return None;
        }
        function = Some(block);
    }
    let (function, place) = (function?, outline.place(link.linkrep)?);
    if let Some(warning) = of_return(outline, link, function.heads()) {
        return Some(warning);
    }
    let is_read = matches!(function.function(), Some((Class::Read, _)));
    let case = if is_read && given == 0 && link.is_test() { "chk9/test" } else { "chk9" };
    let mut warning = heads::of_call(outline.kernel, case, function, given, place);
    warning.severity = Severity::Warning;
    Some(warning)
}

/// A function that looks at its caller may take any number of heads, as `text.print` does.
fn counts_its_own_heads(outline: &Outline, function: &Block) -> bool {
    outline.place_of(&function.span).is_some_and(|place| place.text().contains("@ret/"))
}

/// `return x` in a function with several heads asks a variable or a built-in for all of them.
fn short_return<'k>(outline: &Outline<'k>, link: &Link) -> Option<Diagnostic<'k>> {
    let wanted = outline.heads(link).len();
    let body = outline.bodies(link).next().filter(|_| wanted > 1 && link.mode == flag!("frame"))?;
    let given = if body == builtin!("divide") { 2 } else { 1 };
    (body.type_of() == Type::BUILTIN && given != wanted).then(|| of_return(outline, link, given))?
}

fn of_return<'k>(outline: &Outline<'k>, link: &Link, given: usize) -> Option<Diagnostic<'k>> {
    let (function, place) = (outline.block_of(link.rule)?, outline.place(link.linkrep)?);
    let is_whole = heads::is_returned(&place) && outline.heads(link).len() == function.heads();
    let mut warning = is_whole.then(|| heads::of_return(outline.kernel, function, given, place))?;
    (warning.severity, warning.code) = (Severity::Warning, codes::filled("chk9", &[]).code);
    Some(warning)
}
