"""The ways to get a train."""

import errno
import itertools
import os
from collections.abc import Callable, Iterable, Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from . import _engine
from ._callables import OfTrains, OfVariables, Sampler, TurnedComplex, required_arguments
from ._engine import Progress
from ._operator import Operator
from ._records import Reals
from ._train import Train, handle_of, members_of


def build(function: str | Callable[..., Any], *, progress: Progress | None = None, **options: Any) -> Train:
    """Builds a formula, or a callable that takes points shaped (n) or (dims, n), and measures its error.

    The usual options are ``dims=1``, ``domain=(-1, 1)``, ``bits=20``, ``order="serial"``, ``tol=1e-12``,
    ``method``, ``max_rank``, ``time_limit``, ``device``, ``param={"a": 3}`` and ``pivot=[point, ...]``.
    A callable may take one argument for each variable instead. It also has the options ``max_evaluations``, ``noise``,
    ``log``, ``vectorized`` and ``executor``.
    A result that misses its tolerance comes with an ``AccuracyWarning``.
    """
    if isinstance(function, str):
        return _from_formula(function, options.pop("input", {}), options, progress)
    call = _callable(function)
    return _from_callable(OfVariables(call, required_arguments(call)), [], options, progress)


def compose(
    function: str | Callable[..., Any], *trains: Train, progress: Progress | None = None, **options: Any
) -> Train:
    """Builds a function of trains on their grid: ``compose("log(1+g^2)", g=wave)`` or ``compose(np.tanh, wave)``."""
    named = {name: options.pop(name) for name, value in list(options.items()) if isinstance(value, Train)}
    if isinstance(function, str):
        if trains or not named:
            raise ValueError("a formula takes its trains by name, as in compose('exp(g)', g=train)")
        return _from_formula(function, named, options, progress)

    call = _callable(function)
    if named or not trains:
        raise ValueError("a callable takes its trains in order, as in compose(np.exp, train)")
    for train in trains:
        handle_of(train)
    are_complex = tuple(train.dtype.kind == "c" for train in trains)
    groups = [(train.real, train.imag) if is_complex else (train,) for train, is_complex in zip(trains, are_complex)]
    return _from_callable(OfTrains(call, are_complex), [part for group in groups for part in group], options, progress)


