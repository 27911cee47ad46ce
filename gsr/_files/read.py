"""Read a table of numbers from a file. The steps are in the modules beside this one."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING, Literal

from gsr._inputs import as_count
from gsr._warnings import ReadWarning

if TYPE_CHECKING:
    import pandas as pd

GAP_RULES = ("error", "drop-rows", "drop-columns", "fill", "keep")


def read_table(
    path: str | os.PathLike[str],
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
    sheet: str | None = None,
) -> pd.DataFrame:
    """Read a CSV, TSV, space-separated or xlsx file, wide or long, as a table of numbers.

    The layout is worked out from the file. Whatever is left out or assumed gets a warning, and
    what is ambiguous gets an error that names the option which settles it. A file may hold
    200 MB and 25 million cells. :doc:`/book/files` has the details.

    Parameters
    ----------
    path : str or path
        A local file.
    columns : str or list of str, optional
        The variables to keep, in this order.
    gaps : {"error", "drop-rows", "drop-columns", "fill", "keep"}
        What to do about missing values. "fill" repeats the value before, and drops the first
        rows if they have none. "keep" leaves NaN.
    index : str or False, optional
        The column of dates or row labels, or False if there is none.
    names, values : str, optional
        In a long table, the columns that hold the variables' names and their values.
    header : int, optional
        The line of column names, counted from 1 as in an editor; 0 if there is none.
    date_format : str, optional
        "dmy", "mdy", "ymd", or a pattern such as "%Y%m%d-%H%M".
    decimal : {".", ","}, optional
        The decimal mark.
    separator : str, optional
        The character between cells; " " stands for any run of spaces and tabs.
    encoding : str, optional
        The code page of a file without a byte-order mark, such as "cp1251".
    sheet : str, optional
        The name of a workbook's sheet.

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
    from gsr._files import table as shape
    from gsr._files.cells import read_cells
    from gsr._files.header import find_table, some
    from gsr._files.index import find_index
    from gsr._files.numbers import read_numbers

    _check_options(gaps, date_format, decimal, separator)
    header = None if header is None else as_count(header, "header", 0)
    wanted = [columns] if isinstance(columns, str) else None if columns is None else list(columns)
    if wanted == []:
        raise ValueError("columns must name at least one column, got none")
    path = Path(path).expanduser()
    notes: list[str] = []
    try:
        cells, separator = read_cells(path, encoding, separator, decimal, sheet, notes)
        text, kinds = find_table(cells, header, separator, notes)
        if index is not None and index is not False:
            [index] = shape.find_columns([index], kinds, "index")
        labels, used, timelike = find_index(text, kinds, index, date_format, notes)
        kinds = {name: kind for name, kind in kinds.items() if name not in used}
        if names is None:
            names = shape.find_key(text, kinds, labels)
        else:
            [names] = shape.find_columns([names], kinds, "names")
        kinds.pop(names or "", None)
        numeric = [name for name in kinds if kinds[name] == "number" and name not in timelike]
        if not numeric and not (wanted or values):
            raise ValueError("found no variables; check the file, or set `separator` or `index`")

        if names is None:
            if values is not None:
                raise ValueError("the table is not long; use `columns`, or set `names` as well")
            chosen = numeric if wanted is None else shape.find_columns(wanted, kinds, "columns")
            numbers = read_numbers(text[chosen], decimal, separator, notes)
            table, lines = shape.in_time_order(numbers, labels, notes)
        elif labels is None:
            raise ValueError("a long table needs a column of dates or row labels; set `index`")
        else:
            chosen = shape.find_columns([values or shape.choose_value(numeric)], kinds, "values")
            keys = shape.clean_names(text[names], notes)
            order = shape.find_columns(wanted or keys.unique(), keys.unique(), "columns")
            rows = keys.isin(order).to_numpy()
            numbers = read_numbers(text.loc[rows, chosen], decimal, separator, notes)
            table, lines = shape.widen(numbers[chosen[0]], labels[rows], keys[rows], order)

        if unused := [repr(name) for name in text.columns.drop(chosen) if name in kinds]:
            if names is not None and values is None:
                notes.append(f"read {chosen[0]!r} and left out {some(unused)}; see `values`")
            elif names is None and wanted is None:
                notes.append(f"left out {some(unused)}: empty, or text, dates or row numbers")
        return shape.settle_gaps(table, lines, gaps, notes)
    except ValueError as error:
        raise ValueError(f"{path.name}: {error}") from None
    finally:
        for note in notes:
            warnings.warn(f"{path.name}: {note}", ReadWarning, stacklevel=2)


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
