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
