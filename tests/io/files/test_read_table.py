"""One table, saved in many ways, must always read as that table."""

import io

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from gsr._io.files.numbers import number

DATES = pd.bdate_range("2024-01-24", periods=12, name="date")
TABLE = pd.DataFrame(
    np.random.default_rng(0).uniform([1, 900, -50], [9, 3000, 50], (12, 3)).round(2),
    DATES,
    ["Nestlé", "T", "NA"],
)
CSV = TABLE.to_csv(lineterminator="\n")
HEAD, BODY = CSV.split("\n", 1)
LONG = TABLE.stack().rename_axis(["date", "ticker"]).rename("close").reset_index()
PLAIN = TABLE.reset_index(drop=True)


def assert_same(table, expected):
    assert list(table.index) == list(expected.index)
    assert list(table.columns) == list(expected.columns)
    np.testing.assert_array_equal(table.to_numpy(), expected.to_numpy())


def grouped(group, mark, separator):
    marks = str.maketrans({",": group, ".": mark})
    return TABLE.map(lambda x: f"{x:,.2f}".translate(marks)).to_csv(sep=separator)


def workbook(**sheets):
    file = io.BytesIO()
    with pd.ExcelWriter(file, engine="openpyxl") as writer:
        for name, table in sheets.items():
            table.to_excel(writer, sheet_name=name, startrow=1, startcol=1)
    return file.getvalue()


QUIET = {
    **{e: CSV.encode(e) for e in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "utf-32")},
    "decomposed accent": CSV.replace("é", "e\u0301"),
    "CRLF": CSV.replace("\n", "\r\n"),
    "CR": CSV.replace("\n", "\r"),
    "blank rows": CSV.replace("\n", "\n \n,,,\n"),
    "trailing commas": CSV.replace("\n", ",\n"),
    "padding": CSV.replace(",", " , "),
    "quotes": TABLE.to_csv(quoting=1),
    "sep line": "sep=:\n" + TABLE.to_csv(sep=":"),
    **{repr(separator): TABLE.to_csv(sep=separator) for separator in "\t;| "},
    "aligned": CSV.replace(",", "   ").replace("\n", " \n  "),
    "1,234.5": grouped(",", ".", ","),
    "1.234,5": grouped(".", ",", ";"),
    "quoted 1.234,5": grouped(".", ",", ","),
    "1 234,5": grouped("\u202f", ",", "\t"),
    "1'234.5": grouped("'", ".", ";"),
    "spaces and decimal commas": grouped("", ",", " "),
    **{
        spelling: TABLE.to_csv(date_format=spelling)
        for spelling in (
            "%d/%m/%Y",
            "%m/%d/%Y",
            "%d.%m.%Y",
            "%m/%d/%y",
            "%Y/%m/%d",
            "%Y%m%d",
            "%d-%b-%y",
            "%d%b%Y",
            "%A, %B %d, %Y",
            "%Y年%m月%d日",
            "%Y-%m-%dT00:00:00+09:00",
        )
    },  # fmt: skip
    "NumPy": "# " + CSV.replace(",", " "),
    "R": HEAD.removeprefix("date,") + "\n" + BODY,
    "date last": TABLE.assign(when=DATES).to_csv(index=False),
    "long": LONG.to_csv(index=False),
    "long by name": TABLE.melt(ignore_index=False).to_csv(),
    "long, other headings": LONG.set_axis(["Tag", "Firma", "Kurs"], axis=1).to_csv(index=False),
    "xlsx": workbook(data=TABLE),
    "long xlsx": workbook(data=LONG.set_index("date")),
}

