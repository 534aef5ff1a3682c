//! Words an error that comes while the loader is at work, at the text that it was reading.

use std::ops::Range;

use super::fault::Case;
use super::message::Diagnostic;
use super::scene::Scene;
use super::{advice, blanks, habits, hazards, near, notation};
use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::Type;
use crate::kernel::vocabulary::{COMPLAINT, flag, link};
use crate::machine::devices::tape::Note;
use crate::tools::inspect::naming;
use crate::tools::inspect::source_map::Place;

/// The keywords of the 1971 notation and of the short one, and where each belongs.
const KEYWORDS: &[(&str, &str)] = &[
    ("-page-", "a page begins outside any rule"),
    ("-rule-", "rules come after `-page-` and before `-links-`: begin a new page"),
    ("-ruleref-", "rule references come after `-page-` and before `-links-`"),
    ("-endrule-", "there is no `-rule-` for it to end"),
    ("---", "it divides the nodes of a rule from its links, and there is no `-rule-` here"),
    ("-links-", "a page has one `-links-` section, after its nodes and rules"),
    ("-deflinks-", "it belongs in a `-links-` section"),
    ("-start-", "it ends the program, outside any rule"),
    ("-do-", "it stands outside any rule"),
    ("-def-", "it stands outside any rule"),
    ("-data-", "it stands outside any rule"),
    ("-type-", "it stands outside any rule"),
    ("-use-", "it stands outside any rule"),
];

/// The stretch of the tape to blame, if the loader is at work.
pub fn blamed(kernel: &Kernel) -> Option<Range<usize>> {
    let position = |end| usize::try_from(kernel.follow(COMPLAINT, end).as_integer()?).ok();
    let from = position(link!("from"))?;
    Some(from..position(link!("to")).unwrap_or(from))
}

pub(super) fn diagnose<'m>(case: &Case<'m>, span: &Range<usize>) -> Diagnostic<'m> {
    let Case { scene, fault, .. } = case;
    let place = Place::on_tape(scene.kernel, span);
    let page = page_so_far(scene.kernel, span.start);
    let mut diagnostic = match case.code.as_str() {
        "ldr6" | "ldr9" => keyword(case, page),
        "ldr12" | "ldr14" => page_name(case, page, place.clone()),
        "rc1" if place.as_ref().is_some_and(|at| at.content.trim().is_empty()) => {
            case.word("empty", &[])
        }
        "rc1" => case.word("loading", &[]),
        "wl1" => {
            let mut diagnostic = case.word("", &[]);
            diagnostic.mark(place.clone(), "");
            let [origin, name, _] = fault.culprits;
            let (link, types) = ((Class::Write, name), [Some(origin.type_of())]);
            advice::undefined_link(&mut diagnostic, scene.kernel, scene.level, link, &types);
            diagnostic
        }
        "use1" => notation::missing_package(case),
        code if code.starts_with("short") => notation::mistake(case, span.start, place.as_ref()),
        _ => case.word_primitive(),
    };
    let habit = place.as_ref().filter(|_| case.code.starts_with("ldr"));
    if let Some(help) = habit.and_then(habits::outside_blocks) {
        diagnostic.remarks.clear();
        diagnostic.help(help);
    }
    if diagnostic.marks.is_empty() {
        diagnostic.mark(place, "");
    }
    hazards::semicolon(&mut diagnostic);
    let page_start = page.first().and_then(|note| Place::on_tape(scene.kernel, &note.span));
    hazards::look_alikes(&mut diagnostic, page_start.map_or(0, |place| place.span.start));
    diagnostic
}

/// Adds the loader's page and statement, and the rule that called it if that is the program's own.
pub(super) fn show_progress<'m>(scene: &Scene<'m>, diagnostic: &mut Diagnostic<'m>) {
    let register = |name| scene.kernel.register(scene.level, Type::CIRCLE, name);
    let title = blanks::letters(scene.kernel, register("line"));
    if let Some(number @ 1..) = register("page").as_integer() {
        let page = if title.is_empty() { String::new() } else { format!(" of page `{title}`") };
        diagnostic.note(format!("the loader was at statement {number}{page}"));
    }
    if scene.rule != scene.machine.tower.start(scene.level) {
        let call = scene.link.as_ref().and_then(|link| scene.place(link.linkrep));
        diagnostic.note_at(call, format!("`{}` called the loader", scene.rule_name(scene.rule)));
    }
}

