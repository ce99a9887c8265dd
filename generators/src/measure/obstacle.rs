//! Says what keeps programs from a rule.

use rulebench_semantics::{Limits, RuleId, Runner};

use crate::produce::generator::Generator;
use crate::produce::stream::generate;

const PROGRAMS: usize = 1_000;
const STEPS_AUDITED: u64 = 200;

/// A clause on the first premise that generated programs get to and never satisfy.
pub fn obstacle(generator: &Generator<'_>, rule: RuleId, seed: u64) -> String {
    let (language, runner) = (generator.language(), Runner::new(generator.language()));
    let premises = language.rule_view(rule).premises;
    // For each premise, in how many programs it failed, and in how many it held.
    let mut counts = vec![[0_usize; 2]; premises.len()];
    for program in generate(generator, seed, PROGRAMS).iter().flat_map(|it| &it.run.program) {
        let seen = runner.audit(program, Limits::small(STEPS_AUDITED)).premises;
        for (_, index, holds) in seen.into_iter().filter(|it| it.0 == rule) {
            if let Some(count) = counts.get_mut(index) {
                count[usize::from(holds)] += 1;
            }
        }
    }
    match counts.iter().zip(&premises).find(|(count, _)| count[1] == 0) {
        Some(([failed, _], premise)) if *failed > 0 => format!(
            "its premise `{premise}` stands in the way, and failed in all {failed} sampled programs that got to it"
        ),
        None if !premises.is_empty() => {
            "its premises can hold, but then another rule is taken, or the program is no fair test"
                .to_owned()
        }
        _ => {
            "no sampled program got to a state that it matches, unless another rule was taken there"
                .to_owned()
        }
    }
}