NOTED = {
    "code page": (CSV.encode("cp1252"), "line 1 is not UTF-8"),
    "title": ("Prices, daily\nExported,2024-03-01\nRows,12\n\n" + CSV, "line 3 ('Rows 12')"),
    "date as title": ("2024-03-01\n" + CSV, "line 1 ('2024-03-01')"),
    "Unix time too": (
        TABLE.assign(at=[int(d.timestamp()) for d in DATES]).to_csv(),
        "left out 'at'",
    ),
    "groups": (",Food,Phones,Other\n" + CSV, "line 1 ('Food Phones Other')"),
    "units": (f"{HEAD}\n,CHF,USD,EUR\n{BODY}", "line 2 ('CHF USD EUR')"),
    "units of 1": (f"{HEAD}\n,(1),(%),(kg)\n{BODY}", "line 2"),
    "no units": (f"{HEAD}\n,-,-,-\n{BODY}", "line 2"),
    "total": (CSV + "Total,1,2,3\nSource: us\n", "line 14 ('Total 1 2 3'), line 15"),
    "newest first": (TABLE[::-1].to_csv(), "reversed"),
    "shuffled": (TABLE.iloc[[1, 0, *range(2, 12)]].to_csv(), "out of order, first at line 3"),
    "text": (TABLE.assign(note="ok").to_csv(), "left out 'note'"),
    "row numbers too": (TABLE.reset_index().to_csv(), "left out 'Unnamed: 0'"),
    "year too": (TABLE.assign(year=2024).to_csv(), "left out 'year'"),
    "second date": (TABLE.assign(paid=DATES + pd.Timedelta(days=2)).to_csv(), "left out 'paid'"),
    "serial dates": (
        TABLE.set_axis((DATES - pd.Timestamp("1899-12-30")).days).to_csv(),
        "spreadsheet's days",
    ),
    "several values": (LONG.assign(volume=7).to_csv(index=False), "left out 'volume'"),
    "long with ids": (LONG.to_csv(index_label="id"), "left out 'id'"),
    "sheets": (workbook(about=pd.DataFrame({"a": ["b"]}), data=TABLE), "only the sheet 'data'"),
}


@pytest.mark.parametrize("case", QUIET)
def test_spelling_makes_no_difference(read, case):
    table, notes = read(QUIET[case])
    assert_same(table, TABLE)
    assert notes == ""


@pytest.mark.parametrize("case", NOTED)
def test_whatever_is_left_out_or_assumed_is_told(read, case):
    content, note = NOTED[case]
    table, notes = read(content)
    assert_same(table, TABLE)
    assert note in notes


@pytest.mark.parametrize("separator", [",", "\t", "  "])
def test_no_header(read, separator):
    file = io.StringIO()
    np.savetxt(file, TABLE, delimiter=separator)
    assert_same(read(file.getvalue())[0], PLAIN.set_axis(["0", "1", "2"], axis=1))
    assert_same(read(BODY.replace(",", separator))[0], TABLE.set_axis(["1", "2", "3"], axis=1))


@pytest.mark.parametrize("index", [True, False])
def test_positions_that_pandas_writes_are_not_data(read, index):
    unnamed = PLAIN.set_axis(["0", "1", "2"], axis=1)
    assert_same(read(unnamed.to_csv(index=index))[0], unnamed)


@pytest.mark.parametrize("name", ["", "t", "Time (s)", "row", "Lfd"])
@pytest.mark.parametrize(
    "labels", [np.arange(1, 13), np.arange(12) / 4, np.arange(12) ** 2, np.arange(1990, 2002)]
)
def test_row_numbers_are_not_variables(read, name, labels):
    table = TABLE.set_axis(labels)
    assert_same(read(table.to_csv(index_label=name))[0], table)
    assert_same(read(table[::-1].to_csv(index_label=name))[0], table)


def test_a_rising_first_variable_is_a_variable(read):
    rising = PLAIN.assign(Nestlé=np.sort(PLAIN["Nestlé"]))
    assert_same(read(rising.to_csv(index=False))[0], rising)


def test_date_in_three_columns(read):
    text = TABLE.assign(Year=DATES.year, Month=DATES.month, Day=DATES.day).to_csv(index=False)
    assert_same(read(text)[0], TABLE)


@pytest.mark.parametrize(
    "spelling", ["%Y-%m-%d %H:%M:%S", "%b %d %Y %I:%M %p", "%d.%m.%Y;%H:%M", "%Y-%m-%dT%H:%M:%S.%f"]
)
def test_times_of_day(read, spelling):
    table = TABLE.set_axis(pd.date_range("2024-01-30", periods=12, freq="6h", name="date"))
    text = table.to_csv(sep=";", date_format=spelling).replace('"', "")
    assert_same(read(text.replace("date", "date;time") if ";" in spelling else text)[0], table)


