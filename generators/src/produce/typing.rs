//! What the rules of the first judgment show about the grammar.

use std::sync::OnceLock;

use rulebench_semantics::core::{Clause, Expr, IdSet, JudgmentId, NonterminalId, Premise, Type};
use rulebench_semantics::syntax::Slot;
use rulebench_semantics::{Head, HeadSet, Language, RuleSet, Tree};

use super::stack_typing::StackTyping;

/// The judgment that a program must pass before it runs.
pub(crate) struct Typing {
    /// Its rules, and those of the judgments that it asks for.
    pub rules: RuleSet,
    /// It, and then those.
    pub judgments: Vec<JudgmentId>,
    /// The sorts whose phrases those judgments are about.
    pub judged: IdSet<NonterminalId>,
    /// The sorts that they give as outputs: those of annotations.
    pub annotations: IdSet<NonterminalId>,
    /// Constructs whose types are all fixed, as arithmetic's are. They are many, and alike.
    pub operators: HeadSet,
    /// Constructs that have any type at all, as `raise` has. They fit every goal, and end the run.
    pub escapes: HeadSet,
    pub eliminators: Vec<Eliminator>,
    /// Constructs of two parts that have the second's type, as `a; b` has, each with its first part's field.
    pub sequencers: Vec<(Head, usize)>,
    /// The types with no parts, each as often as a rule gives it. Values of those can be seen, as a function's cannot.
    pub base_types: Vec<Tree>,
    /// Whether a name's type is worked out, and not written.
    pub infers: bool,
    /// The smallest compound types, each with a closed phrase. They are found when first needed.
    pub specimens: OnceLock<Vec<(Tree, Tree)>>,
    /// The same for phrases that end in an error.
    pub failing: OnceLock<Vec<Tree>>,
    /// If these judgments type a stack, programs are made from this alone.
    pub stack: Option<StackTyping>,
}

/// A construct that takes a compound type apart, as application does a function's.
#[derive(Clone, Copy)]
pub(crate) struct Eliminator {
    pub construct: Head,
    /// The field that has that type.
    pub field: usize,
    pub of_type: Head,
}

impl Typing {
    /// A language has one if something follows its first judgment.
    pub fn of(language: &Language) -> Option<Typing> {
        let (semantics, signature, grammar) =
            (language.semantics(), language.signature(), language.grammar());
        let mut asked = semantics.start.judgments();
        let mut judgments: Vec<JudgmentId> = vec![asked.next()?];
        (asked.next().is_some() || language.takes_steps()).then_some(())?;
        for next in 0.. {
            let Some(&judgment) = judgments.get(next) else { break };
            for inner in
                semantics.by_priority(Some(judgment)).flat_map(|rule| rule.clause.judgments())
            {
                judgments.extend((!judgments.contains(&inner)).then_some(inner));
            }
        }
        let declared = || judgments.iter().map(|&judgment| &language.judgments()[judgment]);
        let sorts =
            || NonterminalId::enumerate(&grammar.sorts).filter(|(_, sort)| !sort.heads.is_empty());
        let mut typing = Typing {
            rules: RuleSet::default(),
            judgments: judgments.clone(),
            escapes: HeadSet::default(),
            judged: IdSet::default(),
            annotations: IdSet::default(),
            operators: HeadSet::default(),
            eliminators: Vec::new(),
            sequencers: Vec::new(),
            base_types: Vec::new(),
            infers: declared().any(|judgment| judgment.infers),
            specimens: OnceLock::new(),
            failing: OnceLock::new(),
            stack: StackTyping::among(language, &judgments),
        };
        for (id, sort) in sorts().filter(|(_, sort)| !sort.heads.contains(Head::CONS)) {
            let is_within = |of| of != &Type::ANY && sort.heads.is_subset(signature.heads(of));
            if declared().any(|it| it.outputs.iter().any(|output| is_within(&output.sort))) {
                typing.annotations.insert(id);
            } else if declared()
                .any(|it| sort.heads.meets(signature.heads(&it.inputs[it.subject].sort)))
            {
                typing.judged.insert(id);
            }
        }
        for rule in judgments.iter().flat_map(|&judgment| semantics.by_priority(Some(judgment))) {
            typing.rules.insert(rule.id);
            if let Some(Expr::Node(base, parts)) = rule.clause.outputs.get(1)
                && parts.is_empty()
                && language.judgments()[judgments[0]]
                    .outputs
                    .first()
                    .is_some_and(|it| signature.heads(&it.sort).contains(*base))
                && base.is_declared()
            {
                typing.base_types.push(Tree::Node(*base, Vec::new().into()));
            }
            let subject = language.judgment_of(rule.id).map(|it| &rule.clause.inputs[it.subject]);
            if let Some(Expr::Node(head, fields)) =
                subject.filter(|_| language.construct_of(rule.id).is_some())
            {
                typing.study(language, &rule.clause, *head, fields);
            }
        }
        Some(typing)
    }

    fn study(&mut self, language: &Language, rule: &Clause, head: Head, fields: &[Expr]) {
        let is_fixed =
            |results: &[Expr]| results.iter().all(|result| result.variables().is_empty());
        let mut is_operator = rule.judgments().next().is_some() && is_fixed(&rule.outputs);
        for premise in &rule.premises {
            let Premise::Judge(judgment, inputs, results) = premise.condition() else { continue };
            is_operator &= is_fixed(results);
            let field =
                fields.iter().position(|it| *it == inputs[language.judgments()[*judgment].subject]);
            if let (Some(field), Some(Expr::Node(of_type, parts))) = (field, results.get(1))
                && !parts.is_empty()
            {
                self.eliminators.push(Eliminator { construct: head, field, of_type: *of_type });
            }
        }
        let parts = rule.premises.iter().filter_map(|premise| match premise.condition() {
            Premise::Judge(judgment, inputs, results) => Some((
                fields
                    .iter()
                    .position(|it| *it == inputs[language.judgments()[*judgment].subject])?,
                results,
            )),
            _ => None,
        });
        if let [(first, _), (_, last)] = parts.collect::<Vec<_>>()[..]
            && *last == rule.outputs
            && !is_fixed(last)
        {
            self.sequencers.push((head, first));
        }
        if let Some(Expr::Var(result)) = rule.outputs.get(1) {
            let mut others =
                rule.inputs.iter().chain(rule.premises.iter().flat_map(Premise::exprs));
            self.escapes.extend((!others.any(|it| it.mentions(result))).then_some(head));
        }
        self.operators.extend(is_operator.then_some(head));
    }

    pub fn is_judged(&self, slot: &Slot) -> bool {
        matches!(slot, Slot::Sort(sort) if self.judged.contains(*sort))
    }

    pub fn is_annotation(&self, slot: &Slot) -> bool {
        matches!(slot, Slot::Sort(sort) if self.annotations.contains(*sort))
    }
}
