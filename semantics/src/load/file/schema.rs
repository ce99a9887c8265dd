//! The language file, field for field. `docs/language-file.md` is its manual.

use std::collections::BTreeMap;
use std::fmt;
use std::marker::PhantomData;

use serde::de::{MapAccess, Visitor};
use serde::{Deserialize, Deserializer};

use super::text::Text;
use crate::core::Integers;
use crate::syntax::TokenValue;

/// Format 2 only adds to format 1, so one reader serves both.
pub(crate) const FORMAT: u32 = 2;

/// Nearly every field may be left out, because a variant gives only what it changes.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Language {
    pub format: Option<u32>,
    pub name: Option<Text>,
    pub title: Option<String>,
    pub extends: Option<Text>,
    pub remove: Vec<Text>,
    pub keywords: Pairs<Text>,
    pub extension: Option<String>,
    pub integers: Option<Integers>,
    pub lexical: Option<Lexical>,
    pub tokens: Vec<Token>,
    pub grammar: Vec<SortEntry>,
    pub terms: Vec<SortEntry>,
    pub binding: Option<Binding>,
    pub configuration: Pairs<Text>,
    pub output: Option<Text>,
    pub start: Option<Text>,
    pub ends: Vec<End>,
    pub abbreviations: Pairs<Text>,
    pub functions: Vec<Function>,
    pub judgments: Vec<Judgment>,
    pub main: Option<Main>,
    pub rules: Vec<Entry>,
    pub compiler: Option<Compiler>,
    pub errata: Vec<Erratum>,
    pub open: Vec<Open>,
    pub mistakes: Vec<Mistake>,
    pub comparison: Option<ComparisonSection>,
    pub generation: Option<Generation>,
    pub submission: Option<Submission>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Lexical {
    pub whitespace: Option<Text>,
    pub comments: Vec<Text>,
    pub spaces_required: bool,
    pub ignore_case: bool,
    pub longest_token: bool,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Token {
    pub name: Text,
    pub pattern: Text,
    pub value: TokenValue,
    #[serde(default)]
    pub quoted: bool,
    #[serde(default)]
    pub reserved: bool,
    #[serde(default)]
    pub except: Vec<String>,
    #[serde(default)]
    pub part: Option<u32>,
    #[serde(default)]
    pub not_before: Option<Text>,
    #[serde(default)]
    pub examples: Vec<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields, rename = "Sort")]
pub(crate) struct SortEntry {
    pub name: Text,
    pub forms: Vec<Text>,
    /// With these it is a family, which is expanded as soon as the file is read.
    #[serde(default)]
    pub each: Vec<Text>,
    #[serde(default)]
    pub of: Vec<Vec<Text>>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Binding {
    pub variable: Text,
    pub binders: Vec<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct End {
    pub config: Text,
    #[serde(default)]
    pub when: Vec<Text>,
    pub status: EndStatus,
    #[serde(default, rename = "final")]
    pub finals: Pairs<Text>,
}

#[derive(Clone, Copy, Debug, Deserialize)]
pub(crate) enum EndStatus {
    Ok,
    Error,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Function {
    pub name: Text,
    #[serde(default)]
    pub about: String,
    pub cases: Vec<Text>,
    #[serde(default)]
    pub descends: bool,
}

/// A variant may give only the name and the rules.
#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Judgment {
    pub name: Text,
    pub about: String,
    pub form: Option<Text>,
    pub short: Vec<Text>,
    pub inputs: Pairs<Text>,
    pub outputs: Pairs<Text>,
    pub threaded: Pairs<Text>,
    pub infers: bool,
    pub rules: Vec<Entry>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Main {
    pub when: Vec<Text>,
    #[serde(rename = "final")]
    pub finals: Pairs<Text>,
    pub error: Pairs<Text>,
    pub error_output: Option<Text>,
    pub parse_error: Option<Text>,
}

#[derive(Clone, Debug, Deserialize)]
pub(crate) enum Entry {
    Rule(Rule),
    Error(Rule),
    Family(Family),
    Group(Group),
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Rule {
    pub name: Text,
    #[serde(default)]
    pub about: Text,
    #[serde(default)]
    pub from: Option<Text>,
    #[serde(default)]
    pub when: Vec<Text>,
    #[serde(default)]
    pub to: Option<Text>,
    #[serde(default)]
    pub then: Option<Text>,
    #[serde(default)]
    pub otherwise: bool,
    #[serde(default)]
    pub open: Option<Text>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Family {
    pub each: Vec<Text>,
    pub of: Vec<Vec<Text>>,
    pub rules: Vec<Entry>,
}

#[derive(Clone, Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Group {
    pub name: String,
    #[serde(default)]
    pub part: Option<u32>,
    pub rules: Vec<Entry>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Compiler {
    pub target: Text,
    pub prefix: Text,
    pub translate: Text,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Erratum {
    #[serde(default)]
    pub rules: Vec<Text>,
    pub note: String,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Open {
    pub name: Text,
    pub question: String,
    pub reference: String,
    #[serde(default)]
    pub when: Vec<Trigger>,
    #[serde(default)]
    pub readings: Vec<Reading>,
    #[serde(default)]
    pub examples: Vec<String>,
}

#[derive(Debug, Deserialize)]
pub(crate) enum Trigger {
    Text(Text),
    TextOtherThan(Text),
    Name(Text),
    Tree(Text),
    Rejected,
    RejectedFor(Text, String),
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Reading {
    pub name: String,
    pub rules: Vec<Entry>,
    #[serde(default)]
    pub after: Vec<Text>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Mistake {
    pub name: Text,
    pub says: String,
    #[serde(default)]
    pub blames: Vec<Text>,
    #[serde(default)]
    pub rules: Vec<Entry>,
    #[serde(default)]
    pub functions: Vec<Function>,
    #[serde(default)]
    pub remove: Vec<Text>,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields, rename = "Comparison")]
pub(crate) struct ComparisonSection {
    pub lines: Pairs<String>,
    pub errors_alike: bool,
}

#[derive(Debug, Default, Deserialize)]
#[serde(default, deny_unknown_fields)]
pub(crate) struct Generation {
    pub kinds: Pairs<Vec<Text>>,
    pub probes: Vec<Text>,
    pub examples: Vec<String>,
    pub avoid: Vec<Trigger>,
    pub max_parentheses: Option<usize>,
    pub parentheses_percent: Option<usize>,
    pub cases: Option<usize>,
    pub max_bytes: Option<usize>,
    pub near_misses: Option<bool>,
    pub tests_syntax: Option<bool>,
}

#[derive(Debug, Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Submission {
    pub adapter: Text,
    #[serde(default)]
    pub compiler: bool,
    #[serde(default)]
    pub settings: BTreeMap<String, String>,
}

/// A map that keeps the order in which it was written.
#[derive(Debug)]
pub(crate) struct Pairs<V>(pub Vec<(Text, V)>);

impl<V> Default for Pairs<V> {
    fn default() -> Self {
        Pairs(Vec::new())
    }
}

impl<'de, V: Deserialize<'de>> Deserialize<'de> for Pairs<V> {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        struct InOrder<V>(PhantomData<V>);

        impl<'de, V: Deserialize<'de>> Visitor<'de> for InOrder<V> {
            type Value = Pairs<V>;

            fn expecting(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
                f.write_str("a map such as {\"name\": \"value\"}")
            }

            fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Pairs<V>, A::Error> {
                std::iter::from_fn(|| map.next_entry().transpose())
                    .collect::<Result<_, _>>()
                    .map(Pairs)
            }
        }

        deserializer.deserialize_map(InOrder(PhantomData))
    }
}
