//! The public Rust interface, as another crate sees it.

use std::time::Duration;

use ambitg::{Error, Limits, Machine, Status};

const DOUBLE: &str = include_str!("programs/double.ambitg");
const ECHO: &str = include_str!("programs/echo.ambitg");

fn code(result: Result<impl std::fmt::Debug, Error>) -> String {
    match result {
        Err(Error::Program { code, .. }) => code,
        other => panic!("{other:?} is no AMBIT/G error"),
    }
}

#[test]
fn steps_follow_the_rules_into_calls() -> Result<(), Error> {
    let mut machine = Machine::new(DOUBLE)?;
    assert_eq!((machine.load()?, machine.steps()), (Status::Paused, 0));
    for rule in ["define", "main", "go", "double", "ret", "go"] {
        assert_eq!(Some(machine.current_rule()), machine.node("rule", rule));
        assert_eq!(machine.step()?, Status::Paused);
    }
    assert_eq!(machine.run_within(Limits::default().steps(2))?, Status::StepLimit);
    assert_eq!(machine.steps(), 8);
    Ok(())
}

#[test]
fn a_failed_run_is_mended_and_carried_on() -> Result<(), Error> {
    let mut machine = Machine::builder(DOUBLE).name("double").build()?;
    let failure = machine.run();
    assert!(failure.as_ref().is_err_and(|error| error.to_string().contains("--> double:34:")));
    assert_eq!(code(failure), "int24");
    let [holder, value, spare] = [("ptr", "box"), ("link", "value"), ("cell", "spare")]
        .map(|(of, subname)| machine.node(of, subname).unwrap());
    machine.write(holder, value, spare)?;
    assert_eq!(machine.links(holder)?, [(value, spare)]);
    assert_eq!((machine.run()?, machine.take_output()), (Status::Stopped, ".".to_owned()));
    assert_eq!(machine.read(spare, value)?.as_integer(), Some(12));
    Ok(())
}

#[test]
fn a_restored_machine_has_the_unread_input_and_none_of_the_old_handles() -> Result<(), Error> {
    let mut machine = Machine::new(ECHO)?;
    machine.feed("abc");
    machine.end_input();
    machine.feed("too late");
    machine.step()?;
    let mut restored = Machine::restore(&machine.save()).unwrap();
    assert_eq!((restored.run()?, restored.take_output()), (Status::Stopped, "bc".to_owned()));

    let (foreign, own) = (machine.current_rule(), restored.current_rule());
    assert!(matches!(restored.describe(foreign), Err(Error::ForeignNode)));
    assert!(matches!(restored.read(own, foreign), Err(Error::ForeignNode)));
    let state = restored.node("link", "state").unwrap();
    assert!(matches!(restored.write(own, state, foreign), Err(Error::ForeignNode)));
    assert!(matches!(restored.write(own, own, own), Err(Error::NoSuchLink)));
    assert_eq!(restored.node("integer", "100000000000000"), None);
    Ok(())
}

#[test]
fn what_cannot_be_built_has_an_error_of_its_own() {
    let builder = || Machine::builder(ECHO);
    assert!(matches!(builder().levels(0).build(), Err(Error::Levels(0))));
    assert!(matches!(builder().package("nonesuch").build(), Err(Error::UnknownPackage(_))));
    assert_eq!(code(builder().hints("nonsense").build()), "hint1");
}

#[test]
fn untaken_output_counts_as_memory() -> Result<(), Error> {
    let loud =
        "-page-\n-rule- a a\nt char T\n---\nt char! t\n-endrule-\n-links-\na success a\n-start- a";
    let mut machine = Machine::new(loud)?;
    assert_eq!(machine.run_within(Limits::default().memory(4 << 20))?, Status::MemoryLimit);
    assert_eq!(machine.take_output().len() as u64, machine.steps());
    assert_eq!(machine.run_within(Limits::default().time(Duration::ZERO))?, Status::TimeLimit);
    Ok(())
}

#[test]
fn a_rule_that_writes_much_cannot_outrun_the_memory_limit() -> Result<(), Error> {
    let links = "t char! t\n".repeat(40);
    let rule = format!("-page-\n-rule- a a\nt char T\n---\n{links}-endrule-\n");
    let mut machine = Machine::new(&(rule + "-links-\na success a\n-start- a"))?;
    assert_eq!(machine.run_within(Limits::default().memory(4 << 20))?, Status::MemoryLimit);
    assert!(machine.take_output().len() < 8 << 20);
    Ok(())
}
