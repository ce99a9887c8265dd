//! A judgment's rule with nothing left unsaid: what both readings of it start from.
//!
//! A handout leaves three things to its reader. Components that a rule does not write are passed along;
//! an error in a premise is the error of the conclusion; and `ifTrue` and `ifFalse` evaluate the
//! condition once. A [`Plan`] spells out the first two. It makes the third plain to see: variables are
//! named by where they are bound, and deriving a premise is apart from checking its results, so rules
//! that begin alike have equal inputs and equal first tasks.
//!
//! Rules with equal inputs are tried together, in the place of the first. Where their tasks part, each
//! branch is tried in turn. If none concludes, there are two more ways to end: by the `else` of the
//! first branch that has one, if its own task failed; or by passing on the error of a derived premise.

use std::sync::Arc;

use super::clause::{Clause, Expr, Premise};
use super::ids::{Head, JudgmentId, RuleId};
use super::judgment::{Judgment, Parameter};
use super::primitive::Primitive;
use super::semantics::Semantics;

/// One rule. Its last stage concludes.
#[derive(Debug)]
pub(crate) struct Plan {
    pub rule: RuleId,
    pub inputs: Vec<Expr>,
    pub stages: Vec<Stage>,
}

#[derive(Debug)]
pub(crate) struct Stage {
    pub task: Task,
    /// The premise that it comes from. The conclusion's is one past the last.
    pub premise: usize,
    /// The results if the task fails.
    pub otherwise: Option<Vec<Expr>>,
}

#[derive(Debug, PartialEq, Eq)]
pub(crate) enum Task {
    /// Binds a new variable to each result. `passing` are the rule's own results if the first is an error.
    Derive {
        judgment: JudgmentId,
        inputs: Vec<Expr>,
        results: Vec<Expr>,
        passing: Vec<Expr>,
    },
    Test(Expr),
    /// A pattern and a value.
    Match(Expr, Expr),
    /// Gives the results, if they are defined.
    Conclude(Vec<Expr>),
}

impl Semantics {
    /// A judgment's rules, in the order that they are tried in.
    pub(crate) fn plans(&self, judgment: JudgmentId) -> Vec<Plan> {
        let own = &self.judgments[judgment.index()];
        let outputs: Vec<&Parameter> = own.outputs.iter().collect();
        let rules = self.by_priority(Some(judgment));
        rules.map(|rule| self.plan(rule.id, &rule.clause, Some(own), &outputs)).collect()
    }

    /// The start as a rule. Its results are `[]` and the configuration, or an error and what `failure` takes.
    pub(crate) fn start_plan(&self) -> Plan {
        self.plan(RuleId::default(), &self.start, None, &Judgment::threaded(&self.judgments))
    }

    fn plan(
        &self,
        rule: RuleId,
        clause: &Clause,
        own: Option<&Judgment>,
        outputs: &[&Parameter],
    ) -> Plan {
        let mut planner = Planner { judgments: &self.judgments, outputs, ..Planner::default() };
        let inputs: Vec<Expr> = clause.inputs.iter().map(|input| planner.pattern(input)).collect();
        for (parameter, input) in own.iter().flat_map(|own| &own.inputs).zip(&inputs) {
            planner.at_hand.push((parameter.name.clone(), input.clone()));
        }
        for premise in &clause.premises {
            planner.add(premise);
            planner.premise += 1;
        }
        let results = match own {
            Some(_) => {
                let error = planner.expr(&clause.outputs[0]);
                let given = outputs.iter().zip(&clause.outputs[1..]);
                [error]
                    .into_iter()
                    .chain(given.map(|(place, it)| planner.given(place, it)))
                    .collect()
            }
            None => {
                let last = |it: &&Parameter| (Judgment::last_value(&it.name), planner.current(it));
                planner.names.extend(outputs.iter().map(last).collect::<Vec<_>>());
                [&Expr::NIL].into_iter().chain(&clause.outputs).map(|it| planner.expr(it)).collect()
            }
        };
        planner.push(Task::Conclude(results), None);
        Plan { rule, inputs, stages: planner.stages }
    }
}

/// The plans by their inputs, each set in the place of its first.
pub(crate) fn alike<'a>(plans: impl Iterator<Item = &'a Plan>) -> Vec<Vec<&'a Plan>> {
    gathered(plans, |a, b| a.inputs == b.inputs)
}

/// Plans that agree before a stage, by their task at that stage.
pub(crate) fn branches<'a>(plans: &[&'a Plan], stage: usize) -> Vec<Vec<&'a Plan>> {
    gathered(plans.iter().copied(), |a, b| a.stages[stage].task == b.stages[stage].task)
}

fn gathered<'a>(
    plans: impl Iterator<Item = &'a Plan>,
    are_alike: impl Fn(&Plan, &Plan) -> bool,
) -> Vec<Vec<&'a Plan>> {
    let mut sets: Vec<Vec<&Plan>> = Vec::new();
    for plan in plans {
        match sets.iter_mut().find(|set| are_alike(set[0], plan)) {
            Some(set) => set.push(plan),
            None => sets.push(vec![plan]),
        }
    }
    sets
}

#[derive(Default)]
struct Planner<'a> {
    judgments: &'a [Judgment],
    /// What follows the error among the rule's results.
    outputs: &'a [&'a Parameter],
    /// What stands for each of the rule's own variables.
    names: Vec<(Arc<str>, Expr)>,
    variables: usize,
    /// The value of each component that a premise may leave out. The last of a name is the current one.
    at_hand: Vec<(Arc<str>, Expr)>,
    premise: usize,
    stages: Vec<Stage>,
}

