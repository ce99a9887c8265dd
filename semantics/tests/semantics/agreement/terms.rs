//! The one small grammar of all random rule sets, its programs, and random pieces of rules over it.

use quickcheck::{Arbitrary, Gen};

use crate::random::{below, one, percent, without_one};

/// All of a language file but its rules and what they run on.
pub const PRELUDE: &str = r#"format: 2, name: "random",
    tokens: [Token(name: "num", pattern: "[0-9]", value: Int)],
    grammar: [Sort(name: "e", forms: ["Aa: 'a'", "Bb: 'b'", "Un: 'u' e", "Wr: 'w' e", "Pr: 'p' e e", "num"])],
    terms: [Sort(name: "value", forms: ["int", "Aa"])],
    functions: [
        Function(name: "done", cases: ["done(n) = true if int(n)", "done(Wr(x)) = done(x)", "done(_) = false"]),
        Function(name: "size", cases: ["size(Pr(x, y)) = size(x) + size(y)", "size(Un(x)) = 1 + size(x)", "size(n) = n if int(n)"]),
    ],"#;

/// Each constructor, its keyword and its number of fields.
pub const CONSTRUCTORS: [(&str, &str, usize); 5] =
    [("Un", "u", 1), ("Wr", "w", 1), ("Pr", "p", 2), ("Aa", "a", 0), ("Bb", "b", 0)];

#[derive(Clone, Debug)]
pub struct Program(String, Vec<Program>);

impl Program {
    fn random(random: &mut Gen, depth: usize) -> Program {
        if depth == 0 || percent(random, 12) {
            return Program(one(random, &["0", "1", "2", "3", "a", "b"]).to_owned(), Vec::new());
        }
        let (_, keyword, arity) = one(random, &CONSTRUCTORS[..3]);
        Program(
            keyword.to_owned(),
            (0..arity).map(|_| Program::random(random, depth - 1)).collect(),
        )
    }

    pub fn text(&self) -> String {
        self.1.iter().fold(self.0.clone(), |text, part| format!("{text} {}", part.text()))
    }
}

/// A few for each rule set, since loading one costs more than a run.
#[derive(Clone, Debug)]
pub struct Programs(pub Vec<Program>);

impl Arbitrary for Programs {
    fn arbitrary(random: &mut Gen) -> Self {
        Programs((1..=5).map(|depth| Program::random(random, depth.min(4))).collect())
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let parts = self.0.iter().flat_map(|program| &program.1).map(|part| vec![part.clone()]);
        let smaller: Vec<_> = without_one(&self.0).into_iter().chain(parts).map(Programs).collect();
        Box::new(smaller.into_iter())
    }
}

/// The variables of one rule so far.
#[derive(Default)]
pub struct Variables(pub Vec<String>);

impl Variables {
    pub fn fresh(&mut self) -> String {
        self.0.push(format!("x{}", self.0.len()));
        self.0[self.0.len() - 1].clone()
    }

    pub fn any(&self, random: &mut Gen) -> String {
        random.choose(&self.0).cloned().unwrap_or("1".to_owned())
    }

    pub fn pattern(&mut self, random: &mut Gen, depth: usize) -> String {
        match below(random, 20) {
            0 => self.any(random),
            1..=2 => one(random, &["0", "1", "_"]).to_owned(),
            3..=8 if depth > 0 => self.construct(random, depth - 1),
            _ => self.fresh(),
        }
    }

    pub fn construct(&mut self, random: &mut Gen, depth: usize) -> String {
        let (name, _, arity) = one(random, &CONSTRUCTORS);
        applied(name, (0..arity).map(|_| self.pattern(random, depth)).collect())
    }

    pub fn expr(&self, random: &mut Gen, depth: usize) -> String {
        match below(random, 20) {
            0..=3 => one(random, &["0", "1", "2", "Aa", "Bb"]).to_owned(),
            4..=5 => format!("{} {} 1", self.any(random), one(random, &["+", "-"])),
            6 => format!("size({})", self.any(random)),
            7..=12 if depth > 0 => {
                let (name, _, arity) = one(random, &CONSTRUCTORS[..3]);
                applied(name, (0..arity).map(|_| self.expr(random, depth - 1)).collect())
            }
            _ => self.any(random),
        }
    }

    pub fn condition(&mut self, random: &mut Gen) -> String {
        let (x, y) = (self.any(random), self.any(random));
        match below(random, 10) {
            0..=1 => format!("int({x})"),
            2 => format!("not {}({x})", one(random, &["int", "value", "done"])),
            3 => format!("{}({x})", one(random, &["value", "done"])),
            4 => format!("{x} {} {y}", one(random, &["==", "!="])),
            5..=6 => {
                format!("{x} {} {}", one(random, &["<", ">=", "==", "!="]), one(random, &[0, 1, 2]))
            }
            7 => format!("int({x}) {} not value({y})", one(random, &["and", "or"])),
            8 => format!("{} = size({x})", self.fresh()),
            _ => format!("{} = {x}", self.construct(random, 0)),
        }
    }
}

pub fn applied(name: &str, fields: Vec<String>) -> String {
    if fields.is_empty() { name.to_owned() } else { format!("{name}({})", fields.join(", ")) }
}
