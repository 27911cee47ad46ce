"""From a file's bytes to the text of its cells, each row labelled with its line number."""

import codecs
import csv
import io
import re
from collections.abc import Iterable, Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from gsr._io.dates.spelling import is_date
from gsr._io.files.numbers import GAPS, is_number
from gsr._io.files.source import OTHER_FORMAT, ZIP_MARK, Dialect, Refused, limit_cells
from gsr._io.lock import without_warnings_from

# UTF-32 comes first because one of its marks starts with one of UTF-16's.
_BYTE_ORDER_MARKS = {
    "utf-32": (codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE),
    "utf-16": (codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE),
    "utf-8": (codecs.BOM_UTF8,),
}
# The error handler "surrogateescape" turns a byte that is not UTF-8 into the character DC00 + byte.
_ESCAPED_BYTES_AS_CP1252 = {
    0xDC00 + byte: bytes([byte]).decode("cp1252", "backslashreplace") for byte in range(128, 256)
}
_CONTROL_CHARACTER = re.compile(r"[\x00-\x08\x0e-\x19]")
_MOST_CONTROL_SHARE = 0.02  # Text has next to none, and random bytes have 8%.
_NO_SEPARATOR = "\x1f"  # No text holds this character, so splitting on it gives one column.

# How much of a file's top shows its encoding, that it is text, and its separator.
_BYTES_FOR_ENCODING = 200
_CHARACTERS_FOR_TEXT = 2000
_TOP_LINES = 200
_LINES_FOR_SEPARATOR = 20


def read_cells(data: bytes, dialect: Dialect, notes: list[str]) -> tuple[pd.DataFrame, Dialect]:
    """Return the rows that are not blank, and the dialect with its separator, if it has one."""
    if data.startswith(ZIP_MARK):
        return _workbook_cells(data, dialect.sheet, notes), replace(dialect, separator=None)
    if dialect.sheet is not None:
        raise ValueError("not a workbook, so leave out `sheet`")
    text = _decode(data, dialect.encoding, notes)
    text = text.replace("\r\n", "\n").replace("\r", "\n")

    separator = dialect.separator
    if declared := re.match(r'"?sep=(.)"?(?=\n)', text):  # Excel's first line "sep=;"
        separator = separator or declared[1]
        text = text[declared.end() :]
    separator = separator or _find_separator(text, dialect.decimal)
    if separator == " ":
        text = re.sub(" +", " ", text.replace("\t", " "))
        text = _without_comment_signs(text)
    limit_cells(text.count(separator) + text.count("\n"))
    return _as_rectangle(_split(text, separator)), replace(dialect, separator=separator)


def _workbook_cells(data: bytes, sheet: str | int | None, notes: list[str]) -> pd.DataFrame:
    """The cells of one sheet of an xlsx file."""
    from gsr._io.files.workbook import workbook_rows  # Only a workbook should load openpyxl.

    try:
        with without_warnings_from("openpyxl"):  # They are about styles, which we do not read.
            return _as_rectangle(workbook_rows(data, sheet, notes))
    except (Refused, MemoryError):
        raise
    except Exception as error:  # The archive, its XML or any value in it may be what is broken.
        raise ValueError(f"damaged, or {OTHER_FORMAT} ({error})") from error


