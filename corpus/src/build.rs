//! Builds a corpus: gathers candidate cases, selects among them, and says what each is for.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet, HashSet};

use rayon::prelude::*;
use rulebench_generators::{Editor, Effort, Kill, Random, Sample, Sampler, Scope, hunt};
use rulebench_semantics::{Case, Language, Limits, Mutant, Runner, Status};

use crate::contexts::{Context, contexts, knob};
use crate::format::{Corpus, CorpusError, FORMAT, Manifest};
use crate::selection::{Offer, Selection, Taken};
use crate::weights::weights;

/// What to build.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct BuildOptions {
    /// The same seed gives the same corpus.
    pub seed: u64,
    /// The rules to grade, and the open points that are settled.
    pub scope: Scope,
    /// The most cases, `added` among them.
    pub most_cases: usize,
    /// The user's own cases.
    pub added: Vec<Case>,
    /// How many cases in a hundred are hidden.
    pub hidden_percent: usize,
    /// Weights of rules, groups or `syntax`.
    pub weights: Vec<(String, f64)>,
    /// Multiplies the search for programs that kill mutants.
    pub effort: usize,
}

impl Default for BuildOptions {
    fn default() -> Self {
        BuildOptions {
            seed: 1,
            scope: Scope::default(),
            most_cases: 300,
            added: Vec::new(),
            hidden_percent: 0,
            weights: Vec::new(),
            effort: 1,
        }
    }
}

/// A corpus, and how strong it is.
pub struct Built {
    /// The corpus.
    pub corpus: Corpus,
    /// The rules in scope that no case uses.
    pub missed_rules: Vec<String>,
    /// How many mutants its cases kill.
    pub killed: usize,
    /// How many more a program was found for, but had no room.
    pub crowded_out: usize,
}

impl BuildOptions {
    /// How many programs are generated to try mutants on.
    pub const POOL: usize = 4_000;
    /// How many more are bred for each mutant that those do not kill.
    pub const BRED: usize = 2_000;
}

/// Longer programs are not easy to read.
const LONGEST_FILLER: usize = 45;
/// A few long runs are kept all the same: real faults lie in nestings that no mutant models.
const LONGEST_DEEP: usize = 130;
const MOST_RULES_TESTED: usize = 3;

/// Goals are numbered: the mutants, then the rules, then the contexts.
struct Goals {
    mutants: Vec<Mutant>,
    rules: usize,
    contexts: Vec<Context>,
}

impl Goals {
    fn is_required(&self, goal: usize) -> bool {
        goal < self.mutants.len() + self.rules
    }

    fn context(&self, goal: usize) -> Option<Context> {
        self.contexts.get(goal.checked_sub(self.mutants.len() + self.rules)?).copied()
    }
}

/// Builds a corpus for the language.
pub fn build(language: Language, options: &BuildOptions) -> Result<Built, CorpusError> {
    let editor = Editor::within(&language, options.scope.clone());
    let in_scope = |mutant: &Mutant| {
        mutant.rules.is_empty() || mutant.rules.iter().any(|&rule| options.scope.keeps(rule))
    };
    let mutants: Vec<Mutant> = language.mutants().into_iter().filter(in_scope).collect();
    let mut samples = added(&editor, options)?;
    let (examples, first_filler) = add_candidates(&editor, &mutants, options, &mut samples);
    let (goals, offers) = offers(&language, mutants, &samples, first_filler);
    let selection = select(&goals, &offers, options, examples);

    let mut tested = tested_rules(&goals, &selection, &offers, &samples);
    tested.sort_by_key(|case| {
        (case.is_syntax, case.rules.first().copied(), offers[case.sample].tokens, case.sample)
    });
    let graded: Vec<usize> = tested
        .iter()
        .filter(|case| !case.is_syntax)
        .flat_map(|case| case.rules.clone())
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let weights =
        weights(&language, &graded, tested.iter().any(|case| case.is_syntax), &options.weights)
            .map_err(CorpusError::Invalid)?;
    let survivors = (0..goals.mutants.len())
        .filter(|&mutant| !selection.met.contains(mutant))
        .map(|mutant| goals.mutants[mutant].name.clone())
        .collect();
    let settled = language
        .open_points()
        .iter()
        .map(|point| point.name.clone())
        .filter(|point| options.scope.is_settled(point))
        .collect();
    let (hidden, syntax) = Default::default();
    let mut manifest = Manifest {
        format: FORMAT,
        seed: options.seed,
        weights,
        settled,
        hidden,
        syntax,
        survivors,
        language: language.bundle().clone(),
    };
    let mut cases = Vec::new();
    for (index, case) in tested.iter().enumerate() {
        let own = options.added.get(case.sample);
        let id = own.map_or_else(
            || format!("{}-{:03}", language.name(), index + 1),
            |own| format!("own-{}", own.id),
        );
        // Cases are in order of their rules, so every rule's are split alike.
        if (index + 1) * options.hidden_percent / 100 > index * options.hidden_percent / 100 {
            manifest.hidden.insert(id.clone());
        }
        manifest.syntax.extend(case.is_syntax.then(|| id.clone()));
        let rules = case.rules.iter().map(|&rule| language.rules()[rule].name.clone()).collect();
        cases.push(Case { rules, ..samples[case.sample].to_case(&language, id) });
    }
    let killed = goals.mutants.len() - manifest.survivors.len();
    let killable = offers
        .iter()
        .flat_map(|offer| &offer.goals)
        .filter(|&&goal| goal < goals.mutants.len())
        .collect::<HashSet<_>>()
        .len();
    let is_missed = |&rule: &usize| {
        options.scope.tests(&language, rule) && !selection.met.contains(goals.mutants.len() + rule)
    };
    let missed_rules = (0..goals.rules)
        .filter(is_missed)
        .map(|rule| language.rules()[rule].name.clone())
        .collect();
    let corpus = Corpus { language, manifest, cases };
    corpus.check().map_err(CorpusError::Invalid)?;
    Ok(Built { corpus, missed_rules, killed, crowded_out: killable - killed })
}

