"""Serves a Python submission. Each program runs in a fork, so none is affected by another.

`check` looks for syntax errors, and `serve` answers requests. The submission is a whole program,
unless the setting `entry` names a function.
"""

from __future__ import annotations

import ast
import contextlib
import importlib
import json
import os
import signal
import sys
import threading
import traceback
import types
from collections.abc import Callable
from pathlib import Path
from typing import Any

SCRATCH = Path.cwd()
ENTRY_FILE = SCRATCH / os.environ["RULEBENCH_ENTRY"]
ROOT = SCRATCH / os.environ["RULEBENCH_ROOT"]
PROGRAM, OUTPUT, CRASH = (SCRATCH / "tmp" / name for name in ("program", "output", "crash"))
SETTINGS = {path.name: path.read_text().strip() for path in Path("rulebench/settings").iterdir()}
# Loaded before the first fork, so that no program pays for them.
COMMON_MODULES = ["argparse", "collections", "dataclasses", "enum", "functools", "re", "string"]

Request = dict[str, Any]


def packages_above() -> list[Path]:
    """The packages that hold the entry's file, outermost first."""
    packages: list[Path] = []
    for folder in ENTRY_FILE.parents:
        if not (folder / "__init__.py").exists():
            break
        packages.insert(0, folder)
    return packages


PACKAGES = packages_above()
SEARCHED = [ENTRY_FILE.parent, *(top.parent for top in PACKAGES[:1]), ROOT]


def parse(path: Path) -> ast.Module:
    tree = ast.parse(path.read_bytes(), str(path))
    compile(tree, str(path), "exec", dont_inherit=True)
    return tree


def check(path: Path, seen: set[Path]) -> None:
    """Parses a file, and those of the submission that it imports."""
    seen.add(path)
    for node in ast.walk(parse(path)):
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            names = [node.module] if node.module else [alias.name for alias in node.names]
        else:
            continue
        for name in names:
            files = (folder / (name.replace(".", "/") + ".py") for folder in SEARCHED)
            imported = next((file for file in files if file.is_file()), None)
            if imported and imported not in seen:
                check(imported, seen)


def describe(error: BaseException) -> str:
    """The exception, and the last place in the submission that it passed through."""
    said = "".join(traceback.format_exception_only(type(error), error)).strip()[:2000]
    frames = traceback.extract_tb(error.__traceback__)
    own = [frame for frame in frames if frame.filename.startswith(f"{SCRATCH}/submission/")]
    place = f"line {own[-1].lineno} of {own[-1].filename} raised " if own else ""
    return (place + said).replace(f"{SCRATCH}/", "")


def new_module(name: str) -> types.ModuleType:
    module = sys.modules[name] = types.ModuleType(name)
    module.__file__ = str(ENTRY_FILE)
    module.__package__ = ".".join(package.name for package in PACKAGES)
    return module


def load_program() -> Callable[[Request], int]:
    code = compile(parse(ENTRY_FILE), str(ENTRY_FILE), "exec", dont_inherit=True)
    words = SETTINGS["arguments"].split()
    sys.argv += [word.replace("{}", str(PROGRAM)) for word in words]

    def run(_: Request) -> int:
        exec(code, vars(new_module("__main__")))
        for thread in threading.enumerate():
            if thread is not threading.current_thread() and not thread.daemon:
                thread.join()
        return 0

    return run


def load_definitions() -> dict[str, Any]:
    """Runs the file's statements one by one, so that a test or a prompt that fails is skipped."""

    def give_up(*_: object) -> None:
        raise TimeoutError("it ran for over a second")

    signal.signal(signal.SIGPROF, give_up)
    names, statements = vars(new_module("submission")), parse(ENTRY_FILE).body
    futures = [it for it in statements if getattr(it, "module", "") == "__future__"]
    failures = []
    for statement in statements:
        is_import = isinstance(statement, (ast.Import, ast.ImportFrom))
        signal.setitimer(signal.ITIMER_PROF, 0 if is_import else 1)
        try:
            alone = ast.Module([*futures, statement], [])
            exec(compile(alone, str(ENTRY_FILE), "exec", dont_inherit=True), names)
        except BaseException as error:
            failures.append(f"{describe(error)} while loading")
            if is_import:
                sys.exit(failures[-1])
    signal.setitimer(signal.ITIMER_PROF, 0)
    if not callable(names.get(SETTINGS["entry"])):
        sys.exit("\n".join([*failures, f"there is no function `{SETTINGS['entry']}`"]))
    return names


