"""Scan a whole table in blocks, with the same result as a detector fed row by row."""

import warnings
from collections.abc import Iterator
from typing import Any

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._calibration.columns import column_order, names_from
from gsr._io.table import as_table, labels_of, require_finite
from gsr._online.alarm import decide
from gsr._report.change import Change
from gsr._scans.running import rows_per_block
from gsr._types import Floats
from gsr._warnings import ShortTableWarning


def scan_table(X: Any, calibration: Calibration) -> Iterator[Change]:
    """Yield the changes in `X`. No more than a block of it is ever copied."""
    table = as_table(X, "X", calibration.scanner.block)
    index, labels = labels_of(X)
    given = names_from(labels) if np.ndim(X) == 2 else None
    order, names = column_order(calibration, given), calibration.columns or names_from(labels)
    if table.shape[1] != calibration.dim:
        raise ValueError(
            f"X must have the calibration's {calibration.dim} columns, got shape {table.shape}"
        )
    longest = calibration.windows[-1]
    start = seen = 0
    while seen < len(table):
        # An alarm wastes the rest of its block, so blocks start small after each.
        step = min(4 * longest + seen - start, rows_per_block(longest, calibration.dim))
        first = calibration.first_row_needed(start, seen)
        rows = np.ascontiguousarray(table[first : seen + step, order], dtype=float)
        require_finite(rows, "X", index, names, first)
        doubts = first + _doubtful_rows(calibration, rows)
        for row in doubts[doubts >= seen].tolist():
            needed = rows[calibration.first_row_needed(start, row) - first : row + 1 - first]
            if change := decide(calibration, needed, row, names):
                yield change
                start = seen = row + 1
                break
            if row == len(table) - 1 and (
                held := decide(calibration, needed, row, names, last=True)
            ):
                warnings.warn(
                    f"a change near row {held.index} has crossed a threshold, but X ends too soon "
                    "to tell its kind, so it is not reported; a few more rows will settle it",
                    ShortTableWarning,
                    stacklevel=3,
                )
        else:
            seen += step


def _doubtful_rows(calibration: Calibration, rows: Floats) -> np.ndarray:
    """The positions in `rows` at which some test might cross, or an alarm might still wait."""
    stream, scanner = calibration.adjustment().adjust(rows), calibration.scanner
    limits, doubtful = calibration.screening_thresholds()[..., None, None], np.zeros(len(rows))
    for values, limit in zip(scanner.along(stream[None], cautious=True), limits, strict=False):
        doubtful[-values.shape[-1] :] += (values > limit).any(axis=(0, 1))
    return np.flatnonzero(np.convolve(doubtful, np.ones(scanner.patience + 1))[: len(rows)])
