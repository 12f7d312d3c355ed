"""Other grids, parts of the box and expectations, against closed forms."""

import numpy as np
import pytest
from scipy import special

import qtt_gpu as qtt

POINTS = np.array([[-0.375, 0.125, 0.5], [0.25, -0.5, 0.375]])


def wave(x, y):
    return np.exp(2j * x - y * y)


@pytest.fixture(params=["serial", "interleaved", "fused", "2r,1"])
def train(request):
    return qtt.build("exp(2*i*x1-x2^2)", dims=2, bits=7, order=request.param)


def test_other_points_have_the_functions_values(train):
    between = POINTS + 2.0**-15
    assert np.allclose(train.regrid(bits=20)(between), wave(*between), 0, 1e-10)
    part = train.regrid(domain=[(-0.3, 0.4), (0, 1)], bits=[4, 3])
    x, y = np.meshgrid(-0.3 + 0.7 * np.arange(16) / 16, np.arange(8) / 8, indexing="ij")
    assert np.abs(part.to_array() - wave(x, y)).max() <= 2 * part.error.max < 1e-9


def test_a_shift_and_an_antiderivative(train):
    x, y = POINTS
    assert np.allclose(train.shift(0.1, axis=-1)(POINTS), wave(x, y - 0.1), 0, 1e-10)
    assert np.allclose(train.shift(1.2)(POINTS), wave(x - 1.2, y) * (x > 0.2), 0, 1e-10)
    assert np.allclose(train.antiderivative()(POINTS), (wave(x, y) - wave(-1, y)) / 2j, 0, 1e-10)


def test_a_part_of_the_box_and_a_mean(train):
    along_y = np.sqrt(np.pi) / 2 * special.erf(1)
    along_x = (np.exp(0.6j) - np.exp(-0.2j)) / 2j
    assert train.integrate(over=[(-0.1, 0.3), (0, np.inf)]) == pytest.approx(along_x * along_y, abs=1e-9)
    assert train.expect("step(x2-a)", param={"a": 0.3}) == pytest.approx((1 - special.erf(0.3) / special.erf(1)) / 2)


def test_the_inverse_transform_on_a_chosen_window():
    spectrum = qtt.build("exp(-pi*x^2-20*pi*i*x)", domain=(-4, 4), bits=6)
    assert spectrum.fourier(inverse=True, domain=(6, 14))(10.5) == pytest.approx(np.exp(-np.pi / 4))


def test_a_grid_that_does_not_resolve_the_function_warns():
    with pytest.warns(qtt.AccuracyWarning, match="interpolation"):
        qtt.build("sin(90*x)", bits=6).regrid(bits=12)


def test_a_rank_cap_alone_leaves_the_tolerance_to_the_train():
    rough = qtt.build("exp(sin(9*x))", bits=12, tol=1e-5)
    assert rough.regrid(bits=20, max_rank=500).ranks == rough.regrid(bits=20).ranks
    assert rough.shift(0.1, max_rank=500).ranks == rough.shift(0.1).ranks


def test_a_mass_beyond_a_float_warns_only_when_it_is_read():
    moments = qtt.build("exp(-1000+0*x)").moments()
    assert moments.covariance[0, 0] == pytest.approx(1 / 3)
    with pytest.warns(qtt.AccuracyWarning, match="as_density gives its logarithm"):
        assert moments.mass == 0


def test_numpy_reads_the_type_and_names_what_it_cannot_do():
    real = qtt.build("2+x", bits=60)
    assert np.isrealobj(real) and np.iscomplexobj(1j * real) and not np.iscomplexobj(real)
    assert (np.result_type(real, np.float32), np.result_type(1j, real)) == (float, complex)
    assert np.sum(real, axis=()) is real and np.roll(real, 1, axis=()) is real
    with pytest.raises(TypeError, match="np.sum of a train.*keepdims"):
        np.sum(real, keepdims=True)


@pytest.mark.parametrize(
    "call, cause",
    [
        (lambda t: t.regrid(), "bits or domain"),
        (lambda t: t.regrid(domain=(0, 2)), "outside the box"),
        (lambda t: t.regrid(domain=[(0, 1), None]), "pair of numbers"),
        (lambda t: t.regrid(bits=[]), "bits must not be empty"),
        (lambda t: t.fourier(axes=[]), "at least one axis"),
        (lambda t: np.sum(t, axis=(0, 0)), "axis is named twice"),
        (lambda t: np.arcsin(1j * t), "^'asin' takes real"),
        (lambda t: t.shift(np.nan), "distance needs a number"),
        (lambda t: t.antiderivative(3), "no axis 3"),
        (lambda t: t.integrate(over=[(0, 1), (0, 1)]), "each of the 1"),
        (lambda t: t.expect(np.sin), "formula"),
        (lambda t: t.expect("x", colour=1), "unknown option"),
        (lambda t: t.fourier(domain=(0, 2)), "inverse"),
    ],
)
def test_bad_input_is_refused(call, cause):
    with pytest.raises(ValueError, match=cause):
        call(qtt.build("2+x"))
