//! The stream of generated programs. A seed fixes it, on any number of threads.

use rayon::prelude::*;
use rulebench_semantics::syntax::Grammar;
use rulebench_semantics::{Language, Limits, RuleId, Tree};
use rustc_hash::FxHashSet;

use crate::produce::execution::phrasebook;
use crate::produce::generator::Generator;
use crate::produce::layout::{near_miss, varied};
use crate::produce::random::Random;
use crate::produce::sample::{MOST_STEPS, Sample};
use crate::produce::source::{DEEP_STEPS, Goal, Proposal, Source};
use crate::produce::typed::is_accepted;

/// Programs are made in chunks that share nothing, so threads cannot change the result.
const CHUNK: usize = 1_000;

/// The first `count` programs of the seed's stream. There are fewer only if few are in scope and end.
pub fn generate(generator: &Generator<'_>, seed: u64, count: usize) -> Vec<Sample> {
    batches(generator, seed, count, |sample| sample).flatten().collect()
}

/// As [`generate`], a batch at a time, with `finish` done to each on the thread that made it.
pub fn batches<T: Send>(
    generator: &Generator<'_>,
    seed: u64,
    count: usize,
    finish: impl Fn(Sample) -> T + Sync,
) -> impl Iterator<Item = Vec<T>> {
    let (chunks, at_once) = (count.div_ceil(CHUNK), 8 * rayon::current_num_threads());
    (0..chunks).step_by(at_once).map(move |first| {
        let batch = (first..chunks.min(first + at_once)).into_par_iter().with_max_len(1);
        batch
            .flat_map_iter(|index| {
                chunk(generator, seed, index, CHUNK.min(count - index * CHUNK))
                    .into_iter()
                    .map(&finish)
            })
            .collect()
    })
}

/// The texts that are always tried: the blank ones, the smallest program, and the hints' examples.
pub fn fixed_programs(generator: &Generator<'_>) -> Vec<String> {
    let Generator { grammar, hints, .. } = *generator;
    let blank = ["", " ", "\n"].into_iter().filter(|_| hints.tests_syntax).map(str::to_owned);
    let smallest =
        generator.simplest(&Grammar::PROGRAM).first().and_then(|program| grammar.print(program));
    blank.chain(smallest).chain(hints.examples.iter().cloned()).collect()
}

fn chunk(generator: &Generator<'_>, seed: u64, index: usize, count: usize) -> Vec<Sample> {
    let language = generator.language();
    let mut stream = Stream::new(generator, Random::new(seed, ("stream", index)));
    let mut fixed = if index == 0 { stream.examples() } else { Vec::new() };
    // Each rule's smallest program comes early, so that no rule waits for luck.
    let mut smallest = stream.start_from_the_book();
    smallest.retain(|_| index == 0);
    let closed_rules: Vec<RuleId> =
        language.rule_ids().filter(|&rule| generator.scope().tests(language, rule)).collect();
    let mut samples = Vec::with_capacity(count);
    // How many more may be ill typed, and how many well typed.
    let mut room =
        generator.well_typed_percent.map(|it| (count * it + 50) / 100).map(|it| [count - it, it]);
    let mut has_room = |sample: &Sample| {
        let Some(room) = &mut room else { return true };
        let Some(program) = &sample.run.program else { return false };
        let left = &mut room[usize::from(is_accepted(generator, program))];
        left.checked_sub(1).map(|fewer| *left = fewer).is_some()
    };
    for turn in 0..if generator.well_typed_percent.is_some() { 40 } else { 4 } * count + 20 {
        if samples.len() == count {
            break;
        }
        // The witnesses of a stack's rules are found more cheaply than by any hunt.
        let hunts_rules = index < 2
            && generator.stack_typing().is_none()
            && turn > 60
            && closed_rules.iter().any(|&rule| !stream.source.covered.contains(rule));
        let sample = match turn % 25 {
            9 | 19 if !fixed.is_empty() => fixed.pop(),
            1 | 6 | 11 | 16 | 21 if !smallest.is_empty() => {
                let covered = &stream.source.covered;
                smallest.retain(|it| !it.run.rules.is_subset(covered));
                smallest.pop().and_then(|it| stream.finish(&it))
            }
            24 if language.hints().near_misses => stream.near_miss(&samples),
            slot if slot % 5 % 2 == 0 => stream.next(Goal::Depth, 10),
            _ if hunts_rules => stream.next(Goal::NewRule, 40 + turn / 5),
            _ => stream.next(Goal::Novelty, 2),
        };
        samples.extend(sample.or_else(|| stream.next(Goal::Depth, 10)).filter(&mut has_room));
    }
    samples
}

