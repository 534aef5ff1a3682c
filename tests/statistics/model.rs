//! The operators in `f64`, held against the guest on random matrices.

use fastrand::Rng;

use super::trac;

type Matrix = Vec<Vec<f64>>;

fn matrix(rows: usize, columns: usize, mut element: impl FnMut(usize, usize) -> f64) -> Matrix {
    (0..rows).map(|i| (0..columns).map(|j| element(i, j)).collect()).collect()
}

fn product(a: &Matrix, b: &Matrix) -> Matrix {
    matrix(a.len(), b[0].len(), |i, j| (0..b.len()).map(|k| a[i][k] * b[k][j]).sum())
}

fn sweep(a: &Matrix, k: usize) -> Matrix {
    matrix(a.len(), a.len(), |i, j| match (i == k, j == k) {
        (true, true) => 1.0 / a[k][k],
        (false, false) => a[i][j] - a[i][k] * a[k][j] / a[k][k],
        _ => a[i][j] / a[k][k],
    })
}

/// Cofactors and the determinant are by Laplace's expansion, which owes nothing to elimination.
fn cofactor(a: &Matrix, row: usize, column: usize) -> f64 {
    let skip = |n: usize, gap: usize| n + usize::from(n >= gap);
    let minor = matrix(a.len() - 1, a.len() - 1, |i, j| a[skip(i, row)][skip(j, column)]);
    determinant(&minor) * if (row + column).is_multiple_of(2) { 1.0 } else { -1.0 }
}

fn determinant(a: &Matrix) -> f64 {
    if a.is_empty() { 1.0 } else { (0..a.len()).map(|j| a[0][j] * cofactor(a, 0, j)).sum() }
}

/// TRAC text, and what it should print: a number, or `None` for the default value Z.
struct Session {
    rng: Rng,
    input: String,
    expected: Vec<(String, Option<f64>)>,
}

impl Session {
    /// Defines an array with random lower bounds, and gives the first of them.
    fn define(&mut self, name: &str, lengths: &[usize]) -> i64 {
        let lows: Vec<_> = lengths.iter().map(|_| self.rng.i64(-3..4)).collect();
        let bounds =
            lows.iter().zip(lengths).map(|(low, &n)| format!(",{low},{}", low + n as i64 - 1));
        self.input += &format!("#(as,{name},{}{})'", lengths.len(), bounds.collect::<String>());
        lows.first().copied().unwrap_or(0)
    }

    /// Reads small multiples of a quarter, so that determinants are exact, and zeros are common.
    fn read(&mut self, name: &str, rows: usize, columns: usize) -> Matrix {
        let values = matrix(rows, columns, |_, _| f64::from(self.rng.i8(-4..12)) / 4.0);
        self.input += &format!("#(ra,{name})'\n");
        self.input.extend(values.iter().flatten().map(|x| format!("{x}\n")));
        values
    }

    /// Expects a call to leave these values in C, or to give Z if any is not finite.
    fn expect(&mut self, call: &str, lengths: &[usize], values: Matrix) {
        self.define("C", lengths);
        self.input += &format!("#(eq,#({call},Z),Z,Z,(#(pa,C)))'");
        let values = values.concat();
        if values.iter().all(|x| x.is_finite()) {
            self.expected.extend(values.into_iter().map(|x| (call.to_owned(), Some(x))));
        } else {
            self.expected.push((call.to_owned(), None));
        }
    }

    fn round(&mut self) {
        let (n, m) = (self.rng.usize(1..6), self.rng.usize(1..5));
        let low = self.define("A", &[n, n]);
        let shapes: [(&str, &[usize]); 5] =
            [("B", &[n, m]), ("U", &[n]), ("V", &[m]), ("s", &[]), ("t", &[])];
        for (name, lengths) in shapes {
            self.define(name, lengths);
        }
        let (a, b) = (self.read("A", n, n), self.read("B", n, m));
        let (u, v) = (self.read("U", n, 1).concat(), self.read("V", m, 1).concat());
        let (s, t) = (self.read("s", 1, 1)[0][0], self.read("t", 1, 1)[0][0]);
        let k = self.rng.usize(..n);

        self.expect("aa,B,B,C", &[n, m], matrix(n, m, |i, j| 2.0 * b[i][j]));
        self.expect("aa,s,B,C", &[n, m], matrix(n, m, |i, j| s + b[i][j]));
        self.expect("am,s,B,C", &[n, m], matrix(n, m, |i, j| s * b[i][j]));
        self.expect("am,A,B,C", &[n, m], product(&a, &b));
        self.expect("am,U,U,C", &[], vec![vec![u.iter().map(|x| x * x).sum()]]);
        self.expect("at,B,C", &[m, n], matrix(m, n, |i, j| b[j][i]));
        self.expect("af,A,U,C", &[n, n], matrix(n, n, |i, j| a[i][j] / (u[i] * u[j])));
        self.expect("ag,A,U,C", &[n, n], matrix(n, n, |i, j| a[i][j] * u[i] * u[j]));
        self.expect(&format!("ah,A,C,{}", low + k as i64), &[n, n], sweep(&a, k));
        self.expect("aj,A,C", &[n], matrix(n, 1, |i, _| a[i][i].sqrt()));
        self.expect("ak,U,V,C", &[n * m], matrix(n, m, |i, j| u[i] * v[j]));
        let scalars = [
            ("af,s,t,C", s / (t * t)),
            ("ag,s,t,C", s * t * t),
            ("aj,s,C", s.sqrt()),
            ("sa,s,C", s.abs()),
            ("se,s,C", s.exp()),
            ("sl,s,C", s.ln()),
            ("sp,s,t,C", s.powf(t)),
        ];
        for (call, x) in scalars {
            self.expect(call, &[], vec![vec![x]]);
        }
        let d = determinant(&a);
        self.expect("ai,A,C,s", &[n, n], matrix(n, n, |i, j| cofactor(&a, j, i) / d));
        self.expect("aa,s,s,C", &[], vec![vec![2.0 * d]]);
    }
}

#[test]
fn the_operators_agree_with_the_model() {
    let mut session = Session { rng: Rng::with_seed(1964), input: String::new(), expected: vec![] };
    (0..40).for_each(|_| session.round());
    let output = trac(&session.input);
    for (line, (call, expected)) in output.lines().zip(&session.expected) {
        let agrees = match (line.parse::<f64>(), expected) {
            (Ok(found), Some(x)) => (found - x).abs() <= 1e-11 * x.abs() + 1e-13,
            _ => line == "Z" && expected.is_none(),
        };
        assert!(agrees, "#({call}) gives {line}, not {expected:?}");
    }
    assert_eq!(output.lines().count(), session.expected.len());
}
