"""NumPy's functions of a whole array. Each works on the cores where it can, and else on the values."""

import functools
import inspect
import math
import operator
from collections.abc import Callable, Iterable, Sized
from numbers import Number
from typing import TYPE_CHECKING, Any

import numpy as np

from ._options import variables

if TYPE_CHECKING:
    from ._train import Train

Axes = int | Iterable[int] | None

# Among so many values, looking at all is as quick as a search, and settles ties as NumPy does.
FEW_VALUES = 2**20


def call(function: Callable[..., Any], arguments: Any, options: Any) -> Any:
    own = FUNCTIONS[function]
    try:
        inspect.signature(own).bind(*arguments, **options)
    except TypeError as fault:
        raise TypeError(f"np.{function.__name__} of a train: {fault}; call to_array() first") from None
    return own(*arguments, **options)


def total(operation: str, a: "Train", axis: Axes = None) -> Any:
    if is_empty(axis):
        return a
    return a._result(a._run(operation, {"variable": a._variables(axis)}))


def extreme(on_array: Callable[..., Any], a: "Train", axis: Axes = None) -> Any:
    if axis is not None and not is_empty(axis) and a.dims == 1 and variables(axis, 1) == [1]:
        axis = None
    if axis is not None or a.dtype.kind == "c" or math.prod(a.shape) <= FEW_VALUES:
        return on_array(a.to_array(), axis)
    value, *digits = a._run("least" if "min" in on_array.__name__ else "greatest").numbers.tolist()
    if "arg" not in on_array.__name__:
        return value
    index = 0
    for base, digit in zip(np.repeat(a.grid["base"], a.grid["bits"]).tolist(), digits):
        index = index * base + int(digit)
    return index


def vdot(a: Any, b: Any) -> Any:
    return a.dot(b) if type(a) is type(b) else np.vdot(np.asarray(a), np.asarray(b))


def dot(a: Any, b: Any) -> Any:
    if isinstance(a, Number) or isinstance(b, Number):
        return a * b
    are_vectors = type(a) is type(b) and a.dims == b.dims == 1
    return a.conj().dot(b) if are_vectors else np.dot(np.asarray(a), np.asarray(b))


def cumsum(a: "Train", axis: int | None = None) -> Any:
    if axis is None and has_mixed_bases(a):
        return np.cumsum(a.to_array())
    return a._derive("cumsum", variable=a._variables(None if axis is None else operator.index(axis)))


def roll(a: "Train", shift: Any, axis: Axes = None) -> Any:
    shifts = [operator.index(steps) for steps in (shift if isinstance(shift, Iterable) else [shift])]
    if axis is None:
        return np.roll(a.to_array(), shift) if has_mixed_bases(a) else a._result(a._run("roll", text=str(sum(shifts))))
    if is_empty(axis):
        return a
    for steps, variable in np.broadcast(np.array(shifts, dtype=object), variables(axis, a.dims)):
        a = a._result(a._run("roll", {"variable": variable}, text=str(steps)))
    return a


def flip(m: "Train", axis: Axes = None) -> "Train":
    return m if is_empty(axis) else m._derive("flip", variable=m._variables(axis))


def is_empty(axis: Axes) -> bool:
    """Along no axis at all, NumPy leaves an array as it is."""
    return isinstance(axis, Sized) and len(axis) == 0


def stand_in(operand: Any) -> Any:
    """An array of a train's type, for the functions that look at nothing else."""
    return np.empty(0, operand.dtype) if hasattr(operand, "to_array") else operand


def has_mixed_bases(train: "Train") -> bool:
    """Then its variables have no common index in digits."""
    return len(set(train.grid["base"])) > 1


EXTREMES: list[Callable[..., Any]] = [np.max, np.amax, np.min, np.amin, np.argmax, np.argmin]

FUNCTIONS: dict[Callable[..., Any], Callable[..., Any]] = {
    np.sum: functools.partial(total, "sum"),
    np.mean: functools.partial(total, "mean"),
    **{each: functools.partial(extreme, each) for each in EXTREMES},
    np.dot: dot,
    np.vdot: vdot,
    np.cumsum: cumsum,
    np.roll: roll,
    np.flip: flip,
    np.real: lambda val: val.real,
    np.imag: lambda val: val.imag,
    np.iscomplexobj: lambda x: x.dtype.kind == "c",
    np.isrealobj: lambda x: x.dtype.kind != "c",
    np.result_type: lambda *operands: np.result_type(*map(stand_in, operands)),
    np.angle: lambda z: z._formula("arg(a)", z),
}
