//! The text that is being drawn, as the loader's notes divide it into pages and rules.
//!
//! It parses nothing: a rule is what the graph and the source map say it is.

use std::ops::Range;

use rustc_hash::{FxHashMap, FxHashSet};

use super::labels::Labels;
use crate::tools::diagnostics::near;

use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::flag;
use crate::machine::devices::tape::{Note, Role, Source};
use crate::tools::inspect::source_map::{Place, SourceMap};

/// Which of a machine's texts to draw.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Part {
    /// The user's program with the files that it uses, but no package.
    Program,
    Interpreter,
    Loader,
}

pub struct Subject<'k> {
    pub kernel: &'k Kernel,
    pub map: SourceMap,
    pub name: String,
    pub level: usize,
    pub pages: Vec<Page<'k>>,
    pub start: Option<Node>,
    page_of: FxHashMap<Node, usize>,
    labels: Labels,
}

/// A page, or what a file has before its first.
pub struct Page<'k> {
    pub title: String,
    pub place: Place<'k>,
    /// Where its `-page-` statement ends, in its file.
    pub body: usize,
    pub rules: Vec<Node>,
    /// If it is a page of a patch, the rules from outside the patch whose exits it changes.
    pub redirected: Vec<Node>,
    /// The notes of its data links and exits.
    pub data: Vec<&'k Note>,
}

#[derive(Debug, thiserror::Error)]
#[error("there is no rule `{name}`{help}")]
pub struct NoSuchRule {
    name: String,
    help: String,
}

impl Part {
    fn sources(self, kernel: &Kernel) -> Vec<&Source> {
        let all = kernel.tape().sources.iter();
        // The system's texts are the built-in data, the interpreter and the loader, in that order.
        let system = |place| all.clone().filter(|it| it.role == Role::System).nth(place);
        match self {
            Part::Program => all.filter(|source| source.role == Role::Program).collect(),
            Part::Interpreter => system(1).into_iter().collect(),
            Part::Loader => system(2).into_iter().collect(),
        }
    }
}

impl<'k> Subject<'k> {
    pub fn new(kernel: &'k Kernel, part: Part, name: &str) -> Subject<'k> {
        let mut subject = Subject {
            kernel,
            map: SourceMap::of(kernel),
            name: name.to_owned(),
            level: usize::from(part != Part::Program),
            pages: Vec::new(),
            start: None,
            page_of: FxHashMap::default(),
            labels: Labels::of(kernel),
        };
        part.sources(kernel).into_iter().for_each(|source| subject.read(source));
        subject
    }

    /// Keeps only what some patches change, if any of them is in this text.
    pub fn narrow_to_patches(&mut self, files: &[String]) {
        let is_patch = |page: &Page| files.iter().any(|file| file == page.place.file);
        if !self.pages.iter().any(is_patch) {
            return;
        }
        self.pages.retain(is_patch);
        let numbered = self.pages.iter().enumerate();
        let rules =
            numbered.flat_map(|(number, page)| page.rules.iter().map(move |&it| (it, number)));
        self.page_of = rules.collect();
        let mut shown: FxHashSet<Node> = self.page_of.keys().copied().collect();
        for page in &mut self.pages {
            let origins = page.data.iter().map(|note| note.node);
            let rules = origins.filter(|origin| origin.type_of() == Type::RULE);
            page.redirected = rules.filter(|&rule| shown.insert(rule)).collect();
        }
    }

    /// In the order of the text.
    pub fn rules(&self) -> impl Iterator<Item = Node> + '_ {
        self.pages.iter().flat_map(|page| page.rules.iter().chain(&page.redirected)).copied()
    }

    /// The number of the page that defines a rule, if it is one of the subject's.
    pub fn page_of(&self, rule: Node) -> Option<usize> {
        self.page_of.get(&rule).copied()
    }

    pub fn rule_name(&self, rule: Node) -> String {
        self.labels.name(self.kernel, rule)
    }

    /// The rule that has this label, or else the first that pictures call by this name.
    pub fn find_rule(&self, name: &str) -> Result<Node, NoSuchRule> {
        let labelled = self.kernel.find(self.level, Type::RULE, name);
        let found = labelled.or_else(|| self.rules().find(|&rule| self.rule_name(rule) == name));
        found.ok_or_else(|| {
            let question = near::suggestion(name, self.rules().map(|rule| self.rule_name(rule)));
            let help = question.map(|question| format!("\nhelp: {question}")).unwrap_or_default();
            NoSuchRule { name: name.to_owned(), help }
        })
    }

