//! 1.pak: how soon it starts, and that a search from a known node does not slow as the graph grows.

use std::io::Write;

use anyhow::{Result, ensure};
use tempfile::NamedTempFile;

use crate::guests::start;
use crate::measure::{Job, Target, best, report};

/// Reads a number of nodes and of searches. It makes a ring of those nodes, and searches ahead
/// from each in turn.
const SEARCHES: &str = "
          $NODES = $INPUT :F(END); $SEARCHES = $INPUT; $FIRST = NEWNODE(); $X = $FIRST;
    GROW: ADD(<$X,(COLOUR_RED) : $X,(LINK_ON),?X>); $N = $N + 1; LT($N, $NODES) :S(GROW);
          ADD(<$X,(COLOUR_RED) : $X,(LINK_ON),$FIRST>);
    LOOK: SEARCH(<$X,(LINK),?X,(LINK),(LINK),(COLOUR_AARB?C)>) :F(END);
          $SEARCHES = $SEARCHES - 1; GT($SEARCHES, 0) :S(LOOK);
          $OUTPUT = $C;";

pub fn onepak() -> Result<()> {
    const ROUNDS: usize = 300_000;
    let mut program = NamedTempFile::new()?;
    program.write_all(SEARCHES.as_bytes())?;
    let guest = Job::ambitg().with("run").with("1pak").with("--").with(program.path());
    start(guest.clone())?;

    // The shorter runs search enough for all compiling to be done, so that it cancels out.
    let sizes = [(1000, 1), (1000, 3), (100_000, 1), (100_000, 3)];
    let runs = best(2, sizes.map(|(nodes, n)| guest.given(format!("{nodes}\n{}\n", n * ROUNDS))))?;
    ensure!(runs.iter().all(|run| run.output == "RED\n"), "a search failed");
    let [small, large] =
        [0, 2].map(|n| (runs[n + 1].seconds - runs[n].seconds) / (2 * ROUNDS) as f64);
    report("a search of four steps among 1,000 nodes, in microseconds", small * 1e6, Target::None);
    report("  among 100,000, against that", large / small, Target::AtMost(1.5));
    let growth = runs[1].megabytes / runs[0].megabytes;
    report("  three times as many searches, in memory", growth, Target::AtMost(1.1));
    report("  100,000 nodes, in MB", runs[3].megabytes, Target::None);
    Ok(())
}
