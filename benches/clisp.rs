//! The CLISP guest: its start, its collector, what translation costs, and its speed beside the
//! interpreters of GNU CLISP and PicoLisp. The programs are in `benches/lisp`.

use anyhow::{Result, ensure};

use crate::guests::start;
use crate::measure::{Job, Target, best, path, report, rivals};

/// Each program, and a number of rounds that takes GNU CLISP a few seconds.
const PROGRAMS: [(&str, usize); 3] = [("tak", 100), ("deriv", 300_000), ("queens", 100)];

fn guest() -> Job {
    Job::ambitg().with("run").with("clisp")
}

fn program(name: &str, rounds: usize) -> Job {
    guest().with("--").with(path(&format!("lisp/{name}.clisp"))).given(format!("(RUN {rounds})"))
}

pub fn guest_itself() -> Result<()> {
    start(guest())?;

    let litter = |cells: usize| format!("(FOR I TO {} DO (LIST I I I I I I I I I I))", cells / 10);
    let [few, many] = best(1, [2_000_000, 10_000_000].map(|cells| guest().given(litter(cells))))?;
    ensure!(many.output == "NIL\n", "the loop gave {:?}", many.output);
    report("making ten million cells and keeping none, in MB", many.megabytes, Target::None);
    report("  against two million", many.megabytes / few.megabytes, Target::AtMost(1.1));

    // The shorter runs hold all the translating and compiling, so that it cancels out.
    let runs = [("queens", 20), ("queens", 100), ("queens-infix", 20), ("queens-infix", 100)];
    let runs = rivals(3, runs.map(|(name, rounds)| program(name, rounds)))?;
    let [lisp, clisp] = [0, 2].map(|n| runs[n + 1].seconds - runs[n].seconds);
    report("CLISP, once translated, against plain Lisp", clisp / lisp, Target::AtMost(1.1));
    Ok(())
}

pub fn against_lisps() -> Result<()> {
    for (name, rounds) in PROGRAMS {
        let rival = |job: Job, ending: &str| {
            job.with(path(&format!("lisp/{name}.{ending}"))).given(format!("{rounds}\n"))
        };
        let gnu = rival(Job::new("clisp").with("-q").with("-norc"), "lisp");
        let pico = rival(Job::new("picolisp"), "l");
        let [ours, gnu, pico] = rivals(2, [program(name, rounds), gnu, pico])?;
        report(&format!("{name}, in seconds"), ours.seconds, Target::None);
        report("  against GNU CLISP, uncompiled", ours.seconds / gnu.seconds, Target::AtMost(2.0));
        report("  against PicoLisp", ours.seconds / pico.seconds, Target::None);
    }
    Ok(())
}
