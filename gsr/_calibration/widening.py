"""Widen the maxima of shuffles, for what shuffling hides and a short reference leaves unsure."""

import numpy as np

from gsr._inputs import Floats
from gsr._noise.dependence import EVIDENT, dependence, volatility
from gsr._theory.spanning import scan_ratios


def widen(
    maxima: Floats, rows: Floats, windows: tuple[int, ...], lags: int, rng: np.random.Generator
) -> Floats:
    """Turn the maxima (path, early or whole, window, kind) of shuffles into those of new data.

    Where the rows in their true order are dependent, the ratios are stretched to the mean and
    spread that they have in that order. Each path also gets its own draw of what the rows leave
    uncertain, which widens the tails as Student's t widens the normal.
    """
    m, n = len(rows), np.array(windows)[:, None]
    sizes = volatility(rows)
    dependent = np.array([dependence(series, windows[-1]) > EVIDENT for series in (rows, sizes)])
    dependent = dependent[[0, 1, 1]]
    shuffled = np.mean([_moments(rng.permutation(rows), windows) for _ in range(10)], axis=0)
    (centre, spread), (real_centre, real_spread) = shuffled, _moments(rows, windows)
    spread = np.maximum(spread, 1e-12)
    # Overlapping windows are worth about one independent value each half-width.
    effective = np.maximum(1, (m - 2 * n) / n) + 1

    shift = np.where(dependent, np.maximum(0, real_centre - centre), 0)
    stretch = np.where(dependent, np.maximum(1, real_spread / spread), 1)
    stretch[:, 0] = np.maximum(stretch[:, 0], 1 + shift[:, 0] / np.maximum(centre[:, 0], 1e-12))
    squares = sizes**2 - np.mean(sizes**2)
    kurtosis = np.mean(squares**4) / max(np.mean(squares**2) ** 2, 1e-300)
    shift_error = np.where(dependent, 1 / effective, 2 * (1 + lags) / m) ** 0.5 * [1, 0, 0]
    stretch_error = np.where(dependent, 0.5 / effective, np.array([2, kurtosis, kurtosis]) / 4 / m)

    first, second = rng.standard_normal((2, len(maxima), 1, 1, 1))
    deviation = (_to_normal(maxima) - centre) * np.exp(np.sqrt(stretch_error) * first)
    return _from_normal(centre + shift + stretch * (deviation + spread * shift_error * second))


def _moments(rows: Floats, windows: tuple[int, ...]) -> Floats:
    """The mean and spread (window, kind) of each ratio along `rows`, on the normal scale."""
    means, spreads = [], []
    for ratios in scan_ratios(rows[None], windows):
        values = np.ma.masked_invalid(_to_normal(ratios[:, 0].T))
        means.append(values.mean(axis=0).filled(0) * [1, 0, 0])
        spreads.append(np.sqrt(((values - means[-1]) ** 2).mean(axis=0).filled(0)))
    return np.array([means, spreads])


def _to_normal(ratios: Floats) -> Floats:
    """Cube root for the mean ratio and logarithm for the others: each is then nearly Gaussian."""
    with np.errstate(divide="ignore"):
        return np.concatenate([np.cbrt(ratios[..., :1] - 2), np.log(ratios[..., 1:])], axis=-1)


def _from_normal(values: Floats) -> Floats:
    with np.errstate(over="ignore"):
        return np.concatenate([2 + values[..., :1] ** 3, np.exp(values[..., 1:])], axis=-1)
