"""Fit an autoregression to each series: what its own past predicts (Chapter 18)."""

import numpy as np

from gsr._types import Floats

# Each lag is a coefficient to be estimated, and costs time at every row.
_ROWS_PER_LAG, _MOST_LAGS = 20, 10
# A variable that its past or the factors predict almost exactly is magnified at most 1000 times.
_LEAST_VARIANCE = 1e-6


def burg(series: Floats, lags: int) -> tuple[Floats, Floats]:
    """Burg's autoregression of every column of `series` (m, s) at once. It is always stable.

    Returns the filters (lags + 1, s), which give the error of prediction Σₖ filter[k] x[t − k], and
    that error's variance (lags + 1, s) after 0, 1, 2, ... lags.
    """
    filters = np.ones((1, series.shape[1]))
    variances = [np.mean(series**2, axis=0)]
    forward = backward = series  # the errors in predicting from the past, and from the future
    for _ in range(lags):
        forward, backward = forward[1:], backward[:-1]
        power = np.mean(forward**2 + backward**2, axis=0)
        power = np.maximum(power, 2 * _LEAST_VARIANCE)
        reflection = 2 * np.mean(forward * backward, axis=0) / power  # a partial autocorrelation
        forward, backward = forward - reflection * backward, backward - reflection * forward
        filters = np.vstack([filters, np.zeros_like(reflection)])
        filters = filters - reflection * filters[::-1]
        variances.append(variances[-1] * (1 - reflection**2))
    return filters, np.maximum(variances, _LEAST_VARIANCE)


def lags_needed(series: Floats) -> int:
    """The most lags that any column of `series` (m, s) asks for, by the BIC.

    A lag costs log(ms), and not log m, since one of many series would pass that by chance. There is
    always one lag: dependence too weak to see in one column adds up over many.
    """
    m, count = series.shape
    most = max(1, min(_MOST_LAGS, m // _ROWS_PER_LAG))
    _, variances = burg(series, most)
    lags = np.arange(most + 1)[:, None]
    criterion = m * np.log(variances) + lags * np.log(m * count)
    best_lags = criterion.argmin(axis=0)
    return max(1, int(best_lags.max()))
