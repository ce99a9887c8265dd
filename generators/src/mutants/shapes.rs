//! The operators that know what a rule is made of: operands on a list, code that follows, output.

use std::sync::Arc;

use rulebench_semantics::core::{Clause, Expr, Head, Premise, Primitive, Type};
use rulebench_semantics::{Language, RuleId};

use super::mutant::Mutant;

use super::expressions::{Variables, add_variables, show};

/// What stands in one rule's place.
pub(super) struct Rewrite {
    pub operator: String,
    pub rarity: u8,
    /// Completes "`rule` ...".
    pub does: String,
    pub clauses: Vec<Clause>,
    /// Whether it applies in more places than the rule did.
    pub is_wider: bool,
}

pub(super) fn rewrite(operator: &str, rarity: u8, does: String, clauses: Vec<Clause>) -> Rewrite {
    Rewrite { operator: operator.to_owned(), rarity, does, clauses, is_wider: false }
}

/// One rule, with a name for each of its wildcards so that a mutant can use them.
pub(super) struct Subject<'a> {
    pub language: &'a Language,
    pub id: RuleId,
    pub clause: Clause,
    pub variables: Variables,
    pub is_error: bool,
    pub program: Option<usize>,
}

pub(super) fn name_wildcards(pattern: &mut Expr, count: &mut usize) {
    if *pattern == Expr::Wildcard {
        *count += 1;
        *pattern = Expr::Var(format!("_{count}").into());
    }
    pattern.operands_mut().iter_mut().for_each(|operand| name_wildcards(operand, count));
}

fn variable(name: &str) -> Expr {
    Expr::Var(name.into())
}

impl<'a> Subject<'a> {
    pub fn new(language: &'a Language, id: RuleId) -> Self {
        let mut clause = Clause::clone(&language.semantics().rules[id].clause);
        let (mut count, mut variables) = (0, Vec::new());
        for (pattern, sort) in clause.inputs.iter_mut().zip(&language.configuration().sorts) {
            name_wildcards(pattern, &mut count);
            add_variables(language.signature(), pattern, sort, &mut variables);
        }
        Subject {
            language,
            id,
            clause,
            variables,
            is_error: language.rules()[id].is_error,
            program: language.configuration().program,
        }
    }

    /// The constructor that the rule is about: that of its command, or else of what it returns to.
    pub fn construct(&self) -> Vec<Head> {
        self.language.constructs_of(self.id)
    }

    fn component(&self, index: usize) -> &str {
        &self.language.components()[index]
    }

    pub(super) fn with_output(&self, index: usize, output: Expr) -> Clause {
        let mut clause = self.clause.clone();
        clause.outputs[index] = output;
        clause
    }

    /// The components that hold neither the program nor the output.
    pub(super) fn stores(&self) -> impl Iterator<Item = usize> {
        (0..self.clause.inputs.len()).filter(|&index| {
            Some(index) != self.program && Some(index) != self.language.configuration().output
        })
    }

    pub(super) fn is_list(&self, sort: &Type) -> bool {
        self.language.signature().heads(sort) == self.language.signature().heads(&Type::LIST)
    }

    /// The code after the rule's command.
    pub(super) fn rest_of_program(&self) -> Option<(usize, &Expr)> {
        let program = self.program?;
        match &self.clause.inputs[program] {
            Expr::Node(Head::CONS, pair) if matches!(pair[1], Expr::Var(_)) => {
                Some((program, &pair[1]))
            }
            _ => None,
        }
    }

    pub fn error_faults(&self, codes: &[i64]) -> Vec<Rewrite> {
        let mut found = Vec::new();
        if let Some((program, rest)) = self.rest_of_program() {
            let mut ignoring =
                Clause { outputs: self.clause.inputs.clone(), ..self.clause.clone() };
            ignoring.outputs[program] = rest.clone();
            if self.clause.outputs[program] == Expr::NIL {
                let mut going_on = ignoring.clone();
                self.language.configuration().output.inspect(|&output| {
                    going_on.outputs[output] = self.clause.outputs[output].clone()
                });
                found.push(rewrite(
                    "goes-on",
                    0,
                    "does not halt: the code after the error still runs".to_owned(),
                    vec![going_on],
                ));
            }
            found.push(rewrite(
                "ignored",
                1,
                "is no error: the command is skipped".to_owned(),
                vec![ignoring],
            ));
        }
        if let Some(output) = self.language.configuration().output
            && let earlier @ Expr::Var(_) = self.clause.outputs[output].spine().1
        {
            let mut forgetting = self.clause.outputs[output].clone();
            forgetting.replace(earlier, &Expr::NIL);
            found.push(rewrite(
                "loses-output",
                0,
                "loses what was printed before the error".to_owned(),
                vec![self.with_output(output, forgetting)],
            ));
            if *earlier != self.clause.outputs[output] {
                found.push(rewrite(
                    "silent",
                    1,
                    "halts without printing the error".to_owned(),
                    vec![self.with_output(output, earlier.clone())],
                ));
            }
        }
        for (index, output) in self.clause.outputs.iter().enumerate() {
            let own = codes.iter().find(|&&code| {
                output.any(&mut |part| *part == Expr::Int(code))
                    && !self.clause.inputs[index].any(&mut |part| *part == Expr::Int(code))
            });
            for (&own, &code) in own.into_iter().flat_map(|own| {
                codes.iter().filter(move |code| *code != own).map(move |code| (own, code))
            }) {
                let mut wrong = output.clone();
                wrong.replace(&Expr::Int(own), &Expr::Int(code));
                found.push(rewrite(
                    &format!("code-{code}"),
                    0,
                    format!("gives error code {code} in place of {own}"),
                    vec![self.with_output(index, wrong)],
                ));
            }
        }
        found
    }

