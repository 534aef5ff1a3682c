//! The primitives: chapter 6's built-in functions but `load`, those that chapter 9 asks for, and a
//! few for system programs.
//!
//! A primitive that faults has changed nothing. None knows which rule called it, or why.

pub mod arithmetic;
mod constraining;
mod defining;
mod naming;

use super::definitions::Class::{self, Read, Test, Write};
use super::signal::{CULPRIT_LINKS, Fault, Report, Signal};
use super::{Actor, Kernel, Node, UNDEF, builtin, flag, link};
use Primitive::*;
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

/// What a primitive gives. Results that it does not have are `undef undef`.
pub type Results = Result<[Node; 2], Signal>;

/// The most arguments that a primitive has: its tails and, if it writes, its heads.
pub const MOST_ARGUMENTS: usize = 5;

/// A row is `CLASS "name", TAILS -> HEADS: PRIMITIVE`. The `builtin` has the same name unless `as`
/// gives another: the macro takes the first of a list that begins with that other, if there is one.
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
    Read "type", 1 -> 1: Type;
    Read "link'", 2 -> 1: ReadLink;
    Write "link'", 2 -> 1: WriteLink;
    Read "locate", 2 -> 1: Locate;
    Read "name", 2 -> 1: Name;
    Read "char", 1 -> 1: ReadChar;
    Write "char", 1 -> 1: WriteChar;
    Read "read_function", 2 -> 1: FindDefinition(Read);
    Read "write_function", 2 -> 1: FindDefinition(Write);
    Write "read_function", 2 -> 1: Define(Read);
    Write "write_function", 2 -> 1: Define(Write);
    Read "add", 2 -> 1: Arithmetic(Operation::Add);
    Read "subtract", 2 -> 1: Arithmetic(Operation::Subtract);
    Read "multiply", 2 -> 1: Arithmetic(Operation::Multiply);
    Read "divide", 2 -> 2: Arithmetic(Operation::Divide);
    Read "sign", 1 -> 1: Arithmetic(Operation::Sign);
    Read "position", 0 -> 1: Position;
    Read "use", 1 -> 1: Use;
    Write "note", 4 -> 1: Note;
    Write "error" as "report", 1 -> 0: Error;
    Read "test_function", 2 -> 1: FindDefinition(Test);
    Write "test_function", 2 -> 1: Define(Test);
    Write "lose", 1 -> 0: Lose;
    Write "forget", 2 -> 1: Forget;
    Write "admit_types", 2 -> 2: AdmitTypes;
    Write "fix_link", 2 -> 0: FixLink;
};

impl Primitive {
    /// Whether it takes, as an optional first tail, the level for which it is to act.
    pub fn takes_level(self) -> bool {
        matches!(
            self,
            Locate | FindDefinition(_) | Define(_) | Arithmetic(_) | Error | Lose | Forget
        )
    }
}

impl Signature {
    /// Whether any primitive has this name.
    #[inline(always)]
    pub fn has_name(name: Node) -> bool {
        // Nearly every link is a true one, which a bit for each primitive's name tells at once.
        const NAMES: u128 = {
            let (mut names, mut place) = (0, 0);
            while place < SIGNATURES.len() {
                names |= 1 << SIGNATURES[place].name.index();
                place += 1;
            }
            names
        };
        name.pool() == link!("type").pool() && NAMES.unbounded_shr(name.index()) & 1 == 1
    }

    /// The primitive that a link of this name and with this many tails calls.
    pub fn find(class: Class, name: Node, tails: usize) -> Option<&'static Signature> {
        Signature::has_name(name).then_some(SIGNATURES)?.iter().find(|signature| {
            let with_level = signature.primitive.takes_level() && tails == signature.tails + 1;
            (signature.name, signature.class) == (name, class)
                && (tails == signature.tails || with_level)
        })
    }
}

/// The two links that terminal nodes have under `link'`: a character's `code` is its code point, and
/// an integer's `char` is the character that has that code point, if there is one.
pub fn convert(origin: Node, name: Node) -> Option<Node> {
    if name == link!("code") {
        return Some(Node::integer(u32::from(origin.as_character()?).into()));
    }
    let code = origin.as_integer().filter(|_| name == link!("char"))?;
    Some(Node::character(char::from_u32(code.try_into().ok()?)?))
}

impl Kernel {
    /// Calls a primitive with as many arguments as its signature has.
    #[inline]
    pub fn apply(&mut self, primitive: Primitive, actor: Actor, arguments: &[Node]) -> Results {
        let argument = |index: usize| arguments.get(index).copied().unwrap_or(UNDEF);
        let (first, second, third) = (argument(0), argument(1), argument(2));
        self.charge(primitive);
        let result = match primitive {
            Type => first.type_of().node(),
            ReadLink => {
                let found = self.graph.read(first, second).or_else(|| convert(first, second));
                found.ok_or_else(|| Fault::new(flag!("rl1"), arguments))?
            }
            WriteLink => {
                let link = self.graph.link(first, second);
                self.swing(link.ok_or_else(|| Fault::new(flag!("wl1"), arguments))?, third)?;
                UNDEF
            }
            Locate => self.locate_text(actor, first, second)?,
            Name => self.spell(first, second)?,
            ReadChar | WriteChar | Position | Use | Note => {
                self.devices.call(primitive, arguments, &mut self.graph)?
            }
            FindDefinition(class) => self.look_up(actor, class, [first, second])?,
            Define(class) => {
                if third == builtin!("link") {
                    self.ensure_room_for_link(first, second)?;
                }
                self.declare(actor, class, [first, second, third])?;
                UNDEF
            }
            Arithmetic(operation) => {
                return Ok(operation.apply(first, second, &self.limits(actor).integers)?);
            }
            Lose => self.lose(actor, first).map(|()| UNDEF)?,
            Forget => self.forget(actor, [first, second, third]).map(|()| UNDEF)?,
            AdmitTypes => self.admit_types([first, second, third, argument(3)]).map(|()| UNDEF)?,
            FixLink => self.fix_link(first, second).map(|()| UNDEF)?,
            Error => {
                let code = self.follow(first, link!("code"));
                let fault = Fault::new(code, &CULPRIT_LINKS.map(|name| self.follow(first, name)));
                return Err(Signal::Report(Report { level: actor.level, fault }));
            }
        };
        Ok([result, UNDEF])
    }
}
