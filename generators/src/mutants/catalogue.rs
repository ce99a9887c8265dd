//! Lists a language's mutants, and finds them by name.

use rulebench_semantics::{Language, Mistake, UnknownName};
use rustc_hash::FxHashMap;

use super::mutant::{Edit, Mutant};
use super::{functions, judgments, rules, syntax};

/// Every mutant of the rules, the equations, the integers and the grammar, and then the known mistakes.
pub fn mutants(language: &Language) -> Vec<Mutant> {
    let mut mutants = rules::mutants(language);
    mutants.extend(judgments::mutants(language));
    mutants.extend(functions::mutants(language));
    if language.hints().tests_syntax {
        mutants.extend(syntax::mutants(language));
    }
    mutants.extend(language.mistakes().iter().map(|mistake| of_mistake(language, mistake)));
    let mut uses: FxHashMap<String, usize> = FxHashMap::default();
    for mutant in &mut mutants {
        let count = uses.entry(mutant.name.clone()).and_modify(|count| *count += 1).or_insert(1);
        if *count > 1 {
            mutant.name = format!("{}.{count}", mutant.name);
        }
    }
    mutants.retain(|mutant| !repeats_its_family(language, mutant) && mutant.compiles(language));
    mutants
}

/// With more rules than this, the mutants of what a family's rows share are made for its first row alone.
/// An implementation has one piece of code for that. In `wasm` the other rows' were half of all mutants.
const MANY_RULES: usize = 150;

/// The operators that change what the rows share, by how their names begin.
const OF_SHAPE: [&str; 12] = [
    "empties",
    "keeps-operand",
    "keeps-top-only",
    "takes-extra",
    "shallow-only",
    "deep-only",
    "not-deep",
    "repeats",
    "omits",
    "loses-output",
    "wrong-variable",
    "swap-arguments",
];

fn repeats_its_family(language: &Language, mutant: &Mutant) -> bool {
    let [rule] = mutant.rules[..] else { return false };
    let is_of_shape = OF_SHAPE.iter().any(|it| mutant.operator().starts_with(it))
        || mutant.name.contains("/other-constructor.");
    let mut earlier = language.rule_ids().take_while(|&it| it != rule);
    language.rules().len() > MANY_RULES
        && is_of_shape
        && earlier.any(|it| language.are_of_one_family(it, rule))
}

fn of_mistake(language: &Language, mistake: &Mistake) -> Mutant {
    let edits = vec![Edit::Replacement(mistake.replacement.clone())];
    let mutant = Mutant::new(format!("mistake/{}", mistake.name), mistake.says.clone(), 0, edits);
    Mutant { is_known_mistake: true, ..mutant }.blaming(language, mistake.blames.clone())
}

/// The right implementations that take another reading of an open point, as `open/POINT/READING`.
pub fn readings(language: &Language) -> Vec<Mutant> {
    let mut readings = Vec::new();
    for point in language.open_points() {
        readings.extend(point.readings.iter().map(|reading| {
            Mutant::new(
                format!("open/{}/{}", point.name, reading.name),
                format!("Takes the reading `{}` of the open point `{}`.", reading.name, point.name),
                0,
                vec![Edit::Replacement(reading.replacement.clone())],
            )
        }));
    }
    readings.retain(|reading| reading.compiles(language));
    readings
}

impl Mutant {
    /// A mutant or a reading by name. Names joined by `+` give all those faults at once.
    pub fn named(language: &Language, names: &str) -> Result<Mutant, UnknownName> {
        let all: Vec<Mutant> = mutants(language).into_iter().chain(readings(language)).collect();
        let named = |name: &str| {
            let known = all.iter().map(|mutant| &mutant.name);
            let found = all.iter().find(|mutant| mutant.name == name);
            found.ok_or_else(|| UnknownName::new(language.name(), "mutant", name, known))
        };
        Ok(Mutant::combine(names.split('+').map(named).collect::<Result<Vec<_>, _>>()?))
    }
}
