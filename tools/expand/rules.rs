//! Writes the contents of one rule. Knows nothing of its exits or its page.

use std::fmt::Write;

use rustc_hash::FxHashMap;

use super::Unwritable;
use super::words::{Scope, Speller, is_label, is_named};
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{flag, link};
use crate::tools::inspect::rules::{self, LinkView};

const MARKS: [(Node, &str); 4] =
    [(flag!("frame"), ""), (flag!("test"), "?"), (flag!("negated"), "?!"), (flag!("modify"), "!")];

/// Whether each mode is a named flag, and each node a dummy or fixed to a named node.
pub fn can_write(kernel: &Kernel, rule: Node) -> bool {
    let is_plain = |noderep| match rules::fixed(kernel, noderep) {
        Some(node) => is_named(kernel, node),
        None => kernel.follow(noderep, link!("variability")) == flag!("dummy"),
    };
    rules::links(kernel, rule).iter().all(|link| {
        link.mode.type_of() == Type::FLAG
            && is_named(kernel, link.mode)
            && link.nodes().all(is_plain)
    })
}

pub fn write(speller: &mut Speller, page_name: &str, rule: Node) -> Result<String, Unwritable> {
    let links = rules::links(speller.kernel, rule);
    let mut writer =
        Writer { speller, uses: FxHashMap::default(), scope: Scope::default(), nodes: Vec::new() };
    for noderep in links.iter().flat_map(LinkView::nodes) {
        *writer.uses.entry(noderep).or_default() += 1;
    }
    let mut typed = 0;
    while links.get(typed).map(|link| writer.declare_typed(link)).transpose()? == Some(true) {
        typed += 1;
    }
    let statements = links[typed..].iter().map(|link| writer.link(link));
    let statements = statements.collect::<Result<Vec<_>, _>>()?;
    let mut text = format!("-rule- {page_name}{}\n", writer.speller.label(rule)?);
    let divider = (!statements.is_empty()).then(|| "---".to_owned());
    for line in lines(&writer.nodes).iter().chain(&divider).chain(&statements) {
        let _ = writeln!(text, "  {line}");
    }
    Ok(text + "-endrule-\n")
}

/// Puts as many statements on each line as will fit.
pub fn lines(statements: &[String]) -> Vec<String> {
    const WIDTH: usize = 100;
    let mut lines: Vec<String> = Vec::new();
    for statement in statements {
        match lines.last_mut() {
            Some(line) if line.len() + statement.len() < WIDTH => {
                *line += &format!("; {statement}")
            }
            _ => lines.push(statement.clone()),
        }
    }
    lines
}

struct Writer<'s, 'k> {
    speller: &'s mut Speller<'k>,
    /// How often the rule mentions each `noderep`.
    uses: FxHashMap<Node, usize>,
    scope: Scope,
    /// The declarations so far.
    nodes: Vec<String>,
}

impl Writer<'_, '_> {
    /// The node to which a `noderep` is fixed, if nothing else in the rule shares that `noderep`.
    fn private(&self, noderep: Node) -> Option<Node> {
        rules::fixed(self.speller.kernel, noderep).filter(|_| self.uses[&noderep] == 1)
    }

    /// Declares a typed node, if that is what a link at the start of the rule stands for.
    fn declare_typed(&mut self, link: &LinkView) -> Result<bool, Unwritable> {
        let (&[dummy], &[head]) = (&link.tails[..], &link.heads[..]) else { return Ok(false) };
        let mark = MARKS.iter().find(|&&(mode, _)| mode == link.mode && mode != flag!("modify"));
        let of = self.private(head).filter(|of| of.type_of() == Type::TYPE);
        let is_new = rules::fixed(self.speller.kernel, dummy).is_none() && !self.scope.has(dummy);
        let is_typing = is_new && self.private(link.name) == Some(link!("type"));
        let (Some((_, mark)), Some(of), true) = (mark, of, is_typing) else { return Ok(false) };
        let name = self.declare(dummy, "node");
        self.nodes.push(format!("{name} {}{mark}", self.speller.subname(of)?));
        Ok(true)
    }

    fn link(&mut self, link: &LinkView) -> Result<String, Unwritable> {
        if link.mode == flag!("stage") {
            return Ok("---".to_owned());
        }
        let label = self.private(link.name).filter(|&name| is_label(self.speller.kernel, name));
        let tails = self.ends(&link.tails, "node")?;
        let name = match label {
            Some(label) => self.speller.subname(label)?,
            None => format!(":{}", self.node(link.name, "name")?),
        };
        let mark = match MARKS.iter().find(|(mode, _)| *mode == link.mode) {
            Some(&(_, mark)) => mark.to_owned(),
            None => format!(":{}", self.speller.subname(link.mode)?),
        };
        let role = label.map_or("node".to_owned(), |label| self.speller.page_name(label));
        Ok(format!("{tails} {name}{mark} {}", self.ends(&link.heads, &role)?))
    }

    fn ends(&mut self, nodereps: &[Node], role: &str) -> Result<String, Unwritable> {
        let names = nodereps.iter().map(|&noderep| self.node(noderep, role));
        Ok(match &names.collect::<Result<Vec<_>, _>>()?[..] {
            [only] => only.clone(),
            names => format!("({})", names.join(", ")),
        })
    }

    /// A node's page-name, which is declared if it is new. A dummy that had none is called `role`.
    fn node(&mut self, noderep: Node, role: &str) -> Result<String, Unwritable> {
        if !self.scope.has(noderep) {
            let declaration = match rules::fixed(self.speller.kernel, noderep) {
                Some(node) => {
                    let name = self.declare(noderep, &self.speller.page_name(node));
                    format!("{name} {}", self.speller.full_name(node)?)
                }
                None => self.declare(noderep, role),
            };
            self.nodes.push(declaration);
        }
        Ok(self.scope.name(noderep).to_owned())
    }

    fn declare(&mut self, noderep: Node, fallback: &str) -> String {
        let written = self.speller.map.page_name(self.speller.kernel, noderep);
        let written = written.map(|name| name.trim_start_matches([':', '-']).replace(':', "_"));
        let written = written.filter(|name| !name.is_empty());
        self.scope.declare(noderep, written.as_deref().unwrap_or(fallback))
    }
}
