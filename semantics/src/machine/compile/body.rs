//! Compiles what follows a clause's match: its premises and its results.

use super::emitter::Compiler;
use super::row::{Ending, Patterns};
use crate::core::{Clause, Expr, Head, JudgmentId, Premise, Primitive, RuleId, Type};
use crate::machine::code::{Exit, Instruction, Register, Site, Target};
use crate::machine::heap::Term;

/// Where a clause's variables are. Every register below `free` holds a term of this step,
/// which the collector relies on when they are saved.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub variables: Vec<(&'a str, usize)>,
    pub free: usize,
}

impl Scope<'_> {
    pub fn place_of(&self, expr: &Expr) -> Option<usize> {
        let Expr::Var(name) = expr else { return None };
        self.variables.iter().find(|(known, _)| *known == &**name).map(|(_, place)| *place)
    }
}

/// Where to go when a condition is false, and when it is undefined.
#[derive(Clone, Copy)]
struct Escapes {
    otherwise: Target,
    undefined: Target,
}

fn can_fail(expr: &Expr) -> bool {
    expr.any(&mut |expr| matches!(expr, Expr::Primitive(..) | Expr::Call(..)))
}

impl Compiler<'_> {
    pub(super) fn body<'a>(
        &mut self,
        clause: &'a Clause,
        ending: Ending,
        mut scope: Scope<'a>,
        fail: Target,
    ) {
        let mut premises: Vec<&Premise> = clause.premises.iter().collect();
        if let Ending::Descend { .. } = ending {
            // Once the machine has entered the part, the rule must not fail.
            premises.sort_by_key(|premise| matches!(premise, Premise::Step(..)));
        }
        for premise in premises {
            self.premise(premise, ending, &mut scope, fail);
        }
        let broken = self.label();
        match (ending, clause.outputs.as_slice()) {
            (Ending::Return, [Expr::Call(function, arguments)]) => {
                let (entry, count) = (self.function(*function), arguments.len() as u8);
                let arguments = self.in_a_row(arguments, &scope, scope.free, broken);
                self.emit(Instruction::TailCall { entry, arguments, count });
            }
            (Ending::Return, outputs) => {
                let result = self.value(&outputs[0], &scope, scope.free, broken);
                self.emit(Instruction::Return(result));
            }
            (Ending::InPlace(rule), outputs) => self.overwrite(rule, outputs, &scope, broken),
            (
                Ending::Yield(clause)
                | Ending::React(clause)
                | Ending::Descend { rule: clause, .. },
                outputs,
            ) => {
                let first = self.in_a_row(outputs, &scope, scope.free, broken);
                self.emit(Instruction::Leave(Exit::Yield { clause, first }));
            }
        }
        self.place(broken);
        if clause.outputs.iter().any(can_fail) {
            self.emit(ending.clause().map_or(Instruction::Undefined, |clause| {
                Instruction::Leave(Exit::Broken { clause })
            }));
        }
    }

    pub(super) fn bind<'a>(
        &mut self,
        mut patterns: Patterns<'a>,
        scope: &mut Scope<'a>,
        fail: Target,
    ) {
        let mut next = 0;
        while let Some(&(place, pattern)) = patterns.get(next) {
            match pattern {
                Expr::Wildcard | Expr::Implicit => {}
                Expr::Var(name) if scope.place_of(pattern).is_none() => {
                    scope.variables.push((name, place))
                }
                Expr::Node(head, fields) => {
                    self.require_head(place, *head, scope.free, fail);
                    patterns.extend((scope.free..).zip(fields));
                    scope.free += fields.len();
                }
                _ => self.require_equal(place, pattern, scope, fail),
            }
            next += 1;
        }
    }

    fn require_equal(&mut self, place: usize, expr: &Expr, scope: &Scope<'_>, fail: Target) {
        let (a, b) = (self.register(place), self.value(expr, scope, scope.free, fail));
        self.emit(Instruction::Equal { a, b, wanted: true, fail });
    }

    fn premise<'a>(
        &mut self,
        premise: &'a Premise,
        ending: Ending,
        scope: &mut Scope<'a>,
        fail: Target,
    ) {
        match (premise, ending) {
            (Premise::Test(test), _) => self.require_true(test, scope, fail),
            (Premise::Match(pattern, value), _) => self.require_match(pattern, value, scope, fail),
            (Premise::Judge(judgment, inputs, results), _) => {
                self.derive(*judgment, inputs, results, scope, fail)
            }
            (Premise::Else(condition, _), _) => self.premise(condition, ending, scope, fail),
            (Premise::Step(part, _), Ending::React(_)) => {
                (part.len()..)
                    .zip(part)
                    .for_each(|(place, expr)| self.require_equal(place, expr, scope, fail));
            }
            (Premise::Step(part, result), _) => {
                for (expr, set) in part.iter().zip(self.can_step.clone()) {
                    if let (Some(place), Some(set)) = (scope.place_of(expr), set) {
                        self.emit(Instruction::Member {
                            term: place as Register,
                            set,
                            wanted: true,
                            fail,
                        });
                    }
                }
                let (live, plug) = (self.in_a_row(part, scope, scope.free, fail), self.label());
                let resumable = matches!(ending, Ending::Descend { resumable: true, .. });
                self.emit(Instruction::Leave(Exit::Descend { site: self.sites.len() as u32 }));
                self.sites.push(Site {
                    rule: RuleId(ending.clause().unwrap_or(0)),
                    live,
                    fail,
                    plug,
                    resumable,
                });
                self.place(plug);
                let patterns = (scope.free..).zip(result).collect();
                scope.free += result.len();
                self.bind(patterns, scope, fail);
            }
        }
    }

    pub(super) fn require_true(&mut self, test: &Expr, scope: &Scope<'_>, fail: Target) {
        self.require(test, true, scope, scope.free, Escapes { otherwise: fail, undefined: fail });
    }

    pub(super) fn require_match<'a>(
        &mut self,
        pattern: &'a Expr,
        value: &Expr,
        scope: &mut Scope<'a>,
        fail: Target,
    ) {
        let place = usize::from(self.value(value, scope, scope.free, fail));
        scope.free = scope.free.max(place + 1);
        self.bind(vec![(place, pattern)], scope, fail);
    }

    /// Asks for a judgment, and matches its results.
    pub(super) fn derive<'a>(
        &mut self,
        judgment: JudgmentId,
        inputs: &[Expr],
        results: &'a [Expr],
        scope: &mut Scope<'a>,
        fail: Target,
    ) {
        let (arguments, count) =
            (self.in_a_row(inputs, scope, scope.free, fail), inputs.len() as u8);
        let instruction = match self.semantics.judgments[judgment.index()].infers {
            true => Instruction::Infer { judgment, arguments, count, fail },
            false => Instruction::Derive { entry: self.judgment(judgment), arguments, count, fail },
        };
        self.emit(instruction);
        let patterns = (scope.free..).zip(results).collect();
        scope.free += results.len();
        self.register(scope.free);
        self.bind(patterns, scope, fail);
    }

    /// Writes each changed component straight to its register, unless a later one needs the old value.
    fn overwrite(&mut self, rule: u32, outputs: &[Expr], scope: &Scope<'_>, broken: Target) {
        let changed: Vec<_> = outputs
            .iter()
            .enumerate()
            .filter(|(place, expr)| scope.place_of(expr) != Some(*place))
            .collect();
        let (mut free, mut moves) = (scope.free, Vec::new());
        for (index, &(place, expr)) in changed.iter().enumerate() {
            let is_needed = |later: &Expr| {
                can_fail(later) || later.any(&mut |part| scope.place_of(part) == Some(place))
            };
            let from = match scope.place_of(expr) {
                Some(from) if from >= outputs.len() => from,
                _ if changed[index + 1..].iter().any(|(_, later)| is_needed(later)) => {
                    self.compute(expr, free, scope, free, broken);
                    free += 1;
                    free - 1
                }
                _ => {
                    self.compute(expr, place, scope, free, broken);
                    continue;
                }
            };
            moves.push((place as Register, from as Register));
        }
        let last = moves.pop();
        moves.into_iter().for_each(|(to, from)| self.emit(Instruction::Move { to, from }));
        self.emit(last.map_or(Instruction::Step { rule }, |(to, from)| Instruction::MoveStep {
            to,
            from,
            rule,
        }));
    }

    pub(super) fn in_a_row(
        &mut self,
        exprs: &[Expr],
        scope: &Scope<'_>,
        free: usize,
        fail: Target,
    ) -> Register {
        (free..).zip(exprs).for_each(|(place, expr)| self.compute(expr, place, scope, place, fail));
        self.register(free + exprs.len());
        free as Register
    }

    /// The register that holds the value: a variable's own, or `free`.
    fn value(&mut self, expr: &Expr, scope: &Scope<'_>, free: usize, fail: Target) -> Register {
        let place = scope.place_of(expr).unwrap_or_else(|| {
            self.compute(expr, free, scope, free, fail);
            free
        });
        self.register(place)
    }

    fn values(
        &mut self,
        exprs: &[Expr],
        scope: &Scope<'_>,
        mut free: usize,
        fail: Target,
    ) -> [Register; 3] {
        let mut registers = [0; 3];
        for (register, expr) in registers.iter_mut().zip(exprs) {
            *register = self.value(expr, scope, free, fail);
            free += usize::from(usize::from(*register) == free);
        }
        registers
    }

    fn compute(&mut self, expr: &Expr, place: usize, scope: &Scope<'_>, free: usize, fail: Target) {
        let to = self.register(place);
        let constant =
            |value: Option<Term>| Instruction::Constant { to, value: value.unwrap_or(Term::NONE) };
        let instruction = match expr {
            Expr::Var(_) | Expr::Wildcard | Expr::Implicit => match scope.place_of(expr) {
                Some(from) => Instruction::Move { to, from: from as Register },
                None => constant(None),
            },
            Expr::Int(value) => constant(Some(Term::small(*value))),
            Expr::Big(value) => constant(self.constants.integer(value)),
            Expr::String(text) => constant(self.constants.string(text)),
            Expr::Name(text) => constant(self.constants.name(text)),
            Expr::Node(head, fields) if fields.is_empty() => constant(Some(Term::constant(*head))),
            Expr::Node(Head::CONS, pair) => {
                // The rest first, so that a long list needs two registers, not one for each element.
                let rest = self.value(&pair[1], scope, free, fail);
                let first = self.value(
                    &pair[0],
                    scope,
                    free + usize::from(usize::from(rest) == free),
                    fail,
                );
                Instruction::Pair { to, first, rest }
            }
            Expr::Node(head, fields) => Instruction::Build {
                to,
                head: *head,
                fields: self.in_a_row(fields, scope, free, fail),
                count: fields.len() as u8,
            },
            Expr::Call(function, arguments) => {
                let (entry, arguments) =
                    (self.function(*function), self.in_a_row(arguments, scope, free, fail));
                self.emit(Instruction::Call { entry, arguments, fail });
                if arguments == to {
                    return;
                }
                Instruction::Move { to, from: arguments }
            }
            Expr::Primitive(primitive, operands)
                if primitive.result() != Type::BOOL || primitive.is_on_floats() =>
            {
                match (primitive, self.values(operands, scope, free, fail)) {
                    (Primitive::Add, [a, b, _]) => Instruction::Add { to, a, b, fail },
                    (Primitive::Subtract, [a, b, _]) => Instruction::Subtract { to, a, b, fail },
                    (Primitive::Fetch | Primitive::Lookup, [map, key, _]) => Instruction::Fetch {
                        to,
                        map,
                        key,
                        is_total: *primitive == Primitive::Fetch,
                        fail,
                    },
                    (Primitive::Append, [front, back, _]) => {
                        Instruction::Append { to, front, back, fail }
                    }
                    (&primitive, operands) => Instruction::Apply { to, primitive, operands, fail },
                }
            }
            Expr::Primitive(..) | Expr::Is(..) => {
                let (otherwise, done) = (self.label(), self.label());
                self.require(expr, true, scope, free, Escapes { otherwise, undefined: fail });
                self.emit(constant(Some(Term::boolean(true))));
                self.emit(Instruction::Jump(done));
                self.place(otherwise);
                self.emit(constant(Some(Term::boolean(false))));
                return self.place(done);
            }
        };
        self.emit(instruction);
    }

    /// Falls through when the condition's value is `wanted`.
    fn require(
        &mut self,
        condition: &Expr,
        wanted: bool,
        scope: &Scope<'_>,
        free: usize,
        escapes: Escapes,
    ) {
        use Primitive::*;
        let Escapes { otherwise: fail, undefined } = escapes;
        let instruction = match condition {
            Expr::Primitive(Not, operands) => {
                return self.require(&operands[0], !wanted, scope, free, escapes);
            }
            Expr::Primitive(connective @ (And | Or), operands) => {
                let (needs_both, settled) = ((*connective == And) == wanted, self.label());
                if needs_both {
                    self.require(&operands[0], wanted, scope, free, escapes);
                } else {
                    self.require(
                        &operands[0],
                        !wanted,
                        scope,
                        free,
                        Escapes { otherwise: settled, undefined },
                    );
                }
                self.require(&operands[1], wanted, scope, free, escapes);
                return self.place(settled);
            }
            Expr::Primitive(relation @ (Equal | Unequal), operands) => {
                let [a, b, _] = self.values(operands, scope, free, undefined);
                Instruction::Equal { a, b, wanted: wanted == (*relation == Equal), fail }
            }
            Expr::Primitive(relation @ (Less | AtMost | Greater | AtLeast), operands) => {
                let orders = match relation {
                    Less => 0b001,
                    AtMost => 0b011,
                    Greater => 0b100,
                    _ => 0b110,
                };
                let [a, b, _] = self.values(operands, scope, free, undefined);
                Instruction::Compare {
                    a,
                    b,
                    accepted: if wanted { orders } else { !orders },
                    fail,
                    undefined,
                }
            }
            Expr::Is(sort, operand) => {
                let term = self.value(operand, scope, free, undefined);
                Instruction::Member {
                    term,
                    set: self.set(&self.signature.sorts[*sort].heads),
                    wanted,
                    fail,
                }
            }
            _ => {
                let term = self.value(condition, scope, free, undefined);
                let booleans = self.set(self.signature.heads(&Type::BOOL));
                self.emit(Instruction::Member {
                    term,
                    set: booleans,
                    wanted: true,
                    fail: undefined,
                });
                Instruction::Match { term, head: Head::of_bool(wanted), fields: term, fail }
            }
        };
        self.emit(instruction);
    }
}

impl Ending {
    fn clause(self) -> Option<u32> {
        match self {
            Ending::InPlace(clause)
            | Ending::Yield(clause)
            | Ending::React(clause)
            | Ending::Descend { rule: clause, .. } => Some(clause),
            Ending::Return => None,
        }
    }
}
