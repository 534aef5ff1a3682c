//! Guesses why a name means nothing, for a run and for `check` alike.

use indexmap::IndexSet;

use super::message::Diagnostic;
use super::words::{listed, quoted};
use super::{habits, near};
use crate::bootstrap::catalog::Kind;
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::vocabulary::{UNDEF, builtin, flag, link};
use crate::tools::inspect::naming;
use crate::tools::inspect::source_map::Place;

/// The named nodes of a type that a level can mention.
pub fn names_of(kernel: &Kernel, level: usize, of: Type) -> impl Iterator<Item = (&str, Node)> {
    let names = kernel.names.iter().filter(move |&(scope, subname, node)| {
        scope.type_of() == of && kernel.find(level, of, subname) == Some(node)
    });
    names.map(|(_, subname, node)| (subname, node))
}

/// Offers a label that is defined, in place of one that is not.
pub fn label(kernel: &Kernel, level: usize, rule: Node) -> Option<String> {
    let defined = names_of(kernel, level, Type::RULE).filter(|&(label, rule)| {
        kernel.follow(rule, link!("state")) != UNDEF || ["stop", "error"].contains(&label)
    });
    near::suggestion(&kernel.names.subname(rule)?, defined.map(|(label, _)| label))
}

/// Offers a type that is in use, in place of one that has no links.
pub fn type_name(kernel: &Kernel, level: usize, misspelt: Type) -> Option<String> {
    let has_links = |of: Type| !kernel.graph.link_names(of).is_empty();
    let in_use = |of: Type| {
        of.0 < Type::RESERVED
            || has_links(of)
            || [level, SHARED].iter().any(|&level| kernel.graph.pool(of.pool(level)).len > 0)
    };
    if misspelt.0 < Type::RESERVED || has_links(misspelt) {
        return None;
    }
    let word = naming::type_name(kernel, misspelt);
    if let Some(help) = habits::of_type(&word).filter(|_| !in_use(misspelt)) {
        return Some(help.to_owned());
    }
    let types = names_of(kernel, level, Type::TYPE);
    let known = types.filter(|(_, node)| node.as_type().is_some_and(in_use)).map(|(name, _)| name);
    Some(format!("for the type `{word}`, {}", near::suggestion(&word, known)?))
}

/// Offers the built-in package whose names begin as this one does.
pub fn package(name: &str) -> Option<String> {
    let (prefix, _) = name.split_once('.')?;
    Kind::Package.names().contains(&prefix).then(|| belongs_to(prefix))
}

/// Offers the built-in package that has a header of this name.
fn definer(name: &str) -> Option<String> {
    let header = format!("-def- {name}(");
    let defines = |package: &&str| {
        name.contains('.')
            && Kind::Package.text(package).is_some_and(|text| text.content.contains(&header))
    };
    Kind::Package.names().into_iter().find(defines).map(belongs_to)
}

fn belongs_to(package: &str) -> String {
    format!(
        "this name belongs to a package: write `-use- {package}`, or run with `--with {package}`"
    )
}

/// What a link may run, for tails of which some types are unknown.
pub fn candidates(
    kernel: &Kernel,
    level: usize,
    (class, name): (Class, Node),
    types: &[Option<Type>],
) -> Vec<Node> {
    let fits = |(&wanted, given): (&Node, &Option<Type>)| {
        wanted == flag!("any") || given.is_none_or(|of| of.node() == wanted)
    };
    let applies = |tails: &[Node]| tails.len() == types.len() && tails.iter().zip(types).all(fits);
    let definitions = kernel.levels[level].definitions.of(class, name).iter();
    let fitting = definitions.filter(|known| known.tails.as_deref().is_none_or(applies));
    fitting.map(|known| known.body).filter(|&body| body != builtin!("error")).collect()
}

