//! Runs a machine while telling of each rule. Does not know where the telling goes.

use std::io::{self, BufWriter, Write};

use super::Viewpoint;
use super::narration::Narrator;
use crate::machine::{Budget, Host, Machine, Outcome};
use crate::tools::inspect::events::Event;
use crate::tools::inspect::source_map::SourceMap;
use crate::tools::inspect::stepping::{Follower, Grain, Step};

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Detail {
    Program,
    /// The interpreter's rules too.
    Definition,
}

/// The trace, and the host before whose every read and write it is flushed to keep them in order.
struct Tracer<'a> {
    host: &'a mut dyn Host,
    sink: BufWriter<&'a mut dyn Write>,
    map: SourceMap,
    /// For the program and for the interpreter.
    narrators: [Narrator; 2],
}

/// Runs to the end, and traces all that comes after the loading of the program.
pub fn run(
    machine: &mut Machine,
    detail: Detail,
    sink: &mut dyn Write,
    host: &mut dyn Host,
    budget: &Budget,
) -> Outcome {
    match machine.load(host, budget) {
        Outcome::Paused => {}
        outcome => return outcome,
    }
    let (sink, map) = (BufWriter::new(sink as &mut dyn Write), SourceMap::default());
    let mut tracer = Tracer { host, sink, map, narrators: Default::default() };
    tracer.run(machine, detail, budget).unwrap_or_else(Outcome::Host)
}

impl Tracer<'_> {
    fn run(
        &mut self,
        machine: &mut Machine,
        detail: Detail,
        budget: &Budget,
    ) -> io::Result<Outcome> {
        let mut program = Follower::new(machine, 0);
        let mut interpreter = Follower::new(machine, 1);
        let outcome = loop {
            let Step { events, outcome } = match detail {
                Detail::Program => program.step(machine, Grain::Link, self, budget),
                Detail::Definition => interpreter.step(machine, Grain::Rule, self, budget),
            };
            if detail == Detail::Program {
                self.tell(machine, 0, &events)?;
            } else if !events.is_empty() {
                let mut seen = Vec::new();
                program.observe(machine, &mut seen);
                let began = usize::from(matches!(seen.first(), Some(Event::Began { .. })));
                self.tell(machine, 0, &seen[..began])?;
                self.tell(machine, 1, &events)?;
                self.tell(machine, 0, &seen[began..])?;
            }
            if !matches!(outcome, Outcome::Paused) {
                break outcome;
            }
        };
        for level in [1, 0] {
            self.narrators[level].pause();
            self.tell(machine, level, &[])?;
        }
        self.sink.flush().map(|()| outcome)
    }

    fn tell(&mut self, machine: &Machine, level: usize, events: &[Event]) -> io::Result<()> {
        self.map.update(&machine.kernel);
        let narrator = &mut self.narrators[level];
        let view = Viewpoint { machine, map: &self.map, level };
        events.iter().for_each(|event| narrator.observe(&view, event));
        self.sink.write_all(narrator.take(["", "    | "][level]).as_bytes())
    }
}

impl Host for Tracer<'_> {
    fn read(&mut self) -> io::Result<Option<String>> {
        self.sink.flush()?;
        self.host.read()
    }

    fn write(&mut self, text: &str) -> io::Result<()> {
        self.sink.flush()?;
        self.host.write(text)
    }

    fn write_error(&mut self, text: &str) -> io::Result<()> {
        self.sink.flush()?;
        self.host.write_error(text)
    }
}
