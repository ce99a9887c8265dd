//! A run, step by step.

use std::collections::BTreeMap;

use rulebench_semantics::{Language, Traced};

use super::{FAINT, GOOD, STRONG, paint, visible};

/// Shows each step's rules and the components that it changed.
pub struct Tracer<'a> {
    components: &'a [String],
    last: BTreeMap<String, String>,
    steps: usize,
}

impl<'a> Tracer<'a> {
    /// For one run.
    pub fn new(language: &'a Language) -> Self {
        Tracer { components: language.components(), last: BTreeMap::new(), steps: 0 }
    }

    /// The lines for the start, or for the next step.
    pub fn step(&mut self, Traced { step, printed }: Traced) -> String {
        let mut text = match (&step.rule, step.derivation.split_last()) {
            (None, _) => format!("{}\n", paint(STRONG, "start")),
            (Some(rule), enclosing) => {
                let within = enclosing
                    .map(|(_, outer)| format!("  within {}", outer.join(" > ")))
                    .unwrap_or_default();
                format!("{} {}{}\n", self.steps, paint(STRONG, rule), paint(FAINT, &within))
            }
        };
        let width = self.components.iter().map(String::len).max().unwrap_or(0).max("prints".len());
        for name in
            self.components.iter().filter(|&name| self.last.get(name) != step.config.get(name))
        {
            let value = step
                .config
                .get(name)
                .filter(|value| !value.is_empty())
                .map_or_else(|| paint(FAINT, "(empty)"), |value| visible(value));
            text += &format!("    {} {value}\n", paint(FAINT, &format!("{name:<width$}")));
        }
        for line in &printed {
            text += &format!(
                "    {} {}\n",
                paint(FAINT, &format!("{:<width$}", "prints")),
                paint(GOOD, line)
            );
        }
        (self.last, self.steps) = (step.config, self.steps + 1);
        text
    }
}
