//! Compiles a language's semantics: lays out its entry points and resolves labels.

use super::congruence::{StepRule, StepRules};
use super::emitter::Compiler;
use super::row::{Ending, Row};
use super::shuffles::shuffles;
use crate::core::limits::{COMPONENTS, FIELDS};
use crate::core::{
    Clause, FunctionId, Head, HeadSet, Judgment, JudgmentId, Plan, Semantics, Signature, StepRole,
    alike,
};
use crate::machine::code::{Code, Entries, Exit, Instruction, REGISTERS, Target};
use crate::machine::heap::Constants;
use crate::solver::Rulebook;

/// A clause needs more registers than the machine has.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "a rule or an equation is too large: it needs over 240 terms at once; move a part of it to a function"
)]
pub struct TooLarge;

impl Code {
    pub fn compile(
        semantics: &Semantics,
        signature: &Signature,
        constants: &Constants,
    ) -> Result<Code, TooLarge> {
        let mut compiler = Compiler {
            semantics,
            signature,
            constants,
            instructions: Vec::new(),
            tables: Vec::new(),
            sets: Vec::new(),
            sites: Vec::new(),
            can_step: Vec::new(),
            is_too_large: false,
            labels: vec![0; semantics.functions.len() + semantics.judgments.len()],
            last_placed: 0,
            called: Vec::new(),
            asked: Vec::new(),
        };
        let rules = StepRules::new(semantics, signature);
        let narrow = |heads: &HeadSet| {
            (heads.len() < signature.constructors.len()).then(|| compiler.set(heads))
        };
        compiler.can_step = rules.can_step.iter().map(narrow).collect();
        let (start, threaded) = (semantics.start_plan(), Judgment::threaded(&semantics.judgments));
        let entries = Entries {
            step: compiler.steps(&rules),
            react: compiler.reactions(&rules),
            start: compiler.entry(
                vec![Row::of_start(&start)],
                1,
                Instruction::Leave(Exit::NoMatch),
            ),
            failure: compiler.yielding(semantics.failure.as_deref(), 1 + threaded.len()),
            end: compiler.yielding(semantics.ends.iter().map(|end| &**end), semantics.components),
            translate: compiler.yielding(semantics.translate.as_deref(), 1),
        };
        for compiled in 0.. {
            let Some(&judgment) = compiler.asked.get(compiled) else { break };
            compiler.rules_of(judgment);
        }
        for compiled in 0.. {
            let Some(&function) = compiler.called.get(compiled) else { break };
            compiler.equations_of(function);
        }
        compiler.finish(entries, &rules)
    }
}

