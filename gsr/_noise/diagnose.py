"""Measure how far data are from the Gaussian model, one assumption at a time."""

import math

import numpy as np
import scipy
from numpy.typing import ArrayLike

from gsr._io.table import as_table
from gsr._noise.dependence import squared_products
from gsr._noise.findings import Diagnosis
from gsr._types import Floats


def diagnose(X: ArrayLike) -> Diagnosis:
    """Test the paper's assumptions on a stretch without a change, and say which calibration fits.

    Five tests look for unequal scales, correlated variables, heavy tails, autocorrelation of
    the values, and autocorrelation of the rows' squared size (volatility). Each has level about
    1%, so rows from the Gaussian model pass all five about 19 times in 20. The tests of scales
    and correlation assume independent rows, so autocorrelation can set them off too.

    Parameters
    ----------
    X : array or DataFrame of shape (rows, d)
        At least 20 rows. There may be more variables than rows.

    Returns
    -------
    Diagnosis

    Examples
    --------
    >>> X = np.random.default_rng(0).standard_normal((500, 3)) * [1, 1, 2]
    >>> report = diagnose(X)
    >>> round(report.effective_dimension), report.problems, report.recommended
    (2, ('scales',), 'detect')
    """
    given = as_table(X, "X", 20).floats()
    spans = np.ptp(given, axis=0)
    if not spans.any():
        raise ValueError("every column of X is constant, so there is nothing to diagnose")
    # Dividing by the range first keeps fourth powers within float64, whatever the units.
    rows = (given - given[0])[:, spans > 0] / spans[spans > 0]
    rows -= rows.mean(axis=0)
    Z = rows / rows.std(axis=0)
    scales = rows.std(axis=0) * spans[spans > 0]
    Y = Z * (scales / scales.max())
    nu, p_correlation = _correlation(Z)
    kurtosis, p_tails = _tails(Z, nu)
    lags = min(10, len(Z) // 5)
    autocorrelation, p_autocorrelation = _autocorrelation(Z, nu, lags)
    size_autocorrelation, p_volatility = _volatility(Z, lags)
    return Diagnosis(
        rows=len(Z),
        dim=Z.shape[1],
        constant=int(np.sum(spans == 0)),
        effective_dimension=_effective_dimension(Y),
        scaled_dimension=nu,
        scale_ratio=float(scales.max()) / float(scales.min()),
        excess_kurtosis=kurtosis,
        autocorrelation=autocorrelation,
        size_autocorrelation=size_autocorrelation,
        p_values={
            "scales": _equal_scales(Y),
            "correlation": p_correlation,
            "tails": p_tails,
            "autocorrelation": p_autocorrelation,
            "volatility": p_volatility,
        },
    )


def _effective_dimension(Y: Floats) -> float:
    """The ratio of U-statistics for (tr Σ)² and tr Σ², each unbiased whatever the rows' law.

    The sample covariance itself would never give more than the number of rows.
    """
    m, d = Y.shape
    sizes = np.vecdot(Y, Y)
    products, total, fourth = squared_products(Y), sizes.sum(), m * (m - 1) * (sizes @ sizes)
    top = 2 * products + (m * m - 3 * m + 1) * total**2 - fourth
    bottom = (m - 1) * (m - 2) * products + total**2 - fourth
    return float(np.clip(top / bottom, 1, d)) if bottom > 0 else float(d)


def _equal_scales(Y: Floats) -> float:
    """Levene's idea, an ANOVA of absolute deviations, on the differences of pairs of rows.

    Those need no estimated centre, whose error would add up over many variables.
    """
    from statsmodels.stats.oneway import anova_generic

    if Y.shape[1] == 1:
        return 1.0
    spreads = np.abs(Y[1::2] - Y[:-1:2])
    means, variances = spreads.mean(axis=0), spreads.var(axis=0, ddof=1)
    if not variances.any():
        return float(np.allclose(means, means[0]))
    counts = np.full(len(means), len(spreads))
    return float(anova_generic(means, variances, counts, use_var="equal").pvalue)


def _correlation(Z: Floats) -> tuple[float, float]:
    """The effective dimension of standardised variables, and a test that they are independent.

    Both rest on the sum of squared correlations, less the 1/(m − 1) that chance gives each.
    """
    m, d = Z.shape
    if d == 1:
        return 1.0, 1.0
    pairs = math.comb(d, 2)
    excess = (squared_products(Z) / m**2 - d) / 2 - pairs / (m - 1)
    nu = d**2 / (d + 2 * max(0, excess) * (m - 1) / (m - 2))
    error = math.sqrt(2 * pairs * (m - 2) / (m + 1)) / (m - 1)
    # The sum is skewed by each square, and by each triangle of variables.
    triangles = 6 * math.comb(d, 3) / math.sqrt((m - 2) * (m + 1) / 2)
    skewness = (math.sqrt(8) * pairs + triangles) / pairs**1.5
    return max(1.0, nu), float(scipy.stats.pearson3.sf(excess / error, skewness))


def _tails(Z: Floats, nu: float) -> tuple[float, float]:
    """Average the variables' kurtosis tests, counting them as only ν independent ones."""
    from statsmodels.stats.stattools import jarque_bera

    m = len(Z)
    excess = jarque_bera(Z, axis=0)[3].mean() - 3 * (m - 1) / (m + 1)
    # Each score is only nearly Gaussian, and no number of variables averages that away.
    error = math.sqrt(1 / nu + 1 / m**2)
    scores = np.nan_to_num(scipy.stats.kurtosistest(Z, axis=0).statistic)
    return float(excess), float(scipy.stats.norm.sf(scores.mean() / error))


def _autocorrelation(Z: Floats, nu: float, lags: int) -> tuple[float, float]:
    """Test the variables' average autocorrelation, whose variance is 1/ν of one variable's."""
    from statsmodels.tsa.stattools import acovf

    m, d = Z.shape
    # End to end, with zeros between them, the variables make one series with that average.
    series = np.vstack([Z, np.zeros((lags, d))]).T.ravel()
    covariances = acovf(series, demean=False, fft=False, nlag=lags)
    pairs = m - np.arange(1, lags + 1)
    # Subtracting the mean biases every autocorrelation downwards.
    average = covariances[1:] / covariances[0] + pairs / (m * (m - 1))
    scores = np.abs(average) * np.sqrt(nu * m * (m + 2) / pairs)
    # Bonferroni over the lags: Ljung and Box's sum of squares rejects twice too often at 1%.
    return float(min(1, average[0])), float(min(1, 2 * lags * scipy.stats.norm.sf(scores.max())))


def _volatility(Z: Floats, lags: int) -> tuple[float, float]:
    """The same test on the rows' squared size, as ranks so that heavy tails cannot mislead it."""
    ranks = scipy.stats.rankdata(np.vecdot(Z, Z).round(9))
    if np.ptp(ranks) == 0:
        return 0.0, 1.0
    return _autocorrelation((ranks - ranks.mean())[:, None], 1, lags)
