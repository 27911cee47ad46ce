"""Calibration from data: what it learns, and the level it keeps."""

import warnings

import numpy as np
import pandas as pd
import pytest
from scipy import signal, stats
from statsmodels.regression.linear_model import burg

import gsr
from gsr._calibration import resampling
from gsr._calibration.extrapolation import thresholds_from_shuffles
from gsr._calibration.maxima import Maxima
from gsr._noise import autoregression
from gsr._noise.dependence import DEPENDENT_Z, dependence_score, row_lengths
from gsr._noise.winsorising import Winsorising


def awkward(rng, rows, dim):
    """Unequal scales, a common factor, t₅ tails and AR(1) with 0.5, all together."""
    X = (rng.standard_normal((rows + 20, dim)) + rng.standard_normal((rows + 20, 1))) / 2**0.5
    X *= np.sqrt(3 / rng.chisquare(5, (rows + 20, 1)))
    return signal.lfilter([0.75**0.5], [1, -0.5], X, axis=0)[20:] * np.geomspace(0.1, 10, dim)


def leading(rng, rows, dim):
    X = rng.standard_normal((rows, dim))
    return X + np.roll(X, (1, 1), (0, 1))


def bursty(rng, rows, dim):
    mood = signal.lfilter([0.15], [1, -0.9], rng.standard_normal((rows + 50, 1)), axis=0)[50:]
    return rng.standard_normal((rows, dim)) * np.exp(mood)


@pytest.mark.parametrize(
    ("draw", "rows", "dim"),
    [(awkward, 400, 8), (awkward, 60, 90), (leading, 400, 8), (bursty, 400, 8)],
)
def test_the_level_holds_where_gaussian_thresholds_fail(draw, rows, dim):
    rng = np.random.default_rng(0)
    gaussian = gsr.calibrate(dim, [6, 12], horizon=60, paths=400, rng=rng)
    rates = []
    for _ in range(12):
        learnt = gsr.calibrate_on(draw(rng, rows, dim), [6, 12], horizon=60, paths=400, rng=rng)
        fresh = [draw(rng, 60, dim) for _ in range(25)]
        rates.append(
            [np.mean([bool(gsr.detect(X, c).changes) for X in fresh]) for c in (learnt, gaussian)]
        )
    kept, lost = np.transpose(rates)
    assert stats.ttest_1samp(kept, 0.05, alternative="greater").pvalue > 1e-3
    assert kept.mean() < lost.mean() / 2


def test_a_shift_of_one_standard_deviation_is_found():
    rng = np.random.default_rng(0)
    calibration = gsr.calibrate_on(
        awkward(rng, 1000, 30), [20, 50], horizon=300, paths=400, rng=rng
    )
    found = []
    for _ in range(40):
        X = awkward(rng, 300, 30)
        X[150:] += np.geomspace(0.1, 10, 30) * (-1) ** np.arange(30)
        found.append(any(c.detected_at >= 150 for c in gsr.detect(X, calibration).changes))
    assert np.mean(found) >= 0.9


def test_an_extrapolated_run_length_errs_on_the_long_side():
    rng = np.random.default_rng(0)
    calibration = gsr.calibrate_on(rng.standard_normal((2000, 2)), [5, 10], arl=20_000, rng=rng)
    alarms = len(gsr.detect(rng.standard_normal((1_000_000, 2)), calibration).changes)
    assert 50 / 5 < alarms < stats.poisson.isf(1e-3, 50)


@pytest.mark.parametrize("scan", ["multiscale", "centred"])
def test_the_thresholds_rest_on_enough_crossings_and_the_error_is_true(scan, monkeypatch):
    """A large pool of shuffles shows the rate that thresholds from a small part of it deliver."""
    calls = []

    def spy(*arguments):
        calls.append(arguments)
        return thresholds_from_shuffles(*arguments)

    monkeypatch.setattr(resampling, "thresholds_from_shuffles", spy)
    reference = np.random.default_rng(0).standard_normal((250, 5))
    gsr.calibrate_on(reference, scan=scan, arl=10_000, paths=40_000, rng=0)
    [(pool, length, target)] = calls
    truth = Maxima(pool.reshape(len(pool), -1), np.full(len(pool), 1 / len(pool)), length, target)
    parts = [thresholds_from_shuffles(part, length, target) for part in np.split(pool, 20)]
    rates = [truth.relative_rate(sets[0].ravel()) for sets, _, _ in parts]
    errors = [error for _, _, error in parts]
    assert max(errors) < 0.25
    assert np.mean(rates) == pytest.approx(1, abs=0.15)
    assert np.std(rates) == pytest.approx(np.mean(errors), rel=0.45)


def test_burg_agrees_with_statsmodels():
    series = awkward(np.random.default_rng(0), 300, 3)
    series -= series.mean(axis=0)
    filters, _ = autoregression.burg(series, 4)
    for column, found in zip(series.T, filters.T, strict=True):
        assert found == pytest.approx([1, *-burg(column, 4)[0]])


def test_the_cap_follows_a_drifting_stream_and_stops_only_outliers():
    X = np.random.default_rng(0).standard_normal((1000, 20)) + np.linspace(0, 20, 1000)[:, None]
    X[510] += 100
    tamed = Winsorising(block=20, radius_factor=2).apply(X)
    assert np.flatnonzero((tamed != X).any(axis=1)).tolist() == [510]
    assert np.linalg.norm(tamed[510] - X[480:500].mean(axis=0)) == pytest.approx(
        2 * 20**0.5, rel=0.15
    )


