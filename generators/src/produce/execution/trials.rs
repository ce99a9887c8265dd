//! Runs the trees that are being tried, none of which has been printed yet.

use rulebench_semantics::machine::Observer;
use rulebench_semantics::{Limits, RuleSet, Run, Status, Tree};

use crate::produce::generator::Generator;
use crate::produce::phrasebook::Entry;
use crate::produce::sample::{Sample, Sampler};
use crate::produce::spans::{parentheses, size};

/// A tree that needs more steps is taken not to end.
const MOST_STEPS: u64 = 250;

pub(crate) struct Trials<'a> {
    pub generator: &'a Generator<'a>,
    pub sampler: Sampler<'a>,
    /// How deeply a program's parentheses may nest.
    pub parentheses: usize,
    pub errors: RuleSet,
    /// The rules that are open points.
    open: RuleSet,
    /// The rules that an open point can be read otherwise at.
    doubtful: RuleSet,
}

impl<'a> Trials<'a> {
    pub fn new(generator: &'a Generator<'a>) -> Self {
        let language = generator.language;
        Trials {
            generator,
            sampler: generator.sampler(),
            parentheses: generator.hints.max_parentheses,
            errors: language.rule_ids().filter(|&it| language.rules()[it].is_error).collect(),
            doubtful: (language.rule_ids())
                .filter(|&rule| {
                    let mut readings = language.open_points().iter().flat_map(|it| &it.readings);
                    readings.any(|it| it.may_part_at(rule))
                })
                .collect(),
            open: language.rule_ids().filter(|&it| !generator.scope.tests(language, it)).collect(),
        }
    }

    /// There is no run of a tree that is out of scope, or too deeply bracketed.
    pub fn watch(
        &mut self,
        program: &Tree,
        steps: u64,
        observer: &mut dyn Observer,
    ) -> Option<Run> {
        let Generator { language, grammar, scope, .. } = self.generator;
        if parentheses(grammar, program) > self.parentheses {
            return None;
        }
        let limits = Limits::small(steps);
        Some(self.sampler.runner.watch(language.reference(), program, limits, observer))
            .filter(|run| scope.holds(run))
    }

    /// Nor is there one that uses a rule which is an open point.
    pub fn run(&mut self, program: &Tree) -> Option<Run> {
        self.watch(program, MOST_STEPS, &mut ()).filter(|run| !run.rules.meets(&self.open))
    }

    pub fn normal_run(&mut self, program: &Tree) -> Option<Run> {
        self.run(program).filter(|run| run.outcome.status == Status::Ok)
    }

    /// Whether a program that ends normally turns on no reading of an open point.
    pub fn is_beyond_doubt(&mut self, program: &Tree) -> bool {
        let run = self.normal_run(program);
        run.is_some_and(|it| !it.rules.meets(&self.doubtful) || self.fair(program).is_some())
    }

    /// Whether a program that never ends would be fair but for that.
    pub fn is_fairly_written(&mut self, program: &Tree) -> bool {
        let Some(text) = self.sampler.print(program, self.parentheses) else { return false };
        !self.generator.language.avoids(&text, Some(program))
            && self.sampler.judge(text, Limits::small(40)).is_closed()
    }

    /// The program as a case, if it is a fair one. This costs several runs.
    pub fn fair(&mut self, program: &Tree) -> Option<Sample> {
        let sample = self.sampler.admit(self.sampler.print(program, self.parentheses)?)?;
        Some(sample).filter(|it| it.is_closed() && it.run.program.as_ref() == Some(program))
    }
}

impl Entry {
    pub fn of(program: &Tree, run: &Run) -> Entry {
        Entry { program: program.clone(), rules: run.rules.clone(), size: size(program) }
    }
}
