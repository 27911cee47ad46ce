"""Numbers as people write them: 1,234.5, 1.234,5, 1 234,5, $12, (3), 4%, 8.1K, 5 kg, True."""

import math
import re
import unicodedata
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gsr._files.dates import is_date
from gsr._files.messages import cell_at
from gsr._inputs import Floats

_MISSING = (
    "NA", "N/A", "N.A.", "NaN", "NULL", "None", "<NA>", "-", "--", "–", "—", ".", "..",
    "...", ":", "?", "#N/A", "#DIV/0!", "#VALUE!", "#REF!", "#NUM!", "#NAME?",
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
_TRUTHS = {"true": 1, "false": 0, "wahr": 1, "falsch": 0, "vrai": 1, "faux": 0}
# These are often mere labels, so they count only in a column that is asked for by name.
_ANSWERS = [
    {"no": "0", "yes": "1"},
    {"off": "0", "on": "1"},
    {"f": "0", "t": "1"},
    {"n": "0", "y": "1"},
]
_SUFFIXED = re.compile(r"(.*?\d) ?((?:[^\W\d_]|°)[^\s.,:()]{0,7})")
_POWERS = {"k": 3, "K": 3, "m": 6, "M": 6, "mn": 6, "b": 9, "B": 9, "bn": 9, "T": 12}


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
        return _TRUTHS.get(cell.lower(), math.nan)
    return float(text.translate(_PLAIN[mark])) / divisor


def is_number(cell: str) -> bool:
    return not (math.isnan(number(cell, ".")) and math.isnan(number(cell, ",")))


def loose_numbers(cells: NDArray[Any]) -> Floats:
    """One column under the decimal mark that reads more of it: enough to see its pattern."""
    point = _read(cells, ".")
    if "," not in "".join(cells):
        return point
    return min(point, _read(cells, ","), key=lambda values: np.isnan(values).sum())


def without_units(cells: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """Cut off a unit that a whole column shares, and spell out thousands and millions."""
    grid = cells.to_numpy(copy=True)
    for column in grid.T:
        lettered = (k for k, cell in enumerate(column) if cell and not cell[-1].isdecimal())
        found = {
            k: m for k in lettered if (m := _SUFFIXED.fullmatch(column[k])) and is_number(m[1])
        }
        # One such cell above the numbers is a name, such as 3M.
        if len(found) < 2 and not (found and any(map(is_number, column[: min(found)]))):
            continue
        units, first = {match[2] for match in found.values()}, min(found)
        shared = len(units) == 1 and len(found) >= 4 * sum(map(is_number, column))
        example = f"{column[first]!r} (line {cells.index[first]})"
        if shared and not is_date(column[first]):
            notes.append(f"left out the unit in {example} and the cells below it")
            column[list(found)] = [match[1] for match in found.values()]
        elif units <= set(_POWERS):
            column[list(found)] = [f"{match[1]}e{_POWERS[match[2]]}" for match in found.values()]
            notes.append(f"read {example} as {column[first]}, and the cells below it likewise")
    return pd.DataFrame(grid, cells.index, dtype=object)


def without_words(table: pd.DataFrame, asked: bool, notes: list[str]) -> pd.DataFrame:
    """Columns that were `asked` for may hold answers. Others go if a tenth of them is text."""
    for name in table.columns[[np.isnan(_read(cells, ".")).any() for cells in table.to_numpy().T]]:
        cells = table[name]
        words = cells.isin(
            [cell for cell in cells.unique() if not (cell in GAPS or is_number(cell))]
        )
        lower = {word: word.lower() for word in cells[words].unique()}
        pairs = [pair for pair in _ANSWERS if lower and set(lower.values()) <= set(pair)]
        if asked and pairs:
            table = table.assign(**{name: cells.replace({w: pairs[0][lower[w]] for w in lower})})
        elif not asked and words.sum() >= max(3, len(cells) / 10) and table.shape[1] > 1:
            notes.append(f"left out {name!r}, which is partly text: {cell_at(cells, words)}")
            table = table.drop(columns=name)
    return table.astype(object)


def read_numbers(
    table: pd.DataFrame, decimal: str | None, separator: str, notes: list[str]
) -> pd.DataFrame:
    """Convert every cell under one decimal mark for the whole table. Gaps become NaN."""
    cells = table.to_numpy().ravel()

    def place(position: Any) -> str:
        row, column = divmod(int(position), table.shape[1])
        return cell_at(table.iloc[row:, column], True)

    values = _read(cells, decimal or ".")
    commas = "," in "".join(cells)
    # Among commas or spaces 1.234 means what it says; elsewhere it may mean 1234.
    if decimal is None and (commas or (separator in (";", "\t") and _may_be_grouped(cells))):
        point, comma = values, _read(cells, ",")
        only_point = np.flatnonzero(np.isnan(comma) & ~np.isnan(point))
        only_comma = np.flatnonzero(np.isnan(point) & ~np.isnan(comma))
        either = np.flatnonzero((point < comma) | (point > comma))
        if only_point.size and only_comma.size:
            raise ValueError(
                f"{place(only_point[0])} but {place(only_comma[0])}; use one decimal mark"
            )
        if only_comma.size:
            values = comma
        elif either.size and not only_point.size:
            doubt = (
                f'{place(either[0])}, which is {point[either[0]]:g} with `decimal="."` '
                f'and {comma[either[0]]:g} with `decimal=","`'
            )
            if commas or separator == ";":
                raise ValueError(f"{doubt}; say which")
            notes.append(f"{doubt}; took the first")
    for position in np.flatnonzero(~np.isfinite(values)):
        if cells[position] not in GAPS:
            raise ValueError(
                f"{place(position)}, which is not a finite number; correct it, empty the cell "
                "and set `gaps`, or choose other `columns`"
            )
    return pd.DataFrame(values.reshape(table.shape), table.index, table.columns)


def _may_be_grouped(cells: NDArray[Any]) -> bool:
    return all(cell in GAPS or not math.isnan(number(cell, ",")) for cell in cells)


def _read(cells: NDArray[Any], mark: str) -> Floats:
    gaps = np.fromiter(map(GAPS.__contains__, cells), bool)
    # Most files hold plain numbers, which float reads ten times as fast. It also reads 1_2.
    if mark == "." and "_" not in "".join(cells):
        with suppress(ValueError):
            return np.where(gaps, "nan", cells).astype(float)
    return np.array([number(cell, mark) for cell in cells], float)
