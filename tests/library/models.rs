//! Holds each package to a model in Rust, on seeded random calls. The AMBIT/G file of the same name
//! makes the calls that its input asks for, and answers each with a line.

use std::collections::HashSet;

use fastrand::Rng;
use indexmap::IndexMap;
use pretty_assertions::assert_eq;

use crate::harness::{RELEASED, ambitg};

const LARGEST: i64 = 99_999_999_999_999;

/// Some input, and the line that must come of it.
type Exchange = (String, String);

/// The flags of each route, and the share of the exchanges that it is quick enough for.
const ROUTES: [(&[&str], usize); 5] = [
    (&[], 1),
    (&["--threshold", "2"], 4),
    (&["--no-specialize"], 4),
    (&["--levels", "2"], 40),
    (&RELEASED, 4),
];

fn hold(package: &str, script: fn(&mut Rng) -> Vec<Exchange>) {
    for (seed, (flags, share)) in (0..).zip(ROUTES) {
        let mut script = script(&mut Rng::with_seed(seed));
        script.truncate(script.len() / share);
        let input: String = script.iter().map(|(input, _)| format!("{input}\n")).collect();
        let driver = format!("tests/library/{package}.ambitg");
        let output = ambitg(&[&["run", &driver], flags].concat(), &input).output();
        assert_eq!(output.lines().count(), script.len(), "{flags:?}");
        for (turn, (line, (input, expected))) in output.lines().zip(&script).enumerate() {
            assert_eq!(line, expected, "turn {turn}, {input:?}, with {flags:?}");
        }
    }
}

/// One command for the array's driver. Its counts lie about the sizes at which the tree changes.
fn array_command(dice: &mut Rng, model: &mut Vec<i64>, edges: &[i64]) -> Exchange {
    let count = dice.choice(edges).unwrap() + dice.i64(-2..=2);
    let size = model.len() as i64;
    let index = [dice.i64(-1..=size), size - 1, size, count][dice.usize(..4)];
    let (slot, y) = (usize::try_from(index).ok(), dice.i64(0..1000));
    let (op, x, answer) = match dice.u8(..20) {
        0 => {
            let made = usize::try_from(count).ok().map(|size| *model = vec![y; size]);
            ('n', count, made.map(|()| String::new()))
        }
        1..=3 => {
            model.extend((1..=count.abs()).rev().map(|x| x + y));
            ('+', count.abs(), Some(String::new()))
        }
        4..=6 => {
            let sum =
                (0..count.abs()).try_fold(y, |sum, _| Some((sum * 31 + model.pop()?) % 1_000_003));
            ('-', count.abs(), sum.map(|sum| sum.to_string()))
        }
        7..=11 => {
            let written = slot.and_then(|slot| model.get_mut(slot)).map(|element| *element = y);
            ('s', index, written.map(|()| String::new()))
        }
        12 if size < 600 => {
            model.sort_by_key(|element| element / 10);
            (
                '<',
                0,
                Some(format!(
                    "({})",
                    model.iter().map(i64::to_string).collect::<Vec<_>>().join(" ")
                )),
            )
        }
        12..=18 => ('g', index, slot.and_then(|slot| model.get(slot)).map(i64::to_string)),
        _ => ('z', 0, Some(size.to_string())),
    };
    (format!("{op}{x} {y}"), answer.unwrap_or("refused".into()))
}

#[test]
fn array_is_a_vector() {
    hold("array", |dice| {
        let (edges, mut model) = ([1, 4, 16, 64, 256, 1024, 4096, 16_384, 65_536], Vec::new());
        let reach = |turn: usize| if turn < 200 { 3 } else { (turn / 100).clamp(5, edges.len()) };
        (0..1200).map(|turn| array_command(dice, &mut model, &edges[..reach(turn)])).collect()
    });
}

fn word(dice: &mut Rng, letters: &str, longest: usize) -> String {
    let letters: Vec<char> = letters.chars().collect();
    (0..dice.usize(..=longest)).map(|_| letters[dice.usize(..letters.len())]).collect()
}

/// A letter for the kind of a key, and what the key prints as. Keys of several kinds print alike.
fn key(dice: &mut Rng) -> (char, String) {
    match dice.u8(..12) {
        0..=2 => ('t', word(dice, "12é", 4)),
        3..=5 => {
            ('i', (dice.i64(-20..20) * [1, 3, 11 * 41, LARGEST / 20][dice.usize(..4)]).to_string())
        }
        6 => ('c', dice.choice(['1', '2', 'é', '\u{1F600}']).unwrap().to_string()),
        7 => ('v', dice.bool().to_string()),
        _ => (dice.choice(['b', 'f', 'r']).unwrap(), format!("1{}", word(dice, "12", 3))),
    }
}

