//! Builds the graph of a system program from its text, as `programs/loader` would.
//!
//! This is how the loader itself gets in. `ambitg verify` holds the two against each other.

use std::borrow::Cow;

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use crate::grammar::Mistake;
use crate::grammar::notation::{
    self, Body, DataLink, Item, LinkName, Mode, NodeKind, Page, RuleLink, Span, Statement, Word,
};
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, builtin, flag, link};
use crate::machine::devices::tape::Note;

type Loaded<T> = Result<T, Mistake>;

/// The page-names of one page or one rule.
type Scope<'t> = FxHashMap<Cow<'t, str>, Node>;

struct Builder<'k, 't> {
    kernel: &'k mut Kernel,
    actor: Actor,
    text: &'t str,
    /// The position of the text's first character.
    base: usize,
}

/// Loads a text into `level`, and gives its start rule.
pub fn load(kernel: &mut Kernel, level: usize, text: &str, base: usize) -> Loaded<Node> {
    let mut builder = Builder { kernel, actor: Actor::unlimited(level), text, base };
    let (label, span) = notation::parse(text, &mut |page| builder.page(&page))?;
    let label = label.map_or("stop".into(), |label| label.spelling(text));
    let start = builder.locate(Type::RULE, &label, span)?;
    builder.note(flag!("at_start"), start, span, UNDEF);
    Ok(start)
}

