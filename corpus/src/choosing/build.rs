//! Builds a corpus: has its cases chosen, and then names, weighs and hides them.

use std::collections::{BTreeSet, HashMap, HashSet};

use rayon::prelude::*;
use rulebench_generators::{Generator, Mutant, Searched, Sweeps};
use rulebench_semantics::{Case, Language, RuleId, Runner};

use super::breeding;
use super::candidates::{self, Given};
use super::hangs;
use super::hiding;
use super::offers::{Goal, Offers};
use super::options::BuildOptions;
use super::plan::{Plan, Purpose, purpose_of};
use super::ranking::{OwnCase, ranked};
use super::reinforce::{Owned, reinforce};
use super::subject::Subject;
use super::swept::Swept;
use super::tidy::tidied;
use crate::error::CorpusError;
use crate::format::corpus::Corpus;
use crate::format::manifest::{FORMAT, Manifest};
use crate::points::topics::topics_of;
use crate::points::weights::default_weights;

/// The most of a corpus that is ranked as the rules' own.
const OWN_PERCENT: usize = 82;
/// The most that goes to long programs of the sweeps' other members. The cores of `cs320-log` fill it.
const SWEPT_PERCENT: usize = 20;

/// A corpus, and how strong it is.
pub struct Built {
    /// The corpus.
    pub corpus: Corpus,
    /// The rules in scope that no case uses.
    pub missed_rules: Vec<String>,
    /// The rules that some case uses, but that have none of their own, and so no points.
    pub shared_rules: Vec<String>,
    /// How many mutants its cases kill.
    pub killed: usize,
    /// How many more a program was found for, but had no room.
    pub crowded_out: usize,
    /// How hard programs against the survivors were looked for.
    pub search: Searched,
}

/// The cases, and what they leave undone.
struct Chosen {
    cases: Vec<Case>,
    syntax: BTreeSet<String>,
    survivors: Vec<String>,
    missed_rules: Vec<String>,
    shared_rules: Vec<String>,
    killed: usize,
    crowded_out: usize,
    search: Searched,
}

/// Builds a corpus for the language.
pub fn build(language: Language, options: &BuildOptions) -> Result<Built, CorpusError> {
    let generator = Generator::within(&language, options.extent.scope(&language)?);
    let Chosen {
        cases,
        syntax,
        survivors,
        missed_rules,
        shared_rules,
        killed,
        crowded_out,
        search,
    } = choose(&generator, options)?;
    let weights =
        default_weights(&cases.iter().flat_map(|case| topics_of(case, &syntax)).collect());
    let manifest = Manifest {
        format: FORMAT,
        seed: options.seed,
        weights,
        waived: BTreeSet::new(),
        part: options.extent.part,
        rules: options.extent.rules.clone(),
        settled: options.extent.settled.clone(),
        hidden: BTreeSet::new(),
        syntax,
        survivors,
        language: language.bundle().clone(),
    };
    let mut corpus = Corpus { language, manifest, cases, notes: Vec::new() };
    corpus.check().map_err(CorpusError::Invalid)?;
    corpus.manifest.hidden = hiding::hidden(&corpus, options.hidden_percent);
    Ok(Built { corpus, missed_rules, shared_rules, killed, crowded_out, search })
}

