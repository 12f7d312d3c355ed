import functools
import math
import multiprocessing
import os
import shutil
import subprocess
import sys
import time
from concurrent.futures import ProcessPoolExecutor, ThreadPoolExecutor

import numpy as np
import pytest
import qtt_gpu as qtt
from scipy import stats

POINTS = np.random.default_rng(0).integers(-512, 512, (2, 200)) / 512

# The program of docs/black-boxes.md. Only workers may evaluate, so a build that bypasses them fails.
UNDER_MPI = """
import numpy as np
from mpi4py import MPI
from mpi4py.futures import MPIPoolExecutor

def model(x):
    assert MPI.COMM_WORLD.rank > 0
    return np.cos(x[0] * x[1])

if __name__ == "__main__":
    import qtt_gpu as qtt

    with MPIPoolExecutor() as pool:
        print(qtt.build(model, dims=2, tol=1e-9, vectorized=True, executor=pool)(0.5, 0.75))
"""


class Counted:
    def __init__(self, function, dims):
        self.function = function
        self.dims = dims
        self.batches = []

    def __call__(self, x):
        self.batches.append(np.reshape(np.array(x), (self.dims, -1)).T)
        return self.function(x)

    @property
    def points(self):
        return np.concatenate(self.batches)


def ripple(x):
    return np.cos(2 * np.exp(-x[0] ** 2) + np.sin(3 * x[1]))


def in_a_worker(x):
    assert multiprocessing.parent_process() is not None
    return math.cos(x[0] * x[1])


def failing(x):
    raise ZeroDivisionError("the model failed")


def require(module):
    """Under CI a missing dependency is a failure."""
    return __import__(module) if os.environ.get("CI") else pytest.importorskip(module)


@pytest.mark.parametrize(
    "function, options, cap",
    [
        (lambda x: 1 / (1e-5 + (x + 0.27) ** 2) + 300 * np.sin(x), dict(bits=30, tol=1e-10), 2700),
        (lambda x: abs(np.sin(9 * x + 0.1)), dict(bits=30, tol=1e-10), 2276),
        (ripple, dict(dims=2, bits=16, tol=1e-9), 2094),
    ],
)
@pytest.mark.parametrize("is_capped", [True, False])
def test_every_call_is_counted_and_none_is_repeated(function, options, cap, is_capped):
    dims = options.get("dims", 1)
    counted = Counted(function, dims)
    train = qtt.build(counted, max_evaluations=cap if is_capped else None, **options)
    assert train.report.total_evaluations == len(counted.points) == len(np.unique(counted.points, axis=0))
    assert not is_capped or len(counted.points) <= cap
    points = POINTS[:dims].squeeze()
    assert np.allclose(train(points), function(points), rtol=0, atol=1e-7 * np.abs(function(counted.points.T)).max())


@pytest.mark.parametrize("cap", [100, 300, 1000])
def test_a_low_cap_gives_a_result_wherever_it_is_reached(cap):
    counted = Counted(lambda x: -900 - 50 * np.sum(np.cumsum(x, axis=0) ** 2, axis=0), 8)
    with pytest.warns(qtt.AccuracyWarning, match="max_evaluations"):
        qtt.build(counted, dims=8, log=True, max_evaluations=cap)
    assert len(counted.points) <= cap

    inner = qtt.build("sin(30*x1*x2)", dims=2, tol=1e-6)
    with pytest.warns(qtt.AccuracyWarning):
        assert qtt.compose(lambda g: np.sin(40 * g), inner, max_evaluations=cap).report.total_evaluations <= cap


def test_a_cap_that_is_too_low_holds_and_warns():
    counted = Counted(lambda x: np.sin(40 * x[0] * x[1]), 2)
    with pytest.warns(qtt.AccuracyWarning, match="max_evaluations"):
        qtt.build(counted, dims=2, max_evaluations=600)
    assert len(counted.points) <= 600


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.exp(-np.sum(x**2)),
        lambda x: np.exp(-np.linalg.norm(x) ** 2) + 0 * x[0],
        lambda x: np.exp(-x @ x),
        lambda x: np.exp(-x[0] ** 2) * np.exp(-np.sum(np.array([x[1], 0 * x[0]]) ** 2)),
        lambda x: np.exp(-np.sum((x - np.zeros((2, 1))) ** 2, axis=0)),
        lambda x: np.all(abs(x) <= 1) * np.exp(-np.sum((x - np.zeros((2, 1))) ** 2, axis=0)),
        functools.wraps(lambda x, y: 0)(lambda x: np.exp(-x[0] ** 2 - x[1] ** 2)),
        lambda x: {tuple(np.round(x * 512) / 512): np.exp(-x @ x)}[tuple(x)],
        lambda x: math.exp(-x[0] ** 2 - x[1] ** 2),
        lambda x: np.exp(-np.sum(x**2, axis=0)),
        lambda x, y: np.exp(-x * x - y * y),
        lambda x, y: math.exp(-x * x - y * y),
        lambda x: np.pi * stats.multivariate_normal([0, 0], 0.5).pdf(x),
    ],
)
@pytest.mark.parametrize("time_limit", [None, 600])
def test_the_form_of_a_callable_is_found_out(function, time_limit):
    train = qtt.build(function, dims=2, bits=10, tol=1e-9, time_limit=time_limit)
    assert np.allclose(train(POINTS), np.exp(-np.sum(POINTS**2, axis=0)), rtol=0, atol=1e-7)


