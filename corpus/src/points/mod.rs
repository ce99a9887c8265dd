//! What each case is worth.
//!
//! A corpus has 100 points. Its topics (each rule, `programs` and `syntax`) share them by weight,
//! and a topic's cases share its points evenly. All amounts are whole hundredths, so what a page
//! shows adds up exactly. They follow from the weights and the cases' ids alone: no program is run,
//! and the order of the cases does not matter.

pub(crate) mod amount;
pub(crate) mod topics;
pub(crate) mod weights;
