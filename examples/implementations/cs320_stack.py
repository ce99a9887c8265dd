"""An interpreter for cs320-stack.

rulebench check cs320-stack --jsonl 'python3 cs320_stack.py'
"""

from dataclasses import dataclass

from protocol import Machine, Outcome, ParseError, Tokens, literal, quotient, serve, wrap

TOKEN = r"drop|swap|dup|def|\|>|[-.+*/<=#?;]|[A-Z]+|[0-9]+"
NAME = "[A-Z]+"
UNARY = {"drop": "drop", "dup": "dup", ".": "trace"}
BINARY = {"swap": "swap", "+": "add", "-": "sub", "*": "mul", "/": "div", "<": "lt", "=": "eq"}


@dataclass(frozen=True)
class Command:
    kind: str
    name: str = ""
    number: int = 0
    body: tuple["Command", ...] = ()


def parse_commands(tokens: Tokens) -> tuple[Command, ...]:
    commands = []
    while tokens.peek() not in ("", ";"):
        commands.append(parse_command(tokens))
    return tuple(commands)


def parse_body(tokens: Tokens) -> tuple[Command, ...]:
    body = parse_commands(tokens)
    tokens.expect(";")
    return body


def parse_command(tokens: Tokens) -> Command:
    match token := tokens.take():
        case "|>":
            return Command("var", tokens.take(NAME))
        case "#":
            return Command("call", tokens.take(NAME))
        case "?":
            return Command("if", body=parse_body(tokens))
        case "def":
            return Command("def", tokens.take(NAME), body=parse_body(tokens))
    if token.isdigit():
        return Command("push", number=literal(token))
    if token.isupper():
        return Command("fetch", token)
    if kind := UNARY.get(token) or BINARY.get(token):
        return Command(kind)
    raise ParseError


class StackMachine(Machine):
    def __init__(self, source: str) -> None:
        tokens = Tokens(source, TOKEN)
        # The next command and the top of the stack are the last items of their lists.
        self.program = list(reversed(parse_commands(tokens)))
        tokens.expect_end()
        self.stack: list[int] = []
        self.env: dict[str, int | tuple[Command, ...]] = {}
        self.trace: list[str] = []

    def running(self) -> bool:
        return bool(self.program)

    def panic(self, rule: str) -> str:
        self.trace.append("panic")
        self.program.clear()
        return rule

    def step(self) -> str:
        command = self.program.pop()
        kind, stack = command.kind, self.stack
        if kind in BINARY.values():
            return self.binary(kind)
        if kind in ("drop", "dup", "trace", "var", "if") and not stack:
            return self.panic("ifErr0" if kind == "if" else f"{kind}Err")
        match kind:
            case "push":
                stack.append(command.number)
            case "drop":
                stack.pop()
            case "dup":
                stack.append(stack[-1])
            case "trace":
                self.trace.append(str(stack.pop()))
            case "var":
                self.env[command.name] = stack.pop()
            case "def":
                self.env[command.name] = command.body
            case "fetch":
                number = self.env.get(command.name)
                if not isinstance(number, int):
                    return self.panic("fetchErr")
                stack.append(number)
            case "call":
                subroutine = self.env.get(command.name)
                if not isinstance(subroutine, tuple):
                    return self.panic("callErr")
                self.program.extend(reversed(subroutine))
            case "if":
                if stack.pop() == 0:
                    return "if0"
                self.program.extend(reversed(command.body))
                return "if1"
        return kind

    def binary(self, kind: str) -> str:
        if len(self.stack) < 2:
            return self.panic(f"{kind}Err{len(self.stack)}")
        below, top = self.stack[-2:]
        if kind == "div" and below == 0:
            return self.panic("divByZero")
        del self.stack[-2:]
        match kind:
            case "swap":
                self.stack += [top, below]
            case "add":
                self.stack.append(wrap(top + below))
            case "sub":
                self.stack.append(wrap(top - below))
            case "mul":
                self.stack.append(wrap(top * below))
            case "div":
                self.stack.append(wrap(quotient(top, below)))
            case _:
                holds = top < below if kind == "lt" else top == below
                self.stack.append(int(holds))
                return kind + ("1" if holds else "2")
        return kind

    def config(self) -> dict[str, str]:
        return {
            "stack": ", ".join(map(str, reversed(self.stack))),
            "trace": ", ".join(reversed(self.trace)),
        }

    def outcome(self) -> Outcome:
        return {"status": "error" if "panic" in self.trace else "ok", "output": self.trace}


if __name__ == "__main__":
    serve(StackMachine)
