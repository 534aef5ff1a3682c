//! The package `real`: its arithmetic against big integers, and all else against Rust's `f64`.

mod harness;

use fastrand::Rng;
use harness::{Folder, Ran, ambitg};
use num_bigint::{BigInt, Sign};
use pretty_assertions::assert_eq;

fn run(rules: &str, input: &str) -> Ran {
    let folder = Folder::new();
    let program = format!("-use- real\n{rules}\n-start- main\n");
    ambitg(&["run", &folder.file("program.ambitg", &program)], input)
}

/// Prints the terms for each pair of numerals `x` and `y`, and gives the words of each line.
fn table(terms: &[&str], pairs: &[(String, String)]) -> Vec<Vec<String>> {
    let rules = format!(
        "-do- main\n line = text.read_line(), line is charconn, mark = real.mark(), \
         x = real.of(line), y = real.of(text.read_line()), print({}, '\\n'), \
         real.release(mark) -> main",
        terms.join(", ' ', ")
    );
    let input: String = pairs.iter().map(|(x, y)| format!("{x}\n{y}\n")).collect();
    let output = run(&rules, &input).output();
    assert_eq!(output.lines().count(), pairs.len());
    output.lines().map(|line| line.split(' ').map(str::to_owned).collect()).collect()
}

/// Expects each term to print as its text. A term that gives a real is printed by `real.text`.
#[track_caller]
fn gives(cases: &[(&str, &str)]) {
    let lines: String = cases.iter().map(|(term, _)| format!("  show({term})\n")).collect();
    let show = "-def- show(x): print(x, '\\n')\n-def- show(x real): print(real.text(x), '\\n')";
    let output = run(&format!("{show}\n-do- main\n{lines}"), "").output();
    let found: Vec<_> = cases.iter().map(|case| case.0).zip(output.lines()).collect();
    assert_eq!(found, cases);
}

/// The fraction to 18 digits, with a tie going to the even one, as `real.scientific` spells it.
fn nearest(numerator: BigInt, denominator: BigInt) -> String {
    match (numerator.sign(), denominator.sign()) {
        (_, Sign::NoSign) => return "NaN".to_owned(),
        (Sign::NoSign, _) => return format!("0.{:017}E+00", 0),
        _ => {}
    }
    let minus = if numerator.sign() == denominator.sign() { "" } else { "-" };
    let (mut top, mut bottom) = (numerator.magnitude().clone(), denominator.magnitude().clone());
    let mut exponent = 17;
    while &top / &bottom >= 10_u64.pow(18).into() {
        (bottom, exponent) = (bottom * 10_u8, exponent + 1);
    }
    while &top / &bottom < 10_u64.pow(17).into() {
        (top, exponent) = (top * 10_u8, exponent - 1);
    }
    let (kept, twice_left) = (&top / &bottom, &top % &bottom * 2_u8);
    let rounds_up = twice_left > bottom || twice_left == bottom && kept.bit(0);
    let digits = (kept + u8::from(rounds_up)).to_string();
    exponent += digits.len() as i32 - 18;
    format!("{minus}{}.{}E{exponent:+03}", &digits[..1], &digits[1..18])
}

/// Up to `most` digits that are rich in carries and ties, and then up to 30 zeros.
fn whole_number(rng: &mut Rng, most: usize) -> BigInt {
    let alphabet = rng.choice(["0123456789", "09", "05", "9", "0001"]).unwrap().as_bytes();
    let length = if rng.bool() { most } else { rng.usize(1..=most) };
    let digits: String = (0..length).map(|_| *rng.choice(alphabet).unwrap() as char).collect();
    let zeros = if rng.bool() { rng.u32(0..3) } else { rng.u32(0..=30) };
    digits.parse::<BigInt>().unwrap() * BigInt::from(10).pow(zeros) * rng.choice([1, -1]).unwrap()
}

