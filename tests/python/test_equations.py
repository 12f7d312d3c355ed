import numpy as np
import pytest
import qtt_gpu as qtt
from scipy.linalg import expm

UNIT = {"domain": (0, 1), "bits": 20}
POINTS = np.arange(64) / 64


def test_the_known_functions_may_be_formulas_numbers_and_trains():
    curvature = qtt.operator("laplace(u)", **UNIT)
    ramp = qtt.build("x", **UNIT)
    for right in ("a", 2j, 2j + 0 * ramp):
        solution = curvature.solve(right, boundary_values=ramp, param={"a": 2j}, tol=1e-10)
        miss = np.abs(solution(POINTS) - (POINTS + 1j * POINTS * (POINTS - 1)))
        assert miss.max() <= solution.error.max < 1e-8
    assert curvature.solve(0, boundary_values=3).dtype == float


def test_levels_come_with_their_states_and_errors():
    found = qtt.operator("-laplace(u)", **UNIT).eigenstates(3)
    values, states = found
    assert np.all(np.abs(values - (np.pi * np.arange(1, 4)) ** 2) <= 3 * found.errors)
    assert found.errors.max() < 1e-10
    assert (states[1] * states[1]).integrate() == pytest.approx(1, abs=1e-8)


def test_a_list_of_times_gives_a_list():
    grid = {"domain": (0, 16), "bits": 4}
    values = np.random.default_rng(0).normal(size=16)
    drift = qtt.operator("shift(u,1)-x/8*u", **grid)
    start = qtt.from_array(values, domain=(0, 16))
    times = np.array([0.5, -0.25, 0])
    for time, moved in zip(times, drift.evolve(start, times), strict=True):
        exact = expm(time * (np.eye(16, k=1) - np.diag(np.arange(16) / 8))) @ values
        assert np.abs(moved.to_array() - exact).max() <= moved.error.max < 1e-7
    assert isinstance(drift.evolve(start, 1), qtt.Train)


def test_a_miss_warns_once_in_pythons_words():
    with pytest.warns(qtt.AccuracyWarning, match="max_degree") as heard:
        qtt.operator("-laplace(u)+1e6*x^2*u", **UNIT).eigenstates(3, max_degree=20)
    assert len(heard) == 1


def test_an_exception_in_progress_stops_the_work():
    def interrupt(step):
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        qtt.operator("-laplace(u)", dims=10).solve(1, tol=1e-11, progress=interrupt)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda heat: heat.solve(np.sin), "a formula, a number or a Train"),
        (lambda heat: heat.solve(1, degree=4), "chooses its own"),
        (lambda heat: heat.solve(1, tolerance=1e-3), "unknown option"),
        (lambda heat: heat.evolve("x", 1j), "put a factor i in the operator"),
        (lambda heat: heat.evolve("x", []), "one or more"),
        (lambda heat: heat.eigenstates(2.5), "whole number"),
        (lambda heat: heat.eigenstates(), "no lowest level"),
    ],
)
def test_bad_input_names_its_cause(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(qtt.operator("laplace(u)", **UNIT))
