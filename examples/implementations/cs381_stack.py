"""An interpreter for cs381-stack.

rulebench check cs381-stack --jsonl 'python3 cs381_stack.py'
"""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import reduce
from itertools import zip_longest

from protocol import Machine, Outcome, ParseError, Tokens, check_size, serve

SPACE = " \t\n\v\f\r"
TOKEN = f'"[^"]*"(?![^{SPACE}])|[^"{SPACE}][^{SPACE}]*'
INTEGER = "-?[0-9]+"
# Each instruction, and how many items it needs on the stack.
ARITY = {"Dup": 1, "Over": 2, "Swap": 2, "Rot": 3, "Drop": 1, "Add": 2, "Sub": 2, "Mul": 2, "Eq": 2}
ARITY |= {"Hold": 1, "Release": 0, "Inv": 0, "Sum_Active": 0, "Diff_Active": 0, "Mul_Active": 0}
ARITY |= {"Equ": 0, "Echo": 1, "FileOut": 2, "FileIn": 1, "Cur": 0, "BranchIfTrue": 2}
ARITY |= {"Lbl": 0, "Tp": 0, "End": 0, "Ins": 1}
SPELLINGS = {name.lower(): name for name in ARITY if name != "Eq"}
SPELLINGS |= {"pop": "Drop", "+": "Add", "-": "Sub", "*": "Mul", "==": "Eq"}


@dataclass(frozen=True)
class Instruction:
    name: str
    suffix: str
    word_number: int


Primitive = bool | int | str
Item = Primitive | Instruction


class Failure(Exception):
    """The instruction cannot do its job."""


def parse_word(word: str, number: int) -> Item:
    if re.fullmatch(INTEGER, word):
        return int(word)
    if word.lower() in ("true", "false"):
        return word.lower() == "true"
    suffix = word[-1] if word[-1] in "&;" else ""
    if name := SPELLINGS.get(word.removesuffix(suffix).lower()):
        return Instruction(name, suffix, number)
    string = word[1:-1] if word.startswith('"') else word
    if string.startswith("-"):
        raise ParseError
    return string


def text(item: Item) -> str:
    return f"{item.name}&" if isinstance(item, Instruction) else str(item)


def primitive(item: Item) -> Primitive:
    if isinstance(item, Instruction):
        raise Failure
    return item


def truth(value: Primitive) -> bool:
    return value if isinstance(value, bool) else value in (0, "")


def as_integer(value: Primitive) -> int:
    if isinstance(value, str) and not re.fullmatch(INTEGER, value):
        return len(value)
    return int(value)


def equal(a: Primitive, b: Primitive) -> bool:
    return type(a) is type(b) and a == b


def add(a: Primitive, b: Primitive) -> Primitive:
    if isinstance(a, str):
        check_size(len(a))
        return a + text(b)
    return (a or truth(b)) if isinstance(a, bool) else a + as_integer(b)


def subtract(a: Primitive, b: Primitive) -> Primitive:
    if isinstance(a, bool):
        if isinstance(b, str):
            raise Failure
        return a and truth(b)
    if isinstance(a, int):
        return a - (len(b) if isinstance(b, str) else b)
    if isinstance(b, str):
        return a.replace(b, "")
    if isinstance(b, bool):
        return a.rstrip("".join(set(a) - set(SPACE)) if b else SPACE)
    return a[: max(len(a) - b, 0)]


def multiply(a: Primitive, b: Primitive) -> Primitive:
    if isinstance(a, bool):
        if isinstance(b, str):
            raise Failure
        return a != truth(b)
    if isinstance(a, int):
        check_size(a.bit_length())
        return a * as_integer(b)
    if isinstance(b, str):
        return "".join(first + second for first, second in zip_longest(a, b, fillvalue=""))
    if isinstance(b, bool):
        return "".join(letter for letter in a if (letter not in SPACE) == b)
    check_size(len(a) * b)
    return a * b if a and b > 0 else ""


Table = Callable[[Primitive, Primitive], Primitive]
OPERATORS: dict[str, Table] = {"Add": add, "Sub": subtract, "Mul": multiply, "Eq": equal}
FOLDS: dict[str, Table] = {"Sum_Active": add, "Diff_Active": subtract, "Mul_Active": multiply}


def is_plain(word: Item, *names: str) -> bool:
    return isinstance(word, Instruction) and word.name in names and not word.suffix