def load_function() -> Callable[[Request], int]:
    names = load_definitions()

    def construct(tree: Any, module: Any = None) -> Any:
        """Calls, for each node, the class or function that has its name."""
        if isinstance(tree, tuple):
            maker = getattr(module, tree[0]) if module else names[tree[0]]
            return maker(*(construct(field, module) for field in tree[1:]))
        return [construct(item, module) for item in tree] if isinstance(tree, list) else tree

    def setting(name: str) -> Any:
        return eval(SETTINGS[name] or "lambda value: value", {**names, "construct": construct})

    entry, convert, answer = names[SETTINGS["entry"]], setting("tree"), setting("answer")

    def run(request: Request) -> int:
        with open(os.dup(1), "w", encoding="utf-8", errors="replace", newline="\n") as output:
            os.dup2(os.open(os.devnull, os.O_WRONLY), 1)
            given = convert(as_tuples(request["tree"])) if "tree" in request else request["program"]
            result = answer(entry(given))
            if isinstance(result, (list, tuple)):
                output.writelines(f"{line}\n" for line in result)
            elif result is not None:
                output.write(str(result))
        return int(result is None)

    return run


def as_tuples(tree: Any) -> Any:
    if isinstance(tree, dict):
        [(name, fields)] = tree.items()
        return (name, *map(as_tuples, fields))
    return list(map(as_tuples, tree)) if isinstance(tree, list) else tree


def run_in_child(run: Callable[[Request], int], request: Request) -> int:
    """The exit status. An exception that is not a rejection leaves its description in CRASH."""
    os.dup2(os.open(PROGRAM, os.O_RDONLY), 0)
    os.dup2(os.open(OUTPUT, os.O_WRONLY), 1)
    sys.stdin = open(0, encoding="utf-8", newline="\n", closefd=False)  # noqa: SIM115
    sys.stdout = open(1, "w", encoding="utf-8", newline="\n", closefd=False)  # noqa: SIM115
    try:
        return run(request)
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except BaseException as error:
        if not {kind.__name__ for kind in type(error).__mro__} & set(SETTINGS["rejects"].split()):
            CRASH.write_text(describe(error), encoding="utf-8", errors="replace")
        return 1
    finally:
        with contextlib.suppress(OSError, ValueError):
            sys.stdout.flush()


def answer_request(run: Callable[[Request], int], request: Request) -> dict[str, object]:
    PROGRAM.write_bytes(request["program"].encode())
    OUTPUT.write_bytes(b"")
    CRASH.unlink(missing_ok=True)
    child = os.fork()
    if child == 0:
        status = 1
        try:
            status = run_in_child(run, request)
        finally:
            os._exit(status & 255)
    status = os.waitstatus_to_exitcode(os.waitpid(child, 0)[1])
    if status < 0:
        return {"status": "crash", "message": f"was killed by {signal.Signals(-status).name}"}
    if CRASH.exists():
        return {"status": "crash", "message": CRASH.read_text(encoding="utf-8")}
    text = OUTPUT.read_bytes().decode(errors="replace").replace("\r\n", "\n")
    lines = text.removesuffix("\n").split("\n") if text else []
    return {"status": "ok" if status == 0 else "error" if text else "parse-error", "output": lines}


def serve() -> None:
    for name in COMMON_MODULES:
        importlib.import_module(name)
    # The submission's own ast.py or token.py must win over what this driver has loaded.
    for path in ENTRY_FILE.parent.glob("*.py"):
        if path.stem not in (*sys.builtin_module_names, "__main__"):
            sys.modules.pop(path.stem, None)
    sys.path[:1] = map(str, SEARCHED)
    sys.argv = [str(ENTRY_FILE)]
    os.chdir(ENTRY_FILE.parent)
    run = load_function() if SETTINGS["entry"] else load_program()
    sys.stdout.flush()
    with open(3, "rb") as requests, open(4, "w") as answers:
        print("ready", file=answers, flush=True)
        for line in requests:
            print(json.dumps(answer_request(run, json.loads(line))), file=answers, flush=True)


if sys.argv[1] == "serve":
    serve()
else:
    try:
        check(ENTRY_FILE, set())
    except (SyntaxError, ValueError) as mistake:
        sys.exit(describe(mistake))
