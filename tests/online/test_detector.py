"""The detector against the definition, against `detect`, and on hostile numbers."""

import copy
import itertools
import pickle
import sys
import tracemalloc
from functools import cache

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from streams import disturb, noise, row_by_row

import gsr
from gsr import paper


@cache
def calibration(dim, windows=(5, 10), arl=1e6):
    return gsr.calibrate(dim, windows, arl=arl, paths=600, rng=0)


@cache
def learnt(dim):
    return gsr.calibrate_on(noise(200, dim), (3, 8), arl=300, paths=400, rng=0)


def algorithm_2(X, thresholds):
    """The paper's alarms (row, window, kind, value), starting afresh after each."""
    alarms, start = [], 0
    while start < len(X) and (alarm := paper.algorithm_2(X[start:], thresholds)):
        row = start + alarm.detected_at
        alarms.append((row, alarm.window, alarm.statistic, pytest.approx(alarm.value, rel=1e-6)))
        start = row + 1
    return alarms


def alarms(changes):
    return [(c.detected_at, c.window, c.statistic, c.value) for c in changes]


@st.composite
def eventful_streams(draw):
    X = noise(
        draw(st.integers(30, 400)), draw(st.sampled_from([1, 3])), seed=draw(st.integers(0, 99))
    )
    disturb(X, draw, [0.2, 3, 1e8])
    return X


@settings(max_examples=25, derandomize=True, deadline=None)
@given(eventful_streams())
def test_update_and_detect_give_the_pairwise_algorithm_s_alarms(X):
    jumpy = calibration(X.shape[1], arl=100)
    changes = row_by_row(X, jumpy)
    assert changes == gsr.detect(X, jumpy).changes
    if np.abs(X).max() < 1e13:  # beyond that, the noise is rounded away and columns go constant
        assert alarms(changes) == algorithm_2(X, jumpy.thresholds)


@settings(max_examples=25, derandomize=True, deadline=None)
@given(eventful_streams())
def test_update_and_detect_agree_on_a_learnt_calibration(X):
    assert row_by_row(X, learnt(X.shape[1])) == gsr.detect(X, learnt(X.shape[1])).changes


@pytest.mark.parametrize("trouble", ["offset", "spike", "jump"])
def test_no_digits_are_lost(trouble):
    X = noise(1500, 3)
    rows = {"offset": slice(None), "spike": 0, "jump": slice(100, None)}[trouble]
    X[rows] += 1e12 if trouble == "spike" else 1e8
    jumpy = calibration(3, arl=100)
    expected = algorithm_2(X, jumpy.thresholds)
    assert len(expected) > 5
    assert alarms(row_by_row(X, jumpy)) == expected
    assert alarms(gsr.detect(X, jumpy).changes) == expected


def test_no_digits_are_lost_in_ten_million_rows():
    X = noise(10_000_000, 1) + np.linspace(0, 1000, 10_000_000)[:, None]
    X[-8:] += 1000
    strict = calibration(1, (10,), 1e10)
    [change] = gsr.detect(X, strict).changes
    [(row, *rest)] = algorithm_2(X[-100:], strict.thresholds)
    assert alarms([change]) == [(len(X) - 100 + row, *rest)]


@pytest.mark.parametrize(
    ("dim", "shift", "scale", "kind"),
    [
        (100, 1, 1, "mean"),
        (10, 2, 1, "mean"),
        (100, 0, 2**0.5, "var_up"),
        (100, 0, 0.7, "var_down"),
    ],
)
def test_one_change_gives_one_report_of_the_right_kind_and_place(dim, shift, scale, kind):
    X = noise(100, 220, dim)
    X[:, 110:] = X[:, 110:] * scale + shift
    found = [gsr.detect(stream, calibration(dim, (20, 35, 50))).changes for stream in X]
    assert {len(changes) for changes in found} == {1}
    assert np.mean([change.kind == kind for [change] in found]) >= 0.95
    assert np.median([abs(change.index - 110) for [change] in found]) <= 2
    size = shift * dim**0.5 if kind == "mean" else scale**2
    assert np.median([change.size for [change] in found]) == pytest.approx(size, rel=0.1)


