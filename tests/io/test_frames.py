"""Tables of other libraries, and tables in the wrong order, give what the plain frame gives."""

import subprocess
import sys
import warnings
from functools import cache

import numpy as np
import pandas as pd
import pytest

import gsr

DATES = pd.date_range("2024-01-01", periods=180, name="time")
ROWS = np.random.default_rng(0).standard_normal((180, 3))
ROWS[140:] *= [30, 8, 8]
TABLE = pd.DataFrame(ROWS * [1, 10, 100] + [0, 50, 900], DATES, ["a", "$b$ <i>", "c"])
QUIET, LIVE = TABLE[:100], TABLE[100:]


@cache
def calibration():
    return gsr.calibrate_on(QUIET, [15], paths=400, rng=0)


def polars(frame):
    columns = {name: cells.to_numpy() for name, cells in frame.reset_index().items()}
    return pytest.importorskip("polars").DataFrame(columns)


def arrow(frame):
    return pytest.importorskip("pyarrow").Table.from_pandas(frame)


def xarray(frame):
    return pytest.importorskip("xarray").DataArray(frame.rename_axis(columns="station")).T


FORMS = {
    "polars": polars,
    "polars with days": lambda frame: (t := polars(frame)).with_columns(t["time"].dt.date()),
    "lazy polars": lambda frame: polars(frame).lazy(),
    "Arrow": arrow,
    "Arrow batch": lambda frame: arrow(frame).to_batches()[0],
    "DataArray": xarray,
    "DataArray, dates under another name": lambda frame: xarray(frame).rename(time="when"),
    "DataArray, dates beside a dimension": lambda frame: xarray(frame).swap_dims(time="obs"),
    "Dataset": lambda frame: xarray(frame).to_dataset("station"),
}


def told(result):
    return [(c.index, c.kind, c.label, c.variables, pytest.approx(c.value)) for c in result.changes]


@pytest.mark.parametrize("form", FORMS)
def test_names_and_labels_come_through(form):
    convert, expected = FORMS[form], told(gsr.detect(LIVE, calibration()))
    assert expected[0][:2] == (pytest.approx(40, abs=3), "var_up")
    assert told(gsr.detect(convert(LIVE.iloc[:, ::-1]), calibration())) == expected
    assert told(gsr.detect(convert(LIVE), n_changes=1)) == told(gsr.detect(LIVE, n_changes=1))
    learnt = gsr.calibrate_on(convert(QUIET), [15], paths=400, rng=0)
    assert (learnt.columns, learnt.thresholds[15]) == (
        tuple(TABLE),
        pytest.approx(calibration().thresholds[15]),
    )
    assert gsr.diagnose(convert(QUIET)).dim == 3
    np.testing.assert_allclose(gsr.ratios(convert(LIVE), 5).mean, gsr.ratios(LIVE, 5).mean)
    np.testing.assert_allclose(gsr.log_returns(convert(LIVE**2)), gsr.log_returns(LIVE**2))


@pytest.mark.parametrize(
    "rows",
    [
        lambda frame: polars(frame).iter_rows(named=True),
        lambda frame: polars(frame).iter_slices(1),
        lambda frame: arrow(frame).to_batches(1),
        lambda frame: xarray(frame).T,
        lambda frame: frame.to_dict("records"),
        lambda frame: (xarray(frame).to_dataset("station").isel(time=k) for k in range(80)),
    ],
)
def test_a_detector_matches_rows_by_name(rows):
    found = filter(None, map(gsr.Detector(calibration()).update, rows(LIVE.iloc[:, ::-1])))
    assert list(found) == gsr.detect(LIVE, calibration()).changes


def test_zones_nulls_text_and_further_dimensions():
    zoned = LIVE.tz_localize("Asia/Tokyo")
    for table in arrow(zoned), pytest.importorskip("polars").from_arrow(arrow(zoned)):
        assert told(gsr.detect(table, calibration())) == told(gsr.detect(zoned, calibration()))
    with pytest.raises(ValueError, match=r"NaN at row 0 \(2024-04-10.*'a'"):
        gsr.detect(polars(LIVE.assign(a=LIVE["a"].shift())).fill_nan(None))
    with pytest.raises(ValueError, match="'x' at row 0, column 3 .'site'"):
        gsr.detect(arrow(LIVE.assign(site="x")))
    cube = xarray(LIVE).expand_dims(depth=[5])
    assert gsr.detect(cube, n_changes=1).changes[0].variables[0] == "5 a"
    with pytest.warns(gsr.DataWarning, match="took 'dim_0' for time"):
        gsr.ratios(type(cube)(ROWS), 5)


