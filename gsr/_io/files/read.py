"""Read a table of numbers from a file. The work is done in `steps`."""

from __future__ import annotations

import os
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Literal

from gsr._arguments import as_count
from gsr._io.dates.spelling import ORDERS
from gsr._io.files.source import Dialect, read_bytes
from gsr._io.lock import FILTERS_LOCK
from gsr._warnings import ReadWarning, warn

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
    from gsr._io.files.steps import Options, table_from  # It loads pandas; `import gsr` does not.

    _check_options(gaps, date_format, decimal, separator)
    header = None if header is None else as_count(header, "header", 0)
    options = Options(_as_names(columns), gaps, index, names, values, date_format)
    file = Path(path).expanduser() if isinstance(path, str | os.PathLike) else path
    dialect = Dialect(header, separator, decimal, encoding, sheet)

    title = Path(str(getattr(file, "name", "the file"))).name
    notes: list[str] = []
    try:
        data = read_bytes(file)
        with FILTERS_LOCK:
            return table_from(data, dialect, options, notes)
    except ValueError as error:
        raise ValueError(f"{title}: {error}") from None
    finally:  # The notes may explain an error, so they are given after one too.
        for note in notes:
            warn(ReadWarning(f"{title}: {note}"))


def _as_names(columns: str | Iterable[str] | None) -> list[str] | None:
    """The option `columns` as a list of at least one name, or None if it was not given."""
    if columns is None:
        return None
    names = [columns] if isinstance(columns, str) else list(columns)
    if not names:
        raise ValueError("columns must name at least one column, got none")
    return names


def _check_options(
    gaps: str, date_format: str | None, decimal: str | None, separator: str | None
) -> None:
    """Refuse a value that no file could make right."""
    if gaps not in GAP_RULES:
        raise ValueError(f"gaps must be one of {GAP_RULES}, got {gaps!r}")
    if date_format not in (None, *ORDERS) and "%" not in str(date_format):
        raise ValueError(
            f"`date_format` must be dmy, mdy, ymd or a pattern like %Y%m%d, got {date_format!r}"
        )
    if decimal not in (None, ".", ","):
        raise ValueError(f"decimal must be '.' or ',', got {decimal!r}")
    if separator is not None and (len(separator) != 1 or separator in '"\r\n'):
        raise ValueError(f"separator must be one character, such as ';', got {separator!r}")
