//! The names with which the specializer writes out residual code.

use super::source_map::SourceMap;
use super::{naming, rules};
use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::specializer::Naming;

pub struct Names<'k> {
    kernel: &'k Kernel,
    map: SourceMap,
}

impl Names<'_> {
    pub fn of(kernel: &Kernel) -> Names<'_> {
        Names { kernel, map: SourceMap::of(kernel) }
    }
}

impl Naming for Names<'_> {
    fn node(&self, node: Node) -> String {
        naming::full_name(self.kernel, node)
    }

    fn word(&self, node: Node) -> String {
        match node.as_type() {
            Some(of) => naming::type_name(self.kernel, of),
            None => naming::link_name(self.kernel, node),
        }
    }

    fn rule(&self, rule: Node) -> String {
        rules::rule_name(self.kernel, &self.map, rule)
    }

    fn dummy(&self, noderep: Node) -> Option<String> {
        self.map.page_name(self.kernel, noderep)
    }
}
