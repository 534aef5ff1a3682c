//! The ELIZA guest: its rules of conversation, and its patterns and hash against models.

mod conversation;
mod harness;

use conversation::{Guest, seeded};
use harness::ambitg;
use pretty_assertions::assert_eq;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

const ELIZA: Guest = Guest("eliza");

/// Holds a conversation with these entries, and a `NONE` that repeats the text.
#[track_caller]
fn session(entries: &str, exchanges: &[(&str, &str)]) {
    let input: String = exchanges.iter().map(|(line, _)| format!("{line}\n")).collect();
    let replies: Vec<_> = ["HELLO"].into_iter().chain(exchanges.iter().map(|it| it.1)).collect();
    ELIZA.shows(&format!("(HELLO) {entries} (NONE ((0) (NONE 1)))"), &input, &replies);
}

#[test]
fn only_one_clause_is_answered() {
    session(
        "START () (KEY ((0) (1))) (ME = YOU) (YOU = I)",
        &[
            ("one, two key me. three key", "TWO KEY YOU"),
            ("one but you; two — “key”! three", "KEY"),
            ("it’s `none' memory", "NONE IT'S NONE' MEMORY"),
            ("nothing here?", "NONE"),
            ("", "NONE"),
        ],
    );
}

#[test]
fn keywords_are_stacked_by_rank() {
    session(
        "(A ((0) (SAW A) (NEWKEY))) (B 2 ((0) (NEWKEY))) (C = D 1 ((0) (C 1) (NEWKEY))) (E 1 ((0) (E)))",
        &[("a b c", "SAW A"), ("a c e", "C A D E"), ("a c e", "E"), ("b", "NONE B")],
    );
}

#[test]
fn links_and_stock_replies() {
    session(
        "(A ((A) (ONLY A)) (= B)) (B ((0 B) (=C) (PRE (2 , 1) (=C))))
         (C ((0) (PRE 1) (NEWKEY 1 = 1,))) ; PRE and NEWKEY are words here
         (D 1 (=A))",
        &[
            ("a", "ONLY A"),
            ("d b", "PRE D B"),
            ("a b", "NEWKEY B , A = B , A ,"),
            ("d c", "PLEASE CONTINUE"),
            ("b x", "HMMM"),
            ("b x", "GO ON , PLEASE"),
            ("b x", "I SEE"),
        ],
    );
}

#[test]
fn tags_are_those_of_the_substitute() {
    session(
        "(MOM = MOTHER DLIST(/ PET)) (MOTHER DLIST (/NOUN KIN))
         (MY ((MY (/PET)) (PET)) ((MY (/ X KIN) (* IS WAS)) (2 3)) ((0) (NO)))",
        &[("my mom", "NO"), ("my mom was", "MOTHER WAS"), ("my cat is", "NO")],
    );
}

