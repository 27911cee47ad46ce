"""Scan a whole table in blocks, with the same result as a detector fed row by row."""

from collections.abc import Iterator

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._io.table import Table
from gsr._online.alarm import decide
from gsr._online.columns import match_table
from gsr._online.regime import Recent, Regime
from gsr._online.sensor_screen import may_cross_along
from gsr._report.change import Change
from gsr._scans.running import rows_per_block
from gsr._types import Floats, Positions
from gsr._warnings import ShortTableWarning, warn


def scan_table(table: Table, calibration: Calibration) -> Iterator[Change]:
    """Yield the changes in `table`. No more than a block of it is ever copied."""
    order, names = match_table(calibration, table)
    length, dim = table.values.shape
    largest_block = rows_per_block(calibration.windows[-1], dim)
    regime = Regime.first(calibration)
    seen = 0  # the first row that is still to be decided

    def rows_between(first: int, stop: int) -> Floats:
        rows = np.ascontiguousarray(table.values[max(0, first) : stop, order], dtype=float)
        return np.vstack([calibration.past_rows[first:], rows]) if first < 0 else rows

    while seen < length:
        if regime.next_measurement(seen) == seen:
            regime = regime.measured_on(rows_between(regime.start, seen + 1))
        # An alarm wastes the rest of its block, so blocks start small after each, and double.
        new_rows = min(2 * calibration.scanner.span + (seen - regime.start), largest_block)
        stop = min(seen + new_rows, regime.next_measurement(seen + 1) or length, length)
        first = regime.first_row_needed(seen)
        candidates = _candidate_rows(regime.recent(rows_between(first, stop), first))
        change = None
        for row in candidates[candidates >= seen].tolist():
            first = regime.first_row_needed(row)
            recent = regime.recent(rows_between(first, row + 1), first)
            if change := decide(recent, names):
                break
            if row == length - 1:
                warn_if_waiting(recent)
        if change:
            yield change
            seen = change.detected_at + 1
            regime = Regime(calibration, start=seen)
        else:
            seen = stop


def _candidate_rows(recent: Recent) -> Positions:
    """The numbers of the rows at which some test might cross, or an alarm still be waiting."""
    calibration = recent.calibration
    scanner = calibration.scanner
    adjusted = recent.adjustment.adjust(recent.rows)
    may_cross = np.zeros(len(recent.rows), bool)
    if len(adjusted) >= scanner.warm_up:
        upper_bounds = scanner.statistics_along(adjusted[None], upper_bound=True)
        for statistics, limits in zip(
            upper_bounds, calibration.screening_thresholds(), strict=False
        ):
            above = (statistics[:, 0] > limits[:, None]).any(axis=0)
            may_cross[-len(above) :] |= above  # A window's last position is the last row.
    is_candidate = may_cross.copy()
    for waited in range(1, scanner.longest_wait + 1):
        is_candidate[waited:] |= may_cross[:-waited]
    if calibration.sensors:
        is_candidate |= may_cross_along(calibration.sensors, recent.readings)
    return recent.first + np.flatnonzero(is_candidate)


def warn_if_waiting(recent: Recent) -> None:
    """A live detector would report a waiting alarm a few rows later, but the table has ended."""
    if waiting := decide(recent, None, may_wait=False):
        message = (
            f"a change near row {waiting.index} has crossed a threshold, but X ends too soon "
            "to tell its kind, so it is not reported; a few more rows will settle it"
        )
        warn(ShortTableWarning(message))
