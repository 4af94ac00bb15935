"""Saying how far a long step has got, in a notebook, a terminal or the runner's output."""

import time
from collections.abc import Collection, Iterator
from typing import TypeVar

from helpers.workspace import run_folder

FILE = ".progress"  # in a run's folder, where the runner looks for it
QUIET = 2  # seconds before anything is said
Item = TypeVar("Item")


def counted(items: Collection[Item], what: str) -> Iterator[Item]:
    """The items, with a count of those done once the loop has proved slow."""
    folder, started = run_folder(), time.monotonic()
    if folder is None:
        from tqdm import tqdm

        yield from tqdm(items, what.capitalize(), delay=QUIET, leave=False, bar_format="{desc}: {n} of {total}")
        return
    for done, item in enumerate(items):
        if time.monotonic() > started + QUIET:
            (folder / FILE).write_text(f"{done} of {len(items)} {what}", encoding="utf-8")
        yield item
    if (folder / FILE).exists():
        (folder / FILE).write_text("", encoding="utf-8")
