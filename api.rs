//! The library's public interface. Everything here is kept for good, so it shows no type of the
//! layers beneath, and none of its calls can panic, whatever it is given.

use std::io;
use std::sync::atomic::{AtomicU64, Ordering};
use std::time::{Duration, Instant};

use crate::bootstrap::catalog::Kind;
use crate::bootstrap::{MOST_LEVELS, Setup};
use crate::kernel::node::{self, Type};
use crate::machine::devices::process;
use crate::machine::devices::tape::Text;
use crate::machine::snapshot;
pub use crate::machine::snapshot::SnapshotError;
use crate::machine::{self, Budget, Host, Outcome};
use crate::specializer::Specializer;
use crate::tools::diagnostics;
use crate::tools::inspect::naming;

/// What can go wrong with a [`Machine`].
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// An AMBIT/G error: in the program, its hints, or a given interpreter or loader.
    #[error("{message}")]
    #[non_exhaustive]
    Program {
        /// The code that `ambitg explain` takes, such as `int24`.
        code: String,
        /// The whole report, as the command line gives it.
        message: String,
    },
    /// [`Builder::package`] was given a name that is not built in.
    #[error("there is no built-in package `{0}`")]
    UnknownPackage(String),
    /// [`Builder::levels`] was given a number that is out of range.
    #[error("a tower has from 1 to {MOST_LEVELS} levels, not {0}")]
    Levels(usize),
    /// A [`Node`] came from another machine.
    #[error("the node belongs to another machine")]
    ForeignNode,
    /// The origin's type has no link of that name.
    #[error("the node has no link of that name")]
    NoSuchLink,
    /// A constraint that the program has declared forbids the write.
    #[error("a constraint keeps the link from pointing there")]
    Constraint,
    /// [`Builder::arguments`] was given a text with a NUL in it, which no command line can hold.
    #[error("an argument has a NUL character in it")]
    Argument,
}

/// Why a run has returned without an error.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// The program has come to `rule stop`.
    Stopped,
    /// The step that was asked for is done.
    Paused,
    /// The program waits for [`Machine::feed`] or [`Machine::end_input`].
    NeedsInput,
    /// [`Limits::steps`] has been reached.
    StepLimit,
    /// [`Limits::time`] has been reached.
    TimeLimit,
    /// [`Limits::memory`] has been reached.
    MemoryLimit,
    /// The program has ended itself as a failure, as by `process.fail`. What it had to say is in
    /// [`Machine::take_error_output`].
    Failed,
}

/// How far one call of [`Machine::run_within`] may go. The default is no limit at all.
#[derive(Clone, Copy, Debug, Default)]
pub struct Limits {
    steps: Option<u64>,
    time: Option<Duration>,
    memory: Option<usize>,
}

impl Limits {
    /// At most this many more of the program's rules. Each package's are counted apart.
    pub fn steps(self, steps: u64) -> Limits {
        Limits { steps: Some(steps), ..self }
    }

    /// For about this long.
    pub fn time(self, time: Duration) -> Limits {
        Limits { time: Some(time), ..self }
    }

    /// Until the nodes, names, definitions and untaken output need more than this many bytes.
    pub fn memory(self, bytes: usize) -> Limits {
        Limits { memory: Some(bytes), ..self }
    }
}

/// A node of one machine's data graph. Two handles are equal if they are for the same node.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Node {
    machine: u64,
    node: node::Node,
}

/// Says what a [`Machine`] is made of. Begin with [`Machine::builder`].
#[derive(Clone)]
#[must_use]
pub struct Builder {
    setup: Setup,
    unknown_package: Option<String>,
    specialize: bool,
    arguments: Vec<String>,
    patches: Vec<Text>,
    loader_patches: Vec<Text>,
}

/// A text with the line ends that the loader expects.
fn text(name: &str, content: &str) -> Text {
    Text::new(name, &content.replace("\r\n", "\n").replace('\r', "\n"))
}

impl Builder {
    /// What errors call the program's text, in place of `program`.
    pub fn name(mut self, name: &str) -> Builder {
        self.setup.program = Text::new(name, &self.setup.program.content);
        self
    }

    /// The text of a hint file.
    pub fn hints(mut self, hints: &str) -> Builder {
        self.setup.hints = Some(text("hints", hints));
        self
    }

    /// Adds arguments, like those after `--` on the command line. They grant no file.
    pub fn arguments(mut self, arguments: impl IntoIterator<Item = impl Into<String>>) -> Builder {
        self.arguments.extend(arguments.into_iter().map(Into::into));
        self
    }

