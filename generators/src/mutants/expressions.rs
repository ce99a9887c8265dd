//! The operators that change one expression, wherever it stands.

use std::sync::Arc;

use rulebench_semantics::Language;
use rulebench_semantics::core::{Clause, Expr, Head, Premise, Primitive, Signature, Type};

use super::numeric;

/// A clause with one expression changed.
pub(super) struct Change {
    pub operator: &'static str,
    pub rarity: u8,
    /// Completes "`rule` ...".
    pub does: String,
    pub clause: Clause,
    pub is_in_premise: bool,
}

pub(super) type Variables = Vec<(Arc<str>, Type)>;

/// The variables of a pattern, with the sorts that their places give them.
pub(super) fn add_variables(
    signature: &Signature,
    pattern: &Expr,
    sort: &Type,
    variables: &mut Variables,
) {
    match pattern {
        Expr::Var(name) if variables.iter().all(|(known, _)| known != name) => {
            variables.push((name.clone(), sort.clone()))
        }
        Expr::Node(Head::CONS, pair) => {
            add_variables(signature, &pair[0], &signature.element(sort), variables);
            add_variables(signature, &pair[1], sort, variables);
        }
        Expr::Node(head, fields) => {
            fields
                .iter()
                .zip(&signature.constructor(*head).fields)
                .for_each(|(field, sort)| add_variables(signature, field, sort, variables));
        }
        _ => {}
    }
}

pub(super) fn show(language: &Language, expr: &Expr) -> String {
    format!("`{}`", language.typeset(expr))
}

/// Every change to the clause's conditions, and to the outputs that `may_change` accepts.
pub(super) fn changes(
    language: &Language,
    clause: &Clause,
    variables: &Variables,
    may_change: impl Fn(usize) -> bool,
) -> Vec<Change> {
    let mut changes = Vec::new();
    let mut add = |root: &Expr, is_in_premise: bool, put: &dyn Fn(&mut Clause, Expr)| {
        for Variation { operator, rarity, whole, old, new } in
            variations(root, |it| replacements(language, it, variables))
        {
            let mut clause = clause.clone();
            put(&mut clause, whole);
            let verb = if is_in_premise { "tests" } else { "gives" };
            let does =
                format!("{verb} {} in place of {}", show(language, &new), show(language, &old));
            changes.push(Change { operator, rarity, does, clause, is_in_premise });
        }
    };
    for (index, output) in clause.outputs.iter().enumerate().filter(|(index, _)| may_change(*index))
    {
        add(output, false, &|clause, changed| clause.outputs[index] = changed);
    }
    for (index, premise) in clause.premises.iter().enumerate() {
        match premise {
            Premise::Test(test) if !is_sort_test(test) => {
                add(test, true, &|clause, changed| clause.premises[index] = Premise::Test(changed))
            }
            Premise::Match(pattern, value) => add(value, true, &|clause, changed| {
                clause.premises[index] = Premise::Match(pattern.clone(), changed)
            }),
            _ => {}
        }
    }
    changes
}

/// Dropping such a premise is the mistake that people make with it.
pub(super) fn is_sort_test(test: &Expr) -> bool {
    test.any(&mut |part| matches!(part, Expr::Is(..)))
}

/// An expression with one part changed.
pub(super) struct Variation {
    pub operator: &'static str,
    pub rarity: u8,
    pub whole: Expr,
    pub old: Expr,
    pub new: Expr,
}

pub(super) fn variations(
    root: &Expr,
    replace: impl Fn(&Expr) -> Vec<Replacement>,
) -> Vec<Variation> {
    let mut found = Vec::new();
    visit(root, &mut Vec::new(), &mut |path, old| {
        for (operator, rarity, new) in replace(old) {
            let mut whole = root.clone();
            *path.iter().fold(&mut whole, |expr, &index| &mut expr.operands_mut()[index]) =
                new.clone();
            found.push(Variation { operator, rarity, whole, old: old.clone(), new });
        }
    });
    found
}

fn visit(expr: &Expr, path: &mut Vec<usize>, found: &mut impl FnMut(&[usize], &Expr)) {
    found(path, expr);
    for (index, operand) in expr.operands().iter().enumerate().skip(numeric::widths_in(expr)) {
        path.push(index);
        visit(operand, path, found);
        path.pop();
    }
}

