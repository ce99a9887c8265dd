//! Mutants of a language's compiler. They keep its rules, so they differ only in what programs compile to.

use std::sync::Arc;

use rulebench_semantics::core::{FunctionId, IdSet, Type};
use rulebench_semantics::{Language, Limits, Outcome, Runner, Status, Tree};

use super::expressions::{add_variables, changes};
use super::mutant::{Edit, Mutant};

/// The functions that the compiler uses, and that no run does.
fn compiler_s_own(language: &Language) -> IdSet<FunctionId> {
    let semantics = language.semantics();
    let rules = semantics.rules.iter().map(|rule| &rule.clause);
    let run =
        semantics.functions_reached_from(rules.chain(&semantics.ends).chain([&semantics.start]));
    let compiled = semantics.functions_reached_from(&semantics.translate);
    compiled.iter().filter(|&function| !run.contains(function)).collect()
}

/// Each change to one equation of the compiler, as `compiler/FUNCTION.CASE/OPERATOR`.
pub fn translation_mutants(language: &Language) -> Vec<Mutant> {
    let mut mutants = Vec::new();
    for function in compiler_s_own(language).iter() {
        let name = &language.functions()[function].name;
        for (case, clause) in language.semantics().functions[function].iter().enumerate() {
            let mut variables = Vec::new();
            for input in &clause.inputs {
                add_variables(language.signature(), input, &Type::ANY, &mut variables);
            }
            variables.retain(|(_, sort)| *sort != Type::ANY);
            let mut operators = Vec::new();
            for change in changes(language, clause, &variables, |_| true) {
                operators.push(change.operator);
                let number = match operators.iter().filter(|it| **it == change.operator).count() {
                    1 => String::new(),
                    count => format!(".{count}"),
                };
                mutants.push(Mutant::new(
                    format!("compiler/{name}.{}/{}{number}", case + 1, change.operator),
                    format!("Case {} of `{name}` {}.", case + 1, change.does),
                    change.rarity + 1,
                    vec![Edit::Equation { function, case, clause: Arc::new(change.clause) }],
                ));
            }
        }
    }
    mutants.retain(|mutant| mutant.compiles(language));
    mutants
}

impl Mutant {
    /// Whether it changes the compiler, and nothing that a run on the rules would see.
    pub fn changes_only_the_compiler(&self, language: &Language) -> bool {
        let is_own = |function: FunctionId| {
            function.index() >= language.semantics().functions.len()
                || compiler_s_own(language).contains(function)
        };
        language.target().is_some()
            && !self.edits.is_empty()
            && self.edits.iter().all(|edit| match edit {
                Edit::Equation { function, .. } => is_own(*function),
                Edit::Replacement(new) => {
                    new.rules.is_empty()
                        && new.removed.is_empty()
                        && new.functions.iter().all(|(function, _)| is_own(*function))
                }
                _ => false,
            })
    }

    /// What its compiler makes of a program, unless it has no equation for it.
    pub fn translate(&self, runner: &mut Runner<'_>, program: &Tree) -> Option<Tree> {
        runner.translate_under(self.compiled_rules(runner.language()), program)
    }

    /// The outcome of the program that its compiler makes, on the reference of the target language.
    pub(super) fn run_translated(
        &self,
        runner: &mut Runner<'_>,
        program: &Tree,
        limits: Limits,
    ) -> Outcome {
        // `limits` are for the source. The built-in compilers take under twenty steps for each of its.
        let limits = Limits::near(limits.steps.saturating_mul(5));
        match runner.language().target().zip(self.translate(runner, program)) {
            Some((target, code)) => {
                Runner::new(target).outcome_under(target.reference(), &code, limits)
            }
            None => Outcome::new(Status::Crash),
        }
    }
}
