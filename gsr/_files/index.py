"""Find the columns that tell the time or number the rows, so that none becomes a variable."""

import re
from collections.abc import Collection
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from gsr._files.dates import CLOCK, ORDERS, dates_from_numbers, read_dates
from gsr._files.messages import cell_at
from gsr._files.numbers import loose_numbers
from gsr._files.periods import is_part_of_year
from gsr._inputs import Floats

_DATE = "date|datum|fecha|datetime|timestamp"
# "Sales to date" and "days since date" are no dates. Other such names count if their cells agree.
_ABOUT_A_DATE = rf"(?!.*(\b|_)(to|since|from|until|by|at|per)[ _]date)(.*[ _])?({_DATE})([ _].*)?"
_YEAR = r"years?|yr|jahr|ann[ée]e|a[nñ]o|anno|jaar"
# The letter that marks each part of a year, and the names of its column.
_PARTS = {"M": "month|mo|monat|mois|mese?|maand", "Q": "quarter|qtr|quartal|trimestre", "W": "week"}
_CALENDAR = rf"{_YEAR}|{'|'.join(_PARTS.values())}|weekday|day|hour|minute"
TIME_NAME = re.compile(
    rf"{_DATE}|{_CALENDAR}|(time|zeit) ?[(\[].*|(time|t|zeit)([ _(\[]+(m?s|sec\w*|min\w*|h\w*|"
    r"days?|utc|stamp|step|index|period)\W*)?|seconds?|epoch|period|step|index|idx|id|"
    r"(row|sample|obs)([ _]?(id|no\.?|number))?|observation|n[or]?\.?|#|unnamed: 0",
    re.IGNORECASE,
)


def find_index(
    table: pd.DataFrame,
    kinds: dict[str, str],
    index: str | bool | None,
    date_format: str | None,
    notes: list[str],
) -> tuple[pd.Index | None, list[str], list[str]]:
    """Return the rows' labels, the columns that they came from, and other such columns."""
    dates = [name for name, kind in kinds.items() if kind == "date"]
    if index is False:
        return None, [], dates
    counters = [
        name
        for k, (name, cells) in enumerate(zip(kinds, table.to_numpy().T, strict=True))
        if kinds[name] == "number" and _counts(cells, name, k == 0)
    ]
    if index is None and not dates and (assembled := _assembled(table, kinds, counters, notes)):
        labels, used = assembled
        return labels, used, [name for name in counters if name not in used]

    first = table.columns[0]
    named = [name for name in kinds if re.fullmatch(_ABOUT_A_DATE, name, re.IGNORECASE)]
    pattern = date_format not in (None, *ORDERS)
    candidates = [
        *([index] if isinstance(index, str) else []),
        *sorted(dates, key=lambda name: name not in named),
        *(name for name in named if name in counters or _is_label(table[name], kinds[name])),
        *([first] if pattern else []),
        *sorted(counters, key=lambda name: not TIME_NAME.fullmatch(name) or name.lower() == "id"),
        *([first] if _is_label(table[first], kinds[first]) else []),
    ]
    if not candidates:
        return None, [], []
    name = candidates[0]
    column, used = table[name], [name]
    if kinds[name] == "date" or pattern:
        for clock in table.columns[table.columns.get_loc(name) + 1 :][:1]:
            if not pattern and CLOCK.match(table[clock].iloc[0]) and ":" not in column.iloc[0]:
                column, used = (column + " " + table[clock]).rename(name), [name, clock]
        labels = read_dates(column, date_format, notes)
    elif kinds[name] == "number":
        labels = _numeric_labels(column, name in named, notes)
        dated = isinstance(labels, pd.DatetimeIndex) and name in named
        if index is None and not (dated or TIME_NAME.fullmatch(name)):
            notes.append(f"took {name!r} for row labels; if it is a variable, set `index=False`")
    else:
        labels = pd.Index(column, dtype=object)
        notes.append(
            f"column {name!r} labels the rows, which keep the file's order; "
            "if it holds dates, set `date_format`"
        )
    labels.name = None if name in ("0", "Unnamed: 0") else name
    return labels, used, [other for other in dates + counters if other not in used]


