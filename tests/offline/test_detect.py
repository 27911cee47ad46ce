"""`detect` with nothing but the data: its options, its fields, and awkward input."""

import pickle
import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy import signal, stats

import gsr
from gsr import datasets


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def test_a_change_is_found_through_autocorrelation():
    X = signal.lfilter([1], [1, -0.6], noise(300, 10), axis=0)
    X[170:] += 3
    result = gsr.detect(X, alpha=0.02, rng=0)
    assert [(c.index, c.kind) for c in result.changes] == [(pytest.approx(170, abs=2), "mean")]
    assert result.calibration.method == "reference"


def test_a_huge_change_does_not_hide_a_modest_one():
    X = noise(400, 10) * np.geomspace(1e-3, 1e3, 10)
    X[130:] += 1000 * X.std(axis=0)
    X[270:] += 1.2 * np.geomspace(1e-3, 1e3, 10)
    found = gsr.detect(X, windows=[10, 25], alpha=0.02, rng=0).changes
    assert [change.index for change in found] == pytest.approx([130, 270], abs=2)


@pytest.mark.parametrize("glitch", [(5, 1), (100, 1), (100, slice(None))])
def test_a_glitch_neither_counts_as_a_change_nor_hides_one(glitch):
    X = noise(240, 5)
    X[glitch] = 1e12
    X[160:] *= 0.3
    with pytest.warns(gsr.OutlierWarning, match=f": {glitch[0]}$"):
        [change] = gsr.detect(X, windows=20, alpha=0.02, rng=0).changes
    assert (change.index, change.kind) == (pytest.approx(160, abs=2), "var_down")


def test_a_glitch_shortly_before_a_change_does_not_spoil_its_description():
    X = noise(300, 5)
    X[170], X[200:] = 1e12, X[200:] + 2
    with pytest.warns(gsr.OutlierWarning):
        [change] = gsr.detect(X, alpha=0.02, rng=0).changes
    assert (change.index, change.kind) == (200, "mean")
    assert change.size == pytest.approx(2 * 5**0.5, rel=0.3)


def test_a_stuck_stretch_and_a_short_table():
    X = noise(240, 5)
    X[80:160] = 0
    assert [c.index for c in gsr.detect(X, windows=20, alpha=0.02, rng=0).changes] == [80, 160]
    assert [c.index for c in gsr.detect(noise(20) + np.repeat([0, 20], 10), rng=0).changes] == [10]


@pytest.mark.parametrize(("step", "expected"), [(0, []), (1, [(50, "mean")])])
def test_data_without_noise(step, expected):
    X = np.repeat([0.1, 0.1 + step], 50)
    assert [(c.index, c.kind) for c in gsr.detect(X, rng=0).changes] == expected


def five_steps():
    return noise(600, 4) + np.repeat(np.cumsum([0, 1, -5, 1.5, 4, -3]), 100)[:, None]


@pytest.mark.parametrize(
    ("count", "expected"),
    [(0, []), (1, [200]), (2, [200, 400]), (3, [200, 400, 500]), (5, [100, 200, 300, 400, 500])],
)
def test_n_changes_keeps_the_best(count, expected):
    with warnings.catch_warnings(action="ignore", category=gsr.DependenceWarning):
        found = gsr.detect(five_steps(), n_changes=count).changes
    assert [change.index for change in found] == pytest.approx(expected, abs=1)


def test_n_changes_goes_on_past_significance():
    found = gsr.detect(five_steps(), n_changes=8).changes
    significant = [change.index for change in found if change.p_value <= 0.05]
    assert (len(found), significant) == (8, pytest.approx([100, 200, 300, 400, 500], abs=1))
    assert all((c.value > c.threshold) == (c.p_value <= 0.05) for c in found)


def test_one_forced_change_is_the_least_squares_split():
    y = noise(80) + 0.9 * (np.arange(80) >= 30)
    best = min(range(5, 76), key=lambda t: t * y[:t].var() + (80 - t) * y[t:].var())
    assert gsr.detect(y, n_changes=1).changes[0].index == best


def test_the_fields_describe_the_whole_of_both_segments():
    X = noise(3000, 5) * [1, 10, 100, 0.1, 0.01]
    X[1000:, [1, 3]] += [-8, 0.06]
    X[2000:] += (X[2000:] - X[1000:].mean(axis=0)) * 0.5
    shift, spread = gsr.detect(pd.DataFrame(X, columns=list("abcde")), rng=0).changes
    assert (shift.variables[:2], shift.directions[:2]) == (("b", "d"), (-1, 1))
    assert shift.shares[:2] == pytest.approx([0.64, 0.36], abs=0.1)
    assert shift.size == pytest.approx(1, abs=0.15)  # about three standard errors
    assert (spread.kind, set(spread.directions)) == ("var_up", {1})
    assert spread.size == pytest.approx(2.25, rel=0.1)


