//! Asks the implementation, never twice for one text, and keeps every answer as evidence.

use std::cmp::Ordering;
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use rulebench_generators::{Generator, Sample, Sampler};
use rulebench_semantics::{Head, Language, Outcome, RuleId, Status, Tree};
use rustc_hash::FxHashMap;

use super::difference::first_wrong_line;
use super::suspects::Suspects;
use super::traits::{Trait, traits};
use crate::check::agreement::Agreement;
use crate::check::examinee::{Examinee, Observation};

/// How a run fails. Shrinking keeps it, so as not to slide from one fault to another.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Symptom {
    Rejects,
    /// It gives a bare error for a program that ends normally, and its parse errors look the same.
    Raises,
    IllFormedTarget,
    Crashes,
    WrongResult,
    Accepts,
    /// Its outcome is right, and one of its steps is not.
    WrongStep,
    Hangs,
}

/// A program, and what the implementation did with it.
pub(super) struct Record {
    /// Its place in [`Lab::records`].
    pub index: usize,
    pub sample: Sample,
    pub seen: Observation,
    /// There is none if the answer is right.
    pub symptom: Option<Symptom>,
    /// It got no answer in a quick look, which is no evidence against the implementation.
    pub is_presumed: bool,
    traits: OnceLock<Vec<Trait>>,
    forms: OnceLock<Vec<Head>>,
}

/// How a run should end and how it did, and whether it printed less than it should, as much, or more.
pub(super) type Shape = ((Status, Status), Ordering);

impl Record {
    pub fn shape(&self) -> Shape {
        (self.statuses(), self.seen.outcome.output.len().cmp(&self.sample.run.outcome.output.len()))
    }

    pub fn traits(&self, language: &Language) -> &[Trait] {
        self.traits.get_or_init(|| traits(language.grammar(), &self.sample))
    }

    /// The constructors of its program, each once.
    pub fn forms(&self) -> &[Head] {
        self.forms
            .get_or_init(|| self.sample.run.program.iter().flat_map(Tree::constructors).collect())
    }

    /// Its names of more than one letter. A shrunk program needs those that it has.
    pub fn odd_names(&self) -> impl Iterator<Item = &Tree> {
        let is_odd = |name: &str| name.len() > 1 || !name.chars().all(char::is_alphabetic);
        let trees = self.sample.run.program.iter().flat_map(Tree::descendants);
        trees.filter(move |it| matches!(it, Tree::Name(name) if is_odd(name)))
    }

    /// The first line or final value that is wrong, and what it should be.
    pub fn wrong_value(&self) -> Option<[Option<&String>; 2]> {
        let (expected, actual) = (&self.sample.run.outcome, &self.seen.outcome);
        let line = first_wrong_line(expected, actual)
            .map(|at| [expected, actual].map(|it| it.output.get(at)));
        let finals = expected.finals.iter().map(|(name, own)| [Some(own), actual.finals.get(name)]);
        line.into_iter().chain(finals).find(|[own, given]| own != given)
    }

    pub fn passes(&self) -> bool {
        self.symptom.is_none()
    }

    /// How it should end, and how it did.
    pub fn statuses(&self) -> (Status, Status) {
        (self.sample.run.outcome.status, self.seen.outcome.status)
    }

    /// Whether each experiment with it is likely to take long.
    pub fn is_slow(&self) -> bool {
        self.symptom >= Some(Symptom::WrongStep)
            || (self.statuses().1 == Status::Limit && self.seen.compiled.is_none())
    }

    /// Whether it has a literal of more than 32 bits. A shrunk program needs it.
    pub fn has_large_number(&self) -> bool {
        let is_large = |tree: &Tree| {
            matches!(tree, Tree::Big(_))
                || matches!(tree, Tree::Int(n) if i32::try_from(*n).is_err())
        };
        self.sample.run.program.iter().flat_map(Tree::descendants).any(is_large)
    }

    /// Whether it may not have been run at all.
    pub fn is_refused(&self) -> bool {
        self.symptom != Some(Symptom::WrongResult)
    }

    pub fn gives_no_answer(&self) -> bool {
        matches!(self.symptom, Some(Symptom::Crashes | Symptom::Hangs))
    }

    pub fn ends_normally(&self) -> bool {
        self.sample.run.outcome.status == Status::Ok
    }
}

pub(super) struct Lab<'a, 'b> {
    pub generator: &'a Generator<'a>,
    pub language: &'a Language,
    pub suspects: &'a Suspects<'a>,
    pub examinee: &'a mut Examinee<'b>,
    pub sampler: Sampler<'a>,
    /// The cases, in their order, and then the experiments.
    pub records: Vec<Arc<Record>>,
    /// How many of them are cases.
    pub cases: usize,
    by_text: FxHashMap<String, usize>,
    deadline: Option<Instant>,
    /// The present experiment ends once this much time has been lost to hangs in all.
    give_up_at: Duration,
    /// How many programs it has hung on, and how many of those have each form.
    hangs: (usize, FxHashMap<Head, usize>),
}

/// What one experiment may lose to hangs. That is halved for each such share that is lost already.
const PATIENCE: Duration = Duration::from_millis(1_500);

impl<'a, 'b> Lab<'a, 'b> {
    pub fn new(
        generator: &'a Generator<'a>,
        suspects: &'a Suspects<'a>,
        examinee: &'a mut Examinee<'b>,
        deadline: Option<Instant>,
    ) -> Self {
        let (language, sampler) = (generator.language(), generator.sampler());
        let (records, cases, by_text, give_up_at) = Default::default();
        examinee.time_lost = Duration::ZERO;
        Lab {
            generator,
            language,
            suspects,
            examinee,
            sampler,
            records,
            cases,
            by_text,
            deadline,
            give_up_at,
            hangs: Default::default(),
        }
    }

