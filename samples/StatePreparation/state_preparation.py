"""Gives the cores of a Gaussian's amplitudes on 20 qubits, and their fidelity at each rank.

A core of rank r is an isometry on 1 + log2(r) qubits, so the rank sets the depth of the circuit for the state.
Run it as `python state_preparation.py`.
"""

import functools
import sys

import numpy as np
import qtt_gpu as qtt
from numpy.typing import NDArray

Reals = NDArray[np.float64]

QUBITS = 20
DOMAIN = (-6, 6)
RANKS = range(1, 7)


def vector_of(cores: list[Reals]) -> Reals:
    """What the circuit would prepare. The first qubit is the most significant."""
    return np.ravel(functools.reduce(lambda left, core: np.tensordot(left, core, 1), cores))


def main() -> int:
    # The amplitudes are the root of a standard normal density.
    state = qtt.build("exp(-x^2/4)", domain=DOMAIN, bits=QUBITS)
    schmidt_values = state.schmidt_values(normalized=True)
    exact = np.exp(-np.linspace(*DOMAIN, 2**QUBITS, endpoint=False) ** 2 / 4)
    exact /= np.linalg.norm(exact)

    print("rank  1 - fidelity  the least possible")
    is_right = True
    for rank in RANKS:
        cores, _ = state.round(max_rank=rank, norm="rms").canonical("right")
        prepared = vector_of(cores)
        infidelity = np.sum((prepared - (prepared @ exact) * exact) ** 2)

        # No state of this rank loses less than the worst bond does, and rounding loses no more than all together.
        losses = [np.sum(values[rank:] ** 2) for values in schmidt_values]
        is_right &= 0.999 * max(losses) <= infidelity <= 1.001 * sum(losses)
        print(f"{rank:4}  {infidelity:12.2e}  {max(losses):18.2e}")

    print("the cores at the last rank are shaped", *(core.shape for core in cores[:4]), "and so on")
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main())