    /// Loads a built-in package, such as `recursion`, before the program.
    pub fn package(mut self, name: &str) -> Builder {
        match Kind::Package.text(name) {
            Some(package) => self.setup.packages.push(package),
            None => self.unknown_package = Some(name.to_owned()),
        }
        self
    }

    /// Loads a package of your own before the program.
    pub fn package_text(mut self, name: &str, package: &str) -> Builder {
        self.setup.packages.push(text(name, package));
        self
    }

    /// Uses this interpreter in place of the built-in one.
    pub fn interpreter(mut self, interpreter: &str) -> Builder {
        self.setup.interpreter = text("interpreter", interpreter);
        self
    }

    /// Uses this loader in place of the built-in one.
    pub fn loader(mut self, loader: &str) -> Builder {
        self.setup.loader = text("loader", loader);
        self
    }

    /// Lays a patch over the interpreter. Errors call its text by this name.
    pub fn patch(mut self, name: &str, patch: &str) -> Builder {
        self.patches.push(text(name, patch));
        self
    }

    /// Lays a patch over the loader.
    pub fn loader_patch(mut self, name: &str, patch: &str) -> Builder {
        self.loader_patches.push(text(name, patch));
        self
    }

    /// Runs under this many copies of the interpreter, each interpreting the next. The default is 1.
    pub fn levels(mut self, levels: usize) -> Builder {
        self.setup.levels = levels;
        self
    }

    /// Whether to make native code, which changes nothing but speed. The default is to make it.
    pub fn specialize(self, specialize: bool) -> Builder {
        Builder { specialize, ..self }
    }

    /// Makes a machine that has loaded nothing yet. The first run or step loads the program.
    pub fn build(self) -> Result<Machine, Error> {
        if let Some(name) = self.unknown_package {
            return Err(Error::UnknownPackage(name));
        }
        if !(1..=MOST_LEVELS).contains(&self.setup.levels) {
            return Err(Error::Levels(self.setup.levels));
        }
        if self.arguments.iter().any(|argument| argument.contains('\0')) {
            return Err(Error::Argument);
        }
        let setup = self.setup.patched(&self.patches, &self.loader_patches);
        let mut inner =
            setup.and_then(|setup| machine::Machine::new(&setup)).map_err(|refusal| {
                Error::Program {
                    code: refusal.mistake.code.to_owned(),
                    message: diagnostics::of_refusal(&refusal).to_string(),
                }
            })?;
        inner.kernel.peripherals_mut().process.arguments = self.arguments;
        let mut machine = Machine::around(inner);
        machine.set_specializing(self.specialize);
        Ok(machine)
    }
}

/// An AMBIT/G program on its interpreter, and its data graph.
///
/// A machine touches no file and no stream. Its terminal is two buffers:
///
/// ```
/// use ambitg::{Machine, Status};
///
/// let mut machine = Machine::new(
///     "-page-
///      -rule- echo echo
///        tty char T; letter
///        ---
///        tty char letter
///        tty char! letter
///      -endrule-
///      -links-
///      echo success echo
///      -start- echo",
/// )?;
/// assert_eq!(machine.run()?, Status::NeedsInput);
/// machine.feed("hello");
/// assert_eq!(machine.run()?, Status::NeedsInput);
/// assert_eq!(machine.take_output(), "hello");
/// # Ok::<(), ambitg::Error>(())
/// ```
pub struct Machine {
    inner: machine::Machine,
    /// What tells this machine's nodes from those of every other.
    identity: u64,
    output: String,
    error_output: String,
}

impl std::fmt::Debug for Machine {
    fn fmt(&self, formatter: &mut std::fmt::Formatter) -> std::fmt::Result {
        formatter.debug_struct("Machine").field("steps", &self.steps()).finish_non_exhaustive()
    }
}

/// Running.
impl Machine {
    /// A machine for a program's text, with the built-in interpreter and loader.
    pub fn new(program: &str) -> Result<Machine, Error> {
        Machine::builder(program).build()
    }

    /// Begins to describe a machine for a program's text.
    ///
    /// ```
    /// let machine = ambitg::Machine::builder("-start-").package("recursion").levels(2).build();
    /// assert!(machine.is_ok());
    /// ```
    pub fn builder(program: &str) -> Builder {
        let setup = Setup::new(text("program", program));
        Builder {
            setup,
            unknown_package: None,
            specialize: true,
            arguments: Vec::new(),
            patches: Vec::new(),
            loader_patches: Vec::new(),
        }
    }

