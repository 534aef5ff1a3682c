//! A loaded program as the lints see it: each rule's links, with what their ends stand for.
//!
//! The loader spells a variable out as a walk. The tail `n` is `@ret/tails/value`, for example. The
//! outline follows such walks, so that a lint can ask which variable a link reads or writes.

use std::cell::OnceCell;
use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::kernel::Kernel;
use crate::kernel::definitions::Class;
use crate::kernel::graph::Link as Slot;
use crate::kernel::node::{Node, PoolId, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, builtin, flag, link};
use crate::machine::devices::tape::{Note, Role};
use crate::tools::diagnostics::{Diagnostic, Severity, codes};
use crate::tools::inspect::blocks::{self, Block};
use crate::tools::inspect::naming;
use crate::tools::inspect::source_map::{Place, SourceMap};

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
#[derive(Clone, Copy, PartialEq)]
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
            map: OnceCell::new(),
        };
        outline.find_owners();
        let mut reader = Reader::new(kernel);
        for rule in kernel.graph.nodes(RULES) {
            reader.read_rule(&mut outline, rule);
        }
        outline.promised = outline.find_promises();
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

    pub fn own_blocks(&self) -> impl Iterator<Item = &Block<'k>> {
        self.blocks.iter().filter(|block| self.is_own_text(block.name))
    }

    pub fn own_links(&self) -> impl Iterator<Item = &Link> {
        self.links.iter().filter(|link| self.is_own(link.rule))
    }

    /// The rules and built-ins that a link may run. One that is not yet known is `undef undef`.
    pub fn bodies(&self, link: &Link) -> impl Iterator<Item = Node> {
        let (name, tails) = (link.name.unwrap_or(UNDEF), self.tails(link));
        let definitions = &self.kernel.levels[0].definitions;
        let known = link.classes().iter().flat_map(move |&class| definitions.of(class, name));
        let known = known.filter(|known| known.tails.as_ref().is_none_or(|of| may_fit(of, tails)));
        let promised = self.promised.get(&name).into_iter().flatten();
        let promised = promised.filter(|(class, _)| link.classes().contains(class));
        let promised = promised.map(|(_, body)| body.fixed().unwrap_or(UNDEF));
        known.map(|known| known.body).chain(promised).filter(|&body| body != builtin!("error"))
    }

    /// The link names that are, or will be, defined as functions.
    pub fn function_names(&self) -> FxHashSet<Node> {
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

/// Reads rules' representations by slot, which is several times as fast as by name.
struct Reader<'k> {
    kernel: &'k Kernel,
    ret: Node,
    /// What each dummy has been bound to, by the index of its `noderep`.
    bindings: Vec<Term>,
    fields: Fields,
}

/// A link of one of the types that represent rules.
#[derive(Clone, Copy)]
struct Field(Type, u32);

#[derive(Clone, Copy)]
struct Fields {
    mode: Field,
    name: Field,
    org: Field,
    dest: Field,
    value: Field,
    next: Field,
    variability: Field,
    rep: Field,
}

impl<'k> Reader<'k> {
    /// No link has more ends, so a list of `diamond`s that is longer must be circular.
    const MOST_ENDS: usize = 4096;

    fn new(kernel: &'k Kernel) -> Reader<'k> {
        let field = |of, name| Field(of, kernel.graph.slot(of, name).unwrap_or(0));
        Reader {
            kernel,
            ret: kernel.find(0, Type::PTR, "ret").unwrap_or(UNDEF),
            bindings: vec![Term::Unknown; kernel.graph.pool(Type::NODEREP.pool(0)).len as usize],
            fields: Fields {
                mode: field(Type::LINKREP, link!("mode")),
                name: field(Type::LINKREP, link!("name")),
                org: field(Type::LINKREP, link!("org")),
                dest: field(Type::LINKREP, link!("dest")),
                value: field(Type::DIAMOND, link!("value")),
                next: field(Type::DIAMOND, link!("next")),
                variability: field(Type::NODEREP, link!("variability")),
                rep: field(Type::NODEREP, link!("rep")),
            },
        }
    }

    fn get(&self, origin: Node, Field(of, slot): Field) -> Node {
        if origin.type_of() == of { self.kernel.graph.get(Slot { origin, slot }) } else { UNDEF }
    }

    fn term(&self, noderep: Node) -> Term {
        if self.get(noderep, self.fields.variability) == flag!("fixed") {
            return Term::Fixed(self.get(noderep, self.fields.rep));
        }
        self.bindings.get(noderep.index() as usize).copied().unwrap_or(Term::Unknown)
    }

    /// Adds the terms of a list of `diamond`s to `ends`. Any dummy that is new is bound to `result`.
    fn read_ends(&mut self, mut diamond: Node, result: Term, ends: &mut Vec<Term>) -> Range<u32> {
        let first = ends.len();
        while diamond != DIAMOND_END && diamond != UNDEF && ends.len() < first + Self::MOST_ENDS {
            let noderep = self.get(diamond, self.fields.value);
            if let Some(binding @ Term::Unknown) = self.bindings.get_mut(noderep.index() as usize) {
                *binding = result;
            }
            ends.push(self.term(noderep));
            diamond = self.get(diamond, self.fields.next);
        }
        first as u32..ends.len() as u32
    }

    fn read_rule(&mut self, outline: &mut Outline, rule: Node) {
        let (kernel, first) = (self.kernel, outline.links.len());
        let block = outline.block_number(rule).unwrap_or(u32::MAX);
        let contents = kernel.follow(rule, link!("contents"));
        for linkrep in kernel.list(contents, link!("next"), LINKREP_END) {
            let Fields { mode, name, org, dest, .. } = self.fields;
            let (mode, name) =
                (self.get(linkrep, mode), self.term(self.get(linkrep, name)).fixed());
            if mode == flag!("stage") {
                continue;
            }
            let tails = self.read_ends(self.get(linkrep, org), Term::Unknown, &mut outline.ends);
            let result = self.result(block, name, &outline.ends[tails.start as usize..]);
            let heads = self.read_ends(self.get(linkrep, dest), result, &mut outline.ends);
            let variable = match result {
                Term::Value(variable) => Some(variable),
                Term::Caller => Some(Variable::Pointer(self.ret)),
                _ => None,
            };
            outline.links.push(Link { linkrep, rule, mode, name, variable, tails, heads });
        }
        outline.rules[rule.index() as usize].links = first..outline.links.len();
    }

    /// What is at the head of a link.
    fn result(&self, block: u32, name: Option<Node>, tails: &[Term]) -> Term {
        let name = name.unwrap_or(UNDEF);
        let is_value = name == link!("value");
        match *tails {
            [Term::Fixed(node)] if is_value && node == self.ret => Term::Caller,
            [Term::Fixed(node)] if is_value && node.type_of() == Type::PTR => {
                Term::Value(Variable::Pointer(node))
            }
            [Term::Caller] if name == link!("tails") || name == link!("heads") => {
                Term::Pipe(Pipe { block, is_head: name == link!("heads"), place: 0 })
            }
            [Term::Pipe(pipe)] if is_value => Term::Value(Variable::Pipe(pipe)),
            [Term::Pipe(pipe)] if name == link!("next") => {
                Term::Pipe(Pipe { place: pipe.place.saturating_add(1), ..pipe })
            }
            _ => Term::Result(name),
        }
    }
}
