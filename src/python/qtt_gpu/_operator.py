"""A linear operator on a grid's trains, which the engine holds."""

import os
from collections.abc import Callable, Mapping, Sequence
from numbers import Number
from typing import Any, NamedTuple, overload

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _engine
from ._callables import OfVariables, Sampler, TurnedComplex
from ._engine import Progress
from ._records import Reals, keywords_of_grid
from ._train import OWN, Train, handle_of, members_of, number_of

# What the engine's messages call that train.
BOUNDARY_VALUES = "the boundary values"

Known = str | complex | Train


class EigenstateFields(NamedTuple):
    values: Reals
    states: list[Train]


class Eigenstates(EigenstateFields):
    """The levels in ascending order, and their states. ``errors`` has the absolute error of each level."""

    errors: Reals


class Operator:
    """An immutable linear operator. Get one from ``operator`` or ``load``.

    It has sums, multiples and products, as in ``2j * A + B @ A``, and ``A @ f`` applies it to a train.
    """

    # NumPy's numbers then leave a product to this class.
    __array_ufunc__ = None

    def __init__(self, reply: _engine.Reply) -> None:
        self._handle = reply.handle
        self._facts = reply.results["operator"]

    @property
    def grid(self) -> dict[str, Any]:
        """The keyword arguments that give its trains' grid, as in ``build(f, **operator.grid)``."""
        return keywords_of_grid(self._facts["grid"])

    @property
    def dtype(self) -> np.dtype[Any]:
        return np.dtype(complex if self._facts["complex"] else float)

    def adjoint(self) -> "Operator":
        """The conjugate transpose. That of ``diff`` is ``-diff``, which leaves out any term at the boundary."""
        return Operator(self._run("adjoint"))

    def trace(self) -> float | complex:
        """The sum of the diagonal, for an operator without derivatives."""
        return number_of(self._run("trace"))

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a .h5 or .npz file, which ``load`` reads."""
        self._run("save", text=os.fspath(path))

    def apply(
        self, function: str | Callable[..., Any], train: Train, *, progress: Progress | None = None, **options: Any
    ) -> Train:
        """A function of a Hermitian operator on a train, as in ``A.apply("exp(-10*i*x)", f, tol=1e-9)``.

        The function is a formula or a callable of the eigenvalue. The options are a build's ``tol``, ``norm``,
        ``param``, ``max_rank``, ``max_degree``, ``max_memory``, ``time_limit``, ``device`` and ``threads``, and a
        ``range`` that holds the spectrum. A result that misses its tolerance comes with an ``AccuracyWarning``.
        """
        trains = {OWN: handle_of(train)}
        if isinstance(function, str):
            return Train(self._run("function", options, trains, text=function, progress=progress))
        if not callable(function):
            raise ValueError(f"a formula or a callable is needed, not {type(function).__name__}")
        sampler = Sampler(OfVariables(function, 1), None, None)
        try:
            return Train(self._run("callable", options, trains, evaluate=sampler, progress=progress))
        except TurnedComplex:
            pass
        return Train(self._run("callable", options, trains, is_complex=True, evaluate=sampler, progress=progress))

    def spectral_density(
        self,
        train: Train | None = None,
        *,
        broadening: float,
        domain: ArrayLike | None = None,
        bits: int | None = None,
        progress: Progress | None = None,
        **options: Any,
    ) -> Train:
        """-Im<f, (E + i·broadening - A)^-1 f> / (π<f, f>) as a train over E, for a Hermitian operator.

        Without a train it is the mean over all sites, the density of states. ``domain`` and ``bits`` give the energies,
        by default 2^20 around the spectrum. The other options are those of ``apply``.
        """
        trains = {} if train is None else {OWN: handle_of(train)}
        window = {"broadening": broadening, "energies": domain, "energy_bits": bits}
        return Train(self._run("spectral-density", {**window, **options}, trains, progress=progress))

    def solve(
        self, right: Known, boundary_values: Known | None = None, *, progress: Progress | None = None, **options: Any
    ) -> Train:
        """The u of ``A u = right``, as in ``operator("-laplace(u)", dims=2).solve("1", tol=1e-8)``.

        The right side is a formula, a number or a train. So are the ``boundary_values``, which u then takes wherever
        its boundary is "zero". The options are a build's ``tol`` (by default 1e-9), ``norm``, ``param``, ``max_rank``,
        ``max_degree``, ``max_memory``, ``time_limit``, ``device``, ``threads`` and ``seed``. A result that misses its
        tolerance comes with an ``AccuracyWarning``, and a singular operator raises ``ValueError``.
        """
        text, trains = _formula_or_train(right, OWN)
        if boundary_values is not None:
            options["boundary_values"], on_boundary = _formula_or_train(boundary_values, BOUNDARY_VALUES)
            trains.update(on_boundary)
        return Train(self._run("solve", options, trains, text=text, progress=progress))

    def eigenstates(self, count: int = 1, *, progress: Progress | None = None, **options: Any) -> Eigenstates:
        """The lowest levels of a Hermitian operator, as in ``values, states = H.eigenstates(4)``.

        The states are orthogonal, and the integral of each one's squared modulus is 1. The options are those of
        ``solve``.
        """
        wanted = count if isinstance(count, (int, np.integer)) and 0 < count < 2**16 else 0
        handles = _engine.new_handles(wanted)
        reply = self._run("eigenstates", {"count": count, **options}, members=handles, progress=progress)
        found = Eigenstates(reply.numbers[:wanted], members_of(reply, handles))
        found.errors = reply.numbers[wanted:]
        return found

    @overload
    def evolve(self, start: Known, time: float, *, progress: Progress | None = None, **options: Any) -> Train: ...

    @overload
    def evolve(
        self, start: Known, time: Sequence[float] | NDArray[Any], *, progress: Progress | None = None, **options: Any
    ) -> list[Train]: ...

    def evolve(self, start: Known, time: Any, *, progress: Progress | None = None, **options: Any) -> Any:
        """The u of ``du/dt = A u`` at a time, from ``start`` at time 0. A list of times gives a list.

        For Schrödinger's equation, write ``(-1j * H).evolve(start, time)``. The options are those of ``solve``.
        """
        times = np.asarray(time)
        if times.ndim > 1 or times.dtype.kind not in "iuf":
            raise ValueError(f"time needs a real number or a list, not {time!r}; put a factor i in the operator")
        text, trains = _formula_or_train(start, OWN)
        handles = _engine.new_handles(times.size)
        reply = self._run("evolve", options, trains, text=text, numbers=times, members=handles, progress=progress)
        results = members_of(reply, handles)
        return results if times.ndim else results[0]

    @overload
    def __matmul__(self, other: Train) -> Train: ...

    @overload
    def __matmul__(self, other: "Operator") -> "Operator": ...

    def __matmul__(self, other: object) -> Any:
        if isinstance(other, Train):
            return Train(self._run("apply", trains={OWN: handle_of(other)}))
        if isinstance(other, np.ndarray):
            raise TypeError("an operator acts on a Train; make one with from_array")
        return self._with("multiply", other) if isinstance(other, Operator) else NotImplemented

    def __add__(self, other: "Operator") -> "Operator":
        return self._with("add", other) if isinstance(other, Operator) else NotImplemented

    def __sub__(self, other: "Operator") -> "Operator":
        return self + -other if isinstance(other, Operator) else NotImplemented

    def __neg__(self) -> "Operator":
        return self * -1

    def __mul__(self, factor: complex) -> "Operator":
        if not isinstance(factor, Number):
            raise TypeError("* takes a number; write A @ f, A @ B, or for a train v, operator('v*u', v=v) @ A")
        return Operator(self._run("scale", numbers=np.array([factor], dtype=complex)))

    __rmul__ = __mul__

    def __truediv__(self, divisor: complex) -> "Operator":
        return self * (1 / complex(divisor))

    def __repr__(self) -> str:
        kind = "with derivatives" if self._facts["derivatives"] else "on a lattice"
        return f"<Operator {kind}, {self.dtype}, {self.grid}>"

    def _with(self, operation: str, other: "Operator") -> "Operator":
        return Operator(_engine.run(operation, operators={"own": self._handle, "other": other._handle}))

    def _run(
        self,
        operation: str,
        options: Mapping[str, Any] | None = None,
        trains: Mapping[str, _engine.Handle] | None = None,
        **request: Any,
    ) -> _engine.Reply:
        return _engine.run(operation, options, trains, operators={"own": self._handle}, **request)


def _formula_or_train(known: Known, name: str) -> tuple[str, dict[str, _engine.Handle]]:
    if isinstance(known, Train):
        return "", {name: handle_of(known)}
    if isinstance(known, Number):
        number = complex(known)
        return f"{number.real!r}+{number.imag!r}*i" if number.imag else repr(number.real), {}
    if not isinstance(known, str):
        raise ValueError(f"a formula, a number or a Train is needed, not {type(known).__name__}")
    return known, {}


def operator(formula: str, **options: Any) -> Operator:
    """An operator from a formula that is linear in ``u``, such as ``"-shift(u,1)-shift(u,-1)+cos(x)*u"``.

    ``shift(u, k, variable)`` is the value k points further on; ``diff(u, variable)`` and ``laplace(u)`` differentiate.
    The options are those of a grid, ``param``, and ``boundary``: "zero", "periodic" or "neumann", or a list of them.
    Any other keyword names a train, as in ``operator("v*u", v=train)``, or an operator to call, as in ``"H(H(u))"``.
    """
    if not isinstance(formula, str):
        raise ValueError(f"a formula is needed, not {type(formula).__name__}")
    named = {**options.pop("input", {}), **options}
    trains = {name: handle_of(value) for name, value in named.items() if isinstance(value, Train)}
    operators = {name: value._handle for name, value in named.items() if isinstance(value, Operator)}
    settings = {name: value for name, value in named.items() if name not in trains and name not in operators}
    return Operator(_engine.run("operator", settings, trains, operators=operators, text=formula))
