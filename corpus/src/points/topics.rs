//! Which cases belong to which topic, and the points that they get from it.

use std::collections::{BTreeMap, BTreeSet};

use rulebench_semantics::{Case, Language};

use super::amount::Points;

/// The topic of the cases that are there for their text.
pub const SYNTAX: &str = "syntax";
/// The topic of the longer programs, which are no rule's own.
pub const PROGRAMS: &str = "programs";

/// A rule, `programs` or `syntax`, with its own cases.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Topic {
    /// The rule's name, [`PROGRAMS`] or [`SYNTAX`].
    pub name: String,
    /// Each case's place in the corpus, with the points that it has from this topic.
    pub cases: Vec<(usize, Points)>,
}

impl Topic {
    /// The points of all its cases.
    pub fn worth(&self) -> Points {
        self.cases.iter().map(|&(_, points)| points).sum()
    }
}

/// A built case has one topic. One of format 1, or a teacher's, may list several rules.
pub(crate) fn topics_of<'a>(case: &'a Case, syntax: &BTreeSet<String>) -> BTreeSet<&'a str> {
    match &case.rules[..] {
        _ if syntax.contains(&case.id) => [SYNTAX].into(),
        [] => [PROGRAMS].into(),
        rules => rules.iter().map(String::as_str).collect(),
    }
}

/// The topics that have a weight and a case: the rules in the language's order, and then the others.
pub(crate) fn topics(
    language: &Language,
    cases: &[Case],
    syntax: &BTreeSet<String>,
    weights: &BTreeMap<String, f64>,
) -> Vec<Topic> {
    let mut members: BTreeMap<&str, Vec<usize>> = BTreeMap::new();
    for (place, case) in cases.iter().enumerate() {
        for name in topics_of(case, syntax).into_iter().filter(|name| weights.contains_key(*name)) {
            members.entry(name).or_default().push(place);
        }
    }
    let claims: Vec<_> = members.iter().map(|(name, own)| (weights[*name], own.len())).collect();
    let topic = |((name, mut own), worth): ((&str, Vec<usize>), Points)| {
        own.sort_by_key(|&place| &cases[place].id);
        let points = worth.divide(&vec![(1.0, 0); own.len()]);
        Topic { name: name.to_owned(), cases: own.into_iter().zip(points).collect() }
    };
    let mut topics: Vec<Topic> =
        members.into_iter().zip(Points::FULL.divide(&claims)).map(topic).collect();
    let place = |name: &str| language.rules().iter().position(|rule| rule.name == name);
    topics.sort_by_cached_key(|topic| place(&topic.name).unwrap_or(usize::MAX));
    topics
}
