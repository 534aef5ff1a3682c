//! The library: its errors, its growth and what it is proof against. Single behaviours are cases in
//! `tests/packages/`, and random calls are in `models.rs`.

#[path = "../harness/mod.rs"]
mod harness;
mod models;

use harness::{Folder, Ran, ambitg};
use pretty_assertions::assert_eq;

fn run(packages: &[&str], body: &str, flags: &[&str]) -> Ran {
    let folder = Folder::new();
    let uses: String = packages.iter().map(|package| format!("-use- {package}\n")).collect();
    let program = folder.file("p.ambitg", &format!("{body}\n{uses}-start- main\n"));
    ambitg(&[&["run", &program], flags].concat(), "")
}

/// The package, a misuse, its code and a part of its message.
#[rustfmt::skip]
const MISUSES: &[(&str, &str, &str, &str)] = &[
    ("array", "_ = array.at(array.new(2, 0), 2)", "array1", "no index 2 in an array of size 2"),
    ("array", "array.at(array.new(2, 0), -99999999999999) := 1", "array1", "no index -9999"),
    ("array", "_ = array.new(-1, 0)", "array2", "cannot have -1 elements"),
    ("array", "_ = array.pop(array.new(0, 0))", "array3", "an empty array"),
    ("array", "a = array.new(1, 0), array.release(a), array.push(a, 1)", "array4", "released"),
    ("array", "_ = array.at(3, 0)", "int9", "is defined for `(array, integer)`"),
    ("table", "t = table.new(), table.release(t), table.has(t, 1)?", "table1", "released"),
    ("text", "_ = text.char(55296)", "text1", "no character has the code 55296"),
    ("text", "_ = text.char(1114112)", "text1", "no character has the code 1114112"),
    ("text", "_ = text.length(undef)", "int9", "is defined for `charconn`"),
    ("text-tools", "_ = text.at(\"ab\", -1)", "text2", "no index -1 in a text of length 2"),
    ("text-tools", "_ = text.slice(\"ab\", 2, 1)", "text2", "no slice from 2 to 1"),
    ("random", "_ = random.below(0)", "random1", "below 0"),
    ("file", "_ = file.read(\"absent\")", "file1", "may not reach the file `absent`"),
];

#[test]
fn a_misuse_is_caught_with_no_call_left_open_and_else_reported_at_its_line() {
    for (package, misuse, code, words) in MISUSES {
        let body = format!(
            "-do- wrong: {misuse}\n\
             -do- main: @trap := [rule caught] -> wrong\n\
             -do- caught: @ret == [rule stop], print(@fault) -> wrong"
        );
        let Ran { status, stdout, stderr } = run(&[package], &body, &[]);
        assert_eq!((status, &*stdout), (1, *code), "{stderr}");
        let place = stderr.lines().find(|line| line.contains("-->")).unwrap_or_default();
        assert!(stderr.contains(words) && place.contains("p.ambitg:1:"), "{stderr}");
    }
}

const PACKAGES: [&str; 5] = ["text-tools", "table", "random", "process", "memoize"];

