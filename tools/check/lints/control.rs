//! Clauses and exits that do not steer the run as they seem to.

use super::outline::{Link, Outline, Variable};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{flag, link};
use crate::machine::devices::tape::Note;
use crate::tools::diagnostics::Diagnostic;
use crate::tools::inspect::blocks::Block;

/// Lines that end in a test and go on to the same place whether it passes or not.
pub fn ignored_tests<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |&rule: &Node| {
        let (links, [success, fail]) = (outline.links_of(rule), outline.exits(rule));
        let test = links.last().filter(|link| link.is_test() && success == fail)?;
        // A function may be called for its effect, as in `accept(',')?`, and so may `char`.
        let is_pure = |link: &Link| {
            link.name.is_some_and(|name| name != link!("char"))
                && outline.bodies(link).all(|body| body.type_of() == Type::BUILTIN)
        };
        let mut since_last_change = links.iter().rev().take_while(|link| !link.writes());
        let is_idle = since_last_change.all(is_pure) && !outline.mentions(rule);
        is_idle.then(|| outline.warning("chk11", outline.place(test.linkrep), &[]))
    };
    outline.own_blocks().flat_map(|block| &block.rules).filter_map(report).collect()
}

/// `n % 2` as a clause, and `c = 'y'` where `c` is bound already and never used again. Each looks
/// like a test, and always goes on.
pub fn idle_clauses<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |(block, note): (&Block, &Note)| {
        let place = outline.place_of(&note.span)?;
        let Some(name) =
            outline.kernel.names.subname(note.word).filter(|_| note.node == link!("name"))
        else {
            let makes_a_node = place.text().starts_with("new") || place.text().contains("](");
            return (!makes_a_node).then(|| outline.warning("chk11/term", Some(place), &[]));
        };
        let ends = outline.kernel.notes().iter().filter(|it| it.kind == flag!("at_endrule"));
        let end = ends.map(|it| it.span.end).find(|&end| end >= note.span.end)?;
        let rest = outline.place_of(&(note.span.end..end.min(block.span.end)))?;
        let line_goes_on = place.content[rest.span.end..].trim_start().starts_with(',');
        let is_idle = rest.text().trim_start().starts_with('=')
            && !super::has_word(rest.text(), &name)
            && !line_goes_on
            && !name.starts_with('_');
        is_idle.then(|| outline.warning("chk11/binding", Some(place), &[("name", &name)]))
    };
    let notes = outline.own_blocks().flat_map(|it| it.doubts.iter().map(move |&note| (it, note)));
    notes.filter_map(report).collect()
}

/// `-> stop` in a function, which only returns from it.
pub fn stops_in_functions<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let stop = outline.named(Type::RULE, "stop");
    let ret = Some(Variable::Pointer(outline.named(Type::PTR, "ret")));
    let halts = |block: &Block| {
        let mut links = block.rules.iter().flat_map(|&rule| outline.links_of(rule));
        links.any(|link| link.writes() && link.variable == ret)
            || start(outline).is_some_and(|start| start.node == block.name.node)
    };
    let mut found = Vec::new();
    for block in outline.own_blocks().filter(|block| block.header.is_some()) {
        let exits =
            block.rules.iter().flat_map(|&it| [(it, link!("success")), (it, link!("fail"))]);
        let stops = exits.filter(|&(rule, exit)| outline.kernel.follow(rule, exit) == stop);
        let places = stops.filter(|_| !halts(block));
        let places =
            places.filter_map(|(rule, exit)| outline.map().link_place(outline.kernel, rule, exit));
        let name = || outline.word(block.name.word);
        found.extend(
            places.map(|place| outline.warning("chk16", Some(place), &[("name", &name())])),
        );
    }
    found
}

fn start<'k>(outline: &Outline<'k>) -> Option<&'k Note> {
    outline.kernel.notes().iter().rfind(|note| note.kind == flag!("at_start"))
}

/// A program that has a block `main`, and a `-start-` that names no rule.
pub fn unstarted<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let main = outline.named(Type::RULE, "main");
    let place = start(outline).and_then(|start| outline.place_of(&start.span));
    let place = place.filter(|it| it.text().trim().eq_ignore_ascii_case("-start-"));
    let is_meant = outline.own_blocks().any(|block| block.name.node == main);
    let warning =
        place.filter(|_| is_meant).map(|place| outline.warning("chk17", Some(place), &[]));
    warning.into_iter().collect()
}
