"""Thresholds and effective dimensions against scipy.stats and closed forms."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import stats

import gsr
from gsr._theory.laws import upper_quantiles, upper_tails


def scipy_levels(n, d, thresholds):
    mean, up, down = thresholds
    k = (n - 1) * d
    # The beta prime law is F without its scaling. Older SciPy's F loses digits at large k.
    tail = stats.betaprime.sf
    return [tail((mean - 2) / 2, d / 2, k), *tail([up, down], k / 2, k / 2)]


@pytest.mark.parametrize("n", [2, 10, 1000])
@pytest.mark.parametrize("d", [1, 2.7, 100, 100_000])
def test_thresholds_have_their_level(n, d):
    for alpha in (0.5, 0.05, 1e-4, 1e-12, 1e-30):
        assert_allclose(scipy_levels(n, d, gsr.critical_values(n, d, alpha)), alpha, rtol=1e-6)


@pytest.mark.parametrize("n", [2, 10, 50])
def test_one_variable_gives_students_threshold(n):
    student = stats.t.isf(0.025, 2 * n - 2)
    assert_allclose(gsr.critical_values(n, 1, 0.05).mean, 2 + student**2 / (n - 1))


@pytest.mark.parametrize("alpha", [0.9, 0.05, 1e-20])
def test_the_smallest_window_has_a_closed_form(alpha):
    # F(1, 1) is the square of a Cauchy variable.
    assert_allclose(gsr.critical_values(2, 1, alpha).var_up, np.tan(np.pi * alpha / 2) ** -2)


def test_tails_agree_with_scipy():
    ratios = [2.3, 1.4, 0.6]
    assert_allclose(upper_tails(10, 5, ratios), scipy_levels(10, 5, ratios))


def test_tails_invert_quantiles_for_each_window_and_kind():
    windows, levels = [2, 20, 200], np.geomspace(1e-15, 0.5, 9).reshape(3, 3)
    assert_allclose(upper_tails(windows, 7, upper_quantiles(windows, 7, levels)), levels, rtol=1e-8)


def test_tails_at_the_ends_of_the_range():
    assert_allclose(upper_tails(10, 5, [[2, 0, 0], [np.inf] * 3]), [[1] * 3, [0] * 3])


@pytest.mark.parametrize(
    ("shares", "expected"),
    [
        (None, [[0.02] * 3] * 2),
        ([4, 1, 1], [[0.04, 0.01, 0.01]] * 2),
        ([[3], [1]], [[0.03] * 3, [0.01] * 3]),
        ([[1, 2, 3], [6, 0, 0]], [[0.01, 0.02, 0.03], [0.06, 0, 0]]),
    ],
)
def test_pooled_levels_follow_the_shares_in_the_order_given(shares, expected):
    pooled = gsr.pooled_critical_values([30, 10], 4, 0.12, shares=shares)
    assert list(pooled) == [30, 10]
    assert_allclose([scipy_levels(n, 4, values) for n, values in pooled.items()], expected)


def test_a_share_of_zero_turns_a_test_off():
    [values] = gsr.pooled_critical_values([10], 4, 0.05, shares=[1, 0, 0]).values()
    assert values == (gsr.critical_values(10, 4, 0.05).mean, np.inf, np.inf)


@pytest.mark.parametrize(
    ("windows", "shares", "message"),
    [
        ([], None, "at least one window"),
        ([10, 10], None, r"differ.*\[10, 10\]"),
        ([10, 1], None, "at least 2, got 1"),
        ([10, 20], [1, 2], r"\(2, 3\), got \(2,\)"),
        ([10], [1, -1, 1], r"non-negative.*\[1, -1, 1\]"),
        ([10], [0, 0, 0], "not all zero"),
        ([10], [1, np.nan, 1], "finite.*nan"),
        ([10], [1, np.inf, 1], "finite.*inf"),
    ],
)
def test_a_bad_split_is_refused(windows, shares, message):
    with pytest.raises(ValueError, match=message):
        gsr.pooled_critical_values(windows, 4, 0.05, shares=shares)


@pytest.mark.parametrize(
    ("covariance", "expected"),
    [
        (np.eye(7), 7),
        ([3, 3, 0], 2),
        ([1, 2, 3], 36 / 14),
        (np.ones((5, 5)), 1),
        ([[1, 0.5], [0.5, 1]], 1.6),
        (pd.DataFrame([[1, -0.5], [-0.5, 1]]), 1.6),
        ([1e-200, 1e-200], 2),
        ([1e200, 1e200], 2),
    ],
)
def test_effective_dimension_of_known_cases(covariance, expected):
    assert_allclose(gsr.effective_dimension(covariance), expected)


def test_effective_dimension_depends_on_the_eigenvalues_alone():
    covariance = np.cov(np.random.default_rng(0).standard_normal((6, 10)))
    spectrum = np.linalg.eigvalsh(covariance)
    assert_allclose(gsr.effective_dimension(covariance), spectrum.sum() ** 2 / (spectrum**2).sum())


def test_a_single_factor_is_never_rounded_below_one():
    for loadings in np.random.default_rng(0).standard_normal((50, 6)):
        assert 1 <= gsr.effective_dimension(np.outer(loadings, loadings)) < 1 + 1e-12


@pytest.mark.parametrize(
    ("covariance", "message"),
    [
        (np.ones((2, 3)), r"got shape \(2, 3\)"),
        (np.ones((2, 2, 2)), r"got shape \(2, 2, 2\)"),
        (2.0, r"got shape \(\)"),
        ([], r"got shape \(0,\)"),
        ([1, -1], "non-negative"),
        ([0, 0], "not all 0"),
        ([[1, np.nan], [np.nan, 1]], "finite"),
    ],
)
def test_a_bad_covariance_is_refused(covariance, message):
    with pytest.raises(ValueError, match=message):
        gsr.effective_dimension(covariance)


def test_a_single_window_may_stand_alone():
    assert gsr.pooled_critical_values(10, 3, 0.05) == gsr.pooled_critical_values([10], 3, 0.05)


def test_impossible_values_are_refused():
    with pytest.raises(ValueError, match="semidefinite"):
        gsr.effective_dimension([[1, 5], [5, 1]])
    with pytest.raises(ValueError, match="window"):
        gsr.critical_values(10**400, 3, 0.05)
