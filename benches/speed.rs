//! What the specializer achieves: against other languages, up the tower, and where it is hindered.

use anyhow::{Result, ensure};

use crate::baselines;
use crate::measure::{Job, Target, best, geometric_mean, path, report, rivals, worst};

pub struct Workload {
    pub name: &'static str,
    pub baseline: fn(u64, u64) -> u64,
    /// The size of the data, and a number of rounds that takes the baseline over 0.1 s.
    size: (u64, u64),
}

pub const WORKLOADS: [Workload; 6] = [
    Workload { name: "reverse", baseline: baselines::reverse::run, size: (10_000, 16_000) },
    Workload { name: "mark", baseline: baselines::mark::run, size: (10_000, 2_500) },
    Workload { name: "tree", baseline: baselines::tree::run, size: (10_000, 300) },
    Workload { name: "sort", baseline: baselines::sort::run, size: (2_000, 80) },
    Workload { name: "quicksort", baseline: baselines::quicksort::run, size: (10_000, 200) },
    Workload { name: "collector", baseline: baselines::collector::run, size: (10_000, 1_000) },
];

impl Workload {
    fn input(&self, times: u64) -> String {
        format!("{} {}\n", self.size.0, self.size.1 * times)
    }
}

pub fn baseline(name: &str) -> Result<Job> {
    Ok(Job::new(std::env::current_exe()?).with("--baseline").with(name))
}

pub fn workloads() -> Result<()> {
    let mut ratios = [Vec::new(), Vec::new(), Vec::new()];
    println!("  {:<12}{:>12}{:>12}{:>12}{:>12}", "", "Rust, s", "x Rust", "x Lua 5.4", "x LuaJIT");
    for workload in &WORKLOADS {
        let name = workload.name;
        let lua = |program| Job::new(program).with(path(&format!("lua/{name}.lua")));
        let jobs = [Job::program(name), baseline(name)?, lua("lua5.4"), lua("luajit")];
        let [ours, others @ ..] = rivals(3, jobs.map(|job| job.given(workload.input(1))))?;
        print!("  {name:<12}{:>12.3}", others[0].seconds);
        for (other, ratios) in others.iter().zip(&mut ratios) {
            ratios.push(ours.seconds / other.seconds);
            print!("{:>12.2}", ours.seconds / other.seconds);
        }
        println!();
    }
    let [rust, lua, luajit] = ratios;
    report("against Rust, geometric mean", geometric_mean(&rust), Target::AtMost(1.4));
    report("against Rust, the worst", worst(&rust), Target::AtMost(6.0));
    report("against Lua 5.4, geometric mean", geometric_mean(&lua), Target::AtMost(1.0));
    report("against LuaJIT, geometric mean", geometric_mean(&luajit), Target::AtMost(1.0));
    Ok(())
}

/// The warm cost is the time that further rounds add, which leaves out loading and compiling.
pub fn tower() -> Result<()> {
    for workload in &WORKLOADS {
        let job = |levels, times| {
            Job::program(workload.name).with("--levels").with(levels).given(workload.input(times))
        };
        let [one, two, longer_one, longer_two] =
            best(2, [job("1", 1), job("2", 1), job("1", 4), job("2", 4)])?;
        ensure!(longer_one.output == longer_two.output, "the levels disagree");
        let warm = (longer_two.seconds - two.seconds) / (longer_one.seconds - one.seconds);
        report(
            &format!("{}, two levels against one, once warm", workload.name),
            warm,
            Target::AtMost(2.0),
        );
        report(
            "  the whole of the longer run",
            longer_two.seconds / longer_one.seconds,
            Target::None,
        );
    }
    Ok(())
}

/// No other language here can edit a rule, so the rival is the stepper, which has no code to discard.
pub fn editing() -> Result<()> {
    for name in ["edit-rule", "edit-definition"] {
        let job = Job::program(name).given("50000\n");
        let [native, stepped] = rivals(3, [job.clone(), job.stepped()])?;
        report(
            &format!("{name}, against the stepper"),
            native.seconds / stepped.seconds,
            Target::AtMost(2.0),
        );
        let longer = job.given("500000\n").run()?;
        report(
            "  memory for ten times the passes",
            longer.megabytes / native.megabytes,
            Target::AtMost(1.2),
        );
    }
    Ok(())
}

pub fn constraints() -> Result<()> {
    let job = Job::program("rings").given("1000 100000\n");
    let constrained = job.with("--with").with(path("programs/rings-constraints.ambitg"));
    let [free, constrained] = rivals(5, [job, constrained])?;
    report(
        "rings with constraints, against none",
        constrained.seconds / free.seconds,
        Target::AtMost(1.0),
    );
    Ok(())
}
