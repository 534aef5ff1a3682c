//! Builds the graph of a system program from its syntax tree, as `programs/loader` would.
//!
//! This is how the loader itself gets in. `ambitg verify` holds the two against each other.

use std::ops::Range;

use rustc_hash::FxHashMap;

use crate::grammar::notation::{
    Body, DataLink, Item, LinkName, Mode, NodeKind, Page, Program, RuleLink, Word,
};
use crate::grammar::{Mistake, Spanned};
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, Type};
use crate::kernel::tape::Note;
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, builtin, flag, link};

type Span = Range<usize>;
type Loaded<T> = Result<T, Mistake>;

/// The page-names of one page or one rule.
#[derive(Default)]
struct Scope<'p>(FxHashMap<&'p str, Node>);

impl<'p> Scope<'p> {
    fn declare(&mut self, name: &'p Word, node: Node) -> Loaded<()> {
        let message = || format!("page-name `{}` is declared twice", name.value);
        match self.0.insert(&name.value, node) {
            Some(_) => Err(Mistake::new("ldr14", name.span.clone(), message())),
            None => Ok(()),
        }
    }

    fn find(&self, name: &Word) -> Loaded<Node> {
        self.0.get(&*name.value).copied().ok_or_else(|| {
            let message = format!("page-name `{}` is not declared", name.value);
            Mistake::new("ldr12", name.span.clone(), message)
        })
    }
}

struct Builder<'k> {
    kernel: &'k mut Kernel,
    actor: Actor,
    /// The position of the text's first character.
    base: usize,
}

/// Loads a program into `level`, and gives its start rule.
pub fn load(kernel: &mut Kernel, level: usize, program: &Program, base: usize) -> Loaded<Node> {
    let mut builder = Builder { kernel, actor: Actor::unlimited(level), base };
    for page in &program.pages {
        builder.page(page)?;
    }
    let Spanned { value: label, span } = &program.start;
    let label = label.as_ref().map_or("stop", |label| &label.value);
    let start = builder.locate(Type::RULE, label, span)?;
    builder.note(flag!("at_start"), start, span, UNDEF);
    Ok(start)
}

