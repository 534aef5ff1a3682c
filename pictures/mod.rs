//! Pictures of rules, programs and data, the book, and the page that steps through a run.
//!
//! Everything is drawn from the loaded graph, through `inspect`. Nothing here parses a program,
//! changes the graph or opens a file.
//!
//! ```text
//! subject ──▶ rule, program, data ──▶ diagram ──▶ dot
//!                                        └──▶ layout ──▶ svg ──▶ book, view
//! ```

mod book;
mod data;
mod diagram;
mod dot;
mod exits;
mod layout;
mod markup;
mod program;
mod rule;
mod subject;
mod svg;
mod theme;
pub mod view;

use std::path::Path;

pub use data::Scope;
pub use subject::{Part, Subject};

use crate::kernel::node::Node;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Svg,
    Dot,
    Html,
}

/// What a picture is of.
pub enum Topic {
    /// As HTML this is the book. An outline has no rule's contents.
    Program {
        outline: bool,
    },
    Rule(Node),
    Data(Scope),
}

impl Format {
    /// The format that a file's name asks for.
    pub fn of(path: &Path) -> Option<Format> {
        match path.extension()?.to_str()?.to_ascii_lowercase().as_str() {
            "svg" => Some(Format::Svg),
            "dot" | "gv" => Some(Format::Dot),
            "html" | "htm" => Some(Format::Html),
            _ => None,
        }
    }
}

/// The content of a file that pictures a topic.
pub fn draw(subject: &Subject, topic: &Topic, format: Format) -> String {
    let picture = match topic {
        Topic::Program { outline: false } if format == Format::Html => return book::write(subject),
        Topic::Program { outline } => program::picture(subject, *outline || format == Format::Dot),
        Topic::Rule(rule) => rule::picture(subject, *rule),
        Topic::Data(scope) => data::picture(subject, scope),
    };
    match format {
        Format::Svg => svg::file(&picture),
        Format::Dot => dot::file(&picture),
        Format::Html => svg::page(&picture),
    }
}