fn latest(bindings: &[(Arc<str>, Expr)], name: &str) -> Option<Expr> {
    bindings.iter().rfind(|(known, _)| **known == *name).map(|(_, value)| value.clone())
}

impl Planner<'_> {
    fn push(&mut self, task: Task, otherwise: Option<Vec<Expr>>) {
        self.stages.push(Stage { task, premise: self.premise, otherwise });
    }

    fn variable(&mut self) -> Expr {
        self.variables += 1;
        Expr::Var(self.variables.to_string().into())
    }

    fn pattern(&mut self, pattern: &Expr) -> Expr {
        match pattern {
            Expr::Wildcard | Expr::Implicit => self.variable(),
            Expr::Var(name) => latest(&self.names, name).unwrap_or_else(|| {
                let variable = self.variable();
                self.names.push((name.clone(), variable.clone()));
                variable
            }),
            Expr::Node(head, fields) => {
                Expr::Node(*head, fields.iter().map(|field| self.pattern(field)).collect())
            }
            literal => literal.clone(),
        }
    }

    /// A variable with no value yet is a guess, which is undefined unless the judgment infers.
    fn expr(&mut self, expr: &Expr) -> Expr {
        match expr {
            Expr::Var(name) => latest(&self.names, name).unwrap_or_else(|| {
                let guess = Expr::Primitive(Primitive::Fresh, Vec::new());
                let variable = self.pattern(expr);
                self.push(Task::Match(variable.clone(), guess), None);
                variable
            }),
            Expr::Wildcard | Expr::Implicit => Expr::NONE,
            _ => {
                let mut renamed = expr.clone();
                renamed.operands_mut().iter_mut().for_each(|operand| *operand = self.expr(operand));
                renamed
            }
        }
    }

    fn current(&self, component: &Parameter) -> Expr {
        latest(&self.at_hand, &component.name).unwrap_or(Expr::Node(component.empty(), Vec::new()))
    }

    fn given(&mut self, place: &Parameter, expr: &Expr) -> Expr {
        if *expr == Expr::Implicit { self.current(place) } else { self.expr(expr) }
    }

    /// The results with this error, in a list, and each threaded component as it is now.
    fn raising(&self, error: Expr) -> Vec<Expr> {
        let output = |it: &&Parameter| if it.is_threaded { self.current(it) } else { Expr::NONE };
        [error].into_iter().chain(self.outputs.iter().map(output)).collect()
    }

    fn otherwise(&mut self, error: Option<&Expr>, found: &Expr) -> Option<Vec<Expr>> {
        let error = error?;
        let place = self.names.len();
        self.names.push(("found".into(), found.clone()));
        let error = self.expr(error);
        self.names.remove(place);
        Some(self.raising(Expr::cons(error, Expr::NIL)))
    }

    fn add(&mut self, premise: &Premise) {
        let error = if let Premise::Else(_, error) = premise { Some(error) } else { None };
        match premise.condition() {
            Premise::Test(test) => {
                let (test, otherwise) = (self.expr(test), self.otherwise(error, &Expr::NONE));
                self.push(Task::Test(test), otherwise);
            }
            Premise::Match(pattern, value) => {
                let value = self.expr(value);
                let otherwise = self.otherwise(error, &value);
                let task = Task::Match(self.pattern(pattern), value);
                self.push(task, otherwise);
            }
            Premise::Judge(judgment, inputs, patterns) => {
                self.derive(*judgment, inputs, patterns, error)
            }
            Premise::Step(..) | Premise::Else(..) => {
                self.push(Task::Test(Expr::Node(Head::FALSE, Vec::new())), None)
            }
        }
    }

    fn derive(
        &mut self,
        judgment: JudgmentId,
        inputs: &[Expr],
        patterns: &[Expr],
        error: Option<&Expr>,
    ) {
        let asked = &self.judgments[judgment.index()];
        let inputs =
            asked.inputs.iter().zip(inputs).map(|(place, it)| self.given(place, it)).collect();
        // With no derivation nothing is found, so an error that tells what was found does not fit.
        let underived = self.otherwise(error.filter(|it| !it.mentions("found")), &Expr::NONE);
        let results: Vec<Expr> = patterns.iter().map(|_| self.variable()).collect();
        for (output, result) in asked.outputs.iter().zip(&results[1..]) {
            self.at_hand.extend(output.is_threaded.then(|| (output.name.clone(), result.clone())));
        }
        let passing = self.raising(results[0].clone());
        self.push(Task::Derive { judgment, inputs, results: results.clone(), passing }, underived);

        let found = results.get(1 + asked.error_place()).unwrap_or(&Expr::NONE).clone();
        let otherwise = self.otherwise(error, &found);
        for (index, (pattern, result)) in patterns.iter().zip(results).enumerate() {
            match pattern {
                Expr::Wildcard | Expr::Implicit => {}
                Expr::Var(name) if latest(&self.names, name).is_none() => {
                    self.names.push((name.clone(), result))
                }
                _ => {
                    let task = Task::Match(self.pattern(pattern), result);
                    self.push(task, otherwise.clone().filter(|_| index > 0));
                }
            }
        }
    }
}
