"""Takes a log-likelihood of eight parameters to its evidence, marginals and draws, beside importance sampling.

The data are counts whose log-rate is linear between eight knots. Run it as `python posterior.py`; it needs SciPy.
"""

import sys

import numpy as np
import qtt_gpu as qtt
from numpy.typing import NDArray
from scipy import optimize, special, stats

Reals = NDArray[np.float64]

KNOTS = 8
PRIOR_DEVIATION = 3
BOX_IN_DEVIATIONS = 7
DRAWS = 20_000
WEIGHTED_DRAWS = 100_000

# So many standard errors apart, two figures disagree.
DISAGREEMENT = 5

random = np.random.default_rng(1)
times = np.linspace(0, KNOTS - 1, 420)
design = np.maximum(0, 1 - np.abs(times[:, np.newaxis] - np.arange(KNOTS)))
counts = random.poisson(np.exp(design @ [0.3, 1.2, 2.0, 1.1, 1.9, 2.3, 1.4, -0.5]))


def log_posterior(knots: Reals) -> Reals:
    """Of points shaped (8, n), before normalization. It is near -900, where its exponential is 0 in a double."""
    log_rates = design @ knots
    likelihood = counts @ log_rates - np.exp(log_rates).sum(axis=0) - special.gammaln(counts + 1).sum()
    return np.asarray(likelihood + stats.norm.logpdf(knots, scale=PRIOR_DEVIATION).sum(axis=0))


def normal_approximation() -> tuple[Reals, Reals]:
    """The mode, and the inverse of the curvature there."""
    mode = optimize.minimize(lambda knots: -log_posterior(knots[:, np.newaxis])[0], np.ones(KNOTS)).x
    curvature = design.T @ (np.exp(design @ mode)[:, np.newaxis] * design) + np.eye(KNOTS) / PRIOR_DEVIATION**2
    return mode, np.linalg.inv(curvature)


class ImportanceSample:
    """Weighted points from a wider distribution, which give the same figures slowly, with their standard errors."""

    def __init__(self, mode: Reals, covariance: Reals) -> None:
        proposal = stats.multivariate_t(mode, covariance, df=12, seed=random)
        self.points = proposal.rvs(WEIGHTED_DRAWS)
        values = [log_posterior(part.T) for part in np.array_split(self.points, 20)]
        log_weights = np.concatenate(values) - proposal.logpdf(self.points)
        self.weights = special.softmax(log_weights)
        self.log_evidence = special.logsumexp(log_weights) - np.log(WEIGHTED_DRAWS)
        self.log_evidence_error = self.weights.std() * np.sqrt(WEIGHTED_DRAWS)

    def mean(self, values: Reals) -> tuple[float, float]:
        mean = self.weights @ values
        return mean, float(np.linalg.norm(self.weights * (values - mean)))


def agrees(name: str, ours: float, theirs: float, error: float) -> bool:
    print(f"{name:34}{ours:12.5f}{theirs:12.5f} ± {error:.5f}")
    return abs(ours - theirs) < DISAGREEMENT * error


def main() -> bool:
    mode, covariance = normal_approximation()
    reach = BOX_IN_DEVIATIONS * np.sqrt(np.diag(covariance))
    box = list(zip(mode - reach, mode + reach))
    posterior = qtt.build(log_posterior, log=True, dims=KNOTS, domain=box, bits=12, tol=1e-4)
    assert posterior.report is not None
    print(f"rank {posterior.max_rank}, from {posterior.report.total_evaluations:,} evaluations")

    density, log_evidence = posterior.as_density()
    weighted = ImportanceSample(mode, covariance)
    print(f"{'':34}{'train':>12}{'importance sampling':>22}")
    checks = [agrees("log evidence", log_evidence, weighted.log_evidence, weighted.log_evidence_error)]
    for knot in range(KNOTS):
        marginal = density.marginal(knot).moments()
        values = weighted.points[:, knot]
        checks.append(agrees(f"mean of knot {knot + 1}", marginal.mean[0], *weighted.mean(values)))
        squares = (values - marginal.mean) ** 2
        checks.append(agrees("  its variance", marginal.covariance[0, 0], *weighted.mean(squares)))

    draws = density.sample(DRAWS, seed=2)
    chance, error = weighted.mean(weighted.points[:, 2] > weighted.points[:, 4])
    error = np.hypot(error, np.sqrt(chance * (1 - chance) / DRAWS))
    checks.append(agrees("draws with knot 3 above knot 5", np.mean(draws[2] > draws[4]), chance, error))
    return posterior.warning is None and all(checks)


if __name__ == "__main__":
    sys.exit(0 if main() else 1)
