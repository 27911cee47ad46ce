"""Periods, units, packed files and the layouts that statistical offices and libraries export."""

import bz2
import gzip
import io
import lzma
import re
import tarfile
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest

import gsr
from gsr._io.files import source

VALUES = np.random.default_rng(0).normal(20, 1, (24, 4)).round(2)
DAYS = pd.date_range("2024-01-13", periods=24, name="date")
TABLE = pd.DataFrame(VALUES, DAYS, list("abcd"))
CSV = TABLE.to_csv(lineterminator="\n")
MONTHS, QUARTERS, HALVES = (pd.date_range("2018", periods=24, freq=f) for f in ("MS", "QS", "6MS"))
WEEKS = pd.date_range("2020-11-02", periods=24, freq="7D")
GERMAN = "Januar Februar März April Mai Juni Juli August September Oktober November Dezember"
FRENCH = "janv. févr. mars avr. mai juin juil. août sept. oct. nov. déc."


def lines(head, cells):
    return "\n".join([head, *(f"{cell},{x}" for cell, x in zip(cells, VALUES[:, 0], strict=True))])


def assert_is(table, values, index=None, columns=None):
    np.testing.assert_allclose(table.to_numpy(), np.reshape(np.asarray(values, float), table.shape))
    assert index is None or list(table.index) == list(index)
    assert columns is None or list(table.columns) == list(columns)


def spelt(spelling, day):
    year, week, _ = day.isocalendar()
    return spelling.format(
        d=day, q=day.quarter, h=(day.quarter + 1) // 2, iso=year, w=week,
        roman=["I", "II", "III", "IV"][day.quarter - 1],
        de=GERMAN.split()[day.month - 1], fr=FRENCH.split()[day.month - 1],
    )  # fmt: skip


PERIODS = [
    *(("period", s, MONTHS) for s in (
        "{d:%Y}M{d:%m}", "{d:%Y}-M{d:%m}", "{d:%Y}M{d.month}", "{d:%Y}MM{d:%m}", "{d:%Y %b}",
        "{d:%b-%y}", "{de} {d:%Y}", "{fr} {d:%Y}",
    )),
    *(("period", s, QUARTERS) for s in (
        "{d:%Y}Q{q}", "{d:%Y}-Q{q}", "Q{q} {d:%Y}", "{q}Q{d:%Y}", "{d:%Y}-T{q}", "{d:%Y}K{q}",
        "{d:%Y}KW0{q}", "{q}. Quartal {d:%Y}", "{d:%Y} {roman}", "Q{q}/{d:%Y}",
    )),
    ("period", "{d:%Y}-S{h}", HALVES),
    ("period", "{iso}-W{w:02}", WEEKS),
    ("Year,Month", "{d:%Y},{d:%b}", MONTHS),
    ("Month,Year", "{d:%B},{d:%Y}", MONTHS),
    ("Jahr,Monat", "{d:%Y},{de}", MONTHS),
    ("from,what", "{d:%Y},{d:%b}", MONTHS),
    ("year,period", "{d:%Y},M{d:%m}", MONTHS),
    ("Year,Quarter", "{d:%Y},Q{q}", QUARTERS),
    ("Year,Quarter", "{d:%Y},{q}", QUARTERS),
    ("Year,Week", "{iso},{w}", WEEKS),
    ("Year,Month,Day", "{d:%Y},{d:%b},{d.day}", DAYS),
]  # fmt: skip


@pytest.mark.parametrize(("head", "spelling", "days"), PERIODS, ids=lambda x: f"{x!s:.20}")
def test_a_period_is_its_first_day_in_either_order(read, head, spelling, days):
    top, *rows = lines(f"{head},x", [spelt(spelling, day) for day in days]).split("\n")
    for order in rows, rows[::-1]:
        assert_is(read("\n".join([top, *order]))[0], VALUES[:, 0], days, "x")


UNDATABLE = {
    "seasons that could be months": [f"{2000 + k}-{k + 1:02}" for k in range(12)],
    "seasons": [f"{year}/{(year + 1) % 100:02}" for year in range(1995, 2019)],
    "seasons in full": [f"{year}/{year + 1}" for year in range(1995, 2019)],
    "fiscal years": [f"FY{year}" for year in range(1995, 2019)],
    "a week 53 that ISO lacks": ["2014-W52", "2014-W53", *(f"2015-W{k}" for k in range(1, 12))],
    "a week 0": [f"2021W{k:02}" for k in range(12)],
}


