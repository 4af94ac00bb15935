import os
import socket
import subprocess
import sys
import time

import pytest
from playwright.sync_api import expect

from helpers.archive.plan import plan
from helpers.scaffold import init

OFFLINE = [
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
]


@pytest.fixture
def lab(tmp_path):
    init(tmp_path)
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    options = ["--no-browser", "--allow-root", "--ip=127.0.0.1", f"--port={port}", "--IdentityProvider.token=test"]
    homes = {f"JUPYTER_{kind}_DIR": str(tmp_path / kind) for kind in ("CONFIG", "RUNTIME")}
    command = [sys.executable, "-m", "jupyterlab", *options, "--expose-app-in-browser", *OFFLINE]
    server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | homes)
    for _ in range(600):
        with socket.socket() as probe:
            if probe.connect_ex(("127.0.0.1", port)) == 0:
                break
        time.sleep(0.1)
    yield f"http://127.0.0.1:{port}/lab/tree/notebooks/cowichan_escapement_goal.ipynb?token=test"
    server.terminate()
    server.wait(60)


def test_the_cowichan_explorer_in_jupyterlab(lab, page, tmp_path):
    page.set_default_timeout(120_000)
    page.set_viewport_size({"width": 1400, "height": 30_000})  # Lab renders only the cells in view
    page.goto(lab)
    page.wait_for_function("window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'")
    page.evaluate("window.jupyterapp.commands.execute('notebook:run-all-cells')")
    image = page.locator("img.widget-image")
    before = image.get_attribute("src")
    page.locator(".widget-dropdown select").select_option("phat")
    expect(image).not_to_have_attribute("src", before, timeout=60_000)
    page.get_by_role("button", name="Save season").click()
    expect(page.get_by_text("Saved. To archive it")).to_be_visible(timeout=60_000)
    season = tmp_path / "notebooks/seasons/cowichan_escapement_goal/my-season.yaml"
    assert plan("cowichan_escapement_goal", file=season).settings.values["covariate"] == "phat"
