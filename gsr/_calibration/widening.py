"""Widen the maxima of shuffles, for what shuffling hides and a short reference leaves unsure."""

import numpy as np

from gsr._inputs import Floats
from gsr._noise.dependence import EVIDENT, dependence, volatility
from gsr._theory.scanner import Scanner


def widen(maxima: Floats, rows: Floats, scanner: Scanner, rng: np.random.Generator) -> Floats:
    """Turn the maxima (path, early or whole, window, test) of shuffles into those of new data.

    Where the rows in their true order are dependent, the ratios are moved to the mean and spread
    that they have in that order. That spread is an estimate, so each path gets its own draw of
    it, which widens the tails as Student's t widens the normal.
    """
    windows, of_variance = scanner.windows, np.char.startswith(scanner.tests, "var")
    m, n, sizes = len(rows), np.array(windows)[:, None], volatility(rows)
    dependent = np.array([dependence(series, windows[-1]) > EVIDENT for series in (rows, sizes)])
    dependent = np.where(of_variance, dependent[1], dependent[0])
    centre, spread = np.mean([_moments(rng.permutation(rows), scanner) for _ in range(10)], axis=0)
    real_centre, real_spread = _moments(rows, scanner)
    offset = np.where(dependent, np.maximum(0, real_centre - centre), 0)
    stretch = np.where(dependent, np.maximum(1, real_spread / spread.clip(1e-12)), 1)

    # The logarithm of a spread from m values has variance (kurtosis − 1) / 4m, which the variance
    # ratios round up. In the true order, there is about one value to each half-width.
    squares = sizes**2 - np.mean(sizes**2)
    kurtosis = np.mean(squares**4) / max(np.mean(squares**2) ** 2, 1e-300)
    error = np.where(
        dependent, 2 / np.maximum(2, m / n - 1), np.where(of_variance, kurtosis, 2) / m
    )
    doubt = np.exp(np.sqrt(error / 4) * rng.standard_normal((len(maxima), 1, 1, 1)))
    widened = centre + offset + stretch * doubt * (scanner.normal_scale(maxima) - centre)
    return scanner.normal_scale(widened, back=True)


def _moments(rows: Floats, scanner: Scanner) -> Floats:
    """The mean and spread (window, test) of each ratio along `rows`, on the normal scale."""
    means, spreads = [], []
    for ratios in scanner.along(rows[None]):
        values = scanner.normal_scale(ratios[:, 0].T)
        finite = np.isfinite(values)
        counts = finite.sum(axis=0).clip(1)
        means.append(
            values.sum(axis=0, where=finite) / counts * ~np.char.startswith(scanner.tests, "var")
        )
        spreads.append(np.sqrt(((values - means[-1]) ** 2).sum(axis=0, where=finite) / counts))
    return np.array([means, spreads])
