"""Cut the table out from among titles, units and totals, and name its columns."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates.names import COUNTER
from gsr._io.files.grid import Grid
from gsr._io.files.header import find_header
from gsr._io.files.numbers import GAPS, is_number
from gsr._io.files.source import Dialect
from gsr._io.files.text_table import TextTable
from gsr._io.messages import quoted, some

Levels = dict[str, tuple[str, ...]]
"""The parts of each name that is spread over several header rows: "Close A" has Close and A."""

_CELLS_FOR_COUNTS = 100  # So many whole numbers show that a column holds counts.
_NEARLY_ALL_ROWS = 0.9  # The other rows may end in a gap.


def find_table(cells: pd.DataFrame, dialect: Dialect, notes: list[str]) -> tuple[TextTable, Levels]:
    """Return the rows of data under their names, and the parts of names that take several rows."""
    if cells.empty:
        raise ValueError("the file is empty")
    grid = Grid(cells)
    header = find_header(grid, dialect.header, notes)
    body = grid.body(0 if header is None else header + 1)
    rows = cells.iloc[body]

    if header is None:
        names = [""] * len(grid.kinds)
        levels = Levels()
        header_rows = range(0)
    else:
        names, levels, header_rows = _read_names(grid, header, body.start)
        if dialect.header is None and any(map(is_number, names)):
            line = grid.lines[header]
            notes.append(f"took line {line} for the column names; if it is data, set `header=0`")
        names[0] = _without_comment_sign(names[0], grid.cells[body, 0])
        names = _aligned(names, rows, grid, notes)
    _note_remarks(grid, body, header_rows, notes)
    if dialect.separator == " ":
        _require_equal_widths(rows)
    if dialect.separator == "," and header is None and _may_be_decimal_commas(rows):
        notes.append('read two columns; for one with decimal commas, set `decimal=","`')

    used = [column for column, name in enumerate(names) if name or any(grid.cells[body, column])]
    prefix = "" if header is None else "Unnamed: "
    names = [names[column] or f"{prefix}{position}" for position, column in enumerate(used)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"line {grid.lines[header or 0]} repeats the column names {some(repeated)}; "
            "make them differ, or set `header` to the names' line"
        )
    text = pd.DataFrame(grid.cells[body, used], rows.index, names, dtype=object)
    kinds = dict(zip(names, grid.kinds[used], strict=True))
    return TextTable(text, kinds), levels


def _note_remarks(grid: Grid, body: slice, header_rows: range, notes: list[str]) -> None:
    """Tell of the rows that are neither names nor data."""
    remarks = []
    for row in [*range(body.start), *range(body.stop, len(grid.cells))]:
        if row not in header_rows:
            text = " ".join(cell for cell in grid.cells[row] if cell)
            remarks.append(f"line {grid.lines[row]} ({quoted(text)})")
    if remarks:
        notes.append(f"left out what is not data: {some(remarks, show=str)}")


def _read_names(grid: Grid, header: int, start: int) -> tuple[list[str], Levels, range]:
    """The columns' names, their parts, and the rows that they take, above the data at `start`.

    If the row `header` repeats a name, the rows around it may tell the columns apart.
    """
    above = np.vectorize(unicodedata.normalize, [object])("NFC", grid.cells[:start])
    is_variable = grid.numeric.copy()
    if not any(above[-1, 1:]):  # pandas gives the name of the index a row of its own.
        is_variable[0] = False
    variable_names = above[:, is_variable]

    if len(set(variable_names[header])) < is_variable.sum():
        filled_rows = [row for row in range(start) if any(variable_names[row])]
        for rows in filled_rows[-2:], filled_rows[-3:]:
            if len(rows) > 1 and rows[0] <= header and (levels := _levels(variable_names[rows])):
                names = np.array([_lowest_word(column) for column in above[rows[0] :].T], object)
                names[is_variable] = list(levels)
                return names.tolist(), levels, range(rows[0], start)
    return above[header].tolist(), {}, range(header, header + 1)


def _levels(rows: Any) -> Levels:
    """Join each column's words in these rows; empty unless that tells all the columns apart."""
    # A merged cell fills only the first of its columns, so carry upper words to the right.
    upper_rows = [pd.Series(row).where(row != "").ffill().fillna("") for row in rows[:-1]]
    columns = zip(*upper_rows, rows[-1], strict=True)
    levels = {" ".join(words).strip(): words for words in columns}
    return levels if len(levels) == rows.shape[1] else {}


def _lowest_word(column: Any) -> str:
    """The last cell that is not empty, or "" if all are."""
    return next((cell for cell in column[::-1] if cell), "")


def _without_comment_sign(name: str, cells: Any) -> str:
    """Cut off the "# " that NumPy puts before a header, unless it means "number of".

    It does in "# of visits", and in "# orders" above `cells` that are whole numbers.
    """
    rest = name.removeprefix("# ").lstrip()
    if rest.lower().startswith("of "):
        return name
    holds_counts = all(cell in GAPS or cell.isdecimal() for cell in cells[:_CELLS_FOR_COUNTS])
    is_counted_noun = len(rest) > 2 and not COUNTER.match(rest)  # unlike "# x1" or "# step"
    return name if holds_counts and is_counted_noun else rest


def _aligned(names: list[str], rows: pd.DataFrame, grid: Grid, notes: list[str]) -> list[str]:
    """The names, moved one column to the right if the first column is R's unnamed row labels.

    Any other row that runs on past the names, as an unquoted 1,234 makes it do, is an error.
    """
    width = max(count for count, name in enumerate(names, 1) if name)
    too_long = (rows.iloc[:, width:] != "").any(axis=1)
    if not too_long.any():
        return names

    first_column = rows.iloc[:, 0]
    one_name_short = names[0] and width == len(names) - 1 and too_long.mean() > _NEARLY_ALL_ROWS
    is_numbered = list(first_column[:3]) == ["1", "2", "3"]
    looks_like_labels = is_numbered or not grid.numeric[0]
    first_name_is_misplaced = grid.dated[1] or (looks_like_labels and not COUNTER.match(names[0]))
    if not (one_name_short and first_name_is_misplaced and first_column.is_unique):
        raise ValueError(
            f"line {too_long.idxmax()} has more cells than the {width} named in the header; name "
            "every column and quote cells that hold the separator, or set `separator`, `decimal` "
            "or `header`"
        )
    if not is_numbered and rows.iloc[:, -1].str.isdecimal().all():
        notes.append(
            f"the header is one name short, so gave {names[0]!r} to the second column; "
            "if numbers hold the separator, quote them"
        )
    return ["", *names[:-1]]


def _require_equal_widths(rows: pd.DataFrame) -> None:
    """Between spaces an empty cell leaves no trace, and would shift the values after it."""
    widths = (rows != "").sum(axis=1)
    if widths.nunique() > 1:
        usual = widths.mode()[0]
        line = (widths != usual).idxmax()
        raise ValueError(
            f"line {line} has {widths[line]} cells, not {usual}; "
            "write NA for a gap and quote cells that hold spaces, or set `separator`"
        )


def _may_be_decimal_commas(rows: pd.DataFrame) -> bool:
    """Whether each row of two cells, such as 1 and 5, could be the one number 1,5."""
    if rows.shape[1] != 2:
        return False
    return all(re.fullmatch(r"-?\d+,\d*", ",".join(row)) for row in rows.to_numpy())
