//! The smallest programs that do each thing that a language can do. `execution/` finds them by
//! running the rules, and no seed has a part in that.

use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{RuleSet, Tree};

use super::spans::{is_word, with_leaves};

/// A small program, and how its run goes.
#[derive(Clone)]
pub(crate) struct Entry {
    pub program: Tree,
    pub rules: RuleSet,
    pub size: usize,
}

/// A few phrases that look something up.
#[derive(Clone, PartialEq)]
pub(crate) struct Probe {
    pub phrases: Vec<Tree>,
    /// The name that they look up, for which any other can be put.
    pub name: Option<Tree>,
}

/// Each list has the smallest first. All but `endless` are fair tests.
#[derive(Default)]
pub(crate) struct Phrasebook {
    /// For each ordinary rule, and each kind of value that a run can be left with.
    pub idioms: Vec<Entry>,
    /// For each way to bind a name and use it.
    pub bindings: Vec<Entry>,
    /// For each error, with and without names in it.
    pub failures: Vec<Entry>,
    /// These meet an error, and still end normally.
    pub recoveries: Vec<Entry>,
    /// These go round a loop, or recur, and then end.
    pub loops: Vec<Entry>,
    pub endless: Vec<Entry>,
    /// Each gives what a name is bound to, in a slot.
    pub readers: Vec<(Slot, Probe)>,
    /// These make a hidden part of the state show, when they are put at a program's end.
    pub probes: Vec<Probe>,
}

impl Phrasebook {
    /// Those that end, in any way.
    pub fn entries(&self) -> impl Iterator<Item = &Entry> {
        let Phrasebook { idioms, bindings, failures, recoveries, loops, .. } = self;
        [idioms, bindings, failures, recoveries, loops].into_iter().flatten()
    }
}

impl Probe {
    /// Its name is the last in the phrases.
    pub fn of(phrases: &[Tree]) -> Probe {
        let name = phrases.iter().flat_map(Tree::descendants).filter(|it| is_word(it)).last();
        Probe { phrases: phrases.to_vec(), name: name.cloned() }
    }

    /// A name that it binds, as in `let y = print x`, becomes this one too, so as to hide no other.
    pub fn for_name(&self, name: &Tree) -> Vec<Tree> {
        let of = |phrase| with_leaves(phrase, &mut |it| is_word(it).then(|| name.clone()));
        self.phrases.iter().map(of).collect()
    }
}
