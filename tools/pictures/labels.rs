//! What pictures call rules. The short notation leaves most rules without a label or a page-name,
//! and such a rule is called after the last that has one: `scan+2` is the second after `scan`.

use rustc_hash::FxHashMap;

use crate::kernel::Kernel;
use crate::kernel::node::Node;
use crate::kernel::vocabulary::{UNDEF, flag};
use crate::tools::inspect::naming;

#[derive(Default)]
pub struct Labels(FxHashMap<Node, String>);

impl Labels {
    pub fn of(kernel: &Kernel) -> Labels {
        let (mut labels, mut last, mut distance) = (Labels::default(), String::new(), 0);
        for note in kernel.notes().iter().filter(|note| note.kind == flag!("at_rule")) {
            let page_name = kernel.names.subname(note.word).filter(|_| note.word != UNDEF);
            match kernel.names.subname(note.node).or(page_name) {
                Some(name) => (last, distance) = (name.into(), 0),
                None => distance += 1,
            }
            let label = if distance == 0 { last.clone() } else { format!("{last}+{distance}") };
            labels.0.insert(note.node, label);
        }
        labels
    }

    /// The name of a rule that was written down.
    pub fn written(&self, rule: Node) -> Option<String> {
        self.0.get(&rule).cloned()
    }

    pub fn name(&self, kernel: &Kernel, rule: Node) -> String {
        self.written(rule).unwrap_or_else(|| naming::subname(kernel, rule))
    }
}
