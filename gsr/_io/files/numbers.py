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

_TIDY = str.maketrans({"−": "-", "’": "'", **dict.fromkeys("$€£¥₹")})
_SPELLING = {
    mark: re.compile(
        rf"[+-]?(?=[{mark}]?\d)(\d*|[1-9]\d{{0,2}}([{group} ']\d\d\d?)*[{group} ']\d{{3}})"
        rf"([{mark}]\d*)?([eE][+-]?\d+)?"
    )
    for mark, group in (".,", ",.")
}
_PLAIN = {
    ".": str.maketrans("", "", ", '"),
    ",": str.maketrans(",", ".", ". '"),
}
_ALL_PLAIN = re.compile(r"(?:-?\d++(?:[.,]\d++)?+(?:[eE][+-]?\d++)?+(?:\0|\Z))*+", re.ASCII)


class Stored(str):
    """A number that a workbook stores as one, so that no decimal mark applies to it."""


def number(cell: str, mark: str) -> float:
    """The value of `cell` with `mark` as the decimal mark; NaN if it has none."""
    if isinstance(cell, Stored):
        return float(cell)
    text = cell if cell.isascii() else unicodedata.normalize("NFKC", cell)
    text = text.translate(_TIDY).strip()
    divisor = 1
    if text.startswith("(") and text.endswith(")"):
        text, divisor = text[1:-1].strip(), -1
    if text.endswith("%"):
        text, divisor = text[:-1].strip(), 100 * divisor
    if not _SPELLING[mark].fullmatch(text):
        return math.nan
    return float(text.translate(_PLAIN[mark])) / divisor


def is_number(cell: str) -> bool:
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def loose_numbers(cells: NDArray[Any]) -> Floats:
    """One column under the decimal mark that reads more of it: enough to see its pattern."""
    point = _read(cells, ".")
    if "," not in "".join(cells):
        return point
    return min(point, _read(cells, ","), key=lambda values: np.isnan(values).sum())


def all_plain(cells: NDArray[Any]) -> bool:
    """Whether every cell is a gap or a number in its simplest form. One pass tests them all."""
    return _ALL_PLAIN.fullmatch("\0".join(filterfalse(GAPS.__contains__, cells))) is not None


def read_numbers(table: pd.DataFrame, dialect: Dialect, notes: list[str]) -> pd.DataFrame:
    """Convert every cell under one decimal mark for the whole table. Gaps become NaN."""
    cells = table.to_numpy().ravel()
    values = _read(cells, dialect.decimal or ".")
    if dialect.decimal is None:
        values = _likelier_reading(table, cells, values, dialect.separator, notes)
    for position in np.flatnonzero(~np.isfinite(values)):
        if cells[position] not in GAPS:
            raise ValueError(
                f"{_place(table, position)}, which is not a finite number; correct it, empty the "
                "cell and set `gaps`, or choose other `columns`"
            )
    return pd.DataFrame(values.reshape(table.shape), table.index, table.columns)


def _likelier_reading(
    table: pd.DataFrame, cells: NDArray[Any], point: Floats, separator: str | None, notes: list[str]
) -> Floats:
    """The values under a decimal `point`, or those under a decimal comma if the cells say so."""
    commas = "," in "".join(cells)
    # Among commas or spaces 1.234 means what it says; elsewhere it may mean 1234.
    may_be_grouped = (cell in GAPS or not math.isnan(number(cell, ",")) for cell in cells)
    if not (commas or (separator in (";", "\t") and all(may_be_grouped))):
        return point
    comma = _read(cells, ",")
    only_point = np.flatnonzero(np.isnan(comma) & ~np.isnan(point))
    only_comma = np.flatnonzero(np.isnan(point) & ~np.isnan(comma))
    either = np.flatnonzero((point < comma) | (point > comma))
    if only_point.size and only_comma.size:
        places = _place(table, only_point[0]), _place(table, only_comma[0])
        raise ValueError(f"{places[0]} but {places[1]}; use one decimal mark")
    if either.size and not (only_point.size or only_comma.size):
        doubt = (
            f'{_place(table, either[0])}, which is {point[either[0]]:g} with `decimal="."` '
            f'and {comma[either[0]]:g} with `decimal=","`'
        )
        if commas or separator == ";":
            raise ValueError(f"{doubt}; say which")
        notes.append(f"{doubt}; took the first")
    return comma if only_comma.size else point


def _place(table: pd.DataFrame, position: Any) -> str:
    row, column = divmod(int(position), table.shape[1])
    return cell_at(table.iloc[row:, column], True)


def _read(cells: NDArray[Any], mark: str) -> Floats:
    gaps = np.fromiter(map(GAPS.__contains__, cells), bool)
    # Most files hold plain numbers, which float reads ten times as fast. It also reads 1_2.
    if mark == "." and "_" not in "".join(cells):
        with suppress(ValueError):
            return np.where(gaps, "nan", cells).astype(float)
    return np.array([number(cell, mark) for cell in cells], float)
