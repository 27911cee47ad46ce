"""Serial dependence that an adjustment left behind, which shuffling the rows would hide."""

import numpy as np

from gsr._scans.running import running_sums
from gsr._types import Floats

# Standard errors beyond which dependence is taken to be real.
EVIDENT = 2.5
_LEADS = 5


def dependence(rows: Floats, longest: int) -> float:
    """The strongest sign, as a z-score, of dependence that inflates windows up to `longest`."""
    offsets = rows - rows[0]  # so that no rounding error passes for a level
    m, centred = len(rows), narrowed(offsets - offsets.mean(axis=0))
    squares = np.vecdot(centred, centred)

    def products(lag: int) -> float:
        """The covariance of two rows' inner product with that of the rows `lag` later."""
        pairs = np.sum((centred[lag:].T @ centred[: m - lag]) ** 2)
        pairs -= squares[lag:] @ squares[: m - lag]
        return pairs / ((m - lag) * (m - lag - 1)) - (squares.mean() / (m - 1)) ** 2

    if (product_variance := products(0)) <= 0:
        return 0.0
    scores = []

    # For independent rows, the sum of b neighbours has b times the variance of one row. Wrapping
    # round makes every row count equally often.
    spans = [b for b in (2, 4, 16, 64, 256) if b <= max(2, min(2 * longest, m / 10))]
    sums = running_sums(np.vstack([centred, centred[: spans[-1]]]))
    for b in spans:
        excess = np.sum((sums[b : m + b] - sums[:m]) ** 2) - squares.sum() * b * (m - b) / (m - 1)
        scores.append(excess / np.sqrt(m * product_variance * 2 * b * (b - 1) * (2 * b - 1) / 3))

    # One variable may also lead another. The squared lagged covariances then add up to more than
    # chance allows; their sum is roughly χ², and its cube root roughly Gaussian.
    freedom = max(1, squares.mean() ** 2 / product_variance) ** 2
    for lag in range(1, min(_LEADS, m // 10) + 1):
        relative = 1 + m * products(lag) / (product_variance * np.sqrt(freedom))
        scores.append((np.cbrt(relative) - 1) * np.sqrt(4.5 * freedom))
    return float(max(scores))


def narrowed(rows: Floats) -> Floats:
    """Rows with the same inner products, and no more columns than rows."""
    return np.linalg.qr(rows.T).R.T.copy() if rows.shape[1] > len(rows) else rows


def squared_products(Y: Floats) -> float:
    """The sum of the squared entries of YᵀY, which is also that of YYᵀ: use the smaller."""
    return float(np.sum((Y.T @ Y if Y.shape[1] < len(Y) else Y @ Y.T) ** 2))


def volatility(rows: Floats) -> Floats:
    """The length of each row, as a series of one variable."""
    centred = rows - rows.mean(axis=0)
    return np.sqrt(np.vecdot(centred, centred))[:, None]
