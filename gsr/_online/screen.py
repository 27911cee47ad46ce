"""Rule out an alarm at a new row in O(d) a window, from running sums."""

from abc import ABC, abstractmethod
from collections import deque
from functools import lru_cache

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._scans.running import accumulate, rounding_error
from gsr._scans.scanner import SPARSE
from gsr._theory.splits import effective_length, signed_root
from gsr._types import Floats


class Screen(ABC):
    """It may raise a doubt that proves idle, but it never misses an alarm."""

    def __init__(self, calibration: Calibration, lookbacks: list[int]) -> None:
        self._span, dim = calibration.scanner.span, calibration.dim
        capacity = self._span + max(self._span, min(512, 262_144 // dim))
        self._sums = np.zeros((capacity + 1, dim))
        self._ends = np.subtract.outer(range(capacity + 1), lookbacks).clip(0)
        self._error = rounding_error(capacity, dim)
        self._rows: list[Floats] = []
        self._squares = [0.0]

    def push(self, row: Floats) -> bool:
        """Keep a row, and say whether some test might now cross its threshold."""
        if len(self._squares) == len(self._sums):
            self._start_afresh()
        squares, sums = self._squares, self._sums
        count = len(squares)
        self._rows.append(row)
        offset = row - self._rows[0]
        np.add(sums[count - 1], offset, sums[count])
        squares.append(squares[-1] + float(offset.dot(offset)))
        return self._doubts(count, sums.take(self._ends[count], 0))

    @abstractmethod
    def _doubts(self, count: int, sums: Floats) -> bool:
        """From the running `sums` at each of the lookbacks, after `count` rows."""

    def _start_afresh(self) -> None:
        """Keep only the rows still in a window, so that no rounding error outlives them long."""
        self._rows = self._rows[-self._span :]
        sums = self._sums[: self._span + 1]
        np.subtract(self._rows, self._rows[0], out=sums[1:])
        self._squares = np.vecdot(sums, sums).cumsum().tolist()
        accumulate(sums)


class CentredScreen(Screen):
    """Two spanning distances a window. The left half is the right half of n rows ago."""

    def __init__(self, calibration: Calibration) -> None:
        windows = calibration.windows
        super().__init__(calibration, [0, *(back for n in windows for back in (n, 2 * n))])
        halves = [deque[tuple[float, float]](maxlen=n + 1) for n in windows]
        limits = calibration.screening_thresholds().tolist()
        self._tests = list(zip(windows, limits, halves, strict=True))
        self._lengths = [0.0]

    def _doubts(self, count: int, sums: Floats) -> bool:
        squares, lengths = self._squares, self._lengths
        products = iter(sums.dot(sums[0]).tolist())
        lengths.append(length := next(products))
        total, doubt = squares[count], False
        error = self._error * len(self._sums) * total
        for n, (mean, up, down), halves in self._tests:
            if count < n:
                break
            # W of the last k rows is k Σ‖y‖² − ‖Σy‖².
            old = count - n
            right = n * (total - squares[old]) - (length - 2 * next(products) + lengths[old])
            right_low, right_high = right - error, right + error
            halves.append((right_low, right_high))
            old, product = old - n, next(products)
            if old >= 0:
                whole = 2 * n * (total - squares[old]) - (length - 2 * product + lengths[old])
                left_low, left_high = halves[0]
                doubt = (
                    doubt
                    or whole + error > mean * (left_low + right_low)
                    or right_high > up * left_low
                    or left_high > down * right_low
                )
        return doubt

    def _start_afresh(self) -> None:
        super()._start_afresh()
        sums = self._sums[: self._span + 1]
        self._lengths = np.vecdot(sums, sums).tolist()


class MultiscaleScreen(Screen):
    """All the splits at once. Each test crosses where a weighted sum of six numbers is positive.

    They are the window's sum of squares, the running squares at the split, the squared lengths of
    the right part's sum and of its gap, the largest squared gap, and the running squares now.
    """

    def __init__(self, calibration: Calibration) -> None:
        super().__init__(calibration, [*calibration.windows, calibration.scanner.span])
        self._to_gaps, self._weights = _tables(calibration, self._error)
        self._numbers = np.zeros((6, len(calibration.windows)))

    def _doubts(self, count: int, sums: Floats) -> bool:
        rows, squares, numbers = min(count, self._span), self._squares, self._numbers
        *before, first = map(squares.__getitem__, self._ends[count].tolist())
        np.subtract(self._sums[count], sums, sums)
        lengths, gaps = np.vecdot(sums, sums), self._to_gaps[rows].dot(sums)
        numbers[0] = squares[count] - first - lengths[-1] / rows
        numbers[1], numbers[2], numbers[5] = before, lengths[:-1], squares[count]
        np.vecdot(gaps, gaps, out=numbers[3])
        numbers[4] = max(gaps.item(gaps.argmax()), -gaps.item(gaps.argmin())) ** 2
        margins = self._weights[rows] @ numbers.T[..., None]
        return margins.item(margins.argmax()) > 0


@lru_cache(maxsize=8)
def _tables(calibration: Calibration, error: float) -> tuple[Floats, Floats]:
    """For each length of the window: what takes sums to gaps, and weights (split, test, number)."""
    scanner, n = calibration.scanner, np.array(calibration.windows)
    rows = np.arange(scanner.span + 1)[:, None]
    left, limits = np.maximum(rows - n, 2), calibration.screening_thresholds().T[:, None]
    top, bottom = scanner.freedom(n, left, calibration.dim)
    odds = _odds_at(limits, top, bottom)
    # Each name is a unit vector, so the formulas of `Multiscale.odds` give weights, not values.
    total, before, length, between, largest, squares = np.eye(6)
    # Each split's gaps are in units of its sparse threshold, so one largest gap serves them all.
    unit = odds[SPARSE, ..., None]
    between, largest = between * unit, largest * unit
    right = squares - before - length / n[:, None]
    sums = np.broadcast_arrays(total - right - between, right, largest, between - largest)
    above, below = np.tensordot([scanner.tops, scanner.bottoms], sums, 1)
    tested = np.isfinite(limits) & (rows >= [scanner.rows_needed(k) for k in calibration.windows])
    tested = tested[..., None]
    weights = above + error * squares - odds[..., None] * (below - error * squares)
    to_gaps = np.eye(len(n), len(n) + 1) - (n / rows.clip(1))[..., None] * np.eye(len(n) + 1)[-1]
    to_gaps *= tested[SPARSE] / np.sqrt(unit * effective_length(left, n)[..., None])
    return to_gaps, (tested * weights).transpose(1, 2, 0, 3).copy()


def _odds_at(scores: Floats, top: Floats, bottom: Floats) -> Floats:
    """Undo `signed_root`, by bisection on a logarithmic scale."""
    odds = top / bottom * 1e-16
    for step in 0.5 ** np.arange(1, 40):
        higher = odds * 1e32**step
        odds = np.where(signed_root(higher * bottom / top, top, bottom) <= scores, higher, odds)
    return odds


def screen_for(calibration: Calibration) -> Screen:
    return (CentredScreen if calibration.scan == "centred" else MultiscaleScreen)(calibration)