    pub fn state_faults(&self) -> Vec<Rewrite> {
        let mut found = Vec::new();
        for index in self.stores() {
            let (name, input, output) =
                (self.component(index), &self.clause.inputs[index], &self.clause.outputs[index]);
            let (operands, rest) = input.spine();
            let is_consumed = !operands.is_empty()
                && matches!(rest, Expr::Var(_))
                && output.any(&mut |part| part == rest);
            let with_rest = |new: &Expr| {
                let mut changed = output.clone();
                changed.replace(rest, new);
                self.with_output(index, changed)
            };
            if is_consumed {
                found.push(rewrite(
                    "keeps-operands",
                    0,
                    format!("does not take its operands off the {name}"),
                    vec![with_rest(input)],
                ));
                if let [_, .., last] = operands.as_slice() {
                    let does = format!("leaves its last operand on the {name}");
                    found.push(rewrite(
                        "keeps-operand",
                        1,
                        does,
                        vec![with_rest(&Expr::cons((*last).clone(), rest.clone()))],
                    ));
                }
            } else if input != output && *input != Expr::NIL {
                found.push(rewrite(
                    &format!("keeps-{name}"),
                    1,
                    format!("leaves the {name} as it was"),
                    vec![self.with_output(index, input.clone())],
                ));
            }
            if let Expr::Primitive(Primitive::Update, operands) = output {
                let mut keeping = self.with_output(index, operands[0].clone());
                let old = Expr::Primitive(Primitive::Fetch, operands[..2].to_vec());
                keeping.premises.push(Premise::Test(Expr::Primitive(
                    Primitive::Unequal,
                    vec![old, Expr::Node(Head::NONE, Vec::new())],
                )));
                found.push(rewrite(
                    "keeps-old-binding",
                    1,
                    "does not replace a binding that is there already".to_owned(),
                    vec![keeping, self.clause.clone()],
                ));
            }
        }
        for (name, sort) in &self.variables {
            // What follows a command is a list, though its component may hold other things too.
            let is_rest = self.rest_of_program().is_some_and(|(_, rest)| rest.mentions(name));
            self.add_losses(name, if is_rest { &Type::LIST } else { sort }, &mut found);
        }
        found
    }

    /// Faults that lose all or a part of a list or a map that the rule passes on.
    fn add_losses(&self, name: &Arc<str>, sort: &Type, found: &mut Vec<Rewrite>) {
        let own = Expr::Var(name.clone());
        let touches = |index: usize| self.clause.inputs[index] != self.clause.outputs[index];
        for index in (0..self.clause.outputs.len())
            .filter(|&index| self.clause.outputs[index].mentions(name))
        {
            let component = self.component(index);
            let with = |new: Expr| {
                let mut changed = self.clause.outputs[index].clone();
                changed.replace(&own, &new);
                self.with_output(index, changed)
            };
            let is_passed_on = self.clause.inputs[index].spine().1 == &own;
            let what = if is_passed_on {
                format!("the rest of the {component}")
            } else {
                show(self.language, &own)
            };
            let rarity = if touches(index) { 2 } else { 3 };
            if *sort == Type::MAP {
                let does = format!(
                    "loses the bindings of {}",
                    if is_passed_on { format!("the {component}") } else { what }
                );
                found.push(rewrite(
                    &format!("empties-{component}"),
                    rarity,
                    does,
                    vec![with(Expr::Node(Head::EMPTY_MAP, Vec::new()))],
                ));
            } else if self.is_list(sort) {
                let does = match (
                    Some(index) == self.program && is_passed_on,
                    Some(index) == self.language.configuration().output,
                ) {
                    (true, _) => "drops the code that comes after it".to_owned(),
                    (_, true) => "loses what was printed before".to_owned(),
                    _ => format!("loses {what}"),
                };
                found.push(rewrite(
                    &format!("empties-{component}"),
                    rarity - u8::from(Some(index) == self.program),
                    does,
                    vec![with(Expr::NIL)],
                ));
                let restores =
                    self.program.is_some_and(|program| self.clause.inputs[program] == Expr::NIL);
                let is_stack = self.stores().any(|store| store == index)
                    && self.language.configuration().sorts[index] == *sort;
                if is_stack && (touches(index) || restores) {
                    let split = |kept: Expr| {
                        let mut clause = with(kept);
                        clause.premises.push(Premise::Match(
                            Expr::cons(variable("_top"), variable("_below")),
                            own.clone(),
                        ));
                        vec![clause, self.clause.clone()]
                    };
                    found.push(rewrite(
                        "takes-extra",
                        2,
                        format!("takes one value too many off the {component}"),
                        split(variable("_below")),
                    ));
                    found.push(rewrite(
                        "keeps-top-only",
                        3,
                        format!("keeps only the top value of {what}"),
                        split(Expr::cons(variable("_top"), Expr::NIL)),
                    ));
                }
            }
        }
    }

