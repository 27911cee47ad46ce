"""Dates that are written as numbers: 20240131, Unix time, or a spreadsheet's count of days."""

import pandas as pd

from gsr._io.dates.names import ABOUT_A_DATE, BARE_TIME
from gsr._io.dates.years import are_compact_dates

_TICKS_PER_SECOND = {"s": 1, "ms": 1000}
# Unix time from 1989 to 2096. Smaller numbers are more likely to be the time since some start.
_FIRST_UNIX_SECOND = 6e8
_LAST_UNIX_SECOND = 4e9
# Where no name says that a column is time, it must also have ten digits, as it has since 2001.
_FIRST_UNNAMED_UNIX_SECOND = 1e9

# A spreadsheet's days from 1927 to 2119.
_FIRST_SPREADSHEET_DAY = 10_000
_LAST_SPREADSHEET_DAY = 80_000
_SPREADSHEET_DAYS = "a spreadsheet's days since 30 December 1899"


def dates_from_numbers(values: pd.Series, notes: list[str]) -> pd.DatetimeIndex | None:
    """The dates that a named column of finite row labels stands for; None if they are no dates."""
    if are_compact_dates(values):
        digits = values.astype(int).astype(str)
        dates = pd.to_datetime(digits, format="%Y%m%d", errors="coerce")
        return None if dates.hasnans else pd.DatetimeIndex(dates)
    for unit, ticks in _TICKS_PER_SECOND.items():
        if (values / ticks).between(_FIRST_UNIX_SECOND, _LAST_UNIX_SECOND).all():
            notes.append(f"read column {values.name!r} as Unix time, in UTC")
            return pd.DatetimeIndex(pd.to_datetime(values, unit=unit, utc=True)).round("us")
    if values.between(_FIRST_SPREADSHEET_DAY, _LAST_SPREADSHEET_DAY).all():
        return _from_spreadsheet_days(values, notes)
    return None


def could_be_unix_time(value: float) -> bool:
    """Whether a number, in a column whose name says nothing, has the size of Unix time."""
    return any(
        _FIRST_UNNAMED_UNIX_SECOND <= value / ticks < _LAST_UNIX_SECOND
        for ticks in _TICKS_PER_SECOND.values()
    )


def _from_spreadsheet_days(values: pd.Series, notes: list[str]) -> pd.DatetimeIndex | None:
    """Read 45425.375 as 13 May 2024, 09:00, if the column is named like a date.

    Under the name "time" it may as well be the seconds since midnight, so that only gets a note.
    """
    name = str(values.name)
    if ABOUT_A_DATE.match(name):
        notes.append(f"read column {name!r} as {_SPREADSHEET_DAYS}")
        dates = pd.to_datetime(values, unit="D", origin="1899-12-30")
        return pd.DatetimeIndex(dates).round("ms")
    if BARE_TIME.match(name):
        notes.append(
            f"kept column {name!r} as numbers; if they are {_SPREADSHEET_DAYS}, name it 'date'"
        )
    return None
