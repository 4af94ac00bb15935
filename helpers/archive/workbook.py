"""Writing tables as the sheets of an Excel workbook."""

from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd
from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
from openpyxl.styles import Font
from openpyxl.utils import get_column_letter
from openpyxl.worksheet.worksheet import Worksheet

WIDEST = 60  # characters


def new_book() -> Workbook:
    book = Workbook()
    book.remove(book.worksheets[0])
    return book


def add_rows(sheet: Worksheet, rows: Iterable[Sequence[Any]], first: int = 1) -> None:
    """Numbers as numbers, gaps as empty cells, and text as text even if it looks like a formula."""
    for row, values in enumerate(rows, first):
        for column, value in enumerate(values, 1):
            if isinstance(value, str):
                sheet.cell(row, column, ILLEGAL_CHARACTERS_RE.sub("", value)).data_type = "s"
            elif not pd.isna(value):
                sheet.cell(row, column, value)


def add_table(book: Workbook, name: str, frame: pd.DataFrame, title: Sequence[str] = ()) -> Worksheet:
    """A sheet with any lines of title, then headings that stay in view, then the rows."""
    sheet = book.create_sheet(name)
    add_rows(sheet, [*([line] for line in title), list(frame), *frame.itertuples(index=False)])
    for cell in sheet[len(title) + 1]:
        cell.font = Font(bold=True)
    sheet.freeze_panes = f"A{len(title) + 2}"
    for column, (heading, values) in enumerate(frame.items(), 1):
        longest = max([len(str(heading)), 11, *(len(text) for text in values if isinstance(text, str))])
        sheet.column_dimensions[get_column_letter(column)].width = min(longest, WIDEST) + 2
    return sheet
