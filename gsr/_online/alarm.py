"""The decision at one row: for a centred scan the paper's Algorithm 2, straight from the rows.

Both `detect` and `Detector` use running sums only to find the rows worth asking about. The
answer always comes from here, which is why the two agree to the last digit.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._online.locate import best_split, restore_runs
from gsr._report.change import Change
from gsr._report.measure import measure
from gsr._scans.running import between_squares
from gsr._scans.scanner import SPARSE
from gsr._types import Floats, Kind

# An alarm need not wait once one kind of change leads the other by so much deviance.
_CLEAR_LEAD = 6


def decide(
    calibration: Calibration,
    rows: Floats,
    row: int,
    names: Sequence[str] | None,
    last: bool = False,
) -> Change | None:
    """Report a change if `row` raises an alarm. `rows` run from its `first_row_needed` to it.

    If it is the `last` row, the alarm does not wait for more.
    """
    scanner, adjusted = calibration.scanner, calibration.adjustment().adjust(rows)
    # An alarm has been waiting since the oldest of the last few rows at which a test crossed.
    for waited in range(scanner.patience, -1, -1):
        if crossings := list(calibration.crossings(adjusted[: max(0, len(adjusted) - waited)])):
            break
    else:
        return None
    count, widest = min(len(adjusted), scanner.span), crossings[-1].window
    earliest = max(2, count - waited - scanner.rows_needed(widest) + 1)
    columns: Any = slice(None)
    if all(crossing.test == SPARSE for crossing in crossings):
        # The noise of the other variables would drown the one that moved.
        columns = [between_squares(adjusted[-count:], np.array([count - waited - widest])).argmax()]
    split, kind, lead, recent = _locate(calibration, rows, count, earliest, columns)
    # A row or two can raise an alarm, but may not show whether the mean or the variance changed.
    if lead < _CLEAR_LEAD and max(waited, count - split - 1) < scanner.patience and not last:
        return None
    window, test, value, threshold, _ = crossings[0]
    first = row + 1 - count
    return Change(
        index=first + split,
        kind=kind,
        detected_at=row,
        p_value=min(calibration.scan_p_value(c.window, c.test, c.comparable) for c in crossings),
        window=window,
        statistic=scanner.tests[test],
        value=float(value),
        threshold=float(threshold),
        interval=(first + earliest, row),
        **measure(recent[:split], recent[split:], kind, names or range(calibration.dim)),
    )


def _locate(
    calibration: Calibration, rows: Floats, count: int, earliest: int, columns: Any
) -> tuple[int, Kind, float, Floats]:
    """The `best_split` of the last `count` rows, and those rows as the change shows in them."""
    adjustment = calibration.adjustment()
    if leap := adjustment.leapt(rows):
        return count - 2, leap, np.inf, adjustment.standardise(rows[-count:])
    rows = adjustment.without_spikes(rows)
    whitened = adjustment.whiten(rows)
    recent = restore_runs(adjustment.winsorise(whitened), whitened)[-count:, columns]
    standard = adjustment.standardise(rows[-count:])
    split, kind, lead = best_split(recent, earliest, robust=calibration.scanner.long_past)
    if kind == "var_up":
        # An autoregression takes `lags` rows to settle after a shift, which looks like variance.
        settled = np.delete(recent, slice(split, split + adjustment.lags), axis=0)
        settled = settled if len(settled) > split + 1 else standard[:, columns]
        if best_split(settled, split)[:2] == (split, "mean"):
            kind = "mean"
    return split, kind, lead, standard if kind == "mean" else whitened[-count:]
