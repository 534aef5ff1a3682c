//! Holds the specializer against the stepper, down to the last link of every level.

mod calls;
mod grammar;
mod loading;
mod ordinary;
mod programs;

use pretty_assertions::assert_eq;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Specializer, Statistics};
use crate::bootstrap::{Setup, catalog};
use crate::kernel::node::{SHARED, Type};
use crate::machine::devices::tape::Text;
use crate::machine::snapshot;
use crate::machine::{Budget, Machine, Outcome, Scripted};
use crate::tools::inspect::naming;
use crate::tools::inspect::residual::Names;

fn loaded(setup: &Setup) -> Machine {
    let mut machine = Machine::new(setup).unwrap();
    let outcome = machine.load(&mut Scripted::default(), &Budget::default());
    if let Outcome::Failed(report) = &outcome {
        panic!("{}", crate::tools::diagnostics::of_report(&machine, report));
    }
    machine
}

fn setup(program: &str) -> Setup {
    Setup::new(Text::new("test", program))
}

/// The first link on which two machines differ.
fn difference(one: &Machine, other: &Machine) -> Option<String> {
    let (kernel, graph) = (&one.kernel, &one.kernel.graph);
    let types = (0..graph.type_count() as u16).map(Type);
    let pools = types.flat_map(|of| (0..=SHARED).map(move |level| of.pool(level)));
    let nodes = pools.flat_map(|pool| graph.nodes(pool));
    let mut links =
        nodes.filter(|&node| other.kernel.graph.contains(node)).flat_map(|node| graph.links(node));
    let link = links.find(|&link| graph.get(link) != other.kernel.graph.get(link))?;
    let name = graph.link_names(link.origin.type_of())[link.slot as usize];
    let [origin, name, wanted, found] =
        [link.origin, name, graph.get(link), other.kernel.graph.get(link)]
            .map(|node| naming::full_name(kernel, node));
    Some(format!("{origin}/{name} is {found}, not {wanted}"))
}

/// Runs a machine to each of several step counts, with and without the specializer at each
/// threshold. Gives the output, and what the last specializer did.
fn agree(machine: &Machine, thresholds: &[u32], stops: &[u64]) -> (String, Statistics) {
    let input = "some input\n".repeat(20);
    let mut stepped = (machine.clone(), Scripted::new(&input));
    let mut runs: Vec<_> = thresholds
        .iter()
        .map(|&threshold| {
            (
                Machine { specializer: Specializer::new(threshold), ..machine.clone() },
                Scripted::new(&input),
            )
        })
        .collect();
    for &stop in stops {
        let budget = Budget { steps: Some(stop), ..Budget::default() };
        let outcome = format!("{:?}", stepped.0.run(&mut stepped.1, &budget));
        let saved = snapshot::save(&stepped.0, "");
        for ((machine, host), threshold) in runs.iter_mut().zip(thresholds) {
            let place = format!("at step {stop} with threshold {threshold}");
            assert_eq!(outcome, format!("{:?}", machine.run(host, &budget)), "{place}");
            assert_eq!(stepped.1.output, host.output, "{place}");
            assert_eq!(difference(&stepped.0, machine), None, "{place}");
            assert_eq!(
                (&stepped.0.counts, stepped.0.stepper.count),
                (&machine.counts, machine.stepper.count),
                "{place}"
            );
            assert!(saved == snapshot::save(machine, ""), "the snapshots differ {place}");
        }
    }
    let last = runs.pop().unwrap().0.specializer.unwrap();
    (stepped.1.output, last.statistics())
}

/// `PROPTEST_CASES` and `PROPTEST_RNG_SEED` ask for a longer or another search.
fn config(cases: u32) -> ProptestConfig {
    let usual = ProptestConfig {
        failure_persistence: None,
        max_shrink_iters: 200,
        ..ProptestConfig::default()
    };
    let is_set = |variable| std::env::var_os(variable).is_some();
    ProptestConfig {
        cases: if is_set("PROPTEST_CASES") { usual.cases } else { cases },
        rng_seed: if is_set("PROPTEST_RNG_SEED") { usual.rng_seed } else { RngSeed::Fixed(1971) },
        ..usual
    }
}

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn random_programs_run_as_on_the_stepper(program in programs::program(), stop in 1..900u64) {
        let (_, statistics) = agree(&loaded(&setup(&program)), &[0, 1], &[stop, 1000, 1001, 4000]);
        prop_assert!(statistics.traces > 0);
    }
}

