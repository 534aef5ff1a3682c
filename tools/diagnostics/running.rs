//! Words an error that comes while a rule runs, and looks for its cause where the code leaves that
//! open.

use super::fault::Case;
use super::message::Diagnostic;
use super::scene::Scene;
use super::words::{listed, quoted};
use super::{advice, heads};
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::tools::inspect::representation;
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::inspect::source_map::Place;

pub fn diagnose<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    if let Some(list) = crate::machine::devices::process::raised(&case.fault) {
        return super::raised::diagnose(case, list);
    }
    let [first, second, third] = case.fault.culprits;
    if let Some(diagnostic) = miscounted_heads(case) {
        return diagnostic;
    }
    match case.code.as_str() {
        "int5" | "int8" => bad_return(case),
        "int6" => rule_error(case),
        "int7" if second == UNDEF => stateless_rule(case),
        "int9" => undefined_link(case, Class::Read),
        "int25" => undefined_link(case, Class::Write),
        "int24" if third == link!("type") && second.as_type().is_some() => wrong_type(case),
        "int31" | "int32" if first == UNDEF => shown(case, case.word("unset", &[])),
        "int34" | "int36" => in_part(case, second, case.word("", &[])),
        "int35" => unreachable_nodes(case),
        "int37" => broken_representation(case),
        _ => shown(case, case.word_primitive()),
    }
}

fn miscounted_heads<'m>(case: &Case<'m>) -> Option<Diagnostic<'m>> {
    let Scene { kernel, map, link, .. } = &case.scene;
    if case.code == "rl1" {
        return heads::too_few(case);
    }
    match case.code.strip_prefix("int")?.parse().ok()? {
        9 => heads::too_few(case),
        10..=23 => {
            let link = link.as_ref().filter(|link| link.heads.len() > 1)?;
            let span = &map.note(kernel, link.linkrep)?.span;
            heads::short_return(kernel, &case.code, span.start, Place::on_tape(kernel, span)?)
        }
        _ => None,
    }
}

fn shown<'m>(case: &Case<'m>, mut diagnostic: Diagnostic<'m>) -> Diagnostic<'m> {
    case.scene.show(&mut diagnostic);
    // What the link was doing comes before what to do about it.
    diagnostic.remarks.sort_by_key(|remark| remark.severity);
    diagnostic
}

/// Marks a `linkrep` or a `noderep` of the current rule.
fn in_part<'m>(case: &Case<'m>, part: Node, mut diagnostic: Diagnostic<'m>) -> Diagnostic<'m> {
    diagnostic.mark(case.scene.place(part), "");
    shown(case, diagnostic)
}

/// The current rule is `rule stop`, which has no text, so the caller is shown if it is a rule.
fn bad_return<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let mut diagnostic = case.word("", &[]);
    let caller = Some(case.fault.culprits[0]).filter(|node| node.type_of() == Type::RULE);
    diagnostic.mark(caller.and_then(|rule| case.scene.place(rule)), "`ptr ret` points to this");
    diagnostic
}

fn rule_error<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let Scene { kernel, level, rule: error, .. } = case.scene;
    let (scene, previous) = (&case.scene, case.fault.culprits[0]);
    let reentered = kernel.register(level, Type::PTR, "next_rule");
    if kernel.find(level, Type::RULE, "help") == Some(previous) && reentered != UNDEF {
        let name = scene.rule_name(reentered);
        let mut diagnostic = case.word("recursion", &[("waiting_rule", &name)]);
        diagnostic.mark(scene.place(reentered), "this rule has begun and not ended");
        return diagnostic;
    }
    let mut diagnostic = case.word("", &[]);
    if previous.type_of() != Type::RULE {
        return diagnostic;
    }
    let exits = [link!("success"), link!("fail")].into_iter();
    let exits: Vec<Node> = exits.filter(|&exit| kernel.follow(previous, exit) == error).collect();
    if let [exit] = exits[..] {
        diagnostic.mark(scene.map.link_place(kernel, previous, exit), "by this exit");
    }
    let label = format!("from `{}`", scene.rule_name(previous));
    if !diagnostic.mark(scene.place(previous), &label) {
        diagnostic.note(label);
    }
    diagnostic
}

fn stateless_rule<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let Scene { kernel, level, rule, .. } = case.scene;
    let mention = case.scene.map.mention(kernel, rule);
    let mention = mention.and_then(|note| Place::on_tape(kernel, &note.span));
    let label = kernel.names.subname(rule);
    let Some(label) = label.filter(|_| kernel.follow(rule, link!("contents")) == UNDEF) else {
        let mut diagnostic = case.word("unready", &[]);
        diagnostic.mark(mention, "");
        return diagnostic;
    };
    let mut diagnostic = case.word("undefined", &[]);
    diagnostic.mark(mention, "no `-rule-` has this label");
    let help = advice::label(kernel, level, rule).or_else(|| advice::package(&label));
    diagnostic.offer(help);
    diagnostic
}

