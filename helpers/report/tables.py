"""Where release 1 notebooks find the tables that `Forecasts` gives as methods."""

from helpers.forecasts.tables import alternates, errors, last_year, medians, quantiles, summary, unavailable
from helpers.formats import rows

__all__ = ["alternates", "errors", "last_year", "medians", "quantiles", "rows", "summary", "unavailable"]
