"""From a file's bytes to the text of its cells, each row labelled with its line number."""

import codecs
import csv
import io
import re
import warnings
from collections import Counter
from collections.abc import Iterable, Iterator
from dataclasses import replace
from datetime import datetime, time
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates.spelling import is_date
from gsr._io.files.numbers import GAPS, Stored, is_number
from gsr._io.files.source import MOST_CELLS, OTHER_FORMAT, ZIP, Dialect, Refused, require_at_most

Rows = Iterable[tuple[int, list[str]]]

# UTF-32 comes first because one of its marks starts with one of UTF-16's.
_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
_STRAY_BYTES = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}


def read_cells(data: bytes, dialect: Dialect, notes: list[str]) -> tuple[pd.DataFrame, Dialect]:
    """Return the rows that are not blank, and the dialect with its separator, if it has one."""
    if data.startswith(ZIP):
        return _workbook(data, dialect.sheet, notes), replace(dialect, separator=None)
    if dialect.sheet is not None:
        raise ValueError("not a workbook, so leave out `sheet`")
    text = _decode(data, dialect.encoding, notes).replace("\r\n", "\n").replace("\r", "\n")
    separator = dialect.separator
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):
        separator, text = separator or declared[1], text[declared.end() :]
    separator = separator or _find_separator(text, dialect.decimal)
    if separator == " ":  # NumPy puts "# " before its header, which would count as a cell.
        text = re.sub(r"(?m)^# (?! )", "", re.sub(" +", " ", text.replace("\t", " ")))
    require_at_most(text.count(separator) + text.count("\n"), MOST_CELLS, "cells")
    return _grid(_split(text, separator)), replace(dialect, separator=separator)


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    marked = [name for name, marks in _MARKS.items() if data.startswith(marks)]
    encoding = marked[0] if marked else encoding
    if encoding is None and data[:200].count(0) > len(data[:200]) / 3:
        encoding = "utf-16-le" if data[1:200:2].count(0) > data[:200:2].count(0) else "utf-16-be"
    try:
        text = data.decode(encoding or "utf-8")
    except LookupError:
        raise ValueError(f'unknown encoding {encoding!r}; try `encoding="cp1252"`') from None
    except UnicodeDecodeError as error:
        line = data.count(b"\n", 0, error.start) + 1
        if encoding:
            raise ValueError(
                f"line {line} is not {encoding} text; set `encoding`, or save the file as UTF-8"
            ) from None
        # Digits are the same in all the legacy code pages, so only names can come out wrong.
        text = data.decode(errors="surrogateescape").translate(_STRAY_BYTES)
        notes.append(
            f"line {line} is not UTF-8, so read such bytes as cp1252; "
            "if names look wrong, set `encoding`"
        )
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text[:2000])) > len(text[:2000]) / 50:
        raise ValueError(OTHER_FORMAT)
    return text.lstrip("\ufeff").rstrip("\x1a")


def _find_separator(text: str, decimal: str | None) -> str:
    lines = [line for line in text.split("\n", 200)[:200] if line.strip()]
    lines = [line.removeprefix("# ") for line in lines[len(lines) // 2 :][:20]]  # Below any title.

    def splits(separator: str) -> bool:
        widths = Counter(len(re.sub('"[^"]*"', "x", line).split(separator)) > 1 for line in lines)
        return widths[True] > widths[False]

    for separator in "\t;|":
        if splits(separator):
            return separator
    words = (word for line in lines for word in re.split(" +", line.strip()))
    lines = [line.strip() for line in lines]
    if splits(" ") and all(word in GAPS or is_number(word) or is_date(word) for word in words):
        return " "
    if splits(",") and (decimal != "," or '"' in "".join(lines)):
        return ","
    return " " if splits(" ") else "\x1f"  # One column: split on what no text holds.


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, [*map(str.strip, row)]
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"line {line} cannot be split into cells ({error}); "
            "look for a stray quotation mark, or set `separator`"
        ) from None


def _workbook(data: bytes, sheet: str | int | None, notes: list[str]) -> pd.DataFrame:
    import openpyxl

    try:
        with warnings.catch_warnings(action="ignore"):  # about styles, which we do not read
            book = openpyxl.load_workbook(io.BytesIO(data), read_only=True, data_only=True)
            pages = {page.title: page for page in book.worksheets}
            return _grid(_sheet_rows(pages[_choose_sheet(pages, sheet, notes)]))
    except (Refused, MemoryError):
        raise
    except Exception as error:  # A damaged archive can fail in any of three libraries' ways.
        raise ValueError(f"damaged, or {OTHER_FORMAT} ({error})") from error


def _choose_sheet(pages: dict[str, Any], sheet: str | int | None, notes: list[str]) -> str:
    if sheet is None:
        visible = [name for name in pages if pages[name].sheet_state == "visible"]
        best = max(visible, key=lambda name: _numbers_at_top(pages[name]))
        if len(pages) > 1:
            notes.append(f"read only the sheet {best!r} of {list(pages)}; set `sheet` for another")
        return best
    by_number = {str(k): name for k, name in enumerate(pages)}
    if sheet not in pages and str(sheet) not in by_number:
        raise Refused(f"no sheet {sheet!r}; set `sheet` to one of {list(pages)}")
    return str(sheet) if sheet in pages else by_number[str(sheet)]


def _numbers_at_top(page: Any) -> int:
    return sum(any(map(is_number, row)) for _, row in islice(_sheet_rows(page), 100))


def _sheet_rows(page: Any) -> Iterator[tuple[int, list[str]]]:
    def text(value: Any) -> str:
        if type(value) in (int, float):
            return Stored(value)
        if isinstance(value, datetime) and value.time() == time():
            return str(value.date())
        return "" if value is None else str(value).strip()

    page.reset_dimensions()  # Some programs record a wrong size.
    for line, row in enumerate(page.iter_rows(values_only=True), 1):
        yield line, [text(value) for value in row]


def _grid(rows: Rows) -> pd.DataFrame:
    """Pad the rows to one width, and drop the rows and columns that are blank throughout."""
    lines, widths, cells = [], [], []
    widest = 0
    for line, row in rows:
        if any(row):
            lines.append(line)
            widths.append(len(row))
            cells += row
            if len(row) > widest:
                widest = len(row)
            if len(lines) * widest > MOST_CELLS:
                break
    require_at_most(len(lines) * widest, MOST_CELLS, "cells")
    grid = np.full((len(lines), widest), "", object)
    grid[np.arange(widest) < np.array(widths)[:, None]] = np.fromiter(cells, object)
    return pd.DataFrame(grid[:, [any(column) for column in grid.T]], lines, dtype=object)
