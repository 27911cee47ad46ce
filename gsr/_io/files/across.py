"""A table whose columns are times becomes a long one, with a row for each cell."""

import re

import numpy as np

from gsr._io.dates.periods import MONTHS, is_season
from gsr._io.dates.spelling import is_date
from gsr._io.files.calendar import year_column
from gsr._io.files.numbers import GAPS
from gsr._io.files.text_table import TextTable
from gsr._io.files.time_names import TIME

_YEAR = re.compile(r"(?:[XYF]|YR)?(1[89]\d\d|2[01]\d\d)(?:\.0| ?[\[(*].*)?")
_QUARTER = re.compile(r"Q(tr)? ?\d+", re.IGNORECASE)
_KINDS = {"date": "date", "year": "number", "period": "text"}


def melt_times(table: TextTable, wanted: list[str] | None, notes: list[str]) -> TextTable:
    """Any other table is returned as it is, and so is one whose columns are `wanted` by name."""
    sort, times = _times_across(table)
    times = {name: time for name, time in times.items() if any(table[name])}
    if len(times) < 3 or set(wanted or ()) & set(table.kinds):
        return table
    first, *_, last = times
    year = year_column(table) if sort == "period" else None
    otherwise = f'"{year}"' if year else False
    notes.append(f"read the columns {first!r} to {last!r} as time; if not, set `index={otherwise}`")

    others = [name for name in table.without(times).names() if any(table[name])]
    rows = len(table.cells)
    long = table.cells[others].iloc[np.repeat(range(rows), len(times))].copy()
    long[sort] = list(times.values()) * rows
    long["value"] = table.cells[list(times)].to_numpy().ravel()
    if year and (filled := np.flatnonzero(~long["value"].isin(GAPS))).size:
        long = long.iloc[filled[0] : filled[-1] + 1]  # The last year is seldom over.
    # Any other numbers, such as a yearly total, are no variables.
    kinds = {name: "number" if name == year else "text" for name in others}
    return TextTable(long.astype(object), kinds | {sort: _KINDS[sort], "value": "number"})


def _times_across(table: TextTable) -> tuple[str, dict[str, str]]:
    """Whether the names are dates, years or periods of a year, and the time that each names."""
    names, first = table.names(), table.names()[0]
    counts_time = TIME.match(first) and table[first].iloc[0][:1].isdecimal()
    if table.kinds[first] == "date" or counts_time:
        return "", {}
    if sum(map(is_date, names)) >= 3:
        return "date", {name: name for name in names if is_date(name) or is_season(name)}
    if table.names("date"):
        return "", {}
    years = {name: found[1] for name in names if (found := _YEAR.fullmatch(name))}
    if len(years) >= 3 and table.kinds[first] == "text":
        return "year", years
    months = [name for name in names if name.lower().rstrip(".") in MONTHS]
    quarters = list(filter(_QUARTER.fullmatch, names))
    periods = months if len(months) == 12 else quarters if len(quarters) == 4 else []
    return "period", {name: name for name in periods if year_column(table)}
