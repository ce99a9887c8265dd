//! The faults that are known so far, and whether a failure is one of them again.

use std::cell::OnceCell;
use std::sync::Arc;

use rulebench_generators::{Change, Sample};
use rulebench_semantics::{Language, RuleId, RuleSet, Runner, Status, Tree};

use super::cause::{Cause, Model};
use super::contrast::{Contrast, Grouped};
use super::lab::{Record, Symptom};
use super::reduce::Bounds;
use super::sign::Sign;
use super::traits::{Trait, has, traits};
use crate::check::agreement::Agreement;
use crate::check::report::FaultKind;

#[derive(Clone)]
pub(super) struct Fault<'a> {
    pub contrast: Contrast,
    pub kind: FaultKind,
    /// Whether it is a matter of how the program is written, as a compiler's crash is too.
    pub is_textual: bool,
    /// The rules of the witness, the likeliest first.
    pub suspects: Vec<(RuleId, f64)>,
    /// The traits of the witness that it turns on, if it is textual.
    pub triggers: Vec<Trait>,
    /// The best cause, and then those that no experiment has told from it.
    pub causes: Vec<Cause<'a>>,
    /// The same slip in other rules.
    pub relatives: Vec<Cause<'a>>,
    /// The witness with other operators, on which it fails alike.
    pub siblings: Vec<Arc<Record>>,
    /// Its own, and then those of the failures that were found to repeat it.
    pub signs: Vec<Sign>,
    /// The witnesses of the failures that were found to repeat it.
    pub repeats: Vec<Arc<Record>>,
    /// Whether so many cases have its sign that other failures would shrink into it by chance.
    pub is_common: bool,
    /// The witnesses and their slight variants that fail alike.
    pub variants: Vec<usize>,
    /// Whether the faults that were modelled when it was found give its witness a wrong outcome too.
    pub is_touched: bool,
    /// Asked again, the implementation got it right.
    pub is_unsteady: bool,
}

impl<'a> Fault<'a> {
    pub fn new(contrast: Contrast, kind: FaultKind, is_textual: bool) -> Self {
        let is_slight = |change: &Change| {
            matches!(change, Change::Token | Change::Operator | Change::Order | Change::Spelling)
        };
        let slight =
            contrast.alike().filter(|(change, _)| is_slight(change)).map(|(_, it)| it.index);
        let variants = slight.chain([contrast.witness.index]).collect();
        let (suspects, triggers, causes, relatives, siblings, signs, repeats, is_common) =
            Default::default();
        Fault {
            contrast,
            kind,
            is_textual,
            suspects,
            triggers,
            causes,
            relatives,
            siblings,
            signs,
            repeats,
            is_common,
            variants,
            is_touched: false,
            is_unsteady: false,
        }
    }

    pub fn witness(&self) -> &Arc<Record> {
        &self.contrast.witness
    }

