//! `locate`, `name` and `lose`: from a subname to its node, back again, and the end of both.

use super::defining::{NEXT, VALUE};
use crate::kernel::vocabulary::CHARCONN_END;
use crate::kernel::{Actor, Fallible, Fault, Kernel, Link, Node, Type, ensure, flag, link, names};

impl Kernel {
    /// `locate`, with the subname as a list of `charconn`s.
    pub(super) fn locate_text(&mut self, actor: Actor, of: Node, letters: Node) -> Fallible<Node> {
        let wanted = of.as_type().ok_or_else(|| Fault::new(flag!("loc1"), &[of]))?;
        // The loader makes a few such nodes for each link, and with no hints nothing counts them.
        if letters == CHARCONN_END
            && !wanted.is_terminal()
            && self.levels[actor.level].limits.nodes.is_empty()
            && let Some(node) = self.graph.add_node(wanted.pool(actor.level))
        {
            return Ok(node);
        }
        let subname = self.read_letters(letters, self.limits(actor).name_length)?;
        self.locate(actor, wanted, &subname).map_err(|code| Fault::new(code, &[of, letters]))
    }

    /// The string of printing characters, at most `longest`, that a list of `charconn`s holds.
    pub fn read_letters(&self, letters: Node, longest: usize) -> Fallible<String> {
        ensure(letters.type_of() == Type::CHARCONN, flag!("loc2"), &[letters])?;
        let (mut text, mut length, mut connector) = (String::new(), 0, letters);
        while connector != CHARCONN_END {
            let letter = self.graph.get(Link { origin: connector, slot: VALUE });
            ensure(letter.type_of() == Type::CHAR, flag!("loc3"), &[letters, letter])?;
            let printing = letter.as_character().filter(|c| !c.is_control() && *c != ' ');
            text.push(printing.ok_or_else(|| Fault::new(flag!("loc4"), &[letters, letter]))?);
            connector = self.graph.get(Link { origin: connector, slot: NEXT });
            ensure(connector.type_of() == Type::CHARCONN, flag!("loc5"), &[letters, connector])?;
            length += 1;
            ensure(length <= longest, flag!("loc6"), &[letters, Node::integer(longest as i64)])?;
        }
        Ok(text)
    }

    /// The node of this type and subname, made if it is new. The empty subname is always new.
    /// The error is the code's flag.
    pub fn locate(&mut self, actor: Actor, of: Type, subname: &str) -> Result<Node, Node> {
        let limits = self.limits(actor);
        let known = (!subname.is_empty()).then(|| self.find(actor.level, of, subname)).flatten();
        match known {
            Some(node) if of != Type::INTEGER || limits.integers.contains(&node.0) => Ok(node),
            _ if of == Type::INTEGER || limits.nodes.get(&of) == Some(&0) => Err(flag!("loc7")),
            _ if !subname.is_empty() && limits.names == Some(0) => Err(flag!("loc8")),
            _ => self.make(actor, of, subname).ok_or(flag!("loc7")),
        }
    }

    fn make(&mut self, actor: Actor, of: Type, subname: &str) -> Option<Node> {
        let (scope, subname) = names::scope(actor.level, of, subname);
        let node = match of {
            Type::TYPE => self.graph.add_type()?.node(),
            _ => self.graph.add_node(scope)?,
        };
        if !subname.is_empty() {
            self.names.enter(scope, subname, node);
            self.graph.mark_special(node);
        }
        if self.is_metered(actor) {
            let limits = &mut self.levels[actor.level].limits;
            let names = limits.names.as_mut().filter(|_| !subname.is_empty());
            for room in limits.nodes.get_mut(&of).into_iter().chain(names) {
                *room -= 1;
            }
        }
        Some(node)
    }

    /// `lose`: gives back a node that the actor made, with its name and the room that they took.
    pub(super) fn lose(&mut self, actor: Actor, node: Node) -> Fallible {
        let (graph, of) = (&self.graph, node.type_of());
        let own = !of.is_terminal() && node.level() == actor.level && !graph.is_built_in(node);
        ensure(own, flag!("los1"), &[node])?;
        ensure(!graph.is_lost(node), flag!("los2"), &[node])?;
        let constrained = graph.links(node).any(|link| graph.constraints().singles_out(link));
        ensure(!constrained, flag!("los3"), &[node])?;
        self.graph.lose(node);
        let named = self.names.remove(node);
        if self.is_metered(actor) {
            let limits = &mut self.levels[actor.level].limits;
            let names = limits.names.as_mut().filter(|_| named);
            for room in limits.nodes.get_mut(&of).into_iter().chain(names) {
                *room += 1;
            }
        }
        Ok(())
    }

    /// `name`: spells the subname of `node` on `charconn`s taken from the list after `free`.
    pub(super) fn spell(&mut self, node: Node, free: Node) -> Fallible<Node> {
        ensure(free.type_of() == Type::CHARCONN, flag!("rn1"), &[free])?;
        let mut spelled = Vec::new();
        let mut last = free;
        for letter in self.names.subname(node).unwrap_or_default().chars() {
            ensure(last != CHARCONN_END, flag!("rn3"), &[free, node])?;
            last = self.follow(last, link!("next"));
            ensure(last.type_of() == Type::CHARCONN, flag!("rn2"), &[free, last])?;
            ensure(last != CHARCONN_END, flag!("rn3"), &[free, node])?;
            spelled.push((last, Node::character(letter)));
        }
        let Some(&(first, _)) = spelled.first() else { return Ok(CHARCONN_END) };
        for (connector, letter) in spelled {
            self.graph.write(connector, link!("value"), letter);
        }
        self.graph.write(free, link!("next"), self.follow(last, link!("next")));
        self.graph.write(last, link!("next"), CHARCONN_END);
        Ok(first)
    }
}