fn added(editor: &Editor<'_>, options: &BuildOptions) -> Result<Vec<Sample>, CorpusError> {
    if options.added.len() > options.most_cases {
        return Err(CorpusError::Invalid(format!(
            "{} cases are added, but the corpus may have only {}",
            options.added.len(),
            options.most_cases
        )));
    }
    let mut sampler = editor.sampler();
    let judged = options.added.iter().map(|case| {
        let sample = sampler.judge(case.program.clone(), Limits::with_steps(10_000_000));
        let outcome = &sample.run.outcome;
        let objection = if !sample.run.is_defined() {
            sample.run.reason.clone().unwrap_or_else(|| "it passes a limit".to_owned())
        } else if !outcome.looks_like(&case.outcome) {
            format!(
                "it expects something other than what the rules give, which is {} with {:?}",
                outcome.status,
                outcome.plain_text()
            )
        } else if let Some(point) = outcome.open.first() {
            format!("it depends on the open point `{point}`; `--settle {point}` would allow it")
        } else if !options.scope.holds(&sample.run) {
            "it uses a part of the language that is not selected".to_owned()
        } else {
            return Ok(sample);
        };
        Err(CorpusError::Invalid(format!("the case `{}` cannot be added: {objection}", case.id)))
    });
    judged.collect()
}

/// Gives the places among the samples of the fixed examples, and of the first that only fills room.
fn add_candidates(
    editor: &Editor<'_>,
    mutants: &[Mutant],
    options: &BuildOptions,
    samples: &mut Vec<Sample>,
) -> (std::ops::Range<usize>, usize) {
    let (language, mut sampler) = (editor.language(), editor.sampler());
    let pool = editor.generate(options.seed, BuildOptions::POOL * options.effort);
    let t = std::time::Instant::now();
    let killers = killers(editor, mutants, &pool, options);
    if knob("DB", 0) > 0 { eprintln!("killers {:?}", t.elapsed()); }

    let mut texts: HashSet<String> = samples.iter().map(|sample| sample.text.clone()).collect();
    let mut add = |samples: &mut Vec<Sample>, more: Vec<Sample>| {
        samples.extend(more.into_iter().filter(|sample| {
            sample.is_closed()
                && sample.run.is_defined()
                && editor.scope().holds(&sample.run)
                && texts.insert(sample.text.clone())
        }));
    };
    let first_example = samples.len();
    let fixed = editor.fixed_programs();
    let examples =
        fixed.iter().chain(language.open_points().iter().flat_map(|point| &point.examples));
    add(samples, examples.map(|text| sampler.judge(text.clone(), Limits::small(10_000))).collect());
    let first_killer = samples.len();
    add(samples, killers);
    let mut random = Random::new(options.seed, "probes");
    let programs = samples[first_killer..].iter().filter_map(|killer| killer.run.program.as_ref());
    let probed =
        programs.flat_map(|program| (0..editor.probe_count()).map(move |probe| (program, probe)));
    let probed = probed
        .filter_map(|(program, probe)| {
            sampler.admit_tree(&editor.probed(program, probe, &mut random)?)
        })
        .collect();
    add(samples, probed);
    let first_filler = samples.len();
    let parents: Vec<_> = samples[first_killer..].iter().flat_map(|it| it.run.program.clone()).collect();
    let vary = |sampler: &mut Sampler<'_>, index: usize| {
        let random = &mut Random::new(options.seed, ("variant", index));
        let (mut child, donor) = (random.pick(&parents)?.clone(), random.pick(&parents));
        for _ in 0..=random.below(3) {
            child = editor.bred(&child, donor, random)?;
        }
        sampler.admit_tree(&child)
    };
    let variants = (0..knob("VA", 12_000)).into_par_iter().map_init(|| editor.sampler(), vary);
    let variants: Vec<Sample> = variants.flatten().collect();
    let is_readable = |sample: &Sample| {
        let is_plain = sample
            .run
            .program
            .as_ref()
            .and_then(|program| language.grammar().print(program))
            .is_some_and(|plain| plain == sample.text);
        let longest =
            if sample.run.outcome.status == Status::Ok { LONGEST_DEEP } else { LONGEST_FILLER };
        is_plain && language.grammar().split(&sample.text).len() <= longest
    };
    add(samples, pool.into_iter().take(BuildOptions::POOL).chain(variants).filter(is_readable).collect());
    (first_example..first_killer, first_filler)
}