    pub fn modelled(&self) -> impl Iterator<Item = &Cause<'a>> {
        self.causes.first().into_iter().chain(&self.relatives)
    }

    pub fn is_confirmed(&self) -> bool {
        self.causes.first().is_some_and(Cause::is_confirmed)
    }

    /// The rules that it is put down to.
    pub fn blamed(&self) -> RuleSet {
        let mut rules: RuleSet =
            self.modelled().flat_map(|it| &it.suspect.mutant.rules).copied().collect();
        if rules.is_empty() {
            let best = self.suspects.first().map_or(0.0, |it| it.1);
            rules = self
                .suspects
                .iter()
                .filter(|it| it.1 >= best - 0.05 * best.abs())
                .map(|it| it.0)
                .collect();
            self.siblings.iter().for_each(|it| _ = rules.absorb(&self.contrast.new_rules(it)));
        }
        rules
    }

    /// Whether a record has one of its signs, and a symptom that it could give.
    pub fn fits(&self, language: &Language, record: &Record) -> bool {
        let is_of_the_run = |it| {
            !matches!(it, Some(Symptom::Rejects | Symptom::IllFormedTarget | Symptom::Crashes))
        };
        let refuses = self.is_textual && self.witness().symptom != Some(Symptom::WrongResult);
        let may_give = refuses
            || record.passes()
            || record.symptom == self.witness().symptom
            || (!self.is_textual
                && is_of_the_run(record.symptom)
                && is_of_the_run(self.witness().symptom));
        (may_give || record.symptom == Some(Symptom::Hangs)) && self.has_sign(language, record)
    }

    pub fn has_sign(&self, language: &Language, record: &Record) -> bool {
        self.signs.iter().any(|sign| sign.is_in(&record.sample, || record.traits(language)))
    }

    /// Whether a record has a sure sign of it, so that it says nothing of any other fault.
    pub fn spoils(&self, language: &Language, record: &Record) -> bool {
        self.signs
            .iter()
            .any(|sign| sign.is_sure() && sign.is_in(&record.sample, || record.traits(language)))
    }

    /// Whether a newly examined failure is this fault in another form, and if so a sign that both have.
    pub fn repeat(
        &self,
        language: &Language,
        new: &Fault<'_>,
        evidence: &[Arc<Record>],
    ) -> Option<Option<Sign>> {
        let causes = self.causes.first().zip(new.causes.first());
        let is_kin =
            causes.is_some_and(|(own, other)| own.suspect.is_kin_of(language, other.suspect));
        let are_told_apart = self.is_confirmed() && new.is_confirmed();
        let is_blank = |it: &Fault<'_>| it.witness().sample.text.trim().is_empty();
        let meets = new.variants.iter().any(|it| self.variants.contains(it));
        let (own, other) = (self.witness(), new.witness());
        let is_of_width = own.has_large_number()
            && other.has_large_number()
            && own.sample.run.rules.is_subset(&other.sample.run.rules);
        // One letter is cursed only by meeting another of its kind, which is no fault of that name.
        let is_of_a_name = self.contrast.cursed_names().iter().any(|name| {
            !matches!(name, Tree::Name(it) if it.len() == 1 && it.chars().all(char::is_alphabetic))
                && new.contrast.cursed_names().contains(name)
        });
        match (self.is_textual, new.is_textual) {
            _ if is_kin => Some(new.signs.first().cloned()),
            _ if are_told_apart || is_blank(self) != is_blank(new) => None,
            _ if (is_of_width || is_of_a_name) && !new.is_confirmed() => Some(None),
            (true, true) => {
                let shared: Vec<Trait> =
                    self.triggers.iter().copied().filter(|it| has(&new.triggers, it)).collect();
                let least = [self, new].map(|it| it.signs[0].sureness());
                let joint = Sign::of_text(language, &shared, new.witness(), evidence);
                let gaps = [self, new].map(|it| it.contrast.beside_mended_gaps(language));
                let groups = [self, new].map(|it| &it.contrast.mended_by_grouping);
                let are_refusals =
                    [self, new].iter().all(|it| it.witness().symptom != Some(Symptom::WrongResult));
                let is_alike = |a: &Grouped, b: &Grouped| {
                    (&a.slot, a.is_operand) == (&b.slot, b.is_operand)
                        && (are_refusals || (a.form == b.form && own.symptom == other.symptom))
                };
                let meets = meets
                    || groups[0].iter().any(|it| groups[1].iter().any(|other| is_alike(it, other)))
                    || gaps[0]
                        .iter()
                        .any(|it| gaps[1].contains(it) && !it.starts_with(char::is_numeric));
                let joint = joint.filter(|it| it.sureness() >= 0.75 * least[0].min(least[1]));
                (joint.is_some() || meets).then(|| joint.or(new.signs.first().cloned()))
            }
            (true, false) => {
                let both_crash = [self, new].iter().all(|it| it.kind == FaultKind::Crash);
                (self.spoils(language, new.witness())
                    || (both_crash && self.has_sign(language, new.witness())))
                .then_some(None)
            }
            // Any wrong value may keep a loop from ending.
            _ if new.witness().statuses().1 == Status::Limit
                && self.witness().statuses().1 != Status::Limit
                && new.causes.is_empty()
                && new.witness().seen.compiled.is_none()
                && self.has_sign(language, new.witness()) =>
            {
                Some(None)
            }
            (false, true) => None,
            (false, false) => {
                self.is_of_the_rule_of(language, new, meets).then(|| new.signs.first().cloned())
            }
        }
    }

    fn is_of_the_rule_of(&self, language: &Language, new: &Fault<'_>, meets: bool) -> bool {
        let runs_wrongly = |it: &Fault<'_>| {
            matches!(it.witness().symptom, Some(Symptom::WrongResult | Symptom::Raises))
        };
        let is_alike = self.witness().symptom == new.witness().symptom
            || (runs_wrongly(self) && runs_wrongly(new));
        let mut blamed = RuleSet::default();
        self.signs.iter().for_each(|sign| {
            if let Sign::Rules(rules) = sign {
                blamed.absorb(rules);
            }
        });
        let (own, suspect) = (new.blamed(), new.suspects.first().map(|it| it.0));
        let is_related = |suspect: RuleId, other: RuleId| {
            let construct = language.construct_of(suspect);
            language.are_of_one_family(suspect, other)
                || (construct.is_some() && language.construct_of(other) == construct)
        };
        let is_related = suspect.map_or(self.suspects.is_empty(), |suspect| {
            blamed.iter().any(|it| is_related(suspect, it))
        });
        // Nothing near the new witness works with the rule that is known to be wrong.
        let is_never_clear = self.suspects.first().is_some_and(|&(rule, _)| {
            new.witness().ends_normally()
                && new.witness().sample.run.rules.contains(rule)
                && !new.contrast.passes_with(rule)
        });
        let is_step = new.witness().symptom == Some(Symptom::WrongStep);
        if new.is_confirmed() {
            false
        } else if self.causes.is_empty() {
            meets
                || (blamed.meets(&own) && self.fits(language, new.witness()))
                || suspect == self.suspects.first().map(|it| it.0)
                || ((is_alike || is_step) && is_related)
                || (is_alike && is_never_clear)
        } else {
            // What the cause leaves alone is another fault, unless it looks the same.
            let looks_the_same = is_step || self.witness().shape() == new.witness().shape();
            (new.is_touched && is_related) || (looks_the_same && (is_related || blamed.meets(&own)))
        }
    }

    /// Whether the other is a crash or a hang that this one leads to. A wrong value may end in either, and
    /// a run that never ends in both.
    pub fn may_end_in(&self, language: &Language, other: &Fault<'_>) -> bool {
        let (own, last) = (self.witness(), other.witness());
        if !last.gives_no_answer() || other.is_confirmed() {
            return false;
        }
        if other.is_touched && self.is_confirmed() && self.has_sign(language, last) {
            return true;
        }
        if own.symptom == last.symptom {
            let is_same_crash = own.seen.message.is_some() && own.seen.message == last.seen.message;
            return is_same_crash
                && self.is_textual
                && self.contrast.cured_words(language).any(|it| last.sample.text.contains(it));
        }
        let is_suspect = |rule| other.suspects.iter().take(3).any(|it| it.0 == rule && it.1 > 0.0);
        let is_shorter = own.sample.text.len() <= last.sample.text.len();
        !self.is_textual
            && !other.is_textual
            && self.causes.is_empty()
            && is_shorter
            && self.suspects.first().is_some_and(|it| is_suspect(it.0))
    }

    /// Whether a record fails as a repeat of it did, and uses all the rules of that.
    pub fn is_like_a_repeat(&self, record: &Record) -> bool {
        self.repeats.iter().any(|it| {
            it.symptom == record.symptom && it.sample.run.rules.is_subset(&record.sample.run.rules)
        })
    }

    /// Takes in a failure that repeats it.
    pub fn absorb(&mut self, repeat: Fault<'a>, sign: Option<Sign>) {
        // The rules of a modelled fault are known better than those of a repeat.
        self.signs.extend(
            sign.filter(|_| self.is_textual || self.causes.is_empty() || !repeat.causes.is_empty()),
        );
        self.variants.extend(&repeat.variants);
        self.repeats.extend([repeat.witness().clone()].into_iter().chain(repeat.repeats));
        if !self.causes.is_empty() {
            self.relatives.extend(repeat.causes.first());
        }
    }
}

