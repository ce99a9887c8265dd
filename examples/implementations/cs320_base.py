"""An interpreter for cs320-base.

rulebench check cs320-base --jsonl 'python3 cs320_base.py'
"""

from dataclasses import dataclass, replace

from protocol import Machine, Outcome, ParseError, Tokens, literal, quotient, serve, wrap

OPERATORS = ("add", "sub", "mul", "div", "lt")
PLAIN = (*OPERATORS, "swap", "trace", "call", "return")
CONSTANTS = {"true": True, "false": False, "unit": None}
KEYWORDS = (*PLAIN, *CONSTANTS, "push", "if", "else", "end", "fun", "begin", "assign", "lookup")
NAME = "[A-Z]+"
TOKEN = "|".join((*KEYWORDS, NAME, "[0-9]+"))
EMPTY_STACK_RULES = {
    "trace": "traceErr",
    "if": "ifErr2",
    "assign": "assignErr",
    "call": "callErr2",
    "return": "retErr2",
    "swap": "swapErr2",
}


@dataclass(frozen=True)
class Command:
    kind: str
    name: str = ""
    constant: int | bool | None = None
    body: tuple["Command", ...] = ()
    otherwise: tuple["Command", ...] = ()


@dataclass(frozen=True)
class Closure:
    name: str
    env: dict[str, "Value"]
    body: tuple[Command, ...]


Value = int | bool | None | Closure


def parse_commands(tokens: Tokens, closer: str) -> tuple[Command, ...]:
    commands = []
    while not tokens.accept(closer):
        commands.append(parse_command(tokens))
    return tuple(commands)


def parse_command(tokens: Tokens) -> Command:
    match kind := tokens.take():
        case "push" if tokens.peek() in CONSTANTS:
            return Command(kind, constant=CONSTANTS[tokens.take()])
        case "push":
            return Command(kind, constant=literal(tokens.take("[0-9]+")))
        case "assign" | "lookup":
            return Command(kind, tokens.take(NAME))
        case "if":
            body = parse_commands(tokens, "else")
            return Command(kind, body=body, otherwise=parse_commands(tokens, "end"))
        case "fun":
            name = tokens.take(NAME)
            tokens.expect("begin")
            return Command(kind, name, body=parse_commands(tokens, "end"))
    if kind not in PLAIN:
        raise ParseError
    return Command(kind)


def show(value: Value) -> str:
    if isinstance(value, Closure):
        return "<function>"
    return "unit" if value is None else str(value).lower()


class BaseMachine(Machine):
    def __init__(self, source: str) -> None:
        self.program = parse_commands(Tokens(source, TOKEN), closer="")
        self.stack: list[Value] = []
        # Closures share environments, so one is replaced and never changed.
        self.env: dict[str, Value] = {}
        self.trace: list[str] = []

    def running(self) -> bool:
        return bool(self.program)

    def panic(self, rule: str) -> str:
        self.trace.append("panic")
        self.stack, self.env, self.program = [], {}, ()
        return rule

    def step(self) -> str:
        command, self.program = self.program[0], self.program[1:]
        kind, stack = command.kind, self.stack
        if kind in OPERATORS:
            return self.operate(kind)
        if kind in EMPTY_STACK_RULES and not stack:
            return self.panic(EMPTY_STACK_RULES[kind])
        match kind:
            case "push":
                stack.append(command.constant)
            case "swap":
                if len(stack) == 1:
                    return self.panic("swapErr1")
                stack[-1], stack[-2] = stack[-2], stack[-1]
            case "trace":
                self.trace.append(show(stack.pop()))
            case "if":
                condition = stack.pop()
                if not isinstance(condition, bool):
                    return self.panic("ifErr1")
                self.program = (command.body if condition else command.otherwise) + self.program
                return "ifTrue" if condition else "ifFalse"
            case "lookup":
                if command.name not in self.env:
                    return self.panic("fetchErr1")
                stack.append(self.env[command.name])
            case "assign":
                value = stack.pop()
                if isinstance(value, Closure):
                    value = replace(value, name=command.name)
                self.env = self.env | {command.name: value}
                return "assignFun" if isinstance(value, Closure) else "assign"
            case "fun":
                stack.append(Closure(command.name, self.env, command.body))
                return "pushFun"
            case "call":
                callee = stack.pop()
                if not isinstance(callee, Closure):
                    return self.panic("callErr1")
                stack.append(Closure("CC", self.env, self.program))
                self.env, self.program = callee.env | {callee.name: callee}, callee.body
            case "return":
                caller = stack.pop()
                if not isinstance(caller, Closure):
                    return self.panic("retErr1")
                self.env, self.program = caller.env, caller.body
        return kind

    def operate(self, kind: str) -> str:
        if len(self.stack) < 2:
            return self.panic(kind + ("Err3" if self.stack else "Err4"))
        top, below = self.stack.pop(), self.stack.pop()
        # isinstance would take a boolean for an integer.
        if type(top) is not int:
            return self.panic(f"{kind}Err1")
        if type(below) is not int:
            return self.panic(f"{kind}Err2")
        match kind:
            case "add":
                self.stack.append(wrap(top + below))
            case "sub":
                self.stack.append(wrap(top - below))
            case "mul":
                self.stack.append(wrap(top * below))
            case "div" if below == 0:
                return self.panic("divZeroErr")
            case "div":
                self.stack.append(wrap(quotient(top, below)))
            case "lt":
                self.stack.append(top < below)
        return kind

    def config(self) -> dict[str, str]:
        config = {"trace": ", ".join(reversed(self.trace))}
        # Any step may leave a component out, which saves printing a closure's code.
        if not any(isinstance(value, Closure) for value in self.stack):
            config["stack"] = ", ".join(map(show, reversed(self.stack)))
        return config

    def outcome(self) -> Outcome:
        return {"status": "error" if "panic" in self.trace else "ok", "output": self.trace}


if __name__ == "__main__":
    serve(BaseMachine)
