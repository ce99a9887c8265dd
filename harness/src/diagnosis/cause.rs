//! Names a cause: a mutant that answers as the implementation does, and that no experiment refutes.

use std::cmp::Reverse;
use std::sync::Arc;

use rayon::prelude::*;
use rulebench_generators::{Change, Effort, Kill, Mutant, Random, Written, bred};
use rulebench_semantics::{Outcome, RuleId, RuleSet, Runner, Status};

use super::contrast::Contrast;
use super::lab::{Lab, Record};
use super::suspects::Suspect;
use crate::check::agreement::Agreement;

/// Several faults at once. Those of the rules and those of the compiler cannot be run together.
pub(super) struct Model<'a> {
    parts: Vec<Suspect<'a>>,
    joints: Vec<(Mutant, bool)>,
}

impl<'a> Model<'a> {
    pub fn of(parts: Vec<Suspect<'a>>) -> Self {
        let joint = |translates: bool| {
            let mut own = parts.iter().filter(|it| it.translates == translates).peekable();
            own.peek().is_some().then(|| (Mutant::combine(own.map(|it| it.mutant)), translates))
        };
        Model { joints: [false, true].into_iter().filter_map(joint).collect(), parts }
    }

    /// Makes it the model of these faults, and says whether they are others than before.
    pub fn renew(&mut self, parts: Vec<Suspect<'a>>) -> bool {
        let is_same =
            parts.iter().map(|it| &it.mutant.name).eq(self.parts.iter().map(|it| &it.mutant.name));
        if !is_same {
            *self = Model::of(parts);
        }
        !is_same
    }

    pub fn of_the_rules(&self) -> Option<&Mutant> {
        self.joints.iter().find(|(_, translates)| !translates).map(|(mutant, _)| mutant)
    }

    /// The wrong outcomes that these faults give. There are none if they leave the sample alone.
    pub fn predict(
        &self,
        agreement: Agreement<'_>,
        runner: &mut Runner<'_>,
        sample: &rulebench_generators::Sample,
    ) -> Vec<Outcome> {
        let joints = self
            .joints
            .iter()
            .map(|(mutant, translates)| Suspect { mutant, translates: *translates });
        joints.filter_map(|it| it.predict(agreement, runner, sample)).collect()
    }

    pub fn explains(
        &self,
        agreement: Agreement<'_>,
        runner: &mut Runner<'_>,
        record: &Record,
    ) -> bool {
        let is_alike = |it: &Outcome| {
            it.status == Status::Stuck || agreement.resembles(it, &record.seen.outcome)
        };
        !record.seen.has_right_outcome
            && self.predict(agreement, runner, &record.sample).iter().any(is_alike)
    }

    fn with(&self, suspect: Suspect<'a>) -> Model<'a> {
        Model::of(self.parts.iter().copied().chain([suspect]).collect())
    }
}

/// A mutant, and how the programs on which it differs from the reference came out.
#[derive(Clone, Copy)]
pub(super) struct Cause<'a> {
    pub suspect: Suspect<'a>,
    /// The implementation answered as it does, and no other known fault would.
    pub agreements: usize,
    /// The implementation answered as if it had no such fault.
    refutations: usize,
    /// The implementation gave a third answer.
    misses: usize,
    /// It gave a third answer, on a program that another fault may have spoilt.
    excused: usize,
    /// The implementation was right, on a program that another fault may have mended by chance.
    doubts: usize,
    /// Those misses that use no rule beyond the witness's and the mutant's, which another fault can hardly explain.
    near_misses: usize,
    /// It covers the witness's slight variants too, so it is not one corner of a wider fault.
    is_wide_enough: bool,
}

impl Cause<'_> {
    /// Good enough to guide the search. A fault that is still unknown may account for the rest.
    fn is_plausible(&self) -> bool {
        self.agreements > 0
            && 4 * (self.refutations + self.doubts) + 2 * self.near_misses <= self.agreements
            && self.misses <= 3 * self.agreements
    }

    /// What speaks against it is little enough to be the doing of another fault.
    pub fn is_likely(&self) -> bool {
        20 * (self.refutations + self.doubts + self.near_misses) <= self.agreements
    }

    pub fn is_unrefuted(&self) -> bool {
        self.refutations + self.misses == 0
    }

    /// Whether it may be listed beside a confirmed cause. No experiment was aimed at it, so it gets no excuses.
    pub fn is_spotless(&self) -> bool {
        self.is_borne_out() && self.excused == 0
    }

    fn is_borne_out(&self) -> bool {
        self.is_unrefuted() && self.agreements >= FEWEST_AGREEMENTS
    }

    /// Only such a cause is ever stated.
    pub fn is_confirmed(&self) -> bool {
        self.is_borne_out() && self.is_wide_enough
    }
}

