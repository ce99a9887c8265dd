"""Runs modules on pywasm. Needs `pip install pywasm wasmtime`.

pywasm neither reads text nor validates, so wasmtime does both for it.
"""

import io

import pywasm
import wasmtime

from answers import Outcome, failed, returned, serve
from run_wasmtime import run


def call_main(binary: bytes, _: wasmtime.Module, types: list[str]) -> Outcome:
    """Instantiate and call."""
    runtime = pywasm.core.Runtime()
    module = pywasm.core.ModuleDesc.from_reader(io.BytesIO(binary))
    try:
        results = runtime.invocate(runtime.instance(module), "main", [])
    except Exception as error:
        # pywasm has no class for traps: it raises whatever Python does.
        return failed("trap", repr(error))
    return returned(types, results)


if __name__ == "__main__":
    serve(lambda text: run(text, call_main))
