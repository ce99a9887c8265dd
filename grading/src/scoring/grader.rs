//! Runs a corpus on one implementation.

use std::time::{Duration, Instant};

use rulebench_corpus::Corpus;
use rulebench_generators::{Generator, Sample};
use rulebench_harness::{Examinee, Implementation, Observation, Patience, Trial};
use rulebench_semantics::{Case, Limits, Outcome};

use super::feedback::Feedback;
use super::results::{Failure, Results, State};

/// How to grade.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GradeOptions {
    /// Whether submissions answer with programs of the language's target.
    pub is_compiler: bool,
    /// How much processor time a submission may take over one case.
    pub timeout: Duration,
    /// Whether to find the faults behind the failures. No score depends on it.
    pub explains: bool,
    /// When to stop, and leave the other cases unjudged.
    pub deadline: Option<Instant>,
}

impl Default for GradeOptions {
    fn default() -> Self {
        GradeOptions {
            is_compiler: false,
            timeout: Duration::from_secs(2),
            explains: true,
            deadline: None,
        }
    }
}

/// A submission chooses how much it prints, and every failure is kept.
const LINES_KEPT: usize = 40;
const CHARACTERS_KEPT: usize = 200;

/// A corpus that is ready to run. Threads may share one.
pub struct Grader<'a> {
    pub(crate) corpus: &'a Corpus,
    pub(crate) options: GradeOptions,
    /// The public cases and then the hidden ones, each in an order that the file's does not change.
    cases: Vec<(&'a Case, Sample)>,
    public_cases: usize,
    feedback: Feedback<'a>,
}

impl<'a> Grader<'a> {
    /// Prepares the cases, and what feedback needs. `generator` is [`Corpus::generator`]'s.
    pub fn new(corpus: &'a Corpus, generator: &'a Generator<'a>, options: GradeOptions) -> Self {
        let mut sampler = generator.sampler();
        let judged = corpus.cases.iter().map(|case| {
            let mut sample = sampler.judge(case.program.clone(), Limits::default());
            // The corpus says what is right, even where the rules now say otherwise.
            sample.run.outcome = Outcome { open: sample.run.outcome.open, ..case.outcome.clone() };
            (case, sample)
        });
        let mut cases: Vec<_> = judged.collect();
        cases.sort_by_key(|&(case, _)| (corpus.is_hidden(case), case.program.len(), &case.id));
        let public_cases = cases.partition_point(|(case, _)| !corpus.is_hidden(case));
        let feedback = Feedback::new(corpus, generator);
        Grader { corpus, options, cases, public_cases, feedback }
    }

    fn examinee<'e>(&'e self, implementation: &'e mut dyn Implementation) -> Examinee<'e> {
        let patience = Patience::for_grading(self.options.timeout);
        Examinee::new(&self.corpus.language, implementation, self.options.is_compiler, patience)
    }

    /// Runs the cases, and then explains the failures. `progress` is given the results so far.
    ///
    /// Its author sees what it answers to a finding's program, and it could have stored the hidden
    /// ones. So `forget` must make one that has seen none, which is asked again.
    pub fn examine<I: Implementation>(
        &self,
        mut implementation: I,
        forget: impl FnOnce(I) -> Option<I>,
        progress: &mut dyn FnMut(&Results),
    ) -> Results {
        let mut examinee = self.examinee(&mut implementation);
        let (mut results, observations) = self.run(&mut examinee, progress);
        if !self.options.explains || results.failed.is_empty() || self.is_late() {
            return results;
        }
        progress(&results);
        let judged = self.cases.iter().zip(observations);
        let judged = judged
            .filter_map(|((case, sample), seen)| Some((&case.id, Trial { sample, seen: seen? })));
        let (ids, trials): (Vec<_>, Vec<_>) = judged.unzip();
        let mut diagnosis = self.feedback.explain(&mut examinee, &trials, self.options.deadline);
        if self.public_cases < self.cases.len() {
            let Some(mut unspoilt) = forget(implementation) else { return results };
            self.feedback.confirm(&mut self.examinee(&mut unspoilt), &mut diagnosis);
        }
        for (id, finding) in ids.into_iter().zip(diagnosis.accounts) {
            results.failed.entry(id.clone()).and_modify(|failure| failure.finding = finding);
        }
        Results { findings: diagnosis.findings, ..results }
    }

    /// The cases by which to choose among a hand-in's files: the public ones, if there are any.
    pub(crate) fn trial_samples(&self) -> impl Iterator<Item = &Sample> {
        let count = if self.public_cases == 0 { self.cases.len() } else { self.public_cases };
        self.cases[..count].iter().map(|(_, sample)| sample)
    }

    fn is_late(&self) -> bool {
        self.options.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    /// The results with no findings, and what was seen of each case.
    fn run(
        &self,
        examinee: &mut Examinee<'_>,
        progress: &mut dyn FnMut(&Results),
    ) -> (Results, Vec<Option<Observation>>) {
        let mut results = Results::new(State::Unfinished);
        let (public, hidden) = self.cases.split_at(self.public_cases);
        let mut run =
            |examinee: &mut Examinee<'_>, cases: &[(&Case, Sample)], keeps_answers: bool| {
                let samples: Vec<&Sample> = cases.iter().map(|(_, sample)| sample).collect();
                examinee.run(&samples, self.options.deadline, &mut |place, seen| {
                    record(&mut results, &cases[place].0.id, seen, keeps_answers);
                    progress(&results);
                })
            };
        let mut observations = run(examinee, public, true);
        let kept_state = examinee.keeps_state();
        let of_hidden = run(examinee, hidden, true);
        if examinee.keeps_state() && !kept_state {
            // By now it could have stored a hidden program, to print where the student will look.
            observations = run(examinee, public, false);
        }
        observations.extend(of_hidden);

        results.state = match results.passed.len() + results.failed.len() {
            judged if judged == self.cases.len() => State::Graded,
            _ if self.is_late() => State::Unfinished,
            _ => State::Hangs,
        };
        if examinee.keeps_state() {
            results.notes.push(
                "The submission keeps state between programs, as a global variable does. That cost nothing: each case was run in a fresh process.".to_owned(),
            );
        }
        if examinee.omits_error_status() {
            results.notes.push(
                "No answer has the status `error`, though errors are printed rightly. That cost nothing. The status comes from `answer` in the language file's `submission` section.".to_owned(),
            );
        }
        (results, observations)
    }
}

fn record(results: &mut Results, id: &str, seen: &Observation, keeps_answer: bool) {
    if seen.is_right {
        results.failed.remove(id);
        results.passed.insert(id.to_owned());
    } else {
        let actual = keeps_answer.then(|| abridged(&seen.outcome));
        results.passed.remove(id);
        results.failed.insert(id.to_owned(), Failure { actual, finding: None });
    }
}

fn abridged(outcome: &Outcome) -> Outcome {
    let cut = |text: &String| match text.char_indices().nth(CHARACTERS_KEPT) {
        Some((end, _)) => format!("{}…", &text[..end]),
        None => text.clone(),
    };
    let mut output: Vec<String> = outcome.output.iter().take(LINES_KEPT).map(cut).collect();
    output.extend((outcome.output.len() > LINES_KEPT).then(|| "…".to_owned()));
    let finals =
        outcome.finals.iter().take(LINES_KEPT).map(|(name, value)| (cut(name), cut(value)));
    Outcome { output, finals: finals.collect(), ..Outcome::new(outcome.status) }
}
