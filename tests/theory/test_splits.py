"""The sums of squares of unequal splits, against SciPy."""

import numpy as np
import pytest
from scipy import stats

from gsr._scans.running import between_squares
from gsr._theory import splits


def test_between_squares_are_those_of_an_anova():
    X = np.random.default_rng(0).standard_normal((5000, 20)) + 1e6
    left = np.array([2, 700, 4998])
    for a, between in zip(left, between_squares(X, left), strict=True):
        within = a * X[:a].var(axis=0) + (5000 - a) * X[a:].var(axis=0)
        expected = stats.ttest_ind(X[:a] - 1e6, X[a:] - 1e6).statistic ** 2
        assert between / within * 4998 == pytest.approx(expected, rel=1e-6)


def test_the_variance_gain_is_bartletts_statistic():
    x, y = np.random.default_rng(0).standard_normal((2, 40))
    gain = splits.variance_gain(9, x[:10].var(ddof=1), 39, 4 * y.var(ddof=1))
    correction = 1 + (1 / 9 + 1 / 39 - 1 / 48) / 3
    assert gain / correction == pytest.approx(stats.bartlett(x[:10], 2 * y).statistic)
