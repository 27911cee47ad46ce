"""A table whose columns are times becomes a long one, with a row for each cell."""

import re

import numpy as np

from gsr._io.dates.names import TIME
from gsr._io.dates.periods import MONTHS, is_season
from gsr._io.dates.spelling import is_date
from gsr._io.dates.years import YEAR_DIGITS
from gsr._io.files.numbers import GAPS, is_number
from gsr._io.files.periods import year_column
from gsr._io.files.text_table import TextTable

# Such as 2020, X2020, 2020.0 or "2020 [YR2020]".
_YEAR_HEADING = re.compile(rf"(?:[XYF]|YR)?{YEAR_DIGITS}(?:\.0| ?[\[(*].*)?")
_QUARTER_HEADING = re.compile(r"Q(tr)? ?\d+", re.IGNORECASE)
_KIND_OF_TIME_COLUMN = {"date": "date", "year": "number", "period": "text"}
_LEAST_TIMES = 3  # One or two such names may be chance.


def melt_times(table: TextTable, wanted: list[str] | None, notes: list[str]) -> TextTable:
    """Turn columns that are times into one column of times and one called "value".

    Any other table is returned as it is, and so is one with a column that is `wanted` by name.
    """
    time_column, times = _times_across(table)
    times = {name: time for name, time in times.items() if any(table[name])}
    if len(times) < _LEAST_TIMES or any(name in table.kinds for name in wanted or ()):
        return table
    first, *_, last = times
    year = year_column(table) if time_column == "period" else None
    undo = f'`index="{year}"`' if year else "`index=False`"
    notes.append(f"read the columns {first!r} to {last!r} as time; if not, set {undo}")

    others = [name for name in table.without(times).names() if any(table[name])]
    rows = len(table.cells)
    each_row_repeated = np.repeat(range(rows), len(times))
    long = table.cells[others].iloc[each_row_repeated].copy()
    long[time_column] = list(times.values()) * rows
    long["value"] = table.cells[list(times)].to_numpy().ravel()
    if year:  # The first and the last year are often incomplete, and that is no gap.
        filled = np.flatnonzero(~long["value"].isin(GAPS))
        if filled.size:
            long = long.iloc[filled[0] : filled[-1] + 1]

    # The other columns may say whose values these are, but are no variables themselves.
    kinds = {name: "number" if name == year else "text" for name in others}
    kinds[time_column] = _KIND_OF_TIME_COLUMN[time_column]
    kinds["value"] = "number"
    reason = f"one value for all the times {first!r} to {last!r} of a row, such as their mean"
    reasons = {name: reason for name in others if table.kinds[name] != "text" and name != year}
    return TextTable(long.astype(object), kinds, reasons)


def _times_across(table: TextTable) -> tuple[str, dict[str, str]]:
    """Whether the columns' names are "date", "year" or "period", and the time that each names.

    If time runs down the table instead, there are no such names.
    """
    names = table.names()
    first = names[0]
    first_counts_time = TIME.match(first) and table[first].iloc[0][:1].isdecimal()
    if table.kinds[first] == "date" or first_counts_time:
        return "", {}
    if sum(map(is_date, names)) >= _LEAST_TIMES:
        return "date", {name: name for name in names if is_date(name) or is_season(name)}
    if table.names("date"):
        return "", {}

    years = {name: found["year"] for name in names if (found := _YEAR_HEADING.fullmatch(name))}
    # Wavelengths from 900 to 1700 pass through the years, but most of them are none.
    other_numbers = [name for name in names if is_number(name) and name not in years]
    if len(years) >= max(_LEAST_TIMES, len(other_numbers)) and table.kinds[first] == "text":
        return "year", years

    months = [name for name in names if name.lower().rstrip(".") in MONTHS]
    quarters = [name for name in names if _QUARTER_HEADING.fullmatch(name)]
    for periods, in_a_year in (months, 12), (quarters, 4):
        if len(periods) == in_a_year and year_column(table):
            return "period", {name: name for name in periods}
    return "", {}
