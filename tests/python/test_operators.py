import warnings

import numpy as np
import pytest
import qtt_gpu as qtt
from scipy.linalg import expm

GRID = {"domain": (0, 64), "bits": 6}
SITES = np.arange(64.0)
HOP = np.eye(64, k=1)
DENSE = -HOP - HOP.T + np.diag(np.cos(SITES))


@pytest.fixture(name="energy")
def quasiperiodic_chain():
    return qtt.operator("-shift(u,1)-shift(u,-1)+cos(k*x)*u", param={"k": 1}, **GRID)


@pytest.fixture(name="start")
def packet():
    return qtt.build("exp(-(x-30)^2/20+i*x)", **GRID)


def test_algebra_and_files(energy, start, tmp_path):
    ramp = qtt.build("x/64", **GRID)
    moved = qtt.operator("v*shift(H(u),1)", v=ramp, H=energy)
    mixed = np.float64(2) * moved.adjoint() @ energy - 1j * energy / 4 + (-moved)
    ofmoved = np.diag(SITES / 64) @ HOP @ DENSE
    dense = 2 * ofmoved.T @ DENSE - 0.25j * DENSE - ofmoved
    mixed.save(tmp_path / "mixed.h5")
    again = qtt.load(tmp_path / "mixed.h5")
    assert (again.grid, again.dtype, energy.dtype) == (start.grid, complex, float)
    assert again.trace() == pytest.approx(np.trace(dense), abs=1e-9)
    assert (again @ start).to_array() == pytest.approx(dense @ start.to_array(), abs=1e-10)


def test_a_high_power_keeps_a_low_rank(energy, start):
    power = energy
    for _ in range(7):
        power = power @ energy
    expected = np.linalg.matrix_power(DENSE, 8) @ start.to_array()
    assert (power @ start).to_array() == pytest.approx(expected, abs=1e-8)


@pytest.mark.parametrize("function", ["exp(-t*i*x)", lambda x: np.exp(-5j * x)])
def test_a_function_is_a_formula_or_a_callable(energy, start, function):
    stages = set()
    options = {"param": {"t": 5}} if isinstance(function, str) else {}
    later = energy.apply(function, start, tol=1e-9, progress=lambda step: stages.add(step.stage), **options)
    miss = later.to_array() - expm(-5j * DENSE) @ start.to_array()
    assert np.sqrt(np.mean(abs(miss) ** 2)) <= later.error.rms
    assert later.report.converged and later.error.relative_rms < 1e-9 and "direct" in stages


def test_spectral_densities(energy):
    levels, states = np.linalg.eigh(DENSE)
    for train, weights in (qtt.point(17, **GRID), states[17] ** 2), (None, np.full(64, 1 / 64)):
        density = energy.spectral_density(train, broadening=0.5, domain=(-4, 4), bits=7, tol=1e-8)
        peaks = 0.5 / np.pi / ((np.arange(-4, 4, 1 / 16)[:, np.newaxis] - levels) ** 2 + 0.25)
        assert abs(density.to_array() - peaks @ weights).max() <= density.error.max < 1e-7


def test_a_missed_tolerance_warns_once_in_pythons_words(energy, start):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        energy.apply("exp(-50*i*x)", start, max_degree=20)
    assert ["raise max_degree" in str(warning.message) for warning in caught] == [True]


def test_bad_input_is_refused_with_its_cause(energy, start):
    refusals = {
        "linear in u": lambda: qtt.operator("u^2"),
        "not Hermitian": lambda: (1j * energy).apply("x", start),
        "different grids": lambda: energy @ qtt.build("x"),
        "unknown option 'bondary'": lambda: qtt.operator("u", bondary="zero"),
        "one for each of 3": lambda: qtt.operator("u", dims=3, boundary=["zero", "periodic"]),
        "broadening must be above zero": lambda: energy.spectral_density(broadening=0),
        "already in use": lambda: qtt.operator("u", u=start),
    }
    for cause, call in refusals.items():
        with pytest.raises(ValueError, match=cause):
            call()
    with pytest.raises(TypeError, match="A @ f"):
        energy * start
