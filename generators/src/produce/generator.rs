//! What generation works out once for a language: how low each choice's trees can be.

use std::sync::OnceLock;

use rulebench_semantics::core::{NonterminalId, TokenId};
use rulebench_semantics::hints::{Hints, Shape};
use rulebench_semantics::syntax::{Choice, Grammar, Slot};
use rulebench_semantics::{Head, Language, Tree};

use super::leaves::Leaves;
use super::phrasebook::Phrasebook;
use super::random::Random;
use super::sample::Sampler;
use super::scope::Scope;
use super::typing::Typing;

/// A language, or a part of one, prepared for making programs. Threads may share one.
pub struct Generator<'a> {
    pub(crate) language: &'a Language,
    pub(crate) scope: Scope,
    pub(crate) grammar: &'a Grammar,
    pub(crate) hints: &'a Hints,
    pub(crate) leaves: Leaves<'a>,
    pub(crate) typing: Option<Typing>,
    /// How many programs in a hundred must be well typed, if that was asked for.
    pub(crate) well_typed_percent: Option<usize>,
    /// `execution::phrasebook` fills it.
    pub(crate) phrasebook: OnceLock<Phrasebook>,
    /// By rule.
    pub(crate) constructs: Vec<Option<Head>>,
    /// The height of the lowest tree of each sort and of each kind, so that expansion can end.
    pub(crate) sort_heights: Vec<usize>,
    pub(crate) kind_heights: Vec<usize>,
    /// The same for each of their choices.
    pub(crate) choice_heights: Vec<Vec<usize>>,
    pub(crate) shape_heights: Vec<Vec<usize>>,
}

const ENDLESS: usize = 1 << 20;

impl<'a> Generator<'a> {
    /// For the whole language.
    pub fn new(language: &'a Language) -> Self {
        Generator::within(language, Scope::default())
    }

    /// For a part of it.
    pub fn within(language: &'a Language, scope: Scope) -> Self {
        let (grammar, hints) = (language.grammar(), language.hints());
        let (sort_heights, kind_heights) =
            (vec![ENDLESS; grammar.sorts.len()], vec![ENDLESS; hints.kinds.len()]);
        let mut generator = Generator {
            language,
            scope,
            grammar,
            hints,
            leaves: Leaves::new(language),
            typing: Typing::of(language),
            constructs: language.rule_ids().map(|rule| language.construct_of(rule)).collect(),
            well_typed_percent: None,
            phrasebook: OnceLock::new(),
            sort_heights,
            kind_heights,
            choice_heights: Vec::new(),
            shape_heights: Vec::new(),
        };
        loop {
            generator.choice_heights = NonterminalId::all(&grammar.sorts)
                .map(|sort| {
                    grammar
                        .choices(sort)
                        .iter()
                        .map(|choice| generator.choice_height(choice))
                        .collect()
                })
                .collect();
            let of_shapes = |bound| {
                hints
                    .kinds
                    .iter()
                    .map(|kind| {
                        kind.shapes
                            .iter()
                            .map(|(_, shape)| generator.shape_height(shape, bound))
                            .collect()
                    })
                    .collect()
            };
            // A bound name may not be at hand, so a kind cannot rely on one to end.
            let (reliable, hopeful): (Vec<Vec<usize>>, _) = (of_shapes(ENDLESS), of_shapes(0));
            let least = |all: &[Vec<usize>]| {
                all.iter()
                    .map(|heights| {
                        heights.iter().min().map_or(ENDLESS, |least| ENDLESS.min(least + 1))
                    })
                    .collect::<Vec<_>>()
            };
            let heights = (least(&generator.choice_heights), least(&reliable));
            generator.shape_heights = hopeful;
            if (&heights.0, &heights.1) == (&generator.sort_heights, &generator.kind_heights) {
                return generator;
            }
            (generator.sort_heights, generator.kind_heights) = heights;
        }
    }

    /// Makes so many programs in a hundred well typed, and the others ill typed. There is none if the
    /// language has no typing rules.
    pub fn with_well_typed(self, percent: usize) -> Option<Self> {
        self.typing
            .is_some()
            .then_some(Generator { well_typed_percent: Some(percent.min(100)), ..self })
    }

