"""Times two equations on 14 and 40 digits, beside SeeMPS's DMRG on 14: python benchmark_equations.py

It needs SeeMPS with its compiled core. Our times include reading the operator and the finer solve, and those of SeeMPS
leave out making its operators. It gets three-point differences, and its best result among a few settings counts: the
quickest of those whose error is within three times its least.
"""

import statistics
import time

import numpy as np
import qtt_gpu as qtt
from seemps.operators import MPO
from seemps.optimization import dmrg
from seemps.solve import dmrg_solve
from seemps.state import DEFAULT_STRATEGY, MPS, random_mps

DIGITS = 14
POINTS = 2**DIGITS
TOLERANCE = 1e-10


def timed(work, repeats):
    seconds = []
    for _ in range(repeats):
        start = time.perf_counter()
        result = work()
        seconds.append(time.perf_counter() - start)
    return result, statistics.median(seconds)


def as_mpo(*terms):
    """The sum of some lists of cores, with no rounding."""
    def joined(cores):
        whole = np.zeros((sum(core.shape[0] for core in cores), 2, 2, sum(core.shape[3] for core in cores)))
        left = right = 0
        for core in cores:
            whole[left:left + core.shape[0], :, :, right:right + core.shape[3]] = core
            left, right = left + core.shape[0], right + core.shape[3]
        return whole

    cores = [joined(site) for site in zip(*terms)]
    return MPO([cores[0].sum(0, keepdims=True), *cores[1:-1], cores[-1].sum(3, keepdims=True)])


def differences(factor):
    """The factor times 2u less both neighbours. The states are: equal so far, a carry up, and a carry down."""
    core = np.zeros((3, 2, 2, 3))
    core[0, :, :, 0] = np.eye(2)
    core[0, 0, 1, 1] = core[1, 1, 0, 1] = core[0, 1, 0, 2] = core[2, 0, 1, 2] = 1
    return [core[:1], *[core] * (DIGITS - 2), (core @ (factor * np.array([2, -1, -1])))[..., np.newaxis]]


def best_of(runs, error_of):
    results = [(error_of(result), seconds) for result, seconds in (timed(run, 3) for run in runs)]
    least = min(error for error, _ in results)
    return min((result for result in results if result[0] <= 3 * least), key=lambda result: result[1])


def oscillator_by_seemps():
    well = qtt.build("x^2/2", domain=(-10, 10), bits=DIGITS).cores
    potential = [np.einsum("aib,ij->aijb", core, np.eye(2)) for core in well]
    energy = as_mpo(differences(0.5 * (POINTS / 20) ** 2), potential)

    def run(tolerance):
        return lambda: dmrg(energy, random_mps([2] * DIGITS, D=2, rng=np.random.default_rng(0)), tol=tolerance).energy

    return best_of([run(tolerance) for tolerance in (1e-6, 1e-8, 1e-10)], lambda level: abs(level - 0.5))


def poisson_by_seemps():
    curvature = as_mpo(differences((POINTS + 1) ** 2))
    ones = MPS([np.ones((1, 2, 1))] * DIGITS)
    points = np.arange(1, POINTS + 1) / (POINTS + 1)
    exact = points * (1 - points) / 2

    def run(tolerance, cut):
        strategy = DEFAULT_STRATEGY.replace(tolerance=cut)
        return lambda: dmrg_solve(curvature, ones, ones, rtol=tolerance, strategy=strategy)[0]

    runs = [run(tolerance, cut) for tolerance in (1e-5, 1e-7) for cut in (1e-16, 1e-24)]
    return best_of(runs, lambda state: np.linalg.norm(state.to_vector() - exact) / np.linalg.norm(exact))


def oscillator(digits):
    energy = qtt.operator("-0.5*laplace(u)+0.5*x^2*u", domain=(-10, 10), bits=digits)
    return energy.eigenstates(1, tol=TOLERANCE).values[0]


def poisson(digits):
    return qtt.operator("-laplace(u)", domain=(0, 1), bits=digits).solve("1", tol=TOLERANCE)


def error_of_poisson(solution):
    points = np.arange(POINTS) / POINTS
    exact = points * (1 - points) / 2
    return np.linalg.norm(solution(points) - exact) / np.linalg.norm(exact)


def compare(name, ours, error_of, theirs):
    timed(lambda: ours(DIGITS), 200)
    coarse, on_coarse = timed(lambda: ours(DIGITS), 31)
    fine, on_fine = timed(lambda: ours(40), 31)
    their_error, on_theirs = theirs()
    print(name)
    print(f"  ours, 14 digits {1e3 * on_coarse:7.1f} ms, error {error_of(coarse):.1e}")
    print(f"  ours, 40 digits {1e3 * on_fine:7.1f} ms, error {error_of(fine):.1e}, ratio {on_fine / on_coarse:.2f}")
    print(f"  SeeMPS          {1e3 * on_theirs:7.1f} ms, error {their_error:.1e}, ratio {on_theirs / on_coarse:.0f}")


if __name__ == "__main__":
    compare("the oscillator's lowest level", oscillator, lambda level: abs(level - 0.5), oscillator_by_seemps)
    compare("-u'' = 1", poisson, error_of_poisson, poisson_by_seemps)
