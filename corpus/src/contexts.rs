//! The circumstances that a corpus varies for each rule, as real faults hide behind them.

use std::collections::BTreeSet;

use rulebench_generators::Sample;
use rulebench_semantics::{Features, Head, Limits, Runner, Tree};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Context {
    /// The rule is used with so many elements in a component: the depth of the stack, output
    /// before it, code after it, frames around it.
    Depth { rule: usize, component: usize, elements: u16 },
    /// The rule is used, and its construct is written inside this other one.
    Inside { rule: usize, outer: Head },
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
    runner.explore(program, Limits::near(sample.run.steps), &mut features);
    let mut found: BTreeSet<Context> =
        features.seen.iter().map(|&feature| Context::Fine(feature)).collect();
    for &(rule, depths) in &features.depths {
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
    pub fn rule(self) -> Option<usize> {
        match self {
            Context::Depth { rule, .. } | Context::Inside { rule, .. } => Some(rule),
            Context::Fine(_) => None,
        }
    }
}
