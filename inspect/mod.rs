//! Reads a loaded graph on behalf of people: names, places, rules and calls.
//!
//! Every tool works through this module, and none parses a program. Nothing here changes the graph,
//! and everything copes with a representation that a program has broken.

pub mod naming;
pub mod rules;
pub mod source_map;
pub mod state;
