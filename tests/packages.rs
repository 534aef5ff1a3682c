//! The built-in packages. Their single behaviours are cases in `tests/packages/`, in the format of
//! the corpus. Here are the tests that need many runs or large ones.

mod harness;

use harness::{Folder, RELEASED, ambitg, read};
use pretty_assertions::assert_eq;

const FIBONACCI: &str = "tests/packages/recursion/several-calls-in-a-rule.ambitg";
const HOOKS: [&str; 4] = ["recursion", "trace-calls", "profile", "memoize"];

/// The output of a program, and then its `ptr out`.
fn run(program: &str, packages: &[&str], flags: &[&str]) -> String {
    let packages = packages.iter().flat_map(|package| ["--with", package]);
    let arguments = ["run", program, "--show", "ptr out/value"].into_iter().chain(packages);
    ambitg(&[&arguments.collect::<Vec<_>>(), flags].concat(), "").output()
}

fn orders(items: &[&'static str]) -> Vec<Vec<&'static str>> {
    let starting_with = |&first| {
        let rest: Vec<_> = items.iter().copied().filter(|&item| item != first).collect();
        orders(&rest).into_iter().map(move |order| [vec![first], order].concat())
    };
    if items.is_empty() { vec![vec![]] } else { items.iter().flat_map(starting_with).collect() }
}

#[test]
fn every_case_passes_on_every_route() {
    let only = ["verify", "--corpus", "tests/packages", "--only", "levels,specialized"];
    let folders =
        ["recursion/", "trace-calls/", "profile/", "memoize/", "text/", "library/", "let/"];
    let cases = folders.map(|folder| ["--case", folder]).concat();
    ambitg(&[&only[..], &cases].concat(), "").output();
}

#[test]
fn the_cases_of_the_packages_on_hooks_pass_in_native_code() {
    let only = ["verify", "--corpus", "tests/packages", "--only", "specialized"];
    let folders = ["hooks/", "tail-calls/", "coroutines/", "backtracking/"];
    let cases = folders.map(|folder| ["--case", folder]).concat();
    ambitg(&[&only[..], &cases].concat(), "").output();
}

#[test]
fn the_cases_pass_on_the_released_definition() {
    let only = ["verify", "--corpus", "tests/packages", "--only", "corpus"];
    // That interpreter has no stop hook, which the other cases of `profile` need.
    let folders = ["recursion/", "trace-calls/", "profile/most", "memoize/", "text/", "library/"];
    let cases = folders.map(|folder| ["--case", folder]).concat();
    ambitg(&[&only[..], &RELEASED, &cases].concat(), "").output();
}

#[test]
fn the_hooks_compose_in_every_order() {
    let expected = run(FIBONACCI, &HOOKS, &[]);
    assert!(expected.starts_with("> fib(6)\n  > fib(5)\n"), "{expected}");
    assert!(expected.contains("< fib(6) = 8\n\ncalls\tfunction\n11\tfib\n"), "{expected}");
    for order in orders(&HOOKS) {
        assert_eq!(run(FIBONACCI, &order, &[]), expected, "{order:?}");
    }
}

#[test]
fn a_package_given_twice_acts_once() {
    assert_eq!(run(FIBONACCI, &[HOOKS, HOOKS].concat(), &[]), run(FIBONACCI, &HOOKS, &[]));
}

#[test]
fn hints_do_not_bind_the_packages() {
    let folder = Folder::new();
    let program = folder.file("fib.ambitg", &read(FIBONACCI));
    let hints = "smallest_integer=-2\nlargest_integer=8\nfunction_arguments=2\nnames_size=200\n\
                 name_length=14\n;\n\"\"\n\"\"\n";
    folder.file("fib.hints", hints);
    let all = [&HOOKS[..], &["text"]].concat();
    assert_eq!(run(&program, &all, &[]), run(FIBONACCI, &all, &[]));
}

#[test]
fn a_hook_of_ones_own_is_kept() {
    let folder = Folder::new();
    let dots = "-page-\n-rule- go go; n ptr next_rule; f; self rule go; t char T; dot char .\n---\n\
                n value f; t char! dot; self success! f\n-endrule-\n-start-";
    let output = run(FIBONACCI, &[&folder.file("dots.ambitg", dots), "recursion", "profile"], &[]);
    assert!(
        output.starts_with(&format!("{}\ncalls\tfunction\n25\tfib\n", ".".repeat(25))),
        "{output}"
    );
}

#[test]
fn memoize_makes_fibonacci_linear() {
    let folder = Folder::new();
    let program = folder.file("fib.ambitg", &read(FIBONACCI).replace("integer 6", "integer 60"));
    let output = run(&program, &["memoize", "recursion"], &["--max-steps", "100000"]);
    assert!(output.contains("integer 1548008755920"), "{output}");
}

/// A program that sums the numbers up to `depth` by recursion, `times` over.
fn summing(depth: u32, times: u32) -> String {
    let program = read("tests/packages/deep-sum.template");
    program.replace("DEPTH", &depth.to_string()).replace("TIMES", &times.to_string())
}

#[test]
fn recursion_goes_a_hundred_thousand_deep() {
    let folder = Folder::new();
    let output = run(&folder.file("sum.ambitg", &summing(100_000, 1)), &["recursion"], &[]);
    assert!(output.contains("integer 5000050000"), "{output}");
}

/// The internal subname of a fresh node tells how many of its type there are.
#[test]
fn recursion_uses_its_storage_again() {
    let folder = Folder::new();
    let fresh_nodes = |times| {
        let program = folder.file("sum.ambitg", &summing(50, times));
        run(&program, &["recursion"], &["--show", "census taken"])
    };
    let once = fresh_nodes(1);
    assert_eq!(once.matches(" &").count(), 4, "{once}");
    assert_eq!(fresh_nodes(20), once);
}
