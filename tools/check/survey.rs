//! What the passes need to know of a whole program: its rules, which of them can run, and what it
//! may change or define while it runs. It draws no conclusions.

use std::cell::Cell;

use indexmap::IndexMap;
use rustc_hash::{FxBuildHasher, FxHashSet};

use super::damage::Damage;
use crate::kernel::Kernel;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::machine::devices::tape::{Note, Text};
use crate::tools::diagnostics::{Diagnostic, Severity, codes};
use crate::tools::inspect::naming;
use crate::tools::inspect::rules::{self, LinkView};
use crate::tools::inspect::source_map::{Place, SourceMap};

pub const EXITS: [Node; 2] = [link!("success"), link!("fail")];

/// Whether the program repairs a problem while it runs, as it may by writing an exit that is missing.
#[derive(Clone, Copy, PartialEq)]
pub enum Repair {
    Certain,
    Possible,
    Impossible,
}

pub struct Survey<'k> {
    pub kernel: &'k Kernel,
    pub map: SourceMap,
    pub level: usize,
    pub damage: Damage,
    /// The texts on which to report. The first is the program's own file.
    texts: Vec<&'k Text>,
    /// Every rule of the level that has a state, with its links.
    pub rules: IndexMap<Node, Vec<LinkView>, FxBuildHasher>,
    /// The nodes that a dummy may come to stand for: those at the ends of rules' links, and those to
    /// which the data points.
    pub referenced: FxHashSet<Node>,
    pub reached: FxHashSet<Node>,
    /// The origin and the name of each link that is written, where they are fixed.
    writes: FxHashSet<(Option<Node>, Option<Node>)>,
    /// Whether the program can recover from an error, or can edit its rules before it meets one.
    may_recover: bool,
    suggestions: Cell<usize>,
}

impl<'k> Survey<'k> {
    pub fn of(kernel: &'k Kernel, level: usize, texts: Vec<&'k Text>, damage: Damage) -> Self {
        let all = kernel.graph.nodes(Type::RULE.pool(level));
        let defined = all.filter(|&rule| kernel.follow(rule, link!("state")) != UNDEF);
        let mut survey = Survey {
            kernel,
            map: SourceMap::of(kernel),
            level,
            damage,
            texts,
            rules: defined.map(|rule| (rule, rules::links(kernel, rule))).collect(),
            referenced: referenced_by_data(kernel, level),
            reached: FxHashSet::default(),
            writes: FxHashSet::default(),
            may_recover: false,
            suggestions: Cell::new(0),
        };
        survey.reached = survey.reach();
        let named: Vec<Node> = survey.links().flat_map(|link| survey.named_by(link)).collect();
        survey.referenced.extend(named);
        survey.writes = survey.find_writes();
        survey.may_recover = level == 0 && survey.finds_recovery();
        survey
    }

    pub fn links(&self) -> impl Iterator<Item = &LinkView> {
        self.rules.values().flatten()
    }

    /// The rules on which to report.
    pub fn own_rules(&self) -> impl Iterator<Item = (Node, &[LinkView])> {
        let rules = self.rules.iter().map(|(&rule, links)| (rule, &links[..]));
        rules.filter(|&(rule, _)| self.note(rule).is_some_and(|note| self.is_own(note)))
    }

