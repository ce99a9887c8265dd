//! Runs implementations against a language and diagnoses their faults.

mod implementation;

pub use implementation::{Answer, Implementation, Request};
