//! Explains a submission's faults without giving away a hidden case.

use std::collections::HashSet;
use std::time::{Duration, Instant};

use rulebench_corpus::Corpus;
use rulebench_generators::{Generator, Sample};
use rulebench_harness::{Checker, Examinee, Finding, Implementation, Observation, Settings, Suite};
use rulebench_semantics::Limits;

/// What explaining needs of a corpus. Threads may share one.
pub(crate) struct Feedback<'a> {
    generator: Generator<'a>,
    public_suite: Suite,
    /// The hidden programs, without their layout.
    hidden: HashSet<String>,
    public: HashSet<&'a str>,
}

impl<'a> Feedback<'a> {
    pub(crate) fn new(corpus: &'a Corpus, generator: Generator<'a>) -> Self {
        let (hidden, public): (Vec<_>, Vec<_>) =
            corpus.cases.iter().partition(|case| corpus.is_hidden(case));
        let cases: Vec<_> = public.iter().copied().cloned().collect();
        Feedback {
            public_suite: Suite::of_cases(&generator, &cases, 1),
            generator,
            hidden: hidden.iter().map(|case| without_layout(&case.program)).collect(),
            public: public.iter().map(|case| case.program.as_str()).collect(),
        }
    }

    fn may_show(&self, program: &str) -> bool {
        self.public.contains(program) || !self.hidden.contains(&without_layout(program))
    }

    /// The findings, and for each trial the one that accounts for it.
    pub(crate) fn explain(
        &self,
        implementation: &mut dyn Implementation,
        is_compiler: bool,
        timeout: Duration,
        trials: &[(&Sample, &Observation)],
        _most_examined: usize,
        deadline: Option<Instant>,
    ) -> (Vec<Finding>, Vec<Option<usize>>) {
        if deadline.is_some_and(|deadline| Instant::now() > deadline) {
            return (Vec::new(), Vec::new());
        }
        let mut settings = Settings::default();
        (settings.is_compiler, settings.timeout) = (is_compiler, timeout);
        settings.compares_steps = false;
        let checker = Checker { generator: &self.generator, suite: &self.public_suite, settings };
        let mut findings = checker.check(implementation, &mut |_| {}).findings;
        findings.retain(|finding| self.may_show(&finding.program));
        let shown_by = |sample: &Sample| findings.iter().position(|it| it.program == sample.text);
        let accounts = trials.iter().map(|(sample, _)| shown_by(sample)).collect();
        (findings, accounts)
    }

    /// Keeps the findings on which an implementation that has seen no hidden program answers the
    /// same, and gives them its own words.
    pub(crate) fn confirm(
        &self,
        unspoilt: &mut Examinee<'_>,
        findings: &mut Vec<Finding>,
        accounts: &mut [Option<usize>],
    ) {
        let (mut sampler, mut new_places, mut next) = (self.generator.sampler(), Vec::new(), 0..);
        findings.retain_mut(|finding| {
            let seen = unspoilt.observe(&sampler.judge(finding.program.clone(), Limits::default()));
            let is_kept = seen.outcome == finding.actual;
            new_places.push(is_kept.then(|| next.next()).flatten());
            (finding.message, finding.compiled) = (seen.message, seen.compiled);
            is_kept
        });
        accounts.iter_mut().for_each(|it| *it = it.and_then(|place| new_places[place]));
    }
}

fn without_layout(program: &str) -> String {
    program.split_whitespace().collect()
}