    pub fn agreement(&self) -> Agreement<'b> {
        self.examinee.agreement
    }

    pub fn keep(&mut self, sample: Sample, seen: Observation, is_presumed: bool) -> Arc<Record> {
        let (index, symptom) = (self.records.len(), self.symptom(&sample, &seen));
        self.by_text.insert(sample.text.clone(), index);
        let (traits, forms) = Default::default();
        let record = Record { index, sample, seen, symptom, is_presumed, traits, forms };
        if record.symptom == Some(Symptom::Hangs) {
            self.hangs.0 += 1;
            record.forms().iter().for_each(|&it| *self.hangs.1.entry(it).or_default() += 1);
        }
        self.records.push(Arc::new(record));
        self.records[index].clone()
    }

    fn symptom(&self, sample: &Sample, seen: &Observation) -> Option<Symptom> {
        let is_vague = self.language.errors_are_alike() || self.agreement().is_plain;
        let is_bare = seen.outcome.output.is_empty() && seen.outcome.finals.is_empty();
        Some(match (sample.run.outcome.status, seen.outcome.status) {
            _ if seen.is_right => return None,
            _ if seen.has_right_outcome => Symptom::WrongStep,
            (_, Status::Crash) => Symptom::Crashes,
            (_, Status::Timeout) => Symptom::Hangs,
            (Status::ParseError, _) => Symptom::Accepts,
            (_, Status::ParseError) if seen.compiled.is_some() => Symptom::IllFormedTarget,
            (Status::Ok, Status::Error | Status::ParseError)
                if is_vague
                    && is_bare
                    && seen.compiled.is_none()
                    && !self.examinee.is_compiler() =>
            {
                Symptom::Raises
            }
            (_, Status::ParseError) if !self.agreement().is_plain => Symptom::Rejects,
            _ => Symptom::WrongResult,
        })
    }

    /// Whether all the cases got one answer, though they should not. Any cause would be a guess then.
    pub fn has_one_answer(&self) -> bool {
        let cases = &self.records[..self.cases];
        cases.windows(2).all(|it| it[0].seen.outcome == it[1].seen.outcome)
            && cases.windows(2).any(|it| it[0].sample.run.outcome != it[1].sample.run.outcome)
            && !cases.iter().any(|it| it.passes() && it.ends_normally())
    }

    /// Whether its answers depend on the programs, so that experiments can tell faults apart.
    pub fn responds(&self) -> bool {
        self.examinee.has_answered() && !self.has_one_answer()
    }

    /// Whether four programs in five use the rule.
    pub fn is_everywhere(&self, rule: RuleId) -> bool {
        let samples = &self.suspects.suite().samples;
        5 * samples.iter().filter(|it| it.run.rules.contains(rule)).count() >= 4 * samples.len()
    }

    /// Starts an experiment.
    pub fn begin(&mut self) {
        let lost = self.examinee.time_lost;
        let halvings =
            if self.examinee.has_answered() { lost.div_duration_f32(PATIENCE) as u32 } else { 4 };
        self.give_up_at = lost + PATIENCE / (1 << halvings.min(4));
    }

    pub fn is_late(&self) -> bool {
        self.deadline.is_some_and(|deadline| Instant::now() > deadline)
    }

    pub fn is_spent(&self) -> bool {
        self.is_late() || self.examinee.time_lost > self.give_up_at
    }

    pub fn has_asked(&self, text: &str) -> bool {
        self.by_text.contains_key(text)
    }

    /// Whether it lacks a form that nine hangs in ten have had, as a program with no loop does.
    fn is_safe(&self, sample: &Sample) -> bool {
        let has = |&form: &Head| {
            sample.run.program.iter().flat_map(Tree::descendants).any(|it| it.head() == form)
        };
        !self.is_late()
            && self.hangs.1.iter().any(|(form, count)| 10 * count >= 9 * self.hangs.0 && !has(form))
    }

    /// Once the experiment has had its time, there is a record only for a program that is unlikely to hang.
    pub fn ask(&mut self, sample: Sample) -> Option<Arc<Record>> {
        if let Some(&index) = self.by_text.get(&sample.text) {
            return Some(self.records[index].clone());
        }
        let seen =
            (!self.is_spent() || self.is_safe(&sample)).then(|| self.examinee.look(&sample))?;
        let is_presumed = seen.is_none();
        let seen = seen.unwrap_or_else(|| Observation::of(Outcome::new(Status::Timeout).into()));
        Some(self.keep(sample, seen, is_presumed))
    }

    /// Asks again, in a fresh process and with the whole timeout.
    pub fn confirm(&mut self, record: &Arc<Record>) -> Arc<Record> {
        if record.symptom == Some(Symptom::Hangs) && !record.is_presumed {
            return record.clone();
        }
        let lost = self.examinee.time_lost;
        let seen = self.examinee.again(&record.sample, &record.seen);
        self.examinee.time_lost = lost;
        self.keep(record.sample.clone(), seen, false)
    }

    /// The records that may count for or against the implementation, each text once.
    pub fn evidence(&self) -> impl Iterator<Item = &Arc<Record>> {
        let is_latest = |it: &Record| self.by_text[&it.sample.text] == it.index;
        self.records
            .iter()
            .filter(move |it| it.sample.is_closed() && !it.is_presumed && is_latest(it))
    }
}
