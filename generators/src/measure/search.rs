//! How hard programs against the surviving mutants were looked for.

use std::fmt;

use serde::Serialize;

use crate::produce::sample::Sample;
use crate::produce::source::DEEP_STEPS;

/// The extent of a search. A mutant that outlives it may still differ from the reference.
#[derive(Clone, Copy, Debug, Serialize)]
pub struct Searched {
    /// The generated programs that each mutant was tried on, if they reach its rules.
    pub programs: usize,
    /// The least number that were then bred for each survivor.
    pub bred: usize,
    /// How many of the generated programs in a hundred run 20 steps or more.
    pub deep_percent: usize,
    /// How many of a suite's programs run so long that they were tried only on mutants known to differ.
    pub too_long: usize,
}

/// The built-in languages have twice this share or more.
const SHALLOW_BELOW: usize = 25;

impl Searched {
    /// Of a search that began with this pool.
    pub fn of(pool: &[Sample], bred: usize) -> Searched {
        let deep = pool.iter().filter(|it| it.run.steps >= DEEP_STEPS).count();
        Searched {
            programs: pool.len(),
            bred,
            deep_percent: 100 * deep / pool.len().max(1),
            too_long: 0,
        }
    }

    /// A warning, if so few programs run long that faults may have been missed for that reason.
    pub fn warning(&self) -> Option<String> {
        (self.deep_percent < SHALLOW_BELOW).then(|| format!(
            "the generated programs are shallow: {}% run {DEEP_STEPS} steps or more, so faults in loops, calls and scope may be missed",
            self.deep_percent
        ))
    }
}

impl fmt::Display for Searched {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Searched { programs, bred, deep_percent, too_long } = self;
        write!(
            out,
            "The search tried {programs} generated programs ({deep_percent}% of {DEEP_STEPS} steps or more), and bred {bred} or more for each survivor. A longer one may kill more."
        )?;
        match too_long {
            0 => Ok(()),
            _ => write!(
                out,
                " The suite's longest programs ({too_long}) were tried only on mutants that a program was found for."
            ),
        }
    }
}
