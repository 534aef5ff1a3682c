//! A file for each command. What several of them share is in the folder above.

pub mod agd;
pub mod check;
pub mod compare;
pub mod completions;
pub mod draw;
pub mod examples;
pub mod expand;
pub mod explain;
pub mod resume;
pub mod run;
pub mod source;
pub mod verify;
pub mod view;