/// Says what can be done about a link that nothing defines for tails of these types.
pub fn undefined_link(
    diagnostic: &mut Diagnostic,
    kernel: &Kernel,
    level: usize,
    (class, name): (Class, Node),
    types: &[Option<Type>],
) {
    let definitions = &kernel.levels[level].definitions;
    let word = naming::link_name(kernel, name);
    let fits = |class, name| !candidates(kernel, level, (class, name), types).is_empty();
    // A name with a prime, such as `add'`, is for packages.
    let others = names_of(kernel, level, Type::LINK)
        .filter(|&(spelling, other)| fits(class, other) && spelling != format!("{word}'"));
    let is_unknown = [Class::Read, Class::Write, Class::Test]
        .into_iter()
        .all(|class| definitions.of(class, name).is_empty());
    let domains = definitions.of(class, name).iter().filter_map(|known| domain(kernel, known));
    let domains = listed(domains.collect::<IndexSet<_>>());
    if !domains.is_empty() {
        diagnostic.note(format!("`{word}` is defined for {domains}"));
    }
    let place = diagnostic.place().map(|place| (place.text(), is_short(place)));
    let (text, is_short) = place.unwrap_or_default();
    let help = match class {
        _ if text.contains(&format!(" / {word}")) => Some(habits::DIVIDE.to_owned()),
        _ if name == link!("add") && types.contains(&Some(Type::CHARCONN)) => {
            Some("texts are joined by `text.join(a, b)`, and `print` takes any number".to_owned())
        }
        _ if name == link!("subtract") && types.contains(&Some(Type::CHARCONN)) => {
            Some("texts are ordered by `text.compare(a, b) < 0`".to_owned())
        }
        _ if is_unknown && let Some(help) = definer(&word) => Some(help),
        Class::Write | Class::Read if fits(Class::Test, name) => {
            Some(format!("it is a test function, and is called as a test: `{word}(...)?`"))
        }
        Class::Read if fits(Class::Write, name) && is_short => {
            Some(format!("it has no result: for one, its header must be `{word}(...) -> result`"))
        }
        Class::Read if fits(Class::Write, name) => {
            Some(format!("it is defined for writing: did you mean `{word}!`?"))
        }
        Class::Write if fits(Class::Read, name) && is_short && !text.contains(":=") => {
            Some(format!("it has a result, which must be taken: `_ = {word}(...)`"))
        }
        Class::Write if fits(Class::Read, name) => Some("it can only be read".to_owned()),
        _ if is_short && name.type_of() != Type::LINK => Some(match class {
            Class::Write => NEW_KEY.to_owned(),
            _ => "to ask whether a key is there, write `table has :key`".to_owned(),
        }),
        _ if is_short && types == [Some(Type::INTEGER)] && text.contains(&format!("/{word}")) => {
            near::suggestion(&word, others.map(|(other, _)| other))
                .or(Some(habits::DIVIDE.to_owned()))
        }
        _ => near::suggestion(&word, others.map(|(other, _)| other)),
    };
    let help = help
        .or_else(|| types.iter().find_map(|&of| type_name(kernel, level, of?)))
        .or_else(|| package(&word).filter(|_| is_unknown))
        .or_else(|| deflinks(kernel, name, types, is_short));
    diagnostic.offer(help);
}

const NEW_KEY: &str = "only `-data-` adds keys to a named table; for keys that come while the program \
                       runs, write `-use- table` and `table.at(t, key) := x`";

/// Whether a place is in a block of the short notation, by the last keyword before it.
fn is_short(place: &Place) -> bool {
    let lines = place.content[..place.span.start].lines().rev().map(str::trim_start);
    let keyword =
        |line: &str| line.strip_prefix('-')?.split_once('-').map(|it| it.0.to_lowercase());
    let mut keywords =
        lines.filter_map(keyword).filter(|word| word.chars().all(char::is_alphabetic));
    keywords.next().is_some_and(|word| ["do", "def", "data"].contains(&&*word))
}

fn deflinks(kernel: &Kernel, name: Node, types: &[Option<Type>], is_short: bool) -> Option<String> {
    let &[Some(of)] = types else { return None };
    let (owner, word) = (naming::type_name(kernel, of), naming::link_name(kernel, name));
    let statement = match is_short {
        true => format!("-type- {owner}({word})"),
        false => format!("-deflinks- {owner} ({word})"),
    };
    (!of.is_terminal() && name.type_of() == Type::LINK)
        .then(|| format!("to make it a true link, write `{statement}` first"))
}

/// The tails for which a definition holds, unless only packages and system programs use it.
fn domain(kernel: &Kernel, definition: &Definition) -> Option<String> {
    let tails = definition.tails.as_deref()?;
    let is_system = [Type::LEVEL, Type::COMPLAINT].iter().any(|of| tails.contains(&of.node()));
    if definition.body == builtin!("error") || is_system {
        return None;
    }
    let name = |&tail: &Node| match tail == flag!("any") {
        true => "any".to_owned(),
        false => naming::subname(kernel, tail),
    };
    Some(match tails {
        [only] => quoted(name(only)),
        _ => format!("`({})`", tails.iter().map(name).collect::<Vec<_>>().join(", ")),
    })
}
