//! Compiles a judgment's rules that begin alike into one tree of tasks, so that no premise is derived twice.
//!
//! `core::plan` gives the order. A rule whose results are those of its last premise hands its registers
//! over to that premise, so a loop runs in constant memory. That is right only where nothing is left to try
//! if the premise fails, which `Setting::has_fallback` tracks on the way down.

use super::body::Scope;
use super::emitter::Compiler;
use crate::core::limits::deeper;
use crate::core::{Expr, Head, Plan, Primitive, RuleId, Stage, Task, branches};
use crate::machine::code::{Instruction, Target};
use crate::machine::heap::Term;

#[derive(Clone, Copy)]
struct Setting<'a> {
    /// How many inputs the judgment has. The start of a run is no judgment.
    inputs: Option<u8>,
    /// Whether a failure here could still end in a conclusion.
    has_fallback: bool,
    /// The error, if any, of the premise that has just been derived.
    error: Option<&'a Expr>,
}

impl Compiler<'_> {
    pub(super) fn rules<'a>(
        &mut self,
        plans: &[&'a Plan],
        has_rivals: bool,
        scope: &Scope<'a>,
        fail: Target,
    ) {
        let inputs = Some(plans[0].inputs.len() as u8);
        self.stage(
            plans,
            0,
            Setting { inputs, has_fallback: has_rivals, error: None },
            scope.clone(),
            fail,
        );
    }

    pub(super) fn start<'a>(&mut self, plan: &'a Plan, scope: &Scope<'a>, fail: Target) {
        self.stage(
            &[plan],
            0,
            Setting { inputs: None, has_fallback: true, error: None },
            scope.clone(),
            fail,
        );
    }

    fn stage<'a>(
        &mut self,
        plans: &[&'a Plan],
        stage: usize,
        setting: Setting<'a>,
        mut scope: Scope<'a>,
        fail: Target,
    ) {
        let branches = branches(plans, stage);
        let first_else = branches.iter().enumerate().find_map(|(index, branch)| {
            branch
                .iter()
                .find_map(|plan| Some((index, plan.rule, plan.stages[stage].otherwise.as_ref()?)))
        });
        // An `else` waits for the later branches. A register remembers that its own task failed.
        let waits = first_else.is_some_and(|(index, ..)| index + 1 < branches.len());
        let is_due = self.register(scope.free);
        if waits {
            self.emit(Instruction::Constant { to: is_due, value: Term::boolean(false) });
            scope.free += 1;
        }
        for (index, branch) in branches.iter().enumerate() {
            let (task, later) = (&branch[0].stages[stage].task, &branches[index + 1..]);
            let next = if later.is_empty() && !waits { fail } else { self.label() };
            let own_else = first_else.filter(|(own, ..)| *own == index);
            let refused = if own_else.is_some() { self.label() } else { next };
            let has_fallback = setting.has_fallback
                || setting.error.is_some_and(|error| !is_check_of(error, task))
                || first_else.is_some_and(|(own, ..)| own < index)
                || later.iter().any(|other| !exclude(task, &other[0].stages[stage].task));
            let inner = Setting { has_fallback, error: None, ..setting };
            deeper(|| self.task(branch, stage, inner, scope.clone(), [refused, next]));
            if let Some((_, rule, results)) = own_else {
                self.place(refused);
                match waits {
                    true => {
                        self.emit(Instruction::Constant { to: is_due, value: Term::boolean(true) })
                    }
                    false => self.conclude(results, (rule, false), setting, &scope, fail),
                }
            }
            if next != fail {
                self.place(next);
            }
        }
        if let Some((_, rule, results)) = first_else.filter(|_| waits) {
            self.emit(Instruction::Match { term: is_due, head: Head::TRUE, fields: is_due, fail });
            self.conclude(results, (rule, false), setting, &scope, fail);
        }
    }

    /// Goes to `refused` if the branch's own task fails, and to `fail` if what follows does.
    fn task<'a>(
        &mut self,
        branch: &[&'a Plan],
        stage: usize,
        setting: Setting<'a>,
        mut scope: Scope<'a>,
        [refused, fail]: [Target; 2],
    ) {
        let Plan { rule, stages, .. } = branch[0];
        match &stages[stage].task {
            Task::Test(test) => self.require_true(test, &scope, refused),
            Task::Match(pattern, value) => self.require_match(pattern, value, &mut scope, refused),
            Task::Conclude(results) => {
                return self.conclude(results, (*rule, false), setting, &scope, refused);
            }
            Task::Derive { judgment, inputs, .. }
                if branch.len() == 1
                    && !setting.has_fallback
                    && self.is_last_word(&stages[stage..]) =>
            {
                let entry = self.judgment(*judgment);
                let arguments = self.operands(inputs, &scope, scope.free, refused);
                let inputs = setting.inputs.unwrap_or(0);
                return self.emit(Instruction::TailDerive {
                    entry,
                    arguments,
                    inputs,
                    rule: *rule,
                });
            }
            Task::Derive { judgment, inputs, results, passing } => {
                let (error, unhandled) = (scope.free, self.label());
                self.derive(*judgment, inputs, results, &mut scope, refused);
                self.stage(
                    branch,
                    stage + 1,
                    Setting { error: Some(&results[0]), ..setting },
                    scope.clone(),
                    unhandled,
                );
                self.place(unhandled);
                self.require_head(error, Head::CONS, scope.free, fail);
                return self.conclude(passing, (*rule, branch.len() > 1), setting, &scope, fail);
            }
        }
        self.stage(branch, stage + 1, setting, scope, fail);
    }

    fn conclude(
        &mut self,
        results: &[Expr],
        (rule, is_shared): (RuleId, bool),
        setting: Setting<'_>,
        scope: &Scope<'_>,
        fail: Target,
    ) {
        let is_success = setting.inputs.is_some() && results[0] == Expr::NIL;
        let results = self.operands_after(is_success.into(), results, scope, scope.free, fail);
        self.emit(match setting.inputs {
            Some(inputs) => Instruction::Conclude { results, inputs, rule, is_success, is_shared },
            None => Instruction::Yield { results, clause: 0 },
        });
    }

    /// Whether these stages derive one premise, and give its results whether or not they are an error.
    fn is_last_word(&self, stages: &[Stage]) -> bool {
        let [
            Stage {
                task: Task::Derive { judgment, results, passing, .. }, otherwise: None, ..
            },
            check,
            last,
        ] = stages
        else {
            return false;
        };
        let asked = &self.semantics.judgments[judgment.index()];
        let mut carried = asked.outputs.iter().zip(&results[1..]).zip(&passing[1..]);
        !asked.infers
            && is_check_of(&results[0], &check.task)
            && matches!(&last.task, Task::Conclude(own) if own[0] == Expr::NIL && own[1..] == results[1..])
            && carried.all(|((output, result), passed)| {
                passed == if output.is_threaded { result } else { &NONE }
            })
    }
}

static NONE: Expr = Expr::NONE;

/// Whether the task is to see that a premise gave no error.
fn is_check_of(error: &Expr, task: &Task) -> bool {
    matches!(task, Task::Match(pattern, value) if *pattern == Expr::NIL && value == error)
}

/// Whether the two tasks plainly never both succeed.
fn exclude(a: &Task, b: &Task) -> bool {
    let denies = |a: &Task, b: &Task| match (a, b) {
        (Task::Match(own, value), Task::Match(other, same)) => value == same && own.excludes(other),
        (Task::Test(Expr::Primitive(Primitive::Not, operand)), Task::Test(test)) => {
            operand[0] == *test
        }
        (
            Task::Test(Expr::Primitive(Primitive::Unequal, operands)),
            Task::Match(pattern, value),
        ) => operands[0] == *value && operands[1] == *pattern,
        (Task::Test(Expr::Primitive(own, these)), Task::Test(Expr::Primitive(other, those))) => {
            use Primitive::*;
            these == those
                && matches!((own, other), (Equal, Unequal) | (Less, AtLeast) | (AtMost, Greater))
        }
        _ => false,
    };
    denies(a, b) || denies(b, a)
}
