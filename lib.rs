//! AMBIT/G, the 1971 language whose data and programs are box-and-arrow diagrams.
//!
//! The language's meaning is in `programs/`: an interpreter and a loader written in AMBIT/G. This
//! crate supplies the layer beneath them, and the tools around them. `docs/architecture.md` has
//! the map.

#![allow(dead_code, unused_imports)] // Until the tools that use the rest of the machine have landed.

mod bootstrap;
mod cli;
mod debugger;
mod diagnostics;
mod expand;
mod grammar;
mod inspect;
mod kernel;
mod machine;
mod pictures;
mod snapshot;
mod specializer;
mod verify;

/// The `ambitg` command. Not part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;
