//! Suggests the name that someone may have meant.

/// The candidate that differs from `word` only in letter case, or else the closest, if it is close.
pub fn nearest<S: AsRef<str>>(word: &str, candidates: impl IntoIterator<Item = S>) -> Option<S> {
    let (folded, length) = (word.to_lowercase(), word.chars().count());
    // Any name of one letter is one slip away from any other.
    let most_slips = if length < 2 { 0 } else { (length / 3).clamp(1, 3) };
    let slips = |candidate: &str| {
        let comparable = candidate != word && candidate.len().abs_diff(word.len()) <= 8;
        comparable.then(|| strsim::osa_distance(&folded, &candidate.to_lowercase()))
    };
    let scored = candidates.into_iter().filter_map(|name| Some((slips(name.as_ref())?, name)));
    let close = scored.filter(|&(slips, _)| slips <= most_slips);
    // A slip is seldom in the first letter.
    let begins_otherwise = |name: &S| name.as_ref().chars().next() != word.chars().next();
    close.min_by_key(|(slips, name)| (*slips, begins_otherwise(name))).map(|(_, name)| name)
}

/// A question that offers the nearest candidate.
pub fn suggestion<S: AsRef<str>>(
    word: &str,
    candidates: impl IntoIterator<Item = S>,
) -> Option<String> {
    let name = nearest(word, candidates)?;
    let name = name.as_ref();
    let case =
        if name.to_lowercase() == word.to_lowercase() { " Letter case matters." } else { "" };
    Some(format!("did you mean `{name}`?{case}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_slip_is_near_and_another_word_is_not() {
        assert_eq!(nearest("mian", ["stop", "main"]), Some("main"));
        assert_eq!(nearest("left", ["right", "left"]), None);
        assert_eq!(nearest("lop", ["pop", "loop"]), Some("loop"));
        assert_eq!(nearest("x", ["y"]), None);
    }

    #[test]
    fn a_difference_of_case_is_nearest() {
        let expected = "did you mean `cell`? Letter case matters.";
        assert_eq!(suggestion("CELL", ["CALL", "cell"]).as_deref(), Some(expected));
    }
}
