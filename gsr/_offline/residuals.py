"""What is left of a table once each of its segments has its own mean."""

from functools import cached_property

import numpy as np

from gsr._noise.dependence import squared_products
from gsr._types import Floats, Positions

# Rows arrive in units of their noise, so a variance under this is no noise at all.
TINY = 1e-12
_MOST_PHI = 0.99
FURTHEST = 4
"""No value counts as further from its mean than this many standard deviations."""
# From fewer rows than this φ is mostly noise, which would hide plain steps, so it counts for less.
_ROWS_FOR_PHI = 40
# A long series estimates φ with variance (1 − φ²) / rows. Fitted means add to that, and it does
# not vanish as φ nears 1.
_PHI_ERROR, _LEAST_PHI_ERROR = 1.3, 0.05
_ROWS_FOR_CORRELATION = 2000
_CACHED_VALUES = 2_000_000
# Two short segments borrow the worth of this many rows from the whole table's variances, as
# long as that leaves them at most so many times noisier than they seem.
_BORROWED_ROWS, _MOST_BORROWED = 30, 3


class Residuals:
    """The segments between `edges` (0, each change, the row count), and the noise within them."""

    def __init__(self, rows: Floats, edges: Positions) -> None:
        self.edges, self.lengths = edges, np.diff(edges)
        # Subtracting a row first leaves a constant segment residuals of exactly 0.
        first = rows[edges[:-1]]
        self.values = self.by_row(-first)
        self.values += rows
        offsets = self.sums(self.values) / self.lengths[:, None]
        self.values -= self.by_row(offsets)
        self.means = first + offsets
        self.squares = self.sums(self.values**2)
        self.variance = np.maximum(self.squares.sum(axis=0) / (len(rows) - len(first)), TINY)
        # Each segment's variance over the table's, averaged over the variables.
        self.loudness = np.mean(self.squares / self.variance, axis=1) / (self.lengths - 1) + TINY

    def sums(self, values: Floats) -> Floats:
        if values.size < _CACHED_VALUES:
            return np.add.reduceat(values, self.edges[:-1])
        # reduceat walks down one column at a time, which is slow beyond the processor's cache.
        return np.array(
            [np.einsum("i...->...", part) for part in np.split(values, self.edges[1:-1])]
        )

    def by_row(self, per_segment: Floats) -> Floats:
        return np.repeat(per_segment, self.lengths, axis=0)

    def standard(self) -> Floats:
        """The residuals, with every variable and every segment on one scale."""
        scaled = self.by_row(1 / np.sqrt(self.loudness[:, None] * self.variance))
        scaled *= self.values
        return scaled

    def skewness(self) -> Floats:
        standard = self.standard()
        cubes = np.einsum("ij,ij,ij->j", standard, standard, standard) / len(standard)
        return cubes / (np.einsum("ij,ij->j", standard, standard) / len(standard) + TINY) ** 1.5

    @cached_property
    def paired(self) -> tuple[Floats, Floats]:
        """The variances (change, variable) in the two segments of a change, and their freedom."""
        rows = (self.lengths[:-1] + self.lengths[1:])[:, None]
        squares = self.squares[:-1] + self.squares[1:]
        loudness = np.mean(squares / self.variance, axis=1, keepdims=True) / (rows - 2)
        usual = self.variance * np.minimum(1, _MOST_BORROWED * loudness)
        borrowed = np.minimum(_BORROWED_ROWS, len(self.values) - rows)
        freedom = rows - 2.0 + borrowed
        return (squares + borrowed * usual) / freedom + TINY, freedom

    @cached_property
    def autoregression(self) -> tuple[Floats, float]:
        """Each variable's AR(1) coefficient φ, and the share of its own error left in it."""
        rows, segments, live = len(self.values), len(self.lengths), self.variance > TINY
        weights = 1 / (self.loudness[:, None] * self.variance)
        parts = np.split(self.values, self.edges[1:-1])
        lagged = weights * [np.einsum("ij,ij->j", part[1:], part[:-1]) for part in parts]
        squares = np.sum(weights * self.squares, axis=0) + TINY
        # Each mean that was fitted lowers the correlation by (1 + 2φ) / rows.
        phi = (lagged.sum(axis=0) / squares + segments / rows) * live
        phi /= max(0.5, 1 - 2 * (segments + 1) / rows)
        if live.sum() < 2:
            return phi, 1
        # Variables whose estimates differ by no more than chance share one (empirical Bayes).
        common = phi[live].mean()
        error = _PHI_ERROR * max(1 - common**2, _LEAST_PHI_ERROR) / max(1, rows - 2 * segments)
        own = max(0, 1 - error / (phi[live].var(ddof=1) + TINY))
        pull = ((1 - own) * (common - phi)).clip(-2 * error**0.5, 2 * error**0.5)
        return (phi + pull) * live, own + (1 - own) / live.sum()

    @cached_property
    def phi(self) -> Floats:
        """φ as the tests use it. A negative one would only make them bolder."""
        phi, own = self.autoregression
        return phi.clip(0, _MOST_PHI) * min(1, len(self.values) / own / _ROWS_FOR_PHI)

    @cached_property
    def inflation(self) -> Floats:
        """How much noisier a long mean is than one of independent rows."""
        return (1 + self.phi) / (1 - self.phi)

    @cached_property
    def innovations(self) -> "Residuals":
        """What the row before does not predict."""
        phi, starts = self.autoregression[0].clip(-_MOST_PHI, _MOST_PHI), self.edges[:-1]
        fresh = np.empty_like(self.values)
        np.multiply(self.values[:-1], -phi, out=fresh[1:])
        fresh[1:] += self.values[1:]
        fresh[starts] = self.values[starts] * np.sqrt(1 - phi**2)
        return Residuals(fresh, self.edges)

    def sizes(self) -> Floats:
        """Each row's squared length. Their mean in a segment of n rows is W / (n (n − 1))."""
        # Winsorising keeps a variable that hardly ever moves from ruling the rows in which it does.
        squares = self.values**2
        sizes = np.minimum(squares, FURTHEST**2 * self.variance, out=squares) @ (1 / self.variance)
        return sizes * self.by_row(self.lengths / (self.lengths - 1))

    def effective_dimension(self) -> float:
        """ν = (tr R)² / tr R², where R is the variables' correlation matrix."""
        rows, dim = self.values.shape
        step = 1 + rows // _ROWS_FOR_CORRELATION
        sample = self.values[::step] / np.sqrt(
            self.by_row(self.loudness)[::step, None] * self.variance
        )
        m, sizes = len(sample), np.vecdot(sample, sample)
        products = squared_products(sample)
        # Two different rows have E (x·y)² = tr R², plus a little if they share a fitted mean.
        relative = (products - sizes @ sizes) / (m * (m - 1)) / (sizes.mean() ** 2 + TINY)
        return float(1 / np.clip(relative - len(self.lengths) / rows**2, 1 / dim, 1))