/// No program was found that uses a rule.
#[derive(Debug, PartialEq, Eq)]
pub struct Unreachable {
    /// How many programs were tried.
    pub tried: usize,
}

/// Up to `count` distinct programs that each use the rule.
pub fn aim_at(
    generator: &Generator<'_>,
    rule: RuleId,
    seed: u64,
    count: usize,
) -> Result<Vec<Sample>, Unreachable> {
    aim_within(generator, rule, seed, count, 60_000)
}

/// As [`aim_at`], giving up after `patience` programs in a row that miss.
pub(crate) fn aim_within(
    generator: &Generator<'_>,
    rule: RuleId,
    seed: u64,
    count: usize,
    patience: usize,
) -> Result<Vec<Sample>, Unreachable> {
    let mut stream = Stream::new(generator, Random::new(seed, ("aim", rule.index())));
    stream.may_be_open = generator.language().rules()[rule].is_open();
    let mut samples: Vec<Sample> = stream
        .examples()
        .into_iter()
        .filter(|sample| stream.may_be_open && sample.run.rules.contains(rule))
        .take(count)
        .collect();
    let smallest = stream.start_from_the_book();
    let own = smallest.iter().filter(|it| it.run.rules.contains(rule)).take(count - samples.len());
    samples.extend(own.filter_map(|it| stream.finish(it)));
    let mut misses = 0;
    while samples.len() < count && misses < patience {
        misses += 1;
        let Some(proposal) = stream.source.propose(Goal::Rule(rule)) else { continue };
        let is_hit = proposal.run.rules.contains(rule);
        // Until the rule is reached, any new ground is worth breeding from.
        if is_hit || (samples.is_empty() && proposal.is_novel) {
            let found = stream.finish(&proposal).filter(|sample| sample.run.rules.contains(rule));
            misses = if found.is_some() { 0 } else { misses };
            samples.extend(found);
        }
    }
    if samples.is_empty() && count > 0 { Err(Unreachable { tried: misses }) } else { Ok(samples) }
}

struct Stream<'a> {
    language: &'a Language,
    generator: &'a Generator<'a>,
    source: Source<'a>,
    texts: FxHashSet<String>,
    may_be_open: bool,
    /// Ends the search for near misses in a language that leaves them all open.
    failed_near_misses: usize,
}

impl<'a> Stream<'a> {
    fn new(generator: &'a Generator<'a>, random: Random) -> Self {
        Stream {
            language: generator.language(),
            generator,
            source: Source::new(generator, random),
            texts: FxHashSet::default(),
            may_be_open: false,
            failed_near_misses: 0,
        }
    }

    /// The blank programs, the file's examples, and a program for each rule that is an open point.
    fn examples(&mut self) -> Vec<Sample> {
        let language = self.language;
        let mut judge =
            |text: &str| self.source.sampler.judge(text.to_owned(), Limits::small(MOST_STEPS));
        let own = fixed_programs(self.source.generator);
        let mut samples: Vec<Sample> = own
            .iter()
            .map(|text| judge(text))
            .filter(|sample| sample.is_closed() && sample.run.is_defined())
            .collect();
        let open =
            language.open_points().iter().flat_map(|point| &point.examples).map(|text| judge(text));
        samples.extend(
            open.filter(|sample| {
                sample.run.rules.iter().any(|rule| language.rules()[rule].is_open())
            }),
        );
        samples.retain(|sample| {
            self.source.generator.scope().holds(&sample.run)
                && self.texts.insert(sample.text.clone())
        });
        samples.reverse();
        samples
    }