impl Compiler<'_> {
    fn equations_of(&mut self, function: FunctionId) {
        let cases = &self.semantics.functions[function];
        self.place(function.index() as Target);
        let rows = cases.iter().map(|case| Row::new(case, Ending::Return)).collect();
        self.entry(rows, cases.first().map_or(0, |case| case.inputs.len()), Instruction::Undefined);
    }

    fn rules_of(&mut self, judgment: JudgmentId) {
        let (plans, entry) = (self.semantics.plans(judgment), self.judgment(judgment));
        let sets = alike(plans.iter());
        let row = |(index, set): (usize, &Vec<_>)| {
            let may_follow = |later: &Vec<&Plan>| {
                !later[0].inputs.iter().zip(&sets[index][0].inputs).any(|(a, b)| a.excludes(b))
            };
            Row::of_rules(set.clone(), sets[index + 1..].iter().any(may_follow))
        };
        self.place(entry);
        let inputs = self.semantics.judgments[judgment.index()].inputs.len();
        self.entry(
            sets.iter().enumerate().map(row).collect(),
            inputs,
            Instruction::Refute(judgment),
        );
    }

    fn entry(&mut self, rows: Vec<Row<'_>>, inputs: usize, otherwise: Instruction) -> Target {
        let (entry, fail) = (self.label(), self.label());
        self.place(entry);
        self.rows(rows, inputs, fail);
        self.place(fail);
        self.emit(otherwise);
        entry
    }

    fn yielding<'c>(
        &mut self,
        clauses: impl IntoIterator<Item = &'c Clause>,
        inputs: usize,
    ) -> Target {
        let rows = clauses
            .into_iter()
            .zip(0..)
            .map(|(clause, index)| Row::new(clause, Ending::Yield(index)));
        self.entry(rows.collect(), inputs, Instruction::Leave(Exit::NoMatch))
    }

    fn steps(&mut self, all: &StepRules<'_>) -> Target {
        let has_parts = all.has_parts();
        let rows =
            all.rules.iter().enumerate().filter_map(|(place, StepRule { id, role, clause })| {
                let ending = match role {
                    StepRole::Reaction => return None,
                    StepRole::Congruence => {
                        Ending::Descend { rule: id.0, resumable: all.is_resumable(place) }
                    }
                    StepRole::Axiom if has_parts => Ending::Commit(id.0),
                    StepRole::Axiom => Ending::InPlace(id.0),
                };
                Some(Row::new(clause, ending))
            });
        self.entry(rows.collect(), self.semantics.components, Instruction::Ascend)
    }

    fn reactions(&mut self, all: &StepRules<'_>) -> Target {
        let reacting = all.rules.iter().filter(|rule| rule.role == StepRole::Reaction);
        let rows = reacting.map(|rule| Row::new(&rule.clause, Ending::React(rule.id.0)));
        self.entry(rows.collect(), 3 * self.semantics.components, Instruction::Leave(Exit::NoMatch))
    }

    fn finish(mut self, mut entries: Entries, rules: &StepRules<'_>) -> Result<Code, TooLarge> {
        if self.is_too_large {
            return Err(TooLarge);
        }
        let place = |label: Target| self.labels[label as usize];
        self.instructions.iter_mut().for_each(|instruction| instruction.retarget(place));
        let Entries { start, failure, step, react, end, translate } = &mut entries;
        let in_sites = self.sites.iter_mut().flat_map(|site| [&mut site.fail, &mut site.plug]);
        let in_entries = [start, failure, step, react, end, translate];
        self.tables
            .iter_mut()
            .chain(in_sites)
            .chain(in_entries)
            .for_each(|target| *target = place(*target));
        self.shorten();
        let shuffles = match self.instructions[entries.step as usize] {
            Instruction::SwitchFirst { list, .. } => shuffles(rules, list.into(), self.signature),
            _ => Vec::new(),
        };
        // Where any result is notable, no frame is stayed in, so every step is carried outward anyway.
        let notable =
            (0..).zip(rules.notable.iter().flatten()).filter(|(_, heads)| !heads.is_empty());
        let notable = notable.map(|(component, heads)| (component, self.set(heads))).collect();
        let Compiler { instructions, tables, sets, sites, semantics, signature, .. } = self;
        let heads = Head::all(&signature.constructors);
        let sets =
            sets.iter().flat_map(|set| heads.clone().map(|head| set.contains(head))).collect();
        let infers = instructions.iter().any(|it| matches!(it, Instruction::Infer { .. }));
        let rulebook = infers.then(|| Rulebook::new(semantics));
        let (components, integers) = (semantics.components, semantics.integers);
        Ok(Code {
            instructions,
            tables,
            sets,
            sites,
            shuffles,
            components,
            integers,
            spare_bits: integers.spare_bits(),
            entries,
            notable,
            rulebook,
        })
    }
}

/// Whether a clause is too small to need more registers than there are, whatever its shape.
pub fn surely_fits(clause: &Clause) -> bool {
    let mut parts = 0;
    for expr in clause.inputs.iter().chain(clause.body()) {
        expr.any(&mut |_| {
            parts += 1;
            false
        });
    }
    // A rule that reacts is given three configurations, and a match may write beyond its register.
    parts + 3 * COMPONENTS + 2 * FIELDS < REGISTERS
}
