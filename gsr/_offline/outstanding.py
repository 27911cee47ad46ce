"""The steps that stand out from rows that wander."""

import numpy as np
import scipy

from gsr._offline.chi_squared import ChiSquared
from gsr._offline.fit import FEW, Fit, Test, looks
from gsr._offline.residuals import FURTHEST, TINY
from gsr._scans.running import between_squares, running_sums
from gsr._types import Floats, Positions

# A jump is judged on this many rows either side, and must be so many times the ninth decile.
_JUMP_ROWS, _OUTSTANDING = 5, 4
# Wandering variables tend to move together, so a step must stand out even against one factor that
# carries this share of all their variation.
_FACTOR_SHARE = 0.7


class OutstandingFit(Fit):
    """A step counts if it stands out from the table's whole spread, or from its other moves."""

    def __init__(self, rows: Floats, edges: Positions, spread: Floats, jumps: Floats) -> None:
        super().__init__(rows, edges)
        self.spread, self.jumps = spread, jumps

    def refitted(self, edges: Positions) -> Fit:
        return OutstandingFit(self.rows, edges, self.spread, self.jumps)

    @staticmethod
    def at_jumps(first: Fit, alpha: float) -> Fit:
        """Start again after the `first` attempt, with a change at each jump that stands out."""
        rows, n = first.rows, min(_JUMP_ROWS, len(first.rows) // 2)
        spread = rows.var(axis=0) * max(1, _FACTOR_SHARE * rows.shape[1])
        usual = _moves(rows, n).var(axis=0) + TINY
        # A variable that hardly ever moves would otherwise stand out whenever it did.
        centre, radius = rows.mean(axis=0), FURTHEST * rows.std(axis=0)
        rows = rows.clip(centre - radius, centre + radius)
        jumps = np.pad(_moves(rows, n) ** 2 @ (1 / usual), n)
        # Where jumps are common, one has to be larger to stand out from them.
        jumps[jumps < _OUTSTANDING * np.quantile(jumps, 0.9)] = 0
        fit = OutstandingFit(rows, first.edges[[0, -1]], spread, jumps)
        peaks = np.flatnonzero(jumps == scipy.ndimage.maximum_filter1d(jumps, 2 * n + 1))
        peaks = peaks[np.diff(peaks, prepend=0) >= n]
        clear = fit._jump_test(peaks).surprise() > -np.log(alpha)
        return fit.with_edges(np.union1d(fit.edges, peaks[clear]))

    def mean_tests(self) -> list[Test]:
        steps = self.lengths * (self.gaps**2 @ (1 / self.spread))
        bulk = Test(steps, ChiSquared(), looks(len(self.rows), self.lengths))
        return [bulk, self._jump_test(self.edges[1:-1])]

    def mean_leftovers(self) -> Floats:
        return self.noise.values / self.rows.std(axis=0)

    def mean_profile(self, change: int, start: int, end: int, left: Positions) -> Floats:
        if self.surprises[FEW, change] > 0:
            return self.jumps[start + left] / self.law_of_sum.scale
        return between_squares(self.rows[start:end], left) @ (1 / self.spread)

    def _jump_test(self, places: Positions) -> Test:
        lengths = np.full(len(places), _JUMP_ROWS / 2)
        return Test(self.jumps[places], self.law_of_sum, looks(len(self.rows), lengths))


def _moves(rows: Floats, n: int) -> Floats:
    """The sum of n rows less that of the n before them, less the average such move."""
    sums = running_sums(rows)
    moves = sums[2 * n :] - 2 * sums[n:-n] + sums[: -2 * n]
    return moves - moves.mean(axis=0)
