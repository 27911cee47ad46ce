"""Read a table of numbers from a file. The steps are in the modules beside this one."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import IO, TYPE_CHECKING, Literal

from gsr._inputs import as_count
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

    The layout is worked out from the file. Whatever is left out or assumed gets a warning, and
    what is ambiguous gets an error that names the option which settles it. A file may hold
    200 MB and 25 million cells. :doc:`/book/files` has the details.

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
    from gsr._files import cells, layout, source
    from gsr._files.header import find_table
    from gsr._files.index import find_index
    from gsr._files.messages import some
    from gsr._files.names import find_columns
    from gsr._files.numbers import read_numbers
    from gsr._files.table import arrange, settle_gaps
    from gsr._files.words import without_words

    _check_options(gaps, date_format, decimal, separator)
    header = None if header is None else as_count(header, "header", 0)
    wanted = [columns] if isinstance(columns, str) else None if columns is None else list(columns)
    if wanted == []:
        raise ValueError("columns must name at least one column, got none")
    file = Path(path).expanduser() if isinstance(path, str | os.PathLike) else path
    title = Path(str(getattr(file, "name", "the file"))).name
    notes: list[str] = []
    try:
        data, settled = source.read_bytes(file, sheet)
        given = {"encoding": encoding, "separator": separator, "decimal": decimal, "sheet": sheet}
        options = given | {"header": header} | settled
        header, decimal = options.pop("header"), options["decimal"]
        grid, separator = cells.read_cells(data, **options, notes=notes)
        text, kinds, levels = find_table(grid, header, separator, notes)
        if levels and not (wanted and set(wanted) <= set(levels)):
            text, kinds = layout.pick_level(text, kinds, levels, values, notes)
            values = None
        if index is None:
            text, kinds = layout.melt_dates(text, kinds, wanted, notes)
        elif index is not False:
            [index] = find_columns([index], kinds, "index")
        spoken_for = [str(name).casefold() for name in (names, values) if name]
        free = {name: kind for name, kind in kinds.items() if name.casefold() not in spoken_for}
        labels, used, timelike = find_index(
            text[list(free or kinds)], free or kinds, index, date_format, notes
        )
        kinds = {name: kind for name, kind in kinds.items() if name not in used}
        keys = find_columns([] if names is None else [names], kinds, "names")
        keys = layout.find_keys(text, kinds, labels, keys)
        kinds = {name: kind for name, kind in kinds.items() if name not in keys}
        numeric = [
            name for name in kinds if kinds[name] in ("number", "worded") and name not in timelike
        ]
        if not numeric and not (wanted or values):
            raise ValueError(
                "found no variables; check the file, or set `separator` or `index=False`"
            )

        variables = None
        if not keys:
            if values is not None:
                raise ValueError("the table is not long; use `columns`, or set `names` as well")
            chosen = numeric if wanted is None else find_columns(wanted, kinds, "columns")
            if wanted is None and (unused := [name for name in kinds if name not in chosen]):
                notes.append(f"left out {some(unused)}: empty, or text, dates or row numbers")
        elif labels is None:
            raise ValueError("a long table needs a column of dates or row labels; set `index`")
        else:
            numeric = [
                name for name in numeric if kinds[name] == "number" or name == "value"
            ] or numeric
            chosen = find_columns([values or layout.choose_value(numeric)], kinds, "values")
            if values is None and (unused := [name for name in kinds if name not in chosen]):
                notes.append(f"read {chosen[0]!r} and left out {some(unused)}; see `values`")
            variables = layout.variable_names(text[keys], wanted, notes)
            rows = variables.notna().to_numpy()
            text, labels, variables = text[rows], labels[rows], variables[rows]
        text = without_words(text[chosen], bool(wanted or values), notes)
        found = read_numbers(text, decimal, separator, notes)
        return settle_gaps(*arrange(found, labels, variables, notes), gaps, notes)
    except ValueError as error:
        raise ValueError(f"{title}: {error}") from None
    finally:
        for note in notes:
            warnings.warn(f"{title}: {note}", ReadWarning, stacklevel=2)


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
