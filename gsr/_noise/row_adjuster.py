"""`Adjustment.adjust` for a live stream, whose rows arrive one at a time."""

from collections import deque
from dataclasses import replace

import numpy as np

from gsr._noise.adjustment import Adjustment
from gsr._noise.factors import join_factors, split_factors
from gsr._noise.winsorising import Bounds
from gsr._types import Floats


class RowAdjuster:
    """It keeps just the past that the next row needs, beginning with `rows` (count, d).

    They must fill a block, and any seam must lie more than `lags` rows before their end.
    """

    def __init__(self, adjustment: Adjustment, rows: Floats) -> None:
        self._adjustment = replace(adjustment, seam=None)
        self._filters = list(adjustment.filters[::-1])  # oldest lag first
        self._has_factors = adjustment.factors.size > 0
        series = split_factors(adjustment.standardise(rows), adjustment.factors)
        self._series = deque(series[-adjustment.lags - 1 :], maxlen=adjustment.lags + 1)
        winsorising = adjustment.winsorising
        self._raw_rows = deque(rows[-winsorising.block - 1 :], maxlen=winsorising.block + 1)

        whitened = adjustment.whiten(rows)
        in_whole_blocks = len(whitened) - len(whitened) % winsorising.block
        self._block = list(whitened[in_whole_blocks:])  # the whitened rows of the block under way
        last_block = whitened[in_whole_blocks - winsorising.block : in_whole_blocks]
        self._bounds = winsorising.bounds(last_block).select(0)
        self._possible_jump: Floats | None = None  # the last whitened row, if it was pulled in
        may_be_a_jump = adjustment.jump_factor and len(whitened) > winsorising.block
        if may_be_a_jump and (adjustment.winsorise(whitened)[-1] != whitened[-1]).any():
            self._possible_jump = whitened[-1]

    def push(self, row: Floats) -> Floats:
        """Take a row (d,), and return it adjusted."""
        self._raw_rows.append(row)
        whitened = self._whiten(row)
        adjusted = self._winsorise(whitened, self._bounds)

        winsorising = self._adjustment.winsorising
        self._block.append(whitened)
        if len(self._block) == winsorising.block:
            self._bounds = winsorising.bounds(np.array(self._block)).select(0)
            self._block = []
        return adjusted

    def _whiten(self, row: Floats) -> Floats:
        """The row's error of prediction."""
        adjustment, series = self._adjustment, self._series
        standard = (row - adjustment.centre) * adjustment.weights
        series.append(
            split_factors(standard, adjustment.factors) if self._has_factors else standard
        )
        errors = self._filters[0] * series[0]
        for k in range(1, len(series)):
            errors += self._filters[k] * series[k]
        return join_factors(errors, adjustment.factors) if self._has_factors else errors

    def _winsorise(self, whitened: Floats, bounds: Bounds) -> Floats:
        """The row within its `bounds`; or the row before at full size, if that was a jump."""
        adjustment = self._adjustment
        previous = self._possible_jump
        inside = bounds.holds(whitened)
        self._possible_jump = whitened if adjustment.jump_factor and not inside else None
        if previous is not None and adjustment.jump_kind(np.array(self._raw_rows)):
            return previous
        return whitened if inside else bounds.pull(whitened)
