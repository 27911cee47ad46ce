"""The door: whatever users pass becomes numbers here, once, or is refused with the reason."""

import math
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gsr._io import frames
from gsr._io.lock import FILTERS_LOCK
from gsr._types import Floats

# Squares are summed over many rows, so they need room within float64's 1e-308 to 1e308.
SMALLEST, LARGEST = 1e-140, 1e140
# Filling a gap with its last value would be simple, but a constant stretch is found as a change.
_DROP = "drop the row, or the column if it has many gaps"


@dataclass(frozen=True)
class Table:
    """Real numbers, with whatever their rows and columns were called."""

    values: NDArray[Any]
    """Shape (rows, d). This may be the user's own array, of any real type: never write to it."""
    labels: Any = None
    """A pandas Index with a label for each row, or None."""
    columns: tuple[str, ...] | None = None
    """Each column's label as text, or None."""
    is_series: bool = False
    """Whether it came as one variable, with shape (rows,)."""

    @property
    def names(self) -> tuple[str, ...] | None:
        """The `columns`, unless they are only the 0, 1, 2, ... that pandas fills in."""
        if self.columns is None or self.columns == position_labels(len(self.columns)):
            return None
        return self.columns

    def floats(self) -> Floats:
        """The values as float64, copied only if they have another type."""
        return self.values.astype(float, copy=False)

    def place(self, position: tuple[int, ...], first_row: int = 0) -> str:
        """Where `values[position]` is, in words. The rows are numbered from `first_row`."""
        if len(position) == 1:
            return f"position {position[0]}"
        *replicate, row, column = position
        words = f"row {first_row + row}"
        if self.labels is not None and str(self.labels[row]) != str(row):
            words += f" ({self.labels[row]})"
        words += f", column {column}"
        if self.columns:
            words += f" ({self.columns[column]!r})"
        if replicate:
            words = f"replicate {', '.join(map(str, replicate))}, {words}"
        return words


def position_labels(count: int) -> tuple[str, ...]:
    """What pandas calls so many columns that have no names."""
    return tuple(str(position) for position in range(count))


def as_table(X: Any, name: str, least_rows: int, if_missing: str | None = _DROP) -> Table:
    """`X` as a table of finite numbers, oldest row first. Messages call it `name`.

    A NaN is refused with the advice `if_missing`, unless that is None.
    """
    return checked_table(frames.in_time_order(X, name), name, least_rows, if_missing=if_missing)


def as_batch(rows: Any, dim: int) -> Table:
    """The next rows of a stream of `dim` variables, which may be none, and may hold NaN."""
    table = _unpack(frames.in_time_order(rows, "rows"), "rows")
    shape = table.values.shape
    if shape == (0,) or (len(shape) == 1 and dim == 1):
        return Table(table.values.reshape(-1, dim), table.labels, table.columns, is_series=True)
    if len(shape) != 2 or (shape[1] != dim and table.names is None):
        advice = "; give a single row to update" if shape == (dim,) else ""
        raise ValueError(f"rows must have shape (count, {dim}), got shape {shape}{advice}")
    return table


def as_stack(X: Any, name: str, least_rows: int, *, oldest_first: bool = False) -> Floats:
    """Finite numbers of shape (..., rows, d), in which any leading axes are replicates."""
    if getattr(X, "ndim", 2) > 2:
        X = np.asanyarray(X)
    elif oldest_first:
        X = frames.in_time_order(X, name)
    else:
        X = frames.as_pandas(X)
    return checked_table(X, name, least_rows, replicates=True).floats()


def as_numbers(X: Any, name: str) -> NDArray[Any]:
    """`X` as a real array of any shape, which may hold NaN."""
    return _unpack(frames.as_pandas(X), name).values


def as_one_row(row: Any, dim: int, names: tuple[str, ...]) -> Table:
    """A table of one row, which may hold NaN. A stream expects `dim` variables of these `names`."""
    row = frames.as_row(row, names)
    unpacked = _unpack(row, "row")
    values = np.atleast_1d(unpacked.values)
    if values.ndim == 2 and len(values) == 1:
        values = values[0]
    if values.ndim > 1:
        raise ValueError(
            f"row must have shape ({dim},), got shape {values.shape}; "
            "give update one row at a time, or give the table to update_many"
        )
    # A row comes as a Series, whose labels name the variables.
    columns = None if unpacked.labels is None else tuple(map(str, unpacked.labels))
    return Table(values[None], columns=columns)


