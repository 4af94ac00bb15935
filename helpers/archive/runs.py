"""The archive's folders: naming, publishing and reading runs."""

import json
import re
import secrets
import shutil
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

from helpers.errors import InputError
from helpers.public.sources import sha256

FORMAT = 1
FAILED = "failed"


def new_id() -> str:
    """An id that sorts by time."""
    return f"{datetime.now(UTC):%Y%m%dT%H%M%S%f}"[:-3] + f"Z-{secrets.token_hex(2)}"


def hashes(folder: Path) -> dict[str, str]:
    """The hash of every file of a run, but run.json and what Jupyter, Excel or the desktop leave behind."""
    files = {path.relative_to(folder).as_posix(): path for path in sorted(folder.rglob("*")) if path.is_file()}
    stray = re.compile(r"^run\.json$|(^|/)(\.|~\$|Thumbs\.db$|desktop\.ini$)")
    return {name: sha256(path) for name, path in files.items() if not stray.search(name)}


def publish(folder: Path, destination: Path, archive: Path) -> None:
    """Copy a finished folder into the archive under a hidden name, then rename it, so it appears whole."""
    hidden = archive / f".partial-{destination.name}"
    try:
        shutil.copytree(folder, hidden)
        destination.parent.mkdir(parents=True, exist_ok=True)
        hidden.rename(destination)
    finally:
        shutil.rmtree(hidden, ignore_errors=True)


def read_record(run: Path) -> dict[str, Any]:
    """A run's run.json."""
    try:
        record = json.loads((run / "run.json").read_text(encoding="utf-8"))
        newer = record["format"] > FORMAT
    except (OSError, ValueError, KeyError, TypeError):
        raise InputError(f"{run}: no readable run.json. Name a folder like outputs/FORECAST/SEASON/RUN.") from None
    if newer:
        raise InputError(f"{run}: archive format {record['format']} is from a later Salmoncast. Upgrade to read it.")
    return record
