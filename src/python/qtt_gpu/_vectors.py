"""Finds out whether a function treats each point of an array by itself, without asking for any point twice.

A function of one point, such as ``np.exp(-np.sum(x**2))``, often accepts many and gives wrong values for them.
Comparing a few values cannot show that, since the fault may matter only on a narrow peak.
"""

from collections.abc import Callable, Iterable
from typing import Any

import numpy as np

from ._records import Reals

# NumPy's functions that pass each point on by itself. Any other may mix them.
ELEMENTWISE = {
    np.where, np.clip, np.real, np.imag, np.angle, np.sinc, np.round, np.ravel, np.reshape, np.transpose, np.shape,
    np.ndim, np.size, np.zeros_like, np.ones_like, np.full_like, np.empty_like, np.atleast_1d, np.copy, np.stack,
    np.iscomplexobj, np.nan_to_num, np.sum, np.prod, np.max, np.min, np.mean,
}


class Trace:
    """What became of one array of so many points inside a function."""

    def __init__(self, count: int) -> None:
        self.count = count
        self.is_mixed = False
        self.is_lost = False

    def followed(self, value: Any) -> Any:
        if isinstance(value, tuple):
            return tuple(map(self.followed, value))
        if not isinstance(value, np.ndarray):
            return value
        traced = value.view(Traced)
        traced.record = self
        return traced


class Traced(np.ndarray[Any, Any]):
    """An array that tells its trace of every operation that is not entry by entry."""

    record: Trace

    def __array_finalize__(self, source: Any) -> None:
        if isinstance(source, Traced):
            self.record = source.record

    def __array_ufunc__(self, ufunc: np.ufunc, method: Any, *inputs: Any, **options: Any) -> Any:
        if "out" in options:
            options["out"] = plain(options["out"])
        result = getattr(ufunc, method)(*plain(inputs), **options)
        had_points = any(self.record.count in np.shape(each) for each in inputs if isinstance(each, Traced))
        has_points = self.record.count in np.shape(result[0] if isinstance(result, tuple) else result)
        self.record.is_mixed |= had_points and not has_points
        self.record.is_lost |= method not in ("__call__", "reduce")

        # np.array and np.asarray drop the trace unseen, so any other NumPy value may have come from the points.
        self.record.is_lost |= any(type(each) is np.ndarray or isinstance(each, np.generic) for each in inputs)
        return self.record.followed(result)

    def __array_function__(self, function: Any, types: Any, arguments: Iterable[Any], options: Any) -> Any:
        self.record.is_lost |= function not in ELEMENTWISE
        return self.record.followed(super().__array_function__(function, types, arguments, options))

    def __getitem__(self, index: Any) -> Any:
        part = super().__getitem__(index)
        self.record.is_lost |= self.record.count in self.shape and self.record.count not in np.shape(part)
        return part


def plain(values: Iterable[Any]) -> tuple[Any, ...]:
    return tuple(value.view(np.ndarray) if isinstance(value, Traced) else value for value in values)


def traced(function: Callable[[Any], Any], points: Reals) -> tuple[Any, Trace]:
    """The function's result for the points, whose number must be the length of no other axis."""
    trace = Trace(points.shape[1])
    result = function(trace.followed(points.copy()))
    trace.is_lost |= not isinstance(result, Traced)
    return result, trace
