//! Finds the constructors and sorts that the grammar and the `terms` section declare.

use crate::core::diagnostic::{Problem, suggestion};
use crate::core::{ATOM, Binder, Count, Head, Part, Signature, Sort, SortId, Type, limits};
use crate::load::file::{Text, schema};
use crate::load::notation::form::{self, WrittenForm, WrittenItem, WrittenSymbol};
use crate::load::notation::term::{self, Shape, Term};
use crate::syntax::TokenValue;

pub(crate) struct WrittenSort<'a> {
    pub name: &'a Text,
    pub forms: Vec<WrittenForm>,
}

/// Reads the forms, with a variant's new spellings of keywords.
pub(super) fn read_sorts<'a>(
    sorts: &'a [schema::SortEntry],
    keywords: &[(Text, Text)],
    problems: &mut Vec<Problem>,
) -> Vec<WrittenSort<'a>> {
    let read = |sort: &'a schema::SortEntry| {
        let mut forms: Vec<WrittenForm> = sort
            .forms
            .iter()
            .filter_map(|text| form::form(text).map_err(|problem| problems.push(problem)).ok())
            .collect();
        for item in forms.iter_mut().flat_map(|form| &mut form.items) {
            let terminal = match &mut item.symbol {
                WrittenSymbol::Terminal(text) | WrittenSymbol::Ahead(text) => Some(text),
                WrittenSymbol::Named(_) => item.separator.as_mut(),
            };
            if let Some(text) = terminal
                && let Some((_, new)) =
                    keywords.iter().rfind(|(old, new)| **old == **text && !new.is_empty())
            {
                *text = new.to_string();
            }
        }
        WrittenSort { name: &sort.name, forms }
    };
    sorts.iter().map(read).collect()
}

pub(super) fn declare(
    file: &schema::Language,
    grammar: &[WrittenSort<'_>],
    terms: &[WrittenSort<'_>],
    problems: &mut Vec<Problem>,
) -> Signature {
    let mut signature = Signature::default();
    if file.judgments.iter().any(|judgment| judgment.infers) {
        signature.name_unknowns();
    }
    let built_in = signature.sorts.len();
    let names =
        file.tokens.iter().map(|token| &token.name).chain(grammar.iter().map(|sort| sort.name));
    for (name, may_extend) in
        names.map(|name| (name, false)).chain(terms.iter().map(|sort| (sort.name, true)))
    {
        match signature.sort(name) {
            None if signature.sorts.len() < limits::SORTS => {
                signature.sorts.push(Sort { name: name.to_string(), ..Sort::default() })
            }
            None => problems.push(Problem::new(
                name.span(),
                format!("a language may have at most {} sorts", limits::SORTS),
            )),
            Some(id) if id.index() < built_in => problems.push(Problem::new(
                name.span(),
                format!("`{}` is a built-in sort; choose another name", &**name),
            )),
            Some(_) if !may_extend => {
                problems.push(Problem::new(name.span(), format!("`{}` is declared twice", &**name)))
            }
            Some(_) => {}
        }
    }
    if !problems.is_empty() {
        return signature;
    }
    let mut declarer =
        Declarer { signature, punctuation: punctuation(grammar), inclusions: Vec::new(), problems };
    for (index, token) in file.tokens.iter().enumerate() {
        let value = match token.value {
            TokenValue::Int | TokenValue::Bits(_) | TokenValue::Float(_) => Type::INT,
            TokenValue::Name => Type::NAME,
            TokenValue::String => Type::STRING,
        };
        declarer.inclusions.push((SortId::at(built_in + index), value));
    }
    let sorts =
        grammar.iter().map(|sort| (sort, true)).chain(terms.iter().map(|sort| (sort, false)));
    let mut forms: Vec<_> = sorts
        .flat_map(|(sort, in_grammar)| {
            sort.forms.iter().map(move |form| (sort.name, form, in_grammar))
        })
        .collect();
    // A sort may list a constructor that a later form declares.
    forms.sort_by_key(|(_, form, _)| form.constructor.is_none());
    for (sort, form, in_grammar) in forms {
        declarer.form(sort, form, in_grammar);
    }
    declarer.close_inclusions();
    declarer.find_joiners(grammar);
    if let Some(binding) = &file.binding {
        declarer.binding(binding);
    }
    declarer.signature
}

/// The sorts that hold terminals only.
fn punctuation<'a>(grammar: &[WrittenSort<'a>]) -> Vec<&'a str> {
    let mut found: Vec<&str> = grammar.iter().map(|sort| &**sort.name).collect();
    loop {
        let is_mark = |item: &WrittenItem| !matches!(&item.symbol, WrittenSymbol::Named(name) if !found.contains(&name.as_str()));
        let is_marks =
            |form: &WrittenForm| form.constructor.is_none() && form.items.iter().all(is_mark);
        let next: Vec<&str> = grammar
            .iter()
            .filter(|sort| sort.forms.iter().all(is_marks))
            .map(|sort| &**sort.name)
            .collect();
        if next == found {
            return found;
        }
        found = next;
    }
}

