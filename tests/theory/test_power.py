"""Exact power and planning, against independent formulas."""

import itertools
import math

import numpy as np
import pytest
from scipy import special, stats
from statsmodels.stats.power import TTestIndPower

import gsr

SIZES = list(itertools.product([2, 5, 30, 1000], [1, 2.5, 100, 10_000]))


@pytest.mark.parametrize(("n", "d"), SIZES)
@pytest.mark.parametrize("alpha", [0.05, 1e-6])
def test_mean_power_is_a_poisson_mixture_of_beta_tails(n, d, alpha):
    lam, D = np.array([0, 0.3, 8, 150, 900]), 2 * (n - 1) * d
    j = np.arange(1500)[:, None]
    tails = special.betainc(D / 2, d / 2 + j, stats.beta.ppf(alpha, D / 2, d / 2))
    expected = (stats.poisson.pmf(j, lam / 2) * tails).sum(0)
    assert gsr.mean_power(n, d, np.sqrt(2 * lam / n), alpha) == pytest.approx(expected, rel=1e-6)


@pytest.mark.parametrize("shift", [0.3, 0.5, 0.8])
def test_one_variable_plans_like_the_t_test(shift):
    t_test = TTestIndPower()
    assert gsr.mean_power(12, 1, shift, 0.05) == pytest.approx(t_test.power(shift, 12, 0.05))
    rows = t_test.solve_power(shift, alpha=0.05, power=0.8)
    assert gsr.required_window(1, 0.05, power=0.8, shift=shift) == math.ceil(rows)


@pytest.mark.parametrize("lam", [1e7, 0.99e8, 1.01e8, 1e9, 1e13])
@pytest.mark.parametrize("d", [1, 2])
def test_huge_shifts_at_tiny_levels_match_a_closed_form(lam, d):
    # At n = 2 the denominator is χ² with 2d degrees, and the numerator hardly varies.
    c = lam / 3
    alpha = stats.f.sf(2 * c, d, 2 * d)
    assert gsr.mean_power(2, d, math.sqrt(lam), alpha) == pytest.approx(stats.chi2.cdf(3, 2 * d))


@pytest.mark.parametrize(("n", "d"), SIZES)
def test_variance_power_is_a_tail_of_the_f_law(n, d):
    k, r = (n - 1) * d, np.array([1, 1.001, 1.1, 2, 50])
    expected = stats.beta.sf(1 / (1 + r / stats.f.isf(0.05, k, k)), k / 2, k / 2)
    assert gsr.variance_power(n, d, r, 0.05) == pytest.approx(expected)
    assert gsr.variance_power(n, d, 1 / r, 0.05) == pytest.approx(expected)


@pytest.mark.parametrize(("n", "d"), SIZES)
@pytest.mark.parametrize("alpha", [1e-50, 0.05, 0.999])
def test_power_climbs_from_alpha_to_one(n, d, alpha):
    sizes = np.r_[0, 1e-200, np.geomspace(1e-16, 1e12, 57), 1e308]
    for power in gsr.mean_power(n, d, sizes, alpha), gsr.variance_power(n, d, 1 + sizes, alpha):
        assert power[0] == pytest.approx(alpha, rel=1e-5, abs=0)
        assert (np.diff(power) >= -1e-9 * power[1:]).all()
        assert power[-1] == 1


@pytest.mark.parametrize("power_of", [gsr.mean_power, gsr.variance_power])
def test_the_result_has_the_shape_of_the_change(power_of):
    one = power_of(10, 3, 2, 0.05)
    assert type(one) is float
    assert power_of(10, 3, [[2, 2, 2]], 0.05).tolist() == [[one] * 3]
    assert power_of(10, 3, [], 0.05).shape == (0,)


@pytest.mark.parametrize(("n", "d"), SIZES)
@pytest.mark.parametrize(("alpha", "power"), [(0.05, 0.06), (0.05, 0.9), (1e-9, 0.999999)])
def test_the_detectable_change_has_the_power_asked_for(n, d, alpha, power):
    shift = gsr.detectable_shift(n, d, alpha, power=power)
    ratio = gsr.detectable_ratio(n, d, alpha, power=power)
    assert 1 - gsr.mean_power(n, d, shift, alpha) == pytest.approx(1 - power, rel=1e-5)
    assert 1 - gsr.variance_power(n, d, ratio, alpha) == pytest.approx(1 - power, rel=1e-5)


@pytest.mark.parametrize("d", [1, 40])
@pytest.mark.parametrize(
    ("name", "size"), [("shift", 0.9), ("shift", 50), ("ratio", 2), ("ratio", 0.3), ("ratio", 1e9)]
)
def test_the_required_window_is_the_first_that_is_enough(d, name, size):
    power_of = gsr.mean_power if name == "shift" else gsr.variance_power
    first = next(n for n in itertools.count(2) if power_of(n, d, size, 0.05) >= 0.9)
    assert gsr.required_window(d, 0.05, power=0.9, **{name: size}) == first


def test_a_slight_change_needs_the_window_of_the_normal_approximation():
    rows = 2 * (stats.norm.isf(0.025) + stats.norm.isf(0.1)) ** 2 / 1e-3**2
    assert gsr.required_window(1, 0.05, power=0.9, shift=1e-3) == pytest.approx(rows, rel=1e-5)


@pytest.mark.parametrize("power", [0.01, 0.05])
def test_guessing_attains_a_power_of_alpha(power):
    assert gsr.detectable_shift(10, 3, 0.05, power=power) == 0
    assert gsr.detectable_ratio(10, 3, 0.05, power=power) == 1
    assert gsr.required_window(3, 0.05, power=power, shift=0) == 2


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: gsr.mean_power(10, 3, [1, -2], 0.05), "shift .* got -2"),
        (lambda: gsr.mean_power(10, 3, np.nan, 0.05), "shift .* got nan"),
        (lambda: gsr.mean_power(10, 3, "big", 0.05), "shift .* got str"),
        (lambda: gsr.mean_power(1, 3, 1, 0.05), "window .* got 1"),
        (lambda: gsr.variance_power(10, 3, 0, 0.05), "ratio .* above 0, got 0"),
        (lambda: gsr.variance_power(10, 3, np.inf, 0.05), "ratio .* got inf"),
        (lambda: gsr.variance_power(10, 3, 2, 5), "alpha .* got 5"),
        (lambda: gsr.detectable_shift(10, 3, 0.05, power=90), "power .* got 90"),
        (lambda: gsr.detectable_shift(2, 1, 1e-300, power=0.9), "alpha .* got 1e-300"),
        (lambda: gsr.detectable_ratio(10, 0, 0.05, power=0.9), "dim .* got 0"),
        (lambda: gsr.required_window(3, 0.05, power=0.9), "either shift or ratio"),
        (lambda: gsr.required_window(3, 0.05, power=0.9, shift=1, ratio=2), "either shift or"),
        (lambda: gsr.required_window(3, 0.05, power=0.9, shift=0), "shift=0.0 is too slight"),
        (lambda: gsr.required_window(1e5, 0.05, power=0.9, ratio=1), "ratio=1.0 is too slight"),
    ],
)
def test_bad_input_is_named(call, message):
    with pytest.raises(ValueError, match=message):
        call()
