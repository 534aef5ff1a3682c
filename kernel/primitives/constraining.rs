//! `admit_types` and `fix_link`, and the write that answers to them.
//!
//! Only the program's own types and `ptr`s can be constrained, so the interpreter's bookkeeping
//! never meets a constraint.

use super::defining::{ListCodes, Types};
use crate::kernel::Kernel;
use crate::kernel::constraints::{Admission, Breach};
use crate::kernel::graph::Link;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::signal::{Fault, ensure};
use crate::kernel::vocabulary::{UNDEF, flag};

impl Kernel {
    /// Swings a link, unless a constraint forbids it.
    #[inline]
    pub fn swing(&mut self, link: Link, destination: Node) -> Result<(), Fault> {
        self.graph.try_set(link, destination).map_err(|breach| {
            let code = if breach == Breach::Type { flag!("con6") } else { flag!("con7") };
            let name = self.graph.link_names(link.origin.type_of())[link.slot as usize];
            Fault::new(code, &[link.origin, name, destination])
        })
    }

    pub(super) fn fix_link(&mut self, origin: Node, name: Node) -> Result<(), Fault> {
        let link = self.own_link(origin, name)?;
        self.graph.fix(link);
        Ok(())
    }

    /// `admit_types`. The subject is a type, which stands for all its nodes, or else one node.
    pub(super) fn admit_types(
        &mut self,
        [subject, name]: [Node; 2],
        [list, initial]: [Node; 2],
    ) -> Result<(), Fault> {
        let Some(of) = subject.as_type() else {
            let link = self.own_link(subject, name)?;
            let admission = self.narrowed(self.graph.admitted_at(link), list, initial)?;
            self.settle(&[link], name, &admission)?;
            self.graph.admit_at(link, admission.types);
            return Ok(());
        };
        ensure(of.0 >= Type::RESERVED, flag!("con1"), &[subject])?;
        let slot = self.graph.slot(of, name);
        let slot = slot.ok_or_else(|| Fault::new(flag!("con2"), &[subject, name]))?;
        let admission = self.narrowed(self.graph.admitted(of, slot), list, initial)?;
        let nodes = (0..=SHARED).flat_map(|level| self.graph.nodes(of.pool(level)));
        let living = nodes.filter(|&node| !self.graph.is_lost(node));
        let links: Vec<Link> = living.map(|origin| Link { origin, slot }).collect();
        self.settle(&links, name, &admission)?;
        self.graph.admit(of, slot, admission);
        Ok(())
    }

    fn own_link(&self, origin: Node, name: Node) -> Result<Link, Fault> {
        let of = origin.type_of();
        let own = (of.0 >= Type::RESERVED || of == Type::PTR)
            && !self.graph.is_built_in(origin)
            && !self.graph.is_lost(origin);
        ensure(own, flag!("con1"), &[origin])?;
        self.graph.link(origin, name).ok_or_else(|| Fault::new(flag!("con2"), &[origin, name]))
    }

    /// The types of a list, or a single type, less those that an earlier constraint shuts out.
    fn narrowed(
        &self,
        earlier: Option<&[Type]>,
        list: Node,
        initial: Node,
    ) -> Result<Admission, Fault> {
        let mut listed = Types::new();
        match list.as_type() {
            Some(_) => listed.push(list),
            None => {
                let codes = ListCodes::all(flag!("con3"));
                self.read_types(Type::LIMIT, list, &codes, false, &mut listed)?;
            }
        }
        let mut types: Vec<Type> = listed.iter().filter_map(|node| node.as_type()).collect();
        types.retain(|of| earlier.is_none_or(|earlier| earlier.contains(of)));
        types.sort();
        types.dedup();
        ensure(types.contains(&initial.type_of()), flag!("con4"), &[initial])?;
        Ok(Admission { types, initial })
    }

    /// Points the blank ones among `links` at the initial destination, if all then conform.
    fn settle(&mut self, links: &[Link], name: Node, admission: &Admission) -> Result<(), Fault> {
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

#[cfg(test)]
mod tests {
    use fastrand::Rng;

    use crate::bootstrap::Setup;
    use crate::kernel::Kernel;
    use crate::kernel::graph::Link;
    use crate::kernel::level::Actor;
    use crate::kernel::node::{Node, Type};
    use crate::kernel::primitives::Primitive;
    use crate::kernel::tape::Text;
    use crate::kernel::vocabulary::{CELL_END, CHARCONN_END, UNDEF, link};

    const NAMES: [Node; 3] = [link!("next"), link!("value"), link!("first")];

    /// A list of the types of some nodes.
    fn types_of(kernel: &mut Kernel, nodes: &[Node]) -> Node {
        nodes.iter().fold(CELL_END, |rest, node| {
            let cell = kernel.locate(Actor::at(0), Type::CELL, "").unwrap();
            kernel.graph.write(cell, link!("value"), node.type_of().node());
            kernel.graph.write(cell, link!("next"), rest);
            cell
        })
    }

    fn random_call(kernel: &mut Kernel, of: Type, dice: &mut Rng) -> (Primitive, Vec<Node>) {
        let own = dice.choice(kernel.graph.nodes(of.pool(0)).collect::<Vec<_>>()).unwrap_or(UNDEF);
        let name = NAMES[dice.usize(..NAMES.len())];
        let mut any = || [own, UNDEF, CELL_END, Node::integer(dice.i64(0..3))][dice.usize(..4)];
        let (node, some) = (any(), [any(), any(), any(), any()]);
        match dice.u8(..20) {
            0 => (Primitive::FixLink, vec![own, name]),
            1 => (Primitive::AdmitTypes, vec![own, name, types_of(kernel, &some), node]),
            2..=4 => (Primitive::AdmitTypes, vec![of.node(), name, types_of(kernel, &some), node]),
            5..=7 => (Primitive::Lose, vec![own]),
            8..=12 => (Primitive::Locate, vec![of.node(), CHARCONN_END]),
            _ => (Primitive::WriteLink, vec![own, name, node]),
        }
    }

    fn destinations(kernel: &Kernel, of: Type) -> Vec<(Link, Node)> {
        let links = kernel.graph.nodes(of.pool(0)).flat_map(|node| kernel.graph.links(node));
        links.map(|link| (link, kernel.graph.get(link))).collect()
    }

    #[test]
    fn no_call_breaks_a_constraint_and_one_that_is_refused_changes_nothing() {
        let pristine = Setup::new(Text::new("none", "")).build().unwrap();
        for seed in 0..40 {
            let (mut kernel, mut dice) = (pristine.clone(), Rng::with_seed(seed));
            let of = kernel.graph.add_type().unwrap();
            for turn in 0..150 {
                kernel.graph.add_link(of, NAMES[turn / 50]);
                let (primitive, arguments) = random_call(&mut kernel, of, &mut dice);
                let mut kept = destinations(&kernel, of);
                let fixed = kernel.graph.constraints().fixed.clone();
                if kernel.apply(primitive, Actor::at(0), &arguments).is_ok() {
                    kept.retain(|(link, _)| fixed.contains(link));
                }
                let graph = &kernel.graph;
                assert!(kept.iter().all(|&(link, old)| graph.get(link) == old), "{seed}, {turn}");
                for (link, node) in destinations(&kernel, of) {
                    let promises = [graph.admitted_at(link), graph.admitted(of, link.slot)];
                    let kept = promises.iter().flatten().all(|of| of.contains(&node.type_of()));
                    assert!(kept, "{seed}, {turn}");
                }
            }
        }
    }
}
