"""The parser for cs320-fun, shared by its interpreter and its compiler. It desugars as it reads."""

import re
from dataclasses import dataclass, replace

from protocol import ParseError, Tokens, literal

TOKEN = r"[a-z_]++(?![0-9])|[0-9]+|->|\|\||&&|<=|>=|<>|\(\)|[-+*/<>=()]"
BLANK = r"[ \t\n\r\f]|\(\*.*?\*\)"
KEYWORDS = {"let", "in", "fun", "if", "then", "else", "not", "trace", "true", "false"}
CONSTANTS = {"true": True, "false": False, "()": None}
# From loosest to tightest.
LEVELS = (
    {"||": "or"},
    {"&&": "and"},
    {"<": "lt", "<=": "lte", ">": "gt", ">=": "gte", "=": "eq", "<>": "neq"},
    {"+": "add", "-": "sub"},
    {"*": "mul", "/": "div"},
)
GROUPS_RIGHT = {"or", "and"}


@dataclass(frozen=True)
class Variable:
    name: str


@dataclass(frozen=True)
class Function:
    parameter: str
    body: "Expr"
    own_name: str | None = None


@dataclass(frozen=True)
class Operation:
    """An operator, `if` or an application, under the name that its rules start with."""

    kind: str
    operands: tuple["Expr", ...]


Expr = int | bool | None | Variable | Function | Operation


def parse(source: str) -> Expr:
    tokens = Tokens(source, TOKEN, BLANK)
    definitions = []
    while tokens.accept("let"):
        definitions.append(parse_definition(tokens))
    tokens.expect_end()
    program: Expr = None
    for name, value in reversed(definitions):
        program = bind(name, value, program)
    return program


def bind(name: str, value: Expr, body: Expr) -> Expr:
    if isinstance(value, Function):
        value = replace(value, own_name=name)
    return Operation("app", (Function(name, body), value))


def curry(parameters: list[str], body: Expr) -> Expr:
    for parameter in reversed(parameters):
        body = Function(parameter, body)
    return body


def is_name(token: str) -> bool:
    return bool(re.fullmatch("[a-z_]+", token)) and token not in KEYWORDS


def parse_names(tokens: Tokens, closer: str) -> list[str]:
    names = []
    while is_name(tokens.peek()):
        names.append(tokens.take())
    if not names:
        raise ParseError
    tokens.expect(closer)
    return names


def parse_definition(tokens: Tokens) -> tuple[str, Expr]:
    name, *parameters = parse_names(tokens, "=")
    return name, curry(parameters, parse_expr(tokens))


def parse_expr(tokens: Tokens) -> Expr:
    if tokens.accept("fun"):
        return curry(parse_names(tokens, "->"), parse_expr(tokens))
    if tokens.accept("let"):
        name, value = parse_definition(tokens)
        tokens.expect("in")
        return bind(name, value, parse_expr(tokens))
    if tokens.accept("if"):
        condition = parse_expr(tokens)
        tokens.expect("then")
        chosen = parse_expr(tokens)
        tokens.expect("else")
        return Operation("if", (condition, chosen, parse_expr(tokens)))
    return parse_binary(tokens, 0)


def parse_binary(tokens: Tokens, level: int) -> Expr:
    if level == len(LEVELS):
        return parse_unary(tokens)
    left = parse_binary(tokens, level + 1)
    while tokens.peek() in LEVELS[level]:
        kind = LEVELS[level][tokens.take()]
        right = parse_binary(tokens, level if kind in GROUPS_RIGHT else level + 1)
        left = Operation(kind, (left, right))
    return left


def parse_unary(tokens: Tokens) -> Expr:
    if tokens.accept("-"):
        return Operation("neg", (parse_unary(tokens),))
    head = parse_head(tokens)
    while starts_atom(tokens.peek()):
        head = Operation("app", (head, parse_atom(tokens)))
    return head


def parse_head(tokens: Tokens) -> Expr:
    if tokens.peek() in ("not", "trace"):
        return Operation(tokens.take(), (parse_head(tokens),))
    return parse_atom(tokens)


def starts_atom(token: str) -> bool:
    return token == "(" or token in CONSTANTS or token.isdigit() or is_name(token)


def parse_atom(tokens: Tokens) -> Expr:
    if tokens.accept("("):
        inner = parse_expr(tokens)
        tokens.expect(")")
        return inner
    if tokens.peek() in CONSTANTS:
        return CONSTANTS[tokens.take()]
    if is_name(tokens.peek()):
        return Variable(tokens.take())
    return literal(tokens.take("[0-9]+"))
