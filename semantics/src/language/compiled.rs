//! A language's rules, and its other readings of them, ready to run.

use std::collections::BTreeMap;
use std::sync::{Arc, Mutex, OnceLock, PoisonError};

use super::open::OpenPoint;
use crate::core::{Semantics, Signature};
use crate::machine::{Code, Constants, TooLarge};
use crate::solver::Rulebook;

/// Rules that a runner can run: a language's own, or an edited copy of them.
#[derive(Debug)]
pub struct CompiledRules {
    pub(crate) semantics: Semantics,
    pub(crate) code: Code,
    rulebook: OnceLock<Rulebook>,
}

impl CompiledRules {
    pub(crate) fn new(
        semantics: Semantics,
        signature: &Signature,
        constants: &Constants,
    ) -> Result<Self, TooLarge> {
        Ok(CompiledRules {
            code: Code::compile(&semantics, signature, constants)?,
            semantics,
            rulebook: OnceLock::new(),
        })
    }

    /// The same rules for the solver.
    pub(crate) fn rulebook(&self) -> &Rulebook {
        self.rulebook.get_or_init(|| Rulebook::new(&self.semantics))
    }
}

pub(crate) struct Engine {
    pub constants: Constants,
    pub reference: CompiledRules,
    /// By the reading that is taken of each open point, where 0 is the reference's.
    readings: Mutex<BTreeMap<Vec<usize>, Option<Arc<CompiledRules>>>>,
}

impl Engine {
    pub fn new(reference: CompiledRules, constants: Constants) -> Self {
        Engine { constants, reference, readings: Mutex::default() }
    }

    /// The rules with the `taken` reading of each point. Each combination is compiled when first needed.
    pub fn with_readings(
        &self,
        signature: &Signature,
        points: &[OpenPoint],
        taken: &[usize],
    ) -> Option<Arc<CompiledRules>> {
        let mut known = self.readings.lock().unwrap_or_else(PoisonError::into_inner);
        if !known.contains_key(taken) {
            let mut semantics = self.reference.semantics.clone();
            (points.iter().zip(taken))
                .filter_map(|(point, index)| point.readings.get(index.checked_sub(1)?))
                .for_each(|reading| reading.replacement.apply(&mut semantics));
            let compiled = CompiledRules::new(semantics, signature, &self.constants);
            known.insert(taken.to_vec(), compiled.ok().map(Arc::new));
        }
        known[taken].clone()
    }
}
