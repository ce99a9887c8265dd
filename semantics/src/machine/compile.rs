//! Compiles a language's semantics: lays out its entry points and resolves labels.

use super::code::{Code, Entries, Exit, Instruction, LoneRule, Register, Site, Target};
use super::congruence::{Role, classify};
use super::heap::Constants;
use super::matcher::{Ending, Row};
use crate::bits::BitSet;
use crate::core::{ActiveRule, Clause, Expr, Semantics};
use crate::signature::Signature;

/// A clause needs more registers than the machine has.
#[derive(Debug)]
pub(crate) struct TooLarge;

pub(super) struct Compiler<'a> {
    pub signature: &'a Signature,
    pub constants: &'a Constants,
    pub instructions: Vec<Instruction>,
    pub tables: Vec<Target>,
    pub sets: Vec<BitSet>,
    pub sites: Vec<Site>,
    /// For each component, the set of heads that any rule can match there, if that is not all.
    pub can_step: Vec<Option<u16>>,
    pub is_too_large: bool,
    /// Where each label is. The first are the functions' entries.
    labels: Vec<Target>,
    called: Vec<usize>,
}

type Classified<'a> = (&'a ActiveRule, Role, std::borrow::Cow<'a, Clause>);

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
        for (rule, role, clause) in rules.iter().filter(|_| for_audit) {
            let row = Row::new(clause, Ending::Audited(rule.id as u32));
            let entry =
                compiler.entry(vec![row], semantics.components, Instruction::Leave(Exit::NoMatch));
            entries.alone.push(LoneRule {
                id: rule.id,
                entry,
                otherwise: rule.otherwise,
                reacts: *role == Role::Reacts,
                premises: clause.premises.len(),
            });
        }
        let mut compiled = 0;
        while let Some(&function) = compiler.called.get(compiled) {
            let cases = &semantics.functions[function];
            compiler.place(function as Target);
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
        return (rule, Role::Axiom, std::borrow::Cow::Borrowed(&rule.clause));
    }
    let (role, clause) = classify(&rule.clause);
    (rule, role, std::borrow::Cow::Owned(clause))
}

/// The last constructor pattern of a result is the telling one: outputs come before terms.
fn notable_results(rules: &[Classified<'_>], components: usize) -> Option<Vec<BitSet>> {
    let mut notable = vec![BitSet::default(); components];
    for (_, _, clause) in rules.iter().filter(|(_, role, _)| *role == Role::Reacts) {
        let heads =
            clause.step()?.2.iter().enumerate().filter_map(|(component, pattern)| match pattern {
                Expr::Node(head, _) => Some((component, *head)),
                _ => None,
            });
        let (component, head) = heads.max_by_key(|(_, head)| head.is_declared())?;
        notable[component].insert(head.index());
    }
    Some(notable)
}

impl Compiler<'_> {
    pub fn label(&mut self) -> Target {
        self.labels.push(0);
        self.labels.len() as Target - 1
    }

    pub fn place(&mut self, label: Target) {
        self.labels[label as usize] = self.instructions.len() as Target;
    }

    pub fn emit(&mut self, instruction: Instruction) {
        self.instructions.push(instruction);
    }

    pub fn register(&mut self, index: usize) -> Register {
        // An instruction may write a term's fields beyond the register that it names.
        self.is_too_large |= index + crate::limits::FIELDS > usize::from(Register::MAX);
        index as Register
    }

    pub fn set(&mut self, heads: &BitSet) -> u16 {
        let known = self.sets.iter().position(|set| set == heads);
        known.unwrap_or_else(|| {
            self.sets.push(heads.clone());
            self.sets.len() - 1
        }) as u16
    }

    /// Only the functions that are called get compiled.
    pub fn function(&mut self, function: usize) -> Target {
        if !self.called.contains(&function) {
            self.called.push(function);
        }
        function as Target
    }

    fn heads_at(&mut self, rules: &[Classified<'_>], component: usize) -> Option<u16> {
        let heads = rules.iter().map(|(_, _, clause)| match &clause.inputs[component] {
            Expr::Node(head, _) => Some(head.index()),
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
        notable: Option<&[BitSet]>,
        components: usize,
    ) -> Target {
        let descending =
            || rules.iter().filter(|(_, role, _)| matches!(role, Role::Descends { .. }));
        let rebuilds_notable = |clause: &Clause| {
            let is_notable = |(output, heads): (&Expr, &BitSet)| matches!(output, Expr::Node(head, _) if heads.contains(head.index()));
            notable.is_none_or(|notable| clause.outputs.iter().zip(notable).any(is_notable))
        };
        // The machine may stay inside a part only if no enclosing rule could change its mind.
        let may_stay =
            !descending().any(|(rule, _, clause)| rule.otherwise || rebuilds_notable(clause));
        let has_parts = descending().next().is_some();
        let rows = rules.iter().filter_map(|(rule, role, clause)| {
            let id = rule.id as u32;
            let ending = match role {
                Role::Reacts => return None,
                Role::Descends { resumable } => {
                    Ending::Descend { rule: id, resumable: *resumable && may_stay }
                }
                Role::Axiom if has_parts => Ending::Yield(id),
                Role::Axiom => Ending::InPlace(id),
            };
            Some(Row::new(clause, ending))
        });
        self.entry(rows.collect(), components, Instruction::Leave(Exit::NoMatch))
    }

    fn reactions(&mut self, rules: &[Classified<'_>], components: usize) -> Target {
        let reacting = rules.iter().filter(|(_, role, _)| *role == Role::Reacts);
        let rows =
            reacting.map(|(rule, _, clause)| Row::new(clause, Ending::React(rule.id as u32)));
        self.entry(rows.collect(), 3 * components, Instruction::Leave(Exit::NoMatch))
    }

    fn finish(
        mut self,
        semantics: &Semantics,
        mut entries: Entries,
        notable: Option<Vec<BitSet>>,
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
