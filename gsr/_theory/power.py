"""The exact power of the tests at one time point, for a change at the window's centre."""

import numpy as np
import scipy
from numpy.typing import ArrayLike
from scipy import special

from gsr._arguments import as_count, as_probability, as_real
from gsr._io.table import as_numbers
from gsr._theory.laws import upper_quantiles
from gsr._types import Floats

# SciPy's series for the noncentral F law stalls not far above this noncentrality.
_LONGEST_SERIES = 1e8


def mean_power(window: int, dim: float, shift: ArrayLike, alpha: float) -> Floats | float:
    r"""The probability that the mean test detects a change of mean between the two halves.

    For independent Gaussian rows with covariance :math:`\sigma^2 I_d`,
    :math:`(n-1)(R_\mu - 2)` is noncentral :math:`F_{d,\,2(n-1)d}(\lambda)` with
    :math:`\lambda = n\|\delta\|^2/(2\sigma^2)`. The test is that of :func:`critical_values`,
    at one time point.

    Parameters
    ----------
    window : int
        The half-width n, at least 2.
    dim : float
        The number of variables d.
    shift : float or array
        The length of the change, ‖δ‖/σ. If every variable moves by s standard deviations,
        this is s√d.
    alpha : float
        The level of the test.

    Returns
    -------
    float, or array of the shape of `shift`

    Examples
    --------
    >>> round(mean_power(10, 100, 2.0, 0.05), 3)
    0.366
    >>> mean_power(30, 100, [0, 1, 2], 0.05).round(3)
    array([0.05 , 0.268, 0.961])
    """
    n, d = as_count(window, "window", 2), as_real(dim, "dim", 1)
    level, D = as_probability(alpha), 2 * (n - 1) * d
    # Clipping keeps the square finite, far beyond the shift at which the power is 1.
    lam = n * _as_sizes(shift, "shift", zero=True).clip(max=1e100) ** 2 / 2
    threshold = (n - 1) * (upper_quantiles(n, d, level)[0] - 2)
    # Past the series' reach, a scaled χ² with the same mean and variance is as good.
    matched = (d + lam) * ((d + lam) / (d + 2 * lam))
    power = np.array(_f_tail(matched, D, threshold * (d / (d + lam))))
    series = (lam > 1e-30) & (lam < _LONGEST_SERIES)
    power[series] = scipy.stats.ncf.sf(threshold, d, D, lam[series])
    return power if power.ndim else float(power)


def variance_power(window: int, dim: float, ratio: ArrayLike, alpha: float) -> Floats | float:
    r"""The probability that a variance test detects a change of variance between the halves.

    For independent Gaussian rows whose covariance goes from :math:`\sigma^2 I_d` to
    :math:`r\sigma^2 I_d`, :math:`R_{\sigma+}/r` is :math:`F_{(n-1)d,\,(n-1)d}`. The test is
    the one on the side of the change, so `ratio` and ``1 / ratio`` have the same power.

    Parameters
    ----------
    window : int
        The half-width n, at least 2.
    dim : float
        The number of variables d.
    ratio : float or array
        The variance after the change over the variance before, r.
    alpha : float
        The level of the one-sided test.

    Returns
    -------
    float, or array of the shape of `ratio`

    Examples
    --------
    >>> variance_power(10, 5, [0.5, 1, 2], 0.05).round(3)
    array([0.745, 0.05 , 0.745])
    """
    n, d = as_count(window, "window", 2), as_real(dim, "dim", 1)
    r = _as_sizes(ratio, "ratio", zero=False).clip(1e-300, 1e300)
    threshold = upper_quantiles(n, d, as_probability(alpha))[1]
    k = (n - 1) * d
    power = _f_tail(k, k, threshold / np.maximum(r, 1 / r))
    return power if power.ndim else float(power)


def _f_tail(top: Floats | float, bottom: float, x: Floats) -> Floats:
    # `special.fdtrc` loses digits at large degrees of freedom before SciPy 1.17.
    return special.betainc(bottom / 2, top / 2, bottom / (bottom + top * x))


def _as_sizes(sizes: ArrayLike, name: str, *, zero: bool) -> Floats:
    values = as_numbers(sizes, name).astype(float)
    valid = np.isfinite(values) & (values >= 0 if zero else values > 0)
    if not valid.all():
        least = "at least 0" if zero else "above 0"
        raise ValueError(f"{name} must be finite and {least}, got {values[~valid][0]}")
    return values
