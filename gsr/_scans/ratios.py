"""The three spanning ratios at every position of a sliding window."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gsr._arguments import as_count
from gsr._io.table import as_stack
from gsr._scans.running import TRUSTED_ERROR, rows_per_block, running_distances
from gsr._theory.spanning import ratios_of, window_ratios
from gsr._types import Floats

# Windows that must be redone are copied, so few are taken at once.
_REDONE_AT_ONCE = 16


class Ratios(NamedTuple):
    """The three ratios along a stream; the last axis of each is time."""

    t: NDArray[np.intp]
    """The first row of the right half."""
    mean: Floats
    """``W_2n / (W_l + W_r)``, which is at least 2, and large when the mean changes."""
    var_up: Floats
    """``W_r / W_l``, which is large when the variance rises."""
    var_down: Floats
    """``W_l / W_r``, which is large when the variance falls."""


def ratios(X: ArrayLike, window: int) -> Ratios:
    """The three graph spanning ratios at every position of a sliding window.

    Position ``t`` compares rows ``t - window`` to ``t - 1`` with rows ``t`` to
    ``t + window - 1``. A window that is constant throughout gives 2, 1 and 1, the values
    that mean "no change". Otherwise a ratio whose denominator is zero is infinite.

    Parameters
    ----------
    X : array or DataFrame of shape (..., rows, d)
        Leading axes are replicates. A 1-D array is one variable.
    window : int
        The half-width n, at least 2.

    Returns
    -------
    Ratios
        Each ratio has shape (..., rows - 2 * window + 1).

    Examples
    --------
    >>> r = ratios([0, 1, 10, 13], window=2)
    >>> r.t, r.mean, r.var_up
    (array([2]), array([50.4]), array([9.]))
    """
    n = as_count(window, "window", 2)
    rows = as_stack(X, "X", 2 * n, oldest_first=True)
    *replicates, length, dim = rows.shape
    streams = rows.reshape(-1, length, dim)
    positions = length - 2 * n + 1
    result = np.empty((3, len(streams), positions))

    # A block is a piece of one long stream, or several short streams.
    block_rows = rows_per_block(n, dim)
    block_streams = max(1, block_rows // length)
    for first in range(0, len(streams), block_streams):
        group = slice(first, first + block_streams)
        for start in range(0, positions, block_rows):
            stop = start + block_rows
            block = streams[group, start : stop + 2 * n - 1]
            result[:, group, start:stop] = _block_ratios(block, n)
    t = np.arange(n, length - n + 1)
    return Ratios(t, *result.reshape(3, *replicates, positions))


def running_ratios(streams: Floats, windows: Sequence[int]) -> Iterator[Floats]:
    """Yield each window's ratios (3, stream, position) along `streams` (stream, row, d).

    Running sums lose their digits after a spike or a large step. The windows where that may have
    happened are redone straight from their rows.
    """
    distances = running_distances(streams, windows)
    for n, (w_left, w_right, w_rem, error) in zip(windows, distances, strict=True):
        result = ratios_of(w_left, w_right, w_rem)
        inexact = np.argwhere(error > TRUSTED_ERROR * np.minimum(w_left, w_right))
        for first in range(0, len(inexact), _REDONE_AT_ONCE):
            stream, position = inexact[first : first + _REDONE_AT_ONCE].T
            row_numbers = position[:, None] + np.arange(2 * n)
            result[:, stream, position] = window_ratios(streams[stream[:, None], row_numbers])
        yield result


def _block_ratios(block: Floats, n: int) -> Floats:
    """The ratios (3, stream, position) of window `n` along `block` (stream, row, d)."""
    if block.shape[-2] == 2 * n:  # One position needs no running sums.
        return window_ratios(block)[..., None]
    [result] = running_ratios(block, [n])
    return result
