//! Runs a corpus on one implementation, and grades it.

use std::cell::Cell;
use std::collections::HashMap;
use std::rc::Rc;
use std::time::{Duration, Instant};

use rulebench_corpus::{Corpus, CorpusError};
use rulebench_generators::{Generator, Scope};
use rulebench_harness::{Checker, Examinee, Implementation, Patience, Settings, Suite};
use rulebench_semantics::{Case, Status};

use crate::scoring::feedback::{Recorder, Secrets, explain};
use crate::scoring::grade::{Grade, State};
use crate::scoring::pacing::{Hangs, Paced};
use crate::scoring::rubric::Rubric;

/// How to grade.
#[derive(Clone, Copy, Debug)]
#[non_exhaustive]
pub struct GradeOptions {
    /// Whether submissions answer with programs of the language's target.
    pub is_compiler: bool,
    /// How long a submission may take over one case.
    pub timeout: Duration,
    /// How many failures to shrink and explain for each student. With 0 there is no feedback.
    pub most_examined: usize,
    /// When to stop, and count the cases that are left as failed.
    pub deadline: Option<Instant>,
}

impl Default for GradeOptions {
    fn default() -> Self {
        GradeOptions {
            is_compiler: false,
            timeout: Duration::from_secs(2),
            most_examined: 8,
            deadline: None,
        }
    }
}

/// Shrinking may go on for this many timeouts.
const FEEDBACK_TIMEOUTS: u32 = 3;

/// A corpus that is ready to grade on. Threads may share one.
pub struct Grader<'a> {
    pub(crate) corpus: &'a Corpus,
    pub(crate) options: GradeOptions,
    generator: Generator<'a>,
    all: Suite,
    public: Suite,
    /// Places in `all`, in the order in which they are run.
    public_order: Vec<usize>,
    hidden_order: Vec<usize>,
    rubric: Rubric,
    secrets: Secrets<'a>,
}

/// One submission's way through the cases.
struct Sitting<'a> {
    passed: Vec<bool>,
    hangs: Hangs<'a>,
    /// Shared with the pacing, which never hurries a submission that may still be right.
    has_failed: Rc<Cell<bool>>,
    passed_over: usize,
    left: usize,
}

impl<'a> Grader<'a> {
    /// Cases that depend on an open point that is not settled are left out.
    pub fn new(corpus: &'a Corpus, options: GradeOptions) -> Result<Self, CorpusError> {
        let (language, manifest) = (&corpus.language, &corpus.manifest);
        let scope = (manifest.settled.iter())
            .try_fold(Scope::default(), |scope, point| scope.settling(language, point));
        let generator =
            Generator::within(language, scope.map_err(|it| CorpusError::Invalid(it.to_string()))?);
        let suite = |cases: &[Case]| Suite::of_cases(&generator, cases, manifest.seed);
        let (mut cases, mut all) = (corpus.cases.clone(), suite(&corpus.cases));
        let closed = all.samples().iter().filter(|sample| sample.is_closed());
        let closed: std::collections::HashSet<&String> = closed.map(|it| &it.text).collect();
        cases.retain(|case| closed.contains(&case.program));
        if cases.len() < corpus.cases.len() {
            all = suite(&cases);
        }
        let rubric = Rubric::new(corpus, &cases, all.samples());
        if rubric.total_weight() <= 0.0 {
            let cause = "no case of the corpus uses a rule that has a weight";
            return Err(CorpusError::Invalid(cause.to_owned()));
        }
        let public: Vec<Case> = cases.iter().filter(|it| !corpus.is_hidden(it)).cloned().collect();
        let public = suite(&public);
        let order = |is_hidden: bool| {
            let places = (0..cases.len()).filter(|&at| corpus.is_hidden(&cases[at]) == is_hidden);
            let mut places: Vec<usize> = places.collect();
            places.sort_by_key(|&at| cases[at].program.len());
            // The shortest are mostly errors, and whoever hangs only on those must not seem dead.
            let is_plain = |&at: &usize| {
                cases[at].outcome.status == Status::Ok && !all.samples()[at].run.rules.is_empty()
            };
            if let Some(first) = places.iter().position(is_plain) {
                places[..=first].rotate_right(1);
            }
            places
        };
        let (public_order, hidden_order, secrets) =
            (order(false), order(true), Secrets::of(corpus));
        Ok(Grader {
            corpus,
            options,
            generator,
            all,
            public,
            public_order,
            hidden_order,
            rubric,
            secrets,
        })
    }

