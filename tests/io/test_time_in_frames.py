"""Time that hides in a column or in Arrow's metadata, and labels of text read without noise."""

import ast
import io
import re
import threading
import time
import warnings
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import gsr
from gsr._cli import main
from gsr._io.frames import as_pandas, direction_of, in_time_order
from gsr._io.lock import without_warnings_from

YEARS = pd.RangeIndex(1940, 2020)
DAYS = pd.date_range("2024-01-05", periods=80)
FALL = pd.DataFrame({"x": np.random.default_rng(0).normal(size=80) - 8 * (YEARS >= 1990)})


def outcome(table):
    """The changes in a table, and the warnings on the way."""
    with warnings.catch_warnings(record=True, action="always") as caught:
        changes = gsr.detect(table, rng=0).changes
    found = [(change.index, change.label, change.directions) for change in changes]
    return found, "\n".join(str(warning.message) for warning in caught)


@pytest.mark.parametrize("name", ["year", "Jahr", "t", "Time (s)", "timestamp", "day"])
@pytest.mark.parametrize("values", [YEARS, YEARS[::-1], YEARS // 4, pd.array(YEARS, "Int64")])
def test_a_variable_that_looks_like_time_is_pointed_out(name, values):
    table = FALL.assign(**{name: values})
    with pytest.warns(gsr.DataWarning, match="of X looks like time") as caught:
        assert in_time_order(table, "X") is table
    assert [warning.filename for warning in caught] == [__file__]
    assert f"column {name!r}" in str(caught[0].message)


def test_the_advice_on_such_a_variable_works(tmp_path, capsys):
    table = FALL.assign(year=YEARS)
    assert "by set_index" in outcome(table)[1]
    assert outcome(table.set_index("year")) == ([(50, 1990, (-1,))], "")
    table.to_csv(path := tmp_path / "a.csv", index=False)
    main(["detect", str(path), "--no-index"])
    err = capsys.readouterr().err
    assert "of the file looks like time" in err and "pandas" not in err
    advice = re.search("looks like time.*`(--index year)`", err)[1]
    assert main(["detect", str(path), *advice.split()]) == 0
    out, err = capsys.readouterr()
    assert (out.splitlines()[3].split()[:2], err) == (["50", "1990"], "")


def test_other_variables_are_not_taken_for_time():
    table = FALL.assign(time=FALL["x"], T=YEARS, total=YEARS, year=2024, date=DAYS)
    with warnings.catch_warnings(action="error"):
        assert in_time_order(table, "X") is table


def arrow_forms(frame):
    arrow = pytest.importorskip("pyarrow")
    return arrow.table(frame), arrow.RecordBatch.from_pandas(frame)


@pytest.mark.parametrize("name", [None, "year"])
@pytest.mark.parametrize("step", [1, -1])
def test_arrow_and_parquet_keep_evenly_spaced_years(name, step):
    frame = FALL.set_axis(YEARS.rename(name))[::step]
    assert outcome(frame)[0] == [(50, 1990, (-1,))]
    for table in arrow_forms(frame):
        changes, notes = outcome(table)
        assert changes == outcome(frame)[0]
        # Only a table that is reversed depends on its rows not having been sorted in Arrow.
        assert ("newest row first" in notes) == ("if those were sorted" in notes) == (step < 0)
    with warnings.catch_warnings(action="ignore"):
        saved = gsr.read_table(io.BytesIO(frame.to_parquet()))
    assert outcome(saved) == ([(50, 1990, (-1,))], "")


@pytest.mark.parametrize("name", [None, "year"])
@pytest.mark.parametrize("step", [1, -1])
def test_a_slice_loses_its_years_aloud_but_not_its_direction(name, step):
    table, batch = arrow_forms(FALL.set_axis(YEARS.rename(name))[::step])
    for sliced in table.slice(10, 60), batch.slice(10, 60):
        changes, notes = outcome(sliced)
        assert changes == [(40, 40, (-1,))]
        assert "preserve_index=True" in notes
    pytest.importorskip("pyarrow.parquet").write_table(table.slice(10, 60), file := io.BytesIO())
    with pytest.warns(gsr.ReadWarning) as caught:
        saved = gsr.read_table(io.BytesIO(file.getvalue()))
    assert "preserve_index=True" in str(caught[0].message)
    assert list(saved["x"]) == list(FALL["x"][10:70])


def test_slices_that_lose_no_time_are_quiet():
    arrow = pytest.importorskip("pyarrow")
    assert outcome(arrow.table(FALL).slice(10)) == ([(40, 40, (-1,))], "")
    kept = arrow.Table.from_pandas(FALL.set_axis(YEARS), preserve_index=True)
    assert outcome(kept.slice(10)) == ([(40, 1990, (-1,))], "")


def test_arrow_s_other_type_of_date_labels_the_rows():
    arrow = pytest.importorskip("pyarrow")
    table = arrow.table({"x": FALL["x"], "when": arrow.array(DAYS.date, arrow.date64())})
    assert outcome(table) == ([(50, DAYS[50], (-1,))], "")
    assert outcome(table[::-1])[0] == [(50, DAYS[50], (-1,))]
    assert list(as_pandas(table.to_batches()[0]).index) == list(DAYS)


TEXT_LABELS = [
    *map(DAYS.strftime, ["%F", "%d/%m/%Y", "%m/%d/%y", "%b-%d", "%Y%m%d", "%a %b %d %T %Y"]),
    *map(DAYS.strftime, ["%F %T EST", "%a, %d %b %Y %T GMT", "%m/%d/%Y %I:%M %p", "%FT%T+01:00"]),
    pd.period_range("2000Q1", periods=80, freq="Q").astype(str),
]


@pytest.mark.parametrize("labels", TEXT_LABELS, ids=lambda labels: labels[0])
def test_labels_of_text_provoke_no_warning(labels):
    table = FALL.set_axis(labels)
    with warnings.catch_warnings(record=True, action="always") as caught:
        directions = [direction_of(rows) for rows in (table, table[::-1], table.iloc[[0, 70, 9]])]
    assert (directions, caught) == ([1, -1, 0], [])


@pytest.mark.parametrize("zone", ["US/Eastern", "Europe/Berlin"])
def test_text_stays_in_order_when_the_clocks_go_back(zone):
    night = "2024-11-03" if zone == "US/Eastern" else "2024-10-27"
    times = pd.date_range(night, periods=80, freq="10min", tz=zone)
    table = FALL.set_axis(times.strftime("%F %H:%M %Z"))
    assert [direction_of(table), direction_of(table[::-1])] == [1, -1]


def test_a_blank_label_does_not_upset_the_order():
    table = FALL.set_axis([*DAYS[:-1].strftime("%F"), ""])
    assert direction_of(table) == 1


@pytest.mark.parametrize("dtype", ["int32", "uint16", "Int64", "int64[pyarrow]"])
def test_whole_numbers_of_any_type_can_be_years(dtype):
    if "pyarrow" in dtype:
        pytest.importorskip("pyarrow")
    years, countdown = (pd.Index(list(labels)[::-1], dtype) for labels in (YEARS, range(80)))
    assert [direction_of(FALL.set_axis(labels)) for labels in (years, countdown)] == [-1, 1]


def test_threads_leave_the_warning_filters_alone():
    tables = [FALL.set_axis(labels) for labels in TEXT_LABELS] * 4
    gsr.detect(tables[0], rng=0)  # Some libraries add a filter when they are first imported.
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda table: gsr.detect(table, rng=0), tables))
    assert warnings.filters == before
    assert {result.changes[0].index for result in results} == {50}


