//! Random programs that loop, and meddle with themselves while they do.

use proptest::prelude::*;

/// Ordinary work. Each capital after `#` is replaced by a random word of the kind in [`WORDS`].
const WORK: &[&str] = &[
    "#B := #B/#L",
    "#B/#L := #B",
    "#B/#L := #B, #B := #B/#L/#L",
    "#B/n := #I, #I := #B/n",
    "[box one]/#L := #B, #B := #B/#L",
    "#B/#L := #B, #B := [box one]/#L",
    "#I := (#I * #N + #I) % 97",
    "#I := #I * #I - #N",
    "#I := #I // (#I % 5)",
    "#I := sign(#I - #I) + #N",
    "#I := @clock % #N",
    "#I < #I",
    "#I % 3 == 1",
    "#B == #B",
    "#B/#L != #B",
    "#V is box",
    "#V is not integer",
    "#V := #B",
    "#V := #I",
    "#V := type(#V)",
    "#V := #V/#L",
    "#V := #V + 1",
    "@name := #K",
    "@name := #B/key",
    "#B/key := #K",
    "#V := #B/:@name",
    "[box one]/:@name := #B",
    "#B/:@name := #B, #V := #B/#L",
    "#B := new box(left: #B, right: #B, n: #I, key: #K)",
    "fresh = new box, #V := fresh/n, fresh/left := fresh, #V := fresh/left",
    "#V := locate([type box], \"one\")",
    "letters = name(#I, [charconn free]), #V := letters/value, letters/next := [charconn free]/next, [charconn free]/next := letters",
    "char('T') := #C",
    "char('T') := #V",
    "#V := char('T')",
    "#I := twice(#I) % 89",
    "#I := pick(#B, #I) + twice(#I) % 7",
    "#I := depth(#I % 4 + 4)",
    "#V := describe(#V)",
    "turn(#B) := #B",
    "is_small(#I)?",
    "is_small(#I)?!",
    "@register := #P, @register/value := #I, #I := @i0",
];

/// Looking at the representation, which shows whether every write has been made.
const LOOKING: &[&str] = &[
    "#V := [rule #R]/state",
    "#V := [rule #R]/contents/dest/value/rep",
    "#V := [rule twice]/contents/next/dest/value/rep",
    "#V := [rule #R]/savel",
    "#V := [rule #R]/success",
    "#V := [circle l]/value",
    "#V := [circle r]/value/frame",
    "#V := [rule go]/success",
    "#V := @next_rule",
    "#V := [pipe free]/next/value",
    "@rule := [rule #R]",
    "#V := @rule/contents/next/dest/value/rep",
    "#V := @rule/state",
];

/// Changing what traces may have relied on.
const MEDDLING: &[&str] = &[
    "[rule plus]/contents/org/next/value/rep := #I",
    "[rule plus]/contents/name/rep := #O",
    "[rule #R]/state := [flag clear]",
    "[rule #R]/contents := [rule #R]/contents, [rule #R]/state := [flag clear]",
    "[rule #R]/success := [rule #R]",
    "[rule #R]/fail := [rule #R]",
    "@rule/success := [rule #R]",
    "@rule/contents/name/rep := #K",
    "read_function([flag general], [link twice]) := #F",
    "read_function(@boxes, [link left]) := [rule describe]",
    "read_function(@boxes, [link left]) := [builtin link]",
    "write_function(@boxes, [link right]) := [rule turn]",
    "forget(@boxes, [link right]) := [link write_function]",
    "read_function(@boxes, #I) := [builtin link], write_function(@boxes, #I) := [builtin link], @name := #I",
    "read_function(@rules, #K) := [builtin link]",
    "[rule ret]/success := [rule returning]",
    "[rule ret]/success := [rule stop]",
    "[rule go]/contents := [rule going]/contents, [rule go]/state := [flag clear]",
    "lose(#B/#L)",
    "lose(new rule), #V := new rule",
    "fix_link(#B, [link left])",
    "admit_types([type box], [link n]) := ([type integer], 0)",
    "admit_types([type box], [link right]) := ([type box], [box one])",
    "admit_types([ptr i1], [link value]) := ([type integer], 0)",
];

const LINES: usize = 8;

