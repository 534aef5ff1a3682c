//! Gives the nodes, rules and files of a recording their places in its tables.

use indexmap::{IndexMap, IndexSet};
use rustc_hash::{FxHashMap, FxHashSet};

use super::recording::{File, Link, Recording, Rule, Span};
use crate::kernel::Kernel;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::flag;
use crate::tools::inspect::naming;
use crate::tools::inspect::rules::{self, LinkView, fixed};
use crate::tools::inspect::source_map::{Place, SourceMap};
use crate::tools::pictures::Subject;
use crate::tools::pictures::diagram::Picture;
use crate::tools::pictures::labels::Labels;
use crate::tools::pictures::layout::Size;
use crate::tools::pictures::rule::{RuleDiagram, name_at};
use crate::tools::pictures::svg::Drawing;

const HOOKS: [&str; 3] = ["go", "help", "ret"];

/// The room that the page has for a rule of the program, and for one of the interpreter.
const ROOM: [Size; 2] =
    [Size { width: 940.0, height: 280.0 }, Size { width: 860.0, height: 380.0 }];

/// A rule, and all that its diagram depends on.
type Version = (Node, Vec<Node>);

/// The `noderep` of each box of a rule's diagram, and the `linkrep` of each link.
struct Parts {
    boxes: Vec<Node>,
    links: Vec<Node>,
}

#[derive(Default)]
pub struct Tables {
    map: SourceMap,
    pub labels: Labels,
    /// The rules that packages and the system brought. All others are the user's.
    foreign: FxHashSet<Node>,
    /// Each node, as a level sees it, and its name.
    nodes: IndexMap<(Node, usize), (String, String)>,
    /// The unnamed nodes of each type, in the order of their appearance.
    unnamed: FxHashMap<Type, IndexSet<Node>>,
    rules: IndexMap<Version, (Rule, Parts)>,
    files: Vec<File>,
    /// What the diagrams call each dummy.
    captions: FxHashMap<Node, String>,
    /// The diagrams of the program's rules, for the legend.
    drawn: Picture,
}

/// A rule's label, if it is one of the program's hooks.
pub fn hook(kernel: &Kernel, rule: Node) -> Option<&'static str> {
    HOOKS.into_iter().find(|hook| kernel.find(0, Type::RULE, hook) == Some(rule))
}

impl Tables {
    pub fn new(subject: &Subject) -> Tables {
        let kernel = subject.kernel;
        let written = kernel.notes().iter().filter(|note| note.kind == flag!("at_rule"));
        let foreign = written.map(|note| note.node).filter(|&it| subject.page_of(it).is_none());
        let foreign = foreign.chain(kernel.find(0, Type::RULE, "stop")).collect();
        Tables {
            map: subject.map.clone(),
            labels: Labels::of(kernel),
            foreign,
            ..Tables::default()
        }
    }

    pub fn is_users(&self, rule: Node) -> bool {
        !self.foreign.contains(&rule)
    }

    /// An unnamed node is called `#1`, `#2` and so on, which is easier to follow than `&` numbers.
    pub fn node(&mut self, kernel: &Kernel, level: usize, node: Node) -> usize {
        let entry = self.nodes.entry((node, level));
        let place = entry.index();
        entry.or_insert_with(|| {
            let (of, subname) = name_at(kernel, level, node);
            if kernel.names.subname(node).is_some() {
                return (of, subname);
            }

            let serial = self.unnamed.entry(node.type_of()).or_default().insert_full(node).0 + 1;
            (of, self.labels.written(node).unwrap_or_else(|| format!("#{serial}")))
        });
        place
    }

    pub fn name(&self, node: usize) -> &(String, String) {
        &self.nodes[node]
    }

    /// What a sentence calls a node of the program. An integer needs no type.
    pub fn words(&mut self, kernel: &Kernel, node: Node) -> String {
        let place = self.node(kernel, 0, node);
        let (of, subname) = self.name(place);
        if node.as_integer().is_some() { subname.clone() } else { format!("{of} {subname}") }
    }

