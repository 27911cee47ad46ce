"""`Adjustment.adjust` for a live stream, whose rows arrive one at a time."""

from collections import deque
from collections.abc import Iterable

import numpy as np

from gsr._noise.adjustment import Adjustment
from gsr._noise.factors import join_factors, split_factors
from gsr._noise.winsorising import Bounds
from gsr._types import Floats


class RowAdjuster:
    """It keeps just the past that the next row needs."""

    def __init__(self, adjustment: Adjustment) -> None:
        self._adjustment = adjustment
        self._filters = list(adjustment.filters[::-1])  # oldest lag first
        self._series: deque[Floats] = deque(maxlen=adjustment.lags + 1)
        self._raw_rows: deque[Floats] = deque(maxlen=adjustment.winsorising.block + 1)
        self._block: list[Floats] = []  # the whitened rows of the block under way
        self._bounds: Bounds | None = None  # from the block before
        self._possible_jump: Floats | None = None  # the last whitened row, if it was pulled in

    def push(self, row: Floats) -> Iterable[Floats]:
        """Take a row (d,), and return the adjusted rows that are now ready.

        That is usually one. The first block sets its own bounds, so it comes all at once.
        """
        self._raw_rows.append(row)
        whitened = self._whiten(row)
        if whitened is None:
            return ()
        ready: Iterable[Floats] = ()
        if self._bounds is not None:
            ready = (self._winsorise(whitened, self._bounds),)

        winsorising = self._adjustment.winsorising
        self._block.append(whitened)
        if len(self._block) == winsorising.block:
            block = np.array(self._block)
            if self._bounds is None:
                ready = winsorising.apply(block)
            self._bounds = winsorising.bounds(block).select(0)
            self._block = []
        return ready

    def _whiten(self, row: Floats) -> Floats | None:
        """The row's error of prediction, or None while there are too few rows to predict from."""
        adjustment = self._adjustment
        self._series.append(split_factors(adjustment.standardise(row), adjustment.factors))
        if len(self._series) < len(self._filters):
            return None
        errors = self._filters[0] * self._series[0]
        for k in range(1, len(self._filters)):
            errors += self._filters[k] * self._series[k]
        return join_factors(errors, adjustment.factors)

    def _winsorise(self, whitened: Floats, bounds: Bounds) -> Floats:
        """The row within its `bounds`; or the row before at full size, if that was a jump."""
        adjustment = self._adjustment
        previous = self._possible_jump
        inside = bounds.holds(whitened)
        self._possible_jump = whitened if adjustment.jump_factor and not inside else None
        if previous is not None and adjustment.jump_kind(np.array(self._raw_rows)):
            return previous
        return whitened if inside else bounds.pull(whitened)
