"""Dates that are spread over several columns, such as a year, a month's name and a day."""

import re

import numpy as np
import pandas as pd

from gsr._io.dates.periods import is_calendar, is_part_of_year, is_season
from gsr._io.dates.spelling import CLOCK, in_one_run, months_in, read_dates
from gsr._io.files.numbers import loose_numbers
from gsr._io.files.text_table import TextTable
from gsr._io.files.time_names import TIME, YEAR, unit_of

Labelled = tuple[pd.Index, list[str]]
"""The rows' labels, and the columns that they came from."""

_LETTERS = {"year": "#?(yy)?yy", "month": "mm", "day": "dd", "hour": "hh", "minute": "mm"}


def with_units_named(table: TextTable) -> TextTable:
    """Weather records begin yyyy, mm, dd, hh, mm. Anywhere else, mm may be the rainfall."""
    units = {}
    for name, (unit, letters) in zip(table.kinds, _LETTERS.items(), strict=False):
        if not re.fullmatch(letters, name, re.IGNORECASE) or unit in table.kinds:
            break
        units[name] = unit
    return table.renamed(units) if len(units) > 1 else table


def shortest_periods(table: TextTable, index: str | None, notes: list[str]) -> TextTable:
    """Statistical offices list years and quarters among their months. Keep only the finest."""
    dates = [name for name in table.names("date") if table[name].nunique() > 1]
    named = [name for name in table.kinds if "period" in name.lower() or TIME.match(name)]
    if len(dates) > 1 and not index:  # Either could be the time.
        return table
    for name in [index] if index else dates or named or table.names()[:1]:
        cells = table[name]
        # M01 or Q1 beside a column of years has its length in any year.
        year = "2020 " if name in named and is_part_of_year(cells.iloc[0]) else ""
        if months_in(year + cells.iloc[0]) is None or (year and not year_column(table)):
            continue
        months = cells.map({cell: months_in(year + cell) for cell in cells.unique()})
        if months.hasnans or months.nunique() == 1:
            continue
        longer = months > months.min()
        if not all(map(is_season, cells[~longer])):
            notes.append(
                f"column {name!r} mixes periods of several lengths, so kept only the shortest, and "
                f"left out {longer.sum():,} row(s), the first on line {longer.idxmax()}"
            )
            return TextTable(table.cells[~longer], table.kinds | {name: "text" if year else "date"})
    return table


def year_column(table: TextTable) -> str | None:
    """One with that name, or else one of the first two that holds nothing but years."""
    plain = (name for name in table.names()[:2] if table[name].str.fullmatch(r"(19|20)\d\d").all())
    return next(filter(YEAR.match, table.kinds), None) or next(plain, None)


def from_periods(table: TextTable, notes: list[str]) -> Labelled | None:
    """From a column of years, one of months, quarters or weeks, and any finer ones."""
    units = _units(table)
    named = [table[name] for name in table.names("text") if _names_periods(table[name])]
    counted = [
        unit[0] + table[units[unit]].str.removesuffix(".0")
        for unit in ("month", "quarter", "week")
        if unit in units
    ]
    parts = counted if "month" in units else named or counted
    year = year_column(table) if parts else None
    if year is None or table.kinds[year] not in ("number", "counter"):
        return None
    part, used = parts[0], [year, str(parts[0].name)]
    # A year is often written only once, beside its first month.
    years = table[year].mask(table[year] == "").ffill().fillna("").str.removesuffix(".0")
    century = "20" if (years.str.len() == 2).all() else ""
    cells = (century + years + " " + part.to_numpy()).rename(part.name)
    try:
        dates = read_dates(cells, None, notes, remedy="`index=False`")
    except ValueError:
        if part.name == units.get("quarter"):
            return None  # They count something else.
        raise
    if not isinstance(dates, pd.DatetimeIndex):
        return dates.rename("date"), used
    dates = pd.DatetimeIndex(in_one_run(dates.to_series(), notes)) if century else dates
    dated = _past_new_year(dates, notes).rename("date"), used
    if "day" in units:
        dated = _plus(dated, table[units["day"]], "day")
    return with_time_of_day(table, dated, always=True)


def with_time_of_day(table: TextTable, dated: Labelled, always: bool = False) -> Labelled:
    """Add a column of clock times, or those of hours and minutes if dates repeat without them."""
    dates, used = dated
    if not isinstance(dates, pd.DatetimeIndex) or not dates.is_normalized or dates.tz:
        return dated
    names = table.names()
    beside = names[names.index(used[-1]) + 1 :][:1]
    for name in [*beside, *filter(TIME.match, names)]:
        if CLOCK.match(table[name].iloc[0]):
            stamps = (dates.strftime("%Y-%m-%d ").to_numpy() + table[name]).rename(used[0])
            return read_dates(stamps, None, [], remedy="`index=False`"), [*used, name]
    for unit, name in _units(table).items():
        if unit in ("hour", "minute", "second") and (always or dates.has_duplicates):
            dated = _plus(dated, table[name], unit)
    return dated


def _units(table: TextTable) -> dict[str, str]:
    """The column that counts each unit of the calendar or the clock."""
    names = table.names("counter")
    units = (unit_of(name, loose_numbers(table[name].to_numpy())) for name in names)
    return {unit: name for unit, name in zip(units, names, strict=True) if unit}


def _names_periods(column: pd.Series) -> bool:
    cells, name = column.unique(), str(column.name)
    says_so = unit_of(name, np.zeros(1)) is not None or "period" in name.lower()
    return is_calendar(cells) or (says_so and all(map(is_part_of_year, cells)))


def _past_new_year(dates: pd.DatetimeIndex, notes: list[str]) -> pd.DatetimeIndex:
    """In a fiscal year the months run on evenly, while the year changes at the wrong one."""
    distinct = dates.unique()
    steps = set((np.diff(distinct.month) + 6) % 12 - 6)
    in_order = distinct.is_monotonic_increasing or distinct.is_monotonic_decreasing
    if in_order or steps not in ({1}, {3}, {-1}, {-3}):
        return dates
    step = steps.pop()
    way = np.sign(step)
    true = pd.date_range(distinct[::way][0], periods=len(distinct), freq=f"{abs(step)}MS")
    notes.append(f"the years are fiscal ones, so counted the months on from {true[0]:%B %Y}")
    return true[::way][distinct.get_indexer(dates)]


def _plus(dated: Labelled, column: pd.Series, unit: str) -> Labelled:
    dates, used = dated[0], [*dated[1], str(column.name)]
    later = dates + pd.to_timedelta(loose_numbers(column.to_numpy()) - (unit == "day"), unit=unit)
    wrong = later.month != dates.month if unit == "day" else later.isna()
    if wrong.any():
        raise ValueError(
            f"line {column.index[wrong.argmax()]} holds no date in the columns {used}; "
            "correct or delete the line, or set `index`"
        )
    return later.rename(dates.name), used
