//! What the built-in examples print, and their sort and collectors against models in Rust.

mod harness;

use std::collections::BTreeSet;
use std::fmt::Write;

use harness::{Folder, ambitg, read};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

fn example(name: &str) -> String {
    ambitg(&["run", name], "").output()
}

#[test]
fn the_three_reversals() {
    assert_eq!(example("reverse1"), "STOP\n");
    assert_eq!(example("reverse2"), "(one two three four) reversed is (four three two one)\n");
    assert_eq!(example("reverse3"), "(one two three four)\n(four three two one)\n");
}

#[test]
fn msw2_is_msw3_as_data() {
    let walks = ["mode", "name/rep", "org/value/variability", "dest/value/variability"];
    let mut requests = Vec::new();
    for (link, walk) in (0..6).flat_map(|link| walks.map(|walk| (link, walk))) {
        requests.extend([
            "--show".into(),
            format!("rule print/contents/{}{walk}", "next/".repeat(link)),
        ]);
    }
    let [data, rule] = ["msw2", "msw3"].map(|name| {
        let arguments: Vec<&str> =
            ["run", name].into_iter().chain(requests.iter().map(String::as_str)).collect();
        let output = ambitg(&arguments, "").output();
        output.lines().filter(|line| !line.ends_with(':')).collect::<Vec<_>>().join("\n")
    });
    assert!(rule.starts_with("AMBIT/G\n\tmode/flag test\n"), "{rule}");
    assert_eq!(data, rule);
}

#[test]
fn msw5_makes_each_kind_of_call() {
    let expected = "chosen by type: 7 is a number, x is something else\n\
                    two results: 4 < 9\n\
                    no arguments: ticket 1, then 2\n\
                    as a test: the next ticket is 3\n\
                    named by a char: 6+7=13, 6*7=42\n\
                    in place of a link: gold into chest\n";
    assert_eq!(example("msw5"), expected);
}

#[test]
fn fact_prints_all_the_factorials_that_are_integers() {
    let row = |n: u64| format!("{n}! = {}\n", (1..=n).product::<u64>());
    assert_eq!(example("fact"), (0..=16).map(row).collect::<String>());
}

#[test]
fn octdec_answers_each_line_until_an_empty_one() {
    let input = "17\n19\n777777777777777\n1000000000000000\n\n5\n";
    let expected = "octal? 17 octal is 15 decimal\n\
                    octal? 19 is not octal: use the digits 0 to 7\n\
                    octal? 777777777777777 octal is 35184372088831 decimal\n\
                    octal? 1000000000000000 is too large: use at most 15 digits\n\
                    octal? ";
    assert_eq!(ambitg(&["run", "octdec"], input).output(), expected);
    assert_eq!(example("octdec"), "octal? \n");
}

#[test]
fn quicksort_prints_its_numbers_in_order() {
    let numbers = |line: &str| Vec::from_iter(line.split_whitespace().flat_map(str::parse::<u32>));
    let output = example("quicksort");
    let [mut before, after] =
        <[_; 2]>::try_from(Vec::from_iter(output.lines().map(numbers))).unwrap();
    assert!(before.len() == 20 && !before.is_sorted());
    before.sort_unstable();
    assert_eq!(after, before);
}

#[test]
fn the_collectors_keep_four_pairs_of_eight() {
    assert!(example("lispgc").ends_with("p8 = (B . p1)\n4 pairs are free, chained from p7\n"));
    let copied = "  q1 = (q2 . q3)\n  q2 = (A . nil)\n  q3 = (q2 . q4)\n  q4 = (B . q1)\n\
                  the pairs are free from q5 on\n";
    assert!(example("mfgarb").ends_with(copied));
}

/// Runs an example's algorithm on a page of data, by a rule with these links, and gives the
/// destinations of the links in `requests`.
fn drive(algorithm: &str, data: &str, rule: &str, requests: &[String]) -> Vec<String> {
    let folder = Folder::new();
    let algorithm = read(&format!("programs/examples/{algorithm}.ambitg"));
    let text = format!(
        "{algorithm}\n-page- data\n{data}\n-page- driver\n-rule- main main\n{rule}\n-endrule-\n\
         -ruleref- stop stop\n-links-\nmain success stop\n-start- main"
    );
    let program = folder.file("driven.ambitg", &text);
    let shown = requests.iter().flat_map(|request| ["--show", request]);
    let output = ambitg(&Vec::from_iter(["run", &program].into_iter().chain(shown)), "").output();
    output.lines().filter_map(|line| Some(line.split_once('/')?.1.to_owned())).collect()
}

/// For each pair its car and its cdr: the index of a pair, or `None` for an atom.
/// Pair 0 is the root.
type Heap = Vec<[Option<usize>; 2]>;

fn heaps() -> impl Strategy<Value = Heap> {
    let field = |size| proptest::option::weighted(0.75, 0..size);
    (1..40usize).prop_flat_map(move |size| vec([field(size), field(size)], size))
}

