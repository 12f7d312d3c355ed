"""Runs one call of the engine. It works on a thread of its own, while this one answers its questions."""

import atexit
import ctypes
import itertools
import json
import os
import sys
import threading
import time
import warnings
import weakref
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import _runtime
from ._options import settings
from ._records import AccuracyWarning, Reals, Record, record_of

# The kinds of message, as in Message.cs.
NONE, DONE, POINTS, PROGRESS = range(4)
FAILURES = {4: ValueError, 5: OSError, 6: MemoryError, 7: RuntimeError}

# Ctrl-C is noticed between two waits.
WAIT_MILLISECONDS = 50

NO_NUMBERS: Reals = np.empty(0)

Progress = Callable[[Record], object]
Evaluator = Callable[[Reals], NDArray[Any]]


class Message(ctypes.Structure):
    _fields_ = [(name, ctypes.c_size_t) for name in ("kind", "text", "bytes", "numbers", "count")]

    def read(self) -> tuple[str, Reals]:
        numbers = np.empty(self.count)
        ctypes.memmove(numbers.ctypes.data, self.numbers, numbers.nbytes)
        return ctypes.string_at(self.text, self.bytes).decode(), numbers


class Entries:
    """The engine's entry points. The runtime starts when they are first needed."""

    lock = threading.Lock()
    loaded: "Entries | None" = None

    def __init__(self) -> None:
        entry = _runtime.start()
        self.process = os.getpid()
        self.start = entry("Start", ctypes.c_int64, ctypes.c_char_p, ctypes.c_void_p, ctypes.c_int)
        self.wait = entry("Wait", ctypes.c_int64, ctypes.c_int, ctypes.c_void_p)
        self.answer = entry("Answer", ctypes.c_int64, ctypes.c_void_p, ctypes.c_int)
        self.free = entry("Free", ctypes.c_int64)
        self.is_driver_busy = entry("IsDriverBusy", ctypes.c_void_p)
        atexit.register(self.await_driver)

    @classmethod
    def get(cls) -> "Entries":
        with cls.lock:
            if cls.loaded is None:
                cls.loaded = Entries()
        if cls.loaded.process != os.getpid():
            raise RuntimeError("the engine does not survive a fork; use multiprocessing.get_context('spawn')")
        return cls.loaded

    def await_driver(self) -> None:
        """A driver must not be torn down under its own compiler, and keeps only the kernels that it has finished."""
        busy = ctypes.c_int(self.process == os.getpid())
        while busy:
            self.is_driver_busy(ctypes.byref(busy))
            time.sleep(busy.value * WAIT_MILLISECONDS / 1000)

    def release(self, number: int) -> None:
        if self.process == os.getpid():
            self.free(number)


class Handle:
    """A call, and then the train that it made. It is freed with this object."""

    numbers = itertools.count(1)

    def __init__(self, entries: Entries) -> None:
        self.number = next(self.numbers)
        self.free = weakref.finalize(self, entries.release, self.number)


def new_handles(count: int) -> list[Handle]:
    return [Handle(Entries.get()) for _ in range(count)]


@dataclass(frozen=True)
class Reply:
    handle: Handle
    results: dict[str, Any]
    numbers: Reals


def run(
    operation: str,
    options: Mapping[str, Any] | None = None,
    trains: Mapping[str, Handle] | None = None,
    *,
    operators: Mapping[str, Handle] | None = None,
    text: str = "",
    numbers: NDArray[Any] = NO_NUMBERS,
    members: Sequence[Handle] = (),
    shapes: Sequence[tuple[int, ...]] = (),
    is_complex: bool = False,
    evaluate: Evaluator | None = None,
    progress: Progress | None = None,
) -> Reply:
    """The request is that of Wire.cs."""
    entries = Entries.get()
    request = {
        "operation": operation,
        "text": text,
        "options": settings(options or {}),
        "trains": {name: train.number for name, train in (trains or {}).items()},
        "operators": {name: operator.number for name, operator in (operators or {}).items()},
        "members": [member.number for member in members],
        "shapes": shapes,
        "complex": is_complex,
        "progress": progress is not None,
    }
    handle = Handle(entries)
    try:
        sent = as_doubles(numbers)
        entries.start(handle.number, json.dumps(request).encode(), sent.ctypes.data, sent.size)
        answer, received = converse(entries, handle.number, evaluate, progress)
    except BaseException:
        # A traceback would keep the handle, and so the work, alive.
        handle.free()
        raise

    results = json.loads(answer)
    for warning in results["warnings"]:
        warn(warning)
    return Reply(handle, results, received)


def converse(
    entries: Entries, number: int, evaluate: Evaluator | None, progress: Progress | None
) -> tuple[str, Reals]:
    message = Message()
    while True:
        entries.wait(number, WAIT_MILLISECONDS, ctypes.byref(message))
        if message.kind == NONE:
            continue
        text, numbers = message.read()
        if message.kind == DONE:
            return text, numbers
        if message.kind in FAILURES:
            raise FAILURES[message.kind](text)

        answer = NO_NUMBERS
        if message.kind == POINTS and evaluate is not None:
            answer = as_doubles(evaluate(numbers.reshape(int(text), -1).T))
        elif message.kind == PROGRESS and progress is not None:
            progress(record_of(json.loads(text)))
        entries.answer(number, answer.ctypes.data, answer.size)


def as_doubles(array: NDArray[Any]) -> Reals:
    """In row-major order, with a complex number as two."""
    kind = np.complex128 if np.iscomplexobj(array) else np.float64
    doubles = np.ascontiguousarray(array, dtype=kind).reshape(-1).view(np.float64)
    if doubles.size >= 2**31 - 64:
        raise ValueError(f"{doubles.size} numbers are more than one call can take")
    return doubles


def warn(message: str) -> None:
    """Names the first line outside this package."""
    level = 1
    frame = sys._getframe()
    while frame.f_back is not None and frame.f_globals.get("__package__") == __package__:
        frame = frame.f_back
        level += 1
    warnings.warn(message, AccuracyWarning, stacklevel=level)
