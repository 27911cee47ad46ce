"""The search's approximate χ² laws, against SciPy and numerical integration."""

import numpy as np
import pytest
from scipy import integrate, stats

from gsr._offline.chi_squared import ChiSquared, f_to_chi_squared


@pytest.mark.parametrize("p", [0.05, 1e-4, 1e-10])
def test_scores_keep_their_rarity_within_a_small_factor(p):
    for freedom in (8, 18, 200):
        square = f_to_chi_squared(stats.f.isf(p, 1, freedom), freedom)
        assert p <= stats.chi2.sf(square, 1) < 2.5 * p


@pytest.mark.parametrize(("dim", "correlation"), [(1, 0), (20, 0), (20, 0.3), (500, 0.5), (3, 0.9)])
def test_the_law_of_a_sum_is_near_the_exact_tail_of_one_factor(dim, correlation):
    factor, rest = 1 + (dim - 1) * correlation, 1 - correlation
    law = ChiSquared.of_sum(dim, dim**2 / (factor**2 + (dim - 1) * rest**2))
    limit = law.upper_quantile(1e-5)
    assert law.minus_log_p(limit) == pytest.approx(-np.log(1e-5))
    exact = stats.chi2.sf(limit, 1)
    if dim > 1:
        others = stats.chi2(dim - 1, scale=rest)
        exact = integrate.quad(
            lambda x: others.pdf(x) * stats.chi2.sf((limit - x) / factor, 1),
            *others.ppf([1e-12, 1 - 1e-12]),
        )[0]
    assert 0.9e-5 < exact < 2.5e-5


def test_the_evidence_keeps_rising_where_the_probability_underflows():
    law, values = ChiSquared(7, copies=3), np.geomspace(8, 1e7, 200)
    assert (np.diff(law.rough_minus_log_p(values)) > 0).all()
    assert (np.diff(law.minus_log_p(values)) >= 0).all() and law.minus_log_p(values[-1]) > 1e6
    small = values[values < 1000]
    assert (law.rough_minus_log_p(small) < -stats.chi2.logsf(small, 7) - np.log(3)).all()
