"""Times what a user could write in CuPy for two rows of `qtt bench --suite card`: a recursion and a rounding.

A train is a list of cores shaped (left rank, 2, right rank). Every function takes the array library as `xp`, so that
the tests can give NumPy.
"""

import argparse
import importlib
import importlib.util
import json
import math
import sys
import time
from typing import Any, Callable, Dict, List, Optional, Tuple

Array = Any
Train = List[Array]

NO_CUPY = 4
TOLERANCE = 1e-8


def rounded(xp: Any, train: Train, allowed: float, max_rank: Optional[int] = None) -> Train:
    """Orthogonalizes from the left, then cuts from the right, losing at most `allowed` of the Euclidean norm."""
    cores = list(train)
    for site in range(len(cores) - 1):
        left = cores[site].shape[0]
        basis, weights = xp.linalg.qr(cores[site].reshape(2 * left, -1))
        cores[site] = basis.reshape(left, 2, -1)
        cores[site + 1] = xp.tensordot(weights, cores[site + 1], 1)

    squared_share = allowed**2 / max(1, len(cores) - 1)
    for site in range(len(cores) - 1, 0, -1):
        u, values, rows = xp.linalg.svd(cores[site].reshape(cores[site].shape[0], -1), full_matrices=False)
        needed = int((xp.cumsum(values[::-1] ** 2) > squared_share).sum())
        rank = max(1, min(needed, max_rank or needed))
        cores[site] = rows[:rank].reshape(rank, 2, -1)
        cores[site - 1] = xp.tensordot(cores[site - 1], u[:, :rank] * values[:rank], 1)
    return cores


def combination(xp: Any, terms: List[Tuple[float, Train]]) -> Train:
    """Σ coefficient · train, with the trains' cores as diagonal blocks."""
    cores = []
    for blocks in zip(*(train for _, train in terms)):
        core = xp.zeros((sum(block.shape[0] for block in blocks), 2, sum(block.shape[2] for block in blocks)))
        top = left = 0
        for block in blocks:
            core[top:top + block.shape[0], :, left:left + block.shape[2]] = block
            top += block.shape[0]
            left += block.shape[2]
        cores.append(core)

    coefficients = xp.asarray([[coefficient for coefficient, _ in terms]])
    cores[0] = xp.tensordot(coefficients, cores[0], 1)
    cores[-1] = cores[-1].sum(axis=2, keepdims=True)
    return cores


def product(first: Train, second: Train) -> Train:
    def of(a: Array, b: Array) -> Array:
        return (a[:, None, :, :, None] * b[None, :, :, None, :]).reshape(a.shape[0] * b.shape[0], 2, -1)

    return [of(a, b) for a, b in zip(first, second)]


def dot(xp: Any, first: Train, second: Train) -> float:
    carried = xp.ones((1, 1))
    for a, b in zip(first, second):
        carried = xp.tensordot(xp.tensordot(carried, a, (0, 0)), b, ((0, 1), (0, 1)))
    return float(carried[0, 0])


def dense(xp: Any, train: Train) -> Array:
    values = xp.ones((1, 1))
    for core in train:
        values = xp.tensordot(values, core, 1).reshape(-1, core.shape[2])
    return values[:, 0]


def coordinate(xp: Any, bits: int) -> Train:
    """x on [-1, 1): each core carries 1 and the sum so far."""
    cores = [xp.asarray([[[1.0, 0], [1, 0.5**site]], [[0, 1], [0, 1]]]) for site in range(bits)]
    cores[0] = cores[0][:1] - cores[0][1:]
    cores[-1] = cores[-1][:, :, 1:]
    return cores


def chebyshev_series(xp: Any, function: Callable[[Array], Array], nodes: int, allowed: float) -> List[float]:
    """Without the last coefficients, whose sizes add up to less than `allowed`."""
    angles = math.pi * (xp.arange(nodes) + 0.5) / nodes
    coefficients = xp.cos(xp.outer(xp.arange(nodes), angles)) @ function(xp.cos(angles)) * (2 / nodes)
    coefficients[0] /= 2
    kept = int((xp.cumsum(abs(coefficients[::-1])) > allowed).sum())
    return list(coefficients[:kept].tolist())


