"""An interpreter for cs320-log.

rulebench check cs320-log --jsonl 'python3 cs320_log.py'
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from protocol import Machine, Outcome, ParseError, Tokens, literal, quotient, serve, wrap

NAME = "[A-Za-z][A-Za-z0-9_']*"
TOKEN = f'{NAME}|-?[0-9]+|"[^"]*"|<true>|<false>|<unit>|;'
CONSTANTS = {"<true>": True, "<false>": False, "<unit>": None}
TYPE_ERROR, TOO_FEW, DIVISION_BY_ZERO, UNBOUND = 1, 2, 3, 4

# How many operands each takes, their type, and its result. The top of the stack comes first.
OPERATORS: dict[str, tuple[int, type, Callable[..., Any]]] = {
    "add": (2, int, lambda a, b: wrap(a + b)),
    "sub": (2, int, lambda a, b: wrap(a - b)),
    "mul": (2, int, lambda a, b: wrap(a * b)),
    "div": (2, int, lambda a, b: wrap(quotient(a, b))),
    "rem": (2, int, lambda a, b: a - b * quotient(a, b)),
    "neg": (1, int, lambda a: wrap(-a)),
    "cat": (2, str, operator.add),
    "and": (2, bool, operator.and_),
    "or": (2, bool, operator.or_),
    "not": (1, bool, operator.not_),
    "eq": (2, int, operator.eq),
    "lte": (2, int, operator.le),
    "lt": (2, int, operator.lt),
    "gte": (2, int, operator.ge),
    "gt": (2, int, operator.gt),
}
ARITY = {"pop": 1, "log": 1, "swap": 2, "let": 2, "ask": 1, "call": 2, "throw": 1, "if": 1}
ARITY |= {kind: count for kind, (count, _, _) in OPERATORS.items()}
PLAIN = {kind.capitalize(): kind for kind in ARITY if kind != "if"}


@dataclass(frozen=True)
class Name:
    text: str


@dataclass(frozen=True)
class Command:
    kind: str
    constant: "Value" = None
    name: str = ""
    parameter: str = ""
    body: tuple["Command", ...] = ()
    otherwise: tuple["Command", ...] = ()


@dataclass(frozen=True)
class Closure:
    env: dict[str, "Value"]
    definition: Command


Value = int | bool | str | None | Name | Closure


@dataclass(frozen=True)
class Frame:
    """What a Begin, a Call or a Try goes back to."""

    kind: str
    stack: list[Value]
    env: dict[str, Value]
    rest: tuple[Command, ...]
    handler: tuple[Command, ...]


class Raised(Exception):
    def __init__(self, rule: str, code: int) -> None:
        self.rule, self.code = rule, code


def parse_commands(tokens: Tokens, closer: str) -> tuple[Command, ...]:
    commands: list[Command] = []
    while not commands or not tokens.accept(closer):
        commands.append(parse_command(tokens))
        tokens.expect(";")
    return tuple(commands)


def parse_command(tokens: Tokens) -> Command:
    match word := tokens.take():
        case "Push":
            return Command("push", parse_constant(tokens))
        case "Begin":
            return Command("begin", body=parse_commands(tokens, "End"))
        case "If" | "Try":
            body = parse_commands(tokens, "Else" if word == "If" else "Catch")
            return Command(word.lower(), body=body, otherwise=parse_commands(tokens, "End"))
        case "DefFun":
            name, parameter = tokens.take(NAME), tokens.take(NAME)
            return Command("defFun", None, name, parameter, parse_commands(tokens, "End"))
    if word not in PLAIN:
        raise ParseError
    return Command(PLAIN[word])


def parse_constant(tokens: Tokens) -> Value:
    if tokens.peek() in CONSTANTS:
        return CONSTANTS[tokens.take()]
    if tokens.peek().startswith('"'):
        return tokens.take()[1:-1]
    if tokens.peek()[-1:].isdigit() and not tokens.peek()[0].isalpha():
        return literal(tokens.take())
    return Name(tokens.take(NAME))


def show(value: Value) -> str:
    match value:
        case bool():
            return "<true>" if value else "<false>"
        case int():
            return str(value)
        case str():
            return f'"{value}"'
        case Name(text):
            return text
        case Closure():
            return "<fun>"
    return "<unit>"


class LogMachine(Machine):
    def __init__(self, source: str) -> None:
        self.program = parse_commands(Tokens(source, TOKEN), closer="")
        self.stack: list[Value] = []
        # Closures and frames share environments, so one is replaced and never changed.
        self.env: dict[str, Value] = {}
        self.log: list[str] = []
        self.frames: list[Frame] = []
        self.error: int | None = None

    def running(self) -> bool:
        return bool(self.program or self.frames)

    def step(self) -> str:
        try:
            if self.error is not None:
                return self.unwind(self.frames.pop(), self.error)
            if not self.program:
                return self.leave(self.frames.pop())
            command, self.program = self.program[0], self.program[1:]
            return self.execute(command)
        except Raised as raised:
            self.stack, self.program, self.error = [], (), raised.code
            return raised.rule

    def enter(self, kind: str, command: Command) -> None:
        self.frames.append(Frame(kind, self.stack, self.env, self.program, command.otherwise))
        self.stack = list(self.stack) if kind == "try" else []
        self.program = command.body

    def leave(self, frame: Frame) -> str:
        if frame.kind != "try":
            if not self.stack:
                raise Raised(f"{frame.kind}Empty", TOO_FEW)
            self.stack = [*frame.stack, self.stack[-1]]
            self.env = frame.env
        self.program = frame.rest
        return f"{frame.kind}End"

    def unwind(self, frame: Frame, code: int) -> str:
        if frame.kind != "try":
            return "raiseInBlock" if frame.kind == "begin" else "raiseInCall"
        self.stack, self.env = [*frame.stack, code], frame.env
        self.program, self.error = frame.handler + frame.rest, None
        return "catch"

    def execute(self, command: Command) -> str:
        kind = command.kind
        arity = ARITY.get(kind, 0)
        if len(self.stack) < arity:
            raise Raised(f"{kind}Underflow", TOO_FEW)
        operands = [self.stack.pop() for _ in range(arity)]
        match kind, operands:
            case "push", []:
                self.stack.append(command.constant)
            case "pop", [_]:
                pass
            case "log", [value]:
                self.log.append(show(value))
            case "swap", [top, below]:
                self.stack += [top, below]
            case "let", [Name(name), value]:
                self.env = self.env | {name: value}
            case "ask", [Name(name)]:
                if name not in self.env:
                    raise Raised("askUnbound", UNBOUND)
                self.stack.append(self.env[name])
            case "if", [bool(condition)]:
                self.program = (command.body if condition else command.otherwise) + self.program
                return "ifTrue" if condition else "ifFalse"
            case "begin" | "try", []:
                self.enter(kind, command)
            case "defFun", []:
                self.env = self.env | {command.name: Closure(self.env, command)}
            case "call", [argument, Closure(captured, definition) as callee]:
                self.enter(kind, definition)
                self.env = captured | {definition.name: callee, definition.parameter: argument}
            case "throw", [code] if type(code) is int:
                raise Raised("throw" if code else "throwZero", code)
            case _ if kind in OPERATORS:
                self.operate(kind, operands)
            case _:
                raise Raised(f"{kind}Type", TYPE_ERROR)
        return kind

    def operate(self, kind: str, operands: list[Value]) -> None:
        _, wanted, result = OPERATORS[kind]
        if any(type(operand) is not wanted for operand in operands):
            raise Raised(f"{kind}Type", TYPE_ERROR)
        if kind in ("div", "rem") and operands[1] == 0:
            raise Raised(f"{kind}Zero", DIVISION_BY_ZERO)
        self.stack.append(result(*operands))

    def config(self) -> dict[str, str]:
        # Any step may leave a component out, which saves printing a closure's code.
        if any(isinstance(value, Closure) for value in self.stack):
            return {}
        return {"stack": ", ".join(map(show, reversed(self.stack)))}

    def outcome(self) -> Outcome:
        code = self.error or 0
        status = "error" if code else "ok"
        return {"status": status, "output": self.log, "final": {"code": str(code)}}


if __name__ == "__main__":
    serve(LogMachine)
