//! The short notation through the binary: its examples, files that use files, and `expand`.

mod harness;

use harness::{Folder, Ran, ambitg, read};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const BOTH_WAYS: [(&str, &str); 3] =
    [("reverse1", "reverse-short"), ("quicksort", "quicksort-short"), ("fact", "fact-short")];

fn run(program: &str) -> Ran {
    ambitg(&["run", program], "")
}

/// The characters of an example that are neither blank nor in a comment.
fn length(name: &str) -> usize {
    let source = ambitg(&["source", name], "").output();
    let lines = source.lines().filter(|line| !line.trim_start().starts_with('*'));
    lines.flat_map(str::chars).filter(|character| !character.is_whitespace()).count()
}

#[test]
fn each_example_prints_the_same_both_ways() {
    for (long, short) in BOTH_WAYS {
        assert_eq!(run(short).output(), run(long).output());
    }
}

#[test]
fn the_manual_has_the_lengths_of_the_examples() {
    let manual = read("docs/notation.md");
    for (long, short) in BOTH_WAYS {
        let (before, after) = (length(long), length(short));
        let share = (after * 100 + before / 2) / before;
        let row = format!("| `{long}` | {before} | `{short}` | {after} | {share}% |");
        assert!(manual.contains(&row), "{row}");
    }
}

#[test]
fn an_expanded_program_needs_no_short_notation_and_does_the_same() {
    let folder = Folder::new();
    let parts = ambitg(&["source", "loader"], "").output();
    let (alone, _) = parts.split_once("* The short notation:").unwrap();
    let loader = folder.file("loader.ambitg", &format!("{alone}\n-start- load\n"));
    for (name, input) in [("fact-short", ""), ("quicksort-short", ""), ("trac", "#(ml,6,7)'")] {
        let expanded = folder.file("expanded.ambitg", &ambitg(&["expand", name], "").output());
        let plain = ambitg(&["run", &expanded, "--loader", &loader], input);
        assert_eq!(plain.output(), ambitg(&["run", name], input).output());
        assert!(ambitg(&["run", name, "--loader", &loader], "").stderr.starts_with("error[ldr6]"));
    }
}

#[test]
fn a_rule_that_the_notation_cannot_draw_is_expanded_as_data() {
    let folder = Folder::new();
    let text = "-do- main: print('a')\n\
                -data-: [rule main]/contents/org/value/rep := new cell\n\
                -start- main";
    let expanded = ambitg(&["expand", &folder.file("p.ambitg", text)], "").output();
    assert!(!expanded.contains("-rule- "), "{expanded}");
    assert_eq!(run(&folder.file("expanded.ambitg", &expanded)).output(), "a");
}

/// A folder with a program that uses `name`, and a subfolder `lib`.
fn program_using(name: &str) -> (Folder, String) {
    let folder = Folder::new();
    std::fs::create_dir_all(format!("{}/program/lib", folder.path())).unwrap();
    let text = format!("-use- {name}\n-do- main: print(\"main\"), greet()\n-start- main");
    let program = folder.file("program/main.ambitg", &text);
    (folder, program)
}

const GREET: &str = "-def- greet(): print('!')";

#[test]
fn a_used_file_needs_no_start_and_no_last_line_end() {
    for name in ["lib/greet", "lib/greet.ambitg", "./lib/../lib/greet"] {
        let (folder, program) = program_using(name);
        folder.file("program/lib/greet.ambitg", GREET);
        assert_eq!(run(&program).output(), "main!");
        assert_eq!(ambitg(&["run", &program, "--levels", "2"], "").output(), "main!");
    }
}

#[test]
fn files_are_found_beside_their_user_and_each_starts_once_before_it() {
    let (folder, program) = program_using("lib/a\n-use- lib/b\n-use- greet");
    let file = |uses, name| format!("{uses}\n-do- {name}: print(\"{name} \")\n-start- {name}\nx");
    folder.file("program/lib/a.ambitg", &file("-use- b", "a"));
    folder.file("program/lib/b.ambitg", &file("-use- a\n-use- ../greet\n-use- ../main", "b"));
    folder.file("program/greet.ambitg", GREET);
    assert_eq!(run(&program).output(), "b a main!");
}

#[test]
fn a_package_on_the_command_line_is_not_loaded_again() {
    let (folder, program) = program_using("greet");
    let greet = format!("{GREET}\n-do- once: print('1')\n-start- once");
    let greet = folder.file("program/greet.ambitg", &greet);
    let first = folder.file("program/first.ambitg", "-use- greet\n-do- f: print('2')\n-start- f");
    let ran = ambitg(&["run", &program, "--with", &first, "--with", &greet], "");
    assert_eq!(ran.output(), "12main!");
}

#[test]
fn a_built_in_package_comes_before_a_file() {
    let (folder, program) = program_using("text\n-use- ./text");
    folder.file("program/text.ambitg", "-def- greet(): print(42)");
    assert_eq!(run(&program).output(), "main42");
}

#[test]
fn hints_count_a_used_file() {
    let (folder, program) = program_using("greet");
    folder.file("program/greet.ambitg", "-data-: @box := new box");
    folder.file("program/main.hints", ";\n\"\"\n\"\"\n");
    assert!(run(&program).stderr.starts_with("error[loc7]"));
}

#[test]
fn an_error_in_a_used_file_is_placed_there() {
    let (folder, program) = program_using("lib/greet");
    folder.file("program/lib/greet.ambitg", "-def- greet()\n  print(nobody)");
    assert!(run(&program).stderr.contains("program/lib/greet.ambitg:2:9"));
}