def test_the_fields_of_a_scan_still_mean_something():
    result = gsr.detect(five_steps(), windows=[5, 20], alpha=0.01, rng=0)
    assert [change.window for change in result.changes] == [20, 5, 20, 5, 5]
    for change in result.changes:
        assert change.detected_at - change.window + 1 == change.index
        assert getattr(result.calibration.thresholds[change.window], change.statistic) > 2
        assert change.value > change.threshold > 0 < change.p_value <= 0.01


def test_windows_set_the_finest_scale():
    X = noise(200, 3)
    X[100:103] += 30
    with pytest.warns(gsr.OutlierWarning, match="100 to 102"):
        assert "mean" not in gsr.detect(X, rng=0).to_frame()["kind"].tolist()
    assert [change.index for change in gsr.detect(X, windows=2, rng=0).changes] == [100, 103]


def test_the_calibration_watches_the_rows_that_follow():
    rng = np.random.default_rng(0)
    returns = gsr.log_returns(datasets.sample_prices()).to_numpy()[:250]
    X = rng.permutation(returns)
    X[100:] += 0.1
    result = gsr.detect(X, rng=rng)
    X[:] = 0  # it is learnt later, but from the rows as they were
    calibration = pickle.loads(pickle.dumps(result)).calibration
    assert calibration.thresholds == result.calibration.thresholds
    alarms = [bool(gsr.detect(rng.permutation(returns), calibration).changes) for _ in range(400)]
    assert 0 < sum(alarms) <= stats.binom.isf(1e-3, 400, 0.06)
    detector = gsr.Detector(calibration)
    stream = rng.permutation(returns) + 0.05 * (np.arange(250) >= 150)[:, None]
    assert 150 in [change.index for row in stream if (change := detector.update(row))]


def test_units_offsets_and_column_order_change_nothing():
    X = five_steps()
    plain = gsr.detect(X, rng=0).changes
    other = gsr.detect(X[:, ::-1] * [1e-100, -3, 1e100, 1] + [0, 1e6, 0, -7], rng=0).changes
    for first, second in zip(plain, other, strict=True):
        assert (first.index, first.interval) == (second.index, second.interval)
        assert (first.size, first.value) == pytest.approx((second.size, second.value))


@settings(max_examples=60, deadline=None, derandomize=True)
@given(
    arrays(
        float,
        st.tuples(st.integers(8, 60), st.integers(1, 3)),
        elements=st.sampled_from([0, 1, 2, -1e9, 1e-9, 0.1]),
    ),
    st.sampled_from([None, 2, 4]),
)
def test_any_finite_table_gets_a_sound_answer(X, windows):
    with warnings.catch_warnings(action="ignore", category=gsr.DataWarning):
        changes = gsr.detect(X, windows=windows, rng=0).changes
    assert (np.diff([0, *(change.index for change in changes), len(X)]) >= 2).all()
    for c in changes:
        assert c.interval[0] <= c.index <= c.interval[1] and c.index <= c.detected_at < len(X)
        assert 0 < c.p_value <= 0.05 and c.size >= 0 and np.isfinite([c.value, c.threshold]).all()


@pytest.mark.parametrize(
    ("X", "settings", "message"),
    [
        (noise(5, 3), {}, "at least 8 rows, got 5"),
        (noise(30, 3), {"windows": [20]}, "at least 40 rows, got 30"),
        (noise(3, 30, 3), {}, r"shape \(rows, variables\)"),
        (noise(30, 3), {"n_changes": -1}, "n_changes must be a whole number.*got -1"),
        (noise(30, 3), {"n_changes": 6}, "n_changes=6 is too many"),
        (np.ones((30, 3)), {"n_changes": 1}, "every column of X is constant"),
        (noise(30, 3), {"alpha": 0}, "alpha.*got 0"),
        (noise(30, 3), {"alpha": 1e-5}, "too small"),
    ],
)
def test_bad_input_is_refused(X, settings, message):
    with pytest.raises(ValueError, match=message):
        gsr.detect(X, **settings)


def test_bad_input_is_refused_with_a_calibration():
    dated = pd.DataFrame(noise(120, 3), pd.date_range("2020-01-01", periods=120), ["a", "b", "<b>"])
    calibration = gsr.calibrate(3, 10, horizon=50, paths=200, rng=0)
    holed = dated.copy()
    holed.iloc[100, 2] = np.nan
    with pytest.raises(ValueError, match=r"NaN at row 100 \(2020-04-10.*column 2 \('<b>'\)"):
        gsr.detect(holed, calibration)
    with pytest.raises(ValueError, match="calibration's 3 columns"):
        gsr.detect(noise(50, 4), calibration)
    with pytest.raises(ValueError, match="calibration fixes windows"):
        gsr.detect(dated, calibration, windows=[5])
    with pytest.raises(ValueError, match="n_changes is for a table on its own"):
        gsr.detect(dated, calibration, n_changes=1)
    with pytest.raises(TypeError, match="calibration must come from"):
        gsr.detect(dated, [10, 20])


def test_importing_gsr_loads_nothing_heavy():
    heavy = "{'matplotlib', 'pandas', 'statsmodels', 'scipy.stats', 'pooch'}"
    code = f"import sys, gsr; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
