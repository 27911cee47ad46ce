"""A result as a table of changes, a table of segments and a picture."""

import dataclasses

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gsr


def noise(*shape):
    return np.random.default_rng(0).standard_normal(shape)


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


def test_the_plot_draws_each_segments_mean(dated):
    ax = Figure().subplots()
    gsr.detect(dated, rng=0).plot(ax)
    trace, means = (line.get_ydata() for line in ax.lines[:2])
    assert means == pytest.approx(np.repeat([trace[:60].mean(), trace[60:].mean()], 60))


@pytest.mark.parametrize("scanned", [False, True])
def test_segments_hold_each_variables_mean_and_sd(dated, scanned):
    calibration = gsr.calibrate(3, 10, arl=1e6, paths=200, rng=0) if scanned else None
    table = gsr.detect(dated, calibration, rng=0).segments()
    assert table[["start", "end"]].to_numpy().tolist() == [[0, 60], [60, 120]]
    assert list(table["start_label"]) == list(dated.index[[0, 60]])
    assert list(table["end_label"]) == list(dated.index[[59, 119]])
    for row, part in enumerate([dated[:60], dated[60:]]):
        for name in dated:
            found = table.loc[row, [f"mean_{name}", f"sd_{name}"]].tolist()
            assert found == pytest.approx([part[name].mean(), part[name].std()])


def test_a_plain_series_without_a_change_is_one_segment():
    y = noise(50)
    table = gsr.detect(y.tolist(), rng=0).segments()
    assert list(table) == ["start", "end", "mean_0", "sd_0"]
    assert table.to_numpy().tolist() == [pytest.approx([0, 50, y.mean(), y.std(ddof=1)])]


def test_a_scan_gives_directions_and_the_rows_it_chose_among():
    X = noise(100, 2) + np.outer(np.arange(100) >= 60, [-9, 6])
    [change] = gsr.detect(X, gsr.calibrate(2, 10, arl=1e6, paths=200, rng=0)).changes
    assert (change.variables, change.directions) == ((0, 1), (-1, 1))
    assert change.interval == (change.detected_at - 17, change.detected_at)


def shown(result):
    """Everything that a result shows of its table."""
    ax = Figure().subplots()
    result.plot(ax)
    lines = [line.get_xydata().tolist() for line in ax.lines]
    texts = [ax.get_xlabel(), *(label.get_text() for label in ax.get_yticklabels())]
    return result.segments().to_dict(), result.to_frame().to_dict(), lines, texts


def overwrite(X):
    X[:] = 0


def add_a_column(X):
    X["regime"] = "calm"


def rename(X):
    X.index.name, X.columns = "other", list("xyz")


@pytest.mark.parametrize("scanned", [False, True])
@pytest.mark.parametrize(
    ("convert", "alter"),
    [
        (np.array, overwrite),
        (lambda X: X.to_numpy().tolist(), list.clear),
        (pd.DataFrame.copy, overwrite),
        (pd.DataFrame.copy, add_a_column),
        (pd.DataFrame.copy, rename),
    ],
)
def test_a_result_stands_whatever_happens_to_its_table(dated, convert, alter, scanned):
    calibration = gsr.calibrate(3, 10, arl=1e6, paths=200, rng=0) if scanned else None
    X = convert(dated)
    result, untouched = (gsr.detect(table, calibration, rng=0) for table in (X, convert(dated)))
    alter(X)
    assert shown(result) == shown(untouched)
    assert result.calibration.thresholds == untouched.calibration.thresholds


def test_segments_keep_their_digits_under_an_offset_and_over_many_blocks():
    near_zero = np.round(noise(20_000, 2), 3)
    near_zero[:, 1] = 0.125
    near_zero[0, 0] = 50
    X = near_zero + 2.0**30
    with pytest.warns(gsr.OutlierWarning):
        table = gsr.detect(X, n_changes=0).segments()
    assert table["sd_0"][0] == pytest.approx(np.std(X[:, 0] - 2.0**30, ddof=1), rel=1e-10)
    assert (table["mean_1"][0], table["sd_1"][0]) == (2.0**30 + 0.125, 0)


@pytest.mark.parametrize("scan", [None, "centred", "multiscale"])
def test_a_report_gives_its_variables_in_their_own_units(scan):
    X = pd.DataFrame(noise(700, 2) * [2, 0.01] + [120, 5], columns=["latency_ms", "load"])
    calibration = scan and gsr.calibrate_on(X[:400], scan=scan, horizon=300, alpha=0.01, rng=0)
    slower, noisier = X[400:].copy(), X[400:].copy()
    slower.iloc[150:, 0] += 60
    noisier.iloc[150:, 1] = 5 + (noisier.iloc[150:, 1] - 5) * 20

    shift = gsr.detect(slower, calibration, rng=0).changes[0]
    assert (shift.before[0], shift.after[0]) == pytest.approx((120, 180), abs=4)
    assert shift.describe().startswith("latency_ms from 1")
    spread = gsr.detect(noisier, calibration, rng=0).changes[0]
    assert spread.describe().startswith("sd of load from ")
    assert spread.before[0] == pytest.approx(0.01, rel=0.4)
    assert 0.05 < spread.after[0] < 0.6  # A scan has only a few rows to go by.


@pytest.mark.parametrize(
    ("old", "new", "text"),
    [
        (120.04, 179.96, "120 to 180"),
        (1013.21, 1013.58, "1013.2 to 1013.6"),
        (1_234_567, 2_345_678, "1230000 to 2350000"),
        (0, 3.14159e-9, "0 to 3.14e-09"),
        (2, 2, "2 to 2"),
    ],
)
def test_a_description_has_enough_digits_to_show_the_change(dated, old, new, text):
    [change] = gsr.detect(dated, rng=0).changes
    change = dataclasses.replace(change, variables=(7,), before=(old,), after=(new,))
    assert change.describe() == f"column 7 from {text}"


def test_the_plot_has_scales_and_follows_a_cycle():
    wave = 500 + 40 * np.sin(np.arange(200) * np.pi / 10)
    ax = Figure().subplots()
    gsr.detect(wave + noise(200), rng=0).plot(ax)
    assert ax.lines[1].get_ydata() == pytest.approx(wave, abs=1)

    ax = Figure().subplots()
    gsr.detect(np.c_[wave, wave / 100] + noise(200, 2), rng=0).plot(ax)
    low, high = ((float(t.get_text()), t.get_position()[1]) for t in ax.get_yticklabels(True)[:2])
    slope = (high[0] - low[0]) / (high[1] - low[1])
    assert low[0] + slope * (ax.lines[1].get_ydata() - low[1]) == pytest.approx(wave, abs=1)
