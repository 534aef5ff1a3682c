//! The CLISP guest: its Lisp, its error handler, and its answers to hostile input.

#[path = "../harness/mod.rs"]
mod harness;
mod limits;
mod properties;

use harness::{Folder, ambitg, read};
use pretty_assertions::assert_eq;

fn clisp(input: &str) -> String {
    ambitg(&["run", "clisp"], input).output()
}

/// The input and the output of a file in `sessions`. A line that begins with `> ` is typed, one
/// that begins with `;` is a comment, and the rest are what is printed.
fn session(name: &str) -> (String, String) {
    let text = read(&format!("tests/clisp/sessions/{name}.txt")).replace("\n\n;", "\n;");
    let (mut input, mut output) = (String::new(), String::new());
    for line in text.split_inclusive('\n').filter(|line| !line.starts_with(';')) {
        match line.strip_prefix("> ") {
            Some(typed) => input += typed,
            None => output += line,
        }
    }
    (input, output)
}

macro_rules! sessions {
    ($($name:ident),*) => {$(
        #[test]
        fn $name() {
            let (input, output) = session(stringify!($name));
            assert_eq!(clisp(&input), output);
        }
    )*};
}

sessions!(reading, evaluating, functions, operators, loops, repairs, paper);

#[test]
fn the_lisp_runs_without_its_second_layer() {
    let source = ambitg(&["source", "clisp"], "").output();
    let (lisp, _) = source.split_once("-page- The handler").unwrap();
    let folder = Folder::new();
    let start = "-do- begin: provide_lisp() -> executive\n-start- begin\n";
    let program = folder.file("lisp.ambitg", &format!("{lisp}{start}"));
    let (input, output) = session("evaluating");
    let output = output.replacen("NIL\n", "U.D.F. DWIM\n", 1);
    assert_eq!(ambitg(&["run", &program], &input).output(), output);
}

#[test]
fn files_are_read_first_and_show_no_values() {
    let folder = Folder::new();
    let text = "\u{feff}(DEFINEQ (SQUARE (N)\r\n  N*N))\r\n(NONE) (PRINT 1) STOP (PRINT 2)";
    let files = [folder.file("first", text), folder.file("second", "(PRINT (SQUARE 3)) (CAR")];
    let output = ambitg(&["run", "clisp", "--", &files[0], &files[1]], "SQUARE(4)").output();
    assert_eq!(output, "U.D.F. NONE\n1\n9\nEND OF FILE\n16\n");

    let missing = ambitg(&["run", "clisp", "--", "no-such-file"], "1");
    assert_eq!((missing.status, &*missing.stdout), (1, ""));
    assert_eq!(missing.stderr, "clisp: cannot read the file no-such-file\n");
}

#[test]
fn the_example_differentiates() {
    let input = "(D A*X^2+B*X+C X) (D (X^2+1)^3 X) (D X*Y-Y^N Y) (D 1/X X) (D 2^X X)";
    let output = ambitg(&["run", "clisp", "--", "programs/guests/calculus.clisp"], input).output();
    let answers = "(2*A*X+B)\n(6* (X^2+1) ^2*X)\n(X-N*Y^ (N-1))\n(-1 /X^2)\n";
    assert_eq!(output, format!("{answers}CANNOT DIFFERENTIATE (2^X)\n"));
}

#[test]
fn the_benchmarks_give_their_answers() {
    let run = |name: &str, input: &str| {
        ambitg(&["run", "clisp", "--", &format!("benches/lisp/{name}.clisp")], input).output()
    };
    assert_eq!(run("tak", "(TAK 12 8 4)"), "5\n");
    assert_eq!(run("deriv", "DERIV((+ X (* 2 X)))"), "(+ 1 (* (* 2 X) (+ (/ 0 2) (/ 1 X))))\n");
    for name in ["queens", "queens-infix"] {
        assert_eq!(run(name, "(WAYS 8 2 NIL)"), "42\n");
    }
}

#[test]
fn a_pretty_printed_definition_reads_back() {
    let run = |input: &str| {
        ambitg(&["run", "clisp", "--", "programs/guests/calculus.clisp"], input).output()
    };
    let shown = run("(PP DERIVATIVE)");
    assert!(shown.lines().count() > 10 && shown.lines().all(|line| line.len() < 90), "{shown}");
    let definition = shown.strip_suffix("DERIVATIVE\n").unwrap();
    assert_eq!(run(&format!("(EQUAL (GETD 'DERIVATIVE) (CADR (QUOTE {definition})))")), "T\n");

    let translated = run("(DWIMIFY 'COMBINE) (PPT COMBINE)");
    assert!(translated.contains("(GO $$LP)") && !translated.contains("(FOR"), "{translated}");
}
