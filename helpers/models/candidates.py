"""Trends that stocks share, and the sets of models that release 1 notebooks take for their ensembles."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from helpers.distributions.predictive import Predictive
from helpers.distributions.scales import LOG, Scale
from helpers.models import recruitment
from helpers.models.kalman import drifting
from helpers.models.regression import Predictors, expanding
from helpers.models.sibling import kalman_sibling, sibling
from helpers.models.timeseries import cycle_line, local_level, time_series, while_current
from helpers.stocks.stock import LEAST_YEARS

NO_TREND = "too few years for a shared trend"


def _window(lead: int, least: int = LEAST_YEARS) -> dict[str, Any]:
    return {"lag": lead, "least": least}


def from_series(observed: pd.Series, scale: Scale = LOG, lead: int = 1) -> dict[str, Predictive]:
    """Models of the series alone."""
    return time_series(observed, ["LLY", "3YRA"], scale, lag=lead) | {
        "kalman level": local_level(observed, scale, lead)
    }


def from_spawners(
    returns: pd.Series,
    spawners: pd.Series,
    cycle: int = 4,
    covariates: Predictors | None = None,
    trend: pd.Series | None = None,
    lead: int = 1,
) -> dict[str, Predictive]:
    """Models of returns from their parents. `trend` is the log anomaly shared with other stocks."""
    if spawners.isna().all():
        return {}
    parents, window, longer = {"spawners": spawners}, _window(lead), _window(lead, LEAST_YEARS * 3 // 2)
    fits = {
        "power": recruitment.power(returns, parents, **window),
        "ricker": recruitment.ricker(returns, spawners, **window),
        "larkin": recruitment.larkin(returns, spawners, **longer),
        "kalman ricker": recruitment.kalman_ricker(returns, spawners, **window),
        "kalman power": recruitment.kalman_power(returns, parents, **window),
    }
    if trend is not None:
        fits["shared trend"] = fits["power"].shifted(trend, NO_TREND)
    if covariates:
        fits["ocean"] = recruitment.power(returns, parents, covariates, **longer)
    return {name: fit.predictive() for name, fit in fits.items()} | {
        "cycle line": cycle_line(returns, cycle, lead),
        "recent R/S": recruitment.recent_productivity(returns, spawners, lag=lead),
    }


def from_juveniles(returns: pd.Series, juveniles: pd.Series, lead: int = 1) -> dict[str, Predictive]:
    """Models of returns from smolts or fry."""
    if juveniles.isna().all():
        return {}
    parents, window = {"juveniles": juveniles}, _window(lead)
    return {
        "juvenile": recruitment.power(returns, parents, **window).predictive(),
        "kalman juvenile": recruitment.kalman_power(returns, parents, **window).predictive(),
    }


def from_siblings(older: pd.Series, younger: pd.Series | None, lead: int = 1) -> dict[str, Predictive]:
    """Models of returns from the same brood's return a year earlier, which only a lead of one has seen."""
    if younger is None or lead > 1 or younger.isna().all():
        return {}
    return {
        "sibling": sibling(older, younger, least=LEAST_YEARS).predictive(),
        "kalman sibling": kalman_sibling(older, younger, least=LEAST_YEARS).predictive(),
    }


def _shared(anomalies: Mapping[str, pd.Series], years: pd.Index, lead: int) -> pd.Series:
    """The mean anomaly over stocks, followed as a drifting level and foreseen `lead` years ahead."""
    return drifting(pd.DataFrame(anomalies, years, dtype=float).mean(axis=1), {}, lead).location


def shared_trend(stocks: Mapping[str, tuple[pd.Series, pd.Series]], years: pd.Index, lead: int = 1) -> pd.Series:
    """The `trend` for `from_spawners`. Each stock gives (returns, spawners); its anomaly is its power model's error."""
    fits = {name: recruitment.power(fish, {"spawners": s}, least=LEAST_YEARS) for name, (fish, s) in stocks.items()}
    return _shared({name: LOG.forward(stocks[name][0]) - fit.location for name, fit in fits.items()}, years, lead)


def from_neighbours(observed: pd.DataFrame, scale: Scale) -> dict[str, Predictive]:
    """For each column, its own long-run mean plus the anomaly that all columns share."""
    z = {name: scale.forward(series) for name, series in observed.items()}
    means = {name: expanding(series, {}) for name, series in z.items()}
    trend = _shared({name: z[name] - means[name].location for name in z}, observed.index, 1)
    models = {name: mean.shifted(trend, NO_TREND).predictive(scale) for name, mean in means.items()}
    return {name: while_current(model, observed[name]) for name, model in models.items()}