/// Uses every package, but no operator, and no integer over 300.
const TOUR: &str = "-do- main
  t = table.new(), a = array.new(300, 'x'), array.push(a, t), table.at(t, \"key\") := array.pop(a),
    table.at(t, a) := 1, table.at(t, 2) := 2, table.at(t, [flag any]) := 3, table.remove(t, 2),
    print(table.keys(t), array.at(a, 299), text.words(text.upper(\"a b\")), text.number(\"-12\")),
    print(text.compare(\"a\", \"b\"), random.below(100), process.arguments(), text.read_line()),
    table.release(t), array.release(a)";

/// The output of the tour, when these headers follow the packages and these hints are given.
fn tour(headers: &str, hints: Option<&str>) -> String {
    let folder = Folder::new();
    let program = folder.file("p.ambitg", &format!("{headers}\n{TOUR}\n-start- main\n"));
    if let Some(hints) = hints {
        folder.file("p.hints", hints);
    }
    let packages = PACKAGES.map(|package| ["--with", package]).concat();
    ambitg(&[&["run", &program], &packages[..], &["--", "one"]].concat(), "").output()
}

#[test]
fn a_programs_headers_and_hints_do_not_reach_into_the_library() {
    let expected = tour("", None);
    assert!(expected.starts_with("(key <array> any)x(A B)-12-1"), "{expected}");
    let readers = [
        "add(a, b)",
        "subtract(a, b)",
        "multiply(a, b)",
        "divide(a, b)",
        "sign(a)",
        "char(a)",
        "locate(a, b)",
        "key(a)",
        "hash(a)",
        "length(a)",
        "size(a)",
        "top(a)",
        "last(a)",
        "count(a)",
        "parent(a)",
        "results(a)",
        "code(a)",
    ];
    let readers = readers.map(|header| format!("-def- {header} -> r: return 0\n")).concat();
    let writers = "-def- lose(a): return\n-def- fail(a): return\n";
    assert_eq!(tour(&(readers + writers), None), expected);
    let hints = "smallest_integer=0\nlargest_integer=300\n;\n\"\"\n\"\"\n";
    assert_eq!(tour("", Some(hints)), expected);
}

#[test]
fn printing_and_the_hooks_survive_a_function_named_next() {
    let folder = Folder::new();
    let text = "-def- next(n) -> m: return n + 1\n\
                -do- main: print(next(1), text.words(\"a b\"))\n-start- main\n";
    let packages = ["text", "memoize", "profile", "trace-calls"].map(|it| ["--with", it]).concat();
    let output = ambitg(&[&["run", &folder.file("p.ambitg", text)], &packages[..]].concat(), "");
    let output = output.output();
    assert!(output.contains("< next(1) = 2\n") && output.contains("(a b)"), "{output}");
    assert!(output.contains("\n1\tnext\n"), "{output}");
}

/// The limits are those of the machine, which counts rules and bytes exactly.
#[test]
fn rules_and_memory_grow_in_step_with_the_elements() {
    const ELEMENTS: usize = 50_000;
    // The clause that adds element `i`, and the rules and the bytes that it may take.
    let fillings = [
        ("array.push(a, i)", 12, 12),
        ("table.at(t, i) := i", 120, 120),
        ("table.at(t, i * 65536) := i", 120, 120),
        ("table.at(t, new box) := i", 120, 140),
        ("key = text.of(\"a_prefix\", i), table.at(t, key) := i, text.release(key)", 400, 400),
    ];
    for (clause, rules, bytes) in fillings {
        let body = format!(
            "-do- main\n a := array.new(0, 0), t := table.new(), i := 0\n\
             fill: i < {ELEMENTS}, {clause}, i := i + 1 -> fill\n\
             print(array.size(a) + table.size(t))"
        );
        let (steps, memory) = (rules * ELEMENTS, (4 << 20) + bytes * ELEMENTS);
        let limits = ["--max-steps", &steps.to_string(), "--max-memory", &memory.to_string()];
        assert_eq!(run(&["table"], &body, &limits).output(), ELEMENTS.to_string(), "{clause}");
    }
}

/// An unnamed node is shown with its place among those of its type. Storage that was given back is
/// used first, so the highest place is the same however often it was.
#[test]
fn whatever_is_made_can_be_given_back() {
    let places = |times: u32| {
        let body = format!(
            "-do- main\n left := {times}\n\
             again: t := table.new(), a := array.new(70000, 0), i := 0\n\
             fill: i < 300, key = text.of(i), table.at(t, key) := i, text.release(key), i := i + 1 -> fill\n\
             table.remove(t, \"7\"), text.release_list(table.keys(t)), text.release_list(text.words(\"a b\")),\n\
             table.release(t), array.release(a), left := left - 1, left != 0 -> again\n\
             i := 0\n\
             drain: i < 3000, @cell := new cell, @letter := new charconn, @entry := new table.entry,\n\
             @leaf := new array.row256, @row := new array.row16, @array := new array, i := i + 1 -> drain"
        );
        let shown =
            ["cell", "letter", "entry", "leaf", "row", "array"].map(|it| format!("ptr {it}/value"));
        let flags: Vec<&str> = shown.iter().flat_map(|request| ["--show", request]).collect();
        run(&["table"], &body, &flags).output()
    };
    let once = places(1);
    assert!(once.matches(" &").count() >= 6, "{once}");
    assert_eq!(places(3), once);
}

#[test]
fn a_program_with_the_name_of_a_package_can_use_it() {
    let folder = Folder::new();
    let text = "-use- table\n-do- main: print(table.size(table.new()))\n-start- main\n";
    assert_eq!(ambitg(&["run", &folder.file("table.ambitg", text)], "").output(), "0");
}

#[test]
fn a_byte_order_mark_is_no_part_of_a_files_text() {
    let folder = Folder::new();
    let file = folder.file("marked.txt", "\u{feff}ab");
    let program = "-use- file\n-use- process\n\
                   -do- main: print(text.length(file.read(process.arguments()/value)))\n-start- main";
    assert_eq!(ambitg(&["run", &folder.file("p.ambitg", program), "--", &file], "").output(), "2");
}
