"""Which way time runs down a table: 1 for forwards, -1 for backwards, 0 for in no order."""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date
from typing import Any

import numpy as np
import pandas as pd

from gsr._io.dates.clocks import clocks_may_go_back
from gsr._io.dates.from_text import read_dates
from gsr._io.dates.names import means_time
from gsr._io.dates.periods import sorting_day
from gsr._io.dates.spelling import is_date
from gsr._io.dates.years import are_compact_dates, are_years

# Text that holds 2024, 1/31/24 or Jan-24.
_LIKE_A_DATE = re.compile(r".*(\d{4}|\d\W\w+\W\d\d|[^\W\d]{3}\.?-\d\d$).*")
# Text is slow to read as dates, and so many labels, evenly spread, tell which way it runs.
_MOST_TEXT_LABELS = 2000
_QUARTER = re.compile(r"\dQ|Q\d", re.IGNORECASE)
# As in "9:30 EST" or "9:30 PM CET". The group is the time without its zone.
_TIME_AND_ZONE_NAME = re.compile(r"(:\d\d(?:\.\d+)?(?: ?[AP]M)?) ?(?![AP]M\b)[A-Z]{1,5}\b(?![+-])")


def direction(values: Any) -> int:
    """1 if the values never fall, -1 if they never rise, and otherwise 0."""
    values = np.asarray(values)
    earlier, later = values[:-1], values[1:]
    if (later >= earlier).all():
        return 1
    if (later <= earlier).all():
        return -1
    return 0


def direction_of_labels(index: pd.Index) -> int:
    """The `direction` of labels that are times. Any others give 1: their rows stay as they are."""
    index = index.dropna()
    if len(index) < 2:
        return 1
    levels = map(index.get_level_values, range(index.nlevels))
    index = next((level for level in levels if level.dtype.kind == "M"), index)

    if isinstance(index[0], str):
        stride = 1 + len(index) // _MOST_TEXT_LABELS
        return _direction_of_text(index[::stride].astype(str))
    if isinstance(index[0], pd.Period):
        return direction(pd.PeriodIndex(index).asi8)
    if isinstance(index[0], date):
        return _direction_of_dates(pd.to_datetime(index, utc=True))
    kind = index.dtype.kind
    if kind == "m" or (kind in "iuf" and means_time(index.name)):
        return direction(index)
    # Without a name, whole numbers in no order may be anything, so only a steady fall counts.
    falls = kind in "iu" and direction(index) < 0
    if falls and (are_years(index) or are_compact_dates(index)):
        return -1
    return 1


def sorting_days(labels: pd.Index) -> pd.Index | None:
    """A day to sort each label by, if all are weeks, seasons or fiscal years; otherwise None."""
    days = {text: sorting_day(text) for text in labels.unique()}
    all_differ = len(set(days.values())) == len(days)
    if None in days.values() or not all_differ:
        return None
    return pd.Index(np.array(labels.map(days), "datetime64[s]"))


def _direction_of_dates(dates: pd.Index) -> int:
    """The `direction` of dates, overlooking the hours in which clocks may go back."""
    times = pd.DatetimeIndex(dates).tz_localize(None)
    if found := direction(times):
        return found
    other_times = times[~clocks_may_go_back(times)]
    return direction(other_times) if len(other_times) > 1 else 0


def _direction_of_text(labels: pd.Index) -> int:
    """The direction under the first reading as dates that has one; 1 if the text is no dates.

    So there is no need to choose between day first and month first.
    """
    # The first few labels rule out most other text, which is slow to refuse.
    if not _LIKE_A_DATE.fullmatch(labels[0]) or next(_readings(labels[:3]), None) is None:
        return 1
    found = 1
    for dates in _readings(labels):
        found = _direction_of_dates(dates.dropna())  # A blank label is read as no date.
        if found != 0:
            break
    return found


def _readings(labels: pd.Index) -> Iterator[pd.Index]:
    """Each way of reading all the labels as dates.

    pandas is never left to guess a format, nor shown a quarter or a zone's name. It would warn
    about each of these.
    """
    days = sorting_days(labels)
    if days is not None:
        yield days
        return
    labels = labels.str.replace(_TIME_AND_ZONE_NAME, r"\1", regex=True)
    has_quarters = any(map(_QUARTER.search, labels))
    if not has_quarters:
        with suppress(ValueError):
            yield pd.to_datetime(labels, format="ISO8601", utc=True)
            return

    is_read = False
    if is_date(labels[0]):
        for date_format in "mdy", "dmy", "ymd", "%b-%d":
            with suppress(ValueError):
                yield read_dates(pd.Series(labels), date_format, notes=[])
                is_read = True
    # The last resort reads each label on its own, so it knows more spellings, but may mix them.
    if not (is_read or has_quarters):
        for dayfirst in False, True:
            with suppress(ValueError):
                yield pd.to_datetime(labels, format="mixed", dayfirst=dayfirst, utc=True)
