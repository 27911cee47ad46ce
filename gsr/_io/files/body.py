"""Cut the table out from among titles, units and totals, and name its columns."""

import re
import unicodedata
from collections import Counter
from typing import Any

import numpy as np
import pandas as pd

from gsr._io.files.grid import Grid
from gsr._io.files.header import find_header
from gsr._io.files.numbers import GAPS, is_number
from gsr._io.files.source import Dialect
from gsr._io.files.text_table import TextTable
from gsr._io.files.time_names import COUNTER
from gsr._io.messages import some

Levels = dict[str, tuple[str, ...]]
"""The parts of each name that is spread over several header rows."""


def find_table(cells: pd.DataFrame, dialect: Dialect, notes: list[str]) -> tuple[TextTable, Levels]:
    """Return the rows of data under their names."""
    if cells.empty:
        raise ValueError("the file is empty")
    grid = Grid(cells)
    header = find_header(grid, dialect.header, notes)
    body = grid.body(0 if header is None else header + 1)
    rows = cells.iloc[body]
    names, levels, heading = [""] * len(grid.kinds), Levels(), range(0)
    if header is not None:
        names, levels, heading = _read_names(grid, header, body.start)
        if dialect.header is None and any(map(is_number, names)):
            line = grid.lines[header]
            notes.append(f"took line {line} for the column names; if it is data, set `header=0`")
        names[0] = _uncommented(names[0], grid.cells[body, 0])
        names = _aligned(names, rows, grid, notes)
    around = [*range(body.start), *range(body.stop, len(cells))]
    if skipped := [_shown(grid, row) for row in around if row not in heading]:
        notes.append(f"left out what is not data: {some(skipped, show=str)}")
    _check_separator(rows, dialect.separator, header is None, notes)

    used = [k for k, name in enumerate(names) if name or any(grid.cells[body, k])]
    unnamed = "{}" if header is None else "Unnamed: {}"
    names = [names[k] or unnamed.format(position) for position, k in enumerate(used)]
    if repeated := [name for name, count in Counter(names).items() if count > 1]:
        raise ValueError(
            f"line {grid.lines[header or 0]} repeats the column names {some(repeated)}; "
            "make them differ, or set `header` to the names' line"
        )
    text = pd.DataFrame(grid.cells[body, used], rows.index, names, dtype=object)
    return TextTable(text, dict(zip(names, grid.kinds[used], strict=True))), levels


def _shown(grid: Grid, row: int) -> str:
    return f"line {grid.lines[row]} ({' '.join(filter(None, grid.cells[row]))!r:.60})"


def _read_names(grid: Grid, header: int, start: int) -> tuple[list[str], Levels, range]:
    """The names, and the rows that they take. Where they repeat, other rows tell them apart."""
    above = np.vectorize(unicodedata.normalize, [object])("NFC", grid.cells[:start])
    numeric = grid.numeric.copy()
    numeric[0] &= any(above[-1, 1:])  # pandas gives the name of the index a row of its own
    if len(set(above[header, numeric])) < numeric.sum():
        filled = [row for row in range(start) if any(above[row, numeric])]
        # Try the last two rows above the data as levels of names, and then the last three.
        for rows in filled[-2:], filled[-3:]:
            if len(rows) > 1 and rows[0] <= header and (levels := _levels(above[rows][:, numeric])):
                names = np.array([_lowest(column) for column in above[rows[0] :].T], object)
                names[numeric] = list(levels)
                return names.tolist(), levels, range(rows[0], start)
    return above[header].tolist(), {}, range(header, header + 1)


def _levels(rows: Any) -> Levels:
    """Join each column's words in these rows, if that tells all the columns apart."""
    # A merged cell fills only the first of its columns.
    upper = [pd.Series(row).where(row != "").ffill().fillna("") for row in rows[:-1]]
    levels = {" ".join(words).strip(): words for words in zip(*upper, rows[-1], strict=True)}
    return levels if len(levels) == rows.shape[1] else {}


def _lowest(column: Any) -> str:
    return next(filter(None, column[::-1]), "")


def _uncommented(name: str, cells: Any) -> str:
    """NumPy puts "# " before its header. But "# of visits" and "# orders" name counts."""
    rest = name.removeprefix("# ").lstrip()
    whole = all(cell in GAPS or cell.isdecimal() for cell in cells[:100])
    counts = rest.lower().startswith("of ") or (whole and len(rest) > 2 and not COUNTER.match(rest))
    return name if counts else rest


def _aligned(names: list[str], rows: pd.DataFrame, grid: Grid, notes: list[str]) -> list[str]:
    """Check that no row runs on past the names, as an unquoted 1,234 makes it do."""
    width = max(k for k, name in enumerate(names, 1) if name)
    too_long = (rows.iloc[:, width:] != "").any(axis=1)
    if not too_long.any():
        return names
    # R writes no name above its row labels, so each name stands one column too far left.
    labels = rows.iloc[:, 0]
    numbered = list(labels[:3]) == ["1", "2", "3"]
    one_short = names[0] and width == len(names) - 1 and too_long.mean() > 0.9
    no_variable = grid.dated[1] or (
        not COUNTER.match(names[0]) and (numbered or not grid.numeric[0])
    )
    if not (one_short and no_variable and labels.is_unique):
        raise ValueError(
            f"line {too_long.idxmax()} has more cells than the {width} named in the header; name "
            "every column and quote cells that hold the separator, or set `separator`, `decimal` "
            "or `header`"
        )
    if not numbered and rows.iloc[:, -1].str.isdecimal().all():
        notes.append(
            f"the header is one name short, so gave {names[0]!r} to the second column; "
            "if numbers hold the separator, quote them"
        )
    return ["", *names[:-1]]


def _check_separator(rows: pd.DataFrame, separator: Any, unnamed: bool, notes: list[str]) -> None:
    """Catch the two ways in which a separator can put values in the wrong columns unseen."""
    if separator == " " and (widths := (rows != "").sum(axis=1)).nunique() > 1:
        usual = widths.mode()[0]
        line = (widths != usual).idxmax()
        raise ValueError(
            f"line {line} has {widths[line]} cells, not {usual}; "
            "write NA for a gap and quote cells that hold spaces, or set `separator`"
        )
    pairs = unnamed and separator == "," and rows.shape[1] == 2
    if pairs and all(re.fullmatch(r"-?\d+,\d*", ",".join(row)) for row in rows.to_numpy()):
        notes.append('read two columns; for one with decimal commas, set `decimal=","`')
