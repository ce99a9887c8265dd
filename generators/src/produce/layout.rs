//! Other ways to write a program, and near misses that are no program.

use rulebench_semantics::syntax::{Grammar, Lexeme, Variety, plain_layout};
use rulebench_semantics::{Gap, Tree};

use crate::produce::leaves::spell;
use crate::produce::random::Random;

struct Choices<'a> {
    random: &'a mut Random,
    parentheses: usize,
}

impl Variety for Choices<'_> {
    fn adds_parentheses(&mut self) -> bool {
        self.random.percent(self.parentheses)
    }

    fn skips_form(&mut self) -> bool {
        self.random.percent(50)
    }
}

/// Adds a pair of parentheses at one of the places where it could.
struct OnePair(usize);

impl Variety for OnePair {
    fn adds_parentheses(&mut self) -> bool {
        self.0 = self.0.wrapping_sub(1);
        self.0 == 0
    }

    fn skips_form(&mut self) -> bool {
        false
    }
}

/// The program with a pair of parentheses more, and no space that it can do without.
pub(crate) fn crowded(
    grammar: &Grammar,
    program: &Tree,
    most_parentheses: usize,
    random: &mut Random,
) -> Option<String> {
    let mut pair = OnePair(random.below(program.descendants().count() + 1));
    let (lexemes, depth) = grammar.lexemes(program, &mut pair)?;
    tight(grammar, &lexemes).filter(|_| depth <= most_parentheses)
}

/// With no space that it can do without, unless the language needs them all.
pub(crate) fn tight(grammar: &Grammar, lexemes: &[Lexeme<'_>]) -> Option<String> {
    (!grammar.requires_spaces()).then(|| joined(grammar, lexemes, |_| String::new()))
}

/// The program, varied in one way, so that a fault in that way is easy to tell.
pub(crate) fn varied(
    grammar: &Grammar,
    program: &Tree,
    most_parentheses: usize,
    random: &mut Random,
) -> Option<String> {
    let style = random.below(9);
    let mut own = Random::new(random.below(1 << 20) as u64, ());
    let mut choices = Choices {
        random: &mut own,
        parentheses: if style < 2 && most_parentheses > 0 { 20 } else { 0 },
    };
    let (mut lexemes, depth) = grammar.lexemes(program, &mut choices)?;
    if depth > most_parentheses {
        return None;
    }
    let blanks = grammar.whitespace();
    let blank = |random: &mut Random| {
        if random.percent(40) { ' ' } else { random.pick(&blanks).copied().unwrap_or(' ') }
    };
    let text = match style {
        2 => {
            lexemes.iter_mut().for_each(|lexeme| respell(grammar, lexeme, random));
            plain_layout(&lexemes)
        }
        3 => format!(
            "{}{}",
            plain_layout(&lexemes),
            if random.percent(50) { '\n' } else { blank(random) }
        ),
        4 => format!("{}{}", blank(random), plain_layout(&lexemes)),
        5 | 6 if !grammar.requires_spaces() => joined(grammar, &lexemes, |_| {
            if style == 5 || random.percent(60) { String::new() } else { " ".to_owned() }
        }),
        7 => joined(grammar, &lexemes, |gap| if gap == Gap::Line { "\n" } else { " " }.to_owned()),
        5.. => {
            let comments: Vec<_> = grammar
                .comments()
                .filter_map(|pattern| regex_syntax::parse(pattern).ok())
                .collect();
            joined(grammar, &lexemes, |_| {
                match random.pick(&comments).filter(|_| random.percent(10)) {
                    Some(comment) => format!(" {} ", spell(comment, random)),
                    None => (0..1 + random.below(2)).map(|_| blank(random)).collect(),
                }
            })
        }
        _ => plain_layout(&lexemes),
    };
    Some(text)
}

fn respell(grammar: &Grammar, lexeme: &mut Lexeme<'_>, random: &mut Random) {
    if lexeme.text.bytes().all(|byte| byte.is_ascii_digit()) && random.percent(60) {
        lexeme.text.to_mut().insert(0, '0');
    } else if grammar.ignores_case() && grammar.terminals().any(|terminal| terminal == lexeme.text)
    {
        lexeme.text = if random.percent(50) {
            lexeme.text.to_uppercase()
        } else {
            lexeme.text.to_lowercase()
        }
        .into();
    }
}

/// Puts `between` at each gap, and a space too where two tokens would run together.
fn joined(
    grammar: &Grammar,
    lexemes: &[Lexeme<'_>],
    mut between: impl FnMut(Gap) -> String,
) -> String {
    let mut text = lexemes.first().map(|first| first.text.to_string()).unwrap_or_default();
    for pair in lexemes.windows(2) {
        let (left, right) = (&*pair[0].text, &*pair[1].text);
        if pair[1].gap != Gap::Glued {
            let gap = between(pair[1].gap);
            let would_merge = || {
                grammar
                    .split(&[left, right].concat())
                    .first()
                    .is_none_or(|first| *first != (0..left.len()))
            };
            // Where keywords are reserved, words are expected to stand apart.
            let joins_words = grammar.reserves_keywords()
                && left.ends_with(char::is_alphanumeric)
                && right.starts_with(char::is_alphanumeric);
            text.push_str(if gap.is_empty() && (joins_words || would_merge()) {
                " "
            } else {
                &gap
            });
        }
        text.push_str(right);
    }
    text
}

/// The text with one slip. It may still be a program.
pub(crate) fn near_miss(grammar: &Grammar, text: &str, random: &mut Random) -> Option<String> {
    let tokens = grammar.split(text);
    // Slips near huge literals raise the question of their range, which is seldom settled.
    if tokens.iter().any(|token| token.len() > 12) {
        return None;
    }
    let token = random.pick(&tokens)?.clone();
    let (before, own, after) = (&text[..token.start], &text[token.clone()], &text[token.end..]);
    let terminals: Vec<&str> = grammar.terminals().collect();
    let terminal = random.pick(&terminals).copied().unwrap_or_default();
    let junk = random.pick(&["$", "x", "%", "-x", "!", "_", ",", "\""])?;
    let other_case: String =
        own.chars()
            .map(|c| {
                if c.is_ascii_lowercase() { c.to_ascii_uppercase() } else { c.to_ascii_lowercase() }
            })
            .collect();
    let first = own.chars().next().filter(|&first| first == '"').map_or(0, char::len_utf8);
    Some(match random.below(12) {
        0..=2 => format!("{before}{}", after.trim_start()),
        3 => format!("{before}{terminal} {own}{after}"),
        4 => format!("{text} {terminal}"),
        5 => format!("{before}{junk} {own}{after}"),
        6 => format!("{before}{other_case}{after}"),
        7 => format!("{before}{own}"),
        10 | 11 => format!("{before}{}-{}{after}", &own[..first], &own[first..]),
        8 => format!("{before}{}{after}", &text[random.pick(&tokens)?.clone()]),
        _ => format!("{before}{}{after}", own.get(..own.len() - 1)?),
    })
}
