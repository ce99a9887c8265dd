//! Faulty copies of a language, made from its own rules and grammar by general operators.

mod expressions;
mod functions;
mod leniency;
mod lexing;
mod rules;
mod shapes;
mod syntax;

use std::sync::{Arc, OnceLock};

use rustc_hash::FxHashMap;

use crate::bits::BitSet;
use crate::core::{ActiveRule, Clause, Semantics};
use crate::diagnostic::suggestion;
use crate::file::schema::Integers;
use crate::grammar::{Grammar, Quirk, SyntaxError};
use crate::language::Language;
use crate::machine::Code;
use crate::outcome::{Outcome, Status};
use crate::signature::Head;
use crate::tree::Tree;

/// One fault, or several at once.
#[derive(Debug)]
pub struct Mutant {
    /// Stable for as long as the file is: what is changed, a `/`, and the operator.
    pub name: String,
    /// A sentence on what it does wrong.
    pub description: String,
    /// What a finding blames for it: rules, or else a function or a production.
    pub subjects: Vec<String>,
    /// The rules that it changes, or whose functions it changes.
    pub rules: Vec<usize>,
    /// Whether it reads programs wrongly.
    pub is_syntactic: bool,
    /// How far it is from a mistake that people make. Of two that fit, the lower explains better.
    pub rarity: u8,
    /// It can differ only in a run that uses one of these rules.
    needs: Option<BitSet>,
    /// It puts errors off, and they come to light where no rule or end can go on.
    pub(crate) fails_when_stuck: bool,
    edits: Vec<Edit>,
    compiled: OnceLock<(Option<Grammar>, Option<Code>)>,
}

#[derive(Clone, Debug)]
enum Edit {
    /// Puts these clauses in a rule's place. With `first`, they are tried before all other rules.
    Rule {
        id: usize,
        clauses: Vec<Arc<Clause>>,
        first: bool,
    },
    Equation {
        function: usize,
        case: usize,
        clause: Arc<Clause>,
    },
    End(usize, Arc<Clause>),
    Integers(Integers),
    Reading {
        point: usize,
        reading: usize,
    },
    Syntax(syntax::SyntaxEdit),
}

impl Mutant {
    fn new(name: String, description: String, rarity: u8, edits: Vec<Edit>) -> Mutant {
        let is_syntactic = edits.iter().any(|edit| matches!(edit, Edit::Syntax(_)));
        let compiled = OnceLock::new();
        Mutant {
            name,
            description,
            subjects: Vec::new(),
            rules: Vec::new(),
            is_syntactic,
            rarity,
            needs: None,
            fails_when_stuck: false,
            edits,
            compiled,
        }
    }

    fn blaming(self, language: &Language, rules: Vec<usize>) -> Mutant {
        Mutant {
            subjects: rules.iter().map(|&rule| language.rules[rule].name.clone()).collect(),
            rules,
            ..self
        }
    }

    /// All these faults at once. Where two change one rule, the later wins.
    pub fn combine<'a>(parts: impl IntoIterator<Item = &'a Mutant>) -> Mutant {
        let parts: Vec<&Mutant> = parts.into_iter().collect();
        let joined = |text: fn(&Mutant) -> &str, between| {
            parts.iter().map(|part| text(part)).collect::<Vec<_>>().join(between)
        };
        let edits = parts.iter().flat_map(|part| part.edits.clone()).collect();
        Mutant {
            subjects: parts.iter().flat_map(|part| part.subjects.clone()).collect(),
            rules: parts.iter().flat_map(|part| part.rules.clone()).collect(),
            fails_when_stuck: parts.iter().any(|part| part.fails_when_stuck),
            needs: parts.iter().try_fold(BitSet::default(), |mut needs, part| {
                needs.absorb(part.needs.as_ref()?);
                Some(needs)
            }),
            ..Mutant::new(
                joined(|part| &part.name, "+"),
                joined(|part| &part.description, " "),
                u8::MAX,
                edits,
            )
        }
    }

    /// The operator that made it, such as `goes-on`.
    pub fn operator(&self) -> &str {
        self.name.rsplit('/').next().and_then(|last| last.split('.').next()).unwrap_or_default()
    }

    /// Whether it has the reference's rules, so that only the tree that it reads can differ.
    pub fn keeps_the_rules(&self) -> bool {
        self.edits.iter().all(|edit| matches!(edit, Edit::Syntax(_)))
    }

    /// The constructor that it rejects inside another, if that is its fault.
    pub fn misplaced(&self) -> Option<Head> {
        self.edits.iter().find_map(|edit| match edit {
            Edit::Syntax(syntax::SyntaxEdit::Quirk(Quirk::RejectsInside(_, _, inner))) => {
                Some(*inner)
            }
            _ => None,
        })
    }

    /// Whether it takes one value for another, as a fault of scope does.
    pub fn confuses_values(&self) -> bool {
        self.operator() == "wrong-variable" || self.operator().starts_with("keeps-")
    }

    /// Whether it can differ from the reference on a run that used these rules.
    pub fn may_differ(&self, used: &BitSet) -> bool {
        self.needs.as_ref().is_none_or(|needs| needs.meets(used))
    }

    /// The tree that it reads a text as. The reference's tree, if it is at hand, mostly saves parsing.
    pub fn parse(
        &self,
        language: &Language,
        text: &str,
        program: Option<&Tree>,
    ) -> Result<Tree, SyntaxError> {
        let grammar = self.compiled(language).0.unwrap_or(&language.grammar);
        let may_misread =
            |edit: &Edit| matches!(edit, Edit::Syntax(edit) if edit.may_misread(grammar, text));
        match program.filter(|_| !self.edits.iter().any(may_misread)) {
            Some(program) => grammar.apply_quirks(text, program.clone()),
            None => grammar.parse(text),
        }
    }

    pub(crate) fn report(&self, outcome: Outcome) -> Outcome {
        if self.fails_when_stuck && outcome.status == Status::Stuck {
            Outcome::new(Status::Error)
        } else {
            outcome
        }
    }

    /// Its own grammar, if that differs, and its code. Both are made when first needed.
    pub(crate) fn compiled<'a>(
        &'a self,
        language: &'a Language,
    ) -> (Option<&'a Grammar>, &'a Code) {
        let (grammar, code) = self.compiled.get_or_init(|| {
            let (mut grammar, mut semantics) = (None, None);
            for edit in &self.edits {
                match edit {
                    Edit::Syntax(edit) => {
                        edit.apply(grammar.get_or_insert_with(|| language.grammar.clone()))
                    }
                    edit => edit.apply(
                        semantics.get_or_insert_with(|| language.semantics.clone()),
                        language,
                    ),
                }
            }
            (
                grammar,
                semantics.and_then(|semantics| {
                    Code::compile(&semantics, &language.signature, &language.constants, false).ok()
                }),
            )
        });
        (grammar.as_ref(), code.as_ref().unwrap_or(&language.code))
    }
}

