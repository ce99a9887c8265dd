//! Explains a submission's faults without giving away a hidden case.

use std::collections::{HashMap, HashSet};
use std::time::Instant;

use rulebench_corpus::Corpus;
use rulebench_harness::{Answer, Builtin, Checker, Finding, Implementation, Request};
use rulebench_semantics::Status;

/// The programs that students must not see, however they are laid out.
pub(crate) struct Secrets<'a> {
    hidden: HashSet<String>,
    public: HashSet<&'a str>,
}

impl<'a> Secrets<'a> {
    pub(crate) fn of(corpus: &'a Corpus) -> Self {
        let (hidden, public): (Vec<_>, Vec<_>) =
            corpus.cases.iter().partition(|case| corpus.is_hidden(case));
        Secrets {
            hidden: hidden.iter().map(|case| without_layout(&case.program)).collect(),
            public: public.iter().map(|case| case.program.as_str()).collect(),
        }
    }

    fn include(&self, program: &str) -> bool {
        !self.public.contains(program) && self.hidden.contains(&without_layout(program))
    }
}

fn without_layout(program: &str) -> String {
    program.split_whitespace().collect()
}

/// Keeps a submission's answers, so that the diagnosis need not ask for them again.
pub(crate) struct Recorder<'a> {
    pub implementation: &'a mut dyn Implementation,
    pub answers: HashMap<String, Answer>,
}

impl Implementation for Recorder<'_> {
    fn prints_plainly(&self) -> bool {
        self.implementation.prints_plainly()
    }

    fn answer(&mut self, request: Request<'_>) -> Answer {
        let answer = self.implementation.answer(request);
        self.answers.insert(request.program.to_owned(), answer.clone());
        answer
    }
}

/// The submission as the diagnosis sees it. It seems right on every hidden program, and on every
/// new one once time is up, so that shrinking stops short of those.
struct Screened<'a, 'b> {
    recorder: Recorder<'b>,
    unreplayed: HashSet<String>,
    reference: Box<dyn Implementation + 'a>,
    secrets: &'a Secrets<'a>,
    deadline: Instant,
}

impl Implementation for Screened<'_, '_> {
    fn prints_plainly(&self) -> bool {
        self.recorder.prints_plainly()
    }

    fn answer(&mut self, request: Request<'_>) -> Answer {
        let is_late = Instant::now() > self.deadline;
        let is_first = self.unreplayed.remove(request.program);
        match self.recorder.answers.get(request.program) {
            Some(known) if is_first || is_late || known.outcome.status == Status::Timeout => {
                known.clone()
            }
            _ if is_late || self.secrets.include(request.program) => self.reference.answer(request),
            _ => self.recorder.answer(request),
        }
    }
}

/// The faults that the checker's cases show, and whether there may be more.
///
/// The submission must not have seen a hidden case yet: it could keep one, and print it here.
pub(crate) fn explain(
    checker: &Checker<'_>,
    recorder: Recorder<'_>,
    secrets: &Secrets<'_>,
    deadline: Instant,
) -> (Vec<Finding>, bool) {
    let name = if checker.settings.is_compiler { "compiler" } else { "reference" };
    let Ok(Builtin { implementation: reference, .. }) =
        Builtin::named(checker.generator.language(), name)
    else {
        return (Vec::new(), true);
    };
    let unreplayed = recorder.answers.keys().cloned().collect();
    let mut screened = Screened { recorder, unreplayed, reference, secrets, deadline };
    let mut report = checker.check(&mut screened, &mut |_| {});
    report.findings.retain(|finding| {
        screened.recorder.answers.contains_key(&finding.program)
            && !secrets.include(&finding.program)
    });
    let explained: usize = report.findings.iter().map(|finding| finding.cases).sum();
    (report.findings, explained < report.failed)
}