    /// The rule works at some depths of its operands' list only, and acts as `fallback` at others.
    pub fn depth_faults(&self, fallback: Option<&Clause>) -> Vec<Rewrite> {
        let mut found = Vec::new();
        for index in
            self.stores().filter(|&index| self.is_list(&self.language.configuration().sorts[index]))
        {
            let (operands, rest @ Expr::Var(_)) = self.clause.inputs[index].spine() else {
                continue;
            };
            let (name, deeper) = (self.component(index), |rest| Expr::cons(Expr::Wildcard, rest));
            // Nobody counts the frames under a call. Two faults can cancel so that it looks that way.
            let rarity = if self.stores().next() == Some(index) { 2 } else { Mutant::FAR_FETCHED };
            let depths = [
                (
                    "shallow-only",
                    format!("works only when nothing else is on the {name}"),
                    vec![Expr::NIL],
                ),
                (
                    "deep-only",
                    format!("works only when more is on the {name} than it needs"),
                    vec![deeper(Expr::Wildcard)],
                ),
                (
                    "not-deep",
                    format!("goes wrong when two or more other values are on the {name}"),
                    vec![Expr::NIL, deeper(Expr::NIL)],
                ),
            ];
            for (operator, does, patterns) in depths.into_iter().filter(|_| !operands.is_empty()) {
                let at_depth = |pattern| {
                    let mut clause = self.clause.clone();
                    clause.premises.insert(0, Premise::Match(pattern, rest.clone()));
                    clause
                };
                found.push(rewrite(
                    operator,
                    rarity,
                    does,
                    patterns.into_iter().map(at_depth).chain(fallback.cloned()).collect(),
                ));
            }
        }
        found
    }

    pub fn dropped_premises(&self) -> Vec<Rewrite> {
        let tests =
            self.clause.premises.iter().enumerate().filter_map(|(index, premise)| match premise {
                Premise::Test(test) => Some((index, test)),
                _ => None,
            });
        let without = |(index, test)| {
            let mut clause = self.clause.clone();
            clause.premises.remove(index);
            let does = format!("applies even when {} does not hold", show(self.language, test));
            Rewrite {
                is_wider: true,
                ..rewrite("drops-premise", 1 + u8::from(self.is_error), does, vec![clause])
            }
        };
        tests.map(without).collect()
    }

    /// The rule with its first two operands exchanged in its pattern: on a list, or in its command.
    pub fn swapped(&self) -> Option<Clause> {
        let mut clause = self.clause.clone();
        let on_list = self.stores().find(|&index| clause.inputs[index].spine().0.len() >= 2);
        if let Some(Expr::Node(_, pair)) = on_list.map(|index| &mut clause.inputs[index])
            && let [first, Expr::Node(_, next)] = pair.as_mut_slice()
        {
            std::mem::swap(first, &mut next[0]);
        } else {
            swap_fields(
                self.language,
                &mut clause.inputs[self.program?],
                *self.construct().first()?,
            );
        }
        (clause != self.clause).then_some(clause)
    }

    /// The rule for the other operand: its construct's fields are exchanged on both sides.
    pub fn mirrored(&self, construct: Head) -> Clause {
        let mut clause = self.clause.clone();
        clause
            .inputs
            .iter_mut()
            .chain(&mut clause.outputs)
            .for_each(|expr| swap_fields(self.language, expr, construct));
        clause
    }
}

/// Exchanges a constructor's last two fields, if they are of one sort.
fn swap_fields(language: &Language, expr: &mut Expr, construct: Head) {
    match (expr, language.signature().constructor(construct).fields.as_slice()) {
        (Expr::Node(head, fields), [.., a, b]) if *head == construct && a == b => {
            let last = fields.len() - 1;
            fields.swap(last - 1, last);
        }
        (other, _) => other
            .operands_mut()
            .iter_mut()
            .for_each(|operand| swap_fields(language, operand, construct)),
    }
}
