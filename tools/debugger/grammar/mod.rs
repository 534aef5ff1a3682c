//! The syntax of the debugger's requests. Knows nothing of the graph.

pub mod commands;
pub mod requests;
