"""Bad input is refused with a message that names the value and its place."""

import re
from unittest.mock import Mock

import numpy as np
import pandas as pd
import pytest
from matplotlib.figure import Figure

import gsr
from gsr._arguments import as_windows
from gsr._io import frames, table


def refused(*fragments):
    """Expect a ValueError whose message holds these fragments, in order."""
    return pytest.raises(ValueError, match=".*".join(map(re.escape, fragments)))


@pytest.fixture
def X():
    return np.random.default_rng(0).standard_normal((12, 3))


@pytest.fixture
def frame(X):
    return pd.DataFrame(X, pd.date_range("2020-01-01", periods=12), ["a", "b", "c"])


@pytest.mark.parametrize(
    "call",
    [
        lambda X: gsr.ratios(X, 3),
        gsr.spanning_distance,
        lambda X: gsr.residual(X, np.zeros_like(X)),
        lambda X: gsr.residual(np.zeros_like(X), X),
    ],
    ids=["ratios", "spanning_distance", "left", "right"],
)
@pytest.mark.parametrize(
    ("value", "shown"), [(np.nan, "NaN"), (np.inf, "inf"), (-np.inf, "-inf"), (1e200, "1e+200")]
)
def test_the_first_bad_value_is_named_with_its_place(X, call, value, shown):
    X[7, 2] = X[9, 0] = value
    with refused(f"holds {shown}", "row 7, column 2"):
        call(X)


def test_a_frame_adds_its_labels(frame):
    frame.iloc[7, 1] = np.nan
    with refused("NaN", "row 7 (2020-01-08", "column 1 ('b')"):
        gsr.ratios(frame, 3)
    with refused("NaN", "row 7 (2020-01-08", "column 0 ('b')"):
        gsr.ratios(frame["b"], 3)


def test_a_stack_adds_the_replicate():
    stack = np.zeros((2, 4, 12, 3))
    stack[1, 3, 7, 2] = np.nan
    with refused("replicate 1, 3, row 7, column 2"):
        gsr.ratios(stack, 3)


@pytest.mark.parametrize("dtype", ["Float64", "Int64", object])
def test_a_missing_pandas_value_counts_as_nan(frame, dtype):
    frame = frame.round().astype(dtype)
    frame.iloc[4, 2] = pd.NA
    with refused("NaN", "row 4", "column 2 ('c')"):
        gsr.ratios(frame, 3)


def test_a_masked_value_is_not_used(X):
    masked = np.ma.array(X)
    masked[5, 1] = np.ma.masked
    with refused("row 5, column 1"):
        gsr.ratios(masked, 3)


@pytest.mark.parametrize("value", ["n/a", "1.5", None])
def test_a_value_that_is_no_number_is_named_with_its_place(X, value):
    rows = X.tolist()
    rows[6][1] = value
    with refused("NaN" if value is None else repr(value), "row 6, column 1"):
        gsr.ratios(rows, 3)


def test_a_text_column_is_named(frame):
    with refused("'ACME'", "row 0", "column 3 ('ticker')"):
        gsr.ratios(frame.assign(ticker="ACME"), 3)


def test_a_date_column_is_not_taken_for_a_variable(frame):
    with refused("column 'day'", "datetime64", "looks like time", "make it the index"):
        gsr.ratios(frame.assign(day=frame.index), 3)


def show_everything(result):
    return result.segments(), result.to_frame(), result.plot(Figure().subplots())


@pytest.mark.parametrize(
    "call",
    [
        lambda X: show_everything(gsr.detect(X, rng=0)),
        lambda X: show_everything(gsr.detect(X, gsr.calibrate(3, 5, horizon=50, paths=100, rng=0))),
        lambda X: gsr.calibrate_on(X, 5, paths=400, rng=0),
        lambda X: gsr.ratios(X, 5),
        gsr.diagnose,
        gsr.log_returns,
    ],
    ids=["search", "scan", "calibrate_on", "ratios", "diagnose", "log_returns"],
)
def test_a_table_is_converted_once(call, monkeypatch):
    spies = {}
    for module, name in (frames, "as_pandas"), (table, "_unpack"):
        spies[name] = Mock(wraps=getattr(module, name))
        monkeypatch.setattr(module, name, spies[name])
    call(pd.DataFrame(9 + np.random.default_rng(0).standard_normal((50, 3))))
    assert [spy.call_count for spy in spies.values()] == [1, 1]


def test_complex_numbers_are_refused(X):
    with refused("real numbers", "complex128"):
        gsr.ratios(X + 1j, 3)


@pytest.mark.parametrize(("value", "shown"), [(None, "NoneType"), ("a.csv", "str"), ({}, "dict")])
def test_what_is_no_array_is_named_by_type(value, shown):
    with refused("array of real numbers", f"got {shown}"):
        gsr.ratios(value, 3)


@pytest.mark.parametrize("shape", [(), (12, 0), (2, 0, 3)])
def test_a_wrong_shape_is_named(shape):
    with refused("(rows, variables)", f"got shape {shape}"):
        gsr.ratios(np.zeros(shape), 3)


def test_ragged_rows_are_refused():
    with refused("same length"):
        gsr.spanning_distance([[1, 2], [3]])


def test_too_few_rows_are_counted(X):
    with refused("at least 14 rows, got 12"):
        gsr.ratios(X, 7)
    with refused("at least 4 rows, got 3", "rows are time"):
        gsr.ratios(X.T, 2)
    with refused("got 0"):
        gsr.spanning_distance([])


def test_halves_must_match(X):
    with refused("(5, 3)", "(7, 3)"):
        gsr.residual(X[:5], X[5:])


def test_values_too_small_to_square_are_refused():
    with refused("too small", "3e-200"):
        gsr.ratios([1e-200, 2e-200, 0, -3e-200], 2)


@pytest.mark.parametrize("window", [1, 0, -3, 2.5, np.nan, np.inf, True, "3", None, [3]])
def test_a_bad_window_is_named(X, window):
    with refused("window", "at least 2", f"got {window!r}"):
        gsr.ratios(X, window)
    with refused("window", "at least 2", f"got {window!r}"):
        gsr.critical_values(window, 3, 0.05)


@pytest.mark.parametrize("window", [3.0, np.int8(3), np.float32(3)])
def test_a_whole_number_of_any_type_is_a_window(X, window):
    np.testing.assert_array_equal(gsr.ratios(X, window).mean, gsr.ratios(X, 3).mean)


@pytest.mark.parametrize("alpha", [0, 1, -0.05, 5, np.nan, True, "0.05", None])
def test_a_bad_alpha_is_named(alpha):
    with refused("alpha", "between 0 and 1", f"got {alpha!r}"):
        gsr.critical_values(10, 3, alpha)


@pytest.mark.parametrize("dim", [0, 0.5, -1, np.inf, np.nan, "3"])
def test_a_bad_dimension_is_named(dim):
    with refused("dim", "at least 1", f"got {dim!r}"):
        gsr.critical_values(10, dim, 0.05)


@pytest.mark.parametrize(
    ("given", "expected"),
    [(5, (5,)), ([9, 3, 9], (3, 9)), (np.array([4, 2]), (2, 4)), (range(2, 4), (2, 3))],
)
def test_windows_are_sorted_without_repeats(given, expected):
    assert as_windows(given) == expected


@pytest.mark.parametrize(("given", "shown"), [([], "[]"), ([5, 1], "1"), ("25", "'25'")])
def test_bad_windows_are_named(given, shown):
    with refused("window", f"got {shown}"):
        as_windows(given)
