//! Says why a run is stuck. The machine knows only that it is, so the solver goes over that part again.

use super::runner::Runner;
use crate::core::{Expr, Tree, sketch};
use crate::language::CompiledRules;
use crate::machine::{Stop, Term};
use crate::solver::{Derivation, Undefined, Verdict, layer};

/// As much of a term as fits a message.
const PARTS_SHOWN: usize = 30;

impl Runner<'_> {
    pub(super) fn why_stuck(
        &self,
        rules: &CompiledRules,
        program: &Tree,
        stop: Stop,
        part: &[Term],
    ) -> String {
        let mut solver = self.language.solver(rules, self.machine.heap.limits);
        solver.shows_derivations = true;
        match stop {
            Stop::Unstarted(_) => {
                let solution = solver.solve(program, 0);
                match solution.judgments.last().filter(|last| !last.is_complete()) {
                    _ if solution.is_cut_short() => {
                        "no rule applies to some part of a long derivation".to_owned()
                    }
                    Some(failed) => self.why_underived(failed),
                    None if self.language.judgments().is_empty() => {
                        format!(
                            "`start` is undefined for this program{}",
                            self.because(&solution.undefined)
                        )
                    }
                    None => format!(
                        "`main` gives nothing for this program{}",
                        self.because(&solution.undefined)
                    ),
                }
            }
            Stop::Broken(rule) => {
                let step = solver.step(&self.machine.heap.export(part)).ok().flatten();
                let cause = step
                    .map(|step| self.because(&step.innermost_failure().undefined))
                    .unwrap_or_default();
                format!(
                    "`{}` applies, but its result is undefined{cause}",
                    self.language.rule_name(rule)
                )
            }
            Stop::Halted | Stop::Paused => {
                let components = self.language.components().iter().zip(part).enumerate();
                let shown = components.map(|(index, (name, &term))| {
                    let shown = self.show_component(index, term, PARTS_SHOWN);
                    format!("{name}: {}", if shown.is_empty() { "\u{3b5}" } else { &shown })
                });
                format!(
                    "no rule applies, and no end matches \u{27e8}{}\u{27e9}",
                    shown.collect::<Vec<_>>().join(" | ")
                )
            }
        }
    }

    fn why_underived(&self, root: &Derivation) -> String {
        let (language, failed) = (self.language, root.innermost_failure());
        let goal = format!("no rule gives {}", language.conclusion(failed));
        let Verdict::FailsAt(rule, premise) = failed.verdict else { return goal };
        let (name, cause) = (language.rule_name(rule), self.because(&failed.undefined));
        let own = language.semantics().rules.get(rule.index());
        match own.and_then(|own| own.clause.premises.get(premise)) {
            Some(premise) => {
                format!(
                    "{goal}: `{name}` comes nearest, but needs {}{cause}",
                    language.typeset_premise(rule, premise)
                )
            }
            None => {
                format!("{goal}: the premises of `{name}` hold, but its result is undefined{cause}")
            }
        }
    }

    fn because(&self, undefined: &Option<std::rc::Rc<Undefined>>) -> String {
        let Some(Undefined { application, operands }) = undefined.as_deref() else {
            return String::new();
        };
        let mut application = application.clone();
        for (written, operand) in application.operands_mut().iter_mut().zip(operands) {
            *written = sketch(operand.clone(), layer, PARTS_SHOWN);
        }
        let shown = self.language.formula(|set| {
            set.has_plain_arithmetic = true;
            set.expr(&application);
        });
        let function = if let Expr::Call(id, _) = application {
            self.language.functions().get(id.index())
        } else {
            None
        };
        match function.and_then(|it| Some((&it.name, self.language.origin.sources.place(it.span)?)))
        {
            Some((name, place)) => format!(
                ": the function `{name}` ({}:{}) has no case for {shown}",
                place.file, place.line
            ),
            None => format!(": {shown} has no value"),
        }
    }
}
