//! Chapter 3's grammar of rules, and its restrictions on sharing. Knows nothing of what links mean.

use rustc_hash::FxHashMap;

use super::survey::{EXITS, Repair, Survey};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, UNDEF, flag, link};
use crate::tools::diagnostics::Diagnostic;
use crate::tools::inspect::rules::LinkView;
use crate::tools::inspect::{naming, representation};

const MODES: [Node; 5] =
    [flag!("frame"), flag!("test"), flag!("modify"), flag!("negated"), flag!("stage")];
const STATES: [Node; 2] = [flag!("clear"), flag!("compiled")];

/// A link of the representation that is wrong.
struct Breach {
    key: &'static str,
    origin: Node,
    name: Node,
    /// The part of the rule to show, if no statement of its own wrote the link.
    within: Node,
    description: String,
}

pub fn breaches<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let mut found = Vec::new();
    for (rule, links) in survey.own_rules().filter(|&(rule, _)| !survey.is_damaged(rule)) {
        let wrong = strays(survey, rule).into_iter().chain(wrong_flags(survey, rule, links));
        found.extend(wrong.filter_map(|breach| report(survey, rule, &breach)));
    }
    found.extend(sharing(survey));
    found
}

fn strays(survey: &Survey, rule: Node) -> Vec<Breach> {
    let strays = representation::strays(survey.kernel, rule).into_iter();
    let breach = |stray: representation::Stray| Breach {
        key: "int37/link",
        origin: stray.origin,
        name: stray.name,
        within: stray.within,
        description: stray.describe(survey.kernel),
    };
    strays.map(breach).collect()
}

/// The state, the exits, the modes and the variabilities that are none of those allowed.
fn wrong_flags(survey: &Survey, rule: Node, links: &[LinkView]) -> Vec<Breach> {
    let mut wrong: Vec<Breach> = Vec::new();
    let mut require = |key, origin: Node, name, allowed: &dyn Fn(Node) -> bool| {
        let is_new = || wrong.iter().all(|known| (known.origin, known.name) != (origin, name));
        if !allowed(survey.kernel.follow(origin, name)) && is_new() {
            wrong.push(Breach { key, origin, name, within: origin, description: String::new() });
        }
    };
    require("int7", rule, link!("state"), &|state| STATES.contains(&state));
    for (key, exit) in ["int31", "int32"].into_iter().zip(EXITS) {
        require(key, rule, exit, &|next| next == UNDEF || next.type_of() == Type::RULE);
    }
    for link in links {
        // A mode of the program's own is one that it holds, to give to `link_mode`.
        let is_mode = |mode| MODES.contains(&mode) || is_own_flag(survey, mode);
        require("int34", link.linkrep, link!("mode"), &is_mode);
        for node in link.nodes().filter(|node| node.type_of() == Type::NODEREP) {
            let is_known = |kind| kind == flag!("fixed") || kind == flag!("dummy");
            require("int36", node, link!("variability"), &is_known);
        }
    }
    wrong
}

fn is_own_flag(survey: &Survey, node: Node) -> bool {
    let defines = |link: &LinkView| survey.fixed(link.name) == Some(link!("link_mode"));
    node.type_of() == Type::FLAG && survey.referenced.contains(&node) && survey.links().any(defines)
}

fn report<'k>(survey: &Survey<'k>, rule: Node, breach: &Breach) -> Option<Diagnostic<'k>> {
    let (kernel, &Breach { key, origin, name, within, .. }) = (survey.kernel, breach);
    let is_lost = survey.damage.mentions(&survey.word(name)) && key == "int37/link";
    let repair = survey.written(origin, name);
    if is_lost || repair == Repair::Certain {
        return None;
    }
    let (rule_name, found) = (survey.rule_name(rule), kernel.follow(origin, name));
    let found = naming::full_name(kernel, found);
    let first = if key == "int7" { &rule_name } else { &found };
    let blanks =
        [("rule", &*rule_name), ("1", first), ("2", &found), ("breach", &breach.description)];
    let mut diagnostic = survey.problem(key, repair == Repair::Impossible, &blanks);
    let is_written = diagnostic.mark(survey.map.link_place(kernel, origin, name), "");
    survey.mark_in_rule(&mut diagnostic, if is_written { rule } else { within }, rule);
    Some(diagnostic)
}

/// A rule, and for a diamond also the link and the name of the list.
type Owner = (Node, Option<(Node, Node)>);

fn sharing<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let mut owners = FxHashMap::<Node, Owner>::default();
    let mut found = Vec::new();
    for (rule, links) in survey.own_rules() {
        let mut shared = None;
        for (part, owner) in links.iter().flat_map(|link| parts(survey, rule, link)) {
            let first = *owners.entry(part).or_insert(owner);
            shared = shared.or((first != owner).then_some((part, first, owner)));
        }
        // What hangs from a shared node is shared too, so one report for a rule says enough.
        found
            .extend(shared.map(|(part, first, second)| report_shared(survey, part, first, second)));
    }
    found
}

fn parts(survey: &Survey, rule: Node, link: &LinkView) -> Vec<(Node, Owner)> {
    let kernel = survey.kernel;
    let diamonds = [link!("org"), link!("dest")].into_iter().flat_map(|side| {
        let list = kernel.list(kernel.follow(link.linkrep, side), link!("next"), DIAMOND_END);
        list.map(move |diamond| (diamond, (rule, Some((link.linkrep, side)))))
    });
    let nodes = link.nodes().filter(|node| node.type_of() == Type::NODEREP);
    let whole = std::iter::once(link.linkrep).chain(nodes);
    whole.map(|part| (part, (rule, None))).chain(diamonds).collect()
}

fn report_shared<'k>(
    survey: &Survey<'k>,
    part: Node,
    first: Owner,
    second: Owner,
) -> Diagnostic<'k> {
    let call = |node| {
        let page_name = survey.map.page_name(survey.kernel, node);
        page_name.unwrap_or_else(|| naming::full_name(survey.kernel, node))
    };
    let describe = |(rule, list): Owner| match list {
        Some((linkrep, side)) => format!("the `{}` list of `{}`", survey.word(side), call(linkrep)),
        None => format!("`{}`", survey.rule_name(rule)),
    };
    let (node, one, other) = (call(part), describe(first), describe(second));
    let blanks = [("node", &*node), ("first", &one), ("second", &other)];
    let mut diagnostic = survey.problem("chk4", true, &blanks);
    survey.mark_in_rule(&mut diagnostic, part, second.0);
    diagnostic
}
