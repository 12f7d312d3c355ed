"""Evaluates a user's function at many points, whether it takes arrays or only one point at a time."""

import inspect
import re
from collections.abc import Callable
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._records import Reals
from ._vectors import traced

# How NumPy says that it was given an array in place of a number.
WANTS_SCALAR = re.compile("truth value|sequence|shape|mismatch|scalar|dimension")

# An executor gets a batch in at most so many pieces, which keeps some hundreds of workers busy.
MOST_PIECES = 512


class TurnedComplex(Exception):
    """A build that began as real has met a complex value."""


class WrongShape(ValueError):
    """A function has not given one value for each point."""


@dataclass(frozen=True)
class OfVariables:
    """A user's function of the coordinates, given them in the form that it takes. Another process can unpickle it."""

    function: Callable[..., Any]
    arguments: int

    def __call__(self, rows: Reals) -> Any:
        return self.function(*rows) if len(rows) in (1, self.arguments) else self.function(rows)


@dataclass(frozen=True)
class OfTrains:
    """A user's function of some trains' values, given their real and imaginary parts."""

    function: Callable[..., Any]
    are_complex: tuple[bool, ...]

    def __call__(self, rows: Reals) -> Any:
        parts = iter(rows)
        return self.function(*(next(parts) + 1j * next(parts) if own else next(parts) for own in self.are_complex))


Wrapped = Callable[[Reals], Any]
Way = Callable[[Wrapped, Reals], NDArray[Any]]


def at_once(function: Wrapped, points: Reals) -> NDArray[Any]:
    # The engine names a point whose value is not finite, or mends it if an input's round-off is the cause.
    with np.errstate(invalid="ignore", divide="ignore"):
        return one_for_each(function(points.copy()), points)


def as_scalars(function: Wrapped, points: Reals) -> NDArray[Any]:
    with np.errstate(invalid="ignore", divide="ignore"):
        return one_for_each([function(point) for point in points.T.copy()], points)


def as_arrays_of_one(function: Wrapped, points: Reals) -> NDArray[Any]:
    return np.concatenate([at_once(function, point[:, np.newaxis]) for point in points.T])