/// A blank program has hardly more forms than this.
const FEWEST_AGREEMENTS: usize = 4;
/// How many records all matching mutants are weighed on, and then the few best.
pub(super) const WEIGHED: [usize; 2] = [400, 1_500];
const RIVALS: usize = 4;
const BRED: usize = 240;
const FRESH: usize = 40;
/// How many others are tried in the place of each token, to tell whether a mutant is only a corner.
const OTHER_TOKENS: usize = 6;

/// The other known faults, which a cause is judged beside.
pub(super) struct Background<'a, 'k> {
    pub model: Model<'a>,
    /// Whether a fault of syntax is likely to spoil a record, so that it says nothing.
    pub spoils: &'k (dyn Fn(&Record) -> bool + Sync),
    /// Whether a fault that has no exact model is likely to meet a record.
    pub excuses: &'k (dyn Fn(&Record) -> bool + Sync),
}

impl<'a> Background<'a, '_> {
    /// The mutants that answer as the implementation does on the witness, whatever they do elsewhere.
    pub fn matching(
        &self,
        lab: &Lab<'a, '_>,
        witness: &Record,
        suspects: &[Suspect<'a>],
    ) -> Vec<Suspect<'a>> {
        let agreement = lab.agreement();
        let new_runner = || Runner::new(agreement.language);
        let is_entangled =
            !self.model.predict(agreement, &mut new_runner(), &witness.sample).is_empty();
        let matches = |runner: &mut Runner<'_>, suspect: &Suspect<'a>| {
            let alone = suspect.predict(agreement, runner, &witness.sample)?;
            let is_match = agreement.resembles(&alone, &witness.seen.outcome)
                || (is_entangled && self.model.with(*suspect).explains(agreement, runner, witness));
            is_match.then_some(*suspect)
        };
        suspects.par_iter().with_max_len(16).map_init(new_runner, matches).flatten().collect()
    }

    /// The best cause first, and then those that no experiment has told from it.
    pub fn causes(
        &self,
        lab: &mut Lab<'a, '_>,
        contrast: &Contrast,
        matching: &[Suspect<'a>],
    ) -> Vec<Cause<'a>> {
        let mut rivals = self.ranked(lab, contrast, matching, WEIGHED[0]);
        // The teacher's own words are the best, if they fit as well as any.
        rivals.sort_by_key(|it| !(it.suspect.mutant.is_known_mistake && it.is_unrefuted()));
        rivals.truncate(RIVALS);
        let rivals: Vec<_> = rivals.iter().map(|it| it.suspect).collect();
        try_to_refute(lab, &contrast.witness, &rivals);
        // A known mistake may differ on any record, so on only some it would seem the narrower.
        let has_mistake = rivals.iter().any(|it| it.mutant.is_known_mistake);
        let weighed = if has_mistake { usize::MAX } else { WEIGHED[1] };
        let mut causes = self.ranked(lab, contrast, &rivals, weighed);
        let best = causes.first().map(|best| (best.is_confirmed(), best.agreements));
        causes.retain(|it| Some((it.is_confirmed(), it.agreements)) == best);
        causes
    }

    /// Those that the evidence bears out, the best first. Each is weighed on at most `most` records.
    pub fn ranked(
        &self,
        lab: &Lab<'a, '_>,
        contrast: &Contrast,
        suspects: &[Suspect<'a>],
        most: usize,
    ) -> Vec<Cause<'a>> {
        // The cases owe the witness nothing, so they must not be crowded out by its own variants.
        let (mut cases, experiments): (Vec<_>, Vec<_>) =
            lab.evidence().partition(|it| it.index < lab.cases);
        cases.sort_by_key(|it| it.sample.text.len());
        let mut evidence: Vec<_> = cases.into_iter().enumerate().collect();
        evidence.extend(experiments.into_iter().rev().enumerate().map(|(turn, it)| (2 * turn, it)));
        evidence.push((0, &contrast.witness));
        evidence.sort_by_key(|(turn, _)| *turn);
        let evidence: Vec<&Arc<Record>> = evidence.into_iter().map(|(_, it)| it).collect();
        let agreement = lab.agreement();
        let weigh = |runner: &mut Runner<'_>, suspect: &Suspect<'a>| {
            self.weigh(agreement, runner, *suspect, contrast, &evidence, most)
        };
        let causes = suspects.par_iter().map_init(|| Runner::new(agreement.language), weigh);
        let mut causes: Vec<_> = causes.filter(Cause::is_plausible).collect();
        causes.sort_by_key(|cause| {
            let mutant = cause.suspect.mutant;
            // Of two that look alike, the rule that should have applied is the one that is broken.
            let is_unused =
                !mutant.rules.iter().any(|&it| contrast.witness.sample.run.rules.contains(it));
            let balance = cause.agreements as isize
                - (4 * cause.refutations + cause.misses + cause.near_misses) as isize;
            (Reverse(balance), !mutant.is_known_mistake, is_unused, mutant.rarity)
        });
        causes
    }

    fn weigh(
        &self,
        agreement: Agreement<'_>,
        runner: &mut Runner<'_>,
        suspect: Suspect<'a>,
        contrast: &Contrast,
        evidence: &[&Arc<Record>],
        most: usize,
    ) -> Cause<'a> {
        let mut cause = Cause {
            suspect,
            agreements: 0,
            refutations: 0,
            misses: 0,
            excused: 0,
            doubts: 0,
            near_misses: 0,
            is_wide_enough: false,
        };
        let joint = self.model.with(suspect);
        let is_shared =
            |rule: &&RuleId| self.model.parts.iter().any(|it| it.mutant.rules.contains(rule));
        let shared: RuleSet = suspect
            .mutant
            .rules
            .iter()
            .filter(is_shared)
            .filter(|it| !contrast.witness.sample.run.rules.contains(**it))
            .copied()
            .collect();
        // A pass may be two faults that cancel, so another fault's records are left out if they can be.
        let is_clear = !(self.excuses)(&contrast.witness);
        // Where a mutant is stuck, an implementation with its fault may do anything wrong.
        let on_witness = suspect.predict(agreement, runner, &contrast.witness.sample);
        let is_stuck_on_witness = on_witness.is_some_and(|it| it.status == Status::Stuck);
        let mut near = contrast.witness.sample.run.rules.clone();
        near.absorb(&suspect.mutant.rules.iter().copied().collect());
        for record in
            evidence.iter().filter(|it| suspect.mutant.may_differ(&it.sample.run)).take(most)
        {
            if cause.refutations + cause.doubts > 5 + cause.agreements {
                break;
            }
            let Some(alone) = suspect.predict(agreement, runner, &record.sample) else { continue };
            let is_alike = |it: &Outcome| agreement.resembles(it, &record.seen.outcome);
            // A refusal passes for the error that a run should end in, but for nothing else.
            if !(record.passes() && record.ends_normally()) && (self.spoils)(record) {
                continue;
            }
            if is_clear && (self.excuses)(record) {
                cause.doubts += usize::from(record.passes());
                continue;
            }
            let without = self.model.predict(agreement, runner, &record.sample);
            let is_as_without = record.seen.has_right_outcome || without.iter().any(is_alike);
            let is_as_with = (!is_as_without && is_alike(&alone))
                || match &joint.predict(agreement, runner, &record.sample)[..] {
                    [] => record.seen.has_right_outcome,
                    together => !record.seen.has_right_outcome && together.iter().any(is_alike),
                };
            match (is_as_with, is_as_without) {
                (true, false) => cause.agreements += 1,
                // Two changes to one rule cannot both be modelled.
                (false, true) if record.sample.run.rules.meets(&shared) => {}
                (false, false) if alone.status == Status::Stuck && !is_stuck_on_witness => {}
                (false, true) => cause.refutations += 1,
                (false, false) if without.is_empty() && !(self.excuses)(record) => {
                    cause.misses += 1;
                    cause.near_misses += usize::from(record.sample.run.rules.is_subset(&near));
                }
                (false, false) => cause.excused += usize::from(without.is_empty()),
                (true, true) => {}
            }
        }
        let is_slight = |(change, it): &&(Change, Arc<Record>)| {
            matches!(change, Change::Spelling | Change::Token) && !(self.spoils)(it)
        };
        let slight = contrast.alike().filter(is_slight).filter(|_| cause.is_unrefuted());
        let (covered, left): (Vec<_>, Vec<_>) =
            slight.partition(|(_, it)| joint.explains(agreement, runner, it));
        // A parser that refuses nearly everything agrees with any mutant that refuses. So if the mutant
        // takes the witness in another spelling, the implementation must take one of those too.
        let is_mended = |it: &&(Change, Arc<Record>)| {
            it.0 == Change::Spelling
                && it.1.sample.run.program == contrast.witness.sample.run.program
                && suspect.predict(agreement, runner, &it.1.sample).is_none()
        };
        let mended: Vec<_> = contrast
            .neighbours
            .iter()
            .filter(|_| suspect.mutant.is_syntactic)
            .filter(is_mended)
            .collect();
        let has_its_cure = mended.is_empty() || mended.iter().any(|it| it.1.passes());
        // An error that is never raised is lost in all the places where one that is put off would be.
        let fails_without_it = contrast.alike().any(|(change, it)| {
            *change == Change::Removal
                && suspect.mutant.rules.iter().any(|&rule| it.sample.run.rules.contains(rule))
                && suspect.predict(agreement, runner, &it.sample).is_none()
                && !(self.spoils)(it)
        });
        let is_wide_enough = has_its_cure && !fails_without_it && covered.len() >= 4 * left.len();
        Cause { is_wide_enough, ..cause }
    }
}

