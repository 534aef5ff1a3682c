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
mod labels;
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
use crate::tools::inspect::stepping::Position;

#[derive(Clone, Copy, Debug, PartialEq, clap::ValueEnum)]
pub enum Format {
    Svg,
    Dot,
    Html,
}

/// What a picture is of.
pub enum Topic {
    /// With or without the rules' contents, or as suits its size. In HTML the last is the book.
    Program {
        contents: Option<bool>,
    },
    Rule(Node),
    Data(Scope),
    /// A run that has stopped here.
    State(Position),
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
        Topic::Program { contents: None } if format == Format::Html => return book::write(subject),
        Topic::Program { .. } if format == Format::Dot => program::picture(subject, Some(false)),
        Topic::Program { contents } => program::picture(subject, *contents),
        Topic::Rule(rule) => rule::picture(subject, *rule),
        Topic::Data(scope) => data::picture(subject, scope),
        Topic::State(position) => data::state(subject, position),
    };
    match format {
        Format::Svg => svg::file(&picture),
        Format::Dot => dot::file(&picture),
        Format::Html => svg::page(&picture),
    }
}
