//! Decides in which congruence rules the machine may stay from one step to the next.
//!
//! Read literally, every step starts again at the top. Staying inside a congruence gives the same steps
//! if, for as long as its part can step, that rule would be chosen again. This needs three things:
//!
//! 1. It puts the part's result back where the part was, in *holes* that its other premises ignore.
//! 2. No earlier rule can come to apply as the holes change: each either ignores the holes, and so goes on
//!    failing, or never applies where this rule does.
//! 3. What it gives is a result that other rules react to only if its part's result is.
//!
//! Each is judged from constructors alone. When in doubt the machine leaves the rule, which is only slower.

use std::borrow::Cow;

use crate::core::{
    ActiveRule, Clause, Expr, Head, HeadSet, Premise, Primitive, RuleId, Semantics, Signature,
    SortId, StepRole,
};

pub(super) struct StepRule<'a> {
    pub id: RuleId,
    pub role: StepRole,
    pub clause: Cow<'a, Clause>,
}

pub(super) struct StepRules<'a> {
    /// In the order that they are tried in.
    pub rules: Vec<StepRule<'a>>,
    /// For each component, the heads that it can have in a configuration that steps.
    pub can_step: Vec<HeadSet>,
    /// For each component, the heads of a result that some rule reacts to. `None` is any result.
    pub notable: Option<Vec<HeadSet>>,
    semantics: &'a Semantics,
    signature: &'a Signature,
}

impl<'a> StepRules<'a> {
    pub fn new(semantics: &'a Semantics, signature: &'a Signature) -> Self {
        let classified = |rule: &'a ActiveRule| {
            let (role, clause) = rule.clause.as_step_rule();
            StepRule { id: rule.id, role, clause }
        };
        let rules: Vec<_> = semantics.by_priority(None).map(classified).collect();
        let notable = notable_results(&rules, semantics.components);
        let mut all = StepRules { rules, can_step: Vec::new(), notable, semantics, signature };
        if all.has_parts() {
            all.can_step =
                (0..semantics.components).map(|component| all.heads_at(component)).collect();
        }
        all
    }

    pub fn has_parts(&self) -> bool {
        self.rules.iter().any(|rule| rule.role == StepRole::Congruence)
    }

    fn heads_at(&self, component: usize) -> HeadSet {
        let mut heads = HeadSet::default();
        for StepRule { clause, .. } in &self.rules {
            match &clause.inputs[component] {
                Expr::Node(head, _) => heads.insert(*head),
                pattern => heads.extend(
                    Head::all(&self.signature.constructors)
                        .filter(|&head| !heads.contains(head) && self.admits(clause, pattern, head))
                        .collect::<Vec<_>>(),
                ),
            }
        }
        heads
    }

    /// Of the congruence at this place among the rules.
    pub fn is_resumable(&self, place: usize) -> bool {
        let clause = &*self.rules[place].clause;
        let Some(holes) = holes(clause).filter(|_| self.keeps_notability(clause)) else {
            return false;
        };
        let mut earlier = self.rules[..place].iter().filter(|rule| rule.role != StepRole::Reaction);
        earlier.all(|StepRule { clause: rival, .. }| {
            let pairs = || clause.inputs.iter().zip(&rival.inputs);
            rival.excludes(clause)
                || pairs().any(|(own, other)| self.are_apart((clause, own), (rival, other)))
                || pairs().all(|(own, other)| ignores(rival, other, own, &holes))
        })
    }

    fn keeps_notability(&self, clause: &Clause) -> bool {
        let (Some(notable), Some((_, _, result))) = (&self.notable, clause.step()) else {
            return false;
        };
        (clause.outputs.iter().zip(result).zip(notable)).all(|((output, result), heads)| {
            match output {
                Expr::Node(head, _) => !heads.contains(*head),
                _ => output == result || heads.is_empty(),
            }
        })
    }

    /// Whether no term suits both patterns, each with its own rule's premises.
    fn are_apart(&self, (own, a): (&Clause, &Expr), (other, b): (&Clause, &Expr)) -> bool {
        match (a, b) {
            (Expr::Node(left, these), Expr::Node(right, those)) => {
                left != right
                    || these.iter().zip(those).any(|(a, b)| self.are_apart((own, a), (other, b)))
            }
            _ => !Head::all(&self.signature.constructors)
                .any(|head| self.admits(own, a, head) && self.admits(other, b, head)),
        }
    }

    /// Whether the clause may apply when one of its patterns meets a term with this head.
    fn admits(&self, clause: &Clause, pattern: &Expr, head: Head) -> bool {
        let allows = |premise: &Premise| match premise {
            Premise::Test(test) => self.may_be(true, test, pattern, head),
            Premise::Match(shape, value) => value != pattern || may_have(shape, head),
            Premise::Step(part, _) => part
                .iter()
                .zip(&self.can_step)
                .all(|(part, heads)| part != pattern || heads.contains(head)),
            Premise::Judge(..) | Premise::Else(..) => true,
        };
        may_have(pattern, head)
            && (!matches!(pattern, Expr::Var(_)) || clause.premises.iter().all(allows))
    }

    /// Whether a condition may be `wanted` when the variable has this head.
    fn may_be(&self, wanted: bool, condition: &Expr, variable: &Expr, head: Head) -> bool {
        let is_in = |sort: SortId| self.signature.sorts[sort].heads.contains(head);
        match condition {
            Expr::Is(sort, operand) if **operand == *variable => is_in(*sort) == wanted,
            Expr::Primitive(Primitive::Not, operands) => self.may_be(!wanted, &operands[0], variable, head),
            Expr::Primitive(connective @ (Primitive::And | Primitive::Or), operands) => {
                let mut each = operands.iter().map(|operand| self.may_be(wanted, operand, variable, head));
                if (*connective == Primitive::And) == wanted { each.all(|it| it) } else { each.any(|it| it) }
            }
            // A predicate such as `is_value`, by the patterns and the sort tests of its cases.
            Expr::Call(function, arguments) if arguments[..] == *std::slice::from_ref(variable) => {
                self.semantics.functions[*function].iter().any(|case| {
                    let own = &case.inputs[0];
                    let allows = |premise: &Premise| {
                        !matches!(premise, Premise::Test(Expr::Is(sort, it)) if **it == *own && !is_in(*sort))
                    };
                    may_have(own, head)
                        && case.premises.iter().all(allows)
                        && case.outputs[0] != Expr::Node(Head::of_bool(!wanted), Vec::new())
                })
            }
            _ => true,
        }
    }
}

