//! How control passes from rule to rule: labels, exits, and rules that nothing leads to.

use rustc_hash::{FxHashMap, FxHashSet};

use super::survey::{EXITS, Repair, Survey};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::machine::devices::tape::Note;
use crate::tools::diagnostics::{Diagnostic, advice};
use crate::tools::inspect::rules::LinkView;

pub fn undefined_labels<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let kernel = survey.kernel;
    let mut seen: FxHashSet<Node> = built_in(survey, &["stop", "error"]).collect();
    let undefined = survey.own_notes().filter_map(|note| {
        let rule = rule_mentioned(survey, note)?;
        (!survey.rules.contains_key(&rule) && seen.insert(rule)).then_some((note, rule))
    });
    let targets = destinations(survey);
    let report = |(note, rule): (&Note, Node)| {
        let repair = survey.written(rule, link!("state"));
        // `x rule` among a page's nodes needs no contents, unless an exit leads to it.
        let is_data = note.kind == flag!("at_node") && !targets.contains(&rule);
        if repair == Repair::Certain || is_data || survey.damage.mentions(&survey.word(rule)) {
            return None;
        }
        let is_labelled = kernel.names.subname(rule).is_some();
        let is_empty = kernel.follow(rule, link!("contents")) == UNDEF;
        let key = if is_labelled && is_empty { "int7/undefined" } else { "int7/unready" };
        let certain = repair == Repair::Impossible && targets.contains(&rule);
        let mut diagnostic = survey.problem(key, certain, &[("1", &survey.rule_name(rule))]);
        diagnostic.mark(survey.place_of(note), "");
        let help =
            survey.may_suggest().then(|| advice::label(kernel, survey.level, rule)).flatten();
        diagnostic.offer(help.or_else(|| advice::package(&survey.word(rule))));
        Some(diagnostic)
    };
    undefined.filter_map(report).collect()
}

fn built_in(survey: &Survey, labels: &[&str]) -> impl Iterator<Item = Node> {
    labels.iter().filter_map(|label| survey.kernel.find(survey.level, Type::RULE, label))
}

/// The rule of this level that a statement names, or makes an exit.
fn rule_mentioned(survey: &Survey, note: &Note) -> Option<Node> {
    let node = match note.kind {
        kind if kind == flag!("at_rule_node") => survey.fixed(note.node)?,
        kind if kind == flag!("at_link") => survey.kernel.follow(note.node, note.word),
        _ => note.node,
    };
    (node.pool() == Type::RULE.pool(survey.level)).then_some(node)
}

/// The rules at which a run starts, and those to which an exit leads from one that can run.
fn destinations(survey: &Survey) -> FxHashSet<Node> {
    let exits =
        survey.reached.iter().flat_map(|&rule| EXITS.map(|e| survey.kernel.follow(rule, e)));
    let starts = survey.own_notes().filter(|note| note.kind == flag!("at_start"));
    exits.chain(starts.map(|note| note.node)).collect()
}

/// A later load may well mean to replace a rule, so each load is looked at by itself.
pub fn repeated_labels<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let (mut headers, mut found) = (FxHashMap::<Node, &Note>::default(), Vec::new());
    for note in survey.own_notes() {
        if note.kind == flag!("at_start") && survey.is_in_main_text(note) {
            headers.clear();
        } else if note.kind == flag!("at_rule")
            && let Some(earlier) = headers.insert(note.node, note)
        {
            let mut diagnostic =
                survey.problem("chk1", false, &[("rule", &survey.rule_name(note.node))]);
            diagnostic.mark(survey.place_of(note), "");
            diagnostic.mark(survey.place_of(earlier), "first defined here");
            found.push(diagnostic);
        }
    }
    found
}

pub fn missing_exits<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let mut exempt = constraints(survey);
    exempt.extend(built_in(survey, &["stop", "error"]));
    let mut found = Vec::new();
    for (rule, links) in survey.own_rules().filter(|(rule, _)| !exempt.contains(rule)) {
        let test = links.iter().find(|l| [flag!("test"), flag!("negated")].contains(&l.mode));
        // A rule with a test may never take one of its exits, so to lack either is only a warning.
        let certain = test.is_none() && survey.reached.contains(&rule);
        found.extend(missing_exit(survey, rule, link!("success"), certain));
        if let Some(test) = test
            && let Some(mut diagnostic) = missing_exit(survey, rule, link!("fail"), false)
        {
            diagnostic.mark(survey.place(test.linkrep), "this test may fail");
            found.push(diagnostic);
        }
    }
    found
}

fn missing_exit<'k>(
    survey: &Survey<'k>,
    rule: Node,
    exit: Node,
    certain: bool,
) -> Option<Diagnostic<'k>> {
    let repair = survey.written(rule, exit);
    if survey.kernel.follow(rule, exit) != UNDEF || repair == Repair::Certain {
        return None;
    }
    let page_name = survey.map.page_name(survey.kernel, rule).unwrap_or("RULE".to_owned());
    let damage = &survey.damage;
    let is_lost = damage.mentions(&survey.word(exit)) && damage.mentions(&page_name);
    if is_lost || damage.mentions(&survey.word(rule)) {
        return None;
    }
    let key = if exit == link!("success") { "int31/unset" } else { "int32/unset" };
    let blanks = [("rule", &*survey.rule_name(rule)), ("page_name", &page_name)];
    let certain = certain && repair == Repair::Impossible && damage.is_none();
    let mut diagnostic = survey.problem(key, certain, &blanks);
    diagnostic.mark(survey.place(rule), "");
    Some(diagnostic)
}

/// The rules that are given to `require_rule`, and those that follow them. They need no exits.
fn constraints(survey: &Survey) -> FxHashSet<Node> {
    let requires = |link: &&LinkView| survey.fixed(link.name) == Some(link!("require_rule"));
    let heads = survey.links().filter(requires).flat_map(|link| &link.heads);
    let mut waiting: Vec<Node> = heads.filter_map(|&head| survey.fixed(head)).collect();
    let mut rules = FxHashSet::default();
    while let Some(rule) = waiting.pop() {
        if rules.insert(rule) {
            waiting.extend(EXITS.map(|exit| survey.kernel.follow(rule, exit)));
        }
    }
    rules
}

/// A file that the program uses may have more than it needs, so only the program's own is looked at.
pub fn unreached_rules<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    // The rule that a misspelt label was meant for would be reported a second time.
    let ends: Vec<Node> = built_in(survey, &["stop", "error"]).collect();
    let is_misspelt = |rule: Node| {
        rule.type_of() == Type::RULE
            && !survey.rules.contains_key(&rule)
            && !ends.contains(&rule)
            && survey.may_suggest()
            && advice::label(survey.kernel, survey.level, rule).is_some()
    };
    if !survey.damage.is_none() || destinations(survey).into_iter().any(is_misspelt) {
        return Vec::new();
    }
    let unreached = survey.own_rules().map(|(rule, _)| rule).filter(|&rule| {
        !survey.reached.contains(&rule)
            && survey.note(rule).is_some_and(|note| survey.is_in_main_text(note))
    });
    let report = |rule| {
        let mut diagnostic = survey.problem("chk2", false, &[("rule", &survey.rule_name(rule))]);
        diagnostic.mark(survey.place(rule), "");
        diagnostic
    };
    unreached.map(report).collect()
}
