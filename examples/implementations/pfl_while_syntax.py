"""The parser for pfl-while, shared by its interpreter and its compiler."""

from dataclasses import dataclass

from protocol import ParseError, Tokens

NAME = "[a-z][A-Za-z0-9_]*"
TOKEN = f"{NAME}|True|False|[0-9]+|:=|<=|==|[-+*=();]"
KEYWORDS = {"if", "then", "else", "while", "do", "not", "and"}
# From loosest to tightest. The empty level is that of `not`.
LEVELS: tuple[dict[str, str], ...] = (
    {"and": "and"},
    {"=": "same"},
    {},
    {"<=": "le", "==": "eq"},
    {"+": "add", "-": "sub"},
    {"*": "mul"},
)
TAKES_BOOLEANS = {"and", "same", "not"}
GIVES_BOOLEAN = TAKES_BOOLEANS | {"le", "eq"}


@dataclass(frozen=True)
class Operation:
    kind: str
    operands: tuple["Expr", ...]


# A string is a variable.
Expr = int | bool | str | Operation


@dataclass(frozen=True)
class Statement:
    kind: str
    expr: Expr = 0
    name: str = ""
    parts: tuple["Statement", ...] = ()


def parse(source: str) -> tuple[Statement, ...]:
    tokens = Tokens(source, TOKEN)
    statements = []
    while tokens.peek():
        statements.append(parse_statement(tokens))
    return tuple(statements)


def parse_statement(tokens: Tokens) -> Statement:
    if tokens.accept("if"):
        condition = checked(parse_expr(tokens), boolean=True)
        tokens.expect("then")
        chosen = parse_block(tokens) if tokens.peek() == "(" else parse_statement(tokens)
        tokens.expect("else")
        return Statement("if", condition, parts=(chosen, parse_last_part(tokens)))
    if tokens.accept("while"):
        condition = checked(parse_expr(tokens), boolean=True)
        tokens.expect("do")
        return Statement("while", condition, parts=(parse_last_part(tokens),))
    name = parse_name(tokens)
    # `skip` is not reserved: it can also name a variable.
    if name == "skip" and tokens.peek() != ":=":
        parse_end(tokens)
        return Statement("skip")
    tokens.expect(":=")
    value = checked(parse_expr(tokens), boolean=False)
    parse_end(tokens)
    return Statement("assign", value, name)


def parse_last_part(tokens: Tokens) -> Statement:
    if tokens.peek() != "(":
        return parse_statement(tokens)
    block = parse_block(tokens)
    parse_end(tokens)
    return block


def parse_block(tokens: Tokens) -> Statement:
    tokens.expect("(")
    statements = [parse_statement(tokens)]
    while not tokens.accept(")"):
        statements.append(parse_statement(tokens))
    return Statement("block", parts=tuple(statements))


def parse_end(tokens: Tokens) -> None:
    if tokens.peek() != ")":
        tokens.expect(";")


def parse_name(tokens: Tokens) -> str:
    if tokens.peek() in KEYWORDS:
        raise ParseError
    return tokens.take(NAME)


def checked(expr: Expr, boolean: bool) -> Expr:
    """A parenthesis may open either sort of expression, so sorts are checked after reading."""
    found = expr.kind in GIVES_BOOLEAN if isinstance(expr, Operation) else isinstance(expr, bool)
    if found != boolean:
        raise ParseError
    return expr


def operation(kind: str, *operands: Expr) -> Operation:
    return Operation(kind, tuple(checked(each, kind in TAKES_BOOLEANS) for each in operands))


def parse_expr(tokens: Tokens, level: int = 0) -> Expr:
    if level == len(LEVELS):
        return parse_atom(tokens)
    if not LEVELS[level] and tokens.accept("not"):
        return operation("not", parse_expr(tokens, level))
    left = parse_expr(tokens, level + 1)
    while tokens.peek() in LEVELS[level]:
        kind = LEVELS[level][tokens.take()]
        left = operation(kind, left, parse_expr(tokens, level + 1))
    return left


def parse_atom(tokens: Tokens) -> Expr:
    if tokens.accept("("):
        inner = parse_expr(tokens)
        tokens.expect(")")
        return inner
    if tokens.peek() in ("True", "False"):
        return tokens.take() == "True"
    if tokens.peek().isdigit():
        return int(tokens.take())
    return parse_name(tokens)
