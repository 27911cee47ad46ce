"""Rows that come in batches, or with cells missing."""

import copy

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from streams import correlated, learnt_on, noise, row_by_row, slow, white

import gsr

pytestmark = pytest.mark.filterwarnings("ignore::gsr.ShortTableWarning")


def gaussian(dim):
    return gsr.calibrate(dim, [5, 10], arl=2000, paths=400, rng=0)


def stepped(dim=5):
    X = noise(300, dim)
    X[200:] += 10
    return X


@pytest.mark.parametrize("size", [1, 50, 77, 300])
@pytest.mark.parametrize("as_given", [np.array, np.ndarray.tolist, pd.DataFrame])
def test_batches_give_the_changes_of_single_rows(size, as_given):
    X, detector = stepped(), gsr.Detector(learnt_on(white, 5))
    batches = [as_given(X[k : k + size]) for k in range(0, 300, size)]
    found = [change for batch in batches for change in detector.update_many(batch)]
    assert found == row_by_row(X, learnt_on(white, 5))
    assert ([change.index for change in found], detector.rows_seen) == ([200], 300)


def test_a_batch_may_be_empty_or_one_variable_or_have_its_columns_in_any_order():
    detector = gsr.Detector(learnt_on(white, 1))
    assert detector.update_many([]) == detector.update_many(np.empty((0, 1))) == []
    assert [change.index for change in detector.update_many(stepped(1)[:, 0])] == [200]

    frame = pd.DataFrame(noise(400, 3) * [1, 10, 100], columns=list("abc"))
    frame.loc[350:, "b"] += 100
    detector = gsr.Detector(gsr.calibrate_on(frame[:300], [10], arl=1e4, paths=400, rng=0))
    [change] = detector.update_many(frame[300:][list("cab")])
    assert (change.index, change.variables[0]) == (50, "b")


def test_a_row_of_shape_1_by_d_is_a_row():
    X = stepped()
    assert row_by_row(X[:, None], learnt_on(white, 5)) == row_by_row(X, learnt_on(white, 5))


def test_a_refused_batch_is_not_taken_in_part_and_the_advice_works():
    X, detector = stepped(), gsr.Detector(learnt_on(white, 5))
    detector.update_many(X[:100])
    with pytest.raises(ValueError, match="give the table to update_many"):
        detector.update(X[100:])
    with pytest.raises(ValueError, match=r"\(count, 5\).*single row to update"):
        detector.update_many(X[100])
    gappy = X.copy()
    gappy[250, 1] = np.nan
    with pytest.raises(ValueError, match='NaN at row 250, column 1.*missing="impute"'):
        detector.update_many(gappy[100:])
    assert detector.rows_seen == 100
    assert detector.update_many(X[100:]) == row_by_row(X, learnt_on(white, 5))
    assert row_by_row(gappy, learnt_on(white, 5), missing="impute")[0].index == 200


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda X, c: gsr.detect(X, c), 'NaN at row 3.*pass missing="impute"'),
        (lambda X, c: gsr.detect(X), "NaN at row 3.*drop the row"),
        (lambda X, c: gsr.detect(X, missing="impute"), "needs a calibration"),
        (lambda X, c: gsr.detect(X + [np.inf, 0, 0, 0, 0], c, missing="impute"), "infinity"),
        (lambda X, c: gsr.Detector(c, missing="fill"), "'error' or 'impute', got 'fill'"),
    ],
)
def test_what_cannot_be_imputed_is_refused(call, message):
    X = stepped()
    X[3, 1] = np.nan
    with pytest.raises(ValueError, match=message):
        call(X, learnt_on(white, 5))


def a_tenth(X, seed):
    return np.where(np.random.default_rng(seed).random(X.shape) < 0.1, np.nan, X)


def dropout(X, seed):
    X = X.copy()
    X[3 * seed : 3 * seed + 20] = np.nan
    return X


CALIBRATIONS = {
    "white": lambda: (white, learnt_on(white, 6)),
    "slow": lambda: (slow, learnt_on(slow, 6, rows=1500)),
    "correlated": lambda: (correlated, learnt_on(correlated, 6)),
    "centred": lambda: (slow, learnt_on(slow, 6, "centred", rows=1500)),
    "no past": lambda: (correlated, learnt_on(correlated, 6, past=False)),
    "Gaussian": lambda: (white, gaussian(6)),
}


