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
        self.takes_arrays: bool | None = None

    def __call__(self, points: Reals) -> NDArray[Any]:
        values = self.probed(points) if self.takes_arrays is None else None
        if values is None:
            values = self.at_once(points) if self.takes_arrays else self.one_by_one(points)
        if values.shape != points.shape[1:]:
            raise ValueError(f"the function gave shape {values.shape} for {points.shape[1]} points")
        if np.iscomplexobj(values) and not self.is_complex:
            self.is_complex = True
            raise TurnedComplex
        return values.astype(complex if self.is_complex else float, copy=False)

    def at_once(self, points: Reals) -> NDArray[Any]:
        return numbers_of(self.function(points.copy()))

    def one_by_one(self, points: Reals) -> NDArray[Any]:
        return numbers_of([self.function(point) for point in points.T.copy()])

    def probed(self, points: Reals) -> NDArray[Any] | None:
        """The values if the function takes arrays. One with a norm or a sum inside may only seem to."""
        try:
            values = self.at_once(points)
            is_elementwise = values.shape == points.shape[1:] and self.agrees_alone(points, values)
        except (TypeError, AttributeError, ValueError) as failure:
            if isinstance(failure, ValueError) and not WANTS_SCALAR.search(str(failure)):
                raise
            is_elementwise = False

        if not is_elementwise or points.shape[1] >= CONVINCING_BATCH:
            self.takes_arrays = is_elementwise
        return values if is_elementwise else None

    def agrees_alone(self, points: Reals, values: NDArray[Any]) -> bool:
        chosen = [0, len(values) // 2, int(np.argmax(np.abs(values))), len(values) - 1]
        alone = np.concatenate([self.at_once(points[:, [index]]).ravel() for index in chosen])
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
