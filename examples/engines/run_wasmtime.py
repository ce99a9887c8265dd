"""Runs modules on wasmtime. Needs `pip install wasmtime`."""

from collections.abc import Callable

import wasmtime

from answers import Outcome, failed, malformed, returned, serve

CONFIG = wasmtime.Config()
# Threads cost more than they save on modules this small.
CONFIG.parallel_compilation = False
ENGINE = wasmtime.Engine(CONFIG)


def result_types(module: wasmtime.Module) -> list[str]:
    """Those of `main`, which must be a function with no parameters."""
    for export in module.exports:
        of_type = export.type
        if export.name == "main" and isinstance(of_type, wasmtime.FuncType) and not of_type.params:
            return [str(it) for it in of_type.results]
    raise wasmtime.WasmtimeError("there is no such `main`")


def run(text: str, call: Callable[[bytes, wasmtime.Module, list[str]], Outcome]) -> Outcome:
    """Assemble and validate, and leave the rest to `call`."""
    try:
        binary = bytes(wasmtime.wat2wasm(text))
    except wasmtime.WasmtimeError as error:
        return malformed(error)
    try:
        module = wasmtime.Module(ENGINE, binary)
        types = result_types(module)
    except wasmtime.WasmtimeError as error:
        return failed("invalid", error)
    return call(binary, module, types)


def call_main(_: bytes, module: wasmtime.Module, types: list[str]) -> Outcome:
    """Instantiate and call."""
    with wasmtime.Store(ENGINE) as store:
        try:
            main = wasmtime.Instance(store, module, []).exports(store)["main"]
            assert isinstance(main, wasmtime.Func)
            results = main(store)
        except wasmtime.Trap as trap:
            return failed("trap", trap)
    return returned(types, [results] if len(types) == 1 else results or [])


if __name__ == "__main__":
    serve(lambda text: run(text, call_main))
