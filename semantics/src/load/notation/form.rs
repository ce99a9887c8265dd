//! Reads grammar forms such as `Def: 'def' ident prog ';'`. Names are not looked up yet.

use super::lexer::{Lexeme, Lexer};
use crate::core::diagnostic::{Problem, Span};
use crate::core::{Count, Gap, Grouping, Precedence};
use crate::load::file::Text;

#[derive(Clone, Debug)]
pub(crate) enum WrittenSymbol {
    Terminal(String),
    /// `&'x'`: the terminal must come next, and is left there.
    Ahead(String),
    Named(String),
}

#[derive(Clone, Debug)]
pub(crate) struct WrittenItem {
    pub symbol: WrittenSymbol,
    pub count: Count,
    pub separator: Option<String>,
    pub gap: Gap,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) struct WrittenForm {
    pub constructor: Option<String>,
    pub items: Vec<WrittenItem>,
    pub last_gap: Gap,
    pub precedence: Option<Precedence>,
    pub open: Option<(String, Span)>,
    pub span: Span,
}

pub(crate) fn form(text: &Text) -> Result<WrittenForm, Problem> {
    let mut lexer = Lexer::new(text)?;
    let mut form = WrittenForm {
        constructor: None,
        items: Vec::new(),
        last_gap: Gap::Space,
        precedence: None,
        open: None,
        span: text.span(),
    };
    if let (Lexeme::Word(name), Lexeme::Symbol(mark @ (":" | "("))) =
        (lexer.peek(), lexer.peek_second())
    {
        form.constructor = Some(name.to_owned());
        lexer.advance();
        lexer.advance();
        if mark == "(" {
            form.items = fields(&mut lexer, name)?;
            return lexer.expect_end().map(|()| form);
        }
    }
    loop {
        let marks = [(".", Gap::Tight), ("~", Gap::Glued), ("/", Gap::Line)];
        let gap =
            marks.into_iter().find(|(mark, _)| lexer.take(mark)).map_or(Gap::Space, |(_, gap)| gap);
        if matches!(lexer.peek(), Lexeme::End | Lexeme::Symbol("@")) {
            form.last_gap = gap;
            break;
        }
        form.items.push(item(&mut lexer, gap)?);
    }
    while lexer.take("@") {
        attribute(&mut lexer, &mut form)?;
    }
    lexer.expect_end().map(|()| form)
}

/// `Frame(a, b)` is short for a form that prints just like that.
fn fields(lexer: &mut Lexer<'_>, constructor: &str) -> Result<Vec<WrittenItem>, Problem> {
    let span = lexer.last_span();
    let terminal = |text: &str, gap| WrittenItem {
        symbol: WrittenSymbol::Terminal(text.to_owned()),
        count: Count::One,
        separator: None,
        gap,
        span,
    };
    let mut items = vec![terminal(constructor, Gap::Space), terminal("(", Gap::Tight)];
    while !lexer.take(")") {
        let is_first = items.len() == 2;
        if !is_first {
            lexer.expect(",")?;
            items.push(terminal(",", Gap::Tight));
        }
        items.push(item(lexer, if is_first { Gap::Tight } else { Gap::Space })?);
    }
    items.push(terminal(")", Gap::Tight));
    Ok(items)
}

fn terminal(lexer: &mut Lexer<'_>) -> Result<String, Problem> {
    match lexer.peek() {
        Lexeme::Quoted(text) if !text.is_empty() => {
            lexer.advance();
            Ok(text.to_owned())
        }
        _ => Err(lexer.unexpected("a sort, a token or a terminal in quotes")),
    }
}

fn item(lexer: &mut Lexer<'_>, gap: Gap) -> Result<WrittenItem, Problem> {
    let span = lexer.span();
    let symbol = match lexer.peek() {
        Lexeme::Word(_) => WrittenSymbol::Named(lexer.word("a sort")?.0.to_owned()),
        _ if lexer.take("&") => WrittenSymbol::Ahead(terminal(lexer)?),
        _ => WrittenSymbol::Terminal(terminal(lexer)?),
    };
    let marks = [("?", Count::Optional), ("*", Count::Any), ("+", Count::AtLeastOne)];
    let count =
        marks.into_iter().find(|(mark, _)| lexer.take(mark)).map_or(Count::One, |(_, count)| count);
    let repeats = matches!(count, Count::Any | Count::AtLeastOne);
    if repeats && !matches!(symbol, WrittenSymbol::Named(_)) {
        return Err(Problem::new(span, "only a sort or a token can repeat"));
    }
    let has_separator = repeats && lexer.touches() && matches!(lexer.peek(), Lexeme::Quoted(_));
    let separator = if has_separator { Some(terminal(lexer)?) } else { None };
    Ok(WrittenItem { symbol, count, separator, gap, span })
}

fn attribute(lexer: &mut Lexer<'_>, form: &mut WrittenForm) -> Result<(), Problem> {
    const EXPECTED: &str = "`left`, `right`, `level` or `open`";
    let (name, span) = lexer.word(EXPECTED)?;
    let grouping = match name {
        "left" => Grouping::Left,
        "right" => Grouping::Right,
        "level" => Grouping::Neither,
        "open" => {
            let start = lexer.span();
            form.open = Some((
                terminal(lexer).map_err(|_| lexer.unexpected("an open point's name in quotes"))?,
                start,
            ));
            return Ok(());
        }
        _ => return Err(Problem::new(span, format!("expected {EXPECTED}, found `{name}`"))),
    };
    let Lexeme::Number(level @ 1..=100) = lexer.peek() else {
        return Err(lexer.unexpected("a level from 1 to 100"));
    };
    lexer.advance();
    form.precedence = Some(Precedence { level: level as u8, grouping });
    Ok(())
}
