"""Workbooks as other programs write them give their values, and no warnings about the rest."""

import io
import re
import zipfile
from datetime import date, datetime, time, timedelta

import openpyxl
import pandas as pd
import pytest
from openpyxl.chart import BarChart
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH
from openpyxl.xml.constants import SHEET_MAIN_NS

from gsr._io.files.workbook import workbook_rows

SHEET = "xl/worksheets/sheet1.xml"
TABLE = pd.DataFrame({"a": [1.5, 7, -2]}, pd.date_range("2024-01-15", periods=3, name="date"))


def saved(book):
    book.save(file := io.BytesIO())
    return file.getvalue()


def edited(*edits):
    """The workbook of `TABLE`, with (part, pattern, replacement) applied to its XML."""
    TABLE.to_excel(file := io.BytesIO(), engine="openpyxl")
    with zipfile.ZipFile(file) as archive:
        parts = {name: archive.read(name).decode() for name in archive.namelist()}
    for part, pattern, replacement in edits:
        parts[part], count = re.subn(pattern, replacement, parts[part])
        assert count
    with zipfile.ZipFile(file := io.BytesIO(), "w") as archive:
        for name, text in parts.items():
            archive.writestr(name, text)
    return file.getvalue()


EDITS = {
    "no default style": [("xl/styles.xml", "<cellStyles.*</cellStyles>", "")],
    "an extension": [(SHEET, "</worksheet>", r'<extLst><ext uri="{1}"/></extLst>\g<0>')],
    "a page header": [
        (SHEET, "</worksheet>", r"<headerFooter><oddHeader>a</oddHeader></headerFooter>\g<0>")
    ],
    "no addresses": [(SHEET, r' r="\w+"', "")],
    "a wrong size": [(SHEET, 'ref="A1:B4"', 'ref="A1"')],
    "a formula": [(SHEET, "<v>7</v>", "<f>3+4</f><v>7</v>")],
    "prefixed tags": [(SHEET, r"<(/?)(?=\w)", r"<\1x:"), (SHEET, "xmlns=", "xmlns:x=")],
    "relative links": [("xl/_rels/workbook.xml.rels", 'Target="/xl/', 'Target="')],
}


@pytest.mark.parametrize("case", EDITS)
def test_only_the_values_matter(read, case):
    table, notes = read(edited(*EDITS[case]))
    assert table["a"].to_dict() == TABLE["a"].to_dict()
    assert notes == ""


@pytest.mark.parametrize("iso_dates", [False, True])
@pytest.mark.parametrize("epoch", [WINDOWS_EPOCH, MAC_EPOCH])
def test_each_type_of_cell(epoch, iso_dates):
    cells = [
        (" a ", "a"),
        (None, ""),
        (3, "3"),
        (1e-7, "1e-07"),
        (True, "True"),
        ("#N/A", "#N/A"),
        (date(2024, 1, 31), "2024-01-31"),
        (datetime(2024, 1, 31, 9, 30), "2024-01-31 09:30:00"),
        (time(9, 30), "09:30:00"),
        (timedelta(hours=26), "1 day, 2:00:00"),
    ]
    book = openpyxl.Workbook(iso_dates=iso_dates)
    book.epoch = epoch
    book.create_chartsheet("chart", 0).add_chart(BarChart())
    for column, (value, _) in enumerate(cells, 1):
        book["Sheet"].cell(3, column, value)
    notes = []
    rows = list(workbook_rows(saved(book), None, notes))
    assert rows == [(1, []), (2, []), (3, [text for _, text in cells])]
    assert notes == []


def test_texts_that_are_shared_between_cells(read):
    kind = "http://schemas.openxmlformats.org/officeDocument/2006/relationships/sharedStrings"
    link = rf'<Relationship Id="texts" Type="{kind}" Target="texts.xml"/>\g<0>'
    content = "application/vnd.openxmlformats-officedocument.spreadsheetml.sharedStrings+xml"
    listed = rf'<Override PartName="/xl/texts.xml" ContentType="{content}"/>\g<0>'
    file = io.BytesIO(
        edited(
            ("[Content_Types].xml", "</Types>", listed),
            ("xl/_rels/workbook.xml.rels", "</Relationships>", link),
            (SHEET, '<c r="B1".*?</c>', '<c r="B1" t="s"><v>1</v></c>'),
        )
    )
    with zipfile.ZipFile(file, "a") as archive:
        runs = "<r><t>fl</t></r><r><t>ow</t></r><rPh sb='0' eb='1'><t>how to say it</t></rPh>"
        texts = f'<sst xmlns="{SHEET_MAIN_NS}"><si><t/></si><si>{runs}</si></sst>'
        archive.writestr("xl/texts.xml", texts)
    assert read(file.getvalue())[0].to_dict("list") == {"flow": [1.5, 7, -2]}


def test_a_date_beyond_the_calendar_is_a_gap(read):
    book = openpyxl.Workbook()
    for value in "a", 1.5, 20240131, 2.5:
        book.active.append([value])
    book.active["A3"].number_format = "yyyy-mm-dd"
    table, notes = read(saved(book), gaps="keep")
    assert (table["a"].fillna(0).tolist(), notes) == ([1.5, 0, 2.5], "")
