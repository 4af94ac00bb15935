"""Models that need only the series itself. A gap makes a model unavailable; none reaches past it."""

from collections.abc import Callable, Sequence

import numpy as np
import pandas as pd

from helpers.distributions.predictive import Predictive
from helpers.distributions.scales import LOG, Scale
from helpers.errors import InputError, suggest
from helpers.models.kalman import drifting

LEAST_RESIDUALS = 3


def _current(series: pd.Series) -> pd.Series:
    """Whether any of the last three years has a value. Without one, a long-run mean is no forecast."""
    return series.rolling(3, min_periods=0).count() > 0


# Each rule gives Z(t+1) from Z up to t, and says how many years it reads.
RULES: dict[str, tuple[Callable[[pd.Series], pd.Series], int]] = {
    "LLY": (lambda z: z, 1),
    "3YRA": (lambda z: z.rolling(3).mean(), 3),
    "5YRA": (lambda z: z.rolling(5).mean(), 5),
    "nYRA": (lambda z: z.expanding().mean().where(_current(z)), 3),
    "RAT1": (lambda z: z * z / z.shift(), 2),
    "RAT3": (lambda z: z * (z / z.shift()).rolling(3).mean(), 4),
}


def from_residuals(
    point: pd.Series, z: pd.Series, scale: Scale, gap: str, lag: int = 1, counted: pd.Series | None = None
) -> Predictive:
    """Point forecasts of z, with the standard deviation of their earlier residuals and t on n - 1 df.

    Only `counted` years' residuals are used. Until there are three, the spread of z itself stands in.
    """
    residuals = z - point if counted is None else (z - point).where(counted)
    past, own = residuals.shift(lag).expanding(), z.shift(lag).expanding()
    enough = past.count().to_numpy() >= LEAST_RESIDUALS
    error, rows = np.where(enough, past.std(), own.std()), np.where(enough, past.count(), own.count())
    reasons = np.select([rows < 2, point.isna()], ["too few earlier years", gap], "the series is constant")
    return Predictive.student(point, np.where(error > 1e-7, error, np.nan), rows - 1, scale, reasons)


def time_series(
    observed: pd.Series, names: Sequence[str], scale: Scale = LOG, common_years: bool = False, lag: int = 1
) -> dict[str, Predictive]:
    """The named models of the coho and central coast reports, worked on the given scale.

    With `common_years`, intervals use only the years that all of them could forecast.
    """
    for name in set(names) - set(RULES):
        raise InputError(f"There is no time-series model called {name}. {suggest(name, RULES)}")
    z = scale.forward(observed.astype(float))
    points = {name: RULES[name][0](z).shift(lag) for name in names}
    points = {name: point.where(np.isfinite(point)) for name, point in points.items()}
    counted = pd.DataFrame(points).notna().all(axis=1) if common_years else None
    gaps = {name: f"a gap in the last {RULES[name][1]} years" for name in names}
    gaps["LLY"] = "last year's value is missing"
    return {name: from_residuals(points[name], z, scale, gaps[name], lag, counted) for name in names}


def cycle_line(observed: pd.Series, period: int = 4, lag: int = 1) -> Predictive:
    """The geometric mean of the last two years on the same cycle line."""
    z, back = LOG.forward(observed), period * int(np.ceil(lag / period))
    point = (z.shift(back) + z.shift(back + period)) / 2
    return from_residuals(point, z, LOG, "a gap in the last two years on the cycle line", lag)


def local_level(observed: pd.Series, scale: Scale = LOG, lag: int = 1) -> Predictive:
    """A mean that drifts: the Kalman regression with no predictor."""
    return while_current(drifting(scale.forward(observed), {}, lag).predictive(scale), observed, lag)


def while_current(forecast: Predictive, observed: pd.Series, lag: int = 1) -> Predictive:
    """The forecast, withdrawn once the series has lapsed."""
    return forecast.unless(~_current(observed.shift(lag)), "no value in the last 3 years")
