import pickle

import numpy as np
import pytest
import qtt_gpu as qtt


def doubtful():
    density = qtt.build("exp(-x^2/2)", domain=(-20, 20))
    return density * qtt.build("exp(3*x)", **density.grid)


@pytest.mark.parametrize(
    "read",
    [
        lambda train: train(0),
        lambda train: train.integrate(),
        lambda train: train.dot(train),
        lambda train: train.extrema(),
        lambda train: train.round(),
        lambda train: train.fourier(),
        lambda train: train.cores,
        lambda train: abs(train),
    ],
)
def test_whatever_is_read_from_a_doubtful_train_warns_once(read):
    with pytest.warns(qtt.AccuracyWarning, match="a product that is far smaller than its factors") as caught:
        read(doubtful())
    assert len(caught) == 1


def test_algebra_norms_and_the_error_itself_never_warn_of_growth():
    train = 2 * doubtful() - 1
    assert train.norm() > 0
    assert train.error.relative_rms > 1 and train.error.kind == "measured"
    assert "build it as one formula" in train.warning and "IN DOUBT" in repr(train)


def test_the_error_is_the_true_one_and_survives_a_pickle():
    rough = qtt.build("exp(sin(9*x))", bits=12, tol=1e-5)
    assert rough.report.total_error == rough.error
    square = pickle.loads(pickle.dumps(rough * rough))
    x = np.linspace(-1, 1, 4096, endpoint=False)
    miss = np.abs(square(x) - np.exp(2 * np.sin(9 * x)))
    assert square.error.rms == pytest.approx(np.sqrt(np.mean(miss**2)), rel=1e-3)
    assert square.error.max == pytest.approx(miss.max(), rel=1e-3)


def test_a_rank_cap_alone_is_a_choice():
    wave = qtt.build("cos(30*x^2)")
    low = wave.round(max_rank=4)
    assert low.warning is None
    assert low.error.relative_rms == pytest.approx((wave - low).norm() / wave.norm(), rel=0.1)
    with pytest.warns(qtt.AccuracyWarning, match="raise max_rank"):
        wave.round(1e-8, max_rank=4)


def test_numpy_numbers_keep_their_value():
    one = qtt.build("exp(x)")
    assert (one / np.float32(3))(0) == pytest.approx(1 / 3, abs=1e-12)
    assert (one - np.uint8(1))(0) == pytest.approx(0, abs=1e-12)
    assert (one - np.int8(-128))(0) == pytest.approx(129)


def test_the_root_of_a_density_by_a_callable_is_silent():
    root = qtt.compose(np.sqrt, qtt.build("exp(-x^2)", domain=(-8, 8)))
    assert root.integrate() == pytest.approx(np.sqrt(2 * np.pi), abs=1e-4)
