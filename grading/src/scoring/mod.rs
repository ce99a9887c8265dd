//! Runs a corpus on one submission, and turns the results into a score and feedback.
//!
//! Nothing that a student is shown comes from a hidden case, but for counts.

mod feedback;
pub(crate) mod grade;
pub(crate) mod grader;
mod pacing;
mod rubric;
