"""Find the columns that tell the time or number the rows, so that none becomes a variable."""

from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gsr._files.calendar import from_periods, with_time_of_day
from gsr._files.dates import ORDERS, dates_from_numbers, is_period, read_dates
from gsr._files.messages import cell_at
from gsr._files.names import ABOUT_A_DATE, CALENDAR, COUNTER, DATE, TIME, Kinds, unit_of
from gsr._files.numbers import loose_numbers
from gsr._inputs import Floats


def find_index(
    text: pd.DataFrame,
    kinds: Kinds,
    index: str | bool | None,
    date_format: str | None,
    notes: list[str],
) -> tuple[pd.Index | None, list[str], list[str]]:
    """Return the rows' labels, the columns that they came from, and all that tell the time."""
    dates = [name for name, kind in kinds.items() if kind == "date"]
    if index is False:
        return None, [], dates
    counters = [
        name
        for k, (name, cells) in enumerate(zip(kinds, text.to_numpy().T, strict=True))
        if kinds[name] == "number" and _counts(cells, name, k == 0)
    ]
    first, pattern, timelike = text.columns[0], date_format not in (None, *ORDERS), dates + counters
    # A quarter, or the constant date of an export, is the time only if nothing else is.
    times = sorted(dates, key=lambda name: not ABOUT_A_DATE.match(name))
    times += filter(ABOUT_A_DATE.match, counters)
    times.sort(key=lambda name: text[name].nunique() == 1 or is_period(text[name].iloc[0]))
    if index is None and not dates and (dated := from_periods(text, kinds, counters, notes)):
        rivals = [*times, *filter(TIME.match, counters)]
        if all(text[name].nunique() <= dated[0].nunique() for name in rivals):
            return *dated, timelike
    texts = [
        name
        for name in kinds
        if kinds[name] == "text" or kinds[name] == "worded" and _rises(text[name])
    ]
    candidates = [
        *([index] if isinstance(index, str) else []),
        *times,
        *(
            name
            for name in texts
            if DATE.match(name) or ABOUT_A_DATE.match(name) and text[name].is_unique
        ),
        *([first] if pattern else []),
        *sorted(counters, key=lambda name: not COUNTER.match(name) or name.lower() == "id"),
        *([first] if first in texts and text[first].is_unique else []),
    ]
    if not candidates:
        return None, [], []
    name = candidates[0]
    column, used = text[name], [name]
    if kinds[name] == "date" or pattern:
        dated = read_dates(column, date_format, notes), used
        labels, used = with_time_of_day(text, counters, dated)
    elif kinds[name] == "number":
        labels = _numeric_labels(column, bool(ABOUT_A_DATE.match(name)), notes)
        sure = COUNTER.match(name) or ABOUT_A_DATE.match(name) and labels.dtype.kind == "M"
        if index is None and not sure:
            notes.append(f"took {name!r} for row labels; if it is a variable, set `index=False`")
    else:
        labels = pd.Index(column, dtype=object)
        notes.append(
            f"column {name!r} labels the rows, which keep the file's order; "
            "if it holds dates, set `date_format`"
        )
    return labels.rename(None if name in ("0", "Unnamed: 0") else name), used, timelike


def _rises(column: pd.Series) -> bool:
    """As labels such as 5 min, 10 min, 15 min do."""
    leading = column.str.extract(r"^(\d+)")[0].astype(float)
    return bool(leading.is_unique and leading.is_monotonic_increasing)


def _counts(cells: NDArray[Any], name: str, is_first: bool) -> bool:
    """Whether a numeric column counts rows or time. A name is not enough: T is also a ticker."""
    if DATE.match(name):
        return True
    # The top of a column rules out nearly every variable, at little cost.
    return all(_looks_counted(loose_numbers(part), name, is_first) for part in (cells[:20], cells))


def _looks_counted(values: Floats, name: str, is_first: bool) -> bool:
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return False
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    whole = bool(np.all(values % 1 == 0))
    if whole and (CALENDAR.match(name) or unit_of(name, values)):
        return True
    if ABOUT_A_DATE.match(name) or COUNTER.match(name):
        # In the long form time stands still, or starts again, from one name to the next.
        in_order = np.mean(np.diff(values) >= 0) > 0.9 or np.mean(np.diff(values) <= 0) > 0.9
        return bool(in_order and (np.ptp(values) > 0 or whole))
    if whole and values.min() >= 19000101 and values.max() <= 21001231:
        return bool(np.all((values % 100 <= 31) & (values // 100 % 100 <= 12)))
    if np.all(steps > 0) and all(1e9 <= v < 4e9 or 1e12 <= v < 4e12 for v in values[[0, -1]]):
        return len(values) >= 10  # Unix time
    if is_first and name == "0" and whole and np.all(steps == 1):
        return True
    even = steps[0] > 0 and np.ptp(steps) <= 1e-6 * steps[0]
    return len(values) >= 10 and bool(even or (is_first and whole and np.all(steps > 0)))


def _numeric_labels(column: pd.Series, named_date: bool, notes: list[str]) -> pd.Index:
    values = pd.Series(loose_numbers(column.to_numpy()), column.index, name=column.name)
    if not (known := np.isfinite(values)).all():
        raise ValueError(
            f"{cell_at(column, ~known)} where the row's label should be; correct or delete the "
            "line, or set `index`"
        )
    dates = dates_from_numbers(values, named_date, notes)
    if dates is not None:
        return dates
    whole = (values % 1 == 0).all() and values.abs().max() < 2**63
    return pd.Index(values.astype("int64") if whole else values)
