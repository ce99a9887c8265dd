//! Runs a corpus on one submission, and turns the results into a score and feedback.
//!
//! Running (`grader`, `feedback`) and scoring (`rubric`, `gate`) meet only in `results`. A score is
//! a function of the corpus and of which cases passed, and passing one more never lowers it. Blame
//! takes no part in it. Nothing that a student is shown comes from a hidden case, but for counts
//! and points.

mod feedback;
mod gate;
pub(crate) mod grade;
pub(crate) mod grader;
pub(crate) mod results;
pub(crate) mod rubric;
