//! What goes wrong when a function runs again before it has returned.

use rustc_hash::{FxHashMap, FxHashSet};

use super::calls::{self, Computed};
use super::outline::{Link, Outline, Variable};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::link;
use crate::machine::devices::tape::Note;
use crate::tools::diagnostics::Diagnostic;
use crate::tools::inspect::blocks::Block;

/// Variables of a block that are set before a recursive call and read after it.
pub fn shared_variables<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let is_shared = |variable: &&&Note| variable.node.type_of() == Type::PTR;
    let mut variables = outline.own_blocks().flat_map(|block| &block.variables);
    if variables.find(is_shared).is_none() {
        return Vec::new();
    }
    let calls = calls::recursive(outline, Computed::Follow);
    let recursive: FxHashSet<Node> = calls.iter().map(|call| call.linkrep).collect();
    let calling: FxHashSet<Node> = calls.iter().map(|call| call.rule).collect();
    let mut found = Vec::new();
    for block in outline.own_blocks().filter(|it| it.rules.iter().any(|r| calling.contains(r))) {
        for variable in block.variables.iter().filter(is_shared) {
            let flow = Flow { outline, block, variable: Variable::Pointer(variable.node) };
            let Some((call, read)) = flow.live_across(&recursive) else { continue };
            let (name, function) = (outline.word(variable.word), outline.word(block.name.word));
            let key = if block.header.is_some() { "chk6" } else { "chk6/block" };
            let blanks = [("name", name.trim_start_matches("kept:")), ("function", &function)];
            let mut warning = outline.warning(key, outline.place_of(&variable.span), &blanks);
            warning.mark(outline.place(call.linkrep), "this call may set it again");
            warning.mark(outline.place(read.linkrep), "before it is read here");
            found.push(warning);
        }
    }
    found
}

/// The flow of one variable through the rules of its block.
struct Flow<'o, 'k> {
    outline: &'o Outline<'k>,
    block: &'o Block<'k>,
    variable: Variable,
}

impl<'o> Flow<'o, '_> {
    /// One of these calls that comes between a write and a read, and that read.
    fn live_across(&self, calls: &FxHashSet<Node>) -> Option<(&'o Link, &'o Link)> {
        let (live, written) = (self.live_on_entry(), self.written_on_entry());
        self.block.rules.iter().find_map(|rule| {
            let links = self.outline.links_of(*rule);
            let first = match written.contains(rule) {
                true => 0,
                false => links.iter().position(|link| self.is_write(link))?,
            };
            let mut places = (first..links.len()).filter(|&at| calls.contains(&links[at].linkrep));
            places.find_map(|at| Some((&links[at], self.next_read(*rule, at, &live)?)))
        })
    }

    fn is_write(&self, link: &Link) -> bool {
        link.writes() && link.variable == Some(self.variable)
    }

    /// A read that can follow a place in a rule with no write between.
    fn next_read(&self, rule: Node, at: usize, live: &Reads<'o>) -> Option<&'o Link> {
        let [on_success, on_fail] = self.outline.exits(rule).map(|exit| live.get(&exit).copied());
        for link in &self.outline.links_of(rule)[at..] {
            if link.variable == Some(self.variable) {
                return (!link.writes()).then_some(link);
            } else if link.is_test() && on_fail.is_some() {
                return on_fail;
            }
        }
        on_success
    }

    fn live_on_entry(&self) -> Reads<'o> {
        let (mut live, mut known) = (Reads::default(), usize::MAX);
        while std::mem::replace(&mut known, live.len()) != live.len() {
            for &rule in self.block.rules.iter().rev() {
                live.extend(self.next_read(rule, 0, &live).map(|read| (rule, read)));
            }
        }
        live
    }

    /// The rules that can be reached after this same call has written the variable.
    fn written_on_entry(&self) -> FxHashSet<Node> {
        let (outline, mut reached, mut waiting) = (self.outline, FxHashSet::default(), Vec::new());
        for &rule in &self.block.rules {
            let links = outline.links_of(rule);
            if let Some(write) = links.iter().position(|link| self.is_write(link)) {
                let exits = if links[write..].iter().any(Link::is_test) { 2 } else { 1 };
                waiting.extend(&outline.exits(rule)[..exits]);
            }
        }
        let block = outline.block_number(self.block.name.node);
        while let Some(rule) = waiting.pop() {
            if outline.block_number(rule) == block && reached.insert(rule) {
                waiting.extend(outline.exits(rule));
            }
        }
        reached
    }
}

/// For each rule at whose start a variable is live, a link that may read it.
type Reads<'o> = FxHashMap<Node, &'o Link>;

/// Recursive calls in a program whose `rule help` is the built-in one. One for each function.
pub fn without_help<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let [help, error] = ["help", "error"].map(|label| outline.named(Type::RULE, label));
    let is_built_in = outline.links_of(help).is_empty()
        && outline.kernel.follow(help, link!("success")) == error
        && !outline.mentions(help);
    if !is_built_in {
        return Vec::new();
    }
    let mut reported = FxHashSet::default();
    let calls = calls::recursive(outline, Computed::Ignore).into_iter();
    let calls = calls.filter(|call| outline.is_own(call.rule) && reported.insert(call.name));
    let report = |call: &Link| {
        let name = outline.word(call.name?);
        Some(outline.warning("chk13", outline.place(call.linkrep), &[("name", &name)]))
    };
    calls.filter_map(report).collect()
}
