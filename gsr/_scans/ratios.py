"""The three spanning ratios at every position of a sliding window."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from gsr._arguments import as_count
from gsr._io.frames import in_time_order
from gsr._io.table import as_rows
from gsr._scans.running import rows_per_block, running_distances
from gsr._theory.spanning import ratios_of, window_ratios
from gsr._types import Floats

# A running sum is kept only where its rounding error is provably below this share of it.
TRUSTED_ERROR = 1e-7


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
    rows = as_rows(
        X if getattr(X, "ndim", 2) > 2 else in_time_order(X, "X"), "X", 2 * n, stacks=True
    )
    *stack, length, dim = rows.shape
    streams = rows.reshape(-1, length, dim)
    result = np.empty((3, len(streams), length - 2 * n + 1))
    step = rows_per_block(n, dim)
    together = max(1, step // length)
    for first in range(0, len(streams), together):
        for start in range(0, result.shape[-1], step):
            block = streams[first : first + together, start : start + step + 2 * n - 1]
            result[:, first : first + together, start : start + step] = _block_ratios(block, n)
    return Ratios(np.arange(n, length - n + 1), *result.reshape(3, *stack, result.shape[-1]))


def scan_ratios(streams: Floats, windows: Sequence[int]) -> Iterator[Floats]:
    """Yield each window's ratios along `streams` (s, rows, d), with shape (3, s, positions)."""
    distances = running_distances(streams, windows)
    for n, (w_left, w_right, w_rem, error) in zip(windows, distances, strict=True):
        result = ratios_of(w_left, w_right, w_rem)
        # Running sums lose their digits after a spike or a jump: redo those windows directly.
        doubtful = np.argwhere(error > TRUSTED_ERROR * np.minimum(w_left, w_right))
        for start in range(0, len(doubtful), 16):
            stream, position = doubtful[start : start + 16].T
            rows = streams[stream[:, None], position[:, None] + np.arange(2 * n)]
            result[:, stream, position] = window_ratios(rows)
        yield result


def _block_ratios(block: Floats, n: int) -> Floats:
    if block.shape[-2] == 2 * n:
        return window_ratios(block)[..., None]
    return next(scan_ratios(block, [n]))
