//! Answers the requests that change nothing, in chapter 7's layout where it has one.

use super::Viewpoint;
use super::naming::early;
use crate::kernel::Kernel;
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::UNDEF;
use crate::tools::debugger::grammar::requests::{Query, RequestError};
use crate::tools::inspect::naming::{full_name, internal_number, link_name, type_name};

impl Viewpoint<'_> {
    /// Whole lines, each with its line end.
    pub fn answer(&self, query: &Query) -> Result<String, RequestError> {
        let kernel = self.kernel();
        Ok(match query {
            Query::Node(walk) => self.all_links(self.walk(walk)?),
            Query::Link(walk, name) => {
                one_link(kernel, self.link(self.walk(walk).map_err(early)?, name)?)
            }
            Query::Statistics(name) => self.statistics(self.type_named(name)?),
            Query::LinkNames(name) => match &self.link_names(self.type_named(name)?)[..] {
                [] => format!("nodes of type {name} have no links\n"),
                names => format!("nodes of type {name} have links:\n\t{}\n", names.join("\n\t")),
            },
            Query::InternalName(name) => {
                let node = self.node(name)?;
                format!("{} = &{}\n", full_name(kernel, node), internal_number(kernel, node))
            }
            Query::Where => self.location(),
            Query::Calls => self.calls(),
            Query::Rule(Some(name)) => self.listing(self.rule(name)?),
            Query::Rule(None) => self.listing(self.machine.rule(self.level)),
            Query::Bindings => self.binding_lines(self.machine.rule(self.level)),
        })
    }

    fn all_links(&self, origin: Node) -> String {
        let kernel = self.kernel();
        let slots = 0..kernel.graph.link_names(origin.type_of()).len() as u32;
        let lines: String =
            slots.map(|slot| format!("\t{}\n", arrow(kernel, Link { origin, slot }))).collect();
        let rest = if lines.is_empty() { " no links" } else { "" };
        format!("{}:{rest}\n{lines}", full_name(kernel, origin))
    }

    /// How many links and nodes a type has and may have, and their internal subnames.
    fn statistics(&self, of: Type) -> String {
        let (kernel, limits) = (self.kernel(), &self.kernel().levels[self.level].limits);
        let out_of = |count: u64, room: Option<u64>| match room {
            Some(room) => format!("{count}/{}", count.saturating_add(room)),
            None => format!("{count}/unlimited"),
        };
        let room = if of.is_terminal() { Some(0) } else { limits.links.get(&of).copied() };
        let links = out_of(kernel.graph.link_names(of).len() as u64, room);
        let head = format!("type {} has {links} links and", type_name(kernel, of));
        if of == Type::INTEGER {
            let (least, most) = (*limits.integers.start(), *limits.integers.end());
            let count = out_of(most.abs_diff(least) + 1, Some(0));
            return format!("{head} {count} nodes: {least} to {most}\n");
        }
        let runs = self.node_ranges(of);
        let lost = kernel.graph.pool(of.pool(self.level)).lost().count() as u64;
        let count = runs.iter().map(|&(count, ..)| count).sum::<u64>() - lost;
        let spans = runs.iter().map(|&(_, first, last)| {
            match [first, last].map(|node| internal_number(kernel, node)) {
                [only, _] if first == last => format!("&{only}"),
                [first, last] => format!("&{first} to &{last}"),
            }
        });
        let spans = spans.collect::<Vec<_>>().join(", ");
        let colon = if spans.is_empty() { "" } else { ": " };
        format!("{head} {} nodes{colon}{spans}\n", out_of(count, limits.nodes.get(&of).copied()))
    }

    /// A type's nodes that this level can see, such as the built-in ones and the program's own.
    /// Each range is how many there are, the first and the last.
    fn node_ranges(&self, of: Type) -> Vec<(u64, Node, Node)> {
        let graph = &self.kernel().graph;
        let pools = [SHARED, self.level].map(|level| of.pool(level));
        let pooled = pools.into_iter().filter_map(|id| {
            let len = graph.pool(id).len;
            Some((u64::from(len), id.node(0), id.node(len.checked_sub(1)?)))
        });
        let unpooled = match of {
            Type::CHAR => {
                let count = ('\0'..=char::MAX).count() as u64;
                Some((count, Node::character('\0'), Node::character(char::MAX)))
            }
            Type::TYPE => {
                let types = self.named().map(|(_, node)| node).filter(|n| n.as_type().is_some());
                let types: Vec<Node> = types.collect();
                types.iter().max().map(|&last| (types.len() as u64, Type::INTEGER.node(), last))
            }
            _ => None,
        };
        unpooled.into_iter().chain(pooled).collect()
    }
}

/// A link under its origin.
pub fn one_link(kernel: &Kernel, link: Link) -> String {
    format!("{}:\n\t{}\n", full_name(kernel, link.origin), arrow(kernel, link))
}

/// A link's name and destination. `undef undef` is left out.
pub fn arrow(kernel: &Kernel, link: Link) -> String {
    let destination = Some(kernel.graph.get(link)).filter(|&destination| destination != UNDEF);
    let destination = destination.map(|node| full_name(kernel, node)).unwrap_or_default();
    format!("{}/{destination}", name_of(kernel, link))
}

pub fn name_of(kernel: &Kernel, link: Link) -> String {
    link_name(kernel, kernel.graph.link_names(link.origin.type_of())[link.slot as usize])
}
