"""Totals over ages or stocks. A total has no forecast in a year when any part has none."""

from collections.abc import Mapping
from functools import reduce
from typing import Any

import numpy as np
import pandas as pd
from scipy import special

from helpers.distributions.predictive import Predictive

WINDOW = 30  # the latest years of errors that set the correlation
PRIOR_YEARS = 2  # years' worth of independent errors mixed in, so that a short record is not taken as exact


def added(parts: Mapping[Any, Predictive]) -> Predictive:
    """Quantiles added level by level, which assumes that all parts err together."""
    years = reduce(pd.Index.union, (part.years for part in parts.values()))
    aligned = {name: part.at(years) for name, part in parts.items()}
    reasons = np.full(len(years), "", dtype=object)
    for name, part in reversed(aligned.items()):
        label = name if isinstance(name, str) else f"age {name}"
        reasons = np.where(part.reasons == "", reasons, f"{label}: " + part.reasons)
    return Predictive(years, np.sum([part.values for part in aligned.values()], axis=0), reasons)


def joint(
    parts: Mapping[Any, Predictive],
    observed: Mapping[Any, pd.Series] | pd.DataFrame,
    seed: int = 0,
    draws: int = 4000,
    lead: int = 1,
    first: int = 0,
) -> Predictive:
    """The sum of joint draws, correlated as the parts' earlier hindcast errors were, from year `first`.

    A draw is a random mix of past years' errors (as normal scores). That gives their correlation
    without forming the matrix, so the work grows only in step with the number of parts.

    The draws are then scaled to the sum of the parts' medians. Their own median is higher, because the
    parts are skewed, but it hindcasts worse; and this way a table's medians add up.
    """
    total = added(parts)
    if len(parts) == 1:
        return total
    total = total.unless(total.years < first, "before the first hindcast")
    aligned = [part.at(total.years) for part in parts.values()]
    percentiles = [part.cdf(observed[name]) for name, part in zip(parts, aligned, strict=True)]
    errors = special.ndtri(np.column_stack(percentiles))
    noise = np.random.default_rng(seed).standard_normal((WINDOW + len(parts), draws // 2))
    noise = np.hstack([noise, -noise])  # mirrored pairs steady the median
    sums = {}
    for row in np.flatnonzero(total.reasons == ""):
        past = np.nan_to_num(errors[: max(row - lead + 1, 0)][-WINDOW:])
        scores = past.T @ noise[: len(past)] + np.sqrt(PRIOR_YEARS) * noise[WINDOW:]
        scores /= np.sqrt((past**2).sum(axis=0) + PRIOR_YEARS)[:, None]
        year = int(total.years[row])
        sums[year] = np.sum([part.from_scores(year, z) for part, z in zip(aligned, scores, strict=True)], 0)
    drawn = Predictive.from_draws(sums).at(total.years)
    centred = drawn.values * (total.median / drawn.median).to_numpy()[:, None]
    return Predictive(total.years, centred, total.reasons)


def observed_total(parts: Mapping[Any, pd.Series] | pd.DataFrame) -> pd.Series:
    """The sum of the parts, in the years that have them all."""
    return pd.DataFrame(parts).sum(axis=1, skipna=False, min_count=1)
