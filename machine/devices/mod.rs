//! The state of a run that lies outside the graph: the terminal, open files, the process's arguments,
//! the texts being loaded and the source map.
//!
//! These are only buffers, which the machine fills and drains. The kernel reaches them through
//! [`Devices`], and all else through [`Kernel::tape`] and its kin. This module depends on the kernel
//! alone, so `bootstrap` can use it too.

pub mod files;
pub mod process;
pub mod tape;
pub mod terminal;

use std::any::Any;

use crate::kernel::Kernel;
use crate::kernel::devices::{Devices, Stream};
use crate::kernel::graph::Graph;
use crate::kernel::node::{Node, Type};
use crate::kernel::primitives::Primitive;
use crate::kernel::signal::{Fault, Need, Signal};
use crate::kernel::vocabulary::{UNDEF, flag};
use files::{Files, Request};
use process::Process;
use tape::{Cursor, Note, Tape};
use terminal::Terminal;

/// The tail with which `char` reads the tape.
const TAPE: Node = Node::character('D');

#[derive(Clone, Default)]
pub struct Peripherals {
    pub tape: Tape,
    /// The source map, in the order in which the texts were loaded.
    pub notes: Vec<Note>,
    pub terminal: Terminal,
    pub files: Files,
    pub process: Process,
    /// Why the stepper has paused with [`Need::Device`], until the machine sees to it.
    pub wanted: Option<Want>,
}

/// What a device needs from the host before it can answer.
#[derive(Clone, Debug, PartialEq)]
pub enum Want {
    Input,
    File(Request),
    /// The package or file that this node's subname names, put in front on the tape.
    Text(Node),
    /// The end of the run, as a failure. Running on only asks for it again.
    Exit,
}

/// Why a device gives no answer. It has changed nothing.
#[derive(Debug)]
pub enum Unanswered {
    Fault(Fault),
    Want(Want),
}

impl From<Fault> for Unanswered {
    fn from(fault: Fault) -> Unanswered {
        Unanswered::Fault(fault)
    }
}

type Answer<T = Node> = Result<T, Unanswered>;

impl Peripherals {
    fn answer(&mut self, primitive: Primitive, arguments: &[Node], graph: &mut Graph) -> Answer {
        match (primitive, arguments) {
            (Primitive::ReadChar, &[TAPE]) => {
                Ok(Node::character(self.tape.read().ok_or_else(|| Fault::new(flag!("rc1"), &[]))?))
            }
            (Primitive::ReadChar, &[tail]) if self.files.claims(tail) => {
                self.files.read(tail, graph)
            }
            (Primitive::ReadChar, &[tail]) if process::claims(tail) => {
                self.read_process(tail, graph)
            }
            (Primitive::ReadChar, _) => self.terminal.read().map(Node::character),
            (Primitive::WriteChar, &[tail, head]) => {
                Ok(self.write(tail, head, graph).map(|()| UNDEF)?)
            }
            (Primitive::Position, _) => Ok(Node::integer(self.tape.position() as i64)),
            (Primitive::Use, &[name]) => match self.tape.answer.take() {
                None => Err(Unanswered::Want(Want::Text(name))),
                Some(Ok(is_new)) => Ok(Node::integer(is_new.into())),
                Some(Err(code)) => Err(Fault::new(code, arguments).into()),
            },
            (Primitive::Note, &[kind, node, from, to, word]) => {
                let position = |node: Node| node.as_integer().unwrap_or(0).max(0) as usize;
                self.notes.push(Note { kind, node, span: position(from)..position(to), word });
                Ok(UNDEF)
            }
            _ => Ok(UNDEF),
        }
    }

    fn write(&mut self, tail: Node, head: Node, graph: &Graph) -> Result<(), Fault> {
        if process::claims(tail) {
            return self.write_process(tail, head, graph);
        }
        if self.files.claims(tail) {
            return self.files.write(tail, head);
        }
        self.terminal.output.push(character(head)?);
        Ok(())
    }
}

/// The character that is being written.
fn character(head: Node) -> Result<char, Fault> {
    head.as_character().ok_or_else(|| Fault::new(flag!("wc1"), &[head]))
}

impl Devices for Peripherals {
    fn call(&mut self, what: Primitive, with: &[Node], graph: &mut Graph) -> Result<Node, Signal> {
        self.answer(what, with, graph).map_err(|unanswered| match unanswered {
            Unanswered::Fault(fault) => Signal::Fault(fault),
            Unanswered::Want(want) => {
                self.wanted = Some(want);
                Signal::Need(Need::Device)
            }
        })
    }

    fn is_terminal(&self, tail: Node) -> bool {
        tail.pool() != Type::CHAR.pool(0) && !self.files.claims(tail) && !process::claims(tail)
    }

    fn output(&mut self) -> &mut String {
        &mut self.terminal.output
    }

    fn stream(&self, tail: Node) -> Option<Stream> {
        self.is_terminal(tail).then_some(if tail == TAPE { Stream::Text } else { Stream::Terminal })
    }

    fn input(&self) -> &[char] {
        &self.terminal.input[self.terminal.cursor..]
    }

    fn text(&self) -> (&[u8], usize) {
        let rest = |at: &Cursor| &self.tape.sources[at.source].text.content.as_bytes()[at.offset..];
        (self.tape.unread.last().map_or(&[], rest), self.tape.position())
    }

    fn skip(&mut self, stream: Stream, count: usize) {
        match (stream, self.tape.unread.last_mut()) {
            (Stream::Terminal, _) => self.terminal.cursor += count,
            (Stream::Text, at) => at.into_iter().for_each(|at| at.offset += count),
        }
    }

    fn input_cursor(&mut self) -> &mut usize {
        &mut self.terminal.cursor
    }

    fn is_loading_package(&self) -> bool {
        self.tape.in_package()
    }

    fn bytes(&self) -> usize {
        self.files.bytes() + size_of_val(self.notes.as_slice())
    }

    fn boxed_clone(&self) -> Box<dyn Devices> {
        Box::new(self.clone())
    }
}

const ALWAYS_OURS: &str = "`bootstrap` and `snapshot` make every kernel, with `Peripherals`";

/// The devices as the layers above the kernel see them.
impl Kernel {
    #[inline]
    pub fn peripherals(&self) -> &Peripherals {
        (&*self.devices as &dyn Any).downcast_ref().expect(ALWAYS_OURS)
    }

    #[inline]
    pub fn peripherals_mut(&mut self) -> &mut Peripherals {
        (&mut *self.devices as &mut dyn Any).downcast_mut().expect(ALWAYS_OURS)
    }

    pub fn tape(&self) -> &Tape {
        &self.peripherals().tape
    }

    pub fn tape_mut(&mut self) -> &mut Tape {
        &mut self.peripherals_mut().tape
    }

    pub fn notes(&self) -> &[Note] {
        &self.peripherals().notes
    }

    pub fn terminal(&self) -> &Terminal {
        &self.peripherals().terminal
    }

    pub fn terminal_mut(&mut self) -> &mut Terminal {
        &mut self.peripherals_mut().terminal
    }
}
