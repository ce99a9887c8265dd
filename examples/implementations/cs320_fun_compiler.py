"""A compiler from cs320-fun to cs320-base.

rulebench check cs320-fun --compiler --jsonl 'python3 cs320_fun_compiler.py'
"""

from cs320_fun_syntax import Expr, Function, Operation, Variable, parse
from protocol import serve_compiler

NOT = "if push false else push true end"
CHECK_BOOLEAN = "if push true else push false end"
CHECK_INTEGER = "push 0 add"
# Both operands have run before the temporaries L and R are set, so nesting cannot disturb them.
DIFFERENT = "assign L assign R lookup R lookup L lt if push true else lookup L lookup R lt end"
# Each finds its left operand on top of its right.
OPERATORS = {
    "add": "add",
    "sub": "sub",
    "mul": "mul",
    "div": "div",
    "lt": "lt",
    "gt": "swap lt",
    "lte": f"swap lt {NOT}",
    "gte": f"lt {NOT}",
    "neq": DIFFERENT,
    "eq": f"{DIFFERENT} {NOT}",
}


def mangle(name: str) -> str:
    """One to one, and never one of the compiler's own names: none of those starts with V."""
    return "V" + name.upper().replace("Q", "QQ").replace("_", "QU")


def translate(expr: Expr) -> str:
    """Commands that push the expression's value."""
    match expr:
        case Variable(name):
            return f"lookup {mangle(name)}"
        case Function(parameter, body, own_name):
            bind_self = f"lookup SELF assign {mangle(own_name)}" if own_name else ""
            entry = f"{bind_self} swap assign {mangle(parameter)}"
            return f"fun SELF begin {entry} {translate(body)} swap return end"
        case Operation(kind, operands):
            return combine(kind, [translate(operand) for operand in operands])
    return "push unit" if expr is None else f"push {str(expr).lower()}"


def combine(kind: str, operands: list[str]) -> str:
    match kind, operands:
        case "app", [function, argument]:
            # A call binds the closure's name. Under any but SELF, it could hide a variable.
            return f"{argument} {function} assign SELF lookup SELF call"
        case "trace", [operand]:
            return f"{operand} trace push unit"
        case "neg", [operand]:
            return f"{operand} push 0 sub"
        case "not", [operand]:
            return f"{operand} {NOT}"
        case "if", [condition, chosen, otherwise]:
            return f"{condition} if {chosen} else {otherwise} end"
        case "and", [left, right]:
            return f"{left} if {right} {CHECK_BOOLEAN} else push false end"
        case "or", [left, right]:
            return f"{left} if push true else {right} {CHECK_BOOLEAN} end"
    left, right = operands
    # A right operand that is no integer panics before the left one runs.
    return f"{right} {CHECK_INTEGER} {left} {OPERATORS[kind]}"


if __name__ == "__main__":
    serve_compiler(lambda source: translate(parse(source)))
