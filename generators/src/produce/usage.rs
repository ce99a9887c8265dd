//! What the rules and binders say about each constructor.

use rulebench_semantics::core::{Constructor, Expr};
use rulebench_semantics::{Head, Language};

/// What a file's rules and binders say of one constructor, which stands in for hints that it lacks.
#[derive(Clone, Debug, Default)]
pub(crate) struct Usage {
    /// Whether its one field is the use of a name.
    pub is_variable: bool,
    /// The fields that hold the names that it binds.
    pub binds: Vec<usize>,
    /// The fields in which those are bound.
    pub scope: Vec<usize>,
    /// For each field, the constructors that the rules that are no errors look for there.
    pub expects: Vec<Vec<Head>>,
}

impl Usage {
    /// Whether it binds a name, or its rules look for what does, as those of application do.
    pub fn feeds_a_binder(&self, all: &[Usage]) -> bool {
        !self.binds.is_empty()
            || self.expects.iter().flatten().any(|head| !all[*head].binds.is_empty())
    }

    /// By head.
    pub fn of_each(language: &Language) -> Vec<Usage> {
        let usage = |(index, constructor): (usize, &Constructor)| Usage {
            is_variable: language.signature().variable.map(Head::index) == Some(index),
            binds: constructor.binder.iter().flat_map(|binder| binder.names.clone()).collect(),
            scope: constructor.binder.iter().flat_map(|binder| binder.scope.clone()).collect(),
            expects: vec![Vec::new(); constructor.fields.len()],
        };
        let mut usages: Vec<Usage> =
            language.signature().constructors.iter().enumerate().map(usage).collect();
        let succeeding =
            language.semantics().rules.iter().filter(|rule| !language.rules()[rule.id].is_error);
        for pattern in succeeding.flat_map(|rule| &rule.clause.inputs) {
            pattern.any(&mut |part| {
                if let Expr::Node(head, fields) = part {
                    for (expected, field) in usages[*head].expects.iter_mut().zip(fields) {
                        expected.extend(if let Expr::Node(inner, _) = field {
                            Some(*inner)
                        } else {
                            None
                        });
                    }
                }
                false
            });
        }
        usages
    }
}
