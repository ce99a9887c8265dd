//! What each rule is worth.

use std::collections::BTreeMap;

use rulebench_semantics::{Language, RuleId, suggestion};

/// The name under which reading programs is graded, beside the rules.
pub const SYNTAX: &str = "syntax";

/// Each graded rule is worth 1, and syntax a twentieth of them all. A group's weight is shared
/// evenly by its rules, and a rule's own weight wins over its group's.
pub(crate) fn weights(
    language: &Language,
    graded: &[RuleId],
    has_syntax: bool,
    given: &[(String, f64)],
) -> Result<BTreeMap<String, f64>, String> {
    let rules = || graded.iter().map(|&rule| &language.rules()[rule]);
    let mut weights: BTreeMap<String, f64> = rules().map(|rule| (rule.name.clone(), 1.0)).collect();
    if has_syntax {
        weights.insert(SYNTAX.to_owned(), (graded.len() as f64 / 20.0).round().max(1.0));
    }
    let (of_rules, of_groups): (Vec<_>, Vec<_>) =
        given.iter().partition(|(name, _)| weights.contains_key(name));
    for (name, weight) in of_groups {
        let members: Vec<_> = rules()
            .filter(|rule| {
                rule.group.as_ref().is_some_and(|group| group.eq_ignore_ascii_case(name))
            })
            .collect();
        if members.is_empty() {
            let known = weights.keys().chain(rules().filter_map(|rule| rule.group.as_ref()));
            return Err(format!(
                "`{name}` is no rule or group that this corpus grades{}",
                suggestion(name, known)
            ));
        }
        weights
            .extend(members.iter().map(|rule| (rule.name.clone(), weight / members.len() as f64)));
    }
    weights.extend(of_rules.into_iter().cloned());
    Ok(weights)
}
