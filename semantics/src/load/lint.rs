//! The mistakes that show in a definition without running it.

use crate::core::diagnostic::{Diagnostic, Problem};
use crate::core::{
    ActiveRule, Clause, Constructor, Expr, FunctionId, JudgmentId, Primitive, Replacement, StepRole,
};
use crate::language::Language;

/// Something in a definition that is likely to be a mistake.
#[derive(Clone, Debug)]
pub struct Doubt {
    /// What it is, and where.
    pub diagnostic: Diagnostic,
    /// Whether it may well be meant.
    pub is_warning: bool,
}

impl Language {
    /// Wrong sorts, idle functions, and rules and equations that can never apply; and then the warnings.
    pub fn static_lint(&self) -> Vec<Doubt> {
        let (mut errors, mut warnings) = (self.origin.doubts.clone(), Vec::new());
        for judgment in JudgmentId::all(self.judgments()).map(Some).chain([None]) {
            self.find_shadowed_rules(judgment, &mut errors);
        }
        self.find_unreached_reactions(&mut errors);
        self.find_idle_equations(&mut errors);
        self.find_unused_variables(&mut warnings);
        self.find_hidden_built_ins(&mut warnings);
        self.find_lower_case_constructors(&mut warnings);
        let doubts = |problems, is_warning| {
            let diagnostics = self.origin.sources.diagnostics(problems).into_iter();
            diagnostics.map(move |diagnostic| Doubt { diagnostic, is_warning })
        };
        doubts(errors, false).chain(doubts(warnings, true)).collect()
    }

    /// One warning for all: a handout's rules may name results that they do not use.
    fn find_unused_variables(&self, warnings: &mut Vec<Problem>) {
        const MOST_NAMED: usize = 8;
        let mut unused = self.origin.unused.clone();
        unused.sort_by_key(|(_, span)| span.start);
        unused.dedup_by_key(|(_, span)| span.start);
        let Some(&(_, first)) = unused.first() else { return };
        let mut names: Vec<String> = (unused.iter().take(MOST_NAMED))
            .filter_map(|(name, span)| {
                Some(format!("`{name}` (line {})", self.origin.sources.place(*span)?.line))
            })
            .collect();
        names.extend(
            (unused.len() > MOST_NAMED).then(|| format!("{} more", unused.len() - MOST_NAMED)),
        );
        let message = format!(
            "bound by a premise and never used: {}; write `_` where that is meant",
            names.join(", ")
        );
        warnings.push(Problem::new(first, message));
    }

    /// `div :: P` for `Div :: P` loads, and then matches every command.
    fn find_lower_case_constructors(&self, warnings: &mut Vec<Problem>) {
        let constants = self.signature().constructors.iter().filter(|it| it.fields.is_empty());
        for ActiveRule { id, clause, .. } in &self.semantics().rules {
            let bound: Vec<_> = clause.inputs.iter().flat_map(Expr::variables).collect();
            for name in bound.iter().filter(|name| name.len() > 1) {
                let is_idle = !clause.body().any(|it| it.mentions(name))
                    && bound.iter().filter(|&it| it == name).count() == 1;
                let meant = constants.clone().find(|it| it.name.eq_ignore_ascii_case(name));
                if let Some(Constructor { name: meant, .. }) = meant.filter(|_| is_idle) {
                    let message = format!(
                        "`{name}` is a variable, which matches anything; did you mean `{meant}`?"
                    );
                    warnings.push(Problem::new(self.rules()[*id].span, message));
                }
            }
        }
    }

    fn find_hidden_built_ins(&self, warnings: &mut Vec<Problem>) {
        let infers = self.judgments().iter().any(|judgment| judgment.infers);
        for function in self.functions() {
            let is_hidden = |it: &Primitive| {
                it.name() == function.name && !it.is_late() && (infers || !it.needs_unknowns())
            };
            if Primitive::ALL.iter().any(is_hidden) {
                let message = format!(
                    "the function `{}` hides the built-in of that name, in its own cases too",
                    function.name
                );
                warnings.push(Problem::new(function.span, message));
            }
        }
    }

