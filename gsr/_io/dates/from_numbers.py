"""Dates that are written as numbers: 20240131, Unix time, or a spreadsheet's count of days."""

import numpy as np
import pandas as pd

from gsr._io.dates.names import ABOUT_A_DATE, BARE_TIME, TIME
from gsr._io.dates.years import are_compact_dates
from gsr._types import Floats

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
    """Read 45425.375 as 13 May 2024, 09:00, if the column's name or its fractions say so.

    Its size alone does not, since 45425 may as well be the seconds since midnight.
    """
    name = str(values.name)
    names_a_unit = TIME.match(name) and not BARE_TIME.match(name)
    if ABOUT_A_DATE.match(name):
        precision = "ms"
    elif _fractions_are_minutes(values.to_numpy()) and not names_a_unit:
        precision = "min"
    else:
        if BARE_TIME.match(name):
            notes.append(
                f"kept column {name!r} as numbers; if they are {_SPREADSHEET_DAYS}, name it 'date'"
            )
        return None
    notes.append(f"read column {name!r} as {_SPREADSHEET_DAYS}")
    dates = pd.to_datetime(values, unit="D", origin="1899-12-30")
    return pd.DatetimeIndex(dates).round(precision)


def _fractions_are_minutes(days: Floats) -> bool:
    """Whether the fractions make sense only as times of day, as .791667 does for 19:00.

    All must be whole minutes, and some must have more decimals than a stopwatch would give.
    """
    minutes = days * 24 * 60
    seconds_off = 60 * np.abs(minutes - minutes.round())
    whole_minutes = np.all(seconds_off < 0.5)  # Five decimals of a day are right to 0.43 seconds.
    long_decimals = np.any(days != days.round(3))
    return bool(whole_minutes and long_decimals)
