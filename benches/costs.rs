//! Single costs that ordinary programs pay: storage, warming up, deep calls and recovery.

use std::fmt::Write;

use anyhow::Result;

use crate::measure::{Job, Target, report, rivals};

pub fn storage() -> Result<()> {
    let job = |loses| Job::program("costs/allocate").given(format!("20000000 {loses}\n"));
    let [kept, lost] = rivals(3, [job(0), job(1)])?;
    let ratio = lost.seconds / kept.seconds;
    report("20 million `new` and `lose`, against never losing", ratio, Target::AtMost(1.0));
    Ok(())
}

/// A loop through many small functions, no two of which are the same.
fn small_functions(functions: usize, passes: usize) -> String {
    let mut text = String::from("-use- text\n");
    for n in 0..functions {
        let _ = writeln!(text, "-def- f{n}(x) -> y\n  x % {} == 0, return x + {n}", n % 5 + 2);
        let _ = writeln!(text, "  return (x * {} + 1) % 1000003", n % 11 + 2);
    }
    let _ = writeln!(text, "-do- main\n  x := 1, passes := {passes}");
    text += "  loop: passes > 0, passes := passes - 1 else done\n";
    (0..functions).for_each(|n| _ = writeln!(text, "  x := f{n}(x)"));
    text + "  -> loop\n  done: print(x, '\\n')\n-start- main\n"
}

/// No other language has our stepper to fall back on, so here that is the rival.
pub fn warming() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("functions.ambitg");
    std::fs::write(&file, small_functions(600, 300))?;
    let job = Job::ambitg().with("run").with(file);
    let [stepped, ours] = rivals(3, [job.stepped(), job])?;
    report("600 small functions called 300 times each, in seconds", ours.seconds, Target::None);
    report("  times the stepper's speed", stepped.seconds / ours.seconds, Target::AtLeast(5.0));
    Ok(())
}

pub fn packages() -> Result<()> {
    let job = Job::program("costs/small");
    let [one, two] = rivals(2, [job.clone(), job.with("--levels").with("2")])?;
    report("a small program with three packages, in seconds", one.seconds, Target::None);
    report("  at two levels", two.seconds, Target::AtMost(1.0));
    Ok(())
}

pub fn depth() -> Result<()> {
    let run = Job::program("costs/nest").given("1000000\n").printing("500000500000")?;
    report("a million nested calls, in MB", run.megabytes, Target::AtMost(150.0));
    report("  in seconds", run.seconds, Target::None);
    Ok(())
}

pub fn recovery() -> Result<()> {
    const PASSES: u64 = 500_000;
    for (what, name, output) in [
        ("taking `ptr trap`", "costs/trap", PASSES),
        ("losing a `ptr`", "costs/lose-ptr", PASSES * (PASSES + 1) / 2),
    ] {
        let run = Job::program(name).given(format!("{PASSES}\n")).printing(&output.to_string())?;
        let microseconds = run.seconds * 1e6 / PASSES as f64;
        report(&format!("{what}, in microseconds a pass"), microseconds, Target::AtMost(1.0));
    }
    Ok(())
}
