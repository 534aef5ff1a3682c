//! Links and primitives on symbolic values. Wherever the kernel would find fault, the trace stops
//! short, so no error is ever raised from here.

use smallvec::SmallVec;

use super::facts::Bounds;
use super::{Halt, Recorded, Recorder, Value};
use crate::kernel::definitions::Class;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::primitives::arithmetic::Operation;
use crate::kernel::primitives::{Primitive, Signature};
use crate::kernel::vocabulary::{CELL_END, CHARCONN_END, UNDEF, flag, link};
use crate::specializer::assumptions::steers;
use crate::specializer::expr::{Expr, Id, Ids, Operator};
use crate::specializer::trace::Call;

type Results = SmallVec<[Value; 2]>;

/// The most operands of an expression that the kernel computes.
pub const MOST_OPERANDS: usize = 8;

fn require(condition: bool) -> Recorded<()> {
    if condition { Ok(()) } else { Err(Halt::Stepper) }
}

impl Recorder<'_> {
    /// Carries out one link of a plain rule, as `kernel::code` does.
    pub(super) fn link(
        &mut self,
        class: Class,
        name: Value,
        tails: &[Value],
        heads: &[Value],
    ) -> Recorded<Results> {
        let Some(signature) = Signature::find(class, self.pin(name)?, tails.len()) else {
            let (&[origin], &[head]) = (tails, heads) else { return Err(Halt::Stepper) };
            return match class {
                Class::Write => self.write(origin, name, head),
                _ => Ok(Results::from_slice(&[self.read(origin, name)?])),
            };
        };
        require(heads.len() == signature.heads)?;
        let (actor, tails) = match tails {
            [level, rest @ ..] if rest.len() == signature.tails => {
                (Actor::from_node(self.pin(*level)?).ok_or(Halt::Stepper)?, rest)
            }
            _ => (Actor::at(self.context.tower.top()), tails),
        };
        let written = heads.iter().filter(|_| class == Class::Write);
        let arguments: SmallVec<[Value; 4]> = tails.iter().chain(written).copied().collect();
        self.primitive(signature.primitive, actor, &arguments)
    }

    fn primitive(
        &mut self,
        primitive: Primitive,
        actor: Actor,
        arguments: &[Value],
    ) -> Recorded<Results> {
        let result = match (primitive, arguments) {
            (Primitive::Type, &[node]) => self.type_of(node),
            (Primitive::ReadLink, &[origin, name]) => self.read(origin, name)?,
            (Primitive::WriteLink, &[origin, name, head]) => return self.write(origin, name, head),
            (Primitive::FindDefinition(class), &[list, name]) => {
                self.definition(actor, class, list, name)?
            }
            (Primitive::Arithmetic(operation), _) => {
                return self.arithmetic(operation, actor, arguments);
            }
            (Primitive::WriteChar, &[device, character]) if self.is_terminal(device)? => {
                return self.print(character);
            }
            (Primitive::Lose, &[node]) => {
                let of = node.now.type_of();
                require(
                    self.has_type(node, of)? && !of.is_terminal() && !steers(self.pool(node)?),
                )?;
                return self.call(primitive, actor, arguments);
            }
            (Primitive::Locate, &[of, letters]) => match self.fresh(actor, of, letters)? {
                Some(node) => node,
                None => return self.call(primitive, actor, arguments),
            },
            (Primitive::Name | Primitive::ReadChar | Primitive::WriteChar, _) => {
                return self.call(primitive, actor, arguments);
            }
            _ => return Err(Halt::Stepper),
        };
        Ok(Results::from_slice(&[result]))
    }

    /// The value of an expression of some operands, folded if they are all constant.
    pub(super) fn derive(&mut self, expr: impl Fn(&[Id]) -> Expr, operands: &[Value]) -> Value {
        let ids: Ids = operands.iter().map(|&operand| self.resolve(operand).id).collect();
        let nodes: SmallVec<[Node; 4]> = operands.iter().map(|operand| operand.now).collect();
        let expr = expr(&ids);
        let now = expr.compute(self.context.kernel, &nodes).unwrap_or(UNDEF);
        let folds = expr.is_pure() || matches!(expr, Expr::Slot(..));
        if folds && ids.iter().all(|&id| self.exprs.constant(id).is_some()) {
            return self.constant(now);
        }
        let id = self.exprs.intern(expr);
        self.resolve(Value { id, now })
    }

    fn type_of(&mut self, node: Value) -> Value {
        let of = self.derive(|operands| Expr::TypeOf(operands[0]), &[node]);
        self.facts.types.insert(of.id, Type::TYPE);
        of
    }

    fn read(&mut self, origin: Value, name: Value) -> Recorded<Value> {
        let place = self.place(origin, name)?;
        self.load(place)
    }

    fn write(&mut self, origin: Value, name: Value, destination: Value) -> Recorded<Results> {
        let place = self.place(origin, name)?;
        self.store(place, destination).map(|()| Results::new())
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
            let specific =
                table.of(class, name.now).iter().filter_map(|known| known.tails.as_deref());
            for wanted in specific.filter(|wanted| wanted.len() == types.len()) {
                for (_, &given) in wanted.iter().zip(&types).filter(|(of, _)| **of != flag!("any"))
                {
                    self.pin(given)?;
                }
            }
            self.lookups.insert(lookup);
            let types: Vec<Node> = types.iter().map(|given| given.now).collect();
            return Ok(self.constant(table.find(class, name.now, &types)));
        }
        require(types.len() < MOST_OPERANDS && self.residue.call.is_none())?;
        if let [only] = types[..] {
            // Most likely a true link, for which the type must be known in any case.
            self.pin(only)?;
        }
        let operands: Vec<Value> = [name].into_iter().chain(types).collect();
        Ok(self.derive(|operands| Expr::Definition(actor.level, class, operands.into()), &operands))
    }

    fn types_listed(&mut self, actor: Actor, mut cell: Value) -> Recorded<Vec<Value>> {
        let [next, value, end] =
            [link!("next"), link!("value"), CELL_END].map(|n| self.constant(n));
        let mut types = Vec::new();
        while !self.equal(cell, end)? {
            require(self.has_type(cell, Type::CELL)?)?;
            let element = self.read(cell, value)?;
            require(self.has_type(element, Type::TYPE)?)?;
            types.push(element);
            require(types.len() <= self.context.kernel.limits(actor).tails)?;
            cell = self.read(cell, next)?;
        }
        Ok(types)
    }

    fn arithmetic(
        &mut self,
        operation: Operation,
        actor: Actor,
        operands: &[Value],
    ) -> Recorded<Results> {
        for &operand in operands {
            require(self.has_type(operand, Type::INTEGER)?)?;
        }
        let results = match operation {
            Operation::Add => [self.operate(Operator::Add, operands)][..].into(),
            Operation::Subtract => [self.operate(Operator::Subtract, operands)][..].into(),
            Operation::Multiply => [self.operate(Operator::Multiply, operands)][..].into(),
            Operation::Divide => {
                let zero = self.constant(Node::integer(0));
                require(!self.equal(operands[1], zero)?)?;
                Results::from(
                    [Operator::Quotient, Operator::Remainder].map(|op| self.operate(op, operands)),
                )
            }
            Operation::Sign => {
                let (least, greatest) = self.bounds(operands[0].id);
                let sign = self.derive(|operands| Expr::Sign(operands[0]), operands);
                [self.bounded(sign, (least.signum(), greatest.signum()))][..].into()
            }
        };
        let range = &self.context.kernel.limits(actor).integers;
        for &result in &results {
            require(self.within(result, (*range.start(), *range.end()))?)?;
        }
        Ok(results)
    }

    fn operate(&mut self, mut operator: Operator, operands: &[Value]) -> Value {
        let (left, right) = (self.bounds(operands[0].id), self.bounds(operands[1].id));
        let magnitude = |(least, greatest): Bounds| least.abs().max(greatest.abs());
        let symmetric = |most: i64| (if left.0 >= 0 && right.0 >= 0 { 0 } else { -most }, most);
        let bounds = match operator {
            Operator::Add => (left.0 + right.0, left.1 + right.1),
            Operator::Subtract => (left.0 - right.1, left.1 - right.0),
            Operator::Quotient => symmetric(magnitude(left)),
            Operator::Remainder => symmetric(magnitude(right) - 1),
            Operator::Multiply | Operator::MultiplyWide => {
                let most = magnitude(left).checked_mul(magnitude(right));
                operator = if most.is_some() { Operator::Multiply } else { Operator::MultiplyWide };
                most.map_or((i64::MIN, i64::MAX), symmetric)
            }
        };
        let result = self.derive(|ids| Expr::Arithmetic(operator, ids[0], ids[1]), operands);
        self.bounded(result, bounds)
    }

    /// Notes that a value is an integer within bounds, unless more is known already.
    fn bounded(&mut self, number: Value, bounds: Bounds) -> Value {
        if self.exprs.constant(number.id).is_none() {
            self.facts.types.insert(number.id, Type::INTEGER);
            self.facts.bounds.entry(number.id).or_insert(bounds);
        }
        number
    }

    /// Whether `char` writes to the terminal with this tail, and always will.
    fn is_terminal(&mut self, device: Value) -> Recorded<bool> {
        Ok(self.try_pin_name(device)? && self.context.kernel.devices.is_terminal(device.now))
    }

    fn print(&mut self, character: Value) -> Recorded<Results> {
        require(self.has_type(character, Type::CHAR)?)?;
        require(self.pool(character)? == Type::CHAR.pool(SHARED))?;
        let character = self.resolve(character);
        self.residue.output.push(character.id);
        Ok(Results::new())
    }

    /// What `locate` gives, if that is a nameless node which no hint has to count.
    fn fresh(&mut self, actor: Actor, of: Value, letters: Value) -> Recorded<Option<Value>> {
        let kernel = self.context.kernel;
        let of = self.pin(of)?.as_type().ok_or(Halt::Stepper)?;
        if of.is_terminal() {
            return Ok(None);
        }
        let pool = of.pool(actor.level);
        // A system level's first node of a type changes the shape of the graph, and a name that it
        // locates may be that of another level's node.
        let nameless = self.constant(CHARCONN_END);
        require(
            actor.level == 0
                || (kernel.graph.pool(pool).len > 0 && self.equal(letters, nameless)?),
        )?;
        let place = self.residue.fresh.iter().position(|&(known, _)| known == pool);
        let earlier = place.map_or(0, |place| self.residue.fresh[place].1);
        let room = self.derive(|_| Expr::Room(pool), &[]);
        let is_counted = kernel.limits(actor).nodes.contains_key(&of);
        let is_simple = !is_counted && self.equal(letters, nameless)?;
        let has_room =
            (is_simple || steers(pool)) && self.within(room, (i64::from(earlier) + 1, i64::MAX))?;
        // Using a lost node again blanks its links, which must not happen to tracked ones unseen.
        require(has_room || !steers(pool))?;
        if !(is_simple && has_room) {
            return Ok(None);
        }
        match place {
            Some(place) => self.residue.fresh[place].1 += 1,
            None => self.residue.fresh.push((pool, 1)),
        }
        let node = self.derive(|_| Expr::Fresh(pool, earlier), &[]);
        self.facts.pools.insert(node.id, pool);
        self.facts.types.insert(node.id, of);
        Ok(Some(node))
    }

    /// Leaves a primitive to the kernel. That sees the graph, so nothing may be waiting to be done.
    fn call(
        &mut self,
        primitive: Primitive,
        actor: Actor,
        arguments: &[Value],
    ) -> Recorded<Results> {
        if self.finished > 0 {
            return Err(Halt::Cut);
        }
        let residue = &self.residue;
        let nothing_waits = residue.fresh.is_empty() && residue.output.is_empty();
        require(nothing_waits && residue.call.is_none() && self.memory.is_untouched())?;
        // Guards have settled which pool that is.
        let pool = match primitive {
            Primitive::Locate => arguments[0].now.as_type().map(|of| of.pool(actor.level)),
            Primitive::Lose => Some(arguments[0].now.pool()),
            _ => None,
        };
        let arguments = arguments.iter().map(|&argument| self.resolve(argument).id).collect();
        self.residue.call = Some(Call { primitive, actor, arguments, pool });
        let result = |index| Value { id: self.exprs.intern(Expr::Result(index)), now: UNDEF };
        Ok((0..2).map(result).collect())
    }
}
