"""The ensemble's members: every model that a stock's data allow. Add a new model here."""

import pandas as pd

from helpers.distributions.predictive import Predictive
from helpers.distributions.scales import LOG, Scale
from helpers.models import recruitment
from helpers.models.regression import Predictors
from helpers.models.sibling import kalman_sibling, sibling
from helpers.models.timeseries import cycle_line, local_level, time_series

LEAST_YEARS = 8  # to fit a regression; half as many again for one with several predictors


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
    window, parents = {"lag": lead, "least": LEAST_YEARS}, {"spawners": spawners}
    longer = window | {"least": LEAST_YEARS * 3 // 2}
    fits = {
        "power": recruitment.power(returns, parents, **window),
        "ricker": recruitment.ricker(returns, spawners, **window),
        "larkin": recruitment.larkin(returns, spawners, **longer),
        "kalman ricker": recruitment.kalman_ricker(returns, spawners, **window),
        "kalman power": recruitment.kalman_power(returns, parents, **window),
    }
    if trend is not None:
        fits["shared trend"] = fits["power"].shifted(trend, "too few years for a shared trend")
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
    parents, window = {"juveniles": juveniles}, {"lag": lead, "least": LEAST_YEARS}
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
