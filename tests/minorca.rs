//! The MINORCA guest: its grammar and its commands, and its lesson against GLURP's.

mod conversation;
mod harness;

use conversation::{Guest, seeded};
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const MINORCA: Guest = Guest("minorca");

/// A script whose statements begin on line 3.
fn script(statements: &str) -> String {
    format!("SCRIPT MAIN\nLEVEL 0\n{statements}\nEND SCRIPT\n")
}

/// Performs each group of statements in turn in one run, and expects each to show its line.
#[track_caller]
fn session(steps: &[(&str, &str)]) {
    let lines = steps.iter().flat_map(|(statements, _)| statements.split("; "));
    let statements: String = lines.map(|statement| format!(" {statement}\n")).collect();
    MINORCA.shows(&script(&statements), "", &steps.iter().map(|it| it.1).collect::<Vec<_>>());
}

#[test]
fn terms() {
    session(&[
        (r#"SET L TO "a b", 2 "$"; CRT L UNSET "" -3 $ a comment"#, "a b 2 $ -3"),
        (r#"CRT 5 ITEM 1 OF L "/" ITEM ITEM 2 OF L OF L ITEM 9 OF L ITEM 0 OF L"#, "a b / 2"),
        (r#"CRT+ ITEM FOLLOWING "A" "B" ON L ITEM FOLLOWING "$" ON L"#, "2"),
        ("CRT TOP OF L, TOP OF L, TOP OF UNSET L", "a b 2 $"),
        (r#"SET N TO "M"; SET (N) TO "L"; CRT M (N) VALUE OF VALUE OF N ("nothing")"#, "L L $"),
        ("SET A TO 1 2 3 2; SET B TO 2 4; CRT EQUALITIES OF A, B, DIFFERENCES OF A, B", "2 2 1 3"),
        ("COMMON A, B; SET TOP TO 1; SET ITEM TO TOP; SET TO TO 2; CRT TO TOP ITEM", "2 1 1"),
        ("CRT 7", "7"),
    ]);
}

#[test]
fn lists_and_numbers() {
    session(&[
        ("ON L PUT 1, 2; ON L PUT 0; ON BOTTOM OF L PUT L; CRT L", "0 1 2 0 1 2"),
        ("FROM L DELETE 2 9 0 0; CRT L", "1 1 2"),
        ("SET L TO L L; FROM L DELETE L; CRT L", ""),
        ("INCREASE N; DECREASE N BY 5; INCREASE N BY +1; DECREASE N; CRT N", "-4"),
        ("SET N TO 99999999999999999999; INCREASE N; CRT N", "100000000000000000000"),
    ]);
}

#[test]
fn comparisons() {
    let tests = [
        (r#""a b" EQUALS "A" "B""#, "YES"),
        ("1 IS EQUAL TO 2", "NO"),
        ("1 IS NOT EQUAL TO 2", "YES"),
        ("10 IS GREATER THAN 9", "YES"),
        ("-1 IS LESS THAN -1", "NO"),
        (r#"UNSET "" IS EMPTY"#, "YES"),
        ("0 IS NOT EMPTY", "YES"),
        ("1 EQUALS 1 THEN IF 1 EQUALS 2", "NO"),
    ];
    let asked = tests.map(|(test, _)| format!(r#"IF {test} THEN CRT "YES" ELSE CRT "NO""#));
    session(&asked.iter().zip(tests).map(|(asked, it)| (&**asked, it.1)).collect::<Vec<_>>());
}

#[test]
fn labels_and_continuations() {
    let statements = r#"      SET WHERE TO "010.00"
      GO TO WHERE
*020.00 CRT "TWO
$ a comment
-       LINES" $ another
-"MORE"
      SET WHERE TO "END"
      GOTO (WHERE)
010.00
      GOTO *020.00
END   CRT "END""#;
    MINORCA.shows(&script(statements), "", &["TWO LINES MORE", "END"]);
}

#[test]
fn calls_and_punts() {
    let lesson = script(
        " SET LOW TO 2\n STORE LOCATION BACK\n CALL SIDE DOOR\nBACK CRT \"BACK\"\n CALL ROCKING HORSE 2
 PUNTENTRY\n CRT \"PUNTED\"",
    ) + "SCRIPT ROCKING HORSE 2\nLEVEL 1\n CALL LAST\n ENTRY POINT SIDE DOOR\n CRT \"SIDE\"\nENDSCRIPT
SCRIPT LAST\nLEVEL LOW\n PUNT\nEND SCRIPT";
    MINORCA.shows(&lesson, "", &["SIDE", "BACK", "PUNTED"]);

    let upward = MINORCA.run(lesson.replace(" PUNT\n", " CALL MAIN\n"), "");
    assert_eq!((upward.status, upward.stdout.as_str()), (1, "SIDE\nBACK\n"));
    assert!(upward.stderr.contains("line 19: `MAIN` is at a higher level"), "{upward:?}");
}

#[test]
fn the_last_ten_backup_points_are_kept() {
    let point = |n| format!(" BACKUP POINT\n IF BACK IS NOT EMPTY THEN CRT {n}\n GOTO P{n}\nP{n}");
    let point = |n| point(n) + " IF BACK IS NOT EMPTY THEN BACKUP\n";
    let statements = (1..=12).map(point).collect::<String>() + " SET BACK TO 1\n BACKUP";
    let lines = ["12", "11", "10", "9", "8", "7", "6", "5", "4", "3"];
    MINORCA.shows(&script(&statements), "", &lines);
}

#[test]
fn dictionaries() {
    let lesson = script(
        r#" SET CITIES TO "NEW YORK" "NEW" "ROME"
ASK KEYBOARD
 ANALYZE IN FIRST
 CRT "ON"
 GOTO ASK
DICTIONARY FIRST
-like (0 like (CITIES) 0) CRT (3) "/" (4), GOTO ASK, CRT "DROPPED"
 EQUIVALENTS LIKE, LOVE, "ADORE"
 -old maps 5
   (0 "old maps" 1) SET X TO (2), (3), CRT X
      ANALYZE (1), SECOND
-@ (0) CRT "SAME RANK"
END DICTIONARY"#,
    ) + "SECOND DICTIONARY\n-I (I 0) CRT ANALYSIS\n ENDICTIONARY";
    MINORCA.shows(
        &lesson,
        "@ I love New York a lot\nI adore new old maps too\nlike old maps\n@\n",
        &["NEW YORK / A LOT", "OLD MAPS TOO", "I LIKE NEW", "ON", "ON", "SAME RANK", "ON"],
    );
}

#[test]
fn the_record_goes_to_standard_error() {
    let ran = MINORCA.run(script(" RECORD\n KEYBOARD\n CRT 1\n RECORDOFF\n CRT 2"), "hi\n");
    assert_eq!(ran.stderr, "MAIN, line 4: KEYBOARD HI\nMAIN, line 5: CRT 1\n");
    assert_eq!(ran.output(), "1\n2\n");
}

#[test]
fn a_faulty_lesson_is_refused() {
    let faults = [
        (" PRINT X", 4, "expected a command, but found `PRINT`"),
        ("KEYBOARD", 4, "column 1"),
        (" CRT \"OPEN", 4, "not closed"),
        (" SET OF TO 1", 4, "expected a name"),
        (" IF A EQUALS B GOTO C", 4, "expected `THEN`"),
        (" RETURN 3", 4, "the end of the statement"),
        ("A CONTINUE\nA CONTINUE", 5, "label `A` already"),
        (" GOTO NOWHERE", 4, "no label `NOWHERE`"),
        ("A GOTO A B", 4, "nothing may follow the label `A`"),
        (" CALL NOBODY", 4, "no script or entry point `NOBODY`"),
        (" ANALYZE IN NOTHING", 4, "no dictionary `NOTHING`"),
        (" ENTRY POINT MAIN", 4, "`MAIN` already"),
        ("DICTIONARY D\n (0) RETURN", 5, "a keyword"),
        ("DICTIONARY D\n-A (0 RETURN", 5, "expected `)`"),
        ("END SCRIPT\nSCRIPT B\nLEVEL 1\n CALL MAIN", 7, "higher level"),
    ];
    for (statements, line, cause) in faults {
        MINORCA.refuses(&[(&script(&format!(" CRT 1\n{statements}")), line, cause)]);
    }
    MINORCA.refuses(&[
        ("", 1, "no SCRIPT"),
        ("SCRIPT A\n CRT 1", 2, "expected `LEVEL`"),
        ("\nSCRIPT A\nLEVEL 0", 2, "no END SCRIPT"),
    ]);
}

#[test]
fn lessons_and_input_are_read_as_people_save_them() {
    let lesson =
        "script a\nlevel 0\n crt \"Olé\"\nask keyboard\n analyze in d\n goto ask\nend script
dictionary d\n-don’t (0 don’t 0) crt (3)\nend dictionary\n";
    MINORCA.reads_every_encoding(lesson, "no\n\nI don't like café\n", "Olé\nLIKE CAFÉ\n");
    MINORCA.shows(&script(" CRT “curly, “ “quotes”"), "", &["curly, “ “quotes"]);
}

#[test]
fn the_lesson_can_be_saved_and_resumed() {
    MINORCA.resumes("Ann\nwhat?\nyes\nno\nagain\nmaybe\nyes\nfine\n");
}

#[test]
fn it_is_sound_and_draws() {
    MINORCA.is_sound_and_draws();
}

const CONNECTIVES: [&str; 4] = ["OR IF", "AND IF", "OR", "AND"];

/// The value of a condition, found by parting it at its loosest connective.
fn holds(first: bool, rest: &[(usize, bool)]) -> bool {
    let Some(at) = (0..rest.len()).min_by_key(|&at| rest[at].0) else { return first };
    let (left, right) = (holds(first, &rest[..at]), holds(rest[at].1, &rest[at + 1..]));
    if rest[at].0.is_multiple_of(2) { left || right } else { left && right }
}

const ANSWERS: &[&str] = &[
    "yes",
    "No, never.",
    "I think so",
    "not sure, perhaps",
    "okay",
    "I don't",
    "what?",
    "",
    "@help",
];

proptest! {
    #![proptest_config(seeded(3))]

    #[test]
    fn connectives_bind_in_order(conditions in vec((any::<bool>(), vec((0..4usize, any::<bool>()), 1..6)), 20)) {
        let test = |truth| format!("1 EQUALS {}", u8::from(truth));
        let cases: Vec<_> = conditions.iter().map(|(first, rest)| {
            let more: String = rest.iter().map(|&(n, it)| format!(" {} {}", CONNECTIVES[n], test(it))).collect();
            (format!("IF {}{more} THEN CRT 1 ELSE CRT 0", test(*first)), ["0", "1"][usize::from(holds(*first, rest))])
        }).collect();
        session(&cases.iter().map(|(statement, line)| (&**statement, *line)).collect::<Vec<_>>());
    }

    /// A round is the two questions, and the student then asks for another.
    #[test]
    fn both_lessons_hold_the_same_conversation(
        rounds in vec((vec(select(&ANSWERS[6..]), 0..2), vec(select(&ANSWERS[..6]), 2)), 8),
        last in select(&["I'd rather be a pilot.", "@quit", "Good."][..]),
    ) {
        let round = |(unclear, clear): &(Vec<&str>, Vec<&str>)| [&unclear[..], &clear[..]].concat().join("\n");
        let rounds: Vec<_> = rounds.iter().map(round).collect();
        let input = format!("\nAnn Lee\n{}\n{last}\n", rounds.join("\nAgain, please.\n"));
        let conversation = Guest("glurp").built_in(&input);
        prop_assert_eq!(conversation.matches("ANN LEE MIGHT BE A ").count(), 8);
        prop_assert!(conversation.ends_with("GOODBYE.\n"));
        prop_assert_eq!(MINORCA.built_in(&input), conversation);
    }
}
