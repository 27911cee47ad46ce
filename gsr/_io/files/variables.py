"""Which columns hold the variables' values, and why the others are left out."""

import re
from collections.abc import Sequence

from gsr._io.files.body import Levels
from gsr._io.files.numbers import GAPS
from gsr._io.files.text_table import TextTable, find_columns
from gsr._io.messages import choices, some

_USUAL_VALUES = (r"adj(usted)?[ _.]*close", "close", "value", "price")
_REASON_BY_KIND = {
    "text": "text, not numbers",
    "date": "dates, not numbers",
    "counter": "named or spaced like a count of rows or time",
}


def pick_level(table: TextTable, levels: Levels, values: str | None, notes: list[str]) -> TextTable:
    """Under several header rows, keep one sort of value: `values`, or else the usual one, if any.

    So "Close A", "Close B", "Open A" and "Open B" become the closes "A" and "B".
    """
    words = list(dict.fromkeys(word for parts in levels.values() for word in parts))
    value = find_columns([values], words, "values")[0] if values else _usual_value(words)
    if value is None:
        return table
    level = next(parts.index(value) for parts in levels.values() if value in parts)
    new_names = {}
    other_sorts = {}
    for name, parts in levels.items():
        if parts[level] == value:
            new_names[name] = " ".join(parts[:level] + parts[level + 1 :])
        else:
            other_sorts[name] = parts[level]
    if other_sorts and not values:
        sorts = dict.fromkeys(other_sorts.values())
        notes.append(f"read {value!r} and left out {some(sorts)}; see `values`")
    return table.without(other_sorts).renamed(new_names)


def wide_columns(
    table: TextTable, wanted: list[str] | None, values: str | None, notes: list[str]
) -> list[str]:
    """The variables of a wide table: the `wanted` columns, or else all those of numbers."""
    if values is not None:
        raise ValueError("the table is not long; use `columns`, or set `names` as well")
    if wanted:
        return find_columns(wanted, table.kinds, "columns")
    _note_non_variables(table, notes)
    return table.names("number", "worded")


def value_column(table: TextTable, values: str | None, notes: list[str]) -> str:
    """The column of a long table that holds the values: `values`, the only one, or the usual."""
    if values:
        return find_columns([values], table.kinds, "values")[0]
    numeric = table.names("number", "worded")
    if not numeric:
        raise ValueError("the table is long but has no column of numbers; check the file")
    # Beside plain numbers, a column such as True, False or 5m, 10m more likely describes them.
    plain = [name for name in numeric if table.kinds[name] == "number" or name == "value"]
    candidates = plain or numeric
    value = candidates[0] if len(candidates) == 1 else _usual_value(candidates)
    if not value:
        raise ValueError(f"the table is long, so set `values` to one of {choices(candidates)}")
    if others := [name for name in numeric if name != value]:
        notes.append(f"read {value!r} and left out {some(others)}; see `values`")
    _note_non_variables(table, notes)
    return value


def _usual_value(names: Sequence[str]) -> str | None:
    """The name that comes first among the `_USUAL_VALUES`, if any is among them."""
    for usual in _USUAL_VALUES:
        for name in names:
            if re.fullmatch(usual, name, re.IGNORECASE):
                return name
    return None


def _note_non_variables(table: TextTable, notes: list[str]) -> None:
    """Tell of the columns that cannot be variables, with one note for each reason."""
    names_by_reason: dict[str, list[str]] = {}
    for name in table.names(*_REASON_BY_KIND):
        if all(cell in GAPS for cell in table[name]):
            reason = "no values"
        else:
            reason = table.reasons.get(name, _REASON_BY_KIND[table.kinds[name]])
        names_by_reason.setdefault(reason, []).append(name)
    for reason, names in names_by_reason.items():
        notes.append(f"left out {some(names)}: {reason}")