@pytest.mark.parametrize("case", UNDATABLE)
def test_periods_with_no_known_first_day_stay_as_written_but_in_order(read, case):
    labels = UNDATABLE[case]
    table = pd.DataFrame({"x": VALUES[: len(labels), 0]}, pd.Index(labels, name="when"))
    for rows in table, table[::-1]:
        assert_is(read(rows.to_csv())[0], table, labels)
    found, notes = read(table.iloc[np.roll(range(len(table)), 3)].to_csv())
    assert_is(found, table, labels)
    assert "out of order" in notes
    long = pd.concat([table[5:].assign(name="late"), table.assign(name="early")])
    assert list(read(long.to_csv(), index="when", gaps="keep")[0].index) == labels


@pytest.mark.parametrize(
    ("head", "cells", "index"),
    [
        (
            "season,kickoff",
            [f"{2017 + k // 8}-{18 + k // 8},{DAYS[k]:%F}" for k in range(24)],
            DAYS,
        ),
        ("season,game", [f"2019-20,{k}" for k in range(24)], range(24)),
        ("run,period", [f"{k},{2019 if k < 8 else 'pilot'}" for k in range(24)], range(24)),
        (
            "filed,date",
            [f"{'2022Q4' if k < 8 else '2023-01'},{DAYS[k]:%F}" for k in range(24)],
            DAYS,
        ),
        ("sample", NUMBERED := [f"2020-{40 - k:03}" for k in range(24)], NUMBERED),
        ("wavelength", FALLING := [f"{2050 - 2 * k}nm" for k in range(24)], FALLING),
        (
            "LAST UPDATE,TIME_PERIOD",
            [f"25/03/24 23:00,{y}" for y in range(2000, 2024)],
            range(2000, 2024),
        ),
        ("yyyy,mm", MONTHS.strftime("%Y,%m"), MONTHS),
        ("#YY,MM,DD,hh,mm", DAYS.strftime("%Y,%m,%d,23,50"), DAYS + pd.Timedelta("23h50min")),
        ("YEAR_,MONTH_,DATE_", MONTHS.strftime("%Y,%m,%b %Y"), MONTHS),
    ],
    ids=lambda value: f"{value!s:.20}",
)
def test_what_merely_resembles_a_period_costs_no_row_and_adds_no_variable(read, head, cells, index):
    assert_is(read(lines(f"{head},x", cells))[0], VALUES[:, 0], index, "x")


@pytest.mark.parametrize("case", ["seasons", "a week 53 that ISO lacks", "a week 0"])
def test_no_such_period_is_lost_from_across_the_table(read, case):
    labels = UNDATABLE[case]
    table = pd.DataFrame(VALUES[: len(labels)], labels, list("abcd"))
    assert_is(read(table.T.rename_axis("name").to_csv())[0], table, labels, "abcd")


def test_units_that_look_like_numbers_are_no_data(read):
    top, *rows = lines("Year,Month,x", MONTHS.strftime("%Y,%b")).split("\n")
    for units in ",,(1000)", ",,-":
        assert_is(read("\n".join([top, units, *rows]))[0], VALUES[:, 0], MONTHS, "x")
    assert_is(read("a,b\n(1),(2)\n3,(4)\n")[0], [[-1, -2], [3, -4]])


def test_a_long_table_with_strange_times_is_not_stacked_in_silence(read):
    terms = [f"term {letter}" for letter in "abcdefghijkl"]
    content = lines("who,when,x", [f"{who},{term}" for term in terms for who in "pq"])
    options = dict(re.findall(r'`(\w+)="(\w+)"`', read(content)[1]))
    assert_is(read(content, **options)[0], VALUES[:, 0], terms, "pq")


@pytest.mark.parametrize("options", [{}, {"names": "who"}])
def test_a_repeated_season_is_named_as_written(read, options):
    content = "season,who,x\n2017-18,a,1.5\n2018-19,a,2.5\n2018-19,a,3.5\n"
    with pytest.raises(ValueError, match="lines 3 and 4 repeat the season 2018-19"):
        read(content, index="season", **options)


