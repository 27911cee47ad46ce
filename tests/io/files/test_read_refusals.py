"""What `read_table` must not guess: each refusal names the place and the remedy."""

import gzip
import warnings
import zipfile

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import gsr
from gsr._io.files import source

GAPPY = "date,a,b,c\n2024-01-15,1,,7\n2024-01-16,2,5,8\n2024-01-17,NA,6,9\n2024-01-18,4,3,1\n"
LONG = "date,ticker,close\n2024-01-15,A,1\n2024-01-15,B,2\n2024-01-16,A,3\n2024-01-16,B,4\n"
DAY_OR_MONTH = "date,a\n01/02/2024,1\n01/03/2024,5\n"
DAYS = "date,a\n2024-01-15,1\n2024-01-16,5\n"


@pytest.fixture
def save(tmp_path):
    def save(content):
        path = tmp_path / "data.csv"
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize(
    ("content", "options", "message"),
    [
        (GAPPY, {}, r"line 2, column 'b' has no value for date 2024-01-15 .*2.*drop-rows"),
        (LONG + "2024-01-17,A,5\n", {}, "column 'B' has no value for date 2024-01-17"),
        (DAYS + "\n2024-01-15,2\n", {}, "lines 2 and 5 repeat the date 2024-01-15; correct"),
        (LONG + "2024-01-16,B,5\n", {}, "lines 5 and 6 repeat the date 2024-01-16 for 'B'"),
        (LONG + "2024-01-17,,5\n", {}, "line 6, column 'ticker' is empty"),
        (DAY_OR_MONTH, {}, 'line 2.*01 February 2024.*"dmy".*02 January 2024.*"mdy"'),
        ("date,a\n24-01-15,1\n24-01-16,5\n", {}, 'ambiguous.*"dmy".*"ymd"'),
        (DAYS + "2024-02-30,2\n", {}, "line 4, column 'date' holds '2024-02-30'"),
        ("date,a\n2024-13-01,2\n" + DAYS[7:], {}, "line 2, column 'date' holds '2024-13-01'"),
        (DAYS + "2024-01-17,abc\n", {}, "line 4, column 'a' holds 'abc'"),
        (DAYS + "2024-01-17,inf\n", {"gaps": "fill"}, "line 4.*not a finite number"),
        (DAYS + "2024-01-17,1_2\n", {}, "line 4.*not a finite number"),
        ("a,b\n1.5,oops\n2.5,3\n1,4\n", {}, "line 2, column 'b' holds 'oops'"),
        (DAYS + "2024-01-17,1,234\n", {}, "line 4 has more cells than the 2"),
        (DAYS + '2024-01-17,"1\n2024-01-18,2\n', {}, "line 4.*stray quotation mark"),
        ("1.5 2 3\n4 5 6\n7 8\n", {"gaps": "fill"}, "line 3 has 2 cells, not 3"),
        ("a;b\n1.234;5\n7;2.345\n", {}, 'line 2.*1.234 with `decimal="."` and 1234 with'),
        ("a;b\n1.5;5\n7;2,5\n", {}, "line 2.*'1.5' but line 3.*'2,5'; use one decimal mark"),
        ("a,a\n1.5,2\n3,4\n", {}, "line 1 repeats the column names 'a'"),
        ("t,a\n1,2\n3,5\n2,4\n", {"index": "t"}, "out of order at line 4"),
        ("date,a\n2024-01-15 10:00Z,1\n2024-01-15 11:00,2\n", {}, "line 2 gives a time zone"),
        (
            "Year,Month,a\n"
            + "".join(f"2020,{m},1.5\n" for m in ["Jan", "Feb", "Mra", "Apr", "May", "Jun"]),
            {},
            "line 4.*Mra",
        ),
        ("", {}, "empty"),
        ("date,a\n", {}, "no rows of numbers"),
        ("date\n2024-01-15\n2024-01-16\n", {}, "no variables"),
        (gzip.compress(DAYS.encode(), mtime=0)[:-9], {}, "gzip file .* damaged"),
        (bytes(range(256)), {}, "not CSV, TSV, xlsx or Parquet"),
        (DAYS, {"date_format": "%Y-%m-%Y"}, "cannot use `date_format`"),
        (b"PK\x03\x04 cut short", {}, "damaged"),
        (DAYS, {"columns": "b"}, "no column 'b'; set `columns` from 'a'"),
        (DAYS, {"columns": []}, "at least one column"),
        (DAYS, {"values": "a"}, "not long"),
        (DAYS, {"sheet": "a"}, "not a workbook"),
        (DAYS, {"header": 9}, "line 9 is blank or past the end"),
        (DAYS, {"encoding": "klingon"}, "unknown encoding 'klingon'"),
        (DAYS, {"gaps": "skip"}, "gaps must be one of.*'skip'"),
        (DAYS, {"date_format": "iso"}, "dmy, mdy, ymd.*'iso'"),
        (DAYS, {"decimal": ";"}, "decimal must be"),
        (DAYS, {"separator": "ab"}, "one character"),
        ("a,b\n1.5,\n,2\n", {"gaps": "drop-rows"}, "all the rows have gaps"),
    ],
)
def test_refusal(save, content, options, message):
    with pytest.raises(ValueError, match=message):
        gsr.read_table(save(content), **options)


