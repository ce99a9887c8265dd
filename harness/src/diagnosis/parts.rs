//! Tries the parts of a failing program by themselves.
//!
//! Shrinking keeps the symptom, so it stops at `while 1 <= 1 - 1 + 1 do (x := y;);`, where the fault is
//! that of `x := 1 - 1 + 1;`, or at a crash that only follows from a wrong value. A part runs as it does
//! in the whole. One that fails shows the fault where it happens, and one that passes speaks for its rules.

use std::ops::Range;
use std::sync::Arc;

use rulebench_generators::{Change, Sample, Written, revealing};
use rulebench_semantics::syntax::{Phrase, Slot};
use rulebench_semantics::{RuleId, RuleSet, Status, Tree};

use super::lab::{Record, Symptom};
use super::state::{Search, Standing};

/// In tokens. A longer witness was not shrunk, and has too many parts to try.
const LONGEST_WITNESS: usize = 80;

struct Part {
    record: Arc<Record>,
    /// The stretch of the witness that it runs.
    bytes: Range<usize>,
    shows_its_state: bool,
}

impl Search<'_, '_> {
    /// The first part that goes wrong, unless that may be the doing of what was added to show it.
    pub fn failing_part(&mut self, witness: &Record) -> Option<Arc<Record>> {
        let written = self.taken_apart(witness)?;
        // A text that is refused as the whole is would be no plainer.
        let fails = |it: &Arc<Record>| {
            it.symptom == Some(Symptom::WrongResult)
                || (it.symptom == Some(Symptom::Raises) && witness.symptom != it.symptom)
        };
        if let Some(part) =
            self.expressions(witness, &written).into_iter().map(|it| it.record).find(fails)
        {
            return Some(part);
        }
        let (language, is_touched) =
            (self.lab.language, self.standing(witness) != Standing::Untouched);
        let is_wrong = |it: &Arc<Record>| it.symptom == Some(Symptom::WrongResult);
        let beginning = self
            .beginnings(witness, &written)
            .into_iter()
            .map(|it| it.record)
            .filter(is_wrong)
            .find(|part| {
                let mut unmodelled = self.faults.iter().filter(|it| it.causes.is_empty());
                !unmodelled.any(|it| it.has_sign(language, part) && !it.has_sign(language, witness))
                    && (is_touched || self.standing(part) == Standing::Untouched)
            });
        beginning.or_else(|| self.remainders(witness, &written).into_iter().find(is_wrong))
    }

    /// The rules of the forms that lie wholly in a part which passes.
    pub fn cleared_by_parts(&mut self, witness: &Record) -> RuleSet {
        let Some(written) = self.taken_apart(witness) else { return RuleSet::default() };
        let mut parts = self.expressions(witness, &written);
        parts.extend(self.beginnings(witness, &written));
        parts.retain(|it| it.record.passes() && it.shows_its_state);
        let language = self.lab.language;
        let is_cleared = |&rule: &RuleId| {
            let Some(construct) = language.construct_of(rule) else { return false };
            let is_use = |it: &&Phrase| {
                language.grammar().form_of(it).is_some_and(|form| form.head == Some(construct))
            };
            let uses = || written.phrases.iter().filter(is_use);
            let holds_all = |it: &Part| {
                uses().all(|own| it.bytes.start <= own.bytes.start && own.bytes.end <= it.bytes.end)
            };
            uses().next().is_some()
                && parts.iter().any(|it| it.record.sample.run.rules.contains(rule) && holds_all(it))
        };
        witness.sample.run.rules.iter().filter(is_cleared).collect()
    }

