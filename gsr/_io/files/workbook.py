"""The cells of an xlsx workbook, as text."""

import io
from collections.abc import Iterator
from datetime import datetime, time
from itertools import islice
from typing import Any

import openpyxl

from gsr._io.files.numbers import Stored, is_number
from gsr._io.files.source import Refused

Rows = Iterator[tuple[int, list[str]]]
"""Each row's line, counted from 1, and the text of its cells."""

# Enough to get past the titles of a sheet of data, and few enough to look at every sheet.
_TOP_LINES = 100


def workbook_rows(data: bytes, sheet: str | int | None, notes: list[str]) -> Rows:
    """The rows of the `sheet` with that name or number, or else of the one most like data."""
    book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
    pages = {page.title: page for page in book.worksheets}
    names = list(pages)
    if sheet is None:
        visible = [name for name in names if pages[name].sheet_state == "visible"]
        best = max(visible, key=lambda name: _rows_of_numbers_at_top(pages[name]))
        if len(names) > 1:
            notes.append(f"read only the sheet {best!r} of {names}; set `sheet` for another")
        return _rows(pages[best])
    if sheet in names:
        return _rows(pages[sheet])
    for position, name in enumerate(names):
        if str(sheet) == str(position):
            return _rows(pages[name])
    raise Refused(f"no sheet {sheet!r}; set `sheet` to one of {names}")


def _rows(page: Any) -> Rows:
    page.reset_dimensions()  # Some programs record a wrong size.
    for line, values in enumerate(page.iter_rows(values_only=True), start=1):
        yield line, [_as_text(value) for value in values]


def _rows_of_numbers_at_top(page: Any) -> int:
    """How many of the sheet's first lines hold a number."""
    top = islice(_rows(page), _TOP_LINES)
    return sum(any(map(is_number, cells)) for _, cells in top)


def _as_text(value: Any) -> str:
    """A cell's value as text. A date loses its time of day if that is midnight."""
    if value is None:
        return ""
    if type(value) in (int, float):  # but not bool
        return Stored(value)
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value).strip()
