"""Times the search for each bug of examples/stlc, by `rulebench lint` and by PLT Redex.

Usage: python3 benches/stlc.py target/release/rulebench [--only rulebench|redex]

All times are CPU times. Ours are of whole processes, with start-up and shrinking. Redex's are of
its search alone, and it does not shrink.
"""

import argparse
import json
import resource
import shutil
import statistics
import subprocess
from dataclasses import dataclass
from pathlib import Path

HERE = Path(__file__).resolve().parent
BUGS = range(1, 10)
MOST_PROGRAMS = 5_000
# Redex's name for each generator, and its trials. Enumeration in order always goes the same way.
GENERATORS = {"grammar": ("adhoc", 20), "ordered": ("ordered", 1), "typed": ("typed", 20)}


@dataclass
class Search:
    found: int
    milliseconds: float
    is_capped: bool

    def mean(self) -> float:
        """With nothing found, this is only a lower bound."""
        return self.milliseconds / max(self.found, 1)

    def __str__(self) -> str:
        if not self.found:
            return "none (cap)"
        return f"{self.mean():,.1f}" + (f" (cap, {self.found} found)" if self.is_capped else "")


def children_milliseconds() -> float:
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return 1000 * (usage.ru_utime + usage.ru_stime)


def lint(binary: str, language: Path, seed: int, count: int) -> tuple[bool, float]:
    """Whether so many programs show the bug, and how long that takes."""
    command = [binary, "lint", str(language), "--json", f"--seed={seed}", f"--count={count}"]
    before = children_milliseconds()
    output = subprocess.run(command, stdout=subprocess.PIPE, check=False).stdout
    milliseconds = children_milliseconds() - before
    return any(it["kind"] == "soundness" for it in json.loads(output)["findings"]), milliseconds


def least_count(binary: str, language: Path, seed: int) -> int:
    """Bisection is right because a larger count begins with the same programs."""
    too_few, enough = 0, 1
    while not lint(binary, language, seed, enough)[0]:
        if enough == MOST_PROGRAMS:
            raise SystemExit(f"lint misses {language.name} from seed {seed}")
        too_few, enough = enough, min(4 * enough, MOST_PROGRAMS)
    while enough - too_few > 1:
        middle = (too_few + enough) // 2
        if lint(binary, language, seed, middle)[0]:
            enough = middle
        else:
            too_few = middle
    return enough


def ours(binary: str, language: Path, seeds: int) -> tuple[float, float]:
    """The mean number of programs, and the mean time."""
    counts = {seed: least_count(binary, language, seed) for seed in range(1, seeds + 1)}
    times = [lint(binary, language, seed, count)[1] for seed, count in counts.items()]
    return statistics.mean(counts.values()), statistics.mean(times)


def redex(bug: int, cap: float) -> list[Search]:
    """One process runs all the generators, since loading a model takes far longer than they do."""
    requests = [str(part) for generator in GENERATORS.values() for part in generator]
    command = ["racket", str(HERE / "peers" / "stlc.rkt"), str(bug), str(cap), *requests]
    output = subprocess.run(command, stdout=subprocess.PIPE, text=True, check=True).stdout
    rows = [[int(it) for it in line.split()] for line in output.splitlines()[-len(GENERATORS) :]]
    return [
        Search(found, milliseconds, found < trials)
        for (found, milliseconds), (_, trials) in zip(rows, GENERATORS.values(), strict=True)
    ]


def print_row(cells: list[str]) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("binary", help="the path of rulebench")
    parser.add_argument("--only", choices=["rulebench", "redex"])
    parser.add_argument("--bugs", type=int, nargs="+", choices=BUGS, default=BUGS)
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--cap", type=float, default=20, help="seconds for a generator on a bug")
    options = parser.parse_args()
    has_ours, has_redex = options.only != "redex", options.only != "rulebench"
    if has_redex and not shutil.which("racket"):
        parser.error("racket is not installed; try --only rulebench")

    heading = ["Bug"]
    heading += ["Programs", "rulebench, ms"] if has_ours else []
    heading += [f"Redex {name}, ms" for name in GENERATORS] if has_redex else []
    heading += ["Redex's best / rulebench"] if has_ours and has_redex else []
    print_row(heading)
    print_row(["---"] * len(heading))
    for bug in options.bugs:
        row = [str(bug)]
        if has_ours:
            language = HERE.parent / "examples" / "stlc" / f"bug-{bug}.ron"
            programs, milliseconds = ours(options.binary, language, options.seeds)
            row += [f"{programs:,.1f}", f"{milliseconds:,.1f}"]
        if has_redex:
            searches = redex(bug, options.cap)
            row += map(str, searches)
        if has_ours and has_redex:
            best = min(searches, key=lambda search: (not search.found, search.mean()))
            row.append(f"{'' if best.found else 'over '}{best.mean() / milliseconds:,.2f}")
        print_row(row)


if __name__ == "__main__":
    main()
