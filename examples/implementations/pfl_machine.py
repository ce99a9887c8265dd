"""An interpreter for pfl-machine.

rulebench check pfl-machine --jsonl 'python3 pfl_machine.py'
"""

import operator
from collections.abc import Callable
from dataclasses import dataclass

from protocol import Machine, Outcome, ParseError, Tokens, check_size, serve

STRING = r'"[^"\\\n]*"'
TOKEN = rf"[A-Za-z][A-Za-z0-9]*|-?[0-9]+|{STRING}|[][(),]"
# How many operands each takes, the types that they may share, and its result. The top comes first.
OPERATORS: dict[str, tuple[int, tuple[type, ...], Callable[..., int]]] = {
    "Add": (2, (int,), operator.add),
    "Mult": (2, (int,), operator.mul),
    "Sub": (2, (int,), operator.sub),
    "Le": (2, (int,), operator.le),
    "Equ": (2, (int, bool), operator.eq),
    "And": (2, (bool,), operator.and_),
    "Neg": (1, (bool,), operator.not_),
}


@dataclass(frozen=True)
class Instruction:
    kind: str
    number: int = 0
    name: str = ""
    first: tuple["Instruction", ...] = ()
    second: tuple["Instruction", ...] = ()


def parse_code(tokens: Tokens) -> tuple[Instruction, ...]:
    tokens.expect("[")
    code: list[Instruction] = []
    while not tokens.accept("]"):
        if code:
            tokens.expect(",")
        code.append(parse_instruction(tokens))
    return tuple(code)


def parse_instruction(tokens: Tokens) -> Instruction:
    match kind := tokens.take():
        case "Push" if tokens.accept("("):
            number = int(tokens.take("-?[0-9]+"))
            tokens.expect(")")
            return Instruction(kind, number)
        case "Push":
            return Instruction(kind, int(tokens.take("[0-9]+")))
        case "Fetch" | "Store":
            return Instruction(kind, name=tokens.take(STRING)[1:-1])
        case "Branch" | "Loop":
            return Instruction(kind, first=parse_code(tokens), second=parse_code(tokens))
    if kind not in (*OPERATORS, "Tru", "Fals", "Noop"):
        raise ParseError
    return Instruction(kind)


class AbstractMachine(Machine):
    def __init__(self, source: str) -> None:
        tokens = Tokens(source, TOKEN)
        # The next instruction and the top of the stack are the last items of their lists.
        self.code = list(reversed(parse_code(tokens)))
        tokens.expect_end()
        self.stack: list[int | bool] = []
        self.state: dict[str, int | bool] = {}
        self.failed = False

    def running(self) -> bool:
        return bool(self.code)

    def fail(self, rule: str) -> str:
        self.code, self.stack, self.state, self.failed = [], [], {}, True
        return rule

    def step(self) -> str:
        instruction = self.code.pop()
        kind, stack = instruction.kind, self.stack
        if kind in OPERATORS:
            return self.operate(kind)
        if kind in ("Store", "Branch") and not stack:
            return self.fail(f"{kind.lower()}Underflow")
        match kind:
            case "Push":
                stack.append(instruction.number)
            case "Tru" | "Fals":
                stack.append(kind == "Tru")
            case "Fetch":
                if instruction.name not in self.state:
                    return self.fail("fetchUnbound")
                stack.append(self.state[instruction.name])
            case "Store":
                self.state[instruction.name] = stack.pop()
            case "Branch":
                condition = stack.pop()
                if not isinstance(condition, bool):
                    return self.fail("branchType")
                self.code += reversed(instruction.first if condition else instruction.second)
                return f"branch{condition}"
            case "Loop":
                again = (*instruction.second, instruction)
                branch = Instruction("Branch", first=again, second=(Instruction("Noop"),))
                self.code += reversed((*instruction.first, branch))
        return kind.lower()

    def operate(self, kind: str) -> str:
        arity, types, result = OPERATORS[kind]
        if len(self.stack) < arity:
            return self.fail(f"{kind.lower()}Underflow")
        operands = [self.stack.pop() for _ in range(arity)]
        if not any(all(type(each) is wanted for each in operands) for wanted in types):
            return self.fail(f"{kind.lower()}Type")
        check_size(operands[0].bit_length())
        self.stack.append(result(*operands))
        return kind.lower()

    def config(self) -> dict[str, str]:
        return {
            "stack": ",".join(map(str, reversed(self.stack))),
            "state": ",".join(f"{name}={self.state[name]}" for name in sorted(self.state)),
        }

    def outcome(self) -> Outcome:
        if self.failed:
            return {"status": "error", "output": []}
        return {"status": "ok", "output": [], "final": self.config()}


if __name__ == "__main__":
    serve(AbstractMachine)
