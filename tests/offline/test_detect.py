"""`detect` with nothing but the data, and its result as a table and a picture."""

import subprocess
import sys
import warnings

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure
from scipy import signal, stats

import gsr
from gsr import datasets


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


def test_the_level_holds_on_shuffled_real_returns():
    returns = gsr.log_returns(datasets.sample_prices()).to_numpy()[:250]
    rng = np.random.default_rng(0)
    result = gsr.detect(rng.permutation(returns), rng=rng)
    while result.changes:  # only then is the calibration blind to the order of the rows
        result = gsr.detect(rng.permutation(returns), rng=rng)
    alarms = [
        bool(gsr.detect(rng.permutation(returns), result.calibration).changes) for _ in range(800)
    ]
    error = np.hypot(0.05 * result.calibration.error, (0.05 * 0.95 / 800) ** 0.5)
    assert np.mean(alarms) == pytest.approx(0.05, abs=3 * error)


def test_autocorrelation_is_not_taken_for_change():
    X = signal.lfilter([1], [1, -0.6], noise(25, 140, 4), axis=1)[:, 20:]
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        alarms = sum(bool(gsr.detect(stream, windows=15, rng=0).changes) for stream in X)
    assert alarms <= stats.binom.isf(1e-3, 25, 0.05)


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


@pytest.mark.parametrize("size", [6, 1e6])
def test_the_outlier_cap_does_not_misplace_a_large_change(size):
    calibration = gsr.calibrate_on(noise(400, 4), [7, 15], arl=1e5, paths=400, rng=0)
    for place, X in enumerate(noise(30, 120, 4), start=45):
        X[place:, 1] += size
        [change] = gsr.detect(X, calibration).changes
        assert (change.index, change.kind) == (pytest.approx(place, abs=int(size < 10)), "mean")


@pytest.mark.parametrize("glitch", [(5, 1), (100, 1), (100, slice(None))])
def test_a_glitch_neither_counts_as_a_change_nor_hides_one(glitch):
    X = noise(240, 5)
    X[glitch] = 1e12
    X[160:] *= 0.3
    [change] = gsr.detect(X, windows=20, alpha=0.02, rng=0).changes
    assert (change.index, change.kind) == (pytest.approx(160, abs=2), "var_down")


def test_a_glitch_shortly_before_a_change_does_not_spoil_its_description():
    X = noise(300, 5)
    X[170], X[200:] = 1e12, X[200:] + 2
    [change] = gsr.detect(X, alpha=0.02, rng=0).changes
    assert (change.index, change.kind) == (200, "mean")
    assert change.size == pytest.approx(2 * 5**0.5, rel=0.3)


def test_a_stuck_stretch_and_a_short_table():
    X = noise(240, 5)
    X[80:160] = 0
    assert [c.index for c in gsr.detect(X, windows=20, alpha=0.02, rng=0).changes] == [80, 160]
    assert [c.index for c in gsr.detect(noise(20) + np.repeat([0, 20], 10), rng=0).changes] == [10]


def test_bursts_of_volatility_do_not_pass_in_silence():
    mood = signal.lfilter([0.08], [1, -0.95], noise(12, 300), axis=1)[:, 100:, None]
    silent = 0
    for X in noise(12, 200, 10) * np.exp(mood):
        with warnings.catch_warnings(record=True, action="always") as caught:
            silent += bool(gsr.detect(X, windows=25, rng=0).changes) and not caught
    assert silent <= stats.binom.isf(1e-2, 12, 0.05)


def test_a_trend_does_not_pass_in_silence():
    with pytest.warns(UserWarning, match="serial dependence"):
        gsr.detect(noise(300, 5) + np.linspace(0, 10, 300)[:, None], rng=0)


def test_prices_given_in_place_of_returns_do_not_pass_in_silence():
    with pytest.warns(UserWarning, match="log returns or differences.*calibrate_on"):
        gsr.detect(datasets.sample_prices()[:300], rng=0)


@pytest.mark.parametrize(("step", "expected"), [(0, []), (1, [(50, "mean")])])
def test_data_without_noise(step, expected):
    X = np.repeat([0.1, 0.1 + step], 50)
    assert [(c.index, c.kind) for c in gsr.detect(X, rng=0).changes] == expected


@pytest.fixture(scope="module")
def dated():
    X = pd.DataFrame(noise(120, 3), columns=["$a$", r"$\broken{$", "<b>"])
    X.iloc[60:] += 4
    return X.set_index(pd.date_range("2020-01-01", periods=120, tz="Europe/Berlin"))


def test_the_table_has_labels_and_keeps_its_columns_when_empty(dated):
    result = gsr.detect(dated, alpha=0.02, rng=0)
    table = result.to_frame()
    assert table[["label", "index", "kind"]].to_numpy().tolist() == [[dated.index[60], 60, "mean"]]
    empty = gsr.detect(dated[:60], result.calibration).to_frame()
    assert (len(empty), list(empty)) == (0, list(table))


@pytest.mark.parametrize("index", [None, range(120), [f"${i}" for i in range(120)]])
def test_the_plot_marks_the_change_and_keeps_names_as_text(dated, index):
    X = dated if index is None else dated.set_axis(index)
    ax = Figure().subplots()
    figure = gsr.detect(X, gsr.calibrate(3, 10, arl=1e6, paths=200, rng=0)).plot(ax)
    figure.draw_without_rendering()
    labels = ax.get_yticklabels()
    assert {label.get_text() for label in labels} == set(dated)
    assert not any(label.get_parse_math() for label in labels)
    [[line]] = [lines.get_segments() for lines in ax.collections]
    assert line[0, 0] == ax.lines[0].get_xydata()[60, 0]


@pytest.mark.parametrize(
    ("X", "settings", "message"),
    [
        (noise(5, 3), {}, "at least 8 rows, got 5"),
        (noise(30, 3), {"windows": [20]}, "at least 40 rows, got 30"),
        (noise(3, 30, 3), {}, r"shape \(rows, variables\)"),
        (noise(30, 3), {"alpha": 0}, "alpha.*got 0"),
        (noise(30, 3), {"alpha": 1e-5}, "too small"),
    ],
)
def test_bad_input_is_refused(X, settings, message):
    with pytest.raises(ValueError, match=message):
        gsr.detect(X, **settings)


def test_bad_input_is_refused_with_a_calibration(dated):
    calibration = gsr.calibrate(3, 10, horizon=50, paths=200, rng=0)
    holed = dated.copy()
    holed.iloc[100, 2] = np.nan
    with pytest.raises(ValueError, match=r"NaN at row 100 \(2020-04-10.*column 2 \('<b>'\)"):
        gsr.detect(holed, calibration)
    with pytest.raises(ValueError, match="calibration's 3 columns"):
        gsr.detect(noise(50, 4), calibration)
    with pytest.raises(ValueError, match="calibration fixes windows"):
        gsr.detect(dated, calibration, windows=[5])
    with pytest.raises(TypeError, match="calibration must come from"):
        gsr.detect(dated, [10, 20])


def test_importing_gsr_loads_nothing_heavy():
    heavy = "{'matplotlib', 'pandas', 'statsmodels', 'scipy.stats', 'pooch'}"
    code = f"import sys, gsr; print({heavy} & set(sys.modules))"
    assert subprocess.check_output([sys.executable, "-c", code], text=True).strip() == "set()"
