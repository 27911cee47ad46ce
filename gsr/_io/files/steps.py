"""The steps from a file's bytes to a table of numbers, in order."""

from dataclasses import dataclass, replace
from typing import Any, Literal

import pandas as pd

from gsr._io.files import long, variables
from gsr._io.files.across import melt_times
from gsr._io.files.arrange import arrange_long, arrange_wide
from gsr._io.files.body import find_table
from gsr._io.files.cells import read_cells
from gsr._io.files.gaps import settle_gaps
from gsr._io.files.index import find_index
from gsr._io.files.numbers import read_numbers
from gsr._io.files.source import Dialect
from gsr._io.files.text_table import TextTable
from gsr._io.files.unpack import unpack
from gsr._io.files.words import without_words


@dataclass(frozen=True)
class Options:
    """What the user wants from the table. The fields are options of `read_table`."""

    columns: list[str] | None
    gaps: str
    index: str | Literal[False] | None
    names: str | None
    values: str | None
    date_format: str | None

    @property
    def name_the_variables(self) -> bool:
        """Whether the user has said which columns hold the values."""
        return bool(self.columns or self.values)


def table_from(data: bytes, dialect: Dialect, options: Options, notes: list[str]) -> pd.DataFrame:
    """The table that `read_table` returns for a file of these bytes."""
    # From bytes to named columns of text.
    data, dialect = unpack(data, dialect, notes)
    cells, dialect = read_cells(data, dialect, notes)
    table, levels = find_table(cells, dialect, notes)
    wanted_by_full_name = options.columns and set(options.columns) <= set(levels)
    if levels and not wanted_by_full_name:
        table = variables.pick_level(table, levels, options.values, notes)
        options = replace(options, values=None)  # It has served its purpose.

    # Where is the time?
    if options.index is None:
        table = melt_times(table, options.columns, notes)
    reserved = [options.names, options.values]
    labels, table = find_index(table, options.index, reserved, options.date_format, notes)

    # Where are the variables?
    keys = long.find_keys(table, labels, options.names)
    table = table.without(keys)
    if not (options.name_the_variables or table.names("number", "worded")):
        raise ValueError("found no variables; check the file, or set `separator` or `index=False`")
    if labels is None and options.index is None:
        long.note_if_stacked(table, notes)

    # From their text to numbers in order of time.
    if not keys:
        numbers, lines = _read_wide(table, labels, dialect, options, notes)
    elif labels is None:
        raise ValueError("a long table needs a column of dates or row labels; set `index`")
    else:
        numbers, lines = _read_long(table, labels, keys, dialect, options, notes)
    return settle_gaps(numbers, lines, options.gaps, notes)


def _read_wide(
    table: TextTable, labels: pd.Index | None, dialect: Dialect, options: Options, notes: list[str]
) -> tuple[pd.DataFrame, Any]:
    """The numbers of a table with a column for each variable, and the line of each."""
    columns = variables.wide_columns(table, options.columns, options.values, notes)
    text = without_words(table.cells[columns], options.name_the_variables, notes)
    numbers = read_numbers(text, dialect, notes)
    may_be_long = labels is not None and long.names_explain_repeats(table, labels)
    return arrange_wide(numbers, labels, may_be_long, notes)


def _read_long(
    table: TextTable,
    labels: pd.Index,
    keys: list[str],
    dialect: Dialect,
    options: Options,
    notes: list[str],
) -> tuple[pd.DataFrame, Any]:
    """The numbers of a table whose `keys` name each row's variable, and the line of each."""
    column = variables.value_column(table, options.values, notes)
    names = long.variable_names(table.cells[keys], options.columns, notes)
    is_wanted = names.notna().to_numpy()
    text = without_words(table.cells.loc[is_wanted, [column]], options.name_the_variables, notes)
    numbers = read_numbers(text, dialect, notes)
    return arrange_long(numbers[column], labels[is_wanted], names[is_wanted], notes)
