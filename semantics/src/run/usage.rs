//! Notes the rules that a run uses.

use super::result::Run;
use crate::core::{IdSet, JudgmentId, RuleId, RuleSet};
use crate::language::Language;
use crate::machine::{Heap, Observer, Term};

/// Shows the run to another observer too.
pub(super) struct Usage<'a, O: ?Sized> {
    used: RuleSet,
    tried: RuleSet,
    refuted: IdSet<JudgmentId>,
    pub other: &'a mut O,
}

impl<'a, O: ?Sized> Usage<'a, O> {
    pub fn beside(other: &'a mut O) -> Self {
        Usage {
            used: RuleSet::default(),
            tried: RuleSet::default(),
            refuted: IdSet::default(),
            other,
        }
    }

    pub fn add_to(mut self, run: Run, language: &Language) -> Run {
        for judgment in self.refuted.iter() {
            self.tried.extend(language.semantics().by_priority(Some(judgment)).map(|rule| rule.id));
        }
        Run { rules: self.used, tried: self.tried, ..run }
    }
}

impl<O: Observer + ?Sized> Observer for Usage<'_, O> {
    #[inline]
    fn step(&mut self, rule: RuleId, enclosing: Option<RuleId>, part: &[Term], heap: &Heap) {
        self.used.insert(rule);
        self.other.step(rule, enclosing, part, heap);
    }

    #[inline]
    fn enclosing(&mut self, rule: RuleId) {
        self.used.insert(rule);
        self.other.enclosing(rule);
    }

    #[inline]
    fn concluded(&mut self, rule: RuleId, inputs: &[Term], results: &[Term], heap: &Heap) {
        self.used.insert(rule);
        self.other.concluded(rule, inputs, results, heap);
    }

    #[inline]
    fn watches_terms(&self) -> bool {
        self.other.watches_terms()
    }

    fn tried(&mut self, rule: RuleId) {
        self.tried.insert(rule);
        self.other.tried(rule);
    }

    fn refuted(&mut self, judgment: JudgmentId) {
        self.refuted.insert(judgment);
        self.other.refuted(judgment);
    }
}
