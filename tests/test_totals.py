"""In every notebook, a total is at least each of its parts, in every year and at every probability."""

import pandas as pd
import pytest

from support import saved, table
from tools.inprocess import run_cells


def recommended(notebook):
    rows = pd.concat(notebook.report.results.tables()).query("selected == 'true' and quantity.str.endswith('return')")
    return rows.dropna(subset="probability").pivot(
        index=["year", "probability"], columns=["stock", "age"], values="value"
    )


def check(notebook, totals):
    """`totals` names each total's stocks. Every stock's ages are checked too."""
    values = recommended(notebook)
    pairs = [((stock, "total"), (stock, age)) for stock, age in values if age != "total"]
    pairs += [((total, "total"), (part, "total")) for total, parts in totals.items() for part in parts]
    assert sum(values[[total, part]].notna().all(axis=1).sum() for total, part in pairs) > 20
    assert [(total, part) for total, part in pairs if (values[total] < values[part] * (1 - 1e-12)).any()] == []


@pytest.mark.parametrize("season", ["example", "2003", "2026"])
def test_fraser(season, run, request):
    if season != "example":
        request.getfixturevalue("public")
    r = run("fraser_sockeye_pink", season)
    totals = {name: r.parts.where(**stock.labels) for name, stock in r.groups.stocks.items()}
    totals |= {"Total without misc": r.forecasts, "Total sockeye": [*r.parts, *r.groups, "Total without misc"]}
    check(r, totals)


@pytest.mark.parametrize("season", ["example", "2023"])
def test_wcvi(season, run, request):
    if season != "example":
        request.getfixturevalue("public")
    r = run("wcvi_chinook", season)
    check(r, {"WCVI": r.forecasts})


def test_the_thompson(run):
    r = run("coho_survival", "2004")
    check(r, {"Total Thompson": r.parts})


def test_any_stock_even_when_its_total_is_forecast_by_itself(run, tmp_path):
    check(run("any_stock", "example"), {})
    rows = table("data").dropna(subset="age")[["stock", "year", "age", "return"]].query("1995 <= year <= 2025")
    totals = rows.groupby(["stock", "year"], as_index=False)["return"].sum()
    holed = pd.concat([rows.query("age != 3 or year < 2015"), totals])
    r = run_cells("any_stock", data=saved(holed, tmp_path), draws=10)
    assert "the total is forecast by itself" in r.html
    check(r, {})