def test_clocks_that_go_back_and_unix_time(read):
    hours = pd.date_range("2023-11-04 22:00", periods=12, freq="h", tz="America/New_York")
    table = TABLE.set_axis(hours)
    assert_same(read(table.to_csv())[0], table)
    assert_same(read(TABLE.set_axis([int(h.timestamp()) for h in hours]).to_csv())[0], table)


def test_numbers_as_names(read):
    table = TABLE.set_axis(["7203", "6758", "9984"], axis=1)
    assert_same(read(table.to_csv())[0], table)
    assert_same(read(table.melt(ignore_index=False, var_name="code").to_csv())[0], table)


def test_text_labels_keep_their_order(read):
    table = TABLE.set_axis([f"week {k}" for k in range(12)])
    assert_same(read(table.to_csv())[0], table)


def test_one_column(read):
    assert read("x\n1.5\n-2\n")[0]["x"].tolist() == [1.5, -2]
    assert read("1,5\n2,25\n", decimal=",")[0]["0"].tolist() == [1.5, 2.25]
    assert "decimal commas" in read("1,5\n7,25\n")[1]
    assert "blank lines among the data, first after line 2" in read("x\n1.5\n\n-2\n")[1]


def test_options_overrule_the_guesses(read):
    assert_same(read(CSV, columns=["na", "T"])[0], TABLE[["NA", "T"]])
    several = LONG.assign(open=-LONG["close"]).to_csv(index=False)
    assert_same(read(several, values="open", names="ticker", columns="T")[0], -TABLE[["T"]])
    assert_same(read(workbook(a=TABLE, b=-TABLE), sheet="b")[0], -TABLE)
    assert_same(read(TABLE.to_csv(date_format="%Y%j"), date_format="%Y%j")[0], TABLE)
    assert_same(read(CSV.replace(",", "~"), separator="~")[0], TABLE)
    assert list(read("дом,x\n1.5,2\n".encode("cp1251"), encoding="cp1251")[0]) == ["дом", "x"]
    assert read("t,x\n1,5.5\n2,3\n", index=False)[0].to_numpy().tolist() == [[1, 5.5], [2, 3]]
    assert read("400,500\n1.5,2\n7,4\n", header=1)[0].to_dict("list") == {
        "400": [1.5, 7],
        "500": [2, 4],
    }


def test_stored_numbers_ignore_the_decimal_mark(read):
    book, file = openpyxl.Workbook(), io.BytesIO()
    for row in ["a", "b"], [1.234, "1.234"], [0.5, "2,5"]:
        book.active.append(row)
    book.save(file)
    assert read(file.getvalue())[0].to_dict("list") == {"a": [1.234, 0.5], "b": [1234, 2.5]}


@pytest.mark.parametrize(
    ("cell", "value"),
    [("$1,200.50", 1200.5), ("(3.5)", -3.5), ("−2", -2), ("4%", 0.04), ("1,23,456", 123456)],
)
def test_dressed_numbers(cell, value):
    assert number(cell, ".") == value


@settings(derandomize=True, deadline=None)
@given(st.floats(allow_nan=False, allow_infinity=False))
def test_every_float_survives_either_mark(x):
    assert number(repr(x), ".") == x
    assert number(repr(x).replace(".", ","), ",") == x


@pytest.mark.parametrize("header", ["", "a, b\n"])
@pytest.mark.parametrize(
    "rows", [[[1.234, 2.345], [3.456, 4.567], [2.111, 1.222]], [[7, 2], [3, 4], [9, 1]]]
)
def test_a_comma_before_a_space_parts_the_cells(read, header, rows):
    table, _ = read(header + "\n".join(f"{a}, {b}" for a, b in rows))
    assert table.to_numpy().tolist() == rows
    assert list(table) == (["a", "b"] if header else ["0", "1"])


def test_a_row_that_is_commented_out_is_not_read_as_data(read):
    content = "# a b\n1.5 2.5\n# 9.5 9.5\n3.5 4.5\n2.5 1.5\n"
    with pytest.raises(ValueError, match="line 3 has more cells"):
        read(content)
    table, _ = read(content.replace("# 9.5 9.5\n", "") + "# end of run\n")
    assert table.to_dict("list") == {"a": [1.5, 3.5, 2.5], "b": [2.5, 4.5, 1.5]}
