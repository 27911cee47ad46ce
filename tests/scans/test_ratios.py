"""Spanning distances, residuals and ratios against the edge-by-edge ones of `gsr.paper`."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from numpy.testing import assert_allclose, assert_array_equal

import gsr
from gsr import paper
from gsr._scans.running import rows_per_block

seeded = settings(derandomize=True, database=None, deadline=None, max_examples=60)


def pairwise_ratios(X, n):
    """`paper.ratios` at each position, with the library's "no change" for 0 / 0."""
    ratios = np.array([paper.ratios(X[t - n : t + n]) for t in range(n, len(X) - n + 1)])
    return np.where(np.isnan(ratios), [2, 1, 1], ratios).T


def three_ratios(X, n):
    return np.array(gsr.ratios(X, n)[1:])


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


@st.composite
def streams(draw):
    """A window and a stream that may have ties, constant stretches and very unequal values."""
    n = draw(st.integers(2, 6))
    shape = (2 * n + draw(st.integers(0, 20)), draw(st.integers(1, 5)))
    values = st.integers(-(10**9), 10**9).map(lambda thousandths: thousandths / 1000)
    return n, draw(arrays(float, shape, elements=values))


@seeded
@given(streams())
def test_spanning_distance_sums_the_edges(case):
    _, X = case
    assert_allclose(gsr.spanning_distance(X), paper.spanning_distance(X), rtol=1e-12)


@seeded
@given(streams())
def test_residual_is_the_window_less_twice_its_halves(case):
    n, X = case
    left, right, whole = X[:n], X[n : 2 * n], paper.spanning_distance(X[: 2 * n])
    expected = whole - 2 * (paper.spanning_distance(left) + paper.spanning_distance(right))
    assert_allclose(gsr.residual(left, right), expected, atol=1e-12 * whole)


@seeded
@given(streams())
def test_ratios_follow_the_definition(case):
    n, X = case
    assert_allclose(three_ratios(X, n), pairwise_ratios(X, n), rtol=1e-6)


@seeded
@given(streams())
def test_reversing_time_swaps_the_variance_ratios(case):
    n, X = case
    assert_allclose(three_ratios(X[::-1], n)[[0, 2, 1], ::-1], three_ratios(X, n), rtol=1e-6)


def test_positions_are_the_first_rows_of_the_right_half():
    X = noise(30, 3)
    X[12:] += 100
    result = gsr.ratios(X, 5)
    assert_array_equal(result.t, range(5, 26))
    assert result.t[result.mean.argmax()] == 12


@pytest.mark.parametrize("extra", [-1, 0, 1, 2, 70])
def test_nothing_is_lost_where_blocks_meet(extra):
    n, dim = 3, 1024
    X = noise(rows_per_block(n, dim) + 2 * n - 1 + extra, dim)
    assert_allclose(three_ratios(X, n), pairwise_ratios(X, n), rtol=1e-9)


@pytest.mark.parametrize(("rows", "dim"), [(8, 3), (15, 3), (15, 1024), (90, 1024)])
def test_leading_axes_are_separate_replicates(rows, dim):
    X = noise(2, 3, rows, dim)
    X[1, 1, 2] = 1e12
    ratios, W = three_ratios(X, 4), gsr.spanning_distance(X)
    residual = gsr.residual(X[..., :4, :], X[..., 4:8, :])
    assert ratios.shape == (3, 2, 3, rows - 7)
    assert W.shape == residual.shape == (2, 3)
    for i, j in np.ndindex(2, 3):
        assert_allclose(ratios[:, i, j], pairwise_ratios(X[i, j], 4), rtol=1e-6)
        assert_allclose(W[i, j], paper.spanning_distance(X[i, j]))
        assert_allclose(residual[i, j], gsr.residual(X[i, j, :4], X[i, j, 4:8]))


def test_a_vector_is_one_variable():
    x = noise(20)
    assert_array_equal(three_ratios(x, 4), three_ratios(x[:, None], 4))
    assert gsr.spanning_distance(x) == gsr.spanning_distance(x[:, None])