class Sampler:
    """Answers the engine's batches: the values, then the calls made besides, then the relative noise of their type."""

    def __init__(self, function: Wrapped, vectorized: bool | None, executor: Executor | None) -> None:
        self.function = function
        self.executor = executor
        self.is_complex = False
        self.way: Way | None = {None: None, True: at_once, False: as_scalars}[vectorized]
        self.is_unproven = False
        self.other_calls = 0
        self.answered = 0
        self.kept: tuple[Reals, NDArray[Any]] | None = None

    def __call__(self, points: Reals) -> Reals:
        values = self.recalled(points)
        if np.iscomplexobj(values) and not self.is_complex:
            self.is_complex = True
            self.other_calls += self.answered + len(values)
            self.kept = points.copy(), values
            raise TurnedComplex

        is_single = values.dtype.kind in "fc" and np.finfo(values.dtype).eps > np.finfo(float).eps
        noise = float(np.finfo(values.dtype).eps) if is_single else 0
        numbers = values.astype(complex if self.is_complex else float).view(float)
        answer = np.append(numbers, [self.other_calls, noise])
        self.answered += len(values) + self.other_calls
        self.other_calls = 0
        return answer

    def recalled(self, points: Reals) -> NDArray[Any]:
        """A build that starts again as a complex one asks first for what it asked first."""
        kept, self.kept = self.kept, None
        if kept is not None and np.array_equal(kept[0], points):
            self.other_calls -= len(kept[1])
            return kept[1]
        return self.evaluate(points)

    def evaluate(self, points: Reals) -> NDArray[Any]:
        if self.way is None:
            return self.probe(points)
        if self.way is at_once and self.is_unproven and points.shape[1] > 2:
            return self.watched(points)
        return self.shared(self.way, points)

    def watched(self, points: Reals) -> NDArray[Any]:
        """A guard such as ``if np.any(x < 0): return 0`` spoils a whole batch, which a point that goes alone shows."""
        last = self.shared(at_once, points[:, -1:])
        try:
            values = self.shared(at_once, points[:, :-1])
            if not np.all(values == values[0]) or values[0] == last[0]:
                return np.concatenate([values, last])
            self.other_calls += 1
            if self.shared(at_once, points[:, :1])[0] == values[0]:
                return np.concatenate([values, last])
        except WrongShape:
            pass
        self.way = as_arrays_of_one
        self.other_calls += points.shape[1] - 1
        return np.concatenate([self.evaluate(points[:, :-1]), last])

    def shared(self, way: Way, points: Reals) -> NDArray[Any]:
        if self.executor is None:
            return way(self.function, points)
        count = points.shape[1]
        pieces = np.array_split(points, min(count, MOST_PIECES // 8 if way is at_once else MOST_PIECES), axis=1)
        futures = [self.executor.submit(way, self.function, piece) for piece in pieces]
        try:
            return np.concatenate([future.result() for future in futures])
        finally:
            for future in futures:
                future.cancel()

    def probe(self, points: Reals) -> NDArray[Any]:
        """Finds how to call it from its first few points, which are as many as no other axis is likely to be long."""
        count = next(size for size in (7, 11) if size != len(points))
        if points.shape[1] <= count:
            return self.alone(points)
        values = self.if_elementwise(points[:, :count], points[:, count])
        if values is None:
            self.other_calls += count
            values = self.alone(points[:, :count], settles=True)
        rest = points[:, len(values):]
        return np.concatenate([values, self.evaluate(rest)]) if rest.size else values

    def alone(self, points: Reals, settles: bool = False) -> NDArray[Any]:
        """One point at a time, which is right whatever the function does with several."""
        way: Way = as_scalars
        try:
            values = way(self.function, points)
        except Exception:
            # If the fault is not in the form of the points, it comes again.
            self.other_calls += 1
            way = as_arrays_of_one
            values = way(self.function, points)
        self.way = way if settles else None
        return values

    def if_elementwise(self, points: Reals, spare: Reals) -> NDArray[Any] | None:
        """Their values, if it takes them all at once and keeps them apart. The spare point's may follow them."""
        try:
            with np.errstate(invalid="ignore", divide="ignore"):
                result, trace = traced(self.function, points)
            values = one_for_each(result, points)
        except (TypeError, AttributeError, ValueError) as failure:
            if isinstance(failure, ValueError) and not WANTS_SCALAR.search(str(failure)):
                raise
            return None
        if trace.is_mixed:
            return None
        self.is_unproven = trace.is_lost
        if trace.is_lost:
            further = self.unspoilt_by_others(spare, points[:, 0], values[0])
            if further is None:
                return None
            values = np.concatenate([values, further])
        self.way = at_once
        return values

    def unspoilt_by_others(self, spare: Reals, known: Reals, value: Any) -> NDArray[Any] | None:
        """The spare point's value beside a NaN, which a sum, a norm or a maximum over both would spread; else None."""
        self.other_calls += 2
        try:
            found = at_once(self.function, np.c_[np.full(len(spare), np.nan), spare])[1:]
        except Exception:
            # It checks its arguments, or looks them up in a table, so a known point goes alone.
            self.other_calls += 1
            again = self.alone(known[:, np.newaxis])
            return again[:0] if np.isclose(again[0], value, rtol=1e-10, atol=0, equal_nan=True) else None
        if np.isnan(found[0]):
            return None
        self.other_calls -= 1
        return found


def required_arguments(function: Callable[..., Any]) -> int:
    if isinstance(function, np.ufunc):
        return function.nin
    try:
        own = inspect.signature(function, follow_wrapped=False).parameters.values()
        passes_all_on = any(each.kind is each.VAR_POSITIONAL for each in own)
        parameters = inspect.signature(function, follow_wrapped=passes_all_on).parameters.values()
    except (TypeError, ValueError):
        return 1
    positional = (inspect.Parameter.POSITIONAL_ONLY, inspect.Parameter.POSITIONAL_OR_KEYWORD)
    return sum(each.kind in positional and each.default is each.empty for each in parameters)


def one_for_each(result: Any, points: Reals) -> NDArray[Any]:
    values = numbers_of(result)
    if values.size != points.shape[1] or values.squeeze().ndim > 1:
        raise WrongShape(f"the function gave shape {values.shape} for {points.shape[1]} points")
    return values.ravel()


def numbers_of(result: Any) -> NDArray[Any]:
    if isinstance(result, np.ma.MaskedArray) and result.mask.any():
        raise ValueError("the function gave masked values")
    values = np.asarray(result)
    if values.dtype == object and all(hasattr(value, "__float__") for value in values.flat):
        values = values.astype(complex)
        return values if values.imag.any() else values.real
    if values.dtype.kind not in "biufc":
        raise ValueError(f"the function must give numbers, not {next(iter(values.flat))!r}")
    return values if values.dtype.kind in "fc" else values.astype(float)