pub(super) type Replacement = (&'static str, u8, Expr);

pub(super) fn replacements(
    language: &Language,
    expr: &Expr,
    variables: &Variables,
) -> Vec<Replacement> {
    match expr {
        Expr::Int(value) => {
            vec![("one-more", 3, Expr::Int(value + 1)), ("one-less", 3, Expr::Int(value - 1))]
        }
        Expr::String(text) if !text.is_empty() => {
            let name = variables
                .iter()
                .find(|(_, sort)| *sort == Type::NAME)
                .map(|(name, _)| Expr::Var(name.clone()));
            let named =
                name.map(|name| ("prints-name", 2, Expr::Primitive(Primitive::Text, vec![name])));
            named.into_iter().chain([("empty-text", 5, Expr::String("".into()))]).collect()
        }
        Expr::Node(head @ (Head::TRUE | Head::FALSE), _) => {
            vec![("other-truth", 3, Expr::Node(Head::of_bool(*head == Head::FALSE), Vec::new()))]
        }
        Expr::Node(Head::CONS, pair) => {
            let mut found = vec![
                ("omits", 4, pair[1].clone()),
                ("repeats", 5, Expr::cons(pair[0].clone(), expr.clone())),
            ];
            if let Expr::Node(Head::CONS, next) = &pair[1]
                && next[0] != pair[0]
            {
                found.push((
                    "reorders",
                    4,
                    Expr::cons(next[0].clone(), Expr::cons(pair[0].clone(), next[1].clone())),
                ));
            }
            found
        }
        Expr::Var(name) => {
            let Some((_, sort)) = variables.iter().find(|(known, _)| known == name) else {
                return Vec::new();
            };
            let is_alike = |other: &Type| {
                language.signature().heads(other) == language.signature().heads(sort)
                    && language.signature().element(other) == language.signature().element(sort)
            };
            let others = variables
                .iter()
                .filter(|(other, other_sort)| other != name && is_alike(other_sort));
            others
                .take(2)
                .map(|(other, _)| ("wrong-variable", 4, Expr::Var(other.clone())))
                .collect()
        }
        Expr::Call(_, arguments) if arguments.len() >= 2 && arguments[0] != arguments[1] => {
            let mut swapped = expr.clone();
            swapped.operands_mut().swap(0, 1);
            vec![("swap-arguments", 5, swapped)]
        }
        Expr::Primitive(primitive, operands) => [
            of_primitive(*primitive, operands),
            numeric::replacements(language, *primitive, operands),
        ]
        .concat(),
        _ => Vec::new(),
    }
}

fn of_primitive(primitive: Primitive, operands: &[Expr]) -> Vec<Replacement> {
    use Primitive::*;
    let others: &[(&str, Primitive)] = match primitive {
        Add => &[("subtracts", Subtract), ("multiplies", Multiply)],
        Subtract | Multiply => &[("adds", Add)],
        Divide => &[
            ("multiplies", Multiply),
            ("takes-remainder", Remainder),
            ("rounds-down", FloorDivide),
        ],
        Remainder => &[("divides", Divide), ("rounds-down", FloorRemainder)],
        FloorDivide => &[("truncates", Divide)],
        FloorRemainder => &[("truncates", Remainder)],
        Less => &[("at-most", AtMost), ("at-least", AtLeast)],
        AtMost => &[("less", Less), ("greater", Greater), ("equal", Equal)],
        Greater => &[("at-least", AtLeast), ("at-most", AtMost)],
        AtLeast => &[("greater", Greater), ("less", Less), ("equal", Equal)],
        Equal => &[("unequal", Unequal), ("at-most", AtMost), ("at-least", AtLeast)],
        Unequal => &[("equal", Equal), ("greater", Greater), ("less", Less)],
        And => &[("or", Or)],
        Or => &[("and", And)],
        _ => &[],
    };
    let apply = |primitive, operands: &[&Expr]| {
        Expr::Primitive(primitive, operands.iter().copied().cloned().collect())
    };
    let mut found: Vec<Replacement> = others
        .iter()
        .map(|&(name, other)| (name, 2, Expr::Primitive(other, operands.to_vec())))
        .collect();
    let whole = Expr::Primitive(primitive, operands.to_vec());
    match (primitive, operands) {
        (Not | Negate | Reverse | Upper | Lower | Trim | Sort, [operand]) => {
            found.push(("leaves-as-is", 2, operand.clone()))
        }
        // With the changes above, these need every row of the truth table.
        (And, [a @ Expr::Var(_), b @ Expr::Var(_)]) => found.extend([
            ("agreement", 3, apply(Equal, &[a, b])),
            ("never", 4, Expr::Node(Head::FALSE, Vec::new())),
        ]),
        (Or, [a @ Expr::Var(_), b @ Expr::Var(_)]) => found.extend([
            ("exclusive", 3, apply(Unequal, &[a, b])),
            ("always", 4, Expr::Node(Head::TRUE, Vec::new())),
        ]),
        (Append, [a, b]) => found.extend([
            ("drops-rest", 1, a.clone()),
            ("drops-front", 2, b.clone()),
            ("rest-twice", 2, apply(Append, &[&whole, b])),
            ("front-twice", 3, apply(Append, &[a, &whole])),
            ("rest-first", 2, apply(Append, &[b, a])),
            ("front-reversed", 3, apply(Append, &[&apply(Reverse, &[a]), b])),
        ]),
        (Subtract | Divide | Remainder | Concatenate, [a, b]) => {
            found.push(("swap-arguments", 3, apply(primitive, &[b, a])))
        }
        (AtMost, [a, b]) | (AtLeast, [b, a]) => {
            found.push(("overflows", 4, apply(Less, &[&apply(Subtract, &[a, &Expr::Int(1)]), b])))
        }
        (Less, [a, b]) | (Greater, [b, a]) => {
            found.push(("overflows", 4, apply(Less, &[&apply(Subtract, &[a, b]), &Expr::Int(0)])))
        }
        (Update, [map, ..]) => found.push(("forgets-binding", 2, map.clone())),
        (Substitute, [term, ..]) => found.push(("forgets-binding", 2, term.clone())),
        (Generalize, [_, value]) => found.extend([
            ("monomorphic", 1, value.clone()),
            (
                "generalizes-all",
                1,
                apply(Generalize, &[&Expr::Node(Head::EMPTY_MAP, Vec::new()), value]),
            ),
        ]),
        (Entries, _) => found.push(("descending", 3, apply(Reverse, &[&whole]))),
        (Join, [list, separator]) => found.extend([
            ("sorts-as-text", 2, apply(Join, &[&apply(Sort, &[list]), separator])),
            ("reversed", 2, apply(Join, &[&apply(Reverse, &[list]), separator])),
        ]),
        _ => {}
    }
    found
}
