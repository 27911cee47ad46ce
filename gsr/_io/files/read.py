"""Read a table of numbers from a file. The steps are in the modules beside this one."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import IO, TYPE_CHECKING, Literal

from gsr._arguments import as_count
from gsr._warnings import ReadWarning

if TYPE_CHECKING:
    import pandas as pd

GAP_RULES = ("error", "drop-rows", "drop-columns", "fill", "keep")


def read_table(
    path: str | os.PathLike[str] | IO[bytes],
    *,
    columns: str | Iterable[str] | None = None,
    gaps: str = "error",
    index: str | Literal[False] | None = None,
    names: str | None = None,
    values: str | None = None,
    header: int | None = None,
    date_format: str | None = None,
    decimal: str | None = None,
    separator: str | None = None,
    encoding: str | None = None,
    sheet: str | int | None = None,
) -> pd.DataFrame:
    """Read a text, xlsx or Parquet file, packed or not, wide or long, as a table of numbers.

    The layout is worked out from the file. A doubtful guess, and whatever is left out, gets a
    warning. What is ambiguous gets an error that names the option which settles it. A file may
    hold 200 MB and 25 million cells. :doc:`/book/files` has the details.

    Parameters
    ----------
    path : str, path or open file
        A local file.
    columns : str or list of str, optional
        The variables to keep, in this order.
    gaps : {"error", "drop-rows", "drop-columns", "fill", "keep"}
        What to do about missing values. "fill" repeats the value before, and drops the first
        rows if they have none. "keep" leaves NaN.
    index : str or False, optional
        The column of dates or row labels, or False if there is none.
    names, values : str, optional
        In a long table, the columns that hold the variables' names and their values. Unlike
        pandas' `names`, this renames nothing. Under two header rows, `values` picks one sort.
    header : int, optional
        The line of column names, counted from 1 as in an editor; 0 if there is none.
        This differs from pandas, whose `header=0` is our `header=1`.
    date_format : str, optional
        "dmy", "mdy", "ymd", or a pattern such as "%Y%m%d-%H%M".
    decimal : {".", ","}, optional
        The decimal mark.
    separator : str, optional
        The character between cells; " " stands for any run of spaces and tabs.
    encoding : str, optional
        The code page of a file without a byte-order mark, such as "cp1251".
    sheet : str or int, optional
        A workbook's sheet, by name or counted from 0; or a file in a zip archive.

    Returns
    -------
    DataFrame of shape (rows, variables)
        Floats, oldest row first, indexed by date where the file has dates.

    Examples
    --------
    >>> from importlib.resources import files
    >>> read_table(files("gsr") / "data/sample_prices.csv", columns=["KO", "PEP"]).shape
    (1510, 2)
    """
    # These load pandas, which `import gsr` does not.
    from gsr._io.files import across, body, cells, source, variables
    from gsr._io.files.arrange import arrange, settle_gaps
    from gsr._io.files.index import find_index
    from gsr._io.files.numbers import read_numbers
    from gsr._io.files.words import without_words

    _check_options(gaps, date_format, decimal, separator)
    header = None if header is None else as_count(header, "header", 0)
    wanted = [columns] if isinstance(columns, str) else None if columns is None else list(columns)
    if wanted == []:
        raise ValueError("columns must name at least one column, got none")
    file = Path(path).expanduser() if isinstance(path, str | os.PathLike) else path
    dialect = source.Dialect(header, separator, decimal, encoding, sheet)

    with _notes_on(Path(str(getattr(file, "name", "the file"))).name) as notes:
        # From bytes to named columns of text.
        data, dialect = source.read_bytes(file, dialect)
        grid, dialect = cells.read_cells(data, dialect, notes)
        table, levels = body.find_table(grid, dialect, notes)
        if levels and not (wanted and set(wanted) <= set(levels)):
            table, values = variables.pick_level(table, levels, values, notes), None

        # Where is the time?
        if index is None:
            table = across.melt_times(table, wanted, notes)
        labels, table = find_index(table, index, [names, values], date_format, notes)

        # Where are the variables?
        keys = variables.find_keys(table, labels, names)
        table = table.without(keys)
        if not (table.names("number", "worded") or wanted or values):
            raise ValueError(
                "found no variables; check the file, or set `separator` or `index=False`"
            )
        if labels is None and index is None:
            variables.note_if_stacked(table, notes)
        if not keys:
            text, owners = table.cells[variables.wide_columns(table, wanted, values, notes)], None
        elif labels is None:
            raise ValueError("a long table needs a column of dates or row labels; set `index`")
        else:
            text = table.cells[[variables.value_column(table, values, notes)]]
            owners = variables.variable_names(table.cells[keys], wanted, notes)
            kept = owners.notna().to_numpy()
            text, labels, owners = text[kept], labels[kept], owners[kept]

        numbers = read_numbers(without_words(text, bool(wanted or values), notes), dialect, notes)
        return settle_gaps(*arrange(numbers, labels, owners, notes), gaps, notes)


@contextmanager
def _notes_on(title: str) -> Iterator[list[str]]:
    """Put the file's name before an error, and give each note as a warning, even after one."""
    notes: list[str] = []
    try:
        yield notes
    except ValueError as error:
        raise ValueError(f"{title}: {error}") from None
    finally:
        for note in notes:
            warnings.warn(f"{title}: {note}", ReadWarning, stacklevel=4)


def _check_options(
    gaps: str, date_format: str | None, decimal: str | None, separator: str | None
) -> None:
    if gaps not in GAP_RULES:
        raise ValueError(f"gaps must be one of {GAP_RULES}, got {gaps!r}")
    if date_format not in (None, "dmy", "mdy", "ymd") and "%" not in str(date_format):
        raise ValueError(
            f"`date_format` must be dmy, mdy, ymd or a pattern like %Y%m%d, got {date_format!r}"
        )
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise ValueError(f"separator must be one character, such as ';', got {separator!r}")
