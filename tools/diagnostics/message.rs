//! A message for a person, and its layout in the manner of rustc. Knows nothing of the graph.

use std::fmt;

use annotate_snippets::{Annotation, AnnotationKind, Group, Level, Renderer, Snippet};

use crate::tools::inspect::source_map::Place;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Severity {
    Error,
    Warning,
    Note,
    Help,
}

/// A stretch of source, and what is written under it.
#[derive(Clone, Debug)]
pub struct Mark<'t> {
    pub place: Place<'t>,
    pub label: String,
}

/// `Display` gives it as plain text, with no last line end.
#[derive(Clone, Debug)]
pub struct Diagnostic<'t> {
    pub severity: Severity,
    pub code: Option<String>,
    pub title: String,
    /// The first is the place of the diagnostic, and the others are its context.
    pub marks: Vec<Mark<'t>>,
    /// Notes and help.
    pub remarks: Vec<Diagnostic<'t>>,
}

impl Severity {
    pub fn word(self) -> &'static str {
        match self {
            Severity::Error => "error",
            Severity::Warning => "warning",
            Severity::Note => "note",
            Severity::Help => "help",
        }
    }

    fn level(self) -> Level<'static> {
        match self {
            Severity::Error => Level::ERROR,
            Severity::Warning => Level::WARNING,
            Severity::Note => Level::NOTE,
            Severity::Help => Level::HELP,
        }
    }
}

impl<'t> Diagnostic<'t> {
    pub fn new(severity: Severity, title: impl Into<String>) -> Diagnostic<'t> {
        let title = title.into();
        Diagnostic { severity, code: None, title, marks: Vec::new(), remarks: Vec::new() }
    }

    /// An error that has no code.
    pub fn error(title: impl Into<String>) -> Diagnostic<'t> {
        Diagnostic::new(Severity::Error, title)
    }

    pub fn place(&self) -> Option<&Place<'t>> {
        self.marks.first().map(|mark| &mark.place)
    }

    /// Marks a place, and tells whether there was one.
    pub fn mark(&mut self, place: Option<Place<'t>>, label: impl Into<String>) -> bool {
        place.map(|place| self.marks.push(Mark { place, label: label.into() })).is_some()
    }

    pub fn note(&mut self, text: impl Into<String>) {
        self.remarks.push(Diagnostic::new(Severity::Note, text));
    }

    /// A note with an excerpt of its own.
    pub fn note_at(&mut self, place: Option<Place<'t>>, text: impl Into<String>) {
        let mut note = Diagnostic::new(Severity::Note, text);
        note.mark(place, "");
        self.remarks.push(note);
    }

    pub fn help(&mut self, text: impl Into<String>) {
        self.remarks.push(Diagnostic::new(Severity::Help, text));
    }

    /// Adds help, if there is any to give.
    pub fn offer(&mut self, help: Option<String>) {
        self.remarks.extend(help.map(|help| Diagnostic::new(Severity::Help, help)));
    }

    /// The text, in colour or not.
    pub fn render(&self, colour: bool) -> String {
        let mut title = self.severity.level().primary_title(&self.title);
        if let Some(code) = &self.code {
            title = title.id(code);
        }
        let (brief, placed): (Vec<_>, Vec<_>) =
            self.remarks.iter().partition(|remark| remark.marks.is_empty());
        let brief = brief.iter().map(|remark| remark.severity.level().message(&remark.title));
        let mut groups = vec![Group::with_title(title).elements(self.snippets()).elements(brief)];
        groups.extend(placed.iter().map(|remark| {
            remark.severity.level().secondary_title(&remark.title).elements(remark.snippets())
        }));
        if colour { Renderer::styled() } else { Renderer::plain() }.render(&groups)
    }

    /// One excerpt for each file that is marked.
    fn snippets(&self) -> Vec<Snippet<'_, Annotation<'_>>> {
        let mut rest: Vec<(usize, &Mark)> = self.marks.iter().enumerate().collect();
        let mut snippets = Vec::new();
        while let Some(&(_, first)) = rest.first() {
            let (here, elsewhere): (Vec<_>, Vec<_>) = rest
                .into_iter()
                .partition(|(_, mark)| std::ptr::eq(mark.place.content, first.place.content));
            snippets.push(snippet(&first.place, &here));
            rest = elsewhere;
        }
        snippets
    }
}

/// The whole lines of one file that hold the marks. The mark numbered 0 is the primary one.
fn snippet<'a>(file: &Place<'a>, marks: &[(usize, &'a Mark)]) -> Snippet<'a, Annotation<'a>> {
    let spans = || marks.iter().map(|(_, mark)| &mark.place.span);
    let first = spans().map(|span| span.start).min().unwrap_or(0);
    let last = spans().map(|span| span.end).max().unwrap_or(0);
    let from = file.content[..first].rfind('\n').map_or(0, |line_end| line_end + 1);
    let to = file.content[last..].find('\n').map_or(file.content.len(), |rest| last + rest);
    let annotations = marks.iter().map(|&(number, Mark { place, label })| {
        let kind = if number == 0 { AnnotationKind::Primary } else { AnnotationKind::Context };
        let start = place.span.start - from;
        let annotation = kind.span(start..start + place.text().trim_end().len());
        annotation.label((!label.is_empty()).then_some(label))
    });
    let line = Place { span: from..from, ..file.clone() }.line();
    Snippet::source(&file.content[from..to])
        .path(file.file)
        .line_start(line)
        .annotations(annotations)
}

impl fmt::Display for Diagnostic<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.render(false))
    }
}