    /// The language.
    pub fn language(&self) -> &'a Language {
        self.language
    }

    /// For each rule, the production that it is about, if it is about one.
    pub fn constructs(&self) -> &[Option<Head>] {
        &self.constructs
    }

    /// The part of the language that programs stay inside.
    pub fn scope(&self) -> &Scope {
        &self.scope
    }

    /// A judge for one thread, that admits only what is in scope.
    pub fn sampler(&self) -> Sampler<'a> {
        Sampler { scope: self.scope.clone(), ..Sampler::new(self.language) }
    }

    pub(crate) fn stack_typing(&self) -> Option<&super::stack_typing::StackTyping> {
        self.typing.as_ref()?.stack.as_ref()
    }

    /// How deeply the next program's parentheses may nest.
    pub(crate) fn parentheses(&self, random: &mut Random) -> usize {
        let hints = self.hints;
        if random.percent(hints.parentheses_percent) { hints.max_parentheses } else { 0 }
    }

    /// Whether a slot holds only constants, as that of a command that pushes one does.
    pub(crate) fn is_flat(&self, slot: &Slot) -> bool {
        let is_constant = |choice: &Choice| match choice {
            Choice::Node(head) => self.grammar.fields(*head).is_empty(),
            Choice::Other(slot) => matches!(slot, Slot::Token(_)),
        };
        matches!(slot, Slot::Sort(sort) if self.grammar.choices(*sort).iter().all(is_constant))
    }

    /// Whether all that may stand in `inner` may stand in `outer`.
    pub(crate) fn includes(&self, outer: &Slot, inner: &Slot) -> bool {
        let (&Slot::Sort(wide), &Slot::Sort(narrow)) = (outer, inner) else {
            return outer == inner;
        };
        let wider = self.grammar.choices(wide);
        wide == narrow || self.grammar.choices(narrow).iter().all(|it| wider.contains(it))
    }

    /// The first class of token that has this value.
    pub(crate) fn token_of(&self, leaf: &Tree) -> Option<TokenId> {
        TokenId::all(self.grammar.tokens()).find(|&token| self.grammar.holds(token, leaf))
    }

    fn slot_height(&self, slot: &Slot) -> usize {
        match slot {
            Slot::Sort(sort) => self.sort_heights[*sort],
            Slot::Token(_) | Slot::List(_, 0, _) => 0,
            Slot::List(element, ..) => self.slot_height(element),
        }
    }

    fn choice_height(&self, choice: &Choice) -> usize {
        match choice {
            Choice::Node(head) => self
                .grammar
                .fields(*head)
                .iter()
                .map(|field| self.slot_height(&field.slot))
                .max()
                .unwrap_or(0),
            Choice::Other(slot) => self.slot_height(slot),
        }
    }

    fn shape_height(&self, shape: &Shape, bound: usize) -> usize {
        let of = |shape| self.shape_height(shape, bound);
        match shape {
            Shape::Leaf(_) | Shape::Program | Shape::Any(_) => 0,
            Shape::Bound(_) => bound,
            Shape::Kind(kind) => self.kind_heights[*kind],
            Shape::Node(_, parts) | Shape::List(parts) => parts.iter().map(of).max().unwrap_or(0),
            Shape::OneOf(parts) => parts.iter().map(of).min().unwrap_or(0),
            Shape::Append(a, b) | Shape::Bind { name: a, body: b, .. } => of(a).max(of(b)),
            Shape::Shared(_, inner) | Shape::Many(inner) | Shape::Local(inner) => of(inner),
        }
    }

    /// Each of the sort's constructors of one field, such as one that prints, over the simplest tree.
    pub(crate) fn unary(&self, slot: &Slot) -> impl Iterator<Item = Tree> {
        let choices = if let Slot::Sort(sort) = slot { self.grammar.choices(*sort) } else { &[] };
        choices.iter().filter_map(move |choice| match choice {
            Choice::Node(head) if matches!(self.grammar.fields(*head), [field] if field.slot == *slot) => {
                Some(Tree::Node(*head, self.simplest(slot).into_iter().take(1).collect::<Vec<_>>().into()))
            }
            _ => None,
        })
    }

    /// A few of the smallest trees for a slot, the simplest first.
    pub(crate) fn simplest(&self, slot: &Slot) -> Vec<Tree> {
        match slot {
            Slot::Token(token) => self.leaves.simplest(*token).to_vec(),
            Slot::List(_, 0, _) => vec![Tree::List(Vec::new().into())],
            Slot::List(element, ..) => self
                .simplest(element)
                .into_iter()
                .map(|tree| Tree::List(vec![tree].into()))
                .collect(),
            Slot::Sort(sort) => {
                let lowest = self
                    .grammar
                    .choices(*sort)
                    .iter()
                    .zip(&self.choice_heights[*sort])
                    .filter(|(_, height)| **height < self.sort_heights[*sort]);
                let trees = |(choice, _): (&Choice, _)| match choice {
                    Choice::Other(slot) => self.simplest(slot),
                    Choice::Node(head) => {
                        let fields = self
                            .grammar
                            .fields(*head)
                            .iter()
                            .map(|field| self.simplest(&field.slot).into_iter().next());
                        fields
                            .collect::<Option<Vec<_>>>()
                            .map(|fields| Tree::Node(*head, fields.into()))
                            .into_iter()
                            .collect()
                    }
                };
                lowest.flat_map(trees).take(6).collect()
            }
        }
    }
}
