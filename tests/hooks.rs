//! `hooks`, `tail-calls`, `coroutines` and `backtracking`. Their single behaviours are cases in
//! `tests/packages/`. Here they are combined with the other packages, and held to constant memory.

mod harness;

use harness::{Folder, ambitg, read};
use pretty_assertions::assert_eq;

#[test]
fn every_case_passes_on_the_stepper_and_in_native_code() {
    let verify = |check, folders: &[&str]| {
        let cases = folders.iter().flat_map(|folder| ["--case", folder]);
        let flags = ["verify", "--corpus", "tests/packages", "--only", check];
        ambitg(&flags.into_iter().chain(cases).collect::<Vec<_>>(), "").output()
    };
    let report = verify("specialized", &["hooks/", "tail-calls/", "coroutines/", "backtracking/"]);
    assert!(report.contains("steps in native code"), "{report}");
    verify("levels", &["hooks/drop", "coroutines/own-go"]);
}

/// Uses every package at once: a search in a coroutine, with tail calls and remembered ones.
const EVERYTHING: &str = "
-use- text
-def- fib(n) -> f
  n < 2, return n
  return fib(n - 1) + fib(n - 2)
-def- gcd(a, b) -> d
  b == 0, return a
  return gcd(b, a % b)
-def- pick(n) -> x: return backtrack.choose(n, n + 2) * 3
-def- offer(n): coroutine.yield(gcd(fib(pick(n)), 12)), backtrack.fail()
-def- twice(n): backtrack.search([link offer], n)?!, backtrack.search([link offer], n)?
-do- main
  c := coroutine.new([link twice], 1), all := 0
  loop: x = coroutine.resume(c), x != undef, all := all * 10 + x -> loop
  print(\"all \", all, '\\n')
-start- main";

#[test]
fn the_packages_compose_in_any_order() {
    let folder = Folder::new();
    let program = folder.file("everything.ambitg", EVERYTHING);
    let run = |packages: &[&str]| {
        let packages = packages.iter().flat_map(|package| ["--with", package]);
        let arguments = ["run", &program, "--no-specialize"].into_iter().chain(packages);
        ambitg(&arguments.collect::<Vec<_>>(), "").output()
    };
    let mut packages = [
        "recursion",
        "coroutines",
        "backtracking",
        "tail-calls",
        "memoize",
        "profile",
        "trace-calls",
    ];
    for count in 3..packages.len() {
        assert!(run(&packages[..count]).starts_with("all 242242\n"), "{count}");
    }
    let expected = run(&packages);
    assert!(expected.contains("242242") && expected.contains("\tfib\n"), "{expected}");
    let mut rng = fastrand::Rng::with_seed(1971);
    for _ in 0..12 {
        rng.shuffle(&mut packages);
        assert_eq!(run(&packages), expected, "{packages:?}");
    }
}

/// The first line of a program's output, and how many nodes it has made of the packages' types.
fn census(program: &str, input: &str, packages: &[&str]) -> (String, String) {
    let folder = Folder::new();
    let types = ["pipe", "rule", "continuation.binding", "backtrack.choice", "backtrack.change"];
    let mentions: String = types.iter().map(|of| format!("\n  _ = [type {of}]")).collect();
    let program = folder.file("p.ambitg", &format!("-data-{mentions}\n{program}"));
    let requests = types.map(|of| format!("/t {of}")).join(";");
    let packages = packages.iter().flat_map(|package| ["--with", package]);
    let arguments = ["run", &program, "--show", &requests].into_iter().chain(packages);
    let output = ambitg(&arguments.collect::<Vec<_>>(), input).output();
    let (answer, counts) = output.split_once('\n').unwrap();
    (answer.to_owned(), counts.to_owned())
}

#[test]
fn a_chain_of_tail_calls_takes_no_more_nodes_than_one() {
    let program = read("benches/programs/control/tail-calls.ambitg");
    for packages in [&[][..], &["recursion"]] {
        let [few, many] = ["7\n", "70000\n"].map(|input| census(&program, input, packages));
        assert_eq!((&*few.0, &*many.0), ("21", "210000"));
        assert_eq!(few.1, many.1);
    }
}

#[test]
fn searches_and_coroutines_give_their_storage_back() {
    let program = "-use- backtracking\n-use- coroutines\n-use- recursion\n-use- text
        -def- deep(n) -> x
          n == 0, return backtrack.choose(1, 3)
          let part := deep(n - 1)
          backtrack.set([ptr sum], [link value]) := part, return part + backtrack.choose(0, 2)
        -def- find(goal): deep(2) != goal, backtrack.fail()
        -def- nest(n)
          n == 0, coroutine.yield(1), coroutine.yield(2) -> return
          nest(n - 1), n := 0
        -do- main
          rounds := text.read_number()
          loop: rounds == 0, print(\"done\\n\") -> stop
          backtrack.search([link find], 5)?, backtrack.search([link find], 9)?!,
            c = coroutine.new([link nest], 3), coroutine.resume(c) == 1, coroutine.free(c),
            rounds := rounds - 1 -> loop
        -start- main";
    let few = census(program, "3\n", &[]);
    assert_eq!(few.0, "done");
    assert_eq!(census(program, "30\n", &[]), few);
}

#[test]
fn hints_do_not_bind_them() {
    let folder = Folder::new();
    let program =
        folder.file("p.ambitg", &read("tests/packages/backtracking/in-coroutines.ambitg"));
    folder.file("p.hints", "smallest_integer=0\nlargest_integer=7\n;\n\"\"\n\"\"\n");
    assert_eq!(ambitg(&["run", &program, "--with", "tail-calls"], "").output(), "1 5 2 6 3 7");
}

const GUESSING: &str = "-use- backtracking\n-use- coroutines\n-use- recursion\n-use- text
-def- less(a, b) -> c
  let twice := a * 2
  twice := twice + backtrack.choose(0, 1)
  return twice - b
-def- deep(n, a) -> b
  n == 0, return less(a, 0)
  n == 1, return deep(0, a)
  b := deep(n - 1, a) + n
-def- odd(a) -> b
  a % 2 == 0, backtrack.fail()
  return a
";

/// A random term of the functions in [`GUESSING`], and its values in the order of a search.
fn guessing_term(rng: &mut fastrand::Rng, height: u32) -> (String, Vec<i64>) {
    if height == 0 {
        let (low, high) = (rng.i64(0..3), rng.i64(2..4));
        return (format!("backtrack.choose({low}, {high})"), (low..=high).collect());
    }
    let (one, these) = guessing_term(rng, height - 1);
    let (other, those) = guessing_term(rng, 0);
    let pairs = these.iter().flat_map(|&a| those.iter().map(move |&b| (a, b)));
    let less = |a: i64, b: i64| [a * 2 - b, a * 2 + 1 - b];
    match rng.u8(..4) {
        0 => (format!("({one} + {other})"), pairs.map(|(a, b)| a + b).collect()),
        1 => (format!("less({one}, {other})"), pairs.flat_map(|(a, b)| less(a, b)).collect()),
        2 => (format!("deep(3, {one})"), these.iter().flat_map(|&a| less(a, -5)).collect()),
        _ => (format!("odd({one})"), these.iter().copied().filter(|a| a % 2 != 0).collect()),
    }
}

/// Two coroutines search at once, so each switch finds the other's calls in the same rules.
#[test]
fn searches_find_what_a_model_does_in_the_same_order() {
    let (folder, mut rng) = (Folder::new(), fastrand::Rng::with_seed(1971));
    for round in 0..12 {
        let [(one, these), (other, those)] = [(); 2].map(|()| guessing_term(&mut rng, 3));
        let program = format!(
            "{GUESSING}-def- one(x): coroutine.yield({one}), backtrack.fail()
             -def- other(x): coroutine.yield({other}), backtrack.fail()
             -def- all(f): backtrack.search(f, 0)?
             -do- main
               a := coroutine.new([link all], [link one]), b := coroutine.new([link all], [link other])
               loop: x = coroutine.resume(a), y = coroutine.resume(b), x != undef, y != undef,
                 print(x, ' ', y, ',') -> loop
             -start- main"
        );
        let program = folder.file("guessing.ambitg", &program);
        let flags = [["--threshold", "8"], ["--with", "tail-calls"]][round % 2];
        let expected: String = these.iter().zip(those).map(|(x, y)| format!("{x} {y},")).collect();
        let output = ambitg(&[&["run", &program], &flags[..]].concat(), "").output();
        assert_eq!(output, expected, "{one} and {other}");
    }
}
