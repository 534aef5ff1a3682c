//! Every built-in program and every case of the corpus, expanded, loads to the graph that it had.

use super::{Loaded, expand};
use crate::bootstrap::Setup;
use crate::bootstrap::catalog::{self, Kind};
use crate::kernel::Kernel;
use crate::kernel::level::Actor;
use crate::kernel::node::{Node, Type};
use crate::kernel::vocabulary::{UNDEF, flag, link};
use crate::machine::devices::tape::Text;
use crate::machine::{Budget, Machine, Outcome, Scripted};
use crate::tools::verify::{case, isomorphism};

/// The nodes that record how the loading went. A call in a package's start rule leaves free pipes.
const REGISTERS: &[&str] =
    &["rule start", "circle r", "circle l", "circle page", "circle line", "pipe free"];

fn load(setup: &Setup) -> Option<(Kernel, Machine)> {
    let mut machine = Machine::new(setup).ok()?;
    let before = machine.kernel.clone();
    let outcome = machine.load(&mut Scripted::default(), &Budget::default());
    matches!(outcome, Outcome::Paused | Outcome::Stopped).then_some((before, machine))
}

/// A package's start rule has run in the original and not in the copy. This clears what that run
/// left on the rules: their compiled lists, their calls and their bindings.
fn clear_rules(kernel: &mut Kernel) {
    let mut wipe = |of: Type, names: &[Node]| {
        for node in kernel.graph.nodes(of.pool(0)) {
            for &name in names {
                kernel.graph.write(node, name, UNDEF);
            }
        }
    };
    wipe(Type::RULE, &[link!("frame"), link!("test"), link!("modify"), link!("savel")]);
    wipe(Type::RULE, &[link!("saveret"), link!("tails"), link!("heads"), link!("spur")]);
    wipe(Type::LINKREP, &[link!("next1")]);
    wipe(Type::NODEREP, &[link!("sets")]);
    let mut replace = |of: Type, (mark, value), name, new| {
        for node in kernel.graph.nodes(of.pool(0)) {
            if kernel.follow(node, mark) == value {
                kernel.graph.write(node, name, new);
            }
        }
    };
    replace(Type::RULE, (link!("state"), flag!("compiled")), link!("state"), flag!("clear"));
    replace(Type::NODEREP, (link!("variability"), flag!("dummy")), link!("rep"), UNDEF);
}

/// Runs the rule that defines the functions, if the copy has one, and lends the original the
/// names that came with it.
fn define_functions(copy: &mut Machine, original: &mut Kernel, text: &str) -> Vec<String> {
    let is_ours =
        |name: &str| name.starts_with("definitions") && text.contains("-page- Definitions");
    let names = copy.kernel.names.iter().filter(|(of, name, _)| of.level() == 0 && is_ours(name));
    let lend = |(_, name, node): (_, &str, Node)| {
        original.locate(Actor::unlimited(0), node.type_of(), name).unwrap();
        isomorphism::full_name(&copy.kernel, node)
    };
    let added: Vec<_> = names.map(lend).collect();
    if !added.is_empty() {
        copy.step(0, &mut Scripted::default(), &Budget::default());
    }
    added
}

/// Tells whether the program loads at all.
fn check(name: &str, setup: &Setup) -> bool {
    let Some((before, mut original)) = load(setup) else { return false };
    let start = original.rule(0);
    let text = expand(&Loaded { kernel: &original.kernel, before: &before, start }).unwrap();
    let copy = load(&Setup::new(Text::new(name, &text)));
    let (_, mut copy) = copy.unwrap_or_else(|| panic!("{name} does not load again:\n{text}"));
    let added = define_functions(&mut copy, &mut original.kernel, &text);
    let starts = [&original, &copy].map(|at| isomorphism::full_name(&at.kernel, at.rule(0)));
    assert_eq!(starts[0], starts[1], "{name}");
    clear_rules(&mut original.kernel);
    clear_rules(&mut copy.kernel);
    let except: Vec<_> =
        REGISTERS.iter().copied().chain(added.iter().map(String::as_str)).collect();
    assert_eq!(isomorphism::difference(&original.kernel, &copy.kernel, &except), None, "{name}");
    true
}

#[test]
fn every_built_in_program_loads_to_the_same_graph() {
    for kind in Kind::ALL {
        for name in kind.names() {
            assert!(check(name, &Setup::new(kind.text(name).unwrap())), "{name} does not load");
        }
    }
}

#[test]
fn the_system_programs_load_to_the_same_graph() {
    assert!(check("loader", &Setup::new(catalog::loader())));
    assert!(check("interpreter", &Setup::new(catalog::interpreter())));
}

#[test]
fn every_case_that_loads_loads_to_the_same_graph() {
    for case in case::read_all(&case::built_in()).unwrap() {
        let setup = Setup { packages: case.packages, ..Setup::new(case.program) };
        assert!(check(&case.name, &setup) || case.error.is_some(), "{} does not load", case.name);
    }
}
