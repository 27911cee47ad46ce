"""Power read backwards: the change that a window can detect, and the window a change needs."""

import bisect
import math
from collections.abc import Callable

import scipy

from gsr._arguments import as_count, as_probability, as_real
from gsr._theory.laws import upper_quantiles
from gsr._theory.power import mean_power, variance_power
from gsr._types import Floats

# Beyond these the F law's quantiles lose their digits.
_MOST_ROWS, _MOST_VALUES = 10**9, 10**12


def detectable_shift(window: int, dim: float, alpha: float, *, power: float) -> float:
    """The smallest change of mean, as ‖δ‖/σ, at which :func:`mean_power` reaches `power`.

    Divide by √d for the standard deviations that each variable must move if all move alike.

    Parameters
    ----------
    window : int
        The half-width n, at least 2.
    dim : float
        The number of variables d.
    alpha : float
        The level of the test, at one time point.
    power : float
        The probability of detection. If it is at most `alpha`, no change is needed: 0.

    Examples
    --------
    >>> round(detectable_shift(30, 100, 0.05, power=0.9), 2)
    1.82
    """
    target = as_probability(power, "power")

    def surplus(shift: float) -> Floats | float:
        return mean_power(window, dim, shift, alpha) - target

    if surplus(0) >= 0 or target <= alpha:
        return 0.0
    enough = 1.0
    while surplus(enough) < 0:
        enough *= 2
        if enough > 1e100:
            raise ValueError(f"alpha is too small for a window of {window}, got {alpha!r}")
    return scipy.optimize.brentq(surplus, 0, enough, xtol=1e-14)


def detectable_ratio(window: int, dim: float, alpha: float, *, power: float) -> float:
    r"""The smallest rise in variance at which :func:`variance_power` reaches `power`.

    It is :math:`F^{-1}_{k,k}(\alpha)\,F^{-1}_{k,k}(1 - \mathrm{power})`, a product of upper
    quantiles with :math:`k = (n-1)d`. Its reciprocal is the mildest detectable fall.

    Parameters
    ----------
    window : int
        The half-width n, at least 2.
    dim : float
        The number of variables d.
    alpha : float
        The level of the one-sided test, at one time point.
    power : float
        The probability of detection. If it is at most `alpha`, no change is needed: 1.

    Examples
    --------
    >>> round(detectable_ratio(30, 100, 0.05, power=0.9), 3)
    1.115
    """
    n, d = as_count(window, "window", 2), as_real(dim, "dim", 1)
    threshold = upper_quantiles(n, d, as_probability(alpha))[1]
    margin = upper_quantiles(n, d, 1 - as_probability(power, "power"))[1]
    return 1.0 if power <= alpha else float(threshold * margin)


def required_window(
    dim: float,
    alpha: float,
    *,
    power: float,
    shift: float | None = None,
    ratio: float | None = None,
) -> int:
    """The shortest window that detects a given change with probability at least `power`.

    Parameters
    ----------
    dim : float
        The number of variables d.
    alpha : float
        The level of the test, at one time point.
    power : float
        The probability of detection.
    shift, ratio : float
        Give one: a change of mean ‖δ‖/σ, or the variance after over the variance before.

    Returns
    -------
    int
        The half-width n: the test needs this many rows on each side of the change.

    Examples
    --------
    >>> required_window(100, 0.05, power=0.9, shift=2.0)
    25
    >>> required_window(100, 0.05, power=0.9, ratio=1.2)
    12
    """
    d, target = as_real(dim, "dim", 1), as_probability(power, "power")
    power_of: Callable[[int, float, float, float], Floats | float]
    if shift is not None and ratio is None:
        name, size, power_of = "shift", as_real(shift, "shift", 0), mean_power
    elif ratio is not None and shift is None:
        name, size, power_of = "ratio", as_real(ratio, "ratio", 0), variance_power
    else:
        raise ValueError(f"give either shift or ratio, got shift={shift!r} and ratio={ratio!r}")

    def enough(n: int) -> bool:
        return bool(power_of(n, d, size, alpha) >= target) or target <= alpha

    windows = range(2, min(_MOST_ROWS, math.ceil(_MOST_VALUES / d) + 1) + 1)
    if not enough(windows[-1]):
        raise ValueError(
            f"{name}={size!r} is too slight a change: no window of up to {windows[-1]:,} rows "
            f"has power {target!r}"
        )
    # Power rises with the window, so bisection finds the first that is enough.
    return windows[bisect.bisect_left(windows, True, key=enough)]
