"""Scan a whole table in blocks, with the same result as a detector fed row by row."""

from collections.abc import Iterator

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._io.table import Table
from gsr._online.alarm import decide
from gsr._online.columns import column_order
from gsr._report.change import Change
from gsr._scans.running import rows_per_block
from gsr._types import Floats, Positions
from gsr._warnings import ShortTableWarning, warn


def scan_table(table: Table, calibration: Calibration) -> Iterator[Change]:
    """Yield the changes in `table`. No more than a block of it is ever copied."""
    order = column_order(calibration, table)
    length, dim = table.values.shape
    if dim != calibration.dim:
        raise ValueError(
            f"X must have the calibration's {calibration.dim} columns, got shape {(length, dim)}"
        )
    names = calibration.columns or table.names
    largest_block = rows_per_block(calibration.windows[-1], dim)
    start = 0  # the first row since the last alarm
    seen = 0  # the first row that is still to be decided
    while seen < length:
        # An alarm wastes the rest of its block, so blocks start small after each, and double.
        new_rows = min(2 * calibration.scanner.span + (seen - start), largest_block)
        first = calibration.first_row_needed(start, seen)
        block = np.ascontiguousarray(table.values[first : seen + new_rows, order], dtype=float)
        candidates = first + _candidate_rows(calibration, block)
        change = None
        for row in candidates[candidates >= seen].tolist():
            needed = block[calibration.first_row_needed(start, row) - first : row + 1 - first]
            if change := decide(calibration, needed, row, names):
                break
            if row == length - 1:
                _warn_if_waiting(calibration, needed, row)
        if change:
            yield change
            start = seen = change.detected_at + 1
        else:
            seen += new_rows


def _candidate_rows(calibration: Calibration, rows: Floats) -> Positions:
    """The places in `rows` at which some test might cross, or an alarm might still be waiting."""
    scanner = calibration.scanner
    adjusted = calibration.adjustment.adjust(rows)
    upper_bounds = scanner.statistics_along(adjusted[None], upper_bound=True)
    may_cross = np.zeros(len(rows), bool)
    for statistics, limits in zip(upper_bounds, calibration.screening_thresholds(), strict=False):
        above = (statistics[:, 0] > limits[:, None]).any(axis=0)
        may_cross[-len(above) :] |= above  # A window's last position is the last row.
    is_candidate = may_cross.copy()
    for waited in range(1, scanner.longest_wait + 1):
        is_candidate[waited:] |= may_cross[:-waited]
    return np.flatnonzero(is_candidate)


def _warn_if_waiting(calibration: Calibration, rows: Floats, last_row: int) -> None:
    """A live detector would report a waiting alarm a few rows later, but the table has ended."""
    if waiting := decide(calibration, rows, last_row, None, may_wait=False):
        message = (
            f"a change near row {waiting.index} has crossed a threshold, but X ends too soon "
            "to tell its kind, so it is not reported; a few more rows will settle it"
        )
        warn(ShortTableWarning(message))
