"""Give the numbers their shape: a column for each variable, and a row for each time, in order."""

from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates.clocks import as_if_clocks_ran_on
from gsr._io.dates.order import sorting_days
from gsr._io.files.source import limit_cells
from gsr._io.messages import label

# A faulty clock repeats a few of its times. A long table repeats nearly all, once for each name.
_MOST_SHARE_OF_TIMES_REPEATED = 1 / 5


def arrange_wide(
    numbers: pd.DataFrame, labels: pd.Index | None, may_be_long: bool, notes: list[str]
) -> tuple[pd.DataFrame, Any]:
    """Return the rows oldest first under their labels, and the line of each cell.

    A few labels may repeat, unless other columns suggest that the table `may_be_long`.
    """
    lines = numbers.index
    if labels is None:
        labels = pd.RangeIndex(len(numbers))
        jumps = np.flatnonzero(np.diff(lines) > 1)
        if jumps.size:
            notes.append(f"skipped blank lines among the data, first after line {lines[jumps[0]]}")
    times = _sorting_times(labels, np.zeros(len(labels)), notes)
    if times.has_duplicates:
        repeat = _first_repeat(times, labels, lines)
        if may_be_long or not _is_clock_that_stalls(labels):
            raise ValueError(
                f"{repeat}; correct or delete one, or set `names` if the table is long, "
                "`index` to a finer column, or `index=False`"
            )
        notes.append(
            f"{repeat} (repeats in all: {times.duplicated().sum():,}); kept every row in its "
            "place, but if they belong to different variables, set `names`"
        )
    order = _oldest_first(times, lines, notes)
    table = numbers.set_axis(labels).iloc[order]
    cell_lines = np.broadcast_to(lines.to_numpy()[order, None], table.shape)
    return table, cell_lines


def arrange_long(
    values: pd.Series, labels: pd.Index, names: pd.Series, notes: list[str]
) -> tuple[pd.DataFrame, Any]:
    """Return a column for each of the `names`, and the line of each cell (NaN if it has none)."""
    lines = values.index
    times = _sorting_times(labels, names.to_numpy(), notes)
    pairs = pd.MultiIndex.from_arrays([times, names.to_numpy()])
    if pairs.has_duplicates:
        name = names.iloc[pairs.duplicated().argmax()]
        repeat = _first_repeat(pairs, labels, lines)
        raise ValueError(f"{repeat} for {name!r}; correct or delete one")
    columns = names.cat.categories.tolist()
    limit_cells(times.nunique() * len(columns), "cells in wide form")

    wide = pd.DataFrame({"value": values.to_numpy(), "line": lines}, pairs).unstack()
    rows = times.unique() if times.dtype == object else wide.index  # Text keeps the file's order.
    table = wide["value"].loc[rows, columns].rename_axis(columns=None)
    cell_lines = wide["line"].loc[rows, columns].to_numpy()
    if times is not labels:  # The times served only to sort.
        is_first = ~times.duplicated()
        positions = times[is_first].get_indexer(table.index)
        table.index = labels[is_first][positions]
    return table, cell_lines


def _sorting_times(labels: pd.Index, variables: np.ndarray, notes: list[str]) -> pd.Index:
    """What to sort the rows by: `labels` itself, except for seasons, weeks and local times."""
    if labels.dtype == object:
        days = sorting_days(labels)
        return labels if days is None else days
    if isinstance(labels, pd.DatetimeIndex) and not labels.tz:
        return as_if_clocks_ran_on(labels, variables, notes)
    return labels


def _first_repeat(keys: pd.Index, labels: pd.Index, lines: pd.Index) -> str:
    """Name the first two lines with equal `keys`, and their label as the file has it."""
    second = keys.duplicated().argmax()
    first = keys.isin([keys[second]]).argmax()
    name = labels.name or "label"
    return f"lines {lines[first]} and {lines[second]} repeat the {name} {label(labels[second])}"


def _is_clock_that_stalls(labels: pd.Index) -> bool:
    """Whether the labels are dates or numbers in order, of which only a few repeat."""
    is_in_order = labels.is_monotonic_increasing or labels.is_monotonic_decreasing
    if labels.dtype == object or not is_in_order:
        return False
    repeated = labels[labels.duplicated()]
    return repeated.nunique() <= _MOST_SHARE_OF_TIMES_REPEATED * labels.nunique()


def _oldest_first(times: pd.Index, lines: pd.Index, notes: list[str]) -> Any:
    """The rows' positions in order of time. Text keeps the file's order."""
    positions = np.arange(len(times))
    if times.dtype == object or times.is_monotonic_increasing:
        return positions
    if times.is_monotonic_decreasing:
        notes.append("the newest row comes first, so reversed the rows")
        return positions[::-1]
    goes_back = times[1:] < times[:-1]
    line = lines[1:][goes_back][0]
    if not isinstance(times, pd.DatetimeIndex):
        raise ValueError(
            f"the rows' labels are out of order at line {line}; "
            "sort the file, or set `index` to another column, or `index=False`"
        )
    notes.append(f"the dates are out of order, first at line {line}, so sorted the rows")
    return times.argsort()
