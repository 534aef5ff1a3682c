//! The list of the mutants that no program can tell from the built-in definition, with the reasons.
//!
//! A mutant is listed on a line of its own, as `verify` describes it: by its statement and the label
//! of its rule or the title of its page. So the list does not depend on line numbers.

pub const BUILT_IN: &str = include_str!("../../tests/corpus/survivors.md");

/// Whether a line of the text ends with this description.
pub fn is_in(list: &str, mutant: &str) -> bool {
    list.contains(mutant) && list.lines().any(|line| line.trim_end().ends_with(mutant))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::bootstrap::Setup;
    use crate::machine::devices::tape::Text;
    use crate::tools::verify::mutants;

    #[test]
    fn each_entry_is_one_mutant_of_the_built_in_definition() {
        let kernel = Setup::new(Text::new("", "")).build().unwrap();
        let parts = mutants::all(&kernel);
        let all: Vec<_> = parts.iter().map(|part| mutants::describe(&kernel, part)).collect();
        let entries = BUILT_IN.lines().filter_map(|line| line.strip_prefix("- "));
        let is_stale = |entry: &&str| all.iter().filter(|mutant| mutant == entry).count() != 1;
        let stale: Vec<_> = entries.filter(is_stale).collect();
        assert!(stale.is_empty(), "take these out of tests/corpus/survivors.md: {stale:#?}");
    }
}
