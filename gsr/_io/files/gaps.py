"""Refuse, keep, fill or drop the missing values of a table."""

from typing import Any

import numpy as np
import pandas as pd

from gsr._io.messages import label, some

GAP_ADVICE = (
    'set `gaps="drop-rows"` or `gaps="drop-columns"`, or if each gap is only a row or two, '
    '`gaps="fill"`'
)
"""A longer run of one value would be found as a fall in variance."""


def settle_gaps(table: pd.DataFrame, lines: Any, rule: str, notes: list[str]) -> pd.DataFrame:
    """Apply the `rule` that the option `gaps` names. `lines` holds each cell's line in the file."""
    is_missing = table.isna().to_numpy()
    if rule == "keep" or not is_missing.any():
        return table
    if rule == "error":
        place = _first_gap(table, is_missing, lines)
        raise ValueError(f"{place} (gaps in all: {is_missing.sum():,}); {GAP_ADVICE}")
    if rule == "drop-columns":
        return _drop_columns(table, notes)
    if rule == "fill":
        table = table.ffill()
        is_filled = is_missing & table.notna().to_numpy()
        if is_filled.any():
            names = table.columns[is_filled.any(axis=0)]
            notes.append(
                f"filled gaps with the value before them, {is_filled.sum():,} in {some(names)}"
            )
    # After filling, only the first rows can still have gaps.
    return _drop_rows(table, notes)


def _first_gap(table: pd.DataFrame, is_missing: Any, lines: Any) -> str:
    """Say where the first gap is. In a long table, a missing row has no line."""
    row, column = np.unravel_index(is_missing.argmax(), table.shape)
    line = lines[row, column]
    place = "" if np.isnan(line) else f"line {line:.0f}, "
    time = f"{table.index.name or 'row'} {label(table.index[row])}"
    return f"{place}column {table.columns[column]!r} has no value for {time}"


def _drop_columns(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table without the columns that have a gap."""
    has_gap = table.isna().to_numpy().any(axis=0)
    if has_gap.all():
        raise ValueError("all the columns have gaps; choose other `columns`, or change `gaps`")
    notes.append(f"left out columns with gaps: {some(table.columns[has_gap])}")
    return table.loc[:, ~has_gap]


def _drop_rows(table: pd.DataFrame, notes: list[str]) -> pd.DataFrame:
    """The table without the rows that have a gap."""
    has_gap = table.isna().to_numpy().any(axis=1)
    if has_gap.all():
        raise ValueError("all the rows have gaps; choose other `columns`, or change `gaps`")
    if has_gap.any():
        notes.append(f"left out rows with gaps: {some(table.index[has_gap], show=label)}")
    return table[~has_gap]
