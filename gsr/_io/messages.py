"""The phrases that warnings and errors about cells and labels share."""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd

# Enough to choose from, and few enough to read.
_MOST_CHOICES = 12


def some(items: Collection[Any], most: int = 5, show: Callable[[Any], str] = repr) -> str:
    """List the first few items, each as `show` writes it, and say how many more there are.

    >>> some("abcd", most=2)
    "'a', 'b' and 2 more"
    """
    shown = ", ".join(map(show, islice(items, most)))
    if len(items) > most:
        return f"{shown} and {len(items) - most:,} more"
    return shown


def choices(items: Collection[Any]) -> str:
    """List the values that the user may give to an option."""
    return some(items, _MOST_CHOICES)


def quoted(cell: object) -> str:
    """A cell in quotation marks, cut short if it would swamp the message."""
    return f"{cell!r:.60}"


def cell_at(column: pd.Series, flags: Any = None) -> str:
    """The place and content of the first cell, or first flagged one, of a column indexed by line.

    >>> cell_at(pd.Series(["1", "x"], index=[2, 3], name="a"), [False, True])
    "line 3, column 'a' holds 'x'"
    """
    row = 0 if flags is None else int(np.argmax(flags))
    return f"line {column.index[row]}, column {column.name!r} holds {quoted(column.iloc[row])}"


def label(value: object) -> str:
    """A row's label as text, without its time of day if that is midnight."""
    return str(value).removesuffix(" 00:00:00")
