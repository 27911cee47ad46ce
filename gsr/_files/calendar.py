"""Dates that are spread over several columns, such as a year, a month's name and a day."""

import numpy as np
import pandas as pd

from gsr._files.dates import read_dates
from gsr._files.names import UNITS, Kinds
from gsr._files.numbers import loose_numbers
from gsr._files.periods import is_calendar, is_part_of_year

Dated = tuple[pd.DatetimeIndex, list[str]]
"""The dates, and the columns that they came from."""


def year_column(text: pd.DataFrame) -> str | None:
    """One with that name, or else one of the first two that holds nothing but years."""
    plain = (name for name in text.columns[:2] if text[name].str.fullmatch(r"(19|20)\d\d").all())
    return next(filter(UNITS["year"].match, text), None) or next(plain, None)


def from_periods(
    text: pd.DataFrame, kinds: Kinds, counters: list[str], notes: list[str]
) -> Dated | None:
    """From a column of years, and one of months, quarters or weeks."""
    parts = []
    for unit in "month", "quarter", "week":
        for name in filter(UNITS[unit].match, counters):
            parts.append(unit[0] + text[name].str.removesuffix(".0"))
        for name in (name for name in kinds if kinds[name] == "text"):
            cells, named = text[name].unique(), UNITS[unit].match(name) or "period" in name.lower()
            if is_calendar(cells) or named and all(map(is_part_of_year, cells)):
                parts.append(text[name])
    if not parts or (year := year_column(text)) is None or kinds[year] != "number":
        return None
    # A year is often written only once, beside its first month.
    years = text[year].where(text[year] != "").ffill().str.removesuffix(".0")
    years = years.mask(years.str.len() == 2, "20" + years)
    dates = read_dates((years + " " + parts[0].to_numpy()).rename(parts[0].name), None, notes)
    steps, same_year = np.diff(dates.month), years.to_numpy()[1:] == years.to_numpy()[:-1]
    if (
        dates.is_unique
        and (same_year & (abs(steps) >= 9)).any()
        and np.median(abs(steps)) in (1, 3)
    ):
        # December and the January after it stand under one year, which so begins in another month.
        turn = (~same_year).argmax() + (np.median(steps) > 0 and not same_year.all())
        start = dates.month[turn if np.median(steps) > 0 or not same_year.all() else -1]
        notes.append(f"took each {year!r} for a fiscal year that begins in its month {start}")
        dates = dates.where(dates.month >= start, dates + pd.DateOffset(years=1))
    return dates.rename("date"), [year, str(parts[0].name)]


def with_finer_units(
    text: pd.DataFrame, counters: list[str], dated: Dated, units: list[str]
) -> Dated:
    """Add the columns of days, hours and so on."""
    dates, used = dated
    for unit in units:
        for name in list(filter(UNITS[unit].match, counters))[:1]:
            counts = loose_numbers(text[name].to_numpy()) - (unit == "day")
            later = dates + pd.to_timedelta(counts, unit=unit)
            if (
                wrong := later.isna()
                | (counts < 0)
                | (unit == "day") & (later.month != dates.month)
            ).any():
                raise ValueError(
                    f"line {text.index[wrong.argmax()]} holds no date in the columns "
                    f"{[*used, name]}; correct or delete the line, or set `index`"
                )
            dates, used = later.rename(dates.name), [*used, name]
    return dates, used
