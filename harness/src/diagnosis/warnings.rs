//! Differences on open points. They are shrunk and confirmed as faults are, and one that another
//! fault could have caused is none.

use std::sync::Arc;

use rulebench_generators::readings;
use rulebench_semantics::{OpenPoint, RuleId, Runner};

use super::contrast::Contrast;
use super::explain;
use super::lab::Record;
use super::state::{Search, Standing};
use super::suspects::Suspect;
use crate::check::report::Finding;

/// So many of the shortest differences on each point are examined.
const TRIED: usize = 4;

impl Search<'_, '_> {
    pub(super) fn warning(&mut self, point: &OpenPoint, cases: &[Arc<Record>]) -> Option<Finding> {
        let differs = |it: &&Arc<Record>| {
            !it.seen.has_right_outcome && it.sample.run.outcome.open.contains(&point.name)
        };
        let mut differing: Vec<&Arc<Record>> = cases.iter().filter(differs).collect();
        differing.retain(|it| {
            self.standing(it) != Standing::Explained && !(self.is_secret)(&it.sample.text)
        });
        differing.sort_by_key(|it| (it.sample.run.outcome.open.len(), it.sample.text.len()));
        let contrast = differing.iter().take(TRIED).find_map(|it| self.on_the_point(point, it))?;
        let language = self.lab.language;
        let is_at_issue = |&rule: &RuleId| {
            language.open_point_of(rule).is_some_and(|it| it.name == point.name)
                || point.readings.iter().any(|reading| reading.may_part_at(rule))
        };
        let rules = contrast.witness.sample.run.rules.iter().filter(is_at_issue).take(3);
        let twin = contrast.twin(&self.lab, &|_| true, &|it| !(self.is_secret)(&it.sample.text));
        let mut seen = contrast.witness.seen.clone();
        seen.wrong_step = None;
        let warning = explain::observed(
            language,
            &contrast.witness.sample,
            &seen,
            contrast.kind(&self.lab),
            None,
        );
        Some(Finding {
            rules: rules.map(|rule| language.rules()[rule].name.clone()).collect(),
            explanation: format!(
                "{} The handout leaves this open (`{}`).",
                warning.explanation, point.name
            ),
            cases: differing.len(),
            passes: twin.map(|it| it.sample.text.clone()),
            ..warning
        })
    }

    /// The difference, shrunk, if it is seen to turn on this point alone.
    fn on_the_point(&mut self, point: &OpenPoint, difference: &Arc<Record>) -> Option<Contrast> {
        let witness = self.shrunk(difference);
        let is_shown = witness.sample.run.outcome.open == [point.name.as_str()]
            && !(self.is_secret)(&witness.sample.text);
        let witness = (is_shown && !self.lab.is_late()).then(|| self.lab.confirm(&witness))?;
        let contrast = (!witness.seen.has_right_outcome)
            .then(|| Contrast::around(&mut self.lab, witness.clone()))?;
        let (language, agreement) = (self.lab.language, self.lab.agreement());
        let takes_a_reading = readings(language).iter().any(|mutant| {
            let outcome = Suspect { mutant, translates: false }.predict(
                agreement,
                &mut Runner::new(language),
                &witness.sample,
            );
            outcome.is_some_and(|it| agreement.resembles(&it, &witness.seen.outcome))
        });
        let is_clear = self.standing(&witness) == Standing::Untouched
            && !self.faults.iter().any(|it| it.fits(language, &witness));
        let has_twin = match witness.sample.run.program {
            Some(_) => contrast.neighbours.iter().any(|(_, it)| it.passes()),
            None => self.faults.iter().all(|it| it.witness().symptom != witness.symptom),
        };
        (takes_a_reading || contrast.passes_respelt() || (is_clear && has_twin)).then_some(contrast)
    }
}