def checked_table(
    X: Any, name: str, least_rows: int, *, replicates: bool = False, if_missing: str | None = _DROP
) -> Table:
    """From a pandas object or an array, in the order in which its rows stand."""
    table = _unpack(X, name)
    shape = table.values.shape
    too_many_axes = len(shape) > 2 and not replicates
    if len(shape) == 0 or too_many_axes or 0 in shape[1:]:
        raise ValueError(f"{name} must have shape (rows, variables), got shape {shape}")
    if len(shape) == 1:
        table = Table(table.values[:, None], table.labels, table.columns, is_series=True)
    rows = table.values.shape[-2]
    if rows < least_rows:
        raise ValueError(
            f"{name} needs at least {least_rows} rows, got {rows} "
            "(rows are time, columns are variables)"
        )
    require_squarable(table, name, if_missing)
    return table


def require_squarable(
    table: Table, name: str, if_missing: str | None = _DROP, first_row: int = 0
) -> None:
    """Raise if any value is infinite or too large to square, or if all are too small.

    Raise for NaN too, with the advice `if_missing`, unless that is None.
    """
    if table.values.size == 0:
        return
    # A NaN anywhere makes both extremes NaN, which fails every comparison.
    largest = max(float(table.values.max()), -float(table.values.min()))
    if math.isnan(largest) and if_missing is None:
        values = np.where(np.isnan(table.values), 0, table.values)
        return require_squarable(replace(table, values=values), name, first_row=first_row)
    if 0 < largest < SMALLEST:
        raise ValueError(f"{name} is too small to square (at most {largest:g}); rescale it")
    if largest <= LARGEST:
        return
    values = table.floats()
    usable = np.abs(values) <= LARGEST
    position = tuple(np.argwhere(~usable)[0].tolist())
    value = float(values[position])
    place = table.place(position, first_row)
    if math.isfinite(value):
        raise ValueError(f"{name} holds {value:g} at {place}, too large to square; rescale it")
    if math.isnan(value):
        raise ValueError(f"{name} holds NaN at {place}; {if_missing}")
    raise ValueError(f"{name} holds {value} (infinity) at {place}; correct it, or drop the row")


def _unpack(X: Any, name: str) -> Table:
    """The real numbers in a pandas object or an array, in its own shape. A gap becomes NaN."""
    labels, columns = None, None
    if hasattr(X, "iloc"):
        labels, columns = X.index, _column_labels(X)
        with FILTERS_LOCK:
            X = _pandas_values(X, name)
    if np.ma.is_masked(X):
        X = X.astype(float).filled(np.nan)
    try:
        array = np.asarray(X)
    except ValueError as error:
        raise ValueError(f"the rows of {name} must all have the same length") from error
    if array.dtype.kind in "biuf":  # booleans, integers or floats
        return Table(array, labels, columns)
    if array.ndim == 0 or array.dtype.kind not in "OUS":  # objects or text
        got = type(X).__name__ if array.ndim == 0 else array.dtype
        raise ValueError(f"{name} must be an array of real numbers, got {got}")
    cells = Table(np.asarray(X, dtype=object), columns=columns)
    for position, value in np.ndenumerate(cells.values):
        if value is None:  # a gap, which becomes NaN
            continue
        if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
            place = cells.place(position)
            raise ValueError(f"{name} must hold real numbers, got {value!r} at {place}")
    return Table(array.astype(float), labels, columns)


def _column_labels(X: Any) -> tuple[str, ...] | None:
    """Those of a DataFrame, or the name of a Series if it has one."""
    if X.ndim == 2:
        return tuple(str(label) for label in X.columns)
    return None if X.name is None else (str(X.name),)


def _pandas_values(X: Any, name: str) -> NDArray[Any]:
    """The cells of a DataFrame or Series as an array, with NaN for pandas' own missing values."""
    dtypes = X.dtypes if X.ndim == 2 else X.to_frame().dtypes
    for column, dtype in dtypes.items():
        if dtype.kind in "mMc":  # durations, dates or complex numbers
            looks_like = "" if dtype.kind == "c" else ", and looks like time"
            raise ValueError(
                f"{name} must hold real numbers, but column {column!r} holds {dtype}{looks_like}; "
                "drop it, or make it the index"
            )
    if all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in dtypes):
        return X.to_numpy()
    return X.astype(object).where(X.notna(), np.nan).to_numpy()
