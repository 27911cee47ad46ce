"""Turn what users pass into clean values, or say exactly what is wrong with it."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gsr._io.frames import as_pandas
from gsr._types import Floats

# Squares are summed over many rows, so they need headroom below float64's 1e308.
LARGEST = 1e140


def labels_of(X: Any) -> tuple[Any, tuple[str, ...] | None]:
    """Return the index and column names of a pandas object, and None for what is missing."""
    if not hasattr(X, "iloc"):
        return None, None
    if X.ndim == 1:
        return X.index, None if X.name is None else (str(X.name),)
    return X.index, tuple(str(name) for name in X.columns)


def as_numbers(X: Any, name: str) -> NDArray[Any]:
    """Return `X` as a real numeric array, without a copy where it already is one."""
    X = as_pandas(X)
    if hasattr(X, "iloc"):
        table = X.to_frame() if X.ndim == 1 else X
        for column, dtype in table.dtypes.items():
            if dtype.kind in "mMc":
                raise ValueError(
                    f"{name} must hold real numbers, but column {column!r} holds {dtype}; "
                    "drop it, or make it the index"
                )
        plain = all(isinstance(dtype, np.dtype) and dtype.kind != "O" for dtype in table.dtypes)
        X = X.to_numpy() if plain else X.astype(object).where(X.notna(), np.nan).to_numpy()
        columns = labels_of(table)[1]
    else:
        columns = None
    if np.ma.is_masked(X):
        X = X.astype(float).filled(np.nan)
    try:
        array = np.asarray(X)
    except ValueError as error:
        raise ValueError(f"the rows of {name} must all have the same length") from error
    if array.dtype.kind in "biuf":
        return array
    if array.dtype.kind not in "OUS" or array.ndim == 0:
        got = type(X).__name__ if array.ndim == 0 else array.dtype
        raise ValueError(f"{name} must be an array of real numbers, got {got}")
    for place, value in np.ndenumerate(np.asarray(X, dtype=object)):
        if isinstance(value, str | bytes | complex) or not hasattr(value, "__float__"):
            where = place_name(place, None, columns)
            raise ValueError(f"{name} must hold real numbers, got {value!r} at {where}")
    return array.astype(float)


def as_table(X: Any, name: str, least_rows: int, *, stacks: bool = False) -> NDArray[Any]:
    """Return `X` with shape (rows, variables), or (..., rows, variables) if `stacks`."""
    array = as_numbers(X, name)
    if array.ndim == 0 or (array.ndim > 2 and not stacks) or 0 in array.shape[1:]:
        raise ValueError(f"{name} must have shape (rows, variables), got shape {array.shape}")
    if array.ndim == 1:
        array = array[:, None]
    if array.shape[-2] < least_rows:
        raise ValueError(
            f"{name} needs at least {least_rows} rows, got {array.shape[-2]} "
            "(rows are time, columns are variables)"
        )
    return array


def as_rows(X: Any, name: str, least_rows: int, *, stacks: bool = False) -> Floats:
    """Like `as_table`, as float64, with every value checked."""
    X = np.asarray(X) if stacks and hasattr(X, "dims") and len(X.dims) > 2 else as_pandas(X)
    rows = as_table(X, name, least_rows, stacks=stacks).astype(float, copy=False)
    require_finite(rows, name, *labels_of(X))
    if rows.size and 0 < (largest := max(rows.max(), -rows.min())) < 1 / LARGEST:
        raise ValueError(f"{name} is too small to square (at most {largest:g}); rescale it")
    return rows


def require_finite(
    rows: Floats,
    name: str,
    index: Any = None,
    columns: Sequence[str] | None = None,
    first_row: int = 0,
) -> None:
    """Raise, naming its place, on the first value that is NaN, infinite or too large."""
    if rows.size == 0 or (rows.min() >= -LARGEST and rows.max() <= LARGEST):
        return
    *stack, row, column = np.argwhere(~(np.abs(rows) <= LARGEST))[0].tolist()
    value = float(rows[(*stack, row, column)])
    place = place_name((*stack, first_row + row, column), index, columns)
    if math.isfinite(value):
        raise ValueError(f"{name} holds {value:g} at {place}, too large to square; rescale it")
    shown = "NaN" if math.isnan(value) else f"{value} (infinity)"
    raise ValueError(f"{name} holds {shown} at {place}; fill in the value or drop the row")


def place_name(place: tuple[int, ...], index: Any, columns: Sequence[str] | None) -> str:
    if len(place) == 1:
        return f"position {place[0]}"
    *stack, row, column = place
    label = "" if index is None or str(index[row]) == str(row) else f" ({index[row]})"
    name = f" ({columns[column]!r})" if columns else ""
    replicate = f"replicate {', '.join(map(str, stack))}, " if stack else ""
    return f"{replicate}row {row}{label}, column {column}{name}"