class WordMachine(Machine):
    def __init__(self, source: str) -> None:
        words = Tokens(source, TOKEN, f"[{SPACE}]").items
        # The next word and the top of the stack are the last items of their lists.
        self.program = [parse_word(word, number) for number, word in enumerate(words, 1)][::-1]
        self.stack: list[Item] = []
        self.active: list[Item] = []
        self.scope: dict[str, tuple[str, list[Item]]] = {}
        self.files: dict[str, str] = {}
        self.output: list[str] = []

    def running(self) -> bool:
        return bool(self.program)

    def step(self) -> str:
        word = self.program.pop()
        if not isinstance(word, Instruction) or word.suffix == "&":
            self.stack.append(word)
            return "defer" if isinstance(word, Instruction) else "push"
        rule = word.name[0].lower() + word.name[1:].replace("_", "")
        before = list(self.stack)
        try:
            rule = self.execute(word) or rule
        except Failure:
            self.stack = [*before, f"ERROR: {word.name}"]
            rule = rule.removesuffix("IfTrue") + "Err"
        if word.suffix == ";":
            self.stack.append(word)
        return rule

    def execute(self, word: Instruction) -> str | None:
        """Return the rule's name, unless it is the instruction's."""
        name, stack = word.name, self.stack
        if len(stack) < ARITY[name]:
            raise Failure
        match name, [stack.pop() for _ in range(ARITY[name])][::-1]:
            case "Dup", [a]:
                stack += [a, a]
            case "Over", [a, b]:
                stack += [a, b, a]
            case "Swap", [a, b]:
                stack += [b, a]
            case "Rot", [a, b, c]:
                stack += [c, a, b]
            case "Drop", [_]:
                pass
            case "Eq", [b, Instruction() as deferred] if stack:
                if not equal(primitive(stack.pop()), primitive(b)):
                    return "eqSkip"
                self.program.append(replace(deferred, suffix=""))
                return "eqRun"
            case _, [a, b] if name in OPERATORS:
                stack.append(OPERATORS[name](primitive(a), primitive(b)))
            case "Hold", [a]:
                self.active.insert(0, a)
            case "Release", []:
                stack += self.active
                self.active = []
            case "Inv", []:
                self.active.reverse()
            case _, [] if name in FOLDS and len(self.active) >= 2:
                self.active = [reduce(FOLDS[name], map(primitive, self.active))]
            case "Equ", [] if len(self.active) >= 2:
                first, *others = map(primitive, self.active)
                self.active = [all(equal(first, other) for other in others)]
            case "Echo", [a]:
                self.output.append(text(a))
                stack.append(a)
            case "FileOut", [item, file]:
                self.files[text(file)] = text(item)
            case "FileIn", [file] if text(file) in self.files:
                stack.append(self.files[text(file)])
            case "Cur", []:
                stack.append(word.word_number)
            case "BranchIfTrue", [condition, count] if type(count) is int and count >= 0:
                if not truth(primitive(condition)):
                    return "branchNotTaken"
                del self.program[max(len(self.program) - count, 0) :]
                return "branchTaken"
            case "Lbl" | "Tp", []:
                self.record(name)
            case "Ins", [Instruction() as deferred]:
                self.program.append(replace(deferred, suffix=""))
                return "insDeferred"
            case "Ins", [label] if text(label) in self.scope:
                self.program += reversed(self.scope[text(label)][1])
            case _:
                raise Failure
        return None

    def record(self, maker: str) -> None:
        # The words are dropped even if they cannot be recorded.
        words = []
        while self.program and not is_plain(self.program[-1], "End"):
            words.append(self.program.pop())
        if not self.program:
            raise Failure
        self.program.pop()
        if not self.stack or any(is_plain(word, "Lbl", "Tp") for word in words):
            raise Failure
        label = text(self.stack.pop())
        if label in self.scope and (maker, self.scope[label][0]) != ("Tp", "Tp"):
            raise Failure
        self.scope[label] = (maker, words)

    def config(self) -> dict[str, str]:
        config = {"output": ", ".join(reversed(self.output))}
        # Any step may leave a component out, which saves printing instructions as code.
        for component, items in (("stack", self.stack[::-1]), ("active", self.active)):
            if not any(isinstance(item, Instruction) for item in items):
                config[component] = ", ".join(map(text, items))
        return config

    def outcome(self) -> Outcome:
        stack = ",".join(map(text, reversed(self.stack)))
        files = ",".join(f"{name}={self.files[name]}" for name in sorted(self.files))
        return {"status": "ok", "output": self.output, "final": {"stack": stack, "files": files}}


if __name__ == "__main__":
    serve(WordMachine)
