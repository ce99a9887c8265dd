//! The operators that let a run go on where the rules would check something and fail.

use rulebench_semantics::core::{Clause, Expr, Head, Premise, Primitive, SortId, Type};

use super::expressions::show;
use super::shapes::{Rewrite, Subject, rewrite};

pub(super) const SCALARS: [Type; 3] = [Type::INT, Type::BOOL, Type::STRING];

impl Subject<'_> {
    /// The rule's own conditions, with what `other` does as its result. What that lacks is 0 or empty.
    pub fn acting_as(&self, other: &Subject<'_>) -> Option<Clause> {
        self.acting_with(other, &Expr::Int(0))
    }

    /// An error rule that gives, as `success` would give its result, a value that nothing can use or print.
    pub fn deferred(&self, success: &Subject<'_>) -> Option<Clause> {
        let poison = Expr::cons(Expr::NIL, Expr::NIL);
        let mut clause = self.acting_with(success, &poison)?;
        for index in self.stores() {
            if let Expr::Node(Head::CONS, pair) = &mut clause.outputs[index] {
                pair[0] = poison.clone();
            }
        }
        self.stores()
            .any(|index| clause.outputs[index].any(&mut |part| *part == poison))
            .then_some(clause)
    }

    /// The rule with a test of a sort loosened to a larger sort that one of `siblings` tests for.
    pub fn loosened_checks(&self, siblings: &[&Subject<'_>]) -> Vec<Rewrite> {
        let sorts = &self.language.signature().sorts;
        let tested = |premise: &Premise| {
            if let Premise::Test(Expr::Is(sort, _)) = premise { Some(*sort) } else { None }
        };
        let loosened = |(index, premise): (usize, &Premise)| {
            let own = &sorts[tested(premise)?];
            let is_larger = |&other: &SortId| {
                sorts[other].heads != own.heads && !sorts[other].heads.clone().absorb(&own.heads)
            };
            let larger = siblings
                .iter()
                .flat_map(|sibling| &sibling.clause.premises)
                .filter_map(tested)
                .find(is_larger)?;
            let mut clause = self.clause.clone();
            if let Premise::Test(Expr::Is(sort, _)) = &mut clause.premises[index] {
                *sort = larger;
            }
            let does = format!(
                "goes on with any {} where it needs a {}: the check comes late or never",
                sorts[larger].name, own.name
            );
            Some(Rewrite { is_wider: true, ..rewrite("late-check", 0, does, vec![clause]) })
        };
        self.clause.premises.iter().enumerate().filter_map(loosened).collect()
    }

    /// Where one operand settles the result, as `false` does for `and`, the other is not looked at.
    pub fn short_circuits(&self) -> Vec<Rewrite> {
        let mut found = Vec::new();
        let mut add = |result: &Expr| {
            let Expr::Primitive(primitive, operands) = result else { return false };
            let settling = match primitive {
                Primitive::And => Expr::Node(Head::FALSE, Vec::new()),
                Primitive::Or => Expr::Node(Head::TRUE, Vec::new()),
                Primitive::Multiply => Expr::Int(0),
                _ => return false,
            };
            for operand in operands.iter().filter(|it| self.operands().contains(it)) {
                let mut clause = Clause { premises: Vec::new(), ..self.clause.clone() };
                clause.outputs.iter_mut().for_each(|output| output.replace(result, &settling));
                clause.inputs.iter_mut().for_each(|input| input.replace(operand, &settling));
                let [operand, value] = [operand, &settling].map(|it| show(self.language, it));
                let does = format!("does not look at its other operand when {operand} is {value}");
                let clauses = vec![clause, self.clause.clone()];
                found.push(Rewrite {
                    is_wider: true,
                    ..rewrite("short-circuits", 1, does, clauses)
                });
            }
            false
        };
        if !self.clause.premises.is_empty() {
            self.clause.outputs.iter().for_each(|output| _ = output.any(&mut add));
        }
        found
    }

    /// The variables that stand for the rule's operands: on a list, or else in its command.
    fn operands(&self) -> Vec<&Expr> {
        let inputs = &self.clause.inputs;
        let on_list = self.stores().map(|index| inputs[index].spine().0).find(|it| !it.is_empty());
        let in_command = || self.program.iter().flat_map(|&at| inputs[at].operands()).collect();
        let mut operands = on_list.unwrap_or_else(in_command);
        operands.retain(|operand| matches!(operand, Expr::Var(_)));
        operands
    }

    /// An error rule that is about sorts, and acts as `success` when its two operands are both of `sort`.
    pub fn lenient(&self, success: &Subject<'_>, sort: SortId) -> Option<Clause> {
        let tests = |subject: &Subject<'_>, is_wanted: &dyn Fn(SortId) -> bool| {
            let mut is_test = |part: &Expr| matches!(part, Expr::Is(own, _) if is_wanted(*own));
            subject.clause.premises.iter().flat_map(Premise::exprs).any(|it| it.any(&mut is_test))
        };
        let operands = self.operands();
        let is_scalar = |own: SortId| SCALARS.contains(&Type::Sort(own));
        if operands.len() != 2
            || !tests(success, &is_scalar)
            || !tests(self, &|_| true)
            || tests(success, &|own| own == sort)
        {
            return None;
        }
        let mut clause = self.acting_as(success)?;
        let is_of_sort = |operand: &Expr| Premise::Test(Expr::Is(sort, Box::new(operand.clone())));
        clause.premises.extend(operands.into_iter().map(is_of_sort));
        Some(clause)
    }

    fn acting_with(&self, other: &Subject<'_>, filler: &Expr) -> Option<Clause> {
        let mut outputs = other.clause.outputs.clone();
        for name in other
            .clause
            .outputs
            .iter()
            .flat_map(Expr::variables)
            .filter(|name| !self.clause.inputs.iter().any(|input| input.mentions(name)))
        {
            let own = Expr::Var(name.clone());
            let place = other.clause.inputs.iter().position(|input| input.spine().1 == &own);
            let is_list =
                other.variables.iter().any(|(known, sort)| *known == name && self.is_list(sort));
            let value = match place.map(|place| self.clause.inputs[place].spine().1) {
                Some(rest) => rest.clone(),
                None if is_list => Expr::NIL,
                None => filler.clone(),
            };
            outputs.iter_mut().for_each(|output| output.replace(&own, &value));
        }
        (outputs != self.clause.outputs).then(|| Clause { outputs, ..self.clause.clone() })
    }
}
