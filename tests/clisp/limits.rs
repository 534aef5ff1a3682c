//! Whatever is too deep, too big or endless gets the guest's own answer, and loses nothing.

use pretty_assertions::assert_eq;

use crate::harness::{Folder, ambitg, edited};
use crate::session;

/// Runs a copy of the guest with other figures in it, so that its limits are soon reached.
fn small(changes: &[(&str, &str)], input: &str) -> String {
    let source = edited("clisp", "@capacity := 4000000", "@capacity := 30000");
    let source = changes.iter().fold(source, |source, (old, new)| {
        assert!(source.contains(old), "{old}");
        source.replace(old, new)
    });
    let folder = Folder::new();
    ambitg(&["run", &folder.file("small.ambitg", &source)], input).output()
}

/// Expects the last line that each input prints, and after each a definition and a value intact.
#[track_caller]
fn survives(cases: &[(&str, &str)]) {
    let probe = "(LIST (KEPT) HELD)\n";
    let inputs: String = cases.iter().map(|(input, _)| format!("{input}\n{probe}")).collect();
    let setting = format!("(DEFINEQ (KEPT NIL \"safe\")) (SETQ HELD (LIST 1)) {probe}");
    let output = small(&[("height > 250000", "height > 2000")], &(setting + &inputs));
    let answers = output.split_terminator("\n(\"safe\" (1))\n").skip(1);
    let answers: Vec<_> = answers.filter_map(|answer| answer.lines().last()).collect();
    assert_eq!(answers, cases.iter().map(|&(_, answer)| answer).collect::<Vec<_>>());
}

#[test]
fn calls_nest_ten_thousand_deep_but_not_for_ever() {
    let input = "(DEFINEQ (DEPTH (N) (IF N=0 THEN 0 ELSE (FOR I TO 1 SUM (DEPTH N-1)+I))))
        (DEPTH 10000) (DEPTH -1) (DEPTH 2) N";
    assert_eq!(crate::clisp(input), "(DEPTH)\n10000\nSTACK OVERFLOW\n2\nU.B.A. N\n");
}

#[test]
fn deep_text_fills_the_stack() {
    let deep = format!("{}A]", "(".repeat(3000));
    let calls = format!("{}1]", "(ADD1 ".repeat(3000));
    survives(&[
        (&calls, "STACK OVERFLOW"),
        (&deep, "STACK OVERFLOW"),
        (&format!("(QUOTE {deep}"), "STACK OVERFLOW"),
        (&format!("(LENGTH (SETQQ DEEP {deep}"), "1"),
        ("(COPY DEEP)", "STACK OVERFLOW"),
        ("(DWIMIFY DEEP)", "STACK OVERFLOW"),
        (&format!("(CLISPIFY (QUOTE {calls}"), "STACK OVERFLOW"),
        ("(SETQQ AGAIN (EVAL AGAIN)) (EVAL AGAIN)", "STACK OVERFLOW"),
        ("(NLSETQ (EVAL AGAIN))", "NIL"),
        (&"A".repeat(256), "ATOM TOO LONG"),
    ]);
}

#[test]
fn lists_without_an_end_are_answered() {
    survives(&[
        ("(PROGN (SETQ RING (LIST 1 2)) (NCONC RING RING))", "CIRCULAR LIST"),
        ("(LENGTH RING)", "CIRCULAR LIST"),
        ("(APPEND RING NIL)", "STORAGE FULL"),
        ("(MAPCAR RING (QUOTE ADD1))", "STORAGE FULL"),
        ("(APPLY (QUOTE PLUS) RING)", "STACK OVERFLOW"),
        ("(DWIMIFY RING)", "CIRCULAR LIST"),
        ("(CLISPIFY RING)", "CIRCULAR LIST"),
        ("(PROGN (SETQ KNOT (LIST 1)) (RPLACA KNOT KNOT))", "STACK OVERFLOW"),
        ("(EVAL KNOT)", "STACK OVERFLOW"),
        ("(PROGN (PUTD 'TIED <'LAMBDA NIL KNOT>) (PP TIED))", "STACK OVERFLOW"),
    ]);
}

#[test]
fn a_full_store_can_be_emptied() {
    survives(&[
        ("(FIRST HOARD←NIL DO HOARD←<HOARD HOARD>)", "STORAGE FULL"),
        ("(SETQ HOARD NIL)", "NIL"),
        ("(BIND S←\"ab\" DO S←(CONCAT S S))", "STORAGE FULL"),
        ("(FOR I TO 20000 COUNT (CONCAT I (LIST I I)))", "20000"),
        ("(FOR I FROM 1 DO (PACK <'GENERATED-NAME- I>))", "TOO MANY ATOMS"),
        ("(QUOTE NEVER-SEEN)", "NEVER-SEEN"),
    ]);
}

/// In this copy, `(RECLAIM n)` makes the store fail at the n-th cell after it. So an error strikes
/// at one point after another of each translation and repair.
#[test]
fn an_error_may_strike_the_handler_anywhere() {
    let changes = [
        ("[link RECLAIM], 0", "[link RECLAIM], 1"),
        ("RECLAIM() -> value: @room := -1,", "RECLAIM(n) -> value: @fuse := n,"),
        (
            "  @swept := pair,",
            "  @fuse is integer, @fuse := @fuse - 1, @fuse == 0, raise(\"STORAGE FULL\", undef)
  @swept := pair,",
        ),
    ];
    let input = "(SETQ NUMBER 1)
        (DEFINEQ (STRIKE (FORM) (10 LT (FOR N←1 BY N+1+N/4 WHILE N LT 2000 COUNT NULL
          (PROG ((FRESH (COPY FORM)))
            (RETURN (PROG1 (NLSETQ (PROGN (RECLAIM N) (CLISPIFY (DWIMIFY FRESH T)))) (RECLAIM))))))))
        (DWIMIFY 'STRIKE)
        STRIKE((IF NUMBER=0 THENN1 ELSE <NUMBER:2 !'A> NUMBR*8ADD1 NUMBER9))
        STRIKE((FOR OLD X←1 TO 9 BY NUMBER AS Y IN OLD NUMBER WHEN ZEROP COLLECT X*Y FINALLY 1))
        STRIKE((PROGN (COND (NULL NUMBER) 1) (T (SELECTQ NUMBER + 1 A/B))))
        (LIST UNKNOWN+100000000000000)";
    assert_eq!(small(&changes, input), "1\n(STRIKE)\nSTRIKE\nT\nT\nT\nOVERFLOW\n");
}

#[test]
fn frequent_collections_change_nothing() {
    let changes = [("@room := 50000", "@room := 20"), ("@room + @in_use // 2", "@room")];
    for name in ["evaluating", "functions", "loops"] {
        let (input, output) = session(name);
        assert_eq!(small(&changes, &input), output);
    }
}
