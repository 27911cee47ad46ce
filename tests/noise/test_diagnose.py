"""The diagnostic report: right figures, honest levels, and the right advice."""

from itertools import permutations

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.tsa.stattools import acf

import gsr


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def test_effective_dimension_is_the_ratio_of_two_u_statistics():
    X = noise(20, 6) * [1, 1, 1, 1, 2, 3] + 5
    i, j, k, m = np.array(list(permutations(range(20), 4))).T
    a, b = X[i] - X[j], X[k] - X[m]
    expected = np.mean(np.vecdot(a, a) * np.vecdot(b, b)) / np.mean(np.vecdot(a, b) ** 2)
    assert gsr.diagnose(X).effective_dimension == pytest.approx(expected)


def test_effective_dimension_far_above_the_number_of_rows():
    variances = np.tile([1, 9], 500)
    report = gsr.diagnose(noise(100, 1000) * np.sqrt(variances))
    # Each has a relative standard error of about 2/rows.
    assert report.effective_dimension == pytest.approx(gsr.effective_dimension(variances), rel=0.1)
    assert report.scaled_dimension == pytest.approx(1000, rel=0.1)


def test_figures_against_other_libraries():
    X = signal.lfilter([1], [1, -0.5], noise(2000, 3) ** 3, axis=0) * [1, 2, 3]
    report = gsr.diagnose(X)
    lag_one = np.mean([acf(column, nlags=1)[1] for column in X.T])
    sizes = (stats.zscore(X) ** 2).sum(axis=1)
    assert report.autocorrelation == pytest.approx(lag_one, abs=1e-3)
    assert report.size_autocorrelation == pytest.approx(
        pd.Series(sizes).rank().autocorr(), abs=0.01
    )
    assert report.excess_kurtosis == pytest.approx(stats.kurtosis(X).mean(), abs=0.01)
    assert report.scale_ratio == pytest.approx(X.std(axis=0).max() / X.std(axis=0).min())


@pytest.mark.parametrize(("rows", "dim", "factor"), [(100, 5, 0), (21, 300, 0), (60, 10, 1)])
def test_level_on_gaussian_rows(rows, dim, factor):
    draws = noise(200, rows, dim + 1)
    p = pd.DataFrame(gsr.diagnose(X[:, 1:] + factor * X[:, :1]).p_values for X in draws)
    true_nulls = p.drop(columns="correlation") if factor else p
    for level in 0.01, 0.05:
        assert (true_nulls < level).sum().max() <= stats.binom.isf(1e-5, len(p), level)


Z = noise(1000, 10)
BROKEN = {
    "scales": (Z * np.linspace(1, 2, 10), "detect"),
    "correlation": (Z + 0.3 * Z[:, ::-1], "detect"),
    "tails": (stats.t.ppf(stats.norm.cdf(Z), 5), "detect"),
    "autocorrelation": (signal.lfilter([1], [1, -0.15], Z, axis=0), "calibrate_on"),
    "volatility": (Z * (1 + 0.2 * np.sin(np.arange(1000) / 20))[:, None], "calibrate_on"),
}


@pytest.mark.parametrize("fault", BROKEN)
def test_each_fault_is_found(fault):
    X, recommended = BROKEN[fault]
    report = gsr.diagnose(X)
    assert report.p_values[fault] < 1e-4
    assert report.recommended == recommended


def test_gaussian_rows_are_usually_sent_to_calibrate():
    advice = [gsr.diagnose(X).recommended for X in noise(100, 100, 5)]
    assert advice.count("calibrate") >= stats.binom.ppf(1e-5, 100, 0.95)


@pytest.mark.parametrize(("scale", "offset"), [(1e130, 0), (1e-130, 0), (1, 1e8)])
def test_units_do_not_matter(scale, offset):
    assert repr(gsr.diagnose(Z * scale + offset)) == repr(gsr.diagnose(Z))


@pytest.mark.parametrize(
    "X", [Z[:, 0], Z[:, [0, 0]], np.arange(40) % 2, np.eye(20), np.arange(60).reshape(30, 2)]
)
def test_odd_tables_give_no_nan(X):
    assert "nan" not in repr(gsr.diagnose(X))


def test_report_as_text_and_html():
    report = gsr.diagnose(pd.DataFrame(Z.cumsum(axis=0)).assign(still=1))
    for shown in str(report), report._repr_html_():
        text = " ".join(shown.split())
        assert "1,000 rows, 10 variables (and 1 constant)" in text
        assert "gsr.calibrate_on(reference)" in text
        assert "take log returns or differences" in text


def test_bad_input():
    with pytest.raises(ValueError, match="at least 20 rows, got 19"):
        gsr.diagnose(Z[:19])
    with pytest.raises(ValueError, match="every column of X is constant"):
        gsr.diagnose(np.ones((30, 2)))