@pytest.mark.parametrize("name", CALIBRATIONS)
@pytest.mark.parametrize("spoil", [a_tenth, dropout])
@pytest.mark.filterwarnings("ignore:the dropout")
def test_gaps_keep_the_level_and_a_shift_is_still_found_once(name, spoil):
    draw, calibration = CALIBRATIONS[name]()
    found, others = 0, 0
    for seed in range(12):
        X = draw(200, 6, seed)
        X[120:] += 10 * (-1) ** np.arange(6)
        changes = gsr.detect(spoil(X, seed), calibration, missing="impute").changes
        hit = any(abs(change.index - 120) <= 2 for change in changes)
        found, others = found + hit, others + len(changes) - hit
    assert found >= 11
    assert others <= stats.poisson.isf(1e-3, 12 * 200 / calibration.arl)


def test_holding_the_last_row_would_raise_the_alarm_that_imputing_does_not():
    X = noise(150, 10)
    X[100:108] = np.nan
    assert gsr.detect(X, learnt_on(white, 10), missing="impute").changes == []
    assert gsr.detect(pd.DataFrame(X).ffill(), learnt_on(white, 10)).changes != []


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_complete_rows_are_left_alone(name):
    draw, calibration = CALIBRATIONS[name]()
    X = draw(200, 6, 0) + 10 * (np.arange(200) >= 100)[:, None]
    expected = gsr.detect(X, calibration).changes
    assert gsr.detect(X, calibration, missing="impute").changes == expected != []


@pytest.mark.parametrize("name", CALIBRATIONS)
def test_a_saved_or_copied_detector_fills_gaps_exactly_as_the_original(name, tmp_path):
    draw, calibration = CALIBRATIONS[name]()
    X = draw(180, 6, 0) + 10 * (np.arange(180) // 60)[:, None] * (-1) ** np.arange(6)
    X = dropout(a_tenth(X, 0), 23)
    detector, found = gsr.Detector(calibration, missing="impute"), []
    for batch in np.split(X, 30):
        detector.save(tmp_path / "state")
        detector = copy.deepcopy(gsr.Detector.load(tmp_path / "state"))
        found += detector.update_many(batch)
    assert found == gsr.detect(X, calibration, missing="impute").changes != []


def test_a_sensor_that_freezes_among_gaps_is_found_once():
    X = noise(400, 6)
    X[100:, 2] = X[99, 2]
    [change] = gsr.detect(a_tenth(X, 0), learnt_on(white, 6), missing="impute").changes
    assert (change.kind, change.variables) == ("var_down", (2,))


def test_a_sensor_that_is_read_every_second_row_may_freeze_too():
    X = noise(200, 6)
    X[100:, 0] = 0
    X[1::2, 0] = np.nan
    [change] = gsr.detect(X, learnt_on(white, 6), missing="impute").changes
    assert (change.index, change.kind, change.variables) == (102, "var_down", (0,))


@pytest.mark.parametrize("scan", ["multiscale", "centred"])
def test_a_sensor_that_is_missing_as_the_scan_restarts_comes_back_quietly(scan):
    calibration = learnt_on(white, 6, scan, past=False)
    X = 50 + noise(400, 6)
    X[100:, 1] += 6
    X[:50, 2] = X[95:180, 0] = np.nan
    assert [c.index for c in gsr.detect(X, calibration, missing="impute").changes] == [100]


def test_a_dropout_that_is_too_long_to_bridge_is_told():
    X = noise(400, 6)
    X[100:300] = np.nan
    with pytest.warns(gsr.DataWarning, match="too long to bridge") as caught:
        assert gsr.detect(X, learnt_on(white, 6), missing="impute").changes == []
    assert len(caught) == 1


def test_none_is_a_gap_and_a_batch_may_be_dicts():
    X = stepped()
    rows = X.tolist()
    X[50, 1], rows[50][1] = np.nan, None
    expected = row_by_row(X, learnt_on(white, 5), missing="impute")
    for batch in rows, [dict(enumerate(row)) for row in rows]:
        assert gsr.Detector(learnt_on(white, 5), missing="impute").update_many(batch) == expected


def test_the_segments_and_the_plot_pass_over_gaps():
    X = a_tenth(stepped(), 0)
    X[:200, 4] = np.nan
    result = gsr.detect(X, learnt_on(white, 5), missing="impute")
    expected = pd.DataFrame(X).groupby(np.arange(300) >= 200).agg(["mean", "std"])
    np.testing.assert_allclose(result.segments().iloc[:, 2:], expected)
    assert np.isfinite(result.plot().axes[0].get_ylim()).all()
