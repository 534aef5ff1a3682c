//! Mutated programs, hints, requests and snapshots, and programs that scramble the built-in graph.
//!
//! The seed is fixed. Set `PROPTEST_CASES` to try more cases than the few that keep this quick.

use std::cell::Cell;
use std::sync::LazyLock;

use proptest::prelude::*;
use proptest::sample::{Index, select};
use proptest::test_runner::{RngSeed, TestRunner};

use super::*;
use crate::kernel::node::{Node, Type};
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
    let host = &mut Scripted::default();
    // The loading comes first, so that it does not use up the trace's time.
    run_bounded(&mut traced, host, 0, MOST_RULES);
    let budget = brief_budget(&traced);
    trace::run(&mut traced, Detail::Program, &mut io::sink(), host, &budget);
    exercise(&mut machine);
    let mut session = Session::new(Timeline::new(machine));
    let line = "/where;/calls;/rule;/step link 3;/back;/next;/into;/rule;/step;/back;/S";
    session.take(line, &mut Silent::default()).unwrap();
}

/// Runs a machine for `steps` with and without the specializer, and demands the same snapshot.
/// If the stepper never ends some step, the runs are compared just before it. Gives the number of
/// steps that ran as native code.
fn assert_routes_agree(machine: &Machine, steps: u64) -> u64 {
    let run = |specializer, last, most| {
        let (mut machine, mut host) = (machine.clone(), Scripted::default());
        machine.specializer = specializer;
        let outcome = run_bounded(&mut machine, &mut host, last, most);
        (machine, outcome, host.output)
    };
    let mut last = machine.count(0) + steps;
    let mut stepped = run(None, last, MOST_RULES);
    if matches!(stepped.1, Outcome::Limit(Limit::Interrupt | Limit::Memory)) {
        last = stepped.0.count(0).saturating_sub(1);
        stepped = run(None, last, MOST_RULES);
    }
    let specialized = run(Specializer::new(0), last, 2 * MOST_RULES);
    let ending = |run: &(Machine, Outcome, String)| format!("{:?} after {:?}", run.1, run.2);
    assert_eq!(ending(&stepped), ending(&specialized));
    let is_same = snapshot::save(&stepped.0, "") == snapshot::save(&specialized.0, "");
    assert!(is_same, "the specializer has left another graph");
    native_steps(&specialized.0)
}

/// Tries a property that gives its number of native steps, which must be above 0 in a quarter of the cases.
fn assert_reaches_native_code<S: Strategy>(cases: u32, inputs: S, test: impl Fn(S::Value) -> u64) {
    let (mut runner, native) = (TestRunner::new(config(cases)), Cell::new(0));
    let outcome = runner.run(&inputs, |input| {
        native.set(native.get() + u32::from(test(input) > 0));
        Ok(())
    });
    outcome.unwrap_or_else(|failure| panic!("{failure}"));
    let (native, all) = (native.get(), runner.config().cases);
    let is_enough = native * 4 >= all || Specializer::new(0).is_none();
    assert!(is_enough, "only {native} of {all} cases reached native code");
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
    run_bounded(&mut machine, &mut Scripted::new("ab"), 2, MOST_RULES);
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
}

#[test]
fn a_program_may_scramble_the_built_in_graph() {
    assert_reaches_native_code(24, scrambler(), |text| {
        let mut machine = Machine::new(&Setup::new(Text::new("scrambler", &text))).unwrap();
        let loading = machine.load(&mut Scripted::default(), &Budget::default());
        assert!(matches!(loading, Outcome::Paused), "{loading:?}");
        look_at(machine.clone());
        assert_routes_agree(&machine, 1500)
    });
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
    fn a_spliced_snapshot_is_refused_or_runs(edits in edits()) {
        super::snapshot(&mutate(SMALL_SNAPSHOT.clone(), &edits, |number| number as u8));
    }
}

#[test]
fn a_mutated_snapshot_is_refused_or_runs() {
    assert_reaches_native_code(60, prop::collection::vec(any::<(Index, u8)>(), 4), |flips| {
        let flipped = |(place, bit): &(Index, u8)| {
            let mut bytes = SMALL_SNAPSHOT.clone();
            *place.get_mut(&mut bytes) ^= 1 << (bit % 8);
            super::snapshot(&bytes)
        };
        flips.iter().map(flipped).sum()
    });
}

/// A run of the real interpreter that is in the middle of a recursion.
fn busy_machine() -> Machine {
    let program = "-use- recursion\n-type- pair(left, right)\n\
        -def- down(n, p) -> m\n n < 1, lose(p), return 0\n\
        p/left := n, return down(n - 1, p) + 1\n\
        -do- main: @sum := down(3, new pair(right: @sum)) -> main\n-start- main";
    let mut machine = Machine::new(&Setup::new(Text::new("busy", program))).unwrap();
    run_bounded(&mut machine, &mut Scripted::default(), 300, MOST_RULES);
    machine
}

/// Random bytes seldom make a snapshot of the real interpreter that is accepted, so here its links
/// are forged instead: each gets another destination, as often as not of the type that it had.
#[test]
fn a_snapshot_with_forged_links_runs_as_on_the_stepper() {
    let genuine = busy_machine();
    let graph = &genuine.kernel.graph;
    let nodes = |level| -> Vec<Node> {
        let types = (0..graph.type_count() as u16).map(Type);
        types.flat_map(|of| graph.nodes(of.pool(level))).collect()
    };
    let levels = [nodes(0), nodes(1)];
    let links = levels
        .each_ref()
        .map(|nodes| nodes.iter().flat_map(|&node| graph.links(node)).collect::<Vec<_>>());
    let forgeries = prop::collection::vec((0..2usize, any::<(Index, Index, bool)>()), 1..5);
    assert_reaches_native_code(40, forgeries, |forgeries| {
        let mut forged = genuine.clone();
        for (level, (link, node, keeps_type)) in forgeries {
            let link = *link.get(&links[level]);
            let of = graph.get(link).type_of();
            let alike: Vec<_> = graph.nodes(of.pool(level)).collect();
            let choices = if keeps_type && !alike.is_empty() { &alike } else { &levels[level] };
            forged.kernel.graph.set(link, *node.get(choices));
        }
        let restored = snapshot::restore(&snapshot::save(&forged, ""));
        restored.map_or(0, |machine| assert_routes_agree(&machine, 1500))
    });
}
