//! TRAC and TRAMP: how soon they start, how they scale, and how fast they call.

use anyhow::{Result, ensure};

use crate::measure::{Job, Target, best, report, rivals};
use crate::released;

fn guest(name: &str) -> Job {
    Job::ambitg().with("run").with(name)
}

/// Reports how long a guest takes to start and exit when it has nothing to do.
pub fn start(guest: Job) -> Result<()> {
    let [idle] = best(10, [guest])?;
    report("start to exit, in seconds", idle.seconds, Target::AtMost(0.1));
    Ok(())
}

/// Four calls a round, one of which makes a form.
fn countdown(rounds: usize) -> String {
    format!("#(ds,loop,(#(gr,N,0,(#(ds,n,N)#(loop,#(su,N,1))),done)))#(ss,loop,N)#(loop,{rounds})'")
}

pub fn trac() -> Result<()> {
    start(guest("trac"))?;
    let jobs = [250_000, 1_000_000].map(|rounds| guest("trac").given(countdown(rounds)));
    let [million, more] = rivals(1, jobs)?;
    report("a million calls, in seconds", million.seconds, Target::None);
    report("  in MB", million.megabytes, Target::None);
    let growth = more.megabytes / million.megabytes;
    report("  four million against one, in memory", growth, Target::AtMost(1.1));
    Ok(())
}

pub fn trac_calls() -> Result<()> {
    let script = "#(ds,fib,(#(gr,2,N,N,(#(ad,#(fib,#(su,N,1)),#(fib,#(su,N,2)))))))#(ss,fib,N)\
                  #(fib,26)'";
    let old = released::ambitg()?.with("run").with("trac");
    let [old, new] = rivals(3, [old, guest("trac")].map(|job| job.given(script)))?;
    report("Fibonacci of 26, doubly recursive, in seconds", new.seconds, Target::None);
    report("  times the first release's speed", old.seconds / new.seconds, Target::AtLeast(3.0));
    Ok(())
}

/// Stores some facts, and then asks each kind of one-variable question about facts spread evenly
/// over the store. The names are of one length, so only the size of the store differs.
fn questions(facts: usize, rounds: usize) -> String {
    let stored = (0..facts).map(|n| format!("#(dr,R{},O{n:06},V{n:06})\n", n % 10));
    let asked = (0..rounds).map(|round| round * 7919 % facts).map(|n| {
        let (a, o, v) = (format!("R{}", n % 10), format!("O{n:06}"), format!("V{n:06}"));
        format!("#(eq,#(rl,**,{o},{v})#(rl,{a},**,{v})#(rl,{a},{o},**),{a}{o}{v},,wrong)\n")
    });
    stored.chain(asked).chain(["done\n".to_owned()]).collect()
}

/// Stores a fact, deduces from it and erases it, in each round.
fn deductions(rounds: usize) -> String {
    let setting = "#(ddr,(ABOVE := ON .V. ABOVE/ABOVE))#(dr,ON,b,c)#(dr,ON,c,d)\n";
    let round = |n| format!("#(dr,ON,{n},b)#(rcom,#(rl,ABOVE,{n},**),b;c;d)#(kr,ON,{n},b)\n");
    (0..rounds).map(round).fold(setting.to_owned(), |script, round| script + &round)
}

pub fn tramp() -> Result<()> {
    const ROUNDS: usize = 100_000;
    start(guest("tramp"))?;
    // The shorter runs ask enough for all compiling to be done, so that it cancels out.
    let sizes = [(1000, 1), (1000, 3), (100_000, 1), (100_000, 3)];
    let jobs = sizes.map(|(facts, times)| guest("tramp").given(questions(facts, times * ROUNDS)));
    let runs = best(2, jobs)?;
    ensure!(runs.iter().all(|run| run.output == "done\n"), "an answer was wrong");
    let [small, large] =
        [0, 2].map(|n| (runs[n + 1].seconds - runs[n].seconds) / (6 * ROUNDS) as f64);
    report("a one-variable question among 1,000 facts, in microseconds", small * 1e6, Target::None);
    report("  among 100,000, against that", large / small, Target::AtMost(1.5));
    report("  100,000 facts, in MB", runs[2].megabytes, Target::None);
    let run = guest("tramp").given(deductions(50_000) + "done\n").printing("done")?;
    report("storing, deducing and erasing, in microseconds", run.seconds * 1e6 / 5e4, Target::None);
    Ok(())
}
