"""The multiscale scan: the latest 1, 2, 3, 4, 6, 8, 11, ... rows against a long past."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gsr._inputs import Floats, Positions
from gsr._theory.running import rounding_error
from gsr._theory.scanner import Crossing, Scanner
from gsr._theory.splits import effective_length, signed_root, split_moments

# Each is about √2 times the last, so one of them holds five sixths of any change's evidence.
RIGHT_PARTS = (1, 2, 3, 4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181)
# Fewer rows than this give no usable estimate of the noise.
FEWEST_ROWS = 16
# In a shorter right part, rounded data would pass for a fall in variance.
FEWEST_FOR_VARIANCE = 4
# Variables are taken so many numbers at a time, which the processor's cache holds.
_BATCH = 30_000


class Scores(NamedTuple):
    """The score that each test of one split must exceed to raise an alarm."""

    mean: float
    var_up: float
    var_down: float
    sparse: float


class Multiscale(Scanner):
    """One long window, split at several places. Its statistics are near-Gaussian scores."""

    name, values, patience = "multiscale", Scores, 4
    tops = np.array([[0, 0, 1, 1], [0, 1, 1, 1], [1, 0, 0, 0], [0, 0, 1, 0]], float)
    bottoms = np.array([[1, 1, 0, 0], [1, 0, 0, 0], [0, 1, 1, 1], [1, 1, 0, 0]], float)

    def rows_needed(self, n: int) -> int:
        return max(FEWEST_ROWS, 2 * n)

    def left(self, n: int, rows: Positions) -> Positions:
        return np.minimum(rows, self.span) - n

    def odds(self, streams: Floats) -> Iterator[Floats]:
        count, length, dim = streams.shape
        windows = self.reached(length)
        if not windows:
            return
        ends = np.arange(1, length + 1)
        starts = (ends - self.span).clip(0)
        # Squared lengths: of the right part's sum, then of its gap, in all and at most.
        lengths = np.zeros((len(windows), 3, count, length))
        squares, whole = np.zeros((count, length + 1)), np.zeros((count, length))
        step = max(8, _BATCH // (count * length))
        for first in range(0, dim, step):
            # With time as the last axis, the sums over variables are quick however few they are.
            rows = streams[..., first : first + step].transpose(2, 0, 1)
            sums = np.zeros((len(rows), count, length + 1))
            np.subtract(rows, rows[..., :1], out=sums[..., 1:])
            squares += _squared(sums)
            np.cumsum(sums, axis=-1, out=sums)
            means = (sums[..., 1:] - sums.take(starts, -1)) / (ends - starts)
            whole += _squared(means)
            for n, (right, between, largest) in zip(windows, lengths, strict=True):
                at = self.rows_needed(n)
                gaps = sums[..., at:] - sums[..., at - n : -n]
                right[:, at - 1 :] += _squared(gaps)
                gaps -= n * means[..., at - 1 :]
                gaps *= gaps
                between[:, at - 1 :] += gaps.sum(axis=0)
                np.maximum(largest[:, at - 1 :], gaps.max(axis=0), out=largest[:, at - 1 :])
        squares = squares.cumsum(axis=-1)
        total = squares[:, 1:] - squares[:, starts] - (ends - starts) * whole
        for n, parts in zip(windows, lengths, strict=True):
            at = self.rows_needed(n)
            right, between, largest = parts[..., at - 1 :]
            scale = effective_length(self.left(n, ends[at - 1 :]), np.intp(n))
            within = squares[:, at:] - squares[:, at - n : -n] - right / n
            error = rounding_error(length, dim) * squares[:, at:]
            yield odds_of(total[:, at - 1 :], within, between / scale, largest / scale, error)

    def statistics(self, odds: Floats, n: int, rows: int, dim: int) -> Floats:
        left = self.left(n, np.arange(self.rows_needed(n), rows + 1))
        return self.scores(odds, n, left[None], dim)

    def scores(self, odds: Floats, n: ArrayLike, left: ArrayLike, dim: int) -> Floats:
        """Put `odds` (test, ...) on one scale, whatever the parts' lengths."""
        top, bottom = self.freedom(n, left, dim)
        scores = signed_root(odds * (bottom / top), top, bottom)
        scores[1:3] += np.where(np.less(n, FEWEST_FOR_VARIANCE), -np.inf, 0)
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
        with np.errstate(divide="ignore", invalid="ignore", over="ignore"):
            odds = self.tops @ sums / (self.bottoms @ sums)
        scores = self.scores(odds, n, len(rows) - n, live.sum() if gaussian else len(live)).T
        for split, k in np.argwhere(scores > thresholds[: len(n)]).tolist():
            yield self.windows[split], k, scores[split, k], thresholds[split, k], scores[split, k]

    def normal_scale(self, values: Floats, back: bool = False) -> Floats:
        return values

    def evidence_scale(self, values: Floats, back: bool = False) -> Floats:
        return np.sqrt(values) if back else values.clip(0) ** 2


@np.errstate(divide="ignore", invalid="ignore", over="ignore")
def odds_of(total: Floats, right: Floats, between: Floats, largest: Floats, error: Any) -> Floats:
    """The four tests' odds from running sums: never too low, if each is within `error`."""
    left = total - right - between
    tops = np.array([between, right + between, left, largest])
    bottoms = np.array([left + right, left, right + between, left + right])
    return (tops + error) / np.maximum(bottoms - error, 0)


def _squared(columns: Floats) -> Floats:
    return np.einsum("j...,j...->...", columns, columns)
