//! The primitives: chapter 6's built-in functions but `load`, those that chapter 9 asks for, and a
//! few for system programs.
//!
//! A primitive that faults has changed nothing. None knows which rule called it, or why.

pub mod arithmetic;
mod constraining;
mod defining;
mod naming;

use super::Kernel;
use super::definitions::Class::{self, Read, Test, Write};
use super::level::Actor;
use super::node::Node;
use super::signal::{CULPRIT_LINKS, Fault, Need, Report, Signal};
use super::tape::Note;
use super::vocabulary::{UNDEF, builtin, flag, link};
use arithmetic::Operation;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Primitive {
    Type,
    ReadLink,
    WriteLink,
    Locate,
    Name,
    ReadChar,
    WriteChar,
    FindDefinition(Class),
    Define(Class),
    Arithmetic(Operation),
    Position,
    Use,
    Note,
    Error,
    Lose,
    Forget,
    AdmitTypes,
    FixLink,
}

/// How a plain rule calls a primitive.
#[derive(Debug)]
pub struct Signature {
    pub primitive: Primitive,
    pub class: Class,
    pub name: Node,
    /// What `name` is defined as where the rule is interpreted instead.
    pub builtin: Node,
    pub tails: usize,
    pub heads: usize,
}

/// The most arguments that a primitive has: its tails and, if it writes, its heads.
pub const MOST_ARGUMENTS: usize = 5;

macro_rules! signatures {
    ($($class:ident $name:literal $(as $builtin:literal)?, $tails:literal -> $heads:literal: $primitive:expr;)*) => {
        &[$(Signature {
            primitive: $primitive,
            class: $class,
            name: link!($name),
            builtin: builtin!([$($builtin,)? $name][0]),
            tails: $tails,
            heads: $heads,
        }),*]
    };
}

pub const SIGNATURES: &[Signature] = signatures! {
    Read "type", 1 -> 1: Primitive::Type;
    Read "link'", 2 -> 1: Primitive::ReadLink;
    Write "link'", 2 -> 1: Primitive::WriteLink;
    Read "locate", 2 -> 1: Primitive::Locate;
    Read "name", 2 -> 1: Primitive::Name;
    Read "char", 1 -> 1: Primitive::ReadChar;
    Write "char", 1 -> 1: Primitive::WriteChar;
    Read "read_function", 2 -> 1: Primitive::FindDefinition(Read);
    Read "write_function", 2 -> 1: Primitive::FindDefinition(Write);
    Write "read_function", 2 -> 1: Primitive::Define(Read);
    Write "write_function", 2 -> 1: Primitive::Define(Write);
    Read "add", 2 -> 1: Primitive::Arithmetic(Operation::Add);
    Read "subtract", 2 -> 1: Primitive::Arithmetic(Operation::Subtract);
    Read "multiply", 2 -> 1: Primitive::Arithmetic(Operation::Multiply);
    Read "divide", 2 -> 2: Primitive::Arithmetic(Operation::Divide);
    Read "sign", 1 -> 1: Primitive::Arithmetic(Operation::Sign);
    Read "position", 0 -> 1: Primitive::Position;
    Read "use", 1 -> 1: Primitive::Use;
    Write "note", 4 -> 1: Primitive::Note;
    Write "error" as "report", 1 -> 0: Primitive::Error;
    Read "test_function", 2 -> 1: Primitive::FindDefinition(Test);
    Write "test_function", 2 -> 1: Primitive::Define(Test);
    Write "lose", 1 -> 0: Primitive::Lose;
    Write "forget", 2 -> 1: Primitive::Forget;
    Write "admit_types", 2 -> 2: Primitive::AdmitTypes;
    Write "fix_link", 2 -> 0: Primitive::FixLink;
};

impl Primitive {
    /// Whether it takes, as an optional first tail, the level for which it is to act.
    pub fn takes_level(self) -> bool {
        use Primitive::*;
        matches!(
            self,
            Locate | FindDefinition(_) | Define(_) | Arithmetic(_) | Error | Lose | Forget
        )
    }
}