    /// The first data node that was given this page-name.
    pub fn find_node(&self, page_name: &str) -> Option<Node> {
        let mut nodes = super::data::mentioned(self).into_iter();
        nodes.find(|&node| self.map.page_name(self.kernel, node).as_deref() == Some(page_name))
    }

    /// The anchor of a rule in the book, or nothing if the rule is not in it.
    pub fn anchor(&self, rule: Node) -> String {
        let label = self.kernel.names.subname(rule).filter(|label| {
            rule.level() == self.level
                && label.chars().all(|it| it.is_ascii_alphanumeric() || "_.-".contains(it))
        });
        match (self.page_of(rule), label) {
            (None, _) => String::new(),
            (_, Some(label)) => format!("rule-{label}"),
            (_, None) => format!("rule{}-{}", rule.level(), rule.index()),
        }
    }

    fn read(&mut self, source: &'k Source) {
        let whole = source.base..source.base + source.text.content.len();
        let notes = self.kernel.notes().iter().filter(|note| whole.contains(&note.span.start));
        let titles = notes.clone().filter(|note| note.kind == flag!("at_page"));
        let spans = page_spans(source, titles.map(|note| note.span.clone()));
        let first = self.pages.len();
        self.pages.extend(spans.iter().filter_map(|(span, title)| page(source, span, title)));
        // A tower has loaded the system's texts once for each of its levels.
        let level = self.level;
        for note in notes.filter(|note| note.node.level() <= level || note.node.level() == SHARED) {
            let within = spans.partition_point(|(span, _)| span.start <= note.span.start);
            self.file(note, first + within.saturating_sub(1));
        }
    }

    fn file(&mut self, note: &'k Note, number: usize) {
        let Some(page) = self.pages.get_mut(number) else { return };
        if note.kind == flag!("at_rule") && self.map.note(self.kernel, note.node) == Some(note) {
            page.rules.push(note.node);
            self.page_of.insert(note.node, number);
        } else if note.kind == flag!("at_link") {
            page.data.push(note);
        } else if note.kind == flag!("at_start") {
            self.start = self.start.or(Some(note.node));
        }
    }
}

/// The stretch of the tape that each page takes, and that of its title.
fn page_spans(
    source: &Source,
    titles: impl Iterator<Item = Range<usize>>,
) -> Vec<(Range<usize>, Range<usize>)> {
    let (base, content) = (source.base, &source.text.content);
    let statement = |title: &Range<usize>| {
        let before = content.get(..title.start - base).unwrap_or_default();
        base + before.rfind(['\n', ';']).map_or(0, |end| end + 1)
    };
    let files = source.text.files.iter().map(|(offset, _)| base + offset);
    let titled = titles.map(|title| (statement(&title), title));
    let mut starts: Vec<_> = titled.chain(files.map(|start| (start, start..start))).collect();
    starts.sort_by_key(|(start, _)| *start);
    starts.dedup_by_key(|(start, _)| *start);
    let ends = starts.iter().skip(1).map(|(start, _)| *start).chain([base + content.len()]);
    starts.iter().zip(ends).map(|((start, title), end)| (*start..end, title.clone())).collect()
}

fn page<'k>(source: &'k Source, span: &Range<usize>, title: &Range<usize>) -> Option<Page<'k>> {
    let place = |span: &Range<usize>| {
        Place::in_text(&source.text, span.start - source.base..span.end.saturating_sub(source.base))
    };
    let (place, title) = (place(span)?, place(title)?);
    let body = if title.span.is_empty() { place.span.start } else { title.span.end };
    let title = title.text().trim().to_owned();
    Some(Page { title, place, body, rules: Vec::new(), redirected: Vec::new(), data: Vec::new() })
}

impl Page<'_> {
    /// Its title, or else the name of its file in words: `02-the-reader.ambitg` is "the reader".
    pub fn heading(&self) -> String {
        let stem =
            self.place.file.rsplit('/').next().unwrap_or_default().trim_end_matches(".ambitg");
        let words = stem.trim_start_matches(|it: char| it.is_ascii_digit()).strip_prefix('-');
        match self.title.as_str() {
            "" => words.map_or_else(|| stem.to_owned(), |words| words.replace('-', " ")),
            title => title.to_owned(),
        }
    }
}
