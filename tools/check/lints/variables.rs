//! Variables that are not what they seem, that nothing sets, or that nothing reads.

use rustc_hash::{FxHashMap, FxHashSet};

use super::outline::{Link, Outline, Pipe, Term, Variable};
use crate::kernel::definitions::Class;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, link};
use crate::machine::devices::tape::Note;
use crate::tools::diagnostics::{Diagnostic, near};
use crate::tools::inspect::blocks::Block;

/// `n.key := 5`, which makes a variable of that name and leaves `n` alone.
pub fn dotted<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |(block, variable): (&Block, &Note)| {
        let name = outline.kernel.names.subname(variable.word)?;
        let (owner, field) = name.split_once('.')?;
        let text = outline.place_of(&block.span)?.text();
        let is_known = block.variables.iter().any(|other| outline.word(other.word) == owner)
            || text.match_indices(&format!("{owner} = ")).any(|(at, _)| text[..at].ends_with(' '));
        let is_link = outline.kernel.find(0, Type::LINK, field).is_some();
        let blanks = [("name", &*name), ("owner", owner), ("walk", &name.replace('.', "/"))];
        let place = outline.place_of(&variable.span);
        (is_known && is_link).then(|| outline.warning("chk12", place, &blanks))
    };
    let variables = outline.own_blocks().flat_map(|it| it.variables.iter().map(move |&v| (it, v)));
    variables.filter_map(report).collect()
}

/// The links that read, test and write each variable.
struct Uses<'o> {
    links: FxHashMap<Variable, Vec<&'o Link>>,
    /// The `ptr`s that are used as nodes, so that any rule may read or write them.
    escaped: FxHashSet<Node>,
}

impl<'o> Uses<'o> {
    fn of(outline: &'o Outline) -> Uses<'o> {
        let (mut links, mut escaped) = (FxHashMap::<_, Vec<_>>::default(), FxHashSet::default());
        for link in &outline.links {
            match link.variable {
                Some(variable) => links.entry(variable).or_default().push(link),
                None => escaped.extend(outline.tails(link).iter().filter_map(|end| end.fixed())),
            }
            escaped.extend(outline.heads(link).iter().filter_map(|end| end.fixed()));
        }
        let data = outline.data_links();
        escaped.extend(data.map(|note| outline.kernel.follow(note.node, note.word)));
        Uses { links, escaped }
    }

    /// All the uses of a variable, if they are known.
    fn all(&self, variable: Variable) -> Option<&[&'o Link]> {
        let has_escaped = matches!(variable, Variable::Pointer(it) if self.escaped.contains(&it));
        (!has_escaped).then(|| self.links.get(&variable).map_or(&[][..], Vec::as_slice))
    }
}

/// The variables of the program's blocks that `:=` and `let` make, and the heads of its functions.
pub fn declared<'o, 'k>(outline: &'o Outline<'k>) -> Vec<(&'o Block<'k>, &'k Note, Variable)> {
    let mut declared = Vec::new();
    for (number, block) in (0..).zip(&outline.blocks).filter(|it| outline.is_own_text(it.1.name)) {
        let mut places = [0, 0];
        for &note in &block.variables {
            let is_head = note.node == link!("heads");
            let variable = if note.node.type_of() == Type::PTR {
                Variable::Pointer(note.node)
            } else {
                places[usize::from(is_head)] += 1;
                let place = places[usize::from(is_head)] - 1;
                Variable::Pipe(Pipe { block: number, is_head, place })
            };
            if is_head || block.header.is_none_or(|header| header.span.end <= note.span.start) {
                declared.push((block, note, variable));
            }
        }
    }
    declared
}

/// Whether a function's pipes are known to its own lines alone.
fn keeps_to_itself(outline: &Outline, block: &Block) -> bool {
    let number = outline.block_number(block.name.node);
    let is_at_home = |exit: Node| {
        exit.type_of() != Type::RULE
            || outline.kernel.graph.is_built_in(exit)
            || outline.block_number(exit) == number
    };
    let computes_exit = |link: &Link| link.writes() && link.name == Some(link!("success"));
    block.rules.iter().all(|&rule| {
        outline.exits(rule).into_iter().all(is_at_home)
            && !outline.links_of(rule).iter().any(computes_exit)
    }) && outline.place_of(&block.span).is_some_and(|place| !place.text().contains("@ret"))
}

pub fn never_set<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let uses = Uses::of(outline);
    let mut found = unset_globals(outline, &uses);
    for (block, note, variable) in declared(outline) {
        let is_head = note.node == link!("heads");
        let is_result = is_head && matches!(block.function(), Some((Class::Read, _)));
        let Some(links) = uses.all(variable).filter(|_| is_result || !is_head) else { continue };
        let mut writes = links.iter().filter(|link| link.writes()).peekable();
        let key = if writes.peek().is_some() { "chk14/sum" } else { "chk14/head" };
        if writes.all(|write| needs_a_number(outline, variable, write))
            && (note.node.type_of() == Type::PTR || keeps_to_itself(outline, block))
            && outline.kernel.follow(note.node, link!("value")) == UNDEF
            && !outline.word(note.word).starts_with('_')
        {
            let blanks = [("name", &*outline.word(note.word))];
            found.push(outline.warning(key, outline.place_of(&note.span), &blanks));
        }
    }
    found
}

