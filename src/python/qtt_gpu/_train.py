"""A function on a grid, as a train that the engine holds."""

import math
import os
import re
import tempfile
from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import cached_property
from numbers import Number
from pathlib import Path
from typing import Any, cast

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine, _plots
from ._functions import FUNCTIONS, call
from ._indexing import select
from ._options import variables
from ._records import Extrema, Extremum, Moments, Reals, Record, keywords_of_grid, record_of
from ._ufuncs import ALGEBRA, FORMULAS, plain, written

# What the engine's messages call the trains.
OWN = "the train"
OTHER = "the other train"


class Train:
    """An immutable train. Get one from ``build``, ``compose``, ``gaussian``, ``load`` or ``from_cores``.

    Sums and products are exact, so their ranks add and multiply until ``round``. A product of high rank is kept as
    its factors, and is rounded to within its own error for work that needs cores, such as ``real`` or a third factor.
    Division by a train, powers and functions such as ``np.exp`` are builds at the default tolerance. Call it with
    coordinates, or index it as an array. Work runs on the ``device`` that is named, or else on that of ``use_device``,
    or else on "auto".
    """

    # Indexing would else make it iterable, one call to a value.
    __iter__ = None

    def __init__(self, reply: _engine.Reply) -> None:
        self._handle = reply.handle
        self._facts = reply.results["train"]

    @property
    def ranks(self) -> tuple[int, ...]:
        """Of the bonds between the cores."""
        return tuple(self._facts["ranks"])

    @property
    def max_rank(self) -> int:
        return max(self.ranks, default=1)

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(complex if self._facts["complex"] else float)

    @property
    def dims(self) -> int:
        """The number of variables."""
        return len(self._axes)

    @property
    def shape(self) -> tuple[int, ...]:
        """The number of points of each variable."""
        return tuple(axis["base"] ** axis["digits"] for axis in self._axes)

    @property
    def grid(self) -> dict[str, Any]:
        """The keyword arguments that give this grid again, as in ``build(f, **train.grid)``."""
        return keywords_of_grid(self._facts["grid"])

    @cached_property
    def report(self) -> Record | None:
        """How it was built, and its measured error; None if it was not built."""
        members = self._facts["report"]
        return None if members is None else record_of(members)

    @cached_property
    def error(self) -> Record:
        """Its distance from the function that it stands for: ``rms``, ``max``, ``relative_rms`` and ``kind``."""
        return record_of(self._run("error").results["error"])

    @cached_property
    def warning(self) -> str | None:
        """Why it is in doubt, and the cure; None if it is not."""
        caution: str | None = self._run("warning").results["caution"]
        return caution

    @property
    def cores(self) -> list[NDArray[Any]]:
        """Copies, each shaped (left rank, mode, right rank). Their plain product is the value."""
        return split(self._run("cores").numbers.view(self.dtype), self._shapes)

    @property
    def real(self) -> "Train":
        return Train(self._run("real")) if self._facts["complex"] else self

    @property
    def imag(self) -> "Train":
        return Train(self._run("imaginary"))

    def conj(self) -> "Train":
        return Train(self._run("conjugate"))

    def __call__(self, *coordinates: ArrayLike, device: str | None = None) -> Any:
        """The values at the nearest grid points. Give an array shaped (dims, ...), or one for each variable."""
        given = np.asarray(coordinates[0] if len(coordinates) == 1 else np.broadcast_arrays(*coordinates))
        if given.dtype.kind not in "biuf":
            raise ValueError(f"coordinates must be real numbers, not {given.dtype}")
        points = given[np.newaxis] if self.dims == 1 and len(coordinates) == 1 else given
        if points.shape[:1] != (self.dims,):
            raise ValueError(f"the train has {self.dims} variables, so it takes shape (dims, ...), not {given.shape}")
        values = self._run("evaluate", {"device": device}, numbers=points.reshape(self.dims, -1).T).numbers
        return values.view(self.dtype).reshape(points.shape[1:])[()]

    def __getitem__(self, key: Any) -> Any:
        """Values by their indices: a number or an array, as NumPy gives for integers and slices."""
        ranges, shape = select(key, self.shape)
        text = " ".join(str(number) for numbers in ranges for number in numbers)
        return self._run("values", text=text).numbers.view(self.dtype).reshape(shape)[()]

    def to_array(self) -> NDArray[Any]:
        """Every value, with an index for each variable. There may be at most 2^28."""
        shape = self.shape
        return self._run("to-array").numbers.view(self.dtype).reshape(shape)

    def canonical(self, side: str = "left", *, device: str | None = None) -> tuple[list[NDArray[Any]], float]:
        """Orthonormal cores and the norm, whose product is the train.

        With "left", each core has orthonormal columns as a matrix of (left, digit) x right. With "right", it has
        orthonormal rows as one of left x (digit, right).
        """
        modes = self._facts["modes"]
        reply = self._run("canonical", {"side": side, "device": device})
        (norm,), rights, numbers = np.split(reply.numbers, [1, 1 + len(modes)])
        ranks = [1, *map(int, rights)]
        return split(numbers.view(self.dtype), list(zip(ranks, modes, ranks[1:]))), float(norm)

    def schmidt_values(self, *, normalized: bool = False, device: str | None = None) -> list[Reals]:
        """The singular values at each bond, the largest first. Their squares add up to that of the norm, or to 1."""
        reply = self._run("schmidt-values", {"normalized": normalized, "device": device})
        counts, values = np.split(reply.numbers, [len(self.ranks)])
        return split(values, [(int(count),) for count in counts])

    def plot(self, ax: Any = None, **options: Any) -> Any:
        """Draws one or two variables on Matplotlib's axes, which it returns. The options are Matplotlib's."""
        return _plots.plot(self, ax, options)

    def round(
        self, tol: float | None = None, max_rank: int | None = None, *, norm: str = "auto", device: str | None = None
    ) -> "Train":
        """The same function at the least ranks that add a relative error of at most ``tol``, by default 1e-12.

        With ``max_rank`` alone, whatever that loses is accepted, and counted in ``error``.
        """
        return self._derive("round", tol=tol, max_rank=max_rank, norm=norm, device=device)

    def reorder(
        self, order: str, tol: float = 1e-12, max_rank: int | None = None, *, device: str | None = None
    ) -> "Train":
        """The same function with its digits in another order, such as "serial" or "interleaved"."""
        return self._derive("round", reorder=order, tol=tol, max_rank=max_rank, device=device)

    def integrate(
        self, *, over: ArrayLike | None = None, rule: str | None = None, device: str | None = None
    ) -> float | complex:
        """The integral over the box: of sixth order, or with ``rule="sum"`` the plain sum times a cell's volume.

        For a part of the box, ``over`` has a pair of ends for each variable. An infinite end is the box's own.
        """
        return number_of(self._run("integrate", {"over": over, "rule": rule, "device": device}))

    def expect(self, formula: str, **options: Any) -> float | complex:
        """The mean of a formula with the train as its density: ∫ train·formula over ∫ train, on the box.

        The options are ``param``, ``rule`` and ``device``, and for a part that must be built ``tol``, ``max_rank`` and
        ``time_limit``.
        """
        if not isinstance(formula, str):
            raise ValueError(f"a formula is needed, not {type(formula).__name__}; for a train g, integrate self * g")
        return number_of(self._run("expect", options, text=formula))

    def as_density(self, *, rule: str | None = None, device: str | None = None) -> tuple["Train", float]:
        """The train over its integral, and the logarithm of that integral, which may be far beyond a float."""
        reply = self._run("as-density", {"rule": rule, "device": device})
        return Train(reply), float(reply.numbers[0])

    def marginal(self, keep: int | Iterable[int], *, rule: str | None = None, device: str | None = None) -> "Train":
        """Integrates all other axes out."""
        return self._derive("marginal", keep=variables(keep, self.dims), rule=rule, device=device)

    def slice(self, fix: dict[int, float], *, device: str | None = None) -> "Train":
        """Fixes some axes, each at its nearest grid point."""
        return self._derive("slice", fix=dict(zip(variables(fix, self.dims), fix.values())), device=device)

    def derivative(self, axis: int = 0, *, second: bool = False, device: str | None = None) -> "Train":
        """The first or second derivative, with a step that suits the train's error."""
        return self._derive("derivative", variable=variables(axis, self.dims), second=second, device=device)

    def antiderivative(
        self, axis: int = 0, *, tol: float | None = None, max_rank: int | None = None, device: str | None = None
    ) -> "Train":
        """The integral along an axis, from its lower end to each point."""
        along = variables(axis, self.dims)
        return self._derive("antiderivative", variable=along, tol=tol, max_rank=max_rank, device=device)

    def regrid(
        self,
        bits: int | Sequence[int] | None = None,
        domain: ArrayLike | None = None,
        *,
        tol: float | None = None,
        max_rank: int | None = None,
        device: str | None = None,
    ) -> "Train":
        """The same function on a finer or a coarser grid, or on a part of the box, by interpolation of high order.

        Without ``tol``, the result is rounded to within the train's own error.
        """
        return self._derive("regrid", bits=bits, domain=domain, tol=tol, max_rank=max_rank, device=device)

    def shift(
        self,
        distance: float,
        axis: int = 0,
        periodic: bool = False,
        *,
        tol: float | None = None,
        max_rank: int | None = None,
        device: str | None = None,
    ) -> "Train":
        """f(x − distance). Where that lies outside the box it is zero, unless ``periodic``."""
        along = variables(axis, self.dims)
        return self._derive(
            "shift", distance=distance, variable=along, periodic=periodic, tol=tol, max_rank=max_rank, device=device
        )

    def moments(self, *, rule: str | None = None, device: str | None = None) -> Moments:
        """The mass, mean and covariance of a density."""
        reply = self._run("moments", {"rule": rule, "device": device})
        found = reply.results["moments"]
        mean, covariance = (np.array(found[key], dtype=float) for key in ("mean", "covariance"))
        return Moments(float(reply.numbers[0]), mean, covariance, record_of(found["errorEstimate"]))

    def extrema(self, *, device: str | None = None) -> Extrema:
        """The least and the greatest value on the grid."""
        found = self._run("extrema", {"device": device}).results["extrema"]

        def extremum(end: dict[str, Any]) -> Extremum:
            return Extremum(float(end["value"]), np.array(end["at"], dtype=float), end["bound"], end["proved"])

        return Extrema(extremum(found["min"]), extremum(found["max"]))

    def sample(self, count: int, *, seed: int = 0, squared: bool = False, device: str | None = None) -> Reals:
        """Points drawn with the train as density, shaped (count) or (dims, count). A complex one is always squared."""
        points = self._run("sample", {"count": count, "seed": seed, "squared": squared, "device": device}).numbers
        return points if self.dims == 1 else points.reshape(-1, self.dims).T

    def fourier(self, axes: int | Iterable[int] | None = None, **options: Any) -> "Train":
        """The Fourier transform. The options are ``inverse``, ``convention``, ``tol``, ``max_rank`` and ``device``.

        With ``inverse=True``, ``domain`` chooses the window of the result, which is one over the spacing wide.
        """
        return self._derive("fourier", variable=self._variables(axes), **options)

    def convolve(self, kernel: "Train", axes: int | Iterable[int] | None = None, **options: Any) -> "Train":
        """h·Σ f(y)·g(x − y) on this grid. The options are ``periodic``, ``tol``, ``max_rank`` and ``device``."""
        return Train(self._run("convolve", {"variable": self._variables(axes), **options}, handle_of(kernel)))

    def dot(self, other: "Train", *, device: str | None = None) -> float | complex:
        """The sum over the grid of this train's conjugate times the other.

        Of two products of high rank, one is first rounded to within its own error.
        """
        return number_of(self._run("dot", {"device": device}, other=handle_of(other)))

    def norm(self, *, device: str | None = None) -> float:
        """The root of the sum of squares over the grid."""
        return float(self._run("norm", {"device": device}).numbers[0])

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes cores to a .h5 or .npz file, with the grid, the report, the error and any warning.

        A .npy or .csv file gets every value instead.
        """
        _engine.run("save", trains={OWN: self._handle}, text=os.fspath(path))

    def __add__(self, other: "Train | complex") -> "Train":
        return self._combine(other, "add", "offset")

    def __mul__(self, other: "Train | complex") -> "Train":
        return self._combine(other, "multiply", "scale")

    __radd__ = __add__
    __rmul__ = __mul__

    def __neg__(self) -> "Train":
        return self * -1

    def __sub__(self, other: "Train | complex") -> "Train":
        return self + (-other if isinstance(other, Train) else -plain(other))

    def __rsub__(self, other: complex) -> "Train":
        return -self + other

    def __truediv__(self, other: "Train | complex") -> "Train":
        return self._formula("a/b", self, other) if isinstance(other, Train) else self * (1 / plain(other))

    def __rtruediv__(self, other: complex) -> "Train":
        return self._formula("1/a", self) * other

    def __pow__(self, exponent: "Train | complex") -> "Train":
        return self._formula("a^b", self, exponent)

    def __rpow__(self, base: complex) -> "Train":
        return self._formula("a^b", base, self)

    def __mod__(self, other: "Train | complex") -> "Train":
        return self._formula("mod(a,b)", self, other)

    def __abs__(self) -> "Train":
        return self._formula("abs(a)", self)

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> NDArray[Any]:
        if copy is False:
            raise ValueError("a train holds no array, so it cannot give one without a copy")
        return np.asarray(self.to_array(), dtype)

    def __array_ufunc__(self, ufunc: np.ufunc, method: str, *inputs: Any, **options: Any) -> Any:
        operands = [plain(operand) for operand in inputs]
        name = ufunc.__name__
        if method != "__call__" or options or not all(isinstance(each, (Train, Number)) for each in operands):
            return NotImplemented
        if name in ALGEBRA:
            return ALGEBRA[name](*operands)
        return self._formula(FORMULAS[name], *operands) if name in FORMULAS else NotImplemented

    def __array_function__(self, function: Callable[..., Any], types: Any, arguments: Any, options: Any) -> Any:
        return call(function, arguments, options) if function in FUNCTIONS else NotImplemented

    def __repr__(self) -> str:
        size = sum(map(math.prod, self._shapes)) * self.dtype.itemsize
        memory = "kept as its factors" if self._facts["unformed"] else f"{size / 1000:,.1f} kB"
        parts = [f"{len(self._shapes)} {self.dtype} cores, rank {self.max_rank}, {memory}"]
        if self._facts["grid"] is not None:
            lines = [f"[{axis['lower']:g}, {axis['upper']:g}) {axis['base']}^{axis['digits']}" for axis in self._axes]
            shown = " x ".join(lines) if self.dims <= 3 else f"{lines[0]} x ... ({self.dims} variables)"
            parts.append(f"on {shown}" + (f", order {self.grid['order']}" if 1 < self.dims <= 3 else ""))
        parts.append(f"relative error {self.error.relative_rms:.1e}")
        if self.warning is not None:
            parts.append("IN DOUBT")
        return f"<Train of {', '.join(parts)}>"

    def __reduce__(self) -> tuple[Any, ...]:
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "train.npz")
            self.save(path)
            return _unpickle, (path.read_bytes(),)

    @property
    def _axes(self) -> list[dict[str, Any]]:
        if self._facts["grid"] is None:
            raise ValueError("the train has no grid; load it with dims, domain and order")
        return list(self._facts["grid"]["axes"])

    @property
    def _shapes(self) -> list[tuple[int, int, int]]:
        return list(zip((1, *self.ranks), self._facts["modes"], (*self.ranks, 1)))

    def _variables(self, axes: int | Iterable[int] | None) -> list[int] | None:
        chosen = None if axes is None else variables(axes, self.dims)
        if chosen and len(set(chosen)) < len(chosen):
            raise ValueError("an axis is named twice")
        return chosen

    def _run(
        self,
        operation: str,
        options: Mapping[str, Any] | None = None,
        other: _engine.Handle | None = None,
        numbers: NDArray[Any] = _engine.NO_NUMBERS,
        text: str = "",
    ) -> _engine.Reply:
        trains = {OWN: self._handle} if other is None else {OWN: self._handle, OTHER: other}
        return _engine.run(operation, options, trains, numbers=numbers, text=text)

    @staticmethod
    def _result(reply: _engine.Reply) -> Any:
        return number_of(reply) if reply.results["train"] is None else Train(reply)

    def _derive(self, operation: str, **options: Any) -> "Train":
        return Train(self._run(operation, options))

    def _combine(self, other: Any, with_train: str, with_number: str) -> "Train":
        if isinstance(other, Train):
            return Train(self._run(with_train, other=other._handle))
        if not isinstance(other, Number):
            return NotImplemented
        return Train(self._run(with_number, numbers=np.array([other], dtype=complex)))

    @staticmethod
    def _formula(formula: str, *operands: Any) -> "Train":
        """Its a and b are the operands, each a train or a number."""
        trains = {}
        for name, operand in zip("ab", map(plain, operands)):
            if isinstance(operand, Train):
                trains[name] = operand._handle
            else:
                formula = re.sub(rf"\b{name}\b", written(cast(complex, operand)), formula)
        try:
            return Train(_engine.run("build", trains=trains, text=formula))
        except ValueError as fault:
            # The caller wrote no formula.
            raise ValueError(re.sub(r"^formula, column \d+: ", "", str(fault))) from None


def split(numbers: NDArray[Any], shapes: Sequence[tuple[int, ...]]) -> list[NDArray[Any]]:
    ends = np.cumsum([math.prod(shape) for shape in shapes], dtype=int)
    return [part.reshape(shape) for part, shape in zip(np.split(numbers, ends[:-1]), shapes)]


def handle_of(train: object) -> _engine.Handle:
    if not isinstance(train, Train):
        raise ValueError(f"a Train is needed, not {type(train).__name__}")
    return train._handle


def members_of(reply: _engine.Reply, handles: Sequence[_engine.Handle]) -> list[Train]:
    """The trains of a call that makes one for each of some handles."""
    made = zip(handles, reply.results["members"])
    return [Train(_engine.Reply(handle, {"train": facts}, _engine.NO_NUMBERS)) for handle, facts in made]


def number_of(reply: _engine.Reply) -> float | complex:
    parts = reply.numbers.tolist()
    return complex(*parts) if len(parts) == 2 else float(parts[0])


def _unpickle(data: bytes) -> Train:
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "train.npz")
        path.write_bytes(data)
        return Train(_engine.run("load", text=str(path)))