def test_one_row_spans_nothing():
    assert gsr.spanning_distance([[1, 2, 3]]) == 0


@pytest.mark.parametrize(
    "dtype", [bool, "int8", "uint8", "int64", "uint64", "float16", "float32", ">f8", object]
)
def test_any_numeric_type_gives_what_its_float64_copy_gives(dtype):
    # Differences of these wrap around in uint8, and their squares overflow int8 and float16.
    X = np.random.default_rng(0).choice([0, 1, 90, 127], size=(30, 9)).astype(dtype)
    copy = X.astype(float)
    assert_array_equal(three_ratios(X, 5), three_ratios(copy, 5))
    assert gsr.spanning_distance(X) == gsr.spanning_distance(copy)
    assert gsr.residual(X[:15], X[15:]) == gsr.residual(copy[:15], copy[15:])


@pytest.mark.parametrize(
    "convert",
    [
        np.ndarray.tolist,
        np.asfortranarray,
        pd.DataFrame,
        lambda X: pd.DataFrame(X, dtype="Float64"),
    ],
)
def test_any_container_gives_the_same_ratios(convert):
    X = noise(20, 3)
    assert_allclose(three_ratios(convert(X), 4), pairwise_ratios(X, 4))


def test_the_input_is_not_written_to():
    X = noise(20, 3)
    X.flags.writeable = False
    gsr.ratios(X, 4), gsr.ratios(X, 10), gsr.spanning_distance(X), gsr.residual(X[:10], X[10:])
    assert_array_equal(X, noise(20, 3))


@pytest.mark.parametrize("dim", [1, 20])
@pytest.mark.parametrize("n", [2, 25])
@pytest.mark.parametrize(
    ("rows", "added"),
    [(np.s_[:], 1e8), (0, 1e12), (70, 1e12), (np.s_[70:], 1e8), (np.s_[70:], 1e3)],
    ids=["offset", "spike in the first row", "spike", "level jump", "modest jump"],
)
def test_ratios_keep_six_digits(rows, added, n, dim):
    X = noise(250, dim)
    X[rows] += added
    assert_allclose(three_ratios(X, n), pairwise_ratios(X, n), rtol=1e-6)


def test_distances_keep_their_digits_under_an_offset():
    X = noise(40, 5) + 1e8
    near_zero = X - 1e8  # exact, so both hold the same edges
    assert_allclose(gsr.spanning_distance(X), paper.spanning_distance(near_zero), rtol=1e-12)
    expected = paper.spanning_distance(near_zero) - 2 * (
        paper.spanning_distance(near_zero[:20]) + paper.spanning_distance(near_zero[20:])
    )
    assert_allclose(gsr.residual(X[:20], X[20:]), expected, rtol=1e-9)


@pytest.mark.parametrize("scale", [1e-130, 1e130])
def test_extreme_units_do_not_matter(scale):
    X = noise(40, 3)
    assert_allclose(three_ratios(scale * X, 5), pairwise_ratios(X, 5))


@pytest.mark.parametrize("value", [0, 0.1, -1e8 / 3])
def test_a_constant_stretch_means_no_change(value):
    X = noise(60, 3)
    X[20:40] = value
    result = gsr.ratios(X, 5)
    inside = (result.t >= 25) & (result.t <= 35)
    assert_array_equal(np.transpose(result[1:])[inside], [[2, 1, 1]] * 11)
    assert gsr.spanning_distance(X[20:40]) == gsr.residual(X[20:30], X[30:40]) == 0


def test_a_constant_column_changes_nothing():
    X = noise(40, 3)
    padded = np.column_stack([X, np.full(40, 1e9 / 7)])
    assert_allclose(three_ratios(padded, 5), three_ratios(X, 5))


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([1, 1, 3, 3], [np.inf, 1, 1]),
        ([1, 1, 0, 2], [2, np.inf, 0]),
        ([0, 2, 1, 1], [2, 0, np.inf]),
    ],
)
def test_a_zero_denominator_gives_infinity(values, expected):
    assert_array_equal(three_ratios(values, 2)[:, 0], expected)
