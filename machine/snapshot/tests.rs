//! A run that is saved and restored is the same run, and nothing else is accepted.

use super::*;
use crate::bootstrap::Setup;
use crate::bootstrap::catalog::Kind;
use crate::kernel::node::{SHARED, Type};
use crate::machine::devices::tape::Text;
use crate::machine::{Budget, Outcome, Scripted};
use crate::specializer::Specializer;
use crate::vocabulary::FLAGS;

const DOUBLE: &str = include_str!("../../tests/programs/double.ambitg");
const ECHO: &str = include_str!("../../tests/programs/echo.ambitg");

fn machine(program: &str, levels: usize) -> Machine {
    Machine::new(&Setup { levels, ..Setup::new(Text::new("test", program)) }).unwrap()
}

/// Runs a machine to its end twice: unbroken, and restored from a snapshot after every `stride`
/// rules of `level`. Both must write the same and leave the same. Gives the number of breaks.
fn assert_breaks_change_nothing(
    mut broken: Machine,
    input: &str,
    level: usize,
    stride: u64,
) -> u64 {
    let (mut unbroken, mut whole_host) = (broken.clone(), Scripted::new(input));
    let (budget, mut host, mut breaks) = (Budget::default(), Scripted::new(input), 0);
    let whole_outcome = unbroken.run(&mut whole_host, &budget);
    let outcome = loop {
        let mut outcomes = (0..stride).map(|_| broken.step(level, &mut host, &budget));
        if let Some(outcome) = outcomes.find(|outcome| !matches!(outcome, Outcome::Paused)) {
            break outcome;
        }
        (broken, breaks) = (restore(&save(&broken, "")).unwrap(), breaks + 1);
    };
    assert_eq!(format!("{outcome:?}"), format!("{whole_outcome:?}"));
    assert_eq!(host.output, whole_host.output);
    assert!(save(&broken, "") == save(&unbroken, ""), "the final states differ");
    breaks
}

#[test]
fn a_run_may_be_broken_before_every_rule_of_the_program() {
    assert_eq!(assert_breaks_change_nothing(machine(DOUBLE, 1), "", 0, 1), 10);
    assert_eq!(assert_breaks_change_nothing(machine(ECHO, 1), "aé\n", 0, 1), 5);
}

#[test]
fn a_run_may_be_broken_within_rules_calls_and_the_loading() {
    assert!(assert_breaks_change_nothing(machine(DOUBLE, 1), "", 1, 499) > 10);
    let mut loaded = machine(DOUBLE, 1);
    loaded.load(&mut Scripted::default(), &Budget::default());
    assert!(assert_breaks_change_nothing(loaded, "", 1, 47) > 20);
}

#[test]
fn a_run_may_be_broken_at_two_levels() {
    assert_eq!(assert_breaks_change_nothing(machine(DOUBLE, 2), "", 0, 1), 10);
    assert!(assert_breaks_change_nothing(machine(DOUBLE, 2), "", 2, 50_021) > 10);
}

#[test]
fn a_run_may_be_broken_whatever_part_of_the_kernel_it_uses() {
    let program = Text::new("everything", include_str!("../../tests/programs/everything.ambitg"));
    let hints = Text::new("hints", include_str!("../../tests/programs/everything.hints"));
    let machine = Machine::new(&Setup { hints: Some(hints), ..Setup::new(program) }).unwrap();
    assert_eq!(assert_breaks_change_nothing(machine, "hi", 0, 1), 7);
}

#[test]
fn the_bytes_are_the_same_with_and_without_the_specializer() {
    for (example, steps) in [("quicksort", 700), ("lispgc", 333), ("fact", 1000)] {
        let setup = Setup::new(Kind::Example.text(example).unwrap());
        let [stepped, specialized] = [None, Specializer::new(1)].map(|specializer| {
            let mut machine = Machine { specializer, ..Machine::new(&setup).unwrap() };
            machine
                .run(&mut Scripted::default(), &Budget { steps: Some(steps), ..Budget::default() });
            let native = machine.specializer.as_ref().map(|it| it.statistics().native);
            assert_ne!(native, Some(0), "{example} did not reach native code");
            save(&machine, "")
        });
        assert!(stepped == specialized, "{example}");
    }
}

#[test]
fn the_header_tells_what_is_wrong() {
    let bytes = save(&machine(ECHO, 1), "");
    let changed = |place: usize| {
        let mut bytes = bytes.clone();
        bytes[place] ^= 64;
        restore(&bytes).err().unwrap()
    };
    for length in [1, MAGIC.len(), HEADER - 1, HEADER, bytes.len() - 1] {
        assert_eq!(restore(&bytes[..length]).err(), Some(SnapshotError::Truncated));
    }
    assert_eq!(restore(&[]).err(), Some(SnapshotError::NotASnapshot));
    assert_eq!(changed(0), SnapshotError::NotASnapshot);
    assert!(matches!(changed(MAGIC.len()), SnapshotError::Newer(_)));
    assert_eq!(changed(HEADER - 1), damaged("its checksum is wrong"));
    assert_eq!(changed(bytes.len() / 2), damaged("its checksum is wrong"));
    let longer = [&bytes[..], &[0]].concat();
    assert_eq!(restore(&longer).err(), Some(damaged("something follows its end")));
}

