//! A program as one HTML book: page by page, each rule's diagram beside its source and comments.

mod prose;

use std::ops::Range;

use super::diagram::{Diagram, Line, Picture};
use super::exits::{ControlFlow, Destination, Entry, Exit};
use super::markup::{escaped, put};
use super::program::{Chart, MANY_RULES};
use super::rule::RuleDiagram;
use super::subject::{Page, Subject};
use super::svg::Drawing;
use super::{data, theme};
use crate::kernel::node::Node;
use crate::tools::diagnostics::words::counted;

const STYLE: &str = include_str!("../web/book.css");

/// How to read the diagrams. The legend follows it.
const KEY: &str = "<p>A box has a node’s type over its subname. An empty box is a dummy, with its \
    page-name beside it. Frame links bind the dummies, test links may fail the rule, and modify \
    links swing links of the data. Several tails or heads are numbered.</p>\n";

struct Book<'s> {
    subject: &'s Subject<'s>,
    ways: ControlFlow,
    out: String,
    /// Every diagram so far, for the legend.
    drawn: Picture,
}

pub fn write(subject: &Subject) -> String {
    let mut book = Book {
        subject,
        ways: ControlFlow::of(subject),
        out: String::new(),
        drawn: Picture::default(),
    };
    let pages = subject.pages.iter().enumerate();
    let mut pages: Vec<_> = pages.filter(|(_, it)| !it.place.text().trim().is_empty()).collect();
    // What comes before the first title and has no rules is the preface.
    let mut preface = String::new();
    if let [(_, first), _, ..] = pages[..]
        && first.title.is_empty()
        && first.rules.is_empty()
    {
        prose::set(&mut preface, first.place.text());
        pages.remove(0);
    }
    pages.iter().for_each(|&(number, page)| book.page(number, page));
    let legend = Drawing::legend(&book.drawn.legend(), 760.0).inline("Legend");
    let size =
        [counted(subject.rules().count(), "rule"), counted(pages.len(), "page")].join(" on ");
    let name = escaped(&subject.name);
    let body = format!(
        "<nav aria-label=\"Contents\"><a class=\"home\" href=\"#top\">{name}</a>\n{}</nav>\n\
         <main id=\"top\"><header><h1>{name}</h1>\n<p class=\"size\">{size}</p>\n\
         {preface}<aside>{KEY}{legend}</aside></header>\n{}</main>\n",
        book.contents(&pages),
        book.out
    );
    theme::page(&subject.name, STYLE, &body)
}