impl Builder<'_> {
    fn page(&mut self, page: &Page) -> Loaded<()> {
        self.note(flag!("at_page"), UNDEF, &page.title.span, UNDEF);
        let mut scope = Scope::default();
        for Spanned { value: item, span } in &page.items {
            let (kind, page_name, of, subname) = match item {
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
            let node = self.locate(of, subname.as_ref().map_or("", |name| &name.value), span)?;
            scope.declare(page_name, node)?;
            self.note_named(kind, node, span, page_name);
            if let Item::Rule { body, .. } = item {
                self.rule(node, body)?;
            }
        }
        page.links.iter().try_for_each(|link| self.data_link(&scope, link))
    }

    fn data_link(&mut self, scope: &Scope, link: &Spanned<DataLink>) -> Loaded<()> {
        let refused = |code, message| Mistake::new(code, link.span.clone(), message);
        match &link.value {
            DataLink::Set { origin, name, destination } => {
                let (origin, name) = (scope.find(origin)?, self.link_name(scope, name)?);
                self.note(flag!("at_link"), origin, &link.span, name);
                let written = self.kernel.graph.write(origin, name, scope.find(destination)?);
                written.then_some(()).ok_or_else(|| refused("wl1", "the origin has no such link"))
            }
            DataLink::Define { of, names } => {
                let tails = Some([self.type_named(of)?.node()].into());
                let definition = Definition { tails, body: builtin!("link") };
                for name in names {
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

    fn link_name(&mut self, scope: &Scope, name: &LinkName) -> Loaded<Node> {
        match name {
            LinkName::Label(label) => self.locate(Type::LINK, &label.value, &label.span),
            LinkName::Spur(page_name) => scope.find(page_name),
        }
    }

    fn rule(&mut self, rule: Node, body: &Body) -> Loaded<()> {
        let (mut scope, mut links) = (Scope::default(), Vec::new());
        for Spanned { value: node, span } in &body.nodes {
            let fixed = match &node.kind {
                NodeKind::Named(of, subname) => {
                    let of = self.type_named(of)?;
                    Some(self.locate(of, &subname.value, &subname.span)?)
                }
                _ => None,
            };
            let noderep = self.noderep(fixed, span)?;
            scope.declare(&node.page_name, noderep)?;
            self.note_named(flag!("at_rule_node"), noderep, span, &node.page_name);
            if let NodeKind::Typed(of, mode) = &node.kind {
                let of = self.type_named(of)?.node();
                let name = self.noderep(Some(link!("type")), span)?;
                let head = self.noderep(Some(of), span)?;
                links.push(self.linkrep(*mode, &[noderep], name, &[head], span)?);
            }
        }
        for link in &body.links {
            links.push(self.rule_link(&scope, link)?);
        }
        let contents = self.chain(&links, LINKREP_END);
        self.kernel.graph.write(rule, link!("contents"), contents);
        self.kernel.graph.write(rule, link!("state"), flag!("clear"));
        self.note(flag!("at_endrule"), rule, &body.end, UNDEF);
        Ok(())
    }

    fn rule_link(&mut self, scope: &Scope, link: &Spanned<RuleLink>) -> Loaded<Node> {
        let Spanned { value: link, span } = link;
        let find_all = |names: &[Word]| names.iter().map(|name| scope.find(name)).collect();
        let tails: Loaded<Vec<Node>> = find_all(&link.tails);
        let mut name = self.link_name(scope, &link.name)?;
        if let LinkName::Label(_) = link.name {
            name = self.noderep(Some(name), span)?;
        }
        self.linkrep(link.mode, &tails?, name, &find_all(&link.heads)?, span)
    }

    fn linkrep(
        &mut self,
        mode: Mode,
        tails: &[Node],
        name: Node,
        heads: &[Node],
        span: &Span,
    ) -> Loaded<Node> {
        let mode = match mode {
            Mode::Frame => flag!("frame"),
            Mode::Test => flag!("test"),
            Mode::Modify => flag!("modify"),
        };
        let (org, dest) = (self.diamonds(tails, span)?, self.diamonds(heads, span)?);
        let links = [
            (link!("mode"), mode),
            (link!("org"), org),
            (link!("name"), name),
            (link!("dest"), dest),
        ];
        let linkrep = self.fresh(Type::LINKREP, &links, span)?;
        self.note(flag!("at_rule_link"), linkrep, span, UNDEF);
        Ok(linkrep)
    }

    fn diamonds(&mut self, noderep: &[Node], span: &Span) -> Loaded<Node> {
        noderep.iter().try_rfold(DIAMOND_END, |next, &value| {
            self.fresh(Type::DIAMOND, &[(link!("value"), value), (link!("next"), next)], span)
        })
    }

    fn noderep(&mut self, fixed: Option<Node>, span: &Span) -> Loaded<Node> {
        let variability = if fixed.is_some() { flag!("fixed") } else { flag!("dummy") };
        let links = [(link!("variability"), variability), (link!("rep"), fixed.unwrap_or(UNDEF))];
        self.fresh(Type::NODEREP, &links, span)
    }

    /// Links nodes into a list, and gives its first.
    fn chain(&mut self, nodes: &[Node], end: Node) -> Node {
        nodes.iter().rfold(end, |next, &node| {
            self.kernel.graph.write(node, link!("next"), next);
            node
        })
    }

    fn fresh(&mut self, of: Type, links: &[(Node, Node)], span: &Span) -> Loaded<Node> {
        let node = self.locate(of, "", span)?;
        for &(name, destination) in links {
            self.kernel.graph.write(node, name, destination);
        }
        Ok(node)
    }

    fn type_named(&mut self, name: &Word) -> Loaded<Type> {
        Ok(self.locate(Type::TYPE, &name.value, &name.span)?.as_type().unwrap_or(Type::UNDEF))
    }

    fn locate(&mut self, of: Type, subname: &str, span: &Span) -> Loaded<Node> {
        let located = self.kernel.locate(self.actor, of, subname);
        located.map_err(|_| Mistake::new("loc7", span.clone(), "there is no such node"))
    }

    /// Notes a node with its page-name, which is kept as the subname of a system `flag`.
    fn note_named(&mut self, kind: Node, node: Node, span: &Span, page_name: &Word) {
        let word = self.kernel.locate(Actor::unlimited(1), Type::FLAG, &page_name.value);
        self.note(kind, node, span, word.unwrap_or(UNDEF));
    }

    fn note(&mut self, kind: Node, node: Node, span: &Span, word: Node) {
        let span = self.base + span.start..self.base + span.end;
        self.kernel.notes.push(Note { kind, node, span, word });
    }
}