impl<'t> Builder<'_, 't> {
    fn page(&mut self, page: &Page) -> Loaded<()> {
        self.note(flag!("at_page"), UNDEF, page.title, UNDEF);
        let mut scope = Scope::default();
        for &(ref item, span) in &page.items {
            let (kind, page_name, of, subname) = match *item {
                Item::Node { page_name, of, subname } => {
                    (flag!("at_node"), page_name, self.type_named(of)?, subname)
                }
                Item::Rule { page_name, label, .. } => {
                    (flag!("at_rule"), page_name, Type::RULE, label)
                }
                Item::Reference { page_name, label } => {
                    (flag!("at_ruleref"), page_name, Type::RULE, label)
                }
            };
            let subname = subname.map(|subname| subname.spelling(self.text)).unwrap_or_default();
            let node = self.locate(of, &subname, span)?;
            self.declare(&mut scope, page_name, (kind, node, span))?;
            if let Item::Rule { body, .. } = item {
                self.rule(node, body)?;
            }
        }
        page.links.iter().try_for_each(|link| self.data_link(&scope, link))
    }

    fn data_link(&mut self, scope: &Scope, &(ref link, span): &Statement<DataLink>) -> Loaded<()> {
        let refused = |code, message| Mistake::new(code, span.range(), message);
        match *link {
            DataLink::Set { origin, name, destination } => {
                let (origin, name) = (self.find(scope, origin)?, self.link_name(scope, name)?);
                self.note(flag!("at_link"), origin, span, name);
                let written = self.kernel.graph.write(origin, name, self.find(scope, destination)?);
                written.then_some(()).ok_or_else(|| refused("wl1", "the origin has no such link"))
            }
            DataLink::Define { of, ref names } => {
                let tails = Some([self.type_named(of)?.node()].into());
                let definition = Definition { tails, body: builtin!("link") };
                for &name in names {
                    let name = self.link_name(scope, name)?;
                    for class in [Class::Read, Class::Write] {
                        let defined =
                            self.kernel.define(self.actor, class, name, definition.clone());
                        defined.map_err(|_| refused("drf6", "this type cannot have links"))?;
                    }
                }
                Ok(())
            }
        }
    }

    fn link_name(&mut self, scope: &Scope, name: LinkName) -> Loaded<Node> {
        match name {
            LinkName::Label(label) => self.named(Type::LINK, label),
            LinkName::Spur(page_name) => self.find(scope, page_name),
        }
    }

    fn rule(&mut self, rule: Node, body: &Body) -> Loaded<()> {
        let mut scope = Scope::with_capacity_and_hasher(body.nodes.len(), Default::default());
        let mut links = SmallVec::<[Node; 32]>::new();
        for &(ref node, span) in &body.nodes {
            let fixed = match node.kind {
                NodeKind::Named(of, subname) => {
                    let of = self.type_named(of)?;
                    Some(self.named(of, subname)?)
                }
                _ => None,
            };
            let noderep = self.noderep(fixed);
            self.declare(&mut scope, node.page_name, (flag!("at_rule_node"), noderep, span))?;
            if let NodeKind::Typed(of, mode) = node.kind {
                let of = self.type_named(of)?.node();
                let (name, head) = (self.noderep(Some(link!("type"))), self.noderep(Some(of)));
                links.push(self.linkrep(mode, &[noderep], name, &[head], span));
            }
        }
        for link in &body.links {
            links.push(self.rule_link(&scope, link)?);
        }
        let contents = links.iter().rfold(LINKREP_END, |next, &link| {
            self.kernel.graph.write(link, link!("next"), next);
            link
        });
        self.kernel.graph.write(rule, link!("contents"), contents);
        self.kernel.graph.write(rule, link!("state"), flag!("clear"));
        self.note(flag!("at_endrule"), rule, body.end, UNDEF);
        Ok(())
    }

    fn rule_link(
        &mut self,
        scope: &Scope,
        &(ref link, span): &Statement<RuleLink>,
    ) -> Loaded<Node> {
        let tails = self.find_all(scope, &link.tails)?;
        let mut name = self.link_name(scope, link.name)?;
        if let LinkName::Label(_) = link.name {
            name = self.noderep(Some(name));
        }
        let heads = self.find_all(scope, &link.heads)?;
        Ok(self.linkrep(link.mode, &tails, name, &heads, span))
    }

    fn linkrep(
        &mut self,
        mode: Mode,
        tails: &[Node],
        name: Node,
        heads: &[Node],
        span: Span,
    ) -> Node {
        let mode = match mode {
            Mode::Frame => flag!("frame"),
            Mode::Test => flag!("test"),
            Mode::Modify => flag!("modify"),
        };
        let (org, dest) = (self.diamonds(tails), self.diamonds(heads));
        // A row has its links in the order of `BUILT_IN_LINKS`.
        let linkrep = self.fresh(Type::LINKREP, &[org, name, dest, UNDEF, UNDEF, mode]);
        self.note(flag!("at_rule_link"), linkrep, span, UNDEF);
        linkrep
    }

    fn diamonds(&mut self, nodes: &[Node]) -> Node {
        nodes.iter().rfold(DIAMOND_END, |next, &value| self.fresh(Type::DIAMOND, &[next, value]))
    }

    fn noderep(&mut self, fixed: Option<Node>) -> Node {
        let variability = if fixed.is_some() { flag!("fixed") } else { flag!("dummy") };
        self.fresh(Type::NODEREP, &[fixed.unwrap_or(UNDEF), variability])
    }

    fn fresh(&mut self, of: Type, row: &[Node]) -> Node {
        let (graph, pool) = (&mut self.kernel.graph, of.pool(self.actor.level));
        let Some(node) = graph.add_node(pool) else { return UNDEF };
        let pool = graph.pool_mut(pool);
        pool.rows[node.index() as usize * pool.stride..][..row.len()].copy_from_slice(row);
        node
    }

    fn type_named(&mut self, name: Word) -> Loaded<Type> {
        Ok(self.named(Type::TYPE, name)?.as_type().unwrap_or(Type::UNDEF))
    }

    fn named(&mut self, of: Type, subname: Word) -> Loaded<Node> {
        self.locate(of, &subname.spelling(self.text), subname)
    }

    fn locate(&mut self, of: Type, subname: &str, span: Span) -> Loaded<Node> {
        let located = self.kernel.locate(self.actor, of, subname);
        located.map_err(|_| Mistake::new("loc7", span.range(), "there is no such node"))
    }

    /// Enters a page-name, and notes its node. The note keeps the name as that of a system `flag`.
    fn declare(
        &mut self,
        scope: &mut Scope<'t>,
        page_name: Word,
        (kind, node, span): (Node, Node, Span),
    ) -> Loaded<()> {
        let spelling = page_name.spelling(self.text);
        let word = self.kernel.locate(Actor::unlimited(1), Type::FLAG, &spelling);
        self.note(kind, node, span, word.unwrap_or(UNDEF));
        match scope.insert(spelling, node) {
            Some(_) => Err(self.misnamed("ldr14", page_name, "is declared twice")),
            None => Ok(()),
        }
    }

    fn find(&self, scope: &Scope, page_name: Word) -> Loaded<Node> {
        let found = scope.get(&*page_name.spelling(self.text)).copied();
        found.ok_or_else(|| self.misnamed("ldr12", page_name, "is not declared"))
    }

    fn find_all(&self, scope: &Scope, page_names: &[Word]) -> Loaded<SmallVec<[Node; 4]>> {
        page_names.iter().map(|&page_name| self.find(scope, page_name)).collect()
    }

    fn misnamed(&self, code: &'static str, page_name: Word, how: &str) -> Mistake {
        let message = format!("page-name `{}` {how}", page_name.spelling(self.text));
        Mistake::new(code, page_name.range(), message)
    }

    fn note(&mut self, kind: Node, node: Node, span: Span, word: Node) {
        let span = self.base + span.range().start..self.base + span.range().end;
        self.kernel.peripherals_mut().notes.push(Note { kind, node, span, word });
    }
}
