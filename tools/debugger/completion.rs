//! Completes commands, node names and link names in a line that is being typed.

use super::Viewpoint;
use crate::kernel::node::{Node, Type};
use crate::tools::debugger::grammar::commands::{self, COMMANDS, Form, UNITS};
use crate::tools::debugger::grammar::requests::{self, Query, protect, unprotected};
use crate::tools::inspect::naming::{subname, type_name};
use crate::tools::inspect::rules;

impl Viewpoint<'_> {
    /// Where the unfinished part of `line` begins, and all that could stand there.
    pub fn complete(&self, line: &str) -> (usize, Vec<String>) {
        let from = unprotected(line, &[';']).last().map_or(0, |semicolon| semicolon + 1);
        let (typed, mut choices) = self.choices(line[from..].trim_start());
        choices.retain(|choice| choice.starts_with(typed));
        choices.sort_unstable();
        choices.dedup();
        (line.len() - typed.len(), choices)
    }

    /// The unfinished end of a statement, and the words that fit there whatever has been typed.
    fn choices<'t>(&self, statement: &'t str) -> (&'t str, Vec<String>) {
        let Some(text) = statement.strip_prefix('/') else { return self.in_walk(statement, false) };
        let Some((command, _, rest)) = commands::split(text).filter(|_| text.contains(' ')) else {
            let words = COMMANDS.iter().flat_map(|command| command.words);
            return (text, words.map(|&word| word.to_owned()).collect());
        };
        let argument = rest.trim_start();
        match command.form {
            Form::Type(_) => (argument, self.subnames(Type::TYPE)),
            Form::Rule(_) => (argument, self.subnames(Type::RULE)),
            Form::Node => (argument, self.node_names(argument)),
            Form::Assignment => self.in_walk(argument, true),
            Form::Link => self.in_walk(argument, false),
            Form::Distance(_) => (argument, UNITS.map(|(word, _)| word.to_owned()).into()),
            Form::Alone(_) | Form::Number | Form::File(_) => (argument, Vec::new()),
        }
    }

    fn in_walk<'t>(&self, text: &'t str, ends_in_node: bool) -> (&'t str, Vec<String>) {
        let Some(&separator) = unprotected(text, &['/', ',']).last() else {
            return (text, self.node_names(text));
        };
        let (walked, typed) = text.split_at(separator + 1);
        let Ok(Query::Node(walk)) = requests::examination(walked) else { return (typed, vec![]) };
        if ends_in_node && !walk.steps.is_empty() {
            return (typed, self.node_names(typed));
        }
        let names = self.walk(&walk).map(|node| self.link_names(node.type_of()));
        (typed, names.unwrap_or_default().iter().map(|name| protect(name)).collect())
    }

    /// Page-names after `&`, full names after a type, and else types and lone subnames.
    fn node_names(&self, typed: &str) -> Vec<String> {
        let kernel = self.kernel();
        if typed.starts_with('&') {
            let links = rules::links(kernel, self.machine.rule(self.level));
            let nodes = links.iter().flat_map(|link| link.tails.iter().chain(&link.heads));
            let page_names = nodes.filter_map(|&noderep| self.map.page_name(kernel, noderep));
            return page_names.map(|page_name| format!("&{}", protect(&page_name))).collect();
        }
        let full = |node: Node| {
            let of = type_name(kernel, node.type_of());
            format!("{} {}", protect(&of), protect(&subname(kernel, node)))
        };
        let word = |(name, node): (&str, Node)| match node.type_of() {
            _ if typed.contains(' ') => full(node),
            Type::TYPE => protect(name) + " ",
            _ => protect(name),
        };
        let words: Vec<String> = self.named().map(word).collect();
        // A type comes first: once it is the only one that fits, its space is supplied too.
        let is_type = |word: &String| word.ends_with(' ') && word.starts_with(typed);
        let any_type = words.iter().any(is_type);
        words.into_iter().filter(|word| !any_type || is_type(word)).collect()
    }

    fn subnames(&self, of: Type) -> Vec<String> {
        let named = self.named().filter(|(_, node)| node.type_of() == of);
        named.map(|(subname, _)| protect(subname)).collect()
    }
}
