"""Dates that are spread over several columns, such as a year, a month's name and a day."""

import re
from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from gsr._io.dates.from_text import choose_centuries, read_dates
from gsr._io.dates.names import TIME, UNIT_LETTERS, YEAR, mentions_period, unit_of
from gsr._io.dates.periods import ANY_YEAR, are_parts_of_year, is_part_of_year, is_season
from gsr._io.dates.spelling import CLOCK, months_in
from gsr._io.dates.years import is_year
from gsr._io.files.numbers import loose_numbers
from gsr._io.files.text_table import TextTable


class Labels(NamedTuple):
    """The rows' labels, and the columns that they came from."""

    values: pd.Index
    columns: list[str]


def with_units_named(table: TextTable) -> TextTable:
    """Rename first columns yyyy, mm, dd, ... to year, month, day. Elsewhere mm may be rainfall."""
    new_names = {}
    for name, (unit, letters) in zip(table.names(), UNIT_LETTERS.items(), strict=False):
        if not re.fullmatch(letters, name, re.IGNORECASE) or unit in table.kinds:
            break
        new_names[name] = unit
    return table.renamed(new_names) if len(new_names) > 1 else table


def shortest_periods(table: TextTable, index: str | None, notes: list[str]) -> TextTable:
    """Keep only the rows of the shortest periods, where years are listed among months, say."""
    dates = [name for name in table.names("date") if table[name].nunique() > 1]
    named_like_time = [name for name in table.names() if mentions_period(name) or TIME.match(name)]
    if index:
        candidates = [index]
    elif len(dates) > 1:  # Either could be the time.
        return table
    else:
        candidates = dates or named_like_time or table.names()[:1]

    for name in candidates:
        cells = table[name]
        lacks_year = name in named_like_time and is_part_of_year(cells.iloc[0])
        if lacks_year and not year_column(table):
            continue
        is_longer = _longer_periods(f"{ANY_YEAR} " + cells if lacks_year else cells)
        if is_longer is None:
            continue
        notes.append(
            f"column {name!r} mixes periods of several lengths, so kept only the shortest, and "
            f"left out {is_longer.sum():,} row(s), the first on line {is_longer.idxmax()}"
        )
        shortest = replace(table, cells=table.cells[~is_longer])
        return shortest.with_kinds({name: "text" if lacks_year else "date"})
    return table


def _longer_periods(cells: pd.Series) -> pd.Series | None:
    """Flag the `cells` that name longer periods than the shortest, such as 2020 among quarters.

    Returns None if there is nothing to flag: a cell names no period, or all have one length.
    """
    if months_in(cells.iloc[0]) is None:  # This rules out most columns quickly.
        return None
    months = cells.map({cell: months_in(cell) for cell in cells.unique()})
    if months.hasnans or months.nunique() == 1:
        return None
    is_longer = months > months.min()
    # 2011-12 may be December 2011, or the years 2011 to 2012. If all could be pairs, they are.
    if all(map(is_season, cells[~is_longer])):
        return None
    return is_longer


def year_column(table: TextTable) -> str | None:
    """The column that is named like a year, or else one of the first two that holds only years."""
    for name in table.names():
        if YEAR.match(name):
            return name
    for name in table.names()[:2]:
        if all(map(is_year, table[name])):
            return name
    return None


def from_periods(table: TextTable, notes: list[str]) -> Labels | None:
    """Dates from a column of years, one of months, quarters or weeks, and any finer ones."""
    units = _unit_columns(table)
    periods = _periods_within_year(table, units)
    year = None if periods is None else year_column(table)
    if periods is None or year is None or table.kinds[year] not in ("number", "counter"):
        return None
    used = [year, str(periods.name)]

    # A year is often written only once, beside its first month.
    years = table[year].mask(table[year] == "").ffill().fillna("")
    years = years.str.removesuffix(".0")
    lacks_century = (years.str.len() == 2).all()
    if lacks_century:
        years = "20" + years  # for now: `choose_centuries` corrects it
    cells = (years + " " + periods.to_numpy()).rename(periods.name)
    try:
        dates = read_dates(cells, None, notes, remedy="`index=False`")
    except ValueError:
        if periods.name == units.get("quarter"):
            return None  # They count something else, such as the quarters of a game.
        raise
    if not isinstance(dates, pd.DatetimeIndex):
        return Labels(dates.rename("date"), used)

    if lacks_century:
        dates = pd.DatetimeIndex(choose_centuries(dates.to_series(), notes))
    labels = Labels(_without_fiscal_years(dates, notes).rename("date"), used)
    if "day" in units:
        labels = _add_unit(labels, table[units["day"]], "day")
    return with_time_of_day(table, labels, always=True)


