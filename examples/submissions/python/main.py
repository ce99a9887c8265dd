"""cs320-stack, as a student might hand it in: it reads a program and prints the trace."""

import sys

from syntax import Command, ParseError, Parser


def calculate(word: str, x: int, y: int) -> int:
    if word == "/":
        return abs(x) // abs(y) * (1 if (x < 0) == (y < 0) else -1)
    return {"+": x + y, "-": x - y, "*": x * y, "<": int(x < y), "=": int(x == y)}[word]


def interp(text: str) -> list[str]:
    pending = list(reversed(Parser(text).block("")))
    stack: list[int] = []
    names: dict[str, int | tuple[Command, ...]] = {}
    trace: list[str] = []
    while pending:
        word, name, body = pending.pop()
        match word, stack[-2:], names.get(name or word):
            case _ if word.isdigit():
                stack.append(int(word))
            case _, _, int(value) if word.isupper():
                stack.append(value)
            case "def", _, _:
                names[name] = body
            case "#", _, tuple(routine):
                pending.extend(reversed(routine))
            case "drop", [*_, _], _:
                stack.pop()
            case "dup", [*_, x], _:
                stack.append(x)
            case ".", [*_, _], _:
                trace.append(str(stack.pop()))
            case "|>", [*_, _], _:
                names[name] = stack.pop()
            case "?", [*_, _], _:
                pending.extend(reversed(body if stack.pop() else ()))
            case "swap", [y, x], _:
                stack[-2:] = [x, y]
            case "+" | "-" | "*" | "/" | "<" | "=", [y, x], _ if word != "/" or y != 0:
                stack[-2:] = [(calculate(word, x, y) + 2**62) % 2**63 - 2**62]
            case _:
                return [*trace, "panic"]
    return trace


if __name__ == "__main__":
    try:
        for line in interp(sys.stdin.read()):
            print(line)
    except ParseError:
        sys.exit("this is not a program")
