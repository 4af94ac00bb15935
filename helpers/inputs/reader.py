"""The one reader: finds a declared table in a file and checks every cell."""

import re
import unicodedata
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import pandas as pd

from helpers.errors import raise_all
from helpers.inputs.cells import MISSING, Dialect, decimal_mark, text_of
from helpers.inputs.headings import Header, find_header, heading_problems, tidy_name
from helpers.inputs.schema import Column, Table

_NOTE = re.compile(r"#(?!N/A)|(?i:(sources?|notes?|remarques?)\s*:|(prepared|exported|generated|printed)\b)")
_SUMMARY = re.compile(r"(?i)(grand |sub-?)?(totals?|sum|somme|mean|average|avg|moyenne|median|min|max)\b")
Row = tuple[int, list[Any]]


@dataclass
class Reading:
    """A table as read. The frame's index is each row's number in the file."""

    frame: pd.DataFrame
    table: Table
    place: str
    comments: list[str] = field(default_factory=list)  # the lines above the headings
    notes: list[str] = field(default_factory=list)  # what was passed over
    simulated: bool = False  # a cell says so, as in the archive's copy of an example


def read(
    path: Path, layouts: Sequence[Table], sheet: str = "", name: str = "", missing_codes: Iterable[object] = ()
) -> Reading:
    """Read whichever of the layouts the file holds, or raise an InputError that lists all its faults."""
    header = find_header(path, layouts, sheet, name)
    place = f"{path}, sheet {header.grid.sheet}" if header.grid.sheet else str(path)
    headings = [text_of(cell) for cell in header.top[header.row]]
    above = [" ".join(map(text_of, row)).strip("# ") for row in header.top[: header.row]]
    reading = Reading(pd.DataFrame(), header.table, place, above)
    reading.simulated = any("simulated" in row for row in header.top)
    problems = heading_problems(header, headings, place, reading.notes)
    if header.lacking:
        raise_all(problems)

    codes = [f"{code:g}" if isinstance(code, int | float) else str(code) for code in (*MISSING, *missing_codes)]
    rows = _body(header, headings, reading)
    numeric = [at for at, column in header.columns.items() if column.kind != "text"]
    mark = decimal_mark((cells[at] for _, cells in rows for at in numeric), header.grid.delimiter)
    dialect = Dialect(mark, frozenset(code.casefold() for code in codes))
    names = {at: tidy_name(column, headings[at]) for at, column in header.columns.items()}
    values: dict[str, list[Any]] = {}
    faults: list[tuple[int, str]] = []
    for at, column in header.columns.items():
        percent = column.kind == "fraction" and "%" in headings[at]
        column_cells = [(number, cells[at]) for number, cells in rows]
        values[names[at]] = list(_values(column_cells, column, header.table, dialect, percent, headings[at], faults))
    width = len(headings)
    faults += [
        (number, ": has more cells than there are headings. Is there a thousands separator outside quotes?")
        for number, cells in rows
        if header.grid.delimiter and any(map(text_of, cells[width:]))
    ]

    frame = typed(pd.DataFrame(values, index=[number for number, _ in rows], dtype=object), header.table)
    reading.frame = _one_spelling(frame, reading)
    faults += _row_faults(reading.frame, header.table, {number for number, _ in faults})
    problems += [f"{place}, row {number}{fault}" for number, fault in sorted(faults)]
    raise_all(problems or ([] if rows else [f"{place}: there are headings but no rows. Fill in the table."]))
    return reading


def typed(frame: pd.DataFrame, table: Table) -> pd.DataFrame:
    """Every declared column in order, text as text and the rest as numbers, sorted by the keys."""
    frame = frame.reindex(columns=table.names + sorted(set(frame) - set(table.names)))
    kinds = {column.name: column.kind for column in table.columns}
    frame = frame.astype({name: "str" if kinds.get(name) == "text" else float for name in frame})
    whole = [name for name in table.keys if kinds[name] in ("year", "age") and frame[name].notna().all()]
    return frame.astype(dict.fromkeys(whole, int)).sort_values(list(table.keys), kind="stable")


