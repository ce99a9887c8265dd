//! From which cases passed to a grade.

use std::cmp::Reverse;
use std::collections::BTreeMap;

use rulebench_corpus::{Assignment, Corpus, CorpusError, Points, Topic};
use rulebench_generators::Generator;
use rulebench_semantics::Limits;

use super::gate::Gate;
use super::grade::{Cause, Credit, Grade, Loss, LostCase, PartGrade};
use super::results::Results;

/// An assignment's points, ready to score results with. Threads may share one.
pub struct Rubric<'a> {
    pub(crate) assignment: &'a Assignment,
    parts: Vec<PartRubric<'a>>,
}

struct PartRubric<'a> {
    name: &'a str,
    worth: Points,
    corpus: &'a Corpus,
    topics: Vec<Topic>,
    points: Vec<Points>,
    is_waived: Vec<bool>,
    gate: Gate,
}

impl<'a> Rubric<'a> {
    /// A case that depends on an open point that is not settled counts as waived.
    pub fn new(assignment: &'a Assignment) -> Result<Self, CorpusError> {
        let mut parts = Vec::new();
        for (part, worth) in assignment.parts().iter().zip(assignment.worths()) {
            let corpus = &part.corpus;
            let settled = corpus.manifest.extent().only_settled().scope(&corpus.language)?;
            let mut sampler = Generator::within(&corpus.language, settled).sampler();
            let is_waived = corpus.cases.iter().map(|case| {
                corpus.manifest.waived.contains(&case.id)
                    || !sampler.judge(case.program.clone(), Limits::default()).is_closed()
            });
            let (is_waived, topics, points) =
                (is_waived.collect(), corpus.topics(), corpus.points());
            let gate = Gate::new(corpus, &points);
            parts.push(PartRubric {
                name: &part.name,
                worth,
                corpus,
                topics,
                points,
                is_waived,
                gate,
            });
        }
        Ok(Rubric { assignment, parts })
    }

    /// The grade for these results, of which there is one for each part.
    pub fn grade(&self, results: Vec<Results>) -> Grade {
        debug_assert_eq!(results.len(), self.parts.len());
        let parts: Vec<_> = self.parts.iter().zip(results).map(|(it, own)| it.grade(own)).collect();
        Grade { score: parts.iter().map(PartGrade::earned).sum(), parts }
    }
}

impl PartRubric<'_> {
    fn grade(&self, results: Results) -> PartGrade {
        let cases = &self.corpus.cases;
        let has_passed = |place: usize| results.passed.contains(&cases[place].id);
        let is_forgiven =
            |place: usize| self.is_waived[place] && results.state.has_run() && !has_passed(place);
        let causes: Vec<Option<Cause>> = (0..cases.len())
            .map(|place| match results.failed.get(&cases[place].id) {
                _ if has_passed(place) || is_forgiven(place) => None,
                Some(failure) => {
                    let finding = failure.finding.filter(|&it| it < results.findings.len());
                    Some(finding.map_or(Cause::Unexplained, Cause::Fault))
                }
                None => Some(Cause::Unjudged),
            })
            .collect();
        let mut credits: Vec<Credit> = self.topics.iter().map(|it| credit(it, &causes)).collect();
        self.hold_back(&mut credits, has_passed);
        PartGrade {
            name: self.name.to_owned(),
            worth: self.worth,
            score: credits.iter().map(|credit| credit.earned).sum(),
            cases: cases.len(),
            held_back: credits.iter().map(|credit| credit.held_back).sum(),
            forgiven: (0..cases.len()).filter(|&place| is_forgiven(place)).count(),
            losses: self.losses(&causes, &results),
            credits,
            results,
        }
    }

    /// What the gate holds back is taken from each topic in proportion to its points behind the gate.
    fn hold_back(&self, credits: &mut [Credit], has_passed: impl Fn(usize) -> bool) {
        let passed = |place| if has_passed(place) { self.points[place] } else { Points::ZERO };
        let passed: Vec<Points> = (0..self.points.len()).map(passed).collect();
        for (group, held) in self.gate.holds_back(&passed, &self.is_waived) {
            let is_held = |case| group.contains(&case) && has_passed(case) && !self.is_waived[case];
            let claim = |topic: &Topic| {
                let own = topic.cases.iter().filter(|&&(case, _)| is_held(case));
                (f64::from(own.map(|&(_, points)| points).sum::<Points>().hundredths()), 0)
            };
            let claims: Vec<_> = self.topics.iter().map(claim).collect();
            for (credit, share) in credits.iter_mut().zip(held.divide(&claims)) {
                (credit.earned, credit.held_back) =
                    (credit.earned - share, credit.held_back + share);
            }
        }
    }

    fn losses(&self, causes: &[Option<Cause>], results: &Results) -> Vec<Loss> {
        let empty =
            |cause| Loss { cause, public: Vec::new(), hidden: 0, hidden_points: Points::ZERO };
        // A finding is shown even if it cost nothing, as when its cases are waived.
        let faults = (0..results.findings.len()).map(Cause::Fault);
        let mut losses: BTreeMap<Cause, Loss> = faults.map(|cause| (cause, empty(cause))).collect();
        for (place, case) in self.corpus.cases.iter().enumerate() {
            let Some(cause) = causes[place] else { continue };
            let (loss, points) =
                (losses.entry(cause).or_insert_with(|| empty(cause)), self.points[place]);
            if self.corpus.is_hidden(case) {
                loss.hidden += 1;
                loss.hidden_points += points;
            } else {
                let actual = results.failed.get(&case.id).and_then(|it| it.actual.clone());
                loss.public.push(LostCase { place, points, actual });
            }
        }
        let mut losses: Vec<Loss> = losses.into_values().collect();
        let faults = results.findings.len();
        losses[..faults].sort_by_key(|loss| Reverse(loss.points()));
        losses
    }
}

fn credit(topic: &Topic, causes: &[Option<Cause>]) -> Credit {
    let (name, worth, cases) = (topic.name.clone(), topic.worth(), topic.cases.len());
    let mut credit = Credit { name, worth, cases, ..Credit::default() };
    for &(case, points) in &topic.cases {
        match causes[case] {
            None => {
                credit.passed += 1;
                credit.earned += points;
            }
            Some(Cause::Unjudged) => credit.unjudged += 1,
            Some(Cause::Fault(_) | Cause::Unexplained) => credit.failed += points,
        }
    }
    credit
}
