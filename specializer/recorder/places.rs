//! From an origin and a link name to the place where that link is kept.

use super::{Recorded, Recorder, Value};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, PoolId, Type};
use crate::specializer::assumptions::Column;
use crate::specializer::expr::Expr;
use crate::specializer::range::Range;
use crate::specializer::roles::Role;

/// How many nodes of code an origin may be at one site, and how many nodes a link's name.
const MOST_ORIGINS: usize = 100;
const MOST_NAMES: usize = 4;

/// A word of [`storage`](crate::specializer::storage) whose origin and slot need not be constant.
#[derive(Clone, Copy, PartialEq)]
pub struct Place {
    pub origin: Value,
    pub slot: Value,
}

impl From<Link> for Place {
    fn from(Link { origin, slot }: Link) -> Place {
        Place { origin: origin.into(), slot: Node::integer(slot.into()).into() }
    }
}

impl Place {
    pub fn pool(self) -> PoolId {
        self.origin.now.pool()
    }

    /// The link that it is, if that is a constant.
    #[inline]
    pub fn link(self) -> Option<Link> {
        let slot = self.slot.now.0.try_into().ok()?;
        (self.origin.id.is_none() && self.slot.id.is_none())
            .then_some(Link { origin: self.origin.now, slot })
    }

    pub fn column(self) -> Column {
        (self.pool(), self.slot.id.is_none().then_some(self.slot.now.0 as u32))
    }
}

impl Recorder<'_> {
    /// The true link of this origin and name, if there is one.
    #[inline(always)]
    pub(super) fn place(&mut self, origin: Value, name: Value) -> Recorded<Option<Place>> {
        if origin.id.is_none()
            && name.id.is_none()
            && let Some(link) = self.context.kernel.graph.link(origin.now, name.now)
        {
            return Ok(Some(link.into()));
        }
        self.varying_place(origin, name)
    }

    fn varying_place(&mut self, origin: Value, name: Value) -> Recorded<Option<Place>> {
        let (origin, of) = (self.examine(origin)?, origin.now.type_of());
        self.depend_on_shape(of);
        if self.context.kernel.graph.link_names(of).is_empty() {
            return self.has_type(origin, of).map(|_| None);
        }
        self.try_pin_origin(origin)?;
        self.pool(origin)?;
        Ok(self.slot(of, name)?.map(|slot| Place { origin: self.resolve(origin), slot }))
    }

    pub(super) fn depend_on_shape(&mut self, of: Type) {
        if !self.recording.types.contains(&of) {
            self.recording.types.push(of);
        }
    }

    fn try_pin_origin(&mut self, origin: Value) -> Recorded<bool> {
        let (kernel, roles) = (self.context.kernel, &self.context.assumptions.roles);
        let is_one_of_few = || {
            kernel.graph.is_marked_tracked(origin.now) || roles.is_individual(kernel, origin.now)
        };
        match roles.of(origin.now.pool()) {
            Role::Code | Role::Variable if is_one_of_few() => self.try_pin(origin, MOST_ORIGINS),
            _ => Ok(false),
        }
    }

    /// Pins the name of a link, if it is one of a few. Numbers and letters as names are keys to a
    /// table, and seldom few.
    pub(super) fn try_pin_name(&mut self, name: Value) -> Recorded<bool> {
        match name.now.type_of() {
            Type::INTEGER | Type::CHAR => Ok(self.resolve(name).id.is_none()),
            _ => self.try_pin(name, MOST_NAMES),
        }
    }

    fn slot(&mut self, of: Type, name: Value) -> Recorded<Option<Value>> {
        if !self.try_pin_name(name)?
            && let Some((names, offset)) = self.consecutive_names(of, name.now)
        {
            self.within(name, names)?;
            return Ok(Some(self.offset(name, offset)));
        }
        let slot = self.derive([name], |[name]| Expr::Slot(of, name));
        Ok(self.within(slot, Range::NOT_NEGATIVE)?.then_some(slot))
    }

    /// If most of a type's link names are consecutive words in consecutive slots, as in a row of an
    /// array, and this is one of them: those names, and what to add to one to get its slot.
    fn consecutive_names(&self, of: Type, name: Node) -> Option<(Range, i64)> {
        let names = self.context.kernel.graph.link_names(of);
        let slot = names.get_index_of(&name)?;
        let offset = slot as i64 - name.0;
        let fits = |&other: &usize| other as i64 - names[other].0 == offset;
        let first = (0..=slot).rev().take_while(fits).last()?;
        let last = (slot..names.len()).take_while(fits).last()?;
        let run = Range::new(names[first].0, names[last].0);
        (last > first && 2 * (last - first + 1) > names.len()).then_some((run, offset))
    }
}
