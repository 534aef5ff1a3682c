//! The costs that do not depend on the specializer: starting, loading, stepping and memory.

use std::fmt::Write;

use anyhow::Result;

use crate::measure::{Job, Target, best, report};
use crate::speed::baseline;

pub fn start() -> Result<()> {
    // A version manager's shim would make Python look slower than it is.
    let asked = Job::new("python3").with("-c").with("import sys; print(sys.executable)").run()?;
    let python = Job::new(asked.output.trim()).with("-c").with("0");
    let small = Job::ambitg().with("run").with("reverse1");
    let [python, stepped, default] = best(60, [python, small.stepped(), small])?;
    report("reverse1, start to exit, in milliseconds", default.seconds * 1e3, Target::None);
    report("  against python3 -c 0", default.seconds / python.seconds, Target::AtMost(1.0));
    report("  against --no-specialize", default.seconds / stepped.seconds, Target::AtMost(1.05));
    Ok(())
}

pub fn loading() -> Result<()> {
    let folder = tempfile::tempdir()?;
    type Writer = fn(usize) -> String;
    let shapes: [(&str, Writer, usize, f64); 3] = [
        ("one page of 100,000 nodes", one_page, 100_000, 2.0),
        ("20,000 rules", many_rules, 20_000, 2.0),
        ("8,000 functions in the short notation", many_functions, 8_000, 4.0),
    ];
    for (what, text, size, least) in shapes {
        let mut jobs = Vec::new();
        for size in [0, size / 4, size] {
            let file = folder.path().join(format!("{size}.ambitg"));
            std::fs::write(&file, text(size))?;
            jobs.push(Job::ambitg().with("run").with(file));
        }
        let [empty, quarter, whole] = best(3, std::array::from_fn(|place| jobs[place].clone()))?;
        let rate = text(size).len() as f64 / 1e6 / whole.seconds;
        report(&format!("{what}, in MB/s"), rate, Target::AtLeast(least));
        let growth = (whole.seconds - empty.seconds) / (quarter.seconds - empty.seconds) / 4.0;
        report("  time for each, against a quarter as many", growth, Target::AtMost(1.5));
    }
    Ok(())
}

fn one_page(nodes: usize) -> String {
    let mut text = String::from("-page- a ring\n");
    (0..nodes).for_each(|node| _ = writeln!(text, "n{node} cell"));
    text.push_str("-links-\n");
    (0..nodes).for_each(|node| _ = writeln!(text, "n{node} next n{}", (node + 1) % nodes));
    text + "-start-\n"
}

fn many_rules(rules: usize) -> String {
    let mut text = String::new();
    for rule in 0..rules {
        let _ = writeln!(
            text,
            "-page- step {rule}\n-rule- step step{rule}\n  list ptr list; item cell?; rest\n  ---\n  \
             list value item\n  item next rest\n  list value! rest\n-endrule-\n\
             -ruleref- next step{}\n-links-\nstep success next",
            rule + 1
        );
    }
    text + "-start-\n"
}

fn many_functions(functions: usize) -> String {
    let mut text = String::from("-type- item(number, rest)\n");
    for n in 0..functions {
        let _ = writeln!(
            text,
            "* Sums the numbers of a list that are above a limit.\n\
             -def- sum{n}(list, limit) -> total\n  total := {n}\n  \
             loop: list is item, number := list/number, list := list/rest else return\n  \
             number > limit, total := total + number * 2 -> loop else loop\n"
        );
    }
    text + "-start-\n"
}

/// The baseline does 100 times the rounds, since it would otherwise be too quick to time.
pub fn stepper() -> Result<()> {
    let ours = Job::program("reverse").stepped().given("1000 2000\n");
    let [ours, rust] = best(3, [ours, baseline("reverse")?.given("1000 200000\n")])?;
    report("a reverse step on the stepper, in nanoseconds", ours.seconds * 1e9 / 2e6, Target::None);
    report("  against Rust", ours.seconds * 100.0 / rust.seconds, Target::AtMost(1500.0));
    Ok(())
}

pub fn memory() -> Result<()> {
    let cells = Job::program("reverse").given("10000000 1\n").run()?;
    report("ten million cells of two links, in MB", cells.megabytes, Target::AtMost(250.0));
    Ok(())
}

pub fn drawing() -> Result<()> {
    let folder = tempfile::tempdir()?;
    let book = Job::ambitg().with("draw").with("interpreter").with("-o");
    let [book] = best(2, [book.with(folder.path().join("interpreter.html"))])?;
    report("the interpreter's book, in seconds", book.seconds, Target::AtMost(5.0));
    Ok(())
}
