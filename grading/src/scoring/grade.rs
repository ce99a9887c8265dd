//! A score, with all that is needed to add it up.

use std::time::Duration;

use rulebench_corpus::Points;
use rulebench_semantics::Outcome;

use super::results::{Results, State};
use crate::intake::student::HandIn;

/// The grade of one hand-in.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Grade {
    /// Out of 100: the sum of what the parts earned.
    pub score: Points,
    /// One for each part of the assignment, in order.
    pub parts: Vec<PartGrade>,
}

/// The grade on one corpus, in that corpus's own 100 points.
///
/// The score is the sum of what the credits earned. It is also 100, less the losses and less what
/// is held back.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct PartGrade {
    /// The part's name.
    pub name: String,
    /// What the part is worth in the whole grade.
    pub worth: Points,
    /// Out of 100.
    pub score: Points,
    /// How many cases there are.
    pub cases: usize,
    /// One for each graded rule, in the language's order, and then `programs` and `syntax`.
    pub credits: Vec<Credit>,
    /// Each case that cost points, under its cause. The costliest fault is first.
    pub losses: Vec<Loss>,
    /// The points of passed cases that wait for cases with other answers to pass.
    pub held_back: Points,
    /// How many cases did not pass, and earned their points because they are waived.
    pub forgiven: usize,
    /// What was run. Its ids and answers of hidden cases are for the teacher only.
    pub results: Results,
}

/// What a submission earned on the own cases of one rule, of `programs` or of `syntax`.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub struct Credit {
    /// The rule's name.
    pub name: String,
    /// The points of all its cases.
    pub worth: Points,
    /// The points of those that passed or are waived, less what is held back.
    pub earned: Points,
    /// The points of those that failed. Those that were not judged are not among them.
    pub failed: Points,
    /// Its share of what is held back.
    pub held_back: Points,
    /// How many cases it has.
    pub cases: usize,
    /// How many of them passed or are waived.
    pub passed: usize,
    /// How many of them were not judged.
    pub unjudged: usize,
}

/// Why points were lost.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Cause {
    /// The finding at this place among the results' findings.
    Fault(usize),
    /// The cases failed, and no finding accounts for them.
    Unexplained,
    /// The cases were not judged: the submission was cut short, or did not run.
    Unjudged,
}

/// The cases that one cause cost. Of the hidden ones it has only the number and the points.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Loss {
    /// Why.
    pub cause: Cause,
    /// The public cases.
    pub public: Vec<LostCase>,
    /// How many hidden cases.
    pub hidden: usize,
    /// Their points.
    pub hidden_points: Points,
}

/// A public case that did not pass.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct LostCase {
    /// Its place in the corpus.
    pub place: usize,
    /// What it is worth.
    pub points: Points,
    /// The start of the submission's answer.
    pub actual: Option<Outcome>,
}

impl Grade {
    /// How far the submission got in the first part that was not graded whole.
    pub fn state(&self) -> State {
        let mut states = self.parts.iter().map(|part| part.results.state);
        states.find(|&state| state != State::Graded).unwrap_or(State::Graded)
    }

    /// Whether any case of any part was put to the submission.
    pub fn has_run(&self) -> bool {
        self.parts.iter().any(|part| part.results.state.has_run())
    }

    /// How many cases passed.
    pub fn passed(&self) -> usize {
        self.parts.iter().map(|part| part.results.passed.len()).sum()
    }

    /// How many cases there are.
    pub fn cases(&self) -> usize {
        self.parts.iter().map(|part| part.cases).sum()
    }

    /// How long building and running took.
    pub fn time(&self) -> Duration {
        self.parts.iter().map(|part| part.results.time).sum()
    }

    /// How something of a part is named outside it: `PART/NAME`, if there are several parts.
    pub fn qualified(&self, part: &PartGrade, name: &str) -> String {
        if self.parts.len() == 1 { name.to_owned() } else { format!("{}/{name}", part.name) }
    }

    /// Every part's credits, each with its name outside the part.
    pub fn credits(&self) -> impl Iterator<Item = (String, &Credit)> {
        self.parts.iter().flat_map(move |part| {
            part.credits.iter().map(move |credit| (self.qualified(part, &credit.name), credit))
        })
    }

    /// Every part's notes, each once.
    pub fn notes(&self) -> Vec<&str> {
        let mut notes: Vec<&str> = Vec::new();
        for note in self.parts.iter().flat_map(|part| &part.results.notes) {
            notes.extend((!notes.contains(&note.as_str())).then_some(note.as_str()));
        }
        notes
    }
}

impl PartGrade {
    /// What the part adds to the whole grade.
    pub fn earned(&self) -> Points {
        self.score.scaled_to(self.worth)
    }
}

impl Credit {
    /// Whether nothing was lost.
    pub fn is_full(&self) -> bool {
        self.earned == self.worth
    }

    /// The share that was earned as a whole percentage, which is 100 only if nothing was lost.
    /// A rule that is worth nothing gives the share of its cases.
    pub fn percent(&self) -> u32 {
        match self.worth {
            Points::ZERO => (self.passed * 100 / self.cases.max(1)) as u32,
            worth => self.earned.percent_of(worth),
        }
    }
}

impl Loss {
    /// The points of all its cases.
    pub fn points(&self) -> Points {
        self.public.iter().map(|case| case.points).sum::<Points>() + self.hidden_points
    }

    /// How many cases.
    pub fn cases(&self) -> usize {
        self.public.len() + self.hidden
    }
}

/// A student, with their grade.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Row {
    /// Distinct within the class.
    pub name: String,
    /// What the platform calls them, or nothing.
    pub id: String,
    /// The path of their page, from the folder of the class's. It needs no escaping in a URL.
    pub page: String,
    /// What else the platform says.
    pub hand_in: HandIn,
    /// Their result.
    pub grade: Grade,
}

impl Row {
    /// The folder of the students' pages.
    pub const PAGES: &str = "students";
}
