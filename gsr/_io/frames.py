"""Labelled tables of any library, as pandas objects whose rows are time.

The imports inside functions load pandas, which plain arrays never need.
"""

from datetime import date
from typing import Any

from gsr._io.dates.names import CALENDAR, YEAR, means_time
from gsr._io.lock import FILTERS_LOCK
from gsr._warnings import DataWarning, warn


def as_pandas(X: Any) -> Any:
    """Convert a table of polars, Arrow, xarray or the like. Anything else is returned as it is."""
    library = type(X).__module__.partition(".")[0]
    if library in ("numpy", "builtins") or _is_pandas(X):
        return X
    if library == "xarray" and hasattr(X, "coords"):
        from gsr._io.from_xarray import from_xarray

        return from_xarray(X)
    from gsr._io.from_columns import from_columns

    return from_columns(X)


def in_time_order(X: Any, name: str) -> Any:
    """`as_pandas`, and turned round if its labels show that the newest row comes first.

    Warns of that, of labels in no order, and of a variable that looks like time. The warnings
    call the table `name`.
    """
    X = as_pandas(X)
    if not _is_pandas(X):
        return X
    with FILTERS_LOCK:
        like_time = _columns_like_time(X)
    for column in like_time:
        message = (
            f"column {column!r} of {name} looks like time, but is used as a variable; drop it, "
            "or label the rows with it (in pandas, by set_index); for a file, "
            f'set `index="{column}"` and leave it out of `columns`'
        )
        warn(DataWarning(message))
    direction = direction_of(X)
    if direction == 0:
        message = f"the rows of {name} are not in order of time, but are taken as they stand"
        warn(DataWarning(message))
    if direction < 0:
        message = f"{name} has its newest row first, so it was reversed: row 0 is now the oldest"
        warn(DataWarning(message))
        return X.iloc[::-1]
    return X


def direction_of(X: Any) -> int:
    """-1 if a pandas object's labels are times that run backwards, 0 if in no order, else 1."""
    if not _is_pandas(X):
        return 1
    from gsr._io.dates.order import direction_of_labels

    with FILTERS_LOCK:
        return direction_of_labels(X.index)


def as_row(row: Any, names: tuple[str, ...]) -> Any:
    """One row of any library, as a pandas Series if its values have names, and without its time.

    `names` are the variables that the detector expects, in order.
    """
    if _has_misplaced_field(row, names):
        row = row._asdict()
    if isinstance(row, dict):
        import pandas as pd

        values = {
            name: value for name, value in row.items() if name in names or not _is_time(name, value)
        }
        return pd.Series(values)
    if hasattr(row, "expand_dims"):
        from gsr._io.from_xarray import with_time_dimension

        row = with_time_dimension(row)
    row = as_pandas(row)
    is_table_of_one_row = hasattr(row, "columns") and len(row) == 1
    return row.iloc[0] if is_table_of_one_row else row


def _is_pandas(X: Any) -> bool:
    """Whether `X` is a DataFrame or a Series, found out without importing pandas."""
    return hasattr(X, "iloc")


def _columns_like_time(X: Any) -> list[str]:
    """The numeric columns of a pandas object that are named like time, and only rise or only fall.

    Names are tested first, so the values of a wide table are hardly ever looked at.
    """
    from gsr._io.dates.order import direction

    table = X.to_frame() if X.ndim == 1 else X
    found = []
    for position, name in enumerate(table.columns.tolist()):
        if not (isinstance(name, str) and (means_time(name) or CALENDAR.match(name))):
            continue
        values = table.iloc[:, position].dropna().infer_objects()
        if values.dtype.kind in "iuf" and values.nunique() > 1 and direction(values) != 0:
            found.append(name)
    return found


def _has_misplaced_field(row: Any, names: tuple[str, ...]) -> bool:
    """Whether `row` is a named tuple with one of the `names` in another place than they have it.

    Any other named tuple goes by position, since pandas renames fields that are no identifiers.
    """
    for position, field in enumerate(getattr(row, "_fields", ())):
        in_place = position < len(names) and names[position] == field
        if field in names and not in_place:
            return True
    return False


def _is_time(name: Any, value: Any) -> bool:
    """Whether one entry of a row is its date or its year."""
    return isinstance(value, date) or YEAR.match(str(name)) is not None
