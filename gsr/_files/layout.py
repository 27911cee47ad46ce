"""Find the variables of a table that is long, has dates across it or has several header rows."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from typing import Any

import numpy as np
import pandas as pd

from gsr._files.dates import is_date
from gsr._files.header import Kinds, Levels
from gsr._files.index import TIME_NAME, is_calendar, year_column
from gsr._files.messages import some
from gsr._files.periods import WEEKDAY, is_part_of_year

_KEY = re.compile(r"ticker|symbol|name|variable|series|sensor|permno|code|(.*[ _])?id", re.I)
_USUAL_VALUES = (r"adj(usted)?[ _.]*close", "close", "value", "price")
_YEAR = re.compile(r"(?:[XYF]|YR)?(1[89]\d\d|2[01]\d\d)(?:\.0| \[YR\d{4}\])?")


def find_columns(wanted: Iterable[str], names: Iterable[str], option: str) -> list[str]:
    """The `wanted` names as the file spells them: case matters only where it has to."""
    known = dict.fromkeys(names)
    folded = {name.casefold().removeprefix("# "): name for name in known}
    found = []
    for given in wanted:
        name = unicodedata.normalize("NFC", str(given).strip())
        loosely = name.casefold().removeprefix("# ")
        if name not in known and loosely not in folded:
            raise ValueError(f"no column {name!r}; set `{option}` from {some(known, 12)}")
        found.append(name if name in known else folded[loosely])
    return list(dict.fromkeys(found))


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


def melt_dates(text: pd.DataFrame, kinds: Kinds, notes: list[str]) -> tuple[pd.DataFrame, Kinds]:
    """If time runs across the table, give each cell a row of its own, as in a long table."""
    if "date" in kinds.values():
        return text, kinds
    across, heading, kind = {name: name for name in kinds if is_date(name)}, "date", "date"
    if (
        len(across) < 3
        and "text" in kinds.values()
        and not any(map(TIME_NAME.fullmatch, list(kinds)[1:]))
    ):
        across = {name: found[1] for name in kinds if (found := _YEAR.fullmatch(name))}
        heading, kind = "year", "number"
    if len(across) < 3 and year_column(kinds):
        across, heading, kind = {n: n for n in kinds if is_part_of_year(n)}, "period", "text"
        across = across if is_calendar(list(across)) else {}
    across = {name: time for name, time in across.items() if any(text[name])}
    if len(across) < 3:
        return text, kinds
    first, *_, last = across
    notes.append(f"read the columns {first!r} to {last!r} as time; if not, set `index=False`")
    others = [name for name in kinds if name not in across and any(text[name])]
    long = text[others].iloc[np.repeat(range(len(text)), len(across))]
    long = long.assign(**{heading: [*across.values()] * len(text)})
    long["value"] = text[list(across)].to_numpy().ravel()
    # Any other numbers, such as a yearly total, are no variables.
    kinds = {name: "number" if name == year_column(kinds) else "text" for name in others}
    kinds |= {heading: kind, "value": "number"}
    return long.astype(object), kinds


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
    for name in usual + [name for name in kinds if kinds[name] == "text"]:
        if not left or name in keys or len(cells := text[name].unique()) > 0.75 * len(text):
            continue
        # Months and weekdays tell the time: they are no names of variables.
        if is_calendar(cells) or all(WEEKDAY.fullmatch(cell.lower()) for cell in cells):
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
