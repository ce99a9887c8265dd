//! A program that may be sent to an implementation, with what the reference makes of it.

use rulebench_semantics::{Case, Language, Limits, Run, Runner, Status, Tree};

use crate::produce::scope::Scope;

/// A text, and the reference's run of it.
#[derive(Clone, Debug)]
pub struct Sample {
    /// The exact text.
    pub text: String,
    /// Its run, with the rules used and the open points.
    pub run: Run,
}

impl Sample {
    /// Whether every right implementation gives the reference's outcome.
    pub fn is_closed(&self) -> bool {
        self.run.outcome.open.is_empty()
    }

    /// As a case that lists every rule that it uses.
    pub fn to_case(&self, language: &Language, id: String) -> Case {
        let rules = self.run.rules.iter().map(|rule| language.rules()[rule].name.clone()).collect();
        Case { id, program: self.text.clone(), outcome: self.run.outcome.clone(), rules }
    }
}

/// Judges texts and trees, and refuses those that no implementation should be sent.
pub struct Sampler<'a> {
    /// The reference.
    pub runner: Runner<'a>,
    pub(crate) scope: Scope,
}

/// A generated program that needs more steps than this is taken not to end.
pub(crate) const MOST_STEPS: u64 = 1_000;

impl<'a> Sampler<'a> {
    /// One for each thread.
    pub fn new(language: &'a Language) -> Self {
        Sampler { runner: Runner::new(language), scope: Scope::default() }
    }

    /// Judges a user's own program, whatever the hints say of it.
    pub fn judge(&mut self, text: String, limits: Limits) -> Sample {
        let mut run = self.runner.judge(&text, limits);
        run.outcome.open.retain(|point| !self.scope.is_settled(point));
        Sample { text, run }
    }

    /// The sample, unless the text does not end soon or is of a kind that the hints avoid.
    pub fn admit(&mut self, text: String) -> Option<Sample> {
        let language = self.runner.language();
        let hints = language.hints();
        let sample =
            (text.len() <= hints.max_bytes).then(|| self.judge(text, Limits::small(MOST_STEPS)))?;
        let is_rejected_by_chance =
            sample.run.outcome.status == Status::ParseError && !hints.near_misses;
        (sample.run.is_defined()
            && !is_rejected_by_chance
            && self.scope.holds(&sample.run)
            && !language.avoids(&sample.text, sample.run.program.as_ref()))
        .then_some(sample)
    }

    /// As [`Sampler::admit`], of the tree's plain text.
    pub fn admit_tree(&mut self, program: &Tree) -> Option<Sample> {
        self.admit(self.print(program, self.runner.language().hints().max_parentheses)?)
    }

    pub(crate) fn print(&self, program: &Tree, parentheses: usize) -> Option<String> {
        let mut plainly = ();
        let (lexemes, depth) = self.runner.language().grammar().lexemes(program, &mut plainly)?;
        (depth <= parentheses).then(|| rulebench_semantics::syntax::plain_layout(&lexemes))
    }
}
