//! Finds the rules without which others cannot be tested.

use std::ops::ControlFlow;

use rulebench_semantics::{Language, RuleId, RuleSet, Run, Status, UnknownName};

use crate::produce::generator::Generator;
use crate::produce::stream::aim_at;
use crate::shrink::shrink;

/// The named rules or groups, and the few rules without which they cannot be run and seen.
pub fn with_prerequisites(language: &Language, names: &[String]) -> Result<RuleSet, UnknownName> {
    let mut kept = RuleSet::default();
    for name in names {
        let is_member = |&rule: &RuleId| {
            let (own, judgment) = (&language.rules()[rule], language.judgment_of(rule));
            let headings = own.group.iter().flat_map(|group| group.split(": ").chain([&**group]));
            let mut names = headings
                .chain(judgment.map(|it| &*it.name))
                .chain(own.name.split_once('.').map(|it| it.1));
            names.any(|own| own.eq_ignore_ascii_case(name))
        };
        let members: RuleSet = language.rule_ids().filter(is_member).collect();
        match language.rule_named(name) {
            Ok(rule) => kept.insert(rule),
            Err(unknown) if members.is_empty() => return Err(unknown),
            Err(_) => _ = kept.absorb(&members),
        }
    }
    let generator = Generator::new(language);
    for rule in kept.clone().iter() {
        let shows = |run: &Run| {
            run.rules.contains(rule)
                && run.outcome.open.is_empty()
                && shows_something(language, rule, run)
        };
        let foreign = |run: &Run| run.rules.iter().filter(|&used| !kept.contains(used)).count();
        let mut found: Vec<_> = aim_at(&generator, rule, 0, 40)
            .unwrap_or_default()
            .into_iter()
            .filter(|sample| shows(&sample.run))
            .collect();
        found.sort_by_key(|sample| foreign(&sample.run));
        let shrunk = found.into_iter().take(4).map(|sample| {
            shrink(&generator, &mut generator.sampler(), sample, |smaller| {
                ControlFlow::Continue(shows(&smaller.run))
            })
        });
        if let Some(simplest) = shrunk.min_by_key(|sample| foreign(&sample.run)) {
            kept.absorb(&simplest.run.rules);
        }
    }
    Ok(kept)
}

/// A rule that is no error is seen only in a run that ends normally with something to show.
fn shows_something(language: &Language, rule: RuleId, run: &Run) -> bool {
    let outcome = &run.outcome;
    let has_result = !outcome.output.is_empty()
        || (!language.has_output() && outcome.finals.values().any(|value| !value.is_empty()));
    language.rules()[rule].is_error || (outcome.status == Status::Ok && has_result)
}
