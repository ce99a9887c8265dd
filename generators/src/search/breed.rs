//! Breeds programs against one mutant: first to make it go astray, and then to make that show.

use rulebench_semantics::{BitSet, Head, Limits, RuleId, RuleSet, Tree};

use super::digests::StepDigests;
use super::effort::Effort;
use super::table::tabulated;
use crate::mutants::{Kill, Mutant};
use crate::produce::bold_edit::{bred, transplanted};
use crate::produce::edit::grammatical;
use crate::produce::features::Features;
use crate::produce::generator::Generator;
use crate::produce::layout::{crowded, near_miss, varied};
use crate::produce::random::Random;
use crate::produce::sample::{MOST_STEPS, Sample, Sampler};

pub(crate) struct Breeder<'a, 'b, 'c> {
    pub generator: &'a Generator<'b>,
    pub sampler: &'a mut Sampler<'c>,
    pub mutant: &'a Mutant,
    pub effort: Effort<'a>,
    pub random: Random,
}

const FIRST_PARENTS: usize = 40;
const LARGEST_PARENT: usize = 60;
/// A mutant that has gone astray is seldom equivalent, and gets this many times the tries.
const ASTRAY_PATIENCE: usize = 3;

/// Programs to breed from, each of which did something that no earlier one had.
#[derive(Default)]
struct Parents {
    trees: Vec<Tree>,
    seen: BitSet,
}

impl Parents {
    fn offer(&mut self, tree: &Tree, features: &[u32]) {
        if features.iter().any(|&feature| !self.seen.contains(feature as usize))
            && tree.descendants().count() < LARGEST_PARENT
        {
            features.iter().for_each(|&feature| self.seen.insert(feature as usize));
            self.trees.push(tree.clone());
        }
    }
}

#[derive(Default)]
struct Population {
    /// These reach what the mutant changes.
    near: Parents,
    /// On these the mutant goes astray, but ends as the reference does.
    astray: Parents,
    /// Phrases of a kind that the mutant misreads in some place.
    phrases: Vec<Tree>,
    /// How many programs told the mutant apart, but were no fair tests.
    unfair: usize,
    /// What the mutant's rules are about.
    constructs: Vec<Head>,
    /// All the rules about those.
    rules: RuleSet,
    features: Features,
    digests: [StepDigests; 2],
}

