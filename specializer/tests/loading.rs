//! A long load is specialized too, and must leave what the stepper would.

use pretty_assertions::assert_eq;

use super::{difference, setup};
use crate::bootstrap::Setup;
use crate::machine::{Budget, Machine, Scripted, snapshot};
use crate::specializer::{LONG_TEXT, Specializer, Statistics};

/// Runs from the very start with and without the specializer, and gives the outcome.
fn agree(setup: &Setup) -> (String, Statistics) {
    let [stepped, specialized] = [None, Specializer::new(1)].map(|specializer| {
        let mut machine = Machine { specializer, ..Machine::new(setup).unwrap() };
        let mut host = Scripted::default();
        let outcome = format!("{:?}", machine.run(&mut host, &Budget::default()));
        (machine, host.output + &outcome)
    });
    assert_eq!(stepped.1, specialized.1);
    let (outcome, stepped, specialized) = (stepped.1, stepped.0, specialized.0);
    assert_eq!(difference(&stepped, &specialized), None);
    assert_eq!(
        (&stepped.counts, stepped.stepper.count),
        (&specialized.counts, specialized.stepper.count)
    );
    assert!(snapshot::save(&stepped, "") == snapshot::save(&specialized, ""));
    (outcome, specialized.specializer.unwrap().statistics())
}

/// Functions in both notations, then `last`, and then enough comment to make the text a long one.
fn long_text(functions: usize, last: &str) -> String {
    let function = |n: usize| {
        format!(
            "-def- f{n}(x) -> y\n  x % {} == 0, return x + {n}\n  return \"é{n}\"\n\
             -page- p{n}\n-rule- r r{n}\n  a ptr a{}; b cell?\n  ---\n  a value b\n-endrule-\n",
            n % 5 + 2,
            n % 7
        )
    };
    let comment = format!("* {}\n", "x".repeat(97)).repeat(LONG_TEXT / 100 + 1);
    (0..functions).map(function).collect::<String>() + last + &comment + "-start- main\n"
}

const MAIN: &str = "-do- main: f7(8) == 15, char('T') := '+'\n";

#[test]
fn a_long_text_loads_to_the_same_graph() {
    let (outcome, statistics) = agree(&setup(&long_text(300, MAIN)));
    assert_eq!(outcome, "+Stopped");
    assert!(statistics.units > 0, "{statistics:?}");
}

#[test]
fn a_mistake_late_in_a_long_text_is_reported_alike() {
    for mistake in ["-def- g(x) -> y\n  return x +\n", "-page- last\n-links-\na next b\n"] {
        let (outcome, statistics) = agree(&setup(&long_text(200, &format!("{mistake}{MAIN}"))));
        assert!(outcome.starts_with("Failed") && statistics.units > 0, "{outcome}");
    }
}

#[test]
fn an_interpreted_loader_loads_to_the_same_graph() {
    let functions: String =
        (0..20).map(|n| format!("-def- f{n}(x) -> y: return x + {n}\n")).collect();
    let program = format!("{functions}{MAIN}-start- main\n");
    let (outcome, statistics) = agree(&Setup { levels: 2, ..setup(&program) });
    assert_eq!(outcome, "+Stopped");
    assert!(statistics.traces > 100, "{statistics:?}");
}
