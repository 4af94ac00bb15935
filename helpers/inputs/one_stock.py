"""A tidy table of returns as each stock's series."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from helpers.errors import InputError, suggest
from helpers.inputs.series import UNNAMED, wide, years_to


@dataclass(frozen=True)
class History:
    """One stock on every year up to the season."""

    name: str
    season: int
    quantity: str
    by_age: pd.DataFrame  # no columns if the file has no ages
    total: pd.Series
    spawners: pd.Series
    extras: dict[int | str, pd.DataFrame]  # covariates and predictors, by age and for "total"
    notes: list[str]

    def parents(self, age: int | str, age_at_return: int | None) -> pd.Series:
        """The spawners behind each year's fish of an age."""
        lag = 0 if self.quantity == "recruits" else age if isinstance(age, int) else age_at_return
        return self.spawners * np.nan if lag is None else self.spawners.shift(lag)

    def recruits(self, age_at_return: int | None) -> pd.Series:
        """Each brood's recruits, if it was complete before the season."""
        known = self.total.index < self.season
        if self.by_age.shape[1]:
            return sum(fish.where(known).shift(-age) for age, fish in self.by_age.items())
        if self.quantity == "recruits":
            return self.total.where(known)
        return self.total.where(known).shift(-age_at_return) if age_at_return else self.total * np.nan


def one_stock(
    table: pd.DataFrame, facts: dict[str, Any], stock: str | None, season: int | None, covariates: list[str] | None
) -> History:
    """Pick the stock, and take the season from the file unless one is given."""
    stocks = rows_by_stock(with_covariates(table, covariates), stock)
    if len(stocks) > 1:
        names = ", ".join(list(stocks)[:20])
        raise InputError(f"The file holds several stocks. Add -p stock NAME, with one of: {names}.")
    ((name, rows),) = stocks.items()
    if rows["return"].isna().all():
        raise InputError(f"Parameter stock: the file has no returns for {name}. Fill them in.")
    season = season or facts.get("season") or int(rows.dropna(subset="return")["year"].max()) + 1
    return history(name, rows, years_to(season, counted_years(rows)), facts.get("quantity", "return"))


def rows_by_stock(table: pd.DataFrame, stock: str | None) -> dict[str, pd.DataFrame]:
    """Each stock's rows, or those of the one named. A table without names is one stock."""
    stocks = {str(name): rows for name, rows in table.groupby("stock", sort=False)}
    if not stocks:
        return {stock or UNNAMED: table} if len(table) else {}
    if stock is not None and stock not in stocks:
        raise InputError(f"Parameter stock: {stock} is not in the file. {suggest(stock, stocks)}")
    return stocks if stock is None else {stock: stocks[stock]}


def with_covariates(table: pd.DataFrame, covariates: list[str] | None) -> pd.DataFrame:
    """The table with only these of its cov_ columns. None keeps them all."""
    if covariates is None:
        return table
    known = [column[4:] for column in table if column.startswith("cov_")]
    wanted = {each.casefold() for each in covariates}
    for unknown in wanted - set(known):
        raise InputError(f"Parameter covariates_used: the file has no cov_{unknown}. {suggest(unknown, known)}")
    return table.drop(columns=[f"cov_{each}" for each in set(known) - wanted])


def counted_years(rows: pd.DataFrame) -> pd.Series:
    """The years of the rows that have a return, spawners, a catch or an index."""
    return rows["year"][rows.filter(regex="^(return|spawners|catch|index_.*(?<!_cv))$").notna().any(axis=1)]


def history(name: str, rows: pd.DataFrame, years: pd.Index, quantity: str) -> History:
    """One stock's rows on the given years, of which the last is the season."""
    season, counted = int(years[-1]), rows.dropna(subset="return")
    aged = counted.dropna(subset="age").astype({"age": int})
    seen = aged.loc[aged["year"] < season, "age"]
    ages = list(range(seen.min(), seen.max() + 1)) if len(seen) else []
    by_age = wide(aged, "return", "age", years).reindex(columns=ages)
    given = counted[counted["age"].isna()].set_index("year")["return"].reindex(years)
    added = by_age.sum(axis=1, skipna=False, min_count=1)
    differing = (abs(given - added) > 0.01 * given + len(ages)).iloc[:-1].sum()
    notes = [f"In {differing} years the file's total is not the sum of its ages, which is used."] if differing else []

    extras = rows.set_index(["year", "age"]).filter(regex="^(cov|pred)_")

    def of_age(age: int | None) -> pd.DataFrame:
        level = extras.index.get_level_values("age")
        return extras[level.isna() if age is None else level == age].droplevel("age").reindex(years)

    by_year = of_age(None)
    every: dict[int | str, pd.DataFrame] = {age: of_age(age).fillna(by_year) for age in ages}
    spawners = rows.groupby("year")["spawners"].first().reindex(years)
    return History(name, season, quantity, by_age, added.fillna(given), spawners, every | {"total": by_year}, notes)
