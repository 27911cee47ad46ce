"""Which numbers can be years. The names for a column of years are in `names`."""

import re
from typing import Any

import numpy as np

# From the oldest records of sunspots and weather to the end of the longest projections.
FIRST_YEAR = 1600
LAST_YEAR = 2199

_CENTURIES = "|".join(map(str, range(FIRST_YEAR // 100, LAST_YEAR // 100 + 1)))
YEAR_DIGITS = rf"(?P<year>(?:{_CENTURIES})\d\d)"
"""The same years, as a part of a regular expression that captures the group "year"."""


def is_year(cell: str) -> bool:
    """Whether the text is a year and nothing else, as "2024" is."""
    return re.fullmatch(YEAR_DIGITS, cell) is not None


def are_years(numbers: Any) -> bool:
    """Whether all the numbers lie in the range of years."""
    numbers = np.asarray(numbers)
    return bool(np.all((numbers >= FIRST_YEAR) & (numbers <= LAST_YEAR)))


def are_compact_dates(numbers: Any) -> bool:
    """Whether all the numbers are a year, a month and a day run together, as 20240131 is."""
    years, month_and_day = np.divmod(np.asarray(numbers, float), 10_000)
    months, days = np.divmod(month_and_day, 100)
    possible = (months >= 1) & (months <= 12) & (days <= 31) & (days % 1 == 0)
    return are_years(years) and bool(possible.all())
