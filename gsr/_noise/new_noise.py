"""After an alarm, put any variable whose noise has changed on a new scale (Chapter 21).

A scan adds up the variables as equals. One that has grown ten times noisier would raise alarm after
alarm, and would drown the others. A scale from a few rows is itself noisy, though. So a variable
gets a new one only if its noise lies outside all that the reference showed in as many rows.
"""

from dataclasses import dataclass, replace

import numpy as np

from gsr._noise.adjustment import Adjustment
from gsr._noise.learning import without_glitches
from gsr._types import Flags, Floats

SETTLING_ROWS = (16, 32, 64, 128, 256)
"""The noise is measured once so many rows have come since an alarm, and then no more."""

# Stretches of the reference start so many times in each of their lengths.
_OVERLAP = 4


@dataclass(frozen=True, eq=False)
class UsualNoise:
    """What the reference showed of each variable's moves from row to row."""

    size: Floats
    """Their root mean square (d,)."""
    ranges: Floats
    """The least and the most `_relative_noise` (2, length, d), for each of the SETTLING_ROWS."""

    def refit(self, adjustment: Adjustment, rows: Floats) -> tuple[Adjustment, int]:
        """The reference's `adjustment`, suited to the `rows` since an alarm.

        Also count the variables that have frozen.
        """
        rows = adjustment.without_spikes(rows)
        noise = _relative_noise(rows, self.size)
        least, most = self.ranges[:, SETTLING_ROWS.index(len(rows))]
        changed = (noise < least) | (noise > most)
        if not changed.any():
            return adjustment, 0

        frozen = changed & (noise == 0)
        rescaled = changed & ~frozen
        refitted = replace(adjustment, weights=adjustment.weights / np.where(rescaled, noise, 1))
        refitted = _with_new_loadings(refitted, rows, changed)

        # New noise may be more or less predictable than the old, so measure its errors too.
        sizes = refitted.errors(rows).std(axis=0)
        common = _typical(sizes[: len(changed)][~changed])
        every_factor = np.ones(refitted.factors.shape[1], bool)
        is_new = np.append(rescaled, every_factor) & (sizes > 0)
        filters = refitted.filters * common / np.where(is_new, sizes, common)
        varying = int(np.count_nonzero(adjustment.weights))
        winsorising = adjustment.winsorising.for_fewer(varying, varying - int(frozen.sum()))
        return replace(refitted, filters=filters, winsorising=winsorising), int(frozen.sum())


def learn_usual_noise(rows: Floats) -> UsualNoise:
    """From a reference (m, d). A stretch takes at most half of it."""
    rows = without_glitches(rows)
    size = _move_size(rows)
    ranges = []
    for count in SETTLING_ROWS:
        length = min(count, len(rows) // 2)
        starts = range(0, len(rows) - length + 1, max(1, length // _OVERLAP))
        noise = np.array([_relative_noise(rows[k : k + length], size) for k in starts])
        ranges.append([noise.min(axis=0).clip(max=1), noise.max(axis=0).clip(1)])
    return UsualNoise(size, np.swapaxes(ranges, 0, 1))


def _move_size(rows: Floats) -> Floats:
    return np.sqrt(np.mean(np.diff(rows, axis=0) ** 2, axis=0))


def _relative_noise(rows: Floats, usual_size: Floats) -> Floats:
    """The size of each variable's moves over the usual, less the factor that all of them share."""
    ratios = _move_size(rows) / np.where(usual_size > 0, usual_size, np.inf)
    return ratios / _typical(ratios)


def _typical(values: Floats) -> float:
    """The median of those that are positive, or 1 if none is."""
    positive = values[values > 0]
    return float(np.median(positive)) if len(positive) else 1.0


def _with_new_loadings(adjustment: Adjustment, rows: Floats, changed: Flags) -> Adjustment:
    """Keep of each `changed` variable's loadings the share that its moves still bear out.

    A sensor that has frozen, or that adds noise of its own, follows the factors less than it did.
    """
    factors = adjustment.factors
    if factors.size == 0 or changed.all():
        return adjustment
    moves = np.diff(adjustment.standardise(rows), axis=0)
    scores = np.linalg.lstsq(factors[~changed], moves[:, ~changed].T)[0]  # (factor, move)
    expected = factors[changed] @ scores  # (changed variable, move)
    squares = np.vecdot(expected, expected).clip(np.finfo(float).tiny)
    slopes = np.vecdot(expected, moves[:, changed].T) / squares
    loadings = factors.copy()
    loadings[changed] *= slopes.clip(0, 1)[:, None]

    # The nearest orthonormal columns are L (LᵀL)^(−1/2), in which a row of zeros stays so.
    _, singular_values, rotation = np.linalg.svd(loadings, full_matrices=False)
    inverse_root = rotation.T @ np.linalg.pinv(np.diag(singular_values)) @ rotation
    return replace(adjustment, factors=loadings @ inverse_root)
