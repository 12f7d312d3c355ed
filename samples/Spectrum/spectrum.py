"""Draws the local density of states of a quasiperiodic chain of a billion sites, for three strengths of its potential.

The chain is Aubry and André's: above a strength of 2 every state is localized, so a site sees only a few levels.
Run it as `python spectrum.py [DEVICE] [PICTURE]`, where the device is auto, cpu, cuda or opencl.
"""

import sys

import matplotlib.pyplot as plt
import numpy as np
import qtt_gpu as qtt
from numpy.typing import NDArray
from scipy.linalg import eigh_tridiagonal

CHAIN = "-shift(u,1) - shift(u,-1) + strength*cos(rate*x)*u"
GRID = {"domain": (0, 2**30), "bits": 30}

# Near 2π over the golden ratio, with so few binary digits that its product with a site's number is exact.
RATE = 3977 / 1024
SITE = 1_000_003
BROADENING = 0.04
ENERGIES = np.arange(-5, 5, 10 / 1024)


def by_eigenvectors(strength: float) -> NDArray[np.float64]:
    """From the sites nearby, which are all that count at this broadening."""
    reach = 800
    potential = strength * np.cos(RATE * np.arange(SITE - reach, SITE + reach + 1))
    levels, states = eigh_tridiagonal(potential, -np.ones(2 * reach))
    peaks = BROADENING / np.pi / ((ENERGIES[:, np.newaxis] - levels) ** 2 + BROADENING**2)
    return np.asarray(peaks @ states[reach] ** 2)


def main(device: str = "auto", picture: str = "spectrum.png") -> int:
    figure, rows = plt.subplots(3, sharex=True, layout="constrained")
    is_right = True
    for strength, axes in zip((1, 2, 3), rows):
        energy = qtt.operator(CHAIN, param={"strength": strength, "rate": RATE}, **GRID)
        density = energy.spectral_density(
            qtt.point(SITE, **GRID), broadening=BROADENING, domain=(-5, 5), tol=1e-6, device=device
        )
        density.plot(axes)
        axes.set(xlabel="", ylabel=f"strength {strength}")

        miss = np.abs(density(ENERGIES) - by_eigenvectors(strength)).max()
        is_right &= miss <= density.error.max
        print(f"strength {strength}: off by {miss:.1e}, and says at most {density.error.max:.1e}")

    figure.supxlabel("energy")
    figure.supylabel("local density of states")
    figure.savefig(picture)
    print("written to", picture)
    return 0 if is_right else 1


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
