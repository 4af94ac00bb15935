"""Finding a declared table's headings in a file."""

import difflib
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import islice
from pathlib import Path
from typing import Any

from helpers.errors import InputError
from helpers.inputs.cells import text_of
from helpers.inputs.files import Grid, grids
from helpers.inputs.schema import Column, Table, plain

HEADER_WITHIN = 50
_SCALED = re.compile(r"(?i)[(\[].*(000(?!\d*[eE])|thousand|million|millier|\bk\b).*[)\]]")


@dataclass
class Header:
    """A row of headings, with the declared column that each position holds."""

    grid: Grid
    table: Table
    top: list[list[Any]]
    row: int
    columns: dict[int, Column]

    @property
    def lacking(self) -> list[str]:
        found = {column.name for column in self.columns.values()}
        lacking = [column.name for column in self.table.columns if column.required and column.name not in found]
        one_of = self.table.one_of
        return lacking + ([" or ".join(one_of)] if one_of and not found & set(one_of) else [])


def find_header(path: Path, layouts: Sequence[Table], sheet: str, name: str) -> Header:
    """The row that best fits a layout, in any sheet or at any delimiter. A sheet called `name` comes first."""
    headers = []
    for grid in grids(path, sheet):
        top = list(islice(grid.rows, HEADER_WITHIN))
        for table in layouts:
            for row, cells in enumerate(top):
                words = [(at, cell) for at, cell in enumerate(cells) if isinstance(cell, str) and cell[:1] != "#"]
                words = [(at, cell) for at, cell in words if any(map(str.isalpha, cell))]
                columns = {at: column for at, cell in words for column in table.columns if column.matches(cell)}
                headers += [Header(grid, table, top, row, columns)] if columns else []
    if not headers:
        wanted = ", ".join(column.name for column in layouts[0].columns if column.required)
        raise InputError(f"{path}: no headings in the first {HEADER_WITHIN} rows. Add a row with: {wanted}.")
    whole = [header for header in headers if not header.lacking]
    whole = [header for header in whole if plain(header.grid.sheet) == plain(name)] or whole
    sheets = list(dict.fromkeys(header.grid.sheet for header in whole))
    if len(sheets) > 1:
        raise InputError(f"{path}: sheets {', '.join(sheets)} all fit. Name one: {path.name}#{sheets[0]}")
    return max(whole or headers, key=lambda header: len(header.columns))


def tidy_name(column: Column, heading: str) -> str:
    """A declared name, or for a pattern its prefix and the rest of the heading: Cov PDO is cov_pdo."""
    if not column.pattern:
        return column.name
    prefix = column.name.split("_")[0]
    return f"{prefix}_{re.sub(r'[^a-z0-9]+', '_', heading.casefold()).strip('_').removeprefix(prefix).strip('_')}"


def heading_problems(header: Header, headings: list[str], file: str, notes: list[str]) -> list[str]:
    """Columns that are doubled, lacking, misspelt or in a scaled unit. Unused ones go into the notes."""
    place = f"{file}, row {header.row + 1}"
    found = Counter(tidy_name(column, headings[at]) for at, column in header.columns.items())
    problems = [f"{place}: two columns are both {name}. Keep one." for name, n in found.items() if n > 1]
    problems += [f"{place}: there is no column {name}. Add it, or rename one." for name in header.lacking]
    absent = {plain(name): name for name in header.table.names if name not in found}
    unused = [heading for at, heading in enumerate(headings) if heading and at not in header.columns]
    for heading in unused:
        for close in difflib.get_close_matches(plain(heading), absent, n=1, cutoff=0.85):
            problems.append(f"{place}, column {heading}: not a known column. Did you mean {absent[close]}?")
    below = [text_of(cell) for row in header.top[header.row + 1 :][:1] for cell in row]
    units = [text if re.search(r"[a-zA-Z]", text) else "" for text in below] + [""] * len(headings)
    for at, column in header.columns.items():
        if column.kind == "count" and _SCALED.search(f"{headings[at]} ({units[at]})"):
            problems.append(f"{place}, column {headings[at]}: the unit is scaled. Give single fish.")
    if unused:
        notes.append(f"Columns not used: {', '.join(unused)}.")
    return problems
