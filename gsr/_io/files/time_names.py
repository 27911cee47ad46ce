"""The names of columns that tell the time or count the rows."""

import re

from gsr._types import Floats


def _named(pattern: str) -> re.Pattern[str]:
    """SPSS ends such names in an underscore."""
    return re.compile(rf"(?:{pattern})_?\Z", re.IGNORECASE)


_DATE = "date|datum|fecha|datetime|timestamp"
DATE = _named(_DATE)
# "Sales to date" and "days since date" are no dates. Other such names count if their cells agree.
ABOUT_A_DATE = _named(
    rf"(?!.*(\b|_)(to|since|from|until|by|per)[ _]date)(.*[ _])?({_DATE})([ _].*)?"
)
_YEAR = "year|jahr|ann[ée]e|a[nñ]o|anno|jaar"
YEAR = _named(f"{_YEAR}|yr")
CALENDAR = _named(f"{_YEAR}|quarter|month|week|weekday|day|hour|minute")
# HR is also a heart rate and MO a state, so each unit has its largest value.
_UNITS = {
    "quarter": (_named("quarter|qtr|quartal|trimestre"), 4),
    "month": (_named("month|mo|monat|mois|mese?|maand"), 13),
    "week": (_named("week"), 53),
    "day": (_named("day|dy|tag|jour|d[ií]a"), 31),
    "hour": (_named("hour|hr|stunde|heure|hora"), 24),
    "minute": (_named("minute"), 59),
    "second": (_named("second"), 59),
}
TIME = _named(
    r"(time|zeit) ?[(\[].*|(time|t|zeit)([ _(\[]+(m?s|sec\w*|min\w*|h\w*|days?|utc|stamp|step|"
    r"index|period)\W*)?|seconds?|epoch"
)
COUNTER = _named(
    rf"{_DATE}|{CALENDAR.pattern}|{TIME.pattern}|period|step|index|idx|id|observation|n[or]?\.?|"
    r"(row|sample|obs)([ _]?(id|no\.?|number))?|#|unnamed: 0"
)


def unit_of(name: str, values: Floats) -> str | None:
    """The unit of the calendar or the clock that a column of whole numbers counts, if any."""
    for unit, (names, most) in _UNITS.items():
        if names.match(name) and not (values > most).any():
            return unit
    return None