impl Book<'_> {
    /// The pages, under the names of their files if there are several.
    fn contents(&self, pages: &[(usize, &Page)]) -> String {
        let mut out = String::new();
        let files: Vec<_> = pages.chunk_by(|a, b| a.1.place.file == b.1.place.file).collect();
        for pages in &files {
            if files.len() > 1 {
                put!(
                    &mut out,
                    "<h2>{}</h2>",
                    escaped(
                        pages[0]
                            .1
                            .place
                            .file
                            .trim_start_matches("programs/")
                            .trim_end_matches(".ambitg")
                    )
                );
            }
            out.push_str("<ol>\n");
            for (number, page) in *pages {
                let heading = escaped(&page.heading());
                put!(&mut out, "<li><a href=\"#page-{number}\">{heading}</a></li>\n");
            }
            out.push_str("</ol>\n");
        }
        out
    }

    fn page(&mut self, number: usize, page: &Page) {
        let content = page.place.content;
        let heading = escaped(&page.heading());
        put!(&mut self.out, "<section id=\"page-{number}\"><h2>{heading}</h2>\n");
        let spans: Vec<_> = page.rules.iter().map(|&rule| self.span_of(rule, page)).collect();
        let mut done = spans.first().map_or(page.place.span.end, |span| span.start);
        self.out.push_str("<div class=\"opening\"><div>\n");
        prose::set(&mut self.out, content.get(page.body..done).unwrap_or_default());
        self.out.push_str("</div>");
        self.overview(page);
        self.out.push_str("</div>\n");
        for (&rule, span) in page.rules.iter().zip(spans) {
            prose::set(&mut self.out, content.get(done..span.start).unwrap_or_default());
            self.rule(rule, content.get(span.start.max(done)..span.end).unwrap_or_default());
            done = done.max(span.end);
        }
        prose::set(&mut self.out, content.get(done..page.place.span.end).unwrap_or_default());
        self.out.push_str("</section>\n");
    }

    /// A rule's text, with the comment lines just above it unless they open the page.
    fn span_of(&self, rule: Node, page: &Page) -> Range<usize> {
        let place = self.subject.map.rule_place(self.subject.kernel, rule);
        let Range { start, end } = place.map_or(page.body..page.body, |place| place.span);
        let content = page.place.content;
        let before = content.get(page.body..start).unwrap_or_default();
        let first = before.rfind(['\n', ';']).map_or(0, |end| end + 1);
        let above = before[..first].split_inclusive('\n').rev();
        let comments: usize = above.map_while(|it| prose::comment(it).map(|_| it.len())).sum();
        let opens_page = before[..first - comments].trim().is_empty();
        let rest = content.get(end..).unwrap_or_default();
        let end = match content[..end].ends_with(['\n', ';']) {
            true => end,
            false => end + rest.find(['\n', ';']).unwrap_or(rest.len()),
        };
        page.body + first - if opens_page { 0 } else { comments }..end
    }

    /// The data that a page makes, and how its rules lead to each other.
    fn overview(&mut self, page: &Page) {
        let chart =
            Chart { subject: self.subject, ways: &self.ways, contents: false, linked: true };
        let rules = [&page.redirected[..], &page.rules].concat();
        let charts = rules.chunks(MANY_RULES).filter(|_| rules.len() > 1 || page.rules.is_empty());
        let charts: Vec<_> = charts.map(|rules| ("The page’s rules", chart.of(rules))).collect();
        let data = data::of_page(self.subject, page).map(|diagram| ("The page’s data", diagram));
        for (description, diagram) in data.into_iter().chain(charts) {
            let svg = self.draw(diagram, description);
            put!(&mut self.out, "<figure class=\"overview\">{svg}</figure>\n");
        }
    }

    fn draw(&mut self, diagram: Diagram, description: &str) -> String {
        let svg = Drawing::of(&diagram).inline(description);
        self.drawn.panels.push((String::new(), diagram));
        svg
    }

    fn rule(&mut self, rule: Node, text: &str) {
        let Subject { kernel, map, .. } = self.subject;
        let (anchor, name) = (self.subject.anchor(rule), self.subject.rule_name(rule));
        let svg = self.draw(RuleDiagram::of(kernel, map, rule).diagram, &format!("rule {name}"));
        let lines = text.split_inclusive('\n');
        let comments: usize = lines.map_while(|it| prose::comment(it).map(|_| it.len())).sum();
        let (heading, ways) = (self.reference(rule), self.ways_of(rule));
        put!(&mut self.out, "<article id=\"{anchor}\"><h3>{heading}</h3>\n<div>");
        prose::set(&mut self.out, &text[..comments]);
        prose::listing(&mut self.out, &text[comments..]);
        put!(&mut self.out, "</div>\n<figure>{svg}</figure>\n{ways}</article>\n");
    }

    /// Where a rule leads and what leads to it, as links.
    fn ways_of(&self, rule: Node) -> String {
        let exits = |lines: [Line; 2]| {
            let exits = self.ways.exits(rule).iter().filter(|exit| lines.contains(&exit.line));
            exits.map(|exit| self.exit(rule, exit)).collect::<Vec<_>>()
        };
        let entries = self.ways.entries(rule).iter().map(|entry| match entry {
            Entry::Named { by } => format!("named by {}", self.reference(*by)),
            _ => escaped(&entry.describe(self.subject)),
        });
        let sources = self.ways.sources(rule).iter().map(|&source| self.reference(source));
        let calls = self.ways.calls(self.subject, rule).into_iter();
        let rows = [
            ("success", exits([Line::Success, Line::LaterSuccess])),
            ("fail", exits([Line::Fail, Line::LaterFail])),
            ("calls", calls.map(|body| self.reference(body)).collect()),
            ("from", entries.chain(sources).collect()),
        ];
        let rows = rows.iter().filter(|(_, items)| !items.is_empty()).map(|(word, items)| {
            format!("<div class=\"{word}\"><dt>{word}</dt><dd>{}</dd></div>", items.join(", "))
        });
        format!("<dl>{}</dl>", rows.collect::<String>())
    }

    fn exit(&self, rule: Node, exit: &Exit) -> String {
        let to = match &exit.to {
            Destination::Rule(next) => self.reference(*next),
            Destination::Computed(walk) => format!("the rule in <code>{}</code>", escaped(walk)),
        };
        match exit.setter.filter(|&setter| setter != rule) {
            Some(setter) => format!("{to} <small>(set by {})</small>", self.reference(setter)),
            None => to,
        }
    }

    fn reference(&self, rule: Node) -> String {
        let name = escaped(&self.subject.rule_name(rule));
        match self.subject.anchor(rule).as_str() {
            "" => format!("<code>{name}</code>"),
            anchor => format!("<a href=\"#{anchor}\"><code>{name}</code></a>"),
        }
    }
}
