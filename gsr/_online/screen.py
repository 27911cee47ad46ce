"""Rule out an alarm at a new row in O(d) a window, from running sums."""

from abc import ABC, abstractmethod
from collections import deque

import numpy as np

from gsr._calibration.calibration import Calibration
from gsr._inputs import Floats
from gsr._theory.multiscale import Multiscale, odds_of
from gsr._theory.running import accumulate, rounding_error
from gsr._theory.splits import effective_length, signed_root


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
    """All the splits at once."""

    def __init__(self, calibration: Calibration) -> None:
        self._scanner = scanner = Multiscale(calibration.windows)
        super().__init__(calibration, [*scanner.windows, scanner.span])
        self._n = np.array(scanner.windows)
        # For each length of the window so far (length, test, split). Splits not yet made are off.
        rows = np.arange(scanner.span + 1)[:, None]
        left = np.maximum(rows - self._n, 2)
        made = rows >= [scanner.rows_needed(n) for n in scanner.windows]
        self._laws = np.array(scanner.freedom(self._n, left, calibration.dim)).transpose(2, 0, 1, 3)
        self._limits = np.where(made[:, None], calibration.screening_thresholds().T, np.inf)
        self._lengths = effective_length(left, self._n)

    def _doubts(self, count: int, sums: Floats) -> bool:
        rows, n, squares = min(count, self._span), self._n, self._squares
        if rows < self._scanner.block:
            return False
        np.subtract(self._sums[count], sums, out=sums)
        within = squares[count] - np.array([squares[k] for k in self._ends[count].tolist()])
        lengths, gaps = np.vecdot(sums, sums), sums[:-1]
        gaps -= np.multiply.outer(n / rows, sums[-1])
        gaps *= gaps
        odds = odds_of(
            within[-1] - lengths[-1] / rows,
            within[:-1] - lengths[:-1] / n,
            gaps.sum(axis=1) / self._lengths[rows],
            gaps.max(axis=1) / self._lengths[rows],
            self._error * squares[count],
        )
        top, bottom = self._laws[rows]
        with np.errstate(all="ignore"):
            return bool((signed_root(odds * bottom / top, top, bottom) > self._limits[rows]).any())


def screen_for(calibration: Calibration) -> Screen:
    return (CentredScreen if calibration.scan == "centred" else MultiscaleScreen)(calibration)
