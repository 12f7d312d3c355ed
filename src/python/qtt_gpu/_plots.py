"""Pictures of a train, by Matplotlib."""

from typing import TYPE_CHECKING, Any

import numpy as np

from ._records import Reals

if TYPE_CHECKING:
    from ._train import Train

# Primes, so that the points keep step with no pattern in the digits.
MOST_POINTS = {1: 8191, 2: 401}


def plot(train: "Train", ax: Any, options: dict[str, Any]) -> Any:
    if train.dims > 2:
        raise ValueError(f"a picture has one or two variables, not {train.dims}; plot a marginal or a slice")
    if ax is None:
        from matplotlib import pyplot

        ax = pyplot.gca()
    lines = [points_of(ends, length, train.dims) for ends, length in zip(train.grid["domain"], train.shape)]
    values = train(*np.meshgrid(*lines))
    is_complex = train.dtype.kind == "c"
    if train.dims == 2:
        mesh = ax.pcolormesh(*lines, np.abs(values) if is_complex else values, **{"shading": "nearest", **options})
        ax.figure.colorbar(mesh, ax=ax, label="modulus" if is_complex else None)
        ax.set(xlabel="x1", ylabel="x2")
        return ax

    parts = {"real": values.real, "imaginary": values.imag} if is_complex else {"": values}
    for name, part in parts.items():
        ax.plot(lines[0], part, **{"label": name, **options})
    if is_complex:
        ax.legend()
    ax.set(xlabel="x")
    return ax


def points_of(ends: tuple[float, float], length: int, dimensions: int) -> Reals:
    """Grid points, spread evenly. On a small grid they are all of them."""
    count = min(length, MOST_POINTS[dimensions])
    shares = np.array([index * length // count / length for index in range(count)])
    return ends[0] + (ends[1] - ends[0]) * shares
