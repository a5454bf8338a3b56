"""Expected values are closed forms of the model in ThermalDrift's docstring."""

import numpy as np
import pytest
from thermal_drift import ThermalDrift

import visibias
from visibias.testing import Harness

RAMP = "time_s,temperature_k\n0,290\n100,294\n"


@pytest.fixture
def log(tmp_path):
    path = tmp_path / "log.csv"
    path.write_text(RAMP)
    return path


@pytest.mark.parametrize(("calibrated_at", "warming"), [(290, [0, 1, 4]), (None, [-5 / 3, -2 / 3, 7 / 3])])
def test_a_common_gain_follows_the_log(log, calibrated_at, warming):
    parameters = {"log": log, "common": -0.01, "calibrated_at": calibrated_at}
    jones = Harness(ThermalDrift, parameters, times=[0, 25, 100]).jones()
    gain = np.exp(-0.01 * np.array(warming))
    np.testing.assert_allclose(jones, np.broadcast_to(gain[:, None, None, None] * np.eye(2), jones.shape))


def test_the_coefficients_scatter_as_asked(log):
    parameters = {"log": log, "rms": 0.01, "phase_rms": 0.03, "calibrated_at": 290}
    jones = Harness(ThermalDrift, parameters, side=40, times=[25]).jones()  # 1 K warmer
    coefficients = np.log(np.diagonal(jones, axis1=-2, axis2=-1))
    five_sigma = 5 / np.sqrt(2 * coefficients.size)
    assert coefficients.real.std() == pytest.approx(0.01, rel=five_sigma)
    assert coefficients.imag.std() == pytest.approx(0.03, rel=five_sigma)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("time_s,temperature_k\n", "no rows"),
        ("time,temperature\n0,290\n", ":2: want numbers"),
        (RAMP + "200,nan\n", ":4: want numbers"),
        (RAMP + "200\n", ":4: want numbers"),
        (RAMP + "100,290\n", ":4: time_s must rise"),
        (RAMP, "covers 0 to 100 s"),
    ],
)
def test_a_bad_log_is_blamed(log, text, message):
    log.write_text(text)
    with pytest.raises(visibias.ParameterError, match=message):
        Harness(ThermalDrift, {"log": log}, times=[0, 150])
