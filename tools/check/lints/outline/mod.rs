//! A loaded program as the lints see it: each rule's links, with what their ends stand for.
//!
//! The loader spells a variable out as a walk. The tail `n` is `@ret/tails/value`, for example. The
//! outline follows such walks, so that a lint can ask which variable a link reads or writes.

mod reader;

use std::cell::OnceCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::vocabulary::{UNDEF, builtin, flag, link};
use crate::machine::devices::tape::{Note, Role};
use crate::tools::diagnostics::{Diagnostic, Severity, codes};
use crate::tools::inspect::blocks::{self, Block};
use crate::tools::inspect::naming;
use crate::tools::inspect::source_map::{Place, SourceMap};
use reader::Reader;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Variable {
    /// A global variable, or one of a block.
    Pointer(Node),
    /// A tail, a head or a local variable.
    Pipe(Pipe),
}

/// The pipe at this place in a call's `tails` or `heads`, as the rules of one block reach it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Pipe {
    pub block: u32,
    pub is_head: bool,
    pub place: u16,
}

/// What a node of a rule stands for.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Term {
    Fixed(Node),
    /// The rule in `ptr ret`.
    Caller,
    Pipe(Pipe),
    Value(Variable),
    /// The result of some other link of this name, which is `undef undef` if it is computed.
    Result(Node),
    Unknown,
}

pub struct Link {
    pub linkrep: Node,
    pub rule: Node,
    pub mode: Node,
    /// Its name, unless that is computed.
    pub name: Option<Node>,
    /// What its name stands for.
    pub spur: Term,
    /// The variable that it reads, tests or writes.
    pub variable: Option<Variable>,
    tails: Range<u32>,
    heads: Range<u32>,
}

#[derive(Clone, Default)]
struct Rule {
    links: Range<usize>,
    block: Option<u32>,
    is_own: bool,
}

pub struct Outline<'k> {
    pub kernel: &'k Kernel,
    pub blocks: Vec<Block<'k>>,
    /// Every link of every rule, the packages' too.
    pub links: Vec<Link>,
    /// By the index of the rule's node.
    rules: Vec<Rule>,
    ends: Vec<Term>,
    /// For each link name, the definitions that rules will make when they run.
    promised: FxHashMap<Node, Vec<(Class, Term)>>,
    functions: FxHashSet<Node>,
    /// It is slow to make, and only a warning needs it.
    map: OnceCell<SourceMap>,
}

impl Link {
    pub fn is_test(&self) -> bool {
        self.mode == flag!("test") || self.mode == flag!("negated")
    }

    pub fn writes(&self) -> bool {
        self.mode == flag!("modify")
    }

    /// Where the interpreter looks for its definition.
    pub fn classes(&self) -> &'static [Class] {
        match self.mode {
            mode if mode == flag!("frame") => &[Class::Read],
            _ if self.writes() => &[Class::Write],
            _ if self.is_test() => &[Class::Test, Class::Read],
            _ => &[],
        }
    }
}

impl Term {
    pub fn fixed(self) -> Option<Node> {
        if let Term::Fixed(node) = self { Some(node) } else { None }
    }
}

