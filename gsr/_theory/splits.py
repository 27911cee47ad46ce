"""Rows split into unequal parts: the sums of squares, and the χ² laws that judge them."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gsr._types import Floats, Positions

SMALLEST_P = 1e-300


def effective_length(left: Positions, right: Positions) -> Floats:
    """ℓ: the gap between the parts' means is as noisy as the mean of this many rows."""
    return np.divide(right, left + right) * left


def split_moments(rows: Floats, left: Positions) -> tuple[Floats, Floats, Floats]:
    """For each length of the left part: the sum of squares within each part, and their gap."""

    def growing(rows: Floats, counts: Positions) -> tuple[Floats, Floats]:
        offsets = rows - rows[0]  # each part from its own end, so that no jump costs it digits
        means = offsets.cumsum(axis=0)[counts - 1] / counts[:, None]
        squares = np.vecdot(offsets, offsets).cumsum()[counts - 1]
        return means, squares - counts * np.vecdot(means, means)

    before, after = growing(rows, left), growing(rows[::-1], len(rows) - left)
    return before[1], after[1], (rows[-1] - rows[0]) + after[0] - before[0]


def variance_gain(left: Positions, before: Floats, right: Positions, after: Floats) -> Floats:
    """Twice the log-likelihood ratio of two variances against one, for one variable.

    It depends on the parts' variances, `before` and `after`, only through their ratio.
    """
    pooled = (left * before + right * after) / (left + right)
    return np.log(pooled / before) * left + np.log(pooled / after) * right


def signed_root(f: Floats, top: Floats, bottom: Floats) -> Floats:
    """A nearly Gaussian score for an F(`top`, `bottom`) ratio: the root of its `variance_gain`."""
    # A constant part makes the ratio 0 or infinite, and a constant window 0 / 0.
    f = np.where(f == f, f, 1).clip(1e-16, 1e16)
    gain = (top + bottom) * np.log1p((f - 1) * (top / (top + bottom))) - top * np.log(f)
    return np.copysign(np.sqrt(np.abs(gain)), f - 1)


def f_to_chi_squared(f: Floats, freedom: Floats) -> Floats:
    """The χ²₁ value that is nearly as rare as `f` is under F(1, `freedom`)."""
    return (freedom - 0.5) * np.log1p(f / freedom)


def without_skew(square: Floats, skewness: Floats) -> Floats:
    """The squared Gaussian score that is nearly as rare as this one is under a gamma law.

    A negative `skewness` earns no credit.
    """
    excess = np.maximum(np.sqrt(square) * skewness / 2, 1e-4)
    return square * 2 * (excess - np.log1p(excess)) / excess**2


@dataclass(frozen=True)
class ChiSquared:
    """The law of `offset` + `scale` χ²(`freedom`), or a bound on the largest of `copies` such."""

    freedom: float = 1
    scale: float = 1
    offset: float = 0
    copies: int = 1

    @staticmethod
    def of_sum(dim: int, effective_dim: float) -> "ChiSquared":
        """The sum of `dim` squared standard Gaussians that are correlated, to three moments.

        All the correlation is put in one factor, which gives the heaviest tail that
        `effective_dim` allows.
        """
        squares = dim**2 / effective_dim
        factor = 1 + np.sqrt(max(0, squares - dim) * (dim - 1) / dim)
        cubes = factor**3 + (dim - factor) ** 3 / max(1, dim - 1) ** 2
        scale = cubes / squares
        return ChiSquared(squares / scale**2, scale, dim - squares / scale)

    def surprise(self, value: Floats) -> Floats:
        """−log P(at least `value`). Where that probability underflows, it still ranks values."""
        tail = special.chdtrc(self.freedom, ((value - self.offset) / self.scale).clip(0))
        exact = -np.log(tail.clip(SMALLEST_P) * self.copies)
        return np.maximum(exact, self.rough_surprise(value))

    def rough_surprise(self, value: Floats) -> Floats:
        """Chernoff's lower bound on `surprise`, which is quick and at most a few short."""
        relative = ((value - self.offset) / (self.scale * self.freedom)).clip(1)
        return self.freedom / 2 * (relative - 1 - np.log(relative)) - np.log(self.copies)

    def upper_quantile(self, level: ArrayLike) -> Floats:
        return self.offset + self.scale * special.chdtri(
            self.freedom, np.divide(level, self.copies)
        )
