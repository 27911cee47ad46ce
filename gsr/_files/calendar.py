"""Dates that are spread over several columns, such as a year, a month's name and a day."""

import numpy as np
import pandas as pd

from gsr._files.dates import CLOCK, in_one_run, read_dates
from gsr._files.names import TIME, YEAR, Kinds, unit_of
from gsr._files.numbers import loose_numbers
from gsr._files.periods import is_calendar, is_part_of_year

Dated = tuple[pd.DatetimeIndex, list[str]]
"""The dates, and the columns that they came from."""


def year_column(text: pd.DataFrame) -> str | None:
    """One with that name, or else one of the first two that holds nothing but years."""
    plain = (name for name in text.columns[:2] if text[name].str.fullmatch(r"(19|20)\d\d").all())
    return next(filter(YEAR.match, text), None) or next(plain, None)


def from_periods(
    text: pd.DataFrame, kinds: Kinds, counters: list[str], notes: list[str]
) -> Dated | None:
    """From a column of years, one of months, quarters or weeks, and any finer ones."""
    units = _units(text, counters)
    parts = [text[name] for name in kinds if kinds[name] == "text" and _names_periods(text[name])]
    counted = [
        unit[0] + text[units[unit]] for unit in ("month", "quarter", "week") if unit in units
    ]
    parts = [*counted, *parts] if "month" in units else [*parts, *counted]
    if not parts or (year := year_column(text)) is None or kinds[year] != "number":
        return None
    # A year is often written only once, beside its first month.
    years = text[year].mask(text[year] == "").ffill().fillna("").str.removesuffix(".0")
    short = (years.str.len() == 2).all()
    cells = "20" * int(short) + years + " " + parts[0].str.removesuffix(".0").to_numpy()
    try:
        dates = read_dates(cells.rename(parts[0].name), None, notes)
    except ValueError:
        if parts[0].name in (units.get("quarter"), units.get("week")):
            return None  # They count in some other calendar.
        raise
    dates = pd.DatetimeIndex(in_one_run(dates.to_series(), notes)) if short else dates
    dated = _past_new_year(dates, notes).rename("date"), [year, str(parts[0].name)]
    if "day" in units:
        dated = _plus(dated, text[units["day"]], "day")
    return with_time_of_day(text, counters, dated, always=True)


def with_time_of_day(
    text: pd.DataFrame, counters: list[str], dated: Dated, always: bool = False
) -> Dated:
    """Add a column of clock times, or those of hours and minutes if dates repeat without them."""
    dates, used = dated
    if not dates.is_normalized or dates.tz:
        return dated
    beside = text.columns[text.columns.get_loc(used[-1]) + 1 :][:1]
    for name in [*beside, *filter(TIME.match, text)]:
        if CLOCK.match(text[name].iloc[0]):
            stamps = (dates.strftime("%Y-%m-%d ").to_numpy() + text[name]).rename(used[0])
            return read_dates(stamps, None, []), [*used, name]
    for unit, name in _units(text, counters).items():
        if unit in ("hour", "minute", "second") and (always or dates.has_duplicates):
            dated = _plus(dated, text[name], unit)
    return dated


def _units(text: pd.DataFrame, counters: list[str]) -> dict[str, str]:
    found = {name: unit_of(name, loose_numbers(text[name].to_numpy())) for name in counters}
    return {unit: name for name, unit in found.items() if unit}


def _names_periods(column: pd.Series) -> bool:
    cells, name = column.unique(), str(column.name)
    named = unit_of(name, np.zeros(1)) or "period" in name.lower()
    return is_calendar(cells) or bool(named) and all(map(is_part_of_year, cells))


def _past_new_year(dates: pd.DatetimeIndex, notes: list[str]) -> pd.DatetimeIndex:
    """In a fiscal year the months run on evenly, while the year changes at the wrong one."""
    distinct = dates.unique()
    steps = set(np.diff(distinct.month) % 12)
    in_order = distinct.is_monotonic_increasing or distinct.is_monotonic_decreasing
    if in_order or steps not in ({1}, {3}, {9}, {11}):
        return dates
    way, months = (1, min(steps)) if min(steps) < 6 else (-1, 12 - min(steps))
    true = pd.date_range(distinct[::way][0], periods=len(distinct), freq=f"{months}MS")
    notes.append(f"the years are fiscal ones, so counted the months on from {true[0]:%B %Y}")
    return true[::way][distinct.get_indexer(dates)]


def _plus(dated: Dated, column: pd.Series, unit: str) -> Dated:
    dates, used = dated[0], [*dated[1], str(column.name)]
    later = dates + pd.to_timedelta(loose_numbers(column.to_numpy()) - (unit == "day"), unit=unit)
    wrong = later.month != dates.month if unit == "day" else later.isna()
    if wrong.any():
        raise ValueError(
            f"line {column.index[wrong.argmax()]} holds no date in the columns {used}; "
            "correct or delete the line, or set `index`"
        )
    return later.rename(dates.name), used
