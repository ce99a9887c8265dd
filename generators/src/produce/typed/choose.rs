//! Chooses what to try at a hole: which production, and which name to use in what way.

use std::rc::Rc;

use rulebench_semantics::solver::{Derivation, Value, of_program};
use rulebench_semantics::syntax::{Choice, Field, Slot};
use rulebench_semantics::{Head, Tree};

use super::skeleton::Growth;
use super::specimens::{failing_phrases, of_each_shape};
use crate::produce::typing::Eliminator;

impl Growth<'_> {
    /// The names in a goal's context, each with what follows it there: its type.
    pub fn scope_of(&self, goal: &Derivation) -> Vec<(Tree, Value)> {
        let (mut scope, mut pending) = (Vec::new(), goal.inputs.clone());
        while let Some(holder) = pending.pop().map(|it| self.solver.follow(&it)) {
            let parts = if holder.head() == Head::HOLE { &[] } else { holder.children() };
            for (index, part) in parts.iter().enumerate() {
                match part {
                    Tree::Name(_) => {
                        scope.push((part.clone(), parts.get(index + 1).unwrap_or(&holder).clone()))
                    }
                    // A map's values are types, in which no variable is bound.
                    _ if holder.head() == Head::MAP => {}
                    _ => pending.push(part.clone()),
                }
            }
        }
        scope
    }

    /// The last is tried first. A name that is never used makes all of its definition dead code.
    pub fn names_to_try<'s>(
        &mut self,
        scope: &'s [(Tree, Value)],
        size: usize,
    ) -> Vec<&'s (Tree, Value)> {
        let count = if self.random.percent(if size == 0 { 50 } else { 15 }) { 2 } else { 0 };
        let mut tried: Vec<_> = (0..count).filter_map(|_| self.random.pick(scope)).collect();
        let mut unused = self.unused.clone();
        unused.dedup();
        for entry in unused.iter().filter_map(|name| scope.iter().find(|(known, _)| known == name))
        {
            let is_compound = self.solver.follow(&entry.1).head() != Head::UNKNOWN
                && !self.solver.follow(&entry.1).children().is_empty();
            let chance = if is_compound { [85, 35] } else { [60, 0] };
            if self.random.percent(chance[usize::from(size > 0)]) {
                tried.extend(std::iter::repeat_n(entry, if is_compound { 3 } else { 1 }));
            }
        }
        tried
    }

    /// With no room left, leaves come first. With room, they come last, and all operators count as a few.
    pub fn weight(&self, choice: &Choice, slot: &Slot, size: usize, is_outermost: bool) -> usize {
        let fields = if let Choice::Node(head) = choice {
            self.generator.grammar.fields(*head)
        } else {
            &[]
        };
        let is_leaf = fields.iter().all(|field| matches!(field.slot, Slot::Token(_)));
        match (choice, is_leaf, size) {
            (Choice::Node(head), ..) if self.typing.escapes.contains(*head) => {
                if size == 0 {
                    1
                } else {
                    20
                }
            }
            (Choice::Other(_), _, 0) => 30_000,
            (_, true, 0) => 10_000,
            (_, _, 0) => 30,
            (_, true, _) => 1,
            (Choice::Node(head), ..) if self.typing.operators.contains(*head) => {
                1 + 500 / self.typing.operators.len().max(5)
            }
            _ if fields.iter().any(|field| matches!(field.slot, Slot::List(..))) => 50,
            _ if self.is_a_binding(fields, slot) => {
                if is_outermost {
                    600
                } else {
                    200
                }
            }
            _ => 100,
        }
    }

    /// Whether a production is a `let` with no annotation: a name, a judged part, and a body unless it is a declaration.
    fn is_a_binding(&self, fields: &[Field], slot: &Slot) -> bool {
        let [Field { slot: Slot::Token(_), .. }, bound, body @ ..] = fields else { return false };
        self.typing.infers
            && self.typing.is_judged(&bound.slot)
            && matches!((body, bound.slot == *slot), ([], false) | ([_], true))
    }

    /// A binding often gets a whole phrase at once: `let` generalizes only a type that it knows, and the
    /// body can use a name well only if it knows the name's type.
    pub fn production(
        &mut self,
        choice: &Choice,
        slot: &Slot,
        scope: &[(Tree, Value)],
        size: usize,
    ) -> Option<Value> {
        let names: Vec<Tree> = scope.iter().map(|(name, _)| name.clone()).collect();
        let skeleton = self.skeleton(choice, &names, 1)?;
        let fields = self.generator.grammar.fields(skeleton.head());
        if !self.has_specimens
            || !self.is_a_binding(fields, slot)
            || (size < 3 && fields.len() > 2)
            || !self.random.percent(65)
        {
            return Some(skeleton);
        }
        let (mut parts, inner) = (skeleton.children().to_vec(), &fields[1].slot);
        let sort;
        (sort, parts[1]) = match self.random.pick(scope).filter(|_| self.random.percent(30)) {
            Some((name, sort)) => (sort.clone(), self.use_of(name, sort, inner, false)?),
            None => self.random.pick(of_each_shape(self.generator, self.typing, inner))?.clone(),
        };
        // What one use does shows only in another. The first is often for its effect alone.
        self.unused.push(parts[0].clone());
        let sequencer = self
            .random
            .pick(&self.typing.sequencers)
            .filter(|_| parts.len() > 2 && self.random.percent(70));
        if let Some(&(sequencer, field)) = sequencer {
            let first_use = self.use_of(&parts[0], &sort, inner, true)?;
            parts[2] = self.node_around(sequencer, field, first_use)?;
        }
        Some(skeleton.with_children(parts))
    }

    /// Now and then, a phrase that meets the goals and ends in an error. It is harmless where it is skipped.
    pub fn failing_phrase(&mut self, goals: &[Rc<Derivation>]) -> Option<Value> {
        (self.has_specimens && self.random.below(40) == 0).then_some(())?;
        failing_phrases(self.generator).iter().map(of_program).find(|phrase| {
            let mark = self.solver.mark();
            let fits = self.fits(phrase, goals, false).is_some();
            if !fits {
                self.solver.undo(mark);
            }
            fits
        })
    }

    /// The name as a variable, perhaps inside a few constructs that take its type apart, as `f ? ?` and `!r` do.
    pub fn use_of(
        &mut self,
        name: &Tree,
        sort: &Value,
        slot: &Slot,
        has_room: bool,
    ) -> Option<Value> {
        let (grammar, &Slot::Sort(own)) = (self.generator.grammar, slot) else { return None };
        let is_use = |choice: &Choice| {
            match *choice {
            Choice::Node(head) => matches!(grammar.fields(head), [field] if matches!(field.slot, Slot::Token(token) if grammar.holds(token, name))).then_some(head),
            Choice::Other(_) => None,
        }
        };
        let variables: Vec<Head> = grammar.choices(own).iter().filter_map(is_use).collect();
        let (mut phrase, mut sort) = (
            Tree::Node(*self.random.pick(&variables)?, vec![name.clone()].into()),
            self.solver.follow(sort),
        );
        // What is left of a type is taken to be its last part, as a function's result is.
        while has_room && self.random.percent(if sort.head() == Head::UNKNOWN { 10 } else { 85 }) {
            let fitting = self
                .typing
                .eliminators
                .iter()
                .filter(|it| [it.of_type, Head::UNKNOWN].contains(&sort.head()));
            let Some(&&Eliminator { construct, field, .. }) =
                self.random.pick(&fitting.collect::<Vec<_>>())
            else {
                break;
            };
            phrase = self.node_around(construct, field, phrase)?;
            sort = self.solver.follow(sort.children().last()?);
        }
        Some(phrase)
    }

    /// Any construct with the phrase for one of its parts.
    pub fn around(&mut self, phrase: Value, slot: &Slot) -> Option<Value> {
        let (grammar, &Slot::Sort(sort)) = (self.generator.grammar, slot) else { return None };
        let &Choice::Node(head) = self.random.pick(grammar.choices(sort))? else { return None };
        let fields = grammar.fields(head);
        let fitting: Vec<usize> =
            (0..fields.len()).filter(|&field| fields[field].slot == *slot).collect();
        let field = *self.random.pick(&fitting)?;
        self.node_around(head, field, phrase)
    }

    fn node_around(&mut self, head: Head, field: usize, phrase: Value) -> Option<Value> {
        (!self.generator.scope.excluded_heads.contains(head)).then_some(())?;
        let fields = self.generator.grammar.fields(head).iter().enumerate();
        let fields = fields.map(|(index, it)| {
            if index == field { Some(phrase.clone()) } else { self.part(&it.slot, &[], 1) }
        });
        Some(Tree::Node(head, fields.collect::<Option<Vec<_>>>()?.into()))
    }
}
