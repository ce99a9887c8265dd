//! The part of a language that is being tested: some of its rules, and some open points settled.

use std::ops::ControlFlow;

use rulebench_semantics::{BitSet, Language, Run, Status, suggestion};

use crate::edit::Editor;
use crate::shrink::shrink;
use crate::stream::aim_at;

/// What programs may use. The default is the whole language, with no open point settled.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    excluded_rules: BitSet,
    /// A program may not even hold these, as unfinished work may not parse them.
    pub(crate) excluded_heads: BitSet,
    settled: Vec<String>,
}

impl Scope {
    /// Keeps the parts of the assignment up to this one.
    pub fn up_to_part(mut self, language: &Language, part: u32) -> Result<Scope, String> {
        let parts = || language.rules().iter().filter_map(|rule| rule.part);
        match parts().min().zip(parts().max()) {
            None => {
                return Err(format!("the rules of {} are not divided into parts", language.name()));
            }
            Some((first, last)) if !(first..=last).contains(&part) => {
                return Err(format!("{} has parts {first} to {last}", language.name()));
            }
            Some(_) => {}
        }
        let later = language.grammar().tokens().iter().filter(|token| token.part > Some(part));
        later.for_each(|token| self.excluded_heads.insert(token.head().index()));
        Ok(self.keeping(language, |rule| language.rules()[rule].part <= Some(part)))
    }

    /// Keeps the named rules or groups, and the few rules without which they cannot be run and seen.
    pub fn only_rules(self, language: &Language, names: &[String]) -> Result<Scope, String> {
        let mut kept = BitSet::default();
        for name in names {
            let is_member = |&rule: &usize| {
                language.rules()[rule]
                    .group
                    .as_ref()
                    .is_some_and(|group| group.eq_ignore_ascii_case(name))
            };
            let members: BitSet = (0..language.rules().len()).filter(is_member).collect();
            match language.rule_named(name) {
                Ok(rule) => kept.insert(rule),
                Err(message) if members.is_empty() => return Err(message),
                Err(_) => _ = kept.absorb(&members),
            }
        }
        let editor = Editor::new(language);
        for rule in kept.clone().iter() {
            let shows = |run: &Run| {
                run.rules.contains(rule)
                    && run.outcome.open.is_empty()
                    && shows_something(language, rule, run)
            };
            let foreign = |run: &Run| run.rules.iter().filter(|&used| !kept.contains(used)).count();
            let mut found: Vec<_> = aim_at(&editor, rule, 0, 40)
                .unwrap_or_default()
                .into_iter()
                .filter(|sample| shows(&sample.run))
                .collect();
            found.sort_by_key(|sample| foreign(&sample.run));
            let shrunk = found.into_iter().take(4).map(|sample| {
                shrink(&editor, &mut editor.sampler(), sample, |smaller| {
                    ControlFlow::Continue(shows(&smaller.run))
                })
            });
            if let Some(simplest) = shrunk.min_by_key(|sample| foreign(&sample.run)) {
                kept.absorb(&simplest.run.rules);
            }
        }
        Ok(self.keeping(language, |rule| kept.contains(rule)))
    }

    /// Makes the reference's reading of an open point the only right one.
    pub fn settling(mut self, language: &Language, point: &str) -> Result<Scope, String> {
        let names = || language.open_points().iter().map(|known| known.name.as_str());
        if !names().any(|known| known == point) {
            return Err(format!(
                "{} has no open point `{point}`{}",
                language.name(),
                suggestion(point, names())
            ));
        }
        self.settled.push(point.to_owned());
        Ok(self)
    }

    fn keeping(mut self, language: &Language, is_kept: impl Fn(usize) -> bool) -> Scope {
        let rules = 0..language.rules().len();
        self.excluded_rules.absorb(&rules.clone().filter(|&rule| !is_kept(rule)).collect());
        let constructs = |is_excluded: bool| -> BitSet {
            let chosen = rules.clone().filter(|&rule| {
                self.excluded_rules.contains(rule) == is_excluded
                    && !(is_excluded && language.rules()[rule].is_open())
            });
            chosen.filter_map(|rule| language.construct_of(rule)).map(|head| head.index()).collect()
        };
        let (excluded, needed) = (constructs(true), constructs(false));
        self.excluded_heads
            .absorb(&excluded.iter().filter(|&head| !needed.contains(head)).collect());
        self
    }

    /// Whether cases may test the rule: it is kept, and is no unsettled open point.
    pub fn tests(&self, language: &Language, rule: usize) -> bool {
        self.keeps(rule)
            && language.open_point_of(rule).is_none_or(|point| self.is_settled(&point.name))
    }

    /// Whether programs may use the rule.
    pub fn keeps(&self, rule: usize) -> bool {
        !self.excluded_rules.contains(rule)
    }

    /// Whether the open point is settled.
    pub fn is_settled(&self, point: &str) -> bool {
        self.settled.iter().any(|settled| settled == point)
    }

    /// Whether the run, and its program, stay inside.
    pub fn holds(&self, run: &Run) -> bool {
        let has_excluded_syntax = || {
            run.program
                .iter()
                .flat_map(|program| program.descendants())
                .any(|tree| self.excluded_heads.contains(tree.head().index()))
        };
        !run.rules.meets(&self.excluded_rules)
            && (self.excluded_heads.is_empty() || !has_excluded_syntax())
    }
}

/// A rule that is no error is seen only in a run that ends normally with something to show.
fn shows_something(language: &Language, rule: usize, run: &Run) -> bool {
    let outcome = &run.outcome;
    let has_result = !outcome.output.is_empty()
        || (!language.has_output() && outcome.finals.values().any(|value| !value.is_empty()));
    language.rules()[rule].is_error || (outcome.status == Status::Ok && has_result)
}
