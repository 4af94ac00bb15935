import subprocess
import sys

import pytest

from helpers import workspace
from helpers.archive.plan import plan
from helpers.cli import main
from helpers.errors import InputError
from helpers.workspace import safe_name


@pytest.mark.parametrize(
    ("pair", "message"),
    [
        (("seasn", "2000"), "no parameter called seasn. Did you mean season"),
        (("season", "soon"), "season: should be a whole number"),
        (("season", "true"), "season: should be a whole number"),
        (("season", "04"), "season: should be greater than"),
        (("method", "ensembel"), "Did you mean ensemble"),
        (("euphausiid_left_out", "1997"), "square brackets"),
        (("overrides", "{Inch: {model: LLY}}"), r"overrides\[Inch\]\[reason\]: is needed"),
    ],
)
def test_a_wrong_parameter_is_refused_with_a_fix(pair, message):
    with pytest.raises(InputError, match=message):
        plan("coho_survival", pairs=[pair])


def test_command_line_values_get_their_types():
    values = plan(
        "wcvi_chinook",
        pairs=[("untagged_broods", "[2018,2019]"), ("egg_target", "7e6"), ("indicator", "No"), ("releases", "null")],
    ).settings.values
    assert [values[name] for name in ("untagged_broods", "egg_target", "indicator", "releases")] == [
        [2018, 2019],
        7e6,
        "No",
        None,
    ]


def test_only_an_unnamed_season_falls_back_to_the_example():
    unnamed = plan("central_coast")
    assert unnamed.settings.values["coho_streams"] == "example" and "salmoncast fetch" in unnamed.remark
    assert plan("central_coast", "2002").settings.values["coho_streams"] == "public"
    assert plan("coho_survival", "1999").settings.values.items() >= {"season": 1999, "thompson": "published"}.items()
    with pytest.raises(InputError, match="Did you mean example"):
        plan("coho_survival", "exmaple")


def test_an_analysts_table_brings_no_simulated_ones(tmp_path):
    (tmp_path / "my.yaml").write_text("season: 2027\nsockeye: 'tables\\broods.xlsx#Final'\n", encoding="utf-16")
    inputs = plan("fraser_sockeye_pink", file=tmp_path / "my.yaml").settings.inputs
    assert inputs.pop("sockeye") == str(tmp_path / "tables" / "broods.xlsx#Final") and not any(inputs.values())
    assert plan("fraser_sockeye_pink", pairs=[("sockeye", "mine.csv")]).settings.values["pink"] is None


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("season: !!python/name:os.getcwd", "line 1"),
        ("season: 2000\nseason: 2001", "line 2: this name is repeated"),
        ("seed: &a 1\nseason: *a", "aliases"),
        ("season:2004", "space after the colon"),
        ('indicators: "C:\\Users\\me.csv"', "single quotes"),
        ("", "not a season file"),
    ],
)
def test_season_files_hold_only_plain_data(text, message, tmp_path):
    (tmp_path / "my.yaml").write_text(text)
    with pytest.raises(InputError, match=f"my.yaml.*{message}"):
        plan("coho_survival", file=tmp_path / "my.yaml")


def test_names_are_safe_for_folders():
    assert [safe_name(name) for name in ("../a/b", "Rivière: 2", "CON", "..")] == [
        "a-b",
        "Riviere-2",
        "CON_",
        "unnamed",
    ]


def test_list_says_what_is_at_hand(capsys):
    assert main(["list"]) == 0
    lines = [" ".join(line.split()) for line in capsys.readouterr().out.splitlines()]
    assert {"2005 ready", "example ready, SIMULATED data", "2003 needs the public data: run `salmoncast fetch`"} <= set(
        lines
    )


@pytest.mark.parametrize("word", ["--help", "list"])
def test_help_and_list_import_no_scientific_package(word):
    log = subprocess.run(
        [sys.executable, "-X", "importtime", "-m", "helpers", word], capture_output=True, text=True, check=True
    ).stderr
    imported = {line.split("|")[-1].strip().split(".")[0] for line in log.splitlines()}
    assert "helpers" in imported and not imported & {"numpy", "pandas", "scipy", "matplotlib", "papermill", "nbformat"}


def test_init_writes_season_files_that_work_and_overwrites_nothing(tmp_path, monkeypatch):
    assert [main(["init", str(tmp_path)]) for _ in range(2)] == [0, 2]
    monkeypatch.chdir(tmp_path)
    for name, notebook in workspace.notebooks().items():
        path = tmp_path / "templates" / name / "season.yaml"
        assert plan(name, file=path).notebook == notebook and notebook.is_relative_to(tmp_path)
        path.write_text(
            "\n".join(line.removeprefix("# ") for line in path.read_text("utf-8").splitlines()[2:]), "utf-8"
        )
        assert all(source.endswith(".csv") for source in plan(name, file=path).settings.inputs.values())
