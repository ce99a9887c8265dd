//! The one measure of how likely a rule, or any other trait of programs, is to be what fails them.
//!
//! It only ever chooses the next experiment, or orders suspects.

/// For something that so many failing and so many passing programs have.
///
/// With several faults, most failures are another's. So what counts is the share of its own
/// programs that fail, discounted where they are few, and not its share of all failures.
pub(crate) fn suspicion(failing: usize, passing: usize) -> f64 {
    failing as f64 / (failing + passing + 2) as f64
}

#[cfg(test)]
mod tests {
    use super::suspicion;

    #[test]
    fn a_rare_rule_that_always_fails_outranks_a_common_one_and_a_single_failure() {
        assert!(suspicion(10, 0) > suspicion(500, 500));
        assert!(suspicion(10, 0) > suspicion(1, 0));
    }
}