fn may_have(pattern: &Expr, head: Head) -> bool {
    match pattern {
        Expr::Node(own, _) => *own == head,
        Expr::Int(_) => head == Head::INT,
        Expr::String(_) => head == Head::STRING,
        Expr::Name(_) => head == Head::NAME,
        _ => true,
    }
}

fn occurrences<'e>(name: &str, exprs: impl IntoIterator<Item = &'e Expr>) -> usize {
    exprs.into_iter().flat_map(Expr::variables).filter(|variable| **variable == *name).count()
}

/// The variables that are the congruence's part, if it only puts their results in their places.
fn holes(clause: &Clause) -> Option<Vec<&str>> {
    let (_, part, result) = clause.step()?;
    let (mut put_back, mut holes) = (clause.outputs.clone(), Vec::new());
    for (before, after) in part.iter().zip(result) {
        let (Expr::Var(name), Expr::Var(_)) = (before, after) else { return None };
        let elsewhere = clause.conditions().chain(&clause.outputs);
        let uses = [
            occurrences(name, &clause.inputs),
            occurrences(name, part),
            occurrences(name, elsewhere),
        ];
        holes.push((uses == [1, 1, 0]).then_some(&**name)?);
        put_back.iter_mut().for_each(|expr| expr.replace(after, before));
    }
    (put_back == clause.inputs).then_some(holes)
}

/// Whether the rival's pattern, and its premises, take no notice of the holes in the congruence's pattern.
fn ignores(rival: &Clause, pattern: &Expr, own: &Expr, holes: &[&str]) -> bool {
    match (pattern, own) {
        _ if !holes.iter().any(|hole| own.mentions(hole)) => true,
        (Expr::Wildcard, _) => true,
        (Expr::Var(name), _) => {
            occurrences(
                name,
                rival.inputs.iter().chain(rival.premises.iter().flat_map(Premise::exprs)),
            ) == 1
        }
        (Expr::Node(_, fields), Expr::Node(_, owns)) => {
            fields.iter().zip(owns).all(|(field, own)| ignores(rival, field, own, holes))
        }
        _ => false,
    }
}

/// The last constructor pattern of a result is the telling one: outputs come before terms.
fn notable_results(rules: &[StepRule<'_>], components: usize) -> Option<Vec<HeadSet>> {
    let mut notable = vec![HeadSet::default(); components];
    for StepRule { clause, .. } in rules.iter().filter(|rule| rule.role == StepRole::Reaction) {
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
