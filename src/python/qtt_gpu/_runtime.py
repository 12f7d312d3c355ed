"""Finds the .NET runtime, starts it in this process, and gets the engine's entry points."""

import ctypes
import os
import re
import shutil
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

ENGINE = Path(__file__).parent / "engine"
ADVICE = "install the .NET 10 runtime from https://dotnet.microsoft.com/download, or set DOTNET_ROOT to its folder"

# From hostfxr.h and coreclr_delegates.h.
GET_FUNCTION_POINTER = 6
LOAD_ASSEMBLY = 7
UNMANAGED_CALLERS_ONLY = ctypes.c_void_p(-1)

Text = ctypes.c_wchar_p if os.name == "nt" else ctypes.c_char_p


def start() -> Callable[..., Any]:
    """Returns a function that gives an entry point for its name and the types of its arguments."""
    path = find_hostfxr()
    hostfxr = ctypes.CDLL(str(path))
    context = ctypes.c_void_p()
    configuration = text(ENGINE / "Qtt.Python.runtimeconfig.json")
    status = hostfxr.hostfxr_initialize_for_runtime_config(configuration, None, ctypes.byref(context))
    require(status, f"the .NET in {path.parents[3]} cannot run it; {ADVICE}")

    def service(kind: int, *types: Any) -> Any:
        pointer = ctypes.c_void_p()
        require(hostfxr.hostfxr_get_runtime_delegate(context, kind, ctypes.byref(pointer)), ".NET did not start")
        return ctypes.cast(pointer, ctypes.CFUNCTYPE(ctypes.c_int, *types))

    load = service(LOAD_ASSEMBLY, Text, *[ctypes.c_void_p] * 2)
    find = service(GET_FUNCTION_POINTER, Text, Text, *[ctypes.c_void_p] * 4)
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
    if not ENGINE.exists():
        raise RuntimeError(f"qtt_gpu has no engine in {ENGINE}: install the package with pip, which builds it")

    def version(path: Path) -> list[int]:
        return [int(part) for part in re.findall(r"\d+", path.parent.name)]

    name = {"win32": "hostfxr.dll", "darwin": "libhostfxr.dylib"}.get(sys.platform, "libhostfxr.so")
    roots = possible_roots()
    for root in roots:
        runtimes = [runtime.name.split(".")[0] for runtime in root.glob("shared/Microsoft.NETCore.App/*")]
        found = list(root.glob(f"host/fxr/*/{name}"))
        if found and any(major.isdigit() and int(major) >= 10 for major in runtimes):
            return max(found, key=version)
    raise RuntimeError(f"qtt_gpu found no .NET 10 runtime in {', '.join(map(str, roots))}; {ADVICE}")


def possible_roots() -> list[Path]:
    if named := os.environ.get("DOTNET_ROOT"):
        return [Path(named)]
    command = shutil.which("dotnet")
    on_path = [] if command is None else [Path(command).resolve().parent]
    usual = ["/usr/share/dotnet", "/usr/lib/dotnet", "/usr/lib64/dotnet", "/usr/local/share/dotnet", "~/.dotnet"]
    folders = [r"C:\Program Files\dotnet"] if os.name == "nt" else usual
    return on_path + [Path(os.path.expanduser(folder)) for folder in folders]


def text(value: str | Path) -> Any:
    return ctypes.c_wchar_p(str(value)) if os.name == "nt" else ctypes.c_char_p(os.fsencode(value))


def require(status: int, problem: str) -> None:
    if status < 0:
        raise RuntimeError(f"qtt_gpu cannot run: {problem} (code {status & 0xFFFFFFFF:#x})")
