"""A train as an array, against NumPy on the array itself."""

import numpy as np
import pytest
from scipy import special

import qtt_gpu as qtt

ORDERS = ["serial", "interleaved", "fused", "2r,1"]
KEYS = [
    np.s_[3, 10], np.s_[-1], np.s_[2:11, -3], np.s_[::-3, 5:100], np.s_[..., 4], np.s_[None, 7:2:-2, ..., None],
    np.s_[5:5], np.s_[np.int64(2), np.uint8(3):], np.s_[()], np.s_[30:],
]


@pytest.fixture(params=[(order, kind) for order in ORDERS for kind in (float, complex)], ids=str)
def pair(request):
    order, kind = request.param
    values = np.random.default_rng(3).normal(size=(16, 16, 2)) @ ([1, 1j] if kind is complex else [1, 0])
    return qtt.from_array(values, order=order), values


def close(found, expected, tolerance=1e-10):
    return np.shape(np.asarray(found)) == np.shape(expected) and np.allclose(np.asarray(found), expected, 0, tolerance)


def test_indices_give_what_they_give_of_the_array(pair):
    train, values = pair
    assert (train.shape, train.dtype) == (values.shape, values.dtype)
    assert close(train.to_array(), values)
    for key in KEYS:
        assert close(train[key], values[key]), key


@pytest.mark.parametrize("key", [16, -17, (0, 0, 0), 0.5, [1, 2], True, (..., ...), np.array([1])], ids=str)
def test_a_bad_index_is_refused(key):
    with pytest.raises(IndexError):
        qtt.from_array(np.ones((16, 16)))[key]


def test_a_huge_grid_is_indexed_but_not_made_an_array():
    train = qtt.build("x", domain=(0, 1), bits=200)
    assert train.shape == (2**200,)
    assert close(train[::2**198], [0, 0.25, 0.5, 0.75])
    for whole in (np.asarray, qtt.Train.to_array, lambda t: t[1:]):
        with pytest.raises(ValueError, match=r"at most 2\^28"):
            whole(train)
    with pytest.raises(TypeError):
        list(train)


@pytest.mark.parametrize(
    "call",
    [
        np.sum, np.mean, np.max, np.min, np.argmax, np.argmin, np.flip, np.cumsum, np.real, np.imag,
        lambda a: np.sum(a, axis=0), lambda a: np.mean(a, -1), lambda a: np.sum(a, axis=(0, 1)),
        lambda a: np.max(a, axis=1), lambda a: np.argmin(a, axis=0), lambda a: np.flip(a, 1),
        lambda a: np.cumsum(a, axis=1), lambda a: np.roll(a, 37), lambda a: np.roll(a, -3, axis=0),
        lambda a: np.roll(a, (1, 18), axis=(1, 0)), lambda a: np.dot(a, a), lambda a: np.vdot(a, 2j * a),
        lambda a: np.dot(a, 3), lambda a: np.dot(a, np.arange(16)),
    ],
)
def test_functions_give_what_they_give_for_the_array(pair, call):
    train, values = pair
    assert close(call(train), call(values))


def test_a_dot_product_of_vectors_conjugates_nothing():
    wave = qtt.build("exp(i*x)", bits=6)
    assert np.dot(wave, wave) == pytest.approx(np.sum(wave.to_array() ** 2))


def test_functions_need_no_array():
    train = qtt.build("2-(x1-0.25)^2-(x2+0.5)^2", dims=2, bits=20, order="interleaved")
    assert np.max(train) == pytest.approx(2) and np.min(train) == pytest.approx(2 - 1.25**2 - 1.5**2, abs=1e-5)
    assert np.argmin(train) == 2**20 - 1
    assert np.mean(train) == pytest.approx(2 - 2 / 3 - 0.25**2 - 0.5**2, abs=1e-5)
    assert np.roll(train, 2**19, axis=0)(-0.75, -0.5) == pytest.approx(2)


