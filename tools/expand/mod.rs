//! Writes a loaded program out in the 1971 notation, so that the text loads to the same graph.
//!
//! It works from the graph, and takes only titles and page-names from the source map. So it must
//! not know which notation the program was written in.

mod definitions;
mod pages;
mod rules;
#[cfg(test)]
mod tests;
mod words;

use std::fmt::Write;

use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::tools::inspect::source_map::SourceMap;
use pages::Page;
use words::{Scope, Speller};

/// A node that the notation has no way to mention. Only a package's start rule can make one matter.
#[derive(Debug, thiserror::Error)]
#[error("the 1971 notation has no way to write `{0}`")]
pub struct Unwritable(String);

/// A program that has been loaded and has not begun.
pub struct Loaded<'k> {
    pub kernel: &'k Kernel,
    /// The same kernel before anything was loaded. What has not changed since is left out.
    pub before: &'k Kernel,
    pub start: Node,
}

pub fn expand(program: &Loaded) -> Result<String, Unwritable> {
    let map = SourceMap::of(program.kernel);
    let mut speller = Speller::new(program.kernel, &map);
    let mut text = String::new();
    for page in pages::lay_out(program, &map) {
        text += &write_page(&mut speller, &page)?;
    }
    let (setup, start) = definitions::write(program, &mut speller)?;
    let unused = Page::of_nodes("Other nodes", speller.unmentioned(program.before));
    text += &write_page(&mut speller, &unused)?;
    Ok(format!("{text}{setup}-start- {start}\n"))
}

fn write_page(speller: &mut Speller, page: &Page) -> Result<String, Unwritable> {
    if page.is_empty() {
        return Ok(String::new());
    }
    let mut scope = Scope::default();
    let mut text = format!("-page- {}", words::title(&page.title)).trim_end().to_owned() + "\n";
    for node in page.nodes(speller.kernel) {
        let name = scope.declare(node, &speller.page_name(node));
        let _ = writeln!(text, "{}", speller.declaration(&name, node)?);
    }
    for &rule in &page.rules {
        let name = scope.declare(rule, &speller.page_name(rule));
        text += &rules::write(speller, &name, rule)?;
    }
    if !page.shapes.is_empty() || !page.links.is_empty() {
        text += "-links-\n";
    }
    for (of, names) in &page.shapes {
        let names: Vec<_> = names.iter().map(|&name| speller.link_name(&scope, name)).collect();
        let _ = writeln!(text, "-deflinks- {} ({})", speller.subname(of.node())?, names.join(", "));
    }
    for &[origin, name, destination] in &page.links {
        let name = speller.link_name(&scope, name);
        let _ = writeln!(text, "{} {name} {}", scope.name(origin), scope.name(destination));
    }
    Ok(text + "\n")
}
