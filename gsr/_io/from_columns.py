"""Tables that have columns but no index, such as those of polars and Arrow, as pandas objects."""

from typing import Any

import narwhals as nw
import pandas as pd

from gsr._io.dates.names import YEAR, means_time
from gsr._io.dates.order import direction, direction_of_labels
from gsr._io.dates.years import are_compact_dates, are_years
from gsr._io.lock import FILTERS_LOCK
from gsr._warnings import DataWarning, warn

LOST_LABELS = (
    "rows were cut or added since pandas made this table, so the times in its index are lost, "
    "and rows are counted instead; to keep them, convert the frame with preserve_index=True"
)
_MAY_BE_STALE = (
    "the labels come from the index that pandas stored with this table, and do not follow its "
    "rows; if those were sorted since, convert the frame with preserve_index=True"
)


def from_columns(X: Any) -> Any:
    """Convert a table or a column that narwhals knows. Anything else is returned as it is."""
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
    with FILTERS_LOCK:
        return _as_frame(table)


def _as_frame(table: Any) -> pd.DataFrame:
    """A narwhals table, indexed by its column of time or else by the index that pandas gave it."""
    schema = getattr(table.to_native(), "schema", None)
    index_names = [part for part in _index_parts(schema) if part in table.columns]

    dtypes = table.schema
    not_floats = [name for name in dtypes if dtypes[name] in (nw.Decimal, nw.Boolean)]
    table = table.with_columns(nw.col(name).cast(nw.Float64) for name in not_floats)
    columns = {name: table[name].to_numpy() for name in dtypes}

    time = _time_column(columns)
    if time is not None:
        index = pd.Index(columns.pop(time), name=time)
        if zone := getattr(dtypes[time], "time_zone", None):
            index = pd.to_datetime(index, utc=True).tz_convert(zone)
    elif index_names:
        index = table.to_pandas().index
    else:
        index = _index_from_range(stored_range(schema), len(table))
    variables = {name: values for name, values in columns.items() if name not in index_names}
    return pd.DataFrame(variables, index)


def _time_column(columns: dict[str, Any]) -> str | None:
    """The name of the first array of dates, or else of the first one of years in order."""
    for name, values in columns.items():
        if values.dtype.kind == "M":
            return name
    for name, values in columns.items():
        if YEAR.match(name) and direction(values) != 0:
            return name
    return None


def _index_parts(schema: Any) -> list[Any]:
    """What an Arrow schema records of a pandas index: names of columns, or a dict for a range."""
    metadata = getattr(schema, "pandas_metadata", None) or {}
    return metadata.get("index_columns", [])


def stored_range(schema: Any) -> pd.RangeIndex | None:
    """The evenly spaced pandas index that an Arrow schema records in place of a column, if any."""
    for part in _index_parts(schema):
        if isinstance(part, dict) and part["kind"] == "range":
            return pd.RangeIndex(part["start"], part["stop"], part["step"], name=part["name"])
    return None


def has_lost_times(stored: pd.RangeIndex, rows: int) -> bool:
    """Whether a `stored_range` holds times, but no longer fits its table of so many `rows`.

    Arrow keeps the whole range in a slice of the table, and does not say where the slice began.
    """
    if len(stored) == rows:
        return False
    return means_time(stored.name) or are_years(stored) or are_compact_dates(stored)


def _index_from_range(stored: pd.RangeIndex | None, rows: int) -> pd.RangeIndex | None:
    """The index for a table of so many `rows` with this `stored_range`; None to count from 0."""
    if stored is None:
        return None
    if len(stored) == rows:
        if direction_of_labels(stored) < 0:  # The rows will be reversed on its word alone.
            warn(DataWarning(_MAY_BE_STALE))
        return stored
    if rows > 1 and has_lost_times(stored, rows):
        warn(DataWarning(LOST_LABELS))
        if direction_of_labels(stored) < 0:
            # A slice still has its newest row first, and a time that counts down says so.
            return pd.RangeIndex(rows, name="time")[::-1]
    return None
