"""xarray's objects as pandas objects: one dimension is time, and all the others are variables."""

from typing import Any

import pandas as pd

from gsr._io.dates.names import means_time
from gsr._warnings import DataWarning, warn


def from_xarray(X: Any) -> Any:
    """Convert a DataArray or a Dataset."""
    return _from_dataset(X) if hasattr(X, "data_vars") else _from_array(X)


def with_time_dimension(row: Any) -> Any:
    """One row of a DataArray or Dataset, given a dimension of time if it has none."""
    if _time_dimensions(row):
        return row
    return row.drop_vars("time", errors="ignore").expand_dims("time")


def _from_array(X: Any) -> Any:
    """A DataArray as a Series or a DataFrame. A lone number, or a cube without time, stays."""
    # A coordinate called time may run along a dimension of another name.
    for name, labels in X.coords.items():
        if labels.ndim == 1 and means_time(name) and not _time_dimensions(X):
            X = X.swap_dims({labels.dims[0]: name})

    if times := _time_dimensions(X):
        X = X.transpose(times[0], ...)
    elif X.ndim == 2:
        message = f"no dimension is named time or holds dates, so took {X.dims[0]!r} for time"
        warn(DataWarning(message))
    elif X.ndim != 1:
        return X
    if X.ndim <= 2:
        return X.to_pandas()
    frame = X.stack(_others=X.dims[1:]).to_pandas()
    names = [" ".join(map(str, coordinates)) for coordinates in frame.columns]
    return frame.set_axis(names, axis=1)


def _from_dataset(X: Any) -> pd.DataFrame:
    """A Dataset's arrays side by side. The name of each array begins the names of its columns."""
    if _time_dimensions(X):
        timeless = [name for name, array in X.items() if not _time_dimensions(array)]
    else:
        timeless = [name for name, array in X.items() if array.ndim == 0]
    if timeless:
        raise ValueError(f"{timeless} have no dimension of time; drop them with drop_vars")
    frames = []
    for name, array in X.items():
        part = _from_array(array)
        frames.append(part.to_frame(name) if part.ndim == 1 else part.add_prefix(f"{name} "))
    return pd.concat(frames, axis=1)


def _time_dimensions(X: Any) -> list[str]:
    """The dimensions that are named like time and hold dates; failing that, one or the other."""
    dated = [dimension for dimension in X.dims if X[dimension].dtype.kind == "M"]
    named = [dimension for dimension in X.dims if means_time(dimension)]
    both = [dimension for dimension in dated if dimension in named]
    return both or named or dated