/// The relatives of a cause, less any that would be stated and is only a corner of another fault.
pub(super) fn without_corners<'a>(
    lab: &mut Lab<'_, '_>,
    relatives: &[Cause<'a>],
) -> Vec<Cause<'a>> {
    let kept = relatives.iter().filter(|it| !it.is_spotless() || is_no_corner(lab, it.suspect));
    kept.copied().collect()
}

/// Whether the shortest failure that a mutant predicts, with other tokens, fails only where the mutant says.
/// Otherwise it is one corner of a wider fault, as a `*` that spares `0 * true` is of one that takes any boolean.
fn is_no_corner(lab: &mut Lab<'_, '_>, suspect: Suspect<'_>) -> bool {
    let (agreement, runner) = (lab.agreement(), &mut Runner::new(lab.language));
    let mut predict = |it: &Record| suspect.predict(agreement, runner, &it.sample);
    let mut failures: Vec<_> = lab.evidence().filter(|it| !it.passes()).cloned().collect();
    failures.sort_by_key(|it| it.sample.text.len());
    let is_predicted = |it: &Arc<Record>| {
        predict(it).is_some_and(|own| agreement.resembles(&own, &it.seen.outcome))
    };
    let Some(shortest) = failures.into_iter().find(is_predicted) else { return false };
    lab.begin();
    let written = Written::new(lab.generator, &shortest.sample);
    let edits = written.neighbours(lab.suspects.stock(), OTHER_TOKENS).into_iter();
    edits.filter(|it| it.change == Change::Token).take(FRESH).all(|edit| {
        let sample = written.admit(&mut lab.sampler, edit.text, edit.change);
        let record = sample.filter(|it| it.is_closed()).and_then(|it| lab.ask(it));
        record.is_none_or(|it| it.symptom != shortest.symptom || predict(&it).is_some())
    })
}

