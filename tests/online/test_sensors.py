"""Single variables: a change in one's noise is found, named, and reported once."""

import itertools

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats
from streams import correlated, learnt_on, noise, row_by_row, slow, slow_factor, white

import gsr
from gsr._online.sensor_screen import SensorScreen, may_cross_along
from gsr._scans.sensors import Sensors
from gsr._theory.ranks import inversion_tails

pytestmark = pytest.mark.filterwarnings("ignore::gsr.DataWarning")


def spoilt(X, factor, row=100, columns=2):
    """Multiply the noise of some variables; with a factor of 0, they stay where they were."""
    X[row:, columns] = X[row:, columns] * factor if factor else X[row - 1, columns]
    return X


def test_the_law_of_the_inversions_is_that_of_brute_force_and_of_scipy():
    tails = inversion_tails(30, 7, 40)
    orders = itertools.combinations(range(9), 4)  # the ranks of the right values
    counts = np.array([sum(range(5, 9)) - sum(ranks) for ranks in orders])
    assert tails[5, 4, :21] == pytest.approx([np.mean(counts <= u) for u in range(21)])
    test = stats.mannwhitneyu(noise(30), 2 + noise(7, seed=1), alternative="less", method="exact")
    assert tails[30, 7, int(test.statistic)] == pytest.approx(test.pvalue)


@pytest.mark.parametrize("dim", [5, 50])
@pytest.mark.parametrize(("factor", "kind"), [(4, "var_up"), (0.25, "var_down"), (0, "var_down")])
def test_one_variable_s_noise_is_found_within_60_rows_and_named(dim, factor, kind):
    calibration, found = learnt_on(white, dim, rows=1000), []
    for X in noise(50, 160, dim):
        changes = gsr.detect(spoilt(X, factor), calibration).changes
        found += [change for change in changes if change.detected_at >= 100][:1]
    assert sum(change.variables[0] == 2 for change in found) >= 45
    assert np.mean([change.kind == kind for change in found]) >= 0.85
    assert np.median([abs(change.index - 100) for change in found]) <= 2


@pytest.mark.parametrize("draw", [slow, correlated])
def test_a_freeze_is_named_whatever_the_noise(draw):
    for seed in range(8):
        change = gsr.detect(spoilt(draw(160, 6, seed), 0), learnt_on(draw, 6)).changes[-1]
        assert (change.kind, change.variables, change.size) == ("var_down", (2,), 0)
        assert change.index in (99, 100)
        assert change.value > change.threshold
        assert change.window in learnt_on(draw, 6).thresholds


@pytest.mark.parametrize("draw", [white, correlated])
@pytest.mark.parametrize(
    ("factor", "columns"), [(3, 2), (10, 2), (0.25, 2), (0, 2), (10, slice(5)), (0, slice(9))]
)
def test_a_change_that_lasts_gives_one_alarm(draw, factor, columns):
    streams = [spoilt(draw(520, 10, seed), factor, 20, columns) for seed in range(12)]
    counts = [len(gsr.detect(X, learnt_on(draw, 10)).changes) for X in streams]
    assert min(counts) >= 1
    assert sum(counts) - 12 <= stats.poisson.isf(1e-3, 12 * 500 / 10_000)


@pytest.mark.parametrize(
    ("shift", "added_noise", "more_each"),
    # With half of its variables lost, the factor is measured less well than in the reference.
    [(10, 0, 0), (0, [8, 0, 0, 0, 0, 0], 0), (0, [8, 0] * 3, 0.5)],
)
def test_a_slow_factor_does_not_leak_out_after_an_alarm(shift, added_noise, more_each):
    calibration, later = learnt_on(slow_factor, 6, rows=1000), 0
    for seed in range(12):
        X = slow_factor(520, 6, seed)
        X[20:, 0] += shift
        X[20:] += added_noise * noise(500, 6, seed=100 + seed)
        first, *others = gsr.detect(X, calibration).changes
        later += len(others)
    assert later <= stats.poisson.isf(1e-3, 12 * (500 / 10_000 + more_each))


def test_after_an_alarm_each_variable_is_judged_by_its_new_noise():
    X = spoilt(noise(1100, 10), 10)
    X[500:, 5] += 3  # The loud variable would drown this.
    X[800:, 2] += 40
    found = gsr.detect(X, learnt_on(white, 10)).changes
    assert [(c.kind, c.variables[0]) for c in found] == [("var_up", 2), ("mean", 5), ("mean", 2)]


