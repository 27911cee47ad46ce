"""Dates as people write them, never guessing between day and month."""

import re
from contextlib import suppress
from datetime import datetime

import numpy as np
import pandas as pd

from gsr._io.dates.periods import MONTHS, WEEKDAY, is_season, is_week, is_year, read_period
from gsr._io.messages import cell_at

ORDERS = ("dmy", "mdy", "ymd")

# Each layout, with its fields set apart by spaces, and the order that it stands for.
_LAYOUTS = {
    "%Y %m %d": None, "%d %m %Y": "dmy", "%m %d %Y": "mdy",
    "%d %m %y": "dmy", "%m %d %y": "mdy", "%y %m %d": "ymd",
    "%d %b %Y": None, "%b %d %Y": None, "%Y %b %d": None, "%d %b %y": None, "%b %d %y": None,
    "%Y %m": None, "%m %Y": None, "%b %Y": None, "%Y %b": None, "%b-%y": None,
}  # fmt: skip
CLOCK = re.compile(
    r"(?P<h>[01]?\d|2[0-4]):(?P<m>[0-5]\d)(?::(?P<s>[0-5]\d(?:[.,]\d+)?))? ?(?P<half>[AP]M)? ?"
    r"(?P<zone>Z|UTC|GMT|(?P<sign>[+-])(?P<zone_h>\d\d):?(?P<zone_m>\d\d)?)?$",
    re.IGNORECASE,
)
_STAMP = re.compile(rf"^(?P<day>.*?)(?:[T ]{CLOCK.pattern}|$)", re.IGNORECASE | re.DOTALL)
_WORD = re.compile(r"[^\W\d_年月日]{3,}")
_PUNCTUATION = re.compile(r"(?:[-/.,'_\s年月日]|(?<=\d)(?:st|nd|rd|th|er|º)|\bde\b)+")


def is_date(cell: str) -> bool:
    """Whether some layout reads `cell`."""
    if len(cell) > 60 or not (stamp := _STAMP.match(cell)):
        return False
    if is_week(cell):
        return True
    day = _fields(stamp["day"])
    if not re.fullmatch(r"([a-z]{3}|\d+)( [a-z]{3}|[ -]\d+){1,2}", day):
        return False  # Trying every layout on a name would be slow.
    for layout in _LAYOUTS:
        with suppress(ValueError):
            return bool(datetime.strptime(day, layout))
    return False


def is_period(cell: str) -> bool:
    return read_period(_PUNCTUATION.sub(" ", cell.lower())) is not None


def months_in(cell: str) -> int | None:
    """The length of the year, month or other period that `cell` names, if it names one."""
    if is_year(cell):
        return 12
    if is_week(cell):
        return 0
    if period := read_period(_PUNCTUATION.sub(" ", cell.lower())):
        return period[1]
    return 1 if is_date(cell) and len(_fields(cell).split()) < 3 else None


def read_dates(
    column: pd.Series,
    date_format: str | None,
    notes: list[str],
    remedy: str = "`date_format` or `index=False`",
) -> pd.Index:
    """Read a column of text, indexed by line, in the one layout that fits all of it.

    Seasons, and weeks of another calendar than ISO's, have no known first day, and stay as text.
    """
    distinct = column.drop_duplicates()
    if date_format and date_format not in ORDERS:
        dates, layout = _by_pattern(distinct, date_format), date_format
    elif _undatable(distinct):
        return pd.Index(column, dtype=object)
    else:
        parts = distinct.str.extract(_STAMP)
        days, layout = _days(parts["day"].rename(column.name), date_format)
        dates = days if days.hasnans else _with_times(days, parts)
    if dates.hasnans:
        raise ValueError(
            f"{cell_at(distinct, dates.isna())}, which is not a date in the column's format; "
            f"correct or delete the line, or set {remedy}"
        )
    if "%y" in layout:
        dates = in_one_run(dates, notes)
    return pd.DatetimeIndex(dates).take(pd.factorize(column)[0])


def _undatable(distinct: pd.Series) -> bool:
    seasons = len(distinct) > 1 and all(map(is_season, distinct))
    return seasons or (all(map(is_week, distinct)) and not all(map(is_period, distinct)))


def _by_pattern(column: pd.Series, pattern: str) -> pd.Series:
    try:
        return pd.to_datetime(column, format=pattern, errors="coerce", utc="%z" in pattern)
    except (re.error, ValueError) as error:
        raise ValueError(f"cannot use `date_format` {pattern!r} ({error}); correct it") from None


