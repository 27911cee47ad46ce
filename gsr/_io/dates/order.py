"""Which way time runs down a table, even across the night on which clocks go back."""

import re
import warnings
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates import NAMES_TIME
from gsr._io.dates.periods import rough_day
from gsr._io.dates.spelling import read_dates
from gsr._io.messages import label

_LIKE_A_DATE = re.compile(r".*(\d{4}|\d\W\w+\W\d\d|[^\W\d]{3}\.?-\d\d$).*")
# So many labels of text are enough to tell which way they run.
_SAMPLED = 2000
_HOUR = pd.Timedelta(hours=1)


def direction(index: pd.Index) -> int:
    """-1 if the labels are times that run backwards, 0 if they are times in no order, else 1."""
    if len(index := index.dropna()) < 2:
        return 1
    levels = map(index.get_level_values, range(index.nlevels))
    index = next((level for level in levels if level.dtype.kind == "M"), index)
    if isinstance(index[0], str):
        return _way_of_text(index[:: 1 + len(index) // _SAMPLED].astype(str))
    if isinstance(index[0], pd.Period):
        return way(pd.PeriodIndex(index).asi8)
    if isinstance(index[0], date):
        times = pd.DatetimeIndex(pd.to_datetime(index, utc=True)).tz_localize(None)
        others = times[~_clocks_may_go_back(times)]
        return way(times) or (way(others) if len(others) > 1 else 0)
    numeric = index.dtype.kind in "iuf"
    if index.dtype.kind == "m" or (numeric and NAMES_TIME.fullmatch(str(index.name))):
        return way(index)
    if index.dtype.kind not in "iu":
        return 1
    years = index // 10_000 if index.min() > 10_000 else index  # or days, such as 20240131
    return (way(index) or 1) if 1800 <= years.min() <= years.max() <= 2100 else 1


def way(times: Any) -> int:
    """1 if the values never fall, -1 if they never rise, and otherwise 0."""
    times = np.asarray(times)
    return 1 if (times[1:] >= times[:-1]).all() else -1 if (times[1:] <= times[:-1]).all() else 0


def _way_of_text(labels: pd.Index) -> int:
    """Their order needs no choice between day first and month first: any steady reading will do."""
    # The first few rule out most other text, which is slow to refuse.
    if not (_LIKE_A_DATE.fullmatch(labels[0]) and list(_readings(labels[:3]))):
        return 1
    found = 1
    for times in _readings(labels):
        if found := way(times):
            break
    return found


def _readings(labels: pd.Index) -> Iterator[pd.Index]:
    if (days := _rough_days(labels)) is not labels:
        yield days
        return
    for dayfirst in False, True:
        with warnings.catch_warnings(action="ignore"):  # about the formats that pandas guesses
            dates = pd.to_datetime(labels, "coerce", dayfirst=dayfirst, utc=True)
        if not dates.hasnans:
            yield dates.tz_localize(None)
    with suppress(ValueError):
        yield read_dates(pd.Series(labels), None, [])


def _rough_days(labels: pd.Index) -> pd.Index:
    """Days in the order of these seasons or weeks; any other text is returned as it is."""
    days = {text: rough_day(text) for text in labels.unique()}
    distinct = None not in days.values() and len(set(days.values())) == len(days)
    return pd.Index(np.array(labels.map(days), "datetime64[s]")) if distinct else labels


def _clocks_may_go_back(times: pd.DatetimeIndex) -> Any:
    """They do so in the small hours of a Sunday, in the autumn of either hemisphere."""
    small_hours = (times.day_of_week == 6) & times.hour.isin([1, 2, 3])
    return small_hours & times.month.isin([3, 4, 9, 10, 11])


def sortable(labels: pd.Index, series: np.ndarray, notes: list[str]) -> pd.Index:
    """Labels that sort in order of time, in each of the `series`. Most do so as they are."""
    return _rough_days(labels) if labels.dtype == object else _steady_times(labels, series, notes)


def _steady_times(labels: pd.Index, series: np.ndarray, notes: list[str]) -> pd.Index:
    """The labels as they would read had the clocks never gone back."""
    if not isinstance(labels, pd.DatetimeIndex) or labels.tz:
        return labels
    forwards = slice(None, None, 1 if labels[-1] >= labels[0] else -1)
    stamps, series = pd.Series(labels[forwards]), series[forwards]
    steps, hours = stamps.groupby(series).diff(), stamps.dt.floor("h")
    back = steps <= 0 * _HOUR
    repeated = back.groupby([series, hours]).cumsum()
    by_an_hour = (steps + _HOUR).between(0 * _HOUR, 2 * steps.abs().median())
    explained = by_an_hour & (repeated == 1) & _clocks_may_go_back(labels[forwards])
    if not back.any() or (back & ~explained).any():
        return labels
    notes.append(
        f"the clocks went back at {label(hours[back].iloc[0])}, so kept the file's order there"
    )
    # Move each row on by an hour for every time that the clocks went back before it.
    earlier = hours[back].drop_duplicates().sort_values().searchsorted(hours)
    return pd.DatetimeIndex(stamps + (earlier + repeated) * _HOUR, name=labels.name)[forwards]