def test_a_frozen_variable_that_comes_back_is_reported():
    X = noise(600, 10)
    X[100:400, 2] = X[99, 2]
    stop, start = gsr.detect(X, learnt_on(white, 10)).changes
    assert (stop.kind, start.kind, start.variables[0]) == ("var_down", "var_up", 2)
    assert abs(start.index - 400) <= 2


def odd_sensors(rows, dim, seed):
    """A rounded variable, one that is read every 24 rows, a rare event, and ordinary ones."""
    X = noise(rows, dim, seed=seed)
    X[:, 0] = np.round(20.3 + 0.3 * slow(rows, 1, seed, 0.9)[:, 0])
    X[:, 1] = X[np.arange(rows) // 24 * 24, 1]
    X[:, 3] = X[:, 3] > 1.65
    return X


def test_a_rounded_or_slow_sensor_is_no_alarm_and_blinds_no_other():
    calibration = learnt_on(odd_sensors, 8, rows=1000)
    quiet = gsr.detect(odd_sensors(6000, 8, 1), calibration).changes
    assert len(quiet) <= stats.poisson.isf(1e-3, 0.6)
    change = gsr.detect(spoilt(odd_sensors(160, 8, 2), 0), calibration).changes[-1]
    assert (change.kind, change.variables) == ("var_down", (2,))


@pytest.mark.parametrize("dim", [1, 5])
def test_a_rate_that_rises_is_a_change_of_mean(dim):
    def errors(rows, dim, seed, rate=0.05):
        return 1.0 * (np.random.default_rng(seed).random((rows, dim)) < rate)

    calibration = learnt_on(errors, dim, rows=1000)
    rates = np.repeat([0.05, 0.5], 100)[:, None]
    kinds = [gsr.detect(errors(200, dim, k, rates), calibration).changes[0].kind for k in range(20)]
    assert kinds.count("mean") >= 19


def test_a_short_reference_still_names_and_places_a_large_fall():
    right = []
    for seed in range(20):
        reference, X = np.split(100 + 2 * noise(140, 1, seed=seed), [40])
        X[60:] -= 35
        calibration = gsr.calibrate_on(reference, scan="multiscale", arl=1e4, paths=400, rng=0)
        right.append(
            (60, "mean") in [(c.index, c.kind) for c in gsr.detect(X, calibration).changes]
        )
    assert sum(right) >= 18


@pytest.mark.parametrize("scan", ["centred", "multiscale"])
def test_one_wild_cell_adds_no_false_alarms(scan):
    calibration, clean, wild = learnt_on(white, 30, scan, arl=2000), 0, 0
    for row, X in enumerate(noise(100, 150, 30)):
        clean += len(gsr.detect(X, calibration).changes)
        X[row, 0] = -9999
        wild += len(gsr.detect(X, calibration).changes)
    assert wild <= clean + 2


@pytest.mark.parametrize("level", [1e-2, 1e-4, 1e-8])
@pytest.mark.parametrize("start", [0, 7, 130, 402])
def test_no_screen_hides_a_crossing(level, start):
    X = noise(900, 3) * np.exp(slow(900, 3, 1, 0.99))
    X[600:, 0] = 0
    X[noise(900, 3, seed=2) > 1.5] = np.nan
    sensors = Sensors(np.array([1, 1.2, np.nan]), level)
    crosses = np.array([sensors.crossing(X[: k + 1]) is not None for k in range(900)])
    screen = SensorScreen(sensors, X[:start])
    live = np.array([screen.push(row) for row in X[start:]])
    assert crosses.any()
    assert may_cross_along(sensors, X)[crosses].all()
    assert live[crosses[start:]].all()


@settings(max_examples=25, derandomize=True, deadline=None)
@given(st.data())
def test_update_detect_and_a_restored_detector_agree(tmp_path_factory, data):
    draw = data.draw(st.sampled_from([white, slow, correlated]))
    calibration = learnt_on(draw, 6, data.draw(st.sampled_from(["multiscale", "centred"])))
    X = draw(700, 6, data.draw(st.integers(0, 99)))
    for _ in range(data.draw(st.integers(1, 3))):
        factor, row = data.draw(st.sampled_from([0, 0.2, 5])), data.draw(st.integers(1, 600))
        spoilt(X, factor, row, data.draw(st.sampled_from([0, 1, slice(4)])))
    expected = gsr.detect(X, calibration).changes
    assert row_by_row(X, calibration) == expected

    detector, path = gsr.Detector(calibration), tmp_path_factory.mktemp("saved") / "state"
    found = []
    for batch in np.split(X, [0, 1, *range(data.draw(st.integers(2, 40)), 700, 47)]):
        found += detector.update_many(batch)
        detector.save(path)
        detector = gsr.Detector.load(path)
    assert found == expected