fn choose(generator: &Generator<'_>, options: &BuildOptions) -> Result<Chosen, CorpusError> {
    let (language, scope) = (generator.language(), generator.scope());
    let in_scope = |mutant: &Mutant| {
        mutant.rules.is_empty() || mutant.rules.iter().any(|&rule| scope.keeps(rule))
    };
    let mutants: Vec<Mutant> =
        rulebench_generators::mutants(language).into_iter().filter(in_scope).collect();
    let mut offers = Offers::new(generator, &mutants);
    let most_swept = options.most_cases * SWEPT_PERCENT / 100;
    // Members that get no room may still be what kills a mutant.
    let sweeps = Sweeps::of(generator, options.seed, 2 * most_swept);
    let Given { added, fixed, search } = candidates::gather(&mut offers, &sweeps, options)?;
    let swept = Swept::new(&offers, &sweeps);
    let subjects = Subject::all(&offers);
    let given: Vec<(usize, Purpose)> = (added.iter().copied().chain(fixed))
        .map(|offer| (offer, purpose_of(&offers, &subjects, offer)))
        .collect();
    offers.avoids_hangs = hangs::can_be_avoided(&offers, given.iter().map(|&(offer, _)| offer));
    let (mut wanted, members) = own_cases(&mut offers, &subjects, &swept, &given, options);
    // The long programs take the members that the rules' own cases will have no room for.
    let room = options.most_cases - most_swept;
    let own = Plan::new(&offers, &subjects, &given, &wanted, room).cases;
    let taken = own.iter().filter_map(|it| members.get(&it.0)).flatten().copied().collect();
    let long = offers.add(swept.rest(&taken, most_swept));
    let purpose = |it: usize| match offers.all[it].is_plain {
        true => purpose_of(&offers, &subjects, it),
        false => Purpose::Syntax,
    };
    let runner = &mut Runner::new(language);
    let long = long.filter(|&it| !(offers.avoids_hangs && hangs::is_fragile(&offers, runner, it)));
    let firsts = subjects.len().min(wanted.len());
    wanted.splice(firsts..firsts, long.map(|offer| (offer, purpose(offer))));
    let mut plan = Plan::new(&offers, &subjects, &given, &wanted, options.most_cases);
    plan.cases.sort_by_key(|&(offer, purpose)| (purpose, offers.all[offer].tokens, offer));
    let owned = plan.cases.iter().map_while(|&(offer, purpose)| {
        let Purpose::Rule(rule) = purpose else { return None };
        Some(Owned::new(&offers, rule, offer, given.iter().any(|it| it.0 == offer)))
    });
    let mut owned: Vec<Owned> = owned.collect();
    reinforce(&offers, &sweeps, &subjects, &mut owned);

    let name = |rule: RuleId| language.rules()[rule].name.clone();
    let (mut cases, mut syntax) = (Vec::new(), BTreeSet::new());
    let mut teachers: Vec<(usize, &Case)> = added.into_iter().zip(&options.added).collect();
    for (&(offer, purpose), number) in plan.cases.iter().zip(1..) {
        let added = teachers.iter().position(|it| it.0 == offer).map(|it| teachers.remove(it).1);
        let id = added.map_or_else(
            || format!("{}-{number:03}", language.name()),
            |added| format!("own-{}", added.id),
        );
        let rules = match (added.map(|case| &case.rules[..]), purpose) {
            // The teacher has said what it is for.
            (Some([rule]), _) => vec![rule.clone()],
            (_, Purpose::Rule(rule)) => vec![name(rule)],
            (_, Purpose::Program | Purpose::Syntax) => Vec::new(),
        };
        syntax.extend((purpose == Purpose::Syntax && rules.is_empty()).then(|| id.clone()));
        let sample = owned.get(number - 1).map_or(&offers.all[offer].sample, |it| &it.sample);
        cases.push(Case { rules, ..sample.to_case(language, id) });
    }

    let killable: BTreeSet<&usize> =
        (0..offers.all.len()).flat_map(|offer| offers.known_kills(offer)).collect();
    let mut chosen = Chosen {
        cases,
        syntax,
        survivors: Vec::new(),
        missed_rules: Vec::new(),
        shared_rules: Vec::new(),
        killed: 0,
        crowded_out: 0,
        search,
    };
    for (goal, &is_met) in plan.is_met.iter().enumerate() {
        match offers.goal(goal) {
            Goal::Kill(_) if is_met => chosen.killed += 1,
            Goal::Kill(mutant) => {
                chosen.survivors.push(mutants[mutant].name.clone());
                chosen.crowded_out += usize::from(killable.contains(&goal));
            }
            Goal::Use(rule) if scope.tests(language, rule) => {
                if !is_met {
                    chosen.missed_rules.push(name(rule));
                } else if !chosen.cases.iter().any(|case| case.rules == [name(rule)]) {
                    chosen.shared_rules.push(name(rule));
                }
            }
            _ => {}
        }
    }
    Ok(chosen)
}

/// By candidate, the places of the sweeps' members in it.
type Members = HashMap<usize, Vec<usize>>;

/// The rules' own cases, the best first, and the members in each candidate for one.
fn own_cases(
    offers: &mut Offers<'_>,
    subjects: &[Subject],
    swept: &Swept<'_>,
    given: &[(usize, Purpose)],
    options: &BuildOptions,
) -> (Vec<(usize, Purpose)>, Members) {
    let of_subject = |subject: &Subject| {
        let bred = breeding::candidates(subject, offers, swept, options).into_iter();
        let packs = swept.packs(offers, subject).into_iter();
        let packs = packs.map(|it| (it.sample, it.showing, it.members));
        packs.chain(bred.map(|(sample, showing)| (sample, showing, Vec::new()))).collect()
    };
    let all: Vec<Vec<_>> = subjects.par_iter().with_max_len(1).map(of_subject).collect();
    offers.add(all.iter().flatten().map(|it| it.0.clone()).collect());
    let (mut candidates, mut members) = (Vec::new(), HashMap::new());
    for (subject, own) in all.into_iter().enumerate() {
        for (sample, showing, held) in own {
            let Some(offer) = offers.place_of(&sample.text) else { continue };
            members.entry(offer).or_insert(held);
            candidates.push(OwnCase { subject, offer, showing, first_kills: 0 });
        }
    }
    let mut taken: HashSet<usize> = given.iter().map(|&(offer, _)| offer).collect();
    let most = options.most_cases * OWN_PERCENT / 100;
    let rough = ranked(offers, subjects, &candidates, taken.clone(), most);
    let tidy = tidied(offers, subjects, &rough, options.seed);
    offers.add(tidy.clone());
    taken.extend(rough.iter().map(|case| case.offer));
    let own = rough.iter().zip(tidy).map(|(case, tidy)| {
        // Tidying may make two cases alike.
        let offer = offers.place_of(&tidy.text).filter(|&offer| taken.insert(offer));
        (offer.unwrap_or(case.offer), Purpose::Rule(subjects[case.subject].rule))
    });
    (own.collect(), members)
}
