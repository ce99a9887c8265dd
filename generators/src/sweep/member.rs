//! One program of a family, and what it was made to try.

use rulebench_semantics::{Head, Status, Tree};

use super::kit::{Depth, Kit};
use crate::produce::sample::Sample;

/// What a member was made to try. The rest of it only sets that up, and shows the result.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum About {
    /// This construct, on the member's operands.
    Construct(Head),
    /// What a block or a call does with values, errors and the code after it.
    Control,
    /// Which binding a name has.
    Scope,
    /// What follows the member's error.
    Error,
    /// How the text is read.
    Text,
}

/// A member that may yet prove to be no fair test.
pub(super) type Draft = (Tree, About);

impl About {
    pub(super) fn all(self, programs: Vec<Tree>) -> Vec<Draft> {
        programs.into_iter().map(|it| (it, self)).collect()
    }
}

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
