"""Labelled tables of any library, as pandas objects whose rows are time."""

import re
import warnings
from datetime import date
from typing import Any

import numpy as np

from gsr._warnings import DataWarning

_TIME = re.compile(r"(.*[ _])?(time|date|datetime|timestamp|year)|t|period", re.IGNORECASE)


def as_pandas(X: Any) -> Any:
    """Convert a table of polars, Arrow, xarray or the like. Anything else is returned as it is."""
    library = type(X).__module__.partition(".")[0]
    if library in ("numpy", "builtins") or hasattr(X, "iloc"):
        return X
    return _from_xarray(X) if library == "xarray" else _from_narwhals(X)


def in_time_order(X: Any, name: str) -> Any:
    """`as_pandas`, and turned round if its labels show that the newest row comes first."""
    X = as_pandas(X)
    if (times := times_of(X)) is None or times.is_monotonic_increasing:
        return X
    steps = np.diff(times)
    # Where clocks go back, an hour comes twice.
    slack = np.timedelta64(1, "h") if steps.dtype.kind == "m" else 0
    if (steps >= -slack).all() and times[-1] > times[0]:
        return X
    backwards = (steps <= slack).all() and times[-1] < times[0]
    message = f"the rows of {name} are not in order of time, but are taken as they stand; sort them"
    if backwards:
        message = f"{name} has its newest row first, so it was reversed: row 0 is now the oldest"
    warnings.warn(message, DataWarning, stacklevel=3)
    return X.iloc[::-1] if backwards else X


def as_row(row: Any) -> Any:
    """One row of any library, as a pandas Series if its values have names."""
    if isinstance(row, dict):
        import pandas as pd

        return pd.Series({name: v for name, v in row.items() if not isinstance(v, date)})
    if hasattr(row, "expand_dims") and not _time_dims(row):
        row = row.drop_vars("time", errors="ignore").expand_dims("time")
    row = as_pandas(row)
    if hasattr(row, "columns") and len(row) == 1:
        return row.iloc[0]
    return row


def times_of(X: Any) -> Any:
    """The labels of a pandas object as dates or numbers, if they tell the time."""
    if not hasattr(X, "iloc") or len(X) < 2:
        return None
    import pandas as pd

    index, first = X.index, X.index[0]
    if isinstance(index, pd.PeriodIndex):
        index = index.to_timestamp()
    elif isinstance(first, date) or isinstance(first, str) and re.match(r"\d{4}-\d\d", first):
        index = pd.to_datetime(index, format="ISO8601", utc=True, errors="coerce").tz_localize(None)
    elif not (
        index.dtype.kind == "m" or index.dtype.kind in "if" and _TIME.fullmatch(str(index.name))
    ):
        return None
    return None if index.hasnans else index


def _from_narwhals(X: Any) -> Any:
    import narwhals as nw
    import pandas as pd

    table = nw.from_native(X, pass_through=True, allow_series=True)
    if isinstance(table, nw.Series):
        return pd.Series(table.to_numpy(), name=table.name or None)
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    elif table is X and hasattr(X, "column_names"):  # such as an Arrow record batch
        table = nw.from_arrow(X, backend="pyarrow")
    if not isinstance(table, nw.DataFrame):
        return X
    kinds = table.schema
    numeric = [name for name in kinds if kinds[name].is_numeric() or kinds[name] == nw.Boolean]
    table = table.with_columns(nw.col(name).cast(nw.Float64) for name in numeric)
    # Arrow keeps the index of a pandas frame under that second name.
    dated = [name for name in kinds if kinds[name] in (nw.Date, nw.Datetime)]
    labels = next((name for name in [*dated, "__index_level_0__"] if name in kinds), None)
    columns = {name: table[name].to_numpy() for name in kinds if name != labels}
    index = None if labels is None else pd.Index(table[labels].to_numpy(), name=labels)
    if zone := getattr(kinds.get(labels or ""), "time_zone", None):
        index = pd.to_datetime(index, utc=True).tz_convert(zone)
    return pd.DataFrame(columns, index)


def _from_xarray(X: Any) -> Any:
    import pandas as pd

    if hasattr(X, "data_vars"):
        parts = {name: as_pandas(X[name]) for name in X.data_vars}
        if not all(hasattr(part, "iloc") for part in parts.values()):
            raise ValueError("every variable of the Dataset needs a dimension named time")
        frames = [p.to_frame(n) if p.ndim == 1 else p.add_prefix(f"{n} ") for n, p in parts.items()]
        return pd.concat(frames, axis=1)
    if not (times := _time_dims(X)) and X.ndim != 1:
        if X.ndim != 2:
            return X
        message = f"no dimension is named time or holds dates, so took {X.dims[0]!r} for time"
        warnings.warn(message, DataWarning, stacklevel=4)
    X = X.transpose((times or X.dims)[0], ...)
    if X.ndim > 2:
        frame = X.stack(variable=X.dims[1:]).to_pandas()
        return frame.set_axis([" ".join(map(str, name)) for name in frame.columns], axis=1)
    return X.to_pandas()


def _time_dims(X: Any) -> list[str]:
    dated = [dim for dim in X.dims if X[dim].dtype.kind == "M"]
    named = [dim for dim in X.dims if _TIME.fullmatch(str(dim))]
    return [dim for dim in dated if dim in named] or dated or named
