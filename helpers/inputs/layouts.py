"""The layouts that any_stock reads, each turned into the tidy one."""

import re
from collections.abc import Callable
from dataclasses import replace
from typing import Any

import pandas as pd

from helpers.errors import InputError, raise_all, suggest
from helpers.inputs.reader import Reading
from helpers.inputs.schema import Column, Table, plain
from helpers.inputs.tables import ANY_STOCK
from helpers.inputs.tables.common import AGE, BROOD, COVARIATES, GROUP, PREDICTORS, STOCK, YEAR, optional

Converted = tuple[pd.DataFrame, dict[str, Any]]  # the tidy table, and what the file says of itself
ABUNDANCES = ("Escapement", "Terminal Run", "Production")
_STOCK = replace(STOCK, required=False)
_AGES = Column("age_N", "count", "Fish at age N, one column for each age", pattern=r"age([1-9]|1[0-2])")
_SPAWNERS = optional("spawners", "count", "Spawners in that year", "spawner", "escapement", "esc")
_AVERAGES = {plain(kind): f"average_{kind.lower().replace(' ', '_')}" for kind in ABUNDANCES}

BY_AGE = Table(
    "Returns with a column for each age", ("stock", "year"), (_STOCK, GROUP, YEAR, _AGES, _SPAWNERS, COVARIATES)
)
BROOD_TABLE = Table(
    "A brood table with a column for each age",
    ("stock", "brood_year"),
    (_STOCK, GROUP, BROOD, _AGES, _SPAWNERS, COVARIATES, PREDICTORS),
)
SPAWNER_RECRUIT = Table(
    "A brood table without ages",
    ("stock", "brood_year"),
    (
        _STOCK,
        GROUP,
        replace(BROOD, aliases=(*BROOD.aliases, "year")),
        replace(_SPAWNERS, required=True),
        Column("recruits", "count", "All adults from the brood", aliases=("recruit", "production")),
        COVARIATES,
    ),
)
FORECASTR = Table(
    "ForecastR's layout",
    ("run_year", "age_class"),
    (
        Column("stock_name", "text", "In one row", required=False),
        Column("stock_species", "text", "In one row", required=False),
        Column("stock_abundance", "text", f"In one row: {', '.join(ABUNDANCES)}"),
        optional("forecasting_year", "year", "In one row: the season"),
        Column("run_year", "year", "Return year"),
        optional("brood_year", "year", "Run year less age"),
        replace(AGE, name="age_class", required=False, meaning="An age, or Total"),
        *(optional(name, "count", "Fish, if this is the abundance named") for name in _AVERAGES.values()),
        _SPAWNERS,
        COVARIATES,
        PREDICTORS,
    ),
    one_of=tuple(_AVERAGES.values()),
)
ALASKAN_RUN = Table(
    "An Alaskan run table",
    ("year",),
    (
        YEAR,
        replace(_SPAWNERS, required=True),
        Column("run", "count", "Total run"),
        Column("a_F.O", "count", "Share or sample at European age F.O, as a1.2", pattern=r"a\d\d?"),
    ),
)


def _long(frame: pd.DataFrame, year: str) -> pd.DataFrame:
    ages = [name for name in frame if name.startswith("age_")]
    long = frame.melt([name for name in frame if name not in ages], ages, "age", "return")
    return long.assign(age=long["age"].str[4:].astype(int), year=long[year])


def _brood_table(reading: Reading) -> Converted:
    long = _long(reading.frame.drop(columns="spawners"), "brood_year")
    spawners = reading.frame[["stock", "brood_year", "spawners"]].rename(columns={"brood_year": "year"})
    returns = long.assign(year=long["year"] + long["age"]).drop(columns="brood_year")
    return pd.concat([returns, spawners]), {}


def _spawner_recruit(reading: Reading) -> Converted:
    return reading.frame.rename(columns={"brood_year": "year", "recruits": "return"}), {"quantity": "recruits"}


def _forecastr(reading: Reading) -> Converted:
    frame = reading.frame.sort_index()
    said = frame.bfill().iloc[0]
    kind = plain(said["stock_abundance"])
    if kind not in _AVERAGES:
        hint = suggest(said["stock_abundance"], ABUNDANCES)
        raise InputError(f"{reading.place}, row {frame.index[0]}, column Stock_Abundance: not understood. {hint}")
    wrong = frame.index[(frame["run_year"] - frame["age_class"] - frame["brood_year"]).abs() > 0]
    fault = "column Brood_Year: is not Run_Year less Age_Class. Correct one of the three."
    raise_all([f"{reading.place}, row {row}, {fault}" for row in wrong])
    tidy = frame.rename(columns={"run_year": "year", "age_class": "age", _AVERAGES[kind]: "return"})
    tidy = tidy.assign(stock=said["stock_name"]).filter(regex="^(stock|year|age|return|spawners|cov_.*|pred_.*)$")
    quantity = {"escapement": "escapement", "terminalrun": "terminal_return", "production": "production"}[kind]
    season = None if pd.isna(said["forecasting_year"]) else int(said["forecasting_year"])
    return tidy, {"quantity": quantity, "season": season}


def _alaskan_run(reading: Reading) -> Converted:
    frame = reading.frame.set_index("year")
    shares = frame.filter(regex=r"^a_\d").T
    european = [[int(digit) for digit in re.findall(r"\d", name)] for name in shares.index]
    shares = shares.groupby([sum(parts) + len(parts) - 1 for parts in european]).sum(min_count=1).T
    returns = shares.div(shares.sum(axis=1), axis=0).mul(frame["run"], axis=0).loc[:, shares.sum() > 0]
    totals = frame[["run", "spawners"]].rename(columns={"run": "return"}).reset_index()
    return pd.concat([_long(returns.add_prefix("age_").reset_index(), "year"), totals]), {}


LAYOUTS: dict[Table, Callable[[Reading], Converted]] = {
    ANY_STOCK: lambda reading: (reading.frame, {}),
    BY_AGE: lambda reading: (_long(reading.frame, "year"), {}),
    BROOD_TABLE: _brood_table,
    SPAWNER_RECRUIT: _spawner_recruit,
    FORECASTR: _forecastr,
    ALASKAN_RUN: _alaskan_run,
}


def to_tidy(reading: Reading) -> Converted:
    """The file in the tidy layout, refused if it has no returns or gives a year two spawner counts."""
    frame, facts = LAYOUTS[reading.table](reading)
    frame = frame.reindex(columns=sorted({*frame, *ANY_STOCK.names}))
    if frame["return"].isna().all():
        raise InputError(f"{reading.place}: the column of returns is empty. Fill it in.")
    if frame["stock"].isna().any() and frame["stock"].nunique() > 1:
        rows = reading.frame.index[reading.frame["stock"].isna()]
        raise_all([f"{reading.place}, row {row}, column stock: is empty. Name the stock." for row in rows])
    if frame["stock"].nunique() == 1:
        frame["stock"] = frame["stock"].dropna().iloc[0]
    counts = frame.groupby(["stock", "year"], dropna=False)["spawners"].nunique()
    fault = "column spawners: differs between the rows of {}. Give the year's total, once or on each row."
    raise_all([f"{reading.place}, {fault.format(year)}" for _, year in counts.index[counts > 1]])
    return frame, facts
