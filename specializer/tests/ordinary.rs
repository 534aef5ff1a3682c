//! What ordinary programs do all the time stays in native code: calls, storage and recovery.

use pretty_assertions::assert_eq;

use super::{agree, loaded, setup};
use crate::bootstrap::{Setup, catalog};
use crate::machine::devices::tape::Text;
use crate::machine::{Budget, Scripted};

/// Gives the output of a run, of which nine rules in ten must be native and few left to the stepper.
fn natively(setup: &Setup) -> String {
    let mut machine = loaded(setup);
    let (output, statistics) = agree(&machine, &[2], &[777, u64::MAX]);
    machine.run(&mut Scripted::default(), &Budget::default());
    let steps = machine.counts[0];
    assert!(statistics.native > steps * 9 / 10, "{steps} steps, {statistics:?}");
    assert!(statistics.exits < steps / 200, "{steps} steps, {statistics:?}");
    output
}

const FIBONACCI: &str = "
-def- fib(n) -> f
  n < 2, return n
  return fib(n - 1) + fib(n - 2)
-do- main: fib(18) == 2584, char('T') := '+'
-start- main
";

#[test]
fn recursion_is_native_under_any_name() {
    let package = catalog::Kind::Package.text("recursion").unwrap().content;
    for name in ["recursion.", "mine."] {
        let packages = vec![Text::new("copy", &package.replace("recursion.", name))];
        assert_eq!(natively(&Setup { packages, ..setup(FIBONACCI) }), "+");
    }
}

#[test]
fn making_and_losing_are_native() {
    let program = "-type- box(held)
        -do- main
          n := 0, total := 0
          loop: n < 9000, n := n + 1, a = new box(held: n), b = new ptr(value: a),
                total := total + b/value/held, lose(a), lose(b) -> loop
          total == 40504500, char('T') := '+'
        -start- main";
    assert_eq!(natively(&setup(program)), "+");
}

#[test]
fn taking_the_trap_is_native() {
    let program = "-do- main
          n := 9000, @caught := 0, @zero := 0
          loop: n > 0, n := n - 1, @trap := [rule handler], @quotient := n // @zero -> loop
          @caught == 9000, char('T') := '+'
        -do- handler: @caught := @caught + 1 -> main.loop
        -start- main";
    assert_eq!(natively(&setup(program)), "+");
}