INDEXES = {
    "dates": DATES[100:],
    "zoned hours": pd.date_range("2024-10-26", periods=80, freq="h", tz="Europe/Paris"),
    "seconds": pd.date_range("2024", periods=80, freq="s"),
    "periods": pd.period_range("2000Q1", periods=80, freq="Q"),
    "date objects": DATES[100:].date,
    "ISO text": DATES[100:].strftime("%Y-%m-%d"),
    "American text": DATES[100:].strftime("%m/%d/%Y"),
    "European text": DATES[100:].strftime("%d.%m.%Y"),
    "quarters as text": pd.period_range("2000Q1", periods=80, freq="Q").astype(str),
    "quarters, year last": pd.period_range("2000Q1", periods=80, freq="Q").strftime("Q%q %Y"),
    "a spreadsheet's months": pd.date_range("1997", periods=80, freq="MS").strftime("%b-%y"),
    "weeks": pd.date_range("2020-06-01", periods=80, freq="7D").strftime("%G-W%V"),
    "weeks from 0": pd.date_range("2020-06-01", periods=80, freq="7D").strftime("%Y-W%U"),
    "seasons": pd.Index(f"{year}/{(year + 1) % 100:02}" for year in range(1940, 2020)),
    "a clock's words": DATES[100:].map(pd.Timestamp.ctime),
    "bare years": pd.Index(range(1940, 2020), "uint16"),
    "years": pd.Index(range(1940, 2020), name="Year"),
}


@pytest.mark.parametrize("name", INDEXES)
def test_a_table_dated_newest_first_is_read_forwards(name):
    table = LIVE.set_axis(INDEXES[name])
    with pytest.warns(gsr.DataWarning, match="newest row first"):
        result = gsr.detect(table[::-1], calibration())
    assert told(result) == told(gsr.detect(table, calibration()))
    assert result.segments()["start_label"][0] == table.index[0]
    with pytest.raises(ValueError, match="oldest first"):
        gsr.log_returns(table[::-1] ** 2)


@pytest.mark.parametrize("name", ["periods", "seasons", "bare years"])
def test_arrow_keeps_the_index_that_pandas_gave_it(name):
    table = LIVE.set_axis(INDEXES[name])
    with pytest.warns(gsr.DataWarning, match="newest row first"):
        result = gsr.detect(arrow(table[::-1]), calibration())
    assert told(result) == told(gsr.detect(table, calibration()))


def test_a_named_tuple_goes_by_position_only_if_no_field_says_otherwise():
    expected = gsr.detect(LIVE, calibration()).changes
    # pandas renames the field that is no identifier.
    found = map(gsr.Detector(calibration()).update, LIVE.itertuples(index=False))
    assert list(filter(None, found)) == expected
    with pytest.raises(ValueError, match="columns differ"):
        gsr.Detector(calibration()).update(next(LIVE.iloc[:, ::-1].itertuples(index=False)))


def test_one_row_may_bring_its_year():
    rows = polars(LIVE.set_axis(INDEXES["years"])).iter_slices(1)
    found = filter(None, map(gsr.Detector(calibration()).update, rows))
    assert list(found) == gsr.detect(LIVE, calibration()).changes


def test_many_months_are_reversed_and_falling_numbers_are_not():
    prices = pd.Series(np.arange(1.0, 601))
    months = pd.date_range("1970", periods=600, freq="MS").strftime("%b-%y")
    assert len(gsr.log_returns(prices.set_axis(months))) == 599
    with pytest.raises(ValueError, match="oldest first"):
        gsr.log_returns(prices.set_axis(months[::-1]))
    assert len(gsr.log_returns(prices.set_axis([f"2020/{600 - k}" for k in range(600)]))) == 599


def test_other_orders_are_left_alone():
    for name in "dates", "seconds":
        with pytest.warns(gsr.DataWarning, match="not in order of time"):
            gsr.ratios(LIVE.set_axis(INDEXES[name]).iloc[np.r_[40:80, :40]], 5)
    clocks = pd.date_range("2024-10-27", periods=80, freq="15min", tz="Europe/Paris")
    with warnings.catch_warnings(action="error"):
        for table in LIVE.set_axis(clocks.tz_localize(None)), LIVE.reset_index(drop=True)[::-1]:
            np.testing.assert_array_equal(
                gsr.ratios(table, 5).mean, gsr.ratios(table.values, 5).mean
            )


def test_an_alpha_that_the_calibration_overrules_is_told():
    strict = gsr.calibrate(3, 5, alpha=0.001, horizon=80, paths=200, rng=0)
    with pytest.warns(gsr.DataWarning, match="alpha=0.05 is ignored.*0.001"):
        gsr.detect(ROWS, strict, alpha=0.05)
    with warnings.catch_warnings(action="error"):
        gsr.detect(ROWS, strict, alpha=0.001)


def test_results_and_detectors_show_what_they_hold():
    result = gsr.detect(LIVE.rename(columns={"a": "<b>"}), n_changes=1)
    page = result._repr_html_()
    assert "<td>var_up</td>" in page and "&lt;b&gt;" in page and "<b>" not in page
    assert "No change" in gsr.detect(LIVE, n_changes=0)._repr_html_()
    detector = gsr.Detector(calibration())
    [change] = filter(None, map(detector.update, LIVE.to_numpy()[:65]))
    assert f"horizon=100, rows_seen=65, last alarm: row {change.detected_at}" in repr(detector)


def test_no_table_library_is_loaded_for_arrays():
    code = "import sys, gsr; gsr.ratios([0, 1, 5, 9], 2); print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert {"gsr", "pandas", "narwhals", "polars", "pyarrow", "xarray"} & set(loaded.split()) == {
        "gsr"
    }
