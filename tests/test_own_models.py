"""An analyst's own model, as each notebook's example and the docs give it."""

import re

import numpy as np
import pandas as pd
import pytest
import statsmodels.api as sm
from pytest import approx

from helpers import workspace
from helpers.errors import InputError
from support import ROOT, edited, salmoncast, table
from tools.inprocess import run_cells

SST = pd.Series(np.random.default_rng(3).normal(10, 1, 90).round(2), range(1940, 2030))
PAGE = re.findall(r"```python\n(.*?)```", (ROOT / "docs" / "your-model.md").read_text("utf-8"), re.DOTALL)


@pytest.fixture
def space(tmp_path, monkeypatch):
    (tmp_path / "here").mkdir()
    for name in ("sst", "flow"):
        SST.rename_axis("Year").rename(name.upper()).to_csv(tmp_path / "here" / f"{name}.csv")
    monkeypatch.chdir(tmp_path / "here")
    return tmp_path


def uncommented(source):
    return re.sub(r"(?m)^# ?", "", source)


@pytest.mark.parametrize("forecast", [name for name in workspace.notebooks() if "goal" not in name])
def test_a_notebooks_own_example_reaches_ranking_ensemble_explorer_report_and_results(forecast, space, run):
    before = run(forecast, "example")
    after = run_cells(str(edited(forecast, space, "my_models = {}", uncommented)), "example")
    explorer = getattr(after, "model_explorer", after.explorer)
    stock = explorer.chosen["stock"]

    assert "warm sea" in after.forecasts[stock].scores().index
    ensembles = [r.forecasts[stock].models["ensemble"].median.iloc[-1] for r in (before, after)]
    assert np.isfinite(ensembles).all() and ensembles[0] != ensembles[1]
    assert "warm sea" in explorer.controls["model"].options
    assert re.search("[Ww]arm sea", after.html) and "sst.csv" in after.html
    assert all("warm sea" in set(rows["model"]) for rows in after.report.results.tables())


def test_cowichans_example_can_set_the_goal(space):
    path = edited("cowichan_escapement_goal", space, "my_models = {}", uncommented)
    r = run_cells(str(path), covariate="flow", draws=200)
    broods = r.kept.assign(flow=SST)
    line = sm.OLS(
        np.log(broods["production"] / broods["spawners"]), sm.add_constant(broods[["spawners", "flow"]])
    ).fit()
    assert r.goal.name == "ricker + flow" and r.goal.estimates["Smax"] == approx(-1 / line.params["spawners"])
    assert "flow" in r.explorer.controls["covariate"].options and "ricker + flow model" in r.html
    assert set(r.report.results.tables()[0].query("selected == 'true'")["model"]) >= {"ricker + flow"}


def test_the_pages_cell_is_archived_with_its_file_and_verifies(space):
    path = edited("any_stock", space, "my_models = {}", "my_models = {}\n" + PAGE[0])
    (space / "here" / "sst.csv").rename(path.parent / "sst.csv")
    done = salmoncast("run", path, "-p", "model", "warm sea", "-p", "hindcast_years", 4, "-p", "draws", 100)
    assert done.returncode == 0, done.stderr
    (run,) = space.glob("outputs/any_stock/*/*")
    rows = pd.read_csv(run / "forecast.csv").query("selected and age == '4' and probability == 0.5")

    data = table("data")
    fish, spawners = data.query("age == 4").set_index("year")["return"], data.groupby("year")["spawners"].first()
    years = fish.loc[:2026].index
    x = pd.DataFrame(
        {"one": 1, "parents": np.log(spawners[years - 4].to_numpy()), "sst": SST[years - 2].to_numpy()}, years
    )
    line = sm.OLS(np.log(fish.loc[:2025]), x.loc[:2025]).fit()
    assert rows[["model", "value"]].to_numpy().tolist() == [["warm sea", approx(np.exp(line.predict(x)[2026]))]]

    (path.parent / "sst.csv").unlink()
    assert salmoncast("verify", run).stdout.startswith("Verified")


def test_the_rest_of_the_pages_code_runs(space):
    *cells, script = PAGE
    path = edited("any_stock", space, "my_models = {}", "\n".join(["my_models = {}", *cells]))
    r = run_cells(str(path), hindcast_years=4, draws=100)
    assert set(r.my_models) <= set(r.ranking.index) and len(r.my_models) == len(cells)

    table("data").dropna(subset="age").merge(
        table("data").groupby("year")["spawners"].first().reset_index(), on="year", suffixes=("_x", "")
    ).to_csv("returns.csv", index=False)
    variables = {}
    exec(script, variables)
    assert variables["best"].median().item() > 0 and (space / "here" / "forecasts.png").stat().st_size > 5000


@pytest.mark.parametrize(
    ("cell", "message"),
    [
        ("my_models = {'mine': lambda stock: stock.returns}", "mine gave a Series, not a forecast"),
        ("my_models = {'mine': 3}", "mine is not a function"),
        ("my_models = {'mine': lambda stock: stock['smolt']}", "no column called smolt. Did you mean smolts"),
        ("my_models = {}\nreport.read('ssst.csv')", "no such file. Did you mean sst.csv"),
    ],
)
def test_slips_in_a_model_are_named(cell, message, space):
    with pytest.raises(InputError, match=message):
        run_cells(str(edited("coho_survival", space, "my_models = {}", cell)))


def test_a_model_is_not_shown_the_seasons_outcome(space):
    peek = "seen.append((stock.returns[2000], stock.neighbours[stock.name].total[2000]))"
    cell = f"seen = []\nmy_models = dict(peek=lambda stock: {peek})"
    r = run_cells(str(edited("coho_survival", space, "my_models = {}", cell)), season=2000)
    assert r.forecasts["Inch"].outcome > 0 and len(r.seen) > 8 and np.isnan(r.seen).all()