def chirp(xp: Any, frequency: int, bits: int, tolerance: float) -> Train:
    """sin(frequency · x²) by Clenshaw's recursion in G = 2x² − 1: Y(k) = c(k) + 2·G·Y(k+1) − Y(k+2)."""
    allowed = tolerance * math.sqrt(2**bits / 2)
    series = chebyshev_series(xp, lambda g: xp.sin(frequency * (g + 1) / 2), frequency + 32, tolerance / 4)
    ones = [xp.ones((1, 2, 1))] * bits
    x = coordinate(xp, bits)
    argument = rounded(xp, combination(xp, [(2, product(x, x)), (-1, ones)]), 1e-5 * allowed)

    # The steps' losses are nearly independent, so they add in squares.
    of_step = allowed / (2 * math.sqrt(len(series)))
    after = latest = combination(xp, [(0, ones)])
    for degree in range(len(series) - 1, -1, -1):
        terms = [(series[degree], ones), (2 if degree > 0 else 1, product(argument, latest)), (-1, after)]
        after, latest = latest, rounded(xp, combination(xp, terms), of_step)
    return latest


def random_train(xp: Any, rank: int) -> Train:
    """With five bonds of that rank, as in the benchmark."""
    sites = 2 * math.ceil(math.log2(rank)) + 4
    ranks = [min(rank, 2 ** min(bond, sites - bond)) for bond in range(sites + 1)]
    random = xp.random.RandomState(0)
    return [random.rand(left, 2, right) - 0.5 for left, right in zip(ranks, ranks[1:])]


def timed(work: Callable[[], Train]) -> Tuple[Train, float]:
    """The second of two runs, since the first loads and compiles kernels. Reading a number waits for the card."""
    for _ in range(2):
        start = time.perf_counter()
        train = work()
        float(train[0].sum())
        seconds = time.perf_counter() - start
    return train, seconds


def row(name: str, train: Train, seconds: float, error: float) -> Dict[str, Any]:
    return {"name": name, "seconds": seconds, "rank": max(core.shape[2] for core in train), "error": error}


def recursion_row(xp: Any, frequency: int, bits: int) -> Dict[str, Any]:
    train, seconds = timed(lambda: chirp(xp, frequency, bits, TOLERANCE))
    exact = xp.sin(frequency * xp.linspace(-1, 1, 2**bits, endpoint=False) ** 2)
    error = float(xp.linalg.norm(dense(xp, train) - exact) / xp.linalg.norm(exact))
    if not error <= TOLERANCE:
        raise ArithmeticError(f"the recursion is off by {error:.1e}")
    return row(f"sin({frequency}*x^2), {bits} bits, clenshaw", train, seconds, error)


def rounding_row(xp: Any, rank: int) -> Dict[str, Any]:
    wide = random_train(xp, 2 * rank)
    train, seconds = timed(lambda: rounded(xp, wide, 0, rank))
    whole = dot(xp, wide, wide)
    error = math.sqrt(abs(whole - 2 * dot(xp, wide, train) + dot(xp, train, train)) / whole)
    return row(f"rounding {len(wide)} cores from rank {2 * rank} to {rank}", train, seconds, error)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="shrinks the rounding's rank, as in qtt bench")
    parser.add_argument("row", nargs="?", choices=["recursion", "rounding"], help="without one, only looks for CuPy")
    options = parser.parse_args()
    if importlib.util.find_spec("cupy") is None:
        return NO_CUPY
    if options.row is None:
        return 0

    xp = importlib.import_module("cupy")
    rank = max(2, round(400 * options.scale))
    measured = recursion_row(xp, 64, 20) if options.row == "recursion" else rounding_row(xp, rank)
    print(json.dumps({**measured, "version": xp.__version__}))
    return 0


if __name__ == "__main__":
    sys.exit(main())
