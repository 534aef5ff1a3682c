//! Reads the representations of rules into an [`Outline`], and follows the walks that spell variables.

use std::ops::Range;

use super::{Link, Outline, Pipe, Term, Variable};
use crate::kernel::Kernel;
use crate::kernel::graph::Link as Slot;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{DIAMOND_END, LINKREP_END, UNDEF, flag, link};

/// Reads rules' representations by slot, which is several times as fast as by name.
pub struct Reader<'k> {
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

    pub fn new(kernel: &'k Kernel) -> Reader<'k> {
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

    pub fn read_rule(&mut self, outline: &mut Outline, rule: Node) {
        let (kernel, first) = (self.kernel, outline.links.len());
        let block = outline.block_number(rule).unwrap_or(u32::MAX);
        let contents = kernel.follow(rule, link!("contents"));
        for linkrep in kernel.list(contents, link!("next"), LINKREP_END) {
            let Fields { mode, name, org, dest, .. } = self.fields;
            let (mode, spur) = (self.get(linkrep, mode), self.term(self.get(linkrep, name)));
            let name = spur.fixed();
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
            outline.links.push(Link { linkrep, rule, mode, name, spur, variable, tails, heads });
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
