//! Reads a loaded graph on behalf of people: names, places, rules and calls.
//!
//! Every tool works through this module, and none parses a program. Only `stepping` moves the
//! machine on, and everything copes with a representation that a program has broken.

pub mod blocks;
pub mod events;
pub mod naming;
pub mod representation;
pub mod residual;
pub mod rules;
pub mod source_map;
pub mod state;
pub mod stepping;
