//! Which cases students do not see.

use std::collections::BTreeSet;

use rulebench_generators::Random;

use crate::format::corpus::Corpus;

/// The ids of `percent` of the cases, which have about that share of each topic and of the points.
pub(crate) fn hidden(corpus: &Corpus, percent: usize) -> BTreeSet<String> {
    let random = &mut Random::new(corpus.manifest.seed, "hidden");
    let mut topics = corpus.topics();
    // Neighbours in this order are worth about the same, so every other one is half of the points.
    topics.sort_by_key(|topic| topic.worth().hundredths() as usize / topic.cases.len());
    let mut order: Vec<usize> = Vec::new();
    for topic in topics {
        let mut own: Vec<usize> = topic.cases.iter().map(|&(case, _)| case).collect();
        own.sort_by_cached_key(|_| random.below(1 << 12));
        order.extend(own);
    }
    let (mut hidden, mut seen) = (BTreeSet::new(), BTreeSet::new());
    for case in
        order.into_iter().filter(|&case| seen.insert(case)).collect::<Vec<_>>().iter().zip(1..)
    {
        let (case, count): (_, usize) = (&corpus.cases[*case.0], case.1);
        // A blank text has no look-alike on which to show a fault, and anyone can guess it.
        let may_hide = percent == 100 || !case.program.trim().is_empty();
        if may_hide && hidden.len() < count * percent / 100 {
            hidden.insert(case.id.clone());
        }
    }
    hidden
}
