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

# Testing a cell is slow, so a column is judged by about so many of its cells, evenly spread.
_CELLS_FOR_WORDS = 50
_CELLS_FOR_GAPS = 1000
_CELLS_FOR_KIND = 12
# The share of those cells that must be numbers or dates. It is low, since titles are among them.
_LEAST_SHARE_OF_KIND = 1 / 3


class Grid:
    """The cells of a file, with rows and columns counted from 0.

    Attributes
    ----------
    cells : array of text, of shape (rows, columns)
    lines : each row's line in the file
    plain : `cells`, with "1" standing in for each value such as "5 kg"
    kinds : for each column, "number", "worded" (as 5 kg), "date" or "text"
    numeric, dated : a flag for each column of numbers, worded or not, and for each of dates
    """

    def __init__(self, cells: pd.DataFrame) -> None:
        self.cells = cells.to_numpy()
        self.lines = cells.index
        self.plain = np.column_stack([_with_stand_ins(column) for column in self.cells.T])
        self.kinds = np.array([_kind_of(column) for column in self.plain.T], object)
        self.numeric = self.kinds == "number"
        self.dated = self.kinds == "date"
        has_stand_ins = (self.plain != self.cells).any(axis=0)
        self.kinds[self.numeric & has_stand_ins] = "worded"

    def is_data(self, row: int) -> bool:
        """Whether the row has a date or, in a table without dates, a number wherever one is due."""
        if self.dated.any():
            return any(map(is_date, self.plain[row, self.dated]))
        filled = [cell for cell in self.plain[row, self.numeric] if cell not in GAPS]
        return bool(filled) and all(map(is_number, filled))

    def body(self, start: int) -> slice:
        """The rows from `start` on, less the remarks at their top and bottom."""
        end = len(self.cells)
        while start < end and self._is_remark(start):
            start += 1
        while start < end and self._is_remark(end - 1):
            end -= 1
        if start == end:
            raise ValueError("found no rows of numbers; check the file, or set `separator`")
        return slice(start, end)

    def _is_remark(self, row: int) -> bool:
        """Whether the row is a title, units, a total or a footnote. A row with a typo is not."""
        cells = self.plain[row]
        date_cells = cells[self.dated]
        if any(map(is_date, date_cells)):
            return False
        # Units such as (1) or - look like values, but have no date or label beside them.
        lacks_date = self.dated.any()
        lacks_label = lacks_date or ("text" in self.kinds and cells[0] == "")
        if all(cell in GAPS for cell in cells):
            return bool(lacks_label)
        if lacks_label and all(UNIT.fullmatch(cell) for cell in cells if cell):
            return True
        if lacks_date and date_cells[0] not in GAPS and not re.search(r"\d", date_cells[0]):
            return True  # a word, such as Ticker, where the date would be
        is_total = any(map(_SUMMARY.fullmatch, cells))
        return is_total or not any(map(is_number, cells[self.numeric]))


def _with_stand_ins(column: Any) -> Any:
    """The column with "1" for each value such as "5 kg", unless it has hardly any."""
    stride = 1 + len(column) // _CELLS_FOR_WORDS
    if sum(map(is_worded, column[::stride])) < 2:
        return column
    return np.array(["1" if is_worded(cell) else cell for cell in column], object)


def _kind_of(column: Any) -> str:
    """Whether a column holds "number", "date" or "text", judged by cells that are not gaps."""
    stride = max(1, len(column) // _CELLS_FOR_GAPS)
    filled = [cell for cell in column[::stride] if cell not in GAPS]
    if len(filled) < _CELLS_FOR_KIND:
        filled = [cell for cell in column if cell not in GAPS]
    stride = max(1, len(filled) // _CELLS_FOR_KIND)
    sample = filled[::-stride]  # from the bottom up, since names and titles are at the top
    needed = max(1, _LEAST_SHARE_OF_KIND * len(sample))
    if sum(map(is_number, sample)) >= needed:
        return "number"
    if sum(map(is_date, sample)) >= needed:
        return "date"
    return "text"