@pytest.mark.parametrize(
    "call",
    [np.sort, np.median, np.fft.fft, np.isnan, np.add.reduce, lambda a: np.exp(a, out=np.empty(8)),
     lambda a: np.ones(8) + a, lambda a: np.sum(a, keepdims=True)],
)
def test_any_other_function_is_refused(call):
    with pytest.raises(TypeError):
        call(qtt.build("x", bits=3))


@pytest.mark.parametrize(
    "call",
    [
        np.exp, np.log, np.sqrt, np.sin, np.cos, np.tan, np.arcsin, np.arccos, np.arctan, np.sinh, np.cosh, np.tanh,
        np.log1p, np.expm1, np.log2, np.log10, np.exp2, np.reciprocal, np.square, np.negative, np.conj, np.abs,
        special.erf, special.erfc, special.gamma, special.gammaln, special.j0, special.j1,
        lambda a: np.sign(a - 0.501), lambda a: np.floor(7.1 * a), lambda a: np.ceil(7.1 * a), lambda a: a % 0.31,
        lambda a: np.heaviside(a - 0.501, 1), lambda a: np.maximum(a, 0.5), lambda a: np.minimum(a * a, 1 - a),
        lambda a: 2**a, lambda a: a**a, lambda a: a**1j, lambda a: np.power(a, 3), lambda a: np.arctan2(a, -1),
        lambda a: np.hypot(a, 2), lambda a: np.float32(3) / a, lambda a: np.uint8(3) - a, lambda a: np.exp(3j * a),
        lambda a: np.angle(a + 1j),
    ],
)
def test_an_elementwise_function_gives_a_train_that_knows_its_error(call):
    result = call(qtt.build("0.5+0.4*sin(3*x)", bits=8))
    expected = call(0.5 + 0.4 * np.sin(3 * np.linspace(-1, 1, 256, endpoint=False)))
    assert isinstance(result, qtt.Train) and close(result, expected, 1e-9)
    assert np.abs(result.to_array() - expected).max() <= 2 * result.error.max + 1e-13


@pytest.mark.parametrize("pad, mode", [("edge", "edge"), ("zero", "constant")])
def test_any_shape_is_padded_at_the_same_spacing(pad, mode):
    values = np.random.default_rng(1).normal(size=(67, 5, 4))
    train = qtt.from_array(values, domain=[(0, 67), (0, 1), (2, 3)], pad=pad)
    assert close(train, np.pad(values, [(0, 61), (0, 3), (0, 0)], mode))
    assert train.grid["domain"] == [(0, 128), (0, 1.6), (2, 3)]


@pytest.mark.parametrize(
    "values, options, cause",
    [
        (np.ones(67), {}, "pad='edge'"), (np.ones(8), {"pad": "wrap"}, "edge, zero"), ([], {}, "numbers"),
        (["a", "b"], {}, "numbers"), ([[1, 2], [np.nan, 3]], {}, r"\(1, 0\) is not finite"), (3.0, {}, "one value"),
        (np.ma.masked_less([1, 2], 2), {}, "masked"), (np.ones(8), {"colour": 1}, "unknown option"),
    ],
)
def test_a_bad_array_is_refused(values, options, cause):
    with pytest.raises(ValueError, match=cause):
        qtt.from_array(values, **options)


def test_a_compressed_array_knows_its_error():
    values = 1 / (1 + np.add.outer(np.arange(81), np.arange(100)))
    train = qtt.from_array(values, tol=1e-4)
    assert train.grid["base"] == [3, 10]
    assert train.error.max == pytest.approx(np.abs(train.to_array() - values).max(), rel=1e-6)


@pytest.mark.parametrize("name", ["values.npy", "values.csv"])
def test_dense_files_go_both_ways(tmp_path, name):
    train = qtt.build("x1+10*x2^2", dims=2, bits=[3, 4], order="interleaved")
    train.save(tmp_path / name)
    read = np.load(tmp_path / name) if name.endswith("npy") else np.loadtxt(tmp_path / name, delimiter=",")
    assert close(train, read)
    assert qtt.load(tmp_path / name, domain=(-1, 1), tol=1e-10)(0.5, 0.5) == pytest.approx(3)


