//! Sets patterns, expressions and configurations, with constructors in their concrete syntax.

use super::formula::{Formula, Piece, Role};
use crate::core::{
    ATOM, Expr, Gap, Head, INFIX, MINUS_LEVEL, NOT_LEVEL, Part, Premise, Primitive, SortId,
};
use crate::language::{Abbreviated, Language};

pub(crate) struct Typesetter<'a> {
    pub(super) language: &'a Language,
    pieces: Vec<Piece>,
    is_tight: bool,
    /// Whether values are apart from syntax here, so that arithmetic needs no mark.
    pub has_plain_arithmetic: bool,
    /// Whether to name a constructor that has no syntax of its own, lest `f(Var(x))` read as `f(x)`.
    pub(super) names_bare_constructors: bool,
    is_in_marked_arithmetic: bool,
}

/// Where a term stands, which decides its parentheses and how a list is joined.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Within {
    /// An operand of the notation's own operators, at this level.
    Notation(u8),
    /// A field of a constructor, at this level.
    Syntax(u8),
}

const ANYWHERE: Within = Within::Notation(0);
const LIST_LEVEL: u8 = 5;

impl<'a> Typesetter<'a> {
    pub fn new(language: &'a Language) -> Self {
        Typesetter {
            language,
            pieces: Vec::new(),
            is_tight: true,
            has_plain_arithmetic: false,
            names_bare_constructors: false,
            is_in_marked_arithmetic: false,
        }
    }

    pub fn finish(self) -> Formula {
        Formula(self.pieces)
    }

    pub fn push(&mut self, role: Role, text: &str) -> &mut Self {
        self.pieces.push(Piece {
            role,
            text: text.to_owned(),
            spaced: !std::mem::take(&mut self.is_tight),
        });
        self
    }

    pub fn tight(&mut self) -> &mut Self {
        self.is_tight = true;
        self
    }

    pub(super) fn symbol(&mut self, text: &str) -> &mut Self {
        self.push(Role::Symbol, text)
    }

    pub(super) fn enclosed(&mut self, [open, close]: [&str; 2], inside: impl FnOnce(&mut Self)) {
        self.symbol(open).tight();
        inside(self);
        self.tight().symbol(close);
    }

    fn parenthesized(&mut self, is_needed: bool, inside: impl FnOnce(&mut Self)) {
        if is_needed { self.enclosed(["(", ")"], inside) } else { inside(self) }
    }

