//! A kernel beside the model of it in `programs/packages/primitives`, and which node is which.
//!
//! Puts each question to both and compares the answers. Does not choose the questions.

use indexmap::IndexMap;

use crate::bootstrap::Setup;
use crate::kernel::Kernel;
use crate::kernel::definitions::{Class, Definitions};
use crate::kernel::level::Actor;
use crate::kernel::names::Names;
use crate::kernel::node::{Node, SHARED, Type};
use crate::kernel::primitives::Primitive;
use crate::kernel::signal::Signal;
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::machine::devices::tape::Text;
use crate::machine::{Machine, Outcome, Scripted};
use crate::tools::diagnostics::blanks::letters;
use crate::tools::inspect::naming::full_name;
use crate::tools::verify::trial::bounded;

/// The most rules that the stepper may run for one rule of the model, or to load it.
const MOST_RULES_A_STEP: u64 = 20_000_000;
/// The most rules of the model that one answer may take.
const LONGEST_ANSWER: usize = 100_000;

/// How the two differ, in words.
pub type Difference = String;

#[derive(Clone)]
pub struct Twins {
    pub kernel: Kernel,
    /// Runs the model.
    machine: Machine,
    /// For each node that either side has given, the `model.node` that stands for it.
    pub pairs: IndexMap<Node, Node>,
}

impl Twins {
    /// Both at the model's beginning, which runs on the definition in `setup`.
    pub fn new(setup: &Setup) -> Result<Twins, Difference> {
        let program = Text::new("driver.ambitg", include_str!("driver.ambitg"));
        let setup = Setup { program, hints: None, packages: vec![], levels: 1, ..setup.clone() };
        let kernel = setup.build().map_err(|refusal| refusal.to_string())?;
        let machine = Machine::on(kernel.clone());
        let mut twins = Twins { kernel, machine, pairs: IndexMap::new() };
        twins.run_to_ready()?;
        twins.pair_built_in_nodes()?;
        Ok(twins)
    }

    /// Pairs nodes by name, and takes from the kernel the names and definitions that have no twin.
    fn pair_built_in_nodes(&mut self) -> Result<(), Difference> {
        let model = &self.machine.kernel;
        let subname = |node| letters(model, model.follow(node, self.link("subname")));
        let nodes = self.named(Type::TYPE, "model.node").as_type().ok_or("there is no model")?;
        let (mut names, mut pairs) = (Names::default(), IndexMap::new());
        for twin in model.graph.nodes(nodes.pool(0)) {
            let (of, name) = (subname(model.follow(twin, self.link("kind"))), subname(twin));
            let found = self.kernel.find(0, Type::TYPE, &of).and_then(Node::as_type);
            let node = found.and_then(|of| self.kernel.find(0, of, &name));
            let node = node.ok_or_else(|| format!("only the model has `{of} {name}`"))?;
            names.enter(node.type_of().pool(SHARED), &name, node);
            pairs.insert(node, twin);
        }
        (self.kernel.names, self.pairs) = (names, pairs);
        self.kernel.levels[0].definitions = Definitions::default();
        Ok(())
    }

    /// Sets the limits on the lengths of names and of lists, and on the two tables.
    pub fn limit(&mut self, name_length: usize, tails: usize, names: u64, words: u64) {
        let limits = &mut self.kernel.levels[0].limits;
        (limits.name_length, limits.tails) = (name_length, tails);
        (limits.names, limits.definitions) = (Some(names), Some(words));
        self.set("model.name_length", Node::integer(name_length as i64));
        self.set("model.most_tails", Node::integer(tails as i64));
        self.set("model.names_left", Node::integer(names as i64));
        self.set("model.words_left", Node::integer(words as i64));
    }

    /// Sets how many more nodes and links a type may have.
    pub fn limit_type(&mut self, of: Type, nodes: u64, links: u64) {
        let limits = &mut self.kernel.levels[0].limits;
        limits.nodes.insert(of, nodes);
        limits.links.insert(of, links);
        let shape = self.machine.kernel.follow(self.pairs[&of.node()], self.link("shape"));
        for (name, left) in [("nodes_left", nodes), ("links_left", links)] {
            let name = self.link(name);
            self.machine.kernel.graph.write(shape, name, Node::integer(left as i64));
        }
    }

    /// Makes a printing character known to both.
    pub fn character(&mut self, character: char) -> Result<Node, Difference> {
        let node = Node::character(character);
        let twin = self.ask_model("character", &[node])?;
        self.pairs.insert(node, twin);
        Ok(node)
    }

