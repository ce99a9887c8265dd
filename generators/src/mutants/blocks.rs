//! The slips of an interpreter that runs a block by calling itself, and then puts two results together.

use rulebench_semantics::core::{Expr, Primitive};

use super::shapes::{Rewrite, Subject, rewrite};

impl Subject<'_> {
    pub fn block_faults(&self) -> Vec<Rewrite> {
        self.repeated_output().into_iter().chain(self.missing_result()).collect()
    }

    /// What was printed is handed to the block, and is then added to what the block gives back.
    fn repeated_output(&self) -> Option<Rewrite> {
        let (program, rest) = self.rest_of_program()?;
        let output = self.language.configuration().output?;
        let (printed, next) = (&self.clause.outputs[output], &self.clause.outputs[program]);
        let enters = next != rest && !next.variables().is_empty() && next.spine().0.is_empty();
        let twice = Expr::Primitive(Primitive::Append, vec![printed.clone(); 2]);
        let does = "prints again all that was printed before it".to_owned();
        (enters && matches!(printed, Expr::Var(_)))
            .then(|| rewrite("repeats-output", 2, does, vec![self.with_output(output, twice)]))
    }

    /// The end of a block looks for a result where the rule needs none.
    fn missing_result(&self) -> Option<Rewrite> {
        self.program.filter(|&program| self.clause.inputs[program] == Expr::NIL)?;
        let sorts = &self.language.configuration().sorts;
        let stack = self.stores().find(|&store| self.is_list(&sorts[store]))?;
        let passed = &self.clause.inputs[stack];
        (matches!(passed, Expr::Var(_)) && self.clause.outputs[stack] == *passed).then(|| {
            let some = Expr::cons(Expr::Var("_top".into()), Expr::Var("_below".into()));
            let mut clause = self.clause.clone();
            clause.inputs[stack] = some.clone();
            clause.outputs[stack] = some;
            let does = format!("does not apply to an empty {}", self.language.components()[stack]);
            rewrite("needs-a-result", 2, does, vec![clause])
        })
    }
}
