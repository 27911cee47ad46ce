"""Learn an `Adjustment` from rows that do not change."""

from dataclasses import replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from gsr._noise.adjustment import Adjustment, split_factors
from gsr._types import Floats

_MOST_FACTORS = 10
_MOST_LAGS = 10
# A variable that its past or the factors predict almost exactly is magnified at most 1000 times.
_LEAST_VARIANCE = 1e-6
# Shuffles show what winsorised rows do if they are this share of the reference, and this many.
_OFTEN, _OFTEN_ROWS = 0.01, 10
# With this share of equal rows, a block's median distance is often 0, and says nothing.
_MANY_TIES = 0.1
# Leaps may add this share to the false alarms. Pareto's tail is so long that they seldom add any.
_SHARE_FOR_LEAPS = 0.1


def learn_scales(rows: Floats, block: int) -> tuple[Adjustment, Floats]:
    """An adjustment that ignores the order of the rows, and the rows after it."""
    adjustment = _fit(without_glitches(rows), factors=0, lags=0)
    residuals = adjustment.whiten(rows)
    return replace(adjustment, block=block, reach=_reach(residuals)), residuals


def learn_dynamics(rows: Floats, block: int, *, factors: bool) -> tuple[Adjustment, Floats]:
    """An adjustment for serial dependence too, and residuals like those of future rows.

    Residuals of the rows that a model was fitted to are too well behaved. So each half of the
    rows is adjusted by a model fitted to the other half.
    """
    tamed = without_glitches(rows)
    standard = _fit(tamed, factors=0, lags=0).standardise(tamed)
    directions = _common_factors(standard) if factors else np.empty((rows.shape[1], 0))
    sizes = directions.shape[1], _lags_needed(split_factors(standard, directions))
    adjustment, half = _fit(tamed, *sizes), len(rows) // 2
    early, late = (
        replace(_fit(part, *sizes), centre=adjustment.centre)
        for part in (tamed[:half], tamed[half:])
    )
    residuals = np.vstack([late.whiten(rows[:half]), early.whiten(rows[half - early.lags :])])
    return replace(adjustment, block=block, reach=_reach(residuals)), residuals


def tightened(
    adjustment: Adjustment, rows: Floats, residuals: Floats, rate: float
) -> tuple[Adjustment, Floats]:
    """Winsorise so often that no new row can outdo those of the reference, except in a leap.

    A test of the last few rows is ruled by the largest, and shuffles never show a larger row than
    the reference had. `rate` is that of the false alarms wanted.
    """
    if tied := repeats(rows).mean() > _MANY_TIES:
        # Shuffles must keep the runs of equal rows. Two fits would break them up, and so would
        # the echoes of coefficients that are within three standard errors of nothing.
        filters = adjustment.filters
        adjustment = replace(
            adjustment, filters=filters * (filters**2 * len(rows) > 9 * filters[0] ** 2)
        )
        residuals = adjustment.whiten(rows)
    share = 1 - max(_OFTEN, _OFTEN_ROWS / len(residuals))
    sizes = np.linalg.norm(residuals, axis=1), np.abs(residuals).max(axis=1)
    usual, high = np.quantile(sizes, [0.5, share], axis=1)
    reach, box = (high / usual).tolist() if usual.all() else (1, 1)
    leap = None if tied else _leap(adjustment.moves(rows), adjustment.block, rate)
    floor = float(high[0] + usual[0]) if tied else 0
    return replace(adjustment, reach=reach, box=box, floor=floor, leap=leap), residuals