    /// What both make of a call: its result or the flag of its error. A write gives `undef undef`.
    pub fn ask(
        &mut self,
        primitive: Primitive,
        arguments: &[Node],
    ) -> Result<Result<Node, Node>, Difference> {
        let (operation, class, writes) = operation(primitive)?;
        self.set("class", self.class(class));
        let twins: Vec<Node> = arguments.iter().map(|node| self.pairs[node]).collect();
        let modelled = self.ask_model(operation, &twins)?;
        let answer = match self.kernel.apply(primitive, Actor::at(0), arguments) {
            Ok([result, _]) => Ok(result),
            Err(Signal::Fault(fault)) => Err(fault.code),
            Err(other) => return Err(format!("`{operation}` gives the signal {other:?}")),
        };
        let agreed = match answer {
            Ok(_) if writes => modelled == flag!("ok"),
            Ok(result) => self.pair(result, modelled),
            Err(code) => modelled == code,
        };
        if agreed { Ok(answer) } else { Err(self.word(operation, arguments, answer, modelled)) }
    }

    /// Whether two results are twins, as they become if both are new.
    fn pair(&mut self, node: Node, twin: Node) -> bool {
        let is_new = twin.type_of() != Type::FLAG && self.twin_of(twin).is_none();
        if is_new {
            self.pairs.entry(node).or_insert(twin);
        }
        self.pairs.get(&node) == Some(&twin)
    }

    fn twin_of(&self, modelled: Node) -> Option<Node> {
        self.pairs.iter().find(|&(_, &twin)| twin == modelled).map(|(&node, _)| node)
    }

    fn word(&self, name: &str, arguments: &[Node], ours: Result<Node, Node>, its: Node) -> String {
        let quote = |node| format!("`{}`", full_name(&self.kernel, node));
        let arguments: Vec<String> = arguments.iter().map(|&node| quote(node)).collect();
        let ours = ours.map_or_else(|code| full_name(&self.machine.kernel, code), quote);
        let its = self.twin_of(its).map_or_else(|| full_name(&self.machine.kernel, its), quote);
        format!("for {name}({}) the kernel gives {ours}, the model {its}", arguments.join(", "))
    }

    fn ask_model(&mut self, operation: &str, arguments: &[Node]) -> Result<Node, Difference> {
        self.set("operation", self.named(Type::RULE, operation));
        for (name, &argument) in ["first", "second", "third"].into_iter().zip(arguments) {
            self.set(name, argument);
        }
        self.run_to_ready()?;
        Ok(self.machine.kernel.register(0, Type::PTR, "answer"))
    }

    fn run_to_ready(&mut self) -> Result<(), Difference> {
        let (mut host, mut ready) = (Scripted::default(), None);
        for _ in 0..LONGEST_ANSWER {
            let most = self.machine.stepper.count + MOST_RULES_A_STEP;
            match bounded(&mut self.machine, most, |machine, by| machine.step(0, &mut host, by)) {
                Outcome::Paused => {}
                Outcome::Failed(report) => {
                    let code = full_name(&self.machine.kernel, report.fault.code);
                    return Err(format!("the model stops with the error `{code}`"));
                }
                _ => break,
            }
            ready = ready.or_else(|| self.machine.kernel.find(0, Type::RULE, "ready"));
            if ready == Some(self.machine.rule(0)) {
                return Ok(());
            }
        }
        Err("the model gives no answer".into())
    }

    fn class(&self, class: Class) -> Node {
        let name = match class {
            Class::Read => "read",
            Class::Write => "write",
            Class::Test => "test",
        };
        let of = self.named(Type::TYPE, "model.class").as_type();
        of.map_or(UNDEF, |of| self.named(of, name))
    }

    fn named(&self, of: Type, subname: &str) -> Node {
        self.machine.kernel.find(0, of, subname).unwrap_or(UNDEF)
    }

    fn link(&self, subname: &str) -> Node {
        self.named(Type::LINK, subname)
    }

    fn set(&mut self, variable: &str, value: Node) {
        let ptr = self.named(Type::PTR, variable);
        self.machine.kernel.graph.write(ptr, link!("value"), value);
    }
}

/// The driver's rule for a primitive, the class that it is about, and whether it only writes.
fn operation(primitive: Primitive) -> Result<(&'static str, Class, bool), Difference> {
    Ok(match primitive {
        Primitive::Type => ("type", Class::Read, false),
        Primitive::ReadLink => ("read_link", Class::Read, false),
        Primitive::WriteLink => ("write_link", Class::Read, true),
        Primitive::Locate => ("locate", Class::Read, false),
        Primitive::Name => ("name", Class::Read, false),
        Primitive::Lose => ("lose", Class::Read, true),
        Primitive::FindDefinition(class) => ("find", class, false),
        Primitive::Define(class) => ("define", class, true),
        Primitive::Forget => ("forget", Class::Read, true),
        other => return Err(format!("the model has no {other:?}")),
    })
}
