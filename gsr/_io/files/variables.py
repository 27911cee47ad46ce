"""Which cells are the variables: in a wide table, a long one, or under several header rows."""

import re
import unicodedata
from collections.abc import Sequence

import pandas as pd

from gsr._io.dates.periods import WEEKDAY, is_calendar
from gsr._io.files.body import Levels
from gsr._io.files.text_table import TextTable, find_columns
from gsr._io.messages import some

_KEY = re.compile(r"ticker|symbol|name|variable|series|sensor|permno|code|(.*[ _])?id", re.I)
_USUAL_VALUES = (r"adj(usted)?[ _.]*close", "close", "value", "price")


def pick_level(table: TextTable, levels: Levels, values: str | None, notes: list[str]) -> TextTable:
    """Under two header rows, keep the usual sort of value, if any, as in a long table."""
    words = list(dict.fromkeys(word for parts in levels.values() for word in parts))
    value = find_columns([values], words, "values")[0] if values else _usual_value(words)
    if value is None:
        return table
    level = next(parts.index(value) for parts in levels.values() if value in parts)
    others = dict.fromkeys(parts[level] for parts in levels.values() if parts[level] != value)
    if others and not values:
        notes.append(f"read {value!r} and left out {some(others)}; see `values`")
    names = {
        name: " ".join(parts[:level] + parts[level + 1 :])
        for name, parts in levels.items()
        if parts[level] == value
    }
    return table.without(levels.keys() - names).renamed(names)


def find_keys(table: TextTable, labels: pd.Index | None, names: str | None) -> list[str]:
    """The columns that together say which variable each row is about. A wide table has none."""
    given = find_columns([] if names is None else [names], table.kinds, "names")
    if labels is None or not (given or labels.duplicated().mean() >= 1 / 5):
        return given

    def repeats(keys: list[str]) -> int:
        columns = [labels, *(table[key] for key in keys)]
        return int(pd.MultiIndex.from_arrays(columns).duplicated().sum())

    # Add each column that tells many rows apart, and then drop those that others made needless.
    keys, left = given, repeats(given)
    for name in [*filter(_KEY.fullmatch, table.kinds), *table.names("text", "worded")]:
        if left and name not in keys and _may_be_key(table[name], labels):
            after = repeats([*keys, name])
            if left - after > (len(labels) - left) / 5 or (left > 2 and after == 0):
                keys, left = [*keys, name], after
    for name in keys[len(given) :]:
        if repeats(fewer := [key for key in keys if key != name]) == left:
            keys = fewer
    is_long = given or left <= repeats([]) / 2
    return [name for name in table.kinds if name in keys and is_long]


def _may_be_key(column: pd.Series, labels: pd.Index) -> bool:
    cells = column.unique()
    if len(cells) > 0.75 * len(column):
        return False
    # Beside a bare year or week, months and weekdays tell the time.
    weekdays = all(WEEKDAY.fullmatch(cell.lower()) for cell in cells)
    return labels.dtype.kind == "M" or not (weekdays or is_calendar(cells))


def note_if_stacked(table: TextTable, notes: list[str]) -> None:
    """Times that we do not know for times, beside names, would pass for one long variable."""
    pair = table.names("text")[:2]
    if len(pair) < 2 or table.cells.duplicated(pair).any():
        return
    times, names = sorted(pair, key=lambda name: -table[name].nunique())
    if 2 * table[times].nunique() <= len(table.cells):
        notes.append(f'if the table is long, set `index="{times}"` and `names="{names}"`')


def wide_columns(
    table: TextTable, wanted: list[str] | None, values: str | None, notes: list[str]
) -> list[str]:
    """A column for each variable."""
    if values is not None:
        raise ValueError("the table is not long; use `columns`, or set `names` as well")
    if wanted:
        return find_columns(wanted, table.kinds, "columns")
    numeric = table.names("number", "worded")
    if unused := table.without(set(numeric)).names():
        notes.append(f"left out {some(unused)}: empty, or text, dates or row numbers")
    return numeric


def value_column(table: TextTable, values: str | None, notes: list[str]) -> str:
    """The column of a long table that holds the values."""
    if values:
        return find_columns([values], table.kinds, "values")[0]
    numeric = table.names("number", "worded")
    numeric = [n for n in numeric if table.kinds[n] == "number" or n == "value"] or numeric
    if not numeric:
        raise ValueError("the table is long but has no column of numbers; check the file")
    if not (value := numeric[0] if len(numeric) == 1 else _usual_value(numeric)):
        raise ValueError(f"the table is long, so set `values` to one of {some(numeric, 12)}")
    if unused := table.without([value]).names():
        notes.append(f"read {value!r} and left out {some(unused)}; see `values`")
    return value


def variable_names(keys: pd.DataFrame, wanted: list[str] | None, notes: list[str]) -> pd.Series:
    """Each row's variable in a long table, as a category; NaN if it is not `wanted`."""
    column, *others = (keys[name] for name in keys)
    if (empty := column == "").any() and not others:
        raise ValueError(
            f"line {empty.idxmax()}, column {column.name!r} is empty; name it or delete the line"
        )
    for other in others:
        column = (column + " " + other.to_numpy()).str.strip()
    names = column.map({name: unicodedata.normalize("NFC", name) for name in column.unique()})
    counts = names.value_counts()
    if counts.min() == 1 and counts.max() >= 10:
        lone = names[names.isin(counts.index[counts == 1])]
        shown = [f"{name!r:.60} (line {line})" for line, name in lone.items()]
        notes.append(f"names that occur only once may be misspelt: {some(shown, show=str)}")
    order = find_columns(wanted or names.unique(), names.unique(), "columns")
    return names.where(names.isin(order)).astype(pd.CategoricalDtype(order))


def _usual_value(names: Sequence[str]) -> str | None:
    found = (name for usual in _USUAL_VALUES for name in names if re.fullmatch(usual, name, re.I))
    return next(found, None)
