"""Rule out an alarm at a new row in O(d), from running sums."""

from collections import deque

import numpy as np

from gsr._inputs import Floats
from gsr._theory.running import accumulate, rounding_error


class Screen:
    """It may raise a doubt that proves idle, but it never misses an alarm.

    Each row costs two spanning distances a window: of the last n rows and of the last 2n. The
    left half is the right half of n rows ago.
    """

    def __init__(self, dim: int, windows: tuple[int, ...], thresholds: Floats) -> None:
        self._tests = list(zip(windows, thresholds.tolist(), strict=True))
        self._span = 2 * windows[-1]
        capacity = self._span + max(self._span, min(512, 262_144 // dim))
        self._sums = np.zeros((capacity + 1, dim))
        lookbacks = [0, *(back for n in windows for back in (n, 2 * n))]
        self._ends = np.subtract.outer(range(capacity + 1), lookbacks).clip(0)
        self._error = capacity * rounding_error(capacity, dim)
        self.clear()

    def clear(self) -> None:
        self._rows: list[Floats] = []
        # For each running sum: the total of its rows' squares, and its own squared length.
        self._totals = [(0.0, 0.0)]
        self._halves = [deque[tuple[float, float]](maxlen=n + 1) for n, _ in self._tests]

    def push(self, row: Floats) -> bool:
        """Keep a row, and say whether some ratio might now exceed its threshold."""
        if len(self._totals) == len(self._sums):
            self._start_afresh()
        totals, sums = self._totals, self._sums
        count = len(totals)
        self._rows.append(row)
        offset = row - self._rows[0]
        newest = np.add(sums[count - 1], offset, sums[count])
        products = iter(sums.take(self._ends[count], 0).dot(newest).tolist())
        squares, length = totals[-1][0] + float(offset.dot(offset)), next(products)
        totals.append((squares, length))

        error, doubt = self._error * squares, False
        for (n, (mean, up, down)), halves in zip(self._tests, self._halves, strict=False):
            if count < n:
                break
            # W of the last k rows is k Σ‖y‖² − ‖Σy‖².
            old_squares, old_length = totals[count - n]
            right = n * (squares - old_squares) - (length - 2 * next(products) + old_length)
            right_low, right_high = right - error, right + error
            halves.append((right_low, right_high))
            product = next(products)
            if count >= 2 * n:
                old_squares, old_length = totals[count - 2 * n]
                whole = 2 * n * (squares - old_squares) - (length - 2 * product + old_length)
                left_low, left_high = halves[0]
                doubt = (
                    doubt
                    or whole + error > mean * (left_low + right_low)
                    or right_high > up * left_low
                    or left_high > down * right_low
                )
        return doubt

    def _start_afresh(self) -> None:
        """Keep only the rows still in a window, so that no rounding error outlives them long."""
        self._rows = self._rows[-self._span :]
        sums = self._sums[: self._span + 1]
        np.subtract(self._rows, self._rows[0], out=sums[1:])
        squares = np.vecdot(sums, sums).cumsum()
        accumulate(sums)
        self._totals = list(zip(squares.tolist(), np.vecdot(sums, sums).tolist(), strict=True))