@pytest.mark.parametrize("shape", [(300, 1), (200, 20), (40, 2000)])
def test_independent_rows_seldom_look_dependent(shape):
    rng = np.random.default_rng(0)
    assert (
        np.mean([dependence_score(rng.standard_normal(shape), 20) > DEPENDENT_Z for _ in range(60)])
        < 0.2
    )


def test_each_sort_of_dependence_is_noticed():
    rng = np.random.default_rng(0)
    for rows in (awkward(rng, 400, 8), leading(rng, 400, 8), row_lengths(bursty(rng, 400, 8))):
        assert dependence_score(rows, 20) > 2 * DEPENDENT_Z


def test_units_offsets_and_column_order_do_not_matter():
    X = pd.DataFrame(awkward(np.random.default_rng(0), 400, 4), columns=list("abcd"))
    X.iloc[350:, 0] += 1
    rescaled = X * [1e-9, 1, 1e9, 5] + [0, 1e6, 0, -3]
    first, second = (
        gsr.detect(
            table[300:][order], gsr.calibrate_on(table[:300], [10], paths=400, rng=0)
        ).changes
        for table, order in ((X, list("abcd")), (rescaled, list("dbca")))
    )
    assert first[0].variables[0] == "a"
    assert [(c.index, c.variables, pytest.approx(c.value)) for c in first] == [
        (c.index, c.variables, c.value) for c in second
    ]


def numbered_columns():
    """A reference and a stream whose columns 0, 1 and 2 differ in scale. Column 0 shifts."""
    X = pd.DataFrame(np.random.default_rng(0).standard_normal((400, 3)) * [1, 100, 0.01])
    X.iloc[350:, 0] += 9
    return X[:300], X[300:]


def live(frame, calibration):
    detector = gsr.Detector(calibration)
    return [change for _, row in frame.iterrows() if (change := detector.update(row))]


@pytest.mark.parametrize("run", [lambda *given: gsr.detect(*given).changes, live])
def test_numbered_columns_are_matched_by_label_or_draw_a_warning(run):
    reference, new = numbered_columns()
    in_order, shuffled = (
        gsr.calibrate_on(table, [10], alpha=0.01, horizon=100, rng=0)
        for table in (reference, reference[[2, 0, 1]])
    )
    with pytest.warns(gsr.DataWarning, match="labelled 2, 0, 1.* matched by position"):
        run(new[[2, 0, 1]], in_order)
    with warnings.catch_warnings(action="error"):
        assert [(c.index, c.variables[0]) for c in run(new, in_order)] == [(50, 0)]
        for table in new, new[[1, 2, 0]]:
            assert [(c.index, c.variables[0]) for c in run(table, shuffled)] == [(50, "0")]
        # Gaussian thresholds treat all variables alike.
        run(new[[2, 0, 1]], gsr.calibrate(3, 10, horizon=100, paths=100, rng=0))


def test_unlabelled_columns_go_by_position_against_named_ones():
    reference, new = numbered_columns()
    named = reference.set_axis(list("abc"), axis=1)
    calibration = gsr.calibrate_on(named, [10], alpha=0.01, horizon=100, rng=0)
    assert gsr.detect(new, calibration).changes[0].variables[0] == "a"


def test_other_columns_are_refused_by_name():
    X = pd.DataFrame(awkward(np.random.default_rng(0), 100, 2), columns=["a", "b"])
    calibration = gsr.calibrate_on(X, paths=400, rng=0)
    renamed = X.rename(columns={"b": "z"})
    with pytest.raises(ValueError, match=r"missing \['b'\], unexpected \['z'\]"):
        gsr.detect(renamed, calibration)
    with pytest.raises(ValueError, match=r"missing \['b'\], unexpected \['z'\]"):
        gsr.Detector(calibration).update(renamed.iloc[0])


def test_constant_and_duplicate_columns_and_a_glitch_are_survived():
    X = awkward(np.random.default_rng(0), 500, 5)
    X[:, 1], X[:, 2], X[50, 3] = 0.1, X[:, 0], 1e12
    X[450:, 4] += 100
    with pytest.warns(UserWarning, match=r"constant in the reference .* \[1\]"):
        calibration = gsr.calibrate_on(X[:400], [5, 10], alpha=0.01, horizon=100, rng=0)
    [change] = gsr.detect(X[400:], calibration).changes
    assert (change.index, change.variables[0]) == (50, 4)


@pytest.mark.parametrize(
    ("reference", "settings", "message"),
    [
        (np.ones((50, 2)), {}, "every column of reference is constant"),
        (np.eye(10), {}, "at least 20 rows, got 10"),
        (np.eye(50), {"windows": [20]}, "at least 60 rows for a window of 20, got 50"),
        (np.eye(50), {"alpha": 1e-4}, "too small for 20,000 paths.*paths=200000"),
        (np.full((50, 2), np.nan), {}, "NaN at row 0, column 0"),
    ],
)
def test_a_bad_request_is_refused_with_the_reason(reference, settings, message):
    with pytest.raises(ValueError, match=message):
        gsr.calibrate_on(reference, **settings)


def test_rows_that_often_tie_draw_a_warning_whose_advice_works():
    rng = np.random.default_rng(0)

    def events(rows):
        return rng.random((rows, 10)) < 0.05

    def level(window):
        learnt = [
            gsr.calibrate_on(events(400), window, horizon=200, paths=400, rng=rng) for _ in range(6)
        ]
        return np.mean([bool(gsr.detect(events(200), c).changes) for c in learnt * 25])

    with pytest.warns(gsr.DataWarning, match="repeat the row before.* at least") as caught:
        assert level(8) > 0.3
    advised = max(int(str(warning.message).split()[-1]) for warning in caught)
    with warnings.catch_warnings(action="error"):
        assert level(advised + 2) < 0.12
