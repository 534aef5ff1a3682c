//! Keeps `docs/report.md` true. It looks into the stepper, so `lib.rs` includes it.

use std::collections::BTreeSet;

use crate::bootstrap::Setup;
use crate::kernel::node::Type;
use crate::kernel::vocabulary::{flag, link};
use crate::machine::{Budget, Machine, Scripted};
use crate::tools::verify::case::{self, Case};

const PAGE: &str = include_str!("../../docs/report.md");

/// The words between backquotes.
fn quoted(cell: &str) -> Vec<&str> {
    cell.split('`').skip(1).step_by(2).collect()
}

/// The labels of the definition's rules, and of the built-in ones, that a run of a case begins.
fn reached_by(case: &Case) -> Vec<String> {
    let (packages, hints) = (case.packages.clone(), case.hints.clone());
    let mut machine =
        Machine::new(&Setup { packages, hints, ..Setup::new(case.program.clone()) }).unwrap();
    machine.run(&mut Scripted::new(&case.stdin), &Budget::default());
    let kernel = &machine.kernel;
    let built_in = kernel.graph.nodes(Type::RULE.pool(0)).filter(|&rule| {
        kernel.graph.is_built_in(rule) && kernel.follow(rule, link!("state")) != flag!("clear")
    });
    let rules = machine.stepper.history().map(|(rule, _)| rule).chain(built_in);
    rules.filter_map(|rule| Some(kernel.names.subname(rule)?.into_owned())).collect()
}

#[test]
fn the_cases_of_each_section_reach_its_rules() {
    let corpus = case::read_all(&case::built_in()).unwrap();
    let (mut wrong, mut sections) = (Vec::new(), Vec::new());
    for chapter in PAGE.split("\n## ").skip(1) {
        let rows: Vec<_> = chapter.lines().filter(|line| line.starts_with("| ")).skip(1).collect();
        sections.push(rows.len());
        for row in rows {
            let [_, section, rules, cases, _] = row.split('|').collect::<Vec<_>>()[..] else {
                panic!("a row does not have three cells: {row}");
            };
            assert!(!quoted(cases).is_empty(), "{section} has no case");
            let mut reached = BTreeSet::new();
            for name in quoted(cases) {
                match corpus.iter().find(|case| case.name == name) {
                    Some(case) => reached.extend(reached_by(case)),
                    None => wrong.push(format!("{section}: there is no case {name}")),
                }
            }
            let missed = quoted(rules).into_iter().filter(|&label| !reached.contains(label));
            wrong.extend(missed.map(|label| format!("{section}: no case reaches {label}")));
        }
    }
    assert!(wrong.is_empty(), "{wrong:#?}");
    assert_eq!(sections, [6, 8, 6, 14], "the report's chapters have this many parts");
}
