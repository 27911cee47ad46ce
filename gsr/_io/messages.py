"""The phrases that warnings and errors about cells and labels share."""

from collections.abc import Callable, Collection
from itertools import islice
from typing import Any

import numpy as np
import pandas as pd


def some(items: Collection[Any], most: int = 5, show: Callable[[Any], str] = repr) -> str:
    """The first few items, and how many more there are."""
    more = f" and {len(items) - most:,} more" if len(items) > most else ""
    return ", ".join(map(show, islice(items, most))) + more


def cell_at(column: pd.Series, flags: Any) -> str:
    """The place and content of the first flagged cell of a column that is indexed by line."""
    k = int(np.argmax(flags))
    return f"line {column.index[k]}, column {column.name!r} holds {column.iloc[k]!r:.60}"


def label(value: object) -> str:
    """A row's label as text, without a time of day that says nothing."""
    return str(value).removesuffix(" 00:00:00")
