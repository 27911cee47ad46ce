"""Gaussian paths that are made to raise false alarms, with weights that undo the forcing.

Plain simulation spends nearly all its time on paths without an alarm. Here each path gets one
test, at one position, pushed into the tail of its exact law. That is importance sampling: a
path's weight is its density under no change over its density under this recipe.
"""

import numpy as np

from gsr._calibration.maxima import path_maxima
from gsr._calibration.simulation import single_if_wide
from gsr._calibration.target import Target
from gsr._theory.laws import odds_quantile, odds_tail
from gsr._types import Floats, Positions

# How deep into the tail to push, as a multiple of the expected level, and how often. The first
# depth is no push at all, which bounds the weights; the last ones serve the p-values.
_DEPTHS = np.array([np.inf, 16, 4, 2, 1, 1 / 2, *(1 / 8.0 ** np.arange(1, 8))])
_CHANCES = np.array([2, 4, 14, 26, 22, 8, 6, 3, 3, 3, 3, 3, 3]) / 100
# So many splits of a long past tend to cross together, and each gets as much more of the level.
_OVERLAP = 4


class GaussianPaths:
    """Call with a count and a generator: a row for each path, its weight and then its maxima."""

    def __init__(self, dim: int, length: int, target: Target) -> None:
        self.dim, self.length, self.target = dim, length, target
        self.scanner = scanner = target.scanner
        # The sparse test is one for each variable. They are alike, so only the first is pushed.
        self.copies = np.array([dim if test == "sparse" else 1 for test in scanner.tests])
        self.columns = min(dim, length) if scanner.distances_only else dim
        windows = np.array(scanner.windows)[:, None]
        # A rough guess at the pointwise level: it affects the precision, never the bias.
        span = min(target.rows, target.arl or np.inf)
        independent_positions = 1 + (span - 2 * windows) * 20 / (windows + 20)
        guess = target.row_rate * span / (len(self.copies) * len(windows) * independent_positions)
        self.levels = np.minimum(1, guess * (_OVERLAP if scanner.long_past else 1) * _DEPTHS)
        # For each window (test, position): the laws, and the odds that the mildest push reaches.
        self.laws, self.edges = [], []
        for n, levels in zip(scanner.windows, self.levels, strict=True):
            ends = np.arange(scanner.rows_needed(n), length + 1)
            lefts, which = np.unique(scanner.left(n, ends), return_inverse=True)
            laws = scanner.freedom(n, lefts, dim)
            self.laws.append(laws[..., which])
            self.edges.append(odds_quantile(laws, levels[1] / self.copies[:, None])[:, which])

    def __call__(self, count: int, rng: np.random.Generator) -> Floats:
        scanner = self.scanner
        rows = gaussian_rows(count, self.length, self.dim, self.columns, rng)
        chosen = rng.integers(len(scanner.windows), size=count)
        for k in np.unique(chosen).tolist():
            n, [paths] = scanner.windows[k], np.nonzero(chosen == k)
            positions = rng.integers(self.edges[k].shape[1], size=len(paths))
            tails = rng.choice(self.levels[k], len(paths), p=_CHANCES) * rng.random(len(paths))
            tests = rng.integers(len(self.copies), size=len(paths))
            wanted = odds_quantile(self.laws[k][:, tests, positions], tails / self.copies[tests])
            ends = scanner.rows_needed(n) + positions
            left = scanner.left(n, ends)
            place = paths[:, None], ends[:, None] + np.arange(-n - left.max(), 0)
            sums = scanner.tops[tests], scanner.bottoms[tests]
            rows[place] = _force(rows[place], left, n, *sums, wanted)
        if not scanner.distances_only:
            rows = single_if_wide(rows)
        density, statistics = np.full(count, _CHANCES[0]), []
        for k, odds in enumerate(scanner.odds(rows)):
            # Every push that could have produced these odds adds to the recipe's density.
            tests, paths, positions = np.nonzero(odds >= self.edges[k][:, None])
            tails = odds_tail(self.laws[k][:, tests, positions], odds[tests, paths, positions])
            reached = (tails * self.copies[tests])[:, None] <= self.levels[k, 1:]
            added = reached @ (_CHANCES / self.levels[k])[1:] / self.edges[k].size
            density += np.bincount(paths, added, count) / len(scanner.windows)
            statistics.append(scanner.statistics(odds, scanner.windows[k], self.length, self.dim))
        late_rows = self.length - self.target.early_rows(self.length)
        return np.column_stack([1 / density, path_maxima(statistics, late_rows)])


def gaussian_rows(
    count: int, length: int, dim: int, columns: int, rng: np.random.Generator
) -> Floats:
    """Paths whose rows have the inner products of standard Gaussian rows in `dim` dimensions.

    Distances depend on nothing else. When `dim` exceeds `length`, Bartlett's triangular factor
    of the Gram matrix therefore serves as well, with only `length` `columns`.
    """
    if columns == dim:
        return rng.standard_normal((count, length, dim))
    rows = np.zeros((count, length, length))
    rows[:, np.tri(length, k=-1, dtype=bool)] = rng.standard_normal(
        (count, length * (length - 1) // 2)
    )
    diagonal = np.arange(length)
    rows[:, diagonal, diagonal] = np.sqrt(rng.chisquare(float(dim) - diagonal, (count, length)))
    return rows


def _force(
    windows: Floats, left: Positions, right: int, top: Floats, bottom: Floats, odds: Floats
) -> Floats:
    """Rescale the four sums of squares of each window until `top` over `bottom` has these odds.

    The ratio of two independent χ² parts is independent of their sum and their directions, so
    keeping those draws the window from its exact law given that ratio.
    """
    age = np.arange(windows.shape[1])[::-1]
    in_left = (age >= right) & (age < right + left[:, None])
    # Shape (path, left or right, row): 1 where the row is in that part.
    sides = np.stack(np.broadcast_arrays(in_left, age < right), axis=1).astype(float)
    sizes = sides.sum(axis=2, keepdims=True)
    means = sides @ windows / sizes
    gaps = means - (sizes * means).sum(axis=1, keepdims=True) / sizes.sum(axis=1, keepdims=True)
    spreads = windows - sides.mT @ means
    between = (sizes * gaps**2).sum(axis=1)
    within = np.vecdot(sides, np.vecdot(spreads, spreads)[:, None])
    # The scanner's four sums, with variable 0 as the one singled out.
    sums = np.column_stack([within, between[:, 0], between[:, 1:].sum(axis=1)])
    above, below = np.vecdot(top, sums), np.vecdot(bottom, sums)
    shares = np.array([1 / (1 + 1 / odds) / above, 1 / (1 + odds) / below]) * (above + below)
    # A factor for each sum, which is 1 if the test does not use it.
    scales = np.sqrt(top * shares[0, :, None] + bottom * shares[1, :, None] + (1 - top - bottom))
    gaps *= np.where(np.arange(windows.shape[2]), scales[:, 3:], scales[:, 2:3])[:, None] - 1
    return windows + sides.mT @ gaps + sides.mT @ (scales[:, :2, None] - 1) * spreads
