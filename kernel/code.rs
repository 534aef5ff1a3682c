//! Carries out the links of one plain rule. Knows nothing of exits or traps.

use super::inline_cache::{self, InlineCache, Progress, REGISTERS};
use super::plain::{Mode, PlainRule};
use super::{Actor, Class, Fallible, Fault, Kernel, Node, Signal, Signature, UNDEF, ensure, flag};
use super::{graph::Rows, primitives::MOST_ARGUMENTS, primitives::Results};

/// A plain rule that is ready to run, with what it has cached from earlier runs.
#[derive(Clone)]
pub struct Code {
    pub rule: PlainRule,
    /// What each of the rule's nodes stands for, or stood for when the rule last ran.
    pub bindings: Box<[Node]>,
    /// Which link last ran in full, and not from its inline cache. One that faults always does.
    pub link: usize,
    caches: Box<[InlineCache]>,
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
            caches: InlineCache::all(&rule),
            primitives: rule.links.iter().map(|_| (UNDEF, None)).collect(),
            rule,
        }
    }

    /// Runs the links from the one at `first`, for as long as their inline caches hit.
    #[inline(always)]
    pub(super) fn run_cached(&mut self, rows: &mut Rows, first: usize) -> Progress {
        match self.bindings.first_chunk_mut() {
            Some(bindings) => inline_cache::run(&self.caches, first, bindings, rows),
            None => Progress::Missed(first),
        }
    }

    /// Runs the links from the one at `from` for `level`, and tells whether the rule succeeded.
    pub fn run(&mut self, kernel: &mut Kernel, level: usize, from: usize) -> Result<bool, Signal> {
        let mut first = from;
        while first < self.rule.links.len() {
            self.link = first;
            if !self.run_link(kernel, level)? {
                return Ok(false);
            }
            first += 1;
            // Inline caches keep no journal.
            if kernel.graph.journal.is_none() {
                match self.run_cached(&mut kernel.graph.rows(), first) {
                    Progress::Done(succeeded) => return Ok(succeeded),
                    Progress::Missed(link) => first = link,
                }
            }
        }
        Ok(true)
    }

    /// Runs the current link in full, and tells whether the rule goes on.
    fn run_link(&mut self, kernel: &mut Kernel, level: usize) -> Result<bool, Signal> {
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

    fn true_link(&mut self, kernel: &mut Kernel) -> Fallible<Node> {
        let link = &self.rule.links[self.link];
        let ([tail], [head]) = (&link.tails[..], &link.heads[..]) else {
            return Err(self.undefined());
        };
        let origin = self.bindings[*tail];
        let found = kernel.graph.link(origin, self.bindings[link.name]);
        let found = found.ok_or_else(|| self.undefined())?;
        self.caches[self.link].remember(found);
        if link.mode == Mode::Modify {
            kernel.swing(found, self.bindings[head.register])?;
        }
        Ok(kernel.graph.get(found))
    }

    fn call(&self, kernel: &mut Kernel, level: usize, signature: &Signature) -> Results {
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
