"""The real notebooks through the real runner, on a machine without the public data."""

import json
import re
import subprocess
import sys

import nbformat
import pandas as pd
import pytest

from helpers import workspace
from helpers.report.results import COLUMNS
from support import ROOT, salmoncast, saved, table


@pytest.fixture(scope="module")
def archive(tmp_path_factory):
    folder = tmp_path_factory.mktemp("archive {with} spaces é")
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("SALMONCAST_DATA", str(folder / "no cache"))
        done = salmoncast("run", "--output", folder, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, "")
    assert done.stdout.count("SIMULATED  ") == (folder / "index.html").read_text("utf-8").count(">SIMULATED<") == 3
    return folder


@pytest.mark.parametrize("forecast", workspace.REPORTS)
def test_a_run_is_whole_and_labelled(forecast, archive):
    (run,) = archive.glob(f"{forecast}/*/*")
    files = {
        "notebook.ipynb",
        "report.html",
        "forecast.csv",
        "retrospective.csv",
        "parameters.yaml",
        "inputs",
        "run.json",
    }
    assert {path.name for path in run.iterdir()} == files
    simulated = run.parent.name == "example"
    assert simulated == (forecast not in ("coho_survival", "cowichan_escapement_goal"))
    assert json.loads((run / "run.json").read_text())["data"] == ("simulated" if simulated else "published")
    assert list(pd.read_csv(run / "forecast.csv")) == COLUMNS + ["data"] * simulated
    assert list(pd.read_csv(run / "retrospective.csv", nrows=1)) == COLUMNS + ["observed"] + ["data"] * simulated
    outputs = [output for cell in nbformat.read(run / "notebook.ipynb", 4).cells for output in cell.get("outputs", ())]
    assert {output.output_type for output in outputs} == {"display_data"}  # no warning and no raw repr


@pytest.mark.parametrize("forecast", workspace.REPORTS)
def test_a_report_stands_alone_with_its_answer_first(forecast, archive, page):
    (path,) = archive.glob(f"{forecast}/*/*/report.html")
    requests = []
    page.on("request", lambda request: requests.append(request.url))
    page.goto(path.as_uri())
    assert [url for url in requests if not url.startswith("data:")] == [path.as_uri()]
    assert not re.search(r"<script|https?://", path.read_text("utf-8"))
    figure = page.locator(".answer img").bounding_box()
    assert page.locator(".answer table").count() == 1 and figure["y"] + figure["height"] < 900
    assert page.locator("math").count() and not page.locator("details[open]").count()
    assert not re.search(r"\$|\b(nan|NaN|None|inf)\b|np\.", page.inner_text("main"))
    assert page.evaluate("[...document.querySelectorAll('.table')].every(t => t.scrollWidth <= t.clientWidth + 1)")
    assert page.locator("div.simulated").is_visible() == (path.parts[-3] == "example")


def test_a_real_run_verifies(archive):
    assert salmoncast("verify", next(archive.glob("coho_survival/*/*"))).returncode == 0


def test_an_awkward_name_stays_text(tmp_path, page):
    name = '=SUM(1) <img src=x> $\\frac{$ ../"é"'
    data = saved(table("data").query("age == 4").assign(stock=name).drop(columns="age"), tmp_path)
    done = salmoncast(
        "run",
        "any_stock",
        "-p",
        "data",
        data,
        "-p",
        "stock",
        name,
        "-p",
        "hindcast_years",
        4,
        "--output",
        tmp_path / "out",
    )
    (run,) = tmp_path.glob("out/any_stock/2026/*")
    assert done.returncode == 0 and set(pd.read_csv(run / "forecast.csv")["stock"]) == {f"'{name}"}
    for path in (run / "report.html", tmp_path / "out" / "index.html"):
        page.goto(path.as_uri())
        assert name in page.inner_text("main") and not page.locator("img[src=x]").count()


def test_plain_papermill(tmp_path):
    notebooks = ROOT / "notebooks"
    command = [
        "-m",
        "papermill",
        notebooks / "coho_survival.ipynb",
        tmp_path / "out.ipynb",
        "-f",
        notebooks / "seasons/coho_survival/2004.yaml",
    ]
    subprocess.run([sys.executable, *command, "-p", "season", "2000"], check=True, cwd=tmp_path, capture_output=True)
    executed = (tmp_path / "out.ipynb").read_text("utf-8")
    assert "The 2000 forecast of Thompson coho" in executed and "the outcome was 15,800" in executed
    assert "In JupyterLab this figure has controls" in executed
