"""Find the columns that tell the time or number the rows, so that none becomes a variable."""

from collections.abc import Iterator
from typing import Literal

import numpy as np
import pandas as pd

from gsr._io.dates.order import way
from gsr._io.dates.periods import rough_day
from gsr._io.dates.spelling import ORDERS, dates_from_numbers, is_period, read_dates
from gsr._io.files.calendar import (
    Labelled,
    from_periods,
    shortest_periods,
    with_time_of_day,
    with_units_named,
)
from gsr._io.files.numbers import loose_numbers
from gsr._io.files.text_table import TextTable, find_columns
from gsr._io.files.time_names import ABOUT_A_DATE, CALENDAR, COUNTER, DATE, TIME, YEAR, unit_of
from gsr._io.messages import cell_at
from gsr._types import Floats


def find_index(
    table: TextTable,
    index: str | Literal[False] | None,
    reserved: list[str | None],
    date_format: str | None,
    notes: list[str],
) -> tuple[pd.Index | None, TextTable]:
    """Return the rows' labels and the other columns. Other options' columns are `reserved`."""
    if index is False:
        return None, table
    if index is None:
        table = with_units_named(table)
    else:
        [index] = find_columns([index], table.kinds, "index")
    table = shortest_periods(table, index, notes)
    spoken_for = {str(name).casefold() for name in reserved if name}
    free = table.without([name for name in table.kinds if name.casefold() in spoken_for])
    free = _with_counters(free if free.kinds else table)
    labels, used = _labels(free, index, date_format, notes) or (None, [])
    return labels, TextTable(table.cells, table.kinds | free.kinds).without(used)


def _labels(
    table: TextTable, index: str | None, date_format: str | None, notes: list[str]
) -> Labelled | None:
    if index is None and not table.names("date") and (dated := from_periods(table, notes)):
        # A year and a month are the time, unless one column tells it more finely.
        rivals = [n for n in table.names("counter") if ABOUT_A_DATE.match(n) or TIME.match(n)]
        if all(table[name].nunique() <= dated[0].nunique() for name in rivals):
            return dated
    pattern = date_format not in (None, *ORDERS)
    if (name := index or next(_candidates(table, pattern), None)) is None:
        return None
    used = [name]
    if table.kinds[name] == "date" or pattern:
        dated = read_dates(table[name], date_format, notes), used
        labels, used = with_time_of_day(table, dated)
    elif table.kinds[name] in ("number", "counter"):
        labels = _numeric_labels(table[name], bool(ABOUT_A_DATE.match(name)), notes)
        sure = COUNTER.match(name) or (ABOUT_A_DATE.match(name) and labels.dtype.kind == "M")
        if index is None and not sure:
            notes.append(f"took {name!r} for row labels; if it is a variable, set `index=False`")
    else:
        labels = pd.Index(table[name], dtype=object)
        if not all(map(rough_day, labels)):
            notes.append(
                f"column {name!r} labels the rows, which keep the file's order; "
                "if it holds dates, set `date_format`"
            )
    return labels.rename(None if name in ("0", "Unnamed: 0") else name), used


def _candidates(table: TextTable, pattern: bool) -> Iterator[str]:
    """The columns that could label the rows, the likeliest first."""
    first, counters = table.names()[0], table.names("counter")
    dates = sorted(table.names("date"), key=lambda name: not ABOUT_A_DATE.match(name))
    dates += filter(ABOUT_A_DATE.match, counters)
    if dates and all(table[name].nunique() == 1 for name in dates):
        dates += [name for name in counters if YEAR.match(name) or "period" in name.lower()]
    # A quarter, or the constant date of an export, is the time only if nothing else is.
    yield from sorted(dates, key=lambda n: table[n].nunique() == 1 or is_period(table[n].iloc[0]))
    texts = table.names("text") + [name for name in table.names("worded") if _runs_on(table[name])]
    for name in texts:
        if DATE.match(name) or (ABOUT_A_DATE.match(name) and table[name].is_unique):
            yield name
    if pattern:
        yield first
    yield from sorted(counters, key=lambda name: not COUNTER.match(name) or name.lower() == "id")
    if first in texts and table[first].is_unique:
        yield first


def _runs_on(column: pd.Series) -> bool:
    """As labels such as 5 min, 10 min, 15 min do."""
    leading = column.str.extract(r"^(\d+)")[0].astype(float)
    return bool(leading.is_unique and way(leading))


def _with_counters(table: TextTable) -> TextTable:
    """Mark the columns that count rows or time. A name is not enough: T is also a ticker."""
    kinds, first = dict(table.kinds), table.names()[0]
    columns = dict(zip(table.cells, table.cells.to_numpy().T, strict=True))
    for name in table.names("number"):
        # The top of a column rules out nearly every variable, at little cost.
        parts = map(loose_numbers, (columns[name][:20], columns[name]))
        if DATE.match(name) or all(_looks_counted(part, name, name == first) for part in parts):
            kinds[name] = "counter"
    return TextTable(table.cells, kinds)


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
        return bool(np.all((values % 100 <= 31) & (values // 100 % 100 <= 12)))  # 20240131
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
