//! What a level's rules are seen to do. Says nothing of how that is seen, or how it is shown.

use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{flag, link};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Phase {
    Frame,
    Test,
    Modify,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Exit {
    Success,
    Fail,
}

/// A link that a rule wrote. The destination may be the one that it had before.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Swing {
    pub origin: Node,
    pub name: Node,
    pub old: Node,
    pub new: Node,
}

/// After `Began` or `Returned`, the events are those of that rule, up to the next of `Called`,
/// `Left`, `Trapped` and `Diverted`.
#[derive(Clone, Debug, PartialEq)]
pub enum Event {
    Began {
        rule: Node,
    },
    /// A link has run. Only a test can end without holding.
    Ran {
        linkrep: Node,
        phase: Phase,
        held: bool,
    },
    /// A dummy got its binding.
    Bound {
        noderep: Node,
        node: Node,
    },
    Swung(Swing),
    /// The `char` built-in was given this to write.
    Wrote {
        character: Node,
    },
    /// The rule waits in the link called `name`. The way to the function leads through `rule go`.
    Called {
        name: Node,
        function: Node,
        arguments: Vec<Node>,
    },
    /// The caller carries on. A function that writes has no results.
    Returned {
        caller: Node,
        name: Node,
        results: Vec<Node>,
    },
    Left {
        exit: Exit,
        to: Node,
    },
    /// An error was taken by the rule in `ptr trap`.
    Trapped {
        code: Node,
        handler: Node,
    },
    /// The level went elsewhere by no exit: to `rule help`, or to try a failed rule again.
    Diverted {
        to: Node,
    },
}

impl Phase {
    /// The phase that a rule's `state` shows, if it has begun and not ended.
    pub fn of_rule(kernel: &Kernel, rule: Node) -> Option<Phase> {
        Phase::named(kernel.follow(rule, link!("state")))
    }

    /// The phase in which a link of a running rule runs.
    pub fn of_link(kernel: &Kernel, rule: Node, linkrep: Node) -> Option<Phase> {
        Phase::named(kernel.follow(linkrep, link!("mode"))).or(Phase::of_rule(kernel, rule))
    }

    fn named(name: Node) -> Option<Phase> {
        let phases = [
            (flag!("frame"), Phase::Frame),
            (flag!("test"), Phase::Test),
            (flag!("negated"), Phase::Test),
            (flag!("deciding"), Phase::Test),
            (flag!("refuted"), Phase::Test),
            (flag!("modify"), Phase::Modify),
        ];
        phases.into_iter().find(|(flag, _)| *flag == name).map(|(_, phase)| phase)
    }

    pub fn word(self) -> &'static str {
        match self {
            Phase::Frame => "frame",
            Phase::Test => "test",
            Phase::Modify => "modify",
        }
    }
}

impl Exit {
    pub fn word(self) -> &'static str {
        if self == Exit::Success { "success" } else { "fail" }
    }
}
