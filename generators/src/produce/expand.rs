//! Fills shapes and slots of the grammar with random trees, which are well formed by construction.

use rulebench_semantics::core::TokenId;
use rulebench_semantics::hints::Shape;
use rulebench_semantics::syntax::{Choice, Slot};
use rulebench_semantics::{Head, Tree};

use crate::produce::generator::Generator;
use crate::produce::random::Random;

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
    generator: &'a Generator<'a>,
    random: &'a mut Random,
    /// From this depth on, only the lowest choices are taken.
    deepest: usize,
    /// Choices left. Past 0 the lowest are taken, and well past it the attempt is given up.
    fuel: isize,
    /// Leaves out some choices for this program, so that the rest meet more often.
    swarm: u64,
    scope: Vec<(&'a str, Tree)>,
    shared: Vec<(&'a str, Tree)>,
    /// For each token class.
    last_leaves: Vec<(TokenId, Tree)>,
    program: Option<&'a Tree>,
}

/// The class of all the names in a probed program.
const ANY_CLASS: &str = "any";
const GIVE_UP: isize = -400;

impl<'a> Expansion<'a> {
    pub fn new(generator: &'a Generator<'a>, random: &'a mut Random, size: usize) -> Self {
        let swarm = if random.percent(50) {
            (0..6).fold(0, |mask, _| mask | 1 << random.below(32))
        } else {
            0
        };
        Expansion {
            generator,
            random,
            deepest: 2 + size,
            fuel: 16 * size as isize,
            swarm,
            scope: Vec::new(),
            shared: Vec::new(),
            last_leaves: Vec::new(),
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
        let grammar = self.generator.grammar;
        if self.generator.scope.excluded_heads.contains(head) {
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

    fn bound(&mut self, class: &str) -> Option<Tree> {
        let is_latest = |index: usize| {
            self.scope[index + 1..].iter().all(|(_, later)| *later != self.scope[index].1)
        };
        let is_visible = |&index: &usize| {
            let own = self.scope[index].0;
            (own == class || own == ANY_CLASS || class == ANY_CLASS) && is_latest(index)
        };
        let visible: Vec<usize> = (0..self.scope.len()).filter(is_visible).collect();
        self.random.pick(&visible).map(|&index| self.scope[index].1.clone())
    }

    /// Faults hide where operands are equal or next to each other, and where a name is bound again.
    fn leaf(&mut self, token: TokenId) -> Option<Tree> {
        let last = self.last_leaves.iter().position(|(own, _)| *own == token);
        let leaf = match (last.map(|last| &self.last_leaves[last].1), self.random.below(100)) {
            (Some(last), 0..8) => last.clone(),
            (Some(&Tree::Int(last @ 2..)), 8..12) => Tree::Int(last - 1),
            _ => self.generator.leaves.any(token, self.random)?,
        };
        match last {
            Some(last) => self.last_leaves[last].1 = leaf.clone(),
            None => self.last_leaves.push((token, leaf.clone())),
        }
        Some(leaf)
    }

    pub fn slot(&mut self, slot: &Slot, site: Site) -> Option<Tree> {
        let generator = self.generator;
        match slot {
            Slot::Token(token) => self.leaf(*token),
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
                    (generator.grammar.choices(*sort), &generator.choice_heights[*sort]);
                // Constants feed everything else, so they come up more often.
                let weight = |index: usize| match &choices[index] {
                    Choice::Other(Slot::Token(_)) => 2 + choices.len() / 5,
                    Choice::Node(head)
                        if matches!(generator.grammar.fields(*head), [_])
                            && heights[index] <= 1 =>
                    {
                        1 + choices.len() / 8
                    }
                    _ => 1,
                };
                self.choose(site, heights, generator.sort_heights[*sort], weight, |this, index| {
                    match &choices[index] {
                        Choice::Other(slot) => this.slot(slot, site.inner()),
                        Choice::Node(head) => this.node(*head, site.inner(), |this, at, site| {
                            this.slot(&generator.grammar.fields(*head)[at].slot, site)
                        }),
                    }
                })
            }
        }
    }

    pub fn kind(&mut self, kind: usize, site: Site) -> Option<Tree> {
        let generator = self.generator;
        let shapes = &generator.hints.kinds[kind].shapes;
        self.choose(
            site,
            &generator.shape_heights[kind],
            generator.kind_heights[kind],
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
            Shape::Bound(class) => self.bound(class),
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
                (0..count).try_for_each(|_| {
                    // Or the first statement would use up all the fuel, and the rest be trivial.
                    self.fuel = if site.depth <= 1 {
                        self.fuel.max(2 * self.deepest as isize)
                    } else {
                        self.fuel
                    };
                    self.elements(part, site, elements)
                })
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
