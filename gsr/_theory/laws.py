"""The laws of the ratios at one time point, when Gaussian rows do not change."""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import special

from gsr._arguments import as_count, as_probability, as_real, as_windows
from gsr._io.table import as_numbers
from gsr._types import Floats


class CriticalValues(NamedTuple):
    """What the ratios `mean`, `var_up` and `var_down` must exceed to raise an alarm."""

    mean: float
    var_up: float
    var_down: float


def critical_values(window: int, dim: float, alpha: float) -> CriticalValues:
    r"""Thresholds for one time point, each exceeded with probability `alpha` under no change.

    For independent rows :math:`N(\mu, \sigma^2 I_d)`,
    :math:`(n-1)(R_\mu - 2) \sim F_{d,\,2(n-1)d}` and
    :math:`R_{\sigma\pm} \sim F_{(n-1)d,\,(n-1)d}`.
    To scan a stream, use :func:`calibrate` instead.

    Parameters
    ----------
    window : int
        The half-width n, at least 2.
    dim : float
        The number of variables d, or an :func:`effective_dimension`.
    alpha : float
        The level of each of the three tests.

    Examples
    --------
    >>> [round(value, 3) for value in critical_values(30, 100, 0.05)]
    [2.043, 1.063, 1.063]
    """
    n, d = as_count(window, "window", 2), as_real(dim, "dim", 1)
    return CriticalValues(*upper_quantiles(n, d, as_probability(alpha)).tolist())


def pooled_critical_values(
    windows: int | Iterable[int], dim: float, alpha: float, *, shares: ArrayLike | None = None
) -> dict[int, CriticalValues]:
    """Thresholds for several windows at one time point, with `alpha` split by Bonferroni.

    Parameters
    ----------
    windows : sequence of int
    dim : float
    alpha : float
        A bound on the chance that any ratio of any window crosses.
    shares : array that broadcasts to (len(windows), 3), optional
        Relative parts of `alpha`: a row for each window in the order given, and a column for
        each of mean, var_up and var_down. Equal by default. A zero turns that test off.

    Returns
    -------
    dict
        The :class:`CriticalValues` of each window.

    Examples
    --------
    >>> pooled_critical_values([10, 20], 5, 0.06)[10] == critical_values(10, 5, 0.01)
    True
    """
    listed = list(windows) if isinstance(windows, Iterable) else [windows]
    given = [as_count(n, "window", 2) for n in np.ravel(np.array(listed, object))]
    if len(as_windows(given)) < len(given):
        raise ValueError(f"windows must differ from one another, got {given}")
    d, total = as_real(dim, "dim", 1), as_probability(alpha)
    parts = as_numbers(1 if shares is None else shares, "shares")
    try:
        parts = np.broadcast_to(parts, (len(given), 3))
    except ValueError:
        raise ValueError(f"shares must fit shape ({len(given)}, 3), got {parts.shape}") from None
    if not (parts.min() >= 0 and 0 < parts.sum() < np.inf):
        raise ValueError(f"shares must be finite, non-negative and not all zero, got {shares!r}")
    levels = total * (parts / parts.sum())
    return {
        n: CriticalValues(*upper_quantiles(n, d, level).tolist())
        for n, level in zip(given, levels, strict=True)
    }


def effective_dimension(covariance: ArrayLike) -> float:
    r"""Satterthwaite's dimension :math:`\nu = (\mathrm{tr}\,\Sigma)^2/\mathrm{tr}\,\Sigma^2`.

    Parameters
    ----------
    covariance : array of shape (d, d) or (d,)
        A covariance matrix, or the variances of uncorrelated variables.

    Examples
    --------
    >>> effective_dimension([1, 1, 4])
    2.0
    """
    sigma = as_numbers(covariance, "covariance").astype(float)
    if sigma.ndim not in (1, 2) or sigma.shape[0] != sigma.shape[-1] or sigma.size == 0:
        raise ValueError(f"covariance must have shape (d, d) or (d,), got shape {sigma.shape}")
    variances = sigma if sigma.ndim == 1 else np.diag(sigma)
    if not (np.isfinite(sigma).all() and variances.min() >= 0 and variances.max() > 0):
        raise ValueError(
            f"covariance must be finite, with variances non-negative and not all 0, got {sigma}"
        )
    nu = float(1 / np.sum((sigma / variances.sum()) ** 2))
    if nu < 1 - 1e-6:  # rounding can leave a single factor a hair under 1
        raise ValueError(f"covariance must be positive semidefinite, got {sigma}")
    return max(1.0, nu)


def degrees_of_freedom(n: ArrayLike, d: float) -> Floats:
    """Those of each ratio's numerator and denominator; the last axis is the kind."""
    half = (np.asarray(n, float) - 1) * d
    return np.stack([[np.full_like(half, d), 2 * half], [half, half], [half, half]], -1)


def upper_quantiles(n: ArrayLike, d: float, level: ArrayLike) -> Floats:
    """The ratios exceeded with probability `level`; the last axis is the kind."""
    return odds_quantile(degrees_of_freedom(n, d), level) * [2, 1, 1] + [2, 0, 0]


def upper_tails(n: ArrayLike, d: float, ratio: ArrayLike) -> Floats:
    """The probability of exceeding `ratio`: the inverse of `upper_quantiles`."""
    return odds_tail(degrees_of_freedom(n, d), (np.asarray(ratio) - [2, 0, 0]) / [2, 1, 1])


@np.errstate(divide="ignore", over="ignore")
def odds_quantile(freedom: Floats, level: ArrayLike) -> Floats:
    """What one χ² variable over another, independent, exceeds with probability `level`."""
    # The denominator's share of their sum is Beta, whose lower tail keeps its digits.
    share = special.betaincinv(freedom[1] / 2, freedom[0] / 2, level)
    return (1 - share) / share


def odds_tail(freedom: Floats, odds: Floats) -> Floats:
    return special.betainc(freedom[1] / 2, freedom[0] / 2, 1 / (1 + odds))