    fn taken_apart<'w>(&mut self, witness: &'w Record) -> Option<Written<'w>>
    where
        Self: 'w,
    {
        self.lab.begin();
        let is_run = !matches!(witness.symptom, Some(Symptom::Rejects | Symptom::Accepts));
        let tokens = self.lab.language.grammar().split(&witness.sample.text).len();
        (is_run && tokens <= LONGEST_WITNESS)
            .then(|| Written::new(self.lab.generator, &witness.sample))
    }

    /// Each expression, the shortest first, in a program that shows its value and that passes without it.
    fn expressions(&mut self, witness: &Record, written: &Written<'_>) -> Vec<Part> {
        let (showcases, mut found) = (self.lab.suspects.showcases(), Vec::new());
        for (phrase, text) in self.closed_phrases(witness, written) {
            let fillings = showcases
                .iter()
                .flat_map(|it| it.filled(&phrase.slot, &text).map(|own| (own, &it.sample)));
            let mut fillings: Vec<_> = fillings.collect();
            fillings.sort_by(|a, b| (a.0.len(), &a.0).cmp(&(b.0.len(), &b.0)));
            let part = fillings.into_iter().find_map(|(filled, showcase)| {
                let part = written.admit(&mut self.lab.sampler, filled, Change::Spelling)?;
                let mut rules: RuleSet = showcase.run.rules.clone();
                rules.absorb(&witness.sample.run.rules);
                let is_faithful =
                    part.run.outcome.status == Status::Ok && part.run.rules.is_subset(&rules);
                (is_faithful && self.lab.ask(showcase.clone())?.passes()).then_some(part)
            });
            let record = part.and_then(|it| self.asked(witness, it));
            found.extend(record.map(|record| Part {
                record,
                bytes: phrase.bytes.clone(),
                shows_its_state: true,
            }));
        }
        found
    }

    /// The phrases of several tokens. One that has names, which mean nothing alone, comes with constants too.
    fn closed_phrases<'w>(
        &self,
        witness: &Record,
        written: &'w Written<'_>,
    ) -> Vec<(&'w Phrase, String)> {
        let (grammar, text) = (self.lab.language.grammar(), &witness.sample.text);
        let is_name = |word: &str| {
            let mut trees = witness.sample.run.program.iter().flat_map(Tree::descendants);
            trees.any(|it| matches!(it, Tree::Name(name) if **name == *word))
        };
        let is_inner = |it: &&Phrase| matches!(it.slot, Slot::Sort(_)) && it.parent.is_some();
        let inner = || written.phrases.iter().filter(is_inner);
        let mut found = Vec::new();
        for phrase in inner().filter(|it| grammar.split(&text[it.bytes.clone()]).len() > 1) {
            let mut own = text[phrase.bytes.clone()].to_owned();
            found.push((phrase, own.clone()));
            let mut names: Vec<_> = inner()
                .filter(|it| {
                    phrase.bytes.contains(&it.bytes.start) && is_name(&text[it.bytes.clone()])
                })
                .collect();
            names.dedup_by_key(|it| it.bytes.clone());
            for name in names.into_iter().rev() {
                let fillers = self.lab.suspects.stock().fillers(&name.slot).iter();
                let Some(number) = fillers.take(8).find(|it| it.parse::<u8>().is_ok()) else {
                    continue;
                };
                let start = name.bytes.start - phrase.bytes.start;
                own.replace_range(start..start + name.bytes.len(), number);
            }
            found.push((phrase, own));
        }
        found.dedup_by(|a, b| (&a.0.slot, &a.1) == (&b.0.slot, &b.1));
        found.sort_by_key(|it| it.1.len());
        found
    }

    /// The program up to each of its outermost phrases, bare and with its state shown there.
    fn beginnings(&mut self, witness: &Record, written: &Written<'_>) -> Vec<Part> {
        let phrases = &written.phrases;
        let list = phrases.iter().position(|it| matches!(it.slot, Slot::List(..)));
        let elements: Vec<_> =
            phrases.iter().filter(|it| list.is_some() && it.parent == list).collect();
        let Some((last, earlier)) = elements.split_last() else { return Vec::new() };
        let (has_output, mut found) = (self.lab.language.has_output(), Vec::new());
        for end in earlier.iter().map(|it| it.bytes.end) {
            let text = written.with_each(&[(end..last.bytes.end, "")]);
            let bare = written.admit(&mut self.lab.sampler, text, Change::Removal);
            let Some(bare) = bare.filter(|it| it.run.outcome.status == Status::Ok) else {
                continue;
            };
            let mut shown = revealing(self.lab.generator, bare.run.program.iter());
            // One that only adds to the witness is no part of it.
            shown.retain(|it| !it.text.starts_with(&witness.sample.text));
            for (part, shows_its_state) in
                [(bare, !has_output)].into_iter().chain(shown.into_iter().map(|it| (it, true)))
            {
                let record = self.asked(witness, part);
                found.extend(record.map(|record| Part { record, bytes: 0..end, shows_its_state }));
            }
        }
        found
    }

    /// The smaller programs that need no other rule, and end just as the witness does. Shrinking has
    /// passed them over as a known fault's.
    fn remainders(&mut self, witness: &Record, written: &Written<'_>) -> Vec<Arc<Record>> {
        let (edits, run) = (written.neighbours(self.lab.suspects.stock(), 3), &witness.sample.run);
        let smaller = edits.into_iter().filter(|it| {
            matches!(it.change, Change::Removal | Change::Phrase)
                && it.text.len() + 1 < witness.sample.text.len()
        });
        let admitted =
            smaller.filter_map(|it| written.admit(&mut self.lab.sampler, it.text, it.change));
        let alike: Vec<Sample> = admitted
            .filter(|it| it.run.outcome == run.outcome && it.run.rules.is_subset(&run.rules))
            .collect();
        let records = alike.into_iter().filter_map(|it| self.asked(witness, it));
        records.filter(|it| it.seen.outcome == witness.seen.outcome).collect()
    }

    fn asked(&mut self, witness: &Record, part: Sample) -> Option<Arc<Record>> {
        (part.is_closed() && part.text != witness.sample.text).then(|| self.lab.ask(part))?
    }
}
