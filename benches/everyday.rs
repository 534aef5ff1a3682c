//! Ordinary programs in the short notation, beside the same programs in Lua.
//!
//! Each is written as a user would write it, and so is its twin. Neither is tuned.

use anyhow::{Result, ensure};

use crate::measure::{Job, Target, geometric_mean, path, report, rivals, worst};

enum Input {
    /// A size at which LuaJIT takes between 0.2 and 0.5 s.
    Size(u32),
    /// So many words of text.
    Words(usize),
}

const PROGRAMS: &[(&str, Input)] = &[
    ("fib", Input::Size(37)),
    ("queens", Input::Size(12)),
    ("trees", Input::Size(200)),
    ("words", Input::Words(3_000_000)),
    ("hanoi", Input::Size(24)),
    ("tak", Input::Size(10)),
    ("hofstadter", Input::Size(95)),
    ("euclid", Input::Size(1700)),
    ("lists", Input::Size(250)),
    ("evaluator", Input::Size(5000)),
    ("mergesort", Input::Size(30)),
    ("partitions", Input::Size(70)),
    ("sieve", Input::Size(9_000_000)),
    ("subsequence", Input::Size(9000)),
    ("collatz", Input::Size(700_000)),
    ("frequencies", Input::Words(2_000_000)),
];

/// Lines of words from a vocabulary of 20,000, of which a few are common, as in a real text.
pub fn prose(words: usize) -> String {
    let mut rng = fastrand::Rng::with_seed(1971);
    let mut word = || (0..rng.usize(2..10)).map(|_| rng.lowercase()).collect();
    let vocabulary: Vec<String> = (0..20_000).map(|_| word()).collect();
    let mut text = String::new();
    for place in 1..=words {
        let rank = (vocabulary.len() as f64).powf(rng.f64()) as usize;
        text += &vocabulary[rank - 1];
        text.push(if place % 12 == 0 || place == words { '\n' } else { ' ' });
    }
    text
}

/// Programs that use the packages on the hooks.
const CONTROL: &[(&str, Input)] = &[
    ("tail-calls", Input::Size(20_000_000)),
    ("coroutines", Input::Size(22)),
    ("backtracking", Input::Size(400)),
];

/// Prints a table of the programs in a folder, and gives their times over those of Lua 5.4 and of
/// LuaJIT. `AMBITG_PROGRAMS=fib,tak` narrows it to those programs.
fn beside_lua(folder: &str, programs: &[(&str, Input)]) -> Result<(Vec<f64>, Vec<f64>)> {
    let chosen = std::env::var("AMBITG_PROGRAMS").unwrap_or_default();
    let chosen: Vec<&str> = chosen.split(',').filter(|name| !name.is_empty()).collect();
    for name in &chosen {
        ensure!(programs.iter().any(|known| known.0 == *name), "there is no program `{name}`");
    }
    let (mut against_lua, mut against_luajit) = (Vec::new(), Vec::new());
    println!(
        "  {:<12}{:>12}{:>12}{:>12}{:>12}",
        "", "ours, s", "LuaJIT, s", "x Lua 5.4", "x LuaJIT"
    );
    for (name, input) in programs.iter().filter(|it| chosen.is_empty() || chosen.contains(&it.0)) {
        let input = match *input {
            Input::Size(size) => format!("{size}\n"),
            Input::Words(words) => prose(words),
        };
        let twin = |lua| Job::new(lua).with(path(&format!("lua/{folder}/{name}.lua")));
        let jobs = [Job::program(&format!("{folder}/{name}")), twin("lua5.4"), twin("luajit")];
        let [ours, lua, luajit] =
            rivals(3, jobs.map(|job| job.given(&input)))?.map(|it| it.seconds);
        let (by_lua, by_luajit) = (ours / lua, ours / luajit);
        println!("  {name:<12}{ours:>12.3}{luajit:>12.3}{by_lua:>12.2}{by_luajit:>12.2}");
        against_lua.push(by_lua);
        against_luajit.push(by_luajit);
    }
    Ok((against_lua, against_luajit))
}

pub fn control() -> Result<()> {
    beside_lua("control", CONTROL).map(drop)
}

pub fn everyday() -> Result<()> {
    let (against_lua, against_luajit) = beside_lua("everyday", PROGRAMS)?;
    report("against LuaJIT, geometric mean", geometric_mean(&against_luajit), Target::AtMost(1.0));
    report("against Lua 5.4, geometric mean", geometric_mean(&against_lua), Target::None);
    report("against Lua 5.4, the worst", worst(&against_lua), Target::AtMost(1.0));
    Ok(())
}
