"""What every scan has in common, and the paper's own: windows split at their centre."""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, ClassVar, Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from gsr._scans.ratios import scan_ratios
from gsr._theory.laws import CriticalValues, upper_quantiles, upper_tails
from gsr._theory.spanning import window_ratios
from gsr._types import Floats, Positions

Scan = Literal["centred", "multiscale"]
SPARSE = 3
"""The place of the test of single variables, after mean, var_up and var_down, if a scan has it."""


class Crossing(NamedTuple):
    window: int
    test: int
    value: float
    threshold: float
    comparable: float
    """The value as the calibration would count it, had no variable been constant."""


@dataclass(frozen=True)
class Scanner(ABC):
    """The tests made at each row. Each sets the newest n rows against some rows before them.

    A split leaves four independent sums of squares: within the left part, within the right, and
    between their means, in one variable and in the others. A test's *odds* divide the sum of
    some of these by the sum of others, and its *statistic* grows with its odds.
    """

    windows: tuple[int, ...]

    name: ClassVar[Scan]
    values: ClassVar[Any]
    """A named tuple with a field for each test."""
    tops: ClassVar[Floats]
    bottoms: ClassVar[Floats]
    """A row for each test: which of the four sums, in that order, are above and below the line."""
    patience: ClassVar[int]
    """How many rows an alarm may wait to learn what kind of change it has met."""
    long_past: ClassVar[bool]
    """Whether many splits set a few new rows against one long left part."""
    distances_only: ClassVar[bool]
    """Whether the tests see only the distances between rows, and no single variable."""

    @property
    def tests(self) -> tuple[str, ...]:
        return self.values._fields

    @property
    def span(self) -> int:
        """The most rows that a test looks at."""
        return 2 * self.windows[-1]

    @property
    def block(self) -> int:
        """The rows before the first test. So many also share one ball when they are winsorised."""
        return self.rows_needed(self.windows[0])

    def reached(self, rows: int) -> list[int]:
        """The windows that are tested once so many `rows` have come."""
        return [n for n in self.windows if self.rows_needed(n) <= rows]

    def freedom(self, n: ArrayLike, left: ArrayLike, dim: int) -> Floats:
        """The degrees of freedom (top or bottom, test, ...) of the odds."""
        sums = np.broadcast_arrays(np.subtract(left, 1) * dim, np.subtract(n, 1) * dim, 1, dim - 1)
        return np.einsum("ats,s...->at...", [self.tops, self.bottoms], sums)

    def along(self, streams: Floats, cautious: bool = False) -> Iterator[Floats]:
        """Each window's statistics (test, stream, position) along `streams` (stream, row, d).

        If `cautious`, none is too low, even where running sums have lost all their digits.
        """
        for n, odds in zip(self.windows, self.odds(streams, cautious), strict=False):
            yield self.statistics(odds, n, *streams.shape[1:])

    @abstractmethod
    def rows_needed(self, n: int) -> int:
        """The rows that must have come before window `n` is first tested."""

    @abstractmethod
    def left(self, n: int, rows: Positions) -> Positions:
        """The length of the left part, once so many `rows` have come."""

    @abstractmethod
    def odds(self, streams: Floats, cautious: bool = False) -> Iterator[Floats]:
        """Like `along`, but the odds."""

    @abstractmethod
    def statistics(self, odds: Floats, n: int, rows: int, dim: int) -> Floats:
        """From one window's `odds` along streams of so many `rows`."""

    @abstractmethod
    def crossings(self, rows: Floats, thresholds: Floats, gaussian: bool) -> Iterator[Crossing]:
        """The tests that cross at the last row. Under `gaussian` laws, constants do not count."""

    @abstractmethod
    def normal_scale(self, values: Floats, back: bool = False) -> Floats:
        """Make statistics (..., test) nearly Gaussian, or undo that."""

    @abstractmethod
    def evidence_scale(self, values: Floats, back: bool = False) -> Floats:
        """Make statistics (..., test) log-likelihood ratios up to a factor, or undo that."""


class Centred(Scanner):
    """The paper's scan, whose statistics are the three spanning ratios."""

    name, values, patience = "centred", CriticalValues, 0
    long_past, distances_only = False, True
    tops = np.array([[0, 0, 1, 1], [0, 1, 0, 0], [1, 0, 0, 0]], float)
    bottoms = np.array([[1, 1, 0, 0], [1, 0, 0, 0], [0, 1, 0, 0]], float)

    def rows_needed(self, n: int) -> int:
        return 2 * n

    def left(self, n: int, rows: Positions) -> Positions:
        return np.full_like(rows, n)

    def along(self, streams: Floats, cautious: bool = False) -> Iterator[Floats]:
        windows = self.reached(streams.shape[1])
        return scan_ratios(streams, windows) if windows else iter(())

    def odds(self, streams: Floats, cautious: bool = False) -> Iterator[Floats]:
        for ratios in self.along(streams):
            ratios[0] = ratios[0] / 2 - 1
            yield ratios

    def statistics(self, odds: Floats, n: int, rows: int, dim: int) -> Floats:
        return np.stack([2 + 2 * odds[0], *odds[1:]])

    def crossings(self, rows: Floats, thresholds: Floats, gaussian: bool) -> Iterator[Crossing]:
        dim = rows.shape[1]
        for n, limits in zip(self.reached(len(rows)), thresholds, strict=False):
            window = rows[-2 * n :]
            if not ((values := window_ratios(window)) > limits).any():
                continue
            comparable, live = values, int((window != window[0]).any(axis=0).sum())
            if gaussian and 0 < live < dim:  # keep the level, not the threshold
                comparable = upper_quantiles(n, dim, upper_tails(n, live, values))
                limits = np.maximum(limits, upper_quantiles(n, live, upper_tails(n, dim, limits)))
            for k in np.flatnonzero(values > limits).tolist():
                yield Crossing(n, k, values[k], limits[k], comparable[k])

    @np.errstate(divide="ignore", over="ignore")
    def normal_scale(self, values: Floats, back: bool = False) -> Floats:
        mean, variance = values[..., :1], values[..., 1:]
        parts = (2 + mean**3, np.exp(variance)) if back else (np.cbrt(mean - 2), np.log(variance))
        return np.concatenate(parts, axis=-1)

    @np.errstate(over="ignore")
    def evidence_scale(self, values: Floats, back: bool = False) -> Floats:
        mean, variance = values[..., :1], values[..., 1:]
        if back:
            variance = np.exp(2 * np.arccosh(np.exp(variance / 2).clip(1)))
            return np.concatenate([2 * np.exp(mean), variance], axis=-1)
        variance = np.maximum(variance, 1)
        return np.log(np.concatenate([mean / 2, (variance + 2 + 1 / variance) / 4], axis=-1))
