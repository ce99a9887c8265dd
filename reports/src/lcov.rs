//! LCOV tracefiles, which editors and coverage services lay over the language file.

use std::collections::BTreeMap;

use rulebench_generators::{Coverage, RuleCoverage};
use rulebench_semantics::Language;

use crate::text::one_line;

/// The rules of one file, by line.
type Lines<'a> = BTreeMap<usize, Vec<&'a RuleCoverage>>;

/// A record for each file that has rules. A rule is a line and a function, and its count is the
/// number of programs that use it. A premise is two branches: it holds, and it fails.
///
/// lcov 2 refuses a file in which lines, functions and branches disagree. So a line is hit if any
/// of its rules is, and otherwise has no branch that is taken. A family's rules share a line, and
/// each is a branch of it too, so that no gap is hidden. A branch that no program is known to take
/// is left out, as it is from the totals of `coverage`.
///
/// `path_of` gives the path at which a viewer finds a file of the language.
pub fn coverage(
    language: &Language,
    coverage: &Coverage,
    path_of: &dyn Fn(&str) -> String,
) -> String {
    let mut files: BTreeMap<String, Lines<'_>> = BTreeMap::new();
    for rule in &coverage.by_rule {
        let id = language.rule_named(&rule.name).ok();
        if let Some(place) = id.and_then(|id| language.place_of_rule(id)) {
            files.entry(place.file).or_default().entry(place.line).or_default().push(rule);
        }
    }
    files
        .iter()
        .flat_map(|(file, lines)| record(&path_of(file), lines))
        .map(|line| line + "\n")
        .collect()
}

fn record(file: &str, lines: &Lines<'_>) -> Vec<String> {
    let rules =
        || lines.iter().flat_map(|(line, rules)| rules.iter().map(move |rule| (line, rule)));
    let mut record = vec!["TN:".to_owned(), format!("SF:{}", one_line(file))];

    record.extend(rules().map(|(line, rule)| format!("FN:{line},{}", rule.name)));
    record.extend(rules().map(|(_, rule)| format!("FNDA:{},{}", rule.programs, rule.name)));
    record.push(format!("FNF:{}", rules().count()));
    record.push(format!("FNH:{}", rules().filter(|(_, rule)| rule.programs > 0).count()));

    let most = |rules: &[&RuleCoverage]| rules.iter().map(|rule| rule.programs).max().unwrap_or(0);
    let (mut found, mut hit) = (0, 0);
    for (line, rules) in lines {
        for (block, rule) in rules.iter().enumerate() {
            let applies = (2 * rule.premises.len(), if rule.programs > 0 { "1" } else { "0" });
            for (branch, taken) in branches(rule).chain((rules.len() > 1).then_some(applies)) {
                let taken = if most(rules) > 0 { taken } else { "-" };
                found += 1;
                hit += usize::from(taken == "1");
                record.push(format!("BRDA:{line},{block},{branch},{taken}"));
            }
        }
    }
    record.extend([format!("BRF:{found}"), format!("BRH:{hit}")]);

    record.extend(lines.iter().map(|(line, rules)| format!("DA:{line},{}", most(rules))));
    record.push(format!("LF:{}", lines.len()));
    record.push(format!("LH:{}", lines.values().filter(|rules| most(rules) > 0).count()));
    record.push("end_of_record".to_owned());
    record
}

/// Each branch's number and count, which is `-` if the premise was never tried.
fn branches(rule: &RuleCoverage) -> impl Iterator<Item = (usize, &'static str)> {
    rule.premises.iter().enumerate().flat_map(|(index, premise)| {
        let missed = if premise.held || premise.failed { "0" } else { "-" };
        [
            (2 * index, premise.held, &premise.to_hold),
            (2 * index + 1, premise.failed, &premise.to_fail),
        ]
        .into_iter()
        .filter(|(_, seen, closing)| *seen || closing.is_some())
        .map(move |(branch, seen, _)| (branch, if seen { "1" } else { missed }))
    })
}