fn pool(image: &mut format::Image, of: Type, level: usize) -> &mut format::Pool {
    let mut pools = image.graph.pools.iter_mut();
    pools.find(|pool| (pool.of, usize::from(pool.level)) == (of.0, level)).unwrap()
}

#[test]
fn a_right_checksum_is_not_enough() {
    type Forgery = fn(&mut format::Image);
    let forgeries: &[(&str, Forgery)] = &[
        ("node that it does not hold", |image| image.rule += 1 << 20),
        ("node that it does not hold", |image| image.notes[0].word = i64::MIN),
        ("node that it does not hold", |image| pool(image, Type::CELL, 0).destinations[0] ^= 0x40),
        ("number of levels", |image| image.levels.truncate(1)),
        ("a count for each level", |image| image.counts.clear()),
        ("count is too large", |image| image.counts[0] = u64::MAX),
        ("lacks its links", |image| image.graph.types[Type::RULE.0 as usize].swap(0, 1)),
        ("terminal type has links", |image| image.graph.types[0].push(0)),
        ("no level could make", |image| pool(image, Type::LEVEL, 1).level = 5),
        ("lacks some of its links", |image| pool(image, Type::FLAG, 1).nodes = u32::MAX),
        ("lost that cannot be", |image| pool(image, Type::RULE, 0).lost.push(0)),
        ("no program could make", |image| image.graph.fixed_links.push((image.rule, 0))),
        ("breaks its constraint", |image| {
            let constraint = (Type::RESERVED, 0, vec![Type::INTEGER.0], 0);
            image.graph.type_constraints.push(constraint);
        }),
        ("no hints could set", |image| image.levels[0].longest_name = u64::MAX),
        ("no hints could set", |image| image.levels[0].integers.1 = i64::MAX),
        ("text is missing", |image| image.tape.unread[0].0 = 99),
        ("not in its text", |image| image.tape.unread[0].1 = 1 << 40),
        ("device is no `char`", |image| image.files.closed.push(0)),
    ];
    let genuine = writing::body(&machine(ECHO, 1), "").image;
    for (complaint, forge) in forgeries {
        let mut image = genuine.clone();
        forge(&mut image);
        let error = restore(&seal(&encode(&image.into()))).err().expect(complaint).to_string();
        assert!(error.contains(complaint), "{error:?} should mention {complaint:?}");
    }
}

#[test]
fn built_in_nodes_that_are_newer_than_a_snapshot_take_none_of_its_names() {
    let nothing = Text::new("nothing", "-start-");
    let setup =
        Setup { interpreter: nothing.clone(), loader: nothing.clone(), ..Setup::new(nothing) };
    let mut image = writing::body(&Machine::new(&setup).unwrap(), "").image;
    let (index, subname) = (FLAGS.len() as u32 - 1, FLAGS[FLAGS.len() - 1]);
    let newest = Type::FLAG.pool(SHARED).node(index);
    let flags = pool(&mut image, Type::FLAG, SHARED);
    (flags.nodes, flags.built_in) = (index, index);
    flags.destinations.pop();
    image.names.retain(|name| name.node != newest.0);

    let older = restore(&seal(&encode(&image.into()))).unwrap();
    for machine in [restore(&save(&older, "")).unwrap(), older] {
        assert!(machine.kernel.graph.contains(newest));
        assert_eq!(machine.kernel.names.subname(newest).as_deref(), Some(subname));
        assert_eq!(machine.kernel.find(0, Type::FLAG, subname), None);
    }
}

#[test]
fn a_version_1_snapshot_is_migrated_whole() {
    let old = include_bytes!("../../tests/fixtures/version-1.save");
    let (kept, migrated) =
        (decode::<format::Image>(unseal(old).unwrap()).unwrap(), restore(old).unwrap());
    let body = writing::body(&migrated, "");
    assert!(body.arguments.is_empty());
    assert_eq!((body.image.rule, &body.image.counts), (kept.rule, &kept.counts));
    assert_eq!(body.image.terminal.unread, kept.terminal.unread);
    for pool in kept.graph.pools.iter().filter(|pool| pool.of != Type::FLAG.0) {
        let mut pools = body.image.graph.pools.iter();
        let now = pools.find(|now| (now.of, now.level) == (pool.of, pool.level)).unwrap();
        assert!(now.destinations.starts_with(&pool.destinations));
    }
    let new = save(&migrated, "");
    assert_eq!(number(&new[8..12]), u64::from(VERSION));
    assert!(save(&restore(&new).unwrap(), "") == new);
}