def test_options_settle_ambiguity(save):
    path = save(DAY_OR_MONTH)
    assert gsr.read_table(path, date_format="dmy").index.month.tolist() == [2, 3]
    assert gsr.read_table(path, date_format="mdy").index.day.tolist() == [2, 3]
    path = save("a;b\n1.234;5\n7;2\n")
    assert gsr.read_table(path, decimal=".")["a"].tolist() == [1.234, 7]
    assert gsr.read_table(path, decimal=",")["a"].tolist() == [1234, 7]


@pytest.mark.parametrize(
    ("gaps", "expected", "notes"),
    [
        ("drop-rows", [[2, 5, 8], [4, 3, 1]], ["rows with gaps: 2024-01-15, 2024-01-17"]),
        ("drop-columns", [[7], [8], [9], [1]], ["columns with gaps: 'a', 'b'"]),
        ("fill", [[2, 5, 8], [2, 6, 9], [4, 3, 1]], ["1 in 'a'", "rows with gaps: 2024-01-15"]),
    ],
)
def test_gap_rules(save, gaps, expected, notes):
    head, *rows = GAPPY.splitlines()
    for order in rows, rows[::-1]:  # Filling must use the past, however the file is sorted.
        with pytest.warns(UserWarning) as caught:
            table = gsr.read_table(save("\n".join([head, *order])), gaps=gaps)
        assert table.to_numpy().tolist() == expected
        assert all(any(note in str(warning.message) for warning in caught) for note in notes)


def test_gaps_can_be_kept_or_avoided(save):
    table = gsr.read_table(save(GAPPY), gaps="keep")
    assert np.argwhere(table.isna().to_numpy()).tolist() == [[0, 1], [2, 0]]
    assert gsr.read_table(save(GAPPY), columns="c")["c"].tolist() == [7, 8, 9, 1]


def test_a_misspelt_name_is_pointed_out(save):
    rows = [f"2024-01-{day},{name},{day}.5" for day in range(13, 25) for name in "AB"]
    with pytest.warns(UserWarning, match=r"misspelt: 'b' \(line 3\)"):
        gsr.read_table(save("\n".join(["date,name,x", *rows]).replace("B", "b", 1)), gaps="keep")


def test_a_large_file_is_refused_unread(tmp_path):
    with open(path := tmp_path / "large.csv", "wb") as file:
        file.truncate(source.MOST_BYTES + 1)
    with pytest.raises(ValueError, match="200,000,001 bytes, and the limit is 200,000,000"):
        gsr.read_table(path)


def test_a_small_file_that_unfolds_is_refused(save, tmp_path, monkeypatch):
    with pytest.raises(ValueError, match="cells, and the limit is 25,000,000"):
        gsr.read_table(save("a," * 10_000 + "\n" + "1,2\n" * 10_000))
    sparse = [f"{20240000 + k // 2},n{k % 7000},1.5\n" for k in range(14_000)]
    with pytest.raises(ValueError, match="cells in wide form"):
        gsr.read_table(save("date,name,x\n" + "".join(sparse)))
    monkeypatch.setattr(source, "MOST_BYTES", 1000)
    with zipfile.ZipFile(path := tmp_path / "a.xlsx", "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("sheet.xml", " " * 2000)
    with pytest.raises(ValueError, match="2,000 bytes once unpacked"):
        gsr.read_table(path)


CELLS = ["", "1", "2", "0", "2.5", "1,5", "a", "date", "t", "id", "NA", "2024-01-15", "1/2/24", '"']


@settings(
    derandomize=True, deadline=None, suppress_health_check=[HealthCheck.function_scoped_fixture]
)
@given(st.lists(st.lists(st.sampled_from(CELLS), max_size=4), max_size=6), st.sampled_from(",; "))
def test_any_file_gives_finite_numbers_or_a_remedy(save, rows, separator):
    path = save("\n".join(map(separator.join, rows)))
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", UserWarning)
        try:
            table = gsr.read_table(path)
        except ValueError as error:
            assert "; " in str(error) or "empty" in str(error)
        else:
            assert table.size and np.isfinite(table.to_numpy()).all()
