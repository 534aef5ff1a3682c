//! Seeded random expressions and random nonsense.

use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;
use proptest::test_runner::RngSeed;

use crate::clisp;

fn form(head: &str, parts: &[String]) -> String {
    format!("({head} {})", parts.join(" "))
}

/// An expression with a number for its value. Some variables have awkward names: `A-B` is also a
/// difference, and `LAST` is also a function.
fn number() -> impl Strategy<Value = String> {
    const VARIABLES: &[&str] = &["A", "B", "C", "A-B", "LAST"];
    let leaf = prop_oneof![
        (-2..4).prop_map(|n: i32| n.to_string()),
        select(VARIABLES).prop_map(str::to_owned)
    ];
    leaf.prop_recursive(4, 24, 3, |inner| {
        let call = |heads: &'static [&str], count| {
            (select(heads), vec(inner.clone(), count)).prop_map(|(head, parts)| form(head, &parts))
        };
        let test = call(&["EQ", "NEQ", "LESSP"], 2..3);
        let clause = (test, vec(inner.clone(), 1..3)).prop_map(|(test, forms)| form(&test, &forms));
        prop_oneof![
            3 => call(&["PLUS", "TIMES"], 1..4),
            3 => call(&["DIFFERENCE", "DIFFERENCE", "QUOTIENT", "PROG1", "AND", "OR"], 2..3),
            2 => call(&["ADD1", "SUB1", "MINUS", "ABS"], 1..2),
            1 => (inner.clone(), 0..3).prop_map(|(base, power)| format!("(EXPT {base} {power})")),
            2 => (select(VARIABLES), inner.clone()).prop_map(|(v, e)| format!("(SETQ {v} {e})")),
            2 => (vec(clause, 1..3), inner.clone())
                .prop_map(|(clauses, last)| format!("(COND {} (T {last}))", clauses.join(" "))),
        ]
    })
}

fn nonsense() -> impl Strategy<Value = String> {
    const WORDS: &str = "( ( ( ( ) ) ) . ' + - * / ^ = ~ ← : :: < > ! !! 0 1 -1 8 9 X X Y \
        NIL T \"s\" IF THEN ELSE ELSEIF FOR IN ON TO BY AS OLD BIND DO SUM WHEN FINALLY AND OR GT EQ \
        COND PROG SETQ SELECTQ LAMBDA NLAMBDA QUOTE FUNCTION CAR LIST PLUS ARG THNE CNOS";
    let word = (select(WORDS.split(' ').collect::<Vec<_>>()), select(&[" ", " ", ""][..]));
    vec(word, 1..14).prop_map(|words| words.iter().flat_map(|&(word, gap)| [word, gap]).collect())
}

/// A call of `TRY` on the text, less any closers that would end that call early.
fn enclosed(text: &str) -> String {
    let mut depth = 0;
    let inside = text.chars().filter(|&c| {
        let is_kept = c != ')' || depth > 0;
        depth += i32::from(c == '(') - i32::from(c == ')' && is_kept);
        is_kept
    });
    format!("[TRY {} ]", inside.collect::<String>())
}

proptest! {
    #![proptest_config(ProptestConfig {
        cases: 1,
        max_shrink_iters: 20,
        rng_seed: RngSeed::Fixed(1973),
        failure_persistence: None,
        ..ProptestConfig::default()
    })]

    /// The variables' last values are compared too, so the order of evaluation must be kept.
    #[test]
    fn clispify_and_then_dwimify_keep_the_value(expressions in vec(number(), 100)) {
        let mut input = "(DEFINEQ (TRY (FORM A B C A-B LAST) (NLSETQ (LIST (EVAL FORM) A B C A-B LAST)))
            (BOTH (FORM A B C A-B LAST)
              (PRINT (TRY FORM 2 3 5 7 11))
              (PRINT (EQUAL (CLISPIFY FORM) FORM))
              (SETQ FORM (DWIMIFY (LIST (QUOTE PROGN) (CLISPIFY FORM))))
              (DWIM NIL) (PRINT (TRY FORM 2 3 5 7 11)) (DWIM T)))".to_owned();
        input.extend(expressions.iter().map(|expression| format!("BOTH({expression})\n")));
        let output = clisp(&input);
        let lines: Vec<_> = output.lines().skip(1).collect();
        prop_assert_eq!(lines.len(), 4 * expressions.len(), "{}", output);
        let mut telling = 0;
        for (expression, lines) in expressions.iter().zip(lines.chunks(4)) {
            prop_assert_eq!(lines[0], lines[2], "{}", expression);
            telling += usize::from(lines[0] != "NIL" && lines[1] == "NIL");
        }
        prop_assert!(telling > expressions.len() / 2, "only {} changed and had a value", telling);
    }

    /// What may be a loop is translated but not run, since it may well be endless.
    #[test]
    fn nonsense_is_answered_in_the_guests_own_terms(texts in vec(nonsense(), 80)) {
        let mut input = "(DEFINEQ (KEPT NIL 42)) (SETQ X 1) (SETQ Y (LIST 1 2))
            (DEFINEQ (TRY (NLAMBDA FORM
              (NLSETQ (CLISPIFY (DWIMIFY FORM)))
              (OR (SOME (QUOTE (FOR IN ON TO BY AS BIND DO SUM WHEN FINALLY))
                        (FUNCTION (LAMBDA (WORD) (STRPOS WORD FORM))))
                  (EVAL FORM)))))\n".to_owned();
        input.extend(texts.iter().map(|text| format!("{}\n", enclosed(text))));
        let output = clisp(&(input + "(KEPT)"));
        prop_assert!(output.ends_with("\n42\n"), "{}", output);
    }
}