def test_weeks_of_another_calendar_beside_their_year(read):
    weeks = [*(f"2014,{k}" for k in range(42, 54)), *(f"2015,{k}" for k in range(1, 13))]
    top, *rows = lines("YEAR,WEEK,x", weeks).split("\n")
    for order in rows, rows[::-1]:
        assert_is(read("\n".join([top, *order]))[0], VALUES[:, 0], columns="x")


@pytest.mark.parametrize(
    ("head", "spelling", "days", "longer"),
    [
        ("when", "{d:%Y %b}", MONTHS, ["2018", "2019", *(f"2018 Q{k}" for k in range(1, 5))]),
        ("when", "{d:%Y-%m}", MONTHS, [f"2018-Q{k}" for k in range(1, 5)]),
        ("when", "{d:%Y} Q{q}", QUARTERS, range(2018, 2024)),
        ("year,period", "{d:%Y},M{d:%m}", MONTHS, ["2018,M13", "2019,M13"]),
        ("year,period", "{d:%Y},M{d:%m}", MONTHS, ["2018,S01"]),
        ("when", "{d:%Y} Q{q}", QUARTERS, range(1948, 2024)),
        ("Perioden", "{d:%Y}MM{d:%m}", MONTHS, ["2018KW01", "2018JJ00"]),
    ],
)
def test_only_the_shortest_of_mixed_periods_are_kept(read, head, spelling, days, longer):
    top, *rows = lines(f"{head},x", [spelt(spelling, day) for day in days]).split("\n")
    content = "\n".join([top, *rows[:12], *(f"{at},7.5" for at in longer), *rows[12:]])
    table, notes = read(content)
    assert_is(table, VALUES[:, 0], days, "x")
    assert "kept only the shortest" in notes
    if "," not in head:
        assert_is(read(content, index=head)[0], VALUES[:, 0], days, "x")


@pytest.mark.parametrize("first", [1948, 1966, 1990, 2001])
@pytest.mark.parametrize("options", [{}, {"date_format": "%m/%d/%y"}])
def test_years_of_two_digits_stay_together(read, first, options):
    days = pd.DatetimeIndex([f"{first + k}-01-15" for k in range(24)])
    table, notes = read(lines("date,x", days.strftime("%m/%d/%y")), **options)
    assert_is(table, VALUES[:, 0], days)
    assert (f"{first} to {first + 23}" in notes) == (first < 2000)


@pytest.mark.parametrize(
    "name",
    [
        "year to date",
        "sales_to_date",
        "days since date",
        "time on site",
        "# of visits",
    ],
)
def test_a_name_that_mentions_time_is_still_a_variable(read, name):
    values = VALUES[:, :2].copy()
    values[:, 0] = values[:, 0].cumsum() * 1000 + 0.5
    table, notes = read(pd.DataFrame(values, columns=[name, "b"]).to_csv(index=False))
    assert_is(table, values, columns=[name, "b"])
    assert notes == ""


def test_numpy_s_hash_goes_and_a_count_s_stays(read):
    file = io.StringIO()
    np.savetxt(file, VALUES[:, :2], "%.2f", ",", header="flow,b")
    assert list(read(file.getvalue())[0]) == ["flow", "b"]
    assert list(read(lines("# orders,b", VALUES[:, 1].astype(int)))[0]) == ["# orders", "b"]


@pytest.mark.parametrize(
    "names", ["101,102,103,104", "7203,6758,9984,8306", "1,2,3,4", "400.5,401,401.5,402"]
)
@pytest.mark.parametrize("digits", [0, 2])
def test_a_header_of_numbers_is_never_data_in_silence(read, names, digits):
    body = pd.DataFrame(VALUES.round(digits)).to_csv(index=False, header=False, float_format="%g")
    table, notes = read(f"{names}\n{body}")
    assert "`header=" in notes
    if "`header=1`" in notes:
        table = read(f"{names}\n{body}", header=1)[0]
    assert_is(table, VALUES.round(digits), columns=names.split(","))
    assert read(body)[1] == ""


