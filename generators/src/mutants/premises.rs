//! The operators that know what a judgment's rule is made of: premises in order, contexts, a store, errors.

use std::sync::Arc;

use rulebench_semantics::core::{
    ActiveRule, Clause, Expr, Head, Judgment, Parameter, Premise, Primitive, Type,
};
use rulebench_semantics::{Language, RuleId};

use super::expressions::{
    Replacement, Variables, Variation, add_variables, is_sort_test, replacements, show, variations,
};

/// What stands in one rule's place.
pub(super) struct Fault {
    pub operator: &'static str,
    pub rarity: u8,
    /// Completes "`rule` ...".
    pub does: String,
    pub clauses: Vec<Clause>,
    /// Whether it may apply where another rule did.
    pub is_wider: bool,
}

fn fault(operator: &'static str, rarity: u8, does: String, clause: Clause) -> Fault {
    Fault { operator, rarity, does, clauses: vec![clause], is_wider: true }
}

pub(super) struct JudgmentRule<'a> {
    pub language: &'a Language,
    pub judgment: &'a Judgment,
    pub id: RuleId,
    pub clause: &'a Clause,
    /// The other rules with the same patterns.
    pub siblings: &'a [&'a ActiveRule],
}

impl JudgmentRule<'_> {
    pub fn faults(&self) -> Vec<Fault> {
        let does = "is missing: no rule applies where it should".to_owned();
        let mut faults = vec![Fault {
            operator: "missing",
            rarity: 6,
            does,
            clauses: Vec::new(),
            is_wider: false,
        }];
        for index in 0..self.clause.premises.len() {
            faults.extend(self.dropped(index).into_iter().chain(self.reordered(index)));
            faults.extend(self.changed_premise(index));
            faults.extend(self.changed_error(index));
            faults.extend(self.stale_store(index));
        }
        faults.extend(self.lenient());
        faults.extend(self.eager());
        faults.extend(self.changed_results());
        faults.retain(|fault| fault.clauses.iter().all(|clause| self.is_well_scoped(clause)));
        faults
    }

    fn show(&self, expr: &Expr) -> String {
        show(self.language, expr)
    }

    fn premise(&self, premise: &Premise) -> String {
        format!("`{}`", self.language.typeset_premise(self.id, premise))
    }

    fn with_premise(&self, index: usize, change: impl FnOnce(&mut Premise)) -> Clause {
        let mut clause = self.clause.clone();
        change(&mut clause.premises[index]);
        clause
    }

    /// Those that have values before a premise, or before the conclusion.
    fn variables_before(&self, clause: &Clause, end: usize) -> Variables {
        let (signature, mut variables) = (self.language.signature(), Variables::new());
        for (pattern, input) in clause.inputs.iter().zip(&self.judgment.inputs) {
            add_variables(signature, pattern, &input.sort, &mut variables);
        }
        for premise in &clause.premises[..end] {
            match premise.condition() {
                Premise::Match(pattern, _) => {
                    add_variables(signature, pattern, &Type::ANY, &mut variables)
                }
                Premise::Judge(judgment, _, results) => {
                    let sorts =
                        self.language.judgments()[*judgment].outputs.iter().map(|it| &it.sort);
                    for (pattern, sort) in
                        results.iter().zip([&Type::LIST].into_iter().chain(sorts))
                    {
                        add_variables(signature, pattern, sort, &mut variables);
                    }
                }
                _ => {}
            }
        }
        variables
    }

    /// Whether each variable has a value where it is used, but for those that the rule itself guesses.
    fn is_well_scoped(&self, clause: &Clause) -> bool {
        let unbound = |clause: &Clause| {
            let mut unbound: Vec<Arc<str>> = Vec::new();
            for index in 0..=clause.premises.len() {
                let used = match clause.premises.get(index) {
                    Some(premise) => {
                        let error =
                            if let Premise::Else(_, error) = premise { Some(error) } else { None };
                        let given = match premise.condition() {
                            Premise::Judge(_, inputs, _) => inputs.iter().collect(),
                            other => other
                                .exprs()
                                .into_iter()
                                .next_back()
                                .into_iter()
                                .collect::<Vec<_>>(),
                        };
                        given.into_iter().chain(error).collect()
                    }
                    None => clause.outputs.iter().collect::<Vec<_>>(),
                };
                let known = self.variables_before(clause, index);
                let is_unknown =
                    |name: &Arc<str>| &**name != "found" && known.iter().all(|(it, _)| it != name);
                unbound.extend(used.into_iter().flat_map(Expr::variables).filter(is_unknown));
            }
            unbound
        };
        let guessed = unbound(self.clause);
        unbound(clause).iter().all(|name| guessed.contains(name))
    }

    fn dropped(&self, index: usize) -> Vec<Fault> {
        let premise = &self.clause.premises[index];
        let mut without = self.clause.clone();
        without.premises.remove(index);
        let mut faults = vec![fault(
            "drops-premise",
            2,
            format!("applies without its premise {}", self.premise(premise)),
            without,
        )];
        if let Premise::Judge(judgment, inputs, results) = premise.condition() {
            let unchecked =
                [vec![results[0].clone()], vec![Expr::Wildcard; results.len() - 1]].concat();
            let subject = &inputs[self.language.judgments()[*judgment].subject];
            let is_threaded =
                self.language.judgments()[*judgment].outputs.iter().any(|it| it.is_threaded);
            let known = self.variables_before(self.clause, index);
            let is_check = |it: &Expr| match it {
                Expr::Var(name) => known.iter().any(|(own, _)| own == name),
                other => matches!(other, Expr::Node(..) | Expr::Int(_)),
            };
            if let Some(wanted) = results[1..].iter().find(|it| is_check(it)) {
                let does = format!(
                    "does not check that {} gives {}",
                    self.show(subject),
                    self.show(wanted)
                );
                let clause = self.with_premise(index, |it| {
                    *it = Premise::Judge(*judgment, inputs.clone(), unchecked.clone())
                });
                faults.push(fault("unchecked", 1, does, clause));
            }
            if is_threaded {
                let mut twice = self.clause.clone();
                twice.premises.insert(index, Premise::Judge(*judgment, inputs.clone(), unchecked));
                faults.push(fault(
                    "twice",
                    3,
                    format!("derives {} twice", self.premise(premise)),
                    twice,
                ));
            }
        }
        faults
    }

    fn reordered(&self, index: usize) -> Option<Fault> {
        let [first, second] = self.clause.premises.get(index..index + 2)? else { return None };
        let (Premise::Judge(..), Premise::Judge(..)) = (first.condition(), second.condition())
        else {
            return None;
        };
        let mut clause = self.clause.clone();
        clause.premises.swap(index, index + 1);
        let does = format!("takes {} before {}", self.premise(second), self.premise(first));
        Some(fault("wrong-order", 1, does, clause))
    }

    /// The changes to any expression, and those that only a judgment's rules have.
    fn replacements(&self, expr: &Expr, sort: &Type, variables: &Variables) -> Vec<Replacement> {
        let signature = self.language.signature();
        let mut found = replacements(self.language, expr, variables);
        match expr {
            Expr::Node(head, fields) if head.is_declared() => {
                let own = &signature.constructor(*head).fields;
                let is_alike = |other: &Head| {
                    other != head
                        && other.is_declared()
                        && signature.constructor(*other).fields == *own
                };
                let sorts = signature
                    .sorts
                    .iter()
                    .skip(1)
                    .map(|it| &it.heads)
                    .filter(|it| it.contains(*head));
                let alike_sort = if *sort == Type::ANY {
                    sorts.min_by_key(|it| it.len())
                } else {
                    Some(signature.heads(sort))
                };
                let others = alike_sort
                    .filter(|it| it.contains(*head))
                    .into_iter()
                    .flat_map(|it| it.iter())
                    .filter(is_alike);
                found.extend(
                    others
                        .take(2)
                        .map(|other| ("other-constructor", 3, Expr::Node(other, fields.clone()))),
                );
                if let [.., a, b] = own.as_slice()
                    && a == b
                {
                    let mut swapped = fields.clone();
                    swapped.swap(own.len() - 2, own.len() - 1);
                    found.push(("swap-arguments", 2, Expr::Node(*head, swapped)));
                }
            }
            Expr::Var(name) if variables.contains(&(name.clone(), Type::MAP)) => {
                found.iter_mut().for_each(|(operator, rarity, _)| {
                    (*operator, *rarity) = ("wrong-environment", 1)
                });
                found.push(("empties", 3, Expr::Node(Head::EMPTY_MAP, Vec::new())))
            }
            Expr::Primitive(Primitive::Update, outer) => {
                if let Expr::Primitive(Primitive::Update, inner) = &outer[0] {
                    let update = |map: Expr, binding: &[Expr]| {
                        Expr::Primitive(Primitive::Update, [&[map], &binding[1..]].concat())
                    };
                    found.push((
                        "binding-order",
                        1,
                        update(update(inner[0].clone(), outer), inner),
                    ));
                }
            }
            _ => {}
        }
        found
    }

    fn varied(&self, root: &Expr, sort: &Type, before: usize) -> Vec<Variation> {
        let variables = self.variables_before(self.clause, before);
        variations(root, |part| {
            self.replacements(
                part,
                if std::ptr::eq(part, root) { sort } else { &Type::ANY },
                &variables,
            )
        })
    }

    fn changed_premise(&self, index: usize) -> Vec<Fault> {
        let premise = &self.clause.premises[index];
        let places: Vec<(usize, &Type)> = match premise.condition() {
            Premise::Test(test) if is_sort_test(test) => Vec::new(),
            Premise::Test(_) => vec![(0, &Type::ANY)],
            Premise::Judge(judgment, inputs, results) => {
                let asked = &self.language.judgments()[*judgment];
                let outputs = asked
                    .outputs
                    .iter()
                    .zip(1..)
                    .filter(|(_, result)| results[*result].variables().is_empty());
                let outputs = outputs.map(|(output, result)| (inputs.len() + result, &output.sort));
                asked.inputs.iter().map(|input| &input.sort).enumerate().chain(outputs).collect()
            }
            _ => vec![(1, &Type::ANY)],
        };
        let mut faults = Vec::new();
        for (place, sort) in places {
            let own = premise.exprs()[place];
            let mut variations = self.varied(own, sort, index);
            variations.extend(
                self.other_contexts(own)
                    .filter(|_| *sort == Type::MAP && !own.variables().is_empty()),
            );
            for Variation { operator, rarity, whole, .. } in variations {
                let clause = self.with_premise(index, |it| *it.exprs_mut()[place] = whole);
                let does = format!(
                    "has {} in place of {}",
                    self.premise(&clause.premises[index]),
                    self.premise(premise)
                );
                faults.push(fault(operator, rarity, does, clause));
            }
            faults.extend(self.keeps_old_binding(index, place, own));
        }
        faults
    }

    /// The extended contexts of the other premises: a name that is in scope too early, or too late.
    fn other_contexts(&self, own: &Expr) -> impl Iterator<Item = Variation> {
        let all = self.clause.premises.iter().flat_map(Premise::exprs);
        all.filter(move |it| matches!(it, Expr::Primitive(Primitive::Update, _)) && *it != own).map(
            |other| Variation {
                operator: "wrong-context",
                rarity: 2,
                whole: other.clone(),
                old: own.clone(),
                new: other.clone(),
            },
        )
    }

    fn keeps_old_binding(&self, index: usize, place: usize, own: &Expr) -> Option<Fault> {
        let Expr::Primitive(Primitive::Update, operands) = own else { return None };
        let old = Expr::Primitive(Primitive::Lookup, operands[..2].to_vec());
        let mut keeping =
            self.with_premise(index, |it| *it.exprs_mut()[place] = operands[0].clone());
        keeping.premises.insert(index, Premise::Match(Expr::Wildcard, old));
        let does =
            format!("does not bind {} anew when it is bound already", self.show(&operands[1]));
        Some(Fault {
            clauses: vec![keeping, self.clause.clone()],
            ..fault("keeps-old-binding", 2, does, Clause::default())
        })
    }

    fn changed_error(&self, index: usize) -> Vec<Fault> {
        let Premise::Else(condition, error) = &self.clause.premises[index] else {
            return Vec::new();
        };
        let changed = |Variation { operator, rarity, whole, .. }| {
            let does =
                format!("gives the error {} in place of {}", self.show(&whole), self.show(error));
            fault(
                operator,
                rarity,
                does,
                self.with_premise(index, |it| *it = Premise::Else(condition.clone(), whole)),
            )
        };
        self.varied(error, &Type::ANY, index).into_iter().map(changed).collect()
    }

    /// What a premise does to a threaded component that the rule does not write is lost.
    fn stale_store(&self, index: usize) -> Vec<Fault> {
        let premise = &self.clause.premises[index];
        let threaded =
            self.judgment.inputs.iter().enumerate().filter(|(_, input)| input.is_threaded);
        let stale = |(input, component): (usize, &Parameter)| {
            let (Premise::Judge(..), Expr::Implicit) =
                (premise.condition(), &self.clause.inputs[input])
            else {
                return None;
            };
            let (mut clause, before) = (self.clause.clone(), Expr::Var(component.name.clone()));
            clause.inputs[input] = before.clone();
            let (parameters, exprs, skipped) =
                match clause.premises.get_mut(index + 1).map(Premise::condition_mut) {
                    Some(Premise::Judge(next, inputs, _)) => {
                        (&self.language.judgments()[*next].inputs, inputs, 0)
                    }
                    _ => (&self.judgment.outputs, &mut clause.outputs, 1),
                };
            let place = skipped + parameters.iter().position(|it| it.name == component.name)?;
            (std::mem::replace(&mut exprs[place], before) == Expr::Implicit).then_some(())?;
            let does = format!(
                "goes back to its first `{}` after {}",
                component.name,
                self.premise(premise)
            );
            Some(fault("stale-store", 2, does, clause))
        };
        threaded.filter_map(stale).collect()
    }

    /// Two operands of one fixed type may have any one type, as with the host language's `=`.
    fn lenient(&self) -> Option<Fault> {
        let [first, second] = self.clause.premises.as_slice() else { return None };
        let (Premise::Judge(_, _, left), Premise::Judge(_, _, right)) =
            (first.condition(), second.condition())
        else {
            return None;
        };
        let [_, wanted @ Expr::Node(head, _)] = left.as_slice() else { return None };
        (left == right && head.is_declared()).then_some(())?;
        let mut clause = self.clause.clone();
        clause.premises[0] = first.condition().clone();
        let exprs = clause.premises.iter_mut().flat_map(Premise::exprs_mut);
        exprs.for_each(|expr| expr.replace(wanted, &Expr::Var("any".into())));
        Some(fault(
            "takes-any-type",
            2,
            format!("takes two operands of any one type, and not only of {}", self.show(wanted)),
            clause,
        ))
    }

    /// A part that another rule of the construct derives, and this one must skip.
    fn eager(&self) -> Vec<Fault> {
        let subject = |premise: &Premise| match premise.condition() {
            Premise::Judge(judgment, inputs, _) => {
                Some(inputs[self.language.judgments()[*judgment].subject].clone())
            }
            _ => None,
        };
        let derived: Vec<Expr> = self.clause.premises.iter().filter_map(subject).collect();
        let eager = |premise: &Premise| {
            let part = subject(premise).filter(|part| !derived.contains(part))?;
            let Premise::Judge(judgment, inputs, results) = premise.condition() else {
                return None;
            };
            let ignored = [vec![Expr::NIL], vec![Expr::Implicit; results.len() - 1]].concat();
            let mut clause = self.clause.clone();
            clause.premises.insert(
                clause.premises.len().min(1),
                Premise::Judge(*judgment, inputs.clone(), ignored),
            );
            Some(fault(
                "eager",
                0,
                format!("also evaluates {}, which it must skip", self.show(&part)),
                clause,
            ))
        };
        self.siblings
            .iter()
            .flat_map(|sibling| &sibling.clause.premises)
            .filter_map(eager)
            .collect()
    }

    fn changed_results(&self) -> Vec<Fault> {
        let mut faults = Vec::new();
        let error = Judgment::error_in(&self.clause.outputs).map(|error| (0, error, &Type::ANY));
        let outputs = self
            .judgment
            .outputs
            .iter()
            .zip(1..)
            .map(|(it, place)| (place, &self.clause.outputs[place], &it.sort));
        for (place, own, sort) in error.into_iter().chain(outputs) {
            for Variation { operator, rarity, whole, .. } in
                self.varied(own, sort, self.clause.premises.len())
            {
                let does = format!("gives {} in place of {}", self.show(&whole), self.show(own));
                let mut clause = self.clause.clone();
                clause.outputs[place] =
                    if place == 0 { Expr::cons(whole, Expr::NIL) } else { whole };
                faults.push(Fault { is_wider: false, ..fault(operator, rarity, does, clause) });
            }
        }
        faults
    }
}
