//! Headers and blocks whose names were in use already.

use super::outline::{self, Link, Outline, Term};
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, builtin, flag, link};
use crate::tools::diagnostics::Diagnostic;
use crate::tools::inspect::blocks::Block;
use crate::tools::inspect::source_map::Place;

/// What the notation writes with each of the links that it uses.
const NOTATION: &[(&str, &str)] = &[
    ("add", "`+`"),
    ("subtract", "`-`, `<` and `>`"),
    ("multiply", "`*`"),
    ("divide", "`//` and `%`"),
    ("sign", "`<` and `>`"),
    ("type", "`is` and `has`"),
    ("locate", "`new`"),
    ("char", "`print`"),
    ("read_function", "`has` and `lacks`"),
    ("value", "every variable"),
    ("next", "the tails and heads of functions"),
    ("tails", "the tails of functions"),
    ("heads", "the heads of functions"),
];

/// A header's definition, and those that were there before it.
struct Header<'o, 'k> {
    block: &'o Block<'k>,
    class: Class,
    name: Node,
    types: &'k [Node],
    older: &'k [Definition],
}

fn headers<'o, 'k>(outline: &'o Outline<'k>) -> impl Iterator<Item = Header<'o, 'k>> {
    let definitions = &outline.kernel.levels[0].definitions;
    outline.own_blocks().filter_map(move |block| {
        let (class, name) = block.function()?;
        let all = definitions.of(class, name);
        let place = all.iter().position(|known| known.body == block.name.node)?;
        Some(Header {
            block,
            class,
            name,
            types: all[place].tails.as_deref()?,
            older: &all[..place],
        })
    })
}

impl Header<'_, '_> {
    /// Whether some tails would fit both this and another definition.
    fn overlaps(&self, other: &Definition) -> bool {
        let meet = |(&a, &b): (&Node, &Node)| a == b || a == flag!("any") || b == flag!("any");
        other.tails.as_deref().is_none_or(|types| {
            types.len() == self.types.len() && self.types.iter().zip(types).all(meet)
        })
    }

    /// Whether all tails that fit another definition fit this too.
    fn covers(&self, other: &Definition) -> bool {
        let covers = |(&own, &other): (&Node, &Node)| own == other || own == flag!("any");
        other.tails.as_deref().is_some_and(|types| {
            types.len() == self.types.len() && self.types.iter().zip(types).all(covers)
        })
    }

    /// Whether it leaves open the type of a tail for which another definition was meant. To name
    /// the types is to overload on purpose.
    fn is_careless_of(&self, other: &Definition) -> bool {
        let is_open = |own: &Node| *own == flag!("any");
        let is_typed = self.types.iter().any(|own| !is_open(own));
        let widens = |types: &[Node]| {
            self.types.iter().zip(types).any(|(own, other)| is_open(own) && !is_open(other))
        };
        self.overlaps(other) && (!is_typed || other.tails.as_deref().is_some_and(widens))
    }

    fn place<'k>(&self, outline: &Outline<'k>) -> Option<Place<'k>> {
        outline.place_of(&self.block.header?.span)
    }
}

/// Headers that replace a built-in or a true link which something else still needs.
pub fn taken_links<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    headers(outline).filter_map(|header| taken_link(outline, &header)).collect()
}

fn taken_link<'k>(outline: &Outline<'k>, header: &Header) -> Option<Diagnostic<'k>> {
    // A test link looks among the test functions first, and then among those that read.
    let older = match header.class {
        Class::Test => outline.kernel.levels[0].definitions.of(Class::Read, header.name),
        _ => header.older,
    };
    let is_taken = |other: &&Definition| {
        other.body.type_of() == Type::BUILTIN
            && (header.is_careless_of(other) || header.name == link!("type"))
    };
    let taken: Vec<&Definition> = older.iter().filter(is_taken).collect();
    if taken.is_empty() {
        return None;
    }
    let name = outline.word(header.name);
    let warn = |key, user: &str| {
        outline.warning(key, header.place(outline), &[("name", &name), ("user", user)])
    };
    let victims = outline.links.iter().filter(|link| is_victim(outline, header, &taken, link));
    let (own, others): (Vec<&Link>, Vec<&Link>) =
        victims.partition(|link| outline.is_own(link.rule));
    let mut places = own.iter().filter_map(|link| outline.place(link.linkrep));
    if let Some(implied) = places.find(|place| !super::has_word(place.text(), &name)) {
        let user = NOTATION.iter().find(|row| row.0 == name).map_or("the notation", |row| row.1);
        let mut warning = warn("chk7/notation", user);
        warning.mark(Some(implied), format!("this would call the new `{name}`"));
        return Some(warning);
    }
    if let Some(link) = others.first() {
        let place = outline.place(link.linkrep);
        let file = place.as_ref().map_or("a package", |place| place.file);
        let mut warning = warn("chk7", &format!("`{file}`"));
        warning.note_at(place, format!("this would call the new `{name}`"));
        return Some(warning);
    }
    let owner = taken.iter().find_map(|other| owner_in_use(outline, header, other))?;
    Some(warn("chk7/link", &outline.word(owner)))
}

