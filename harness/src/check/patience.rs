//! The bounds on waiting for an implementation.

use std::time::Duration;

/// How long to bear with an implementation.
#[derive(Clone, Copy, Debug)]
pub struct Patience {
    /// How much processor time one program may take.
    pub timeout: Duration,
    /// How long to wait for it by the clock. More than `timeout` lets a busy machine change nothing.
    pub wall_clock: Duration,
    /// How many cases of one list may use up the whole timeout.
    pub hangs: usize,
    /// After each so many quick looks in vain, the cases of their likeliest rule are put off unseen.
    /// After as many slow deaths, they are left out.
    pub looks_in_vain: usize,
    /// How many failures of one list to ask again in a fresh process, to learn if state is kept.
    pub retries: usize,
}

impl Patience {
    /// For a check, which needs only some failures of each fault.
    pub fn for_checking(timeout: Duration) -> Self {
        Patience { timeout, wall_clock: timeout, hangs: 2, looks_in_vain: 25, retries: 5 }
    }

    /// For a grade, in which every case counts.
    pub fn for_grading(timeout: Duration) -> Self {
        let (wall_clock, all) = (timeout.saturating_mul(5), usize::MAX);
        Patience { timeout, wall_clock, hangs: 3, looks_in_vain: all, retries: all }
    }
}
