"""The night on which summer time ends, when local times run through one hour twice."""

from typing import Any

import numpy as np
import pandas as pd

from gsr._io.messages import label

_HOUR = pd.Timedelta(hours=1)
_NO_TIME = pd.Timedelta(0)
_SUNDAY = 6
_SMALL_HOURS = [1, 2, 3]
_AUTUMN_MONTHS = [3, 4, 9, 10, 11]  # of either hemisphere


def clocks_may_go_back(times: pd.DatetimeIndex) -> Any:
    """A flag for each time that lies in the small hours of a Sunday in autumn."""
    on_sunday = times.day_of_week == _SUNDAY
    return on_sunday & times.hour.isin(_SMALL_HOURS) & times.month.isin(_AUTUMN_MONTHS)


def as_if_clocks_ran_on(
    times: pd.DatetimeIndex, variables: np.ndarray, notes: list[str]
) -> pd.DatetimeIndex:
    """The local `times` as they would read had the clocks never gone back, to sort rows by.

    So 1:30, 2:00, 2:30, 2:00, 2:30 become 1:30, 2:00, 2:30, 3:00, 3:30. In a long table,
    `variables` says whose row each is. Unless the clocks explain every step backwards,
    `times` itself is returned.
    """
    oldest_first = slice(None) if times[-1] >= times[0] else slice(None, None, -1)
    stamps = pd.Series(times[oldest_first])
    variables = variables[oldest_first]
    steps = stamps.groupby(variables).diff()
    goes_back = steps <= _NO_TIME
    if not goes_back.any():
        return times

    # The clocks explain a step back if it comes once in its hour, on the right night, and
    # would be an ordinary step forwards with that hour added.
    hours = stamps.dt.floor("h")
    setbacks_this_hour = goes_back.groupby([variables, hours]).cumsum()
    longest_ordinary_step = 2 * steps.abs().median()
    is_ordinary = (steps + _HOUR).between(_NO_TIME, longest_ordinary_step)
    explained = is_ordinary & (setbacks_this_hour == 1) & clocks_may_go_back(times[oldest_first])
    if not explained[goes_back].all():
        return times

    repeated_hours = hours[goes_back]
    notes.append(
        f"the clocks went back at {label(repeated_hours.iloc[0])}, so kept the file's order there"
    )
    earlier_setbacks = repeated_hours.drop_duplicates().sort_values().searchsorted(hours)
    moved_on = stamps + (earlier_setbacks + setbacks_this_hour) * _HOUR
    return pd.DatetimeIndex(moved_on, name=times.name)[oldest_first]
