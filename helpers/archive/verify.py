"""Checking an archived run against its hashes and against a fresh execution."""

import shutil
import tempfile
from pathlib import Path

import nbformat
import numpy as np
import pandas as pd

from helpers.archive import kernel, provenance, runs
from helpers.archive.runner import interruptible

TOLERANCE = 1e-6  # relative; numerical libraries differ in their last digits from one machine to another


def verify(run: Path, timeout: float) -> tuple[list[str], list[str]]:
    """The differences found, and the versions that have changed since. An altered run is not executed."""
    record = runs.read_record(run)
    then, now = record.get("files", {}), runs.hashes(run)
    altered = [
        f"{name}: {'changed' if name in now else 'missing'} since the run"
        for name in then
        if then[name] != now.get(name)
    ]
    if altered or not then:
        return altered or ["run.json: lists no files"], []
    versions = record.get("versions", {})
    moved = [
        f"{name} was {versions.get(name)} and is {v}"
        for name, v in provenance.versions().items()
        if versions.get(name) != v
    ]
    with tempfile.TemporaryDirectory(prefix="salmoncast-") as scratch, interruptible() as stop:
        folder = Path(scratch)
        shutil.copytree(run / "inputs", folder / "inputs")
        try:
            kernel.execute(nbformat.read(run / "notebook.ipynb", as_version=4), folder, folder, timeout, stop)
        except kernel.RunError as error:
            return [f"the notebook no longer runs: {error}"], moved
        return [
            line for name in ("forecast.csv", "retrospective.csv") for line in differences(run / name, folder / name)
        ], moved


def differences(archived: Path, fresh: Path) -> list[str]:
    """The archived rows that are gone or have another value. Rows that a later version adds are no difference."""
    old, new = (pd.read_csv(path, dtype=str, keep_default_na=False) for path in (archived, fresh))
    numbers = [name for name in ("value", "observed") if name in old]
    keys = [name for name in old if name not in numbers]
    both = old.merge(new, on=keys, how="left", suffixes=("", " now")).fillna("gone")
    lines = []
    for name in numbers:
        before, after = (pd.to_numeric(both[column], errors="coerce") for column in (name, f"{name} now"))
        for _, row in both[~np.isclose(before, after, rtol=TOLERANCE, atol=0, equal_nan=True)].iterrows():
            lines.append(f"{archived.name}: {' '.join(row[keys])}: {name} was {row[name]} and is {row[f'{name} now']}")
    return lines
