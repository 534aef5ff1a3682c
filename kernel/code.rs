//! Carries out the links of one plain rule. Knows nothing of exits or traps.

use super::inline_cache::{self, InlineCache, Progress, REGISTERS};
use super::plain::{Mode, PlainLink, PlainRule, Register};
use super::primitives::{MOST_ARGUMENTS, Primitive, Results};
use super::{Actor, Class, Fallible, Fault, Kernel, Node, Signal, Signature, UNDEF, ensure, flag};

/// A link that calls a primitive, with the registers in which it finds its arguments.
#[derive(Clone)]
struct Call {
    primitive: Primitive,
    /// The optional first tail, which says for which level the primitive acts.
    level: Option<Register>,
    arguments: [Register; MOST_ARGUMENTS],
    count: usize,
}

impl Call {
    #[cold]
    fn of(link: &PlainLink, name: Node) -> Option<Call> {
        let signature = Signature::find(link.mode.class(), name, link.tails.len())?;
        let (level, tails) = link.tails.split_at(link.tails.len() - signature.tails);
        let heads = link.heads.iter().filter(|_| signature.class == Class::Write);
        let all: Vec<_> = tails.iter().copied().chain(heads.map(|head| head.register)).collect();
        let arguments = std::array::from_fn(|place| all.get(place).copied().unwrap_or(0));
        let (primitive, level) = (signature.primitive, level.first().copied());
        let call = Call { primitive, level, arguments, count: all.len() };
        (link.heads.len() == signature.heads).then_some(call)
    }
}

/// A plain rule that is ready to run, with what it has cached from earlier runs.
#[derive(Clone)]
pub struct Code {
    /// Shared, so that a copy of a machine is cheap.
    pub rule: std::sync::Arc<PlainRule>,
    /// What each of the rule's nodes stands for, or stood for when the rule last ran.
    pub bindings: Box<[Node]>,
    /// Which link last ran in full, and not from its inline cache. One that faults always does.
    pub link: usize,
    caches: Box<[InlineCache]>,
    /// For each link, the name that it last had and the call that this name makes of it.
    calls: Box<[(Node, Option<Call>)]>,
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
            calls: rule.links.iter().map(|_| (UNDEF, None)).collect(),
            rule: rule.into(),
        }
    }

    /// Runs the links for `level`, and tells whether the rule succeeded.
    #[inline(always)]
    pub fn run(&mut self, kernel: &mut Kernel, level: usize) -> Result<bool, Signal> {
        let (mut next, mut cursor) = (0, None);
        loop {
            match self.bindings.first_chunk_mut() {
                // Inline caches keep no journal.
                Some(bindings) if kernel.graph.journal.is_none() => {
                    match inline_cache::run(&self.caches, next, bindings, &mut kernel.graph.rows())
                    {
                        Progress::Done(succeeded) => return Ok(succeeded),
                        Progress::Missed(link) => next = link,
                    }
                }
                _ if next == self.caches.len() => return Ok(true),
                _ => {}
            }
            self.link = next;
            let cursor = *cursor.get_or_insert_with(|| *kernel.devices.input_cursor());
            match self.run_link(kernel, level) {
                Ok(true) => next += 1,
                Err(Signal::Need(need)) => {
                    // The rule will start again, and must find the input that it has read so far.
                    *kernel.devices.input_cursor() = cursor;
                    return Err(Signal::Need(need));
                }
                ending => return ending,
            }
        }
    }

    /// Runs the current link in full, and tells whether the rule goes on.
    #[inline(never)]
    fn run_link(&mut self, kernel: &mut Kernel, level: usize) -> Result<bool, Signal> {
        let link = &self.rule.links[self.link];
        let name = self.bindings[link.name];
        if self.calls[self.link].0 != name {
            self.calls[self.link] = (name, Call::of(link, name));
        }
        let results = match &self.calls[self.link].1 {
            Some(call) => self.call(kernel, level, call)?,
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

    #[inline(always)]
    fn call(&self, kernel: &mut Kernel, level: usize, call: &Call) -> Results {
        let actor = match call.level {
            Some(tail) => Actor::from_node(self.bindings[tail]).ok_or_else(|| self.undefined())?,
            None => Actor::at(level),
        };
        let arguments = call.arguments.map(|register| self.bindings[register]);
        kernel.apply(call.primitive, actor, &arguments[..call.count])
    }

    /// The fault of a link that is neither a true link nor a call of a primitive.
    #[cold]
    fn undefined(&self) -> Fault {
        let link = &self.rule.links[self.link];
        let code = if link.mode == Mode::Modify { flag!("int25") } else { flag!("int9") };
        Fault::new(code, &[self.bindings[link.name]])
    }
}
