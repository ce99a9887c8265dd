//! Which of a witness's rules could be behind what went wrong, by what the rules say.

use rulebench_semantics::core::{Clause, Expr, Premise, Primitive};
use rulebench_semantics::{Language, Outcome, RuleId, RuleSet, Runner, Status, Tree};

use super::lab::{Lab, Record, Symptom};

/// The rules of judgments that have a mutant which spoils what the implementation spoils. A wrong type is
/// no fault of evaluation, though every run with that type evaluates alike. There are none if no mutant does.
pub(super) fn able_to_give(lab: &Lab<'_, '_>, witness: &Record) -> RuleSet {
    let (language, Record { sample, seen, .. }) = (lab.language, witness);
    if language.judgments().is_empty() || witness.gives_no_answer() {
        return RuleSet::default();
    }
    let expected = &sample.run.outcome;
    let is_wrong = |it: &Outcome, name: &String| it.finals.get(name) != expected.finals.get(name);
    let spoils_alike = |it: &Outcome| match seen.outcome.status {
        _ if matches!(it.status, Status::Stuck | Status::Limit) => false,
        _ if runs_by_steps(language, witness) => it.looks_like(&seen.outcome),
        status if status != expected.status => it.status == status,
        _ if seen.outcome.output != expected.output => it.output != expected.output,
        _ => {
            expected.finals.keys().all(|name| !is_wrong(&seen.outcome, name) || is_wrong(it, name))
        }
    };
    let (mut runner, mut able) = (Runner::new(language), RuleSet::default());
    for mutant in &lab.suspects.suite().mutants {
        if let [rule] = mutant.rules[..]
            && sample.run.rules.contains(rule)
            && !able.contains(rule)
            && mutant.outcome_on(&mut runner, sample).is_some_and(|it| spoils_alike(&it))
        {
            able.insert(rule);
        }
    }
    able
}

/// Whether judgments only let the witness start, and its run is then made of steps.
pub(super) fn runs_by_steps(language: &Language, witness: &Record) -> bool {
    let mut rules = witness.sample.run.rules.iter();
    !language.judgments().is_empty() && rules.any(|it| language.judgment_of(it).is_none())
}

/// Whether just one of the two is a crash, or each dies of another exception, where types keep a wrong
/// value from ending in one.
pub(super) fn crash_apart(language: &Language, witness: &Record, other: &Record) -> bool {
    fn crash(record: &Record) -> Option<&str> {
        let message = record.seen.message.as_deref().unwrap_or_default();
        let exception = message.split(|c: char| !c.is_alphabetic()).next();
        exception.filter(|_| record.symptom == Some(Symptom::Crashes))
    }
    !other.passes() && crash(witness) != crash(other) && runs_by_steps(language, witness)
}

/// Whether a rule only lets the witness start. That of a form which takes no step may still be at fault.
pub(super) fn only_admits(language: &Language, rule: RuleId, witness: &Record) -> bool {
    let (own, mut rules) = (language.construct_of(rule), witness.sample.run.rules.iter());
    let steps = |it| {
        language.judgment_of(it).is_none() && (own.is_none() || language.construct_of(it) == own)
    };
    language.judgment_of(rule).is_some() && rules.any(steps)
}

/// Whether tokens have widths. Each rule then says how it wraps, and a large number points to no one fault.
pub(super) fn has_widths(language: &Language) -> bool {
    language.grammar().tokens().iter().any(|it| it.value.width().is_some())
}

/// Whether a rule judges a literal, or only pushes one. A shrunk program needs some literal, whatever the fault.
pub(super) fn is_of_a_constant(language: &Language, rule: RuleId) -> bool {
    let has_no_parts = |head| language.grammar().fields(head).is_empty();
    let Clause { inputs, outputs, premises, .. } = &*language.semantics().rules[rule].clause;
    if language.judgment_of(rule).is_some() {
        return language.construct_of(rule).is_none_or(has_no_parts)
            && premises.iter().all(|it| matches!(it, Premise::Test(_)));
    }
    let Some(code) = language.configuration().program else { return false };
    let is_written = |it: &Expr| it.variables().iter().all(|name| inputs[code].mentions(name));
    let pushes = |(before, after): (&Expr, &Expr)| {
        let (pushed, rest) = after.spine();
        rest == before && pushed.into_iter().all(is_written)
    };
    let goes_on = outputs[code] == *inputs[code].spine().1;
    let mut components = inputs.iter().zip(outputs).enumerate().filter(|it| it.0 != code);
    premises.is_empty() && goes_on && components.all(|it| pushes(it.1))
}

/// Whether the rule may have run only on a form that another rule brought in.
pub(super) fn may_be_a_detour(language: &Language, rule: RuleId, witness: &Record) -> bool {
    let mut rules = witness.sample.run.rules.iter();
    language.construct_of(rule).is_some_and(|own| rules.any(|it| language.brings_in(it, own)))
}

/// Whether a rule is about a form that the program lacks.
pub(super) fn is_of_another_form(language: &Language, rule: RuleId, witness: &Record) -> bool {
    let mut trees = witness.sample.run.program.iter().flat_map(Tree::descendants);
    language.construct_of(rule).is_some_and(|own| trees.all(|it| it.head() != own))
}

/// Whether a rule binds a name, or looks one up.
pub(super) fn handles_names(language: &Language, rule: RuleId) -> bool {
    let mut is_of_names = |part: &Expr| {
        matches!(
            part,
            Expr::Primitive(Primitive::Update | Primitive::Fetch | Primitive::Substitute, _)
        )
    };
    language.semantics().rules[rule].clause.body().any(|expr| expr.any(&mut is_of_names))
}

/// Whether a rule puts other bindings in the place of those that there are, as the end of a block does.
pub(super) fn changes_scope(language: &Language, rule: RuleId) -> bool {
    let clause = |rule: RuleId| &language.semantics().rules[rule].clause;
    let binds = |it: &Expr| matches!(it, Expr::Primitive(Primitive::Update, _));
    let mut steps = language.rule_ids().filter(|&it| language.judgment_of(it).is_none());
    let bindings = steps.find_map(|it| clause(it).outputs.iter().position(binds));
    let Clause { inputs, outputs, .. } = &**clause(rule);
    let is_replaced = |at: usize| {
        let is_kept = |it: &Expr| outputs[at].variables().iter().any(|name| it.mentions(name));
        language.judgment_of(rule).is_none() && at < outputs.len() && !is_kept(&inputs[at])
    };
    bindings.is_some_and(is_replaced) && !language.rules()[rule].is_error
}