    pub fn own_notes(&self) -> impl Iterator<Item = &'k Note> {
        self.kernel.notes().iter().filter(|note| self.is_own(note))
    }

    fn is_own(&self, note: &Note) -> bool {
        self.texts.iter().any(|text| self.is_in(note, text))
    }

    /// Whether a note is of the program's own file, and not of one that it uses.
    pub fn is_in_main_text(&self, note: &Note) -> bool {
        self.texts.first().is_some_and(|text| self.is_in(note, text))
    }

    fn is_in(&self, note: &Note, text: &Text) -> bool {
        let source = self.kernel.tape().source_at(note.span.start);
        source.is_some_and(|source| std::sync::Arc::ptr_eq(&source.text.content, &text.content))
    }

    pub fn note(&self, node: Node) -> Option<&'k Note> {
        self.map.note(self.kernel, node)
    }

    pub fn place(&self, node: Node) -> Option<Place<'k>> {
        self.map.place(self.kernel, node)
    }

    pub fn place_of(&self, note: &Note) -> Option<Place<'k>> {
        Place::on_tape(self.kernel, &note.span)
    }

    pub fn fixed(&self, noderep: Node) -> Option<Node> {
        rules::fixed(self.kernel, noderep)
    }

    pub fn word(&self, node: Node) -> String {
        naming::subname(self.kernel, node)
    }

    pub fn rule_name(&self, rule: Node) -> String {
        format!("rule {}", rules::rule_name(self.kernel, &self.map, rule))
    }

    /// Whether a statement of this rule was skipped because the loader refused it.
    pub fn is_damaged(&self, rule: Node) -> bool {
        let whole = || self.map.rule_place(self.kernel, rule);
        !self.damage.is_none() && whole().is_some_and(|place| self.damage.touches(&place.span))
    }

    /// Whether some rule writes this link: by name, or through a dummy that may stand for its origin.
    pub fn written(&self, origin: Node, name: Node) -> Repair {
        let by_value =
            |origin| self.referenced.contains(&name) && self.writes.contains(&(origin, None));
        let writes = |origin| self.writes.contains(&(origin, Some(name))) || by_value(origin);
        match (writes(Some(origin)), writes(None)) {
            (true, _) => Repair::Certain,
            (_, true) if self.referenced.contains(&origin) => Repair::Certain,
            (_, true) => Repair::Possible,
            _ => Repair::Impossible,
        }
    }

    /// The message of a row of the table. It is a warning unless it is `certain` to be an error.
    pub fn problem(&self, key: &str, certain: bool, blanks: &[(&str, &str)]) -> Diagnostic<'k> {
        let severity =
            if certain && !self.may_recover { Severity::Error } else { Severity::Warning };
        Diagnostic { severity, ..codes::filled(key, blanks) }
    }

    /// Whether to look for a name to suggest. Each search reads all the names, so only the first
    /// thousand problems get one.
    pub fn may_suggest(&self) -> bool {
        const MOST_SUGGESTIONS: usize = 1000;
        self.suggestions.replace(self.suggestions.get() + 1) < MOST_SUGGESTIONS
    }

    /// Marks a part of a rule, and the rule.
    pub fn mark_in_rule(&self, diagnostic: &mut Diagnostic<'k>, part: Node, rule: Node) {
        diagnostic.mark(self.place(part).filter(|_| part != rule), "");
        diagnostic.mark(self.place(rule), format!("in `{}`", self.rule_name(rule)));
    }

    /// The fixed nodes at the ends of a link, but for a type that is only compared.
    fn named_by(&self, link: &LinkView) -> Vec<Node> {
        let heads = link.heads.iter().filter(|_| rules::type_required(self.kernel, link).is_none());
        link.tails.iter().chain(heads).filter_map(|&end| self.fixed(end)).collect()
    }

    /// The rules that may run: those that the system or the data lead to, and then those that a
    /// rule that may run names or has as an exit.
    fn reach(&self) -> FxHashSet<Node> {
        let kernel = self.kernel;
        let hooks = ["start", "go", "ret", "help"].into_iter();
        let mut waiting: Vec<Node> =
            hooks.filter_map(|label| kernel.find(self.level, Type::RULE, label)).collect();
        let starts = kernel.notes().iter().filter(|note| note.kind == flag!("at_start"));
        waiting.extend(starts.map(|note| note.node).chain(self.referenced.iter().copied()));
        waiting.extend(kernel.levels[self.level].definitions.iter().map(|(.., known)| known.body));
        let mut reached = FxHashSet::default();
        while let Some(rule) = waiting.pop() {
            if rule.type_of() == Type::RULE && reached.insert(rule) {
                waiting.extend(EXITS.map(|exit| kernel.follow(rule, exit)));
                let links = self.rules.get(&rule).into_iter().flatten();
                waiting.extend(links.flat_map(|link| link.nodes()).filter_map(|n| self.fixed(n)));
            }
        }
        reached
    }

    /// A package's write counts only if its origin is fixed. `recursion` writes the links of any rule
    /// that it borrows, but puts them back, so that is no repair of the program.
    fn find_writes(&self) -> FxHashSet<(Option<Node>, Option<Node>)> {
        let written = |link: &LinkView| match (self.fixed(link.name), &link.tails[..]) {
            _ if link.mode != flag!("modify") => None,
            (Some(name), &[origin, by_value]) if name == link!("link'") => {
                Some((self.fixed(origin), self.fixed(by_value)))
            }
            (name, &[origin]) => Some((self.fixed(origin), name)),
            _ => None,
        };
        let own = self.own_rules().flat_map(|(_, links)| links).filter_map(written);
        let named = self.links().filter_map(written).filter(|write| write.0.is_some());
        let to_itself = self.own_rules().flat_map(|(rule, links)| {
            self.own_links_written(links).map(move |name| (Some(rule), name))
        });
        own.chain(named).chain(to_itself).collect()
    }

    /// The names of the links that a rule writes on itself, which it finds in `circle r`.
    fn own_links_written(&self, links: &[LinkView]) -> impl Iterator<Item = Option<Node>> {
        let register = self.kernel.find(self.level, Type::CIRCLE, "r");
        let reads = |link: &&LinkView| matches!(link.tails[..], [it] if self.fixed(it) == register);
        let itself = links.iter().find(reads).map(|link| &link.heads);
        let writes =
            move |link: &&LinkView| link.mode == flag!("modify") && Some(&link.tails) == itself;
        links.iter().filter(writes).map(|link| self.fixed(link.name))
    }

    fn finds_recovery(&self) -> bool {
        let trap = self.kernel.find(self.level, Type::PTR, "trap");
        let has_trap = trap.is_some_and(|trap| {
            self.kernel.follow(trap, link!("value")) != UNDEF
                || self.writes.contains(&(Some(trap), Some(link!("value"))))
        });
        let rule_links = [link!("contents"), link!("savel"), link!("rep"), link!("variability")];
        let is_part =
            |node: Node| [Type::LINKREP, Type::DIAMOND, Type::NODEREP].contains(&node.type_of());
        let mut links = self.own_rules().flat_map(|(_, links)| links);
        has_trap
            || links.any(|link| {
                self.fixed(link.name).is_some_and(|name| rule_links.contains(&name))
                    || link.tails.iter().any(|&tail| self.fixed(tail).is_some_and(is_part))
            })
    }
}

