"""Plain changes are never lost, whatever their number, their place and the noise."""

import warnings

import numpy as np
import pytest
from scipy import signal, stats

import gsr

NOISES = {
    "Gaussian": lambda rng, shape: rng.standard_normal(shape),
    "uniform": lambda rng, shape: rng.uniform(-1, 1, shape) * np.sqrt(3),
    "t3": lambda rng, shape: rng.standard_t(3, shape) / np.sqrt(3),
    "log-normal": lambda rng, shape: rng.lognormal(size=shape) / np.sqrt(np.e**2 - np.e),
    "AR(1)": lambda rng, shape: signal.lfilter(
        [np.sqrt(1 - 0.3**2)], [1, -0.3], rng.standard_normal(shape), axis=0
    ),
}


def found_in(X, **settings):
    with warnings.catch_warnings(action="ignore", category=gsr.DataWarning):
        return gsr.detect(X, rng=0, **settings).changes


def places(X):
    return [change.index for change in found_in(X)]


def noise(*shape, seed=0):
    return np.random.default_rng(seed).standard_normal(shape)


@pytest.mark.parametrize("law", NOISES)
def test_clear_steps_are_found_within_two_rows(law):
    rng = np.random.default_rng(0)
    steps = hits = reports = 0
    for dim in (1, 1, 1, 1, 2, 2, 5, 5, 20, 100, 500):
        for count in (1, 2, 5, 12, 30) if dim < 100 else (1, 5):
            lengths = np.round(10 * 8 ** rng.random(count + 1)).astype(int)
            lengths[rng.choice([0, -1])] = 10
            # A clear step is five standard deviations long, and at least one in each variable.
            moves = rng.choice([-1, 1], (count + 1, dim)) * max(1, 5 / np.sqrt(dim))
            X = np.repeat(moves.cumsum(axis=0), lengths, axis=0)
            X = (X + NOISES[law](rng, X.shape)) * 10 ** rng.uniform(-3, 3, dim)
            found = np.array(places(X))
            hits += sum((np.abs(found - true) <= 2).any() for true in lengths.cumsum()[:-1])
            steps, reports = steps + count, reports + len(found)
    assert hits >= 0.98 * steps
    assert reports - hits <= 0.05 * steps


def test_ten_steps_in_ten_variables():
    rng = np.random.default_rng(0)
    true = np.sort(rng.choice(np.arange(15, 990, 15), 10, replace=False))
    levels = rng.choice([-2, 2], (11, 10)).cumsum(axis=0)
    X = noise(1000, 10) + np.repeat(levels, np.diff([0, *true, 1000]), axis=0)
    assert places(X) == true.tolist()


@pytest.mark.parametrize(
    ("X", "expected"),
    [
        (noise(600) + 20 * (np.arange(600) // 40 % 2), range(40, 600, 40)),
        (noise(310) + 5 * (np.arange(310) // 10), range(10, 310, 10)),
        (noise(300, 10, seed=34) + np.repeat([[0], [3], [0]], 100, axis=0), [100, 200]),
        (np.repeat(np.arange(10), 30), range(30, 300, 30)),
        (np.random.default_rng(0).poisson(np.repeat([0.05, 3], 300)), [300]),
        (noise(500, 3) + np.repeat([[0], [1000]], [490, 10], axis=0), [490]),
        (noise(10) + np.repeat([0, 1000], 5), [5]),
    ],
    ids=["square wave", "stairs", "pulse", "no noise", "counts", "at the end", "ten rows"],
)
def test_plain_tables_of_mean_changes(X, expected):
    assert [(c.index, c.kind) for c in found_in(X)] == [
        (pytest.approx(place, abs=1), "mean") for place in expected
    ]


def test_a_shift_in_three_variables_of_five_hundred():
    X = noise(400, 500)
    X[200:, [7, 123, 499]] += 0.8
    [change] = found_in(X)
    assert change.interval[0] <= 200 <= change.interval[1] < change.interval[0] + 25
    assert set(change.variables[:3]) == {7, 123, 499}


@pytest.mark.parametrize(("rows", "dim", "run"), [(100, 20, 5), (30, 200, 10)])
def test_a_huge_shift_of_few_rows_in_one_variable(rows, dim, run):
    for X in noise(8, rows, dim):
        X[-run:, 0] += 100
        assert rows - run in places(X)


def test_a_small_shift_in_a_long_table():
    [change] = found_in(noise(10_000, 10) + np.repeat([[0], [0.1]], 5000, axis=0))
    assert change.interval[0] <= 5000 <= change.interval[1] < change.interval[0] + 400


@pytest.mark.parametrize(("dim", "factor", "rows"), [(1, 5, 80), (10, 2, 40), (200, 1.3, 10)])
def test_changes_of_variance(dim, factor, rows):
    X = noise(5 * rows, dim) * np.repeat([1, factor, 1, 1 / factor, 1], rows)[:, None]
    kinds = ["var_up", "var_down", "var_down", "var_up"]
    expected = [(pytest.approx(rows * (k + 1), abs=4), kind) for k, kind in enumerate(kinds)]
    assert [(c.index, c.kind) for c in found_in(X)] == expected


def test_a_loud_stretch_neither_hides_a_step_nor_falls_apart():
    X = noise(600) * np.repeat([1, 30], [100, 500]) + np.repeat([0, 5], [50, 550])
    assert places(X) == pytest.approx([50, 100], abs=1)


def test_a_stronger_shift_has_a_smaller_p_value_down_to_the_floor():
    after = np.repeat([[0], [1]], 150, axis=0)
    p = [found_in(noise(300, 10) + shift * after)[0].p_value for shift in (0.4, 1, 10, 100)]
    assert 0.05 > p[0] > p[1] > p[2] == p[3] == 1e-300


@pytest.mark.parametrize(("shift", "factor", "dim"), [(1, 1, 1), (0.25, 1, 30), (0, 1.5, 5)])
def test_the_interval_covers_the_place_and_is_not_idly_wide(shift, factor, dim):
    X = noise(100, 200, dim)
    X[:, 80:] = X[:, 80:] * factor + shift
    intervals = np.array([found_in(table, n_changes=1)[0].interval for table in X])
    covered = (intervals[:, 0] <= 80) & (intervals[:, 1] >= 80)
    assert covered.sum() >= stats.binom.ppf(1e-3, 100, 0.95)
    assert np.median(np.diff(intervals)) < 25


def test_the_digits_sorted_by_class():
    datasets = pytest.importorskip("sklearn.datasets")
    X, classes = datasets.load_digits(return_X_y=True)
    boundaries = np.bincount(classes).cumsum()[:-1]
    shuffled = np.random.default_rng(0).permutation(len(X))
    assert places(X[shuffled[np.argsort(classes[shuffled], kind="stable")]]) == pytest.approx(
        boundaries, abs=1
    )