def dates_from_numbers(
    values: pd.Series, named_date: bool, notes: list[str]
) -> pd.DatetimeIndex | None:
    """Read 20240131, Unix time or a spreadsheet's day count; None if the numbers are none."""
    if values.between(18000101, 22001231).all() and (values % 1 == 0).all():
        dates = pd.to_datetime(values.astype(int).astype(str), format="%Y%m%d", errors="coerce")
        return None if dates.hasnans else pd.DatetimeIndex(dates)
    for unit, per_second in ("s", 1), ("ms", 1e3):
        if (values / per_second).between(6e8, 4e9).all():
            notes.append(f"read column {values.name!r} as Unix time, in UTC")
            return pd.DatetimeIndex(pd.to_datetime(values, unit=unit, utc=True)).round("us")
    if named_date and values.between(10_000, 80_000).all():
        notes.append(f"read column {values.name!r} as a spreadsheet's days since 30 December 1899")
        return pd.DatetimeIndex(pd.to_datetime(values, unit="D", origin="1899-12-30")).round("ms")
    return None


def _fields(day: str) -> str:
    def month(word: re.Match[str]) -> str:
        return f" {MONTHS[word[0]]} " if word[0] in MONTHS else word[0]

    fields = _PUNCTUATION.sub(" ", _WORD.sub(month, WEEKDAY.sub("", day.lower()))).strip()
    # A spreadsheet writes January 2020 as Jan-20. With a space, that would be a day.
    if re.fullmatch(r"[^\W\d]+\.?-\d\d", day):
        return fields.replace(" ", "-")
    return f"{period[0]:%Y %m %d}" if (period := read_period(fields)) else fields


def in_one_run(dates: pd.Series, notes: list[str]) -> pd.Series:
    """Give years of two digits the centuries that keep them together, and not far in the future."""
    years, now = np.unique(dates.dt.year % 100), datetime.now().year
    last = years[np.diff(years, append=years[0] + 100).argmax()]
    last += (now + 10 - last) // 100 * 100
    meant = last - (last - dates.dt.year) % 100
    for shift in set(errors := (meant - dates.dt.year).to_numpy()) - {0}:
        dates = dates.mask(errors == shift, dates + pd.DateOffset(years=int(shift)))
    if meant.min() < 2000 or last > now:
        notes.append(
            f"took the years of two digits for {meant.min()} to {last}; if not, write four"
        )
    return dates


def _days(column: pd.Series, order: str | None) -> tuple[pd.Series, str]:
    """The days in the layout that reads most of them, and that layout."""
    distinct = column.drop_duplicates()
    fields = distinct.map(_fields)
    readings = {
        layout: pd.to_datetime(fields, format=layout, errors="coerce")
        for layout, its_order in _LAYOUTS.items()
        if order is None or its_order in (None, order)
    }
    if order is None:
        # Nearly any 31/01/15 could be 2031-01-15: take that seriously only if it runs in order.
        rare = readings["%y %m %d"]
        if not (rare.is_monotonic_increasing or rare.is_monotonic_decreasing):
            del readings["%y %m %d"]
    best = max(readings, key=lambda layout: readings[layout].count())
    if not readings[best].hasnans:
        _require_one_reading(distinct, readings, best)
    return readings[best].take(pd.factorize(column)[0]).set_axis(column.index), best


def _require_one_reading(cells: pd.Series, readings: dict[str, pd.Series], best: str) -> None:
    days = readings[best]
    if best == "%b-%y" and days.diff().abs().median() > pd.Timedelta(days=100):
        raise ValueError(
            f'{cell_at(cells, True)}, which is a day with `date_format="%b-%d"` or a month '
            'with `date_format="%b-%y"`; say which'
        )
    for layout, other in readings.items():
        if not other.hasnans and (other != days).any():
            k = (other != days).argmax()
            raise ValueError(
                f"{cell_at(cells, other != days)}, an ambiguous date: "
                f'{days.iloc[k]:%d %B %Y} with `date_format="{_LAYOUTS[best]}"` or '
                f'{other.iloc[k]:%d %B %Y} with `date_format="{_LAYOUTS[layout]}"`; say which'
            )


def _with_times(days: pd.Series, parts: pd.DataFrame) -> pd.Series:
    def field(name: str) -> pd.Series:
        return parts[name].fillna("0").str.replace(",", ".").astype(float)

    half = parts["half"].fillna("").str.upper()
    hours = field("h").where(half == "", field("h") % 12 + 12 * (half == "PM"))
    seconds = 3600 * hours + 60 * field("m") + field("s")
    if not seconds.any():
        return days  # Daily data keep their calendar day, whatever the time zone.
    zoned = parts["zone"].notna()
    if zoned.any():
        if not zoned.all():
            raise ValueError(
                f"line {zoned.idxmax()} gives a time zone but line {zoned.idxmin()} does not; "
                "give one on every line or on none"
            )
        offset = 3600 * field("zone_h") + 60 * field("zone_m")
        seconds -= offset.where(parts["sign"] != "-", -offset)
        days = days.dt.tz_localize("UTC")
    return days + pd.to_timedelta((seconds * 1e6).round().astype("int64"), unit="us")
