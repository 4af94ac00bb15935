"""Combining models, and setting intervals by the errors actually made."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from helpers.distributions.predictive import MIDDLE, Predictive
from helpers.distributions.scales import LOG, Scale

HALF_LIFE = 10  # years after which an error counts half
LEAST_ERRORS = 5  # past errors needed to weight a model or to calibrate an interval


def _recent_mean_square(errors: pd.DataFrame | pd.Series, lead: int) -> pd.DataFrame | pd.Series:
    return (errors**2).ewm(halflife=HALF_LIFE, min_periods=LEAST_ERRORS).mean().shift(lead)


def _medians(models: Mapping[str, Predictive], years: pd.Index, scale: Scale) -> pd.DataFrame:
    medians = np.column_stack([model.at(years).values[:, MIDDLE] for model in models.values()])
    return pd.DataFrame(scale.forward(medians), years, list(models))


def weights(
    models: Mapping[str, Predictive], observed: pd.Series, scale: Scale = LOG, lead: int = 1
) -> pd.DataFrame:
    """Each year's weights: in proportion to 1 / MSE² of a model's earlier hindcasts.

    Until some model has a record, those with a forecast weigh the same.
    """
    medians = _medians(models, observed.index, scale)
    errors = medians - scale.forward(observed.to_numpy(float))[:, None]
    merit = np.maximum(_recent_mean_square(errors, lead).to_numpy(), 1e-12) ** -2.0
    merit = np.where(medians.notna(), np.nan_to_num(merit), 0)
    merit = np.where(merit.any(axis=1, keepdims=True), merit, medians.notna())
    total = merit.sum(axis=1, keepdims=True)
    return pd.DataFrame(merit / np.where(total > 0, total, np.nan), observed.index, medians.columns)


def ensemble(
    models: Mapping[str, Predictive], observed: pd.Series, scale: Scale = LOG, lead: int = 1
) -> Predictive:
    """The weighted mean of the models' medians, with an interval from its own earlier errors.

    `lead` is how many years lie between the last outcome known and the year forecast.
    """
    shares = weights(models, observed, scale, lead).to_numpy()
    medians = _medians(models, observed.index, scale).fillna(0).to_numpy()
    centre = pd.Series((medians * shares).sum(axis=1), observed.index)
    errors = scale.forward(observed) - centre
    df = errors.notna().cumsum().shift(lead)
    reasons = np.where(centre.isna(), "no model has a forecast", f"fewer than {LEAST_ERRORS} past errors")
    return Predictive.student(centre, np.sqrt(_recent_mean_square(errors, lead)), df, scale, reasons)


def calibrated(forecast: Predictive, observed: pd.Series) -> Predictive:
    """The same medians, with intervals from their own earlier errors once there are enough."""
    return ensemble({"": forecast}, observed).otherwise(forecast)


def average(forecasts: Sequence[Predictive]) -> Predictive:
    """The arithmetic mean of several forecasts, quantile by quantile."""
    first = forecasts[0]
    values, reasons = first.values, first.reasons
    for other in (forecast.at(first.years) for forecast in forecasts[1:]):
        values, reasons = values + other.values, np.where(reasons == "", other.reasons, reasons)
    return Predictive(first.years, values / len(forecasts), reasons)