@pytest.mark.parametrize(
    "spelling", ["{d:%Y}", "{d:%Y} [YR{d:%Y}]", "X{d:%Y}", "{d:%Y}Q1", "{d:%Y-%m-%d}"]
)
def test_time_across_the_table(read, spelling):
    days = pd.date_range("1990", periods=24, freq="YS")
    wide = TABLE.set_axis([spelt(spelling, day) for day in days]).T.rename_axis("Country")
    wide.insert(0, "Indicator", "GDP")
    table, notes = read("Source,Us\n\n" + wide.to_csv())
    assert_is(table, VALUES, columns="abcd")
    assert [getattr(label, "year", label) for label in table.index] == list(days.year)
    assert "as time" in notes
    with pytest.raises(ValueError, match="line 3, column 'b' has no value for .* 1990"):
        read(wide.to_csv().replace(f"b,GDP,{VALUES[0, 1]}", "b,GDP,.."))


def test_a_row_for_each_year_and_a_column_for_each_month(read):
    years = pd.DataFrame(VALUES[:, 0].reshape(2, 12), [2018, 2019], MONTHS[:12].strftime("%b"))
    assert_is(read(years.assign(Annual=1.5).to_csv(index_label="Year"))[0], VALUES[:, 0], MONTHS)


PRICES = TABLE.set_axis(pd.MultiIndex.from_product([["Close", "Open"], ["A", "B"]]), axis=1)


def as_workbook(table):
    table.to_excel(file := io.BytesIO())
    return file.getvalue()


@pytest.mark.parametrize("save", [pd.DataFrame.to_csv, as_workbook])
@pytest.mark.parametrize("table", [PRICES, PRICES.swaplevel(axis=1).sort_index(axis=1)])
def test_two_header_rows_are_like_a_long_table(read, save, table):
    for options in {}, {"header": 1}, {"header": 2}:
        found, notes = read(save(table), **options)
        assert_is(found, VALUES[:, :2], DAYS, "AB")
        assert "left out 'Open'" in notes
    assert_is(read(save(table), values="open", columns="B")[0], VALUES[:, 3], DAYS, "B")
    sites = table.rename(columns={"Close": "in", "Open": "out"})
    assert list(read(save(sites))[0]) == [" ".join(name) for name in sites.columns]


@pytest.mark.parametrize("options", [{}, {"names": "host"}])
def test_two_columns_of_names(read, options):
    names = pd.MultiIndex.from_product([["x", "y"], ["cpu", "mem"]], names=["host", "metric"])
    long = TABLE.set_axis(names, axis=1).melt(ignore_index=False).assign(site="eu")
    assert_is(read(long.to_csv(), **options)[0], VALUES, DAYS, map(" ".join, names))


@pytest.mark.parametrize("names", [["5m", "10m"], ["1M", "3M"], ["MAR", "MAY"], ["True", "False"]])
def test_names_in_a_long_table_stay_as_written(read, names):
    long = TABLE.iloc[:, :2].set_axis(names, axis=1).melt(ignore_index=False, var_name="what")
    assert_is(
        read(long.rename(columns={"value": "x"}).assign(ok=True).to_csv())[0],
        VALUES[:, :2],
        DAYS,
        names,
    )


@pytest.mark.parametrize(
    ("head", "cells", "index"),
    [
        ("REF_DATE", range(1990, 2014), range(1990, 2014)),
        ("timestamp_ms", np.arange(24) ** 2, np.arange(24) ** 2),
        ("step,lot", [f"{k},M1{5012 - 97 * k}" for k in range(24)], range(24)),
        ("quarter,day", [f"2024-Q1,{day}" for day in DAYS.date], DAYS),
        ("date,year,month", [f"{d:%Y%m%d,%Y,%b}" for d in DAYS], DAYS),
        (
            "date,hour",
            [f"2024-01-13,{k}" for k in range(24)],
            pd.date_range(DAYS[0], periods=24, freq="h"),
        ),
        (
            "yr,mo",
            [f"{d.year % 100 + 80:02},{d.month}" for d in MONTHS],
            MONTHS - pd.DateOffset(years=20),
        ),
        (
            "time,date",
            [f"{k:02}:30,2024-01-13" for k in range(24)],
            pd.date_range("2024-01-13 00:30", periods=24, freq="h"),
        ),
        ("YEAR,MO,DY", [f"{d.year},{d.month},{d.day}" for d in DAYS], DAYS),
        (
            "Year,Month",
            [f"{d.year},{d + pd.DateOffset(months=3):%b}" for d in MONTHS],
            MONTHS + pd.DateOffset(months=3),
        ),
    ],
)
def test_the_finest_true_time_labels_the_rows(read, head, cells, index):
    top, *rows = lines(f"{head},x", cells).split("\n")
    for order in rows, rows[::-1]:
        assert_is(read("\n".join([top, *order]))[0], VALUES[:, 0], index, "x")