pub(super) fn item_type(
    signature: &Signature,
    item: &WrittenItem,
) -> Result<Option<Type>, Problem> {
    let WrittenSymbol::Named(name) = &item.symbol else { return Ok(None) };
    let unknown = || {
        Problem::new(
            item.span,
            format!(
                "unknown sort `{name}`{}",
                suggestion(name, signature.sorts.iter().map(|sort| &sort.name))
            ),
        )
    };
    let sort = Type::Sort(signature.sort(name).ok_or_else(unknown)?);
    Ok(Some(if item.count == Count::One { sort } else { Type::List(Box::new(sort)) }))
}

fn begins_with_capital(word: &str) -> bool {
    word.starts_with(|first: char| first.is_ascii_uppercase())
}

/// `S`, `T2` and `E'` are variables, as in handouts, unless the file declares them as constructors.
pub(super) fn is_variable(word: &str) -> bool {
    !begins_with_capital(word) || word[1..].chars().all(|c| c.is_ascii_digit() || c == '\'')
}

struct Declarer<'a> {
    signature: Signature,
    punctuation: Vec<&'a str>,
    inclusions: Vec<(SortId, Type)>,
    problems: &'a mut Vec<Problem>,
}

impl Declarer<'_> {
    fn field(&mut self, item: &WrittenItem) -> Option<Type> {
        if matches!(&item.symbol, WrittenSymbol::Named(name) if self.punctuation.contains(&name.as_str()))
        {
            return None;
        }
        item_type(&self.signature, item).unwrap_or_else(|problem| {
            self.problems.push(problem);
            Some(Type::ANY)
        })
    }

    fn form(&mut self, sort_name: &str, form: &WrittenForm, in_grammar: bool) {
        let Some(sort) = self.signature.sort(sort_name) else { return };
        if let (
            false,
            None,
            [WrittenItem { symbol: WrittenSymbol::Named(name), count: Count::One, .. }],
        ) = (in_grammar, &form.constructor, form.items.as_slice())
            && self.signature.sort(name).is_none()
            && (self.signature.head(name).is_some() || begins_with_capital(name))
        {
            return self.constructor(
                sort,
                name,
                form,
                Vec::new(),
                self.signature.head(name).is_some(),
            );
        }
        let fields: Vec<Option<Type>> = form.items.iter().map(|item| self.field(item)).collect();
        match &form.constructor {
            Some(name) => self.constructor(sort, name, form, fields, false),
            None => self
                .inclusions
                .extend(fields.into_iter().flatten().take(1).map(|included| (sort, included))),
        }
    }

    fn constructor(
        &mut self,
        sort: SortId,
        name: &str,
        form: &WrittenForm,
        items: Vec<Option<Type>>,
        only_lists_it: bool,
    ) {
        let fields: Vec<Type> = items.iter().flatten().cloned().collect();
        let known = self.signature.head(name);
        let mistake = match known.map(|head| self.signature.constructor(head).fields.len()) {
            Some(arity) if arity != fields.len() && !only_lists_it => {
                format!("`{name}` has {arity} fields elsewhere, but {} here", fields.len())
            }
            _ if known == Some(Head::UNKNOWN) => {
                "`Unknown` is what inference leaves open, in a language that infers; choose another name".to_owned()
            }
            None if !begins_with_capital(name) => {
                format!("`{name}` reads as a variable: a constructor begins with a capital letter")
            }
            None if fields.len() > limits::FIELDS => {
                format!("a constructor may have at most {} fields", limits::FIELDS)
            }
            None if self.signature.constructors.len() >= limits::CONSTRUCTORS => {
                format!("a language may have at most {} constructors", limits::CONSTRUCTORS)
            }
            _ => String::new(),
        };
        if !mistake.is_empty() {
            return self.problems.push(Problem::new(form.span, mistake));
        }
        let head = known.unwrap_or_else(|| self.signature.add(name, fields));
        self.signature.sorts[sort].heads.insert(head);
        let constructor = &mut self.signature.constructors[head];
        if !constructor.parts.is_empty() || form.constructor.is_none() {
            return;
        }
        constructor.level = form.precedence.map_or(ATOM, |precedence| precedence.level);
        let mut field = 0;
        for (index, (item, held)) in form.items.iter().zip(items).enumerate() {
            let is_operand =
                held == Some(Type::Sort(sort)) && (index == 0 || index + 1 == form.items.len());
            let level = form
                .precedence
                .filter(|_| is_operand)
                .map_or(0, |precedence| precedence.operand_level(index == 0));
            match (&item.symbol, held) {
                (WrittenSymbol::Terminal(text), _) => {
                    constructor.parts.push((item.gap, Part::Terminal(text.clone())))
                }
                (_, Some(_)) => {
                    constructor.parts.push((item.gap, Part::Field(field, level)));
                    field += 1;
                }
                _ => {}
            }
        }
    }

    fn close_inclusions(&mut self) {
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for (outer, included) in &self.inclusions {
                let heads = self.signature.heads(included).clone();
                let elements = match included {
                    Type::Sort(inner) => self.signature.sorts[*inner].elements.clone(),
                    Type::List(element) => vec![(**element).clone()],
                };
                let outer = &mut self.signature.sorts[*outer];
                changed |= outer.heads.absorb(&heads);
                for element in elements {
                    if !outer.elements.contains(&element) {
                        outer.elements.push(element);
                        changed = true;
                    }
                }
            }
        }
    }

    /// Notes what separates or ends each constructor in the grammar's lists, for showing them.
    fn find_joiners(&mut self, grammar: &[WrittenSort<'_>]) {
        let forms_of = |name: &str| {
            grammar.iter().find(|sort| **sort.name == *name).map_or(&[][..], |sort| &sort.forms)
        };
        let ending = |form: &WrittenForm| match &form.items.last()?.symbol {
            WrittenSymbol::Terminal(text) => form.constructor.is_none().then(|| text.clone()),
            WrittenSymbol::Named(name) if self.punctuation.contains(&name.as_str()) => {
                match &forms_of(name).first()?.items.first()?.symbol {
                    WrittenSymbol::Terminal(text) => Some(text.clone()),
                    _ => None,
                }
            }
            _ => None,
        };
        for item in grammar
            .iter()
            .flat_map(|sort| &sort.forms)
            .flat_map(|form| &form.items)
            .filter(|item| item.count != Count::One)
        {
            let WrittenSymbol::Named(name) = &item.symbol else { continue };
            let joiner = item
                .separator
                .clone()
                .or_else(|| ending(forms_of(name).first()?))
                .unwrap_or_default();
            let Some(sort) = self.signature.sort(name) else { continue };
            for head in self.signature.sorts[sort].heads.iter().filter(|&head| head.is_declared()) {
                self.signature.constructors[head].joiner.get_or_insert_with(|| joiner.clone());
            }
        }
    }

    fn binding(&mut self, binding: &schema::Binding) {
        let variable = self.signature.head(&binding.variable);
        self.signature.variable =
            variable.filter(|&head| self.signature.constructor(head).fields.len() == 1);
        if self.signature.variable.is_none() {
            self.problems.push(Problem::new(
                binding.variable.span(),
                "this must be a constructor whose one field is a name",
            ));
        }
        for text in &binding.binders {
            match self.binder(text) {
                Ok((head, binder)) => self.signature.constructors[head].binder = Some(binder),
                Err(problem) => self.problems.push(problem),
            }
        }
    }

    fn binder(&self, text: &Text) -> Result<(Head, Binder), Problem> {
        let (pattern, names, scope) = term::binder(text)?;
        let malformed = || {
            Problem::new(
                pattern.span,
                "expected a constructor with a variable for each field, as in `Fun(x, e): x in e`",
            )
        };
        let Shape::Apply(name, fields) = &pattern.shape else { return Err(malformed()) };
        let head = self
            .signature
            .head(name)
            .filter(|&head| self.signature.constructor(head).fields.len() == fields.len())
            .ok_or_else(malformed)?;
        let place = |term: &Term| {
            let is_it = |field: &Term| matches!((&field.shape, &term.shape), (Shape::Word(a), Shape::Word(b)) if a == b);
            fields
                .iter()
                .position(is_it)
                .ok_or_else(|| Problem::new(term.span, format!("this is not a field of `{name}`")))
        };
        Ok((
            head,
            Binder {
                names: names.iter().map(place).collect::<Result<_, _>>()?,
                scope: scope.iter().map(place).collect::<Result<_, _>>()?,
            },
        ))
    }
}