/// Counts down from 1023 in binary, with `#` as the head.
#[test]
fn pre_runs_a_machine() {
    let entries = "(RUN ((RUN 0) (PRE (2 #) (=DOWN))))
        (DOWN ((0 I # 0) (PRE (1 O 4 #) (=DOWN))) ((0 O # 0) (PRE (1 # I 4) (=DOWN))) ((0) (1)))";
    session(entries, &[("run i i i i i i i i i i", "# I I I I I I I I I I")]);
}

const MEMORY: &str = "(MY ((0) (OK)))
    (MEMORY MY (0 = A 1) (0 = B 1) (0 = C 1) (0 MY 0 = D 3))";

#[test]
fn memories_come_back_oldest_first_at_every_fourth_line() {
    session(
        MEMORY,
        &[
            ("my work", "OK"),
            ("my mother", "OK"),
            ("x", "C MY WORK"),
            ("x", "NONE X"),
            ("x", "NONE X"),
            ("x", "NONE X"),
            ("x", "D MOTHER"),
        ],
    );
}

#[test]
fn a_faulty_script_is_refused() {
    ELIZA.refuses(&[
        ("", 1, "empty"),
        ("HELLO", 1, "the greeting"),
        ("()\n(A ((0) (B)))", 2, "no rules for NONE"),
        ("()\n(NONE ((0)\n(A))", 2, "ends before"),
        ("()\n(NONE ((0) (A)))\n)", 3, "found `)`"),
        ("()\n(A ((0) (B))\n(NONE ((0) (A)))", 3, "begins on line 2"),
        ("()\n(A = B)\n(a 3)", 3, "`A` has an entry already"),
        ("()\n(NONE\n(() (A)))", 3, "pattern is empty"),
        ("()\n(NONE ((0)))", 2, "a reply"),
        ("() (B = C)\n(NONE ((0)\n(=B)))", 3, "`B`, which has no rules"),
        ("()\n(NONE ((0 A)\n(3)))", 3, "no part 3"),
        ("()\n(NONE ((0) (PRE (0) (=NONE))))", 2, "no part 0"),
        ("()\n(MEMORY A (0 = B))", 2, "4 rules, but has 1"),
        ("()\n(MEMORY A (0 = B) (0 = B) (0 = B) (0 = B))", 2, "`A`, which has no entry"),
    ]);
    let missing = ambitg(&["run", "eliza", "--", "no-such-script"], "");
    assert!(missing.status == 1 && missing.stderr.contains("no-such-script: "), "{missing:?}");
}

#[test]
fn scripts_and_input_are_read_as_people_save_them() {
    let script = "(olé) ; a comment\n(café\n  ((0 don’t 0) (why 3)))\n(none ((0) (no)))\n";
    ELIZA.reads_every_encoding(script, "I don't like café\n\nno\n", "OLÉ\nWHY LIKE CAFÉ\nNO\nNO\n");
}

const TALK: &str = "What is a node?\nMy program fails.\nHmm.\nI want to sort a list\nRules?\n";

#[test]
fn the_tutor() {
    let replies = ELIZA.built_in(TALK);
    let replies: Vec<_> = replies.lines().collect();
    assert_eq!(replies[2], "WHAT DOES AMBITG CHECK SAY OF YOUR PROGRAM");
    assert!(replies[3].contains("YOUR PROGRAM") && replies[4].contains("YOU SORT A LIST"));
    ELIZA.resumes(TALK);
}

#[test]
fn it_is_sound_and_draws() {
    ELIZA.is_sound_and_draws();
}

/// The parts of a text, found by trying every cut.
fn parts(pattern: &[&str], words: &[&str]) -> Option<Vec<String>> {
    let Some((&element, rest)) = pattern.split_first() else {
        return words.is_empty().then(Vec::new);
    };
    (0..=words.len()).find_map(|length| {
        let (part, after) = words.split_at(length);
        let fits = match element.parse::<usize>() {
            Ok(count) => count == 0 || count == length,
            Err(_) => length == 1 && element.contains(part[0]),
        };
        Some([vec![part.join(" ")], fits.then(|| parts(rest, after))??].concat())
    })
}

fn hash(word: &str) -> usize {
    let code = |letter: u8| match letter {
        b'0'..=b'9' => letter - b'0',
        b'A'..=b'I' => letter - b'A' + 0o21,
        b'J'..=b'R' => letter - b'J' + 0o41,
        b'S'..=b'Z' => letter - b'S' + 0o62,
        b'\'' => 0o14,
        b'-' => 0o40,
        b' ' => 0o60,
        other => other & 0o77,
    };
    let piece = format!("{:6}", &word[(word.len() - 1) / 6 * 6..]);
    let number =
        piece.bytes().fold(0u128, |n, letter| n * 64 + u128::from(code(letter))) % (1 << 35);
    ((number * number) >> 34) as usize % 4
}

proptest! {
    #![proptest_config(seeded(2))]

    #[test]
    fn patterns_agree_with_trying_every_cut(
        patterns in vec(vec(select(&["0", "0", "0", "1", "2", "A", "B", "(*A C)"][..]), 1..6), 20),
        texts in vec(vec(select(&["A", "B", "C"][..]), 0..7), 15),
    ) {
        let (mut entries, mut exchanges) = (String::new(), Vec::new());
        for (key, pattern) in patterns.iter().enumerate() {
            let reply: String = (0..pattern.len()).map(|n| format!(" {} /", n + 2)).collect();
            entries += &format!("(K{key} ((1 {}) ({reply})) ((0) (NO)))", pattern.join(" "));
            for text in &texts {
                let shown = |parts: Vec<String>| parts.iter().map(|part| format!("{part} / ")).collect();
                let reply: String = parts(pattern, text).map_or("NO".into(), shown);
                let reply = reply.split_whitespace().collect::<Vec<_>>().join(" ");
                exchanges.push((format!("K{key} {}", text.join(" ")), reply));
            }
        }
        session(&entries, &exchanges.iter().map(|(a, b)| (&**a, &**b)).collect::<Vec<_>>());
    }

    #[test]
    fn the_hash_agrees_with_wide_integers(words in vec("[A-Z0-9'#-]{4,14}", 40)) {
        prop_assert_eq!(hash("HERE"), 3);
        let input: String = words.iter().map(|word| format!("my {word}\n\n\n\n")).collect();
        let output = ELIZA.run(format!("() {MEMORY} (NONE ((0) ()))"), &input).output();
        let chosen: Vec<_> = output.lines().skip(3).step_by(4).map(|line| &line[..1]).collect();
        let expected: Vec<_> = words.iter().map(|word| ["A", "B", "C", "D"][hash(word)]).collect();
        prop_assert_eq!(chosen, expected);
    }
}