def test_changes_two_longest_windows_apart_are_both_found():
    X = noise(50, 100, 20)
    X[:, 40:60] += 2
    for stream in X:
        found = gsr.detect(stream, calibration(20)).changes
        assert [change.index for change in found] == pytest.approx([40, 60], abs=2)


def test_the_variables_that_changed_are_named():
    X = pd.DataFrame(noise(80, 6), columns=list("abcdef"), index=pd.date_range("2020", periods=80))
    X.iloc[40:, [4, 1]] += [8, 5]
    [change] = gsr.detect(X, calibration(6)).changes
    assert change.variables[:2] == ("e", "b")
    assert change.shares[:2] == pytest.approx([64 / 89, 25 / 89], abs=0.1)
    assert (change.label, change.detected_label) == (X.index[40], X.index[change.detected_at])
    assert row_by_row([row for _, row in X.iterrows()], calibration(6)) == [change]


def test_constant_columns_do_not_raise_the_false_alarm_rate():
    X = np.hstack([noise(9000, 2), np.full((9000, 18), 0.1)])
    count = len(gsr.detect(X, calibration(20, arl=300)).changes)
    assert 10 < count < 60  # 30 are expected; thresholds for 20 variables would give hundreds


def test_a_constant_stretch_gives_one_alarm_at_each_end():
    X = noise(400, 10)
    X[100:300] = 0.1
    first, last = row_by_row(X, calibration(10))
    assert (first.index, first.kind, first.size) == (100, "var_down", 0)
    assert (last.index, last.detected_at, last.size) == (300, 300, np.inf)
    assert not pd.isna(gsr.detect(X, calibration(10)).to_frame()).any(axis=None)
    assert row_by_row(np.full((100, 10), 0.1), calibration(10)) == []


@pytest.mark.parametrize(
    "dtype", [np.uint8, np.int16, np.int64, np.float16, np.float32, ">f8", bool, object]
)
def test_any_numeric_array_gives_what_its_float64_copy_gives(dtype):
    X = np.round(noise(80, 3) * 20 + 100).clip(0, 255)
    X[40:] = 0
    X = np.asfortranarray(X.astype(dtype))
    expected = gsr.detect(X.astype(float), calibration(3)).changes
    assert expected
    assert gsr.detect(X, calibration(3)).changes == row_by_row(X, calibration(3)) == expected


@pytest.mark.parametrize("make", [calibration, learnt])
@pytest.mark.parametrize(
    ("row", "message"),
    [
        ([0, np.nan, 0], "NaN at row 37, column 1"),
        (np.array([0, 0, -np.inf]), "infinity.*row 37, column 2"),
        (np.array([1e200, 0, 0]), "too large"),
        ([1, 2], r"shape \(3,\), got shape \(2,\)"),
        (np.zeros((3, 3)), "one row at a time"),
        (["1", 2, 3], "real numbers"),
        (np.array([1j, 0, 0]), "real numbers"),
        (None, "real numbers"),
    ],
)
def test_a_refused_row_leaves_the_detector_as_it_was(make, row, message):
    X = noise(80, 3)
    X[40:] += 5
    detector = gsr.Detector(make(3))
    changes = [detector.update(x) for x in X[:37]]
    with pytest.raises(ValueError, match=message):
        detector.update(row)
    changes += [detector.update(x) for x in X[37:]]
    assert list(filter(None, changes)) == row_by_row(X, make(3)) != []


@pytest.mark.parametrize("make", [calibration, learnt])
def test_a_reused_row_buffer_and_a_copied_detector_are_safe(make):
    X = noise(80, 3)
    X[40:] += 5
    detector, buffer, changes = gsr.Detector(make(3)), np.empty(3), []
    for row in X:
        buffer[:] = row
        detector = pickle.loads(pickle.dumps(detector)) if detector.rows_seen == 35 else detector
        changes.append(detector.update(buffer))
    assert list(filter(None, changes)) == row_by_row(X, make(3))


