"""Months, quarters, halves and weeks, as statistical offices spell them."""

import re
from collections.abc import Collection
from contextlib import suppress
from datetime import date, timedelta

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
_LINES = [line.split() for line in _MONTH_NAMES.strip().splitlines()]
MONTHS = {
    name[:length]: names[0][:3]
    for names in _LINES
    for name in names
    for length in range(3, len(name) + 1)
}
"""From each name, or its first three letters or more, to the English abbreviation."""

# The months in each period, and the words for it. A week has none.
_PERIODS = {
    1: "mm?",
    3: "q|qtr|quarter|quartal|t|trim|trimestre|k|kw|kv|kwartaal",
    6: "h|s|half|halbjahr|semester|semestre",
    12: "jj",
    0: "w|wk|week",
}
_WORD = "|".join(_PERIODS.values())
_PART = (
    rf"(?:(?P<word>{_WORD}) ?(?P<k>\d\d?)|(?P<k2>\d) ?(?P<word2>{_WORD})|(?P<roman>i{{1,3}}|iv))"
)
_YEAR = r"(?P<year>(1[6-9]|2[01])\d\d)"
# Without a space, M11873 is more likely the number of a lot than January 1873.
_SPELLINGS = [
    re.compile(f"{_YEAR} ?{_PART}"),
    re.compile(rf"{_PART}( |(?<=[a-z])|(?<=q\d)){_YEAR}"),
]
_WEEK = re.compile(rf"{_YEAR}\W?w(?P<k>[0-4]?\d|5[0-3])", re.IGNORECASE)
_WEEKDAYS = "mon|tue|wed|thu|fri|sat|sun"
WEEKDAY = re.compile(rf"^({_WEEKDAYS})(s|r|rs|(s|nes|rs|ur)?day)?\b")


def read_period(fields: str) -> tuple[date, int] | None:
    """The first day of a period such as "2020 q3" or "3t2020", and its months: 0 for a week."""
    if not (found := _SPELLINGS[0].fullmatch(fields) or _SPELLINGS[1].fullmatch(fields)):
        return None
    year, word = int(found["year"]), found["word"] or found["word2"] or "q"
    k = int(found["k"] or found["k2"] or ["i", "ii", "iii", "iv"].index(found["roman"]) + 1)
    months = next(n for n, words in _PERIODS.items() if re.fullmatch(words, word))
    with suppress(ValueError):
        if not months or (word == "kw" and " " in fields):  # Dutch quarters, but German weeks
            return date.fromisocalendar(year, k, 1), 0
        return date(year, 1 if months == 12 else (k - 1) * months + 1, 1), months
    return None


def is_year(cell: str) -> bool:
    """Or a year's average, which some offices list as a thirteenth month or a fifth quarter."""
    return re.fullmatch(rf"{_YEAR}(\W?(M13|Q05|S03))?", cell) is not None


def is_season(cell: str) -> bool:
    """Whether `cell` names two years in a row, as 2019-20 and 2019/2020 do."""
    found = re.fullmatch(rf"{_YEAR}[-–/](\d\d)?(?P<next>\d\d)", cell)
    return found is not None and (int(found["year"]) + 1) % 100 == int(found["next"])


def is_week(cell: str) -> bool:
    """In any calendar: some have a week 0, and their week 53 in other years than ISO's."""
    return _WEEK.fullmatch(cell) is not None


def rough_day(cell: str) -> date | None:
    """A day that sorts a season, a fiscal year or a week rightly among its like."""
    if week := _WEEK.fullmatch(cell):
        return date(int(week["year"]), 1, 1) + timedelta(6 * int(week["k"]))
    year = re.sub("^FY ?", "", cell)
    fiscal = year != cell and re.fullmatch(_YEAR, year)
    return date(int(year[:4]), 1, 1) if fiscal or is_season(year) else None


def is_part_of_year(cell: str) -> bool:
    """Whether `cell` names a month, a quarter or the like, with no year."""
    word = re.sub(r"[.\s]+", " ", cell.lower()).strip()
    # Some offices list a year's average as its thirteenth month.
    return word in MONTHS or word == "m13" or read_period(f"2020 {word}") is not None


def is_calendar(cells: Collection[str]) -> bool:
    """Whether these are months or quarters. T1, T2 or S1, S2 may as well be sensors."""
    doubtful = all(re.fullmatch(r"[THSKW]\d+|M\d|[IV]+", cell, re.IGNORECASE) for cell in cells)
    # One misspelt month should be pointed out, not turn the months into names.
    return (
        not doubtful
        and len(cells) < 60
        and sum(map(is_part_of_year, cells)) > max(2, 0.8 * len(cells))
    )
