import functools
import pickle
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
import qtt_gpu as qtt

LINE = np.arange(-32, 32) / 32


def dense(cores):
    return functools.reduce(lambda a, b: np.tensordot(a, b, 1), cores).ravel()


def random_cores(seed, is_complex):
    random = np.random.default_rng(seed)
    ranks = [1, *random.integers(1, 4, 5), 1]
    parts = [random.normal(size=(2, left, 2, right)) for left, right in zip(ranks, ranks[1:])]
    return [np.asfortranarray(part[0] + 1j * part[1] if is_complex else part[0]) for part in parts]


@pytest.mark.parametrize("seed", range(4))
def test_the_algebra_is_numpys(seed):
    first, second = random_cores(seed, seed % 2), random_cores(seed + 10, seed // 2)
    a, b = qtt.from_cores(first), qtt.from_cores(second)
    x, y = dense(first), dense(second)
    for operation in [
        lambda a, b: a + b,
        lambda a, b: 2 - a * b,
        lambda a, b: np.float64(3) * a - b / 4 + 1j,
        lambda a, b: a.conj() * b.real + b.imag,
        lambda a, b: abs(a) ** 2 / (100 + b),
        lambda a, b: sum([a, b, -a]),
    ]:
        result = operation(a, b)
        assert np.allclose(dense(result.round().cores), operation(x, y), rtol=0, atol=1e-8)
        assert result.dtype == operation(x, y).dtype
    assert np.allclose([a.dot(b), a.norm()], [np.vdot(x, y), np.linalg.norm(x)])
    assert np.allclose(a(LINE), x)


@pytest.mark.parametrize("seed", range(2))
def test_transforms_are_numpys(seed):
    cores, kernel = random_cores(seed, seed), random_cores(7, False)
    train = qtt.from_cores(cores)
    spectrum = qtt.fourier(train, convention="dft")
    assert np.allclose(spectrum(np.arange(64)), np.fft.fft(dense(cores)))
    blurred = train.convolve(qtt.from_cores(kernel))
    assert np.allclose(blurred(LINE), np.convolve(dense(cores), dense(kernel))[32:96] / 32)


def test_a_filtered_spectrum_returns_to_its_own_grid():
    spectrum = qtt.build("exp(-(x-10)^2)", domain=(2, 18), bits=30).fourier()
    slope = qtt.build("2*pi*i*x*exp(-(x/4)^16)", **spectrum.grid)
    for filtered in [(slope * spectrum).round(), qtt.compose("a*b", a=slope, b=spectrum)]:
        assert filtered.fourier(inverse=True)(10.5) == pytest.approx(-np.exp(-0.25), abs=1e-8)


def test_analysis():
    train = qtt.build("sin(x1)*exp(x2)", domain=[(0, 2), (0, 1)], bits=24)
    assert train.integrate() == pytest.approx((1 - np.cos(2)) * (np.e - 1), rel=1e-11)
    assert (1j * train).integrate() == pytest.approx(1j * train.integrate())
    assert train.derivative(0)(1, 0.5) == pytest.approx(np.cos(1) * np.exp(0.5), rel=1e-7)
    assert train.slice({-1: 0.5})(1) == pytest.approx(np.sin(1) * np.exp(0.5))
    assert train.reorder("interleaved")(1, 0.5) == pytest.approx(train([1, 0.5]))
    assert np.allclose([train.extrema().max.value, *train.extrema().max.at], [np.e, np.pi / 2, 1], atol=1e-4)


def test_a_product_knows_its_error_well_enough_to_be_differentiated():
    loose = qtt.build("exp(sin(3*x))", bits=40, tol=1e-7)
    exact = 6 * np.cos(3 * LINE) * np.exp(2 * np.sin(3 * LINE))
    assert np.allclose((loose * loose).derivative()(LINE), exact, atol=2e-2)


def test_calls_keep_the_shape_of_their_points():
    line, plane = qtt.build("x"), qtt.build("x1+2*x2", dims=2)
    assert isinstance(line(0.5), float)
    assert line([]).shape == (0,)
    assert line(np.zeros((2, 3))).shape == (2, 3)
    assert np.allclose(plane(LINE[:, None], LINE[::2]), LINE[:, None] + 2 * LINE[::2])


@pytest.mark.parametrize("formula", ["cos(x1*x2)", "exp(i*x1*x2)"])
def test_files_pickles_and_cores_keep_the_train(formula, tmp_path):
    train = qtt.build(formula, dims=2, domain=(0, 2), bits=[4, 3], base=[2, 3], order="fused")
    train.save(tmp_path / "née.h5")
    for copy in [qtt.load(tmp_path / "née.h5"), pickle.loads(pickle.dumps(train))]:
        assert (copy.grid, copy.report) == (train.grid, train.report)
        assert np.array_equal(dense(copy.cores), dense(train.cores))
    assert qtt.from_cores(train.cores, **train.grid)(1, 1.5) == pytest.approx(train(1, 1.5))


def test_threads_share_the_engine():
    with ThreadPoolExecutor(4) as pool:
        values = pool.map(lambda k: qtt.build(lambda x: np.sin(k * x))(0.5), range(1, 13))
    assert np.allclose(list(values), np.sin(np.arange(1, 13) / 2))