impl Edit {
    fn apply(&self, semantics: &mut Semantics, language: &Language) {
        match self {
            Edit::Rule { id, clauses, first } => {
                let place = semantics
                    .rules
                    .iter()
                    .position(|rule| rule.id == *id)
                    .filter(|_| !first)
                    .unwrap_or(0);
                semantics.rules.retain(|rule| rule.id != *id);
                let otherwise = language.semantics.rules[*id].otherwise;
                semantics.rules.splice(
                    place..place,
                    clauses.iter().map(|clause| ActiveRule {
                        id: *id,
                        otherwise,
                        clause: clause.clone(),
                    }),
                );
            }
            Edit::Equation { function, case, clause } => {
                semantics.functions[*function][*case] = clause.clone()
            }
            Edit::End(end, clause) => semantics.ends[*end] = clause.clone(),
            Edit::Integers(integers) => semantics.integers = *integers,
            Edit::Reading { point, reading } => {
                language.open_points[*point].readings[*reading].apply(semantics)
            }
            Edit::Syntax(_) => {}
        }
    }
}

impl Language {
    /// The production that a rule is about, if it is about one.
    pub fn construct_of(&self, rule: usize) -> Option<Head> {
        let subject = shapes::Subject::new(self, rule);
        subject.construct().first().copied().filter(|&head| self.grammar.production(head).is_some())
    }

    /// Every mutant of the rules, the equations, the integers and the grammar.
    pub fn mutants(&self) -> Vec<Mutant> {
        let mut mutants = rules::mutants(self);
        mutants.extend(functions::mutants(self));
        if self.hints.tests_syntax {
            mutants.extend(syntax::mutants(self));
        }
        let mut uses: FxHashMap<String, usize> = FxHashMap::default();
        for mutant in &mut mutants {
            let count =
                uses.entry(mutant.name.clone()).and_modify(|count| *count += 1).or_insert(1);
            if *count > 1 {
                mutant.name = format!("{}.{count}", mutant.name);
            }
        }
        mutants
    }

    /// The right implementations that take another reading of an open point, as `open/POINT/READING`.
    pub fn readings(&self) -> Vec<Mutant> {
        let mut readings = Vec::new();
        for (point, open) in self.open_points.iter().enumerate() {
            for (reading, taken) in open.readings.iter().enumerate() {
                let description = format!(
                    "Takes the reading `{}` of the open point `{}`.",
                    taken.name, open.name
                );
                readings.push(Mutant::new(
                    format!("open/{}/{}", open.name, taken.name),
                    description,
                    0,
                    vec![Edit::Reading { point, reading }],
                ));
            }
        }
        readings
    }

    /// A mutant or a reading by name. Names joined by `+` give all those faults at once.
    pub fn mutant(&self, names: &str) -> Result<Mutant, String> {
        let all: Vec<Mutant> = self.mutants().into_iter().chain(self.readings()).collect();
        let named = |name: &str| {
            let hint = || suggestion(name, all.iter().map(|mutant| &mutant.name));
            all.iter()
                .find(|mutant| mutant.name == name)
                .ok_or_else(|| format!("{} has no mutant `{name}`{}", self.name, hint()))
        };
        Ok(Mutant::combine(names.split('+').map(named).collect::<Result<Vec<_>, _>>()?))
    }
}
