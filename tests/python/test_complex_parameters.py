import numpy as np
import pytest
import qtt_gpu as qtt


@pytest.mark.parametrize("value", [1 + 2j, -3j, np.complex64(1 - 0.5j), 1e-20 - 3e-7j, complex(-1, 0)])
def test_a_complex_parameter_reaches_the_values_the_report_and_the_file(value, tmp_path):
    train = qtt.build("exp(a*x)+b*sqrt(a)", param={"a": value, "b": 2})
    assert abs(train(0.5) - np.exp(complex(value) / 2) - 2 * np.sqrt(complex(value))) < 1e-10
    train.save(tmp_path / "f.h5")
    assert train.report.parameters == qtt.load(tmp_path / "f.h5").report.parameters == {"a": value, "b": 2}
