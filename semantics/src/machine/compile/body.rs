//! Compiles what follows a clause's match: its premises and its results.

use super::emitter::Compiler;
use super::row::{Ending, Patterns};
use crate::core::{Clause, Expr, Head, JudgmentId, Premise, Primitive, RuleId, Type};
use crate::machine::code::{Exit, GATHERED, IDLE, Instruction, Operands, Register, Site, Target};
use crate::machine::heap::Term;

/// Where a clause's variables are. Every register below `free` holds a term of this step,
/// which the collector relies on.
#[derive(Clone)]
pub(super) struct Scope<'a> {
    pub variables: Vec<(&'a str, usize)>,
    /// A result that spells one of these again is that term, and need not be built.
    pub matched: Patterns<'a>,
    pub free: usize,
}

impl Scope<'_> {
    pub fn place_of(&self, expr: &Expr) -> Option<usize> {
        match expr {
            Expr::Var(name) => {
                self.variables.iter().find(|(known, _)| *known == &**name).map(|(_, place)| *place)
            }
            Expr::Node(_, fields) if !fields.is_empty() => {
                let &(place, _) = self.matched.iter().find(|(_, pattern)| *pattern == expr)?;
                let is_vague = expr.any(&mut |it| matches!(it, Expr::Wildcard | Expr::Implicit));
                (!is_vague).then_some(place)
            }
            _ => None,
        }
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
                let entry = self.function(*function);
                let arguments = self.operands(arguments, &scope, scope.free, broken);
                self.emit(Instruction::TailCall { entry, arguments });
            }
            (Ending::Return, outputs) => {
                let result = self.value(&outputs[0], &scope, scope.free, broken);
                self.emit(Instruction::Return(result));
            }
            (Ending::InPlace(rule), outputs) => self.overwrite(rule, outputs, &scope, broken),
            (Ending::Commit(rule), outputs) => {
                let results = self.operands(outputs, &scope, scope.free, broken);
                self.emit(Instruction::Commit { results, rule: RuleId(rule) });
            }
            (Ending::Descend { .. }, outputs) => {
                let whole = self.operands(outputs, &scope, scope.free, broken);
                self.emit(Instruction::Plug(whole));
            }
            (Ending::Yield(clause) | Ending::React(clause), outputs) => {
                let results = self.operands(outputs, &scope, scope.free, broken);
                self.emit(Instruction::Yield { results, clause });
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
                    scope.matched.push((place, pattern));
                    patterns.extend((scope.free..).zip(fields));
                    scope.free += fields.len();
                }
                _ => self.require_equal(place, pattern, scope, fail),
            }
            next += 1;
        }
    }

    fn require_equal(&mut self, place: usize, expr: &Expr, scope: &Scope<'_>, fail: Target) {
        let a = self.register(place);
        let equality = self.equality(
            a,
            expr,
            true,
            scope,
            scope.free,
            Escapes { otherwise: fail, undefined: fail },
        );
        self.emit(equality);
    }

    fn equality(
        &mut self,
        a: Register,
        other: &Expr,
        wanted: bool,
        scope: &Scope<'_>,
        free: usize,
        Escapes { otherwise: fail, undefined }: Escapes,
    ) -> Instruction {
        match self.constant(other).filter(|value| value.is_unique()) {
            Some(value) => Instruction::Is { term: a, value, wanted, fail },
            None => {
                Instruction::Equal { a, b: self.value(other, scope, free, undefined), wanted, fail }
            }
        }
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
                        self.emit(Instruction::Member { term: place as Register, set, fail });
                    }
                }
                let (part, plug) = (self.operands(part, scope, scope.free, fail), self.label());
                let resumable = matches!(ending, Ending::Descend { resumable: true, .. });
                self.emit(Instruction::Descend { part, site: self.sites.len() as u32 });
                self.sites.push(Site {
                    rule: RuleId(ending.clause().unwrap_or(0)),
                    live: part.first,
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
        let arguments = self.operands(inputs, scope, scope.free, fail);
        let instruction = match self.semantics.judgments[judgment.index()].infers {
            true => Instruction::Infer { judgment, arguments, fail },
            false => Instruction::Derive {
                entry: self.judgment(judgment),
                arguments,
                fail,
                is_checked: false,
            },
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
            moves.push([place as Register, from as Register]);
        }
        let last = [moves.pop().unwrap_or(IDLE), moves.pop().unwrap_or(IDLE)];
        moves.into_iter().for_each(|[to, from]| self.emit(Instruction::Move { to, from }));
        self.emit(Instruction::Step { moves: last, rule: RuleId(rule) });
    }

    /// Computes a row of terms from `free` on, but for those that the instruction can fetch itself.
    pub(super) fn operands(
        &mut self,
        exprs: &[Expr],
        scope: &Scope<'_>,
        free: usize,
        fail: Target,
    ) -> Operands {
        self.operands_after(0, exprs, scope, free, fail)
    }

    /// As `operands`, leaving the first few to the instruction.
    pub(super) fn operands_after(
        &mut self,
        skipped: usize,
        exprs: &[Expr],
        scope: &Scope<'_>,
        free: usize,
        fail: Target,
    ) -> Operands {
        let mut sources = [0; GATHERED];
        for (index, expr) in exprs.iter().enumerate().skip(skipped) {
            match sources.get_mut(index) {
                Some(source) => *source = self.value(expr, scope, free + index, fail),
                None => self.compute(expr, free + index, scope, free + index, fail),
            }
        }
        self.register(free + exprs.len());
        Operands { first: free as Register, count: exprs.len() as u8, sources }
    }

    fn constant(&self, expr: &Expr) -> Option<Term> {
        match expr {
            Expr::Int(value) => Some(Term::small(*value)),
            Expr::Big(value) => self.constants.integer(value),
            Expr::String(text) => self.constants.string(text),
            Expr::Name(text) => self.constants.name(text),
            Expr::Node(head, fields) if fields.is_empty() => Some(Term::constant(*head)),
            _ => None,
        }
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
        if let Some(from) = scope.place_of(expr) {
            return self.emit(Instruction::Move { to, from: from as Register });
        }
        let instruction = match expr {
            Expr::Var(_) | Expr::Wildcard | Expr::Implicit => constant(None),
            Expr::Int(_) | Expr::Big(_) | Expr::String(_) | Expr::Name(_) => {
                constant(self.constant(expr))
            }
            Expr::Node(_, fields) if fields.is_empty() => constant(self.constant(expr)),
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
                fields: self.operands(fields, scope, free, fail),
            },
            Expr::Call(function, arguments) => {
                let (entry, arguments) =
                    (self.function(*function), self.operands(arguments, scope, free, fail));
                self.emit(Instruction::Call { entry, arguments, fail });
                if arguments.first == to {
                    return;
                }
                Instruction::Move { to, from: arguments.first }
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
                let a = self.value(&operands[0], scope, free, undefined);
                let free = free + usize::from(usize::from(a) == free);
                self.equality(a, &operands[1], wanted == (*relation == Equal), scope, free, escapes)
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
                return self.require_member(term, &self.signature.sorts[*sort].heads, wanted, fail);
            }
            _ => {
                let term = self.value(condition, scope, free, undefined);
                self.require_member(term, self.signature.heads(&Type::BOOL), true, undefined);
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
            | Ending::Commit(clause)
            | Ending::Yield(clause)
            | Ending::React(clause)
            | Ending::Descend { rule: clause, .. } => Some(clause),
            Ending::Return => None,
        }
    }
}
