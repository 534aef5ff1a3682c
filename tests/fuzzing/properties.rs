//! Mutated programs, hints, requests and snapshots, and programs that scramble the built-in graph.
//!
//! The seed is fixed. Set `PROPTEST_CASES` to try more cases than the few that keep this quick.

use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::RngSeed;

use super::*;
use crate::machine::Limit;
use crate::specializer::Specializer;
use crate::tools::debugger::grammar::commands::COMMANDS;
use crate::tools::debugger::trace::{self, Detail};
use crate::tools::verify::case::{self, Case};

fn config(cases: u32) -> ProptestConfig {
    let cases = std::env::var("PROPTEST_CASES").map_or(cases, |more| more.parse().unwrap());
    let rng_seed = RngSeed::Fixed(1971);
    ProptestConfig { cases, rng_seed, failure_persistence: None, ..ProptestConfig::default() }
}

static CORPUS: LazyLock<Vec<Case>> =
    LazyLock::new(|| case::read_all(&case::built_in()).ok().unwrap());

/// Two places in a sequence, and what to do with the elements there.
type Edit = (Index, Index, u8);

fn edits() -> impl Strategy<Value = Vec<Edit>> {
    prop::collection::vec(any::<Edit>(), 1..5)
}

fn mutate<T: Clone>(mut elements: Vec<T>, edits: &[Edit], foreign: impl Fn(usize) -> T) -> Vec<T> {
    for (here, there, kind) in edits {
        let (at, other) = (here.index(elements.len()), there.index(elements.len()));
        match kind % 5 {
            0 if elements.len() > 1 => drop(elements.remove(at)),
            1 => elements.swap(at, other),
            2 => elements[at] = elements[other].clone(),
            3 => elements[at] = foreign(there.index(1 << 16)),
            _ => elements.insert(at, foreign(there.index(1 << 16))),
        }
    }
    elements
}

#[rustfmt::skip]
const ODD_WORDS: &[&str] = &[
    "$", ";", "(", ")", ",", ":", "!", "?", "/", "*", "&", "\"", "=", "\n", "\0", "é", "\u{a0}", "-",
    "--- ", "-rule- ", "-endrule- ", "-page- ", "-links- ", "-start- ", "-deflinks- ", "^this ",
    "0 ", "-1 ", "99999999999999 ", "9223372036854775808 ", "type ", "end ", "stop ",
];

fn mutate_words(text: &str, edits: &[Edit]) -> String {
    let words = text.split_inclusive([' ', '\n', '/']).collect();
    mutate(words, edits, |number| ODD_WORDS[number % ODD_WORDS.len()]).concat()
}

/// Everything that a user might do with a run, whatever state it is in.
fn look_at(mut machine: Machine) {
    let mut traced = machine.clone();
    let (budget, host) = (brief_budget(), &mut Scripted::default());
    trace::run(&mut traced, Detail::Program, &mut io::sink(), host, &budget);
    machine.specializer = Specializer::new(1);
    exercise(&mut machine);
    let mut session = Session::new(Timeline::new(machine));
    let line = "/where;/calls;/rule;/step link 3;/back;/next;/into;/rule;/step;/back;/S";
    session.take(line, &mut Silent(Scripted::default(), brief_budget())).unwrap();
}

#[rustfmt::skip]
const BUILT_IN_NODES: &[&str] = &[
    "circle r", "circle l", "circle page", "circle line", "ptr ret", "ptr next_rule", "ptr fault",
    "ptr unlimited", "rule go", "rule ret", "rule help", "rule stop", "rule error", "rule start",
    "rule r0", "rule r1", "rule r2", "rule f", "pipe free", "pipe end", "cell end", "charconn free",
    "charconn end", "diamond end", "diamond matched", "linkrep end", "flag clear", "flag frame",
    "flag modify", "flag fixed", "flag dummy", "integer -1", "type rule", "undef undef",
];

/// Walks that lead into the representation of a rule or a call.
#[rustfmt::skip]
const WALKS: &[&[&str]] = &[
    &[], &[], &[], &["value"], &["next"], &["contents"], &["frame"], &["modify"], &["savel"],
    &["contents", "next"], &["contents", "org"], &["contents", "dest"], &["contents", "name"],
    &["contents", "dest", "value"], &["value", "contents"], &["value", "org"], &["value", "dest"],
];

#[rustfmt::skip]
const LINK_NAMES: &[&str] = &[
    "value", "next", "next1", "state", "success", "fail", "saveret", "savel", "heads", "tails",
    "contents", "frame", "test", "modify", "org", "dest", "name", "mode", "rep", "sets",
    "variability",
];

/// The node statement and the frame links that lead to the page-name `name`.
fn walk(name: &'static str) -> impl Strategy<Value = (String, String)> {
    (select(BUILT_IN_NODES), select(WALKS)).prop_map(move |(start, steps)| {
        let stop = |left: usize| format!("{name}{}", "'".repeat(left));
        let dummies: String = (0..steps.len()).map(|left| format!("; {}", stop(left))).collect();
        let links = (0..steps.len()).rev().zip(steps);
        let links = links.map(|(left, step)| format!("{} {step} {}\n", stop(left + 1), stop(left)));
        (format!("{} {start}{dummies}", stop(steps.len())), links.collect())
    })
}

