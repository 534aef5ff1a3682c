//! What the compiler must have made of a rule, whatever order it prefers.

use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{LINKREP_END, flag, link};
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::stepping::bindings_before;

/// Holds a rule that has just been compiled to its contents. The error says what is wrong.
pub fn check(kernel: &Kernel, rule: Node) -> Result<(), String> {
    let lists =
        [link!("frame"), link!("test"), link!("modify")].map(|list| kernel.follow(rule, list));
    let order = lists.into_iter().flat_map(|first| kernel.list(first, link!("next1"), LINKREP_END));
    let order: Vec<LinkView> = order.map(|linkrep| LinkView::of(kernel, linkrep)).collect();
    let contents = rules::links(kernel, rule);
    let call = |noderep| rules::node_name(kernel, &SourceMap::of(kernel), noderep);
    for link in contents.iter().chain(&order).filter(|link| link.mode != flag!("stage")) {
        let [written, compiled] =
            [&contents, &order].map(|all| all.iter().filter(|it| *it == link).count());
        if written != compiled {
            let verb = if compiled < written { "drops" } else { "adds" };
            return Err(format!("the compiler {verb} the link `{}`", link.written(kernel, call)));
        }
    }
    for (place, link) in order.iter().enumerate() {
        let next = order.get(place + 1).map(|next| next.linkrep);
        let [before, after] =
            [Some(link.linkrep), next].map(|at| bindings_before(kernel, rule, at));
        // A link of the program's own mode may be one of the frame.
        let may_bind = ![flag!("test"), flag!("negated"), flag!("modify")].contains(&link.mode);
        let tails = link.tails.iter().chain([&link.name]).map(|node| (node, &before));
        let heads = link.heads.iter().map(|node| (node, if may_bind { &after } else { &before }));
        let unbound = tails.chain(heads).find(|&(&node, bindings)| {
            rules::fixed(kernel, node).is_none() && bindings.iter().all(|&(bound, _)| bound != node)
        });
        if let Some((&node, _)) = unbound {
            let (link, node) = (link.written(kernel, call), call(node));
            return Err(format!("the link `{link}` uses `{node}` before anything binds it"));
        }
    }
    Ok(())
}
