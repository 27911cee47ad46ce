"""The report of a single variable that has grown noisier or quieter (Chapter 21)."""

from collections.abc import Sequence
from statistics import NormalDist

import numpy as np

from gsr._online.regime import Recent
from gsr._report.change import Change
from gsr._report.measure import measure
from gsr._scans.running import EPSILON
from gsr._scans.sensors import BLOCK, MOST_NEW, SENSOR_ROWS
from gsr._theory.splits import variance_gain
from gsr._types import Floats

# The change is sought among twice as many rows as a test takes for new, since it may be late.
_ROWS_SEARCHED = 2 * BLOCK * MOST_NEW


def sensor_alarm(recent: Recent, names: Sequence[str | int]) -> Change | None:
    """Report a change if a rank test crosses at the last of the `recent` rows."""
    calibration = recent.calibration
    sensors = calibration.sensors
    crossing = sensors.crossing(recent.readings) if sensors else None
    if not (sensors and crossing):
        return None

    # The moves from row to row show the noise, whatever the level does. Move k leads to row k + 1.
    moves = np.diff(recent.readings[-SENSOR_ROWS:, crossing.variables], axis=0)
    numbers = np.arange(recent.last - len(moves), recent.last) + 1
    known = ~np.isnan(moves).any(axis=1) & (numbers != 0)  # The seam is no move.
    moves, numbers = moves[known], numbers[known]
    earliest = max(0, recent.last + 1 - _ROWS_SEARCHED, int(numbers[2]))
    split = _likeliest_split(moves[:, 0] ** 2, int(np.searchsorted(numbers, earliest)))

    scaled = moves / np.sqrt(np.mean(moves**2, axis=0))
    watched = [names[j] for j in crossing.variables]
    new_rows = BLOCK * crossing.new_blocks
    is_first_move = numbers[split] == 1  # The whole stream is then new, as far as moves can tell.
    return Change(
        index=0 if is_first_move else int(numbers[split]),
        kind=crossing.kind,
        detected_at=recent.last,
        p_value=calibration.chance_at(sensors.relative_rate(crossing)),
        window=next((n for n in calibration.windows if n >= new_rows), calibration.windows[-1]),
        statistic=crossing.kind,
        value=-NormalDist().inv_cdf(crossing.chance),
        threshold=-NormalDist().inv_cdf(sensors.level),
        interval=(earliest, recent.last),
        **measure(scaled[:split], scaled[split:], crossing.kind, watched),
    )


def _likeliest_split(squares: Floats, earliest: int) -> int:
    """How many of `squares` precede the likeliest change in their mean: at least `earliest`."""
    left = np.arange(earliest, len(squares) - 1)
    right = len(squares) - left
    floor = EPSILON * squares.mean()  # keeps the logarithm of a frozen part finite
    before = squares.cumsum()[left - 1] / left + floor
    after = squares[::-1].cumsum()[right - 1] / right + floor
    return int(left[variance_gain(left, before, right, after).argmax()])
