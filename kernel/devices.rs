//! The kernel's one interface to what lies outside the graph: the terminal, files, the texts being
//! loaded and the source map. `machine::devices` implements it.

use std::any::Any;

use super::{Graph, Node, Primitive, Signal};

/// What `char` reads from, where native code can read ahead.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Stream {
    Terminal,
    /// The text being loaded.
    Text,
}

impl Stream {
    pub const ALL: [Stream; 2] = [Stream::Terminal, Stream::Text];
}

/// Buffers that the primitives `char`, `position`, `use` and `note` work on. They do no real input
/// or output. One that lacks something answers [`Need::Device`](super::Need::Device), and the rule
/// that asked runs again once the machine has supplied it.
pub trait Devices: Any + Send + Sync {
    /// Carries out one of those primitives. Opening a file adds a node to the graph.
    fn call(&mut self, what: Primitive, with: &[Node], graph: &mut Graph) -> Result<Node, Signal>;

    /// Whether `char!` with this tail writes to the terminal, now and for good.
    fn is_terminal(&self, tail: Node) -> bool;

    /// The terminal's output that has not been sent yet. Native code adds to it directly.
    fn output(&mut self) -> &mut String;

    /// The stream that `char` reads with this tail, now and for good.
    fn stream(&self, tail: Node) -> Option<Stream>;

    /// The terminal's input that has arrived and is unread.
    fn input(&self) -> &[char];

    /// The unread bytes of the text being loaded, and the position of the first.
    fn text(&self) -> (&[u8], usize);

    /// Passes over so many of those characters or bytes.
    fn skip(&mut self, stream: Stream, count: usize);

    /// How far the terminal's input has been read. The stepper sets it back when it restarts a rule.
    fn input_cursor(&mut self) -> &mut usize;

    /// Whether the text being loaded is a package, which the program's hints do not bind.
    fn is_loading_package(&self) -> bool;

    /// The memory that counts toward the run's limit.
    fn bytes(&self) -> usize;

    fn boxed_clone(&self) -> Box<dyn Devices>;
}

impl Clone for Box<dyn Devices> {
    fn clone(&self) -> Self {
        self.boxed_clone()
    }
}
