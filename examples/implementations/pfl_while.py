"""A small-step interpreter for pfl-while.

rulebench check pfl-while --jsonl 'python3 pfl_while.py'
"""

import operator
from collections.abc import Callable
from dataclasses import replace

from pfl_while_syntax import Expr, Operation, Statement, parse
from protocol import Machine, Outcome, check_size, serve

OPERATORS: dict[str, Callable[..., int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "le": operator.le,
    "eq": operator.eq,
    "same": operator.eq,
    "and": operator.and_,
    "not": operator.not_,
}


class Unbound(Exception):
    """A variable has no value."""


class WhileMachine(Machine):
    def __init__(self, source: str) -> None:
        # The next statement is the last item of the list.
        self.program = list(reversed(parse(source)))
        self.state: dict[str, int] = {}
        self.failed = False

    def running(self) -> bool:
        return bool(self.program)

    def step(self) -> str:
        statement = self.program.pop()
        match statement.kind, statement.expr:
            case "assign", int(value):
                check_size(value.bit_length())
                self.state[statement.name] = value
            case "if", bool(condition):
                self.program.append(statement.parts[0 if condition else 1])
                return f"if{condition}"
            case "assign" | "if", str() | Operation() as unfinished:
                try:
                    rule, expr = self.reduce(unfinished)
                except Unbound:
                    self.program, self.failed = [], True
                    return "varUnbound"
                self.program.append(replace(statement, expr=expr))
                return rule
            case "while", test:
                again = Statement("block", parts=(*statement.parts, statement))
                self.program.append(Statement("if", test, parts=(again, Statement("block"))))
            case "block", _:
                self.program += reversed(statement.parts)
        return statement.kind

    def reduce(self, expr: str | Operation) -> tuple[str, Expr]:
        """The innermost rule of the next step, and the expression after it."""
        if isinstance(expr, str):
            if expr not in self.state:
                raise Unbound
            return "var", self.state[expr]
        operands = list(expr.operands)
        for index, operand in reversed(list(enumerate(operands))):
            if not isinstance(operand, int):
                rule, operands[index] = self.reduce(operand)
                return rule, Operation(expr.kind, tuple(operands))
        return expr.kind, OPERATORS[expr.kind](*operands)

    def config(self) -> dict[str, str]:
        return {"state": ",".join(f"{name}={self.state[name]}" for name in sorted(self.state))}

    def outcome(self) -> Outcome:
        if self.failed:
            return {"status": "error", "output": []}
        return {"status": "ok", "output": [], "final": {"stack": ""} | self.config()}


if __name__ == "__main__":
    serve(WhileMachine)
