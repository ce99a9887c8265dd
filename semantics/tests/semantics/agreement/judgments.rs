//! Random rules of two judgments, with rules that begin alike, errors, handlers and a threaded log.

use quickcheck::{Arbitrary, Gen};

use super::terms::{CONSTRUCTORS, PRELUDE, Variables, applied};
use crate::random::{below, one, percent, without_one};

#[derive(Clone, Debug)]
pub struct JudgmentRules(Vec<String>);

impl JudgmentRules {
    pub fn file(&self) -> String {
        format!(
            r#"Language({PRELUDE} output: "T",
            main: Main(when: ["<0, program, []> ==> <v, _>"], final: {{"v": "v"}}, error: {{"error": "error"}}),
            judgments: [
                Judgment(name: "eval", form: "<E, e, T> ==> <v, T'>", short: ["e ==> v", "E |- e ==> v"],
                    inputs: {{"E": "any", "e": "any"}}, outputs: {{"v": "any"}}, threaded: {{"T": "any*"}}),
                Judgment(name: "fine", form: "e fine", inputs: {{"e": "any"}}, rules: [
                    Rule(name: "number", when: ["n > 0"], then: "n fine"),
                    Rule(name: "wrapped", when: ["x fine"], then: "Wr(x) fine"),
                    Rule(name: "both", when: ["x fine else Aa", "y fine"], then: "Pr(x, y) fine"),
                ]),
            ],
            rules: [{}])"#,
            self.0.join(",\n")
        )
    }
}

fn premise(random: &mut Gen, parts: &[String], variables: &mut Variables) -> String {
    let error = one(random, &["", "", "", "", " else Bb", " else Un(found)"]);
    let part = random.choose(parts).cloned();
    match (part, below(random, 10)) {
        (None, _) | (_, 0..=1) => {
            variables.condition(random) + error.strip_suffix(" else Un(found)").unwrap_or(error)
        }
        (Some(part), 2) => format!("{part} fine{error}"),
        (Some(part), kind) => {
            let subject = if percent(random, 90) { part } else { variables.expr(random, 1) };
            let context = if percent(random, 20) {
                format!("{} |- ", variables.any(random))
            } else {
                String::new()
            };
            let result = match kind {
                3 => format!("error({})", variables.pattern(random, 1)),
                4..=5 => variables.pattern(random, 1),
                _ => variables.fresh(),
            };
            format!("{context}{subject} ==> {result}{error}")
        }
    }
}

/// Rules for one construct, which mostly begin alike.
fn of_construct(random: &mut Gen, name: &str, arity: usize) -> Vec<(Vec<String>, String)> {
    let mut shared = Variables::default();
    let parts: Vec<String> = (0..arity).map(|_| shared.fresh()).collect();
    let subject = applied(name, parts.clone());
    let first: Vec<_> =
        (0..below(random, 1 + arity)).map(|_| premise(random, &parts, &mut shared)).collect();
    let count = 1 + below(random, 3);
    let rule = |_| {
        let mut variables = Variables(shared.0.clone());
        let mut when = first.clone();
        when.extend(
            (0..below(random, 2 + arity / 2)).map(|_| premise(random, &parts, &mut variables)),
        );
        let result = match below(random, 10) {
            0 => format!("error({})", variables.expr(random, 0)),
            1..=5 => variables.0.last().cloned().unwrap_or("E".to_owned()),
            _ => variables.expr(random, 1),
        };
        let then = match percent(random, 15) {
            true => format!("<E, {subject}, T> ==> <{result}, 1 :: T>"),
            false => format!("E |- {subject} ==> {result}"),
        };
        (when, then)
    };
    (0..count).map(rule).collect()
}

impl Arbitrary for JudgmentRules {
    fn arbitrary(random: &mut Gen) -> Self {
        let mut rules = vec![(vec!["int(n)".to_owned()], "<E, n, T> ==> <n, n :: T>".to_owned())];
        for (name, _, arity) in CONSTRUCTORS {
            rules.extend(of_construct(random, name, arity));
        }
        if percent(random, 30) {
            let mut variables = Variables::default();
            let subject = variables.pattern(random, 2);
            rules.insert(
                below(random, rules.len()),
                (vec![variables.condition(random)], format!("{subject} ==> 2")),
            );
        }
        let written = rules.iter().enumerate().map(|(number, (when, then))| {
            format!(
                "Rule(name: \"r{number}\", when: {when:?}, then: {then:?}, otherwise: {})",
                percent(random, 5)
            )
        });
        JudgmentRules(written.collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        Box::new(without_one(&self.0).into_iter().map(JudgmentRules))
    }
}
