//! What a test suite misses, and the programs that would close the gaps.

use rulebench_generators::Coverage;

use super::{CODE, FAINT, STRONG, count, paint, visible};

/// The gaps and then the totals. With `most`, each list is cut off after so many entries.
pub fn coverage(coverage: &Coverage, most: Option<usize>) -> String {
    let add = |program: &str| {
        format!("      {} {}\n", paint(FAINT, "add"), paint(CODE, &format!("{program:?}")))
    };
    let section = |title: &str, entries: Vec<String>| {
        let shown = most.unwrap_or(usize::MAX).min(entries.len());
        let more = if shown < entries.len() {
            format!("  \u{2026} and {} more; --all lists them\n", entries.len() - shown)
        } else {
            String::new()
        };
        if entries.is_empty() {
            String::new()
        } else {
            format!("{}\n{}{more}\n", paint(STRONG, title), entries[..shown].concat())
        }
    };
    let unused = coverage.by_rule.iter().filter(|rule| rule.programs == 0);
    let unused = unused.map(|rule| {
        format!(
            "  {}\n{}",
            rule.name,
            rule.suggestion
                .as_deref()
                .map_or("      no program was found that uses it\n".to_owned(), add)
        )
    });
    let mut premises = Vec::new();
    for rule in &coverage.by_rule {
        for premise in &rule.premises {
            for (way, program) in [("holds", &premise.to_hold), ("fails", &premise.to_fail)] {
                premises.extend(program.iter().map(|program| {
                    format!(
                        "  {}: {} never {way}\n{}",
                        rule.name,
                        visible(&premise.premise),
                        add(program)
                    )
                }));
            }
        }
    }
    let (killable, others): (Vec<_>, Vec<_>) =
        coverage.survivors.iter().partition(|mutant| mutant.program.is_some());
    let survivor = |mutant: &&rulebench_generators::MutantCoverage| {
        format!(
            "  {}: {}\n{}",
            visible(&mutant.name),
            visible(&mutant.description),
            mutant.program.as_deref().map(add).unwrap_or_default()
        )
    };
    let Coverage { rules, premises: ways, mutants, .. } = coverage;
    let open = if coverage.open > 0 {
        format!(" ({} on open points, which kill nothing)", coverage.open)
    } else {
        String::new()
    };
    [
        section("Rules never used", unused.collect()),
        section("Premises not seen both ways", premises),
        section("Mutants that survive", killable.iter().map(survivor).collect()),
        section("Mutants that no program was found to kill", others.iter().map(survivor).collect()),
        format!(
            "{} on {}{open}\n",
            count(coverage.programs, "program"),
            paint(STRONG, &coverage.language)
        ),
        format!("  rules     {} of {}\n", rules.covered, rules.total),
        format!("  premises  {} of {} ways\n", ways.covered, ways.total),
        format!(
            "  mutants   {} of {} killed; programs are known that kill {}\n",
            mutants.killed, mutants.total, mutants.killable
        ),
        if others.is_empty() { String::new() } else { format!("{}\n", coverage.search) },
        coverage.search.warning().map(|it| format!("warning: {it}\n")).unwrap_or_default(),
    ]
    .concat()
}
