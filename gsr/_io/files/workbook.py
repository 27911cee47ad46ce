"""The cells of an xlsx workbook, which is a zip archive of XML files.

Only the values are read. `openpyxl.load_workbook` would read styles and extensions too, and warn
about those of many ordinary files; a warning cannot be hidden without changing every thread's
filters. In the paths below, {*} stands for any XML namespace.
"""

import io
import posixpath
import zipfile
from collections.abc import Iterator
from datetime import datetime, time
from itertools import takewhile
from xml.etree.ElementTree import Element, fromstring, iterparse

from openpyxl.styles.numbers import BUILTIN_FORMATS, is_date_format, is_timedelta_format
from openpyxl.utils.cell import coordinate_to_tuple
from openpyxl.utils.datetime import MAC_EPOCH, WINDOWS_EPOCH, from_excel, from_ISO8601

from gsr._io.files.numbers import Stored, is_number
from gsr._io.files.source import Refused

Rows = Iterator[tuple[int, list[str]]]
"""Each row's line, counted from 1, and the text of its cells."""

# Enough to get past the titles of a sheet of data, and few enough to look at every sheet.
_TOP_LINES = 100


def workbook_rows(data: bytes, sheet: str | int | None, notes: list[str]) -> Rows:
    """The rows of the `sheet` with that name or number, or else of the one most like data."""
    book = _Workbook(data)
    names = list(book.sheet_paths)
    if sheet is None:
        best = max(book.visible_sheets, key=book.rows_of_numbers_at_top)
        if len(names) > 1:
            notes.append(f"read only the sheet {best!r} of {names}; set `sheet` for another")
        return book.rows(best)
    if sheet in names:
        return book.rows(str(sheet))
    for position, name in enumerate(names):
        if str(sheet) == str(position):
            return book.rows(name)
    raise Refused(f"no sheet {sheet!r}; set `sheet` to one of {names}")


class _Workbook:
    """A workbook's sheets, and the texts and number formats that their cells refer to."""

    def __init__(self, data: bytes) -> None:
        self.archive = zipfile.ZipFile(io.BytesIO(data))
        [book_path] = self._links("", "officeDocument").values()
        book = fromstring(self.archive.read(book_path))

        properties = book.find("{*}workbookPr")
        from_1904 = properties is not None and properties.get("date1904") in ("1", "true")
        self.epoch = MAC_EPOCH if from_1904 else WINDOWS_EPOCH

        self.sheet_paths: dict[str, str] = {}
        self.visible_sheets: list[str] = []
        worksheets = self._links(book_path, "worksheet")
        for sheet in book.iterfind("{*}sheets/{*}sheet"):
            link = next((value for key, value in sheet.items() if key.endswith("}id")), None)
            if link in worksheets:  # A chart is no worksheet.
                self.sheet_paths[sheet.attrib["name"]] = worksheets[link]
                if sheet.get("state", "visible") == "visible":
                    self.visible_sheets.append(sheet.attrib["name"])

        self.texts: list[str] = []
        for path in self._links(book_path, "sharedStrings").values():
            self.texts = [_joined_text(item) for item in self._elements(path, "si")]
        self.date_styles: dict[int, str] = {}
        for path in self._links(book_path, "styles").values():
            self.date_styles = _date_styles(fromstring(self.archive.read(path)))

    def rows(self, sheet: str) -> Rows:
        """The rows of a sheet. A row or a cell without an address follows the one before it."""
        line = 0
        for row in self._elements(self.sheet_paths[sheet], "row"):
            line = int(float(row.get("r", line + 1)))
            texts: dict[int, str] = {}
            column = 0
            namespace = row.tag.removesuffix("row")  # Naming it is much faster than {*}.
            for cell in row.findall(f"{namespace}c"):
                address = cell.get("r")
                column = coordinate_to_tuple(address)[1] if address else column + 1
                texts[column] = self._cell_text(cell, namespace)
            width = max(texts, default=0)
            yield line, [texts.get(column, "") for column in range(1, width + 1)]

    def rows_of_numbers_at_top(self, sheet: str) -> int:
        """How many of the sheet's first lines hold a number."""
        top = takewhile(lambda row: row[0] <= _TOP_LINES, self.rows(sheet))
        return sum(any(map(is_number, cells)) for _, cells in top)

    def _cell_text(self, cell: Element, namespace: str) -> str:
        """A cell's value as text. A formula gives its saved result."""
        kind = cell.get("t", "n")
        if kind == "inlineStr":
            return "".join(map(_joined_text, cell.iterfind("{*}is")))
        value = cell.findtext(f"{namespace}v")
        if not value:
            return ""
        if kind == "n":
            return self._number_text(value, style=int(cell.get("s") or 0))
        if kind == "s":
            return self.texts[int(value)]
        if kind == "b":
            return str(bool(int(value)))
        if kind == "d":
            return _date_text(from_ISO8601(value))
        return value.strip()

    def _number_text(self, value: str, style: int) -> str:
        """A stored number, or the date or duration that its style shows it as."""
        is_whole = set(value).isdisjoint(".eE")
        number = int(value) if is_whole else float(value)
        if style not in self.date_styles:
            return Stored(number)
        is_duration = is_timedelta_format(self.date_styles[style])
        try:
            return _date_text(from_excel(number, self.epoch, timedelta=is_duration))
        except (OverflowError, ValueError):  # It lies beyond the calendar.
            return "#VALUE!"

    def _links(self, path: str, kind: str) -> dict[str, str]:
        """The paths of the files of one `kind` that the file at `path` links to, by link's id."""
        folder, name = posixpath.split(path)
        links = fromstring(self.archive.read(posixpath.join(folder, "_rels", f"{name}.rels")))
        present = set(self.archive.namelist())
        paths = {}
        for link in links:
            target = posixpath.normpath(posixpath.join(folder, link.attrib["Target"])).lstrip("/")
            if link.attrib["Type"].endswith(f"/{kind}") and target in present:
                paths[link.attrib["Id"]] = target
        return paths

    def _elements(self, path: str, tag: str) -> Iterator[Element]:
        """Each element with this tag in a file, one at a time so as to save memory."""
        with self.archive.open(path) as file:
            for _, element in iterparse(file):
                if element.tag.endswith("}" + tag):
                    yield element
                    element.clear()


def _date_styles(styles: Element) -> dict[int, str]:
    """The number format, such as "yyyy-mm-dd", of each style that shows a date or a duration."""
    formats = dict(BUILTIN_FORMATS)
    for custom in styles.iterfind("{*}numFmts/{*}numFmt"):
        formats[int(custom.attrib["numFmtId"])] = custom.attrib["formatCode"]
    found = {}
    for position, style in enumerate(styles.iterfind("{*}cellXfs/{*}xf")):
        number_format = formats.get(int(style.get("numFmtId", 0)), "General")
        if is_date_format(number_format):
            found[position] = number_format
    return found


def _joined_text(item: Element) -> str:
    """The text of a string, which comes in several runs if their fonts differ."""
    runs = [*item.iterfind("{*}t"), *item.iterfind("{*}r/{*}t")]
    text = "".join(run.text or "" for run in runs)
    return text.replace("_x005F_", "_").strip()  # That is how an underscore is escaped.


def _date_text(value: object) -> str:
    """A date, a time or a duration as text. A date loses its time of day if that is midnight."""
    if isinstance(value, datetime) and value.time() == time():
        return str(value.date())
    return str(value)
