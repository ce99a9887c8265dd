"""A compiler from pfl-while to pfl-machine.

rulebench check pfl-while --compiler --jsonl 'python3 pfl_while_compiler.py'
"""

from pfl_while_syntax import Expr, Statement, parse
from protocol import serve_compiler

INSTRUCTIONS = {
    "add": "Add",
    "sub": "Sub",
    "mul": "Mult",
    "le": "Le",
    "eq": "Equ",
    "same": "Equ",
    "and": "And",
    "not": "Neg",
}


def listed(code: list[str]) -> str:
    return f"[{','.join(code)}]"


def compile_expr(expr: Expr) -> list[str]:
    if isinstance(expr, bool):
        return ["Tru" if expr else "Fals"]
    if isinstance(expr, int):
        return [f"Push {expr}"]
    if isinstance(expr, str):
        return [f'Fetch "{expr}"']
    # The machine wants the left operand on top.
    operands = reversed(expr.operands)
    code = [instruction for operand in operands for instruction in compile_expr(operand)]
    return [*code, INSTRUCTIONS[expr.kind]]


def compile_statement(statement: Statement) -> list[str]:
    code = compile_expr(statement.expr)
    parts = [compile_statement(part) for part in statement.parts]
    match statement.kind:
        case "assign":
            return [*code, f'Store "{statement.name}"']
        case "if":
            return [*code, f"Branch {listed(parts[0])} {listed(parts[1])}"]
        case "while":
            return [f"Loop {listed(code)} {listed(parts[0])}"]
        case "block":
            return [instruction for part in parts for instruction in part]
    return ["Noop"]


def translate(source: str) -> str:
    return listed(compile_statement(Statement("block", parts=parse(source))))


if __name__ == "__main__":
    serve_compiler(translate)
