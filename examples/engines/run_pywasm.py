"""Runs modules on pywasm. Needs `pip install pywasm wasmtime`.

pywasm neither reads text nor validates, so wasmtime does both for it.
"""

import io

import pywasm
import wasmtime

from answers import Outcome, failed, malformed, returned, serve
from run_wasmtime import ENGINE, result_types


def run(text: str) -> Outcome:
    """Assemble, validate, instantiate and call."""
    try:
        binary = bytes(wasmtime.wat2wasm(text))
    except wasmtime.WasmtimeError as error:
        return malformed(error)
    try:
        types = result_types(wasmtime.Module(ENGINE, binary))
    except wasmtime.WasmtimeError as error:
        return failed("invalid", error)
    runtime = pywasm.core.Runtime()
    module = pywasm.core.ModuleDesc.from_reader(io.BytesIO(binary))
    try:
        results = runtime.invocate(runtime.instance(module), "main", [])
    except Exception as error:
        # pywasm has no class for traps: it raises whatever Python does.
        return failed("trap", repr(error))
    return returned(types, results)


if __name__ == "__main__":
    serve(run)
