//! What the links of rules mean: names that nothing defines, and built-ins that are misused.

use rustc_hash::{FxHashMap, FxHashSet};

use super::nodes;
use super::survey::Survey;
use crate::kernel::definitions::Class::{self, Read, Test, Write};
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{builtin, flag, link};
use crate::tools::diagnostics::words::quoted;
use crate::tools::diagnostics::{self, Diagnostic, advice};
use crate::tools::inspect::naming;
use crate::tools::inspect::rules::{self, LinkView};

/// For each class of definitions, the link that makes one and the built-in behind that link.
const DEFINERS: [(Class, Node, Node); 3] = [
    (Read, link!("read_function"), builtin!("read_function")),
    (Write, link!("write_function"), builtin!("write_function")),
    (Test, link!("test_function"), builtin!("test_function")),
];

/// Chapter 6's built-ins, each with its number of heads and the code for any other.
#[rustfmt::skip]
const HEADS: &[(Class, &str, usize, &str)] = &[
    (Read, "link", 1, "int10"), (Read, "type", 1, "int11"), (Read, "read_function", 1, "int12"),
    (Read, "write_function", 1, "int13"), (Read, "name", 1, "int14"), (Read, "link'", 1, "int15"),
    (Read, "char", 1, "int16"), (Read, "locate", 1, "int17"), (Read, "load", 1, "int18"),
    (Read, "add", 1, "int19"), (Read, "subtract", 1, "int20"), (Read, "multiply", 1, "int21"),
    (Read, "divide", 2, "int22"), (Read, "sign", 1, "int23"), (Write, "link", 1, "int26"),
    (Write, "read_function", 1, "int27"), (Write, "write_function", 1, "int28"),
    (Write, "link'", 1, "int29"), (Write, "char", 1, "int30"),
];

/// The definitions that the program may make while it runs.
struct RuntimeDefinitions {
    names: FxHashSet<(Class, Node)>,
    /// The classes in which it may define any name that it holds.
    open: FxHashSet<Class>,
    /// Whether it may make a link name from letters, or load a definition.
    unbounded: bool,
}

impl RuntimeDefinitions {
    fn by(survey: &Survey) -> RuntimeDefinitions {
        let (mut names, mut open) = (FxHashSet::default(), FxHashSet::default());
        for (class, definer, primitive) in DEFINERS {
            let defining = survey.links().filter(|link| {
                link.mode == flag!("modify") && survey.fixed(link.name) == Some(definer)
            });
            for name in defining.filter_map(|link| link.tails.last()) {
                match survey.fixed(*name) {
                    Some(name) => names.insert((class, name)),
                    None => open.insert(class),
                };
            }
            if survey.referenced.contains(&definer) || survey.referenced.contains(&primitive) {
                open.insert(class);
            }
        }
        let mut own = survey.own_rules().flat_map(|(_, links)| links);
        let loads = own.any(|link| survey.fixed(link.name) == Some(link!("load")));
        let unbounded =
            loads || (!open.is_empty() && survey.referenced.contains(&Type::LINK.node()));
        RuntimeDefinitions { names, open, unbounded }
    }

    fn includes(&self, survey: &Survey, class: Class, name: Node) -> bool {
        self.names.contains(&(class, name))
            || (self.open.contains(&class) && survey.referenced.contains(&name))
    }
}

/// A link whose name is fixed, with what is known of the types of its tails.
struct Call<'l> {
    link: &'l LinkView,
    name: Node,
    /// Where its definition is looked for. The last class is the one that errors speak of.
    classes: &'static [Class],
    types: Vec<Option<Type>>,
}

pub fn undefined<'k>(survey: &Survey<'k>) -> Vec<Diagnostic<'k>> {
    let runtime = RuntimeDefinitions::by(survey);
    let calls = survey.own_rules().flat_map(|(rule, links)| {
        let typed = typed_nodes(survey, links);
        links.iter().filter_map(move |link| Some((rule, call(survey, link, &typed)?)))
    });
    let report = |(rule, call): (Node, Call)| {
        let is_defined_later = call.classes.iter().any(|&c| runtime.includes(survey, c, call.name));
        if is_defined_later || survey.damage.mentions(&survey.word(call.name)) {
            return None;
        }
        let certain = survey.reached.contains(&rule) && !runtime.unbounded;
        examine(survey, &runtime, (rule, &call), certain && survey.damage.is_none())
    };
    calls.filter_map(report).collect()
}

