//! TRAC's statistics package: how soon it starts, that a long session stays small, and its speed.

use anyhow::{Result, ensure};

use crate::guests::start;
use crate::measure::{Job, Target, best, report};

/// In each exchange an array is made afresh, read, multiplied, added to a sum and printed.
fn exchanges(count: usize) -> String {
    let exchange = "#(as,v,1,1,2)#(ra,v)#(am,v,v,s)#(aa,sum,s,sum)#(pa,sum)'\n0.6\n0.8\n";
    format!("#(as,s,0)#(as,sum,0)'{}", exchange.repeat(count))
}

/// Inverts a matrix whose diagonal outweighs the rest.
fn inversion(side: usize) -> String {
    let element = |n: usize| if n.is_multiple_of(side + 1) { 100 * side } else { n * 7919 % 97 };
    let elements: String = (0..side * side).map(|n| format!("{}\n", element(n))).collect();
    format!("#(as,A,2,1,{side},1,{side})#(as,d,0)#(ra,A)'\n{elements}#(ai,A,A,d,singular)'")
}

pub fn statistics() -> Result<()> {
    let guest = Job::ambitg().with("run").with("trac-statistics");
    start(guest.clone())?;

    let inputs = [exchanges(100_000), exchanges(300_000), inversion(100)];
    let [some, more, inverted] = best(1, inputs.map(|input| guest.given(input)))?;
    ensure!(some.output.ends_with("1.00000000000E+05\n"), "the sum is wrong");
    ensure!(inverted.output.is_empty(), "the inversion failed");
    report("100,000 exchanges, in seconds", some.seconds, Target::None);
    let growth = more.megabytes / some.megabytes;
    report("  300,000 against that, in memory", growth, Target::AtMost(1.1));
    report("inverting a matrix of 100 by 100, in seconds", inverted.seconds, Target::None);
    Ok(())
}