/// A short program against each mutant, and where that makes it fail, another on which it does not.
fn killers(
    editor: &Editor<'_>,
    mutants: &[Mutant],
    pool: &[Sample],
    options: &BuildOptions,
) -> Vec<Sample> {
    let bred = BuildOptions::BRED * options.effort;
    let effort = Effort::new(pool.len(), bred);
    let found = hunt(editor, &mutants.iter().collect::<Vec<_>>(), pool, options.seed, effort);
    let mut runner = Runner::new(editor.language());
    let mut may_be_quiet = |mutant: &Mutant, killer: &Sample| {
        mutant.confuses_values() && Kill::of(&mut runner, mutant, killer) < Some(Kill::Quiet)
    };
    let loud: Vec<&Mutant> = (mutants.iter().zip(&found))
        .filter(|(mutant, killer)| killer.as_ref().is_some_and(|it| may_be_quiet(mutant, it)))
        .map(|(mutant, _)| mutant)
        .collect();
    let effort = Effort { scanned: pool.len() / 4, bred: bred / 4, kill: Kill::Quiet, ..effort };
    found.into_iter().chain(hunt(editor, &loud, pool, options.seed, effort)).flatten().collect()
}

fn offers(
    language: &Language,
    mutants: Vec<Mutant>,
    samples: &[Sample],
    first_filler: usize,
) -> (Goals, Vec<Offer>) {
    let constructs: Vec<_> =
        (0..language.rules().len()).map(|rule| language.construct_of(rule)).collect();
    let examine = |runner: &mut Runner<'_>, (index, sample): (usize, &Sample)| {
        // The search for killers has seen the fillers, so they are not tried on every mutant again.
        let mut contexts = contexts(runner, &constructs, sample);
        let mut required: Vec<usize> = sample.run.rules.iter().map(|it| mutants.len() + it).collect();
        for (place, mutant) in mutants.iter().enumerate().filter(|_| index < first_filler) {
            let kill = Kill::of(runner, mutant, sample);
            required.extend(kill.map(|_| place));
            if kill == Some(Kill::Quiet) && mutant.confuses_values() {
                contexts.insert(Context::Quiet { mutant: place });
            }
        }
        (required, contexts)
    };
    let examined: Vec<_> =
        samples.par_iter().enumerate().map_init(|| Runner::new(language), examine).collect();
    let contexts: Vec<Context> = examined
        .iter()
        .flat_map(|(_, contexts)| contexts)
        .copied()
        .collect::<BTreeSet<_>>()
        .into_iter()
        .collect();
    let first_context = mutants.len() + constructs.len();
    let offer = |((mut goals, own), sample): ((Vec<usize>, BTreeSet<Context>), &Sample)| {
        goals.extend(
            own.iter()
                .filter_map(|context| Some(first_context + contexts.binary_search(context).ok()?)),
        );
        Offer { goals, tokens: language.grammar().split(&sample.text).len() }
    };
    let offers = examined.into_iter().zip(samples).map(offer).collect();
    (Goals { mutants, rules: constructs.len(), contexts }, offers)
}

