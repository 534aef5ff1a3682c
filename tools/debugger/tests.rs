//! What cannot be seen from outside: that going back restores the very state, and completion.

use pretty_assertions::assert_eq;

use super::{Timeline, Viewpoint};
use crate::bootstrap::Setup;
use crate::machine::devices::tape::Text;
use crate::machine::snapshot;
use crate::machine::{Budget, Machine, Outcome, Scripted};
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::stepping::{Follower, Grain};

const DOUBLE: &str = include_str!("../../tests/programs/double.ambitg");
const ECHO: &str = include_str!("../../tests/programs/echo.ambitg");

fn loaded(program: &str, levels: usize) -> Machine {
    let setup = Setup { levels, ..Setup::new(Text::new("test", program)) };
    let mut machine = Machine::new(&setup).unwrap();
    machine.load(&mut Scripted::default(), &Budget::default());
    machine
}

/// Takes up to `most` steps, and then goes back through them one by one and all at once.
fn assert_back_retraces(machine: Machine, level: usize, grain: Grain, most: usize) {
    let (mut timeline, mut host) = (Timeline::new(machine), Scripted::new("ab"));
    let first = snapshot::save(timeline.machine(), "");
    for at_once in [false, true] {
        let mut follower = Follower::new(timeline.machine(), level);
        let mut moments = Vec::new();
        while moments.len() < most {
            moments.push(timeline.machine().stepper.count);
            let step = timeline.advance(&mut host, |machine, host| {
                follower.step(machine, grain, host, &Budget::default())
            });
            if !matches!(step.outcome, Outcome::Paused) {
                break;
            }
        }
        let stride = if at_once { moments.len() - 1 } else { 1 };
        for moments in moments.rchunks(stride) {
            assert!(timeline.back(level, grain, moments.len() as u64, &mut host));
            assert_eq!(timeline.machine().stepper.count, moments[0], "{level} {grain:?}");
        }
        assert!(!timeline.back(level, grain, 1, &mut host));
        assert!(snapshot::save(timeline.machine(), "") == first);
    }
    assert!("ab".starts_with(&host.output), "{:?} was written", host.output);
}

#[test]
fn going_back_retraces_the_steps() {
    for program in [DOUBLE, ECHO] {
        let machine = loaded(program, 1);
        for grain in [Grain::Link, Grain::Phase, Grain::Rule] {
            assert_back_retraces(machine.clone(), 0, grain, 100);
        }
        assert_back_retraces(machine, 1, Grain::Rule, 150);
    }
}

#[test]
fn going_back_retraces_the_steps_of_each_level_of_a_tower() {
    let machine = loaded(ECHO, 2);
    for (level, grain) in [(0, Grain::Link), (1, Grain::Link), (1, Grain::Rule), (2, Grain::Rule)] {
        assert_back_retraces(machine.clone(), level, grain, 20);
    }
}

#[test]
fn names_are_completed_as_they_must_be_typed() {
    let machine = loaded(DOUBLE, 1);
    let view = Viewpoint { machine: &machine, map: &SourceMap::of(&machine.kernel), level: 0 };
    for (line, kept, choices) in [
        ("/b", "/", &["back", "bindings", "break"][..]),
        ("/break do", "/break ", &["double"]),
        ("/t charc", "/t ", &["charconn"]),
        ("/step p", "/step ", &["phase"]),
        ("diam", "", &["diamond "]),
        ("tot", "", &["total"]),
        ("total; ptr t", "total; ", &["ptr total", "ptr trap"]),
        ("special $", "", &["special $/", "special $;"]),
        ("cell spare/", "cell spare/", &["next", "value"]),
        ("circle r,value,sa", "circle r,value,", &["savel", "saveret"]),
        ("/s ptr box/value/cell sp", "/s ptr box/value/", &["cell spare"]),
        ("&f", "", &["&function"]),
        ("nothing/", "nothing/", &[]),
    ] {
        let (from, found) = view.complete(line);
        assert_eq!((&line[..from], found), (kept, choices.iter().map(|&it| it.into()).collect()));
    }
}