impl<'k> Outline<'k> {
    pub fn of(kernel: &'k Kernel, blocks: Vec<Block<'k>>) -> Outline<'k> {
        let mut outline = Outline {
            kernel,
            blocks,
            links: Vec::new(),
            rules: vec![Rule::default(); kernel.graph.pool(RULES).len as usize],
            ends: Vec::new(),
            promised: FxHashMap::default(),
            functions: FxHashSet::default(),
            map: OnceCell::new(),
        };
        outline.find_owners();
        let mut reader = Reader::new(kernel);
        for rule in kernel.graph.nodes(RULES) {
            reader.read_rule(&mut outline, rule);
        }
        outline.promised = outline.find_promises();
        outline.functions = outline.function_names();
        outline
    }

    fn find_owners(&mut self) {
        let headers = self.kernel.notes().iter().filter(|note| note.kind == flag!("at_rule"));
        for note in headers.filter(|note| note.node.pool() == RULES) {
            self.rules[note.node.index() as usize].is_own = self.is_own_text(note);
        }
        for (number, block) in (0..).zip(&self.blocks) {
            for rule in block.rules.iter().filter(|rule| rule.pool() == RULES) {
                self.rules[rule.index() as usize].block = Some(number);
            }
        }
    }

    fn find_promises(&self) -> FxHashMap<Node, Vec<(Class, Term)>> {
        let mut promised = FxHashMap::<Node, Vec<_>>::default();
        for link in self.links.iter().filter(|link| link.writes()) {
            if let Some(class) = link.name.and_then(blocks::class_defined_by)
                && let ([.., Term::Fixed(name)], [body]) = (self.tails(link), self.heads(link))
            {
                promised.entry(*name).or_default().push((class, *body));
            }
        }
        promised
    }

    pub fn tails(&self, link: &Link) -> &[Term] {
        &self.ends[link.tails.start as usize..link.tails.end as usize]
    }

    pub fn heads(&self, link: &Link) -> &[Term] {
        &self.ends[link.heads.start as usize..link.heads.end as usize]
    }

    /// Whether any rule has this node at an end of a link.
    pub fn mentions(&self, node: Node) -> bool {
        self.ends.contains(&Term::Fixed(node))
    }

    pub fn rule_count(&self) -> usize {
        self.rules.len()
    }

    fn rule(&self, rule: Node) -> Option<&Rule> {
        self.rules.get(rule.index() as usize).filter(|_| rule.pool() == RULES)
    }

    pub fn links_of(&self, rule: Node) -> &[Link] {
        self.rule(rule).map_or(&[], |rule| &self.links[rule.links.clone()])
    }

    /// The success exit and the fail exit.
    pub fn exits(&self, rule: Node) -> [Node; 2] {
        [link!("success"), link!("fail")].map(|exit| self.kernel.follow(rule, exit))
    }

    /// The place in `blocks` of the block that a rule is a line of.
    pub fn block_number(&self, rule: Node) -> Option<u32> {
        self.rule(rule)?.block
    }

    pub fn block_of(&self, rule: Node) -> Option<&Block<'k>> {
        self.blocks.get(self.block_number(rule)? as usize)
    }

    /// Whether a rule was written in the program or a file that it uses, and not in a package.
    pub fn is_own(&self, rule: Node) -> bool {
        self.rule(rule).is_some_and(|rule| rule.is_own)
    }

    pub fn is_own_text(&self, note: &Note) -> bool {
        let source = self.kernel.tape().source_at(note.span.start);
        source.is_some_and(|source| source.role == Role::Program)
    }

    /// The notes of the links that the texts set as they are loaded, the packages' too.
    pub fn data_links(&self) -> impl Iterator<Item = &'k Note> + use<'k> {
        self.kernel.notes().iter().filter(|note| note.kind == flag!("at_link"))
    }

    pub fn own_blocks(&self) -> impl Iterator<Item = &Block<'k>> {
        self.blocks.iter().filter(|block| self.is_own_text(block.name))
    }

    pub fn own_links(&self) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(|link| self.is_own(link.rule))
    }

    /// The rules and built-ins that a link may run. One that is not yet known is `undef undef`.
    pub fn bodies(&self, link: &Link) -> impl Iterator<Item = Node> {
        self.bodies_named(link, link.name.unwrap_or(UNDEF))
    }

    /// The same, if the link had this name.
    pub fn bodies_named(&self, link: &Link, name: Node) -> impl Iterator<Item = Node> {
        let tails = self.tails(link);
        let definitions = &self.kernel.levels[0].definitions;
        let known = link.classes().iter().flat_map(move |&class| definitions.of(class, name));
        let known = known.filter(|known| known.tails.as_ref().is_none_or(|of| may_fit(of, tails)));
        let promised = self.promised.get(&name).into_iter().flatten();
        let promised = promised.filter(|(class, _)| link.classes().contains(class));
        let promised = promised.map(|(_, body)| body.fixed().unwrap_or(UNDEF));
        known.map(|known| known.body).chain(promised).filter(|&body| body != builtin!("error"))
    }

    /// Whether a link's name is, or will be, that of some function.
    pub fn is_call(&self, link: &Link) -> bool {
        link.name.is_some_and(|name| self.functions.contains(&name))
    }

    /// The tails of a call, each with the pipe in which a function that it may run finds it.
    pub fn passed_by(&self, call: &Link) -> Vec<(Pipe, Term)> {
        let mut passed = Vec::new();
        for block in self.bodies(call).filter_map(|body| self.block_number(body)) {
            let pipes = (0..).map(|place| Pipe { block, is_head: false, place });
            passed.extend(pipes.zip(self.tails(call).iter().copied()));
        }
        passed
    }

    fn function_names(&self) -> FxHashSet<Node> {
        let definitions = self.kernel.levels[0].definitions.iter();
        let functions = definitions.filter(|(.., known)| known.body.type_of() == Type::RULE);
        functions.map(|(_, name, _)| name).chain(self.promised.keys().copied()).collect()
    }

    pub fn named(&self, of: Type, subname: &str) -> Node {
        self.kernel.find(0, of, subname).unwrap_or(UNDEF)
    }

    pub fn word(&self, node: Node) -> String {
        naming::subname(self.kernel, node)
    }

    pub fn map(&self) -> &SourceMap {
        self.map.get_or_init(|| SourceMap::of(self.kernel))
    }

    pub fn place(&self, node: Node) -> Option<Place<'k>> {
        self.map().place(self.kernel, node)
    }

    pub fn place_of(&self, span: &Range<usize>) -> Option<Place<'k>> {
        Place::on_tape(self.kernel, span)
    }

    /// The warning of a row of the table of codes, at a place.
    pub fn warning(
        &self,
        key: &str,
        place: Option<Place<'k>>,
        blanks: &[(&str, &str)],
    ) -> Diagnostic<'k> {
        let mut diagnostic =
            Diagnostic { severity: Severity::Warning, ..codes::filled(key, blanks) };
        diagnostic.mark(place, "");
        diagnostic
    }
}

const RULES: PoolId = Type::RULE.pool(0);

/// Whether a definition for these types may apply to these tails.
pub fn may_fit(types: &[Node], tails: &[Term]) -> bool {
    let fits = |(&wanted, tail): (&Node, &Term)| {
        let known = match tail {
            Term::Fixed(node) => Some(node.type_of()),
            Term::Caller => Some(Type::RULE),
            Term::Pipe(_) => Some(Type::PIPE),
            _ => None,
        };
        wanted == flag!("any") || known.is_none_or(|of| of.node() == wanted)
    };
    types.len() == tails.len() && types.iter().zip(tails).all(fits)
}
