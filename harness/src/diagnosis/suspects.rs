//! What diagnosis knows before it meets an implementation: the mutants, and programs to try.

use std::ops::ControlFlow;
use std::sync::OnceLock;

use rulebench_generators::{Effort, Generator, Mutant, Sample, Stock, hunt, kills, shrink};
use rulebench_semantics::{Language, Outcome, RuleSet, Runner, Status};

use super::showcase::Showcase;
use crate::check::agreement::Agreement;
use crate::check::suite::Suite;

/// The faults that a language's implementations might have. Each part is worked out when it is first
/// needed, and depends on no implementation, so a whole class shares one.
pub struct Suspects<'a> {
    generator: &'a Generator<'a>,
    pub(super) seed: u64,
    given: Option<&'a Suite>,
    own: OnceLock<Suite>,
    stock: OnceLock<Stock>,
    showcases: OnceLock<Vec<Showcase>>,
    observers: OnceLock<RuleSet>,
    translations: OnceLock<Vec<Mutant>>,
    smallest_killers: OnceLock<Vec<OnceLock<Sample>>>,
}

/// A mutant, and how it is run.
#[derive(Clone, Copy)]
pub(super) struct Suspect<'a> {
    pub mutant: &'a Mutant,
    /// It is a fault of the compiler, and shows when its target program is run.
    pub translates: bool,
}

impl<'a> Suspects<'a> {
    /// The seed fixes every program that a diagnosis makes up.
    pub fn new(generator: &'a Generator<'a>, seed: u64) -> Self {
        let (own, stock, showcases, observers, translations, smallest_killers) = Default::default();
        Suspects {
            generator,
            seed,
            given: None,
            own,
            stock,
            showcases,
            observers,
            translations,
            smallest_killers,
        }
    }

    /// A generated suite has the mutants and the programs already.
    pub(crate) fn of_suite(generator: &'a Generator<'a>, suite: &'a Suite) -> Self {
        let is_enough = suite.samples.len() >= generator.language().hints().cases / 4;
        let given = (is_enough && !suite.mutants.is_empty()).then_some(suite);
        Suspects { given, ..Suspects::new(generator, suite.seed) }
    }

    pub(super) fn suite(&self) -> &Suite {
        let count = self.generator.language().hints().cases / 2;
        let generated = || Suite::generated(self.generator, self.seed, count);
        self.given.unwrap_or_else(|| initialised(&self.own, generated))
    }

    pub(super) fn stock(&self) -> &Stock {
        let samples = &self.suite().samples;
        self.stock.get_or_init(|| Stock::of(self.generator.language().grammar(), samples))
    }

    pub(super) fn showcases(&self) -> &[Showcase] {
        self.showcases.get_or_init(|| Showcase::all(self.generator))
    }

    /// The rules that every program uses which prints something and ends normally.
    pub(super) fn observers(&self) -> &RuleSet {
        let runs = || self.suite().samples.iter().map(|it| &it.run);
        let printing =
            || runs().filter(|it| it.outcome.status == Status::Ok && !it.outcome.output.is_empty());
        let of_first = printing().take(1).flat_map(|it| it.rules.iter());
        let common = of_first.filter(|&rule| {
            printing().all(|it| {
                it.rules.contains(rule)
                    || it.rules.iter().any(|it| self.generator.language().rules()[it].is_error)
            })
        });
        initialised(&self.observers, || common.collect())
    }

    pub(super) fn all(&self, is_compiler: bool) -> Vec<Suspect<'_>> {
        let language = self.generator.language();
        let translates =
            |it: &Mutant| it.is_known_mistake && it.changes_only_the_compiler(language);
        let of_rules = self.suite().mutants.iter();
        let mut all: Vec<_> =
            of_rules.map(|mutant| Suspect { mutant, translates: translates(mutant) }).collect();
        if is_compiler {
            let own = self
                .translations
                .get_or_init(|| rulebench_generators::translation_mutants(language));
            all.extend(own.iter().map(|mutant| Suspect { mutant, translates: true }));
        }
        all.retain(|suspect| is_compiler || !suspect.translates);
        all
    }

    /// The smallest program found that tells the suite's mutant of this index from the reference.
    pub(super) fn smallest_killer(&self, index: usize) -> Option<&Sample> {
        let Suite { mutants, killers, .. } = self.suite();
        let killer = killers[index].as_ref()?;
        let all = self.smallest_killers.get_or_init(|| vec![OnceLock::new(); mutants.len()]);
        Some(all[index].get_or_init(|| {
            let mut runner = Runner::new(self.generator.language());
            let keeps =
                |it: &Sample| ControlFlow::Continue(kills(&mut runner, &mutants[index], it));
            shrink(self.generator, &mut self.generator.sampler(), killer.clone(), keeps)
        }))
    }

    pub(super) fn hunt(&self, mutants: &[&Mutant], effort: Effort<'_>) -> Vec<Sample> {
        let found = hunt(self.generator, mutants, &self.suite().samples, self.seed, effort);
        found.into_iter().flatten().collect()
    }
}

/// As `get_or_init`, but holds no lock meanwhile: a pool's thread that waits inside `make` may be
/// given another job that needs the same cell.
fn initialised<T>(cell: &OnceLock<T>, make: impl FnOnce() -> T) -> &T {
    cell.get().unwrap_or_else(|| {
        let made = make();
        cell.get_or_init(|| made)
    })
}

impl Suspect<'_> {
    /// What an implementation with this fault gives, unless that is right.
    pub fn predict(
        self,
        agreement: Agreement<'_>,
        runner: &mut Runner<'_>,
        sample: &Sample,
    ) -> Option<Outcome> {
        let outcome = self.mutant.outcome_on(runner, sample)?;
        (!agreement.agrees(&sample.run.outcome, &outcome)).then_some(outcome)
    }

    /// Whether the two are one slip, made in two error rules, or in two rules of one family or one form.
    pub fn is_kin_of(self, language: &Language, other: Suspect<'_>) -> bool {
        let (own, other) = (self.mutant, other.mutant);
        let is_of_errors =
            |it: &Mutant| it.rules.iter().all(|&rule| language.rules()[rule].is_error);
        let Some((&first, &second)) = own.rules.first().zip(other.rules.first()) else {
            return false;
        };
        own.operator() == other.operator()
            && (language.are_of_one_family(first, second)
                || (first != second
                    && language
                        .construct_of(first)
                        .is_some_and(|it| Some(it) == language.construct_of(second)))
                || (is_of_errors(own) && is_of_errors(other)))
    }
}
