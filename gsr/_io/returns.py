"""From prices, which wander, to returns, which have a level that can change."""

from typing import Any

import numpy as np

from gsr._io import frames
from gsr._io.table import checked_table


def log_returns(prices: Any) -> Any:
    r"""The log return :math:`\log(P_i / P_{i-1})` from each row of prices to the next.

    Parameters
    ----------
    prices : array, Series or DataFrame of shape (rows, d) or (rows,)
        Positive, without gaps, oldest row first.

    Returns
    -------
    an array, or a pandas object if the prices have labels; one row shorter
        Each return carries the label of the later of its two rows.

    Examples
    --------
    >>> log_returns([100, 110, 99]).round(3)
    array([ 0.095, -0.105])
    """
    prices = frames.as_pandas(prices)
    table = checked_table(prices, "prices", 2)
    rows = table.floats()
    if (rows <= 0).any():
        position = tuple(np.argwhere(rows <= 0)[0].tolist())
        raise ValueError(
            f"prices must be positive, got {rows[position]:g} at {table.place(position)}; correct "
            "it or leave that column out, and take no log returns of values that are returns "
            "already"
        )
    if frames.direction_of(prices) < 1:
        raise ValueError(
            "prices must be in order of date, oldest first; sort them by date, "
            "as sort_index() does with a DatetimeIndex"
        )
    returns = np.diff(np.log(rows), axis=0)
    if table.labels is None:
        return returns[:, 0] if table.is_series else returns

    import pandas as pd

    later_labels = table.labels[1:]
    if table.is_series:
        return pd.Series(returns[:, 0], later_labels, name=prices.name)
    return pd.DataFrame(returns, later_labels, prices.columns)