/// The type that each typed node has whenever its rule succeeds.
fn typed_nodes(survey: &Survey, links: &[LinkView]) -> FxHashMap<Node, Type> {
    let required = links.iter().filter(|link| [flag!("frame"), flag!("test")].contains(&link.mode));
    let typed = required.filter_map(|link| {
        let of = rules::type_required(survey.kernel, link)?;
        // A type that can have no nodes is reported for itself.
        Some((*link.tails.first()?, of)).filter(|_| !nodes::is_empty(survey, of))
    });
    typed.collect()
}

fn call<'l>(
    survey: &Survey,
    link: &'l LinkView,
    typed: &FxHashMap<Node, Type>,
) -> Option<Call<'l>> {
    let classes: &[Class] = match link.mode {
        mode if mode == flag!("frame") => &[Read],
        mode if mode == flag!("modify") => &[Write],
        mode if mode == flag!("test") || mode == flag!("negated") => &[Test, Read],
        _ => return None,
    };
    let type_of = |tail: &Node| survey.fixed(*tail).map(Node::type_of).or(typed.get(tail).copied());
    let types = link.tails.iter().map(type_of).collect();
    Some(Call { link, name: survey.fixed(link.name)?, classes, types })
}

fn examine<'k>(
    survey: &Survey<'k>,
    runtime: &RuntimeDefinitions,
    (rule, call): (Node, &Call),
    certain: bool,
) -> Option<Diagnostic<'k>> {
    let (kernel, class) = (survey.kernel, *call.classes.last()?);
    let candidates =
        |&class: &Class| advice::candidates(kernel, survey.level, (class, call.name), &call.types);
    let bodies: Vec<Node> = call.classes.iter().flat_map(candidates).collect();
    if let Some(&body) = bodies.first() {
        let is_only = body.type_of() == Type::BUILTIN && bodies.iter().all(|&other| other == body);
        let word = is_only.then(|| survey.word(body))?;
        let &(.., heads, code) = HEADS.iter().find(|row| (row.0, row.1) == (class, &word))?;
        let shape = diagnostics::shape(call.link.tails.len(), call.link.heads.len());
        if heads == call.link.heads.len() {
            return None;
        }
        let mut diagnostic = survey.problem(code, certain, &[("shape", &shape)]);
        survey.mark_in_rule(&mut diagnostic, call.link.linkrep, rule);
        let note = survey.note(call.link.linkrep).filter(|_| call.link.heads.len() > 1);
        let of_return = note.and_then(|note| {
            diagnostics::heads::short_return(kernel, code, note.span.start, survey.place_of(note)?)
        });
        let severity = diagnostic.severity;
        return Some(Diagnostic { severity, ..of_return.unwrap_or(diagnostic) });
    }
    let word = naming::link_name(kernel, call.name);
    let blanks = [("1:link", &*word), ("tails", &describe_tails(survey, call))];
    let key = if class == Write { "int25" } else { "int9" };
    let mut diagnostic = survey.problem(key, certain, &blanks);
    survey.mark_in_rule(&mut diagnostic, call.link.linkrep, rule);
    if survey.may_suggest() {
        advise(survey, runtime, (class, call.name), &call.types, &mut diagnostic);
    }
    Some(diagnostic)
}

/// Suggests a name that the program will define while it runs, or else one that is defined already.
fn advise(
    survey: &Survey,
    runtime: &RuntimeDefinitions,
    (class, name): (Class, Node),
    types: &[Option<Type>],
    diagnostic: &mut Diagnostic,
) {
    let kernel = survey.kernel;
    let later = runtime.names.iter().filter(|known| known.0 == class);
    let mut later: Vec<String> = later.map(|&(_, name)| naming::link_name(kernel, name)).collect();
    later.sort();
    match diagnostics::near::suggestion(&naming::link_name(kernel, name), later) {
        Some(help) => diagnostic.help(help),
        None => advice::undefined_link(diagnostic, kernel, survey.level, (class, name), types),
    }
}

fn describe_tails(survey: &Survey, call: &Call) -> String {
    let describe = |(&tail, of): (&Node, &Option<Type>)| match (survey.fixed(tail), of) {
        (Some(node), _) => naming::full_name(survey.kernel, node),
        (None, Some(of)) => format!("any {}", naming::type_name(survey.kernel, *of)),
        (None, None) => "any node".to_owned(),
    };
    let tails: Vec<String> = call.link.tails.iter().zip(&call.types).map(describe).collect();
    match (&tails[..], &call.link.tails[..], &call.types[..]) {
        ([], ..) => "no tails".to_owned(),
        ([only], [tail], _) if survey.fixed(*tail).is_some() => quoted(only),
        (_, _, [Some(of)]) => format!("a node of type `{}`", naming::type_name(survey.kernel, *of)),
        ([only], ..) => only.clone(),
        _ => format!("({})", tails.join(", ")),
    }
}
