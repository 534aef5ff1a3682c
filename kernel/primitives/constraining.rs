//! `admit_types` and `fix_link`, and the write that answers to them.
//!
//! Only the program's own types and `ptr`s can be constrained, so the interpreter's bookkeeping
//! never meets a constraint.

use super::defining::Types;
use crate::kernel::constraints::{Admission, Breach};
use crate::kernel::{Fallible, Fault, Kernel, Link, Node, SHARED, Type, UNDEF, ensure, flag};

impl Kernel {
    /// Swings a link, unless a constraint forbids it.
    #[inline]
    pub fn swing(&mut self, link: Link, destination: Node) -> Fallible {
        self.graph.try_set(link, destination).map_err(|breach| {
            let code = if breach == Breach::Type { flag!("con6") } else { flag!("con7") };
            let name = self.graph.link_names(link.origin.type_of())[link.slot as usize];
            Fault::new(code, &[link.origin, name, destination])
        })
    }

    pub(super) fn fix_link(&mut self, origin: Node, name: Node) -> Fallible {
        let link = self.own_link(origin, name)?;
        self.graph.fix(link);
        Ok(())
    }

    /// `admit_types`. The subject is a type, which stands for all its nodes, or else one node.
    pub(super) fn admit_types(&mut self, [subject, name, list, initial]: [Node; 4]) -> Fallible {
        let Some(of) = subject.as_type() else {
            let link = self.own_link(subject, name)?;
            let admission = self.narrow(self.graph.admitted_at(link), list, initial)?;
            self.settle(&[link], name, &admission)?;
            self.graph.admit_at(link, admission.types);
            return Ok(());
        };
        ensure(of.0 >= Type::RESERVED, flag!("con1"), &[subject])?;
        let slot = self.graph.slot(of, name);
        let slot = slot.ok_or_else(|| Fault::new(flag!("con2"), &[subject, name]))?;
        let admission = self.narrow(self.graph.admitted(of, slot), list, initial)?;
        let nodes = (0..=SHARED).flat_map(|level| self.graph.nodes(of.pool(level)));
        let living = nodes.filter(|&node| !self.graph.is_lost(node));
        let links: Vec<Link> = living.map(|origin| Link { origin, slot }).collect();
        self.settle(&links, name, &admission)?;
        self.graph.admit(of, slot, admission);
        Ok(())
    }

    fn own_link(&self, origin: Node, name: Node) -> Fallible<Link> {
        let of = origin.type_of();
        let own = (of.0 >= Type::RESERVED || of == Type::PTR)
            && !self.graph.is_built_in(origin)
            && !self.graph.is_lost(origin);
        ensure(own, flag!("con1"), &[origin])?;
        self.graph.link(origin, name).ok_or_else(|| Fault::new(flag!("con2"), &[origin, name]))
    }

    /// The types of a list, or a single type, less those that an earlier constraint shuts out.
    fn narrow(&self, earlier: Option<&[Type]>, list: Node, initial: Node) -> Fallible<Admission> {
        let mut listed = Types::new();
        match list.as_type() {
            Some(_) => listed.push(list),
            None => self.read_types(Type::LIMIT, list, [flag!("con3"); 4], false, &mut listed)?,
        }
        let mut types: Vec<Type> = listed.iter().filter_map(|node| node.as_type()).collect();
        types.retain(|of| earlier.is_none_or(|earlier| earlier.contains(of)));
        types.sort();
        types.dedup();
        ensure(types.contains(&initial.type_of()), flag!("con4"), &[initial])?;
        Ok(Admission { types, initial })
    }

    /// Points the blank ones among `links` at the initial destination, if all then conform.
    fn settle(&mut self, links: &[Link], name: Node, admission: &Admission) -> Fallible {
        for &link in links {
            let found = self.graph.get(link);
            let conforms = match found {
                UNDEF => self.graph.constraints().breach(link, found, admission.initial).is_none(),
                _ => admission.types.contains(&found.type_of()),
            };
            ensure(conforms, flag!("con5"), &[link.origin, name, found])?;
        }
        for &link in links {
            if self.graph.get(link) == UNDEF {
                self.graph.set(link, admission.initial);
            }
        }
        Ok(())
    }
}