@pytest.mark.parametrize("fill", [lambda x: 0.0, lambda x: 0 * x[0]])
def test_a_guard_that_is_seldom_met_spoils_no_batch(fill):
    def guarded(x):
        x = np.array(x)
        return fill(x) if np.any(x > 1.95) else np.exp(x[0] + x[1])

    train = qtt.build(guarded, dims=2, domain=(-2, 2), bits=8, tol=1e-8)
    assert np.allclose([train(0.5, 0.5), train(1.98, 0)], [math.e, 0], rtol=0, atol=1e-5)


@pytest.mark.parametrize("vectorized, ndim", [(True, 2), (False, 1)])
def test_a_stated_form_is_the_only_one_tried(vectorized, ndim):
    seen = set()
    train = qtt.build(lambda x: seen.add(x.ndim) or ripple(x), dims=2, bits=10, tol=1e-6, vectorized=vectorized)
    assert seen == {ndim}
    assert np.allclose(train(POINTS), ripple(POINTS), rtol=0, atol=1e-4)


def test_single_precision_is_not_fitted():
    train = qtt.build(lambda x: ripple(x).astype(np.float32), dims=2)
    assert train.max_rank < 40
    assert 1e-8 < train.report.error.noise < 1e-5
    assert np.allclose(train(POINTS), ripple(POINTS), rtol=0, atol=1e-5)


def test_stated_noise_is_not_fitted():
    random = np.random.default_rng(1)
    train = qtt.build(lambda x: ripple(x) * (1 + 1e-5 * random.uniform(-1, 1, x.shape[1:])), dims=2, noise=1e-5)
    assert train.max_rank < 30
    assert np.allclose(train(POINTS), ripple(POINTS), rtol=0, atol=1e-3)


@pytest.mark.parametrize("height", [-900, 900])
def test_a_logarithm_beyond_a_double_gives_a_density(height):
    train = qtt.build(lambda x, y: height - (x - 1) ** 2 - y**2, dims=2, domain=(-8, 8), log=True, tol=1e-9)
    density, log_mass = train.as_density()
    assert log_mass == pytest.approx(height + math.log(math.pi), abs=1e-7)
    assert density(1, 0) == pytest.approx(1 / math.pi, abs=1e-7)
    assert np.allclose(density.sample(4000).mean(axis=1), [1, 0], atol=0.05)


def test_a_logarithm_in_single_precision_is_as_noisy_as_it_is_large():
    train = qtt.build(lambda x: (-900 - x**2).astype(np.float32), domain=(-8, 8), log=True)
    assert train.as_density()[1] == pytest.approx(-900 + math.log(math.pi) / 2, abs=1e-3)


def test_a_summit_that_the_first_search_misses_changes_the_scale():
    def spiked(x):
        return np.maximum(-(x**2), 2000 - 1e8 * (x - 0.3) ** 2)

    log_mass = qtt.build(spiked, log=True, tol=1e-7).as_density()[1]
    assert log_mass == pytest.approx(2000 + math.log(math.pi / 1e8) / 2, abs=1e-4)


@pytest.mark.parametrize("formula", ["-1-x^2", "0", "1+i*x^2"])
def test_only_a_positive_integral_makes_a_density(formula):
    with pytest.raises(ValueError, match="real integral above 0"):
        qtt.build(formula).as_density()


def test_a_time_limit_stops_a_slow_callable():
    calls = []

    def slow(x):
        calls.append(x)
        time.sleep(0.01)
        return np.sin(40 * x[0] * x[1])

    with pytest.warns(qtt.AccuracyWarning, match="time"):
        qtt.build(slow, dims=2, vectorized=False, time_limit=1)
    assert len(calls) < 200


