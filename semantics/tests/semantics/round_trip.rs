//! A tree that is printed and then parsed is the same tree, in random grammars that are not ambiguous.

use quickcheck::{Arbitrary, Gen};
use rulebench_semantics::syntax::{Choice, Grammar, Slot};
use rulebench_semantics::{Language, Tree};

use crate::random::{below, check, one, percent, without_one};

/// The forms of `e` beyond numbers. Each has signs of its own, and each level groups in one way.
#[derive(Clone, Debug)]
struct Forms {
    forms: Vec<String>,
    /// Whether parentheses are those of a tighter sort, as in handouts, or of `e` itself.
    has_atoms: bool,
}

impl Arbitrary for Forms {
    fn arbitrary(random: &mut Gen) -> Self {
        let groupings: Vec<_> = (0..4).map(|_| one(random, &["left", "right", "level"])).collect();
        let mut signs = vec![
            "+", "++", "-", "->", "<", "<=", "*", "if", "iff", "do", "od", "[", "]", "!", "?", ":",
            ";", "=", "==", "&",
        ];
        let count = 1 + below(random, 6);
        let form = |number| {
            let [a, b, c] = [(); 3].map(|()| signs.swap_remove(below(random, signs.len())));
            let level = below(random, 4);
            let precedence = format!("@{} {}", groupings[level], level + 1);
            let items = match below(random, 10) {
                0..=2 => format!("e '{a}' e {precedence}"),
                3 => format!("'{a}' e {precedence}"),
                4 => format!("e '{a}' {precedence}"),
                5 => format!("e '{a}' e '{b}' e {precedence}"),
                6 => format!("'{a}' id '{b}' e '{c}' e {precedence}"),
                7 => format!("'{a}' e{}'{b}' '{c}'", one(random, &["*", "+"])),
                8 => format!("'{a}' e? '{b}' atom* '{c}'"),
                _ => format!("'{a}' atom {precedence}"),
            };
            format!("Form{number}: {items}")
        };
        Forms { forms: (0..count).map(form).collect(), has_atoms: percent(random, 50) }
    }

    fn shrink(&self) -> Box<dyn Iterator<Item = Self>> {
        let has_atoms = self.has_atoms;
        Box::new(without_one(&self.forms).into_iter().map(move |forms| Forms { forms, has_atoms }))
    }
}

fn tree(grammar: &Grammar, slot: &Slot, random: &mut Gen, depth: usize) -> Tree {
    match slot {
        Slot::Token(token) => {
            ["7", "x"].iter().find_map(|it| grammar.read_token(*token, it)).unwrap()
        }
        Slot::List(element, least, most) => {
            let length = (least + below(random, 3)).min(*most);
            Tree::List(
                (0..length)
                    .map(|_| tree(grammar, element, random, depth))
                    .collect::<Vec<_>>()
                    .into(),
            )
        }
        Slot::Sort(sort) => match one(random, grammar.choices(*sort)) {
            _ if depth == 0 => Tree::Int(7),
            Choice::Other(slot) => tree(grammar, &slot, random, depth),
            Choice::Node(head) => {
                let fields = grammar
                    .fields(head)
                    .iter()
                    .map(|field| tree(grammar, &field.slot, random, depth - 1));
                Tree::Node(head, fields.collect::<Vec<_>>().into())
            }
        },
    }
}

#[test]
fn in_random_grammars() {
    fn parses_back(Forms { mut forms, has_atoms }: Forms, seed: u64) {
        forms.extend(
            if has_atoms { vec!["atom"] } else { vec!["num", "'(' e ')'"] }
                .into_iter()
                .map(str::to_owned),
        );
        let language = Language::from_text(&format!(
            r#"Language(format: 2, name: "random",
            tokens: [Token(name: "num", pattern: "[0-9]+", value: Int), Token(name: "id", pattern: "[a-z]+", value: Name, reserved: true)],
            grammar: [Sort(name: "e", forms: {forms:?}), Sort(name: "atom", forms: ["num", "'(' . e . ')'"])],
            main: Main())"#
        ))
        .unwrap();
        let (grammar, mut random) = (language.grammar(), Gen::from_size_and_seed(1, seed));
        for _ in 0..20 {
            let program = tree(grammar, &Grammar::PROGRAM, &mut random, 4);
            let text = grammar.print(&program).unwrap();
            assert_eq!(grammar.parse(&text).ok(), Some(program), "{text}");
        }
    }
    check(500, parses_back as fn(_, _));
}
