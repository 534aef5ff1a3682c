//! From a machine to the format's types. Machines that will behave alike give the same image: what
//! the kernel keeps in an order that means nothing is sorted here.

use super::{format, graph};
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::level::{Level, Limits};
use crate::kernel::names::Names;
use crate::kernel::node::{Node, POOLS_PER_TYPE};
use crate::machine::Machine;
use crate::machine::devices::Peripherals;
use crate::machine::devices::files::{Device, Failure, Files};
use crate::machine::devices::process::Process;
use crate::machine::devices::tape::{Cursor, Note, Role, Source, Tape, Text};
use crate::machine::devices::terminal::Terminal;

pub fn body(machine: &Machine, more_input: &str) -> format::Body {
    // The tower is read from the graph again. The others belong to whoever resumes the run.
    let Machine {
        kernel,
        stepper,
        counts,
        packages_ended: _,
        tower: _,
        specializer: _,
        disk: _,
        finder: _,
    } = machine;
    let Kernel { graph, names, levels, devices: _, memory_limit: _ } = kernel;
    let Peripherals { tape, notes, terminal, files, process, wanted: _ } = kernel.peripherals();
    let Process { arguments, is_interactive: _ } = process;
    let image = format::Image {
        rule: stepper.rule.0,
        counts: counts.iter().copied().chain([stepper.count]).collect(),
        levels: levels.iter().map(level).collect(),
        graph: graph::image(graph),
        names: sorted_names(names),
        tape: tape_image(tape),
        notes: note_differences(notes),
        terminal: terminal_image(terminal, more_input),
        files: files_image(files),
    };
    format::Body { image, arguments: arguments.clone() }
}

pub fn words(nodes: impl IntoIterator<Item = Node>) -> Vec<format::Word> {
    nodes.into_iter().map(|node| node.0).collect()
}

fn level(Level { definitions, limits }: &Level) -> format::Level {
    let definitions = definitions.iter().map(|(class, name, Definition { tails, body })| {
        let class = match class {
            Class::Read => format::Class::Read,
            Class::Write => format::Class::Write,
            Class::Test => format::Class::Test,
        };
        let tails = tails.as_ref().map(|tails| words(tails.iter().copied()));
        format::Definition { class, name: name.0, tails, body: body.0 }
    });
    let mut definitions: Vec<_> = definitions.collect();
    definitions.sort_by_key(|definition| (definition.class, definition.name));
    let Limits { integers, tails, name_length, names, definitions: room, nodes, links } = limits;
    format::Level {
        definitions,
        integers: (*integers.start(), *integers.end()),
        longest_tails: *tails as u64,
        longest_name: *name_length as u64,
        names_left: *names,
        definitions_left: *room,
        nodes_left: nodes.iter().map(|(of, &left)| (of.0, left)).collect(),
        links_left: links.iter().map(|(of, &left)| (of.0, left)).collect(),
    }
}

fn sorted_names(names: &Names) -> Vec<format::Name> {
    let names = names.iter().map(|(scope, subname, node)| format::Name {
        node: node.0,
        scope: (scope.0 as usize % POOLS_PER_TYPE) as u8,
        subname: subname.to_owned(),
    });
    let mut names: Vec<_> = names.collect();
    names.sort_by_key(|name| name.node);
    names
}

fn tape_image(Tape { sources, unread, answer }: &Tape) -> format::Tape {
    let sources = sources.iter().map(|Source { text: Text { content, files }, role, base: _ }| {
        format::Source {
            role: match role {
                Role::System => format::Role::System,
                Role::Package => format::Role::Package,
                Role::Program => format::Role::Program,
            },
            content: content.to_string(),
            files: files.iter().map(|(offset, name)| (*offset as u64, name.clone())).collect(),
        }
    });
    let unread = unread.iter().map(|&Cursor { source, offset }| (source as u64, offset as u64));
    format::Tape {
        sources: sources.collect(),
        unread: unread.collect(),
        answer: answer.map(|answer| answer.map_err(|code| code.0)),
    }
}

fn note_differences(notes: &[Note]) -> Vec<format::Note> {
    let mut last = format::Note::default();
    let differences = notes.iter().map(|Note { kind, node, span, word }| {
        let (from, to) = (span.start as i64, span.end as i64);
        let note = format::Note { kind: kind.0, node: node.0, from, to, word: word.0 };
        note.with(std::mem::replace(&mut last, note), i64::wrapping_sub)
    });
    differences.collect()
}

fn terminal_image(terminal: &Terminal, more_input: &str) -> format::Terminal {
    // The machine hands standard error to its host before it returns, whatever has happened.
    let Terminal { input, cursor, ended, output, errors: _ } = terminal;
    let more = more_input.chars().filter(|_| !ended);
    let unread = input[*cursor..].iter().copied().chain(more).collect();
    format::Terminal { unread, ended: *ended, unwritten: output.clone() }
}

fn files_image(Files { name, devices, closed, reply, failure }: &Files) -> format::Files {
    let reason = |failure: Failure| match failure {
        Failure::NotGranted => None,
        Failure::System(reason) => Some(reason),
    };
    let open = devices.iter().map(|(&word, device)| match device {
        Device::Input { text, offset } => {
            (word, format::Device::Input { unread: text[*offset..].to_owned() })
        }
        Device::Output { name, text } => {
            (word, format::Device::Output { name: name.clone(), text: text.clone() })
        }
    });
    format::Files {
        name: name.clone(),
        open: open.collect(),
        closed: closed.iter().copied().collect(),
        reply: reply.clone().map(|reply| reply.map_err(reason)),
        failure: failure.clone().map(|(name, failure)| (name, reason(failure))),
    }
}