def year_column(kinds: dict[str, str]) -> str | None:
    return next((name for name in kinds if re.fullmatch(_YEAR, name, re.IGNORECASE)), None)


def is_calendar(cells: Collection[str]) -> bool:
    """Whether these are months or quarters. T1, T2 or S1, S2 may as well be sensors."""
    doubtful = all(re.fullmatch(r"[THSKW]\d+|M\d|[IV]+", cell, re.IGNORECASE) for cell in cells)
    return len(cells) > 1 and not doubtful and all(map(is_part_of_year, cells))


def _is_label(column: pd.Series, kind: str) -> bool:
    named = re.fullmatch(_DATE, str(column.name), re.IGNORECASE)
    return kind == "text" and bool(named or column.is_unique)


def _counts(cells: NDArray[Any], name: str, is_first: bool) -> bool:
    """Whether a numeric column counts rows or time. A name is not enough: T is also a ticker."""
    if re.fullmatch(_DATE, name, re.IGNORECASE):
        return True
    # The top of a column rules out nearly every variable, at little cost.
    return all(_looks_counted(loose_numbers(part), name, is_first) for part in (cells[:20], cells))


def _looks_counted(values: Floats, name: str, is_first: bool) -> bool:
    values = values[np.isfinite(values)]
    if len(values) < 2:
        return False
    steps = np.diff(values) * np.sign(values[-1] - values[0])
    whole = bool(np.all(values % 1 == 0))
    if whole and re.fullmatch(_CALENDAR, name, re.IGNORECASE):
        return True
    dated = re.fullmatch(_ABOUT_A_DATE, name, re.IGNORECASE) and values.min() >= 10_000
    if dated or TIME_NAME.fullmatch(name):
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


def _assembled(
    table: pd.DataFrame, kinds: dict[str, str], counters: list[str], notes: list[str]
) -> tuple[pd.Index, list[str]] | None:
    """Dates from a column of years, one of months or the like, and perhaps days, hours, minutes."""
    parts = {}
    for name in (name for name in kinds if kinds[name] == "text" or name in counters):
        marks = [mark for mark, word in _PARTS.items() if re.fullmatch(word, name, re.IGNORECASE)]
        cells = table[name].unique()
        if marks and name in counters:
            parts[marks[0]] = marks[0] + table[name].str.removesuffix(".0")
        elif (
            is_calendar(cells)
            or (marks or "period" in name.lower())
            and all(map(is_part_of_year, cells))
        ):
            parts[marks[0] if marks else "M"] = table[name]
    part, year = next((parts[mark] for mark in _PARTS if mark in parts), None), year_column(kinds)
    if part is not None and year is None and kinds[str(part.name)] == "text":
        year = next((n for n in kinds if table[n].str.fullmatch(r"(19|20)\d\d").all()), None)
    if part is None or year is None or kinds[year] != "number":
        return None
    # A year is often written only once, beside its first month.
    years = table[year].where(table[year] != "").ffill().str.removesuffix(".0")
    dates = read_dates((years + " " + part.to_numpy()).rename(part.name), None, notes)
    finer = {
        n.lower(): n for n in counters if n.lower() in ("day", "hour", "minute") and "M" in parts
    }
    if finer:
        fields = {unit: loose_numbers(table[name].to_numpy()) for unit, name in finer.items()}
        fields = {"year": dates.year, "month": dates.month, "day": 1} | fields
        dates = pd.DatetimeIndex(pd.to_datetime(pd.DataFrame(fields), errors="coerce"))
        if dates.hasnans:
            raise ValueError(
                f"line {table.index[dates.isna().argmax()]} holds no date in its year, month and "
                "day; correct or delete the line, or set `index`"
            )
    return dates.rename("date"), [year, str(part.name), *finer.values()]
