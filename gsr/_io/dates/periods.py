"""Months, quarters, halves and weeks, as statistical offices spell them."""

import re
from collections.abc import Collection
from datetime import date, timedelta

from gsr._io.dates.years import YEAR_DIGITS, is_year

# In English, German, French, Spanish, Italian, Portuguese and Dutch.
_MONTH_NAMES = """
    january januar jänner janvier enero gennaio janeiro januari
    february februar février fevrier febrero febbraio fevereiro februari
    march märz maerz mrz mars marzo março maart mrt
    april avril abril aprile
    may mai mayo maggio maio mei
    june juni juin junio giugno junho
    july juli juillet julio luglio julho
    august août aout agosto augustus
    september septembre septiembre settembre setembro
    october oktober octobre octubre ottobre outubro
    november novembre noviembre novembro
    december dezember décembre decembre diciembre dicembre dezembro
"""


def _month_abbreviations() -> dict[str, str]:
    """Map each month's name, and its first three letters or more, to the English abbreviation."""
    abbreviations = {}
    for line in _MONTH_NAMES.strip().splitlines():
        names = line.split()
        english = names[0][:3]
        for name in names:
            for length in range(3, len(name) + 1):
                abbreviations[name[:length]] = english
    return abbreviations


MONTHS = _month_abbreviations()
WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)(s|r|rs|(s|nes|rs|ur)?day)?\b")

WEEK_LENGTH = 0
"""The length of a period is counted in whole months, so a week's is 0."""
_WORDS_BY_LENGTH = {
    1: "mm?",
    3: "q|qtr|quarter|quartal|t|trim|trimestre|k|kw|kv|kwartaal",
    6: "h|s|half|halbjahr|semester|semestre",
    12: "jj",
    WEEK_LENGTH: "w|wk|week",
}
_WORD = "|".join(_WORDS_BY_LENGTH.values())
_ROMAN_QUARTERS = {"i": 1, "ii": 2, "iii": 3, "iv": 4}
_PART_OF_YEAR = (
    rf"(?:(?P<word_before>{_WORD}) ?(?P<number_after>\d\d?)"  # q3
    rf"|(?P<number_before>\d) ?(?P<word_after>{_WORD})"  # 3q
    r"|(?P<roman>i{1,3}|iv))"  # iii
)
_YEAR_FIRST = re.compile(f"{YEAR_DIGITS} ?{_PART_OF_YEAR}")
# The space may be missing in 3q2020 and q32020. But m11873 is a lot's number, not January 1873.
_YEAR_LAST = re.compile(rf"{_PART_OF_YEAR}( |(?<=[a-z])|(?<=q\d)){YEAR_DIGITS}")
_WEEK = re.compile(rf"{YEAR_DIGITS}\W?w(?P<week>[0-4]?\d|5[0-3])", re.IGNORECASE)
_SEASON = re.compile(rf"{YEAR_DIGITS}[-–/](\d\d)?(?P<next_year>\d\d)")
_WHOLE_YEAR = re.compile(rf"{YEAR_DIGITS}(\W?(M13|Q05|S03))?")

ANY_YEAR = "2020"
"""Put before a bare month, quarter or week so that it can be read. This year has a week 53."""

_SENSOR_OR_PERIOD = re.compile(r"[THSKW]\d+|M\d|[IV]+", re.IGNORECASE)
_TOO_MANY_PERIODS = 60  # A year has at most 53 weeks.
_SHARE_SPELT_RIGHTLY = 0.8  # One misspelt month should be reported, not turn months into names.


def read_period(fields: str) -> tuple[date, int] | None:
    """The first day of a period and its length in months; None if `fields` names no period.

    `fields` is in lower case, with spaces for punctuation.

    >>> read_period("2020 q3")
    (datetime.date(2020, 7, 1), 3)
    """
    found = _YEAR_FIRST.fullmatch(fields) or _YEAR_LAST.fullmatch(fields)
    if not found:
        return None
    if found["roman"]:
        word = "q"
        number = _ROMAN_QUARTERS[found["roman"]]
    else:
        word = found["word_before"] or found["word_after"]
        number = int(found["number_after"] or found["number_before"])
    length = next(n for n, words in _WORDS_BY_LENGTH.items() if re.fullmatch(words, word))
    if word == "kw" and " " in fields:  # 2020KW03 is a Dutch quarter, but 2020 KW03 a German week.
        length = WEEK_LENGTH
    try:
        return _first_day(int(found["year"]), number, length), length
    except ValueError:  # There is no such period, as with a fifth quarter.
        return None


def _first_day(year: int, number: int, length: int) -> date:
    """The day on which period `number` of the year begins, if each has `length` months."""
    if length == WEEK_LENGTH:
        return date.fromisocalendar(year, number, 1)
    if length == 12:
        return date(year, 1, 1)
    months_before = (number - 1) * length
    return date(year, months_before + 1, 1)


def is_whole_year(cell: str) -> bool:
    """Whether `cell` is a year, or a year's average, which some offices list as 2020M13."""
    return _WHOLE_YEAR.fullmatch(cell) is not None


def is_season(cell: str) -> bool:
    """Whether `cell` names two years in a row, as 2019-20 and 2019/2020 do."""
    found = _SEASON.fullmatch(cell)
    if not found:
        return False
    next_year = int(found["year"]) + 1
    return next_year % 100 == int(found["next_year"])


def is_week(cell: str) -> bool:
    """Whether `cell` is a week such as 2024-W05, even a week 0 or 53 that ISO's calendar lacks."""
    return _WEEK.fullmatch(cell) is not None


def sorting_day(cell: str) -> date | None:
    """A day by which to sort a week, a season or a fiscal year; None for any other text.

    It is not the period's first day, which is unknown.
    """
    if week := _WEEK.fullmatch(cell):
        # With six days to a week, even week 53 stays inside its year.
        return date(int(week["year"]), 1, 1) + timedelta(days=6 * int(week["week"]))
    years = re.sub("^FY ?", "", cell)
    is_fiscal_year = cell.startswith("FY") and is_year(years)
    if is_fiscal_year or is_season(years):
        return date(int(years[:4]), 1, 1)
    return None


def is_part_of_year(cell: str) -> bool:
    """Whether `cell` names a month, a quarter or the like, with no year: "Jan.", "Q3" or "M13"."""
    word = re.sub(r"[.\s]+", " ", cell.lower()).strip()
    return word in MONTHS or word == "m13" or read_period(f"{ANY_YEAR} {word}") is not None


def are_parts_of_year(cells: Collection[str]) -> bool:
    """Whether a column's distinct cells are surely months or quarters, and not names.

    T1, T2 or S1, S2 are not enough, since they may as well be sensors.
    """
    if len(cells) >= _TOO_MANY_PERIODS or all(map(_SENSOR_OR_PERIOD.fullmatch, cells)):
        return False
    periods = sum(map(is_part_of_year, cells))
    return periods >= 3 and periods > _SHARE_SPELT_RIGHTLY * len(cells)
