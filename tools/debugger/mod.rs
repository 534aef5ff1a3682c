//! The debugger of chapter 7, with stepping, and the trace. It opens no file and no stream: those
//! are reached through a [`Frontend`].
//!
//! | Module | Job |
//! |---|---|
//! | `naming`, `examining`, `location` | answer the requests that change nothing |
//! | `session`, `motion`, `breakpoints` | carry out the others |
//! | `timeline`, `recording` | go back, by checkpoints and replay |
//! | `narration`, `trace` | tell what rules do |

mod breakpoints;
mod completion;
mod examining;
pub mod grammar;
mod location;
mod motion;
mod naming;
mod narration;
mod recording;
mod session;
#[cfg(test)]
mod tests;
mod timeline;
pub mod trace;

pub use session::{Flow, Frontend, Halt, Session};
pub use timeline::Timeline;

use crate::kernel::Kernel;
use crate::machine::Machine;
use crate::tools::inspect::source_map::SourceMap;

/// A machine as one of its levels sees it.
#[derive(Clone, Copy)]
pub struct Viewpoint<'m> {
    pub machine: &'m Machine,
    pub map: &'m SourceMap,
    pub level: usize,
}

impl<'m> Viewpoint<'m> {
    fn kernel(&self) -> &'m Kernel {
        &self.machine.kernel
    }
}