@pytest.mark.parametrize(
    "names", [["HR", "DIA", "MO", "tag"], ["Mar-24", "Jun-24", "Sep-24", "Dec-24"]]
)
def test_dated_rows_keep_variables_that_are_named_like_times(read, names):
    table = (TABLE * 5).round().set_axis(names, axis=1)
    assert_is(read(table.to_csv(index_label="Trade Date"))[0], table, DAYS, names)
    long = table.melt(ignore_index=False).assign(at=pd.date_range("2025", periods=96, freq="s"))
    assert_is(read(long.to_csv())[0], table, DAYS, names)


def test_a_few_names_like_months_are_variables_and_a_few_countries_are_enough(read):
    table = TABLE.set_axis(["MAR", "NOV", "SEP", "KO"], axis=1).set_axis(range(1990, 2014))
    assert_is(read(table.to_csv(index_label="year"))[0], VALUES, table.index, table.columns)
    people = (table.iloc[:, :2] * 1000).round().cumsum().astype(int)
    assert_is(read(people.T.to_csv(index_label="Country"))[0], people, table.index, ["MAR", "NOV"])


@pytest.mark.parametrize("labels", [range(1, 25), range(3, 75, 3), [f"run{k}" for k in range(24)]])
def test_r_s_row_names(read, labels):
    head, *rows = CSV.splitlines()
    text = "\n".join([head, *(f'"{k}",{row}' for k, row in zip(labels, rows, strict=True))])
    assert_is(read(text)[0], VALUES, DAYS, "abcd")


