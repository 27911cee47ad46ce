"""Turn a column of text into dates, never guessing between day and month."""

import re
from datetime import datetime

import numpy as np
import pandas as pd

from gsr._io.dates.periods import is_season, is_week
from gsr._io.dates.spelling import DAY_AND_CLOCK, LAYOUTS, ORDERS, date_fields, is_period
from gsr._io.messages import cell_at

# For days without a year: `strptime`'s own default, or a leap year if there is a 29 February.
_STAND_IN_YEARS = (1900, 1904)
# A year of two digits may lie so far in the future, as in a forecast.
_MOST_YEARS_AHEAD = 10
# Monthly and quarterly rows are closer than this. Jan-01, Jan-02 read as months are a year apart.
_LONGER_THAN_A_QUARTER = pd.Timedelta(days=100)


def read_dates(
    column: pd.Series,
    date_format: str | None,
    notes: list[str],
    remedy: str = "`date_format` or `index=False`",
) -> pd.Index:
    """Read a column of text, indexed by line, in the one layout that fits all of it.

    `date_format` is one of the `ORDERS`, a `strptime` pattern, or None. If a cell does not fit,
    the error advises setting `remedy`. Seasons, and weeks of another calendar than ISO's,
    have no known first day, and come back as text.
    """
    distinct = column.drop_duplicates()
    if date_format and date_format not in ORDERS:
        layout = date_format
        dates = _read_by_pattern(distinct, date_format)
    elif _have_no_first_day(distinct):
        return pd.Index(column, dtype=object)
    else:
        parts = distinct.str.extract(DAY_AND_CLOCK)
        dates, layout = _read_days(parts["day"].rename(column.name), date_format)
        if not dates.hasnans:
            dates = _add_times_of_day(dates, parts)
    if dates.hasnans:
        raise ValueError(
            f"{cell_at(distinct, dates.isna())}, which is not a date in the column's format; "
            f"correct or delete the line, or set {remedy}"
        )
    if "%y" in layout:
        dates = choose_centuries(dates, notes)
    position_in_distinct, _ = pd.factorize(column)
    return pd.DatetimeIndex(dates).take(position_in_distinct)


def _have_no_first_day(cells: pd.Series) -> bool:
    """Whether these distinct cells are seasons, or weeks of which ISO's calendar lacks some."""
    if len(cells) > 1 and all(map(is_season, cells)):
        return True
    return all(map(is_week, cells)) and not all(map(is_period, cells))


def _read_by_pattern(cells: pd.Series, pattern: str) -> pd.Series:
    """The dates under the user's `strptime` pattern, with NaT where it does not fit."""
    directives = set(re.findall("%(.)", pattern))
    has_day = not directives.isdisjoint("de")
    has_year = not directives.isdisjoint("YyGcxDF")
    in_utc = "z" in directives
    try:
        if has_year or not has_day:
            return pd.to_datetime(cells, format=pattern, errors="coerce", utc=in_utc)
        # Python 3.15 refuses a day without a year, so lend it one.
        readings = [
            pd.to_datetime(f"{year} " + cells, format=f"%Y {pattern}", errors="coerce", utc=in_utc)
            for year in _STAND_IN_YEARS
        ]
        return max(readings, key=pd.Series.count)
    except (re.error, ValueError) as error:
        raise ValueError(f"cannot use `date_format` {pattern!r} ({error}); correct it") from None


