//! A fault that is known, and the failures that it is likely to be behind.

use std::cell::OnceCell;
use std::sync::Arc;

use rulebench_generators::{Change, Sample};
use rulebench_semantics::{Language, RuleId, RuleSet, Runner, Status};

use super::cause::{Cause, Model};
use super::contrast::Contrast;
use super::lab::{Record, Symptom};
use super::reduce::Bounds;
use super::sign::Sign;
use super::suspects::Suspect;
use super::traits::{Trait, traits};
use crate::check::agreement::Agreement;
use crate::check::report::FaultKind;

pub(super) const MOST_SUSPECTS: usize = 3;
/// On WebAssembly engines, the rules that only carry a value out mostly score a tenth of the faulty one or less.
const FAR_BEHIND: f64 = 0.2;

#[derive(Clone)]
pub(super) struct Fault<'a> {
    pub contrast: Contrast,
    pub kind: FaultKind,
    /// Whether it is a matter of how the program is written, as a compiler's crash is too.
    pub is_textual: bool,
    /// The rules of the witness, the likeliest first.
    pub suspects: Vec<(RuleId, f64)>,
    /// Those that fail more cases than they pass.
    pub mostly_failing: RuleSet,
    /// Those of its suspects that serve only to show a value.
    pub observers: RuleSet,
    /// Whether hardly a case passes that runs the form of its first suspect.
    pub never_works: bool,
    /// The traits of the witness that it turns on, if it is textual.
    pub triggers: Vec<Trait>,
    /// The mutants that answer as the implementation does on the witness.
    pub matching: Vec<Suspect<'a>>,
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
            matching: Vec::new(),
            observers: RuleSet::default(),
            never_works: false,
            mostly_failing: RuleSet::default(),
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

    pub fn first_suspect(&self) -> Option<RuleId> {
        self.suspects.first().map(|it| it.0)
    }

    /// The suspects that are not far behind the first, with their scores.
    pub fn contenders(&self) -> impl Iterator<Item = &(RuleId, f64)> {
        let best = self.suspects.first().map_or(0.0, |it| it.1.min(1.0));
        self.suspects.iter().filter(move |it| !(0.0..FAR_BEHIND * best).contains(&it.1))
    }

    /// The suspects that a finding would name, but for any that only shows what went wrong.
    pub fn likely_rules(&self) -> RuleSet {
        let named = self.contenders().take(MOST_SUSPECTS).filter(|it| it.1 > 0.0).map(|it| it.0);
        named
            .filter(|&it| !self.observers.contains(it) || Some(it) == self.first_suspect())
            .collect()
    }

    /// Whether a mutant tells where it shows.
    pub fn is_modelled(&self) -> bool {
        self.causes.first().is_some_and(Cause::is_likely)
    }

    /// Whether its witness is much shorter than the other's, and is no less telling.
    pub fn is_smaller_than(&self, other: &Fault<'_>) -> bool {
        let [own, old] = [self, other].map(Fault::witness);
        4 * own.sample.text.len() <= 3 * old.sample.text.len()
            && (self.kind == other.kind || self.is_textual)
            && (own.is_refused()
                || own.statuses().1 == Status::Ok
                || old.statuses().1 != Status::Ok)
            && self.is_textual == other.is_textual
            && (own.ends_normally() || !old.ends_normally())
    }

    /// Whether it is much smaller, or has an answer where the other has none. A cause of the other
    /// might not fit this witness.
    pub fn is_plainer_than(&self, other: &Fault<'_>) -> bool {
        let [own, old] = [self, other].map(Fault::witness);
        let answers = own.symptom == Some(Symptom::WrongResult)
            && old.gives_no_answer()
            && !other.is_textual
            && 2 * own.sample.text.len() <= 3 * old.sample.text.len();
        (self.is_smaller_than(other) || answers) && !other.is_modelled()
    }

    /// Takes the witness of a repeat for its own.
    pub fn show_by(&mut self, repeat: Fault<'a>) {
        self.repeats.retain(|it| it.sample.text != repeat.witness().sample.text);
        self.repeats.insert(0, self.witness().clone());
        let Fault {
            contrast, kind, suspects, mostly_failing, triggers, siblings, matching, ..
        } = repeat;
        (self.kind, self.mostly_failing) = (kind, mostly_failing);
        (self.contrast, self.suspects, self.siblings) = (contrast, suspects, siblings);
        (self.triggers, self.matching) = (triggers, matching);
        self.causes.retain(Cause::is_likely);
        if self.causes.is_empty() {
            self.relatives.clear();
        }
        // If the old witness runs the rules that are blamed now, those that it was put down to were bystanders.
        let blamed = self.blamed();
        if let Some(Sign::Rules(first)) = self.signs.first_mut()
            && blamed.meets(&self.repeats[0].sample.run.rules)
        {
            *first = blamed;
        }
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
        let refuses =
            self.is_textual && self.witness().is_refused() && record.sample.run.program.is_some();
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
        // All ill-formed texts have one sign, so only the symptom tells their faults apart.
        let is_other =
            record.sample.run.program.is_none() && record.symptom != self.witness().symptom;
        !is_other
            && self.signs.iter().any(|sign| {
                sign.is_sure() && sign.is_in(&record.sample, || record.traits(language))
            })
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

    fn keeps(&mut self, smallest: &Record, record: &Record) -> bool {
        // Two faults of one rule have one sign, and only the ways that they go wrong tell them apart.
        let takes_on_its_look = |fault: &Fault<'_>| {
            let look = fault.witness().shape();
            !fault.is_textual
                && (record.shape() == look && smallest.shape() != look)
                && (self.stays_normal && smallest.ends_normally())
                && fault.has_sign(self.agreement.language, record)
        };
        !self.faults.iter().any(takes_on_its_look)
            && !self.model.explains(self.agreement, &mut self.runner, record)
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
