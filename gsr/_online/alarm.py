"""The decision at one row. For a centred scan, its alarms are those of the paper's Algorithm 2.

Both `detect` and `Detector` use running sums only to find the rows worth asking about. The
answer always comes from here, straight from the rows, which is why the two agree to the last digit.
"""

from collections.abc import Sequence

import numpy as np

from gsr._noise.adjustment import Adjustment
from gsr._online.locate import Estimate, best_split, once_settled
from gsr._online.regime import Recent
from gsr._online.second_look import Forms, as_frozen, by_leading_variable, still_moving
from gsr._online.sensor_alarm import sensor_alarm
from gsr._report.change import Change
from gsr._report.measure import measure
from gsr._scans.multiscale import FEWEST_FOR_VARIANCE
from gsr._scans.running import between_squares
from gsr._scans.scanner import SPARSE, Crossing
from gsr._types import Floats

# An alarm need not wait once one kind of change fits better by so much deviance: odds of 20 to 1.
_CLEAR_MARGIN = 6

Variables = slice | list[int]


def decide(recent: Recent, names: Sequence[str] | None, may_wait: bool = True) -> Change | None:
    """Report a change if the last of the `recent` rows raises an alarm.

    A row or two may not show whether the mean or the variance changed, so an alarm `may_wait` for
    the next rows.
    """
    calibration = recent.calibration
    variable_names = names or range(calibration.dim)
    adjusted = recent.adjustment.adjust(recent.rows)
    crossings, waited = _oldest_crossings(recent, adjusted)
    if not crossings:
        return sensor_alarm(recent, variable_names)

    # The change is placed among the scan's latest rows, within the widest window that crossed.
    scanner, widest = calibration.scanner, crossings[-1].window
    rows_searched = waited + scanner.rows_needed(widest) - 1
    rows_used = scanner.span
    if not calibration.legacy_rules:
        rows_searched += _rows_hidden(recent, rows_searched)
        rows_used = max(rows_used, rows_searched + scanner.warm_up // 2)  # and some before those
    window = adjusted[-rows_used:]
    count = len(window)
    first_row = recent.last + 1 - count
    rows_at_crossing = count - waited
    earliest = max(2, count - rows_searched, -first_row)
    variables: Variables = slice(None)
    if all(crossing.test == SPARSE for crossing in crossings):
        # The noise of the other variables would drown the one that moved.
        left_length = np.array([rows_at_crossing - widest])
        variables = [int(between_squares(window, left_length).argmax())]
    estimate, to_measure = _locate(recent, count, earliest, variables)

    split = max(estimate.split, -first_row)  # No change lies in the reference.
    rows_after_change = count - split - 1
    has_waited_enough = max(waited, rows_after_change) >= scanner.longest_wait
    is_clear = estimate.margin >= _CLEAR_MARGIN
    if estimate.kind == "var_up" and not calibration.legacy_rules:
        is_clear &= count - split >= FEWEST_FOR_VARIANCE
    if may_wait and not has_waited_enough and not is_clear:
        return None

    first_crossing = crossings[0]
    before, after = to_measure[:split], to_measure[split:]
    old_rows, new_rows = np.split(recent.adjustment.without_spikes(recent.rows)[-count:], [split])
    return Change(
        index=first_row + split,
        kind=estimate.kind,
        detected_at=recent.last,
        p_value=min(calibration.p_value(crossing) for crossing in crossings),
        window=first_crossing.window,
        statistic=scanner.tests[first_crossing.test],
        value=float(first_crossing.value),
        threshold=float(first_crossing.threshold),
        interval=(first_row + min(earliest, split), recent.last),
        **measure(before, after, estimate.kind, variable_names, (old_rows, new_rows)),
    )


def _rows_hidden(recent: Recent, rows_searched: int) -> int:
    """The length of the run of winsorised rows that leads up to the newest `rows_searched`.

    Winsorising may have hidden the change for so long.
    """
    whitened = recent.adjustment.whiten(recent.rows)
    pulled_in = (recent.adjustment.winsorise(whitened) != whitened).any(axis=1)
    newest_first = np.append(pulled_in[:-rows_searched][::-1], False)
    return int(newest_first.argmin())


def _oldest_crossings(recent: Recent, adjusted: Floats) -> tuple[list[Crossing], int]:
    """The crossings at the oldest row whose alarm may still be waiting, and how long it has."""
    calibration, mended = recent.calibration, None
    for waited in range(calibration.scanner.longest_wait, -1, -1):
        crossings = _crossings(recent, adjusted, waited)
        if crossings and not calibration.legacy_rules:
            # A glitch is winsorised, but so is its echo in the next errors of prediction, and
            # together they can cross. So a test must also cross without it.
            if mended is None:
                mended = recent.adjustment.adjust(recent.adjustment.without_spikes(recent.rows))
            if not _crossings(recent, mended, waited):
                continue
        if crossings:
            return crossings, waited
    return [], 0


def _crossings(recent: Recent, adjusted: Floats, rows_ago: int) -> list[Crossing]:
    """Those of so many `rows_ago`. The reference holds no change, so none may reach into it."""
    rows_then = max(0, len(adjusted) - rows_ago)
    stream_rows = recent.last + 1 - rows_ago
    if stream_rows < recent.calibration.windows[0]:
        return []
    crossings = recent.calibration.crossings(adjusted[:rows_then])
    return [crossing for crossing in crossings if crossing.window <= stream_rows]


def _locate(
    recent: Recent, count: int, earliest: int, variables: Variables
) -> tuple[Estimate, Floats]:
    """Place the change among the last `count` rows, from split `earliest` on, by these `variables`.

    Also return those rows in the form in which its size is measured: standardised for a shift, and
    whitened for a change of variance.
    """
    calibration, adjustment, rows = recent.calibration, recent.adjustment, recent.rows
    if kind := adjustment.jump_kind(rows):  # A jump tells its own place: the last row but one.
        standard = adjustment.standardise(rows[-count:])
        is_unsure = not calibration.legacy_rules and kind == "mean" and still_moving(standard)
        return Estimate(count - 2, kind, 0 if is_unsure else np.inf), standard

    # A lone spike would attract the split, and the autoregression would echo it.
    rows = adjustment.without_spikes(rows)
    standard = adjustment.standardise(rows[-count:])
    whitened = adjustment.whiten(rows)
    adjusted = _with_runs_restored(adjustment.winsorise(whitened), whitened)[-count:]
    forms = Forms(recent.readings[-count:], standard, whitened[-count:], adjusted)

    # Against a long past, a few new rows raise the alarm, and one heavy tail can rule so few.
    estimate = best_split(adjusted[:, variables], earliest, calibration.scanner.long_past)
    estimate = once_settled(
        estimate, adjusted[:, variables], standard[:, variables], adjustment.lags
    )
    if not calibration.legacy_rules and isinstance(adjustment, Adjustment):
        if frozen := as_frozen(estimate, forms):
            return frozen
        estimate = by_leading_variable(estimate, forms, adjustment, earliest)
    return estimate, standard if estimate.kind == "mean" else forms.whitened


def _with_runs_restored(winsorised: Floats, original: Floats) -> Floats:
    """Undo winsorising beside any row that was pulled in: a run of outliers is the change."""
    pulled_in = np.pad((winsorised != original).any(axis=1), 1)
    beside_one = pulled_in[:-2] | pulled_in[2:]
    return np.where(beside_one[:, None], original, winsorised)
