#!/usr/bin/env python3
"""Grade the planted faults, and ask whether the points are lost where the fault is.

    tests/faults/scores.py target/release/rulebench [--set NAME] [--keep DIR] [--verbose] [LANG...]

A fault is of one rule if each of its labelled suspects that the corpus grades is a rule, and its
kind is not one of reading text. It is placed if one of those rules keeps the least share of its
points; alone, if no other rule keeps as little. It costs no rule anything if only the cases of
`programs` or `syntax` show it.
"""

import argparse
import csv
import shlex
import shutil
import statistics
import sys
import tempfile
from dataclasses import dataclass
from fnmatch import fnmatchcase
from pathlib import Path

from run import LANGUAGES, SETS, Implementation, call, load_set, without_mistakes

KINDS_OF_TEXT = {"grouping", "nesting", "layout", "ill-formed"}
NO_RULES = {"student", "id", "score", "status", "passed", "cases", "page", "late", "notes"}
NO_RULES |= {"programs", "syntax"}


@dataclass(frozen=True)
class Graded:
    fault: Implementation
    score: float
    shares: dict[str, int]

    def own_rules(self) -> set[str]:
        if self.fault.kind in KINDS_OF_TEXT:
            return set()
        patterns = self.fault.suspects
        return {rule for rule in self.shares if any(fnmatchcase(rule, it) for it in patterns)}

    def worst_rules(self) -> set[str]:
        least = min(self.shares.values())
        return {rule for rule, share in self.shares.items() if share == least < 100}


def grade(rulebench: str, faults: list[Implementation], corpus: Path, folder: Path) -> list[Graded]:
    """The faults must be all of interpreters, or all of compilers."""
    shutil.rmtree(folder / "class", ignore_errors=True)
    (folder / "class").mkdir(parents=True)
    for number, fault in enumerate(faults):
        *python, main = fault.write(folder / "class" / str(number))
    template = f"{shlex.join(python)} {{submission}}/{Path(main).name}"
    command = [rulebench, "grade", str(corpus), "--each", str(folder / "class"), "--explain", "0"]
    command += ["--jsonl", template, "--out", str(folder / "out")]
    call(command + (["--compiler"] if faults[0].compiler else []), statuses=(0,))
    with (folder / "out" / "grades.csv").open(encoding="utf-8-sig") as table:
        return [
            Graded(
                faults[int(row["student"])],
                float(row["score"]),
                {rule: int(share) for rule, share in row.items() if rule not in NO_RULES},
            )
            for row in csv.DictReader(table)
        ]


def summary(name: str, results: list[Graded]) -> str:
    exposed = [it for it in results if it.score < 100]
    of_rule = [it for it in exposed if it.own_rules()]
    placed = [it for it in of_rule if it.worst_rules() & it.own_rules()]
    alone = [it for it in placed if it.worst_rules() <= it.own_rules()]
    in_no_rule = [it for it in of_rule if not it.worst_rules()]
    scores = [it.score for it in of_rule]
    return (
        f"{name}: {len(exposed)} of {len(results)} exposed; of {len(of_rule)} in one rule, "
        f"{len(placed)} placed ({len(alone)} alone), {len(in_no_rule)} cost no rule anything, "
        f"{sum(it >= 90 for it in scores)} keep 90, median {statistics.median(scores):.1f}"
    )


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("rulebench", help="the binary to test")
    parser.add_argument("languages", nargs="*", metavar="LANG", help="default: all")
    parser.add_argument(
        "--set", choices=SETS, action="append", help="a folder of faults; default: one-rule"
    )
    parser.add_argument("--seed", default="1", help="of the corpora")
    parser.add_argument("--verbose", action="store_true", help="list the faults that fall short")
    parser.add_argument(
        "--keep", type=Path, metavar="DIR", help="keep corpora and results here, and reuse them"
    )
    options = parser.parse_intermixed_args()
    everything: list[Graded] = []
    for language in options.languages or LANGUAGES:
        faults = [it for name in options.set or ["one-rule"] for it in load_set(name, language)]
        results: list[Graded] = []
        with tempfile.TemporaryDirectory() as scratch:
            corpus = Path(options.keep or scratch, language)
            if not (corpus / "cases.jsonl").exists():
                file = without_mistakes(options.rulebench, language, Path(scratch))
                build = ["corpus", str(file), "--seed", options.seed, "--out", str(corpus)]
                call([options.rulebench, *build], statuses=(0,))
            for compiler in sorted({fault.compiler for fault in faults}):
                own = [fault for fault in faults if fault.compiler == compiler]
                folder = corpus.with_name(f"{language}-{'compilers' if compiler else 'faults'}")
                results += grade(options.rulebench, own, corpus, folder)
        for it in results if options.verbose else []:
            if it.score == 100 or (it.own_rules() and not it.worst_rules() & it.own_rules()):
                worst = ", ".join(f"{rule} {it.shares[rule]}" for rule in sorted(it.worst_rules()))
                own_share = min((it.shares[rule] for rule in it.own_rules()), default=100)
                print(f"  {it.fault.id} {it.score}: {it.fault.suspects} {own_share}; {worst}")
        print(summary(language, results), flush=True)
        everything += results
    print(summary("all", everything))
    return 0


if __name__ == "__main__":
    sys.exit(main())