@pytest.mark.parametrize("make", [calibration, learnt])
@pytest.mark.parametrize("duplicate", [copy.copy, copy.deepcopy])
def test_a_copy_and_its_original_go_their_own_ways(make, duplicate):
    quiet, shifted = noise(2, 120, 3)
    shifted[:40] = quiet[:40]
    shifted[40:] += 9
    original = gsr.Detector(make(3))
    assert not any(map(original.update, quiet[:40]))
    twin = duplicate(original)
    in_turn = [
        (original.update(a), twin.update(b)) for a, b in zip(quiet[40:], shifted[40:], strict=True)
    ]
    of_original, of_twin = (list(filter(None, found)) for found in zip(*in_turn, strict=True))
    assert of_original == row_by_row(quiet, make(3))
    assert of_twin == row_by_row(shifted, make(3)) != of_original


@pytest.mark.parametrize("run", [row_by_row, gsr.detect])
@pytest.mark.parametrize("zeros_first", [0, 5])
def test_a_stream_too_small_to_square_is_refused_and_the_advice_works(run, zeros_first):
    X = noise(80, 3)
    X[40:] += 9
    X[:zeros_first] = 0
    with pytest.raises(ValueError, match="too small to square.*rescale it"):
        run(1e-170 * X, calibration(3))
    assert row_by_row(1e-130 * X, calibration(3))[-1].index == 40


def test_tiny_rows_in_an_ordinary_stream_count_as_zeros():
    X = noise(200, 3)
    X[20] *= 1e-170
    X[100:] *= 1e-170
    [change] = row_by_row(X, calibration(3))
    assert [change] == gsr.detect(X, calibration(3)).changes
    assert (change.index, change.kind) == (100, "var_down")


def interrupted(detector, row, lines):
    """Whether an interrupt, after so many lines of gsr, came before `update` had returned."""
    countdown, before = itertools.count(lines, -1), sys.gettrace()

    def trace(frame, event, _):
        if event == "line" and next(countdown) == 0:
            raise KeyboardInterrupt
        return trace if frame.f_globals["__name__"].startswith("gsr.") else None

    sys.settrace(trace)
    try:
        detector.update(row)
    except KeyboardInterrupt:
        return True
    finally:
        sys.settrace(before)
    return False


def running_copy(detector, row):
    """A copy rebuilds its running sums at its first row."""
    twin = copy.copy(detector)
    assert twin.update(row) is None
    return twin


@pytest.mark.parametrize("make", [calibration, learnt])
def test_an_interrupt_at_any_line_leaves_the_detector_as_it_was(make, tmp_path):
    X = noise(50, 3)
    X[40:] += 5
    [expected] = row_by_row(X, make(3))
    for row in expected.detected_at - 3, expected.detected_at:
        original = gsr.Detector(make(3))
        assert not any(map(original.update, X[: row - 1]))
        lines = 0
        while interrupted(detector := running_copy(original, X[row - 1]), X[row], lines):
            assert detector.rows_seen == row
            if lines % 25 == 0:
                detector.save(tmp_path / "state")
                detector = gsr.Detector.load(tmp_path / "state")
            assert next(filter(None, map(detector.update, X[row:]))) == expected
            lines += 1
        assert lines > 30


@pytest.mark.parametrize("run", [row_by_row, gsr.detect])
def test_memory_does_not_grow_with_the_stream(run):
    def peak(X):
        tracemalloc.start()
        run(X, calibration(200))
        used = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return used

    X = noise(6000, 200).astype(np.float32)
    calibration(200)
    assert peak(X) < 1.2 * peak(X[:2000])


@pytest.mark.parametrize("size", [6, 1e6])
def test_the_outlier_cap_does_not_misplace_a_large_change(size):
    calibration = gsr.calibrate_on(noise(400, 4), [7, 15], arl=1e5, paths=400, rng=0)
    for place, X in enumerate(noise(30, 120, 4), start=45):
        X[place:, 1] += size
        [change] = gsr.detect(X, calibration).changes
        assert (change.index, change.kind) == (pytest.approx(place, abs=int(size < 10)), "mean")
