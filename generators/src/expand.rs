//! Fills shapes and slots of the grammar with random trees, which are well formed by construction.

use rulebench_semantics::grammar::{Choice, Grammar, Slot};
use rulebench_semantics::hints::{Hints, Shape};
use rulebench_semantics::{Head, Language, Tree};

use crate::leaves::Leaves;
use crate::random::Random;
use crate::scope::Scope;

/// What does not change from program to program.
pub(crate) struct Recipes<'a> {
    pub language: &'a Language,
    pub scope: Scope,
    pub grammar: &'a Grammar,
    pub hints: &'a Hints,
    pub leaves: Leaves<'a>,
    /// The height of the lowest tree of each sort and of each kind, so that expansion can end.
    sort_heights: Vec<usize>,
    kind_heights: Vec<usize>,
    /// The same for each of their choices.
    choice_heights: Vec<Vec<usize>>,
    shape_heights: Vec<Vec<usize>>,
}

const ENDLESS: usize = 1 << 20;

impl<'a> Recipes<'a> {
    pub fn new(language: &'a Language, scope: Scope) -> Self {
        let (grammar, hints) = (language.grammar(), language.hints());
        let (sort_heights, kind_heights) =
            (vec![ENDLESS; grammar.sort_count()], vec![ENDLESS; hints.kinds.len()]);
        let mut recipes = Recipes {
            language,
            scope,
            grammar,
            hints,
            leaves: Leaves::new(language),
            sort_heights,
            kind_heights,
            choice_heights: Vec::new(),
            shape_heights: Vec::new(),
        };
        loop {
            recipes.choice_heights = (0..grammar.sort_count())
                .map(|sort| {
                    grammar
                        .choices(sort)
                        .iter()
                        .map(|choice| recipes.choice_height(choice))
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
                            .map(|(_, shape)| recipes.shape_height(shape, bound))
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
            let heights = (least(&recipes.choice_heights), least(&reliable));
            recipes.shape_heights = hopeful;
            if (&heights.0, &heights.1) == (&recipes.sort_heights, &recipes.kind_heights) {
                return recipes;
            }
            (recipes.sort_heights, recipes.kind_heights) = heights;
        }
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
    pub fn unary(&self, slot: &Slot) -> impl Iterator<Item = Tree> {
        let choices = if let Slot::Sort(sort) = slot { self.grammar.choices(*sort) } else { &[] };
        choices.iter().filter_map(move |choice| match choice {
            Choice::Node(head) if matches!(self.grammar.fields(*head), [field] if field.slot == *slot) => {
                Some(Tree::Node(*head, self.simplest(slot).into_iter().take(1).collect::<Vec<_>>().into()))
            }
            _ => None,
        })
    }

    /// A few of the smallest trees for a slot, the simplest first.
    pub fn simplest(&self, slot: &Slot) -> Vec<Tree> {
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

/// Where a tree is to stand.
#[derive(Clone, Copy)]
pub(crate) struct Site {
    depth: usize,
    /// A constructor looser than this needs parentheses.
    level: u8,
    parentheses: usize,
}

impl Site {
    pub fn top(parentheses: usize) -> Site {
        Site { depth: 0, level: 0, parentheses }
    }

    pub fn inner(self) -> Site {
        Site { depth: self.depth + 1, ..self }
    }
}

/// The making of one tree.
pub(crate) struct Expansion<'a> {
    recipes: &'a Recipes<'a>,
    random: &'a mut Random,
    /// From this depth on, only the lowest choices are taken.
    deepest: usize,
    /// Choices left. Past 0 the lowest are taken, and well past it the attempt is given up.
    fuel: isize,
    /// Leaves out some choices for this program, so that the rest meet more often.
    swarm: u64,
    scope: Vec<(&'a str, Tree)>,
    shared: Vec<(&'a str, Tree)>,
    program: Option<&'a Tree>,
}

/// The class of all the names in a probed program.
const ANY_CLASS: &str = "any";
const GIVE_UP: isize = -400;

impl<'a> Expansion<'a> {
    pub fn new(recipes: &'a Recipes<'a>, random: &'a mut Random, size: usize) -> Self {
        let swarm = if random.percent(50) {
            (0..6).fold(0, |mask, _| mask | 1 << random.below(32))
        } else {
            0
        };
        Expansion {
            recipes,
            random,
            deepest: 2 + size,
            fuel: 16 * size as isize,
            swarm,
            scope: Vec::new(),
            shared: Vec::new(),
            program: None,
        }
    }

    /// For a probe: its `program`, whose names are in scope.
    pub fn around(mut self, program: &'a Tree) -> Self {
        self.scope.extend(
            program
                .descendants()
                .filter(|tree| matches!(tree, Tree::Name(_)))
                .map(|name| (ANY_CLASS, name.clone())),
        );
        Expansion { program: Some(program), ..self }
    }

    fn must_end(&mut self, site: Site) -> bool {
        self.fuel -= 1;
        self.fuel <= 0
            || site.depth >= self.deepest
            || (site.depth > 2 && self.random.below(2 * self.deepest) < site.depth)
    }

    /// Tries choices until one can be built: not all fit the names in scope and the parentheses left.
    fn choose(
        &mut self,
        site: Site,
        heights: &[usize],
        lowest: usize,
        weight: impl Fn(usize) -> usize,
        build: impl Fn(&mut Self, usize) -> Option<Tree>,
    ) -> Option<Tree> {
        let must_end = self.must_end(site);
        let (scope, swarm) = (self.scope.len(), self.swarm.rotate_left(heights.len() as u32 % 8));
        for attempt in 0..6 {
            if self.fuel < GIVE_UP {
                break;
            }
            let is_allowed = |index: usize| {
                (heights[index] < lowest || !(must_end || attempt > 3))
                    && (attempt > 1 || swarm >> (index % 32) & 1 == 0)
            };
            let Some(index) = self.random.weighted(
                (0..heights.len()).map(|index| if is_allowed(index) { weight(index) } else { 0 }),
            ) else {
                continue;
            };
            if let Some(tree) = build(self, index) {
                return Some(tree);
            }
            self.fuel -= 1;
            self.scope.truncate(scope);
        }
        None
    }

    fn node(
        &mut self,
        head: Head,
        site: Site,
        mut field: impl FnMut(&mut Self, usize, Site) -> Option<Tree>,
    ) -> Option<Tree> {
        let grammar = self.recipes.grammar;
        if self.recipes.scope.excluded_heads.contains(head.index()) {
            return None;
        }
        let parentheses =
            site.parentheses.checked_sub(usize::from(grammar.level(head) < site.level))?;
        let fields =
            grammar.fields(head).iter().enumerate().map(|(index, own)| {
                field(self, index, Site { level: own.level, parentheses, ..site })
            });
        Some(Tree::Node(head, fields.collect::<Option<Vec<_>>>()?.into()))
    }

    pub fn slot(&mut self, slot: &Slot, site: Site) -> Option<Tree> {
        let recipes = self.recipes;
        match slot {
            Slot::Token(token) => recipes.leaves.any(*token, self.random),
            Slot::List(element, least, most) => {
                let extra = if self.must_end(site) {
                    0
                } else {
                    self.random.below(if site.depth <= 1 { 2 * self.deepest } else { 4 })
                };
                let elements = (0..(least + extra).min(*most))
                    .map(|_| self.slot(element, Site { level: 0, ..site }));
                Some(Tree::List(elements.collect::<Option<Vec<_>>>()?.into()))
            }
            Slot::Sort(sort) => {
                let (choices, heights) =
                    (recipes.grammar.choices(*sort), &recipes.choice_heights[*sort]);
                // Constants feed everything else, so they come up more often.
                let weight = |index: usize| match &choices[index] {
                    Choice::Other(Slot::Token(_)) => 2 + choices.len() / 5,
                    Choice::Node(head)
                        if matches!(recipes.grammar.fields(*head), [_]) && heights[index] <= 1 =>
                    {
                        1 + choices.len() / 8
                    }
                    _ => 1,
                };
                self.choose(site, heights, recipes.sort_heights[*sort], weight, |this, index| {
                    match &choices[index] {
                        Choice::Other(slot) => this.slot(slot, site.inner()),
                        Choice::Node(head) => {
                            this.node(*head, site.inner(), |this, field, site| {
                                this.slot(&recipes.grammar.fields(*head)[field].slot, site)
                            })
                        }
                    }
                })
            }
        }
    }

    pub fn kind(&mut self, kind: usize, site: Site) -> Option<Tree> {
        let recipes = self.recipes;
        let shapes = &recipes.hints.kinds[kind].shapes;
        self.choose(
            site,
            &recipes.shape_heights[kind],
            recipes.kind_heights[kind],
            |index| shapes[index].0 as usize,
            |this, index| {
                let outer = std::mem::take(&mut this.shared);
                let tree = this.shape(&shapes[index].1, site.inner());
                this.shared = outer;
                tree
            },
        )
    }

    pub fn shape(&mut self, shape: &'a Shape, site: Site) -> Option<Tree> {
        match shape {
            Shape::Leaf(tree) => Some(tree.clone()),
            Shape::Program => self.program.cloned(),
            Shape::Kind(kind) => self.kind(*kind, site),
            Shape::Any(slot) => {
                self.slot(slot, Site { depth: site.depth.min(self.deepest - 2).max(2), ..site })
            }
            Shape::Node(head, fields) => {
                self.node(*head, site, |this, index, site| this.shape(&fields[index], site))
            }
            Shape::List(_) | Shape::Append(..) | Shape::Many(_) => {
                let mut elements = Vec::new();
                self.elements(shape, Site { level: 0, ..site }, &mut elements)?;
                Some(Tree::List(elements.into()))
            }
            Shape::OneOf(choices) => {
                let choice = self.random.pick(choices)?;
                self.shape(choice, site)
            }
            Shape::Shared(name, hole) => {
                if let Some((_, tree)) = self.shared.iter().find(|(known, _)| known == name) {
                    return Some(tree.clone());
                }
                let tree = self.shape(hole, site)?;
                self.shared.push((name, tree.clone()));
                Some(tree)
            }
            Shape::Bound(class) => {
                let is_latest = |index: usize| {
                    self.scope[index + 1..].iter().all(|(_, later)| *later != self.scope[index].1)
                };
                let visible: Vec<usize> = (0..self.scope.len())
                    .filter(|&index| {
                        (self.scope[index].0 == class || class == ANY_CLASS) && is_latest(index)
                    })
                    .collect();
                self.random.pick(&visible).map(|&index| self.scope[index].1.clone())
            }
            Shape::Bind { class, name, body, afterwards: true } => {
                let (name, tree) = (self.shape(name, site)?, self.shape(body, site)?);
                self.scope.push((class, name));
                Some(tree)
            }
            Shape::Bind { class, name, body, afterwards: false } => {
                let binding = (class.as_str(), self.shape(name, site)?);
                self.scoped(Some(binding), body, site)
            }
            Shape::Local(body) => self.scoped(None, body, site),
        }
    }

    fn scoped(
        &mut self,
        binding: Option<(&'a str, Tree)>,
        body: &'a Shape,
        site: Site,
    ) -> Option<Tree> {
        let outer = self.scope.len();
        self.scope.extend(binding);
        let tree = self.shape(body, site);
        self.scope.truncate(outer);
        tree
    }

    fn elements(&mut self, shape: &'a Shape, site: Site, elements: &mut Vec<Tree>) -> Option<()> {
        match shape {
            Shape::List(parts) => parts
                .iter()
                .try_for_each(|part| self.shape(part, site).map(|tree| elements.push(tree))),
            Shape::Append(front, back) => self
                .elements(front, site, elements)
                .and_then(|()| self.elements(back, site, elements)),
            Shape::Many(part) => {
                let count = if site.depth <= 1 {
                    self.deepest / 2 + self.random.below(self.deepest)
                } else {
                    1 + self.random.below(2)
                };
                (0..count).try_for_each(|_| self.elements(part, site, elements))
            }
            other => match self.shape(other, site)? {
                Tree::List(trees) => {
                    elements.extend_from_slice(&trees);
                    Some(())
                }
                _ => None,
            },
        }
    }
}
