"""A new workspace: the notebooks and seasons, with blank tables and season files to fill in."""

import json
import shutil
from pathlib import Path

from helpers.archive.plan import declared, meanings
from helpers.errors import InputError
from helpers.inputs.tables import TABLES
from helpers.workspace import SHIPPED


def init(folder: Path) -> None:
    """Copy the notebooks and write the templates. Nothing that exists is overwritten."""
    for taken in (folder / "notebooks", folder / "templates"):
        if taken.exists():
            raise InputError(f"{taken} exists already, and was left as it is. Name a new folder.")
    shutil.copytree(SHIPPED / "notebooks", folder / "notebooks", ignore=shutil.ignore_patterns(".*"))
    for notebook in (folder / "notebooks").glob("*.ipynb"):
        templates = folder / "templates" / notebook.stem
        templates.mkdir(parents=True)
        (templates / "season.yaml").write_text(_season_template(notebook), encoding="utf-8")
        for name in declared(notebook).inputs:
            (templates / f"{name}.csv").write_text(",".join(TABLES[name].names) + "\n", encoding="utf-8")


def _season_template(notebook: Path) -> str:
    """The main table and the season are live lines; every other parameter is a comment showing its default."""
    settings, meaning = declared(notebook), meanings(notebook)
    main = next(iter(settings.inputs))
    lines = [f"# salmoncast run {notebook.stem} --parameters season.yaml", "# Remove the # from a line to use it."]
    for name, value in settings.values.items():
        about = TABLES[name].meaning if name in settings.inputs else meaning[name]
        shown = f"{name}.csv" if name in settings.inputs else json.dumps(value, ensure_ascii=False)
        lines += ["", f"## {about}", f"{'' if name in (main, 'season') else '# '}{name}: {shown}"]
    return "\n".join(lines) + "\n"
