"""Models that learn from other stocks."""

from collections.abc import Iterable, Mapping

import pandas as pd

from helpers.distributions.predictive import Predictive
from helpers.models import broods, candidates, recruitment
from helpers.models.catalogue import Model
from helpers.stocks.stock import Stock


def _sharing_the_sea(stock: Stock) -> list[str]:
    """The stocks of its group, itself included. Without groups, that is all of them."""
    own = (stock.labels.get("group"), stock.quantity)
    return sorted(
        name for name, other in stock.neighbours.items() if (other.labels.get("group"), other.quantity) == own
    )


def shared_trend(stock: Stock, among: Iterable[str] | None = None, age: int | None = None) -> Predictive | None:
    """The power model, plus the mean error of its group's power models, followed as a drifting level.

    `among` names the stocks to follow in place of its group, and `age` their age in place of this one.
    """
    if stock.parents.isna().all():
        return None
    names, at = tuple(_sharing_the_sea(stock) if among is None else among), age or stock.age
    key = ("trend", names, at, stock.lead)
    if key not in stock.neighbours.shared:
        others = [stock.neighbours[name].at(at) for name in names if at in (*stock.neighbours[name].ages, "total")]
        years = pd.Index(sorted({year for other in stock.neighbours.values() for year in other.years}))
        pairs = {other.name: (other.returns, other.parents) for other in others}
        stock.neighbours.shared[key] = candidates.shared_trend(pairs, years, stock.lead)
    usual = recruitment.power(stock.returns, {"spawners": stock.parents}, **stock.fitting)
    return usual.shifted(stock.neighbours.shared[key], candidates.NO_TREND).predictive()


def shared_survival(stock: Stock) -> Predictive | None:
    """The stock's own long-run mean survival, plus its group's mean anomaly followed as a drifting level."""
    names = tuple(_sharing_the_sea(stock))
    if stock.quantity != "survival" or stock.lead > 1:
        return None
    if ("level", names) not in stock.neighbours.shared:
        table = pd.DataFrame({name: stock.neighbours[name].returns for name in names})
        stock.neighbours.shared["level", names] = candidates.from_neighbours(table, stock.scale)
    return stock.neighbours.shared["level", names][stock.name]


def like_reference(reference: Mapping[str, Stock], spawners: str = "effective_females") -> Model:
    """Spawners times the percentiles of recruits per spawner in other stocks' latest 17 broods (Cass 2002)."""
    tables = {}
    for name, other in reference.items():
        tables[name] = other.recruits_by_age.add_prefix("age_").assign(effective_females=other[spawners])
    return lambda stock: broods.miscellaneous(stock[spawners], tables, stock.lead)