/// The notes of the page that is being loaded.
fn page_so_far(kernel: &Kernel, position: usize) -> &[Note] {
    let base = kernel.tape().source_at(position).map_or(0, |source| source.base);
    let notes = kernel.notes();
    let earlier = notes.iter().rposition(|note| note.span.start < base).map_or(0, |last| last + 1);
    let title = notes.iter().rposition(|note| note.kind == flag!("at_page"));
    &notes[earlier.max(title.unwrap_or(0))..]
}

/// The notes of the rule that is being loaded, from its header on.
fn open_rule(page: &[Note]) -> Option<&[Note]> {
    let bounds = [flag!("at_rule"), flag!("at_endrule")];
    let last = page.iter().rposition(|note| bounds.contains(&note.kind))?;
    (page[last].kind == flag!("at_rule")).then(|| &page[last..])
}

fn keyword<'m>(case: &Case<'m>, page: &[Note]) -> Diagnostic<'m> {
    let kernel = case.scene.kernel;
    let word = naming::subname(kernel, case.fault.culprits[0]);
    let Some((_, belongs)) = KEYWORDS.iter().find(|(keyword, _)| *keyword == word) else {
        let mut diagnostic = case.word("", &[]);
        let closed = format!("{word}-");
        let keywords = || {
            KEYWORDS
                .iter()
                .map(|&(keyword, _)| keyword)
                .filter(|&it| it != "---" || word.starts_with("--"))
        };
        let help = near::suggestion(&word, keywords());
        let help = help.or_else(|| near::suggestion(&closed, keywords()));
        let is_term = word.starts_with('-') && !word.ends_with('-');
        let negation = || format!("to begin a line with a negated name, write `-({})`", &word[1..]);
        diagnostic.offer(help.or_else(|| is_term.then(negation)));
        return diagnostic;
    };
    let mut diagnostic = case.word("misplaced", &[]);
    match open_rule(page) {
        Some([header, ..]) => {
            let text = "this rule has had no `-endrule-`";
            diagnostic.note_at(Place::on_tape(kernel, &header.span), text);
        }
        _ if page.is_empty() => diagnostic.help("begin the text with `-page- TITLE`"),
        _ => diagnostic.help(*belongs),
    }
    diagnostic
}

/// A page-name that is declared twice, or not at all.
fn page_name<'m>(case: &Case<'m>, page: &[Note], place: Option<Place<'m>>) -> Diagnostic<'m> {
    let kernel = case.scene.kernel;
    let spelling = |note: &Note| naming::subname(kernel, note.word);
    let word = naming::subname(kernel, case.fault.culprits[0]);
    let of_page = [flag!("at_node"), flag!("at_rule"), flag!("at_ruleref")];
    let (scope, notes, kinds) = match open_rule(page) {
        Some(rule) => ("in this rule", rule, &[flag!("at_rule_node")][..]),
        None => ("on this page", page, &of_page[..]),
    };
    let mut diagnostic = case.word("", &[("scope", scope)]);
    diagnostic.mark(place, "");
    let declared = || notes.iter().filter(|note| kinds.contains(&note.kind));
    if let Some(first) = declared().find(|note| spelling(note) == word) {
        diagnostic.mark(Place::on_tape(kernel, &first.span), "first declared here");
        return diagnostic;
    }
    let by_label =
        declared().find(|note| kernel.names.subname(note.node).is_some_and(|s| s == word));
    let is_label = open_rule(page).is_none() && kernel.find(0, Type::RULE, &word).is_some();
    let help = match by_label {
        Some(note) => Some(format!("that is a subname: its page-name is `{}`", spelling(note))),
        None if is_label => Some(format!("declare it before `-links-`: `-ruleref- {word} {word}`")),
        None => near::suggestion(&word, declared().map(spelling)),
    };
    diagnostic.offer(help);
    diagnostic
}
