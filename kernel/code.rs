//! Carries out the links of one plain rule. Knows nothing of exits or traps.
//!
//! [`Code::general`] is the meaning of a link. The other instructions are short cuts for the
//! commonest links, and fall back on it whenever anything is out of the ordinary.

use super::Kernel;
use super::definitions::Class;
use super::graph::Link;
use super::level::Actor;
use super::node::{Node, Type};
use super::plain::{Mode, PlainLink, PlainRule};
use super::primitives::{MOST_ARGUMENTS, Primitive, Signature};
use super::signal::{Fault, Signal, ensure};
use super::vocabulary::{UNDEF, flag};

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    Bind,
    Test,
    Write,
    BindType,
    VerifyType,
    TestType,
    General,
}

/// One link. A true link remembers the type of its last origin, and its slot in that type.
#[derive(Clone, Copy)]
struct Instruction {
    kind: Kind,
    seen: Type,
    slot: u32,
    tail: u32,
    head: u32,
}

/// No node has this type.
const UNSEEN: Type = Type(u16::MAX);

#[derive(Clone)]
pub struct Code {
    pub rule: PlainRule,
    /// What each of the rule's nodes stands for, or stood for when the rule last ran.
    pub bindings: Box<[Node]>,
    /// Which link last ran by the general route. One that faults always does.
    pub link: usize,
    instructions: Box<[Instruction]>,
    /// For each link, the name that it last had and the primitive of that name.
    primitives: Box<[(Node, Option<&'static Signature>)]>,
}

impl Code {
    pub fn new(rule: PlainRule) -> Code {
        Code {
            bindings: rule.nodes.iter().map(|node| node.fixed.unwrap_or(UNDEF)).collect(),
            link: 0,
            instructions: rule.links.iter().map(|link| instruction(&rule, link)).collect(),
            primitives: rule.links.iter().map(|_| (UNDEF, None)).collect(),
            rule,
        }
    }

    /// Runs the rule for `level`, and tells whether it succeeded.
    #[inline]
    pub fn run(&mut self, kernel: &mut Kernel, level: usize) -> Result<bool, Signal> {
        let mut next = 0;
        loop {
            let bindings = &mut *self.bindings;
            let graph = &mut kernel.graph;
            while let Some(&Instruction { kind, seen, slot, tail, head }) =
                self.instructions.get(next)
            {
                let origin = bindings[tail as usize];
                let (of, link) = (origin.type_of(), Link { origin, slot });
                let head = &mut bindings[head as usize];
                match kind {
                    Kind::Bind if of == seen => *head = graph.get(link),
                    Kind::Write if of == seen && !graph.is_guarded(link) => graph.set(link, *head),
                    Kind::Test if of == seen && graph.get(link) != *head => return Ok(false),
                    Kind::Test if of == seen => {}
                    Kind::BindType => *head = of.node(),
                    Kind::VerifyType | Kind::TestType if of.node() == *head => {}
                    Kind::TestType => return Ok(false),
                    _ => break,
                }
                next += 1;
            }
            if next == self.instructions.len() {
                return Ok(true);
            }
            self.link = next;
            if !self.general(kernel, level)? {
                return Ok(false);
            }
            next += 1;
        }
    }

    /// Runs the current link, and tells whether the rule goes on.
    #[inline(never)]
    fn general(&mut self, kernel: &mut Kernel, level: usize) -> Result<bool, Signal> {
        let link = &self.rule.links[self.link];
        let name = self.bindings[link.name];
        let primitive = &mut self.primitives[self.link];
        if primitive.0 != name {
            *primitive = (name, Signature::find(link.mode.class(), name, link.tails.len()));
        }
        let results = match primitive.1 {
            Some(signature) => self.call(kernel, level, signature)?,
            None => [self.true_link(kernel)?, UNDEF],
        };
        let link = &self.rule.links[self.link];
        for (head, found) in link.heads.iter().zip(results) {
            let expected = &mut self.bindings[head.register];
            match link.mode {
                Mode::Frame if head.binds => *expected = found,
                Mode::Frame => {
                    ensure(found == *expected, flag!("int24"), &[found, *expected, name])?
                }
                Mode::Test if found != *expected => return Ok(false),
                Mode::Test | Mode::Modify => {}
            }
        }
        Ok(true)
    }

    fn true_link(&mut self, kernel: &mut Kernel) -> Result<Node, Fault> {
        let link = &self.rule.links[self.link];
        let ([tail], [head]) = (&link.tails[..], &link.heads[..]) else {
            return Err(self.undefined());
        };
        let origin = self.bindings[*tail];
        let found = kernel.graph.link(origin, self.bindings[link.name]);
        let found = found.ok_or_else(|| self.undefined())?;
        let instruction = &mut self.instructions[self.link];
        (instruction.seen, instruction.slot) = (origin.type_of(), found.slot);
        if link.mode == Mode::Modify {
            kernel.swing(found, self.bindings[head.register])?;
        }
        Ok(kernel.graph.get(found))
    }

    fn call(
        &self,
        kernel: &mut Kernel,
        level: usize,
        signature: &Signature,
    ) -> Result<[Node; 2], Signal> {
        let link = &self.rule.links[self.link];
        let (actor, tails) = match &link.tails[..] {
            [first, rest @ ..] if rest.len() == signature.tails => {
                (Actor::from_node(self.bindings[*first]), rest)
            }
            tails => (Some(Actor::at(level)), tails),
        };
        let actor = actor.filter(|_| link.heads.len() == signature.heads);
        let actor = actor.ok_or_else(|| self.undefined())?;
        let mut arguments = [UNDEF; MOST_ARGUMENTS];
        let mut count = tails.len();
        for (argument, &tail) in arguments.iter_mut().zip(tails) {
            *argument = self.bindings[tail];
        }
        for head in link.heads.iter().filter(|_| signature.class == Class::Write) {
            arguments[count] = self.bindings[head.register];
            count += 1;
        }
        kernel.apply(signature.primitive, actor, &arguments[..count])
    }

    /// The fault of a link that is neither a true link nor a call of a primitive.
    #[cold]
    fn undefined(&self) -> Fault {
        let link = &self.rule.links[self.link];
        let code = if link.mode == Mode::Modify { flag!("int25") } else { flag!("int9") };
        Fault::new(code, &[self.bindings[link.name]])
    }
}

fn instruction(rule: &PlainRule, link: &PlainLink) -> Instruction {
    let general = Instruction { kind: Kind::General, seen: UNSEEN, slot: 0, tail: 0, head: 0 };
    let (Some(name), [tail], [head]) =
        (rule.nodes[link.name].fixed, &link.tails[..], &link.heads[..])
    else {
        return general;
    };
    let primitive = Signature::find(link.mode.class(), name, 1).map(|found| found.primitive);
    let kind = match (primitive, link.mode) {
        (None, Mode::Frame) if head.binds => Kind::Bind,
        (None, Mode::Test) => Kind::Test,
        (None, Mode::Modify) => Kind::Write,
        (Some(Primitive::Type), Mode::Frame) if head.binds => Kind::BindType,
        (Some(Primitive::Type), Mode::Frame) => Kind::VerifyType,
        (Some(Primitive::Type), Mode::Test) => Kind::TestType,
        _ => Kind::General,
    };
    Instruction { kind, tail: *tail as u32, head: head.register as u32, ..general }
}
