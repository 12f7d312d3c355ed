"""Evaluates a user's function at many points, whether it takes arrays or only one point at a time."""

import re
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ._records import Reals

# A function is tried on single points too until a batch of this size has agreed with them.
CONVINCING_BATCH = 8

# How NumPy says that it was given an array in place of a number.
WANTS_SCALAR = re.compile("truth value|sequence|shape|mismatch|scalar|dimension")


class TurnedComplex(Exception):
    """A build that began as real has met a complex value."""


class Sampler:
    """Wraps a function of one array with a row for each variable, or of a vector for one point."""

    def __init__(self, function: Callable[[Reals], Any]) -> None:
        self.function = function
        self.is_complex = False
        self.evaluate: Callable[[Reals], NDArray[Any]] = self.probe

    def __call__(self, points: Reals) -> NDArray[Any]:
        # The engine names a point whose value is not finite, or mends it if an input's round-off is the cause.
        with np.errstate(invalid="ignore", divide="ignore"):
            values = self.evaluate(points)
        if values.shape != points.shape[1:]:
            raise ValueError(f"the function gave shape {values.shape} for {points.shape[1]} points")
        if np.iscomplexobj(values) and not self.is_complex:
            self.is_complex = True
            raise TurnedComplex
        return values.astype(complex if self.is_complex else float, copy=False)

    def at_once(self, points: Reals) -> NDArray[Any]:
        return numbers_of(self.function(points.copy()))

    def as_scalars(self, points: Reals) -> NDArray[Any]:
        return numbers_of([self.function(point) for point in points.T.copy()])

    def as_arrays_of_one(self, points: Reals) -> NDArray[Any]:
        return np.concatenate([self.at_once(point[:, np.newaxis]).ravel() for point in points.T])

    def probe(self, points: Reals) -> NDArray[Any]:
        """Finds how to call it. A function with a norm or a sum inside may only seem to take arrays."""
        try:
            values = self.at_once(points)
            is_elementwise = values.shape == points.shape[1:] and self.agrees_alone(points, values)
        except (TypeError, AttributeError, ValueError) as failure:
            if isinstance(failure, ValueError) and not WANTS_SCALAR.search(str(failure)):
                raise
            self.evaluate = self.as_scalars
        else:
            if is_elementwise:
                self.evaluate = self.at_once if len(values) >= CONVINCING_BATCH else self.probe
                return values
            self.evaluate = self.as_scalars if self.takes_scalars(points) else self.as_arrays_of_one
        return self.evaluate(points)

    def takes_scalars(self, points: Reals) -> bool:
        try:
            self.as_scalars(points[:, :1])
        except (TypeError, AttributeError, IndexError):
            return False
        return True

    def agrees_alone(self, points: Reals, values: NDArray[Any]) -> bool:
        chosen = [0, len(values) // 2, int(np.argmax(np.abs(values))), len(values) - 1]
        alone = self.as_arrays_of_one(points[:, chosen])
        scale = np.abs(np.nan_to_num(values, posinf=0, neginf=0)).max()
        return bool(np.allclose(alone, values[chosen], rtol=1e-10, atol=1e-13 * scale, equal_nan=True))


def numbers_of(result: Any) -> NDArray[Any]:
    if isinstance(result, np.ma.MaskedArray) and result.mask.any():
        raise ValueError("the function gave masked values")
    values = np.asarray(result)
    if values.dtype == object and all(hasattr(value, "__float__") for value in values.flat):
        values = values.astype(complex)
        return values if values.imag.any() else values.real
    if values.dtype.kind not in "biufc":
        raise ValueError(f"the function must give numbers, not {next(iter(values.flat))!r}")
    return values.astype(np.result_type(values.dtype, float), copy=False)
