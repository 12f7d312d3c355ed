"""NumPy's and SciPy's elementwise functions, as algebra on trains or as formulas of them."""

from collections.abc import Callable
from typing import Any, TypeVar

import numpy as np

Operand = TypeVar("Operand")

AS_NAMED = "exp log sqrt sin cos tan sinh cosh tanh sign floor log1p expm1 erf erfc gamma".split()

# By the name of the ufunc. Its operands are a and b.
FORMULAS = {name: f"{name}(a)" for name in AS_NAMED} | {
    "absolute": "abs(a)",
    "fabs": "abs(a)",
    "arcsin": "asin(a)",
    "arccos": "acos(a)",
    "arctan": "atan(a)",
    "arctan2": "atan2(a,b)",
    "ceil": "-floor(-a)",
    "exp2": "2^a",
    "log2": "log(a)/log(2)",
    "log10": "log(a)/log(10)",
    "reciprocal": "1/a",
    "power": "a^b",
    "float_power": "a^b",
    "hypot": "sqrt(a^2+b^2)",
    "maximum": "max(a,b)",
    "minimum": "min(a,b)",
    "fmax": "max(a,b)",
    "fmin": "min(a,b)",
    "remainder": "mod(a,b)",
    "floor_divide": "floor(a/b)",
    "heaviside": "step(a)+(b-0.5)*(1-abs(sign(a)))",
    "gammaln": "lgamma(a)",
    "j0": "besselj0(a)",
    "j1": "besselj1(a)",
}

# These are exact. A NumPy number has become Python's own by now, so it leaves the work to the train.
ALGEBRA: dict[str, Callable[..., Any]] = {
    "add": lambda a, b: a + b,
    "subtract": lambda a, b: a - b,
    "multiply": lambda a, b: a * b,
    "divide": lambda a, b: a / b,
    "true_divide": lambda a, b: a / b,
    "negative": lambda a: -a,
    "positive": lambda a: a,
    "square": lambda a: a * a,
    "conjugate": lambda a: a.conj(),
}


def plain(number: Operand) -> Operand | complex:
    """A NumPy number as Python's own, whose arithmetic neither wraps round nor loses digits."""
    if isinstance(number, (np.generic, np.ndarray)) and number.ndim == 0 and number.dtype.kind in "biufc":
        return complex(number.item())
    return number


def written(number: complex) -> str:
    """As a part of a formula."""
    value = complex(number)
    if not np.isfinite(value):
        raise ValueError(f"a train cannot be combined with the number {value if value.imag else value.real}")
    return f"({value.real!r}+({value.imag!r})*i)" if value.imag else f"({value.real!r})"
