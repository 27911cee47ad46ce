"""The algebra of the chapters on power and on the minimax radius, step by step in SymPy."""

import itertools

import sympy as sp

n, d, k, lam, ell, a, c, u, sigma = sp.symbols("n d k lambda ell a c u sigma", positive=True)
z, delta = sp.symbols("z delta", real=True)


def vanishes(expression):
    return sp.simplify(expression) == 0


def gaussian_mean(exponent):
    """E exp(exponent) for a standard normal z and a quadratic exponent."""
    square, linear, constant = sp.Poly(exponent - z**2 / 2, z).all_coeffs()
    return sp.exp(constant - linear**2 / (4 * square)) / sp.sqrt(-2 * square)


def test_the_gaussian_mean_agrees_with_integration():
    exponent = -(z**2) / 3 + 2 * z + 1
    integral = sp.integrate(sp.exp(exponent - z**2 / 2), (z, -sp.oo, sp.oo)) / sp.sqrt(2 * sp.pi)
    assert abs((integral / gaussian_mean(exponent)).evalf() - 1) < 1e-12


def test_the_mean_ratio_is_a_noncentral_f():
    U, V = sp.symbols("U V", positive=True)
    ratio_less_two = 2 * n * sigma**2 * U / (n * sigma**2 * V)
    assert vanishes((n - 1) * ratio_less_two - (U / d) / (V / (2 * (n - 1) * d)))


def test_the_generating_function_of_a_shifted_square():
    s = (1 - u) / 2  # any s below 1/2
    claimed = sp.exp(a**2 * s / (1 - 2 * s)) / sp.sqrt(1 - 2 * s)
    assert vanishes(gaussian_mean(s * (z + a) ** 2) / claimed - 1)


def test_the_lower_tail_exponent_is_at_most_quadratic():
    s = u
    central_slack = s**2 - (s - sp.log(1 + 2 * s) / 2)
    assert central_slack.subs(s, 0) == 0
    assert sp.factor(central_slack.diff(s)).is_positive
    assert sp.factor(2 * s**2 - (s - s / (1 + 2 * s))).is_positive
    v = k + 2 * lam
    assert vanishes((v * s**2 - s * 2 * sp.sqrt(v * ell)).subs(s, sp.sqrt(ell / v)) + ell)


def test_the_upper_tail_exponent():
    s = sp.Symbol("s")
    slack = s**2 / (1 - 2 * s) - (-s - sp.log(1 - 2 * s) / 2)
    assert slack.subs(s, 0) == 0
    assert vanishes(slack.diff(s) - 2 * s**2 / (1 - 2 * s) ** 2)
    best = sp.sqrt(ell) / (sp.sqrt(k) + 2 * sp.sqrt(ell))
    exponent = k * s**2 / (1 - 2 * s) - s * (2 * sp.sqrt(k * ell) + 2 * ell)
    assert vanishes(exponent.subs(s, best) + ell)


def test_the_repaired_condition_closes_the_gap():
    square = (sp.sqrt(lam / 5) - sp.sqrt(10 * ell)) ** 2
    assert vanishes(lam / 5 + 10 * ell - 2 * sp.sqrt(2 * lam * ell) - square)
    A, B = sp.Symbol("A"), d - 2 * sp.sqrt(d * ell) - 10 * ell
    floor = d + lam - 2 * sp.sqrt(d * ell) - (lam / 5 + 10 * ell)
    [needed] = sp.solve(floor - c * A, lam)
    assert vanishes(needed - sp.Rational(5, 4) * (c * A - B))


def test_the_between_distance_adds_the_halves_to_the_residual():
    left, right = sp.symbols("x:3"), sp.symbols("y:3")

    def W(rows):
        return sum((p - q) ** 2 for p, q in itertools.combinations(rows, 2))

    between = sum((p - q) ** 2 for p in left for q in right)
    residual = W(left + right) - 2 * (W(left) + W(right))
    assert sp.expand(between - residual - W(left) - W(right)) == 0


def test_the_likelihood_ratio_depends_on_the_gap_between_the_means_alone():
    left, right = sp.symbols("x:3"), sp.symbols("y:3")
    changed = sum((x + delta / 2) ** 2 for x in left) + sum((y - delta / 2) ** 2 for y in right)
    log_ratio = (sum(y**2 for y in left + right) - changed) / (2 * sigma**2)
    scale = sp.sqrt(sp.Rational(3, 2)) / sigma
    m, Z = scale * delta, scale * (sum(right) - sum(left)) / 3
    assert sp.expand(log_ratio - (m * Z - m**2 / 2)) == 0


def test_the_second_moment_of_one_factor():
    terms = [gaussian_mean((i + j) * a * z - a**2) for i in (-1, 1) for j in (-1, 1)]
    assert vanishes(sum(terms) / 4 - sp.cosh(a**2).rewrite(sp.exp))


def test_cosh_lies_under_a_gaussian_term_by_term():
    j = sp.Symbol("j", integer=True, nonnegative=True)
    quotient = sp.factorial(2 * j) / (2**j * sp.factorial(j))
    assert quotient.subs(j, 0) == 1
    assert vanishes(sp.combsimp(quotient.subs(j, j + 1) / quotient) - (2 * j + 1))


def test_theta_makes_the_bound_equal_the_power():
    gap = u  # 1 − α − β
    theta = sp.sqrt(2 * sp.log(1 + 4 * gap**2))
    assert vanishes(sp.sqrt(sp.exp((theta * sp.sqrt(d)) ** 2 / (2 * d)) - 1) / 2 - gap)