    /// The entry for a rule as it now stands.
    pub fn rule(&mut self, kernel: &Kernel, rule: Node) -> usize {
        // The interpreter does not edit its own rules.
        let version = (rule, if rule.level() == 0 { contents(kernel, rule) } else { Vec::new() });
        self.rules.get_index_of(&version).unwrap_or_else(|| {
            let entry = self.describe(kernel, rule);
            self.rules.insert_full(version, entry).0
        })
    }

    pub fn caption(&self, noderep: Node) -> Option<String> {
        self.captions.get(&noderep).cloned()
    }

    pub fn box_of(&self, rule: usize, noderep: Node) -> Option<usize> {
        self.rules[rule].1.boxes.iter().position(|&other| other == noderep)
    }

    pub fn link_of(&self, rule: usize, linkrep: Node) -> Option<usize> {
        self.rules[rule].1.links.iter().position(|&other| other == linkrep)
    }

    pub fn move_into(self, recording: &mut Recording) {
        recording.nodes = self.nodes.into_values().collect();
        recording.rules = self.rules.into_values().map(|(rule, _)| rule).collect();
        recording.files = self.files;
        recording.legend = self.drawn.legend();
    }

    fn describe(&mut self, kernel: &Kernel, rule: Node) -> (Rule, Parts) {
        self.map.update(kernel);
        let RuleDiagram { diagram, nodes, captions, links } =
            RuleDiagram::of(kernel, &self.map, rule);
        self.captions.extend(nodes.iter().copied().zip(captions).filter(|(_, it)| !it.is_empty()));
        let (name, level) = (self.labels.name(kernel, rule), rule.level().min(1));
        if level == 0 {
            self.drawn.panels.push((String::new(), diagram.clone()));
        }
        let mut node = |&it: &Node| Some(self.node(kernel, level, fixed(kernel, it)?));
        let entry = Rule {
            boxes: nodes.iter().map(&mut node).collect(),
            shown: self.is_users(rule) || hook(kernel, rule).is_some(),
            span: self.span(self.map.rule_place(kernel, rule)),
            svg: Drawing::within(&diagram, ROOM[level]).inline(&format!("rule {name}")),
            links: links.iter().map(|link| self.link(kernel, link, &nodes)).collect(),
            name,
        };
        (entry, Parts { boxes: nodes, links: links.iter().map(|link| link.linkrep).collect() })
    }

    fn link(&mut self, kernel: &Kernel, link: &LinkView, boxes: &[Node]) -> Link {
        let call = |noderep| match (
            self.caption(noderep).or_else(|| self.map.page_name(kernel, noderep)),
            fixed(kernel, noderep),
        ) {
            (Some(page_name), _) => page_name,
            (None, Some(node)) => format!("[{}]", naming::full_name(kernel, node)),
            (None, None) => "□".to_owned(),
        };
        Link {
            written: link.written(kernel, call),
            span: self.span(self.map.place(kernel, link.linkrep)),
            boxes: link.nodes().filter_map(|it| boxes.iter().position(|&b| b == it)).collect(),
        }
    }

    fn span(&mut self, place: Option<Place>) -> Option<Span> {
        let Place { file: name, content, span } = place?;
        let file = self.files.iter().position(|file| file.name == name).unwrap_or_else(|| {
            self.files.push(File { name: name.to_owned(), text: content.to_owned() });
            self.files.len() - 1
        });
        let from = content[..span.start].encode_utf16().count();
        Some(Span { file, from, to: from + content[span].trim_end().encode_utf16().count() })
    }
}

fn contents(kernel: &Kernel, rule: Node) -> Vec<Node> {
    let parts = |link: &LinkView| {
        let nodes = link.nodes().flat_map(|it| [it, fixed(kernel, it).unwrap_or(it)]);
        [link.linkrep, link.mode].into_iter().chain(nodes).collect::<Vec<_>>()
    };
    rules::links(kernel, rule).iter().flat_map(parts).collect()
}
