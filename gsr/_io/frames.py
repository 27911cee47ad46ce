"""Labelled tables of any library, as pandas objects whose rows are time."""

import re
import warnings
from datetime import date
from typing import Any

from gsr._io.dates import NAMES_TIME
from gsr._warnings import DataWarning

_YEAR = re.compile("year", re.IGNORECASE)


def as_pandas(X: Any) -> Any:
    """Convert a table of polars, Arrow, xarray or the like. Anything else is returned as it is."""
    library = type(X).__module__.partition(".")[0]
    if library in ("numpy", "builtins") or hasattr(X, "iloc"):
        return X
    return _from_xarray(X) if library == "xarray" and hasattr(X, "coords") else _from_narwhals(X)


def in_time_order(X: Any, name: str) -> Any:
    """`as_pandas`, and turned round if its labels show that the newest row comes first."""
    X = as_pandas(X)
    if (way := direction_of(X)) == 0:
        message = f"the rows of {name} are not in order of time, but are taken as they stand"
        warnings.warn(message, DataWarning, stacklevel=3)
    elif way < 0:
        message = f"{name} has its newest row first, so it was reversed: row 0 is now the oldest"
        warnings.warn(message, DataWarning, stacklevel=3)
    return X.iloc[::-1] if way < 0 else X


def as_row(row: Any, names: tuple[str, ...]) -> Any:
    """One row of any library, as a pandas Series if its values have names, and without its time."""
    # A named tuple goes by position, unless one of its fields names another variable.
    fields = getattr(row, "_fields", ())
    if any(field in names and (field,) != names[j : j + 1] for j, field in enumerate(fields)):
        row = row._asdict()
    if isinstance(row, dict):
        import pandas as pd

        labels = [k for k, v in row.items() if isinstance(v, date) or _YEAR.fullmatch(str(k))]
        return pd.Series({k: v for k, v in row.items() if k in names or k not in labels})
    if hasattr(row, "expand_dims") and not _time_dims(row):
        row = row.drop_vars("time", errors="ignore").expand_dims("time")
    row = as_pandas(row)
    return row.iloc[0] if hasattr(row, "columns") and len(row) == 1 else row


def direction_of(X: Any) -> int:
    """-1 if a pandas object's labels are times that run backwards, 0 if in no order, else 1."""
    if not hasattr(X, "iloc"):
        return 1
    from gsr._io.dates.order import direction

    return direction(X.index)


def _from_narwhals(X: Any) -> Any:
    import narwhals as nw
    import pandas as pd

    from gsr._io.dates.order import way

    table = nw.from_native(X, pass_through=True, allow_series=True)
    if isinstance(table, nw.Series):
        values = table.to_numpy()
        return pd.Series(values, name=table.name or None) if values.ndim == 1 else values
    if isinstance(table, nw.LazyFrame):
        table = table.collect()
    elif table is X and hasattr(X, "column_names"):  # such as an Arrow record batch
        table = nw.from_arrow(X, backend="pyarrow")
    if not isinstance(table, nw.DataFrame):
        return X
    kinds = table.schema
    awkward = [name for name in kinds if kinds[name] in (nw.Decimal, nw.Boolean)]
    table = table.with_columns(nw.col(name).cast(nw.Float64) for name in awkward)
    columns = {name: table[name].to_numpy() for name in kinds}
    dated = [name for name in kinds if kinds[name] in (nw.Date, nw.Datetime)]
    years = [name for name in kinds if _YEAR.fullmatch(name) and way(columns[name])]
    # Arrow remembers which columns were the index of a pandas frame, and how to restore it.
    noted = getattr(getattr(table.to_native(), "schema", None), "pandas_metadata", None) or {}
    indexes = [name for name in kinds if name in noted.get("index_columns", ())]
    labels, index = next(iter([*dated, *years]), None), None
    if labels is not None:
        index = pd.Index(columns[labels], name=labels)
        if zone := getattr(kinds[labels], "time_zone", None):
            index = pd.to_datetime(index, utc=True).tz_convert(zone)
    elif indexes:
        index = table.to_pandas().index
    return pd.DataFrame({k: v for k, v in columns.items() if k not in [labels, *indexes]}, index)


def _from_xarray(X: Any) -> Any:
    if hasattr(X, "data_vars"):
        return _from_dataset(X)
    for name, labels in X.coords.items():
        if labels.ndim == 1 and NAMES_TIME.fullmatch(str(name)) and not _time_dims(X):
            X = X.swap_dims({labels.dims[0]: name})
    if not (times := _time_dims(X)) and X.ndim != 1:
        if X.ndim != 2:
            return X
        message = f"no dimension is named time or holds dates, so took {X.dims[0]!r} for time"
        warnings.warn(message, DataWarning, stacklevel=4)
    X = X.transpose((times or X.dims)[0], ...)
    if X.ndim > 2:
        frame = X.stack(_others=X.dims[1:]).to_pandas()
        return frame.set_axis([" ".join(map(str, name)) for name in frame.columns], axis=1)
    return X.to_pandas()


def _from_dataset(X: Any) -> Any:
    import pandas as pd

    timed = bool(_time_dims(X))
    if static := [n for n, part in X.items() if not (_time_dims(part) if timed else part.ndim)]:
        raise ValueError(f"{static} have no dimension of time; drop them with drop_vars")
    parts = {name: as_pandas(part) for name, part in X.items()}
    frames = [p.to_frame(n) if p.ndim == 1 else p.add_prefix(f"{n} ") for n, p in parts.items()]
    return pd.concat(frames, axis=1)


def _time_dims(X: Any) -> list[str]:
    dated = [dim for dim in X.dims if X[dim].dtype.kind == "M"]
    named = [dim for dim in X.dims if NAMES_TIME.fullmatch(str(dim))]
    return [dim for dim in dated if dim in named] or named or dated
