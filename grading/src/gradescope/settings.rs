//! What the teacher chose when exporting.

use std::str::FromStr;

use serde::{Deserialize, Serialize};

/// What the teacher chose when exporting.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
#[serde(deny_unknown_fields)]
pub struct Settings {
    /// What a right submission gets.
    pub points: f64,
    /// When students see their scores and feedback.
    pub visibility: Visibility,
    /// How long a submission may take over one case.
    pub timeout_seconds: f64,
    /// How long Gradescope lets the autograder run.
    pub time_limit_seconds: f64,
}

/// When Gradescope shows something to students.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub enum Visibility {
    /// At once.
    Visible,
    /// Once the due date has passed.
    AfterDueDate,
    /// Once the grades are published.
    AfterPublished,
    /// Never.
    Hidden,
}

impl FromStr for Visibility {
    type Err = &'static str;

    fn from_str(text: &str) -> Result<Self, Self::Err> {
        serde_json::from_value(text.replace('-', "_").into())
            .map_err(|_| "expected visible, after_due_date, after_published or hidden")
    }
}
