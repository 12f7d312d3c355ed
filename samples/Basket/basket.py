"""Prices calls on a basket of five correlated assets, beside quasi-Monte Carlo.

One density serves every strike. Run it as `python basket.py`; it needs SciPy.
"""

import sys
import time

import numpy as np
import qtt_gpu as qtt
from numpy.typing import NDArray
from scipy import stats

Reals = NDArray[np.float64]

ASSETS = 5
VOLATILITY = 0.2
CORRELATION = 0.4
STRIKES = [0.8, 1.0, 1.3]
SCRAMBLINGS = 16
POINTS = 2**15

# So many standard errors apart, two prices disagree.
DISAGREEMENT = 5

# Of the logarithms of the prices after a year, which start at 1 and earn no interest.
covariance = VOLATILITY**2 * (CORRELATION + (1 - CORRELATION) * np.eye(ASSETS))
mean = -np.diag(covariance) / 2


def sampled_prices(seed: int) -> Reals:
    logarithms = stats.qmc.MultivariateNormalQMC(mean, covariance, seed=seed).random(POINTS)
    baskets = np.exp(logarithms).mean(axis=1)
    return np.array([np.maximum(baskets - strike, 0).mean() for strike in STRIKES])


def main() -> int:
    density = qtt.gaussian(covariance, mean, bits=10, tol=1e-8)
    sampled = np.array([sampled_prices(seed) for seed in range(SCRAMBLINGS)])

    print("strike  price       seconds  quasi-Monte Carlo")
    agree = True
    for strike, estimate, error in zip(STRIKES, sampled.mean(axis=0), stats.sem(sampled)):
        start = time.perf_counter()
        price = density.expect(f"max(sum(exp(x))/{ASSETS} - strike, 0)", param={"strike": strike}).real
        print(f"{strike:6}  {price:.8f}  {time.perf_counter() - start:7.2f}  {estimate:.8f} ± {error:.0e}")
        agree &= abs(price - estimate) <= DISAGREEMENT * error
    return 0 if agree else 1


if __name__ == "__main__":
    sys.exit(main())
