//! Holds a definition of the language against the built-in one: on a given program, step by step,
//! or by searching for a program that tells the two apart.
//!
//! It opens no files and prints nothing. Like `verify` it knows no label of either definition.
//! Wherever there is a pair, the built-in definition comes first.

mod changes;
mod deciders;
mod evidence;
pub mod lockstep;
pub mod mutants;
pub mod search;
mod side;

use crate::bootstrap::Setup;
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::tools::verify::bookkeeping;
use crate::tools::verify::isomorphism::{self, Difference};

/// What counts as a difference.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub enum Strictness {
    /// What a program does: its output, its error, the rules that it runs and the links of its data.
    Behaviour,
    /// Also the [`bookkeeping`] and the source map.
    Exact,
}

impl Strictness {
    fn ignores(self, kernel: &Kernel, origin: Node, name: Node) -> bool {
        self == Strictness::Behaviour && bookkeeping::includes(kernel, origin, name)
    }

    fn differences(self, kernels: [&Kernel; 2]) -> Vec<Difference> {
        isomorphism::differences(kernels, &|origin, name| self.ignores(kernels[0], origin, name))
    }
}

/// The same run under the built-in definition.
pub fn built_in(setup: &Setup) -> Setup {
    let Setup { levels, packages, program, hints, finder, .. } = setup.clone();
    Setup { levels, packages, hints, finder, ..Setup::new(program) }
}
