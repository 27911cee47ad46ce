"""The algebra behind the spanning distances, their independence and their F-laws, in SymPy."""

from itertools import combinations, product

import pytest
import sympy as sp

n, m, d, sigma = sp.symbols("n m d sigma", positive=True)
kappa, skew = sp.symbols("kappa skew")
D = 2 * (n - 1) * d
sizes = pytest.mark.parametrize("size", [2, 3, 4])


def same(left, right):
    return sp.simplify(sp.expand(left - right)) == 0


def table(name, rows, columns=2):
    return sp.Matrix(sp.symarray(name, (rows, columns)))


def squares(matrix):
    return sum(entry**2 for entry in matrix)


def centre(Y):
    return sp.ones(1, Y.rows) * Y / Y.rows


def deviations(Y):
    return Y - sp.ones(Y.rows, 1) * centre(Y)


def spanning(Y):
    return sum(squares(Y[i, :] - Y[j, :]) for i, j in combinations(range(Y.rows), 2))


def residual(left, right):
    return spanning(left.col_join(right)) - 2 * (spanning(left) + spanning(right))


def between(left, right):
    return sum(squares(left[i, :] - right[j, :]) for i, j in product(range(left.rows), repeat=2))


def laplacian(size):
    return size * sp.eye(size) - sp.ones(size)


def helmert(size):
    rows = [[1] * size] + [[1] * k + [-k] + [0] * (size - k - 1) for k in range(1, size)]
    return sp.Matrix([sp.Matrix([row]).normalized() for row in rows])


def expectation(polynomial, entries, moments=(1, 0, 1, 0, 3)):
    """For independent entries with the given moments of order 0 to 4; Gaussian by default."""
    terms = sp.Poly(polynomial, *entries).terms()
    return sp.expand(sum(c * sp.prod(moments[k] for k in powers) for powers, c in terms))


def covariance(a, b, *law):
    return sp.expand(expectation(a * b, *law) - expectation(a, *law) * expectation(b, *law))


@sizes
def test_variance_identity_and_the_double_sum(size):
    Y = table("y", size)
    assert same(spanning(Y), size * squares(deviations(Y)))
    assert same(between(Y, Y), 2 * spanning(Y))


@sizes
def test_residual_identities(size):
    left, right = table("l", size), table("r", size)
    W_l, W_r, W_rem = spanning(left), spanning(right), residual(left, right)
    assert same(W_rem, size**2 * squares(centre(left) - centre(right)))
    assert same(between(left, right), W_l + W_r + W_rem)
    assert same(spanning(left.col_join(right)) - 2 * (W_l - W_r), W_rem + 4 * W_r)


@sizes
def test_pooled_covariance_has_the_stated_trace_and_rank(size):
    left, right = table("l", size), table("r", size)
    E = deviations(left).col_join(deviations(right))
    S = E.T * E / (2 * size - 2)
    assert same(spanning(left) + spanning(right), 2 * size * (size - 1) * S.trace())
    assert sp.diag(deviations(sp.eye(size)), deviations(sp.eye(size))).rank() == 2 * size - 2


@sizes
def test_laplacian_is_the_quadratic_form_and_helmert_diagonalises_it(size):
    y, L, Q = table("y", size, 1), laplacian(size), helmert(size)
    assert same(spanning(y), (y.T * L * y)[0])
    assert sp.eye(size) == Q * Q.T
    assert sp.diag(0, *[size] * (size - 1)) == Q * L * Q.T


@sizes
def test_spread_and_gap_use_different_rotated_rows(size):
    left, right = table("l", size), table("r", size)
    U, V = helmert(size) * left, helmert(size) * right
    assert same(spanning(left), size * squares(U[1:, :]))
    assert same(residual(left, right), size * squares(U[0, :] - V[0, :]))


@sizes
def test_residual_matrix_has_rank_one_and_annihilates_the_halves(size):
    halves = sp.diag(laplacian(size), laplacian(size))
    M, s = laplacian(2 * size) - 2 * halves, sp.Matrix([1] * size + [-1] * size)
    assert s * s.T == M
    assert M.eigenvals() == {2 * size: 1, 0: 2 * size - 1}
    assert (halves * M).is_zero_matrix


