"""The multiscale scan: the latest 1, 2, 3, 4, 6, 8, 11, ... rows against a long past."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gsr._scans.running import rounding_error
from gsr._scans.scanner import Crossing, Scanner
from gsr._theory.splits import effective_length, signed_root, split_moments
from gsr._types import Floats, Positions

# Each is about √2 times the last, so one of them holds five sixths of any change's evidence.
RIGHT_PARTS = (1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181)
# Fewer rows than this give no usable estimate of the noise.
FEWEST_ROWS = 16
# In a shorter right part, rounded data would pass for a fall in variance.
FEWEST_FOR_VARIANCE = 4
# Variables are taken so many bytes at a time, which the processor's cache holds.
_BATCH = 200_000


class Scores(NamedTuple):
    """The score that each test of one split must exceed to raise an alarm."""

    mean: float
    var_up: float
    var_down: float
    sparse: float


@dataclass(frozen=True)
class Multiscale(Scanner):
    """One long window, split at several places. Its statistics are near-Gaussian scores."""

    longest_tie: int = 1
    """The longest run of equal rows that chance has shown. A fall needs over twice as many."""

    name, values, patience = "multiscale", Scores, 4
    long_past, distances_only = True, False
    tops = np.array([[0, 0, 1, 1], [0, 1, 1, 1], [1, 0, 0, 0], [0, 0, 1, 0]], float)
    bottoms = np.array([[1, 1, 0, 0], [1, 0, 0, 0], [0, 1, 1, 1], [1, 1, 0, 0]], float)

    def rows_needed(self, n: int) -> int:
        return max(FEWEST_ROWS, 2 * n)

    def left(self, n: int, rows: Positions) -> Positions:
        return np.minimum(rows, self.span) - n

    def odds(self, streams: Floats, cautious: bool = False) -> Iterator[Floats]:
        count, length, dim = streams.shape
        windows, ends = self.reached(length), np.arange(length + 1)
        starts = (ends - self.span).clip(0)
        held = (ends - starts).clip(1).astype(streams.dtype)
        # After each number of rows, squared lengths: of the last row, and of the window's mean;
        # and for each split, of the right part's sum and of its gap, in all and at most.
        squares, whole = np.zeros((2, count, length + 1))
        lengths = np.zeros((len(windows), 3, count, length + 1))
        step = max(8, _BATCH // (squares.size * streams.itemsize))
        for first in range(0, dim, step):
            # With time as the last axis, the sums over variables are quick however few they are.
            rows = streams[..., first : first + step].transpose(2, 0, 1)
            sums, gaps = np.zeros((2, len(rows), count, length + 1), rows.dtype)
            np.subtract(rows, rows[..., :1], out=sums[..., 1:])
            squares += _squared(sums)
            np.cumsum(sums, axis=-1, out=sums)
            means = (sums - sums.take(starts, -1)) / held
            whole += _squared(means)
            for n, (right, between, largest) in zip(windows, lengths, strict=True):
                # End to end, the series are shifted at once. Their first n values go unused.
                gaps[0, 0, :n] = 0
                np.subtract(sums.ravel()[n:], sums.ravel()[:-n], out=gaps.ravel()[n:])
                right += _squared(gaps)
                gaps -= n * means  # from the right part's sum to its gap from the window's mean
                gaps *= gaps
                between += gaps.sum(axis=0)
                np.maximum(largest, gaps.max(axis=0), out=largest)
        squares = squares.cumsum(axis=-1)
        total = squares - squares[:, starts] - held * whole
        for n, parts in zip(windows, lengths, strict=True):
            at = self.rows_needed(n)
            scale = effective_length(self.left(n, ends[at:]), np.array(n))
            right = squares[:, at:] - squares[:, at - n : -n] - parts[0, :, at:] / n
            between, largest = parts[1:, :, at:] / scale
            four = np.array([total[:, at:] - right - between, right, largest, between - largest])
            yield self._divide(four, rounding_error(length, dim) * squares[:, at:], cautious)

    @np.errstate(divide="ignore", invalid="ignore", over="ignore")
    def _divide(self, sums: Floats, error: Floats | float = 0, cautious: bool = False) -> Floats:
        """The odds from the four `sums`, which are right to within `error`."""
        above, below = np.tensordot([self.tops, self.bottoms], sums, 1)
        if cautious:
            return (above + error) / np.maximum(below - error, 0)
        return np.where(above > error, above, 0) / np.where(below > error, below, 0)

    def statistics(self, odds: Floats, n: int, rows: int, dim: int) -> Floats:
        left = self.left(n, np.arange(self.rows_needed(n), rows + 1))
        return self.scores(odds, n, left[None], dim)

    def scores(self, odds: Floats, n: ArrayLike, left: ArrayLike, dim: int) -> Floats:
        """Put `odds` (test, ...) on one scale, whatever the parts' lengths."""
        top, bottom = self.freedom(n, left, dim)
        scores = signed_root(odds * (bottom / top), top, bottom)
        scores[1:3] += np.where(np.less(n, FEWEST_FOR_VARIANCE), -np.inf, 0)
        scores[2] += np.where(np.greater(n, 2 * self.longest_tie), 0, -np.inf)
        return scores

    def crossings(self, rows: Floats, thresholds: Floats, gaussian: bool) -> Iterator[Crossing]:
        rows = rows[-self.span :]
        n = np.array(self.reached(len(rows)))
        if not len(n) or not (live := (rows != rows[0]).any(axis=0)).any():
            return
        left, right, gaps = split_moments(rows, len(rows) - n)
        between = effective_length(len(rows) - n, n)[:, None] * gaps**2
        largest = between.max(axis=1)
        sums = np.array([left, right, largest, between.sum(axis=1) - largest]).clip(0)
        odds = self._divide(sums)
        scores = self.scores(odds, n, len(rows) - n, live.sum() if gaussian else len(live)).T
        for split, k in np.argwhere(scores > thresholds[: len(n)]).tolist():
            score = scores[split, k]
            yield Crossing(self.windows[split], k, score, thresholds[split, k], score)

    def normal_scale(self, values: Floats, back: bool = False) -> Floats:
        return values

    def evidence_scale(self, values: Floats, back: bool = False) -> Floats:
        return np.sqrt(values) if back else values.clip(0) ** 2


def _squared(columns: Floats) -> Floats:
    return np.einsum("j...,j...->...", columns, columns)
