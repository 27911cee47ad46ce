"""Recognise one date as people write it."""

import re
from contextlib import suppress
from datetime import datetime

from gsr._io.dates.periods import MONTHS, WEEK_LENGTH, WEEKDAY, is_week, is_whole_year, read_period

ORDERS = ("dmy", "mdy", "ymd")

LAYOUTS = {
    "%Y %m %d": None, "%d %m %Y": "dmy", "%m %d %Y": "mdy",
    "%d %m %y": "dmy", "%m %d %y": "mdy", "%y %m %d": "ymd",
    "%d %b %Y": None, "%b %d %Y": None, "%Y %b %d": None, "%d %b %y": None, "%b %d %y": None,
    "%Y %m": None, "%m %Y": None, "%b %Y": None, "%Y %b": None, "%b-%y": None,
}  # fmt: skip
"""The `strptime` patterns for what `date_fields` returns, each with the order that it assumes."""

CLOCK = re.compile(
    r"(?P<hours>[01]?\d|2[0-4]):(?P<minutes>[0-5]\d)(?::(?P<seconds>[0-5]\d(?:[.,]\d+)?))?"
    r" ?(?P<am_pm>[AP]M)? ?"
    r"(?P<zone>Z|UTC|GMT|(?P<zone_sign>[+-])(?P<zone_hours>\d\d):?(?P<zone_minutes>\d\d)?)?$",
    re.IGNORECASE,
)
"""A time of day, such as 9:30 PM or 21:30:05+01:00."""
DAY_AND_CLOCK = re.compile(rf"^(?P<day>.*?)(?:[T ]{CLOCK.pattern}|$)", re.IGNORECASE | re.DOTALL)
"""Splits any text into its "day" and, if it ends in one, the groups of a `CLOCK`."""

_WORD = re.compile(r"[^\W\d_年月日]{3,}")
_PUNCTUATION = re.compile(r"(?:[-/.,'_\s年月日]|(?<=\d)(?:st|nd|rd|th|er|º)|\bde\b)+")
_MONTH_DASH_YEAR = re.compile(r"[^\W\d]+\.?-\d\d")
_TWO_OR_THREE_FIELDS = re.compile(r"([a-z]{3}|\d+)( [a-z]{3}|[ -]\d+){1,2}")
_LONGEST_DATE = 60  # characters: room for a weekday, a month's name, a time and a zone


def date_fields(day: str) -> str:
    """Respell a day so that one of the `LAYOUTS` can read it. A period becomes its first day.

    >>> date_fields("Friday, 1st März 2024"), date_fields("2024-Q2")
    ('1 mar 2024', '2024 04 01')
    """
    fields = WEEKDAY.sub("", day.lower())
    fields = _WORD.sub(_abbreviate_month, fields)
    fields = _PUNCTUATION.sub(" ", fields).strip()
    # A spreadsheet writes January 2020 as Jan-20. Keep its dash, since "Jan 20" would be a day.
    if _MONTH_DASH_YEAR.fullmatch(day):
        return fields.replace(" ", "-")
    if period := read_period(fields):
        first_day, _ = period
        return f"{first_day:%Y %m %d}"
    return fields


def _abbreviate_month(word: re.Match[str]) -> str:
    """A month's English abbreviation, set apart by spaces; any other word as it is."""
    return f" {MONTHS[word[0]]} " if word[0] in MONTHS else word[0]


def is_date(cell: str) -> bool:
    """Whether `cell` is a day or a period, with or without a time of day. A bare year is not."""
    if len(cell) > _LONGEST_DATE or not (parts := DAY_AND_CLOCK.match(cell)):
        return False
    if is_week(cell):
        return True
    fields = date_fields(parts["day"])
    if not _TWO_OR_THREE_FIELDS.fullmatch(fields):
        return False  # Trying every layout on a name would be slow.
    for layout in LAYOUTS:
        with suppress(ValueError):
            datetime.strptime(fields, layout)
            return True
    return False


def is_period(cell: str) -> bool:
    """Whether `cell` is a numbered period of a year, such as 2024-Q1 or 2024M01."""
    return read_period(_PUNCTUATION.sub(" ", cell.lower())) is not None


def months_in(cell: str) -> int | None:
    """The length in months of the period that `cell` names; None for a day or other text.

    >>> months_in("2024"), months_in("2024-Q1"), months_in("Jan 2024"), months_in("2024-01-31")
    (12, 3, 1, None)
    """
    if is_whole_year(cell):
        return 12
    if is_week(cell):
        return WEEK_LENGTH
    if period := read_period(_PUNCTUATION.sub(" ", cell.lower())):
        _, length = period
        return length
    is_month = is_date(cell) and len(date_fields(cell).split()) < 3
    return 1 if is_month else None