def choose_centuries(dates: pd.Series, notes: list[str]) -> pd.Series:
    """Move dates whose years had two digits to the centuries that keep them together.

    So 98, 99, 00 become 1998 to 2000, and 67, 68, 69 become 1967 to 1969.
    """
    this_year = datetime.now().year
    # On a dial of 100 years, the data end where the widest unused stretch begins.
    two_digits = np.unique(dates.dt.year % 100)
    gaps_after = np.diff(two_digits, append=two_digits[0] + 100)
    last_two_digits = two_digits[gaps_after.argmax()]
    centuries = (this_year + _MOST_YEARS_AHEAD - last_two_digits) // 100
    last_year = 100 * centuries + last_two_digits

    years_before_last = (last_year - dates.dt.year) % 100
    years = last_year - years_before_last
    shifts = (years - dates.dt.year).to_numpy()
    for shift in set(shifts) - {0}:
        dates = dates.mask(shifts == shift, dates + pd.DateOffset(years=int(shift)))
    if years.min() < 2000 or last_year > this_year:
        notes.append(
            f"took the years of two digits for {years.min()} to {last_year}; if not, write four"
        )
    return dates


def _read_days(column: pd.Series, order: str | None) -> tuple[pd.Series, str]:
    """The days under the layout that reads most cells (NaT for the rest), and that layout."""
    distinct = column.drop_duplicates()
    fields = distinct.map(date_fields)
    readings = {
        layout: pd.to_datetime(fields, format=layout, errors="coerce")
        for layout, its_order in LAYOUTS.items()
        if order is None or its_order in (None, order)
    }
    if order is None:
        # Nearly any 31/01/15 could be 2031-01-15: take that seriously only if it runs in order.
        year_first = readings["%y %m %d"]
        if not (year_first.is_monotonic_increasing or year_first.is_monotonic_decreasing):
            del readings["%y %m %d"]
    best = max(readings, key=lambda layout: readings[layout].count())
    if not readings[best].hasnans:
        _require_one_reading(distinct, readings, best)
    position_in_distinct, _ = pd.factorize(column)
    days = readings[best].take(position_in_distinct)
    return days.set_axis(column.index), best


def _require_one_reading(cells: pd.Series, readings: dict[str, pd.Series], best: str) -> None:
    """Raise if the cells could all be read in another way than `best`, and mean other days."""
    days = readings[best]
    if best == "%b-%y" and days.diff().abs().median() > _LONGER_THAN_A_QUARTER:
        raise ValueError(
            f'{cell_at(cells)}, which is a day with `date_format="%b-%d"` or a month '
            'with `date_format="%b-%y"`; say which'
        )
    for layout, other_days in readings.items():
        differs = other_days != days
        if differs.any() and not other_days.hasnans:
            row = differs.argmax()
            raise ValueError(
                f"{cell_at(cells, differs)}, an ambiguous date: "
                f'{days.iloc[row]:%d %B %Y} with `date_format="{LAYOUTS[best]}"` or '
                f'{other_days.iloc[row]:%d %B %Y} with `date_format="{LAYOUTS[layout]}"`; say which'
            )


def _add_times_of_day(days: pd.Series, clock: pd.DataFrame) -> pd.Series:
    """Add to each day its time, given as a column for each group of `CLOCK`. Zones become UTC."""

    def number(group: str) -> pd.Series:
        return clock[group].fillna("0").str.replace(",", ".").astype(float)

    am_pm = clock["am_pm"].fillna("").str.upper()
    hours = number("hours")
    hours = hours.mask(am_pm == "AM", hours % 12)
    hours = hours.mask(am_pm == "PM", hours % 12 + 12)
    seconds = 3600 * hours + 60 * number("minutes") + number("seconds")
    if not seconds.any():
        return days  # Daily data keep their calendar day, whatever the time zone.
    has_zone = clock["zone"].notna()
    if has_zone.any():
        if not has_zone.all():
            raise ValueError(
                f"line {has_zone.idxmax()} gives a time zone but line {has_zone.idxmin()} does "
                "not; give one on every line or on none"
            )
        offset = 3600 * number("zone_hours") + 60 * number("zone_minutes")
        seconds -= offset.mask(clock["zone_sign"] == "-", -offset)
        days = days.dt.tz_localize("UTC")
    microseconds = (seconds * 1e6).round().astype("int64")
    return days + pd.to_timedelta(microseconds, unit="us")