    fn commas<'e>(&mut self, exprs: impl IntoIterator<Item = &'e Expr>) {
        for (index, expr) in exprs.into_iter().enumerate() {
            if index > 0 {
                self.tight().symbol(",");
            }
            self.term(expr, ANYWHERE);
        }
    }

    pub fn call(&mut self, name: &str, arguments: &[Expr]) {
        self.push(Role::Function, name);
        if !arguments.is_empty() {
            self.tight().enclosed(["(", ")"], |inside| inside.commas(arguments));
        }
    }

    pub fn expr(&mut self, expr: &Expr) -> &mut Self {
        self.term(expr, ANYWHERE);
        self
    }

    /// One component of a running program, as traces and the protocol show it.
    pub fn component(mut self, sketch: &Expr, is_code: bool) -> String {
        match sketch {
            Expr::Node(Head::NIL, elements) if is_code => self.sequence(elements),
            Expr::Node(Head::NIL, elements) => self.commas(elements),
            Expr::Node(Head::MAP | Head::EMPTY_MAP, entries) => self.entries(entries),
            other => self.term(other, ANYWHERE),
        }
        self.finish().to_string()
    }

    /// A running program's whole configuration.
    pub fn state(&mut self, sketches: &[Expr]) -> &mut Self {
        self.enclosed(["\u{27e8}", "\u{27e9}"], |inside| inside.commas(sketches));
        self
    }

    pub fn configuration(&mut self, components: &[Expr], abbreviated: &[Abbreviated]) -> &mut Self {
        if let Some(Abbreviated { name, arguments, .. }) =
            abbreviated.iter().find(|it| it.expansion == components)
        {
            self.call(name, arguments);
            return self;
        }
        let program = self.language.configuration().program;
        self.enclosed(["\u{27e8}", "\u{27e9}"], |inside| {
            for (index, component) in components.iter().enumerate() {
                if index > 0 {
                    inside.tight().symbol(",");
                }
                if Some(index) == program {
                    inside.code(component)
                } else {
                    inside.term(component, ANYWHERE)
                }
            }
        });
        self
    }

    pub fn premise(&mut self, premise: &Premise, abbreviated: &[Abbreviated]) -> &mut Self {
        match premise {
            Premise::Test(test) => self.expr(test),
            Premise::Match(pattern, value) => self.expr(pattern).symbol("=").expr(value),
            Premise::Step(part, result) => self
                .configuration(part, abbreviated)
                .symbol("\u{27f6}")
                .configuration(result, abbreviated),
            Premise::Judge(judgment, inputs, results) => self.judgment(*judgment, inputs, results),
            Premise::Else(condition, _) => self.premise(condition, abbreviated),
        }
    }

    fn joiner(&self, element: &Expr) -> Option<&'a str> {
        let Expr::Node(head, _) = element else { return None };
        self.language.signature().constructor(*head).joiner.as_deref()
    }

    fn has_bare_commands(&self) -> bool {
        self.language
            .signature()
            .constructors
            .iter()
            .any(|constructor| constructor.joiner.as_deref() == Some(""))
    }

    /// The program that remains: commands side by side, as handouts have them.
    fn code(&mut self, program: &Expr) {
        match program {
            Expr::Node(Head::NIL, _) => _ = self.symbol("\u{3b5}"),
            Expr::Node(Head::CONS, pair)
                if self.joiner(&pair[0]).is_some_and(|joiner| joiner != ",") =>
            {
                self.sequence(&pair[..1]);
                if pair[1] != Expr::NIL {
                    self.code(&pair[1]);
                }
            }
            Expr::Node(Head::CONS, pair)
                if matches!(pair[0], Expr::Var(_)) && self.has_bare_commands() =>
            {
                self.expr(&pair[0]).code(&pair[1]);
            }
            _ => self.term(program, ANYWHERE),
        }
    }

    /// Commands, with what the grammar puts after or between them.
    fn sequence(&mut self, elements: &[Expr]) {
        for (index, element) in elements.iter().enumerate() {
            self.term(element, Within::Syntax(0));
            match self.joiner(element) {
                Some("") | None => {}
                Some(",") if index + 1 == elements.len() => {}
                Some(joiner) => _ = self.tight().push(Role::Code, joiner),
            }
        }
    }

    /// A map's keys and values in turn, with a sign between each key and its value.
    pub(super) fn bindings(&mut self, keys_and_values: &[Expr], sign: &str) {
        for (index, entry) in keys_and_values.chunks(2).enumerate() {
            if index > 0 {
                self.tight().symbol(",");
            }
            self.expr(&entry[0]).symbol(sign);
            let mut general = Vec::new();
            entry[1].any(&mut |part| {
                let is_general = matches!(part, Expr::Node(Head::UNKNOWN, it) if matches!(&it[0], Expr::Name(digits) if digits.starts_with('-')));
                general.extend((is_general && !general.contains(part)).then(|| part.clone()));
                false
            });
            for variable in &general {
                self.symbol("\u{2200}").tight().expr(variable).tight().symbol(".");
            }
            self.expr(&entry[1]);
        }
    }

    fn entries(&mut self, keys_and_values: &[Expr]) {
        for (index, entry) in keys_and_values.chunks(2).enumerate() {
            if index > 0 {
                self.tight().symbol(",");
            }
            self.expr(&entry[0]).tight().symbol("=").tight().expr(&entry[entry.len() - 1]);
        }
    }

    fn term(&mut self, expr: &Expr, within: Within) {
        match expr {
            Expr::Var(name) => _ = self.push(Role::Variable, name),
            Expr::Wildcard | Expr::Implicit => _ = self.symbol("_"),
            Expr::Int(value) => _ = self.push(Role::Code, &value.to_string()),
            Expr::Big(value) => _ = self.push(Role::Code, &value.to_string()),
            Expr::String(text) => _ = self.push(Role::Code, &format!("\"{text}\"")),
            Expr::Name(text) => self.parenthesized(
                text.starts_with('-') && matches!(within, Within::Syntax(1..)),
                |inside| {
                    inside.push(Role::Code, text);
                },
            ),
            Expr::Node(Head::NIL, elements) if matches!(within, Within::Syntax(_)) => {
                self.sequence(elements)
            }
            Expr::Node(Head::NIL, elements)
                if elements.iter().any(|element| self.joiner(element).is_some()) =>
            {
                self.enclosed(["[", "]"], |inside| inside.sequence(elements));
            }
            Expr::Node(Head::NIL, elements) => {
                self.enclosed(["[", "]"], |inside| inside.commas(elements))
            }
            Expr::Node(Head::EMPTY_MAP, _) if !self.language.judgments().is_empty() => {
                _ = self.symbol("\u{2205}")
            }
            Expr::Node(Head::MAP, entries) if !self.language.judgments().is_empty() => {
                self.enclosed(["{", "}"], |inside| inside.bindings(entries, "\u{21a6}"))
            }
            Expr::Node(Head::UNKNOWN, number) => self.unknown(&number[0]),
            Expr::Node(Head::MAP | Head::EMPTY_MAP, entries) => {
                self.enclosed(["{", "}"], |inside| inside.entries(entries))
            }
            Expr::Node(Head::CONS, pair) => match expr.spine() {
                (elements, &Expr::Node(Head::NIL, _)) => {
                    self.enclosed(["[", "]"], |inside| inside.commas(elements))
                }
                _ => self.infix("::", LIST_LEVEL, true, pair, within),
            },
            Expr::Node(head, fields) => self.node(*head, fields, within),
            Expr::Primitive(primitive, operands) => self.primitive(*primitive, operands, within),
            Expr::Call(function, arguments) => {
                // A mistake's own functions have no names here.
                let function = self.language.functions().get(function.index());
                self.call(function.map_or("", |function| &function.name), arguments)
            }
            Expr::Is(sort, operand) => self.membership(operand, "\u{2208}", *sort, within),
        }
    }

    /// A Greek letter for what inference has left open, and a Latin one for what it has generalized.
    fn unknown(&mut self, number: &Expr) {
        const OPEN: [char; 6] = ['\u{3b1}', '\u{3b2}', '\u{3b3}', '\u{3b4}', '\u{3b6}', '\u{3b7}'];
        const GENERAL: [char; 6] = ['a', 'b', 'c', 'd', 'e', 'f'];
        let Some(number) =
            (if let Expr::Name(digits) = number { digits.parse::<i64>().ok() } else { None })
        else {
            self.push(Role::Code, "Unknown");
            return self.parenthesized_fields(std::slice::from_ref(number));
        };
        let (letters, place) =
            if number < 0 { (GENERAL, !number as usize) } else { (OPEN, number as usize) };
        let round =
            if place < letters.len() { String::new() } else { (place / letters.len()).to_string() };
        self.push(Role::Variable, &format!("{}{round}", letters[place % letters.len()]));
    }

    fn membership(&mut self, operand: &Expr, relation: &str, sort: SortId, within: Within) {
        let sort = &self.language.signature().sorts[sort].name;
        self.parenthesized(!matches!(within, Within::Notation(..=NOT_LEVEL)), |inside| {
            inside.expr(operand).symbol(relation).push(Role::Function, sort);
        });
    }

    fn node(&mut self, head: Head, fields: &[Expr], within: Within) {
        let constructor = self.language.signature().constructor(head);
        let is_bare = matches!(&constructor.parts[..], [(_, Part::Field(..))])
            || matches!(&constructor.parts[..], [(_, Part::Terminal(text))] if text == "_");
        if constructor.parts.is_empty() || (is_bare && self.names_bare_constructors) {
            self.push(Role::Code, &constructor.name);
            return self.parenthesized_fields(fields);
        }
        let is_loose = match within {
            Within::Syntax(level) => constructor.level < level,
            Within::Notation(level) => {
                level > 0
                    && (constructor.level < ATOM
                        || (fields.len() > 2 && constructor.joiner.is_some()))
            }
        };
        self.parenthesized(is_loose, |inside| {
            for (gap, part) in &constructor.parts {
                inside.is_tight |= matches!(gap, Gap::Tight | Gap::Glued);
                match part {
                    Part::Terminal(text) => _ = inside.push(Role::Code, text),
                    // A run-time term's lists are not commands of the grammar, so they keep their brackets.
                    Part::Field(field, _)
                        if inside.language.grammar.production(head).is_none()
                            && constructor.level == ATOM =>
                    {
                        inside.term(&fields[*field], ANYWHERE);
                    }
                    Part::Field(field, level) => {
                        let is_bracketed = inside.is_bracketed(head, *field, &fields[*field]);
                        let level = if is_bracketed { 0 } else { *level };
                        inside.parenthesized(is_bracketed, |inside| {
                            inside.field(head, *field, &fields[*field], level)
                        })
                    }
                }
            }
        });
    }

    /// Whether the grammar has the term in this field only by way of brackets, as it has a sum for an argument.
    fn is_bracketed(&self, parent: Head, field: usize, term: &Expr) -> bool {
        let (grammar, signature) = (&self.language.grammar, self.language.signature());
        matches!((grammar.fields(parent).get(field), term), (Some(field), Expr::Node(head, _))
            if head.is_declared() && grammar.is_bracketed_in(field, *head, signature.constructor(*head).level))
    }

    fn field(&mut self, parent: Head, field: usize, term: &Expr, level: u8) {
        match term {
            Expr::Node(Head::NIL, elements)
                if elements.iter().any(|it| self.is_bracketed(parent, field, it)) =>
            {
                for element in elements {
                    self.parenthesized(self.is_bracketed(parent, field, element), |inside| {
                        inside.sequence(std::slice::from_ref(element))
                    });
                }
            }
            _ => self.term(term, Within::Syntax(level)),
        }
    }

    fn parenthesized_fields(&mut self, fields: &[Expr]) {
        if !fields.is_empty() {
            self.tight().enclosed(["(", ")"], |inside| inside.commas(fields));
        }
    }

    fn infix(&mut self, symbol: &str, level: u8, to_right: bool, pair: &[Expr], within: Within) {
        self.parenthesized(
            !matches!(within, Within::Notation(loosest) if loosest <= level),
            |inside| {
                inside.term(&pair[0], Within::Notation(level + u8::from(to_right)));
                inside.symbol(symbol).term(&pair[1], Within::Notation(level + u8::from(!to_right)));
            },
        );
    }

    fn primitive(&mut self, primitive: Primitive, operands: &[Expr], within: Within) {
        let name = primitive.name();
        let infix = INFIX.iter().find(|infix| infix.0 == name && operands.len() == 2);
        // The handouts tell the language's `+` from arithmetic by colour. Plain text needs brackets.
        let is_ambiguous = self.language.grammar.terminals().any(|terminal| terminal == name)
            && self
                .language
                .grammar
                .sorts
                .iter()
                .flat_map(|sort| &sort.forms)
                .any(|form| form.is_infix);
        let set = |inside: &mut Self, within| match (primitive, operands, infix) {
            (Primitive::Not, [Expr::Is(sort, operand)], _) => {
                inside.membership(operand, "\u{2209}", *sort, within)
            }
            (Primitive::Not, [operand], _) => {
                inside.symbol("\u{ac}").tight().term(operand, Within::Notation(MINUS_LEVEL))
            }
            (Primitive::Negate, [operand], _) => {
                inside.symbol("-").tight().term(operand, Within::Notation(MINUS_LEVEL))
            }
            (Primitive::Lookup, [map, key], _) => {
                inside.term(map, Within::Notation(MINUS_LEVEL));
                inside.tight().enclosed(["(", ")"], |inside| _ = inside.expr(key));
            }
            (Primitive::Update, [map, key, value], _) => {
                inside.term(map, Within::Notation(MINUS_LEVEL));
                inside.tight().enclosed(["[", "]"], |inside| {
                    _ = inside.expr(key).symbol("\u{21a6}").expr(value)
                });
            }
            (_, _, Some(&(_, level, to_right))) => {
                let sign = match name {
                    "==" if inside.has_plain_arithmetic => "=",
                    "*" if inside.has_plain_arithmetic => "\u{d7}",
                    _ => mathematical(name),
                };
                inside.infix(sign, level, to_right, operands, within)
            }
            _ => inside.call(name, operands),
        };
        if is_ambiguous
            && !self.has_plain_arithmetic
            && !self.is_in_marked_arithmetic
            && mathematical(name) == name
            && primitive != Primitive::Not
        {
            self.is_in_marked_arithmetic = true;
            self.enclosed(["\u{27e6}", "\u{27e7}"], |inside| set(inside, ANYWHERE));
            self.is_in_marked_arithmetic = false;
        } else {
            set(self, within);
        }
    }
}

fn mathematical(operator: &str) -> &str {
    match operator {
        "!=" => "\u{2260}",
        "<=" => "\u{2264}",
        ">=" => "\u{2265}",
        "==" => "\u{2261}",
        "and" => "\u{2227}",
        "or" => "\u{2228}",
        "%" => "mod",
        other => other,
    }
}
