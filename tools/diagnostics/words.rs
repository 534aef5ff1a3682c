//! Small pieces of English.

/// "no tails", "1 tail" or "2 tails".
pub fn counted(count: usize, noun: &str) -> String {
    match count {
        0 => format!("no {noun}s"),
        1 => format!("1 {noun}"),
        _ => format!("{count} {noun}s"),
    }
}

/// "a", "a and b" or "a, b and c". A long list is cut short.
pub fn listed(items: impl IntoIterator<Item = String>) -> String {
    const LONGEST: usize = 8;
    let mut items: Vec<String> = items.into_iter().collect();
    if items.len() > LONGEST {
        let others = items.split_off(LONGEST - 1).len();
        items.push(format!("{others} more"));
    }
    match items.split_last() {
        Some((last, others @ [_, ..])) => format!("{} and {last}", others.join(", ")),
        _ => items.concat(),
    }
}

pub fn quoted(text: impl AsRef<str>) -> String {
    format!("`{}`", text.as_ref())
}

/// A number of bytes, in the largest unit that keeps it whole.
pub fn size(bytes: usize) -> String {
    let units = [(30, "GiB"), (20, "MiB"), (10, "KiB")];
    match units.into_iter().find(|&(shift, _)| bytes > 0 && bytes.trailing_zeros() >= shift) {
        Some((shift, unit)) => format!("{} {unit}", bytes >> shift),
        None => counted(bytes, "byte"),
    }
}