@pytest.mark.parametrize(
    ("cells", "values", "options"),
    [
        (["True", "FALSE"], [1, 0], {}),
        (["yes", "No"], [1, 0], {"columns": ["v", "x"]}),
        (["2.2M", "8.1K", "950", "1.5B"], [2.2e6, 8100, 950, 1.5e9], {}),
        (["3.1K", "2.8K", "1.2K", "950", "4K", "5K"], [3100, 2800, 1200, 950, 4000, 5000], {}),
        (["5.5", "3.4 b", "4.9 p"], [5.5, 3.4, 4.9], {}),
        (["5k", "2m"], [5e3, 2e6], {}),
        (["288.3 K", "290 K"], [288.3, 290], {}),
        (["5m", "2m"], [5, 2], {}),
        (["20.5 °C", "-3 °C"], [20.5, -3], {}),
        (["1.5 m/s", "3 m/s"], [1.5, 3], {}),
    ],
)
def test_truths_suffixes_and_units(read, cells, values, options):
    table, _ = read(lines("v,x", cells * (24 // len(cells))), **options)
    assert_is(table["v"].to_frame(), values * (24 // len(cells)))


@pytest.mark.parametrize("cells", [["5 kg", "500 g"], ["warm", "1", "2", "3"], ["yes", "no"]])
def test_mixed_units_and_labels_are_left_out_and_told(read, cells):
    table, notes = read(lines("v,x", cells * (24 // len(cells))))
    assert (list(table), "left out 'v'" in notes) == (["x"], True)


@pytest.mark.parametrize("step", ["h", "15min"])
@pytest.mark.parametrize(
    "shape", [lambda t: t, lambda t: t[::-1], lambda t: t.melt(ignore_index=False)]
)
def test_clocks_that_go_back_keep_their_order(read, step, shape):
    times = pd.date_range("2024-10-27", periods=24, freq=step, tz="Europe/Berlin", name="time")
    table, notes = read(shape(TABLE.set_axis(times.tz_localize(None))).to_csv())
    assert_is(table, VALUES, times.tz_localize(None))
    assert "clocks went back at 2024-10-27 02:00" in notes


def zipped(**files):
    with zipfile.ZipFile(file := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return file.getvalue()


def tarred(data):
    with tarfile.open(fileobj=(file := io.BytesIO()), mode="w:gz") as archive:
        (info := tarfile.TarInfo("a.csv")).size = len(data)
        archive.addfile(info, io.BytesIO(data))
    return file.getvalue()


PACKERS = {
    "gzip": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "zstd": lambda data: pytest.importorskip("zstandard").compress(data),
    "zip": lambda data: zipped(**{"a.csv": data, "__MACOSX/._a.csv": "x"}),
    "tar.gz": tarred,
}


@pytest.mark.parametrize("name", PACKERS)
def test_packed_files_are_read_within_the_limit(read, monkeypatch, name):
    for content in CSV.encode("utf-16"), as_workbook(TABLE):
        table, notes = read(PACKERS[name](content))
        assert_is(table, VALUES, DAYS, "abcd")
        assert notes == ""
    monkeypatch.setattr(source, "MOST_BYTES", 50_000)
    with pytest.raises(ValueError, match="bytes once unpacked, and the limit is 50,000"):
        read(PACKERS[name](b"1,2\n" * 20_000))


def test_parquet(read, monkeypatch):
    pytest.importorskip("pyarrow")
    exact = TABLE / 3
    for table in exact, exact.reset_index(), exact.melt(ignore_index=False):
        np.testing.assert_array_equal(read(table.to_parquet())[0], exact)
    assert_is(read(PRICES.to_parquet())[0], VALUES[:, :2], DAYS, "AB")
    assert list(read(pd.DataFrame(VALUES.round(), columns=list("9172")).to_parquet())[0]) == list(
        "9172"
    )
    monkeypatch.setattr(source, "MOST_CELLS", 100)
    with pytest.raises(ValueError, match="120 cells"):
        read(TABLE.to_parquet())


def test_sheets_count_from_0_and_a_hidden_one_is_never_the_default(read):
    book = openpyxl.Workbook()
    for page, rows in (book.active, 3), (book.create_sheet("old"), 9):
        for row in [page.title], *VALUES[:rows, :1].tolist():
            page.append(row)
    book["old"].sheet_state = "hidden"
    book.save(file := io.BytesIO())
    found = [list(read(file.getvalue(), sheet=sheet)[0]) for sheet in (None, 0, 1, "1", "old")]
    assert found == [["Sheet"], ["Sheet"], ["old"], ["old"], ["old"]]
    assert_is(gsr.read_table(io.BytesIO(CSV.encode())), VALUES, DAYS)


AMBIGUOUS = {
    "day or month": lines(
        "date,x", pd.date_range("2020", periods=24, freq="MS").strftime("%d/%m/%Y")
    ),
    "decimal mark": "a;b\n1.234;5\n7;2.345\n",
    "gaps": CSV.replace(str(VALUES[3, 1]), "", 1),
    "several values": TABLE.melt(ignore_index=False, value_name="p").assign(q=1.5).to_csv(),
    "several files": zipped(**{"a.csv": CSV, "b.csv": CSV}),
    "repeated dates": lines("date,x", DAYS[:12].repeat(2).date),
    "weeks and weekdays": lines("Week,Day,x", [f"{d.week},{d:%a}" for d in DAYS]),
    "days or months": lines(
        "date,x", DAYS[:19].strftime("%b-%d").tolist() + [f"Feb-0{k}" for k in range(1, 6)]
    ),
    "samples that look like months": lines("sample,x", [f"2019-{k:02}" for k in range(1, 25)]),
    "years counted from 1": lines(
        "year,month,x", [f"{1 + k // 12},{1 + k % 12}" for k in range(24)]
    ),
    "labels out of order": lines("year,x", [1990, 1992, 1991, *range(1993, 2014)]),
    "years or wavelengths": TABLE.set_axis(range(1900, 1904), axis=1)
    .set_axis([f"s{k}" for k in range(24)])
    .to_csv(),
}


@pytest.mark.parametrize("case", AMBIGUOUS)
def test_the_advice_in_a_message_works(read, case):
    try:
        message = read(AMBIGUOUS[case])[1]
    except ValueError as error:
        message = str(error)
    advice = re.findall(r'`(\w+)=("[^"]+"|\w+)`', message)
    advice += re.findall(r"`(\w+)` to one of ('[^']+')", message)
    assert advice, message
    for option, value in advice:
        value = {"False": False}.get(value, int(value) if value.isdecimal() else value[1:-1])
        table, _ = read(AMBIGUOUS[case], **{option: value})
        assert table.size and np.isfinite(table.to_numpy()).all()