/// The pairs that can be reached from the root, breadth first.
fn reachable(heap: &Heap) -> Vec<usize> {
    let (mut order, mut scanned) = (vec![0], 0);
    while let Some(&pair) = order.get(scanned) {
        for child in heap[pair].into_iter().flatten() {
            if !order.contains(&child) {
                order.push(child);
            }
        }
        scanned += 1;
    }
    order
}

/// A page with the heap as the pairs `p0`, `p1` and so on, and a spare space of `q0`, `q1`...
fn heap_page(heap: &Heap) -> String {
    let mut nodes = String::from("heap ptr heap; spare ptr spare; x atom x\n");
    let mut links = String::from("heap value p0; spare value q0\n");
    for (n, fields) in heap.iter().enumerate() {
        let [car, cdr] = fields.map(|field| field.map_or("x".into(), |pair| format!("p{pair}")));
        writeln!(nodes, "p{n} pair p{n}; q{n} pair q{n}").unwrap();
        writeln!(links, "p{n} car {car}; p{n} cdr {cdr}").unwrap();
        if n > 0 {
            writeln!(links, "p{0} after p{n}; q{0} after q{n}", n - 1).unwrap();
        }
    }
    format!("{nodes}-links-\n{links}")
}

fn field_name(space: char, field: Option<usize>) -> String {
    field.map_or("atom x".into(), |pair| format!("pair {space}{pair}"))
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 32,
        rng_seed: RngSeed::Fixed(1971),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn quicksort_sorts(mut keys in vec(-20..20i64, 0..60)) {
        let mut nodes = format!("i0 item header; i{} item end\n", keys.len() + 1);
        let mut links = String::from("i0 next i1\n");
        for (n, key) in (1..).zip(&keys) {
            writeln!(nodes, "i{n} item; k{n} integer {key}").unwrap();
            writeln!(links, "i{n} key k{n}; i{n} next i{}", n + 1).unwrap();
        }
        let rule = "any flag general; f link sort; body rule sort; header item header\n---\n\
                    (any, f) write_function! body; header sort! ()";
        let walk = |steps, last| format!("item header/{}{last}", "next/".repeat(steps));
        let mut requests = Vec::from_iter((1..=keys.len()).map(|steps| walk(steps, "key")));
        requests.push(walk(keys.len(), "next"));
        let found = drive("quicksort/2-sort", &format!("{nodes}-links-\n{links}"), rule, &requests);
        keys.sort_unstable();
        let expected = keys.iter().map(|key| format!("integer {key}")).chain(["item end".into()]);
        prop_assert_eq!(found, Vec::from_iter(expected));
    }

    #[test]
    fn lispgc_frees_the_garbage_and_leaves_the_rest_as_it_was(heap in heaps()) {
        let live = BTreeSet::from_iter(reachable(&heap));
        let (mut requests, mut expected, mut free) = (vec![], vec![], "atom nil".to_owned());
        for (n, fields) in heap.iter().enumerate() {
            requests.extend(["car", "cdr", "mark"].map(|link| format!("pair p{n}/{link}")));
            expected.extend(match live.contains(&n) {
                true => fields.map(|field| field_name('p', field)),
                false => ["atom nil".into(), std::mem::replace(&mut free, format!("pair p{n}"))],
            });
            expected.push(String::new());
        }
        requests.extend(["ptr free/value".into(), "ptr freed/value".into()]);
        expected.extend([free, format!("integer {}", heap.len() - live.len())]);
        let rule = "any flag general; f link collect; body rule collect; root pair p0\n---\n\
                    (any, f) write_function! body; root collect! ()";
        prop_assert_eq!(drive("lispgc/2-collector", &heap_page(&heap), rule, &requests), expected);
    }

    /// The second collection copies back into a space that has been used.
    #[test]
    fn mfgarb_copies_what_is_live_there_and_back(heap in heaps()) {
        let order = reachable(&heap);
        let moved = |old| order.iter().position(|&pair| pair == old).unwrap();
        let mut requests = vec!["ptr out/value".to_owned(), "ptr free/value".to_owned()];
        let unused = (order.len() < heap.len()).then(|| format!("pair p{}", order.len()));
        let mut expected = vec!["pair p0".to_owned(), unused.unwrap_or_default()];
        for (new, &old) in order.iter().enumerate() {
            requests.extend(["car", "cdr"].map(|link| format!("pair p{new}/{link}")));
            expected.extend(heap[old].map(|field| field_name('p', field.map(moved))));
        }
        let rule = "any flag general; f link collect; body rule collect; root pair p0\n\
                    out ptr out; there; back\n---\n(any, f) read_function! body\n---\n\
                    root collect there; there collect back; out value! back";
        prop_assert_eq!(drive("mfgarb/2-collector", &heap_page(&heap), rule, &requests), expected);
    }
}