    fn around(inner: machine::Machine) -> Machine {
        static MADE: AtomicU64 = AtomicU64::new(0);
        Machine {
            inner,
            identity: MADE.fetch_add(1, Ordering::Relaxed),
            output: String::new(),
            error_output: String::new(),
        }
    }

    /// Turns the making of native code on or off, which changes nothing but speed.
    pub fn set_specializing(&mut self, on: bool) {
        self.inner.specializer =
            on.then(|| Specializer::new(Specializer::DEFAULT_THRESHOLD)).flatten();
    }

    /// Runs until the program stops or needs input. After an error, running on tries the failed
    /// rule again, so a caller may mend the graph in between.
    pub fn run(&mut self) -> Result<Status, Error> {
        self.run_within(Limits::default())
    }

    /// Runs as [`Machine::run`] does, but no further than the limits allow. The run can be carried
    /// on afterwards.
    pub fn run_within(&mut self, limits: Limits) -> Result<Status, Error> {
        let budget = Budget {
            deadline: limits.time.and_then(|time| Instant::now().checked_add(time)),
            memory: limits.memory,
            ..Budget::steps_from_now(&self.inner, limits.steps)
        };
        self.drive(limits.memory, |machine, host| machine.run(host, &budget))
    }

    /// Runs the packages and loads the program, and pauses before its first rule.
    pub fn load(&mut self) -> Result<Status, Error> {
        self.drive(None, |machine, host| machine.load(host, &Budget::default()))
    }

    /// Runs one rule of the program, after loading it if need be. A rule that calls a function
    /// pauses there, and its rest belongs to the step in which the function returns.
    pub fn step(&mut self) -> Result<Status, Error> {
        match self.load()? {
            Status::Paused => self.drive(None, |it, host| it.step(0, host, &Budget::default())),
            status => Ok(status),
        }
    }

    /// How many of the program's rules have begun.
    pub fn steps(&self) -> u64 {
        if self.inner.is_loaded() { self.inner.count(0) } else { 0 }
    }

    fn drive(
        &mut self,
        memory: Option<usize>,
        motion: impl FnOnce(&mut machine::Machine, &mut dyn Host) -> Outcome,
    ) -> Result<Status, Error> {
        let room = memory.map_or(usize::MAX, |most| most.saturating_sub(self.inner.kernel.bytes()));
        let mut host = Buffers { output: &mut self.output, errors: &mut self.error_output, room };
        Ok(match motion(&mut self.inner, &mut host) {
            Outcome::Stopped => Status::Stopped,
            Outcome::Paused | Outcome::Limit(machine::Limit::Interrupt) => Status::Paused,
            Outcome::Limit(machine::Limit::Steps) => Status::StepLimit,
            Outcome::Limit(machine::Limit::Time) => Status::TimeLimit,
            Outcome::Host(error) if error.kind() == io::ErrorKind::WouldBlock => Status::NeedsInput,
            Outcome::Limit(machine::Limit::Memory) | Outcome::Host(_) => Status::MemoryLimit,
            Outcome::Failed(report) if report.fault.code == process::FAILED => Status::Failed,
            Outcome::Failed(report) => {
                let code = naming::subname(&self.inner.kernel, report.fault.code);
                let message = diagnostics::of_report(&self.inner, &report).to_string();
                return Err(Error::Program { code, message });
            }
        })
    }

    /// Adds to the terminal's input, unless that has been ended.
    pub fn feed(&mut self, input: &str) {
        self.give(Some(input));
    }

    /// Ends the terminal's input. After what it has been fed, the program reads `char EOT`.
    pub fn end_input(&mut self) {
        self.give(None);
    }

    fn give(&mut self, input: Option<&str>) {
        let terminal = self.inner.kernel.terminal_mut();
        if !terminal.ended {
            terminal.feed(input);
        }
    }

    /// All that the program has written since this was last called.
    pub fn take_output(&mut self) -> String {
        std::mem::take(&mut self.output)
    }

    /// The same for what it has written to standard error.
    pub fn take_error_output(&mut self) -> String {
        std::mem::take(&mut self.error_output)
    }
}

