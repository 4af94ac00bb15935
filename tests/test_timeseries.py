import numpy as np
import pytest
from pytest import approx
from scipy import stats

from helpers.models import recruitment, sibling
from helpers.models.arima import arima, exponential_smoothing
from helpers.models.timeseries import RULES, cycle_line, time_series
from support import series

Z = [3, 2, 4, 3, 5, 4, 2, 3, 6]
FISH = series(np.exp([*Z, np.nan]))


def test_the_rules_follow_their_equations():
    ours = {name: np.log(model.median[2009]) for name, model in time_series(FISH, list(RULES)).items()}
    expected = {
        "LLY": 6,
        "3YRA": 11 / 3,
        "5YRA": 4,
        "nYRA": 32 / 9,
        "RAT1": 12,
        "RAT3": 6 * (2 / 4 + 3 / 2 + 6 / 3) / 3,
    }
    assert ours == approx(expected)
    assert np.log(cycle_line(FISH).median[2009]) == approx((4 + 2) / 2)
    assert recruitment.recent_productivity(FISH, series([10] * 9 + [20])).median[2009] == approx(2 * np.exp(15 / 4))
    assert sibling.return_rate(series([10, 40, 30, 0]), series([100, 200, 100, 1000])).median[2003] == approx(200)


def test_the_interval_is_student_t_on_past_residuals():
    expected = stats.t.ppf(0.9, 7, 6, np.std(np.diff(Z), ddof=1))
    assert np.log(time_series(FISH, ["LLY"])["LLY"].quantile(0.9)[2009]) == approx(expected)


def test_a_constant_or_stale_series_has_no_forecast():
    assert "constant" in time_series(series([5] * 9), ["3YRA"])["3YRA"].why(2008)
    assert "gap" in time_series(FISH.reindex(range(2000, 2015)), ["nYRA"])["nYRA"].why(2014)


@pytest.mark.parametrize("model", [arima, exponential_smoothing])
def test_library_models_track_a_persistent_series_without_seeing_its_year(model):
    random, z = np.random.default_rng(1), [0.0]
    for _ in range(79):
        z.append(0.9 * z[-1] + random.normal(0, 0.3))
    fish = series(np.exp(8 + np.array(z)))
    forecast = model(fish, 1)
    assert np.log(forecast.median.iloc[-1]) == approx(8 + 0.9 * z[-2], abs=0.2)
    assert np.log(forecast.quantile(0.9) / forecast.median).iloc[-1] == approx(0.3 * 1.29, rel=0.25)
    assert model(fish.mask(fish.index == 2079, 1), 1).values[-1] == approx(forecast.values[-1])
    assert "unbroken" in model(fish.mask(fish.index == 2075), 1).why(2079)
