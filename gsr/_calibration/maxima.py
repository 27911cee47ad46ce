"""From the largest ratios of simulated paths to thresholds: the last step of Algorithm 1.

A *test* is one statistic of one window. Tests are ordered by window, then by statistic.
"""

from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from gsr._calibration.target import Target
from gsr._types import Floats


def path_maxima(ratios: Iterable[Floats], late_rows: int) -> Floats:
    """Each test's maximum before a path's last `late_rows`, then in all of it, side by side."""
    early, whole = [], []
    for ratio in ratios:
        early.append(ratio[..., : ratio.shape[-1] - late_rows].max(axis=-1))
        whole.append(ratio.max(axis=-1))
    return np.concatenate(early + whole).T


class Maxima:
    """The `path_maxima` of paths of `length` rows. Any set's weights add up to its chance."""

    def __init__(self, maxima: Floats, weights: Floats, length: int, target: Target) -> None:
        self.early, self.whole = np.hsplit(maxima, 2)
        self.weights, self.length, self.target = weights, length, target
        order = np.argsort(-self.whole, axis=0, kind="stable")
        self._descending = np.take_along_axis(self.whole, order, axis=0)
        self._tails = weights[order].cumsum(axis=0)
        # With dozens of tests, counting the late alarms alone is too noisy. But each test alarms at
        # a steady rate from its first row on, so its share of early alarms is known.
        scanner, self._early_shares = target.scanner, None
        if scanner.long_past and self.whole.shape[1] > 1:
            idle = np.array([scanner.rows_needed(n) - 1 for n in scanner.windows])
            idle = idle.repeat(len(scanner.tests))
            self._early_shares = (target.early_rows(length) - idle) / (length - idle)

    def thresholds(self, share: float, *, lower: bool = False) -> Floats:
        """Thresholds that each test alone exceeds with chance `share`, rounded up (or down)."""
        above = (self._tails <= share).sum(axis=0)
        rank = (above if lower else above - 1).clip(0, len(self.weights) - 1)
        values = self._descending[rank, np.arange(len(rank))]
        return np.where(values > -np.inf, values, np.inf)  # a test that is never made

    def excess(self, thresholds: Floats) -> float:
        """The false alarms of all tests together, over those wanted."""
        early, whole = self._alarms(thresholds) @ self.weights
        if self._early_shares is not None and 0 < whole < 1:
            crossed = self.whole > thresholds
            shares = crossed @ self._early_shares / crossed.sum(axis=1).clip(1)
            # Under a steady hazard, P(no early alarm) is P(no alarm) to the early share.
            early = 1 - (1 - whole) ** (shares @ self.weights / whole)
        return self.target.excess(early, whole, self.length)

    def share_for(self, excess: float = 1) -> float:
        """The largest share that keeps all tests together within `excess`, by bisection."""
        low, high = 1e-20, 1.0
        # Few paths lie beyond this, so chance could make a far too large share look safe.
        most = 2 * excess * self.target.row_rate * self.length
        for _ in range(20):
            middle = (low * high) ** 0.5
            # Counting the paths that set the thresholds as alarms errs on the safe side.
            allowed = middle < most and self.excess(self.thresholds(middle, lower=True)) <= excess
            low, high = (middle, high) if allowed else (low, middle)
        return low

    def bonferroni_thresholds(self) -> Floats:
        """Thresholds that give each test an equal part of the target, whatever the others do."""
        tests, target = self.whole.shape[1], self.target
        if target.arl:
            part = replace(target, arl=target.arl * tests)
        else:
            part = replace(target, alpha=target.alpha / tests)
        pairs = np.stack([self.early, self.whole]).T
        singles = [Maxima(pair, self.weights, self.length, part) for pair in pairs]
        return np.concatenate([single.thresholds(single.share_for()) for single in singles])

    def relative_error(self, thresholds: Floats) -> float:
        """The Monte Carlo standard error of the false-alarm rate, as a fraction of that rate."""
        early, whole = self._alarms(thresholds)
        counts_all = self.target.rows <= self.length or self._early_shares is not None
        terms = self.weights * (whole if counts_all else whole & ~early)
        return float(terms.std() / terms.mean() / len(terms) ** 0.5) if terms.any() else 0.0

    def _alarms(self, thresholds: Floats) -> NDArray[np.bool_]:
        return np.array([(part > thresholds).any(axis=1) for part in (self.early, self.whole)])
