//! The part of a language that is being tested: some of its rules, and some open points settled.

use rulebench_semantics::{HeadSet, Language, RuleId, RuleSet, Run, UnknownName};

/// What programs may use. The default is the whole language, with no open point settled.
#[derive(Clone, Debug, Default)]
pub struct Scope {
    excluded_rules: RuleSet,
    /// A program may not even hold these, as unfinished work may not parse them.
    pub(crate) excluded_heads: HeadSet,
    settled: Vec<String>,
}

/// A part of an assignment that there is not.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
pub enum PartError {
    /// No group of rules gives a part.
    #[error("the rules of {language} are not divided into parts")]
    NoParts {
        /// The language's name.
        language: String,
    },
    /// The number is before the first or after the last.
    #[error("{language} has parts {first} to {last}")]
    OutOfRange {
        /// The language's name.
        language: String,
        /// Its first part.
        first: u32,
        /// Its last.
        last: u32,
    },
}

impl Scope {
    /// Keeps the parts of the assignment up to this one.
    pub fn up_to_part(mut self, language: &Language, part: u32) -> Result<Scope, PartError> {
        let parts = || language.rules().iter().filter_map(|rule| rule.part);
        match parts().min().zip(parts().max()) {
            None => {
                return Err(PartError::NoParts { language: language.name().to_owned() });
            }
            Some((first, last)) if !(first..=last).contains(&part) => {
                return Err(PartError::OutOfRange {
                    language: language.name().to_owned(),
                    first,
                    last,
                });
            }
            Some(_) => {}
        }
        let later = language.grammar().tokens().iter().filter(|token| token.part > Some(part));
        later.for_each(|token| self.excluded_heads.insert(token.head()));
        Ok(self.keeping(language, |rule| language.rules()[rule].part <= Some(part)))
    }

    /// Makes the reference's reading of an open point the only right one.
    pub fn settling(mut self, language: &Language, point: &str) -> Result<Scope, UnknownName> {
        let names = || language.open_points().iter().map(|known| known.name.as_str());
        if !names().any(|known| known == point) {
            return Err(UnknownName::new(language.name(), "open point", point, names()));
        }
        self.settled.push(point.to_owned());
        Ok(self)
    }

    /// Keeps only the rules that pass the test.
    pub fn keeping(mut self, language: &Language, is_kept: impl Fn(RuleId) -> bool) -> Scope {
        let rules = language.rule_ids();
        self.excluded_rules.absorb(&rules.clone().filter(|&rule| !is_kept(rule)).collect());
        let constructs = |is_excluded: bool| -> HeadSet {
            let chosen = rules.clone().filter(|&rule| {
                self.excluded_rules.contains(rule) == is_excluded
                    && !(is_excluded && language.rules()[rule].is_open())
            });
            chosen.filter_map(|rule| language.construct_of(rule)).collect()
        };
        let (excluded, needed) = (constructs(true), constructs(false));
        self.excluded_heads
            .absorb(&excluded.iter().filter(|&head| !needed.contains(head)).collect());
        self
    }

    /// Whether cases may test the rule: it is kept, and is no unsettled open point.
    pub fn tests(&self, language: &Language, rule: RuleId) -> bool {
        self.keeps(rule)
            && language.open_point_of(rule).is_none_or(|point| self.is_settled(&point.name))
    }

    /// Whether programs may use the rule.
    pub fn keeps(&self, rule: RuleId) -> bool {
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
                .any(|tree| self.excluded_heads.contains(tree.head()))
        };
        !run.rules.meets(&self.excluded_rules)
            && (self.excluded_heads.is_empty() || !has_excluded_syntax())
    }
}