/// The shortest cases that meet the required goals and leave room for contexts.
fn select(
    goals: &Goals,
    offers: &[Offer],
    options: &BuildOptions,
    examples: std::ops::Range<usize>,
) -> Selection {
    let size = options.most_cases;
    let required = |overhead| {
        let mut selection = Selection::default();
        (0..options.added.len()).for_each(|own| selection.take(offers, own));
        if size < goals.rules + options.added.len() {
            selection.fill(
                offers,
                |goal| usize::from(goals.is_required(goal) && goal >= goals.mutants.len()),
                overhead,
                size,
            );
        }
        selection.fill(offers, |goal| usize::from(goals.is_required(goal)), overhead, size);
        selection
    };
    let is_roomy = |selection: &Selection| selection.taken.len() + examples.len() <= size * knob("RM", 60) / 100;
    let mut selection =
        [2, 8, 30].into_iter().map(required).find(is_roomy).unwrap_or_else(|| required(200));
    for example in examples {
        if selection.taken.len() < size
            && selection.taken.iter().all(|taken| taken.offer != example)
        {
            selection.take(offers, example);
        }
    }
    if knob("DB", 0) > 0 { eprintln!("required {} offers {} contexts {}", selection.taken.len(), offers.len(), goals.contexts.len()); }
    let weight = |goal| goals.context(goal).map_or(0, Context::weight);
    let most_short = selection.taken.len() + (size - selection.taken.len()) * knob("SH", 40) / 100;
    selection.fill(offers, weight, knob("O1", 8), most_short);
    selection.fill(offers, weight, knob("O2", 100), size);
    selection
}

struct Tested {
    sample: usize,
    rules: Vec<usize>,
    is_syntax: bool,
}

/// A case tests the rules whose goals it was taken for, and every rule is tested by some cases.
fn tested_rules(
    goals: &Goals,
    selection: &Selection,
    offers: &[Offer],
    samples: &[Sample],
) -> Vec<Tested> {
    let rules_of = |goal: usize| match goals.mutants.get(goal) {
        Some(mutant) => mutant.rules.clone(),
        None if goals.is_required(goal) => vec![goal - goals.mutants.len()],
        None => goals.context(goal).and_then(Context::rule).into_iter().collect(),
    };
    let users = |rule: usize| {
        selection.taken.iter().filter(|taken| samples[taken.offer].run.rules.contains(rule)).count()
    };
    let users: Vec<usize> = (0..goals.rules).map(users).collect();
    let describe = |taken: &Taken| {
        let run = &samples[taken.offer].run;
        let mut counts: BTreeMap<usize, usize> = BTreeMap::new();
        taken
            .goals
            .iter()
            .flat_map(|&goal| rules_of(goal))
            .filter(|&rule| run.rules.contains(rule))
            .for_each(|rule| *counts.entry(rule).or_default() += 1);
        let killed = || taken.goals.iter().filter_map(|&goal| goals.mutants.get(goal));
        let is_for_text = killed().next().is_some() && killed().all(|mutant| mutant.is_syntactic);
        let mut rules: Vec<usize> = if counts.is_empty() {
            run.rules.iter().collect()
        } else {
            counts.keys().copied().collect()
        };
        // The rule that fewest cases use is the one that this case is about.
        rules.sort_by_key(|&rule| (users[rule], Reverse(counts.get(&rule).copied())));
        rules.truncate(MOST_RULES_TESTED);
        Tested {
            sample: taken.offer,
            is_syntax: is_for_text || rules.is_empty() || run.outcome.status == Status::ParseError,
            rules,
        }
    };
    let mut cases: Vec<Tested> = selection.taken.iter().map(describe).collect();
    for rule in 0..goals.rules {
        let own = cases.iter().filter(|case| !case.is_syntax && case.rules.contains(&rule)).count();
        let mut others: Vec<&mut Tested> = cases
            .iter_mut()
            .filter(|case| {
                samples[case.sample].run.rules.contains(rule)
                    && (case.is_syntax || !case.rules.contains(&rule))
            })
            .collect();
        others.sort_by_key(|case| (case.is_syntax, offers[case.sample].tokens));
        for (index, case) in others.into_iter().take(2usize.saturating_sub(own)).enumerate() {
            if !case.is_syntax || own + index == 0 {
                case.is_syntax = false;
                case.rules.extend((!case.rules.contains(&rule)).then_some(rule));
            }
        }
    }
    cases
}