/// A loop of rules that each swing a built-in link and call a function. Most of them fail, so each
/// has a rule before it that sets the trap to the next.
fn scrambler() -> impl Strategy<Value = String> {
    let swings = prop::collection::vec((walk("a"), select(LINK_NAMES), walk("b")), 10..80);
    swings.prop_map(|swings| {
        let mut text =
            "-page-\n-rule- define define\nany flag general; f link f; body rule f\n---\n\
            (any, f) read_function! body\n-endrule-\n-rule- f f\n-endrule-\n-ruleref- ret ret\n"
                .to_owned();
        let mut exits = "-links-\ndefine success t0; f success ret\n".to_owned();
        for (number, (origin, name, destination)) in swings.iter().enumerate() {
            let next = (number + 1) % swings.len();
            text += &format!(
                "-rule- t{number} t{number}\ntrap ptr trap; next rule t{next}\n---\n\
                 trap value! next\n-endrule-\n\
                 -rule- r{number} r{number}\n{}; {}; c\n---\n{}{}a f c\na {name}! b\n-endrule-\n",
                origin.0, destination.0, origin.1, destination.1
            );
            exits += &format!("t{number} success r{number}; r{number} success t{next}\n");
        }
        text + &exits + "-start- define"
    })
}

fn request() -> impl Strategy<Value = String> {
    let command = select(COMMANDS.iter().map(|command| command.words[0]).collect::<Vec<_>>());
    let node = || select(BUILT_IN_NODES);
    let argument = prop_oneof![
        Just(String::new()),
        "(rule|phase|link) [0-9]{1,20}",
        "&-?[0-9]{1,20}",
        "\\PC{0,8}",
        node().prop_map(str::to_owned),
        (node(), select(LINK_NAMES)).prop_map(|(node, name)| format!("{node}/{name}")),
    ];
    prop_oneof![
        (command, argument).prop_map(|(command, argument)| format!("/{command} {argument}")),
        (node(), select(WALKS), select(LINK_NAMES), node()).prop_map(|(origin, walk, name, to)| {
            format!("/s {}/{name}/{to}", [&[origin], walk].concat().join("/"))
        }),
        "[a-z$&/,; é-]{0,12}",
    ]
}

static SMALL_SNAPSHOT: LazyLock<Vec<u8>> = LazyLock::new(|| {
    let interpreter = Text::new("system", include_str!("../programs/system.ambitg"));
    let mut machine = Machine::new(&Setup { interpreter, ..bare(None) }).unwrap();
    machine.run(&mut Scripted::new("ab"), &Budget::default());
    machine.kernel.terminal_mut().ended = false;
    snapshot::unseal(&snapshot::save(&machine, "")).unwrap().to_vec()
});

proptest! {
    #![proptest_config(config(24))]

    #[test]
    fn a_mutated_program_ends_cleanly(case: Index, edits in edits()) {
        let case = case.get(&CORPUS);
        let program = Text::new("mutant", &mutate_words(&case.program.content, &edits));
        let (packages, hints) = (case.packages.clone(), case.hints.clone());
        if let Ok(machine) = Machine::new(&Setup { packages, hints, ..Setup::new(program) }) {
            look_at(machine);
        }
    }

    #[test]
    fn a_program_may_scramble_the_built_in_graph(text in scrambler()) {
        let mut machine = Machine::new(&Setup::new(Text::new("scrambler", &text))).unwrap();
        let loading = machine.load(&mut Scripted::default(), &Budget::default());
        prop_assert!(matches!(loading, Outcome::Paused), "{loading:?}");
        look_at(machine.clone());

        let ends = [None, Specializer::new(1)].map(|specializer| {
            let mut machine = Machine { specializer, ..machine.clone() };
            let budget = Budget { steps: Some(1500), ..brief_budget() };
            let outcome = machine.run(&mut Scripted::default(), &budget);
            (!matches!(outcome, Outcome::Limit(Limit::Time))).then(|| snapshot::save(&machine, ""))
        });
        if let [Some(stepped), Some(specialized)] = ends {
            prop_assert!(stepped == specialized, "the specializer has left another graph");
        }
    }
}

proptest! {
    #![proptest_config(config(150))]

    #[test]
    fn a_mutated_system_program_is_built_or_refused(case: Index, edits in edits()) {
        notation(&mutate_words(&case.get(&CORPUS).program.content, &edits));
    }

    #[test]
    fn mutated_hints_are_applied_or_refused(file: Index, edits in edits()) {
        let files: Vec<_> = CORPUS.iter().filter_map(|case| case.hints.as_ref()).collect();
        hints(&mutate_words(&file.get(&files).content, &edits));
    }

    #[test]
    fn any_request_is_answered_or_refused(lines in prop::collection::vec(request(), 1..16)) {
        requests(&lines.join("\n"));
    }

    #[test]
    fn a_mutated_snapshot_is_refused_or_runs(edits in edits()) {
        super::snapshot(&mutate(SMALL_SNAPSHOT.clone(), &edits[..1], |number| number as u8));
        super::snapshot(&mutate(SMALL_SNAPSHOT.clone(), &edits, |number| number as u8));
    }
}
