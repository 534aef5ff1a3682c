//! The tools around a run. They work from the loaded graph, and nothing below them knows of them.

pub mod check;
pub mod compare;
pub mod debugger;
pub mod diagnostics;
pub mod expand;
pub mod generate;
pub mod inspect;
pub mod pictures;
pub mod verify;
