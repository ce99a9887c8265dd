//! What a corpus that was just built holds.

use std::path::Path;

use rulebench_corpus::{Assignment, Built, Corpus, PROGRAMS, Points, SYNTAX, Topic};

use super::{count, visible};

/// For each part: its cases, how its points are shared, and how many mutants it has `killed`, where
/// that is known.
pub fn corpus(assignment: &Assignment, folder: &Path, killed: &[Option<usize>]) -> String {
    let mut text = String::new();
    for ((part, worth), killed) in assignment.parts().iter().zip(assignment.worths()).zip(killed) {
        let Corpus { manifest, cases, .. } = &part.corpus;
        let place = match assignment.parts() {
            [_] => folder.display().to_string(),
            _ => format!("{} ({worth}% of the grade)", folder.join(&part.name).display()),
        };
        let (others, rules): (Vec<Topic>, Vec<Topic>) = (part.corpus.topics().into_iter())
            .partition(|topic| [PROGRAMS, SYNTAX].contains(&topic.name.as_str()));
        let (cases, hidden) = (count(cases.len(), "case"), manifest.hidden.len());
        text += &format!(
            "{}: {cases} ({hidden} hidden) for {}\n",
            visible(&place),
            count(rules.len(), "rule")
        );
        if let (Some(killed), survivors) = (killed, manifest.survivors.len()) {
            let (all, listing) = (killed + survivors, Corpus::MANIFEST);
            text += &format!(
                "They kill {killed} of {all} mutants (faulty versions of the rules). Any that survive are listed in {listing}.\n"
            );
        }
        let others = others.chunks(1).map(|topic| (topic[0].name.as_str(), topic));
        for (name, topics) in [("for one rule", &rules[..])].into_iter().chain(others) {
            let points: Points = topics.iter().map(Topic::worth).sum();
            let cases = count(topics.iter().map(|topic| topic.cases.len()).sum(), "case");
            text += &format!("  {name:14}  {points:>6} points  {cases}\n");
        }
    }
    text
}

/// What the corpus had no room for, or found no program for.
pub fn shortfalls(built: &Built) -> Vec<String> {
    let (Built { missed_rules, shared_rules, crowded_out, .. }, mut notes) = (built, Vec::new());
    notes.extend(built.search.warning());
    if built.corpus.manifest.survivors.len() > *crowded_out {
        notes.push(built.search.to_string());
    }
    if *crowded_out > 0 {
        notes.push(format!(
            "{crowded_out} of the survivors could be killed with a larger --max-cases"
        ));
    }
    if !missed_rules.is_empty() {
        notes.push(format!("no case uses {}", missed_rules.join(", ")));
    }
    if !shared_rules.is_empty() {
        notes.push(format!(
            "these rules have no case of their own, and so no points; a larger --max-cases may give them some: {}",
            shared_rules.join(", ")
        ));
    }
    notes
}
