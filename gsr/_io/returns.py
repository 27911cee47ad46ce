"""From prices, which wander, to returns, which have a level that can change."""

from typing import Any

import numpy as np

from gsr._io.frames import as_pandas, direction_of
from gsr._io.table import as_rows, labels_of, place_name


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
    prices = as_pandas(prices)
    rows = as_rows(prices, "prices", 2)
    index, columns = labels_of(prices)
    if (rows <= 0).any():
        row, column = np.argwhere(rows <= 0)[0].tolist()
        raise ValueError(
            f"prices must be positive, got {rows[row, column]:g} at "
            f"{place_name((row, column), index, columns)}; correct it or leave that column out, "
            "and take no log returns of values that are returns already"
        )
    returns = np.diff(np.log(rows), axis=0)
    if index is None:
        return returns[:, 0] if np.ndim(prices) == 1 else returns

    import pandas as pd

    if direction_of(prices) < 1:
        raise ValueError(
            "prices must be in order of date, oldest first; sort them by date, "
            "as sort_index() does with a DatetimeIndex"
        )
    if prices.ndim == 1:
        return pd.Series(returns[:, 0], index[1:], name=prices.name)
    return pd.DataFrame(returns, index[1:], prices.columns)
