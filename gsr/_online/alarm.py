"""The decision at one row. For a centred scan, its alarms are those of the paper's Algorithm 2.

Both `detect` and `Detector` use running sums only to find the rows worth asking about. The
answer always comes from here, straight from the rows, which is why the two agree to the last digit.
"""

from collections.abc import Sequence

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._online.locate import Estimate, best_split
from gsr._report.change import Change
from gsr._report.measure import measure
from gsr._scans.running import between_squares
from gsr._scans.scanner import SPARSE, Crossing
from gsr._types import Floats

# An alarm need not wait once one kind of change fits better by so much deviance: odds of 20 to 1.
_CLEAR_MARGIN = 6

Variables = slice | list[int]


def decide(
    calibration: Calibration,
    rows: Floats,
    row_number: int,
    names: Sequence[str] | None,
    may_wait: bool = True,
) -> Change | None:
    """Report a change if the last of `rows`, the stream's row `row_number`, raises an alarm.

    `rows` are raw, and begin at the calibration's `first_row_needed`. A row or two may not show
    whether the mean or the variance changed, so an alarm `may_wait` for the next rows.
    """
    scanner, adjustment = calibration.scanner, calibration.adjustment
    adjusted = adjustment.adjust(rows)
    crossings, waited = _oldest_crossings(calibration, adjusted)
    if not crossings:
        return None

    # The change is placed among the scan's latest rows, within the widest window that crossed.
    recent = adjusted[-scanner.span :]
    count = len(recent)
    rows_at_crossing = count - waited
    widest = crossings[-1].window
    earliest = max(2, rows_at_crossing - scanner.rows_needed(widest) + 1)
    variables: Variables = slice(None)
    if all(crossing.test == SPARSE for crossing in crossings):
        # The noise of the other variables would drown the one that moved.
        left_length = np.array([rows_at_crossing - widest])
        variables = [int(between_squares(recent, left_length).argmax())]
    estimate, to_measure = _locate(calibration, rows, count, earliest, variables)

    rows_after_change = count - estimate.split - 1
    has_waited_enough = max(waited, rows_after_change) >= scanner.longest_wait
    if may_wait and not has_waited_enough and estimate.margin < _CLEAR_MARGIN:
        return None

    first_row = row_number + 1 - count
    first_crossing = crossings[0]
    before, after = to_measure[: estimate.split], to_measure[estimate.split :]
    return Change(
        index=first_row + estimate.split,
        kind=estimate.kind,
        detected_at=row_number,
        p_value=min(calibration.p_value(crossing) for crossing in crossings),
        window=first_crossing.window,
        statistic=scanner.tests[first_crossing.test],
        value=float(first_crossing.value),
        threshold=float(first_crossing.threshold),
        interval=(first_row + earliest, row_number),
        **measure(before, after, estimate.kind, names or range(calibration.dim)),
    )


def _oldest_crossings(calibration: Calibration, adjusted: Floats) -> tuple[list[Crossing], int]:
    """The crossings at the oldest row whose alarm may still be waiting, and how long it has."""
    for waited in range(calibration.scanner.longest_wait, -1, -1):
        rows_then = max(0, len(adjusted) - waited)
        if crossings := list(calibration.crossings(adjusted[:rows_then])):
            return crossings, waited
    return [], 0


def _locate(
    calibration: Calibration, rows: Floats, count: int, earliest: int, variables: Variables
) -> tuple[Estimate, Floats]:
    """Place the change among the last `count` rows, from split `earliest` on, by these `variables`.

    Also return those rows in the form in which its size is measured: standardised for a shift, and
    whitened for a change of variance.
    """
    adjustment = calibration.adjustment
    if kind := adjustment.jump_kind(rows):  # A jump tells its own place: the last row but one.
        return Estimate(count - 2, kind, np.inf), adjustment.standardise(rows[-count:])

    # A lone spike would attract the split, and the autoregression would echo it.
    rows = adjustment.without_spikes(rows)
    standard = adjustment.standardise(rows[-count:])
    whitened = adjustment.whiten(rows)
    adjusted = _with_runs_restored(adjustment.winsorise(whitened), whitened)[-count:, variables]
    # Against a long past, a few new rows raise the alarm, and one heavy tail can rule so few.
    estimate = best_split(adjusted, earliest, heavy_tails=calibration.scanner.long_past)
    if estimate.kind == "var_up" and _is_settling_shift(
        adjusted, standard[:, variables], estimate.split, adjustment.lags
    ):
        estimate = Estimate(estimate.split, "mean", estimate.margin)
    return estimate, standard if estimate.kind == "mean" else whitened[-count:]


def _is_settling_shift(adjusted: Floats, standard: Floats, split: int, lags: int) -> bool:
    """Whether what looks like a rise in variance at `split` is a shift of the mean after all.

    An autoregression makes large errors for `lags` rows after a shift. So look again at the
    `adjusted` rows without those, or if too few are left, at the merely standardised ones.
    """
    settled = np.delete(adjusted, slice(split, split + lags), axis=0)
    second_look = best_split(settled if len(settled) >= split + 2 else standard, split)
    return second_look.split == split and second_look.kind == "mean"


def _with_runs_restored(winsorised: Floats, original: Floats) -> Floats:
    """Undo winsorising beside any row that was pulled in: a run of outliers is the change."""
    pulled_in = np.pad((winsorised != original).any(axis=1), 1)
    beside_one = pulled_in[:-2] | pulled_in[2:]
    return np.where(beside_one[:, None], original, winsorised)
