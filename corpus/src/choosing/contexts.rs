//! The circumstances that a corpus varies for each rule, as real faults hide behind them.

use std::collections::BTreeSet;

use rulebench_generators::{Features, Sample};
use rulebench_semantics::{Head, Limits, RuleId, Runner, Tree};

use super::observed::{Owner, Pattern, patterns};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub(crate) enum Context {
    /// The rule is used with so many elements in a component: the depth of the stack, output
    /// before it, code after it, frames around it.
    Depth { rule: RuleId, component: usize, elements: u16 },
    /// The rule is used, and its construct is written inside this other one.
    Inside { rule: RuleId, outer: Head },
    /// The rule is used on a value of this kind, which is so far from the top of the stack.
    Operand { rule: RuleId, place: usize, kind: u16 },
    /// The rule is used on two values of these kinds.
    Operands { rule: RuleId, kinds: [u16; 2] },
    /// The program is written in this way, and its outcome depends on that.
    Written(Pattern),
    /// The rule is an error, and the program is the shortest that has it.
    Barest(RuleId),
    /// A finer circumstance of the rule, such as the rule before it.
    Fine(RuleId, u32),
}

/// The contexts of one program.
#[derive(Default)]
pub(crate) struct Contexts {
    pub all: BTreeSet<Context>,
    /// The rule of each of its first steps.
    steps: Vec<RuleId>,
}

impl Contexts {
    /// `constructs` has each rule's construct.
    pub(crate) fn of(
        runner: &mut Runner<'_>,
        constructs: &[Option<Head>],
        sample: &Sample,
    ) -> Self {
        let Some(program) = &sample.run.program else { return Contexts::default() };
        let mut features = Features::default();
        features.explore(runner, program, Limits::near(sample.run.steps));
        let mut all = of_steps(&features, runner.language().components().len());
        for rule in sample.run.rules.iter() {
            all.extend(features.of_rules(|it| it == rule).map(|it| Context::Fine(rule, it)));
        }
        all.extend(
            patterns(runner, constructs, program, &sample.run).into_iter().map(Context::Written),
        );
        all.extend(nestings(program, constructs, sample));
        Contexts { all, steps: features.depths.iter().map(|&(rule, _)| rule).collect() }
    }

    pub(crate) fn uses(&self, rule: RuleId) -> usize {
        self.steps.iter().filter(|&&it| it == rule).count()
    }
}

fn of_steps(features: &Features, components: usize) -> BTreeSet<Context> {
    let mut found = BTreeSet::new();
    for (&(rule, depths), operands) in features.depths.iter().zip(&features.operands) {
        found.extend((0..2).map(|place| Context::Operand { rule, place, kind: operands[place] }));
        found.insert(Context::Operands { rule, kinds: *operands });
        found.extend((0..components.min(8)).map(|component| Context::Depth {
            rule,
            component,
            elements: depths >> (2 * component) & 3,
        }));
    }
    found
}

fn nestings(program: &Tree, constructs: &[Option<Head>], sample: &Sample) -> Vec<Context> {
    let mut found = Vec::new();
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
    /// The rule that is used in it.
    pub fn rule(self) -> Option<RuleId> {
        match self {
            Context::Depth { rule, .. }
            | Context::Inside { rule, .. }
            | Context::Operand { rule, .. }
            | Context::Operands { rule, .. }
            | Context::Barest(rule)
            | Context::Fine(rule, _) => Some(rule),
            Context::Written(_) => None,
        }
    }

    /// Whether it is about what an error rule was given, or is the plainest form of the error.
    pub fn tells_errors_apart(self) -> bool {
        let is_misnamed = matches!(self, Context::Written(Pattern { owner: Owner::Error(_), .. }));
        is_misnamed || matches!(self, Context::Operand { .. } | Context::Barest(_))
    }

    pub fn is_of_a_word(self) -> bool {
        matches!(self, Context::Written(Pattern { owner: Owner::Lexer, .. }))
    }

    /// How much it counts when there is no room for all.
    pub fn weight(self) -> usize {
        match self {
            Context::Written(Pattern { is_broad: true, .. }) | Context::Barest(_) => 16,
            Context::Operand { .. } => 8,
            Context::Inside { .. } => 6,
            Context::Depth { .. } | Context::Operands { .. } | Context::Written(_) => 4,
            Context::Fine(..) => 1,
        }
    }
}
