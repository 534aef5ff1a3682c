//! A problem that has been found, apart from the graph in which it was. This is also its JSON form.

use serde::Serialize;

use crate::tools::diagnostics::{Diagnostic, Mark, Severity};
use crate::tools::inspect::source_map::Place;

#[derive(Debug, Serialize)]
pub struct Finding {
    code: Option<String>,
    #[serde(flatten)]
    headline: Remark,
    /// Other places, notes and help.
    related: Vec<Remark>,
    rendered: String,
    #[serde(skip)]
    coloured: String,
}

#[derive(Debug, Serialize)]
struct Remark {
    severity: &'static str,
    message: String,
    #[serde(flatten)]
    span: Option<Span>,
}

/// Lines and columns count from 1, and columns in characters. The end is just past the last one.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize)]
pub struct Span {
    file: String,
    line: usize,
    column: usize,
    end_line: usize,
    end_column: usize,
}

impl Finding {
    pub fn is_error(&self) -> bool {
        self.headline.severity == Severity::Error.word()
    }

    /// Whether the loading was cut short. Every other finding has a code.
    pub fn is_limit(&self) -> bool {
        self.code.is_none()
    }

    pub fn text(&self, colour: bool) -> &str {
        if colour { &self.coloured } else { &self.rendered }
    }

    /// Whether both say the same of the same place.
    pub(super) fn repeats(&self, other: &Finding) -> bool {
        let [own, other] = [self, other].map(|it| (&it.headline.span, &it.headline.message));
        own == other
    }

    pub(super) fn order(&self) -> Option<Span> {
        self.headline.span.clone()
    }
}

impl From<&Diagnostic<'_>> for Finding {
    fn from(diagnostic: &Diagnostic) -> Finding {
        let context = diagnostic.marks.iter().skip(1).map(|Mark { place, label }| Remark {
            severity: Severity::Note.word(),
            message: label.clone(),
            span: Some(Span::from(place)),
        });
        Finding {
            code: diagnostic.code.clone(),
            headline: Remark::from(diagnostic),
            related: context.chain(diagnostic.remarks.iter().map(Remark::from)).collect(),
            rendered: diagnostic.render(false),
            coloured: diagnostic.render(true),
        }
    }
}

impl From<&Diagnostic<'_>> for Remark {
    fn from(diagnostic: &Diagnostic) -> Remark {
        let (severity, message) = (diagnostic.severity.word(), diagnostic.title.clone());
        Remark { severity, message, span: diagnostic.place().map(Span::from) }
    }
}

impl From<&Place<'_>> for Span {
    fn from(place: &Place) -> Span {
        let end = Place { span: place.span.end..place.span.end, ..place.clone() };
        let (line, column) = (place.line(), place.column());
        let file = place.file.to_owned();
        Span { file, line, column, end_line: end.line(), end_column: end.column() }
    }
}
