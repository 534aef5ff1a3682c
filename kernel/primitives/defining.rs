//! `read_function`, `write_function` and `test_function`, read and written, and `forget`.

use smallvec::SmallVec;

use crate::kernel::definitions::{Class, Definition, Tails};
use crate::kernel::vocabulary::{CELL_END, builtin, flag, link};
use crate::kernel::{Actor, Fallible, Fault, Kernel, Link, Node, SHARED, Type, ensure};

pub(super) type Types = SmallVec<[Node; 8]>;

/// The slots of a `cell`, and of a `charconn`.
pub(super) const NEXT: u32 = 0;
pub(super) const VALUE: u32 = 1;

/// The codes for what can be wrong with a list of types: it is no list, an element is no type, a
/// connector is no `cell`, or it is too long.
type ListCodes = [Node; 4];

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
    /// Looks up the definition of `name` for a list of types.
    pub(super) fn look_up(&self, actor: Actor, class: Class, call: [Node; 2]) -> Fallible<Node> {
        let [list, name] = call;
        let codes = [
            code!(class, "grf1", "gwf1", "gtf1"),
            code!(class, "grf2", "gwf2", "gtf2"),
            code!(class, "grf3", "gwf3", "gtf3"),
            code!(class, "grf4", "gwf4", "gtf4"),
        ];
        let mut types = Types::new();
        // A level among the tails is no argument, so a package can escape the smallest limit too.
        let first = (list.type_of() == Type::CELL)
            .then(|| self.graph.get(Link { origin: list, slot: VALUE }));
        let has_level = first == Some(Type::LEVEL.node());
        let longest = self.limits(actor).tails + usize::from(has_level);
        self.read_types(longest, list, codes, false, &mut types)?;
        Ok(self.levels[actor.level].definitions.find(class, name, &types))
    }

    /// Makes a definition whose tails are given as a list of types.
    pub(super) fn declare(&mut self, actor: Actor, class: Class, call: [Node; 3]) -> Fallible {
        let [list, name, body] = call;
        let runnable = matches!(body.type_of(), Type::RULE | Type::BUILTIN);
        // No primitive gives a verdict. `builtin error` says that there is no test function.
        let decides = body.level() != SHARED || body == builtin!("error");
        let suits = runnable && (class != Class::Test || decides);
        ensure(suits, code!(class, "drf1", "dwf1", "dtf1"), &[body])?;
        let codes = [
            code!(class, "drf2", "dwf2", "dtf2"),
            code!(class, "drf3", "dwf3", "dtf3"),
            code!(class, "drf4", "dwf4", "dtf4"),
            code!(class, "drf8", "dwf8", "dtf8"),
        ];
        let tails = self.read_tails(actor, list, codes)?;
        let one_type = matches!(tails.as_deref(), Some([only]) if only.as_type().is_some());
        ensure(body != builtin!("link") || one_type, code!(class, "drf5", "dwf5"), &[name, list])?;
        self.define(actor, class, name, Definition { tails, body })
    }

    /// Makes a definition. One whose body is `builtin link` also makes that true link.
    pub fn define(&mut self, actor: Actor, class: Class, name: Node, new: Definition) -> Fallible {
        let tails = new.tails.as_deref().unwrap_or_default();
        let limits = self.limits(actor);
        let owner = tails.first().and_then(|first| first.as_type());
        let gains_link = owner.filter(|&owner| {
            new.body == builtin!("link") && self.graph.slot(owner, name).is_none()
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
        self.levels[actor.level].definitions.define(class, name, new);
        Ok(())
    }

    /// `forget`. The class is given by the name of the link that makes such definitions.
    pub(super) fn forget(&mut self, actor: Actor, [list, name, maker]: [Node; 3]) -> Fallible {
        let class = match maker {
            _ if maker == link!("read_function") => Class::Read,
            _ if maker == link!("write_function") => Class::Write,
            _ if maker == link!("test_function") => Class::Test,
            _ => return Err(Fault::new(flag!("fgt1"), &[maker])),
        };
        let tails = self.read_tails(actor, list, [flag!("fgt2"); 4])?;
        let metered = self.is_metered(actor);
        let level = &mut self.levels[actor.level];
        let forgotten = level.definitions.forget(class, name, &tails);
        ensure(forgotten.is_some(), flag!("fgt3"), &[name, list, maker])?;
        if let Some(left) = level.limits.definitions.as_mut().filter(|_| metered) {
            *left += tails.unwrap_or_default().len() as u64 + WORDS;
        }
        Ok(())
    }

    /// The tails of a definition: a list of types, or none for `flag general`.
    fn read_tails(&self, actor: Actor, list: Node, codes: ListCodes) -> Fallible<Tails> {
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
        [not_a_list, bad_element, bad_connector, too_long]: ListCodes,
        allow_any: bool,
        types: &mut Types,
    ) -> Fallible {
        ensure(list.type_of() == Type::CELL, not_a_list, &[list])?;
        let mut cell = list;
        while cell != CELL_END {
            let element = self.graph.get(Link { origin: cell, slot: VALUE });
            let valid = element.type_of() == Type::TYPE || (allow_any && element == flag!("any"));
            ensure(valid, bad_element, &[list, element])?;
            types.push(element);
            cell = self.graph.get(Link { origin: cell, slot: NEXT });
            ensure(cell.type_of() == Type::CELL, bad_connector, &[list, cell])?;
            ensure(types.len() <= longest, too_long, &[list, Node::integer(longest as i64)])?;
        }
        Ok(())
    }
}