/// Asks about fresh programs on which a rival differs from the reference, above all those on which the
/// rivals differ from one another. Some are bred from the witness, and some owe it nothing.
fn try_to_refute(lab: &mut Lab<'_, '_>, witness: &Record, rivals: &[Suspect<'_>]) {
    lab.begin();
    let (agreement, mut runner) = (lab.agreement(), Runner::new(lab.language));
    let mutants: Vec<&Mutant> = rivals.iter().map(|it| it.mutant).collect();
    let hunt = |kill| lab.suspects.hunt(&mutants, Effort { kill, ..Effort::new(200, 40) });
    let mut parents = [hunt(Kill::Any), hunt(Kill::Quiet), vec![witness.sample.clone()]].concat();
    let (mut random, mut asked) = (Random::new(lab.suspects.seed, &witness.sample.text), 0);
    let far = lab.suspects.suite().samples.iter().filter(|it| !lab.has_asked(&it.text));
    let mut pending: Vec<_> = far.take(BRED).chain(&parents).cloned().collect();
    for _ in 0..if rivals.is_empty() { 0 } else { pending.len() + BRED } {
        let sample = pending.pop().or_else(|| {
            let [parent, donor] = [(); 2].map(|()| random.pick(&parents)?.run.program.as_ref());
            lab.sampler.admit_tree(&bred(lab.generator, parent?, donor, &mut random)?)
        });
        let Some(sample) = sample.filter(|it| it.is_closed() && !lab.has_asked(&it.text)) else {
            continue;
        };
        let outcomes: Vec<_> =
            rivals.iter().map(|it| it.predict(agreement, &mut runner, &sample)).collect();
        let tells_apart = outcomes.iter().any(|it| *it != outcomes[0]);
        if outcomes.iter().any(Option::is_some)
            && asked < if tells_apart { 2 * FRESH } else { FRESH }
        {
            asked += 1;
            parents.push(sample.clone());
            lab.ask(sample);
        }
    }
}
