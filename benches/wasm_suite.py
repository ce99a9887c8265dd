"""Runs the official WebAssembly test suite on the reference interpreter of `wasm`.

    python3 benches/wasm_suite.py FOLDER [--cases FILE]

Needs `pip install wasmtime`, whose assembler reads the suite's folded text, and wabt's `wasm2wat`.
Each assertion becomes one flat module, whose `main` repeats the earlier calls that may have changed
the state and then makes the assertion's own. What lies outside the subset is told from the text
alone, so a module that the reference cannot read counts as a wrong answer.
"""

import argparse
import json
import re
import struct
import subprocess
import sys
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import wasmtime

Case = dict[str, Any]

STRING = r'"(?:[^"\\]|\\.)*"'
LEXEME = re.compile(rf"{STRING}|;;[^\n\r]*|\(;|[()]|[^\s()\";]+|;", re.DOTALL)
OUTSIDE = {
    "vectors": r"v128|[if]\d+x\d+",
    "imports": r"\(import ",
    "a start function": r"\(start ",
    "64-bit addresses": r"\((memory|table) \S+ i64 |offset=\d{11}",
    "several memories or tables": r"(?s)\(memory \(;1;\)|\(table \(;1;\)|call_indirect \d"
    r"|\((data|elem) \S+ \((memory|table) |\(data \S+ \d|(load|store)\w* \d|memory\.(size|grow) \d",
    "exceptions": r"\b(tag|try|throw|rethrow)\b",
    "tail calls": r"return_call",
    "bulk memory": r"(memory|table)\.(copy|fill|init)|(data|elem)\.drop"
    r'|\(data \S+ "|\(elem \S+ (func|declare)',
    "references": r"externref|\bref\b|_ref\b|table\.|select \(|\((struct|array)"
    r"|(?m:^(?!  \(table ).*funcref)",
}
# An older wasm2wat cannot print these, so they are told from the suite's own text.
LATER_TYPES = r"\bref\b|ref\b|\((struct|array|rec|sub|tag)\b"
COMPUTED_CONSTANT = r"\n  \((global|elem|data) .*(global\.get|const [^\s)]+\n|\.(add|sub|mul))"


class LeftOut(Exception):
    """Why an assertion cannot be put to the reference."""


@dataclass
class Form:
    """A parenthesised form of a script."""

    text: str
    line: int
    items: list["Form | str"]

    def words(self) -> list[str]:
        """The items that are no forms."""
        return [it for it in self.items if isinstance(it, str)]

    def forms(self) -> list["Form"]:
        """The other items."""
        return [it for it in self.items if isinstance(it, Form)]


def read_script(text: str) -> list[Form]:
    """The top-level forms."""
    stack: list[tuple[int, int, list[Form | str]]] = [(0, 0, [])]
    at, line = 0, 1
    while found := LEXEME.search(text, at):
        end = found.end()
        if found[0] == "(;":
            depth = 1
            while depth and (mark := re.compile(r"\(;|;\)").search(text, end)):
                depth, end = depth + (1 if mark[0] == "(;" else -1), mark.end()
        line += text.count("\n", at, end)
        if found[0] == "(":
            stack.append((found.start(), line, []))
        elif found[0] == ")":
            start, first_line, items = stack.pop()
            stack[-1][2].append(Form(text[start:end], first_line, items))
        elif not found[0].startswith((";;", "(;")):
            stack[-1][2].append(found[0])
        at = end
    return Form("", 0, stack[0][2]).forms()


def unquoted(string: str) -> bytes:
    """The bytes that a string of the text format stands for."""

    def escaped(found: re.Match[bytes]) -> bytes:
        if found[1] or found[2]:
            return bytes([int(found[1], 16)]) if found[1] else chr(int(found[2], 16)).encode()
        return {b"n": b"\n", b"t": b"\t", b"r": b"\r"}.get(found[3], found[3])

    return re.sub(rb"\\(?:([0-9a-fA-F]{2})|u\{(\w+)\}|(.))", escaped, string[1:-1].encode())