impl Signature {
    /// The primitive that a link of this name and with this many tails calls.
    pub fn find(class: Class, name: Node, tails: usize) -> Option<&'static Signature> {
        // Nearly every link is a true one, which a bit for each primitive's name tells at once.
        const NAMES: u128 = {
            let (mut names, mut place) = (0, 0);
            while place < SIGNATURES.len() {
                names |= 1 << SIGNATURES[place].name.index();
                place += 1;
            }
            names
        };
        if NAMES.checked_shr(name.index())? & 1 == 0 {
            return None;
        }
        SIGNATURES.iter().find(|signature| {
            let with_level = signature.primitive.takes_level() && tails == signature.tails + 1;
            (signature.name, signature.class) == (name, class)
                && (tails == signature.tails || with_level)
        })
    }
}

impl Kernel {
    /// Calls a primitive with as many arguments as its signature has. Results that it does not
    /// have are `undef undef`.
    pub fn apply(
        &mut self,
        primitive: Primitive,
        actor: Actor,
        arguments: &[Node],
    ) -> Result<[Node; 2], Signal> {
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(UNDEF);
        let (first, second, third) = (argument(0), argument(1), argument(2));
        self.tally(primitive);
        let result = match primitive {
            Primitive::Type => first.type_of().node(),
            Primitive::ReadLink => {
                self.graph.read(first, second).ok_or_else(|| Fault::new(flag!("rl1"), arguments))?
            }
            Primitive::WriteLink => {
                let link = self.graph.link(first, second);
                self.swing(link.ok_or_else(|| Fault::new(flag!("wl1"), arguments))?, third)?;
                UNDEF
            }
            Primitive::Locate => self.locate_listed(actor, first, second)?,
            Primitive::Name => self.spell(first, second)?,
            Primitive::ReadChar if self.files.claims(first) => self.read_file_device(first)?,
            Primitive::WriteChar if self.files.claims(first) => {
                self.files.write(first, second)?;
                UNDEF
            }
            Primitive::ReadChar => Node::character(self.read_character(first)?),
            Primitive::WriteChar => {
                let character = second.as_character();
                self.terminal.output.push(character.ok_or(Fault::new(flag!("wc1"), &[second]))?);
                UNDEF
            }
            Primitive::FindDefinition(class) => self.find_listed(actor, class, first, second)?,
            Primitive::Define(class) => {
                if third == builtin!("link") {
                    self.ensure_room_for_link(first, second)?;
                }
                self.define_listed(actor, class, first, second, third)?;
                UNDEF
            }
            Primitive::Arithmetic(operation) => {
                return Ok(operation.apply(first, second, &self.limits(actor).integers)?);
            }
            Primitive::Position => Node::integer(self.tape.position() as i64),
            Primitive::Use => match self.tape.answer.take() {
                None => return Err(Signal::Need(Need::Text(first))),
                Some(Ok(is_new)) => Node::integer(is_new.into()),
                Some(Err(code)) => return Err(Fault::new(code, arguments).into()),
            },
            Primitive::Note => {
                let position = |node: Node| node.as_integer().unwrap_or(0).max(0) as usize;
                let span = position(third)..position(argument(3));
                self.notes.push(Note { kind: first, node: second, span, word: argument(4) });
                UNDEF
            }
            Primitive::Lose => self.lose(actor, first).map(|()| UNDEF)?,
            Primitive::Forget => self.forget(actor, first, second, third).map(|()| UNDEF)?,
            Primitive::AdmitTypes => {
                self.admit_types([first, second], [third, argument(3)]).map(|()| UNDEF)?
            }
            Primitive::FixLink => self.fix_link(first, second).map(|()| UNDEF)?,
            Primitive::Error => {
                let code = self.follow(first, link!("code"));
                let fault = Fault::new(code, &CULPRIT_LINKS.map(|name| self.follow(first, name)));
                return Err(Signal::Report(Report { level: actor.level, fault }));
            }
        };
        Ok([result, UNDEF])
    }

    fn read_character(&mut self, device: Node) -> Result<char, Signal> {
        if device == Node::character('D') {
            Ok(self.tape.read().ok_or_else(|| Fault::new(flag!("rc1"), &[]))?)
        } else {
            self.terminal.read()
        }
    }
}
