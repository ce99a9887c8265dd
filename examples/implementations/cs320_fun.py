"""A small-step interpreter for cs320-fun, by substitution.

rulebench check cs320-fun --jsonl 'python3 cs320_fun.py'
"""

import operator
from collections.abc import Callable

from cs320_fun_syntax import Expr, Function, Operation, Variable, parse
from protocol import Machine, Outcome, quotient, serve, wrap

ARITHMETIC: dict[str, Callable[[int, int], int]] = {
    "add": operator.add,
    "sub": operator.sub,
    "mul": operator.mul,
    "div": quotient,
}
COMPARISONS: dict[str, Callable[[int, int], bool]] = {
    "lt": operator.lt,
    "lte": operator.le,
    "gt": operator.gt,
    "gte": operator.ge,
    "eq": operator.eq,
    "neq": operator.ne,
}
# No program can bind this name.
UNBOUND = Variable("?")


class Panic(Exception):
    """Its argument is the name of the error rule."""


def is_value(expr: Expr) -> bool:
    return not isinstance(expr, Variable | Operation)


def mark_unbound(expr: Expr, scope: frozenset[str | None]) -> Expr:
    """Rename the free variables once, so that substitution has nothing to capture."""
    match expr:
        case Variable(name) if name not in scope:
            return UNBOUND
        case Function(parameter, body, own_name):
            return Function(parameter, mark_unbound(body, scope | {parameter, own_name}), own_name)
        case Operation(kind, operands):
            return Operation(kind, tuple(mark_unbound(each, scope) for each in operands))
    return expr


def substitute(expr: Expr, name: str, value: Expr) -> Expr:
    if isinstance(expr, Operation):
        return Operation(expr.kind, tuple([substitute(e, name, value) for e in expr.operands]))
    if isinstance(expr, Function) and name not in (expr.parameter, expr.own_name):
        return Function(expr.parameter, substitute(expr.body, name, value), expr.own_name)
    return value if isinstance(expr, Variable) and expr.name == name else expr


def show(value: Expr) -> str:
    if isinstance(value, Function):
        return "<function>"
    return "unit" if value is None else str(value).lower()


class FunMachine(Machine):
    def __init__(self, source: str) -> None:
        self.expr = mark_unbound(parse(source), frozenset())
        self.trace: list[str] = []

    def running(self) -> bool:
        return not is_value(self.expr)

    def step(self) -> str:
        try:
            rule, self.expr = self.reduce(self.expr)
        except Panic as panic:
            rule, self.expr = str(panic), None
            self.trace.append("panic")
        return rule

    def reduce(self, expr: Expr) -> tuple[str, Expr]:
        """The innermost rule of the next step, and the expression after it."""
        if not isinstance(expr, Operation):
            raise Panic("varErr")
        if expr.kind == "app":
            return self.apply(expr)
        if expr.kind in ARITHMETIC or expr.kind in COMPARISONS:
            return self.calculate(expr)
        first = expr.operands[0]
        if not is_value(first):
            return self.reduce_operand(expr, 0)
        match expr.kind:
            case "trace":
                self.trace.append(show(first))
                return "trace", None
            case "neg" if type(first) is int:
                return "negNum", wrap(-first)
            case "not" if type(first) is bool:
                return "notBool", not first
            case "if" if type(first) is bool:
                return ("ifTrue", expr.operands[1]) if first else ("ifFalse", expr.operands[2])
            case "and" if first is False:
                return "andLeftFalse", False
            case "or" if first is True:
                return "orLeftTrue", True
            case "and" | "or" if type(first) is bool:
                second = expr.operands[1]
                if not is_value(second):
                    return self.reduce_operand(expr, 1)
                if type(second) is not bool:
                    raise Panic(f"{expr.kind}Err2")
                return f"{expr.kind}Right", second
        raise Panic(f"{expr.kind}Err1")

    def reduce_operand(self, expr: Operation, index: int) -> tuple[str, Expr]:
        operands = list(expr.operands)
        rule, operands[index] = self.reduce(operands[index])
        return rule, Operation(expr.kind, tuple(operands))

    def apply(self, expr: Operation) -> tuple[str, Expr]:
        function, argument = expr.operands
        if not is_value(argument):
            return self.reduce_operand(expr, 1)
        if not is_value(function):
            return self.reduce_operand(expr, 0)
        if not isinstance(function, Function):
            raise Panic("appErr1")
        if function.own_name is None:
            return "appFun", substitute(function.body, function.parameter, argument)
        plain = Function(function.parameter, function.body)
        return "appRec", Operation(
            "app", (substitute(plain, function.own_name, function), argument)
        )

    def calculate(self, expr: Operation) -> tuple[str, Expr]:
        kind, (left, right) = expr.kind, expr.operands
        if not is_value(right):
            return self.reduce_operand(expr, 1)
        if type(right) is not int:
            raise Panic(f"{kind}Err1")
        if not is_value(left):
            return self.reduce_operand(expr, 0)
        if kind == "div" and right == 0:
            raise Panic("divZeroErr")
        if type(left) is not int:
            raise Panic(f"{kind}Err2")
        if kind in COMPARISONS:
            return f"{kind}Num", COMPARISONS[kind](left, right)
        return f"{kind}Num", wrap(ARITHMETIC[kind](left, right))

    def config(self) -> dict[str, str]:
        return {"trace": ", ".join(reversed(self.trace))}

    def outcome(self) -> Outcome:
        return {"status": "error" if "panic" in self.trace else "ok", "output": self.trace}


if __name__ == "__main__":
    serve(FunMachine)
