//! When an implementation's outcome counts as the expected one.

use rulebench_semantics::{Language, Outcome, Status};

#[derive(Clone, Copy)]
pub(crate) struct Comparison<'a> {
    pub language: &'a Language,
    /// The implementation only prints and exits, so `ok` and `error` look alike.
    pub is_plain: bool,
}

impl Comparison<'_> {
    /// Brings an answer into the reference's terms.
    pub fn normalized(&self, mut outcome: Outcome) -> Outcome {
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
            let says_rejected = |line: &String| {
                ["parse error", "parse-error", "syntax error"]
                    .iter()
                    .any(|words| line.to_lowercase().starts_with(words))
            };
            if matches!(outcome.output.as_slice(), [line] if says_rejected(line)) {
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

    fn has_results(&self, expected: &Outcome, actual: &Outcome) -> bool {
        if self.is_plain {
            // A value may hold a line break, which plain text does not tell from the end of a line.
            return expected.plain_text() == actual.plain_text();
        }
        expected.output == actual.output
            && expected.finals.iter().all(|(name, value)| actual.finals.get(name) == Some(value))
    }

    pub fn agrees(&self, expected: &Outcome, actual: &Outcome) -> bool {
        use Status::*;
        let has_status = match (expected.status, actual.status) {
            (ParseError, ParseError) => return true,
            (Error, ParseError) | (ParseError, Error) if self.language.errors_are_alike() => true,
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
