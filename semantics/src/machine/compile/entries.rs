//! Compiles a language's semantics: lays out its entry points and resolves labels.

use super::congruence::{RuleKind, classify};
use super::emitter::Compiler;
use super::matcher::{Ending, Row};
use crate::core::limits::{COMPONENTS, FIELDS};
use crate::core::{ActiveRule, Clause, Expr, HeadSet, Semantics, Signature};
use crate::machine::code::{Code, Entries, Exit, Instruction, LoneRule, REGISTERS, Target};
use crate::machine::heap::Constants;

/// A clause needs more registers than the machine has.
#[derive(Clone, Copy, Debug, thiserror::Error)]
#[error(
    "a rule or an equation is too large: it needs over 240 terms at once; move a part of it to a function"
)]
pub struct TooLarge;

type Classified<'a> = (&'a ActiveRule, RuleKind, std::borrow::Cow<'a, Clause>);

impl Code {
    /// With `for_audit`, each rule can also be tried by itself.
    pub fn compile(
        semantics: &Semantics,
        signature: &Signature,
        constants: &Constants,
        for_audit: bool,
    ) -> Result<Code, TooLarge> {
        let mut compiler = Compiler {
            signature,
            constants,
            instructions: Vec::new(),
            tables: Vec::new(),
            sets: Vec::new(),
            sites: Vec::new(),
            can_step: Vec::new(),
            is_too_large: false,
            labels: vec![0; semantics.functions.len()],
            called: Vec::new(),
        };
        let rules: Vec<Classified<'_>> = semantics.by_priority().map(classified).collect();
        let notable = notable_results(&rules, semantics.components);
        compiler.can_step = (0..semantics.components)
            .map(|component| compiler.heads_at(&rules, component))
            .collect();

        let mut entries = Entries {
            step: compiler.steps(&rules, notable.as_deref(), semantics.components),
            react: compiler.reactions(&rules, semantics.components),
            start: compiler.yielding([&*semantics.start], 1),
            end: compiler.yielding(semantics.ends.iter().map(|end| &**end), semantics.components),
            translate: compiler.yielding(semantics.translate.as_deref(), 1),
            alone: Vec::new(),
        };
        for (rule, kind, clause) in rules.iter().filter(|_| for_audit) {
            let row = Row::new(clause, Ending::Audited(rule.id.0));
            let entry =
                compiler.entry(vec![row], semantics.components, Instruction::Leave(Exit::NoMatch));
            entries.alone.push(LoneRule {
                id: rule.id,
                entry,
                otherwise: rule.otherwise,
                reacts: *kind == RuleKind::Reacts,
                premises: clause.premises.len(),
            });
        }
        let mut compiled = 0;
        while let Some(&function) = compiler.called.get(compiled) {
            let cases = &semantics.functions[function];
            compiler.place(function.index() as Target);
            let rows = cases.iter().map(|case| Row::new(case, Ending::Return)).collect();
            compiler.entry(
                rows,
                cases.first().map_or(0, |case| case.inputs.len()),
                Instruction::Undefined,
            );
            compiled += 1;
        }
        compiler.finish(semantics, entries, notable)
    }
}

fn classified(rule: &ActiveRule) -> Classified<'_> {
    if rule.clause.step().is_none() {
        return (rule, RuleKind::Axiom, std::borrow::Cow::Borrowed(&rule.clause));
    }
    let (kind, clause) = classify(&rule.clause);
    (rule, kind, std::borrow::Cow::Owned(clause))
}

/// The last constructor pattern of a result is the telling one: outputs come before terms.
fn notable_results(rules: &[Classified<'_>], components: usize) -> Option<Vec<HeadSet>> {
    let mut notable = vec![HeadSet::default(); components];
    for (_, _, clause) in rules.iter().filter(|(_, kind, _)| *kind == RuleKind::Reacts) {
        let heads =
            clause.step()?.2.iter().enumerate().filter_map(|(component, pattern)| match pattern {
                Expr::Node(head, _) => Some((component, *head)),
                _ => None,
            });
        let (component, head) = heads.max_by_key(|(_, head)| head.is_declared())?;
        notable[component].insert(head);
    }
    Some(notable)
}

impl Compiler<'_> {
    fn heads_at(&mut self, rules: &[Classified<'_>], component: usize) -> Option<u16> {
        let heads = rules.iter().map(|(_, _, clause)| match &clause.inputs[component] {
            Expr::Node(head, _) => Some(*head),
            _ => None,
        });
        Some(self.set(&heads.collect::<Option<_>>()?))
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

    fn steps(
        &mut self,
        rules: &[Classified<'_>],
        notable: Option<&[HeadSet]>,
        components: usize,
    ) -> Target {
        let descending =
            || rules.iter().filter(|(_, kind, _)| matches!(kind, RuleKind::Descends { .. }));
        let rebuilds_notable = |clause: &Clause| {
            let is_notable = |(output, heads): (&Expr, &HeadSet)| matches!(output, Expr::Node(head, _) if heads.contains(*head));
            notable.is_none_or(|notable| clause.outputs.iter().zip(notable).any(is_notable))
        };
        // The machine may stay inside a part only if no enclosing rule could change its mind.
        let may_stay =
            !descending().any(|(rule, _, clause)| rule.otherwise || rebuilds_notable(clause));
        let has_parts = descending().next().is_some();
        let rows = rules.iter().filter_map(|(rule, kind, clause)| {
            let id = rule.id.0;
            let ending = match kind {
                RuleKind::Reacts => return None,
                RuleKind::Descends { resumable } => {
                    Ending::Descend { rule: id, resumable: *resumable && may_stay }
                }
                RuleKind::Axiom if has_parts => Ending::Yield(id),
                RuleKind::Axiom => Ending::InPlace(id),
            };
            Some(Row::new(clause, ending))
        });
        self.entry(rows.collect(), components, Instruction::Leave(Exit::NoMatch))
    }

    fn reactions(&mut self, rules: &[Classified<'_>], components: usize) -> Target {
        let reacting = rules.iter().filter(|(_, kind, _)| *kind == RuleKind::Reacts);
        let rows = reacting.map(|(rule, _, clause)| Row::new(clause, Ending::React(rule.id.0)));
        self.entry(rows.collect(), 3 * components, Instruction::Leave(Exit::NoMatch))
    }

    fn finish(
        mut self,
        semantics: &Semantics,
        mut entries: Entries,
        notable: Option<Vec<HeadSet>>,
    ) -> Result<Code, TooLarge> {
        if self.is_too_large {
            return Err(TooLarge);
        }
        let place = |label: Target| self.labels[label as usize];
        self.instructions.iter_mut().for_each(|instruction| instruction.retarget(place));
        let Entries { start, step, react, end, translate, alone } = &mut entries;
        let in_sites = self.sites.iter_mut().flat_map(|site| [&mut site.fail, &mut site.plug]);
        let in_entries = [start, step, react, end, translate]
            .into_iter()
            .chain(alone.iter_mut().map(|rule| &mut rule.entry));
        self.tables
            .iter_mut()
            .chain(in_sites)
            .chain(in_entries)
            .for_each(|target| *target = place(*target));
        let Compiler { instructions, tables, sets, sites, .. } = self;
        let (components, integers) = (semantics.components, semantics.integers);
        Ok(Code { instructions, tables, sets, sites, components, integers, entries, notable })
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
