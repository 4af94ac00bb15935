"""Ways to apply a model other than as it stands."""

from collections.abc import Mapping
from dataclasses import replace
from functools import lru_cache, partial
from typing import Any

import pandas as pd

from helpers.distributions.predictive import Predictive
from helpers.distributions.totals import observed_total
from helpers.models import broods
from helpers.models.catalogue import Model
from helpers.stocks.stock import Stock


def or_else(model: Model, spare: Model) -> Model:
    """The model, with another's forecast in the years where it has none."""

    def filled(stock: Stock) -> Predictive | None:
        first = model(stock)
        second = None if first is None else spare(stock)
        return first if second is None else first.otherwise(second)

    return filled


def from_few_years(candidates: Mapping[str, Model], least: int = 0) -> dict[str, Model]:
    """The models, fitted once there are `least` years, or two more than their coefficients, as in the reports.

    Otherwise a regression waits for eight years.
    """

    def sooner(model: Model, stock: Stock) -> Any:
        return model(stock.fitted_with(least=least))

    return {name: partial(sooner, model) for name, model in candidates.items()}


def by_brood(candidates: Mapping[str, Model]) -> dict[str, Model]:
    """The models, fitted to whole broods and then split into ages, as Cass (2002) does.

    An age's share is the mean of the earlier broods on the same four-year cycle line.
    """

    @lru_cache(1)
    def as_broods(stock: Stock) -> tuple[Stock, pd.Series]:
        recruits = stock.recruits_by_age
        window, share = broods.brood_window(recruits, int(stock.age), stock.lead)
        whole = replace(stock, total=observed_total(recruits), quantity="recruits", age="total", fitting=window)
        return whole, share

    def at_age(model: Model, stock: Stock) -> Predictive | None:
        whole, share = as_broods(stock)
        recruits = model(whole)
        return None if recruits is None else broods.at_age(recruits, share, int(stock.age))

    return {name: partial(at_age, model) for name, model in candidates.items()}
