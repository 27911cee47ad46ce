"""Times that repeat, lack a year or are numbers; what a year is; and why a column is left out."""

import io
import re
import warnings

import numpy as np
import pandas as pd
import pytest

import gsr

VALUES = np.random.default_rng(0).normal(20, 1, 40).round(2)
STAMPS = pd.date_range("2024-03-10 01:00", periods=40, freq="10min")
STALLED = STAMPS[[*range(12), *[12] * 7, *range(13, 34)]]


def csv(**columns):
    return pd.DataFrame(columns).to_csv(index=False)


@pytest.mark.parametrize("step", [1, -1])
@pytest.mark.parametrize(
    "labels",
    [STALLED, STALLED.tz_localize("UTC"), (STALLED - STALLED[0]).seconds],
    ids=["local", "zoned", "seconds"],
)
def test_a_clock_that_stalls_keeps_its_rows_and_its_times(read, labels, step):
    table, notes = read(csv(time=labels[::step], x=VALUES[::step], site="north"))
    assert list(table.index) == list(labels)
    assert list(table["x"]) == list(VALUES)
    assert re.search(r"lines \d+ and \d+ repeat the time .*repeats in all: 6", notes)
    assert all(note.startswith("data: ") for note in notes.splitlines())


def test_a_change_among_repeated_times_is_dated(read):
    table, _ = read(csv(time=STALLED, x=VALUES + 20 * (np.arange(40) >= 20)))
    result = gsr.detect(table, rng=0)
    assert [(change.index, change.label) for change in result.changes] == [(20, STALLED[20])]
    assert list(result.segments()["start_label"]) == [STALLED[0], STALLED[20]]


@pytest.mark.parametrize(
    "columns",
    [
        {"time": STAMPS[:20].repeat(2)},
        {"time": STAMPS[:20].repeat(2), "unit": [1, 2] * 20},
        {"time": STAMPS[[*range(37), 3, 4, 5]]},
        {"time": STAMPS[:1].repeat(40)},
        {"time": STAMPS[[*range(20), *range(19, 39)]], "who": ["a"] * 20 + ["b"] * 20},
        {"time": STAMPS[[0, 0, *range(1, 39)]], "sensor": [1, 2] + [1] * 38},
    ],
    ids=["no names", "numbered", "appended", "one time", "end to end", "a rare name"],
)
def test_repeats_that_may_be_several_variables_are_refused(read, columns):
    with pytest.raises(ValueError, match="repeat the time .*`names`"):
        read(csv(**columns, x=VALUES))


@pytest.mark.parametrize(("year", "start"), [(1900, "2023-02-01"), (1904, "2024-02-01")])
def test_the_advice_on_days_without_a_year_works(read, monkeypatch, year, start):
    def as_in_python_3_15(cells, *, format, **options):
        assert "%d" not in format or "%y" in format.lower()
        return to_datetime(cells, format=format, **options)

    days = pd.date_range(start, periods=40)
    content = csv(date=days.strftime("%b-%d"), x=VALUES)
    with pytest.raises(ValueError, match="a day with") as error:
        read(content)
    advice = re.search('a day with `date_format="(.*?)"`', str(error.value))[1]
    other_spelling = csv(date=days.strftime("%d/%m %H:%M"), x=VALUES)
    to_datetime = pd.to_datetime
    monkeypatch.setattr(pd, "to_datetime", as_in_python_3_15)
    for table, notes in (
        read(content, date_format=advice),
        read(other_spelling, date_format="%d/%m %H:%M"),
    ):
        assert list(table.index) == [day.replace(year=year) for day in days]
        assert notes == ""


@pytest.mark.parametrize("name", ["time", "t"])
@pytest.mark.parametrize("step", ["h", "7min"])
def test_a_spreadsheet_s_times_draw_a_warning_whose_advice_works(read, name, step):
    times = pd.date_range("2024-05-12 18:00", periods=40, freq=step)
    days = ((times - pd.Timestamp("1899-12-30")) / pd.Timedelta(days=1)).to_numpy().round(10)
    table, notes = read(csv(**{name: days}, x=VALUES))
    assert list(table.index) == list(days)
    assert "spreadsheet's days since 30 December 1899, name it 'date'" in notes
    assert list(read(csv(date=days, x=VALUES))[0].index) == list(times)