def test_threads_take_turns_where_pandas_changes_the_filters(monkeypatch):
    """Linger in each of pandas' own blocks, so that any two that can overlap do."""
    inside, overlaps = [], []

    class Lingering(warnings.catch_warnings):
        def __enter__(self):
            inside.append(threading.get_ident())
            time.sleep(0.001)
            overlaps.append(len(set(inside)) > 1)
            inside.remove(threading.get_ident())
            return super().__enter__()

    table = FALL.set_axis(DAYS.strftime("%d/%m/%Y"))
    content = table.to_csv().encode()
    tasks = [lambda: in_time_order(table, "X"), lambda: gsr.read_table(io.BytesIO(content))] * 4
    monkeypatch.setattr(warnings, "catch_warnings", Lingering)
    with ThreadPoolExecutor(4) as pool:
        assert [len(result) for result in pool.map(lambda task: task(), tasks)] == [80] * 8
    assert not any(overlaps)


def test_only_the_command_and_the_lock_touch_the_warning_filters():
    library = Path(gsr.__file__).parent
    touching = set()
    for path in library.rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text("utf-8"))):
            name = getattr(node, "attr", None) or getattr(node, "id", None)
            if name in ("catch_warnings", "simplefilter", "filterwarnings", "resetwarnings"):
                touching.add(path.name)
    assert touching == {"command.py", "lock.py"}


def test_hiding_a_packages_warnings_hides_no_others_and_ends():
    def give(module):
        warnings.warn_explicit(module, UserWarning, "file", 1, module)

    with pytest.warns(UserWarning) as caught:
        with without_warnings_from("tqdm"):
            for module in "tqdm.auto", "tqdmx", "mine":
                give(module)
        give("tqdm")
    assert [str(warning.message) for warning in caught] == ["tqdmx", "mine", "tqdm"]