fn undefined_link<'m>(case: &Case<'m>, class: Class) -> Diagnostic<'m> {
    let scene = &case.scene;
    let mut diagnostic = shown(case, case.word("", &[]));
    let Some(link) = &scene.link else { return diagnostic };
    let links = rules::links(scene.kernel, scene.rule);
    for &tail in &link.tails {
        explain_tail(scene, &links, tail, &mut diagnostic);
    }
    let types: Vec<_> = scene.arguments().iter().map(|node| Some(node.type_of())).collect();
    let name = (class, case.fault.culprits[0]);
    advice::undefined_link(&mut diagnostic, scene.kernel, scene.level, name, &types);
    diagnostic
}

/// Notes the two usual reasons why a tail is not what its rule expects.
fn explain_tail<'m>(
    scene: &Scene<'m>,
    links: &[LinkView],
    tail: Node,
    diagnostic: &mut Diagnostic<'m>,
) {
    let (kernel, bound) = (scene.kernel, scene.binding(tail));
    let would_fail = |link: &&LinkView| {
        link.mode == flag!("test")
            && link.tails == [tail]
            && rules::type_required(kernel, link).is_some_and(|of| of != bound.type_of())
    };
    let binds = |link: &&LinkView| link.mode == flag!("frame") && link.heads.contains(&tail);
    if let Some(test) = links.iter().find(would_fail) {
        diagnostic.mark(scene.place(test.linkrep), "tested only after the whole frame has run");
    } else if let Some(source) = links.iter().find(binds).filter(|_| bound == UNDEF) {
        let label = "this led to `undef undef`, as a link does until it is written";
        diagnostic.mark(scene.place(source.linkrep), label);
    }
}

fn wrong_type<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let scene = &case.scene;
    let Some(&tail) = scene.link.as_ref().and_then(|link| link.tails.first()) else {
        return shown(case, case.word("", &[]));
    };
    let (node, found) = (scene.node_name(tail), scene.name(scene.binding(tail)));
    let mut diagnostic = case.word("type", &[("node", &node), ("found", &found)]);
    let wanted = case.fault.culprits[1].as_type();
    if let Some(help) = wanted.and_then(|of| advice::type_name(scene.kernel, scene.level, of)) {
        diagnostic.remarks.clear();
        diagnostic.help(help);
    }
    diagnostic.mark(scene.link.as_ref().and_then(|link| scene.place(link.linkrep)), "");
    scene.show_rule(&mut diagnostic);
    diagnostic
}

fn unreachable_nodes<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let (scene, linkrep) = (&case.scene, case.fault.culprits[0]);
    let stuck = rules::unreachable(scene.kernel, &rules::links(scene.kernel, scene.rule));
    let stuck = stuck.into_iter().find(|(link, _)| *link == linkrep);
    let unbound = stuck.map_or(Vec::new(), |(_, nodes)| nodes);
    let names = listed(unbound.iter().map(|&node| quoted(scene.node_name(node))));
    let names = if names.is_empty() { "every node of this link" } else { &names };
    in_part(case, linkrep, case.word("", &[("unbound", names)]))
}

/// The interpreter knows only the two types. The link that is wrong is found by looking for one
/// between them, in the current rule, in the one that waits for it, and among the free pipes.
fn broken_representation<'m>(case: &Case<'m>) -> Diagnostic<'m> {
    let Scene { kernel, level, rule, .. } = case.scene;
    let [noticed_by, found, wanted] = case.fault.culprits;
    let free_pipes = kernel.find(level, Type::PIPE, "free").unwrap_or(UNDEF);
    let suspects = [rule, kernel.register(level, Type::PTR, "ret"), free_pipes];
    let mut breaches = suspects.into_iter().flat_map(|node| representation::strays(kernel, node));
    let stray = breaches
        .find(|stray| stray.wanted.node() == wanted && stray.destination.type_of().node() == found);
    let mut diagnostic = match &stray {
        Some(stray) => case.word("link", &[("breach", &stray.describe(kernel))]),
        None => case.word("", &[]),
    };
    if let Some(stray) = stray {
        let written = case.scene.map.link_place(kernel, stray.origin, stray.name);
        let part = Some(stray.within).filter(|part| part.type_of() == Type::LINKREP);
        diagnostic.mark(written.or_else(|| case.scene.place(part?)), "");
    }
    case.scene.show_rule(&mut diagnostic);
    if noticed_by.type_of() == Type::RULE {
        let text = format!("the interpreter found this in its `{}`", case.scene.name(noticed_by));
        diagnostic.note_at(case.scene.place(noticed_by), text);
    }
    diagnostic
}
