"""What a result keeps of its table: enough to list and to draw the segments.

The table itself may be huge, and its owner may change it later. So it is neither copied nor kept.
"""

from dataclasses import dataclass
from itertools import pairwise
from typing import Any

import numpy as np
from numpy.typing import NDArray

from gsr._io.table import Table
from gsr._report.change import Change
from gsr._scans.running import rows_per_block
from gsr._theory.spanning import column_sums
from gsr._types import Floats, Positions

# More variables than this, one above another, are too flat to read.
_MOST_TRACES = 6


@dataclass(frozen=True)
class Summary:
    edges: Positions
    """0, each change after that, and the number of rows."""
    means: Floats
    sds: Floats
    """Both have shape (segment, variable)."""
    traces: dict[int, NDArray[Any]]
    """All the values of a few variables, by their column, the most telling first."""
    curves: dict[int, Floats]
    """For the same variables, what was fitted to them."""
    labels: Any
    """The rows' labels as a pandas Index, or None."""
    names: tuple[str, ...] | None


def summarise(
    table: Table, changes: list[Change], known_names: tuple[str, ...] | None, curves: Floats | None
) -> Summary:
    """A `table` without names of its own gets the `known_names`, which are its calibration's.

    Without fitted `curves` (N, d), the segments' means serve.
    """
    values = table.values
    length, dim = values.shape
    edges = np.unique([0, *(change.index for change in changes), length])
    moments = np.array([_mean_and_sd(values[start:end]) for start, end in pairwise(edges)])
    names = table.names or known_names
    columns = _telling_columns(changes, names, dim)
    if curves is None:
        fitted = {j: np.repeat(moments[:, 0, j], np.diff(edges)) for j in columns}
    else:
        fitted = {j: curves[:, j].copy() for j in columns}
    return Summary(
        edges,
        means=moments[:, 0],
        sds=moments[:, 1],
        traces={j: values[:, j].copy() for j in columns},
        curves=fitted,
        labels=None if table.labels is None else table.labels.copy(deep=True),
        names=names,
    )


@np.errstate(divide="ignore", invalid="ignore")
def _mean_and_sd(rows: NDArray[Any]) -> tuple[Floats, Floats]:
    """Those of each column of `rows` (count, d), a block at a time, and without any missing cells.

    Where there are too few cells, the result is NaN.
    """
    count, dim = rows.shape
    origin = rows[0].astype(float)  # Measuring from a row keeps the digits under an offset.
    if np.isnan(origin).any():
        origin = np.nan_to_num(np.fmax.reduce(rows).astype(float))
    sums, squares = np.zeros((2, dim))
    present = np.full(dim, count)
    step = rows_per_block(1, dim)
    for first in range(0, count, step):
        offsets = rows[first : first + step] - origin
        if (missing := np.isnan(offsets)).any():
            present -= missing.sum(axis=0)
            offsets[missing] = 0
        sums += column_sums(offsets)
        squares += np.einsum("ij,ij->j", offsets, offsets)
    mean_offset = sums / present
    within = (squares - sums * mean_offset).clip(0)
    return origin + mean_offset, np.where(present > 1, np.sqrt(within / (present - 1)), np.nan)


def _telling_columns(changes: list[Change], names: tuple[str, ...] | None, dim: int) -> list[int]:
    """Each change's leading variable, then each one's second, and so on; then any others."""
    column_of = {name: j for j, name in enumerate(names or range(dim))}
    ranked = [(rank, name) for change in changes for rank, name in enumerate(change.variables)]
    ranked.sort(key=lambda pair: pair[0])
    leading = [column_of[name] for _, name in ranked if name in column_of]
    without_repeats = dict.fromkeys([*leading, *range(min(dim, _MOST_TRACES))])
    return list(without_repeats)[:_MOST_TRACES]
