//! What the corpus cannot show of the loader: faults in its own text, and input of any shape.

mod harness;

use harness::{Folder, Ran, ambitg, edited};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

fn code(ran: &Ran) -> &str {
    ran.stderr.strip_prefix("error[").and_then(|rest| rest.split(']').next()).unwrap_or("")
}

fn with_fault(old: &str, new: &str) -> Ran {
    let folder = Folder::new();
    let loader = folder.file("loader.ambitg", &edited("loader", old, new));
    ambitg(&["run", "reverse1", "--loader", &loader], "")
}

#[test]
fn a_fault_in_the_loader_has_its_own_code_and_names_the_rule() {
    let link =
        "  reader current character\n  (tails, character) read_function? undefined\n  reader class";
    let with = |extra: &str| format!("  {extra}\n{link}");
    for (old, new, expected) in [
        (link, with("reader current letter"), "ldr2"),
        (link, with("reader type letter"), "ldr3"),
        ("; classify fail look_up", String::new(), "ldr4"),
        ("classify success scan; ", String::new(), "ldr4"),
        (link, with("letter next character"), "ldr13"),
        (link, with("letter next! character"), "ldr13"),
    ] {
        let ran = with_fault(old, &new);
        assert_eq!((ran.status, code(&ran)), (1, expected), "{}", ran.stderr);
        assert!(ran.stderr.contains("`rule load.classify`"), "{}", ran.stderr);
    }
}

#[rustfmt::skip]
const PIECES: &[&str] = &[
    "\n-page-\n", "\n-rule- r\n", "\n---\n", "\n-endrule-\n", "\n-links-\n", "\n-deflinks- ",
    "\n-do- a\n", "\n-def- f(x) -> y\n", "\n-data-\n", "\n-type- ", "\n-use- ", "\n", ";", " ", " ",
    "$", "*", "a", "x", "f", "cell", "next", "new", "is", "has", "else", "return", "print", "1", "(",
    ")", ",", "/", ":", "!", "?", "@", "[", "]", "[cell a]", "'", "'c'", "\"", "\"s\"", "=", ":=",
    "==", "<", "+", "-", "//", "->", "é", "^",
];

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 200,
        rng_seed: RngSeed::Fixed(1971),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn no_text_breaks_the_loader(start in select(&PIECES[..10]), text in vec(select(PIECES), 0..8)) {
        let folder = Folder::new();
        let program = format!("-page-\na cell{start}{}\n-start-\n", text.concat());
        let ran = ambitg(&["run", &folder.file("p.ambitg", &program)], "");
        let is_the_loaders = ["ldr1", "ldr2", "ldr3", "ldr4", "ldr13"].contains(&code(&ran));
        prop_assert!(ran.status <= 1 && !is_the_loaders, "{program}\n{}", ran.stderr);
    }
}
