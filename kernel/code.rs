//! Carries out the links of one plain rule. Knows nothing of exits or traps.

use super::Kernel;
use super::definitions::Class;
use super::graph::Rows;
use super::level::Actor;
use super::node::Node;
use super::plain::{Mode, PlainRule};
use super::primitives::{MOST_ARGUMENTS, Signature};
pub use super::shortcuts::Progress;
use super::shortcuts::{self, REGISTERS, Shortcut};
use super::signal::{Fault, Signal, ensure};
use super::vocabulary::{UNDEF, flag};

#[derive(Clone)]
pub struct Code {
    pub rule: PlainRule,
    /// What each of the rule's nodes stands for, or stood for when the rule last ran.
    pub bindings: Box<[Node]>,
    /// Which link last ran without a short cut. One that faults always does.
    pub link: usize,
    shortcuts: Box<[Shortcut]>,
    /// For each link, the name that it last had and the primitive of that name.
    primitives: Box<[(Node, Option<&'static Signature>)]>,
}

impl Code {
    pub fn new(rule: PlainRule) -> Code {
        let mut bindings: Vec<Node> =
            rule.nodes.iter().map(|node| node.fixed.unwrap_or(UNDEF)).collect();
        bindings.resize(bindings.len().max(REGISTERS), UNDEF);
        Code {
            bindings: bindings.into(),
            link: 0,
            shortcuts: Shortcut::all(&rule),
            primitives: rule.links.iter().map(|_| (UNDEF, None)).collect(),
            rule,
        }
    }

    /// Runs the links from the one at `first`, for as long as they have short cuts.
    #[inline(always)]
    pub fn hurry(&mut self, rows: &mut Rows, first: usize) -> Progress {
        match self.bindings.first_chunk_mut() {
            Some(bindings) => shortcuts::run(&self.shortcuts, first, bindings, rows),
            None => Progress::Stuck(first),
        }
    }

    /// Runs the links from the one at `first` for `level`, and tells whether the rule succeeded.
    pub fn run(
        &mut self,
        kernel: &mut Kernel,
        level: usize,
        mut first: usize,
    ) -> Result<bool, Signal> {
        while first < self.rule.links.len() {
            self.link = first;
            if !self.general(kernel, level)? {
                return Ok(false);
            }
            first += 1;
            // Short cuts keep no journal.
            if kernel.graph.journal.is_none() {
                match self.hurry(&mut kernel.graph.rows(), first) {
                    Progress::Done(succeeded) => return Ok(succeeded),
                    Progress::Stuck(link) => first = link,
                }
            }
        }
        Ok(true)
    }

    /// Runs the current link, and tells whether the rule goes on.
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
        self.shortcuts[self.link].remember(found);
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
