#!/usr/bin/env python3
"""Measure the findings of `rulebench check` on a folder of planted faults, one fault to a run.

The languages' known mistakes are left out, since a fault may be one of them.
"""

import argparse
import json
import os
import shlex
import sys
import tempfile
import tomllib
from concurrent.futures import ThreadPoolExecutor
from fnmatch import fnmatchcase
from pathlib import Path

from run import Implementation, Report, call, without_mistakes


def is_named(fault: Implementation, names: list[str]) -> bool:
    return any(fnmatchcase(name, good) for name in names for good in fault.suspects)


def print_findings(fault: Implementation, findings: list[Report]) -> None:
    print(f"{fault.language} {fault.id} ({fault.finding}; {', '.join(fault.suspects)})")
    print(f"    truth: {fault.truth}")
    for finding in findings:
        programs = f"{finding['program']!r}, not {finding.get('passes')!r}"
        print(f"    {finding['kind']} {finding['rules']} {programs}: {finding['explanation']}")
    sys.stdout.flush()


def print_totals(results: list[tuple[Implementation, list[Report]]]) -> None:
    first = [(fault, findings[0]) for fault, findings in results if findings]
    every = [(fault, finding) for fault, findings in results for finding in findings]
    print(f"{len(results)} faults, {len(first)} exposed")
    print(f"{sum(is_named(f, it['rules'][:1]) for f, it in first)} named first")
    print(f"{sum(is_named(f, it['rules']) for f, it in first)} among the suspects")
    print(f"{len(every)} findings, {len(every) - len(first)} of them repeats")
    print(f"{sum('passes' in it for _, it in every)} with a twin")
    print(f"{sum(it['kind'] == f.finding for f, it in every)} of the right kind")
    print(f"{sum('mutant' in it for _, it in every)} with a confirmed cause")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("rulebench", help="the binary to measure")
    parser.add_argument("folder", type=Path, help="it holds a LANG.toml for each language")
    options = parser.parse_args()
    faults = [
        Implementation(table.stem, name, **fields)
        for table in sorted(options.folder.glob("*.toml"))
        for name, fields in tomllib.loads(table.read_text()).items()
    ]
    results = []
    with tempfile.TemporaryDirectory() as scratch, ThreadPoolExecutor(os.cpu_count()) as pool:
        files = {
            language: without_mistakes(options.rulebench, language, Path(scratch))
            for language in {fault.language for fault in faults}
        }

        def check(fault: Implementation) -> list[Report]:
            command = shlex.join(fault.write(Path(scratch, f"{fault.language}-{fault.id}")))
            flags = ["--json", "--no-steps", *(["--compiler"] if fault.compiler else [])]
            language = str(files[fault.language])
            report = call([options.rulebench, "check", language, "--jsonl", command, *flags])
            findings: list[Report] = json.loads(report)["findings"]
            return findings

        for fault, findings in zip(faults, pool.map(check, faults), strict=True):
            print_findings(fault, findings)
            results.append((fault, findings))
    print()
    print_totals(results)


if __name__ == "__main__":
    main()
