//! From the format's types to a machine. An image may have been made by anyone, checksum and all,
//! so nothing in it reaches the kernel before it has been checked.

use std::collections::BTreeMap;

use super::graph::{self, node, type_numbered};
use super::{Checked, damaged, format, require};
use crate::bootstrap::{LONGEST_LIST, MOST_LEVELS, SHARED_NODES};
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition, Definitions};
use crate::kernel::graph::Graph;
use crate::kernel::level::{Level, Limits};
use crate::kernel::names::Names;
use crate::kernel::node::{LARGEST_INTEGER, SHARED, Type};
use crate::machine::Machine;
use crate::machine::devices::Peripherals;
use crate::machine::devices::files::{Device, Failure, Files};
use crate::machine::devices::process::Process;
use crate::machine::devices::tape::{Cursor, Note, Role, Tape, Text};
use crate::machine::devices::terminal::Terminal;
use crate::vocabulary::{SYSTEM_TYPES, TYPES};

/// The scope of the names that no level knows.
const NO_LEVEL: usize = SHARED + 1;

/// No count is so large that a run could make it overflow.
const LARGEST_COUNT: u64 = u64::MAX / 4 * 3;

pub fn machine(format::Body { image, arguments }: format::Body) -> Checked<Machine> {
    let format::Image { rule, counts, levels, graph, names, tape, notes, terminal, files } = image;
    require((2..=MOST_LEVELS + 1).contains(&levels.len()), "its number of levels is impossible")?;
    require(counts.len() == levels.len(), "it does not have a count for each level")?;
    require(counts.iter().all(|&count| count <= LARGEST_COUNT), "a count is too large")?;
    require(!arguments.iter().any(|it| it.contains('\0')), "an argument has a NUL in it")?;
    let mut graph = graph::rebuild(&graph, levels.len())?;
    let format::Terminal { unread, ended, unwritten } = terminal;
    let rule = node(&graph, rule)?;
    let peripherals = Peripherals {
        tape: restored_tape(&graph, tape)?,
        notes: summed_notes(&graph, notes)?,
        terminal: Terminal {
            input: unread.chars().collect(),
            cursor: 0,
            ended,
            output: unwritten,
            errors: Vec::new(),
        },
        files: open_files(&graph, files)?,
        process: Process { arguments, is_interactive: false },
        wanted: None,
    };
    let mut kernel = Kernel {
        names: entered_names(&mut graph, names)?,
        levels: levels.into_iter().map(|image| level(&graph, image)).collect::<Checked<_>>()?,
        devices: Box::new(peripherals),
        graph,
        memory_limit: None,
    };
    complete_vocabulary(&mut kernel);
    kernel.graph.work = 0;
    let mut machine = Machine::on(kernel);
    machine.counts = counts;
    machine.stepper.count = machine.counts.pop().unwrap_or(0);
    machine.stepper.rule = rule;
    Ok(machine)
}

/// Adds the built-in nodes that are newer than the snapshot, since the kernel may mention them. No
/// level gets to know their names, which its program may be using for nodes of its own.
fn complete_vocabulary(Kernel { graph, names, .. }: &mut Kernel) {
    for &(of, subnames) in SHARED_NODES {
        for subname in &subnames[graph.pool(of.pool(SHARED)).len as usize..] {
            if let Some(node) = graph.add_node(of.pool(SHARED)) {
                names.enter(of.pool(NO_LEVEL), subname, node);
            }
        }
    }
    for (number, subname) in (0..).zip(TYPES.iter().chain(SYSTEM_TYPES)) {
        if names.subname(Type(number).node()).is_none() {
            names.enter(Type::TYPE.pool(NO_LEVEL), subname, Type(number).node());
        }
    }
}

fn entered_names(graph: &mut Graph, images: Vec<format::Name>) -> Checked<Names> {
    require(images.is_sorted_by(|one, next| one.node < next.node), "a node has two names")?;
    let mut names = Names::default();
    for format::Name { node: word, scope, subname } in images {
        let (named, scope) = (node(graph, word)?, usize::from(scope));
        let is_nameable =
            names.subname(named).is_none() && !subname.is_empty() && !graph.is_lost(named);
        require(is_nameable && scope <= NO_LEVEL, "it has a name that no program could give")?;
        names.enter(named.type_of().pool(scope), &subname, named);
        graph.mark_special(named);
    }
    Ok(names)
}

