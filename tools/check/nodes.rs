//! The nodes of rules and pages: those that nothing binds, and those that nothing uses.

use rustc_hash::FxHashSet;

use super::survey::Survey;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, flag};
use crate::machine::devices::tape::Note;
use crate::tools::diagnostics::words::{listed, quoted};
use crate::tools::diagnostics::{Diagnostic, advice};
use crate::tools::inspect::representation;
use crate::tools::inspect::rules::{self, LinkView};

/// One report for a rule, since one missing link can leave many others without their nodes.
pub fn unreachable<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let kernel = survey.kernel;
    let report = |(rule, links): (Node, &[LinkView])| {
        let stuck = rules::unreachable(kernel, &with_phases(links));
        let is_whole = || representation::strays(kernel, rule).is_empty();
        let (first, _) = stuck.first().filter(|_| !survey.is_damaged(rule) && is_whole())?;
        let nodes: indexmap::IndexSet<&Node> = stuck.iter().flat_map(|(_, nodes)| nodes).collect();
        let names = nodes.iter().map(|&&node| quoted(rules::node_name(kernel, &survey.map, node)));
        let blanks = [("rule", &*survey.rule_name(rule)), ("unbound", &listed(names))];
        let mut diagnostic = survey.problem("int35", true, &blanks);
        survey.mark_in_rule(&mut diagnostic, *first, rule);
        Some(diagnostic)
    };
    survey.own_rules().filter_map(report).collect()
}

/// A mode of the program's own gets its phase while the program runs, and may well be `frame`.
fn with_phases(links: &[LinkView]) -> Vec<LinkView> {
    let known = [flag!("test"), flag!("negated"), flag!("modify"), flag!("stage")];
    let phase = |mode| if known.contains(&mode) { mode } else { flag!("frame") };
    links.iter().map(|link| LinkView { mode: phase(link.mode), ..link.clone() }).collect()
}

pub fn unused_in_rules<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let mut found = Vec::new();
    for (rule, links) in survey.own_rules().filter(|&(rule, _)| !survey.is_damaged(rule)) {
        let used: FxHashSet<Node> = links.iter().flat_map(LinkView::nodes).collect();
        let notes = survey.map.rule_notes(survey.kernel, rule).iter();
        let declared =
            notes.filter(|note| note.kind == flag!("at_rule_node") && note.word != UNDEF);
        let scope = format!("in `{}`", survey.rule_name(rule));
        let unused = declared.filter(|note| !used.contains(&note.node));
        found.extend(unused.map(|note| report_unused(survey, note, &scope)));
    }
    found
}

pub fn unused_on_pages<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    if !survey.damage.is_none() {
        return Vec::new();
    }
    let kernel = survey.kernel;
    let link_names: FxHashSet<Node> =
        kernel.levels[survey.level].definitions.iter().map(|(_, name, _)| name).collect();
    let in_rules: FxHashSet<Node> =
        survey.links().flat_map(LinkView::nodes).filter_map(|node| survey.fixed(node)).collect();
    // To name a type makes it, and a named node may be declared only to show that rules use it.
    let has_a_use = |note: &Note| {
        link_names.contains(&note.node)
            || (note.kind == flag!("at_node")
                && (note.node.type_of() == Type::TYPE || in_rules.contains(&note.node)))
    };
    let notes: Vec<&Note> = survey.own_notes().collect();
    let pages = notes.split(|note| note.kind == flag!("at_page"));
    let unused = pages.flat_map(|page| unlinked(survey, page)).filter(|note| !has_a_use(note));
    unused.map(|note| report_unused(survey, note, "on its page")).collect()
}

/// The declarations of a page that none of its links mentions.
fn unlinked<'n>(survey: &Survey, page: &[&'n Note]) -> Vec<&'n Note> {
    let links = || page.iter().filter(|note| note.kind == flag!("at_link"));
    let ends = |note: &&Note| [note.node, note.word, survey.kernel.follow(note.node, note.word)];
    let linked: FxHashSet<Node> = links().flat_map(ends).collect();
    let declared = page.iter().copied().filter(|note| {
        [flag!("at_node"), flag!("at_ruleref")].contains(&note.kind) && note.word != UNDEF
    });
    let mut unlinked: Vec<&Note> = declared.filter(|note| !linked.contains(&note.node)).collect();
    if !unlinked.is_empty() {
        // If a later statement has written the same link again, the graph no longer shows that this
        // page used the node. So the last word of each statement counts as a use too.
        let statements = links().filter_map(|note| survey.place_of(note));
        let last_words =
            statements.filter_map(|place| place.text().rsplit([' ', '\t', '/']).next());
        let destinations: FxHashSet<&str> = last_words.collect();
        unlinked.retain(|note| !destinations.contains(&*survey.word(note.word)));
    }
    unlinked
}

fn report_unused<'k>(survey: &Survey<'k>, note: &Note, scope: &str) -> Diagnostic<'k> {
    let blanks = [("page_name", &*survey.word(note.word)), ("scope", scope)];
    let mut diagnostic = survey.problem("chk3", false, &blanks);
    diagnostic.mark(survey.place_of(note), "");
    diagnostic
}

/// Typed nodes whose type has no nodes, and can get none.
pub fn empty_types<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let links = survey.own_rules().flat_map(|(rule, links)| links.iter().map(move |l| (rule, l)));
    let report = |(rule, link): (Node, &LinkView)| {
        let of = rules::type_required(survey.kernel, link).filter(|&of| is_empty(survey, of))?;
        let mut diagnostic = survey.problem("chk5", false, &[("name", &survey.word(of.node()))]);
        survey.mark_in_rule(&mut diagnostic, link.linkrep, rule);
        if survey.may_suggest() {
            diagnostic.offer(advice::type_name(survey.kernel, survey.level, of));
        }
        Some(diagnostic)
    };
    links.filter_map(report).collect()
}

pub fn is_empty(survey: &Survey, of: Type) -> bool {
    let graph = &survey.kernel.graph;
    of.0 >= Type::RESERVED
        && graph.link_names(of).is_empty()
        && graph.pool(of.pool(survey.level)).len == 0
        && !survey.referenced.contains(&of.node())
        && !survey.referenced.contains(&Type::TYPE.node())
        && !survey.damage.mentions(&survey.word(of.node()))
}