def _body(header: Header, headings: list[str], reading: Reading) -> list[Row]:
    """The rows of data, without blank rows, repeated headings, notes, summary rows and footers."""
    years = [at for at, column in header.columns.items() if column.kind == "year" and column.required]
    numeric = [at for at, column in header.columns.items() if column.kind != "text"]
    rows: list[Row] = []
    wordy: list[Row] = []  # rows with no number: footers, unless data follow
    passed, short = [], []
    for number, cells in enumerate([*header.top[header.row + 1 :], *header.grid.rows], header.row + 2):
        padded = cells + [None] * (len(headings) - len(cells))
        texts = [text_of(cell) for cell in padded]
        filled = [text for text in texts if text]
        if not filled or texts[: len(headings)] == headings:
            continue
        dated = all(re.match(r"\W*\d", texts[at]) for at in years)
        summary = not dated and any(_SUMMARY.match(text) for text in filled[:2])
        if summary or (_NOTE.match(texts[0]) and (not dated or len(filled) <= 2 < len(headings))):
            passed.append(number)
        elif not any(re.fullmatch(r"[-+\d.,%\s]*\d[\d.,%\s]*|\d{4}\S?", texts[at]) for at in numeric):
            if number == header.row + 2 and not any(character.isdigit() for at in years for character in texts[at]):
                passed.append(number)  # a row of units
            else:
                wordy.append((number, padded))
        else:
            rows += [row for row in wordy if sum(bool(text_of(cell)) for cell in row[1]) > 1]
            passed += [n for n, row in wordy if sum(bool(text_of(cell)) for cell in row) <= 1]
            rows.append((number, padded))
            short += [number] if header.grid.delimiter and len(cells) <= max(header.columns) else []
            wordy = []
    passed = sorted(passed + [number for number, _ in wordy])
    for numbers, what in ((passed, "passed over as notes or totals"), (short, "that end early, read as blanks")):
        if numbers:
            reading.notes.append(f"Rows {what}: {', '.join(map(str, numbers[:20]))}{' ...' * (len(numbers) > 20)}.")
    return rows


def _values(
    cells: list[tuple[int, Any]],
    column: Column,
    table: Table,
    dialect: Dialect,
    percent: bool,
    heading: str,
    faults: list[tuple[int, str]],
) -> Iterator[Any]:
    needed = column.required and (column.name in table.keys or bool(column.choices))
    for number, cell in cells:
        try:
            value = dialect.value(cell, column, percent and isinstance(cell, str))
            if value is None and needed:
                raise ValueError("is empty. Fill it in on every row, without merged cells.")
        except ValueError as error:
            faults.append((number, f", column {heading}: {error}"))
            value = None
        yield value


def _one_spelling(frame: pd.DataFrame, reading: Reading) -> pd.DataFrame:
    """Names that differ only in case, or by a final stop, take their commonest spelling."""
    for name in frame.select_dtypes("str"):
        counts = frame[name].value_counts().sort_index().sort_values(ascending=False, kind="stable")
        usual: dict[str, str] = {}
        mended = {
            text: usual.setdefault(unicodedata.normalize("NFKC", text).casefold().rstrip("."), text)
            for text in counts.index
        }
        reading.notes += [f"{text} was read as {same}." for text, same in mended.items() if text != same]
        frame[name] = frame[name].map(mended).astype("str")
    return frame.sort_values(list(reading.table.keys), kind="stable")


def _row_faults(frame: pd.DataFrame, table: Table, faulty: set[int]) -> list[tuple[int, str]]:
    """Repeated keys, and parts larger than their whole."""
    faults = []
    keys = [key for key in table.keys if frame[key].notna().any()]
    sound = frame[frame[keys].notna().all(axis=1) | ~frame.index.isin(faulty)].sort_index()
    first: dict[tuple[str, ...], int] = {}
    for number, *cells in sound[keys].itertuples():
        key = tuple(f"{name} {text_of(cell)}" for name, cell in zip(keys, cells, strict=True) if pd.notna(cell))
        if first.setdefault(key, number) != number:
            faults.append((number, f": repeats row {first[key]} ({', '.join(key)}). Keep one of them."))
    for column in table.columns:
        for number in frame.index[frame[column.name] > frame[column.at_most]] if column.at_most else ():
            faults.append((number, f", column {column.name}: is more than {column.at_most}. Check both."))
    return faults
