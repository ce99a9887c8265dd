//! The circumstances that a corpus varies for each rule, as real faults hide behind them.

use std::collections::BTreeSet;

use rulebench_generators::{Features, Sample};
use rulebench_semantics::{Head, Limits, RuleId, Runner, Tree};

use super::observed::{Pattern, patterns};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Context {
    /// The rule is used with so many elements in a component: the depth of the stack, output
    /// before it, code after it, frames around it.
    Depth { rule: RuleId, component: usize, elements: u16 },
    /// The rule is used, and its construct is written inside this other one.
    Inside { rule: RuleId, outer: Head },
    /// The rule is used on a value of this kind, which is so far from the top of the stack.
    Operand { rule: RuleId, place: usize, kind: u16 },
    /// The program is written in this way, and its outcome depends on that.
    Written(Pattern),
    /// A finer circumstance, such as the rule before or the kind of value. These fill what room is left.
    Fine(u32),
}

/// `constructs` has each rule's construct.
pub(crate) fn contexts(
    runner: &mut Runner<'_>,
    constructs: &[Option<Head>],
    sample: &Sample,
) -> BTreeSet<Context> {
    let Some(program) = &sample.run.program else { return BTreeSet::new() };
    let mut features = Features::default();
    features.explore(runner, program, Limits::near(sample.run.steps));
    let mut found: BTreeSet<Context> =
        features.seen.iter().map(|&feature| Context::Fine(feature)).collect();
    found.extend(patterns(runner, program, &sample.run).into_iter().map(Context::Written));
    for (&(rule, depths), operands) in features.depths.iter().zip(&features.operands) {
        found.extend((0..2).map(|place| Context::Operand { rule, place, kind: operands[place] }));
        found.insert(Context::Fine(Features::of((rule, operands))));
        let components = 0..runner.language().components().len().min(8);
        found.extend(components.map(|component| Context::Depth {
            rule,
            component,
            elements: depths >> (2 * component) & 3,
        }));
    }
    for outer in program.descendants().filter(|tree| matches!(tree, Tree::Node(..))) {
        let inside = outer.children().iter().flat_map(|field| {
            if let Tree::List(elements) = field { elements } else { std::slice::from_ref(field) }
        });
        for inner in inside {
            let rules =
                sample.run.rules.iter().filter(|&rule| constructs[rule] == Some(inner.head()));
            found.extend(rules.map(|rule| Context::Inside { rule, outer: outer.head() }));
        }
    }
    found
}

impl Context {
    /// Whether a fault that shows only here is likely to be a fault of this rule.
    pub fn concerns(self, concerned: RuleId, construct: Option<Head>) -> bool {
        match self {
            Context::Depth { rule, .. }
            | Context::Inside { rule, .. }
            | Context::Operand { rule, .. } => rule == concerned,
            Context::Written(pattern) => construct.is_some() && pattern.construct == construct,
            Context::Fine(_) => false,
        }
    }

    /// How much it counts when there is no room for all.
    pub fn weight(self) -> usize {
        match self {
            Context::Written(Pattern { is_broad: true, .. }) => 8,
            Context::Depth { .. } | Context::Inside { .. } => 4,
            Context::Operand { .. } | Context::Written(_) => 3,
            Context::Fine(_) => 1,
        }
    }
}
