//! Says what keeps programs from a rule.

use rulebench_semantics::{Language, Limits, RuleId, Runner};
use rustc_hash::FxHashMap;

use crate::produce::generator::Generator;
use crate::produce::stream::generate;

const PROGRAMS: usize = 1_000;
const STEPS_AUDITED: u64 = 200;

/// How the premises of each rule fare on generated programs.
pub struct Obstacles<'a> {
    language: &'a Language,
    /// For a rule's premise, in how many programs it failed, and in how many it held.
    counts: FxHashMap<(RuleId, usize), [usize; 2]>,
}

impl<'a> Obstacles<'a> {
    /// Generates the programs, and tries every rule at each of their steps.
    pub fn of(generator: &Generator<'a>, seed: u64) -> Self {
        let (language, mut counts) = (generator.language(), FxHashMap::<_, [usize; 2]>::default());
        let runner = Runner::new(language);
        for program in generate(generator, seed, PROGRAMS).iter().flat_map(|it| &it.run.program) {
            for (rule, index, holds) in runner.audit(program, Limits::small(STEPS_AUDITED)).premises
            {
                counts.entry((rule, index)).or_default()[usize::from(holds)] += 1;
            }
        }
        Obstacles { language, counts }
    }

    /// A clause on the first premise that the programs get to and never satisfy.
    pub fn to(&self, rule: RuleId) -> String {
        let premises = self.language.rule_view(rule).premises;
        let counts =
            (0..).map(|index| self.counts.get(&(rule, index)).copied().unwrap_or_default());
        match counts.zip(&premises).find(|([_, held], _)| *held == 0) {
            Some(([failed, _], premise)) if failed > 0 => format!(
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
}
