"""A file's cells before any has a name: what each column holds, and which rows are data."""

import re
from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates.spelling import is_date
from gsr._io.files.numbers import GAPS, is_number
from gsr._io.files.words import is_worded

UNIT = re.compile(r"[(\[].*[)\]]|units?", re.IGNORECASE)
_SUMMARY = re.compile(r"((grand )?totals?|sum|mean|average|summe|gesamt):?", re.IGNORECASE)


class Grid:
    """Rows count from 0 here, and `lines` has each one's line in the file."""

    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells, self.lines = cells.to_numpy(), cells.index
        # While the table is sought, a 1 stands in for each value such as "5 kg".
        self.plain = np.column_stack([_with_stand_ins(column) for column in self.cells.T])
        self.kinds = np.array([_kind(column) for column in self.plain.T], object)
        self.numeric, self.dated = self.kinds == "number", self.kinds == "date"
        self.kinds[self.numeric & (self.plain != self.cells).any(axis=0)] = "worded"

    def is_data(self, row: int) -> bool:
        """Whether the row has a date or, in a table without dates, a number wherever one is due."""
        if self.dated.any():
            return any(map(is_date, self.plain[row, self.dated]))
        filled = [cell for cell in self.plain[row, self.numeric] if cell not in GAPS]
        return bool(filled) and all(map(is_number, filled))

    def body(self, start: int) -> slice:
        """The rows from `start` on, less the remarks at their top and bottom."""
        end = len(self.cells)
        while start < end and self._is_remark(self.plain[start]):
            start += 1
        while start < end and self._is_remark(self.plain[end - 1]):
            end -= 1
        if start == end:
            raise ValueError("found no rows of numbers; check the file, or set `separator`")
        return slice(start, end)

    def _is_remark(self, row: Any) -> bool:
        """A title, units, a total or a footnote. A row with a mistake in it is still data."""
        dates = row[self.dated]
        if any(map(is_date, dates)):
            return False
        # Units such as (1) or - look like values, but have no date or label beside them.
        unlabelled = len(dates) > 0 or ("text" in self.kinds and not row[0])
        if all(cell in GAPS for cell in row):
            return unlabelled
        if unlabelled and all(map(UNIT.fullmatch, filter(None, row))):
            return True
        if len(dates) and dates[0] not in GAPS and not re.search(r"\d", dates[0]):
            return True  # a word, such as Ticker, where the date would be
        return any(map(_SUMMARY.fullmatch, row)) or not any(map(is_number, row[self.numeric]))


def _with_stand_ins(column: Any) -> Any:
    if sum(map(is_worded, column[:: 1 + len(column) // 50])) < 2:
        return column
    return np.array(["1" if is_worded(cell) else cell for cell in column], object)


def _kind(column: Any) -> str:
    """Judge a column by a dozen of its cells, evenly spread and not gaps."""
    filled = [cell for cell in column[:: max(1, len(column) // 1000)] if cell not in GAPS]
    if len(filled) < 12:
        filled = [cell for cell in column if cell not in GAPS]
    sample = filled[:: -max(1, len(filled) // 12)]
    for kind, fits in ("number", is_number), ("date", is_date):
        if 3 * sum(map(fits, sample)) >= max(1, len(sample)):
            return kind
    return "text"