/// Whether a write comes after arithmetic on the old value, as in `n := n + 1`.
fn needs_a_number(outline: &Outline, variable: Variable, write: &Link) -> bool {
    let arithmetic = [link!("add"), link!("subtract"), link!("multiply"), link!("divide")];
    let mut before =
        outline.links_of(write.rule).iter().take_while(|it| it.linkrep != write.linkrep);
    before.any(|link| {
        link.name.is_some_and(|name| arithmetic.contains(&name))
            && outline.tails(link).contains(&Term::Value(variable))
    })
}

fn unset_globals<'k>(outline: &Outline<'k>, uses: &Uses) -> Vec<Diagnostic<'k>> {
    let kernel = outline.kernel;
    let of_blocks: FxHashSet<Node> =
        outline.blocks.iter().flat_map(|block| &block.variables).map(|note| note.node).collect();
    let in_data: FxHashSet<Node> = outline.data_links().map(|note| note.node).collect();
    let is_set = |pointer: Node| {
        let variable = Variable::Pointer(pointer);
        let sets = |link: &&Link| link.writes() && !needs_a_number(outline, variable, link);
        kernel.graph.is_built_in(pointer)
            || in_data.contains(&pointer)
            || kernel.follow(pointer, link!("value")) != UNDEF
            || uses.all(variable).is_none_or(|links| links.iter().any(sets))
    };
    let pointers = || kernel.graph.nodes(Type::PTR.pool(0)).filter(|it| !of_blocks.contains(it));
    let set: Vec<String> = pointers().filter(|&it| is_set(it)).map(|it| outline.word(it)).collect();
    let report = |pointer: Node| {
        let links = uses.all(Variable::Pointer(pointer))?;
        let is_shown =
            |link: &&&Link| outline.is_own(link.rule) && outline.block_of(link.rule).is_some();
        let first = links.iter().find(is_shown)?;
        let name = outline.word(pointer);
        // `text.width` may be a setting that a package leaves to the program that uses it.
        if name.contains('.') {
            return None;
        }
        let key = if links.iter().any(|link| link.writes()) { "chk14/sum" } else { "chk14" };
        let blanks = [("name", &*format!("@{name}"))];
        let mut warning = outline.warning(key, outline.place(first.linkrep), &blanks);
        warning.offer(near::nearest(&name, &set).map(|name| format!("did you mean `@{name}`?")));
        Some(warning)
    };
    pointers().filter(|&pointer| !is_set(pointer)).filter_map(report).collect()
}

/// Globals are left out, since `--show` and the debugger read those.
fn unread<'o, 'k>(outline: &'o Outline<'k>) -> Vec<(&'o Block<'k>, &'k Note)> {
    let uses = Uses::of(outline);
    let is_unread = |&(_, note, variable): &(&Block, &Note, Variable)| {
        let is_exempt = |name: String| name.starts_with('_') || name.contains(':');
        note.node != link!("heads")
            && uses.all(variable).is_some_and(|links| links.iter().all(|link| link.writes()))
            && !is_exempt(outline.word(note.word))
    };
    declared(outline).into_iter().filter(is_unread).map(|(block, note, _)| (block, note)).collect()
}

/// What `x := 1` may have been meant to change: the global `@x`, or the `x` of a `-do-` block.
fn namesake(outline: &Outline, variable: &Note) -> Option<String> {
    let name = outline.word(variable.word);
    let global = outline.kernel.find(0, Type::PTR, &name);
    if global.is_some_and(|global| !outline.kernel.graph.is_built_in(global)) {
        return Some(format!("the global variable is written `@{name}`"));
    }
    let is_namesake = |other: &&Note| other.word == variable.word && other.node != variable.node;
    let mut blocks = outline.own_blocks().filter(|block| block.header.is_none());
    let owner = outline.word(blocks.find(|it| it.variables.iter().any(is_namesake))?.name.word);
    Some(format!(
        "the `{name}` of `{owner}` is another variable: to share one, write `@{name}` in both"
    ))
}

/// Variables that are never read because they are not the one that the writer had in mind.
pub fn mistaken_for_another<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |(_, note): (&Block, &Note)| {
        let help = namesake(outline, note).filter(|_| note.node.type_of() == Type::PTR)?;
        let mut warning = never_read_warning(outline, note);
        warning.help(help);
        Some(warning)
    };
    unread(outline).into_iter().filter_map(report).collect()
}

pub fn never_read<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |(block, note): (&Block, &Note)| {
        let mut warning = never_read_warning(outline, note);
        let others = block.variables.iter().map(|other| outline.word(other.word));
        warning.offer(near::suggestion(&outline.word(note.word), others));
        warning
    };
    unread(outline).into_iter().map(report).collect()
}

fn never_read_warning<'k>(outline: &Outline<'k>, variable: &Note) -> Diagnostic<'k> {
    let name = outline.word(variable.word);
    outline.warning("chk15", outline.place_of(&variable.span), &[("name", &name)])
}
