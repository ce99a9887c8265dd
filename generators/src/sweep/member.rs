//! One program of a family, and what it was made to try.

use rulebench_semantics::Status;

use super::about::{About, Draft};
use super::kit::{Depth, Kit};
use crate::produce::sample::Sample;

/// A fair test.
pub struct Member {
    /// The program.
    pub sample: Sample,
    /// The same inside a handler, if it fails and the language has a way to catch that.
    caught: Option<Sample>,
    /// What it tries.
    pub about: About,
    /// The number of the sweep that made it.
    pub family: usize,
    /// Whether it is one of those that most faults show on.
    pub is_core: bool,
}

impl Member {
    pub(super) fn of(
        kit: &mut Kit<'_>,
        draft: &Draft,
        family: usize,
        depth: Depth,
    ) -> Option<Self> {
        let sample = kit.trials.fair(&draft.0)?;
        let handler = kit.parts.handler.as_ref().filter(|_| !is_normal(&sample));
        let caught = handler.and_then(|it| kit.trials.fair(&it.around(&kit.phrases(&draft.0))));
        let (caught, is_core) = (caught.filter(is_normal), depth == Depth::Core);
        Some(Member { sample, caught, about: draft.1, family, is_core })
    }

    /// A form of it that ends normally, and so can be joined with others.
    pub fn normal(&self) -> Option<&Sample> {
        self.caught.as_ref().or(Some(&self.sample).filter(|it| is_normal(it)))
    }
}

pub(super) fn is_normal(sample: &Sample) -> bool {
    sample.run.outcome.status == Status::Ok
}
