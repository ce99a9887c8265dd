//! The mistakes that show in a definition without running it.

use crate::core::diagnostic::{Diagnostic, Problem};
use crate::core::{Clause, Expr, FunctionId, Replacement};
use crate::language::Language;
use crate::machine::congruence::{RuleKind, classify};

impl Language {
    /// Unused variables and functions, wrong sorts, and rules and equations that can never apply.
    pub fn static_lint(&self) -> Vec<Diagnostic> {
        let mut problems = self.origin.doubts.clone();
        self.find_shadowed_rules(&mut problems);
        self.find_unreached_reactions(&mut problems);
        self.find_idle_equations(&mut problems);
        self.origin.sources.diagnostics(problems)
    }

    fn find_shadowed_rules(&self, problems: &mut Vec<Problem>) {
        let rules: Vec<_> = self.semantics().by_priority().collect();
        for (index, later) in rules.iter().enumerate() {
            if let Some(earlier) =
                rules[..index].iter().find(|earlier| subsumes(&earlier.clause, &later.clause))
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
        let kinds: Vec<RuleKind> =
            self.semantics().rules.iter().map(|rule| classify(&rule.clause).0).collect();
        let with_kinds = || self.semantics().rules.iter().zip(&kinds);
        for (rule, _) in with_kinds().filter(|(_, kind)| **kind == RuleKind::Reacts) {
            if !with_kinds().any(|(other, kind)| {
                matches!(kind, RuleKind::Descends { .. }) && !other.clause.excludes(&rule.clause)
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
            rules.chain(&semantics.ends).chain([&semantics.start]).chain(&semantics.translate),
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
            for later in 1..cases.len() {
                if let Some(earlier) =
                    cases[..later].iter().position(|earlier| subsumes(earlier, &cases[later]))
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
fn subsumes(general: &Clause, special: &Clause) -> bool {
    let mut bindings = Vec::new();
    let matches = general
        .inputs
        .iter()
        .zip(&special.inputs)
        .all(|(pattern, instance)| instantiates(pattern, instance, &mut bindings));
    let is_unrenamed = bindings.iter().all(|(variable, value)| variable == value);
    matches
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
        (Expr::Wildcard, _) => true,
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
