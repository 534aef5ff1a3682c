//! Writes the functions that were defined while a program loaded. Knows nothing of their rules.
//!
//! The 1971 notation can define only true links as it loads. So the functions get a rule that
//! defines them, and then leads to the program's own start.

use indexmap::IndexSet;

use super::words::{Scope, Speller};
use super::{Loaded, Unwritable, rules};
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{CELL_END, builtin, flag};

/// The page that makes the definitions, if one is needed, and the label of the rule to start at.
pub fn write(program: &Loaded, speller: &mut Speller) -> Result<(String, String), Unwritable> {
    let start = speller.subname(program.start)?;
    let mut page = Page { label: unused_prefix(program.kernel), ..Page::default() };
    for (class, name, definition) in made(program) {
        page.define(speller, class, name, definition)?;
    }
    if page.changes.is_empty() {
        return Ok((String::new(), start));
    }
    Ok((page.text(speller, &start)?, page.label))
}

/// The new definitions of each link name that has become more than a true link, oldest first.
fn made<'k>(program: &Loaded<'k>) -> impl Iterator<Item = (Class, Node, &'k Definition)> {
    let [now, before] = [program.kernel, program.before].map(|k| &k.levels[0].definitions);
    now.iter().filter(move |&(class, name, definition)| {
        let is_new = |definition: &Definition| !before.of(class, name).contains(definition);
        let is_function = |other: &Definition| is_new(other) && other.body != builtin!("link");
        is_new(definition) && now.of(class, name).iter().any(is_function)
    })
}

/// A word with which none of the program's subnames begins.
fn unused_prefix(kernel: &Kernel) -> String {
    let mut prefix = "definitions".to_owned();
    while kernel.names.iter().any(|(of, name, _)| of.level() == 0 && name.starts_with(&prefix)) {
        prefix.push('\'');
    }
    prefix
}

#[derive(Default)]
struct Page {
    label: String,
    /// The lists of types. Each is its first type and the number of the rest, if there are more.
    lists: IndexSet<(Node, Option<usize>)>,
    /// The lists that the rule mentions.
    mentioned: IndexSet<usize>,
    scope: Scope,
    nodes: Vec<String>,
    changes: Vec<String>,
}

impl Page {
    fn define(
        &mut self,
        speller: &mut Speller,
        class: Class,
        name: Node,
        definition: &Definition,
    ) -> Result<(), Unwritable> {
        let list = |types: &[Node], lists: &mut IndexSet<_>| {
            types.iter().rfold(None, |rest, &of| Some(lists.insert_full((of, rest)).0))
        };
        let tails = match definition.tails.as_deref().map(|types| list(types, &mut self.lists)) {
            None => self.node(speller, flag!("general"))?,
            Some(None) => self.node(speller, CELL_END)?,
            Some(Some(number)) => {
                self.mentioned.insert(number);
                list_name(number)
            }
        };
        let (name, body) = (self.node(speller, name)?, self.node(speller, definition.body)?);
        let definer = match class {
            Class::Read => "read_function",
            Class::Write => "write_function",
            Class::Test => "test_function",
        };
        self.changes.push(format!("({tails}, {name}) {definer}! {body}"));
        Ok(())
    }

    /// Its page-name begins with its type, and so is not that of a list.
    fn node(&mut self, speller: &mut Speller, node: Node) -> Result<String, Unwritable> {
        if !self.scope.has(node) {
            let wanted = [node.type_of().node(), node].map(|part| speller.page_name(part));
            let name = self.scope.declare(node, &wanted.join("_"));
            self.nodes.push(format!("{name} {}", speller.full_name(node)?));
        }
        Ok(self.scope.name(node).to_owned())
    }

    fn text(&self, speller: &mut Speller, start: &str) -> Result<String, Unwritable> {
        let label = &self.label;
        let cell = |number: usize| format!("{} cell {label}.{}", list_name(number), number + 1);
        let (mut data, mut links) = (vec!["end cell end".to_owned()], Vec::new());
        for (number, &(of, rest)) in self.lists.iter().enumerate() {
            let (list, rest) = (list_name(number), rest.map_or("end".to_owned(), list_name));
            data.push(format!("{}; type{} {}", cell(number), number + 1, speller.full_name(of)?));
            links.push(format!("{list} value type{}; {list} next {rest}\n", number + 1));
        }
        let nodes = self.mentioned.iter().map(|&number| cell(number)).chain(self.nodes.clone());
        Ok(format!(
            "-page- Definitions\n{}\n-rule- define {label}\n  {}\n  ---\n  {}\n-endrule-\n\
             -ruleref- start {start}\n-links-\n{}define success start\n\n",
            data.join("\n"),
            rules::lines(&nodes.collect::<Vec<_>>()).join("\n  "),
            self.changes.join("\n  "),
            links.concat(),
        ))
    }
}

fn list_name(number: usize) -> String {
    format!("tails{}", number + 1)
}