fn level(graph: &Graph, image: format::Level) -> Checked<Level> {
    let limits = limits(graph, &image)?;
    let mut definitions = Definitions::default();
    for format::Definition { class, name, tails, body } in image.definitions {
        let class = match class {
            format::Class::Read => Class::Read,
            format::Class::Write => Class::Write,
            format::Class::Test => Class::Test,
        };
        let nodes = |words: Vec<_>| words.into_iter().map(|word| node(graph, word)).collect();
        let (tails, body) = (tails.map(nodes).transpose()?, node(graph, body)?);
        let runnable = matches!(body.type_of(), Type::RULE | Type::BUILTIN);
        require(runnable, "a definition is neither a rule nor a built-in")?;
        definitions.define(class, node(graph, name)?, Definition { tails, body });
    }
    Ok(Level { definitions, limits })
}

fn limits(graph: &Graph, image: &format::Level) -> Checked<Limits> {
    const IMPOSSIBLE: &str = "it has limits that no hints could set";
    let (least, most) = image.integers;
    require(-LARGEST_INTEGER <= least && least <= most && most <= LARGEST_INTEGER, IMPOSSIBLE)?;
    require(image.longest_tails.max(image.longest_name) <= LONGEST_LIST as u64, IMPOSSIBLE)?;
    require(image.names_left.max(image.definitions_left) <= Some(LARGEST_COUNT), IMPOSSIBLE)?;
    let by_type = |counts: &[(format::TypeNumber, u64)]| -> Checked<BTreeMap<Type, u64>> {
        require(counts.iter().all(|&(_, left)| left <= LARGEST_COUNT), IMPOSSIBLE)?;
        counts.iter().map(|&(of, left)| Ok((type_numbered(graph, of)?, left))).collect()
    };
    Ok(Limits {
        integers: least..=most,
        tails: image.longest_tails as usize,
        name_length: image.longest_name as usize,
        names: image.names_left,
        definitions: image.definitions_left,
        nodes: by_type(&image.nodes_left)?,
        links: by_type(&image.links_left)?,
    })
}

/// A place between two characters of a text.
fn offset_in(content: &str, offset: u64) -> Checked<usize> {
    let offset = usize::try_from(offset).ok().filter(|&offset| content.is_char_boundary(offset));
    offset.ok_or_else(|| damaged("it mentions a place that is not in its text"))
}

fn restored_tape(graph: &Graph, image: format::Tape) -> Checked<Tape> {
    let mut tape = Tape::default();
    for format::Source { role, content, files } in image.sources {
        require(files.is_sorted_by_key(|file| file.0), "the files of a text are out of order")?;
        let files =
            files.into_iter().map(|(offset, name)| Ok((offset_in(&content, offset)?, name)));
        let files = files.collect::<Checked<_>>()?;
        let role = match role {
            format::Role::System => Role::System,
            format::Role::Package => Role::Package,
            format::Role::Program => Role::Program,
        };
        tape.add(Text { content: content.into(), files }, role);
    }
    for (source, offset) in image.unread {
        let source = usize::try_from(source).unwrap_or(usize::MAX);
        let known = tape.sources.get(source).ok_or_else(|| damaged("a text is missing"))?;
        tape.unread.push(Cursor { source, offset: offset_in(&known.text.content, offset)? });
    }
    tape.answer = match image.answer {
        Some(Err(code)) => Some(Err(node(graph, code)?)),
        Some(Ok(put)) => Some(Ok(put)),
        None => None,
    };
    Ok(tape)
}

fn summed_notes(graph: &Graph, differences: Vec<format::Note>) -> Checked<Vec<Note>> {
    let mut sum = format::Note::default();
    let notes = differences.into_iter().map(|difference| {
        sum = sum.with(difference, i64::wrapping_add);
        let format::Note { kind, node: noted, from, to, word } = sum;
        let are_places = [from, to].iter().all(|place| (0..=LARGEST_INTEGER).contains(place));
        require(are_places, "it mentions a place that is not in its text")?;
        let (kind, word, span) =
            (node(graph, kind)?, node(graph, word)?, from as usize..to as usize);
        Ok(Note { kind, node: node(graph, noted)?, span, word })
    });
    notes.collect()
}

fn open_files(graph: &Graph, image: format::Files) -> Checked<Files> {
    let format::Files { name, open, closed, reply, failure } = image;
    for &word in open.iter().map(|(word, _)| word).chain(&closed) {
        require(node(graph, word)?.pool() == Type::CHAR.pool(0), "a file device is no `char`")?;
    }
    let devices = open.into_iter().map(|(word, device)| match device {
        format::Device::Input { unread } => (word, Device::Input { text: unread, offset: 0 }),
        format::Device::Output { name, text } => (word, Device::Output { name, text }),
    });
    let cause = |reason: format::Failure| reason.map_or(Failure::NotGranted, Failure::System);
    Ok(Files {
        name,
        devices: devices.collect(),
        closed: closed.into_iter().collect(),
        reply: reply.map(|reply| reply.map_err(cause)),
        failure: failure.map(|(name, reason)| (name, cause(reason))),
    })
}