def with_time_of_day(table: TextTable, labels: Labels, always: bool = False) -> Labels:
    """Add to whole days a column of clock times, or else columns of hours, minutes and seconds.

    The latter may be variables, so they are added only if the days repeat, or if `always`.
    """
    days, used = labels
    if not isinstance(days, pd.DatetimeIndex) or not days.is_normalized or days.tz:
        return labels
    names = table.names()
    after_date = names.index(used[-1]) + 1
    candidates = names[after_date : after_date + 1] + [name for name in names if TIME.match(name)]
    for name in candidates:
        if CLOCK.match(table[name].iloc[0]):
            stamps = days.strftime("%Y-%m-%d ").to_numpy() + table[name]
            times = read_dates(stamps.rename(used[0]), None, [], remedy="`index=False`")
            return Labels(times, [*used, name])
    if always or days.has_duplicates:
        for unit, name in _unit_columns(table).items():
            if unit in ("hour", "minute", "second"):
                labels = _add_unit(labels, table[name], unit)
    return labels


def _unit_columns(table: TextTable) -> dict[str, str]:
    """The column that counts each unit of the calendar or the clock: {"month": "MO"}, say."""
    columns = {}
    for name in table.names("counter"):
        if unit := unit_of(name, loose_numbers(table[name].to_numpy())):
            columns[unit] = name
    return columns


def _periods_within_year(table: TextTable, units: dict[str, str]) -> pd.Series | None:
    """The column of months, quarters or weeks, spelt as "Jan", "m1", "q1" or "w1", if any."""
    if "month" not in units:
        for name in table.names("text"):
            if _names_periods(table[name]):
                return table[name]
    for unit, letter in ("month", "m"), ("quarter", "q"), ("week", "w"):
        if unit in units:
            return letter + table[units[unit]].str.removesuffix(".0")
    return None


def _names_periods(column: pd.Series) -> bool:
    """Whether a column of text holds parts of a year. Doubtful ones, as T1, need a fitting name."""
    cells = column.unique()
    name = str(column.name)
    if are_parts_of_year(cells):
        return True
    name_fits = unit_of(name) is not None or mentions_period(name)
    return name_fits and all(map(is_part_of_year, cells))


def _without_fiscal_years(dates: pd.DatetimeIndex, notes: list[str]) -> pd.DatetimeIndex:
    """Correct dates whose months or quarters run on evenly, but whose year changes out of step.

    So Nov 2020, Dec 2020, Jan 2020 become Nov 2020, Dec 2020, Jan 2021.
    """
    distinct = dates.unique()
    if distinct.is_monotonic_increasing or distinct.is_monotonic_decreasing:
        return dates
    months_on = set(np.diff(distinct.month) % 12)  # A month back is 11 months on.
    if months_on in ({1}, {3}):
        oldest_first = distinct
        step = months_on.pop()
    elif months_on in ({11}, {9}):
        oldest_first = distinct[::-1]
        step = 12 - months_on.pop()
    else:
        return dates
    if not oldest_first.year.is_monotonic_increasing:  # They are merely listed the other way.
        return dates
    corrected = pd.date_range(oldest_first[0], periods=len(distinct), freq=f"{step}MS")
    notes.append(f"the years are fiscal ones, so counted the months on from {corrected[0]:%B %Y}")
    return corrected[oldest_first.get_indexer(dates)]


def _add_unit(labels: Labels, column: pd.Series, unit: str) -> Labels:
    """Move each date on to the day of the month, hour, minute or second that `column` holds."""
    dates = labels.values
    used = [*labels.columns, str(column.name)]
    counts = loose_numbers(column.to_numpy())
    if unit == "day":
        later = dates + pd.to_timedelta(counts - 1, unit=unit)  # Days count from 1.
        is_wrong = later.month != dates.month
    else:
        later = dates + pd.to_timedelta(counts, unit=unit)
        is_wrong = later.isna()
    if is_wrong.any():
        raise ValueError(
            f"line {column.index[is_wrong.argmax()]} holds no date in the columns {used}; "
            "correct or delete the line, or set `index`"
        )
    return Labels(later.rename(dates.name), used)