#[test]
fn a_file_that_is_missing_outside_or_unreadable_is_refused() {
    let elsewhere = Folder::new();
    let absolute = elsewhere.file("greet.ambitg", GREET);
    let outside = ["../greet", "../missing", "lib/../../greet", &absolute].map(|it| (it, "use2"));
    for (name, code) in
        [("greet", "use1"), ("lib", "use1"), ("bytes", "use3")].iter().chain(&outside)
    {
        let (folder, program) = program_using(name);
        folder.file("greet.ambitg", GREET);
        folder.file("program/bytes", "\0\0\0\x01\x02");
        let ran = run(&program);
        assert!(ran.status == 1 && ran.stderr.starts_with(&format!("error[{code}]")), "{ran:?}");
    }
}

#[cfg(unix)]
#[test]
fn a_symbolic_link_does_not_lead_out_of_the_folder() {
    let (folder, program) = program_using("greet");
    let outside = folder.file("greet.ambitg", GREET);
    std::os::unix::fs::symlink(outside, format!("{}/program/greet", folder.path())).unwrap();
    assert!(run(&program).stderr.starts_with("error[use2]"));
}

/// A term with no more parentheses than it needs, how tightly it binds, and its value.
fn term() -> impl Strategy<Value = (String, u8, i64)> {
    let leaf = (-9..10i64).prop_map(|n| (n.to_string(), 3, n));
    leaf.prop_recursive(3, 12, 2, |inner| {
        (inner.clone(), 0..6usize, inner).prop_map(|(left, operator, right)| {
            let (a, b) = (left.2, right.2);
            let (sign, rank, value) = match operator {
                0 => ("-", 1, a - b),
                1 => ("*", 2, a * b),
                2 if b != 0 => ("//", 2, a / b),
                3 if b != 0 => ("%", 2, a % b),
                4 => return (format!("-add({}, {})", left.0, right.0), 3, -(a + b)),
                _ => ("+", 1, a + b),
            };
            let at_least = |(text, own, _): (String, u8, i64), needed| {
                if own < needed { format!("({text})") } else { text }
            };
            (format!("{} {sign} {}", at_least(left, rank), at_least(right, rank + 1)), rank, value)
        })
    })
}

/// A word of up to two letters, so that texts are often equal, or one is the start of another.
fn word() -> impl Strategy<Value = String> {
    vec(0..2usize, 0..3)
        .prop_map(|letters| letters.into_iter().map(|letter| ['a', 'b'][letter]).collect())
}

/// A function of the text `s`, whose one line is clauses of alternatives, and what it must print
/// when `s` is `given`. Each `says` prints its number, which shows how far the line got. It may call
/// the function again, which must disturb neither the dummy `t` nor the local variable `u`.
fn alternatives(name: usize, given: &str, clauses: &[Vec<(usize, String)>]) -> (String, String) {
    let (mut line, mut printed, mut passes) = (Vec::new(), String::new(), true);
    for clause in clauses {
        let (mut tests, mut has_passed) = (Vec::new(), false);
        for (number, (form, word)) in clause.iter().enumerate() {
            let (test, verdict) = match form {
                0 => (format!("t == \"{word}\""), given == word),
                1 => (format!("u != \"{word}\""), given != word),
                2 => (format!("\"{word}\" != t"), given != word),
                _ => {
                    let verdict = word.len() % 2 == 0;
                    (format!("says({number}, {verdict}, [link f{name}])?"), verdict)
                }
            };
            if passes && !has_passed && *form > 2 {
                printed += &number.to_string();
            }
            tests.push(test);
            has_passed |= verdict;
        }
        line.push(tests.join(" or "));
        passes &= has_passed;
    }
    let line = line.join(", ");
    let function = format!(
        "-def- f{name}(s)\n  let u := s, t = s, {line}, put(t), put(u) -> return\n  put('-')\n"
    );
    (function, printed + &if passes { given.repeat(2) } else { "-".to_owned() })
}

const SAYS: &str = "-use- text\n-use- recursion\n-data-: @is_inside := false\n\
    -def- put(x): @is_inside == false, print(x)\n\
    -def- says(n, verdict, again)?\n  \
      @is_inside == false, put(n), @is_inside := true, :again(\"other\"), @is_inside := false\n  \
      verdict == true\n";

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 16,
        rng_seed: RngSeed::Fixed(1971),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    #[test]
    fn arithmetic_agrees_with_rust(terms in vec(term(), 20)) {
        let lines: String = terms.iter().map(|(text, ..)| format!("print({text}, ' ')\n")).collect();
        let values: String = terms.iter().map(|(.., value)| format!("{value} ")).collect();
        let folder = Folder::new();
        let program = folder.file("p.ambitg", &format!("-use- text\n-do- main\n{lines}-start- main"));
        prop_assert_eq!(run(&program).output(), values);
    }

    #[test]
    fn alternatives_and_texts_agree_with_rust(
        cases in vec((word(), vec(vec((0..5usize, word()), 1..4), 1..4)), 12)
    ) {
        let (mut text, mut calls, mut expected) = (SAYS.to_owned(), String::new(), String::new());
        for (name, (given, clauses)) in cases.iter().enumerate() {
            let (function, printed) = alternatives(name, given, clauses);
            text += &function;
            calls += &format!("f{name}(\"{given}\"), put(' ')\n");
            expected += &format!("{printed} ");
        }
        let folder = Folder::new();
        let ran = run(&folder.file("p.ambitg", &format!("{text}-do- main\n{calls}-start- main")));
        prop_assert_eq!(ran, Ran { status: 0, stdout: expected, stderr: String::new() });
    }
}
