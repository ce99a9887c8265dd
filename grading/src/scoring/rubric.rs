//! From which cases passed to the credit for each rule. `docs/grading.md` gives the formula.

use std::collections::HashSet;

use rayon::prelude::*;
use rulebench_corpus::{Corpus, SYNTAX};
use rulebench_generators::{Mutant, Sample, kills};
use rulebench_semantics::{Case, Language, Outcome, RuleId, Runner, Status};

use crate::scoring::grade::Credit;

/// Rules for errors earn in full once this share of the ordinary rules is seen to work.
const ENOUGH_WORKING: f64 = 0.5;

/// A rule, or `syntax`. Cases are given by their places in the corpus.
struct Item {
    name: String,
    weight: f64,
    /// The cases that use it.
    users: Vec<usize>,
    /// Those of them that are meant to test it.
    tests: Vec<usize>,
    /// For each mutant of it, the cases that it fails. A case may use a rule and not show its result.
    symptoms: Vec<Vec<usize>>,
    /// It is no rule for an error, and some case that uses it has a visible result.
    is_ordinary: bool,
}

pub(crate) struct Rubric {
    items: Vec<Item>,
    /// Each case's outcome, if it ends normally and shows something.
    visible: Vec<Option<Outcome>>,
}

impl Rubric {
    /// `samples` are the runs of `cases`.
    pub(crate) fn new(corpus: &Corpus, cases: &[Case], samples: &[Sample]) -> Rubric {
        let (language, manifest) = (&corpus.language, &corpus.manifest);
        let is_visible = |outcome: &Outcome| {
            let has_finals = outcome.finals.values().any(|value| !value.is_empty());
            outcome.status == Status::Ok
                && if language.has_output() { !outcome.output.is_empty() } else { has_finals }
        };
        let visible: Vec<_> =
            cases.iter().map(|case| Some(case.outcome.clone()).filter(is_visible)).collect();
        let those = |holds: &dyn Fn(usize) -> bool| -> Vec<usize> {
            (0..cases.len()).filter(|&case| holds(case)).collect()
        };
        let is_syntax = |case: usize| {
            manifest.syntax.contains(&cases[case].id) || samples[case].run.rules.is_empty()
        };
        let mut symptoms = symptoms(language, samples);
        let rules = RuleId::enumerate(language.rules()).filter_map(|(index, rule)| {
            let uses = |case: usize| samples[case].run.rules.contains(index);
            let is_meant = |case: usize| {
                cases[case].rules.is_empty() || cases[case].rules.contains(&rule.name)
            };
            Some(Item {
                name: rule.name.clone(),
                weight: *manifest.weights.get(&rule.name)?,
                users: those(&uses),
                tests: those(&|case| uses(case) && is_meant(case) && !is_syntax(case)),
                symptoms: std::mem::take(&mut symptoms[index]),
                is_ordinary: !rule.is_error
                    && (0..cases.len()).any(|case| uses(case) && visible[case].is_some()),
            })
        });
        let syntax = manifest.weights.get(SYNTAX).map(|&weight| Item {
            name: SYNTAX.to_owned(),
            weight,
            users: those(&is_syntax),
            tests: those(&is_syntax),
            symptoms: Vec::new(),
            is_ordinary: false,
        });
        let items = rules.chain(syntax).filter(|item| !item.users.is_empty()).collect();
        Rubric { items, visible }
    }

    pub(crate) fn total_weight(&self) -> f64 {
        self.items.iter().map(|item| item.weight).sum()
    }

    /// The score out of 100, and its parts.
    pub(crate) fn score(&self, passed: &[bool]) -> (f64, Vec<Credit>) {
        let is_flawless = passed.iter().all(|&passed| passed);
        let results = |is_wanted: &dyn Fn(usize) -> bool| {
            let wanted = (0..passed.len()).filter(|&case| is_wanted(case));
            wanted.filter_map(|case| self.visible[case].as_ref()).collect::<HashSet<_>>().len()
        };
        // Whatever always gives one answer is right now and then.
        let computes = results(&|case| passed[case]) >= results(&|_| true).min(2);
        let works = |item: &Item| {
            let shows = |case: usize| !item.is_ordinary || self.visible[case].is_some();
            computes && item.users.iter().any(|&case| passed[case] && shows(case))
        };
        let ordinary = || self.items.iter().filter(|item| item.is_ordinary);
        let trust = match ordinary().count() {
            0 => 1.0,
            all => ordinary().filter(|item| works(item)).count() as f64 / all as f64,
        };
        let trust = (trust / ENOUGH_WORKING).min(1.0);

        let credit = |(item, charged): (&Item, usize)| {
            let passed = item.tests.iter().filter(|&&case| passed[case]).count();
            let share = passed.max(1) as f64 / (passed.max(1) + charged) as f64;
            let share = match (works(item), item.is_ordinary) {
                (false, _) => 0.0,
                (true, true) => share,
                (true, false) => share * trust,
            };
            let worth = 100.0 * item.weight / self.total_weight();
            Credit { name: item.name.clone(), worth, share, passed, charged }
        };
        let credits: Vec<Credit> =
            self.items.iter().zip(self.charges(passed)).map(credit).collect();
        let earned: f64 = credits.iter().map(|credit| credit.worth * credit.share).sum();
        let score =
            if is_flawless { 100.0 } else { ((earned * 10.0 + 1e-6).floor() / 10.0).min(99.9) };
        (score, credits)
    }

    /// How many failed cases each item answers for. The most suspicious takes all of its own, and
    /// so on with the rest. Consistency weighs more than number, or several faults would be put
    /// down to the one rule that every program uses.
    fn charges(&self, passed: &[bool]) -> Vec<usize> {
        let mut is_unexplained: Vec<bool> = passed.iter().map(|passed| !passed).collect();
        let mut charges = vec![0; self.items.len()];
        loop {
            let suspects = self.items.iter().enumerate().flat_map(|(index, item)| {
                item.symptoms.iter().chain([&item.users]).map(move |cases| (index, cases))
            });
            let suspects = suspects.filter_map(|(index, cases)| {
                let count = |of: &[bool]| cases.iter().filter(|&&case| of[case]).count();
                let failures = count(&is_unexplained);
                let consistency = failures as f64 / (failures + count(passed) + 1) as f64;
                let suspicion = failures as f64 * consistency * consistency;
                (failures > 0).then_some((suspicion, index, failures, cases))
            });
            let Some((_, index, failures, cases)) = suspects.max_by(|a, b| a.0.total_cmp(&b.0))
            else {
                return charges;
            };
            charges[index] += failures;
            cases.iter().for_each(|&case| is_unexplained[case] = false);
        }
    }
}

/// For each rule, the cases that each of its own mutants fails.
fn symptoms(language: &Language, samples: &[Sample]) -> Vec<Vec<Vec<usize>>> {
    let mut mutants = rulebench_generators::mutants(language);
    mutants.retain(|mutant| mutant.rules.len() == 1);
    let failed_by = |runner: &mut Runner<'_>, mutant: &Mutant| {
        (0..samples.len()).filter(|&case| kills(runner, mutant, &samples[case])).collect()
    };
    let failed: Vec<Vec<usize>> =
        mutants.par_iter().map_init(|| Runner::new(language), failed_by).collect();
    let mut symptoms = vec![Vec::new(); language.rules().len()];
    for (mutant, cases) in mutants.iter().zip(failed) {
        symptoms[mutant.rules[0]].push(cases);
    }
    symptoms
}
