//! Random rules that take steps: axioms, congruences with one or two levels, and reactions, in any order.

use quickcheck::{Arbitrary, Gen};

use super::terms::{CONSTRUCTORS, PRELUDE, Variables, applied};
use crate::random::{below, one, percent, without_one};

#[derive(Clone, Debug)]
pub struct StepRules(Vec<String>);

impl StepRules {
    pub fn file(&self) -> String {
        format!(
            r#"Language({PRELUDE} configuration: {{"log": "any", "term": "any"}}, output: "log", start: "[], program",
            ends: [End(config: "_, Bb", status: Error), End(config: "_, v", when: ["done(v)"], status: Ok, final: {{"v": "v"}})],
            rules: [{}])"#,
            self.0.join(",\n")
        )
    }
}

fn rule(random: &mut Gen, name: String, from: String, when: &[String], to: String) -> String {
    format!(
        "Rule(name: {name:?}, from: {from:?}, when: {when:?}, to: {to:?}, otherwise: {})",
        percent(random, 8)
    )
}

fn axiom(random: &mut Gen, number: usize) -> String {
    let mut variables = Variables::default();
    let term = if percent(random, 85) { variables.construct(random, 1) } else { variables.fresh() };
    let log = one(random, &["T", "T", "T", "T", "T", "T", "_ :: T", "1 :: T"]);
    let count = if term.starts_with('x') { 1 + below(random, 2) } else { below(random, 2) };
    let when: Vec<_> = (0..count).map(|_| variables.condition(random)).collect();
    let to =
        format!("{}, {}", one(random, &["T", "T", "1 :: T", "0 :: T"]), variables.expr(random, 1));
    rule(random, format!("axiom{number}"), format!("{log}, {term}"), &when, to)
}

/// A pattern with `@` for its hole.
fn context(random: &mut Gen, variables: &mut Variables) -> String {
    let (name, _, arity) = one(random, &CONSTRUCTORS[..3]);
    let hole = below(random, arity);
    let field = |index| match index == hole {
        true if percent(random, 12) => context(random, variables),
        true => "@".to_owned(),
        false if percent(random, 85) => variables.fresh(),
        false => one(random, &["0", "Aa"]).to_owned(),
    };
    applied(name, (0..arity).map(field).collect())
}

/// A congruence, and perhaps a rule that reacts to the same part.
fn around_a_part(random: &mut Gen, number: usize) -> Vec<String> {
    let mut variables = Variables::default();
    let context = context(random, &mut variables);
    let from = format!("T, {}", context.replace('@', "a"));
    variables.0.extend(percent(random, 10).then(|| "a".to_owned()));
    let conditions: Vec<_> =
        (0..usize::from(percent(random, 30))).map(|_| variables.condition(random)).collect();
    let usual = ("T, a --> U, b", "U");
    let (step, log) = one(
        random,
        &[
            usual,
            usual,
            usual,
            usual,
            ("T, a --> T, b", "T"),
            ("[], a --> _, b", "T"),
            ("T, a --> U, b", "1 :: U"),
        ],
    );
    let mut when = conditions.clone();
    when.insert(if percent(random, 80) { when.len() } else { 0 }, step.to_owned());
    let result = if percent(random, 88) {
        context.replace('@', "b")
    } else {
        one(random, &["b", "Un(b)", "Wr(b)", "b + 1"]).to_owned()
    };
    let mut rules = vec![rule(
        random,
        format!("congruence{number}"),
        from.clone(),
        &when,
        format!("{log}, {result}"),
    )];
    if percent(random, 45) {
        let result =
            one(random, &["U, Bb", "U, Bb", "U, Aa", "U, 0", "U, Wr(_)", "1 :: U, _", "U, Un(Aa)"]);
        let when = [conditions, vec![format!("T, a --> {result}")]].concat();
        let to = format!(
            "U, {}",
            if percent(random, 50) { "Bb".to_owned() } else { variables.expr(random, 1) }
        );
        rules.push(rule(random, format!("reaction{number}"), from, &when, to));
    }
    rules
}

impl Arbitrary for StepRules {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut rules: Vec<String> =
            (0..2 + below(random, 5)).flat_map(|it| around_a_part(random, it)).collect();
        for number in 0..3 + below(random, 5) {
            // Mostly after the congruences, or they would seldom be reached.
            let place = if percent(random, 30) { below(random, rules.len()) } else { rules.len() };
            rules.insert(place, axiom(random, number));
        }
        StepRules(rules)
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(without_one(&self.0).into_iter().map(StepRules))
    }
}