    /// Runs the public cases, explains their failures, and only then runs the hidden ones.
    /// After each case, `progress` is given a way to get the grade so far.
    pub fn grade(
        &self,
        implementation: &mut dyn Implementation,
        progress: &mut dyn FnMut(&dyn Fn() -> Grade),
    ) -> Grade {
        let GradeOptions { is_compiler, timeout, most_examined, deadline } = self.options;
        let mut sitting = self.sitting();
        let has_failed = Rc::clone(&sitting.has_failed);
        let mut paced = Paced::new(implementation, self.all.samples(), is_compiler, &has_failed);
        let mut recorder = Recorder { implementation: &mut paced, answers: HashMap::new() };
        self.run(&self.public_order, &mut recorder, &mut sitting, progress);

        let failures = |order: &[usize], sitting: &Sitting<'_>| {
            order.iter().filter(|&&case| !sitting.passed[case]).count()
        };
        let (mut findings, mut has_more) = (Vec::new(), false);
        if most_examined > 0 && failures(&self.public_order, &sitting) > 0 {
            progress(&|| self.conclude(&sitting));
            let mut settings = Settings::default();
            (settings.is_compiler, settings.timeout) = (is_compiler, timeout);
            (settings.compares_steps, settings.most_examined) = (false, most_examined);
            let checker = Checker { generator: &self.generator, suite: &self.public, settings };
            let end = Instant::now() + (FEEDBACK_TIMEOUTS * timeout);
            let end = deadline.map_or(end, |deadline| deadline.min(end));
            (findings, has_more) = explain(&checker, recorder, &self.secrets, end);
        }
        self.run(&self.hidden_order, &mut paced, &mut sitting, progress);

        let mut grade = Grade { findings, ..self.conclude(&sitting) };
        if has_more {
            grade.notes.push("Some failed cases may have causes that are not shown here.".into());
        }
        if let failed @ 1.. = failures(&self.hidden_order, &sitting) {
            let hidden = self.hidden_order.len();
            grade.notes.push(format!(
                "{failed} of the {hidden} hidden cases failed. They count, but are not shown."
            ));
        }
        grade
    }

    /// The grade of a submission that could not be run.
    pub(crate) fn zero(&self, state: State, obstacle: String) -> Grade {
        let mut grade = self.conclude(&self.sitting());
        grade.credits.iter_mut().for_each(|credit| credit.charged = 0);
        Grade { state, obstacle: Some(obstacle), notes: Vec::new(), ..grade }
    }

    fn sitting(&self) -> Sitting<'_> {
        let cases = self.all.samples().len();
        Sitting {
            passed: vec![false; cases],
            hangs: Hangs::default(),
            has_failed: Rc::default(),
            passed_over: 0,
            left: cases,
        }
    }

    fn run<'s>(
        &'s self,
        order: &[usize],
        implementation: &mut dyn Implementation,
        sitting: &mut Sitting<'s>,
        progress: &mut dyn FnMut(&dyn Fn() -> Grade),
    ) {
        let GradeOptions { is_compiler, timeout, deadline, .. } = self.options;
        let patience = Patience { wall_clock: timeout, ..Patience::for_grading(timeout) };
        let mut examinee =
            Examinee::new(&self.corpus.language, implementation, is_compiler, patience);
        for &case in order {
            let (sample, started) = (&self.all.samples()[case], Instant::now());
            if deadline.is_some_and(|deadline| started > deadline) {
                return;
            }
            sitting.left -= 1;
            if sitting.hangs.rules_out(sample, timeout) {
                sitting.passed_over += 1;
                continue;
            }
            let seen = examinee.observe(sample);
            sitting.hangs.record(sample, seen.outcome.status == Status::Timeout, started.elapsed());
            sitting.passed[case] = seen.is_right;
            sitting.has_failed.update(|has_failed| has_failed || !seen.is_right);
            progress(&|| self.conclude(sitting));
        }
    }

    fn conclude(&self, sitting: &Sitting<'_>) -> Grade {
        let (score, credits) = self.rubric.score(&sitting.passed);
        let not_run = sitting.left + sitting.passed_over;
        let note = |cause| {
            vec![format!("{cause}, so {not_run} of the cases were not run and count as failed.")]
        };
        let (state, notes) = match (sitting.left, sitting.passed_over) {
            (0, 0) => (State::Graded, Vec::new()),
            (0, _) => (State::Hangs, note("The submission kept hanging")),
            _ => (State::Unfinished, note("Time ran out")),
        };
        Grade {
            state,
            score,
            passed: sitting.passed.iter().filter(|&&passed| passed).count(),
            cases: sitting.passed.len(),
            credits,
            findings: Vec::new(),
            notes,
            entry_file: None,
            obstacle: None,
        }
    }
}