/// Keeps a failure that is being shrunk from sliding into a known fault that it did not have.
pub(super) struct Apart<'k, 'a> {
    pub faults: &'k [Fault<'a>],
    pub model: &'k Model<'a>,
    pub agreement: Agreement<'k>,
    pub runner: Runner<'k>,
    /// Whether a program that ends normally must go on doing so. An error would hide the cause.
    pub stays_normal: bool,
}

impl Bounds for Apart<'_, '_> {
    fn admits(&mut self, smallest: &Record, sample: &Sample) -> bool {
        let (language, own) = (self.agreement.language, OnceCell::new());
        let is_gained = |sign: &Sign| {
            !sign.is_in(&smallest.sample, || smallest.traits(language))
                && sign.is_in(sample, || own.get_or_init(|| traits(language.grammar(), sample)))
        };
        let mut is_touched =
            |it: &Sample| !self.model.predict(self.agreement, &mut self.runner, it).is_empty();
        let stops_short = smallest.ends_normally() && sample.run.outcome.status != Status::Ok;
        !(stops_short && self.stays_normal)
            && sample
                .run
                .outcome
                .open
                .iter()
                .all(|point| smallest.sample.run.outcome.open.contains(point))
            && !self
                .faults
                .iter()
                .filter(|it| it.is_textual && it.is_common)
                .flat_map(|it| &it.signs)
                .any(is_gained)
            && (!is_touched(sample) || is_touched(&smallest.sample))
    }

    fn keeps(&mut self, record: &Record) -> bool {
        !self.model.explains(self.agreement, &mut self.runner, record)
    }
}

/// Whether a fault of syntax, other than the one at `own`, is likely to meet the record.
pub(super) fn spoils(
    faults: &[Fault<'_>],
    own: Option<usize>,
    language: &Language,
    record: &Record,
) -> bool {
    let mut others = faults.iter().enumerate().filter(|(index, _)| Some(*index) != own);
    others.any(|(_, it)| it.spoils(language, record))
}
