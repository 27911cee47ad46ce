"""The algebra of the chapters on pivotality, the Bonferroni level and the static comparison."""

from itertools import combinations

import pytest
import sympy as sp

n, k, g, h, a, m, q = sp.symbols("n k g h a m q", positive=True)
variances = sp.symbols("v1:4", positive=True)
trace, trace_of_square = sum(variances), sum(v**2 for v in variances)


def same(left, right):
    return sp.simplify(left - right) == 0


def test_a_similarity_multiplies_squared_distances_by_one_factor():
    x, y, b = (sp.Matrix(sp.symbols(f"{name}1:3", real=True)) for name in "xyb")
    angle = sp.Symbol("angle", real=True)
    Q = sp.Matrix([[sp.cos(angle), -sp.sin(angle)], [sp.sin(angle), sp.cos(angle)]])
    gap = (a * Q * x + b) - (a * Q * y + b)
    assert same(sp.expand(gap.dot(gap)), a**2 * (x - y).dot(x - y))


def test_matching_two_cumulants_gives_the_effective_dimension():
    t = sp.Symbol("t")
    mixture = sum(-k / 2 * sp.log(1 - 2 * v * t) for v in variances)
    scaled = -h / 2 * sp.log(1 - 2 * g * t)
    equations = [sp.diff(mixture - scaled, t, order).subs(t, 0) for order in (1, 2)]
    [solution] = sp.solve(equations, [g, h], dict=True)
    assert same(solution[g], trace_of_square / trace)
    assert same(solution[h], k * trace**2 / trace_of_square)


def test_the_effective_dimension_lies_between_one_and_d():
    pairs = list(combinations(variances, 2))
    assert same(trace**2 - trace_of_square, sum(2 * u * v for u, v in pairs))
    assert same(3 * trace_of_square - trace**2, sum((u - v) ** 2 for u, v in pairs))


def test_the_matched_mean_ratio_has_the_form_of_an_f_variable():
    top, bottom, nu = sp.symbols("top bottom nu", positive=True)
    ratio = (n - 1) * 2 * n * g * top / (n * g * bottom)
    assert same(ratio, (top / nu) / (bottom / (2 * (n - 1) * nu)))


@pytest.mark.parametrize("d", [2, 3, 5])
def test_the_spectrum_of_a_common_correlation(d):
    c = sp.Symbol("c")
    Sigma = (1 - c) * sp.eye(d) + c * sp.ones(d)
    assert Sigma.eigenvals() == {1 + (d - 1) * c: 1, 1 - c: d - 1}
    assert same(Sigma.trace() ** 2 / (Sigma**2).trace(), d / (1 + (d - 1) * c**2))


def test_the_sum_and_the_ratio_of_the_halves_are_independent():
    total, ratio = sp.symbols("total ratio", positive=True)
    halves = sp.Matrix([total / (1 + ratio), total * ratio / (1 + ratio)])
    log_density = sum((k / 2 - 1) * sp.log(w) - w / 2 for w in halves)
    log_density += sp.log(sp.simplify(halves.jacobian([total, ratio]).det()))
    assert same(sp.diff(log_density, total, ratio), 0)


def test_the_level_of_one_window():
    mean, up, down = sp.symbols("mean up down")
    assert same(1 - (1 - mean) * (1 - up - down), (mean + up + down) - mean * (up + down))


VAR_BETWEEN = n * (2 * n * (2 * n - 1) - q) / (2 * (2 * n - 1) * (2 * n - 3))
VAR_IMBALANCE = n * q / (2 * (2 * n - 1)) - (2 * n - 1)


def test_the_steps_to_the_variances_of_the_edge_counts():
    two, four = sp.symbols("two four")
    means = sp.solve([1 + m * two, 3 * two + (m - 2) * four], [two, four])
    assert same(means[four], 3 / (m * (m - 2)))
    var_U = m + (q - 2 * m) * means[two] + (m**2 + m - q) * means[four] - 1
    assert same(var_U, (m + 1) * (m * (m + 1) - q) / (m * (m - 2)))
    assert same(var_U.subs(m, 2 * n - 1) / 4, VAR_BETWEEN)
    var_imbalance = (q + (4 * m**2 - q) * means[two]) / 4
    assert same(var_imbalance, (m + 1) * q / (4 * m) - m)
    assert same(var_imbalance.subs(m, 2 * n - 1), VAR_IMBALANCE)


@pytest.mark.parametrize(
    "parents", [(0, 1, 2), (0, 0, 0, 0, 0), (0, 0, 1, 1, 4), (0, 1, 1, 1, 2, 5, 5)]
)
def test_the_moments_of_the_edge_counts_over_every_split(parents):
    edges = [{parent, child} for child, parent in enumerate(parents, 1)]
    rows = range(len(edges) + 1)
    half = len(rows) // 2
    counts = []
    for left in combinations(rows, half):
        ends = [len(edge.intersection(left)) for edge in edges]
        counts.append([ends.count(1) - half, ends.count(2) - ends.count(0)])
    centred = sp.Matrix(counts)
    tree = {n: half, q: sum(sum(row in edge for edge in edges) ** 2 for row in rows)}
    assert sp.ones(1, len(counts)) * centred == sp.zeros(1, 2)
    assert centred.T * centred / len(counts) == sp.diag(VAR_BETWEEN, VAR_IMBALANCE).subs(tree)
