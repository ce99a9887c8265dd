//! Makes programs that the first judgment about them accepts, which in most languages is typing.
//!
//! After Fetscher et al., "Making Random Judgments": a program is grown from its goal upwards. The choice
//! at each hole is of a *production*, not of a rule, and the solver says whether the rules accept it and
//! what they then ask of its parts. So the rules may be about desugared syntax that no program writes.
//! Annotations are unknowns until the end. What comes out is only likely to be accepted: the reference judges it.

mod choose;
mod grow;
mod skeleton;
mod specimens;

pub(crate) use grow::{annotated_anew, by_derivation, is_accepted, plainly_derived, regrown};
pub(crate) use specimens::failing_phrases;
