"""Gaussian paths that are made to raise false alarms, with weights that undo the forcing.

Plain simulation spends nearly all its time on paths without an alarm. Here each path gets one
test, at one position, pushed into the tail of its exact law. That is importance sampling: a
path's weight is its density under no change over its density under this recipe.
"""

import numpy as np

from gsr._calibration.maxima import path_maxima
from gsr._calibration.target import Target
from gsr._inputs import Floats
from gsr._theory.laws import upper_quantiles
from gsr._theory.spanning import scan_ratios

# How deep into the tail to push, as a multiple of the expected level, and how often. The first
# depth is no push at all, which bounds the weights; the last ones serve the p-values.
_DEPTHS = np.array([np.inf, 16, 4, 2, 1, 1 / 2, *(1 / 8.0 ** np.arange(1, 8))])
_CHANCES = np.array([2, 4, 14, 26, 22, 8, 6, 3, 3, 3, 3, 3, 3]) / 100


class GaussianPaths:
    """Call with a count and a generator: a row for each path, its weight and then its maxima."""

    def __init__(self, dim: int, length: int, target: Target) -> None:
        self.dim, self.length, self.target = dim, length, target
        n = np.array(target.windows)[:, None]
        # A rough guess at the pointwise level: it affects the precision, never the bias.
        span = min(target.rows, target.arl or np.inf)
        independent_positions = 1 + (span - 2 * n) * 20 / (n + 20)
        guess = target.row_rate * span / (3 * len(n) * independent_positions)
        self.levels = np.minimum(1, guess * _DEPTHS)
        self.edges = upper_quantiles(n, dim, self.levels[..., None])

    def __call__(self, count: int, rng: np.random.Generator) -> Floats:
        windows = self.target.windows
        rows = gaussian_rows(count, self.length, self.dim, rng)
        chosen = rng.integers(len(windows), size=count)
        for k, n in enumerate(windows):
            [paths] = np.nonzero(chosen == k)
            starts = rng.integers(self.length - 2 * n + 1, size=len(paths))
            place = paths[:, None], starts[:, None] + np.arange(2 * n)
            tails = rng.choice(self.levels[k], len(paths), p=_CHANCES) * rng.random(len(paths))
            wanted = upper_quantiles(n, self.dim, tails[:, None])
            rows[place] = _force(rows[place], rng.integers(3, size=len(paths)), wanted)
        ratios = list(scan_ratios(rows, windows))
        density = np.zeros(count)
        for ratio, levels, edges in zip(ratios, self.levels, self.edges, strict=True):
            # Every push that could have produced a ratio adds to the recipe's density there.
            added = np.cumsum(_CHANCES / levels) / (3 * len(windows))
            for kind in range(3):
                depth = np.searchsorted(edges[1:, kind], ratio[kind], side="right")
                density += added[depth].mean(axis=-1)
        late_rows = self.length - self.target.early_rows(self.length)
        return np.column_stack([1 / density, path_maxima(ratios, late_rows)])


def gaussian_rows(count: int, length: int, dim: int, rng: np.random.Generator) -> Floats:
    """Paths whose rows have the inner products of standard Gaussian rows in `dim` dimensions.

    Distances depend on nothing else. When `dim` exceeds `length`, Bartlett's triangular factor
    of the Gram matrix therefore serves as well, with only `length` columns.
    """
    if dim <= length:
        return rng.standard_normal((count, length, dim))
    rows = np.zeros((count, length, length))
    rows[:, np.tri(length, k=-1, dtype=bool)] = rng.standard_normal(
        (count, length * (length - 1) // 2)
    )
    diagonal = np.arange(length)
    rows[:, diagonal, diagonal] = np.sqrt(rng.chisquare(float(dim) - diagonal, (count, length)))
    return rows


def _force(windows: Floats, kinds: np.ndarray, wanted: Floats) -> Floats:
    """Rescale the parts of each window until its ratio of the given kind is the one wanted.

    The ratio of two independent χ² parts is independent of their sum and their directions, so
    keeping those draws the window from its exact law given that ratio.
    """
    count, rows, columns = windows.shape
    halves = windows.reshape(count, 2, rows // 2, columns)
    means = halves.mean(axis=2, keepdims=True)
    centre = means.mean(axis=1, keepdims=True)
    gaps, spreads = means - centre, halves - means
    left, right = np.einsum("phij,phij->hp", spreads, spreads)
    between = rows / 2 * np.einsum("phij,phij->p", gaps, gaps)
    within, one = left + right, np.ones(count)
    mean, up, down = wanted.T
    kept = (between + within) / within * 2 / mean
    squared_scales = np.array(  # for each kind: of the gap, the left half and the right half
        [
            [(between + within) / between * (1 - 2 / mean), kept, kept],
            [one, within / left / (1 + up), within / right / (1 + 1 / up)],
            [one, within / left / (1 + 1 / down), within / right / (1 + down)],
        ]
    )
    scales = np.sqrt(squared_scales[kinds, :, np.arange(count)])[..., None, None]
    return (centre + scales[:, :1] * gaps + scales[:, 1:] * spreads).reshape(windows.shape)