/// Whether a link that would have run one of these definitions may now call the header's function.
fn is_victim(outline: &Outline, header: &Header, taken: &[&Definition], link: &Link) -> bool {
    let tails = outline.tails(link);
    let fitted = |other: &&Definition| {
        other.tails.as_deref().is_none_or(|types| outline::may_fit(types, tails))
    };
    // `type(x shape)` spoils only the test `x is shape`.
    let spares_it = header.name == link!("type")
        && header.types != [flag!("any")]
        && !matches!(outline.heads(link), [Term::Fixed(of)] if header.types == [*of]);
    link.name == Some(header.name)
        && link.classes().contains(&header.class)
        && outline::may_fit(header.types, tails)
        && taken.iter().any(fitted)
        && !spares_it
}

/// The type whose true link a read function hides, if the program writes a link of that name.
fn owner_in_use(outline: &Outline, header: &Header, other: &Definition) -> Option<Node> {
    let &[owner] = other.tails.as_deref()? else { return None };
    let is_written = || {
        let mut data = outline.data_links();
        data.any(|note| note.word == header.name && outline.is_own_text(note))
            || outline.own_links().any(|link| link.writes() && link.name == Some(header.name))
    };
    let has_writer = || {
        let writers = outline.kernel.levels[0].definitions.of(Class::Write, header.name);
        writers.iter().any(|writer| writer.body.type_of() == Type::RULE)
    };
    let is_hidden = header.class == Class::Read && other.body == builtin!("link");
    (is_hidden && is_written() && !has_writer()).then_some(owner)
}

/// Tests such as `t is token`, where `-type- token(type)` has hidden the link that they ask.
pub fn hidden_types<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let report = |link: &Link| {
        let &[Term::Fixed(of)] = outline.heads(link) else { return None };
        outline.kernel.graph.slot(of.as_type()?, link!("type"))?;
        let place = outline.place(link.linkrep).filter(|it| !super::has_word(it.text(), "type"))?;
        Some(outline.warning("chk7/type", Some(place), &[("user", &outline.word(of))]))
    };
    outline.own_links().filter(|link| link.name == Some(link!("type"))).filter_map(report).collect()
}

/// Functions that can never be called, since a later header of the same file fits all their tails.
pub fn hidden_functions<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let file = |block: &Block| outline.kernel.tape().source_at(block.span.start).map(|it| it.base);
    let is_wanted = |rule: Node| {
        let mut blocks = outline.blocks.iter().filter(|block| block.name.node != rule);
        outline.mentions(rule)
            || outline.links.iter().any(|link| link.name == Some(link!("forget")))
            || blocks.any(|it| it.rules.iter().any(|&other| outline.exits(other).contains(&rule)))
    };
    let report = |header: Header| {
        let covered = header.older.iter().filter(|other| header.covers(other));
        let mut earlier = covered.filter_map(|other| outline.block_of(other.body));
        let hidden =
            earlier.find(|it| file(it) == file(header.block) && !is_wanted(it.name.node))?;
        let blanks = [("name", &*outline.word(header.name))];
        let mut warning = outline.warning("chk7/function", header.place(outline), &blanks);
        warning.mark(outline.place_of(&hidden.header?.span), "this one is never called");
        Some(warning)
    };
    headers(outline).filter_map(report).collect()
}

/// Blocks that have the name of a built-in rule, and do not do its job.
pub fn taken_hooks<'k>(outline: &Outline<'k>) -> Vec<Diagnostic<'k>> {
    let pointer = |name| Term::Fixed(outline.named(Type::PTR, name));
    let blocks =
        outline.own_blocks().filter(|block| outline.kernel.graph.is_built_in(block.name.node));
    let report = |block: &Block| {
        let (name, body) = (outline.word(block.name.word), reached_from(outline, block.name.node));
        let mut links = body.iter().flat_map(|&rule| outline.links_of(rule));
        let mut reads = |pointers: &[Term]| {
            links.any(|link| outline.tails(link).iter().any(|tail| pointers.contains(tail)))
        };
        let (key, is_at_fault) = match &*name {
            "stop" | "error" => ("chk8/never", true),
            "go" => ("chk8/go", !reads(&[pointer("next_rule")])),
            "help" => {
                let gives_up = body.contains(&outline.named(Type::RULE, "error"));
                ("chk8/help", !gives_up && !reads(&[pointer("next_rule"), pointer("ret")]))
            }
            "ret" => ("chk8/ret", !reads(&[pointer("ret")]) && is_jumped_to(outline, block)),
            _ => ("chk8", !reads(&[pointer("ret")])),
        };
        let place = outline.place_of(&block.name.span);
        is_at_fault.then(|| outline.warning(key, place, &[("name", &name)]))
    };
    blocks.filter_map(report).collect()
}

/// A rule, and all to which its exits lead before a function would return.
fn reached_from(outline: &Outline, rule: Node) -> indexmap::IndexSet<Node> {
    let ret = outline.named(Type::RULE, "ret");
    let (mut reached, mut next) = (indexmap::IndexSet::from([rule]), 0);
    while let Some(&rule) = reached.get_index(next) {
        reached.extend(outline.exits(rule).into_iter().filter(|&it| it != ret && it != UNDEF));
        next += 1;
    }
    reached
}

/// Whether the program starts at a block, or has a `-do-` block that goes to it by its name.
fn is_jumped_to(outline: &Outline, block: &Block) -> bool {
    let name = outline.word(block.name.word);
    let mut notes = outline.kernel.notes().iter().filter(|note| outline.is_own_text(note));
    notes.any(|note| {
        let is_exit = note.kind == flag!("at_link")
            && outline.block_of(note.node).is_some_and(|from| from.header.is_none())
            && outline.place_of(&note.span).is_some_and(|place| place.text() == name);
        is_exit || (note.kind == flag!("at_start") && note.node == block.name.node)
    })
}
