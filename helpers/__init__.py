"""What a notebook or a script needs. docs/api.md describes each name.

    from helpers import Stocks, forecast, models

    stocks = Stocks("returns.csv")
    forecasts = forecast(stocks, {"ricker": models.ricker, "3YRA": models.three_year_mean})
    forecasts.add_ages().choose("log error").table()

Names are imported on first use, so that the command line starts without the scientific packages.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from helpers import formats as words
    from helpers import kinds, models
    from helpers.errors import InputError
    from helpers.forecasts.collection import Forecasts
    from helpers.forecasts.making import forecast
    from helpers.models import field
    from helpers.models.chain import Chain
    from helpers.models.goal import Ricker
    from helpers.models.goals import Goals
    from helpers.models.state_space import StateSpace
    from helpers.models.tagging import Tags
    from helpers.report.document import Report
    from helpers.report.pictures import plot
    from helpers.stocks.collection import Stocks

__version__ = "1.1.0"
__all__ = [
    "Chain",
    "Forecasts",
    "Goals",
    "InputError",
    "Report",
    "Ricker",
    "StateSpace",
    "Stocks",
    "Tags",
    "field",
    "forecast",
    "kinds",
    "models",
    "plot",
    "words",
]
_MODULES = {"field": "models.field", "kinds": "kinds", "models": "models", "words": "formats"}
_HOMES = {
    "Chain": "models.chain",
    "Forecasts": "forecasts.collection",
    "Goals": "models.goals",
    "InputError": "errors",
    "Report": "report.document",
    "Ricker": "models.goal",
    "StateSpace": "models.state_space",
    "Stocks": "stocks.collection",
    "Tags": "models.tagging",
    "forecast": "forecasts.making",
    "plot": "report.pictures",
}


def __getattr__(name: str) -> Any:
    if name in _MODULES:
        return importlib.import_module(f"helpers.{_MODULES[name]}")
    if name in _HOMES:
        return getattr(importlib.import_module(f"helpers.{_HOMES[name]}"), name)
    raise AttributeError(f"helpers has no name {name}")


def __dir__() -> list[str]:
    return __all__