proptest! {
    #![proptest_config(config(2))]

    #[test]
    fn random_programs_run_as_on_the_stepper_at_two_levels(program in programs::program()) {
        agree(&loaded(&Setup { levels: 2, ..setup(&program) }), &[2], &[150, 400]);
    }
}

const COUNTING: &str = "
-do- main
  n := 0, total := 0
  loop: n < 3000, n := n + 1, total := total + 2 * n -> loop
  total == 9003000, char('T') := '+' -> stop
  total == 0, char('T') := '*'
-start- main
";

#[test]
fn an_edited_interpreter_runs_natively_with_its_own_meaning() {
    let (output, statistics) = agree(&loaded(&setup(COUNTING)), &[1], &[u64::MAX]);
    assert_eq!((&*output, statistics.native > 2500), ("+", true));

    // A sum whose right side is not 1 becomes a product, and every register gets another name.
    let interpreter = catalog::interpreter().content.replace("circle diamond", "circle walk");
    let edited = interpreter
        .replace("add action do_add", "add action by_one")
        .replace("do_add rule add;", "by_one rule by_one;")
        .replace(
            "-start- boot",
            "-page- edit
         -rule- by_one by_one; two operand 2; one integer 1; ---; two tail? one; -endrule-
         -ruleref- add add; -ruleref- multiply multiply
         -links-; by_one success add; by_one fail multiply
         -start- boot",
        );
    let setup = Setup { interpreter: Text::new("edited", &edited), ..setup(COUNTING) };
    let (output, statistics) = agree(&loaded(&setup), &[1], &[u64::MAX]);
    assert_eq!((&*output, statistics.native > 2500), ("*", true));
}

/// The residual code of a rule, without its remarks on how much has vanished.
fn residual(setup: &Setup, label: &str) -> Vec<String> {
    let mut machine = Machine { specializer: Specializer::rule_by_rule(2), ..loaded(setup) };
    machine.run(&mut Scripted::default(), &Budget { steps: Some(60), ..Budget::default() });
    let rule = machine.kernel.find(0, Type::RULE, label).unwrap();
    let code = machine
        .specializer
        .unwrap()
        .residual(&machine.kernel, &Names::of(&machine.kernel), rule)
        .unwrap();
    code.lines().map(str::trim).filter(|line| !line.starts_with('*')).map(str::to_owned).collect()
}

#[test]
fn a_second_interpreter_leaves_the_same_residual_code() {
    let one = residual(&setup(COUNTING), "main.loop");
    assert_eq!(one, residual(&Setup { levels: 2, ..setup(COUNTING) }, "main.loop"));
    assert_eq!(one.iter().filter(|line| line.contains(":=")).count(), 2, "{one:#?}");
}

#[test]
fn constraints_take_the_place_of_guards() {
    let program = |constraints| {
        format!(
            "-type- ring(next)
             -do- main
               [ring a]/next := [ring b], [ring b]/next := [ring a], @at := [ring a]{constraints}
               loop: @at := @at/next/next -> loop
             -start- main"
        )
    };
    let checks = |text: &str| {
        residual(&setup(text), "main.loop").iter().filter(|line| line.starts_with("check")).count()
    };
    assert_eq!(checks(&program("")), 2);
    let constraints = ", admit_types([type ring], [link next]) := ([type ring], [ring a]),
        admit_types([ptr at], [link value]) := ([type ring], [ring a])";
    assert_eq!(checks(&program(constraints)), 0);
}

#[test]
fn an_error_in_a_hot_loop_comes_at_the_same_step() {
    let program = "-do- main\n n := 1\n loop: n := n + n // 100 + 1 -> loop\n-start- main";
    let (_, statistics) = agree(&loaded(&setup(program)), &[1], &[u64::MAX]);
    assert!(statistics.native > 2000);
}
