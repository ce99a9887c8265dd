//! Tells which of two files is a student's work, by trying both.

use std::time::Duration;

use rulebench_generators::Sample;
use rulebench_harness::{Examinee, Implementation, Patience};
use rulebench_semantics::Language;

/// How many of the samples an implementation gets right.
pub fn cases_passed<'s>(
    language: &Language,
    implementation: &mut dyn Implementation,
    samples: impl Iterator<Item = &'s Sample>,
    is_compiler: bool,
    timeout: Duration,
) -> usize {
    let patience = Patience::for_grading(timeout);
    let mut examinee = Examinee::new(language, implementation, is_compiler, patience);
    let seen = examinee.run(&samples.collect::<Vec<_>>(), None, &mut |_, _| {});
    let passed = seen.iter().flatten().filter(|seen| seen.is_right).count();
    // What it kept of these cases must not meet those that it is graded on.
    implementation.restart();
    passed
}