@pytest.mark.parametrize(("size", "dim"), [(2, 1), (2, 2), (3, 1)])
def test_stated_moments_follow_from_the_edges(size, dim):
    left, right = table("l", size, dim), table("r", size, dim)
    entries = [*left, *right]
    for quantity, mean, variance in [
        (spanning(left), n * (n - 1) * d, 2 * n**2 * (n - 1) * d),
        (residual(left, right), 2 * n * d, 8 * n**2 * d),
        (between(left, right), 2 * n**2 * d, 4 * n**2 * (n + 1) * d),
    ]:
        assert expectation(quantity, entries) == mean.subs({n: size, d: dim})
        assert covariance(quantity, quantity, entries) == variance.subs({n: size, d: dim})


@pytest.mark.parametrize(("size", "dim"), [(2, 1), (2, 2), (3, 1), (4, 1)])
def test_covariance_of_gap_and_spread_ignores_skewness(size, dim):
    left, right = table("l", size, dim), table("r", size, dim)
    law = [*left, *right], (1, 0, 1, skew, 3 + kappa)
    found = covariance(residual(left, right), spanning(left) + spanning(right), *law)
    assert found == 2 * size * (size - 1) * dim * kappa


def test_the_skewed_beta_has_a_gaussian_fourth_moment():
    a, b, y = sp.Rational(1, 2), sp.Rational(3, 2), sp.Symbol("y")
    raw = [sp.rf(a, k) / sp.rf(a + b, k) for k in range(5)]
    assert [expectation((4 * y - 1) ** k, [y], raw) for k in (1, 2, 3, 4)] == [0, 1, 1, 3]


@pytest.mark.parametrize("size", [2, 3])
def test_whole_window_is_correlated_with_its_halves(size):
    left, right = table("l", size, 1), table("r", size, 1)
    entries = [*left, *right]
    whole, halves = spanning(left.col_join(right)), spanning(left) + spanning(right)
    variances = covariance(whole, whole, entries) * covariance(halves, halves, entries)
    squared = covariance(whole, halves, entries) ** 2 / variances
    assert squared == sp.Rational(2 * size - 2, 2 * size - 1)


def test_ratios_reduce_to_fishers_quotient():
    A, B = sp.symbols("A B", positive=True)
    W_rem, halves = 2 * n * sigma**2 * A, n * sigma**2 * B
    R_mu = (2 * halves + W_rem) / halves
    assert same((n - 1) * (R_mu - 2), (A / d) / (B / D))
    unequal = n * (n - 1) / (m * (m - 1)) * (m * sigma**2 * A) / (n * sigma**2 * B)
    assert same(unequal, (A / ((m - 1) * d)) / (B / ((n - 1) * d)))


@sizes
def test_anova_statistic_is_the_rescaled_mean_ratio(size):
    left, right = table("l", size), table("r", size)
    small = squares(deviations(left.col_join(right)))
    large = squares(deviations(left)) + squares(deviations(right))
    assert same(small - large, residual(left, right) / (2 * size))
    assert same(large, (spanning(left) + spanning(right)) / size)
    assert same((1 / (2 * n * d)) / (1 / (n * D)), n - 1)


def test_skewness_vanishes_in_d_but_not_in_n_for_the_mean_ratio():
    def squared_skewness(a, b):
        # E F^k is the product of the kth moment of A/a and the (-k)th of B/b.
        m1, m2, m3 = (
            sp.prod((a + 2 * j) / a * b / (b - 2 * j - 2) for j in range(k)) for k in (1, 2, 3)
        )
        return sp.factor(m3 - 3 * m1 * m2 + 2 * m1**3) ** 2 / sp.factor(m2 - m1**2) ** 3

    general = squared_skewness(*sp.symbols("a b"))
    mean_ratio = general.subs({"a": d, "b": D})
    assert same(sp.limit(mean_ratio, n, sp.oo), 8 / d)
    assert sp.limit(mean_ratio.subs(n, 2), d, sp.oo) == 0
    assert sp.limit(general.subs({"a": D / 2, "b": D / 2}), n, sp.oo) == 0
