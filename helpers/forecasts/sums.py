"""Totals over stocks."""

from collections.abc import Mapping
from typing import Literal

import numpy as np
import pandas as pd

from helpers.distributions.comparison import ENSEMBLE, REPORT_METHOD, Comparison, compare
from helpers.distributions.predictive import Predictive
from helpers.distributions.totals import added, joint, observed_total
from helpers.errors import InputError
from helpers.forecasts.outlook import Outlook
from helpers.stocks.stock import SHARES, Stock

Adding = Literal["draws", "quantiles"]
NAMES = {"draws": "sum of stocks", "quantiles": "added quantiles"}


def total_of(
    name: str,
    parts: Mapping[str, Comparison],
    stocks: Mapping[str, Stock],
    labels: Mapping[str, str],
    method: str | None,
    add: Adding,
    seed: int,
    since: int | None,
    lead: int,
) -> Outlook:
    """The sum of the parts' recommended forecasts. Where they have two methods, each has its own sum."""
    like = stocks[next(iter(parts))]
    if like.quantity in SHARES:
        raise InputError(f"{name}: {like.quantity} cannot be added over stocks. Forecast the stocks' mean instead.")
    seen = {stock: found.with_outcome for stock, found in parts.items()}

    def of_method(model: str, recommended: bool) -> dict[str, Predictive]:
        return {s: found.chosen if recommended else found.models.get(model, found.chosen) for s, found in parts.items()}

    def drawn(forecasts: dict[str, Predictive]) -> Predictive:
        return joint(forecasts, seen, seed, first=since or 0, lead=lead)

    usual = of_method(REPORT_METHOD, method != ENSEMBLE)
    season = max(found.season for found in parts.values())
    outcomes = {each: fish.fillna(stocks[each].columns.get("in_season", np.nan)) for each, fish in seen.items()}
    found = compare(
        observed_total(outcomes), {NAMES[add]: added(usual) if add == "quantiles" else drawn(usual)}, season
    )
    if method:
        found = found.with_ensemble(drawn(of_method(ENSEMBLE, method == ENSEMBLE)), method)
    total = found.with_outcome
    columns = pd.DataFrame(index=total.index, columns=["spawners", "juveniles"], dtype=float)
    return Outlook(Stock(name, total, columns[[]], columns, like.quantity, labels), {"total": found})
