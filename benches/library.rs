//! The library: beside LuaJIT's own tables and strings, and as it grows.

use anyhow::{Result, ensure};

use crate::everyday::prose;
use crate::measure::{Job, Target, best, geometric_mean, path, report, rivals};

pub fn speed() -> Result<()> {
    let programs = [
        ("knapsack", "20000\n".into()),
        ("histogram", "10000000\n".into()),
        ("vocabulary", prose(3_000_000)),
    ];
    let mut ratios = Vec::new();
    for (name, input) in programs {
        let twin = Job::new("luajit").with(path(&format!("lua/library/{name}.lua")));
        let jobs = [Job::program(&format!("library/{name}")), twin];
        let [ours, luajit] = rivals(3, jobs.map(|job| job.given(&input)))?;
        ratios.push(ours.seconds / luajit.seconds);
        report(&format!("{name}, against LuaJIT"), ours.seconds / luajit.seconds, Target::None);
    }
    report("geometric mean", geometric_mean(&ratios), Target::AtMost(1.0));
    Ok(())
}

/// Linear growth is a ratio of 4. The rest of the allowance is for the processor's caches.
pub fn growth() -> Result<()> {
    for (kind, what) in [
        ('a', "elements of an array"),
        ('i', "integer keys in order"),
        ('t', "text keys with a common prefix"),
        ('n', "nodes as keys"),
    ] {
        let job = |size| Job::program("library/growth").given(format!("{kind}{size}\n"));
        let [quarter, whole] = best(2, [job(250_000), job(1_000_000)])?;
        ensure!(whole.output == "1000000\n", "only {} were found again", whole.output.trim());
        report(&format!("a million {what}, in seconds"), whole.seconds, Target::None);
        report("  against a quarter as many", whole.seconds / quarter.seconds, Target::AtMost(6.0));
        report("  in MB", whole.megabytes, Target::None);
    }
    Ok(())
}
