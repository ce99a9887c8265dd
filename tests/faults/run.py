#!/usr/bin/env python3
"""Test that rulebench exposes faults planted in the example implementations.

LANG.toml holds a language's faults. Each has a kind, the rules or productions that a good report
would name (shell patterns), a witness program that shows it, and the edits that plant it.
"""

import argparse
import csv
import json
import os
import re
import shlex
import subprocess
import sys
import tempfile
import time
import tomllib
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field
from fnmatch import fnmatchcase
from functools import partial
from pathlib import Path
from typing import Any

TABLES = Path(__file__).resolve().parent
EXAMPLES = TABLES.parents[1] / "examples" / "implementations"
LANGUAGES = sorted(table.stem for table in TABLES.glob("*.toml"))
SETS = sorted({table.parent.name for table in TABLES.glob("*/*.toml")})
TARGETS = {"cs320-fun": "cs320-base", "pfl-while": "pfl-machine"}
KINDS = {
    "operand-count": "An operand is not consumed, or one too many is",
    "no-halt": "An error does not halt",
    "lost-output": "An error loses earlier output",
    "operator": "Wrong operator, operand order, or operand tested for zero",
    "stack-depth": "A rule works at one stack depth only",
    "error-code": "Wrong error code, or order of checks",
    "code-after": "Code after a construct is dropped or runs twice",
    "kept-state": "A block, call or handler keeps or loses the wrong stack, bindings or log",
    "scope": "Wrong scope, seen only in recursion or with higher-order functions",
    "type-check": "A missing or late type check",
    "evaluation-order": "Operands run in the wrong order, or twice",
    "name-collision": "Names collide with each other or with the compiler's temporaries",
    "literals-only": "Works on literals, fails on variables",
    "laziness": "Laziness hides an error whose value is overwritten",
    "integer-edge": "Integer width and edges",
    "printing": "Printing and sorting",
    "grouping": "Grouping and precedence",
    "nesting": "A legal nesting is rejected",
    "layout": "Layout and lexing",
    "ill-formed": "An ill-formed program is accepted, or crashes the parser",
}

Report = dict[str, Any]


@dataclass(frozen=True)
class Implementation:
    """An example implementation. With no edits it is right."""

    language: str
    id: str
    compiler: bool = False
    kind: str = "right"
    suspects: list[str] = field(default_factory=list)
    witness: str = ""
    edits: list[list[str]] = field(default_factory=list)
    finding: str = ""
    truth: str = ""

    def sources(self) -> dict[str, str]:
        """The text of each file after the edits, the main file first."""
        stem = self.language.replace("-", "_")
        main = f"{stem}_compiler.py" if self.compiler else f"{stem}.py"
        paths = [EXAMPLES / main, EXAMPLES / "protocol.py", *EXAMPLES.glob(f"{stem}_syntax.py")]
        sources = {path.name: path.read_text() for path in paths}
        for old, new in self.edits:
            count = sum(text.count(old) for text in sources.values())
            if count != 1:
                sys.exit(f"{self.language} {self.id}: {old!r} occurs {count} times, not once")
            sources = {name: text.replace(old, new) for name, text in sources.items()}
        return sources

    def write(self, folder: Path) -> list[str]:
        """Write the files, and return the command that runs them."""
        sources = self.sources()
        folder.mkdir()
        for name, text in sources.items():
            (folder / name).write_text(text)
        return [sys.executable, "-S", str(folder / next(iter(sources)))]


@dataclass(frozen=True)
class Result:
    implementation: Implementation
    # For `corpus`, and for `check` if that was run: whether it fails there.
    fails: dict[str, bool]
    findings: list[Report]
    problems: list[str]

    def first_suspect(self) -> str:
        return str(self.findings[0]["rules"][0]) if self.findings else "-"

    def well_named(self) -> bool:
        return any(fnmatchcase(self.first_suspect(), good) for good in self.implementation.suspects)


def load(language: str) -> list[Implementation]:
    table = tomllib.loads((TABLES / f"{language}.toml").read_text())
    inapplicable = set(table.pop("inapplicable"))
    faults = [Implementation(language, name, **fields) for name, fields in table.items()]
    if odd := {fault.kind for fault in faults} ^ (KINDS.keys() - inapplicable):
        sys.exit(f"{language}: these kinds are missing or unknown: {', '.join(sorted(odd))}")
    for fault in faults:
        fault.sources()
    right = [Implementation(language, "interpreter")]
    if any(fault.compiler for fault in faults):
        right.append(Implementation(language, "compiler", compiler=True))
    return right + faults


def load_set(folder: str, language: str) -> list[Implementation]:
    path = TABLES / folder / f"{language}.toml"
    table = tomllib.loads(path.read_text()) if path.exists() else {}
    return [Implementation(language, name, **fields) for name, fields in table.items()]


def call(command: list[str], text: str = "", statuses: tuple[int, ...] = (0, 1)) -> str:
    done = subprocess.run(command, input=text, capture_output=True, text=True, timeout=600)
    if done.returncode not in statuses:
        sys.exit(f"{shlex.join(command)} ended with status {done.returncode}\n{done.stderr}")
    return done.stdout


def without_mistakes(rulebench: str, language: str, scratch: Path) -> Path:
    """A copy of a built-in that lists no known mistakes, since a fault may be one of them."""
    source = call([rulebench, "languages", "--source", language], statuses=(0,))
    path = scratch / f"{language}.ron"
    path.write_text(re.sub(r"(?ms)^    mistakes: \[\n.*?^    \],\n", "", source))
    return path


def observed(outcome: Report) -> Report:
    return {key: outcome.get(key) for key in ("status", "output", "final")}


