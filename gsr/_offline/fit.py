"""One segmentation of the table, and the evidence for each of its changes."""

from functools import cached_property
from typing import NamedTuple

import numpy as np

from gsr._offline.chi_squared import SMALLEST_P, ChiSquared, f_to_chi_squared, without_skew
from gsr._offline.hampel import step_proof_scale
from gsr._offline.residuals import TINY, Residuals
from gsr._scans.running import between_squares
from gsr._theory.splits import effective_length, variance_gain
from gsr._types import Floats, Positions

# A change is the best of many splits, by the best of three tests. Among n rows, simulation shows
# that they count as fewer than this many, times log(1 + n / 4), for every ℓ rows.
_LOOKS = 30
# Both variances get this share of their mean, so that a run of ties is not infinite evidence.
_VARIANCE_FLOOR = 0.25
# A shift counts as at least this many times its own noise, which keeps its profile from going flat.
_LEAST_SIGNAL = 1.1

MANY, FEW, VARIANCE = range(3)


class Test(NamedTuple):
    """A statistic for each change, its law at one split, and how many splits were tried."""

    values: Floats
    law: ChiSquared
    looks: Floats

    def surprise(self) -> Floats:
        return self.law.surprise(self.values) - np.log(self.looks)


def looks(rows: Positions | int, lengths: Floats) -> Floats:
    return _LOOKS * np.log(rows / 4 + 1) * rows / lengths


