//! Runs a program one step at a time, showing each configuration.

use std::collections::BTreeMap;
use std::ops::ControlFlow;

use super::derivations::PARTS_SHOWN;
use super::result::Run;
use super::runner::Runner;
use super::usage::Usage;
use crate::core::limits::{Exhausted, Limits};
use crate::core::{Head, RuleId, Step, Tree};
use crate::language::CompiledRules;
use crate::machine::{Code, Heap, Observer, Started, Stop, Term};

/// The start, which comes first and has no rule; a node of a judgment's derivation, after its premises; or a step.
#[derive(Clone, Debug)]
pub struct Traced {
    /// As the protocol has it.
    pub step: Step,
    /// The lines that it printed.
    pub printed: Vec<String>,
}

#[derive(Default)]
struct Watcher {
    last: RuleId,
    /// Each component as it was last shown, and when: most steps leave most components alone.
    shown: Vec<(Term, u64, String)>,
}

impl Observer for Watcher {
    fn step(&mut self, rule: RuleId, _: Option<RuleId>, _: &[Term], _: &Heap) {
        self.last = rule;
    }
}

impl Runner<'_> {
    /// As [`Runner::judge`], giving each step to `visit`. Once that breaks, the run goes on unwatched.
    pub fn trace(
        &mut self,
        text: &str,
        limits: Limits,
        visit: impl FnMut(Traced) -> ControlFlow<()>,
    ) -> Run {
        let (mut run, open_forms) = match self.language.grammar.parse_marked(text) {
            Ok(parsed) => {
                let rules = self.language.reference();
                (self.trace_under(rules, parsed.tree, limits, visit), parsed.open)
            }
            Err(error) => (Run::rejected(error), 0),
        };
        self.mark_open_points(&mut run, text, open_forms, limits);
        run
    }

    /// As [`Runner::trace`], of a tree under any rules. Open points are not noted.
    pub fn trace_under(
        &mut self,
        rules: &CompiledRules,
        program: Tree,
        limits: Limits,
        mut visit: impl FnMut(Traced) -> ControlFlow<()>,
    ) -> Run {
        let mut watcher = Watcher::default();
        let mut usage = Usage::beside(&mut watcher);
        let stop = self.visit_steps(rules, &program, limits, &mut usage, &mut visit);
        usage.add_to(self.conclude(rules, program, stop), self.language)
    }

    fn visit_steps(
        &mut self,
        rules: &CompiledRules,
        program: &Tree,
        limits: Limits,
        usage: &mut Usage<'_, Watcher>,
        visit: &mut impl FnMut(Traced) -> ControlFlow<()>,
    ) -> Result<Stop, Exhausted> {
        let code = &rules.code;
        let started = self.machine.start(code, program, limits, usage);
        let has_judgments = !self.language.judgments().is_empty();
        let mut is_watched = match started {
            Ok(Started::Ready) => visit(self.snapshot(code, None, usage.other)?).is_continue(),
            _ => {
                has_judgments
                    && visit(Traced { step: Step::default(), printed: Vec::new() }).is_continue()
            }
        };
        if is_watched && has_judgments {
            let solution = self.derive(rules, program, limits, 0);
            let nodes = solution.judgments.iter().flat_map(|root| root.post_order());
            let mut steps = nodes.filter_map(|node| self.node_as_step(node));
            is_watched =
                steps.all(|step| visit(Traced { step, printed: Vec::new() }).is_continue());
        }
        if started? != Started::Ready {
            return started.map(Stop::Unstarted);
        }
        while self.machine.steps < limits.steps {
            let until = if is_watched { self.machine.steps + 1 } else { limits.steps };
            match self.machine.advance(code, until, usage)? {
                Stop::Paused => {
                    let rule = Some(usage.other.last);
                    is_watched =
                        is_watched && visit(self.snapshot(code, rule, usage.other)?).is_continue()
                }
                stop => return Ok(stop),
            }
        }
        self.finish_or_pass_limit(code)
    }

    fn snapshot(
        &mut self,
        code: &Code,
        rule: Option<RuleId>,
        watcher: &mut Watcher,
    ) -> Result<Traced, Exhausted> {
        let language = self.language;
        let name = |rule: RuleId| language.rule_name(rule).to_owned();
        let mut derivation: Vec<String> = self.machine.enclosing_rules().map(name).collect();
        if !derivation.is_empty() {
            derivation.extend(rule.map(name));
        }
        let whole = self.machine.whole(code)?;
        let collections = self.machine.heap.collections;
        watcher.shown.resize(language.components().len(), (Term::NIL, u64::MAX, String::new()));
        for (index, shown) in watcher.shown.iter_mut().enumerate() {
            if (shown.0, shown.1) != (whole[index], collections) {
                *shown = (
                    whole[index],
                    collections,
                    self.show_component(index, whole[index], PARTS_SHOWN),
                );
            }
        }
        let config: BTreeMap<_, _> = language
            .components()
            .iter()
            .cloned()
            .zip(watcher.shown.iter().map(|shown| shown.2.clone()))
            .collect();

        let output =
            language.configuration().output.map_or(Term::NIL, |component| whole[component]);
        let (mut rest, mut printed) = (output, Vec::new());
        while rest != self.machine.pinned && rest.is(Head::CONS) {
            let [line, earlier] = self.machine.heap.first_fields(rest);
            printed.push(self.spell(line));
            rest = earlier;
        }
        printed.reverse();
        self.machine.pinned = output;
        Ok(Traced { step: Step { rule: rule.map(name), derivation, config }, printed })
    }
}
