"""What the Python drivers share: the JSON-lines protocol, and how `wasm` prints results."""

import json
import math
import struct
import sys
from collections.abc import Callable, Iterable
from typing import Any

Outcome = dict[str, Any]


def show(of_type: str, value: float) -> str:
    """One result as a line of output."""
    if of_type in ("i32", "i64"):
        return f"{of_type}:{value}"
    if math.isnan(value):
        return f"{of_type}:nan"
    return f"{of_type}:0x{struct.pack('>f' if of_type == 'f32' else '>d', value).hex()}"


def returned(types: Iterable[str], values: Iterable[float]) -> Outcome:
    """The outcome of a call that ended normally."""
    return {"status": "ok", "output": [show(*it) for it in zip(types, values, strict=True)]}


def failed(kind: str, cause: object) -> Outcome:
    """The outcome of a `trap`, or of a module that is `invalid`."""
    return {"status": "error", "output": [], "final": {"error": kind}, "message": str(cause)}


def malformed(cause: object) -> Outcome:
    """The outcome of a text that does not assemble."""
    return {"status": "parse-error", "output": [], "message": str(cause)}


def serve(run: Callable[[str], Outcome]) -> None:
    """Answer each request. An exception that `run` lets through is the engine's crash."""
    for line in sys.stdin:
        try:
            outcome = run(json.loads(line)["program"])
        except Exception as error:
            outcome = {"status": "crash", "output": [], "message": repr(error)}
        print(json.dumps(outcome), flush=True)
