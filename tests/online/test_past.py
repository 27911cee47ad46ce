"""A learnt scan starts with its reference behind it."""

import numpy as np
import pytest
from scipy import linalg, signal, stats
from statsmodels.tsa.arima_process import arma_acovf
from streams import learnt_on, noise, row_by_row, slow, white

import gsr
from gsr._noise.adjustment import Adjustment

both_scans = pytest.mark.parametrize("scan", ["multiscale", "centred"])
pytestmark = pytest.mark.filterwarnings("ignore::gsr.ShortTableWarning")


def near_50(rows, dim, seed):
    return 50 + noise(rows, dim, seed=seed)


@both_scans
@pytest.mark.parametrize("dim", [1, 5])
@pytest.mark.parametrize("start", [0, 2])
def test_a_stream_at_another_level_has_changed_at_its_start(scan, dim, start):
    calibration = learnt_on(near_50, dim, scan)
    for seed in range(10):
        X = near_50(40, dim, seed)
        X[start:] += 10
        first, *_ = changes = gsr.detect(X, calibration).changes
        assert (first.index, first.kind, first.directions[0]) == (start, "mean", 1)
        assert 0 <= first.interval[0] <= start
        assert row_by_row(X, calibration) == changes


@both_scans
@pytest.mark.parametrize(("scale", "kind"), [(10, "var_up"), (0, "var_down")])
def test_so_has_one_that_is_noisier_or_dead(scan, scale, kind):
    calibration = learnt_on(white, 5, scan)
    found = [gsr.detect(scale * X, calibration).changes[0] for X in noise(20, 60, 5)]
    assert np.mean([(c.index, c.kind) == (0, kind) for c in found]) >= 0.8


def test_a_table_of_a_few_rows_is_enough():
    [change] = gsr.detect(60 + noise(6, 5), learnt_on(near_50, 5)).changes
    assert change.index == 0


@both_scans
def test_a_reference_may_describe_only_the_noise(scan):
    calibration = learnt_on(near_50, 5, scan, past=False)
    assert (calibration.past, learnt_on(near_50, 5, scan).past) == (False, True)
    X = 60 + noise(150, 5)
    X[100:] += 3
    assert [change.index for change in gsr.detect(X, calibration).changes] == [100]


def test_so_does_the_calibration_of_a_search():
    calibration = gsr.detect(near_50(200, 3, 0), alpha=0.01, rng=0).calibration
    assert not calibration.past
    assert gsr.detect(60 + noise(100, 3, seed=1), calibration).changes == []


def walk(rows, dim, seed):
    return noise(rows, dim, seed=seed).cumsum(axis=0)


@both_scans
@pytest.mark.parametrize(
    ("draw", "rows", "dim"), [(slow, 1000, 4), (walk, 300, 4), (white, 60, 90)]
)
@pytest.mark.filterwarnings("ignore::gsr.TrendWarning")
def test_a_stream_that_goes_on_at_once_or_after_a_pause_keeps_the_level(scan, draw, rows, dim):
    alarms = []
    for seed in range(10):
        reference, later = np.split(draw(rows + 3000, dim, seed), [rows])
        calibration = gsr.calibrate_on(reference, scan=scan, horizon=40, paths=400, rng=0)
        alarms += [bool(gsr.detect(X[:40], calibration).changes) for X in np.split(later, 15)]
    assert sum(alarms) <= stats.binom.isf(1e-3, len(alarms), 0.05)


def test_a_variable_that_wanders_is_named_and_does_not_blind_the_others():
    X = noise(3000, 4)
    X[:, 1] = X[:, 1].cumsum()
    with pytest.warns(gsr.TrendWarning, match=r"wander.*\[1\].*differences"):
        calibration = gsr.calibrate_on(X[:500], scan="multiscale", arl=1e4, paths=400, rng=0)
    later = X[2900:] + [0, 1000, 0, 0]
    assert gsr.detect(later, calibration).changes == []
    [change] = gsr.detect(later + [0, 0, 5, 0], calibration).changes
    assert (change.index, change.variables[0]) == (0, 2)


def test_a_running_total_draws_advice_that_works():
    counts = np.random.default_rng(0).poisson(np.repeat([20, 40], [600, 60]))
    settings = {"scan": "multiscale", "arl": 1e4, "paths": 400, "rng": 0}
    with pytest.warns(gsr.TrendWarning, match="count upward.*differences"):
        gsr.calibrate_on(counts.cumsum()[:500], **settings)
    [change] = gsr.detect(counts[500:], gsr.calibrate_on(counts[:500], **settings)).changes
    assert (change.index, change.kind) == (100, "mean")


def test_the_first_rows_are_whitened_as_by_the_cholesky_factor():
    coefficients = [1, -1.1, 0.6, -0.2]
    covariances = arma_acovf(coefficients, [1], nobs=12)
    X = signal.lfilter([1], coefficients, noise(20, 1), axis=0)
    filters = np.reshape(coefficients, (-1, 1))
    adjustment = Adjustment(np.zeros(1), np.ones(1), np.empty((1, 0)), filters, seam=8)
    expected = linalg.solve(linalg.cholesky(linalg.toeplitz(covariances), lower=True), X[8:])
    assert adjustment.whiten(X)[-12:] == pytest.approx(expected)


def test_the_segments_and_the_plot_cope_with_a_change_at_row_0():
    X = near_50(120, 5, 0) + np.repeat([10, 20], 60)[:, None]
    result = gsr.detect(X, learnt_on(near_50, 5))
    assert [change.index for change in result.changes] == [0, 60]
    segments = result.segments()
    assert segments[["start", "end"]].to_numpy().tolist() == [[0, 60], [60, 120]]
    assert segments["mean_0"].tolist() == pytest.approx([60, 70], abs=0.5)
    assert result.plot().axes[0].get_xlim()[0] < 0