    fn find_shadowed_rules(&self, judgment: Option<JudgmentId>, problems: &mut Vec<Problem>) {
        let rules: Vec<_> = self.semantics().by_priority(judgment).collect();
        for (index, later) in rules.iter().enumerate() {
            if let Some(earlier) = rules[..index]
                .iter()
                .find(|earlier| subsumes(&earlier.clause, &later.clause, judgment.is_some()))
            {
                let (earlier, later) = (&self.rules()[earlier.id], &self.rules()[later.id]);
                problems.push(Problem::new(
                    later.span,
                    format!(
                        "`{}` is shadowed: `{}` is taken wherever it would apply",
                        later.name, earlier.name
                    ),
                ));
            }
        }
    }

    /// The machine enters a part only through a rule that takes any result of it.
    fn find_unreached_reactions(&self, problems: &mut Vec<Problem>) {
        let rules = self.semantics().by_priority(None);
        let rules: Vec<_> = rules.map(|rule| (rule, rule.clause.as_step_rule().0)).collect();
        for (rule, _) in rules.iter().filter(|(_, role)| *role == StepRole::Reaction) {
            if !rules.iter().any(|(other, role)| {
                *role == StepRole::Congruence && !other.clause.excludes(&rule.clause)
            }) {
                let rule = &self.rules()[rule.id];
                let message = format!(
                    "`{}` never applies: it needs a congruence rule that takes any step of the same part",
                    rule.name
                );
                problems.push(Problem::new(rule.span, message));
            }
        }
    }

    fn find_idle_equations(&self, problems: &mut Vec<Problem>) {
        let semantics = self.semantics();
        let readings = self
            .open_points
            .iter()
            .flat_map(|point| &point.readings)
            .map(|reading| &reading.replacement);
        let others = readings.chain(self.mistakes.iter().map(|mistake| &mistake.replacement));
        let rules = semantics.rules.iter().map(|rule| &rule.clause);
        let rules = rules.chain(others.flat_map(Replacement::clauses));
        let used = semantics.functions_reached_from(
            rules.chain(semantics.outer_clauses()).chain(&semantics.translate),
        );
        for (index, (function, cases)) in
            self.functions().iter().zip(&semantics.functions).enumerate()
        {
            if !used.contains(FunctionId::at(index)) {
                problems.push(Problem::new(
                    function.span,
                    format!("the function `{}` is never used", function.name),
                ));
            }
            for later in 1..function.written {
                if let Some(earlier) = cases[..later]
                    .iter()
                    .position(|earlier| subsumes(earlier, &cases[later], false))
                {
                    let message = format!(
                        "case {} of `{}` is shadowed by case {}",
                        later + 1,
                        function.name,
                        earlier + 1
                    );
                    problems.push(Problem::new(function.span, message));
                }
            }
        }
    }
}

/// Whether `general` applies wherever `special` does, as far as their shapes show.
fn subsumes(general: &Clause, special: &Clause, is_judgment: bool) -> bool {
    let mut bindings = Vec::new();
    let matches = general
        .inputs
        .iter()
        .zip(&special.inputs)
        .all(|(pattern, instance)| instantiates(pattern, instance, &mut bindings));
    let is_unrenamed = bindings.iter().all(|(variable, value)| variable == value);
    // A judgment's rule does not apply where its conclusion is undefined.
    let computes =
        |it: &Expr| it.any(&mut |part| matches!(part, Expr::Primitive(..) | Expr::Call(..)));
    let may_fail = is_judgment && general.outputs.iter().any(computes);
    matches
        && !may_fail
        && (general.premises.is_empty()
            || (is_unrenamed
                && general.premises.iter().all(|premise| special.premises.contains(premise))))
}

fn instantiates<'a>(
    pattern: &'a Expr,
    instance: &'a Expr,
    bindings: &mut Vec<(&'a Expr, &'a Expr)>,
) -> bool {
    match (pattern, instance) {
        (Expr::Wildcard | Expr::Implicit, _) => true,
        (Expr::Var(_), _) => match bindings.iter().find(|(variable, _)| *variable == pattern) {
            Some((_, value)) => {
                *value == instance && !instance.any(&mut |part| *part == Expr::Wildcard)
            }
            None => {
                bindings.push((pattern, instance));
                true
            }
        },
        (Expr::Node(a, left), Expr::Node(b, right)) => {
            a == b && left.iter().zip(right).all(|(a, b)| instantiates(a, b, bindings))
        }
        _ => pattern == instance,
    }
}