def flattened(module: Form) -> str:
    """The module as `wasm2wat` prints it, if it lies within the subset."""
    text, words = module.text.replace("(module definition", "(module", 1), module.words()
    if "quote" in words:
        text = b" ".join(unquoted(it) for it in words if it.startswith('"')).decode()
    # wasmtime refuses some characters in names, such as those that turn the text's direction.
    text = re.sub(r"[^\x00-\x7f]", lambda it: f"\\u{{{ord(it[0]):x}}}", text)
    try:
        binary = bytes(wasmtime.wat2wasm(text))
    except wasmtime.WasmtimeError as error:
        raise LeftOut("wasmtime cannot assemble it") from error
    command = ["wasm2wat", "--enable-all", "--no-check", "--no-debug-names", "-"]
    printed = subprocess.run(command, input=binary, capture_output=True, check=False)
    if printed.returncode != 0:
        is_of_references = re.search(LATER_TYPES, text)
        raise LeftOut("references" if is_of_references else "wasm2wat cannot print it")
    flat = printed.stdout.decode()
    if re.search(r"align=\d{10}", flat) or ("binary" in words and "align=" in flat):
        raise LeftOut("an alignment of 2^31 or more, which wasm2wat misprints")
    for reason, pattern in OUTSIDE.items():
        if re.search(pattern, re.sub(STRING, '""', flat)):
            raise LeftOut(reason)
    return flat


def with_main(flat: str, results: list[str], body: list[str]) -> str:
    """The module with one more function, exported as `main`. What was out of range stays so."""
    functions, types = flat.count("\n  (func "), flat.count("\n  (type ")

    def shifted(count: int, text: str) -> str:
        return re.sub(r"\d+", lambda it: str(int(it[0]) + (count == int(it[0]))), text)

    lines = flat.rstrip().removesuffix(")").split("\n")
    for index, line in enumerate(lines):
        line = re.sub(r"\(type \d+\)", lambda it: shifted(types, it[0]), line)
        lines[index] = re.sub(r"\b(call|func)( \d+)+", lambda it: shifted(functions, it[0]), line)
    lines = [it.replace('(export "main"', '(export "former main"') for it in lines]

    def insert(line: str, later: str) -> None:
        places = (at for at, it in enumerate(lines) if re.match(rf"  \(({later}) ", it))
        lines.insert(next(places, len(lines)), line)

    result = f" (result {' '.join(results)})" if results else ""
    insert("\n    ".join([f"  (func{result}", *body]) + ")", "table|memory|global|export|elem|data")
    insert(f'  (export "main" (func {functions}))', "elem|data")
    return "\n".join(lines) + ")\n"