class Fit:
    """Each change is judged on the two segments beside it, against the noise of all of them."""

    def __init__(self, rows: Floats, edges: Positions) -> None:
        self.rows, self.edges = rows, edges
        self.noise = Residuals(rows, edges)
        self.left, self.right = self.noise.lengths[:-1], self.noise.lengths[1:]
        self.lengths = effective_length(self.left, self.right)  # ℓ of each change, not row counts
        self.gaps = np.diff(self.noise.means, axis=0)
        self.looks = looks(self.left + self.right, self.lengths)

        self.sizes = self.noise.innovations.sizes()
        self.levels = self.noise.sums(self.sizes) / self.noise.lengths + TINY
        relative = self.sizes / self.noise.by_row(self.levels)
        self.size_noise = Residuals(relative[:, None], edges)
        self.law_of_sum = ChiSquared.of_sum(
            rows.shape[1], self.noise.innovations.effective_dimension()
        )

    def with_edges(self, edges: Positions) -> "Fit":
        return self if np.array_equal(edges, self.edges) else self.refitted(edges)

    def refitted(self, edges: Positions) -> "Fit":
        return Fit(self.rows, edges)

    @cached_property
    def tests(self) -> list[Test]:
        """For a shift in `MANY` variables, a shift in `FEW`, and a change of `VARIANCE`."""
        return [*self.mean_tests(), self._variance_test()]

    @cached_property
    def surprises(self) -> Floats:
        """−log of each test's p-value (test, change)."""
        return np.array([test.surprise() for test in self.tests])

    @property
    def p_values(self) -> Floats:
        return np.exp(-self.surprises.max(axis=0).clip(0)).clip(SMALLEST_P)

    @cached_property
    def shifts(self) -> Floats:
        """The evidence (change, variable) that a mean has moved, on the scale of χ²₁."""
        gain = self.lengths[:, None] * self.gaps**2
        return self._against(self.noise, gain, self.noise.skewness() * np.sign(self.gaps))

    def mean_tests(self) -> list[Test]:
        return [
            Test(self.shifts.sum(axis=1), self.law_of_sum, self.looks),
            Test(self.shifts.max(axis=1), ChiSquared(copies=self.rows.shape[1]), self.looks),
        ]

    @cached_property
    def leftovers(self) -> Floats:
        """Where a missed change would show: the residuals, then their sizes, in units of noise."""
        # Missed steps would pass for noise and dependence, so the sizes' scale must ignore steps.
        logs = Residuals(np.log(self.size_noise.values + 1 + _VARIANCE_FLOOR), self.edges).values
        return np.hstack([self.mean_leftovers(), logs / (step_proof_scale(logs) + TINY)])

    def mean_leftovers(self) -> Floats:
        return self.noise.standard() / np.sqrt(self.noise.inflation)

    def mean_profile(self, change: int, start: int, end: int, left: Positions) -> Floats:
        """Twice the log-likelihood of each place, `start` + `left`, for a change of mean."""
        shifts, (first, last) = self.shifts[change], self.edges[[change, change + 2]]
        # A few variables that moved are drowned by the noise of all the others.
        few = self.surprises[FEW, change] > self.surprises[MANY, change]
        used = shifts >= (min(shifts.max(), 2 * np.log(len(shifts))) if few else 0)
        variances = self.noise.paired[0][change]
        weights = used / (variances * self.noise.inflation)
        profile = between_squares(self.rows[start:end], left) @ weights
        # The profile wobbles more than a likelihood's if the variables are correlated along the
        # shift, or if much of the shift that was measured is only their noise.
        towards = self.gaps[change] * weights
        along = self.noise.values[first:last] @ (towards * np.sqrt(self.noise.inflation))
        spread = np.mean(along**2) / (towards @ self.gaps[change] + TINY)
        noise_share = used.sum() / max(shifts[used].sum(), _LEAST_SIGNAL * used.sum())
        return profile * (1 - noise_share) / max(1, spread)

    def variance_profile(self, change: int, start: int, end: int, left: Positions) -> Floats:
        """Twice the log-likelihood of each place for a change of variance."""
        # This floor only keeps the logarithm of a constant stretch finite.
        totals = np.cumsum(self.sizes[start:end] + 1e-3 * self.sizes[start:end].mean() + TINY)
        right, before = end - start - left, totals[left - 1]
        gain = variance_gain(left, before / left, right, (totals[-1] - before) / right)
        spread = self.size_noise.paired[0][change] * self.size_noise.inflation
        return 2 * gain / spread

    def _variance_test(self) -> Test:
        before, after = self.levels[:-1], self.levels[1:]
        left, right = self.left - 1, self.right - 1
        floor = _VARIANCE_FLOOR * (left * before + right * after) / (left + right)
        gain = variance_gain(left, before + floor, right, after + floor)
        # One Gaussian variable's square has a relative variance of 2. The sizes bring their own.
        gain = 2 * gain.clip(0)[:, None] * (1 + _VARIANCE_FLOOR) ** 2
        # The gain allows for the skewness of a χ² law, which is twice its relative spread.
        noise = self.size_noise
        skewness = (noise.skewness() - 2 * np.sqrt(noise.variance)).clip(0)
        # A run of ties has no spread, and would make the other segment's sizes look steadier.
        louder = np.arange(len(after)) + (after > before)
        spread = noise.squares[louder] / (noise.lengths[louder, None] - 1)
        values = self._against(noise, gain, np.outer(np.sign(after - before), skewness), spread)
        # This law is the least exact of the three, so the test pays for the whole table's search.
        return Test(values[:, 0], ChiSquared(), looks(len(self.rows), self.lengths))

    def _against(
        self, noise: Residuals, gain: Floats, skewness: Floats, least: Floats | float = 0
    ) -> Floats:
        """Divide each change's `gain` by the noise, and allow for the error in that estimate.

        `skewness` is that of the noise in the direction of the change, and `least` a floor under
        its variance.
        """
        pooled, freedom = noise.paired
        # The pooled variance is too small if the shorter segment is the noisier (Welch).
        errors = noise.squares / (noise.lengths * (noise.lengths - 1.0))[:, None]
        welch = self.lengths[:, None] * (errors[:-1] + errors[1:])
        variances = np.maximum(pooled, welch).clip(least)
        phi, inflation, own = noise.phi, noise.inflation, noise.autoregression[1]
        # One over the degrees of freedom: of the variance, and then of the inflation.
        doubt = (1 + phi**2) / (1 - phi**2) / freedom + 2 * own * (inflation - 1) / len(self.rows)
        # A short segment's mean strays far the way of the noise's long tail.
        lopsided = (self.left - self.right) / (self.left + self.right) / np.sqrt(self.lengths)
        f = without_skew(gain / (variances * inflation), lopsided[:, None] * skewness)
        return f_to_chi_squared(f, np.maximum(1, 1 / doubt))
