//! Explains a submission's faults without giving away a hidden case.

use std::collections::HashSet;
use std::time::Instant;

use rulebench_corpus::Corpus;
use rulebench_generators::Generator;
use rulebench_harness::{Diagnosis, Examinee, Inquiry, Suspects, Trial};
use rulebench_semantics::{Limits, Status};

/// The corpus's own seed would give the hidden cases away.
const SEED: u64 = 1;

/// What explaining needs of a corpus. Threads may share one.
pub(crate) struct Feedback<'a> {
    generator: &'a Generator<'a>,
    suspects: Suspects<'a>,
    /// The hidden programs, without their layout.
    hidden: HashSet<String>,
    public: HashSet<&'a str>,
}

impl<'a> Feedback<'a> {
    pub(crate) fn new(corpus: &'a Corpus, generator: &'a Generator<'a>) -> Self {
        let (hidden, public): (Vec<_>, Vec<_>) =
            corpus.cases.iter().partition(|case| corpus.is_hidden(case));
        let hidden = hidden.iter().map(|case| without_layout(&case.program));
        Feedback {
            generator,
            suspects: Suspects::new(generator, SEED),
            hidden: hidden.collect(),
            public: public.iter().map(|case| case.program.as_str()).collect(),
        }
    }

    fn is_secret(&self, program: &str) -> bool {
        !self.public.contains(program) && self.hidden.contains(&without_layout(program))
    }

    /// The faults that cost points. Faults that no case shows are not looked for.
    pub(crate) fn explain(
        &self,
        examinee: &mut Examinee<'_>,
        trials: &[Trial<'_>],
        deadline: Option<Instant>,
    ) -> Diagnosis {
        let is_secret = |program: &str| self.is_secret(program);
        let whole = Inquiry::new(self.generator, &self.suspects);
        let inquiry = Inquiry { deadline, is_secret: &is_secret, follows_up: false, ..whole };
        inquiry.diagnose(examinee, trials, &mut |_| {})
    }

    /// Keeps the findings on which an implementation that has seen no hidden program answers the
    /// same, and gives them its own words.
    pub(crate) fn confirm(&self, unspoilt: &mut Examinee<'_>, diagnosis: &mut Diagnosis) {
        let (mut sampler, mut new_places, mut next) = (self.generator.sampler(), Vec::new(), 0..);
        diagnosis.findings.retain_mut(|finding| {
            // One that hangs has said nothing, and would take as long again.
            let is_kept = finding.actual.status == Status::Timeout || {
                let seen =
                    unspoilt.observe(&sampler.judge(finding.program.clone(), Limits::default()));
                finding.target_step.take_if(|_| seen.compiled != finding.compiled);
                (finding.message, finding.compiled) = (seen.message, seen.compiled);
                seen.outcome == finding.actual
            };
            finding.message.take_if(|_| finding.actual.status == Status::Timeout);
            new_places.push(is_kept.then(|| next.next()).flatten());
            is_kept
        });
        diagnosis.accounts.iter_mut().for_each(|it| *it = it.and_then(|place| new_places[place]));
    }
}

fn without_layout(program: &str) -> String {
    program.split_whitespace().collect()
}
