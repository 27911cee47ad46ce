"""After an alarm: where the change is, and of what kind.

The ratio that crosses first says little about this. A strong shift of the mean enters the right
half of a window before it reaches the centre, and looks like a rise in variance there.
"""

import numpy as np

from gsr._scans.running import EPSILON
from gsr._theory.splits import split_moments
from gsr._types import Floats, Kind

# In standard errors: more than four rows can show, and seldom reached by chance.
_AGREEMENT = 2.8


def best_split(rows: Floats, earliest: int, robust: bool = False) -> tuple[int, Kind, float]:
    """The likeliest split of `rows` from `earliest` on, its kind, and its lead over the other.

    A split leaves three independent sums of squares: within the left part, within the right, and
    between their means. A change of mean frees the third; a change of variance ties it to the
    other two and frees those from each other. Both models have two parameters.

    Heavy tails pass for variance. If `robust`, rows that agree on a direction overrule that.
    """
    m = len(rows)
    left = np.arange(max(earliest, 2), m)
    right = m - left
    *within, gaps = split_moments(rows, left)
    squares = np.array([*within, left * right / m * np.vecdot(gaps, gaps)])
    # The floor keeps the logarithms finite when a part is constant.
    squares = np.maximum(squares / squares.sum(axis=0).max(), EPSILON**2)
    freedom = np.array([left - 1, right - 1, np.ones_like(left)])

    pooled = (squares[0] + squares[1]) / (m - 2)
    shifted = np.array([pooled, pooled, np.maximum(pooled, squares[2])])
    rescaled = _two_variances(squares, freedom, np.array([right, left]) / m)
    deviance = [(freedom * np.log(v) + squares / v).sum(axis=0) for v in (shifted, rescaled)]
    model, best = np.unravel_index(np.argmin(deviance), np.shape(deviance))
    rises, shift = rescaled[1, best] > rescaled[0, best], int(left[np.argmin(deviance[0])])
    if robust and model == 1 and rises and _agree(rows, shift):
        return shift, "mean", np.inf
    if right[best] == 1 and rises:  # one row fits both models equally well
        return int(left[best]), "var_up" if _looks_like_noise(gaps[best]) else "mean", 0
    kind: Kind = "mean" if model == 0 else "var_up" if rises else "var_down"
    return int(left[best]), kind, rows.shape[1] * np.ptp(np.min(deviance, axis=1))


def restore_runs(tamed: Floats, rows: Floats) -> Floats:
    """Undo winsorising where it caught neighbours: a run of outliers is the change itself."""
    caught = np.pad((tamed != rows).any(axis=1), 1)
    return np.where((caught[:-2] | caught[2:])[:, None], rows, tamed)


def _agree(rows: Floats, split: int) -> bool:
    """Whether the rows from `split` on lie to one side of the earlier ones, whatever their size."""
    moves = rows[split:] - rows[:split].mean(axis=0)
    ways = moves / np.linalg.norm(moves, axis=1, keepdims=True).clip(1e-300)
    cosines = (ways @ ways.T)[np.triu_indices(len(ways), 1)]
    return rows.shape[1] > 1 and bool(cosines.sum() > _AGREEMENT * np.linalg.norm(cosines))


def _two_variances(squares: Floats, freedom: Floats, mix: Floats) -> Floats:
    """Fit a variance to each part. The gap between their means has the `mix` of the two."""
    variances = np.tile(squares.sum(axis=0) / freedom.sum(axis=0), (2, 1))
    for _ in range(8):  # the likelihood equations, solved by iteration
        gap_variance = (mix * variances).sum(axis=0)
        share = mix * variances / gap_variance
        explained = squares[:2] + share * squares[2] * variances / gap_variance
        variances = explained / (freedom[:2] + share)
    return np.vstack([variances, (mix * variances).sum(axis=0)])


def _looks_like_noise(gap: Floats) -> bool:
    """Whether the entries are spread like Gaussian ones, by Geary's ratio of mean to RMS size."""
    sizes = np.abs(gap[gap != 0])
    if len(sizes) < 8:
        return False
    geary = sizes.mean() / np.sqrt(sizes @ sizes / len(sizes))
    return bool(abs(geary - np.sqrt(2 / np.pi)) < 2.5 * 0.21 / np.sqrt(len(sizes)))
