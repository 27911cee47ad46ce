"""What a calibration from data does to rows before they are scanned."""

from collections import deque
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import reduce
from operator import add, mul
from typing import Any

import numpy as np

from gsr._noise.winsorising import Bounds, Winsorising
from gsr._types import Floats, Kind

RowStream = Callable[[Floats], Iterable[Floats]]


@dataclass(frozen=True, eq=False)
class Adjustment(Winsorising):
    """Standardise the variables, take out what the past predicts, and winsorise outlying rows."""

    centre: Floats
    weights: Floats
    """One over each variable's standard deviation; 0 for a constant."""
    factors: Floats
    """Orthonormal columns (d, k): directions in which the variables move together."""
    filters: Floats
    """A row for each lag from 0, and a column for each variable and then each factor."""
    leap: float | None = None
    """A move so many times the usual one is spared, unless the next row comes back."""

    @property
    def lags(self) -> int:
        return len(self.filters) - 1

    @property
    def lookback(self) -> int:
        """The most by which `first_input` can precede its position."""
        return 2 * self.block + self.lags

    def first_input(self, position: int) -> int:
        """The oldest row on which the adjusted row at `position` depends."""
        return self.block * max(0, (position - self.lags) // self.block - 1)

    def standardise(self, rows: Floats) -> Floats:
        return (rows - self.centre) * self.weights

    def whiten(self, rows: Floats) -> Floats:
        """The unpredictable part of each row after the first `lags`, on an even scale."""
        parts = split_factors(self.standardise(rows), self.factors)
        count = max(0, len(rows) - self.lags)
        filtered = self.filters[-1] * parts[:count]
        for start, coefficients in enumerate(self.filters[-2::-1] if self.lags else (), start=1):
            filtered += coefficients * parts[start : start + count]
        return join_factors(filtered, self.factors)

    def adjust(self, rows: Floats) -> Floats:
        """The rows as a scan sees them.

        Where rows follow their past closely, a step shows in one row alone, which winsorising
        hides. So a leap takes the place of the next row, once that has shown it to be no glitch.
        """
        whitened = self.whiten(rows)
        tamed = self.winsorise(whitened)
        if self.leap:
            caught = np.flatnonzero((tamed != whitened)[:-1].any(axis=1))
            for k in caught[caught >= self.block].tolist():
                if self.leapt(rows[: k + self.lags + 2]):
                    tamed[k + 1] = whitened[k]
        return tamed

    def moves(self, rows: Floats) -> Floats:
        """The length of each step from a row to the next, in units of the innovations."""
        steps = split_factors((rows[1:] - rows[:-1]) * self.weights, self.factors) * self.filters[0]
        return np.sqrt(np.vecdot(steps, steps))

    def leapt(self, rows: Floats) -> Kind | None:
        """The kind of change, if the last move but one dwarfs those before it and is not undone."""
        if not self.leap or len(rows) <= self.block:
            return None
        *earlier, move, after = self.moves(rows[-self.block - 1 :]).tolist()
        wild = self.leap * sorted(earlier)[len(earlier) // 2]
        sudden = wild > 0 and move > max(wild, 2 * earlier[-1])
        if sudden and self.moves(rows[-3::2]) > move * 2 / 3:  # two rows on, it has not come back
            return "var_up" if after > wild else "mean"
        return None

    def without_spikes(self, rows: Floats) -> Floats:
        """Replace each lone wild row by the next. The last row stays: it may be the change."""
        steps = np.linalg.norm(np.diff(rows, axis=0) * self.weights, axis=1)
        across = np.linalg.norm((rows[2:] - rows[:-2]) * self.weights, axis=1)
        apart = np.append(steps[0], np.minimum(steps[:-1], steps[1:]))
        lone = apart > 10 * np.maximum(np.append(0, across), np.median(steps) or np.inf)
        return rows[np.arange(len(rows)) + np.append(lone, False)]

    def stream(self) -> RowStream:
        """A function that takes rows one at a time, and returns the adjusted ones now ready."""
        return RowAdjuster(self).push


class NoAdjustment:
    """The adjustment of a Gaussian calibration: every step leaves the rows as they are."""

    lags = lookback = 0

    def standardise(self, rows: Floats) -> Floats:
        return rows

    whiten = winsorise = adjust = without_spikes = standardise

    def first_input(self, position: int) -> int:
        return max(0, position)

    def leapt(self, rows: Floats) -> None:
        return None

    def stream(self) -> RowStream:
        return self._at_once

    def _at_once(self, row: Floats) -> Iterable[Floats]:
        return (row,)


def split_factors(rows: Floats, factors: Floats) -> Floats:
    """What the factors leave of each variable, followed by the factors' own scores."""
    if not factors.size:
        return rows
    scores = rows.dot(factors)
    return np.concatenate([rows - scores.dot(factors.T), scores], axis=-1)


def join_factors(parts: Floats, factors: Floats) -> Floats:
    dim = len(factors)
    return parts[..., :dim] + parts[..., dim:].dot(factors.T) if factors.size else parts


class RowAdjuster:
    """`Adjustment.adjust`, for rows that arrive one at a time."""

    def __init__(self, adjustment: Adjustment) -> None:
        self._adjustment = adjustment
        self._bounds: Bounds | None = None
        self._caught: Floats | None = None
        self._unfinished: list[Floats] = []
        self._rows: deque[Floats] = deque(maxlen=adjustment.block + 1)
        self._parts: deque[Floats] = deque(maxlen=adjustment.lags + 1)
        self._filters = list(adjustment.filters[::-1])

    def push(self, row: Floats) -> Iterable[Floats]:
        """Return the adjusted rows that this one completes: none, one, or the first block."""
        adjustment = self._adjustment
        ready: Any = ()
        self._rows.append(row)
        self._parts.append(split_factors(adjustment.standardise(row), adjustment.factors))
        if len(self._parts) < len(self._filters):
            return ready
        filtered = reduce(add, map(mul, self._filters, self._parts))
        self._unfinished.append(whitened := join_factors(filtered, adjustment.factors))
        if self._bounds:
            tamed = whitened if self._bounds.holds(whitened) else self._bounds.pull(whitened)
            leapt = self._caught is not None and adjustment.leapt(np.array(self._rows))
            ready = (self._caught if leapt else tamed,)
            self._caught = whitened if adjustment.leap and tamed is not whitened else None
        if len(self._unfinished) == adjustment.block:
            finished, self._unfinished = np.array(self._unfinished), []
            ready = ready or adjustment.winsorise(finished)  # the first block sets its own bounds
            self._bounds = adjustment.bounds(finished).at(0)
        return ready
