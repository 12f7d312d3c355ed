"""The plain values that calls return."""

import re
import warnings
from types import SimpleNamespace
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

Reals = NDArray[np.float64]


class AccuracyWarning(UserWarning):
    """A result may be less accurate than was asked for."""


class Record(SimpleNamespace):
    """A JSON object of the command, with its keys as attributes: ``maxRank`` is ``max_rank``."""


class Extremum(NamedTuple):
    """The best value found, where it is, the bound that the cores prove, and whether the two meet."""

    value: float
    at: Reals
    bound: float | None
    proved: bool


class Extrema(NamedTuple):
    min: Extremum
    max: Extremum


class MomentFields(NamedTuple):
    mass: float
    mean: Reals
    covariance: Reals
    error_estimate: Record


class Moments(MomentFields):
    """Of a density. The error estimate has ``mass``, ``mean`` and ``variance``."""

    @property
    def mass(self) -> float:
        """It warns if a float cannot hold it, which does the mean and the covariance no harm."""
        if not np.finfo(float).tiny <= abs(self[0]) < np.inf:
            message = "the mass is beyond the range of a float; as_density gives its logarithm"
            warnings.warn(message, AccuracyWarning, stacklevel=2)
        return self[0]


def record_of(members: dict[str, Any]) -> Record:
    def converted(key: str, value: Any) -> Any:
        if key == "parameters":
            return value
        if isinstance(value, list):
            return [converted(key, item) for item in value]
        return record_of(value) if isinstance(value, dict) else value

    def snake_case(key: str) -> str:
        return re.sub("([A-Z])", r"_\1", key).lower()

    for name, (real, imaginary) in members.pop("complexParameters", {}).items():
        members["parameters"][name] = complex(real, imaginary)
    return Record(**{snake_case(key): converted(key, value) for key, value in members.items()})


def keywords_of_grid(grid: dict[str, Any]) -> dict[str, Any]:
    """From a grid's JSON."""
    axes = grid["axes"]
    return {
        "dims": len(axes),
        "domain": [(axis["lower"], axis["upper"]) for axis in axes],
        "bits": [axis["digits"] for axis in axes],
        "base": [axis["base"] for axis in axes],
        "order": grid["order"],
    }
