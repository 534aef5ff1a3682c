//! Links and primitives on symbolic values, as `kernel::code` carries them out on nodes.

use smallvec::SmallVec;

use super::{Halt, Recorded, Recorder, Value, require};
use crate::kernel::definitions::Class;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::primitives::{Primitive, Signature, convert};
use crate::kernel::vocabulary::{CELL_END, UNDEF, flag, link};
use crate::specializer::expr::{Expr, Id, MOST_OPERANDS};
use crate::specializer::range::Range;
use crate::specializer::trace::Call;

/// Results that a link does not have are `undef undef`.
pub type Results = [Value; 2];

/// The code points below the surrogates, and those above.
const CODE_POINTS: [Range; 2] = [Range::new(0, 0xd7ff), Range::new(0xe000, char::MAX as i64)];

impl Recorder<'_> {
    /// Carries out one link of a plain rule.
    #[inline(always)]
    pub(super) fn link(
        &mut self,
        class: Class,
        name: Value,
        tails: &[Value],
        heads: &[Value],
    ) -> Recorded<Results> {
        // Only a name that all levels share can be a primitive's.
        if name.id.is_some() && self.within(name, Range::of_pool(Type::LINK.pool(SHARED)))? {
            self.pin(name)?;
        }
        if let Some(signature) = Signature::find(class, name.now, tails.len()) {
            return match (signature.primitive, tails, heads.len()) {
                (Primitive::Type, &[node], 1) => Ok([self.type_of(node), UNDEF.into()]),
                _ => self.call_by(signature, tails, heads),
            };
        }
        let (&[origin], &[head]) = (tails, heads) else { return Err(Halt::Stepper) };
        let place = self.place(origin, name)?.ok_or(Halt::Stepper)?;
        let found = match class {
            Class::Write => self.store(place, head).map(|()| head)?,
            _ => self.load(place)?,
        };
        Ok([found, UNDEF.into()])
    }

    fn call_by(
        &mut self,
        called: &Signature,
        tails: &[Value],
        heads: &[Value],
    ) -> Recorded<Results> {
        require(heads.len() == called.heads)?;
        let (actor, tails) = match tails {
            [level, rest @ ..] if rest.len() == called.tails => {
                (Actor::from_node(self.pin(*level)?).ok_or(Halt::Stepper)?, rest)
            }
            _ => (Actor::at(self.context.tower.top()), tails),
        };
        let written = heads.iter().filter(|_| called.class == Class::Write);
        let arguments: SmallVec<[Value; 5]> = tails.iter().chain(written).copied().collect();
        self.primitive(called.primitive, actor, &arguments)
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        actor: Actor,
        arguments: &[Value],
    ) -> Recorded<Results> {
        let result = match (primitive, arguments) {
            (Primitive::Type, &[node]) => self.type_of(node),
            (Primitive::ReadLink, &[origin, name]) => match self.place(origin, name)? {
                Some(place) => self.load(place)?,
                None => self.convert(origin, name)?,
            },
            (Primitive::WriteLink, &[origin, name, head]) => {
                let missing = || Halt::Fault(flag!("wl1"), arguments.into());
                let place = self.place(origin, name)?.ok_or_else(missing)?;
                self.store(place, head).map(|()| head)?
            }
            (Primitive::FindDefinition(class), &[list, name]) => {
                self.definition(actor, class, list, name)?
            }
            (Primitive::Arithmetic(operation), _) => {
                return self.arithmetic(operation, actor, arguments);
            }
            (Primitive::Locate, &[of, letters]) => self.locate(actor, of, letters)?,
            (Primitive::Lose, &[node]) => self.lose(actor, node).map(|()| node)?,
            (Primitive::Name, _) => self.call(primitive, actor, arguments)?,
            (Primitive::ReadChar, &[device]) => self.read_char(actor, device)?,
            (Primitive::WriteChar, &[device, head]) => self.write_char(actor, [device, head])?,
            // A whole load is too long for a trace, unless the loader is the program.
            (Primitive::Position, _) if self.base() > 0 => self.position()?,
            (Primitive::Note, _) => self.note(actor, arguments),
            _ => return Err(Halt::Stepper),
        };
        Ok([result, UNDEF.into()])
    }

    fn type_of(&mut self, node: Value) -> Value {
        if node.id.is_none() {
            return node.now.type_of().node().into();
        }
        let of = self.derive([node], |[node]| Expr::TypeOf(node));
        self.typed.extend(of.id.map(|id| (id, node)));
        of
    }

    /// `link'` where there is no true link: a character's code, or the character of a code.
    fn convert(&mut self, origin: Value, name: Value) -> Recorded<Value> {
        let (of, name_now) = (origin.now.type_of(), name.now);
        if matches!(of, Type::CHAR | Type::INTEGER) {
            self.pin(name)?;
        }
        let Some(result) = convert(origin.now, name_now) else {
            require(name_now != link!("code") && name_now != link!("char"))?;
            return Err(Halt::Fault(flag!("rl1"), [origin, name].into()));
        };
        let codes = CODE_POINTS.into_iter().find(|codes| codes.contains(origin.now));
        self.within(origin, codes.unwrap_or(Range::CHARACTERS))?;
        Ok(self.offset(origin, result.0 - origin.now.0))
    }

    /// Guards only on the types that some definition of the name cares about.
    fn definition(
        &mut self,
        actor: Actor,
        class: Class,
        list: Value,
        name: Value,
    ) -> Recorded<Value> {
        let types = self.types_listed(actor, list)?;
        let lookup = (actor.level, class, name.now);
        if self.try_pin_name(name)? && self.context.assumptions.is_definition_steady(lookup) {
            let table = &self.context.kernel.levels[actor.level].definitions;
            let specific = table.of(class, name.now).iter().filter_map(|it| it.tails.as_deref());
            for wanted in specific.filter(|wanted| wanted.len() == types.len()) {
                for (_, &given) in wanted.iter().zip(&types).filter(|it| *it.0 != flag!("any")) {
                    self.pin(given)?;
                }
            }
            if !self.recording.lookups.contains(&lookup) {
                self.recording.lookups.push(lookup);
            }
            let types: SmallVec<[Node; 4]> = types.iter().map(|given| given.now).collect();
            return Ok(table.find(class, name.now, &types).into());
        }
        require(types.len() < MOST_OPERANDS && self.recording.residue.call.is_none())?;
        if let [only] = types[..] {
            // Most likely a true link, for which the type must be known in any case.
            self.pin(only)?;
        }
        let operands: Vec<Value> =
            [name].into_iter().chain(types).map(|it| self.resolve(it)).collect();
        let ids: Vec<Id> = operands.iter().map(|&operand| self.id(operand)).collect();
        Ok(self.computed(Expr::Definition(actor.level, class, ids[..].into()), &ids, &operands))
    }

    fn types_listed(&mut self, actor: Actor, mut cell: Value) -> Recorded<SmallVec<[Value; 4]>> {
        let mut types = SmallVec::new();
        while !self.is(cell, CELL_END)? {
            require(self.has_type(cell, Type::CELL)?)?;
            let element = self.read(cell, link!("value"))?;
            require(self.has_type(element, Type::TYPE)?)?;
            types.push(element);
            require(types.len() <= self.context.kernel.limits(actor).tails)?;
            cell = self.read(cell, link!("next"))?;
        }
        Ok(types)
    }

    fn read(&mut self, origin: Value, name: Node) -> Recorded<Value> {
        let place = self.place(origin, name.into())?.ok_or(Halt::Stepper)?;
        self.load(place)
    }

    /// Leaves a primitive to the kernel. The call comes before all the trace's changes, so none of
    /// those so far may be one that it would have seen. If one is, the trace is cut before this rule.
    pub(super) fn call(
        &mut self,
        primitive: Primitive,
        actor: Actor,
        arguments: &[Value],
    ) -> Recorded<Value> {
        let residue = &self.recording.residue;
        require(residue.call.is_none())?;
        let touched = match primitive {
            Primitive::Locate => arguments[0].now.as_type().unwrap_or(Type::UNDEF),
            Primitive::Lose => arguments[0].now.type_of(),
            _ => Type::CHARCONN,
        };
        let is_device = matches!(primitive, Primitive::ReadChar | Primitive::WriteChar);
        let must_wait = match is_device {
            true => residue.consumed != [0, 0] || !residue.output.is_empty(),
            false => self.has_changed(touched) || self.has_changed(Type::CHARCONN),
        };
        self.wait_if(must_wait)?;
        self.recording.residue.call = Some(self.call_of(primitive, actor, arguments));
        self.changed_by_call = (!is_device).then_some(touched);
        Ok(Value { id: Some(self.exprs.intern(Expr::Result)), now: UNDEF })
    }

    /// Whether the trace has made a node of this type, or has a store to one waiting.
    pub(super) fn has_changed(&self, of: Type) -> bool {
        let fresh = &self.recording.residue.fresh;
        self.memory.has_stored_to(of) || fresh.iter().any(|it| it.0.type_of() == of)
    }

    /// Ends the trace before this plain rule, if its changes must be made first.
    pub(super) fn wait_if(&self, must_wait: bool) -> Recorded<()> {
        match (must_wait, self.finished) {
            (false, _) => Ok(()),
            (true, 0) => Err(Halt::Stepper),
            (true, finished) => Err(Halt::Earlier(finished)),
        }
    }

    pub(super) fn call_of(&mut self, primitive: Primitive, actor: Actor, with: &[Value]) -> Call {
        let arguments = with.iter().map(|&argument| self.id(self.resolve(argument))).collect();
        Call { primitive, actor, arguments }
    }

    /// Whether the trace's call may change nodes of a type, which then cannot be loaded beforehand.
    pub(super) fn is_changed_by_call(&self, of: Type) -> bool {
        self.changed_by_call == Some(of)
    }
}