def _decode(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The file's text. A byte-order mark overrules the user's `encoding`."""
    encoding = _marked_encoding(data) or encoding or _unmarked_utf16(data)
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
        text = data.decode(errors="surrogateescape").translate(_ESCAPED_BYTES_AS_CP1252)
        notes.append(
            f"line {line} is not UTF-8, so read such bytes as cp1252; "
            "if names look wrong, set `encoding`"
        )
    top = text[:_CHARACTERS_FOR_TEXT]
    if len(_CONTROL_CHARACTER.findall(top)) > _MOST_CONTROL_SHARE * len(top):
        raise ValueError(OTHER_FORMAT)
    return text.lstrip("\ufeff").rstrip("\x1a")  # the byte-order mark, and DOS's end of file


def _marked_encoding(data: bytes) -> str | None:
    """The encoding that a byte-order mark declares, if there is one."""
    for encoding, marks in _BYTE_ORDER_MARKS.items():
        if data.startswith(marks):
            return encoding
    return None


def _unmarked_utf16(data: bytes) -> str | None:
    """The kind of UTF-16, if it is that: every second byte of its digits and letters is zero."""
    top = data[:_BYTES_FOR_ENCODING]
    if top.count(0) <= len(top) / 3:
        return None
    zeros_come_second = top[1::2].count(0) > top[0::2].count(0)
    return "utf-16-le" if zeros_come_second else "utf-16-be"


def _without_comment_signs(text: str) -> str:
    """Drop the "# " that NumPy puts before a header, which among spaces would count as a cell.

    A row of numbers that was commented out keeps its sign, so that it cannot pass for data.
    """
    lines = text.split("\n")
    at_top = True
    for k, line in enumerate(lines):
        if line.startswith("# "):
            if at_top or not all(map(_is_value, line.split()[1:])):
                lines[k] = line.removeprefix("# ")
        elif line.strip("# "):
            at_top = False
    return "\n".join(lines)


def _find_separator(text: str, decimal: str | None) -> str:
    """Guess the character between cells; `_NO_SEPARATOR` if the file has a single column.

    It is judged on some lines from the middle of the file's top, which lie below any title.
    """
    top = text.split("\n", _TOP_LINES)[:_TOP_LINES]
    filled = [line for line in top if line.strip()]
    middle = len(filled) // 2
    lines = [line.removeprefix("# ") for line in filled[middle : middle + _LINES_FOR_SEPARATOR]]

    # These hardly occur inside a value, as spaces and commas do.
    for separator in "\t;|":
        if _splits_most(lines, separator):
            return separator
    # Spaces come before commas if they leave whole values, as in "1,5 2,5" but not in "1, 2".
    lines = [line.strip() for line in lines]
    spaces_split = _splits_most(lines, " ")
    words = (word for line in lines for word in re.split(" +", line))
    if spaces_split and all(map(_is_value, words)):
        return " "
    # Commas can be both decimal marks and separators only if the numbers are in quotes.
    commas_are_decimal = decimal == "," and '"' not in "".join(lines)
    if _splits_most(lines, ",") and not commas_are_decimal:
        return ","
    # Otherwise spaces may still part cells that hold text.
    return " " if spaces_split else _NO_SEPARATOR


def _is_value(word: str) -> bool:
    """Whether `word` is a gap, a number or a date. A comma at its end is no part of any."""
    return not word.endswith(",") and (word in GAPS or is_number(word) or is_date(word))


def _splits_most(lines: list[str], separator: str) -> bool:
    """Whether more than half of the lines hold the separator outside quotation marks."""
    unquoted = [re.sub('"[^"]*"', "x", line) for line in lines]
    return sum(separator in line for line in unquoted) > len(lines) / 2


def _split(text: str, separator: str) -> Iterator[tuple[int, list[str]]]:
    """Each row's first line and its cells. A quoted cell may run over several lines."""
    reader = csv.reader(io.StringIO(text), delimiter=separator, skipinitialspace=True, strict=True)
    line = 1
    try:
        for row in reader:
            yield line, list(map(str.strip, row))
            line = reader.line_num + 1
    except csv.Error as error:
        raise ValueError(
            f"line {line} cannot be split into cells ({error}); "
            "look for a stray quotation mark, or set `separator`"
        ) from None


def _as_rectangle(rows: Iterable[tuple[int, list[str]]]) -> pd.DataFrame:
    """Pad the rows to one width, and drop the rows and columns that are blank throughout."""
    lines, widths, cells = [], [], []
    widest = 0
    for line, row in rows:
        if any(row):
            lines.append(line)
            widths.append(len(row))
            cells += row
            widest = max(widest, len(row))
            limit_cells(len(lines) * widest)
    rectangle = np.full((len(lines), widest), "", object)
    is_inside_row = np.arange(widest) < np.array(widths)[:, None]
    rectangle[is_inside_row] = np.fromiter(cells, object)
    is_used = [any(column) for column in rectangle.T]
    return pd.DataFrame(rectangle[:, is_used], lines, dtype=object)