def test_numbers_that_may_be_seconds_stay_numbers(read):
    frames = 45424 + np.arange(40) / 24
    table, notes = read(csv(**{"time (s)": frames}, x=VALUES))
    assert (list(table.index), notes) == (list(frames), "")


def test_each_column_is_left_out_for_its_own_reason(read):
    others = {"row": range(40), "note": "ok", "spare": "NA", "paid": STAMPS[::-1]}
    wide = csv(date=STAMPS, x=VALUES, **others)
    long = csv(date=STAMPS[:20].repeat(2), name=["a", "b"] * 20, x=VALUES, **others)
    for content in wide, long:
        assert read(content)[1].splitlines() == [
            "data: left out 'row': named or spaced like a count of rows or time",
            "data: left out 'note': text, not numbers",
            "data: left out 'spare': no values",
            "data: left out 'paid': dates, not numbers",
        ]


@pytest.mark.parametrize(("rows", "columns"), [(-1, 1), (1, -1), (-1, -1)])
def test_years_and_months_may_be_listed_in_either_order(read, rows, columns):
    months = pd.date_range("2020", periods=36, freq="MS")
    years = pd.DataFrame(VALUES[:36].reshape(3, 12), [2020, 2021, 2022], months[:12].strftime("%b"))
    table, _ = read(years.iloc[::rows, ::columns].to_csv(index_label="Year"))
    assert list(table["value"].items()) == list(zip(months, VALUES[:36], strict=True))


def test_a_summary_beside_the_months_is_called_one(read):
    months = pd.date_range("2020", periods=12, freq="MS").strftime("%b")
    years = pd.DataFrame(VALUES[:36].reshape(3, 12), [2020, 2021, 2022], months)
    years = years.assign(**{"J-D": years.mean(axis=1), "by": "us"})
    table, notes = read(years.to_csv(index_label="Year"))
    assert list(table["value"]) == list(VALUES[:36])
    assert "left out 'J-D': one value for all the times 'Jan' to 'Dec' of a row" in notes
    assert "left out 'by': text" in notes


@pytest.mark.parametrize(
    ("first", "are_years"), [(1590, False), (1600, True), (2190, True), (2200, False)]
)
def test_a_year_is_the_same_everywhere(read, first, are_years):
    if first < 1678 and pd.__version__ < "3":
        pytest.skip("this pandas has no such early dates")
    years = np.arange(first, first + 10)
    table = pd.DataFrame(VALUES.reshape(10, 4), years, list("abcd"))
    across, _ = read(table.T.to_csv(index_label="country"), header=1)
    assert (list(across.index) == list(years)) == are_years
    quarters, _ = read(table.set_axis([f"{year} Q1" for year in years]).to_csv())
    assert ([getattr(label, "year", None) for label in quarters.index] == list(years)) == are_years
    with warnings.catch_warnings(record=True, action="always") as caught:
        gsr.ratios(table[::-1], 2)
    assert ["newest row first" in str(warning.message) for warning in caught] == [True] * are_years


@pytest.mark.parametrize("wavelengths", [range(900, 1700, 20), range(1100, 2500, 35)])
def test_wavelengths_that_pass_through_the_years_are_variables(read, wavelengths):
    spectra = pd.DataFrame([VALUES, VALUES[::-1], -VALUES], ["p", "q", "r"], wavelengths)
    table, _ = read(spectra.to_csv(index_label="sample"), header=1)
    np.testing.assert_array_equal(table, spectra)


def test_round_millions_are_no_dates(read):
    people = 10_000 * np.random.default_rng(0).integers(1700, 2100, 40)
    assert list(read(csv(x=VALUES, people=people))[0]["people"]) == list(people)


def test_a_note_points_at_the_caller():
    with pytest.warns(gsr.ReadWarning) as caught:
        gsr.read_table(io.BytesIO(csv(x=VALUES, note="ok").encode()))
    assert [warning.filename for warning in caught] == [__file__]


def test_a_short_name_for_years_may_be_a_variable(read):
    ages = np.repeat([7, 8], 20)
    assert list(read(csv(yr=ages, x=VALUES))[0]["yr"]) == list(ages)


def test_an_infinite_value_is_refused_without_numpy_s_warning():
    content = csv(a=VALUES, b=[*VALUES[1:], np.inf]).split("\n", 1)[1]
    with warnings.catch_warnings(action="error"), pytest.raises(ValueError, match="not a finite"):
        gsr.read_table(io.BytesIO(content.encode()))
