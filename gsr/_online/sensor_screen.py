"""The screen of the tests of single variables, for a table and for a live stream.

A block stays new for 14 blocks, and the old ones slide on meanwhile. But those from 14 to 64 blocks
before it are old throughout. Its inversions with just those are counted once, and their total is
never more than the test's own. So a screen never hides an alarm.
"""

import numpy as np

from gsr._scans.sensors import BLOCK, MOST_NEW, MOST_OLD, Sensors, block_noise
from gsr._types import Flags, Floats


def may_cross_along(sensors: Sensors, rows: Floats) -> Flags:
    """Whether some test might cross at each of `rows` (m, d), of which the first begins a block."""
    noise = block_noise(rows)
    blocks, dim = noise.shape
    each_block = np.zeros((2, blocks, dim), np.int16)
    for lag in range(MOST_NEW, min(blocks, MOST_OLD + 1)):
        each_block[:, lag:] += sensors.inversions(noise[:-lag], noise[lag:])

    old_blocks = (np.arange(blocks) + 1 - MOST_NEW).clip(0, MOST_OLD)
    limits = sensors.limits[old_blocks]
    counts = np.zeros_like(each_block)
    may_cross = np.zeros(len(rows), bool)
    for age in range(min(blocks, MOST_NEW)):
        counts[:, age:] += each_block[:, : blocks - age]
        may_cross[BLOCK - 1 :: BLOCK] |= counts.min(axis=(0, 2)) < limits[:, age]
    return may_cross


class SensorScreen:
    """The same a row at a time, beginning with those `rows` that have come."""

    def __init__(self, sensors: Sensors, rows: Floats) -> None:
        self._sensors = sensors
        noise = block_noise(rows)
        self._block = list(rows[BLOCK * len(noise) :])
        self._blocks_seen = max(0, len(noise) - MOST_NEW)
        self._noise = noise[: self._blocks_seen][-MOST_OLD:]
        # The inversions of the newest 0, 1, 2, ... blocks together.
        self._counts = np.zeros((MOST_NEW + 1, 2, rows.shape[1]), np.int16)
        for new in noise[self._blocks_seen :]:
            self._push_block(new)

    def push(self, row: Floats) -> bool:
        """Keep a row (d,), and say whether some test might now cross."""
        self._block.append(row)
        if len(self._block) < BLOCK:
            return False
        [new] = block_noise(np.array(self._block))
        self._block = []
        return self._push_block(new)

    def _push_block(self, new: Floats) -> bool:
        always_old = self._noise[: 1 - MOST_NEW]
        inversions = self._sensors.inversions(always_old, new).sum(axis=1, dtype=np.int16)
        self._counts[1:] = self._counts[:-1] + inversions
        self._noise = np.concatenate([self._noise[1 - MOST_OLD :], new[None]])
        self._blocks_seen += 1
        old_blocks = min(max(0, self._blocks_seen - MOST_NEW), MOST_OLD)
        return bool((self._counts[1:].min(axis=(1, 2)) < self._sensors.limits[old_blocks]).any())
