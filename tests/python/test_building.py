import math

import numpy as np
import pytest
import qtt_gpu as qtt

LINE = np.arange(-16, 16) / 16
PLANE = np.array(np.meshgrid(LINE[::3], LINE[::5]))


def test_a_formula_takes_the_options_of_the_command():
    train = qtt.build(
        "-sin(a*x1)*x2",
        param={"a": np.float64(3)},
        domain=[(-1, 1), (-2, 2)],
        bits=[12, 10],
        order=[2, 1],
        tol=1e-10,
        method="clenshaw",
        basis="legendre",
        max_memory="1GB",
        time_limit=60,
        device="cpu",
    )
    assert np.allclose(train(PLANE), -np.sin(3 * PLANE[0]) * PLANE[1], rtol=0, atol=1e-9)
    assert (train.report.method, train.report.converged, train.report.parameters) == ("clenshaw", True, {"a": 3})
    assert train.report.error.relative_rms < 1e-10
    assert train.grid == dict(dims=2, domain=[(-1, 1), (-2, 2)], bits=[12, 10], base=[2, 2], order="2,1")
    assert "22 float64 cores" in repr(train)


def test_the_order_can_be_chosen_without_a_warning():
    assert qtt.build("max(x1,x2)", dims=2, bits=8, order="auto").max_rank < 8


def overwrites_its_argument(x):
    x *= 2
    return x


@pytest.mark.parametrize(
    "function",
    [
        np.cos,
        math.cos,
        lambda x: np.exp(3j * x),
        lambda x: x if x > 0.3 else 0,
        lambda x: 1j * x if x > 0.9 else x,
        lambda x: 2.5,
        lambda x: x > 0.25,
        lambda x: x * np.max(x),
        lambda x: np.emath.sqrt(x + 0.75),
        overwrites_its_argument,
    ],
)
def test_callables_of_one_variable(function):
    train = qtt.build(function, bits=12)
    assert np.allclose(train(LINE), [function(float(x)) for x in LINE], rtol=0, atol=1e-10)


@pytest.mark.parametrize(
    "function",
    [
        lambda x: np.exp(-x[0] ** 2 - x[0] * x[1]),
        lambda x: np.exp(-np.sum(x**2)),
        lambda x: x[0] * np.linalg.norm(x) ** 2,
        lambda x: np.cos(x @ x),
        lambda x: math.sin(x[0]) + 1j * x[1],
    ],
)
def test_callables_of_a_vector_are_right_whether_or_not_they_take_arrays(function):
    train = qtt.build(function, dims=2, bits=5)
    points = PLANE.reshape(2, -1)
    assert np.allclose(train(points), [function(x) for x in points.T], rtol=0, atol=1e-10)


def test_a_callable_that_needs_arrays_but_gives_a_column():
    assert np.allclose(qtt.build(lambda x: np.sin(x)[:, None], bits=8)(LINE), np.sin(LINE))


def test_a_vectorized_callable_gets_its_points_in_bulk():
    sizes = []
    qtt.build(lambda x: sizes.append(len(x)) or np.sin(x), bits=30)
    assert sum(sizes) > 20 * len(sizes)


def test_a_callable_may_call_a_train():
    inner = qtt.build("x^2", bits=10)
    assert np.allclose(qtt.build(lambda x: inner(x) + 1, bits=10)(LINE), LINE**2 + 1)


def test_composition():
    real, complex_ = qtt.build("sin(3*x)", bits=12), qtt.build("exp(i*x)", bits=12)
    g, z = np.sin(3 * LINE), np.exp(1j * LINE)
    assert np.allclose(qtt.compose("log(1+g^2)+x*z", g=real, z=complex_)(LINE), np.log1p(g**2) + LINE * z)
    assert np.allclose(qtt.compose(np.tanh, real)(LINE), np.tanh(g))
    assert np.allclose(qtt.compose(lambda a, b: b / (2 + a), real, complex_, tol=1e-10)(LINE), z / (2 + g))


def test_a_normal_density_has_its_moments_marginal_and_samples():
    covariance = np.array([[1, 0.6], [0.6, 2]])
    density = qtt.gaussian(covariance, [1, -1], bits=12, tol=1e-8, sigmas=8)
    moments = density.moments()
    assert np.allclose([moments.mass, *moments.mean], [1, 1, -1])
    assert np.allclose(moments.covariance, covariance)
    assert density.marginal([0])(1.0) == pytest.approx(1 / math.sqrt(2 * math.pi), rel=1e-6)
    assert np.allclose(np.cov(density.sample(5000, seed=1)), covariance, atol=0.15)

    same = qtt.gaussian(precision=np.linalg.inv(covariance), mean=[1, -1], tol=1e-8, **density.grid)
    assert (same - density).norm() < 1e-7 * density.norm()


def test_progress_is_reported():
    seen = []
    qtt.build("cos(1/(x^2+0.05))", method="clenshaw", progress=seen.append)
    assert max(report.max_rank for report in seen) > 5
    assert all(0 <= report.step <= report.steps for report in seen)
