//! The smallest programs that show what an expression gives.

use rulebench_semantics::Status;

use super::parts::Parts;
use crate::produce::execution::forms::forms;
use crate::produce::execution::trials::Trials;
use crate::produce::generator::Generator;
use crate::produce::sample::Sample;

/// For each sort of expression, programs that differ only in a small phrase of it, and show its value.
/// Some hold an operator, so that they have any parentheses or type that a larger phrase needs there.
pub fn showcases(generator: &Generator<'_>) -> Vec<Vec<Sample>> {
    let (mut trials, frames) = (Trials::new(generator), Parts::of(generator).frames);
    let of_frame = frames.iter().map(|frame| {
        let phrases = forms(generator, &frame.slot).into_iter();
        let programs = phrases.filter_map(|it| trials.fair(&frame.around(generator, &it)));
        programs.filter(|it| it.run.outcome.status == Status::Ok).collect()
    });
    of_frame.collect()
}
