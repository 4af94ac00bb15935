import numpy as np
import pandas as pd
import pytest
from pytest import approx
from scipy import stats

from helpers.distributions.comparison import compare
from helpers.distributions.ensemble import ensemble, weights
from helpers.distributions.predictive import LEVELS, Predictive
from helpers.distributions.scores import point_scores, summarise, yearly_scores
from helpers.distributions.totals import added, joint
from helpers.errors import InputError
from support import series


def guess(medians, error=0.5):
    return Predictive.student(np.log(series(medians)), error, 20)


def test_quantile_cdf_and_sample_agree_with_scipy():
    forecast, exact = guess([1000]), stats.t(20, np.log(1000), 0.5)
    for level in (0.01, 0.123, 0.5, 0.8, 0.987):
        assert forecast.quantile(level)[2000] == approx(np.exp(exact.ppf(level)), rel=2e-3)
        assert forecast.cdf(np.exp(exact.ppf(level)))[2000] == approx(level, abs=1e-3)
    assert stats.kstest(np.log(forecast.sample(2000, 5000, seed=1)), exact.cdf).pvalue > 0.05


def test_point_scores_by_hand():
    scores = point_scores(series([100, 200, 400]), pd.DataFrame({"m": series([110, 160, 400])})).loc["m"]
    expected = {
        "MRE": -10,
        "MAD": 50 / 3,
        "RMSE": (1700 / 3) ** 0.5,
        "MPE": -0.1 / 3,
        "MAPE": 0.1,
        "MASE": 50 / 3 / 150,
    }
    assert scores[list(expected)].to_dict() == approx(expected)


def test_the_interval_score_is_the_weighted_sum_of_its_intervals():
    forecast, truth = guess([1000]), np.log(3000)
    q, total = np.log(forecast.quantiles().iloc[0]), 0.5 * abs(truth - np.log(1000))
    for low, high in zip(LEVELS[:3], LEVELS[:3:-1], strict=True):
        total += low * (q[high] - q[low] + max(truth - q[high], 0) / low)
    assert yearly_scores(forecast, series([3000]))["interval score"].item() == approx(total / 3.5)


def test_each_year_chooses_on_earlier_errors_only():
    observed = series([100] * 5 + [1000] * 8)
    found = compare(observed, {"high": guess([1000] * 13), "low": guess([100] * 13)}, 2012, "MAD")
    assert list(found.choice) == ["high"] * 3 + ["low"] * 7 + ["high"] * 3
    assert found.outcome == 1000 and found.observed.index.max() == 2011
    pinned = found.pin("low")
    assert pinned.forecast == approx(100) and pinned.choice.iloc[:-1].equals(found.choice.iloc[:-1])
    with pytest.raises(InputError, match="Did you mean low"):
        found.pin("lwo")


def test_a_tie_goes_to_the_narrower_forecast():
    models = {"wide": guess([200] * 6, 0.9), "narrow": guess([200.5] * 6, 0.2)}
    assert compare(series([100] * 6), models, 2005).best == "wide"
    assert compare(series([100] * 6), models, 2005, tie=0.01).best == "narrow"


def test_the_ensemble_favours_the_better_model_and_mends_its_intervals():
    random = np.random.default_rng(0)
    observed = series(np.exp(random.normal(8, 0.6, 600)))
    models = {"good": guess([np.exp(8)] * 600, 0.01), "poor": guess([np.exp(10)] * 600, 0.01)}
    assert weights(models, observed).iloc[0].tolist() == [0.5, 0.5]
    assert weights(models, observed)["good"].iloc[-1] > 0.95
    scores = summarise(yearly_scores(ensemble(models, observed), observed))
    assert scores["80% coverage"] == approx(0.8, abs=0.04) and scores["50% coverage"] == approx(0.5, abs=0.05)


@pytest.mark.parametrize("correlation", [0, 0.9])
def test_joint_draws_carry_the_correlation_of_past_errors(correlation):
    random = np.random.default_rng(2)
    errors = np.sqrt(correlation) * random.normal(size=(60, 1)) + np.sqrt(1 - correlation) * random.normal(size=(60, 4))
    parts = {name: guess([100] * 60, 0.1) for name in "abcd"}
    total = joint(parts, {name: series(100 * np.exp(0.1 * errors[:, at])) for at, name in enumerate(parts)})
    width = {
        name: each.quantile(0.9) - each.quantile(0.1) for name, each in (("joint", total), ("added", added(parts)))
    }
    assert (width["joint"] / width["added"]).iloc[30:].mean() == approx(np.sqrt((1 + 3 * correlation) / 4), abs=0.07)
    assert total.median.to_numpy() == approx(400)


def test_a_total_never_drops_a_part():
    parts = {"Chilko": guess([1, 2]), "Pitt": guess([3, 4]).unless(series([0, 1]), "not counted")}
    for total in (added(parts), joint(parts, {name: series([1, 2]) for name in parts})):
        assert total.median[2000] == approx(4) and np.isnan(total.median[2001])
        assert total.why(2001) == "Pitt: not counted"


@pytest.mark.parametrize("seed", range(25))
def test_a_total_is_at_least_each_part_at_every_probability(seed):
    random = np.random.default_rng(seed)
    sizes, errors = np.exp(random.normal(8, 2.5, 5)), random.uniform(0.02, 2, 5)
    count, shared = random.integers(2, 6), random.uniform(-1, 1, 5) * random.normal(size=(12, 1))
    parts = {at: guess([sizes[at]] * 12, errors[at]) for at in range(count)}
    observed = {at: series(sizes[at] * np.exp(errors[at] * shared[:, at])) for at in parts}
    total = joint(parts, observed, seed)
    assert all((total.values >= part.values).all() for part in parts.values())
    assert (np.diff(total.values) >= 0).all() and total.median.to_numpy() == approx(sizes[:count].sum())


def test_a_total_keeps_its_coverage():
    random, sizes, errors = np.random.default_rng(5), [5000, 1500, 600, 100], [1.1, 0.6, 0.9, 0.7]
    scores = np.sqrt(0.4) * random.normal(size=(500, 1)) + np.sqrt(0.6) * random.normal(size=(500, 4))
    observed = pd.DataFrame(sizes * np.exp(errors * scores), range(2000, 2500))
    total = joint({at: guess([sizes[at]] * 500, errors[at]) for at in range(4)}, observed)
    assert summarise(yearly_scores(total, observed.sum(axis=1)))["80% coverage"] == approx(0.8, abs=0.04)