const WORDS: &[(char, &[&str])] = &[
    ('B', &["@b0", "@b1", "@b2"]),
    ('I', &["@i0", "@i1", "@i2"]),
    ('V', &["@v0", "@v1"]),
    ('P', &["[ptr i0]", "[ptr i1]", "[ptr i2]"]),
    ('L', &["left", "right"]),
    ('N', &["2", "3", "7", "-5", "11", "99999999"]),
    ('C', &["'a'", "'b'", "'é'"]),
    ('K', &["[link left]", "[link right]", "[link n]", "[link key]", "'x'", "'y'", "[link type]"]),
    ('O', &["[link add]", "[link subtract]", "[link multiply]"]),
    ('F', &["[rule twice]", "[rule depth]", "[builtin sign]"]),
    (
        'R',
        &["main.l0", "main.l1", "main.l2", "main.l3", "main.l4", "main.l5", "main.l6", "main.l7"],
    ),
];

/// All but the lines of `main`. An error goes on to the next turn of the loop.
const SETTING: &str = "
-use- recursion
-type- box(left, right, n, key)

-data-
  one = [box one](n: 1, key: [link left], 'x': 4), two = new box(n: 2, key: [link right], 'y': 5)
  three = new box(n: 3, key: 'x', left: one, right: two)
  one/left := two, one/right := three, two/left := three, two/right := two
  @b0 := one, @b1 := two, @b2 := three, @i0 := 1, @i1 := 2, @i2 := 3, @v0 := 0, @v1 := one
  @name := [link left], @rule := [rule plus], @clock := 0, @hooks := 0
  @boxes := new cell(value: [type box], next: [cell end])
  @rules := new cell(value: [type rule], next: [cell end])

-def- twice(n) -> m: return n + n
-def- pick(box, n) -> m
  box/n > n, return n
  return twice(box/n) % 13
-def- depth(n) -> m
  n < 2, return 1
  return depth(n - 1) + depth(n - 2)
-def- describe(any) -> node: return [box one]
-def- describe(number integer) -> node: return number % 3
-def- turn(box) := other: link'(box, [link left]) := other
-def- is_small(n)?: n < 20

-do- returning: @hooks := @hooks + 1 -> stop
-do- going: [rule go]/success := @next_rule, @hooks := @hooks + 2

-do- handler
  @trap := [rule handler], @ret := [rule stop], @i1 := 5, @b1 := [box one], [rule twice]/state := [flag clear] -> tick

-do- tick: @clock := @clock + 1 -> plus

-page- a rule whose first link is known
-rule- plus plus
  i ptr i2; old; step integer 1; new
  ---
  (old, step) add new
  i value old
  i value! new
-endrule-
-ruleref- main main.l0
-links-
plus success main
";

fn clause(templates: &'static [&'static str]) -> impl Strategy<Value = String> {
    (prop::sample::select(templates), any::<[u8; 12]>()).prop_map(|(template, choices)| {
        let mut parts = template.split('#');
        let mut text = parts.next().unwrap().to_owned();
        for (part, choice) in parts.zip(choices) {
            let words = WORDS.iter().find(|(kind, _)| part.starts_with(*kind)).unwrap().1;
            text = text + words[usize::from(choice) % words.len()] + &part[1..];
        }
        text
    })
}

fn line() -> impl Strategy<Value = String> {
    let work = prop::collection::vec(prop_oneof![6 => clause(WORK), 1 => clause(LOOKING)], 1..4);
    let period = prop::sample::select(&[1, 2, 7, 23, 41][..]);
    prop_oneof![
        3 => work.prop_map(|clauses| clauses.join(", ")),
        1 => (period, clause(MEDDLING)).prop_map(|(period, clause)| format!("@clock % {period} == 0, {clause}")),
    ]
}

pub fn program() -> impl Strategy<Value = String> {
    prop::collection::vec((line(), 1..3usize, 1..3usize), LINES).prop_map(|lines| {
        let mut text = format!("{SETTING}\n-do- main\n  @trap := [rule handler] -> tick\n");
        for (number, (line, success, fail)) in lines.into_iter().enumerate() {
            let exit = |skip| {
                if number + skip < LINES { format!("l{}", number + skip) } else { "tick".into() }
            };
            text += &format!("  l{number}: {line} -> {} else {}\n", exit(success), exit(fail));
        }
        text + "-start- main\n"
    })
}