/// The nodes to which the data points, leaving aside exits and the rules that the loader built.
fn referenced_by_data(kernel: &Kernel, level: usize) -> FxHashSet<Node> {
    let of_rules = [Type::RULE, Type::LINKREP, Type::DIAMOND, Type::NODEREP];
    let types = (0..kernel.graph.type_count() as u16).map(Type).filter(|of| !of_rules.contains(of));
    let pools = types.flat_map(|of| [of.pool(level), of.pool(SHARED)]);
    let mut referenced: FxHashSet<Node> =
        pools.flat_map(|pool| kernel.graph.pool(pool).rows.iter().copied()).collect();
    let written = kernel.notes().iter().filter(|note| {
        let is_exit = note.node.type_of() == Type::RULE && EXITS.contains(&note.word);
        note.kind == flag!("at_link") && note.node.level() == level && !is_exit
    });
    referenced.extend(written.map(|note| kernel.follow(note.node, note.word)));
    // A package declares the types that it offers to programs.
    let declared = kernel.notes().iter().filter(|note| note.kind == flag!("at_node"));
    referenced.extend(declared.map(|note| note.node).filter(|node| {
        node.type_of() == Type::TYPE && level == 0 && node.index() >= u32::from(Type::RESERVED)
    }));
    referenced
}
