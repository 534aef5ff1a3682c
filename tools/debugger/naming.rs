//! From what the user has typed to nodes and links, as one level knows them. Makes no nodes.

use std::collections::BTreeSet;

use super::Viewpoint;
use crate::kernel::graph::Link;
use crate::kernel::node::{LARGEST_INTEGER, Node, Type};
use crate::kernel::vocabulary::flag;
use crate::machine::devices::tape::Role;
use crate::tools::debugger::grammar::requests::{Name, NodeName, RequestError, Walk};
use crate::tools::inspect::naming::{self, full_name, link_name, type_name};
use crate::tools::inspect::{rules, state};

/// An error in the last name of a statement, after which the rest of the line still counts.
pub fn request_error(message: impl Into<String>) -> RequestError {
    RequestError { message: message.into(), early: false }
}

/// Marks an error as found before the statement's end, as in `nonesuch/value`. The rest of the line
/// is then ignored.
pub fn early(error: RequestError) -> RequestError {
    RequestError { early: true, ..error }
}

impl Viewpoint<'_> {
    pub fn types(&self) -> impl Iterator<Item = Type> + use<> {
        (0..self.kernel().graph.type_count()).map(|number| Type(number as u16))
    }

    fn find(&self, of: Type, subname: &str) -> Option<Node> {
        let node = self.kernel().find(self.level, of, subname)?;
        node.as_integer().is_none_or(|value| value.abs() <= LARGEST_INTEGER).then_some(node)
    }

    /// The named nodes that this level knows, other than integers and characters.
    pub fn named(&self) -> impl Iterator<Item = (&str, Node)> {
        let names = self.kernel().names.iter().map(|(_, subname, node)| (subname, node));
        names.filter(|&(subname, node)| self.find(node.type_of(), subname) == Some(node))
    }

    /// The end of a message about a name that is unknown: the likeliest one, if any.
    fn suggestion(&self, of: Option<Type>, typed: &str) -> String {
        let known = self.named().filter(|(_, node)| of.is_none_or(|of| node.type_of() == of));
        let near =
            crate::tools::diagnostics::near::nearest(typed, known.map(|(subname, _)| subname));
        near.map(|near| format!("; did you mean `{near}`?")).unwrap_or_default()
    }

    pub fn type_named(&self, name: &str) -> Result<Type, RequestError> {
        self.find(Type::TYPE, name).and_then(Node::as_type).ok_or_else(|| {
            request_error(format!(
                "there is no type `{name}`{}",
                self.suggestion(Some(Type::TYPE), name)
            ))
        })
    }

    pub fn node(&self, name: &NodeName) -> Result<Node, RequestError> {
        self.node_or(name, None)
    }

    /// The node of this name. A lone subname is of type `usual`, if that is given.
    pub fn node_or(&self, name: &NodeName, usual: Option<Type>) -> Result<Node, RequestError> {
        let of = name.of.as_ref().map(|of| self.type_meant(of)).transpose()?;
        let node = match (&name.subname, of.or(usual)) {
            (Name::Plain(subname), Some(of)) => self.of_type(of, subname)?,
            (Name::Plain(subname), None) => self.unique(subname)?,
            (Name::Internal(number), _) => naming::node_numbered(self.kernel(), *number)
                .ok_or_else(|| {
                    request_error(format!("no node has the internal subname `&{number}`"))
                })?,
            (Name::Bound(page_name), _) => self.bound(page_name)?,
        };
        match of.filter(|&of| of != node.type_of()) {
            None => Ok(node),
            Some(of) => Err(request_error(format!(
                "`{}` is `{}`, not a node of type `{}`",
                name.subname,
                full_name(self.kernel(), node),
                type_name(self.kernel(), of)
            ))),
        }
    }

    fn type_meant(&self, name: &Name) -> Result<Type, RequestError> {
        if let Name::Plain(name) = name {
            return self.type_named(name);
        }
        let node = self.node(&NodeName { of: None, subname: name.clone() })?;
        let found = full_name(self.kernel(), node);
        node.as_type().ok_or_else(|| request_error(format!("`{name}` is `{found}`, not a type")))
    }

    fn of_type(&self, of: Type, subname: &str) -> Result<Node, RequestError> {
        self.find(of, subname).ok_or_else(|| {
            let (name, near) = (type_name(self.kernel(), of), self.suggestion(Some(of), subname));
            request_error(format!("no node of type `{name}` has the subname `{subname}`{near}"))
        })
    }

    fn unique(&self, subname: &str) -> Result<Node, RequestError> {
        let found: Vec<Node> = self.types().filter_map(|of| self.find(of, subname)).collect();
        if let [only] = found[..] {
            return Ok(only);
        }
        let advice = if self.bound(subname).is_ok() {
            format!("; the node with that page-name is `&{subname}`")
        } else if !found.is_empty() {
            String::new()
        } else if crate::tools::debugger::grammar::commands::named(subname).is_some() {
            format!("; the command is `/{subname}`")
        } else {
            self.suggestion(None, subname)
        };
        let types: Vec<_> = found.iter().map(|n| type_name(self.kernel(), n.type_of())).collect();
        Err(request_error(match types.join(", ") {
            none if none.is_empty() => format!("no node has the subname `{subname}`{advice}"),
            types => format!("`{subname}` is not unique, so give its type: {types}{advice}"),
        }))
    }

    /// What the current rule's node of this page-name stands for, or else the data node that has it.
    fn bound(&self, page_name: &str) -> Result<Node, RequestError> {
        let (kernel, rule) = (self.kernel(), self.machine.rule(self.level));
        let links = rules::links(kernel, rule);
        let mut nodes = links.iter().flat_map(|link| link.nodes());
        let noderep = nodes.find(|&node| rules::node_name(kernel, self.map, node) == page_name);
        let label = rules::rule_name(kernel, self.map, rule);
        let Some(noderep) = noderep else { return self.written_as(page_name, &label) };
        let is_bound = self.bindings(rule).iter().any(|&(bound, _)| bound == noderep);
        rules::fixed(kernel, noderep)
            .or_else(|| is_bound.then(|| state::binding(self.machine, rule, noderep)))
            .ok_or_else(|| request_error(format!("rule `{label}` has not bound `{page_name}` yet")))
    }

    /// The one data node that has this page-name.
    fn written_as(&self, page_name: &str, label: &str) -> Result<Node, RequestError> {
        let kernel = self.kernel();
        // The interpreter and the loader have page-names for some of the program's nodes too. The
        // one system text that is the program's own is the first, the built-in data.
        let is_ours = |place| {
            let source = kernel.tape().source_at(place);
            self.level > 0 || source.is_some_and(|it| it.role != Role::System || it.base == 0)
        };
        let notes = kernel.notes().iter().filter(|note| {
            note.kind == flag!("at_node")
                && is_ours(note.span.start)
                && note.node.level() == self.level
                && kernel.names.subname(note.word).as_deref() == Some(page_name)
        });
        let nodes: BTreeSet<Node> = notes.map(|note| note.node).collect();
        match nodes.first() {
            Some(&only) if nodes.len() == 1 => Ok(only),
            Some(_) => {
                Err(request_error(format!("several pages have a node called `{page_name}`")))
            }
            None => Err(request_error(format!(
                "`&{page_name}` is no internal subname, and no page-name in rule `{label}` or in the data"
            ))),
        }
    }

    /// The rule with this label, or else with this page-name.
    pub fn rule(&self, name: &NodeName) -> Result<Node, RequestError> {
        let (kernel, rules) = (self.kernel(), Type::RULE.pool(self.level));
        let node = self.node_or(name, Some(Type::RULE)).or_else(|error| {
            let typed = Some(name.subname.to_string());
            let called = |&rule: &Node| self.map.page_name(kernel, rule) == typed;
            match kernel.graph.nodes(rules).filter(called).collect::<Vec<_>>()[..] {
                [only] => Ok(only),
                _ => Err(error),
            }
        })?;
        let is_rule = node.type_of() == Type::RULE;
        is_rule
            .then_some(node)
            .ok_or_else(|| request_error(format!("`{}` is no rule", full_name(kernel, node))))
    }

    /// The node at the end of a walk.
    pub fn walk(&self, walk: &Walk) -> Result<Node, RequestError> {
        let mut node = self.node(&walk.start);
        for step in &walk.steps {
            node = self.link(node.map_err(early)?, step).map(|link| self.kernel().graph.get(link));
        }
        node
    }

    pub fn link(&self, origin: Node, name: &NodeName) -> Result<Link, RequestError> {
        let (kernel, name) = (self.kernel(), self.node_or(name, Some(Type::LINK))?);
        kernel.graph.link(origin, name).ok_or_else(|| {
            let others = match self.link_names(origin.type_of()).join(", ") {
                none if none.is_empty() => "it has none".to_owned(),
                names => format!("it has {names}"),
            };
            let (origin, name) = (full_name(kernel, origin), link_name(kernel, name));
            request_error(format!("`{origin}` has no link `{name}`: {others}"))
        })
    }

    pub fn link_names(&self, of: Type) -> Vec<String> {
        let names = self.kernel().graph.link_names(of).iter();
        names.map(|&name| link_name(self.kernel(), name)).collect()
    }
}