@pytest.mark.parametrize("side", ["left", "right"])
def test_canonical_cores_are_orthonormal(pair, side):
    train, values = pair
    cores, norm = train.canonical(side)
    for core in cores:
        matrix = core.reshape(-1, core.shape[2]) if side == "left" else core.reshape(core.shape[0], -1).T
        assert close(matrix.conj().T @ matrix, np.eye(matrix.shape[1]))
    assert norm == pytest.approx(np.linalg.norm(values))
    assert close(qtt.from_cores(cores, **train.grid), values / norm)


def test_schmidt_values_are_singular_values():
    values = np.random.default_rng(2).normal(size=(64, 2)) @ [1, 1j]
    train = qtt.from_array(values)
    for bond, found in enumerate(train.schmidt_values()):
        assert close(found, np.linalg.svd(values.reshape(2 << bond, -1), compute_uv=False))
    assert np.sum(train.schmidt_values(normalized=True)[2] ** 2) == pytest.approx(1)
    assert qtt.build("x", bits=1).schmidt_values() == []


@pytest.mark.parametrize("order", ["serial", "interleaved"])
def test_an_outer_product_of_a_point(order):
    wave = qtt.build("exp(3*i*x^2)", bits=5)
    point = qtt.point(5, domain=(0, 8), bits=3)
    expected = np.einsum("i,j,k", wave.to_array(), np.arange(8) == 5, wave.to_array())
    assert close(qtt.outer(wave, point, wave, order=order), expected)
    assert qtt.point([0.5, 0], bits=2)[3, 2] == 1
    with pytest.raises(ValueError, match="outside"):
        qtt.point(3)


def test_a_product_of_high_rank_is_kept_as_its_factors(tmp_path):
    f, g = (qtt.build(f"{name}(90*x^2)", bits=12) for name in ("sin", "cos"))
    product = f * g
    expected = f.to_array() * g.to_array()
    assert product.ranks == tuple(np.multiply(f.ranks, g.ranks)) and "kept as its factors" in repr(product)
    assert close(product, expected) and close(np.exp(product), np.exp(expected)) and close(product * f, expected * f[:])
    assert product.integrate(rule="sum") == pytest.approx(expected.mean() * 2)
    product.save(tmp_path / "product.npz")
    assert close(qtt.load(tmp_path / "product.npz"), expected)


def test_a_sweep_builds_every_combination():
    trains = qtt.sweep("a*sin(k*x)", param={"a": [1, 2], "k": np.arange(3) + 1}, bits=10)
    assert [train.report.parameters for train in trains] == [{"a": a, "k": k} for a in (1, 2) for k in (1, 2, 3)]
    assert close([train(0.5) for train in trains], np.outer([1, 2], np.sin([0.5, 1, 1.5])).ravel())
    with pytest.warns(qtt.AccuracyWarning, match="for k=300: not converged"):
        qtt.sweep("sin(k*x^2)", param={"k": [0, 300]}, max_rank=2, bits=10)
    with pytest.raises(ValueError, match="for k=-2"):
        qtt.sweep("log(k+x)", param={"k": [2, -2]})


def test_a_picture_shows_the_values():
    figures = pytest.importorskip("matplotlib.figure")
    line, plane = figures.Figure().subplots(2)
    real, imaginary = qtt.build("exp(i*x)", bits=40).plot(line).lines
    assert close(imaginary.get_ydata(), np.sin(real.get_xdata()))
    train = qtt.build("x1+3*x2", dims=2, bits=[3, 4])
    assert close(train.plot(plane).collections[0].get_array().reshape(16, 8), train.to_array().T)
    with pytest.raises(ValueError, match="marginal"):
        qtt.build("x1", dims=3).plot()