def witness_problems(rulebench: str, fault: Implementation, command: list[str]) -> list[str]:
    """A fault that its witness does not show, or that crashes, would prove nothing."""
    expected = json.loads(call([rulebench, "run", fault.language, "-", "--json"], fault.witness))
    actual = json.loads(call(command, json.dumps({"program": fault.witness}) + "\n", (0,)))
    if fault.compiler and actual["status"] == "ok":
        target = TARGETS[fault.language]
        actual = json.loads(call([rulebench, "run", target, "-", "--json"], actual["output"][0]))
    if expected.get("open"):
        return [f"its witness depends on the open point {expected['open'][0]}"]
    return ["its witness does not show it"] if observed(actual) == observed(expected) else []


def loses_points(rulebench: str, corpus: Path, command: list[str], flags: list[str]) -> bool:
    *python, main = command
    out = Path(main).parent / "grades"
    grade = [rulebench, "grade", str(corpus), main, "--explain", "0", "--out", str(out), *flags]
    call([*grade, "--jsonl", f"{shlex.join(python)} {{submission}}"], statuses=(0,))
    with (out / "grades.csv").open(encoding="utf-8-sig") as table:
        return float(next(csv.DictReader(table))["score"]) < 100


def examine(
    subject: Implementation, options: argparse.Namespace, corpus: Path, scratch: str
) -> Result:
    rulebench, flags = options.rulebench, ["--compiler"] if subject.compiler else []
    command = subject.write(Path(scratch, f"{subject.language}-{subject.id}"))
    fails = {"corpus": loses_points(rulebench, corpus, command, flags)}
    findings: list[Report] = []
    if not options.corpus_only:
        check = [rulebench, "check", subject.language, "--json", "--jsonl", shlex.join(command)]
        report = json.loads(call(check + flags + (["--no-steps"] if subject.edits else [])))
        fails["check"], findings = report["verdict"] == "fail", report["findings"]
    problems = witness_problems(rulebench, subject, command) if subject.edits else []
    for suite, has_failed in fails.items():
        if subject.edits and not has_failed and not options.set:
            problems.append(f"{suite} misses it; {subject.witness!r} shows it")
        if not subject.edits and has_failed:
            problems.append(f"{suite} fails it")
    return Result(subject, fails, findings, problems)


def print_row(*cells: str) -> None:
    print("{:12} {:34} {:17} {:7} {:6} {}".format(*cells), flush=True)


def print_result(result: Result, verbose: bool) -> None:
    subject, verdicts = result.implementation, {True: "fail", False: "pass", None: "-"}
    corpus, check = (verdicts[result.fails.get(suite)] for suite in ("corpus", "check"))
    suspect = result.first_suspect()
    if suspect != "-" and subject.suspects and not result.well_named():
        suspect += f" (expected {', '.join(subject.suspects)})"
    print_row(subject.language, subject.id, subject.kind, corpus, check, suspect)
    for finding in result.findings if verbose else []:
        print(f"    {finding['rules']} {finding['program']!r}: {finding['explanation']}")


def print_totals(language: str, results: list[Result], corpus_only: bool) -> None:
    faults = [result for result in results if result.implementation.edits]
    totals = [f"{len(faults)} faults"]
    for suite in ["corpus"] if corpus_only else ["corpus", "check"]:
        totals.append(f"{sum(fault.fails[suite] for fault in faults)} exposed by {suite}")
    if not corpus_only:
        totals.append(f"{sum(fault.well_named() for fault in faults)} with the right first suspect")
    print(f"{language}: {', '.join(totals)}")


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rulebench", help="the binary to test")
    parser.add_argument("languages", nargs="*", metavar="LANG", help="default: all")
    parser.add_argument("--corpus-only", action="store_true", help="skip the generated programs")
    parser.add_argument("--set", choices=SETS, help="count what is exposed of this folder")
    parser.add_argument("--verbose", action="store_true", help="print every finding")
    parser.add_argument(
        "--corpora", type=Path, metavar="DIR", help="keep the corpora here, and reuse any found"
    )
    options = parser.parse_intermixed_args()
    if unknown := set(options.languages) - set(LANGUAGES):
        parser.error(f"no faults for {', '.join(sorted(unknown))}; try {', '.join(LANGUAGES)}")
    read = partial(load_set, options.set) if options.set else load
    subjects = {language: read(language) for language in options.languages or LANGUAGES}

    started = time.monotonic()
    results: list[Result] = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:

        def build_corpus(language: str) -> Path:
            folder = Path(options.corpora or scratch, language)
            if not (folder / "cases.jsonl").exists():
                call([options.rulebench, "corpus", language, "--out", str(folder)], statuses=(0,))
            return folder

        corpora = dict(zip(subjects, pool.map(build_corpus, subjects), strict=True))
        print(f"Built the corpora in {time.monotonic() - started:.0f} s", file=sys.stderr)
        print_row("language", "implementation", "kind", "corpus", "check", "first suspect")
        for result in pool.map(
            lambda it: examine(it, options, corpora[it.language], scratch),
            [subject for group in subjects.values() for subject in group],
        ):
            print_result(result, options.verbose)
            results.append(result)

    print()
    for language in subjects:
        own = [result for result in results if result.implementation.language == language]
        print_totals(language, own, options.corpus_only)
    for result in results:
        for problem in result.problems:
            print(f"FAILED {result.implementation.language} {result.implementation.id}: {problem}")
    print(f"Took {time.monotonic() - started:.0f} s", file=sys.stderr)
    return int(any(result.problems for result in results))


if __name__ == "__main__":
    sys.exit(main())
