"""Labelled tables of any library, as pandas objects whose rows are time."""

import re
import warnings
from datetime import date
from functools import partial
from typing import Any

import numpy as np

from gsr._warnings import DataWarning

_TIME = re.compile(r"t|(?i:time|date|datetime|timestamp|year|period)")
_YEAR = re.compile("year", re.IGNORECASE)
_LIKE_A_DATE = re.compile(r".*(\d{4}|\d\W\w+\W\d\d).*")
# So many labels of text are enough to tell which way they run.
_SAMPLED = 100


def as_pandas(X: Any) -> Any:
    """Convert a table of polars, Arrow, xarray or the like. Anything else is returned as it is."""
    library = type(X).__module__.partition(".")[0]
    if library in ("numpy", "builtins") or hasattr(X, "iloc"):
        return X
    return _from_xarray(X) if library == "xarray" and hasattr(X, "coords") else _from_narwhals(X)


def in_time_order(X: Any, name: str) -> Any:
    """`as_pandas`, and turned round if its labels show that the newest row comes first."""
    X = as_pandas(X)
    if (way := direction(X)) == 0:
        message = f"the rows of {name} are not in order of time, but are taken as they stand"
        warnings.warn(message, DataWarning, stacklevel=3)
    elif way < 0:
        message = f"{name} has its newest row first, so it was reversed: row 0 is now the oldest"
        warnings.warn(message, DataWarning, stacklevel=3)
    return X.iloc[::-1] if way < 0 else X


def as_row(row: Any, names: tuple[str, ...]) -> Any:
    """One row of any library, as a pandas Series if its values have names, and without its time."""
    if names and set(getattr(row, "_fields", ())) == set(names):
        row = row._asdict()
    if isinstance(row, dict):
        import pandas as pd

        labels = [k for k, v in row.items() if isinstance(v, date) or _YEAR.fullmatch(str(k))]
        return pd.Series({k: v for k, v in row.items() if k in names or k not in labels})
    if hasattr(row, "expand_dims") and not _time_dims(row):
        row = row.drop_vars("time", errors="ignore").expand_dims("time")
    row = as_pandas(row)
    return row.iloc[0] if hasattr(row, "columns") and len(row) == 1 else row


def direction(X: Any) -> int:
    """-1 if a pandas object's labels are times that run backwards, 0 if in no order, else 1."""
    if not hasattr(X, "iloc") or len(index := X.index.dropna()) < 2:
        return 1
    import pandas as pd

    levels = map(index.get_level_values, range(index.nlevels))
    index = next((level for level in levels if level.dtype.kind == "M"), index)
    if isinstance(index[0], str) and _LIKE_A_DATE.fullmatch(index[0]):
        read = partial(pd.to_datetime, index[:: 1 + len(index) // _SAMPLED], "coerce", utc=True)
        with warnings.catch_warnings(action="ignore"):
            readings = read(dayfirst=False), read(dayfirst=True)
        return max((_way(times) for times in readings if not times.hasnans), key=abs, default=1)
    if isinstance(index[0], pd.Period):
        return _way(pd.PeriodIndex(index).asi8)
    if isinstance(index[0], date):
        times = pd.DatetimeIndex(pd.to_datetime(index, utc=True)).tz_localize(None)
        # Clocks go back in the small hours of a Sunday, and an hour then comes twice.
        by_day = (times.day_of_week != 6) | ~times.hour.isin([1, 2, 3])
        return _way(times) or _way(times[by_day]) * int(by_day.sum() > 1)
    if index.dtype.kind == "m" or index.dtype.kind in "iuf" and _TIME.fullmatch(str(index.name)):
        return _way(index)
    # Bare numbers may be years, or days such as 20240131.
    years = index // 10 ** (4 * (index.min() > 10_000)) if index.dtype.kind in "iu" else [0]
    return (_way(index) or 1) if 1800 <= min(years) <= max(years) <= 2100 else 1


def _way(times: Any) -> int:
    times = np.asarray(times)
    return 1 if (times[1:] >= times[:-1]).all() else -1 if (times[1:] <= times[:-1]).all() else 0


def _from_narwhals(X: Any) -> Any:
    import narwhals as nw
    import pandas as pd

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
    years = [name for name in kinds if _YEAR.fullmatch(name) and _way(columns[name])]
    # Arrow remembers which columns were the index of a pandas frame.
    noted = getattr(getattr(table.to_native(), "schema", None), "pandas_metadata", None) or {}
    indexes = [name for name in kinds if name in noted.get("index_columns", ())]
    labels = next(iter([*dated, *years, *indexes]), None)
    index = None if labels is None else pd.Index(columns[labels], name=labels)
    if zone := getattr(kinds.get(labels or ""), "time_zone", None):
        index = pd.to_datetime(index, utc=True).tz_convert(zone)
    return pd.DataFrame({k: v for k, v in columns.items() if k not in [labels, *indexes]}, index)


def _from_xarray(X: Any) -> Any:
    import pandas as pd

    if hasattr(X, "data_vars"):
        if static := [
            name
            for name in X.data_vars
            if X[name].ndim == 0 or _time_dims(X) and not _time_dims(X[name])
        ]:
            raise ValueError(f"{static} have no dimension of time; drop them with drop_vars")
        parts = {name: as_pandas(X[name]) for name in X.data_vars}
        frames = [p.to_frame(n) if p.ndim == 1 else p.add_prefix(f"{n} ") for n, p in parts.items()]
        return pd.concat(frames, axis=1)
    for name, labels in X.coords.items():
        if labels.ndim == 1 and _TIME.fullmatch(str(name)) and not _time_dims(X):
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


def _time_dims(X: Any) -> list[str]:
    dated = [dim for dim in X.dims if X[dim].dtype.kind == "M"]
    named = [dim for dim in X.dims if _TIME.fullmatch(str(dim))]
    return [dim for dim in dated if dim in named] or named or dated
