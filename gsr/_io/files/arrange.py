"""Give the numbers their shape: a row for each time, oldest first, and the gaps settled."""

from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates.order import sortable
from gsr._io.files.source import MOST_CELLS, require_at_most
from gsr._io.messages import label, some


def arrange(
    numbers: pd.DataFrame, labels: pd.Index | None, names: pd.Series | None, notes: list[str]
) -> tuple[pd.DataFrame, Any]:
    """Return the table, and the line of each cell. The rows of a long one have `names`."""
    if labels is None:
        if (jumps := np.flatnonzero(np.diff(numbers.index) > 1)).size:
            after = numbers.index[jumps[0]]
            notes.append(f"skipped blank lines among the data, first after line {after}")
        labels = pd.RangeIndex(len(numbers))
    series = np.zeros(len(labels)) if names is None else names.to_numpy()
    times = sortable(labels, series, notes)
    _require_unique(times, labels, names, numbers.index)
    if names is None:
        table, lines = _in_time_order(numbers, times, notes)
    else:
        table, lines = _widen(numbers.iloc[:, 0], times, names)
    if times is not labels:  # They served only to sort.
        first = ~times.duplicated()
        table.index = labels[first][times[first].get_indexer(table.index)]
    return table, lines


def _widen(values: pd.Series, labels: pd.Index, names: pd.Series) -> tuple[pd.DataFrame, Any]:
    """Return one column for each name, and the line of each cell (NaN where there is none)."""
    order = names.cat.categories.tolist()
    pairs = pd.MultiIndex.from_arrays([labels, names.to_numpy()])
    require_at_most(labels.nunique() * len(order), MOST_CELLS, "cells in wide form")
    long = pd.DataFrame({"value": values.to_numpy(), "line": values.index}, pairs)
    wide = long.unstack()
    rows = labels.unique() if labels.dtype == object else wide.index  # Text keeps its order.
    value, line = (wide[part].loc[rows, order] for part in ("value", "line"))
    return value.rename_axis(columns=None), line.to_numpy()


def _in_time_order(
    values: pd.DataFrame, labels: pd.Index, notes: list[str]
) -> tuple[pd.DataFrame, Any]:
    """Return the rows oldest first under their labels, and the line of each cell."""
    lines = values.index
    order = np.arange(len(values))
    if labels.dtype != object and not labels.is_monotonic_increasing:
        order = labels.argsort()
        if labels.is_monotonic_decreasing:
            notes.append("the newest row comes first, so reversed the rows")
        else:
            line = lines[1:][labels[1:] < labels[:-1]][0]
            if not isinstance(labels, pd.DatetimeIndex):
                raise ValueError(
                    f"the rows' labels are out of order at line {line}; "
                    "sort the file, or set `index` to another column, or `index=False`"
                )
            notes.append(f"the dates are out of order, first at line {line}, so sorted the rows")
    cell_lines = np.broadcast_to(lines.to_numpy()[order, None], values.shape)
    return values.set_axis(labels).iloc[order], cell_lines


def settle_gaps(table: pd.DataFrame, lines: Any, gaps: str, notes: list[str]) -> pd.DataFrame:
    """Refuse, keep, drop or fill the missing values."""
    missing = table.isna().to_numpy()
    if gaps == "keep" or not missing.any():
        return table
    if gaps == "error":
        row, column = divmod(int(missing.argmax()), table.shape[1])
        line = "" if np.isnan(lines[row, column]) else f"line {lines[row, column]:.0f}, "
        raise ValueError(
            f"{line}column {table.columns[column]!r} has no value for {table.index.name or 'row'} "
            f"{label(table.index[row])} (gaps in all: {missing.sum():,}); fill it in, or set "
            '`gaps="drop-rows"`, `gaps="drop-columns"` or `gaps="fill"`'
        )
    if gaps == "fill":
        table = table.ffill()
        before, missing = missing, table.isna().to_numpy()
        if filled := before.sum() - missing.sum():
            names = table.columns[(before & ~missing).any(axis=0)]
            notes.append(f"filled gaps with the value before them, {filled:,} in {some(names)}")
    if gaps == "drop-columns":
        kept = table.loc[:, ~missing.any(axis=0)]
        dropped, what = table.columns[missing.any(axis=0)], "columns"
    else:
        kept = table[~missing.any(axis=1)]
        dropped, what = table.index[missing.any(axis=1)], "rows"
    if kept.empty:
        raise ValueError(f"all the {what} have gaps; choose other `columns`, or change `gaps`")
    if len(dropped):
        shown = some(dropped, show=label if what == "rows" else repr)
        notes.append(f"left out {what} with gaps: {shown}")
    return kept


def _require_unique(
    times: pd.Index, labels: pd.Index, names: pd.Series | None, lines: pd.Index
) -> None:
    """It is the `times` that must differ, but the message shows the file's own `labels`."""
    keys = times if names is None else pd.MultiIndex.from_arrays([times, names.to_numpy()])
    if not keys.has_duplicates:
        return
    second = keys.duplicated().argmax()
    first, what = keys.isin([keys[second]]).argmax(), label(labels[second])
    remedy = ", or set `names` if the table is long, `index` to a finer column, or `index=False`"
    if names is not None:
        what, remedy = f"{what} for {names.iloc[second]!r}", ""
    raise ValueError(
        f"lines {lines[first]} and {lines[second]} repeat the {labels.name or 'label'} {what}; "
        f"correct or delete one{remedy}"
    )
