//! `read_function`, `write_function` and `test_function`, read and written, and `forget`.

use smallvec::SmallVec;

use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definition};
use crate::kernel::graph::Link;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::signal::{Fault, ensure};
use crate::kernel::vocabulary::{CELL_END, builtin, flag, link};

pub(super) type Types = SmallVec<[Node; 8]>;

/// The slots of a `cell`.
const NEXT: u32 = 0;
const VALUE: u32 = 1;

/// The codes for what can be wrong with a list of types.
pub(super) struct ListCodes {
    not_a_list: Node,
    element: Node,
    connector: Node,
    too_long: Node,
}

impl ListCodes {
    pub(super) fn all(code: Node) -> ListCodes {
        ListCodes { not_a_list: code, element: code, connector: code, too_long: code }
    }
}

/// The words of the report's `defns_segment` that a definition takes besides one for each tail.
const WORDS: u64 = 3;

macro_rules! code {
    ($class:expr, $read:literal, $write:literal, $test:literal) => {
        if $class == Class::Test { flag!($test) } else { code!($class, $read, $write) }
    };
    ($class:expr, $read:literal, $write:literal) => {
        if $class == Class::Write { flag!($write) } else { flag!($read) }
    };
}

impl Kernel {
    pub(super) fn find_listed(
        &self,
        actor: Actor,
        class: Class,
        list: Node,
        name: Node,
    ) -> Result<Node, Fault> {
        let codes = ListCodes {
            not_a_list: code!(class, "grf1", "gwf1", "gtf1"),
            element: code!(class, "grf2", "gwf2", "gtf2"),
            connector: code!(class, "grf3", "gwf3", "gtf3"),
            too_long: code!(class, "grf4", "gwf4", "gtf4"),
        };
        let mut types = Types::new();
        // A level among the tails is no argument, so a package can escape the smallest limit too.
        let first = (list.type_of() == Type::CELL)
            .then(|| self.graph.get(Link { origin: list, slot: VALUE }));
        let has_level = first == Some(Type::LEVEL.node());
        let longest = self.limits(actor).tails + usize::from(has_level);
        self.read_types(longest, list, &codes, false, &mut types)?;
        Ok(self.levels[actor.level].definitions.find(class, name, &types))
    }

    pub(super) fn define_listed(
        &mut self,
        actor: Actor,
        class: Class,
        list: Node,
        name: Node,
        body: Node,
    ) -> Result<(), Fault> {
        let runnable = matches!(body.type_of(), Type::RULE | Type::BUILTIN);
        // No primitive gives a verdict. `builtin error` says that there is no test function.
        let decides = body.level() != SHARED || body == builtin!("error");
        ensure(
            runnable && (class != Class::Test || decides),
            code!(class, "drf1", "dwf1", "dtf1"),
            &[body],
        )?;
        let codes = ListCodes {
            not_a_list: code!(class, "drf2", "dwf2", "dtf2"),
            element: code!(class, "drf3", "dwf3", "dtf3"),
            connector: code!(class, "drf4", "dwf4", "dtf4"),
            too_long: code!(class, "drf8", "dwf8", "dtf8"),
        };
        let tails = self.read_tails(actor, list, &codes)?;
        let one_type = matches!(tails.as_deref(), Some([only]) if only.as_type().is_some());
        ensure(body != builtin!("link") || one_type, code!(class, "drf5", "dwf5"), &[name, list])?;
        self.define(actor, class, name, Definition { tails, body })
    }

    /// Makes a definition. One whose body is `builtin link` also makes that true link.
    pub fn define(
        &mut self,
        actor: Actor,
        class: Class,
        name: Node,
        definition: Definition,
    ) -> Result<(), Fault> {
        let tails = definition.tails.as_deref().unwrap_or_default();
        let limits = self.limits(actor);
        let owner = tails.first().and_then(|first| first.as_type());
        let gains_link = owner.filter(|&owner| {
            definition.body == builtin!("link") && self.graph.slot(owner, name).is_none()
        });
        if let Some(owner) = gains_link {
            let room = !owner.is_terminal() && limits.links.get(&owner) != Some(&0);
            ensure(room, code!(class, "drf6", "dwf6"), &[name, owner.node()])?;
        }
        let words = tails.len() as u64 + WORDS;
        let room = limits.definitions.is_none_or(|left| left >= words);
        ensure(room, code!(class, "drf7", "dwf7", "dtf7"), &[name])?;

        if self.is_metered(actor) {
            let limits = &mut self.levels[actor.level].limits;
            limits.definitions = limits.definitions.map(|left| left - words);
            if let Some(left) = gains_link.and_then(|owner| limits.links.get_mut(&owner)) {
                *left -= 1;
            }
        }
        if let Some(owner) = gains_link {
            self.graph.add_link(owner, name);
        }
        self.levels[actor.level].definitions.define(class, name, definition);
        Ok(())
    }

    /// `forget`. The class is given by the name of the link that makes such definitions.
    pub(super) fn forget(
        &mut self,
        actor: Actor,
        list: Node,
        name: Node,
        maker: Node,
    ) -> Result<(), Fault> {
        let class = match maker {
            _ if maker == link!("read_function") => Class::Read,
            _ if maker == link!("write_function") => Class::Write,
            _ if maker == link!("test_function") => Class::Test,
            _ => return Err(Fault::new(flag!("fgt1"), &[maker])),
        };
        let tails = self.read_tails(actor, list, &ListCodes::all(flag!("fgt2")))?;
        let metered = self.is_metered(actor);
        let level = &mut self.levels[actor.level];
        let forgotten = level.definitions.forget(class, name, tails.as_deref());
        ensure(forgotten.is_some(), flag!("fgt3"), &[name, list, maker])?;
        if let Some(left) = level.limits.definitions.as_mut().filter(|_| metered) {
            *left += tails.unwrap_or_default().len() as u64 + WORDS;
        }
        Ok(())
    }

    /// The tails of a definition: a list of types, or none for `flag general`.
    fn read_tails(
        &self,
        actor: Actor,
        list: Node,
        codes: &ListCodes,
    ) -> Result<Option<Box<[Node]>>, Fault> {
        if list == flag!("general") {
            return Ok(None);
        }
        let mut types = Types::new();
        self.read_types(self.limits(actor).tails, list, codes, true, &mut types)?;
        Ok(Some(types[..].into()))
    }

    #[inline(always)]
    pub(super) fn read_types(
        &self,
        longest: usize,
        list: Node,
        codes: &ListCodes,
        allow_any: bool,
        types: &mut Types,
    ) -> Result<(), Fault> {
        ensure(list.type_of() == Type::CELL, codes.not_a_list, &[list])?;
        let mut cell = list;
        while cell != CELL_END {
            let element = self.graph.get(Link { origin: cell, slot: VALUE });
            let valid = element.type_of() == Type::TYPE || (allow_any && element == flag!("any"));
            ensure(valid, codes.element, &[list, element])?;
            types.push(element);
            cell = self.graph.get(Link { origin: cell, slot: NEXT });
            ensure(cell.type_of() == Type::CELL, codes.connector, &[list, cell])?;
            ensure(types.len() <= longest, codes.too_long, &[list, Node::integer(longest as i64)])?;
        }
        Ok(())
    }
}