#[test]
fn arithmetic_is_exact_but_for_one_rounding() {
    let mut rng = Rng::with_seed(1967);
    let numbers: Vec<_> = (0..1500).map(|_| [18; 2].map(|n| whole_number(&mut rng, n))).collect();
    let pairs: Vec<_> =
        numbers.iter().map(|[x, y]| (format!("{x}e-9"), format!("{y}e-9"))).collect();
    let results = ["x + y", "x - y", "x * y", "real.divide(x, y)"];
    let terms = results.map(|result| format!("real.scientific({result}, 17)"));
    let unit = || BigInt::from(1_000_000_000);
    for ([x, y], found) in numbers.iter().zip(table(&terms.each_ref().map(String::as_str), &pairs))
    {
        let expected = [
            nearest(x + y, unit()),
            nearest(x - y, unit()),
            nearest(x * y, unit() * unit()),
            nearest(x.clone(), y.clone()),
        ];
        assert_eq!(found, expected, "for {x} and {y}");
    }
}

#[test]
fn a_long_numeral_is_rounded_once() {
    let mut rng = Rng::with_seed(1968);
    let numbers: Vec<_> = (0..300).map(|_| whole_number(&mut rng, 40)).collect();
    let pairs: Vec<_> = numbers.iter().map(|x| (x.to_string(), "0".to_owned())).collect();
    let terms = ["real.scientific(x, 17)", "real.scientific(real.of(real.text(x)), 17)"];
    for (x, found) in numbers.into_iter().zip(table(&terms, &pairs)) {
        assert_eq!(found, [(); 2].map(|()| nearest(x.clone(), 1.into())));
    }
}

/// Pairs of fractions over powers of two, which both a real and an `f64` hold exactly.
fn common_numbers(seed: u64) -> (Vec<[f64; 2]>, Vec<(String, String)>) {
    let mut rng = Rng::with_seed(seed);
    let mut number = |most: u32| {
        let limit = 1 << rng.u32(1..most);
        f64::from(rng.i32(-limit..limit)) / f64::from(1 << rng.u32(0..12))
    };
    let numbers: Vec<_> = (0..400).map(|_| [number(24), number(10)]).collect();
    let numerals = numbers.iter().map(|[x, y]| (format!("{x:.12}"), format!("{y:.12}"))).collect();
    (numbers, numerals)
}

#[test]
fn functions_agree_with_floating_point() {
    type Model = fn(f64, f64) -> f64;
    let functions: [(&str, Model); 10] = [
        ("x + y", |x, y| x + y),
        ("x * y", |x, y| x * y),
        ("real.divide(x, y)", |x, y| if y == 0.0 { f64::NAN } else { x / y }),
        ("real.sqrt(x)", |x, _| x.sqrt()),
        ("real.exp(y)", |_, y| y.exp()),
        ("real.log(x)", |x, _| if x == 0.0 { f64::NAN } else { x.ln() }),
        ("real.power(x, y)", |x, y| if x == 0.0 && y < 0.0 { f64::NAN } else { x.powf(y) }),
        ("real.floor(x)", |x, _| x.floor()),
        ("real.round(x, 0)", |x, _| x.round_ties_even()),
        ("real.abs(x)", |x, _| x.abs()),
    ];
    let (numbers, numerals) = common_numbers(1969);
    let terms = functions.map(|(term, _)| format!("real.text({term})"));
    let lines = table(&terms.each_ref().map(String::as_str), &numerals);
    for ([x, y], line) in numbers.into_iter().zip(lines) {
        for ((term, model), found) in functions.iter().zip(line) {
            let (expected, found) = (model(x, y), found.parse::<f64>().unwrap());
            // A power loses a digit for each digit of its exponent.
            let slack = if term.contains("power") { 32.0 } else { 2.0 } * f64::EPSILON;
            let is_near = (found - expected).abs() <= slack * expected.abs() + f64::MIN_POSITIVE;
            let agrees = is_near || found == expected || found.is_nan() && expected.is_nan();
            assert!(agrees, "{term} for {x} and {y} is {found}, not {expected}");
        }
    }
}