@pytest.mark.parametrize("seconds", [2e-4, 1e-3, 5e-3])
def test_a_time_limit_leaves_enough_calls_for_an_easy_function(seconds):
    def slow(x):
        time.sleep(seconds * np.size(x))
        return np.exp(np.sin(5 * x))

    assert qtt.build(slow, tol=1e-8, time_limit=3)(0.5) == pytest.approx(math.exp(math.sin(2.5)), abs=1e-6)


def test_a_function_that_was_always_zero_says_so():
    with pytest.warns(qtt.AccuracyWarning, match="zero"):
        qtt.build(lambda x: np.exp(-1e12 * np.sum((x - 0.3137) ** 2, axis=0)), dims=3)


def test_processes_share_the_points():
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as pool:
        train = qtt.build(in_a_worker, dims=2, tol=1e-9, vectorized=False, executor=pool, max_evaluations=2000)
        with pytest.raises(ZeroDivisionError, match="the model failed"):
            qtt.build(failing, vectorized=False, executor=pool)
    assert np.allclose(train(POINTS), np.cos(POINTS[0] * POINTS[1]), rtol=0, atol=1e-7)


def test_an_executor_changes_no_core():
    with ThreadPoolExecutor(3) as pool:
        shared = qtt.build(ripple, dims=2, tol=1e-8, executor=pool)
    assert all(map(np.allclose, shared.cores, qtt.build(ripple, dims=2, tol=1e-8).cores))


def test_mpi_workers_share_the_points(tmp_path):
    require("mpi4py")
    (tmp_path / "fit.py").write_text(UNDER_MPI)
    launcher = [shutil.which("mpirun"), "--allow-run-as-root", "--oversubscribe", "--mca", "btl", "self,vader"]
    command = [*launcher, "-np", "3", sys.executable, "-m", "mpi4py.futures", tmp_path / "fit.py"]
    printed = subprocess.run(command, check=True, capture_output=True, text=True, timeout=300).stdout
    assert float(printed) == pytest.approx(math.cos(0.375), abs=1e-7)


@pytest.mark.parametrize(
    "options, cause",
    [
        (dict(vectorized="yes"), "vectorized"),
        (dict(executor=4), "executor"),
        (dict(noise=-1), "noise"),
        (dict(max_evaluations=0), "max_evaluations"),
    ],
)
def test_a_bad_option_is_named(options, cause):
    with pytest.raises(ValueError, match=cause):
        qtt.build(np.cos, **options)


@pytest.mark.parametrize("options", [dict(log=True), dict(noise=1e-6), dict(max_evaluations=1000), dict(executor=1)])
def test_a_formula_refuses_the_options_of_a_callable(options):
    with pytest.raises(ValueError, match=next(iter(options))):
        qtt.build("x", **options)


def test_each_narrow_mode_keeps_all_its_tails():
    def two_modes(x):
        return np.logaddexp(-2000 * ((x - 2) ** 2).sum(0), -2000 * ((x + 1.7) ** 2).sum(0))

    log_mass = qtt.build(two_modes, dims=4, domain=(-4, 4), log=True, tol=1e-6).as_density()[1]
    assert log_mass == pytest.approx(math.log(2 * (math.pi / 2000) ** 2), abs=1e-5)


def test_a_cap_that_ends_the_first_sweeps_keeps_their_train():
    def kinked(x):
        return np.exp(x[0] * x[1]) + np.maximum(x[0] + x[1] - 1.8, 0)

    with pytest.warns(qtt.AccuracyWarning):
        assert qtt.build(kinked, dims=2, domain=(0, 1), bits=9, max_evaluations=3000).error.relative_rms < 0.02


def test_stated_noise_hides_no_peak_that_stands_above_it():
    train = qtt.build(lambda x: 1 + 0.08 * np.exp(-1e5 * (x - 0.375) ** 2), domain=(0, 1), bits=16, noise=0.01)
    assert train(0.375) == pytest.approx(1.08, abs=0.04)


@pytest.mark.parametrize("dims, bits, cap", [(3, 5, 680), (3, 7, 2785), (6, 2, 1320)])
def test_a_few_points_do_not_vouch_for_a_kink(dims, bits, cap):
    options = dict(dims=dims, bits=bits, order="interleaved", tol=1e-6, max_evaluations=cap)
    with pytest.warns(qtt.AccuracyWarning, match="max_evaluations"):
        qtt.build(lambda x: abs(x.sum(0) - 0.2), **options)
