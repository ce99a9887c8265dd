#!/usr/bin/env python3
"""Ask whether each planted fault of a folder fails a case of `check`, or a corpus, on every seed.

Each seed's cases are recorded once, and then put to all the faults, so nothing is diagnosed.
The languages' known mistakes are left out. The status is 1 if `check` misses a fault on some seed.
"""

import argparse
import json
import shlex
import sys
import tempfile
from functools import partial
from pathlib import Path

from run import TARGETS, Implementation, Report, call, load_set, observed, without_mistakes


def answers(command: list[str], programs: list[str]) -> list[Report]:
    requests = "".join(json.dumps({"program": it}) + "\n" for it in programs)
    return [json.loads(line) for line in call(command, requests, (0,)).splitlines()]


def cases_of_check(rulebench: str, language: Path, seed: str) -> list[Report]:
    serve, record = [rulebench, "serve", str(language)], language.with_suffix(".jsonl")
    recorder = f"tee {shlex.quote(str(record))} | {shlex.join(serve)}"
    check = [rulebench, "check", str(language), "--seed", seed, "--no-steps", "--jsonl", recorder]
    call(check, statuses=(0,))
    programs = [json.loads(line)["program"] for line in record.read_text().splitlines()]
    outcomes = zip(programs, answers(serve, programs), strict=True)
    return [it | {"program": program} for program, it in outcomes if not it.get("open")]


def cases_of_corpus(rulebench: str, language: Path, seed: str) -> list[Report]:
    corpus = language.with_name(f"{language.stem}-{seed}")
    call([rulebench, "corpus", str(language), "--seed", seed, "--out", str(corpus)], statuses=(0,))
    return [json.loads(line) for line in (corpus / "cases.jsonl").read_text().splitlines()]


def fails(rulebench: str, fault: Implementation, command: list[str], cases: list[Report]) -> bool:
    actual = answers(command, [case["program"] for case in cases])
    if fault.compiler:
        compiled = [it["output"][0] for it in actual if it["status"] == "ok"]
        runs = iter(answers([rulebench, "serve", TARGETS[fault.language]], compiled))
        actual = [next(runs) if it["status"] == "ok" else it for it in actual]
    return any(observed(a) != observed(b) for a, b in zip(actual, cases, strict=True))


def batches(cases: list[Report]) -> list[list[Report]]:
    """Most faults fail a short case, and need not be put to the long ones."""
    cases = sorted(cases, key=lambda it: len(it["program"]))
    return [cases[start : start + 400] for start in range(0, len(cases), 400)]


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rulebench", help="the binary to test")
    parser.add_argument("folder", type=Path, help="it holds a LANG.toml for each language")
    parser.add_argument("--seeds", type=int, default=5, help="try the seeds from 1 to this")
    parser.add_argument("--corpora", action="store_true", help="try each seed's corpus too")
    options = parser.parse_args()
    rulebench, seeds = options.rulebench, [str(it + 1) for it in range(options.seeds)]
    sources = {"check": cases_of_check} | ({"corpus": cases_of_corpus} if options.corpora else {})
    always: dict[str, list[bool]] = {name: [] for name in sources}
    with tempfile.TemporaryDirectory() as scratch:
        for language in sorted(table.stem for table in options.folder.glob("*.toml")):
            file = without_mistakes(rulebench, language, Path(scratch))
            suites = {
                name: {seed: batches(source(rulebench, file, seed)) for seed in seeds}
                for name, source in sources.items()
            }
            for fault in load_set(str(options.folder.resolve()), language):
                command = fault.write(Path(scratch, f"{language}-{fault.id}"))
                shows = partial(fails, rulebench, fault, command)
                for name, of_seeds in suites.items():
                    missed = [seed for seed, it in of_seeds.items() if not any(map(shows, it))]
                    if missed:
                        print(f"{language} {fault.id}: {name} misses it on {', '.join(missed)}")
                    always[name].append(not missed)
    for name, shown in always.items():
        print(f"{name}: {sum(shown)} of {len(shown)} faults show on every seed")
    return int(not all(always["check"]))


if __name__ == "__main__":
    sys.exit(main())
