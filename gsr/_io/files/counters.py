"""Tell the columns of numbers that count rows or time from those that are variables."""

import numpy as np

from gsr._io.dates.from_numbers import could_be_unix_time
from gsr._io.dates.names import ABOUT_A_DATE, CALENDAR, COUNTER, DATE, unit_of
from gsr._io.dates.years import are_compact_dates
from gsr._io.files.numbers import loose_numbers
from gsr._io.files.text_table import TextTable
from gsr._types import Floats

# The top of a column rules out nearly every variable, at little cost.
_TOP_ROWS = 20
# A variable may rise evenly for a few rows by chance, but not for so many.
_LEAST_ROWS_WITHOUT_NAME = 10
# In a long table, time starts again at each new name, so a few steps go the wrong way.
_LEAST_SHARE_IN_ORDER = 0.9
# Steps that differ by this share of their size are equal but for rounding.
_ROUNDING = 1e-6


def with_counters(table: TextTable) -> TextTable:
    """The table with the kind "counter" for each column of numbers that counts rows or time."""
    first = table.names()[0]
    columns = dict(zip(table.cells, table.cells.to_numpy().T, strict=True))
    counters = {}
    for name in table.names("number"):
        top_then_all = columns[name][:_TOP_ROWS], columns[name]
        counts = (_counts(loose_numbers(cells), name, name == first) for cells in top_then_all)
        if DATE.match(name) or all(counts):
            counters[name] = "counter"
    return table.with_kinds(counters)


def _counts(values: Floats, name: str, is_first: bool) -> bool:
    """Whether a column counts rows or time. Its name is not enough: T is also a ticker."""
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return False
    is_whole = bool(np.all(values % 1 == 0))
    if is_whole and (CALENDAR.match(name) or unit_of(name, values)):
        return True
    if ABOUT_A_DATE.match(name) or COUNTER.match(name):
        steps = np.diff(values)
        share_in_order = max(np.mean(steps >= 0), np.mean(steps <= 0))
        is_constant_fraction = np.ptp(values) == 0 and not is_whole
        return bool(share_in_order > _LEAST_SHARE_IN_ORDER and not is_constant_fraction)
    if is_whole and are_compact_dates(values):
        return True
    return _counts_without_name(values, name, is_first, is_whole)


def _counts_without_name(values: Floats, name: str, is_first: bool, is_whole: bool) -> bool:
    """Whether values that only rise or only fall are Unix time, even steps, or rows' numbers."""
    steps = np.diff(values)
    if values[-1] < values[0]:
        steps = -steps
    if not np.all(steps > 0):
        return False
    is_long_enough = len(values) >= _LEAST_ROWS_WITHOUT_NAME
    if could_be_unix_time(values[0]) and could_be_unix_time(values[-1]):
        return is_long_enough
    if is_first and is_whole:
        has_no_header = name == "0"
        return is_long_enough or (has_no_header and bool(np.all(steps == 1)))
    return is_long_enough and bool(np.ptp(steps) <= _ROUNDING * steps[0])
