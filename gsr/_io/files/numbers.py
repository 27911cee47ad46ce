"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, $12, (3), 4%."""

import math
import re
import unicodedata
from contextlib import suppress
from itertools import filterfalse
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gsr._io.files.source import Dialect
from gsr._io.messages import cell_at
from gsr._types import Floats

_MISSING = (
    "NA", "N/A", "N.A.", "NaN", "NULL", "None", "<NA>", "-", "--", "–", "—", ".", "..",
    "...", "***", ":", "?", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?",
)  # fmt: skip
GAPS = frozenset(["", *_MISSING, *map(str.lower, _MISSING), *map(str.upper, _MISSING)])


def _number_pattern(mark: str, thousands: str) -> re.Pattern[str]:
    """A number with this decimal `mark`, its digits grouped by `thousands`, spaces or '."""
    between = f"[{thousands} ']"
    # Groups of two are for India's 1,23,456.
    grouped = rf"[1-9]\d{{0,2}}({between}\d\d\d?)*{between}\d{{3}}"
    has_a_digit = rf"(?=[{mark}]?\d)"
    return re.compile(rf"[+-]?{has_a_digit}(\d*|{grouped})([{mark}]\d*)?([eE][+-]?\d+)?")


# For each decimal mark: what a number looks like, and how to respell it for `float`.
_NUMBER = {".": _number_pattern(".", ","), ",": _number_pattern(",", ".")}
_FOR_FLOAT = {".": str.maketrans("", "", ", '"), ",": str.maketrans(",", ".", ". '")}
_PLAIN_SIGNS_NO_CURRENCY = str.maketrans({"−": "-", "’": "'", **dict.fromkeys("$€£¥₹")})
# Plain numbers joined by \0. A doubled + never backtracks, so a long column takes one pass.
_ALL_PLAIN = re.compile(r"(?:-?\d++(?:[.,]\d++)?+(?:[eE][+-]?\d++)?+(?:\0|\Z))*+", re.ASCII)


class Stored(str):
    """A number that a workbook stores as one, so that no decimal mark applies to it."""


def number(cell: str, mark: str) -> float:
    """The value of `cell` with `mark` as the decimal mark; NaN if it has none.

    >>> number("1.234,5", ","), number("($3)", "."), number("4%", ".")
    (1234.5, -3.0, 0.04)
    """
    if isinstance(cell, Stored):
        return float(cell)
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    text = text.translate(_PLAIN_SIGNS_NO_CURRENCY).strip()
    sign = 1
    if text.startswith("(") and text.endswith(")"):
        text = text[1:-1].strip()
        sign = -1
    divisor = 1
    if text.endswith("%"):
        text = text[:-1].strip()
        divisor = 100
    if not _NUMBER[mark].fullmatch(text):
        return math.nan
    return sign * float(text.translate(_FOR_FLOAT[mark])) / divisor


def is_number(cell: str) -> bool:
    """Whether `cell` is a number under either decimal mark."""
    return not math.isnan(number(cell, ".")) or not math.isnan(number(cell, ","))


def loose_numbers(cells: NDArray[Any]) -> Floats:
    """One column under the decimal mark that reads more of it: enough to see its pattern."""
    with_point = _read(cells, ".")
    if "," not in "".join(cells):
        return with_point
    with_comma = _read(cells, ",")
    return with_comma if np.isnan(with_comma).sum() < np.isnan(with_point).sum() else with_point


def all_plain(cells: NDArray[Any]) -> bool:
    """Whether every cell is a gap or a number in its simplest form. One pass tests them all."""
    filled = filterfalse(GAPS.__contains__, cells)
    return _ALL_PLAIN.fullmatch("\0".join(filled)) is not None


def read_numbers(table: pd.DataFrame, dialect: Dialect, notes: list[str]) -> pd.DataFrame:
    """Convert every cell under one decimal mark for the whole table. Gaps become NaN."""
    cells = table.to_numpy().ravel()
    if dialect.decimal is None:
        values = _read_with_likelier_mark(table, cells, dialect.separator, notes)
    else:
        values = _read(cells, dialect.decimal)
    for position in np.flatnonzero(~np.isfinite(values)):
        if cells[position] not in GAPS:
            raise ValueError(
                f"{_place(table, position)}, which is not a finite number; correct it, empty the "
                "cell and set `gaps`, or choose other `columns`"
            )
    return pd.DataFrame(values.reshape(table.shape), table.index, table.columns)


def _read_with_likelier_mark(
    table: pd.DataFrame, cells: NDArray[Any], separator: str | None, notes: list[str]
) -> Floats:
    """The table's flattened `cells` under a decimal point, or under a comma if some need one."""
    with_point = _read(cells, ".")
    has_commas = "," in "".join(cells)
    if not has_commas and not _points_may_group_digits(cells, separator):
        return with_point
    with_comma = _read(cells, ",")
    need_point = np.flatnonzero(np.isnan(with_comma) & ~np.isnan(with_point))
    need_comma = np.flatnonzero(np.isnan(with_point) & ~np.isnan(with_comma))
    if need_point.size and need_comma.size:
        raise ValueError(
            f"{_place(table, need_point[0])} but {_place(table, need_comma[0])}; "
            "use one decimal mark"
        )
    if need_comma.size:
        return with_comma

    ambiguous = np.flatnonzero((with_point < with_comma) | (with_point > with_comma))  # not NaN
    if ambiguous.size and not need_point.size:
        first = ambiguous[0]
        doubt = (
            f'{_place(table, first)}, which is {with_point[first]:g} with `decimal="."` '
            f'and {with_comma[first]:g} with `decimal=","`'
        )
        if has_commas or separator == ";":
            raise ValueError(f"{doubt}; say which")
        notes.append(f"{doubt}; took the first")
    return with_point


def _points_may_group_digits(cells: NDArray[Any], separator: str | None) -> bool:
    """Whether 1.234 may mean 1234. Files with decimal commas separate by semicolons or tabs."""
    if separator not in (";", "\t"):
        return False
    return all(cell in GAPS or not math.isnan(number(cell, ",")) for cell in cells)


def _place(table: pd.DataFrame, position: Any) -> str:
    """The line, column and content of the cell at this position in the flattened table."""
    row, column = divmod(int(position), table.shape[1])
    return cell_at(table.iloc[row:, column])


def _read(cells: NDArray[Any], mark: str) -> Floats:
    """`number` for each cell of a flat array."""
    # Most files hold plain numbers, which float reads ten times as fast. But it reads 1_2 as 12.
    if mark == "." and "_" not in "".join(cells):
        is_gap = np.fromiter(map(GAPS.__contains__, cells), bool)
        with suppress(ValueError):
            return np.where(is_gap, "nan", cells).astype(float)
    return np.array([number(cell, mark) for cell in cells], float)
