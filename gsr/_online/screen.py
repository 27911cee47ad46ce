"""A screen rules out an alarm at a new row from running sums, in O(d) for each window.

It may pass a row that proves harmless, but it never hides an alarm. It changes no result, only the
speed, so a reader can skip it and its two subclasses.
"""

from abc import ABC, abstractmethod

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._scans.running import accumulate, rounding_error
from gsr._types import Floats

# The sums start afresh after at most so many new rows, or so many numbers: 2 MB. Doing it more
# often costs time, and less often costs digits.
_ROWS_BETWEEN_STARTS, _NUMBERS_BETWEEN_STARTS = 512, 262_144


class Screen(ABC):
    """The running sums of the rows and of their squared lengths, measured from the oldest row.

    Entry k of each is the sum over the first k rows that are held. `lookbacks` are the distances
    back from the newest row at which a subclass wants the sums.
    """

    def __init__(self, calibration: Calibration, lookbacks: list[int]) -> None:
        dim = calibration.dim
        self._span = calibration.scanner.span
        spare_rows = min(_ROWS_BETWEEN_STARTS, _NUMBERS_BETWEEN_STARTS // dim)
        capacity = self._span + max(self._span, spare_rows)
        self._rows: list[Floats] = []
        self._sums = np.zeros((capacity + 1, dim))
        self._each_sum = list(self._sums)  # views, which a list gives quicker than the array
        self._squares = [0.0]
        self._relative_error = rounding_error(capacity, dim)
        # For each number of rows held, the entries that lie at the lookbacks.
        self._entries = list(np.subtract.outer(range(capacity + 1), lookbacks).clip(0))

    def push(self, row: Floats) -> bool:
        """Keep a row (d,), and say whether some test might now cross its threshold."""
        count = self._keep(row)
        return self._may_cross(count, self._sums.take(self._entries[count], 0))

    def fill(self, rows: Floats) -> None:
        """Keep `rows` (count, d) that have been decided already."""
        for row in rows:
            self.push(row)

    def _keep(self, row: Floats) -> int:
        """Add a row to the sums, and return how many are held."""
        if len(self._squares) == len(self._sums):
            self._start_afresh()
        self._rows.append(row)
        count = len(self._rows)
        offset = row - self._rows[0]
        np.add(self._each_sum[count - 1], offset, self._each_sum[count])
        self._squares.append(self._squares[-1] + float(offset.dot(offset)))
        return count

    @abstractmethod
    def _may_cross(self, count: int, sums: Floats) -> bool:
        """With `count` rows held, from a copy of the running `sums` (lookback, d)."""

    def _start_afresh(self) -> None:
        """Keep only the rows still in a window, so that no rounding error outlives them long."""
        self._rows = self._rows[-self._span :]
        sums = self._sums[: self._span + 1]
        np.subtract(self._rows, self._rows[0], out=sums[1:])
        self._squares = np.vecdot(sums, sums).cumsum().tolist()
        accumulate(sums)
