//! The weights of topics: the defaults, and a teacher's changes to them.

use std::collections::{BTreeMap, BTreeSet};

use rulebench_semantics::{Language, suggestion};

use super::topics::{PROGRAMS, SYNTAX};

/// Each rule is worth 1. The rules then have about 75 points, the longer programs 15 and `syntax` 10.
/// A wrong operator fails up to half of the longer programs: with 20 points for those, four in ten
/// mutants of one rule of `cs320-stack` fell below 90.
pub(crate) fn default_weights(topics: &BTreeSet<&str>) -> BTreeMap<String, f64> {
    let rules = topics.iter().filter(|name| ![PROGRAMS, SYNTAX].contains(name)).count() as f64;
    let weight = |name: &str| match name {
        PROGRAMS => (rules * 0.2).round().max(1.0),
        SYNTAX => (rules * 0.125).round().max(1.0),
        _ => 1.0,
    };
    topics.iter().map(|&name| (name.to_owned(), weight(name))).collect()
}

/// The topics that a name stands for: itself, or the rules of its group.
pub(crate) fn named<'a>(
    language: &Language,
    weights: &'a BTreeMap<String, f64>,
    name: &str,
) -> Vec<&'a String> {
    if let Some((topic, _)) = weights.get_key_value(name) {
        return vec![topic];
    }
    let members = language
        .rules()
        .iter()
        .filter(|rule| rule.group.as_ref().is_some_and(|group| group.eq_ignore_ascii_case(name)));
    members.filter_map(|rule| Some(weights.get_key_value(&rule.name)?.0)).collect()
}

/// Says that a name is none of these topics or their groups, and what may have been meant.
pub(crate) fn unknown<'a>(
    name: &str,
    known: impl IntoIterator<Item = (&'a Language, &'a BTreeMap<String, f64>)>,
) -> String {
    let names = known.into_iter().flat_map(|(language, weights)| {
        weights.keys().chain(language.rules().iter().filter_map(|rule| rule.group.as_ref()))
    });
    format!("`{name}` is no rule or group that this corpus grades{}", suggestion(name, names))
}

/// A group's weight is shared evenly by its rules, and a rule's own weight wins over its group's.
pub(crate) fn reweigh(
    language: &Language,
    weights: &mut BTreeMap<String, f64>,
    given: &[(String, f64)],
) -> Result<(), String> {
    let (of_topics, of_groups): (Vec<_>, Vec<_>) =
        given.iter().partition(|(name, _)| weights.contains_key(name));
    for (name, weight) in of_groups.into_iter().chain(of_topics) {
        let members: Vec<String> = named(language, weights, name).into_iter().cloned().collect();
        if members.is_empty() {
            return Err(unknown(name, [(language, &*weights)]));
        }
        let each = weight / members.len() as f64;
        weights.extend(members.into_iter().map(|member| (member, each)));
    }
    Ok(())
}