def bits_of(constant: Form) -> int:
    """Those of `(f32.const 1.5)` and the like, as wasmtime reads it."""
    of_type, number = constant.words()[0][:3], constant.words()[1].replace("_", "")
    width = int(of_type[1:])
    if of_type[0] == "i":
        return int(number, 16 if "x" in number else 10) % (1 << width)
    binary = wasmtime.wat2wasm(f"(module (global {of_type} {constant.text}))")
    return int.from_bytes(binary[-1 - width // 8 : -1], "little")


def line_of(of_type: str, bits: int) -> str:
    """How a result is printed."""
    width = int(of_type[1:])
    if of_type[0] == "i":
        return f"{of_type}:{bits - (bits >> (width - 1) << width)}"
    (value,) = struct.unpack("<f" if width == 32 else "<d", bits.to_bytes(width // 8, "little"))
    return f"{of_type}:nan" if value != value else f"{of_type}:0x{bits:0{width // 4}x}"


@dataclass
class Instance:
    """A module of a script, and the calls so far that may have changed its state."""

    flat: str = ""
    left_out: str | None = None
    history: list[str] = field(default_factory=list)

    def action(self, action: Form) -> tuple[list[str], list[str]]:
        """The instructions of an `invoke` or a `get`, and the types that they leave."""
        if self.left_out:
            raise LeftOut(self.left_out)
        exports = re.findall(rf"\(export ({STRING}) \(\w+ (\d+)\)", self.flat)
        index = next(it for name, it in exports if unquoted(name) == unquoted(action.words()[-1]))
        if action.items[0] == "get":
            types = re.findall(rf"\(global \(;{index};\) (?:\(mut )?(\w+)", self.flat)
            return [f"global.get {index}"], types
        results = re.findall(rf"\(func \(;{index};\).*\(result ([^)]*)\)", self.flat)
        arguments = [" ".join(it.words()).replace("_", "") for it in action.forms()]
        return [*arguments, f"call {index}"], "".join(results).split()

    def remember(self, body: list[str], types: list[str]) -> None:
        """Note a call that returned."""
        if re.search(r"\.store|memory\.grow|global\.set", self.flat):
            self.history += body + ["drop"] * len(types)


def returning(instance: Instance, assertion: Form) -> Case:
    """The case of an `assert_return`."""
    action, *results = assertion.forms()
    body, types = instance.action(action)
    whole, shown = instance.history + body, types
    instance.remember(body, types)
    is_pattern = [it.words()[1] in ("nan:canonical", "nan:arithmetic") for it in results]
    lines = [
        f"{of_type}:nan" if any_nan else line_of(of_type, bits_of(result))
        for of_type, result, any_nan in zip(types, results, is_pattern, strict=True)
    ]
    # All NaNs are printed alike, so one whose bits are asserted is shown as an integer.
    if is_pattern == [False] and lines[0].endswith("nan"):
        shown = ["i" + types[0][1:]]
        whole.append(f"{shown[0]}.reinterpret_{types[0]}")
        lines = [line_of(shown[0], bits_of(results[0]))]
    return {"program": with_main(instance.flat, shown, whole), "status": "ok", "output": lines}


def failing(program: str, kind: str) -> Case:
    """The case of a trap, or of an invalid module."""
    return {"program": program, "status": "error", "output": [], "final": {"error": kind}}


def cases_of(path: Path) -> Iterator[tuple[str, Case | str]]:
    """Each assertion's kind, and its case or else why it is left out."""
    instances: dict[str, Instance] = {"": Instance(left_out="no module")}

    def instance_of(form: Form) -> Instance:
        return instances[next((it for it in form.words() if it.startswith("$")), "")]

    for command in read_script(path.read_text(encoding="utf-8")):
        kind, inner = str(command.items[0]), command.forms()
        try:
            if kind == "module":
                instance = Instance()
                names = ["", *(it for it in command.words() if it.startswith("$"))]
                instances.update(dict.fromkeys(names, instance))
                try:
                    instance.flat = flattened(command)
                    if re.search(COMPUTED_CONSTANT, instance.flat):
                        raise LeftOut("constants that compute or read a global")
                except LeftOut as reason:
                    instance.left_out = str(reason)
                continue
            if kind == "register":
                shared = instance_of(command)
                if re.search(r'" \((table|memory|global) ', shared.flat):
                    shared.left_out = "state that another module imports"
                continue
            if kind == "invoke":
                instance_of(command).remember(*instance_of(command).action(command))
                continue
            if kind == "assert_return":
                case = returning(instance_of(inner[0]), command)
            elif kind == "assert_trap" and inner[0].items[0] != "module":
                instance = instance_of(inner[0])
                body, types = instance.action(inner[0])
                case = failing(with_main(instance.flat, types, instance.history + body), "trap")
            elif kind in ("assert_trap", "assert_invalid"):
                program = with_main(flattened(inner[0]), [], [])
                case = failing(program, kind.removeprefix("assert_"))
            else:
                continue
            yield kind, {"id": f"{path.stem}-{command.line}", **case}
        except LeftOut as reason:
            if kind != "invoke":
                yield kind, str(reason)


def main() -> int:
    """Print the counts, and each wrong answer."""
    parser = argparse.ArgumentParser(description="Run the official suite on the reference.")
    parser.add_argument("folder", type=Path, help="a checkout of WebAssembly/testsuite")
    parser.add_argument("--cases", type=Path, help="also write the cases, for `coverage`")
    parser.add_argument("--rulebench", default="rulebench", help="the binary")
    parser.add_argument("--language", default="wasm")
    options = parser.parse_args()
    found = [it for path in sorted(options.folder.glob("*.wast")) for it in cases_of(path)]
    if not found:
        parser.error(f"{options.folder} holds no .wast file with an assertion")
    cases = [case for _, case in found if isinstance(case, dict)]
    requests = "".join(json.dumps(case) + "\n" for case in cases)
    if options.cases:
        partial = options.cases.with_name(options.cases.name + ".partial")
        partial.write_text(requests)
        partial.replace(options.cases)
    command = [options.rulebench, "serve", options.language]
    served = subprocess.run(command, input=requests, stdout=subprocess.PIPE, text=True, check=True)
    wrong = 0
    for case, line in zip(cases, served.stdout.splitlines(), strict=True):
        if any(json.loads(line).get(it) != case.get(it) for it in ("status", "output", "final")):
            wrong += 1
            print(f"{case['id']}: {line}, not {case['output']} {case.get('final', '')}")
    for kind, count in Counter(kind for kind, it in found if isinstance(it, dict)).items():
        print(f"{count:6} ran: {kind}")
    for reason, count in Counter(it for _, it in found if isinstance(it, str)).most_common():
        print(f"{count:6} left out: {reason}")
    print(f"{len(cases) - wrong} of {len(cases)} give their result")
    return 1 if wrong else 0


if __name__ == "__main__":
    sys.exit(main())
