"""The screen of the tests of single variables, for a table and for a live stream.

A block stays new for 14 blocks, and the old ones slide on meanwhile. But those from 14 to 64 blocks
before it are old throughout. Its inversions with some of those are counted once, and their total is
never more than the test's own. So a screen never hides an alarm.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gsr._scans.sensors import BLOCK, MOST_NEW, MOST_OLD, Sensors, block_noise
from gsr._types import Flags, Floats

# So many old blocks are enough to rule out nearly every quiet row.
_OLD_COMPARED = 32
_NEW_BLOCKS = np.arange(1, MOST_NEW + 1)
_UP_TO = np.tri(MOST_NEW, dtype=np.float32)  # A product with this is a quick cumulative sum.


def may_cross_along(sensors: Sensors, rows: Floats) -> Flags:
    """Whether some test might cross at each of `rows` (m, d), of which the first begins a block."""
    noise = block_noise(rows)
    blocks, dim = noise.shape
    each_block = np.zeros((blocks, 2, dim), np.int16)
    # The first blocks have fewer old ones than the rest.
    first_in_full = MOST_NEW + _OLD_COMPARED - 1
    for k in range(MOST_NEW, min(blocks, first_in_full)):
        each_block[k] = sensors.inversions(noise[: k + 1 - MOST_NEW], noise[k])
    if blocks > first_in_full:
        old = sliding_window_view(noise[:-MOST_NEW], _OLD_COMPARED, axis=0)  # (new, d, old)
        each_block[first_in_full:] = sensors.inversions(
            np.moveaxis(old, -1, 0), noise[first_in_full:]
        )

    limits = sensors.limits[(np.arange(blocks) + 1 - MOST_NEW).clip(0, MOST_OLD)]
    counts = np.zeros_like(each_block)
    may_cross = np.zeros(len(rows), bool)
    for age in range(min(blocks, MOST_NEW)):
        counts[age:] += each_block[: blocks - age]
        may_cross[BLOCK - 1 :: BLOCK] |= counts.min(axis=(1, 2)) < limits[:, age]
    return may_cross


class SensorScreen:
    """The same for a live stream, beginning with those `rows` that have come.

    Inversions only add up. So the counts so far tell how many blocks must come before any test can
    cross, and the screen sleeps until then.
    """

    def __init__(self, sensors: Sensors, rows: Floats) -> None:
        self._sensors = sensors
        # For each count of inversions, the fewest new blocks with which it could cross.
        allowed = sensors.limits[-1] > np.arange(MOST_NEW * _OLD_COMPARED + 1)[:, None]
        self._blocks_needed = np.where(
            allowed.any(axis=1), allowed.argmax(axis=1) + 1, 2 * MOST_NEW
        )
        self._longest_sleep = min(int(self._blocks_needed[0]), MOST_NEW)

        noise = block_noise(rows)
        self._rows = list(rows[BLOCK * len(noise) :])
        self._rows_due = BLOCK
        self._blocks_seen = max(0, len(noise) - MOST_NEW)
        self._noise = noise[: self._blocks_seen]
        self._inversions = np.zeros((MOST_NEW, 2, rows.shape[1]), np.int16)  # newest first
        may_cross = len(noise) > 0 and self._take(noise[self._blocks_seen :])
        self.may_cross_at_start = may_cross and not self._rows

    def push(self, row: Floats) -> bool:
        """Keep a row (d,), and say whether some test might now cross."""
        self._rows.append(row)
        if len(self._rows) < self._rows_due:
            return False
        noise = block_noise(np.array(self._rows))
        self._rows = []
        return self._take(noise)

    def _take(self, new: Floats) -> bool:
        """Count the inversions of up to 14 `new` blocks, and decide how long to sleep."""
        old = self._noise[1 - MOST_NEW - _OLD_COMPARED : 1 - MOST_NEW]
        inversions = self._sensors.inversions(old[:, None], new[::-1])
        self._inversions = np.concatenate([inversions, self._inversions[: -len(new)]])
        self._noise = np.concatenate([self._noise[1 - MOST_NEW - _OLD_COMPARED :], new])
        self._blocks_seen += len(new)

        # The fewest inversions that any variable has in its newest 1, 2, 3, ... blocks.
        fewest = (_UP_TO @ self._inversions.reshape(MOST_NEW, -1)).min(axis=1).astype(int)
        still_needed = self._blocks_needed[fewest] - _NEW_BLOCKS
        self._rows_due = BLOCK * min(max(1, int(still_needed.min())), self._longest_sleep)
        old_blocks = min(max(0, self._blocks_seen - MOST_NEW), MOST_OLD)
        return bool(np.count_nonzero(fewest < self._sensors.limits[old_blocks]))
