//! When an implementation's outcome counts as the expected one.

use rulebench_semantics::{Language, Outcome, Status};

/// What a plain command may print in place of exiting with a failure.
const REFUSALS: [&str; 3] = ["parse error", "parse-error", "syntax error"];

#[derive(Clone, Copy)]
pub(crate) struct Agreement<'a> {
    pub language: &'a Language,
    /// The implementation only prints and exits, so `ok` and `error` look alike.
    pub is_plain: bool,
    /// It is known never to report an error as one, and that has been said.
    pub forgives_status: bool,
}

impl Agreement<'_> {
    /// Brings an answer into the reference's terms.
    pub fn normalized(&self, expected: &Outcome, mut outcome: Outcome) -> Outcome {
        outcome.open.clear();
        if self.is_plain {
            for name in self.language.final_names().into_iter().rev() {
                let value = outcome
                    .output
                    .last()
                    .and_then(|line| line.strip_prefix(name)?.strip_prefix(':'));
                let Some(value) =
                    value.map(|value| value.strip_prefix(' ').unwrap_or(value).to_owned())
                else {
                    continue;
                };
                outcome.finals.insert(name.to_owned(), value);
                outcome.output.pop();
            }
            let says_refused =
                |line: &str| REFUSALS.iter().any(|words| line.to_lowercase().starts_with(words));
            // A program may print those very words.
            let is_expected = expected.output.iter().any(|line| says_refused(line));
            if matches!(outcome.output.as_slice(), [line] if says_refused(line) && !is_expected) {
                outcome = Outcome::new(Status::ParseError);
            }
        }
        for line in &mut outcome.output {
            if let standard = self.language.counts_as(line)
                && standard != line
            {
                *line = standard.to_owned();
            }
        }
        outcome
    }

    /// Whether the output and the final values are right, whatever the status.
    pub fn has_results(&self, expected: &Outcome, actual: &Outcome) -> bool {
        if self.is_plain {
            // A value may hold a line break, which plain text does not tell from the end of a line.
            return expected.plain_text() == actual.plain_text();
        }
        expected.output == actual.output
            && expected.finals.iter().all(|(name, value)| actual.finals.get(name) == Some(value))
    }

    /// Whether an error shows rightly in what is printed, and only the status denies it.
    pub fn lacks_only_status(&self, expected: &Outcome, actual: &Outcome) -> bool {
        (expected.status, actual.status) == (Status::Error, Status::Ok)
            && !expected.plain_text().is_empty()
            && self.has_results(expected, actual)
    }

    pub fn agrees(&self, expected: &Outcome, actual: &Outcome) -> bool {
        use Status::*;
        let has_status = match (expected.status, actual.status) {
            (ParseError, ParseError) => return true,
            (Error, ParseError) | (ParseError, Error) if self.language.errors_are_alike() => true,
            (Error, Ok) if self.forgives_status && self.lacks_only_status(expected, actual) => true,
            (Error | ParseError, Ok) | (Error, ParseError) => self.is_plain,
            (expected, actual) => expected == actual,
        };
        has_status && self.has_results(expected, actual)
    }

    /// Whether a mutant's outcome is what an implementation with that fault would show.
    pub fn resembles(&self, predicted: &Outcome, actual: &Outcome) -> bool {
        use Status::*;
        match (predicted.status, actual.status) {
            (Stuck | Limit, Stuck | Limit) => {
                predicted.status == actual.status
                    && (predicted.status == Limit || predicted.output == actual.output)
            }
            (Stuck, Crash) | (Limit, Timeout | Crash) => true,
            (Stuck, Error | ParseError) if self.language.errors_are_alike() || self.is_plain => {
                predicted.output == actual.output
            }
            // An adapter may take any error line for the status, and the reference only the last.
            (Ok, Error) | (Error, Ok) if !actual.output.is_empty() => {
                self.has_results(predicted, actual)
            }
            _ => self.agrees(predicted, actual),
        }
    }
}
