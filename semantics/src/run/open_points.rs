//! Finds the open points that a run depends on.

use super::result::Run;
use super::runner::Runner;
use crate::core::limits::Limits;
use crate::language::{Language, OpenPoint};

/// With more combinations of readings than this, each reading is tried only by itself.
const MOST_COMBINATIONS: usize = 64;

impl Runner<'_> {
    pub(crate) fn mark_open_points(
        &mut self,
        run: &mut Run,
        text: &str,
        open_forms: u64,
        limits: Limits,
    ) {
        let language = self.language;
        let open = run
            .rules
            .iter()
            .fold(open_forms | self.differing_readings(run, limits), |open, rule| {
                open | language.rules()[rule].open
            });
        let points = language.open_points.iter().enumerate().filter(|(index, point)| {
            open >> index & 1 == 1
                || point
                    .triggers
                    .iter()
                    .any(|trigger| trigger.holds(&language.grammar, text, run.program.as_ref()))
        });
        run.outcome.open = points.map(|(_, point)| point.name.clone()).collect();
    }

    /// The points with a reading that changes the outcome, by itself or together with others.
    fn differing_readings(&mut self, run: &Run, limits: Limits) -> u64 {
        let Language { open_points: points, engine, .. } = self.language;
        let is_touched =
            |point: &OpenPoint| point.readings.iter().any(|reading| run.reaches(&reading.after));
        let Some(program) =
            run.program.as_ref().filter(|_| run.is_defined() && points.iter().any(is_touched))
        else {
            return 0;
        };
        let mut combinations = vec![vec![0; points.len()]];
        for (index, point) in points.iter().enumerate() {
            let earlier =
                if combinations.len() > MOST_COMBINATIONS { 1 } else { combinations.len() };
            for (reading, _) in
                point.readings.iter().enumerate().filter(|(_, reading)| run.reaches(&reading.after))
            {
                for base in 0..earlier {
                    let mut combination = combinations[base].clone();
                    combination[index] = reading + 1;
                    combinations.push(combination);
                }
            }
        }
        let limits = Limits { steps: run.steps.saturating_mul(2).saturating_add(100), ..limits };
        let mut open = 0;
        for combination in &combinations[1..] {
            let involved = combination
                .iter()
                .enumerate()
                .fold(0, |bits, (index, &reading)| bits | u64::from(reading > 0) << index);
            let Some(rules) = engine
                .with_readings(self.language.signature(), points, combination)
                .filter(|_| involved & open == 0)
            else {
                continue;
            };
            if !self.outcome_under(&rules, program, limits).looks_like(&run.outcome) {
                open |= involved;
            }
        }
        open
    }
}