def gaussian(
    covariance: ArrayLike | None = None,
    mean: ArrayLike | None = None,
    *,
    precision: ArrayLike | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> Train:
    """Builds a normal density, on ``sigmas=6`` deviations about its mean unless a ``domain`` is given."""
    if (covariance is None) == (precision is None):
        raise ValueError("give either a covariance or a precision")
    name = "covariance" if precision is None else "precision"
    matrix = np.atleast_2d(np.asarray(covariance if precision is None else precision))
    if matrix.dtype.kind not in "biuf" or matrix.shape != (len(matrix), len(matrix)):
        raise ValueError(f"the {name} must be a square real matrix, not {matrix.dtype} of shape {matrix.shape}")
    reply = _engine.run(
        "gaussian", {"mean": mean, **options}, text=name, numbers=matrix, shapes=[matrix.shape], progress=progress
    )
    return Train(reply)


def load(path: str | os.PathLike[str], **options: Any) -> Any:
    """Reads a train or an operator from a .h5, .npz or .mat file, or compresses the values of a .npy or .csv file.

    Cores of another program take ``dims``, ``domain``, ``order`` and ``group``. Values take those of ``from_array``.
    """
    if not os.path.exists(path):
        raise FileNotFoundError(errno.ENOENT, os.strerror(errno.ENOENT), os.fspath(path))
    reply = _engine.run("load", options, text=os.fspath(path))
    return Operator(reply) if reply.results["operator"] else Train(reply)


def from_cores(cores: Iterable[ArrayLike], **options: Any) -> Train:
    """A train of copies of cores shaped (left rank, mode, right rank), by default of one variable on [-1, 1).

    The options are those of a grid, and ``low_digit_first``.
    """
    arrays = [np.asarray(core) for core in cores]
    if not arrays:
        raise ValueError("a train needs at least one core")
    for site, core in enumerate(arrays):
        if core.ndim != 3 or core.size == 0 or core.dtype.kind not in "biufc":
            raise ValueError(f"core {site} must be numbers shaped (left, mode, right), not {core.dtype} {core.shape}")
    numbers = np.concatenate([core.ravel() for core in arrays])
    shapes = [core.shape for core in arrays]
    is_complex = np.iscomplexobj(numbers)
    return Train(_engine.run("from-cores", options, numbers=numbers, shapes=shapes, is_complex=is_complex))


def from_array(values: ArrayLike, **options: Any) -> Train:
    """Compresses an array with an index for each variable, whose points lie evenly on ``domain=(-1, 1)``.

    Each length must be a power, such as 2^n or 10^n, or at most 64. For any other, ``pad="edge"`` or ``pad="zero"``
    fills all up to powers of two; the spacing stays, so the domain grows.
    The other options are ``tol=1e-12``, ``max_rank``, ``norm``, ``order`` and ``device``.
    """
    if isinstance(values, np.ma.MaskedArray) and np.any(values.mask):
        raise ValueError("the array has masked values; fill them first")
    array = np.asarray(values)
    if array.size == 0 or array.dtype.kind not in "biufc":
        raise ValueError(f"an array of numbers is needed, not {array.dtype} of shape {array.shape}")
    if not np.isfinite(array).all():
        raise ValueError(f"the value at {tuple(np.argwhere(~np.isfinite(array))[0].tolist())} is not finite")
    is_complex = np.iscomplexobj(array)
    return Train(_engine.run("from-array", options, numbers=array, shapes=[array.shape], is_complex=is_complex))


def point(at: ArrayLike, **grid: Any) -> Train:
    """1 at the grid point nearest to ``at``, and 0 elsewhere. The options are those of a grid."""
    coordinates = np.ravel(at)
    if coordinates.dtype.kind not in "iuf":
        raise ValueError(f"coordinates must be real numbers, not {coordinates.dtype}")
    return Train(_engine.run("point", {"dims": coordinates.size, **grid}, numbers=coordinates))


def outer(*factors: Train, order: str = "serial") -> Train:
    """f(x)·g(y)·…, on the grid of all their variables. With ``order="interleaved"`` the ranks multiply."""
    handles = {f"factor {index + 1}": handle_of(factor) for index, factor in enumerate(factors)}
    return Train(_engine.run("outer", {"order": order}, handles))


def sweep(formula: str, param: Mapping[str, ArrayLike], **options: Any) -> list[Train]:
    """Builds a formula for every combination of its parameters' values, all in one batch.

    The last parameter changes fastest, and each train's ``report.parameters`` has its own.
    The options are those of ``build``.
    """
    if not isinstance(formula, str) or not isinstance(param, Mapping) or not param:
        raise ValueError("a sweep takes a formula and its values, as in sweep('sin(k*x)', param={'k': [1, 2, 3]})")
    columns = [np.ravel(values) for values in param.values()]
    for name, column in zip(param, columns):
        if column.size == 0 or column.dtype.kind not in "iuf":
            raise ValueError(f"the parameter {name} needs real numbers, not {param[name]!r}")
    rows = np.array(list(itertools.product(*columns)), dtype=float)
    members = _engine.new_handles(len(rows))
    inputs = {name: handle_of(train) for name, train in options.pop("input", {}).items()}
    options["param"] = {name: column for column, name in enumerate(param)}
    reply = _engine.run("sweep", options, inputs, text=formula, numbers=rows, members=members)
    return members_of(reply, members)


def _callable(function: object) -> Callable[..., Any]:
    if not callable(function):
        raise ValueError(f"a formula or a callable is needed, not {type(function).__name__}")
    return function


def _from_formula(
    formula: str, inputs: Mapping[str, Train], options: Mapping[str, Any], progress: Progress | None
) -> Train:
    handles = {name: handle_of(train) for name, train in inputs.items()}
    return Train(_engine.run("build", options, handles, text=formula, progress=progress))


def _from_callable(
    function: Callable[[Reals], Any], inputs: list[Train], options: Mapping[str, Any], progress: Progress | None
) -> Train:
    if isinstance(options.get("order"), str) and options["order"] == "auto":
        raise ValueError("order='auto' reads a formula; for a callable, try 'serial' and 'interleaved'")
    for name in ("param", "input"):
        if name in options:
            raise ValueError(f"{name} is for a formula, not a callable")
    handles = {f"argument {index + 1}": handle_of(train) for index, train in enumerate(inputs)}
    options = dict(options)
    vectorized, executor = options.pop("vectorized", None), options.pop("executor", None)
    if vectorized not in (None, True, False):
        raise ValueError(f"vectorized must be True, False or None, not {vectorized!r}")
    if executor is not None and not hasattr(executor, "submit"):
        raise ValueError(f"executor must be one of concurrent.futures, not {type(executor).__name__}")
    sampler = Sampler(function, vectorized, executor)
    try:
        return Train(_engine.run("callable", options, handles, evaluate=sampler, progress=progress))
    except TurnedComplex:
        pass
    return Train(_engine.run("callable", options, handles, is_complex=True, evaluate=sampler, progress=progress))
