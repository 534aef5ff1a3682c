//! AMBIT/G, the 1971 language whose data and programs are box-and-arrow diagrams.
//!
//! The language's meaning is in `programs/`: an interpreter and a loader written in AMBIT/G. This
//! crate supplies the layer beneath them, and the tools around them. `docs/architecture.md` has
//! the map.
//!
//! A [`Machine`] runs or steps a program, reads and writes its links, and is saved and restored:
//!
//! ```
//! use ambitg::{Machine, Status};
//!
//! let mut machine = Machine::new(
//!     "-page-
//!      -rule- square square
//!        result ptr result; twelve integer 12; product
//!        ---
//!        (twelve, twelve) multiply product
//!        result value! product
//!      -endrule-
//!      -ruleref- stop stop
//!      -links-
//!      square success stop
//!      -start- square",
//! )?;
//! assert_eq!(machine.run()?, Status::Stopped);
//! let result = machine.node("ptr", "result").unwrap();
//! let value = machine.node("link", "value").unwrap();
//! assert_eq!(machine.read(result, value)?.as_integer(), Some(144));
//! # Ok::<(), ambitg::Error>(())
//! ```

mod api;
mod bootstrap;
mod cli;
#[cfg(any(fuzzing, test))]
#[doc(hidden)]
#[path = "tests/fuzzing/mod.rs"]
pub mod fuzzing;
mod grammar;
mod kernel;
#[cfg(test)]
#[path = "tests/kernel/mod.rs"]
mod kernel_tests;
mod machine;
#[cfg(test)]
#[path = "tests/report/mod.rs"]
mod report_tests;
mod specializer;
mod tools;
mod vocabulary;

pub use api::{Builder, Error, Limits, Machine, Node, SnapshotError, Status};

/// The `ambitg` command. Not part of the library's interface.
#[doc(hidden)]
pub use cli::main as command_line;
