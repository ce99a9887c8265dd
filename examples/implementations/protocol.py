"""What the example implementations share: the JSON-lines protocol, a lexer and integers.

A request is one line, {"program": "...", "steps": false}, and so is its answer.
"""

import json
import re
import sys
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

Outcome = dict[str, Any]

# A program that never ends, or grows without bound, must cost one answer and not the process.
STEP_BUDGET = 20_000
SIZE_BUDGET = 200_000


class ParseError(Exception):
    """The text is not a program."""


class LimitReached(Exception):
    """The run has used up a budget."""


class Machine(ABC):
    """A program being run. The constructor takes its text and may raise ParseError."""

    @abstractmethod
    def running(self) -> bool:
        """Whether there is another step to take."""

    @abstractmethod
    def step(self) -> str:
        """Take one step and return the name of its rule."""

    @abstractmethod
    def config(self) -> dict[str, str]:
        """Any of the components that `rulebench trace --json` shows."""

    @abstractmethod
    def outcome(self) -> Outcome:
        """The status, the output and the final values, if the language has some."""


def run(machine: Machine, with_steps: bool) -> Outcome:
    steps: list[dict[str, object]] = []
    for _ in range(STEP_BUDGET):
        if not machine.running():
            return machine.outcome() | ({"steps": steps} if with_steps else {})
        rule = machine.step()
        if with_steps:
            steps.append({"rule": rule, "config": machine.config()})
    raise LimitReached


def answer_requests(answer: Callable[[str, bool], Outcome]) -> None:
    sys.set_int_max_str_digits(0)
    sys.setrecursionlimit(5_000)
    for line in sys.stdin.buffer:
        request = json.loads(line)
        try:
            outcome = answer(request["program"], request.get("steps", False))
        except ParseError:
            outcome = {"status": "parse-error", "output": []}
        except (LimitReached, RecursionError):
            outcome = {"status": "limit", "output": []}
        # rulebench waits for each answer, so none may stay in a buffer.
        print(json.dumps(outcome), flush=True)


def serve(load: Callable[[str], Machine]) -> None:
    answer_requests(lambda source, with_steps: run(load(source), with_steps))


def serve_compiler(translate: Callable[[str], str]) -> None:
    """A compiler's output is the target program."""
    answer_requests(lambda source, _: {"status": "ok", "output": [translate(source)]})


class Tokens:
    """The tokens of a text. `token` and `blank` are regular expressions."""

    def __init__(self, source: str, token: str, blank: str = r"[ \t\n\r\f]") -> None:
        self.items: list[str] = []
        self.position = 0
        pattern = f"(?:{blank})+|(?P<token>{token})|(?P<stray>.)"
        for found in re.finditer(pattern, source, re.DOTALL):
            if found["stray"]:
                raise ParseError
            if found["token"]:
                self.items.append(found["token"])

    def peek(self) -> str:
        """The next token, or "" at the end."""
        return self.items[self.position] if self.position < len(self.items) else ""

    def take(self, pattern: str = ".+") -> str:
        token = self.peek()
        if not re.fullmatch(pattern, token, re.DOTALL):
            raise ParseError
        self.position += 1
        return token

    def accept(self, token: str) -> bool:
        found = self.peek() == token
        if found:
            self.position += 1
        return found

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise ParseError

    def expect_end(self) -> None:
        if self.peek():
            raise ParseError


def wrap(number: int) -> int:
    """The number as one of OCaml's 63-bit integers."""
    return (number + 2**62) % 2**63 - 2**62


def literal(digits: str) -> int:
    if abs(int(digits)) >= 2**62:
        raise ParseError
    return int(digits)


def quotient(dividend: int, divisor: int) -> int:
    """Division toward zero. Python's // rounds down."""
    magnitude = abs(dividend) // abs(divisor)
    return magnitude if (dividend < 0) == (divisor < 0) else -magnitude


def check_size(size: int) -> None:
    if size > SIZE_BUDGET:
        raise LimitReached
