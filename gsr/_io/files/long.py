"""Long tables, as in date,ticker,close: their keys, which say whose value each row holds."""

import re
import unicodedata

import pandas as pd

from gsr._io.dates.periods import WEEKDAY, are_parts_of_year
from gsr._io.files.text_table import TextTable, find_columns
from gsr._io.messages import quoted, some

_KEY_NAME = re.compile(
    r"ticker|symbol|name|variable|series|sensor|permno|code|(.*[ _])?id", re.IGNORECASE
)
# Two variables repeat half of the labels. This share leaves room for a much shorter second one.
_LEAST_SHARE_REPEATED = 1 / 5
# A key must add this share to the rows that are told apart, or else settle all the repeats.
_LEAST_GAIN = 1 / 5
# Any column of remarks may happen to tell so few repeats apart.
_MOST_REPEATS_BY_CHANCE = 2
# A column that differs on more of its rows than this holds remarks, not names.
_MOST_SHARE_DISTINCT = 0.75
# A name on only one row looks misspelt if another is on so many.
_ROWS_OF_A_COMMON_NAME = 10


def find_keys(table: TextTable, labels: pd.Index | None, names: str | None) -> list[str]:
    """The columns that together say which variable each row is about. A wide table has none.

    `names` is the key that the user gave, if any. Others are found by the repeats among
    the `labels` that they explain.
    """
    given = [] if names is None else find_columns([names], table.kinds, "names")
    if labels is None:
        return given
    if not given and labels.duplicated().mean() < _LEAST_SHARE_REPEATED:
        return []

    # Add each column that tells many rows apart.
    keys = given
    repeats = _count_repeats(table, labels, keys)
    for name in _possible_keys(table, labels):
        if repeats == 0 or name in keys:
            continue
        remaining = _count_repeats(table, labels, [*keys, name])
        gains_much = repeats - remaining > _LEAST_GAIN * (len(labels) - repeats)
        settles_all = remaining == 0 and repeats > _MOST_REPEATS_BY_CHANCE
        if gains_much or settles_all:
            keys = [*keys, name]
            repeats = remaining

    # Drop those that later ones made needless.
    for name in keys[len(given) :]:
        fewer = [key for key in keys if key != name]
        if _count_repeats(table, labels, fewer) == repeats:
            keys = fewer

    explains_most = repeats <= _count_repeats(table, labels, []) / 2
    if not (given or explains_most):
        return []
    return [name for name in table.names() if name in keys]


def names_explain_repeats(table: TextTable, labels: pd.Index) -> bool:
    """Whether labels repeat, and columns of names tell most such rows apart, as in a long table."""
    if not labels.has_duplicates:
        return False
    remaining = _count_repeats(table, labels, _possible_keys(table, labels))
    return remaining <= _count_repeats(table, labels, []) / 2


def _count_repeats(table: TextTable, labels: pd.Index, keys: list[str]) -> int:
    """How many rows have the same label and the same `keys` as an earlier row."""
    rows = pd.MultiIndex.from_arrays([labels, *(table[key] for key in keys)])
    return int(rows.duplicated().sum())


def _possible_keys(table: TextTable, labels: pd.Index) -> list[str]:
    """The columns that could hold variables' names: those named so, and then those of text."""
    named = [name for name in table.names() if _KEY_NAME.fullmatch(name)]
    candidates = named + table.names("text", "worded")
    return [name for name in candidates if _could_hold_names(table[name], labels)]


def _could_hold_names(column: pd.Series, labels: pd.Index) -> bool:
    """Whether a column's cells recur, and are not a part of the time."""
    cells = column.unique()
    if len(cells) > _MOST_SHARE_DISTINCT * len(column):
        return False
    if labels.dtype.kind == "M":
        return True
    # Beside a bare year or week, months and weekdays tell the time.
    are_weekdays = all(WEEKDAY.fullmatch(cell.lower()) for cell in cells)
    return not (are_weekdays or are_parts_of_year(cells))


def note_if_stacked(table: TextTable, notes: list[str]) -> None:
    """Advise on a table without labels whose first two columns of text look like time and name.

    Otherwise its variables would be read, in silence, as a single one.
    """
    pair = table.names("text")[:2]
    if len(pair) < 2 or table.cells.duplicated(pair).any():
        return
    times, names = sorted(pair, key=lambda name: table[name].nunique(), reverse=True)
    if table[times].nunique() <= len(table.cells) / 2:
        notes.append(f'if the table is long, set `index="{times}"` and `names="{names}"`')


def variable_names(keys: pd.DataFrame, wanted: list[str] | None, notes: list[str]) -> pd.Series:
    """Each row's variable, named by its `keys` joined with spaces; NaN if it is not `wanted`.

    The result is categorical, and its categories are the variables in order.
    """
    joined, *others = (keys[name] for name in keys)
    is_empty = joined == ""
    if is_empty.any() and not others:
        raise ValueError(
            f"line {is_empty.idxmax()}, column {joined.name!r} is empty; name it or delete the line"
        )
    for other in others:
        joined = (joined + " " + other.to_numpy()).str.strip()
    names = joined.map({name: unicodedata.normalize("NFC", name) for name in joined.unique()})

    counts = names.value_counts()
    if counts.min() == 1 and counts.max() >= _ROWS_OF_A_COMMON_NAME:
        lone = names[names.isin(counts.index[counts == 1])]
        shown = [f"{quoted(name)} (line {line})" for line, name in lone.items()]
        notes.append(f"names that occur only once may be misspelt: {some(shown, show=str)}")
    order = find_columns(wanted or names.unique(), names.unique(), "columns")
    return names.where(names.isin(order)).astype(pd.CategoricalDtype(order))
