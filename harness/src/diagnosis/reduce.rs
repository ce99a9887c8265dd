//! Shrinks a failure, keeping its symptom.

use std::ops::ControlFlow;
use std::sync::Arc;

use rulebench_generators::{Change, Sample, Written, shrink};

use super::lab::{Lab, Record};

/// What a smaller program must be, beside failing alike. It is shown the smallest so far.
pub(super) trait Bounds {
    /// Before the implementation is asked.
    fn admits(&mut self, smallest: &Record, sample: &Sample) -> bool;
    /// Once it has failed.
    fn keeps(&mut self, smallest: &Record, record: &Record) -> bool;
}

const MOST_ASKED: usize = 600;
/// A longer program has too many neighbours to try.
const LONGEST_EDITED: usize = 1_000;
/// In tokens. The unfoldings grow as the cube of this.
const MOST_UNFOLDED: usize = 60;

/// The smallest failure found.
pub(super) fn reduce(
    lab: &mut Lab<'_, '_>,
    failure: &Arc<Record>,
    bounds: &mut dyn Bounds,
) -> Arc<Record> {
    lab.begin();
    let (generator, stock, last) =
        (lab.generator, lab.suspects.stock(), lab.records.len() + MOST_ASKED);
    let mut adopts = |smallest: &mut Arc<Record>, sample: &Sample| {
        // A blank program is a case of its own to most parsers.
        if (sample.text.trim().is_empty() && !failure.sample.text.trim().is_empty())
            || !bounds.admits(smallest, sample)
        {
            return ControlFlow::Continue(false);
        }
        if lab.records.len() >= last
            || lab.is_late()
            || (lab.is_spent() && failure.gives_no_answer())
        {
            return ControlFlow::Break(());
        }
        let Some(record) = lab.ask(sample.clone()) else { return ControlFlow::Continue(false) };
        let is_kept = record.symptom == failure.symptom && bounds.keeps(smallest, &record);
        if is_kept {
            *smallest = record;
        }
        ControlFlow::Continue(is_kept)
    };
    // A name such as `_` is short, but may meet a fault of its own.
    let odd = |text: &str| text.matches(['_', '\'']).count();
    let size =
        |text: &str| (generator.language().grammar().split(text).len(), odd(text), text.len());
    let (mut smallest, mut sampler) = (failure.clone(), generator.sampler());
    // The tree's shrinker loses the spelling, and the text's knows no phrases. Edits do both.
    let mut is_stuck = false;
    'smaller: loop {
        let (before, start) = (smallest.index, smallest.sample.clone());
        let is_plain = start
            .run
            .program
            .as_ref()
            .and_then(|it| generator.language().grammar().print(it))
            .is_none_or(|it| it == start.text);
        if is_plain || is_stuck || start.text.len() > LONGEST_EDITED {
            shrink(generator, &mut sampler, start, |it| adopts(&mut smallest, it));
        }
        if is_stuck && smallest.index == before {
            return smallest;
        }
        let current = smallest.clone();
        if current.sample.text.len() > LONGEST_EDITED {
            return smallest;
        }
        let (written, own) = (Written::new(generator, &current.sample), size(&current.sample.text));
        is_stuck = false;
        let edits = written.neighbours(stock, if own.0 > 40 { 1 } else { 4 }).into_iter();
        let edits = edits
            .filter(|it| matches!(it.change, Change::Removal | Change::Phrase | Change::Token));
        // They are slow to make, and seldom needed.
        let unfoldings = std::iter::once_with(|| {
            if own.0 > MOST_UNFOLDED { Vec::new() } else { written.unfoldings() }
        });
        let candidates = edits
            .map(|it| (it.text, it.change, false))
            .chain(unfoldings.flatten().map(|it| (it, Change::Phrase, true)));
        for (text, change, must_end_alike) in candidates.filter(|it| size(&it.0) < own) {
            let is_apt = |it: &Sample| {
                size(&it.text) < own
                    && (!must_end_alike || it.run.outcome == current.sample.run.outcome)
            };
            match written
                .admit(&mut sampler, text, change)
                .filter(is_apt)
                .map(|it| adopts(&mut smallest, &it))
            {
                Some(ControlFlow::Continue(true)) => continue 'smaller,
                Some(ControlFlow::Break(())) => return smallest,
                _ => {}
            }
        }
        is_stuck = true;
    }
}