#[test]
fn table_is_a_map_that_keeps_its_order() {
    hold("table", |dice| {
        let mut model = IndexMap::new();
        let exchange = |serial: u32| {
            let (key, chance) = (key(dice), dice.u16(..1000));
            let (op, answer) = match chance {
                0 => ('n', model.drain(..).map(|_| "").collect()),
                1..20 => {
                    let keys: Vec<&str> =
                        model.keys().map(|(_, word): &(_, String)| &**word).collect();
                    ('k', format!("{}({})", keys.len(), keys.join(" ")))
                }
                20..400 => ('s', model.insert(key.clone(), serial).map_or("", |_| "").into()),
                400..550 => ('r', model.shift_remove(&key).map_or("", |_| "").into()),
                550..700 => ('h', if model.contains_key(&key) { "yes" } else { "" }.into()),
                _ => ('g', model.get(&key).map_or("undef".into(), u32::to_string)),
            };
            (format!("{op}{}{}", key.0, key.1), answer)
        };
        (1..=3000).map(exchange).collect()
    });
}

fn what_text_makes_of(a: &str, b: &str) -> String {
    let words = a.split_ascii_whitespace().collect::<Vec<_>>().join(" ");
    let number = a.parse::<i64>().ok().filter(|n| n.abs() <= LARGEST);
    let number = number.map_or("undef".into(), |n| n.to_string());
    let length = a.chars().count() + b.chars().count();
    let mut line = format!("{a}{b}|({words})|{length}|{number}|{}", a.cmp(b) as i8);
    if a == b {
        line += "|same";
    }
    if let Some(first) = a.chars().next() {
        line += &format!("|{}{first}", u32::from(first));
        if b.chars().next().is_some_and(|other| first < other) {
            line += "|before";
        }
    }
    let found = a.find(b).map_or("undef".into(), |at| a[..at].chars().count().to_string());
    let (upper, lower) = (a.to_ascii_uppercase(), b.to_ascii_lowercase());
    line += &format!("|{found}({}){upper}{lower}", a.replace('a', " "));
    if let Some((at, letter)) = a.char_indices().nth(b.chars().count() / 2) {
        line += &format!("|{letter}{}", &a[at..]);
    }
    line
}

#[test]
fn text_agrees_with_str() {
    hold("text", |dice| {
        let exchange = |_| {
            let kinds = [
                ("ab", 2),
                ("@AZ[`az{", 4),
                ("a \té\u{1F600}", 8),
                ("0123456789", 16),
                ("-/09:", 3),
                ("9", 15),
            ];
            let (letters, longest) = dice.choice(kinds).unwrap();
            let a = word(dice, "-", 1) + &word(dice, letters, longest);
            let b = word(dice, letters, longest);
            (format!("{a}\n{b}"), what_text_makes_of(&a, &b))
        };
        (0..600).map(exchange).collect()
    });
}

/// The generator of the package `random`. Programs rely on its numbers, so it may never change.
struct Generator(i64, i64);

impl Generator {
    const SPAN: i64 = 2_147_483_562;
    const HALF: i64 = 10_000_000;

    fn new(seed: i64) -> Generator {
        let (mut left, mut right) = (seed.abs() / Self::HALF, seed.abs() % Self::HALF);
        for round in (1..=6).rev() {
            let square = (right + round * 1_000_003 + seed.signum()).pow(2) % 9_999_991;
            (left, right) = (right, (left + square) % Self::HALF);
        }
        Generator(left * 211 + 1, right * 199 + 1)
    }

    fn below(&mut self, bound: i64) -> i64 {
        loop {
            if bound > Self::SPAN {
                let low = self.below(Self::HALF);
                let number = self.below((bound - 1) / Self::HALF + 1) * Self::HALF + low;
                if number < bound {
                    return number;
                }
            } else {
                *self = Generator(self.0 * 40_014 % 2_147_483_563, self.1 * 40_692 % 2_147_483_399);
                let drawn = (self.0 - self.1).rem_euclid(Self::SPAN);
                if drawn < Self::SPAN / bound * bound {
                    return drawn % bound;
                }
            }
        }
    }
}

#[test]
fn random_gives_the_numbers_of_its_generator() {
    hold("random", |dice| {
        let exchange = |_| {
            let seed = [dice.i64(-3..3), dice.i64(-LARGEST..=LARGEST), LARGEST][dice.usize(..3)];
            let span = Generator::SPAN;
            let bounds = [1, 6, span / 2 + 1, span, span + 1, dice.i64(1..LARGEST), LARGEST];
            let (bound, mut generator) = (dice.choice(bounds).unwrap(), Generator::new(seed));
            (
                format!("{seed} {bound}"),
                (0..5).map(|_| format!("{} ", generator.below(bound))).collect(),
            )
        };
        (0..400).map(exchange).collect()
    });
}

#[test]
fn neighbouring_seeds_give_unrelated_numbers() {
    let input: String = (0..600).map(|seed| format!("{seed} 600\n")).collect();
    let output = ambitg(&["run", "tests/library/random.ambitg"], &input).output();
    let firsts: Vec<i64> =
        output.lines().map(|line| line.split(' ').next().unwrap().parse().unwrap()).collect();
    let steps: HashSet<_> =
        firsts.windows(2).map(|pair| (pair[1] - pair[0]).rem_euclid(600)).collect();
    // Independent draws take 1 - 1/e of the values, which is 379, give or take 8.
    assert!((345..415).contains(&steps.len()), "{}", steps.len());
}
