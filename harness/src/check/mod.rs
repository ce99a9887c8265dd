//! The cases of a check, and the judging of each answer.
//!
//! Whether an answer is right is decided here alone, so that a check and a grade never disagree.
//! Nobody is failed on a run that depends on an open point.

pub(crate) mod agreement;
pub(crate) mod examinee;
pub(crate) mod pacing;
pub(crate) mod patience;
pub(crate) mod report;
pub(crate) mod steps;
pub(crate) mod suite;
pub(crate) mod suspicion;