    /// Takes the phrasebook's programs as parents, and gives them. The open points' examples cannot be
    /// tests, but what is bred from them can.
    fn start_from_the_book(&mut self) -> Vec<Proposal> {
        let (source, parentheses) = (&mut self.source, self.language.hints().max_parentheses);
        let mut consider = |program: Tree| {
            source.consider(program, parentheses).inspect(|it| source.breed_from(it))
        };
        let examples = self.language.open_points().iter().flat_map(|point| &point.examples);
        let examples = examples.filter_map(|text| self.language.grammar().parse(text).ok());
        examples.for_each(|program| _ = consider(program));
        let entries = phrasebook(self.generator).entries();
        entries.filter_map(|entry| consider(entry.program.clone())).collect()
    }

    fn next(&mut self, goal: Goal, tries: usize) -> Option<Sample> {
        for tries_left in (0..tries + 10).rev() {
            let Some(proposal) = self.source.propose(goal) else { continue };
            let is_wanted = match goal {
                Goal::Depth => proposal.depth >= DEEP_STEPS,
                Goal::NewRule => proposal
                    .run
                    .rules
                    .iter()
                    .any(|rule| !self.source.covered.contains(rule) && self.tests(rule)),
                Goal::Novelty | Goal::Rule(_) => proposal.is_novel,
            };
            if let Some(sample) =
                (is_wanted || tries_left <= 10).then(|| self.finish(&proposal)).flatten()
            {
                return Some(sample);
            }
            if goal == Goal::NewRule {
                self.source.breed_from(&proposal);
            }
        }
        None
    }

    fn tests(&self, rule: RuleId) -> bool {
        self.source.generator.scope().tests(self.language, rule)
    }

    fn is_new(&mut self, sample: &Sample) -> bool {
        (sample.is_closed() || self.may_be_open) && self.texts.insert(sample.text.clone())
    }

    /// Prints a proposal, now and then in an unusual way, and judges the text.
    fn finish(&mut self, proposal: &Proposal) -> Option<Sample> {
        // An open rule that the file has no example for is reached once.
        let opens = || proposal.run.rules.iter().filter(|&rule| !self.tests(rule));
        // With a stack's boundary values, such a program may ask an implementation for gigabytes.
        let is_first_of_open = self.generator.stack_typing().is_none()
            && opens().any(|rule| !self.source.covered.contains(rule));
        if opens().next().is_some() && !is_first_of_open && !self.may_be_open {
            return None;
        }
        let Source { sampler, random, .. } = &mut self.source;
        let unusual = (self.language.hints().tests_syntax && random.percent(22))
            .then(|| {
                varied(self.language.grammar(), &proposal.program, proposal.parentheses, random)
            })
            .flatten();
        let unusual = unusual.and_then(|text| sampler.admit(text)).filter(|sample| {
            sample.is_closed() && sample.run.program.as_ref() == Some(&proposal.program)
        });
        let sample = unusual
            .or_else(|| sampler.admit(sampler.print(&proposal.program, proposal.parentheses)?))?;
        (self.is_new(&sample) || is_first_of_open).then(|| {
            self.source.take(proposal);
            sample
        })
    }

    fn near_miss(&mut self, samples: &[Sample]) -> Option<Sample> {
        while self.failed_near_misses < 60 {
            self.failed_near_misses += 1;
            let Source { sampler, random, .. } = &mut self.source;
            let original = (0..4)
                .filter_map(|_| random.pick(samples))
                .min_by_key(|sample| (sample.run.program.is_none(), sample.text.len().max(12)))?;
            let slip = near_miss(self.language.grammar(), &original.text, random)
                .and_then(|text| sampler.admit(text));
            if let Some(sample) =
                slip.filter(|sample| sample.run.program.is_none() && self.is_new(sample))
            {
                self.failed_near_misses = 0;
                return Some(sample);
            }
        }
        None
    }
}
