"""Find the variables of a table that is long, has dates across it or has several header rows."""

import re
import unicodedata
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from gsr._files.calendar import year_column
from gsr._files.dates import is_date
from gsr._files.header import Levels
from gsr._files.messages import some
from gsr._files.names import TIME, Kinds, find_columns
from gsr._files.numbers import GAPS
from gsr._files.periods import MONTHS, WEEKDAY, is_calendar

_KEY = re.compile(r"ticker|symbol|name|variable|series|sensor|permno|code|(.*[ _])?id", re.I)
_USUAL_VALUES = (r"adj(usted)?[ _.]*close", "close", "value", "price")
_YEAR = re.compile(r"(?:[XYF]|YR)?(1[89]\d\d|2[01]\d\d)(?:\.0| ?[\[(*].*)?")


def pick_level(
    text: pd.DataFrame, kinds: Kinds, levels: Levels, values: str | None, notes: list[str]
) -> tuple[pd.DataFrame, Kinds]:
    """Under two header rows, keep the usual sort of value, if any, as in a long table."""
    words = list(dict.fromkeys(word for parts in levels.values() for word in parts))
    value = find_columns([values], words, "values")[0] if values else _usual_value(words)
    if value is None:
        return text, kinds
    level = next(parts.index(value) for parts in levels.values() if value in parts)
    others = dict.fromkeys(parts[level] for parts in levels.values() if parts[level] != value)
    if others and not values:
        notes.append(f"read {value!r} and left out {some(others)}; see `values`")
    names = {name: name for name in kinds if name not in levels}
    for name, parts in levels.items():
        if parts[level] == value:
            names[name] = " ".join(parts[:level] + parts[level + 1 :])
    return text[list(names)].rename(columns=names), {new: kinds[old] for old, new in names.items()}


def melt_dates(
    text: pd.DataFrame, kinds: Kinds, wanted: list[str] | None, notes: list[str]
) -> tuple[pd.DataFrame, Kinds]:
    """If time runs across the table, give each cell a row of its own, as in a long table."""
    across, heading, kind = _times_across(text, kinds)
    across = {name: time for name, time in across.items() if any(text[name])}
    if len(across) < 3 or set(wanted or ()) & set(kinds):
        return text, kinds
    (first, *_, last), year = across, year_column(text) if heading == "period" else None
    otherwise = f'"{year}"' if year else False
    notes.append(f"read the columns {first!r} to {last!r} as time; if not, set `index={otherwise}`")
    others = [name for name in kinds if name not in across and any(text[name])]
    long = text[others].iloc[np.repeat(range(len(text)), len(across))]
    long = long.assign(**{heading: [*across.values()] * len(text)})
    long["value"] = text[list(across)].to_numpy().ravel()
    if year and (filled := np.flatnonzero(~long["value"].isin(GAPS))).size:
        long = long.iloc[filled[0] : filled[-1] + 1]  # The last year is seldom over.
    # Any other numbers, such as a yearly total, are no variables.
    kinds = {name: "number" if name == year else "text" for name in others}
    return long.astype(object), kinds | {heading: kind, "value": "number"}


def _times_across(text: pd.DataFrame, kinds: Kinds) -> tuple[dict[str, str], str, str]:
    """The time that each column stands for, and the name and kind of a column of those."""
    first, first_kind = next(iter(kinds.items()))
    if first_kind == "date" or TIME.match(first) and text[first].iloc[0][:1].isdecimal():
        return {}, "", ""
    if len(dates := {name: name for name in kinds if is_date(name)}) >= 3:
        return dates, "date", "date"
    if "date" in kinds.values():
        return {}, "", ""
    years = {name: found[1] for name in kinds if (found := _YEAR.fullmatch(name))}
    if len(years) >= 3 and first_kind == "text":
        return years, "year", "number"
    months = [name for name in kinds if name.lower().rstrip(".") in MONTHS]
    quarters = [name for name in kinds if re.fullmatch(r"Q(tr)? ?\d+", name, re.IGNORECASE)]
    periods = months if len(months) == 12 else quarters if len(quarters) == 4 else []
    return {name: name for name in periods if year_column(text)}, "period", "text"


def find_keys(
    text: pd.DataFrame, kinds: Kinds, labels: pd.Index | None, given: list[str]
) -> list[str]:
    """In a long table, the columns that together say which variable each row is about."""
    if labels is None or not (given or labels.duplicated().mean() >= 1 / 5):
        return given

    def repeats(keys: list[str]) -> int:
        return int(pd.MultiIndex.from_arrays([labels, *map(text.get, keys)]).duplicated().sum())

    keys, left = given, repeats(given)
    usual = [name for name in kinds if _KEY.fullmatch(name)]
    for name in usual + [name for name in kinds if kinds[name] in ("text", "worded")]:
        if not left or name in keys or len(cells := text[name].unique()) > 0.75 * len(text):
            continue
        # Beside a bare year or week, months and weekdays tell the time.
        weekdays = all(WEEKDAY.fullmatch(cell.lower()) for cell in cells)
        if labels.dtype.kind != "M" and (weekdays or is_calendar(cells)):
            continue
        after = repeats([*keys, name])
        if left - after > (len(text) - left) / 5 or (left > 2 and after == 0):
            keys, left = [*keys, name], after
    for name in keys[len(given) :]:
        if repeats(fewer := [key for key in keys if key != name]) == left:
            keys = fewer
    return [name for name in kinds if name in keys] if given or left <= repeats([]) / 2 else []


def choose_value(numeric: Sequence[str]) -> str:
    """The column of a long table that holds the values."""
    if not numeric:
        raise ValueError("the table is long but has no column of numbers; check the file")
    if value := numeric[0] if len(numeric) == 1 else _usual_value(numeric):
        return value
    raise ValueError(f"the table is long, so set `values` to one of {some(numeric, 12)}")


def variable_names(keys: pd.DataFrame, wanted: list[str] | None, notes: list[str]) -> pd.Series:
    """Each row's variable in a long table, as a category; NaN if it is not `wanted`."""
    column, *others = (keys[name] for name in keys)
    if (column == "").any() and not others:
        line = column.index[(column == "").argmax()]
        raise ValueError(
            f"line {line}, column {column.name!r} is empty; name it or delete the line"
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


def _usual_value(names: Sequence[str]) -> Any:
    found = (name for usual in _USUAL_VALUES for name in names if re.fullmatch(usual, name, re.I))
    return next(found, None)