#[test]
fn numerals_and_signs_agree_with_floating_point() {
    let (numbers, numerals) = common_numbers(1970);
    let terms = ["real.fixed(x, 0)", "real.fixed(x, 3)", "real.integer(x)", "sign(x - y)"];
    let fixed = |x: f64, decimals: usize| {
        let is_zero = format!("{x:.decimals$}").parse::<f64>() == Ok(0.0);
        format!("{:.decimals$}", if is_zero { 0.0 } else { x })
    };
    for ([x, y], found) in numbers.into_iter().zip(table(&terms, &numerals)) {
        let order = x.total_cmp(&y) as i8;
        assert_eq!(found, [fixed(x, 0), fixed(x, 3), (x as i64).to_string(), order.to_string()]);
    }
}

#[test]
fn exact_results_are_exact() {
    gives(&[
        (r#"real.of("0.1") + real.of("0.2")"#, "0.3"),
        ("1 - real.of(3) * 2", "-5"),
        ("-real.of(99999999999999)", "-99999999999999"),
        ("real.sqrt(152399025)", "12345"),
        (r#"real.sqrt(real.of("1e-9998"))"#, "1E-4999"),
        ("real.power(-2, 59)", "-576460752303423488"),
        ("real.power(10, -7)", "1E-07"),
        ("real.power(0, 0)", "1"),
        ("real.exp(0)", "1"),
        ("real.log(1)", "0"),
        ("real.round(1250, -2)", "1200"),
        ("real.fixed(1351, -2)", "1400"),
        (r#"real.scientific(real.of("-9.996"), 2)"#, "-1.00E+01"),
        ("real.scale(15, -6)", "0.000015"),
        (r#"real.floor(real.of("-1e-30"))"#, "-1"),
        ("7 + 8 * 2 - 1", "22"),
    ]);
}

#[test]
fn what_has_no_value_is_nan() {
    gives(&[
        (r#"real.of(" +.5D1 ")"#, "5"),
        (r#"real.of("")"#, "NaN"),
        (r#"real.of("-.")"#, "NaN"),
        (r#"real.of("1,5")"#, "NaN"),
        (r#"real.of("1.2.3")"#, "NaN"),
        (r#"real.of("1e+")"#, "NaN"),
        (r#"real.of("1e99999999999999999999")"#, "NaN"),
        (r#"real.of("1e-99999999999999999999")"#, "0"),
        (r#"real.of("9e9999") * 2"#, "NaN"),
        (r#"real.scientific(real.of("9.99e9999"), 1)"#, "1.0E+10000"),
        ("real.exp(23100)", "NaN"),
        ("real.exp(-99999999)", "0"),
        ("real.power(1000, -9000)", "0"),
        ("real.floor(real.sqrt(real.log(0) * 0 + 1))", "NaN"),
        ("real.fixed(real.divide(0, 0), 2)", "NaN"),
        (r#"real.integer(real.of("1e14"))"#, "undef"),
    ]);
    let ran = run("-do- main\n real.of(1) < 2, print(\"less\")\n real.sqrt(-1) < 2", "");
    assert_eq!((ran.status, &*ran.stdout), (1, "less"));
    assert!(ran.stderr.contains("program.ambitg:4"), "{}", ran.stderr);
}

#[test]
fn released_reals_are_used_again_and_kept_ones_are_not() {
    let rules = "-do- main
        mark := real.mark(), first := real.of(1), kept := real.keep(first + 1), real.release(mark)
        real.of(3) == first, sum = real.release_but(mark, kept + real.sqrt(16) + 1), sum == first,
          print(real.text(sum), ' ', real.text(kept)), lose(kept)";
    assert_eq!(run(rules, "").output(), "7 2");
}

#[test]
fn an_integer_serves_where_a_real_is_taken_apart_or_kept() {
    gives(&[
        ("real.exponent(100)", "2"),
        ("real.exponent(-7)", "0"),
        ("real.release_but(real.mark(), 3)", "3"),
    ]);
}