/// The data graph. A link's name is a node too, usually of type `link`.
///
/// ```
/// let mut machine = ambitg::Machine::new("-page-\n total ptr total\n -start-")?;
/// machine.run()?;
/// let total = machine.node("ptr", "total").unwrap();
/// let value = machine.node("link", "value").unwrap();
/// machine.write(total, value, machine.node("integer", "42").unwrap())?;
/// assert_eq!(machine.read(total, value)?.as_integer(), Some(42));
/// assert_eq!(machine.describe(machine.type_of(total)?)?, "type ptr");
/// # Ok::<(), ambitg::Error>(())
/// ```
impl Machine {
    fn handle(&self, node: node::Node) -> Node {
        Node { machine: self.identity, node }
    }

    fn own(&self, handle: Node) -> Result<node::Node, Error> {
        (handle.machine == self.identity).then_some(handle.node).ok_or(Error::ForeignNode)
    }

    /// The node of this type and subname, if the program has it. Every `integer` and `char` exists.
    pub fn node(&self, type_name: &str, subname: &str) -> Option<Node> {
        let kernel = &self.inner.kernel;
        let of = kernel.find(0, Type::TYPE, type_name)?.as_type()?;
        let node = kernel.find(0, of, subname).filter(|&node| kernel.graph.contains(node))?;
        Some(self.handle(node))
    }

    /// The rule that the program is in, or is about to begin.
    pub fn current_rule(&self) -> Node {
        self.handle(self.inner.rule(0))
    }

    /// The `type` node of a node's type.
    pub fn type_of(&self, node: Node) -> Result<Node, Error> {
        Ok(self.handle(self.own(node)?.type_of().node()))
    }

    /// A node's type and subname, as the debugger gives them: `char S`, or `cell &344`.
    pub fn describe(&self, node: Node) -> Result<String, Error> {
        Ok(naming::full_name(&self.inner.kernel, self.own(node)?))
    }

    /// The name and the destination of each of a node's links.
    pub fn links(&self, origin: Node) -> Result<Vec<(Node, Node)>, Error> {
        let (kernel, origin) = (&self.inner.kernel, self.own(origin)?);
        let names = kernel.graph.link_names(origin.type_of()).iter();
        Ok(names
            .map(|&name| (self.handle(name), self.handle(kernel.follow(origin, name))))
            .collect())
    }

    /// The destination of a true link. No function of the program is called.
    pub fn read(&self, origin: Node, name: Node) -> Result<Node, Error> {
        let destination = self.inner.kernel.graph.read(self.own(origin)?, self.own(name)?);
        Ok(self.handle(destination.ok_or(Error::NoSuchLink)?))
    }

    /// Swings a true link. No function of the program is called.
    pub fn write(&mut self, origin: Node, name: Node, destination: Node) -> Result<(), Error> {
        self.read(origin, name)?;
        let done = self.inner.swing(origin.node, name.node, self.own(destination)?);
        done.then_some(()).ok_or(Error::Constraint)
    }
}

/// Snapshots, in the format of the command line's `--save` and `resume`.
///
/// ```
/// use ambitg::{Machine, SnapshotError, Status};
///
/// let bytes = Machine::new("-start-")?.save();
/// assert_eq!(Machine::restore(&bytes)?.run()?, Status::Stopped);
/// assert_eq!(Machine::restore(&bytes[..100]).unwrap_err(), SnapshotError::Truncated);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
impl Machine {
    /// The whole state of the run, with its unread input but without the output so far.
    pub fn save(&self) -> Vec<u8> {
        snapshot::save(&self.inner, "")
    }

    /// A new machine in the state that was saved. Nodes of the old one are foreign to it.
    pub fn restore(bytes: &[u8]) -> Result<Machine, SnapshotError> {
        let mut machine = Machine::around(snapshot::restore(bytes)?);
        machine.set_specializing(true);
        Ok(machine)
    }
}

impl Node {
    /// The number that an `integer` stands for.
    pub fn as_integer(self) -> Option<i64> {
        self.node.as_integer()
    }

    /// The character that a `char` stands for.
    pub fn as_char(self) -> Option<char> {
        self.node.as_character()
    }
}

/// A terminal that has no input but what it has been fed, and keeps output while there is room.
struct Buffers<'a> {
    output: &'a mut String,
    errors: &'a mut String,
    room: usize,
}

impl Host for Buffers<'_> {
    fn read(&mut self) -> io::Result<Option<String>> {
        Err(io::ErrorKind::WouldBlock.into())
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.output.push_str(text);
        self.check_room()
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.errors.push_str(text);
        self.check_room()
    }
}

impl Buffers<'_> {
    fn check_room(&self) -> io::Result<()> {
        let fits = self.output.len() + self.errors.len() <= self.room;
        if fits { Ok(()) } else { Err(io::ErrorKind::OutOfMemory.into()) }
    }
}
