"""Widen the maxima of shuffles, for what shuffling hides and a short reference leaves unsure."""

import numpy as np

from gsr._noise.dependence import EVIDENT, dependence, volatility
from gsr._scans.scanner import SPARSE, Scanner
from gsr._types import Floats

# Where the variance swells, a test of under 16 rows has long tails, which only the eighth moment
# shows. A few values decide that moment, so it may add no more than half to the stretch.
_SHORT, _MOMENTS, _MOST_EXTRA = 16, (2, 8), 1.5


def widen(maxima: Floats, rows: Floats, scanner: Scanner, rng: np.random.Generator) -> Floats:
    """Turn the maxima (path, early or whole, window, test) of shuffles into those of new data.

    Where the rows in their true order are dependent, the statistics are moved to the mean and
    spread that they have in that order. That spread is an estimate, so each path gets its own
    draw of it, which widens the tails as Student's t widens the normal.
    """
    m, sizes, of_variance = len(rows), volatility(rows), np.char.startswith(scanner.tests, "var")
    in_level, in_size = (dependence(part, scanner.windows[-1]) > EVIDENT for part in (rows, sizes))
    # Only a centred test of the mean takes its noise from as near as the rows that it tests.
    dependent = np.where(of_variance, in_size, in_level or (in_size and scanner.long_past))
    shuffled = [_moments(rng.permutation(rows), scanner, of_variance) for _ in range(10)]
    centre, *spreads = np.mean(shuffled, axis=0)
    real_centre, *real_spreads = _moments(rows, scanner, of_variance)
    offset = np.where(dependent, np.maximum(0, real_centre - centre), 0)
    usual, of_tails = real_spreads / np.clip(spreads, 1e-12, None)
    short = np.less(scanner.windows, _SHORT)[:, None] & scanner.long_past
    stretch = np.where(dependent, of_tails.clip(usual, usual * np.where(short, _MOST_EXTRA, 1)), 1)

    # The logarithm of a spread from m values has variance (kurtosis − 1) / 4m, which the variance
    # tests round up. In the true order, there is about one value to each half-width.
    squares = sizes**2 - np.mean(sizes**2)
    kurtosis = np.mean(squares**4) / max(np.mean(squares**2) ** 2, 1e-300)
    n = np.array([[scanner.rows_needed(n) / 2] for n in scanner.windows])
    error = np.where(
        dependent, 2 / np.maximum(2, m / n - 1), np.where(of_variance, kurtosis, 2) / m
    )
    draws = rng.standard_normal((len(maxima), 1, 1, 1))
    spread = stretch.clip(1) * np.exp(np.sqrt(error / 4) * draws)
    widened = centre + offset + spread * (scanner.normal_scale(maxima) - centre)
    # The sparse test picks the variable whose autoregression is furthest wrong, by about 1 / √m.
    widened[..., SPARSE:] *= np.exp(draws / np.sqrt(m))
    return scanner.normal_scale(widened, back=True)


def _moments(rows: Floats, scanner: Scanner, of_variance: np.ndarray) -> Floats:
    """The mean, then each spread (window, test), of the statistics along `rows`."""
    moments = []
    for statistics in scanner.along(rows[None]):
        values = scanner.normal_scale(statistics[:, 0].T)
        finite = np.isfinite(values)
        counts = finite.sum(axis=0).clip(1)
        # A rise in variance is as likely as a fall.
        mean = values.sum(axis=0, where=finite) / counts * ~of_variance
        sums = {p: ((values - mean) ** p).sum(axis=0, where=finite) for p in _MOMENTS}
        moments.append([mean, *((total / counts) ** (1 / p) for p, total in sums.items())])
    return np.swapaxes(moments, 0, 1)
