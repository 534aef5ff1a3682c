//! ELIZA, GLURP and MINORCA: how soon they start, and whether a long conversation grows.

use anyhow::{Result, ensure};

use crate::guests::start;
use crate::measure::{Job, Target, best, report};

/// Talks to a guest's built-in script. `round` gives four lines, which should have a word that is
/// new each time, so that a guest that keeps every word that it meets is found out.
fn converse(name: &str, opening: &str, round: fn(usize) -> String) -> Result<()> {
    let guest = Job::ambitg().with("run").with(name);
    start(guest.clone())?;

    let talk = |exchanges: usize| (0..exchanges / 4).map(round).collect::<String>();
    let jobs =
        [100_000, 400_000].map(|exchanges| guest.given(opening.to_owned() + &talk(exchanges)));
    let [long, longer] = best(1, jobs)?;
    ensure!(longer.output.lines().count() >= 400_000, "the conversation ended early");
    report("100,000 exchanges, in seconds", long.seconds, Target::None);
    report("  in MB", long.megabytes, Target::None);
    let growth = longer.megabytes / long.megabytes;
    report("  400,000 against that, in memory", growth, Target::AtMost(1.1));
    Ok(())
}

pub fn eliza() -> Result<()> {
    converse("eliza", "", |n| {
        format!("My program p{n} fails.\nWhat is a rule?\nI want to sort my list l{n}\nOh, w{n}.\n")
    })
}

fn choosing_a_trade(n: usize) -> String {
    format!("What is w{n}?\nI think so.\nNo, not with p{n}.\nLet us start again.\n")
}

pub fn glurp() -> Result<()> {
    converse("glurp", "Ann\n", choosing_a_trade)
}

pub fn minorca() -> Result<()> {
    converse("minorca", "Ann\n", choosing_a_trade)
}
