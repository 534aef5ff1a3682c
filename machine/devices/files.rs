//! The file devices of `char`, as buffers. Opens no files, and knows nothing of paths or grants.
//!
//! A file is read whole when it is opened and written whole when it is saved, so the outside world
//! is touched only by a [`Request`], and a run that ends early leaves every file as it was.

use indexmap::{IndexMap, IndexSet};

use super::terminal::END_OF_TRANSMISSION;
use super::{Answer, Unanswered, Want, character};
use crate::kernel::graph::Graph;
use crate::kernel::node::{Node, Type};
use crate::kernel::signal::Fault;
use crate::kernel::vocabulary::flag;

const NAME: Node = flag!("file_name");
const OPEN: Node = flag!("file_open");
const CREATE: Node = flag!("file_create");
const ERASE: Node = flag!("file_erase");
const CLOSE: Node = flag!("file_close");

/// What an operation gives when it has nothing else to give.
pub const ACKNOWLEDGE: Node = Node::character('\x06');

#[derive(Clone, Debug, PartialEq)]
pub enum Action {
    Read,
    /// Replace the whole file by this text, or else leave it as it is.
    Save(String),
    Erase,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Request {
    pub name: String,
    pub action: Action,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Failure {
    NotGranted,
    /// The system's reason, in its own words.
    System(String),
}

/// The text of the file for [`Action::Read`], and otherwise none.
pub type Reply = Result<String, Failure>;

#[derive(Clone, Debug, PartialEq)]
pub enum Device {
    Input { text: String, offset: usize },
    Output { name: String, text: String },
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Files {
    /// The characters written to `flag file_name` since a name was last used.
    pub name: String,
    /// The open devices, by the word of the `char` node that stands for each.
    pub devices: IndexMap<i64, Device>,
    /// The devices that have been closed, which must not be taken for the terminal.
    pub closed: IndexSet<i64>,
    /// The host's reply, until the rule that asked runs again and takes it.
    pub reply: Option<Reply>,
    /// The file to which the latest of these faults applies, and what went wrong.
    pub failure: Option<(String, Failure)>,
}

impl Files {
    /// Whether `char` with this tail is a matter for the file devices.
    pub fn claims(&self, tail: Node) -> bool {
        match tail {
            NAME | OPEN | CREATE | ERASE | CLOSE => true,
            _ => tail.pool() == Type::CHAR.pool(0) && self.is_or_was_open(tail),
        }
    }

    fn is_or_was_open(&self, tail: Node) -> bool {
        self.devices.contains_key(&tail.0) || self.closed.contains(&tail.0)
    }

    pub fn write(&mut self, tail: Node, head: Node) -> Result<(), Fault> {
        if tail == CLOSE {
            return self.close(head).map(drop).ok_or_else(|| misused(head));
        }
        let character = character(head)?;
        match self.devices.get_mut(&tail.0) {
            Some(Device::Output { text, .. }) => text.push(character),
            None if tail == NAME => self.name.push(character),
            _ => return Err(misused(tail)),
        }
        Ok(())
    }

    fn close(&mut self, device: Node) -> Option<Device> {
        let closed = self.devices.swap_remove(&device.0)?;
        self.closed.insert(device.0);
        Some(closed)
    }

    /// `char`, read with a tail that the file devices claim.
    pub fn read(&mut self, tail: Node, graph: &mut Graph) -> Answer {
        let device = match tail {
            OPEN => Device::Input { text: self.ask_by_name(Action::Read)?, offset: 0 },
            CREATE => Device::Output { name: std::mem::take(&mut self.name), text: String::new() },
            ERASE => return self.ask_by_name(Action::Erase).map(|_| ACKNOWLEDGE),
            _ => return self.read_device(tail),
        };
        self.open(device, graph)
    }

    /// Makes the `char` node that stands for a device.
    pub fn open(&mut self, device: Device, graph: &mut Graph) -> Answer {
        let node = graph.add_node(Type::CHAR.pool(0));
        let node = node.ok_or_else(|| Fault::new(flag!("loc7"), &[Type::CHAR.node()]))?;
        self.devices.insert(node.0, device);
        Ok(node)
    }

    /// The next character of an input device, or the saving of an output device.
    fn read_device(&mut self, device: Node) -> Answer {
        match self.devices.get_mut(&device.0) {
            Some(Device::Input { text, offset }) => {
                let next = text.get(*offset..).and_then(|rest| rest.chars().next());
                *offset += next.map_or(0, char::len_utf8);
                Ok(Node::character(next.unwrap_or(END_OF_TRANSMISSION)))
            }
            Some(Device::Output { name, text }) => {
                let request = Request { name: name.clone(), action: Action::Save(text.clone()) };
                self.ask(request)?;
                self.close(device);
                Ok(ACKNOWLEDGE)
            }
            None => Err(misused(device).into()),
        }
    }

    /// Asks about the file that has been named. The name is used up even by a failure.
    fn ask_by_name(&mut self, action: Action) -> Answer<String> {
        let answered = self.reply.is_some();
        let name = if answered { std::mem::take(&mut self.name) } else { self.name.clone() };
        self.ask(Request { name, action })
    }

    fn ask(&mut self, request: Request) -> Answer<String> {
        let Some(reply) = self.reply.take() else {
            return Err(Unanswered::Want(Want::File(request)));
        };
        reply.map_err(|failure| {
            let code = match (&failure, request.action) {
                (Failure::NotGranted, _) => flag!("file1"),
                (_, Action::Read) => flag!("file2"),
                (_, Action::Save(_)) => flag!("file3"),
                (_, Action::Erase) => flag!("file4"),
            };
            self.failure = Some((request.name, failure));
            Fault::new(code, &[]).into()
        })
    }

    pub fn bytes(&self) -> usize {
        let held = |device: &Device| match device {
            Device::Input { text, .. } => text.len(),
            Device::Output { name, text } => name.len() + text.len(),
        };
        let devices = self.devices.values().map(|device| size_of::<Device>() + held(device));
        self.name.len() + devices.sum::<usize>() + size_of_val(&0i64) * self.closed.len()
    }
}

pub fn misused(device: Node) -> Fault {
    Fault::new(flag!("file5"), &[device])
}
