//! What a diagnosis knows so far: the answers, the faults, and the model of those that have a cause.

use std::ops::Range;
use std::sync::Arc;

use rulebench_semantics::Runner;
use rustc_hash::FxHashMap;

use super::cause::Model;
use super::fault::Fault;
use super::lab::{Lab, Record, Shape};

/// What the modelled faults make of a record.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Standing {
    Untouched,
    /// They give a wrong outcome, but another one.
    Touched,
    Explained,
}

pub(super) struct Search<'a, 'b> {
    pub lab: Lab<'a, 'b>,
    pub faults: Vec<Fault<'a>>,
    pub model: Model<'a>,
    pub is_secret: &'a dyn Fn(&str) -> bool,
    pub runner: Runner<'a>,
    standings: FxHashMap<usize, Standing>,
    /// The records that were examined, each with the fault that it came down to.
    pub examined: FxHashMap<usize, Option<usize>>,
    pub dead_ends: Vec<DeadEnd>,
    /// The stretches of the records that were made in examining a failure.
    pub by_products: Vec<Range<usize>>,
}

/// What an examined failure was shrunk to, and how it had ended.
pub(super) struct DeadEnd {
    pub witness: Arc<Record>,
    pub shape: Shape,
    /// Whether it came down to a fault of the run, so that its forms which never run are only filling.
    pub is_of_the_run: bool,
}

const MOST_FAULTS: usize = 20;
/// With fewer cases than this, the experiments help to rank the suspects, though they lean toward the witnesses.
pub(super) const ENOUGH_CASES: usize = 200;

impl<'a, 'b> Search<'a, 'b> {
    pub fn new(lab: Lab<'a, 'b>, is_secret: &'a dyn Fn(&str) -> bool) -> Self {
        let (faults, standings, examined, dead_ends, by_products) = Default::default();
        let (model, runner) = (Model::of(Vec::new()), Runner::new(lab.language));
        Search {
            lab,
            faults,
            model,
            is_secret,
            runner,
            standings,
            examined,
            dead_ends,
            by_products,
        }
    }

    pub fn standing(&mut self, record: &Record) -> Standing {
        let (agreement, Search { model, runner, standings, .. }) =
            (self.lab.agreement(), &mut *self);
        *standings.entry(record.index).or_insert_with(|| {
            match model.predict(agreement, runner, &record.sample).as_slice() {
                [] => Standing::Untouched,
                _ if model.explains(agreement, runner, record) => Standing::Explained,
                _ => Standing::Touched,
            }
        })
    }

    /// Whether there is time for one more fault, and a reader could bear it.
    pub fn has_room(&self) -> bool {
        self.faults.len() < MOST_FAULTS && !self.lab.is_late()
    }

    pub fn remodel(&mut self) {
        let parts = self.faults.iter().flat_map(Fault::modelled).map(|it| it.suspect).collect();
        if self.model.renew(parts) {
            self.standings.clear();
        }
    }
}
