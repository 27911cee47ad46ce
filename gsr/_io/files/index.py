"""Find the columns that tell the time or number the rows, so that none becomes a variable."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from gsr._io.dates.from_numbers import dates_from_numbers
from gsr._io.dates.from_text import read_dates
from gsr._io.dates.names import ABOUT_A_DATE, COUNTER, DATE, TIME, YEAR, mentions_period
from gsr._io.dates.order import direction
from gsr._io.dates.periods import sorting_day
from gsr._io.dates.spelling import ORDERS, is_period
from gsr._io.files.counters import with_counters
from gsr._io.files.numbers import loose_numbers
from gsr._io.files.periods import (
    Labels,
    from_periods,
    shortest_periods,
    with_time_of_day,
    with_units_named,
)
from gsr._io.files.text_table import TextTable, find_columns
from gsr._io.messages import cell_at

_STAND_IN_NAMES = ("0", "Unnamed: 0")


def find_index(
    table: TextTable,
    index: str | Literal[False] | None,
    reserved: list[str | None],
    date_format: str | None,
    notes: list[str],
) -> tuple[pd.Index | None, TextTable]:
    """Return the rows' labels, or None, and the table without the columns that they came from.

    `index` and `date_format` are the user's options. Columns that other options name are
    `reserved`, and never become labels.
    """
    if index is False:
        return None, table
    if index is None:
        table = with_units_named(table)
    else:
        [index] = find_columns([index], table.kinds, "index")
    table = shortest_periods(table, index, notes)

    reserved_names = {str(name).casefold() for name in reserved if name}
    free = table.without([name for name in table.names() if name.casefold() in reserved_names])
    free = with_counters(free if free.kinds else table)
    labels = _find_labels(free, index, date_format, notes)
    table = table.with_kinds(free.kinds)
    if labels is None:
        return None, table
    return labels.values, table.without(labels.columns)


def _find_labels(
    table: TextTable, index: str | None, date_format: str | None, notes: list[str]
) -> Labels | None:
    """The labels from the column `index`, or from the columns that are most like time."""
    if index is None and not table.names("date"):
        labels = from_periods(table, notes)
        if labels is not None and not _has_finer_time(table, labels.values):
            return labels
    has_pattern = date_format not in (None, *ORDERS)
    name = index or next(_candidates(table, has_pattern), None)
    if name is None:
        return None

    used = [name]
    if table.kinds[name] == "date" or has_pattern:
        dates = read_dates(table[name], date_format, notes)
        values, used = with_time_of_day(table, Labels(dates, used))
    elif table.kinds[name] in ("number", "counter"):
        values = _numeric_labels(table[name], notes)
        is_sure = COUNTER.match(name) or (ABOUT_A_DATE.match(name) and values.dtype.kind == "M")
        if index is None and not is_sure:
            notes.append(f"took {name!r} for row labels; if it is a variable, set `index=False`")
    else:
        values = pd.Index(table[name], dtype=object)
        if not all(map(sorting_day, values)):
            notes.append(
                f"column {name!r} labels the rows, which keep the file's order; "
                "if it holds dates, set `date_format`"
            )
    return Labels(values.rename(None if name in _STAND_IN_NAMES else name), used)


def _has_finer_time(table: TextTable, dates: pd.Index) -> bool:
    """Whether some column that counts time tells more rows apart than `dates` do."""
    rivals = [n for n in table.names("counter") if ABOUT_A_DATE.match(n) or TIME.match(n)]
    return any(table[name].nunique() > dates.nunique() for name in rivals)


def _candidates(table: TextTable, has_pattern: bool) -> Iterator[str]:
    """The columns that could label the rows, the likeliest first."""
    first = table.names()[0]
    yield from _date_columns(table)

    worded = [name for name in table.names("worded") if _counts_in_words(table[name])]
    texts = table.names("text") + worded
    for name in texts:
        if DATE.match(name) or (ABOUT_A_DATE.match(name) and table[name].is_unique):
            yield name
    if has_pattern:  # The user says that there are dates.
        yield first

    counters = table.names("counter")
    yield from (name for name in counters if COUNTER.match(name) and name.lower() != "id")
    yield from counters
    if first in texts and table[first].is_unique:
        yield first


def _date_columns(table: TextTable) -> list[str]:
    """The columns of dates, as text or as numbers, the likeliest to be the time first."""
    counters = table.names("counter")
    named = [name for name in table.names("date") if ABOUT_A_DATE.match(name)]
    unnamed = [name for name in table.names("date") if name not in named]
    numeric = [name for name in counters if ABOUT_A_DATE.match(name)]
    dates = named + unnamed + numeric

    def is_constant(name: str) -> bool:
        return table[name].nunique() == 1

    # Beside the constant date of an export, the years are the time.
    if dates and all(map(is_constant, dates)):
        dates += [name for name in counters if YEAR.match(name) or mentions_period(name)]
    # A constant date, or a period such as a quarter, is the time only if nothing else is.
    coarse = [name for name in dates if is_constant(name) or is_period(table[name].iloc[0])]
    return [name for name in dates if name not in coarse] + coarse


def _counts_in_words(column: pd.Series) -> bool:
    """Whether the cells begin with numbers that only rise or only fall, as 5 min, 10 min do."""
    leading = column.str.extract(r"^(\d+)")[0].astype(float)
    return leading.is_unique and direction(leading) != 0


def _numeric_labels(column: pd.Series, notes: list[str]) -> pd.Index:
    """Labels from a column of numbers: dates if they stand for dates, and integers if whole."""
    values = pd.Series(loose_numbers(column.to_numpy()), column.index, name=column.name)
    is_missing = ~np.isfinite(values)
    if is_missing.any():
        raise ValueError(
            f"{cell_at(column, is_missing)} where the row's label should be; correct or delete "
            "the line, or set `index`"
        )
    dates = dates_from_numbers(values, notes)
    if dates is not None:
        return dates
    fits_int64 = (values % 1 == 0).all() and values.abs().max() < 2**63
    return pd.Index(values.astype("int64") if fits_int64 else values)
