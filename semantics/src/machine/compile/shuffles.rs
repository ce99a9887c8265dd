//! Finds the rules that are shuffles. Each is compiled as any other too, for what a shuffle gives up on.

use super::congruence::{StepRule, StepRules};
use crate::core::{Clause, Expr, Head, Premise, Primitive, RuleId, Signature};
use crate::machine::code::{Register, Shuffle, Source};

/// `program` is the component that holds the commands.
pub(super) fn shuffles(
    all: &StepRules<'_>,
    program: usize,
    signature: &Signature,
) -> Vec<Option<Shuffle>> {
    let mut table = vec![None; signature.constructors.len()];
    for (place, StepRule { id, clause, .. }) in
        all.rules.iter().enumerate().filter(|_| !all.has_parts())
    {
        if let Some((command, shuffle)) = as_shuffle(*id, clause, program, signature)
            && all.rules[..place].iter().all(|earlier| earlier.clause.excludes(clause))
        {
            table[command.index()] = Some(shuffle);
        }
    }
    table
}

fn as_shuffle(
    rule: RuleId,
    clause: &Clause,
    program: usize,
    signature: &Signature,
) -> Option<(Head, Shuffle)> {
    let Clause { inputs, premises, outputs } = clause;
    let Expr::Node(Head::CONS, code) = &inputs[program] else { return None };
    let [Expr::Node(command, fields), rest] = &code[..] else { return None };
    let others = || (0..inputs.len()).filter(|&it| it != program);
    let stack = others().find(|&it| inputs[it] != outputs[it])?;
    let ((popped, below), (pushed, kept)) = (inputs[stack].spine(), outputs[stack].spine());
    let passed: Vec<_> =
        others().filter(|&it| it != stack).map(|it| (&inputs[it], &outputs[it])).collect();
    let passed = [&passed[..], &[(rest, &outputs[program]), (below, kept)]].concat();
    let patterns: Vec<&Expr> =
        passed.iter().map(|it| it.0).chain(popped.iter().copied()).chain(fields).collect();
    let is_free = |(index, pattern): (usize, &&Expr)| {
        **pattern == Expr::Wildcard
            || (matches!(pattern, Expr::Var(_)) && !patterns[..index].contains(pattern))
    };
    let is_plain =
        passed.iter().all(|(before, after)| before == after && **before != Expr::Wildcard)
            && patterns.iter().enumerate().all(is_free);
    if !is_plain || popped.len() > 2 || pushed.len() > 2 {
        return None;
    }

    let variable = |expr: &Expr| {
        let known = [
            (popped.first().copied(), Source::Top),
            (popped.get(1).copied(), Source::Second),
            (fields.first(), Source::Field),
        ];
        known.into_iter().find(|it| it.0 == Some(expr) && *expr != Expr::Wildcard).map(|it| it.1)
    };
    let (mut pushes, mut signs) = ([None; 2], None);
    for (push, expr) in pushes.iter_mut().zip(pushed.into_iter().rev()) {
        *push = Some(match expr {
            Expr::Primitive(operator, operands) if signs.is_none() => {
                signs = Some(
                    match (operator, variable(operands.first()?)?, variable(operands.get(1)?)?) {
                        (Primitive::Add, Source::Top, Source::Second)
                        | (Primitive::Add, Source::Second, Source::Top) => [1, 1],
                        (Primitive::Subtract, Source::Top, Source::Second) => [1, -1],
                        (Primitive::Subtract, Source::Second, Source::Top) => [-1, 1],
                        _ => return None,
                    },
                );
                Source::Sum
            }
            _ => variable(expr)?,
        });
    }
    // A sum is only made of small integers.
    let follows = |premise: &Premise| {
        matches!(premise, Premise::Test(Expr::Is(sort, operand))
            if signs.is_some() && popped.contains(&&**operand) && signature.sorts[*sort].heads.contains(Head::INT))
    };
    let shuffle =
        Shuffle { rule, stack: stack as Register, pops: popped.len() as u8, signs, pushes };
    premises.iter().all(follows).then_some((*command, shuffle))
}