impl Breeder<'_, '_, '_> {
    /// `relevant` are those of `pool` that reach the mutant's rules. Both have the shortest first.
    pub fn breed(&mut self, relevant: &[&Sample], pool: &[&Sample]) -> Option<Sample> {
        let tries = Some(self.effort.bred).filter(|&tries| tries > 0)?;
        let mut population = self.first_population(relevant)?;
        if !self.mutant.is_syntactic {
            let mut given = self.table(&population);
            given.extend(relevant.iter().flat_map(|it| it.run.program.clone()).take(tries / 8));
            if let Some(killer) = given.iter().find_map(|it| self.try_run(it, &mut population)) {
                return Some(killer);
            }
        }
        for tried in 0..tries * ASTRAY_PATIENCE {
            let is_spent = tried >= tries && population.astray.trees.is_empty();
            // Then it differs only where the handout is open, or outside what submissions read.
            if is_spent || population.unfair > tries / 8 {
                break;
            }
            let child = self.child(&population, pool);
            let killer = child.and_then(|child| match self.mutant.is_syntactic {
                true => self.try_text(&child, &mut population),
                false => self.try_run(&child, &mut population),
            });
            if killer.is_some() {
                return killer;
            }
        }
        None
    }

    /// The shortest programs that use what the mutant changes, or another rule of the same construct.
    fn first_population(&self, relevant: &[&Sample]) -> Option<Population> {
        let (language, own) = (self.generator.language(), &self.mutant.rules);
        let constructs: Vec<Head> =
            own.iter().flat_map(|&it| self.generator.constructs()[it]).collect();
        let is_close = |rule: &RuleId| {
            own.contains(rule)
                || self.generator.constructs()[*rule].is_some_and(|it| constructs.contains(&it))
        };
        let rules: RuleSet = language.rule_ids().filter(is_close).collect();
        let users = rules.iter().flat_map(|rule| {
            relevant.iter().filter(move |sample| sample.run.rules.contains(rule)).take(3)
        });
        let mut trees: Vec<Tree> = users.flat_map(|sample| sample.run.program.clone()).collect();
        if trees.is_empty() {
            let all = || relevant.iter().flat_map(|sample| &sample.run.program);
            let with_subject = all().filter(|tree| self.has_subject(tree));
            trees.extend(with_subject.chain(all()).take(FIRST_PARENTS).cloned());
        }
        let near = (!trees.is_empty()).then(|| Parents { trees, ..Parents::default() })?;
        let programs = relevant.iter().flat_map(|sample| &sample.run.program);
        let phrases = self.mutant.misplaced().into_iter().flat_map(|head| {
            programs.clone().flat_map(Tree::descendants).filter(move |tree| tree.head() == head)
        });
        let phrases = phrases.take(8).cloned().collect();
        Some(Population { near, phrases, rules, constructs, ..Population::default() })
    }

    fn table(&mut self, population: &Population) -> Vec<Tree> {
        let Some(&construct) = population.constructs.first() else { return Vec::new() };
        // Beside another use of the construct, the one that is varied may never be reached.
        let smallest = population.near.trees.iter().min_by_key(|tree| {
            let uses = tree.descendants().filter(|phrase| phrase.head() == construct).count();
            (uses != 1, tree.descendants().count())
        });
        let runner = &mut self.sampler.runner;
        smallest.map(|it| tabulated(self.generator, runner, it, construct)).unwrap_or_default()
    }

    fn has_subject(&self, program: &Tree) -> bool {
        let grammar = self.generator.grammar;
        let mut names = program.descendants().filter_map(|tree| grammar.production(tree.head()));
        names.any(|name| self.mutant.subjects.iter().any(|subject| subject == name))
    }

    fn child(&mut self, population: &Population, pool: &[&Sample]) -> Option<Tree> {
        let (generator, random) = (self.generator, &mut self.random);
        let donor = random.pick(&pool[..pool.len().div_ceil(2)])?.run.program.as_ref();
        if let Some(phrase) = random.pick(&population.phrases).filter(|_| random.percent(50)) {
            return transplanted(
                generator,
                random.pick(&population.near.trees)?,
                phrase.clone(),
                random,
            );
        }
        let astray = &population.astray.trees;
        // The latest have carried the difference furthest.
        let latest = &astray[random.below(astray.len())..];
        let mut child = match random.pick(latest).filter(|_| random.percent(75)) {
            Some(parent) => bred(generator, parent, donor, random)?,
            None if self.mutant.is_syntactic && random.percent(20) => {
                grammatical(generator, random, 2, generator.hints.max_parentheses)?
            }
            None if self.mutant.is_syntactic && random.percent(40) => {
                return random.pick(&population.near.trees).cloned();
            }
            None => bred(generator, random.pick(&population.near.trees)?, donor, random)?,
        };
        while random.percent(45) {
            child = bred(generator, &child, donor, random)?;
        }
        Some(child)
    }

    fn try_run(&mut self, child: &Tree, population: &mut Population) -> Option<Sample> {
        let Population { features, digests: [own, mutants], .. } = population;
        let runner = &mut self.sampler.runner;
        let run = features.explore(runner, child, Limits::small(MOST_STEPS / 4));
        if !run.is_defined() || !self.mutant.may_differ(&run) {
            return None;
        }
        let limits = Limits::near(run.steps);
        let outcome = self.mutant.watch(runner, child, limits, mutants.cleared());
        if Kill::between(runner.language(), &run.outcome, &outcome) >= Some(self.effort.kill) {
            let text = self.sampler.print(child, self.generator.hints.max_parentheses)?;
            return self.confirmed(text, population);
        }
        runner.watch(runner.language().reference(), child, limits, own.cleared());
        population.astray.offer(child, &own.departures(mutants).collect::<Vec<_>>());
        let mut circumstances: Vec<u32> =
            features.of_rules(|it| population.rules.contains(it)).collect();
        let phrases =
            child.descendants().filter(|tree| population.constructs.contains(&tree.head()));
        circumstances.extend(phrases.map(|phrase| {
            Features::of(phrase.children().iter().map(Tree::head).collect::<Vec<_>>())
        }));
        population.near.offer(child, &circumstances);
        None
    }

    fn try_text(&mut self, child: &Tree, population: &mut Population) -> Option<Sample> {
        let (language, random) = (self.generator.language(), &mut self.random);
        let (grammar, hints) = (language.grammar(), language.hints());
        let plain = || self.sampler.print(child, hints.max_parentheses);
        let text = match random.below(if hints.near_misses { 5 } else { 3 }) {
            0 => plain()?,
            1 => varied(grammar, child, hints.max_parentheses, random)?,
            2 => crowded(grammar, child, hints.max_parentheses, random)?,
            _ => near_miss(grammar, &plain()?, random)?,
        };
        let runner = &mut self.sampler.runner;
        let read = grammar.parse(&text).ok();
        let misread = self.mutant.parse(language, &text, read.as_ref());
        if read == misread {
            return None;
        }
        let Some(program) = read.filter(|_| misread.is_some()) else {
            return self.confirmed(text, population);
        };
        let run = population.features.explore(runner, &program, Limits::small(MOST_STEPS / 4));
        let outcome = self.mutant.run(runner, &text, None, Limits::near(run.steps));
        if Kill::between(language, &run.outcome, &outcome).is_some() {
            return self.confirmed(text, population);
        }
        population.astray.offer(&program, &population.features.seen);
        None
    }

    fn confirmed(&mut self, text: String, population: &mut Population) -> Option<Sample> {
        let sample = self.sampler.admit(text).filter(Sample::is_closed);
        population.unfair += usize::from(sample.is_none());
        sample.filter(|sample| self.effort.is_met(&mut self.sampler.runner, self.mutant, sample))
    }
}