def _leap(moves: Floats, block: int, rate: float) -> float:
    """How many times the usual move one must be, to be far rarer than a false alarm."""
    # Beyond their ninth decile, moves are taken to have Pareto's tail, by Hill's estimator.
    runs = sliding_window_view(moves, block - 1)
    before = np.median(runs[:, :-1], axis=1)
    logs = np.log(np.maximum(runs[:, -1] / np.where(before > 0, before, np.inf), 1))
    top = np.sort(logs)[-max(_OFTEN_ROWS, len(logs) // 10) :]
    rarity = np.log(len(top) / len(logs) / (_SHARE_FOR_LEAPS * rate))
    return float(np.exp(top[0] + (top[1:] - top[0]).mean() * rarity))


def repeats(rows: Floats) -> np.ndarray:
    """Whether each row after the first equals the row before."""
    return np.all(rows[1:] == rows[:-1], axis=1)


def _fit(rows: Floats, factors: int, lags: int) -> Adjustment:
    offsets = rows - rows[0]  # exactly 0 in a constant column
    spread = offsets.std(axis=0)
    weights = np.divide(1, spread, out=np.zeros_like(spread), where=spread > 0)
    standard = (offsets - offsets.mean(axis=0)) * weights
    directions = np.empty((rows.shape[1], 0))
    if factors:
        directions = np.linalg.svd(standard, full_matrices=False).Vh[:factors].T.copy()
    filters, variances = _burg(split_factors(standard, directions), lags)
    filters /= np.sqrt(variances[-1])
    return Adjustment(rows[0] + offsets.mean(axis=0), weights, directions, filters)


def without_glitches(rows: Floats) -> Floats:
    """Clip wild values, one of which would otherwise decide its variable's whole fit."""
    low, high = np.quantile(rows, [0.05, 0.95], axis=0)
    margin = np.where(high > low, 3 * (high - low), np.inf)
    return rows.clip(low - margin, high + margin)


def _common_factors(standard: Floats) -> Floats:
    """The principal directions that stand clear of the Marchenko–Pastur edge of pure noise."""
    m, live = len(standard), np.count_nonzero(standard.any(axis=0))
    _, singular, directions = np.linalg.svd(standard, full_matrices=False)
    clear = np.count_nonzero(singular**2 > 1.2 * (np.sqrt(m) + np.sqrt(live)) ** 2)
    return directions[: min(clear, _MOST_FACTORS, m // 20)].T


def _lags_needed(series: Floats) -> int:
    """The longest autoregression that any column asks for, by a BIC allowing for their number.

    Never none: dependence too weak to see in one column adds up over many.
    """
    m, count = series.shape
    _, variances = _burg(series, max(1, min(_MOST_LAGS, m // 20)))
    criterion = m * np.log(variances) + np.arange(len(variances))[:, None] * np.log(m * count)
    return max(1, int(criterion.argmin(axis=0).max()))


def _burg(series: Floats, lags: int) -> tuple[Floats, Floats]:
    """Burg's autoregression of every column at once; it is always stable.

    Returns the filters that give the residuals, and the residual variance at each order.
    """
    filters = np.ones((1, series.shape[1]))
    variances = [np.mean(series**2, axis=0)]
    forward = backward = series
    for _ in range(lags):
        forward, backward = forward[1:], backward[:-1]
        power = np.maximum(np.mean(forward**2 + backward**2, axis=0), 2 * _LEAST_VARIANCE)
        reflection = 2 * np.mean(forward * backward, axis=0) / power
        forward, backward = forward - reflection * backward, backward - reflection * forward
        filters = np.vstack([filters, np.zeros_like(reflection)])
        filters = filters - reflection * filters[::-1]
        variances.append(variances[-1] * (1 - reflection**2))
    return filters, np.maximum(variances, _LEAST_VARIANCE)


def _reach(residuals: Floats) -> float:
    """A reach that light tails almost never meet, and that heavy ones meet often enough to learn.

    Without it, the threshold would be set by the largest outlier seen so far, and the next
    larger one would raise a false alarm.
    """
    median, high = np.quantile(np.sqrt(np.vecdot(residuals, residuals)), [0.5, 0.9])
    return float(max(1.5, 1 + 2 * (high / median - 1))) if median > 0 else np.inf
