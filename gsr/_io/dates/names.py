"""The names of columns, indexes and dimensions that tell the time or count the rows.

Each pattern matches a whole name, in any case.
"""

import re

from gsr._types import Floats


def _whole_name(pattern: str) -> re.Pattern[str]:
    """Compile `pattern`, allowing the underscore that SPSS adds, as in YEAR_."""
    return re.compile(rf"(?:{pattern})_?\Z", re.IGNORECASE)


_YEAR_IN_FULL = "year|jahr|ann[ée]e|a[nñ]o|anno|jaar"
_YEAR = f"{_YEAR_IN_FULL}|yr"
_DATE = "date|datum|fecha|datetime|timestamp"
_TIME = "time|t|zeit"
_UNIT = r"m?s|sec\w*|min\w*|h\w*|days?|utc|stamp|step|index|period"
_TIME_WITH_UNIT = rf"(time|zeit) ?[(\[].*|({_TIME})[ _(\[]+({_UNIT})\W*"
_ROW_NUMBER = r"step|index|idx|id|observation|n[or]?\.?|(row|sample|obs)([ _]?(id|no\.?|number))?"
_UNTIL_A_DATE = r".*(\b|_)(to|since|from|until|by|per)[ _]date"

YEAR = _whole_name(_YEAR)
DATE = _whole_name(_DATE)
ABOUT_A_DATE = _whole_name(rf"(?!{_UNTIL_A_DATE})(.*[ _])?({_DATE})([ _].*)?")
"""Such as "Trade Date" or "timestamp_ms", but not "sales to date" or "days since date"."""
BARE_TIME = _whole_name(_TIME)
"""A name for time that gives no unit."""
TIME = _whole_name(f"{_TIME}|{_TIME_WITH_UNIT}|seconds?|epoch")
"""Such as "t", "Time (s)" or "epoch"."""
CALENDAR = _whole_name(f"{_YEAR_IN_FULL}|quarter|month|week|weekday|day|hour|minute")
"""A unit of the calendar or the clock, spelt out. Short forms may name variables."""
COUNTER = _whole_name(
    f"{_DATE}|{CALENDAR.pattern}|{TIME.pattern}|period|{_ROW_NUMBER}|#|unnamed: 0"
)
"""Any name for a column that counts time or rows."""
_SURELY_TIME = _whole_name(f"{_TIME}|{_TIME_WITH_UNIT}|{_DATE}|{_YEAR}|period")

UNIT_LETTERS = {"year": "#?(yy)?yy", "month": "mm", "day": "dd", "hour": "hh", "minute": "mm"}
"""How weather records name their first columns, in order."""

# Each unit's names, and its largest value: HR is also a heart rate, and MO a state.
_UNITS = {
    "quarter": (_whole_name("quarter|qtr|quartal|trimestre"), 4),
    "month": (_whole_name("month|mo|monat|mois|mese?|maand"), 13),  # 13 is the year's average
    "week": (_whole_name("week"), 53),
    "day": (_whole_name("day|dy|tag|jour|d[ií]a"), 31),
    "hour": (_whole_name("hour|hr|stunde|heure|hora"), 24),
    "minute": (_whole_name("minute"), 59),
    "second": (_whole_name("second"), 59),
}


def means_time(name: object) -> bool:
    """Whether the name alone makes an index or a dimension time, whatever it holds.

    A capital T does not: it is more often a temperature or a ticker.
    """
    return name != "T" and _SURELY_TIME.match(str(name)) is not None


def mentions_period(name: str) -> bool:
    """Whether the name is one such as TIME_PERIOD or Perioden, which statistical offices use."""
    return "period" in name.lower()


def unit_of(name: str, values: Floats | None = None) -> str | None:
    """The unit of the calendar or the clock, such as "month", that a column counts, or None.

    The name must be the unit's, and none of the `values` may be too large for the unit.
    """
    for unit, (names, largest) in _UNITS.items():
        if names.match(name) and (values is None or not (values > largest).any()):
            return unit
    return None
