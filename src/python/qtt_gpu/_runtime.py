"""Starts the package's own .NET runtime in this process, and gets the engine's entry points."""

import ctypes
import os
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

ENGINE = Path(__file__).parent / "engine"
RUNTIME = Path(__file__).parent / "runtime"

# From hostfxr.h and coreclr_delegates.h.
NOT_YET_STARTED = 0
GET_FUNCTION_POINTER = 6
LOAD_ASSEMBLY = 7
UNMANAGED_CALLERS_ONLY = ctypes.c_void_p(-1)

Text = ctypes.c_wchar_p if os.name == "nt" else ctypes.c_char_p


def start() -> Callable[..., Any]:
    """Returns a function that gives an entry point for its name and the types of its arguments."""
    hostfxr = ctypes.CDLL(str(find_hostfxr()))
    context = ctypes.c_void_p()

    def service(kind: int, *types: Any) -> Any:
        pointer = ctypes.c_void_p()
        require(hostfxr.hostfxr_get_runtime_delegate(context, kind, ctypes.byref(pointer)), ".NET did not start")
        return ctypes.cast(pointer, ctypes.CFUNCTYPE(ctypes.c_int, *types))

    try:
        configuration = text(ENGINE / "Qtt.Python.runtimeconfig.json")
        status = hostfxr.hostfxr_initialize_for_runtime_config(configuration, None, ctypes.byref(context))
        require(status, "its runtime is damaged; install it again")

        # The engine looks there for the cuBLAS that pip installs. A runtime that has started takes no properties.
        if status == NOT_YET_STARTED:
            packages = os.pathsep.join(map(str, sys.path))
            hostfxr.hostfxr_set_runtime_property_value(context, text("Qtt.Gpu.PythonPath"), text(packages))
        load = service(LOAD_ASSEMBLY, Text, *[ctypes.c_void_p] * 2)
        find = service(GET_FUNCTION_POINTER, Text, Text, *[ctypes.c_void_p] * 4)
    finally:
        # While one context is open and has not started the runtime, the next call would wait for it for ever.
        if context:
            hostfxr.hostfxr_close(context)

    require(load(text(ENGINE / "Qtt.Python.dll"), None, None), "its engine did not load; install it again")

    def entry(name: str, *types: Any) -> Any:
        pointer = ctypes.c_void_p()
        owner = text("Qtt.Python.Entry, Qtt.Python")
        status = find(owner, text(name), UNMANAGED_CALLERS_ONLY, None, None, ctypes.byref(pointer))
        require(status, f"its engine has no {name}; install it again")
        return ctypes.cast(pointer, ctypes.CFUNCTYPE(None, *types))

    return entry


def find_hostfxr() -> Path:
    def version(path: Path) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", path.parent.name)]

    found = list(RUNTIME.glob("host/fxr/*/*hostfxr.*"))
    if not found or not ENGINE.exists():
        raise RuntimeError(f"qtt_gpu has no engine in {ENGINE.parent}: install the package with pip, which builds it")
    return max(found, key=version)


def text(value: str | Path) -> Any:
    return ctypes.c_wchar_p(str(value)) if os.name == "nt" else ctypes.c_char_p(os.fsencode(value))


def require(status: int, problem: str) -> None:
    if status < 0:
        raise RuntimeError(f"qtt_gpu cannot run: {problem} (code {status & 0xFFFFFFFF:#x})")
